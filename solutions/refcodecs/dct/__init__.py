"""The discrete cosine transform, and two rivals. `exercises` is what students write."""

from refcodecs.dct.exercises import *
