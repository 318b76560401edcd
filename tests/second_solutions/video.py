"""A second solution to the lab video, model-written without sight of the reference."""

import numpy as np

from refcodecs.dct import dDCT, iDCT
from refcodecs.lapped import EXACT_DCT
from refcodecs.zonal import from_blocks, to_blocks

# Given in the lab.


def window(plane, top, left, side):
    rows, columns = plane.shape
    if 0 <= top <= rows - side and 0 <= left <= columns - side:
        return plane[top : top + side, left : left + side].astype(np.int64)
    y = np.minimum(np.maximum(np.arange(top, top + side), 0), rows - 1)
    x = np.minimum(np.maximum(np.arange(left, left + side), 0), columns - 1)
    square = np.take(plane, y.reshape(-1, 1) * columns + x).astype(np.int64)
    return square


def predict_frame(reference, vectors):
    return [compensate(plane, vectors // (len(reference[0]) // len(plane))) for plane in reference]


# The answers.


def frame_differences(frames):
    out = frames.astype(int)
    for t in range(len(frames) - 1, 0, -1):
        out[t] -= out[t - 1]
    return out


def sad(block, other):
    return np.abs(block.astype(int) - other.astype(int)).sum()


def block_at(plane, y, x, N):
    top, p = divmod(y, 4)
    left, q = divmod(x, 4)
    A, B = window(plane, top, left, N), window(plane, top, left + 1, N)
    C, D = window(plane, top + 1, left, N), window(plane, top + 1, left + 1, N)
    return ((4 - p) * ((4 - q) * A + q * B) + p * ((4 - q) * C + q * D) + 8) // 16


def full_search(block, reference, y, x, R):
    tries = []
    for dy in range(-4 * R, 4 * R + 1, 4):
        for dx in range(-4 * R, 4 * R + 1, 4):
            error = sad(block, block_at(reference, y + dy, x + dx, len(block)))
            tries.append((error, abs(dy) + abs(dx), (dy, dx)))
    return min(tries)[2]


def fast_search(block, reference, y, x, stride, price):
    def cost(vector):
        dy, dx = vector
        error = sad(block, block_at(reference, y + dy, x + dx, len(block)))
        return error + price * (abs(dy) + abs(dx))

    best = (0, 0)
    while stride >= 1:
        cy, cx = best
        for i in (-stride, 0, stride):
            for j in (-stride, 0, stride):
                if cost((cy + i, cx + j)) < cost(best):
                    best = (cy + i, cx + j)
        stride //= 2
    return best


def compensate(reference, vectors):
    N = len(reference) // len(vectors)
    out = np.zeros(reference.shape, dtype=int)
    for i in range(vectors.shape[0]):
        for j in range(vectors.shape[1]):
            dy, dx = vectors[i, j]
            block = block_at(reference, 4 * N * i + dy, 4 * N * j + dx, N)
            out[N * i : N * i + N, N * j : N * j + N] = block
    return out


def residual_levels(plane, prediction, step, rounding):
    levels = []
    for block in to_blocks(plane.astype(int) - prediction.astype(int), 8):
        c = dDCT(block, EXACT_DCT)
        levels.append(np.sign(c) * np.floor(abs(c) / step + rounding))
    return np.array(levels, dtype=int)


def decode_frame(levels, reference, vectors, step):
    frame = []
    for blocks, prediction in zip(levels, predict_frame(reference, vectors), strict=True):
        residual = np.array([iDCT(block * step, EXACT_DCT) for block in blocks])
        pixels = prediction + from_blocks(residual, prediction.shape)
        frame.append(np.clip(np.floor(pixels + 0.5), 0, 255).astype(np.uint8))
    return frame


def encode_frame(frame, reference, vectors, step, rounding):
    predictions = predict_frame(reference, vectors)
    levels = []
    for k in range(len(frame)):
        levels.append(residual_levels(frame[k], predictions[k], step, rounding))
    return levels, decode_frame(levels, reference, vectors, step)
