"""The colour transforms (T.800, Annex G), on planes whose samples are centred on 0.

The 5/3 goes with the reversible transform of the lab `colour`. The 9/7 goes with YCbCr, which
unlike JPEG's is neither rounded nor clipped.
"""

import numpy as np

from refcodecs.colour import from_rct, to_rct
from refcodecs.colour.matrices import TO_RGB, TO_YCBCR
from refcodecs.common.types import Array


def mix(planes: list[Array], wavelet: str) -> list[Array]:
    """Turn the first three planes from R, G and B into a luma and two chromas."""
    R, G, B, *others = planes
    if wavelet == "5/3":
        return [*np.moveaxis(to_rct(np.dstack([R, G, B])), -1, 0), *others]
    return [*(r * R + g * G + b * B for r, g, b in TO_YCBCR.tolist()), *others]


def unmix(planes: list[Array], wavelet: str) -> list[Array]:
    Y, Cb, Cr, *others = planes
    if wavelet == "5/3":
        return [*np.moveaxis(from_rct(np.dstack([Y, Cb, Cr])), -1, 0), *others]
    return [*(Y + b * Cb + r * Cr for _, b, r in TO_RGB.tolist()), *others]


def weights(channels: int, wavelet: str) -> list[float]:
    """Return the squared error in the pixels that an error of 1 in each component makes."""
    if channels < 3:
        return [1.0] * channels
    large = 2**10  # so that rounding does not hide it
    errors = np.vstack(unmix(list(large * np.eye(channels, dtype=int)), wavelet))
    return [float(weight) for weight in np.sum((errors.reshape(channels, -1) / large) ** 2, axis=0)]
