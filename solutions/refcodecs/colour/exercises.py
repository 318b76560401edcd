"""Colour spaces, chroma subsampling, reversible colour transforms, and a codec made of them.

A colour image has its three channels on the last axis. A plane is one channel, as a 2-D array.
"""

from collections.abc import Callable
from math import prod

import numpy as np

from refcodecs import huffman
from refcodecs.common.grids import ceil_div
from refcodecs.common.integers import pack_integers, unpack_integers
from refcodecs.common.types import Array, Shape
from refcodecs.measures import differences, entropy

SPACES = {  # name: (M, offset)
    "CMY": (-np.eye(3), 1),
    "YUV": (np.array([[0.299, 0.587, 0.114], [-0.147, -0.289, 0.436], [0.615, -0.515, -0.100]]), 0),
    "YIQ": (np.array([[0.299, 0.587, 0.114], [0.596, -0.275, -0.321], [0.212, -0.523, 0.311]]), 0),
}
BAND = 2**15  # the pixels to work on at once: few enough to stay in the processor's cache


def convert(rgb: Array, space: str) -> Array:
    """Return offset + M x for each pixel, where x is the column (R, G, B) divided by 255.

    `rgb` is a uint8 array of any shape (..., 3), and `SPACES[space]` is (M, offset).
    The result has the same shape, and holds floats that are neither rounded nor clipped.

    >>> convert(np.uint8([[255, 0, 0]]), "YIQ").tolist()
    [[0.299, 0.596, 0.212]]
    """
    ### BEGIN SOLUTION
    M, offset = SPACES[space]
    converted: Array = offset + (rgb / 255) @ M.T
    return converted
    ### END SOLUTION


def to_hsi(rgb: Array) -> Array:
    """Return the hue, saturation and intensity of a uint8 array of any shape (..., 3), as floats.

    With R, G and B divided by 255, V1 = (2R - G - B) / sqrt(6) and V2 = (G - B) / sqrt(2).
    H is the angle of the point (V1, V2) in degrees, from 0 up to but without 360; 0 for a grey.
    S is the distance of that point from (0, 0), and I is the mean of R, G and B.

    >>> to_hsi(np.uint8([0, 0, 255])).round(3).tolist()
    [240.0, 0.816, 0.333]
    """
    ### BEGIN SOLUTION
    R, G, B = np.moveaxis(rgb / 255, -1, 0)
    V1, V2 = (2 * R - G - B) / np.sqrt(6), (G - B) / np.sqrt(2)
    H = np.degrees(np.arctan2(V2, V1)) % 360
    return np.stack([H, np.hypot(V1, V2), (R + G + B) / 3], axis=-1)
    ### END SOLUTION


def to_pixels(channels: list[Array], bits: int = 8) -> Array:
    """Round three channels, clip them to `bits` bits, and stack them as uint8, or else uint16."""
    pixels = np.empty((*np.shape(channels[0]), 3), np.uint8 if bits <= 8 else np.uint16)
    for i, channel in enumerate(channels):
        pixels[..., i] = np.rint(channel).clip(0, 2**bits - 1)
    return pixels


def to_ycbcr(rgb: Array, bits: int = 8) -> Array:
    """Return JPEG's Y, Cb and Cr for an array of any shape (..., 3), in the same shape and type.

    `rgb` is uint8 if `bits` is 8, and uint16 if it is 12. A grey has Cb = Cr = 2**(bits - 1).
    Round only at the end, a half either way, and clip: the given `to_pixels` does both.

    >>> to_ycbcr(np.uint8([[90, 90, 90], [255, 0, 0]])).tolist()
    [[90, 128, 128], [76, 85, 255]]
    """
    ### BEGIN SOLUTION
    R, G, B = (rgb[..., i].astype(np.float32) for i in range(3))
    middle = 2 ** (bits - 1)
    Y = 0.299 * R + 0.587 * G + 0.114 * B
    return to_pixels([Y, (B - Y) / 1.772 + middle, (R - Y) / 1.402 + middle], bits)
    ### END SOLUTION


