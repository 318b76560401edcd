"""Wavelets, and JPEG 2000.

exercises     what students write
codec, full   the codec of the exercises alone, which is given; the whole one
jpeg2000      given: the rest of the standard
"""

from refcodecs.wavelets.exercises import *
