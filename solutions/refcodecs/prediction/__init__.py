"""The reference of the lab `prediction`."""

from refcodecs.prediction.exercises import *
