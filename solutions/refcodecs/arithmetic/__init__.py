"""The reference of the lab `arithmetic`."""

from refcodecs.arithmetic.exercises import *
