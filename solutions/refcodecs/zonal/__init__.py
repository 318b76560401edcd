"""The reference of the lab `zonal`."""

from refcodecs.zonal.exercises import *
