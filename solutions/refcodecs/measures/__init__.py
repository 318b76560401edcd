"""The reference of the lab `measures`."""

from refcodecs.measures.exercises import *
