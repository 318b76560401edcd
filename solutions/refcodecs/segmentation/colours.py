"""Is and Qs need 9 bits each. These are the ways to store them, for the thesis is in two minds.

halved  their upper 8 bits, with the low bits in an extra plane: what its entropies show
sign    their magnitudes, with the signs in an extra plane: what its text says
signed  all 9 bits, with no extra plane: ours
none    R, G and B as they are
"""

import numpy as np

from refcodecs.colour import from_ycocg, to_ycocg
from refcodecs.common.types import Array
from refcodecs.segmentation.exercises import Planes, join_colour, split_colour

DEPTHS = {"halved": 8, "sign": 8, "signed": 9, "none": 8}
WITH_EXTRA_PLANE = ("halved", "sign")
_FLIP = np.array([1, 1, -1], np.int16)  # YsIsQs is YCoCg-R, with Qs = -Cg
_MIDDLE = np.array([0, 256, 256], np.int16)


def separate(image: Array, colour: str) -> tuple[Planes, Array | None]:
    """Return the planes, and the extra plane of 2 bits if there is one."""
    if colour == "none":
        return np.atleast_3d(image), None
    if colour == "halved":
        return split_colour(image)
    yiq = to_ycocg(image) * _FLIP
    if colour == "signed":
        return yiq + _MIDDLE, None
    return np.abs(yiq), 2 * (yiq[..., 1] < 0) + (yiq[..., 2] < 0)


def combine(planes: Planes, extra: Array | None, colour: str) -> Array:
    """Undo `separate`."""
    if colour == "none":
        return planes.astype(np.uint8)
    if extra is None:
        return from_ycocg((planes - _MIDDLE) * _FLIP).astype(np.uint8)
    if colour == "halved":
        return join_colour(planes, extra)
    negative = np.dstack([np.zeros_like(extra), extra // 2, extra % 2])
    return from_ycocg(np.where(negative, -planes, planes) * _FLIP).astype(np.uint8)
