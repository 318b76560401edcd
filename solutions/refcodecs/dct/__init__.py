"""The reference of the lab `dct`."""

from refcodecs.dct.exercises import *
