"""Video, by motion compensation.

exercises   what students write
codec       given: the codec `video`, made of those
"""

from refcodecs.video.exercises import *