def from_ycbcr(ycbcr: Array, bits: int = 8) -> Array:
    """Undo `to_ycbcr`, as nearly as its rounding allows. Shapes, types and rounding are as there.

    Any Y, Cb and Cr may come, also those that no colour gives. Find all of R, G and B before you
    round or clip any of them.

    >>> from_ycbcr(np.uint8([[90, 128, 128], [76, 85, 255]])).tolist()
    [[90, 90, 90], [254, 0, 0]]
    """
    ### BEGIN SOLUTION
    Y, Cb, Cr = (ycbcr[..., i].astype(np.float32) for i in range(3))
    middle = 2 ** (bits - 1)
    R = Y + 1.402 * (Cr - middle)
    B = Y + 1.772 * (Cb - middle)
    G = (Y - 0.299 * R - 0.114 * B) / 0.587
    return to_pixels([R, G, B], bits)
    ### END SOLUTION


def subsample(plane: Array, fy: int, fx: int) -> Array:
    """Return the mean of each cell of `fy` rows and `fx` columns, in the type of `plane`.

    `plane` is a 2-D uint8 or uint16 array, and the factors run from 1 to 8. Fill up the last cells
    by repeating the last row and column. Round to the nearest integer, a half either way.

    >>> subsample(np.uint8([[10, 20, 70], [30, 40, 90]]), 2, 2).tolist()
    [[25, 80]]
    """
    ### BEGIN SOLUTION
    rows, columns = plane.shape
    padded = np.pad(plane, [(0, -rows % fy), (0, -columns % fx)], mode="edge")
    total = sum(padded[i::fy, j::fx].astype(np.float32) for i in range(fy) for j in range(fx))
    return np.asarray(np.rint(total / (fy * fx)), dtype=plane.dtype)
    ### END SOLUTION


def upsample(plane: Array, fy: int, fx: int) -> Array:
    """Return a plane with `fy` times the rows and `fx` times the columns, by linear interpolation.

    Types and factors are as in `subsample`. Along each axis, output sample i stands at the position
    u = (i + 1/2) / f - 1/2 of the input; beyond the first or last sample, take that sample.
    Round only after both axes, to the nearest integer, a half either way.
    Not allowed: scipy.ndimage.zoom, skimage.transform.

    >>> upsample(np.uint8([[0, 40]]), 1, 2).tolist()
    [[0, 10, 30, 40]]
    """

    ### BEGIN SOLUTION
    def stretch_rows(x: Array, f: int) -> Array:
        u = ((np.arange(f * len(x)) + 0.5) / f - 0.5).clip(0, len(x) - 1)
        below, above = np.floor(u).astype(int), np.ceil(u).astype(int)
        w = (u - below).astype(np.float32)[:, None]
        mixed: Array = (1 - w) * x[below] + w * x[above]
        return mixed

    wide = stretch_rows(plane.T, fx).T.copy()  # the copy puts each row together in memory
    return np.asarray(np.rint(stretch_rows(wide, fy)), dtype=plane.dtype)
    ### END SOLUTION


def replicate(plane: Array, fy: int, fx: int) -> Array:
    """Upsample by repeating each sample over its cell."""
    return plane.repeat(fx, axis=1).repeat(fy, axis=0)


