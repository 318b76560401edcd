"""Colour spaces and subsampling.

exercises   what students write
matrices    YCbCr without rounding, for JPEG and JPEG 2000
"""

from refcodecs.colour.exercises import *
