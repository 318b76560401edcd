"""YCbCr as a pair of matrices, for the codecs that cannot call `to_ycbcr` and `from_ycbcr`.

Those round and clip. JPEG 2000 must do neither, and JPEG folds other maps into the same pass.
"""

import numpy as np

from refcodecs.colour.exercises import SPACES

_Y = SPACES["YUV"][0][0]
_R, _, _B = np.eye(3)
TO_YCBCR = np.array([_Y, (_B - _Y) / (2 - 2 * _Y[2]), (_R - _Y) / (2 - 2 * _Y[0])])  # T.871
TO_RGB = np.linalg.inv(TO_YCBCR)
