"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.colour import (
    SPACES,
    from_ycbcr,
    from_ycocg,
    pack_planes,
    subsample,
    to_pixels,
    to_ycbcr,
    to_ycocg,
    unpack_planes,
    upsample,
)


@mistake("convert", "must be transposed")
def matrix_not_transposed(rgb, space):
    M, offset = SPACES[space]
    return rgb / 255 @ M + offset


@mistake("to_hsi", "between 180 and 360")
def negative_hues(rgb):
    R, G, B = np.moveaxis(rgb / 255, -1, 0)
    V1, V2 = (2 * R - G - B) / 6**0.5, (G - B) / 2**0.5
    return np.stack([np.degrees(np.arctan2(V2, V1)), np.hypot(V1, V2), (R + G + B) / 3], -1)


@mistake("to_hsi", "takes V2 first")
def arctan2_the_wrong_way_round(rgb):
    R, G, B = np.moveaxis(rgb / 255, -1, 0)
    V1, V2 = (2 * R - G - B) / 6**0.5, (G - B) / 2**0.5
    return np.stack([np.degrees(np.arctan2(V1, V2)) % 360, np.hypot(V1, V2), (R + G + B) / 3], -1)


@mistake("to_ycbcr", "round first")
def chops(rgb, bits=8):
    R, G, B = np.moveaxis(rgb.astype(float), -1, 0)
    Y = 0.299 * R + 0.587 * G + 0.114 * B
    return np.stack([Y, (B - Y) / 1.772 + 128, (R - Y) / 1.402 + 128], -1).astype(rgb.dtype)


@mistake("to_ycbcr", "depend on `bits`")
def middle_always_128(rgb, bits=8):
    R, G, B = np.moveaxis(rgb.astype(float), -1, 0)
    Y = 0.299 * R + 0.587 * G + 0.114 * B
    return to_pixels([Y, (B - Y) / 1.772 + 128, (R - Y) / 1.402 + 128], bits)


@mistake("from_ycbcr", "clip before you convert")
def colours_not_clipped(ycbcr, bits=8):
    Y, Cb, Cr = np.moveaxis(ycbcr.astype(float), -1, 0)
    R, B = Y + 1.402 * (Cr - 128), Y + 1.772 * (Cb - 128)
    G = (Y - 0.299 * R - 0.114 * B) / 0.587
    return np.round(np.stack([R, G, B], -1)).astype(int).astype(np.uint8)


@mistake("from_ycbcr", "wraps round: convert first")
def subtracts_in_uint8(ycbcr, bits=8):
    Y, Cb, Cr = np.moveaxis(ycbcr, -1, 0)
    R, B = Y + 1.402 * (Cr - 128), Y + 1.772 * (Cb - 128)
    return to_pixels([R, (Y - 0.299 * R - 0.114 * B) / 0.587, B], bits)


@mistake("from_ycbcr", "before they are clipped")
def clips_too_soon(ycbcr, bits=8):
    Y, Cb, Cr = np.moveaxis(ycbcr.astype(float), -1, 0)
    R, B = np.clip(Y + 1.402 * (Cr - 128), 0, 255), np.clip(Y + 1.772 * (Cb - 128), 0, 255)
    return to_pixels([R, (Y - 0.299 * R - 0.114 * B) / 0.587, B], bits)


@mistake("subsample", "not the mean")
def drops_pixels(plane, fy, fx):
    return plane[::fy, ::fx]


@mistake("subsample", "last cells are incomplete")
def no_padding(plane, fy, fx):
    cells = plane.reshape(len(plane) // fy, fy, -1, fx)
    return cells.mean(axis=(1, 3)).round().astype(plane.dtype)


@mistake("subsample", "Zeros darken")
def pads_with_zeros(plane, fy, fx):
    padded = np.pad(plane, [(0, -plane.shape[0] % fy), (0, -plane.shape[1] % fx)])
    return padded.reshape(len(padded) // fy, fy, -1, fx).mean((1, 3)).round().astype(plane.dtype)


@mistake("upsample", "both of its halves")
def samples_at_the_corners(plane, fy, fx):
    x = plane
    for f in (fx, fy):
        n = x.shape[1]
        x = np.array([np.interp(np.arange(f * n) / f, np.arange(n), row) for row in x]).T
    return x.round().astype(plane.dtype)


@mistake("from_ycocg", "rounds down also below 0")
def halves_toward_zero(ycocg):
    Y, Co, Cg = np.moveaxis(ycocg, -1, 0)
    t = Y - np.trunc(Cg / 2).astype(int)
    B = t - np.trunc(Co / 2).astype(int)
    return np.stack([Co + B, Cg + t, B], -1)


@mistake("colour_encode", "subsample only Cb and Cr")
def subsamples_the_luma_too(rgb, f):
    if f == 0:
        return pack_planes([to_ycocg(rgb)[..., i] for i in range(3)])
    return pack_planes([subsample(to_ycbcr(rgb)[..., i], f, f) for i in range(3)])


@mistake("colour_decode", "whose sides f divides work")
def no_crop(code, shape, f):
    if f == 0:
        return from_ycocg(np.dstack(unpack_planes(code, [shape[:2]] * 3))).astype(np.uint8)
    small = (-(-shape[0] // f), -(-shape[1] // f))
    Y, Cb, Cr = (np.uint8(p) for p in unpack_planes(code, [shape[:2], small, small]))
    return from_ycbcr(np.dstack([Y, upsample(Cb, f, f), upsample(Cr, f, f)]))


@mistake("to_ycbcr", "The weight of B in Y")
def mistyped_weight(rgb, bits=8):
    R, G, B = np.moveaxis(rgb.astype(float), -1, 0)
    Y, middle = 0.299 * R + 0.587 * G + 0.144 * B, 2 ** (bits - 1)
    return to_pixels([Y, (B - Y) / 1.772 + middle, (R - Y) / 1.402 + middle], bits)


@mistake("subsample", "without being filled up")
def short_cells(plane, fy, fx):
    down, across = range(0, len(plane), fy), range(0, plane.shape[1], fx)
    means = [[plane[y : y + fy, x : x + fx].mean() for x in across] for y in down]
    return np.round(means).astype(plane.dtype)


@mistake("from_ycocg", "needs brackets")
def shifts_the_difference(ycocg):
    Y, Co, Cg = np.moveaxis(ycocg, -1, 0)
    t = Y - Cg >> 1
    B = t - Co >> 1
    return np.stack([Co + B, Cg + t, B], -1)


_DIGITS = "float64 does as well as float32"

EQUIVALENT = {
    "to_ycbcr: R, G, B = (rgb[..., i] for i in range(3))": "Y is a float, so nothing wraps round",
    "upsample: below, above = (u.astype(int), np.ceil(u).astype(int))": "u is never negative",
    "upsample: w = (u - below)[:, None]": _DIGITS,
    "upsample: wide = stretch_rows(plane.T, fx).T": "the copy is only for speed",
    "colour_encode: return pack_planes(np.moveaxis(to_ycocg(rgb), -1, 0))": "an array will do",
    "colour_decode: Y, Cb, Cr = (p for p in "
    "unpack_planes(code, [(rows, columns), small, small]))": "wider integers hold the same values",
}
