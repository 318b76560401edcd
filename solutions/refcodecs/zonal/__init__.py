"""A DCT codec that chooses which coefficients get the bits.

exercises   what students write
codec       given: the codec `zonal`, made of those
"""

from refcodecs.zonal.exercises import *
