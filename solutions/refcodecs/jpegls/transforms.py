"""HP's three reversible colour transforms. They are no part of T.87, but CharLS reads them.

All sums are modulo 2**bits, so that the three results have the depth of R, G and B.
"""

import numpy as np

from refcodecs.colour import signed_channels
from refcodecs.common.types import Array

TRANSFORMS = ("none", "hp1", "hp2", "hp3")
TAG = b"mrfx"  # starts the APP8 segment that holds the transform's number


def forward(rgb: Array, name: str, bits: int) -> Array:
    (R, G, B), half, mask = signed_channels(rgb), 1 << (bits - 1), (1 << bits) - 1
    U, V = (R - G + half) & mask, (B - G + half) & mask
    if name == "hp1":
        planes = [U, G, V]
    elif name == "hp2":
        planes = [U, G, B - ((R + G) >> 1) + half]
    else:
        planes = [G + ((U + V) >> 2) - half // 2, V, U]
    return np.asarray(np.dstack(planes) & mask, dtype=np.uint16)


def inverse(planes: Array, name: str, bits: int) -> Array:
    (U, G, V), half, mask = signed_channels(planes), 1 << (bits - 1), (1 << bits) - 1
    if name == "hp3":
        Y, V, U = U, G, V
        G = Y - ((U + V) >> 2) + half // 2
    R = (U + G - half) & mask
    B = V + ((R + G) >> 1 if name == "hp2" else G) - half
    return np.asarray(np.dstack([R, G, B]) & mask, dtype=np.uint16)
