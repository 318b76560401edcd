"""A second solution to the lab measures, model-written without sight of the reference."""

import math
from collections import Counter

import numpy as np

END_OF_ROW = bytes([0, 0])
END_OF_IMAGE = bytes([0, 1])


def compression(original, compressed):
    return original / compressed, (original - compressed) / original


def mse(x, y):
    total = 0.0
    for a, b in zip(x.ravel().tolist(), y.ravel().tolist(), strict=True):
        total += (a - b) ** 2
    return total / x.size


def snr(x, y):
    error = mse(x, y)
    if error == 0:
        return math.inf
    power = sum(a * a for a in x.ravel().tolist()) / x.size
    if power == 0:
        return -math.inf
    return 10 * math.log10(power / error)


def psnr(x, y, peak=255):
    error = mse(x, y)
    if error == 0:
        return math.inf
    return 20 * math.log10(peak) - 10 * math.log10(error)


def entropy(x):
    bits = 0.0
    for count in Counter(x.ravel().tolist()).values():
        bits += count / x.size * math.log2(x.size / count)
    return bits


def pair_entropy(image):
    pixels = image.ravel().tolist()
    pairs = []
    for i, pixel in enumerate(pixels):
        pairs.append(256 * pixel + pixels[(i + 1) % len(pixels)])
    return entropy(np.array(pairs)) / 2


def differences(image):
    rows = []
    for row in image.tolist():
        rows.append([row[0]] + [row[c] - row[c - 1] for c in range(1, len(row))])
    return np.array(rows)


def rle_encode(image):
    code = bytearray()
    for row in image.tolist():
        length, value = 0, row[0]
        for pixel in row:
            if pixel != value or length == 255:
                code += bytes([length, value])
                length, value = 0, pixel
            length += 1
        code += bytes([length, value]) + END_OF_ROW
    return bytes(code + END_OF_IMAGE)


def rle_decode(code):
    rows, row = [], []
    for i in range(0, len(code), 2):
        pair = code[i : i + 2]
        if pair == END_OF_IMAGE:
            break
        if pair == END_OF_ROW:
            rows.append(row)
            row = []
        else:
            row += [pair[1]] * pair[0]
    return np.array(rows, dtype=np.uint8)
