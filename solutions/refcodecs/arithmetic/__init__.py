"""Arithmetic coding.

exercises   what students write
codec       given: the codec `arithmetic`, made of those
"""

from refcodecs.arithmetic.exercises import *
