"""The reference of the lab `klt`."""

from refcodecs.klt.exercises import *