def upsample_rows(plane: Array, fy: int, fx: int, top: int, bottom: int) -> Array:
    """Return `upsample(plane, fy, fx)[top:bottom]`, without making the other rows."""
    first = max(top // fy - 1, 0)
    band = upsample(plane[first : bottom // fy + 2], fy, fx)
    return band[top - first * fy : bottom - first * fy]


def in_bands(transform: Callable[[Array], Array], image: Array) -> Array:
    """Apply a transform of single pixels a few rows at a time, so that it needs little memory."""
    rows = max(BAND // image.shape[1], 1)
    sample = transform(image[:1])
    result = np.empty((len(image), *sample.shape[1:]), sample.dtype)
    for y in range(0, len(image), rows):
        result[y : y + rows] = transform(image[y : y + rows])
    return result


def signed_channels(image: Array) -> list[Array]:
    """Return the three channels in a signed type with room for their sums and differences."""
    wide = np.int16 if image.dtype == np.uint8 else np.promote_types(image.dtype, np.int32)
    return [image[..., i].astype(wide) for i in range(3)]


def to_ycocg(rgb: Array) -> Array:
    """Return the Y, Co and Cg of YCoCg-R as signed integers. `>> 1` halves, and rounds down."""
    R, G, B = signed_channels(rgb)
    Co = R - B
    t = B + (Co >> 1)
    Cg = G - t
    Y = t + (Cg >> 1)
    return np.stack([Y, Co, Cg], axis=-1)


def from_ycocg(ycocg: Array) -> Array:
    """Undo YCoCg-R exactly: return R, G and B for a signed array of any shape (..., 3).

    The channels are Y, Co and Cg. The result has the same shape, and any signed integer type.
    Do not clip it.

    >>> from_ycocg(np.array([[63, 255, -127], [7, -3, 0]])).tolist()
    [[255, 0, 0], [6, 7, 9]]
    """
    ### BEGIN SOLUTION
    Y, Co, Cg = signed_channels(ycocg)
    t = Y - (Cg >> 1)
    G = Cg + t
    B = t - (Co >> 1)
    R = Co + B
    return np.stack([R, G, B], axis=-1)
    ### END SOLUTION


def to_rct(rgb: Array) -> Array:
    """Return JPEG 2000's reversible colour transform, (Y, B - G, R - G), as signed integers."""
    R, G, B = signed_channels(rgb)
    return np.stack([(R + 2 * G + B) >> 2, B - G, R - G], axis=-1)


def from_rct(rct: Array) -> Array:
    """Undo `to_rct` exactly. The result is signed, and not clipped."""
    Y, U, V = signed_channels(rct)
    G = Y - ((U + V) >> 2)
    return np.stack([V + G, G, U + G], axis=-1)


def plane_entropies(image: Array) -> list[float]:
    """Return the first-order entropy of each channel of an integer image, in bits per sample."""
    return [entropy(plane) for plane in np.moveaxis(image, -1, 0)]


def pack_planes(planes: list[Array]) -> bytes:
    """Return an exact Huffman code for the differences along the rows of some integer planes."""
    d = [differences(plane).ravel() for plane in planes]
    return pack_integers(np.concatenate(d), huffman.compress)


def colour_encode(rgb: Array, f: int) -> bytes:
    """Return `pack_planes` of the three planes of a uint8 image of the shape (rows, columns, 3).

    If `f` is 0 the codec is lossless: the planes are Y, Co and Cg, in that order. If it is from
    1 to 8 they are Y, Cb and Cr, and the last two are subsampled by `f` in both directions.

    >>> code = colour_encode(np.full((2, 2, 3), 90, dtype=np.uint8), 2)
    >>> code == pack_planes([np.full((2, 2), 90), np.array([[128]]), np.array([[128]])])
    True
    """
    ### BEGIN SOLUTION
    if f == 0:
        return pack_planes(list(np.moveaxis(to_ycocg(rgb), -1, 0)))
    Y, Cb, Cr = np.moveaxis(to_ycbcr(rgb), -1, 0)
    return pack_planes([Y, subsample(Cb, f, f), subsample(Cr, f, f)])
    ### END SOLUTION


def unpack_planes(code: bytes, shapes: list[Shape]) -> list[Array]:
    """Undo `pack_planes`, given the shape of each plane. The planes hold signed integers."""
    sizes = [prod(shape) for shape in shapes]
    parts = np.split(unpack_integers(code, sum(sizes), huffman.decompress), np.cumsum(sizes)[:-1])
    return [d.reshape(shape).cumsum(axis=1) for d, shape in zip(parts, shapes, strict=True)]


def colour_decode(code: bytes, shape: Shape, f: int) -> Array:
    """Undo `colour_encode`: return the uint8 image whose `shape` is (rows, columns, 3).

    Bring Cb and Cr back with `upsample`, and crop them at the bottom and the right. Mind the types:
    `unpack_planes` returns signed integers, while `upsample` and `from_ycbcr` take uint8.

    >>> colour_decode(colour_encode(np.uint8([[[255, 0, 9]]]), 0), (1, 1, 3), 0).tolist()
    [[[255, 0, 9]]]
    """
    ### BEGIN SOLUTION
    rows, columns, _ = shape
    if f == 0:
        return from_ycocg(np.dstack(unpack_planes(code, [(rows, columns)] * 3))).astype(np.uint8)
    small = (ceil_div(rows, f), ceil_div(columns, f))
    Y, Cb, Cr = (p.astype(np.uint8) for p in unpack_planes(code, [(rows, columns), small, small]))
    Cb, Cr = (upsample(plane, f, f)[:rows, :columns] for plane in (Cb, Cr))
    return from_ycbcr(np.dstack([Y, Cb, Cr]))
    ### END SOLUTION
