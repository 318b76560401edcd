"""Scalar quantisers and codewords of one length.

exercises   what students write
codec       given: the codec `pcm`, made of those
"""

from refcodecs.pcm.exercises import *
