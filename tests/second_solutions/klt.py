"""A second solution to the lab klt, model-written without sight of the reference."""

import math
import struct

import numpy as np
from refcodecs.integers import pack_integers, unpack_integers

from refcodecs.arithmetic import compress, decompress
from refcodecs.zonal import from_blocks, to_blocks
from scalib import zigzagIdx

SCALE = 127


def check_codec(imageShape, step):
    if len(imageShape) != 2 or min(imageShape) < 1:
        raise ValueError(f"the image must be grey and have pixels, not the shape {imageShape}")
    if not 1 <= step < 2**16:
        raise ValueError(f"the step must be at least 1 and below 65536, not {step}")


def stored_matrix(tables):
    matrices = np.asarray(tables) / SCALE
    Q = matrices[0] if len(matrices) == 1 else np.kron(matrices[0], matrices[1])
    return Q


def coding_order(full):
    return np.arange(64) if full else zigzagIdx(8, 8)


def pack_klt(step, mean, tables, ids):
    tables, ids = np.asarray(tables), np.asarray(ids)
    if np.ndim(mean) or mean not in range(256):
        raise ValueError("mean must be one whole number from 0 to 255")
    if ids.shape[1:] != (64,):
        raise ValueError(f"ids needs the shape (blocks, 64), not {ids.shape}")
    if tables.shape not in [(2, 8, 8), (1, 64, 64)]:
        raise ValueError(f"tables needs the shape (2, 8, 8) or (1, 64, 64), not {tables.shape}")
    for name, array, kind in [("tables", tables, np.int8), ("ids", ids, np.int16)]:
        if np.any(array != array.astype(kind)):
            raise ValueError(f"{name} must hold whole numbers that fit in {np.dtype(kind)}")
    full = len(tables) == 1
    runs = ids.T[coding_order(full)].astype(int)  # one coefficient after another
    runs[0] = np.diff(runs[0], prepend=0)  # a block's brightness is close to its neighbour's
    head = struct.pack(">d?B", step, full, int(mean))
    return head + tables.astype(np.int8).tobytes() + pack_integers(runs, compress)


def unpack_klt(code, imageShape):
    full = code[8:9] == b"\1"
    end = 10 + (64 * 64 if full else 2 * 8 * 8)
    if len(code) < end or code[8] > 1:
        raise ValueError("the code does not start with a step, a mean and a matrix")
    step, _, mean = struct.unpack_from(">d?B", code)
    check_codec(imageShape, step)
    tables = np.frombuffer(code[10:end], np.int8).reshape((1, 64, 64) if full else (2, 8, 8))
    rows, columns = imageShape
    count = -(-rows // 8) * -(-columns // 8)
    runs = unpack_integers(code[end:], 64 * count, decompress).reshape(64, count)
    runs[0] = np.cumsum(runs[0])
    return step, mean, tables, runs[np.argsort(coding_order(full))].T


def covariance(vectors):
    count, n = vectors.shape
    mean = np.zeros(n)
    for vector in vectors:
        mean += vector
    mean /= count
    V = np.zeros((n, n))
    for vector in vectors:
        V += np.outer(vector - mean, vector - mean)
    return mean, V / count


def klt_basis(V):
    values, columns = np.linalg.eigh(V)
    order = sorted(range(len(values)), key=lambda i: -values[i])
    variances = [max(float(values[i]), 0.0) for i in order]
    return np.array(variances), np.array([columns[:, i] for i in order])


def truncate(vectors, mean, B, k):
    rebuilt = np.zeros(vectors.shape)
    for row, vector in enumerate(vectors):
        rebuilt[row] = mean
        for i in range(k):
            rebuilt[row] += np.dot(B[i], vector - mean) * B[i]
    return rebuilt


def coding_gain(V, T):
    variances = [max(float(t @ V @ t), 1e-6) for t in T]
    n = len(variances)
    return 10 * (math.log10(sum(variances) / n) - sum(math.log10(v) for v in variances) / n)


def markov_covariance(n, rho):
    return np.array([[rho ** abs(i - j) for j in range(n)] for i in range(n)])


def separable_klt(blocks):
    columns, rows = [], []
    for block in blocks:
        for i in range(len(block)):
            columns.append(block[:, i])
            rows.append(block[i, :])
    _, Bc = klt_basis(covariance(np.array(columns))[1])
    _, Br = klt_basis(covariance(np.array(rows))[1])
    return Bc, Br


def exact_coefficients(vectors, mean, Q):
    inverse = np.linalg.inv(Q.T)
    return np.array([inverse @ (vector.astype(float) - mean) for vector in vectors])


def klt_encode(image, step, full=False):
    check_codec(image.shape, step)
    blocks = to_blocks(image, 8)
    vectors = np.array([block.flatten() for block in blocks])
    mean = round(float(image.mean()))
    matrices = [klt_basis(covariance(vectors)[1])[1]] if full else separable_klt(blocks)
    tables = np.array([np.round(SCALE * matrix) for matrix in matrices])
    coefficients = exact_coefficients(vectors, mean, stored_matrix(tables))
    return pack_klt(step, mean, tables, np.round(coefficients / step))


def klt_decode(code, imageShape):
    step, mean, tables, ids = unpack_klt(code, imageShape)
    Q = stored_matrix(tables)
    blocks = [(mean + Q.T @ (step * row)).reshape(8, 8) for row in ids]
    image = from_blocks(np.array(blocks), imageShape)
    return np.clip(np.round(image), 0, 255).astype(np.uint8)
