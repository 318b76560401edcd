"""Predictive coding.

exercises   what students write
codec       given: the codec `dpcm`, made of those
"""

from refcodecs.prediction.exercises import *
