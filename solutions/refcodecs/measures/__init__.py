"""Distortion, size and information. `exercises` is what students write."""

from refcodecs.measures.exercises import *
