"""The reference of the lab `wavelets`."""

from refcodecs.wavelets.exercises import *
