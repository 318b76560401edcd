"""The reference of the lab `colour`."""

from refcodecs.colour.exercises import *
