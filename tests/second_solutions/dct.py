"""A second solution to the lab dct, model-written without sight of the reference."""

import math

import numpy as np


def dct(N):
    rows = []
    for n in range(N):
        scale = math.sqrt((2 if n else 1) / N)
        rows.append([scale * math.cos((2 * k + 1) * n * math.pi / (2 * N)) for k in range(N)])
    return np.array(rows)


def product(A, B):
    A, B = np.asarray(A, float).tolist(), np.asarray(B, float).tolist()
    out = [[0.0] * len(B[0]) for _ in A]
    for r in range(len(A)):
        for c in range(len(B[0])):
            for k in range(len(B)):
                out[r][c] += A[r][k] * B[k][c]
    return np.array(out)


def dDCT(data, C):
    return product(product(C, data), np.transpose(C))


def iDCT(coef, C):
    return product(product(np.transpose(C), coef), C)


def basis_image(C, u, v):
    N = len(C)
    return np.array([[C[u][r] * C[v][c] for c in range(N)] for r in range(N)])


def walsh(N):
    rows = [[1]]
    while len(rows) < N:
        rows = [row + row for row in rows] + [row + [-x for x in row] for row in rows]
    rows.sort(key=lambda row: sum(row[k] != row[k + 1] for k in range(N - 1)))
    return np.array(rows) / math.sqrt(N)


def haar(N):
    H = np.zeros((N, N))
    H[0] = 1 / math.sqrt(N)
    row, width = 1, N
    while width > 1:
        for start in range(0, N, width):
            for k in range(width):
                H[row, start + k] = (1 if k < width // 2 else -1) / math.sqrt(width)
            row += 1
        width //= 2
    return H


def compaction(coef):
    energies = sorted((float(x) ** 2 for x in np.ravel(coef)), reverse=True)
    total = sum(energies)
    shares, held = [], 0.0
    for energy in energies:
        held += energy
        shares.append(held / total if total else 1.0)
    return np.array(shares)


def encode_block(data, C, step):
    return np.array([[round(x / step) for x in row] for row in dDCT(data, C).tolist()])


def decode_block(ids, C, step):
    block = iDCT([[int(i) * step for i in row] for row in ids], C)
    return np.array([[min(255, max(0, round(x))) for x in row] for row in block.tolist()], np.uint8)
