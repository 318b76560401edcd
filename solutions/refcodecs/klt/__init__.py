"""The Karhunen-Loève transform.

exercises   what students write
codec       given: the codec `klt`, made of those
"""

from refcodecs.klt.exercises import *
