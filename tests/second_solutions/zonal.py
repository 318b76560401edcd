"""A second solution to the lab zonal, model-written without sight of the reference."""

import math

import numpy as np

from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.pcm import check_quantiser


def check_settings(imageShape, dataRange, N, Nsel, b):
    check_quantiser(dataRange, b)
    if len(imageShape) != 2 or 0 in imageShape:
        raise ValueError(f"the image must be grey and have pixels, not the shape {imageShape}")
    if not 1 <= Nsel <= N:
        raise ValueError(f"Nsel must be from 1 to N = {N}, not {Nsel}")


def to_blocks(image, N):
    R, S = image.shape
    blocks = []
    for top in range(0, R, N):
        for left in range(0, S, N):
            rows = [min(top + r, R - 1) for r in range(N)]
            columns = [min(left + c, S - 1) for c in range(N)]
            blocks.append([[image[r, c] for c in columns] for r in rows])
    return np.array(blocks)


def from_blocks(blocks, imageShape):
    R, S = imageShape
    N = len(blocks[0])
    across = math.ceil(S / N)
    rows = []
    for r in range(R):
        rows.append([blocks[r // N * across + c // N][r % N][c % N] for c in range(S)])
    return np.array(rows)


def keep_zone(image, mask):
    C = dct(len(mask))
    blocks = [iDCT(dDCT(block, C) * mask, C) for block in to_blocks(image, len(mask))]
    return from_blocks(blocks, image.shape)


def middle_and_step(dataRange, N, b):
    low, high = float(dataRange[0]), float(dataRange[1])
    return (low + high) / 2, N * (high - low) / (2**b - 1)


def encoderDCT(data, dataRange, N, Nsel, b):
    check_settings(data.shape, dataRange, N, Nsel, b)
    middle, step = middle_and_step(dataRange, N, b)
    most = 2 ** (b - 1) - 1
    C = dct(N)
    bits = []
    for block in to_blocks(data, N):
        coef = dDCT(block.astype(float) - middle, C)
        for u in range(Nsel):
            for v in range(Nsel):
                index = max(-most, min(most, round(coef[u, v] / step))) + most
                bits.extend((index >> place) & 1 for place in range(b))
    return np.array(bits)


def decoderDCT(code, dataRange, N, Nsel, imageShape, b):
    check_settings(imageShape, dataRange, N, Nsel, b)
    middle, step = middle_and_step(dataRange, N, b)
    most = 2 ** (b - 1) - 1
    C = dct(N)
    blocks, at = [], 0
    while at < len(code):
        coef = np.zeros((N, N))
        for u in range(Nsel):
            for v in range(Nsel):
                index = sum(int(code[at + place]) << place for place in range(b))
                coef[u, v] = (index - most) * step
                at += b
        blocks.append(iDCT(coef, C) + middle)
    return from_blocks(blocks, imageShape)


def coefficient_variances(image, N):
    C = dct(N)
    coefs = [dDCT(block, C) for block in to_blocks(image, N)]
    variances = np.zeros((N, N))
    for u in range(N):
        for v in range(N):
            values = [coef[u, v] for coef in coefs]
            mean = sum(values) / len(values)
            variances[u, v] = sum((x - mean) ** 2 for x in values) / len(values)
    return variances


def allocate_bits(variances, total):
    errors = np.ravel(variances).tolist()
    bits = [0] * len(errors)
    for _ in range(total):
        worst = errors.index(max(errors))
        bits[worst] += 1
        errors[worst] /= 4
    return np.reshape(bits, np.shape(variances))


def keep_largest(image, N, k):
    C = dct(N)
    blocks = []
    for block in to_blocks(image, N):
        coef = dDCT(block, C)
        ranked = sorted((abs(coef[u, v]), u, v) for u in range(N) for v in range(N))
        for _, u, v in ranked[: N * N - k]:
            coef[u, v] = 0
        blocks.append(iDCT(coef, C))
    return from_blocks(blocks, image.shape)
