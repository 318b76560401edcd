"""A second solution to the lab colour, model-written without sight of the reference."""

from math import prod

import numpy as np
from refcodecs.integers import pack_integers, unpack_integers

from refcodecs import huffman
from refcodecs.measures import differences

SPACES = {  # name: (M, offset)
    "CMY": (-np.eye(3), 1),
    "YUV": (np.array([[0.299, 0.587, 0.114], [-0.147, -0.289, 0.436], [0.615, -0.515, -0.100]]), 0),
    "YIQ": (np.array([[0.299, 0.587, 0.114], [0.596, -0.275, -0.321], [0.212, -0.523, 0.311]]), 0),
}


# Given in the lab.


def to_pixels(channels, bits=8):
    pixels = np.empty((*np.shape(channels[0]), 3), np.uint8 if bits <= 8 else np.uint16)
    for i, channel in enumerate(channels):
        pixels[..., i] = np.rint(channel).clip(0, 2**bits - 1)
    return pixels


def signed_channels(image):
    wide = np.int16 if image.dtype == np.uint8 else np.promote_types(image.dtype, np.int32)
    return [image[..., i].astype(wide) for i in range(3)]


def to_ycocg(rgb):
    R, G, B = signed_channels(rgb)
    Co = R - B
    t = B + (Co >> 1)
    Cg = G - t
    Y = t + (Cg >> 1)
    return np.stack([Y, Co, Cg], axis=-1)


def pack_planes(planes):
    d = [differences(plane).ravel() for plane in planes]
    return pack_integers(np.concatenate(d), huffman.compress)


def unpack_planes(code, shapes):
    sizes = [prod(shape) for shape in shapes]
    parts = np.split(unpack_integers(code, sum(sizes), huffman.decompress), np.cumsum(sizes)[:-1])
    return [d.reshape(shape).cumsum(axis=1) for d, shape in zip(parts, shapes, strict=True)]


# The answers.


def convert(rgb, space):
    M, offset = SPACES[space]
    pixels = [offset + M @ (x / 255) for x in rgb.reshape(-1, 3)]
    return np.array(pixels).reshape(rgb.shape)


def to_hsi(rgb):
    result = []
    for R, G, B in (rgb.reshape(-1, 3) / 255).tolist():
        z = complex((2 * R - G - B) / 6**0.5, (G - B) / 2**0.5)
        result.append([np.angle(z, deg=True) % 360, abs(z), (R + G + B) / 3])
    return np.array(result).reshape(rgb.shape)


def to_ycbcr(rgb, bits=8):
    R, G, B = rgb[..., 0] * 1.0, rgb[..., 1] * 1.0, rgb[..., 2] * 1.0
    Y = 0.299 * R + 0.587 * G + 0.114 * B
    middle = 2 ** (bits - 1)
    return to_pixels([Y, (B - Y) / 1.772 + middle, (R - Y) / 1.402 + middle], bits)


def from_ycbcr(ycbcr, bits=8):
    values = ycbcr.astype(float)
    Y = values[..., 0]
    B = Y + 1.772 * (values[..., 1] - 2 ** (bits - 1))
    R = Y + 1.402 * (values[..., 2] - 2 ** (bits - 1))
    G = (Y - 0.299 * R - 0.114 * B) / 0.587
    return to_pixels([R, G, B], bits)


def subsample(plane, fy, fx):
    rows, columns = plane.shape
    samples = plane.tolist()
    result = []
    for top in range(0, rows, fy):
        result.append([])
        for left in range(0, columns, fx):
            total = 0
            for y in range(top, top + fy):
                for x in range(left, left + fx):
                    total += samples[min(y, rows - 1)][min(x, columns - 1)]
            result[-1].append(round(total / (fy * fx)))
    return np.array(result, dtype=plane.dtype)


def upsample(plane, fy, fx):
    def stretch(line, f):
        u = (np.arange(len(line) * f) + 0.5) / f - 0.5
        return np.interp(u, np.arange(len(line)), line)

    wide = np.array([stretch(row, fx) for row in plane])
    tall = np.array([stretch(column, fy) for column in wide.T]).T
    return np.floor(tall + 0.5).astype(plane.dtype)


def from_ycocg(ycocg):
    Y, Co, Cg = ycocg[..., 0], ycocg[..., 1], ycocg[..., 2]
    t = Y - Cg // 2
    G = Cg + t
    B = t - Co // 2
    return np.stack([Co + B, G, B], axis=-1)


def colour_encode(rgb, f):
    if f == 0:
        image = to_ycocg(rgb)
        return pack_planes([image[:, :, i] for i in range(3)])
    image = to_ycbcr(rgb)
    Cb, Cr = subsample(image[:, :, 1], f, f), subsample(image[:, :, 2], f, f)
    return pack_planes([image[:, :, 0], Cb, Cr])


def colour_decode(code, shape, f):
    rows, columns, _ = shape
    if f == 0:
        planes = unpack_planes(code, [(rows, columns)] * 3)
        return from_ycocg(np.dstack(planes)).astype(np.uint8)
    small = ((rows + f - 1) // f, (columns + f - 1) // f)
    planes = unpack_planes(code, [(rows, columns), small, small])
    Y, Cb, Cr = [plane.astype(np.uint8) for plane in planes]
    Cb = upsample(Cb, f, f)[:rows, :columns]
    Cr = upsample(Cr, f, f)[:rows, :columns]
    return from_ycbcr(np.dstack([Y, Cb, Cr]))
