"""The reference of the lab `lapped`."""

from refcodecs.lapped.exercises import *
