"""A second solution to the lab lapped, model-written without sight of the reference."""

import numpy as np

from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.zonal import from_blocks, to_blocks

VERTICAL, HORIZONTAL, DC, MODES = 0, 1, 2, 9  # the modes have H.264's numbers

DOWN, ACROSS = np.indices((8, 8)) + 1  # the pixel's distances from the corner
LANDING = np.array(
    [
        2 * ACROSS,  # 0, vertical
        -2 * DOWN,  # 1, horizontal
        0 * DOWN,  # 2, DC, has no rays
        2 * (ACROSS + DOWN),  # 3, diagonal down-left
        2 * (ACROSS - DOWN),  # 4, diagonal down-right
        np.minimum(2 * ACROSS - DOWN, 4 * ACROSS - 2 * DOWN),  # 5, vertical-right
        np.maximum(ACROSS - 2 * DOWN, 2 * ACROSS - 4 * DOWN),  # 6, horizontal-down
        2 * ACROSS + DOWN,  # 7, vertical-left
        -2 * DOWN - ACROSS,  # 8, horizontal-up
    ]
)

EXACT_DCT = np.round(4096 * dct(8)) / 4096


# Given in the lab.


def quantise(coef, step):
    levels = (np.sign(coef) * np.floor(np.abs(coef) / step + 1 / 3)).astype(np.int32)
    return levels


def levels_of(block, prediction, step):
    return quantise(EXACT_DCT @ (block - prediction.astype(np.float64)) @ EXACT_DCT.T, step)


def rebuild(levels, prediction, step):
    pixels = prediction + EXACT_DCT.T @ (levels * float(step)) @ EXACT_DCT
    block = np.minimum(np.maximum(np.floor(pixels + 0.5), 0), 255).astype(np.int64)
    return block


def bits_of(levels):
    bits = 0
    for level in levels.ravel():
        if level:
            bits += 3
            magnitude = abs(int(level))
            while magnitude:
                bits, magnitude = (bits + 2, magnitude // 2)
    return bits


def edge_of(picture, top, left):
    edge = np.full(25, 128, np.int64)
    for i in range(25):
        y, x = (top - 1 + max(8 - i, 0), left - 1 + max(i - 8, 0))
        if y >= 0 and x >= 0:
            edge[i] = picture[y, min(x, picture.shape[1] - 1)]
    return edge


# The answers.


def blockiness(image, N):
    rows, columns = image.shape
    across, within = [], []
    for y in range(rows):
        for x in range(columns):
            if x > 0:
                jump = float(image[y, x]) - float(image[y, x - 1])
                (within if x % N else across).append(jump**2)
            if y > 0:
                jump = float(image[y, x]) - float(image[y - 1, x])
                (within if y % N else across).append(jump**2)
    return np.mean(across) / np.mean(within)


def prefilter(V):
    n = len(V)
    P = np.zeros((2 * n, 2 * n))
    for k, x in enumerate(np.eye(2 * n)):  # column k is what becomes of a lone 1 at k
        left, right = x[:n][::-1], x[n:]
        sums, differences = left + right, V @ (left - right)
        P[:n, k] = ((sums + differences) / 2)[::-1]
        P[n:, k] = (sums - differences) / 2
    return P


def lap(image, P):
    out = image.astype(float)
    N = len(P)
    half = N // 2
    for y in range(N, out.shape[0], N):
        for x in range(out.shape[1]):
            out[y - half : y + half, x] = P @ out[y - half : y + half, x]
    for x in range(N, out.shape[1], N):
        for y in range(out.shape[0]):
            out[y, x - half : x + half] = P @ out[y, x - half : x + half]
    return out


def lapped_encode(image, P, step):
    C = dct(4)

    def stage(plane):
        plane = lap(plane, P)
        for y in range(0, plane.shape[0], 4):
            for x in range(0, plane.shape[1], 4):
                plane[y : y + 4, x : x + 4] = dDCT(plane[y : y + 4, x : x + 4], C)
        return plane

    coef = stage(image - 128.0)
    coef[::4, ::4] = stage(coef[::4, ::4])
    return quantise(coef, step)


def lapped_decode(levels, P, step):
    C = dct(4)

    def unstage(coef):
        blocks = np.array([iDCT(block, C) for block in to_blocks(coef, 4)])
        return lap(from_blocks(blocks, coef.shape), np.linalg.inv(P))

    coef = levels * float(step)
    coef[::4, ::4] = unstage(coef[::4, ::4])
    return unstage(coef) + 128


def predict(edge, mode):
    N = (len(edge) - 1) // 3

    def at(i):
        return edge[min(max(int(i), 0), 3 * N)]

    out = np.zeros((N, N), dtype=int)
    for y in range(N):
        for x in range(N):
            i = N + LANDING[mode, y, x] / 2
            if mode == DC:
                mean = (sum(edge[:N]) + sum(edge[N + 1 : 2 * N + 1])) / (2 * N)
            elif mode in (VERTICAL, HORIZONTAL):
                mean = at(i)
            elif i == int(i):
                mean = (at(i - 1) + 2 * at(i) + at(i + 1)) / 4
            else:
                mean = (at(i - 0.5) + at(i + 0.5)) / 2
            out[y, x] = int(mean + 0.5)
    return out


def choose_mode(block, edge, likely, step, lam):
    costs = []
    for mode in range(MODES):
        prediction = predict(edge, mode)
        levels = levels_of(block, prediction, step)
        D = np.sum((rebuild(levels, prediction, step) - block) ** 2)
        R = bits_of(levels) + (1 if mode == likely else 4)
        costs.append(D + lam * R)
    return costs.index(min(costs))


def intra_decode(modes, levels, step):
    rows, columns = modes.shape
    picture = np.zeros((8 * rows, 8 * columns), np.uint8)
    for i in range(rows):
        for j in range(columns):
            prediction = predict(edge_of(picture, 8 * i, 8 * j), modes[i, j])
            picture[8 * i : 8 * i + 8, 8 * j : 8 * j + 8] = rebuild(levels[i, j], prediction, step)
    return picture


def intra_encode(image, step, lam):
    rows, columns = image.shape[0] // 8, image.shape[1] // 8
    modes = np.zeros((rows, columns), dtype=int)
    levels = np.zeros((rows, columns, 8, 8), dtype=int)
    picture = np.zeros_like(image)
    mode = DC
    for i in range(rows):
        for j in range(columns):
            block = image[8 * i : 8 * i + 8, 8 * j : 8 * j + 8]
            edge = edge_of(picture, 8 * i, 8 * j)
            mode = choose_mode(block, edge, mode, step, lam)
            prediction = predict(edge, mode)
            modes[i, j] = mode
            levels[i, j] = levels_of(block, prediction, step)
            picture[8 * i : 8 * i + 8, 8 * j : 8 * j + 8] = rebuild(levels[i, j], prediction, step)
    return modes, levels
