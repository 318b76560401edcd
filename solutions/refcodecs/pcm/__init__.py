"""The reference of the lab `pcm`."""

from refcodecs.pcm.exercises import *
