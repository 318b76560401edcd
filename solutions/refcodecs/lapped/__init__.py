"""Lapped transforms and intra prediction.

exercises   what students write
codec       given: the codecs `lapped` and `intra`, made of those
"""

from refcodecs.lapped.exercises import *
