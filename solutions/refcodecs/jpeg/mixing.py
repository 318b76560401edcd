"""Pixels into planes and back, through a matrix.

A file may hold YCbCr, YCCK or plain RGB, in 2 to 16 bits. Each is an affine map of the pixel, and
one pass both maps and rearranges: with `to_ycbcr` of the lab `colour`, that takes most of the time.
"""

import numpy as np

from refcodecs.colour.matrices import TO_RGB, TO_YCBCR
from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array


def ycbcr_planes(rgb: Array, precision: int) -> Array:
    """Return Y, Cb and Cr, in the shape (3, rows, columns)."""
    planes = np.empty((3, *rgb.shape[:2]), rgb.dtype)
    A = np.column_stack([TO_YCBCR, np.array([0, 1, 1]) * 2 ** (precision - 1)])
    _split(rgb.ravel(), A.astype(np.float32), 2**precision - 1, *planes.reshape(3, -1))
    return planes


def fill_pixels(rgb: Array, planes: list[Array], colours: str, precision: int) -> None:
    """Fill a contiguous array of RGB pixels from the components that `colours` names.

    Adobe's programs store each ink as the light that it leaves, and all others follow them.
    """
    peak, A = 2**precision - 1, np.eye(3, 4)
    if colours.startswith("YC"):
        A = np.column_stack([TO_RGB, -TO_RGB @ [0, 1, 1] * 2 ** (precision - 1)])
    if colours == "YCCK":
        A = np.array([0, 0, 0, peak]) - A
    first, second, third = (plane.ravel() for plane in planes[:3])
    _join(first, second, third, A.astype(np.float32), peak, rgb.reshape(-1))
    if len(planes) == 4:
        rgb[:] = (rgb.astype(np.uint32) * planes[3][..., None] + peak // 2) // peak


@inlined
def _row(A: Array, i: int) -> tuple[float, float, float, float]:
    """Held as numbers, the weights stay in registers. Their offset also rounds."""
    return A[i, 0], A[i, 1], A[i, 2], A[i, 3] + np.float32(0.5)


@inlined
def _mixed(w: tuple[float, float, float, float], a: int, b: int, c: int, peak: int) -> np.int32:
    value = w[0] * np.float32(a) + w[1] * np.float32(b) + w[2] * np.float32(c) + w[3]
    return np.int32(min(max(value, np.float32(0)), np.float32(peak)))


@compiled
def _split(pixels: Array, A: Array, peak: int, first: Array, second: Array, third: Array) -> None:
    u, v, w = _row(A, 0), _row(A, 1), _row(A, 2)
    for i in range(len(first)):
        a, b, c = pixels[3 * i], pixels[3 * i + 1], pixels[3 * i + 2]
        first[i] = _mixed(u, a, b, c, peak)
        second[i] = _mixed(v, a, b, c, peak)
        third[i] = _mixed(w, a, b, c, peak)


@compiled
def _join(first: Array, second: Array, third: Array, A: Array, peak: int, pixels: Array) -> None:
    u, v, w = _row(A, 0), _row(A, 1), _row(A, 2)
    for i in range(len(first)):
        a, b, c = first[i], second[i], third[i]
        pixels[3 * i] = _mixed(u, a, b, c, peak)
        pixels[3 * i + 1] = _mixed(v, a, b, c, peak)
        pixels[3 * i + 2] = _mixed(w, a, b, c, peak)
