"""A second solution to the lab vector_dct, model-written without sight of the reference."""

from math import isqrt

import numpy as np
from refcodecs.vq.core import count_blocks, nearest

from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.klt import covariance
from refcodecs.pcm import from_bits, lloyd_step, to_bits
from refcodecs.zonal import from_blocks, to_blocks

FLOOR = 1e-3
MOST_CODEWORDS = 1024


def geometric_variance(X):
    return coupling(X)[1] if len(X) > X.shape[1] else max(float(np.mean(X**2)), FLOOR)


def width(L):
    return (L - 1).bit_length()


def write_ids(ids, L):
    return to_bits(np.asarray(ids), width(L))


def read_ids(bits, at, count, L):
    end = at + count * width(L)
    if end > len(bits):
        raise ValueError("the bits run out")
    ids = from_bits(bits[at:end], width(L)) if L > 1 else np.zeros(count, dtype=int)
    if np.any(ids >= L):
        raise ValueError("an index points past the end of its table")
    return (ids, end)


def dct_family(kind, N):
    if kind not in (1, 2, 3, 4) or N < 2:
        raise ValueError(f"kind runs from 1 to 4 and N from 2 up, not {kind} and {N}")
    if kind == 2:
        return dct(N)
    if kind == 3:
        return dct(N).T
    C = np.zeros((N, N))
    for m in range(N):
        for n in range(N):
            if kind == 1:
                C[m, n] = np.cos(m * n * np.pi / (N - 1))
            else:
                C[m, n] = np.cos((2 * m + 1) * (2 * n + 1) * np.pi / (4 * N))
    if kind == 4:
        return C * np.sqrt(2 / N)
    C[[0, -1], :] /= np.sqrt(2)
    C[:, [0, -1]] /= np.sqrt(2)
    return C * np.sqrt(2 / (N - 1))


def vector_dct(image, N, M):
    C = dct(N)
    blocks = to_blocks(image, N * M)
    Y = np.zeros((len(blocks), N * N, M * M))
    for b, block in enumerate(blocks):
        for i in range(M):
            for j in range(M):
                Y[b, :, M * i + j] = dDCT(block[i::M, j::M], C).ravel()
    return Y


def inverse_vector_dct(Y, imageShape):
    N, M = isqrt(Y.shape[1]), isqrt(Y.shape[2])
    C = dct(N)
    blocks = np.zeros((len(Y), N * M, N * M))
    for b in range(len(Y)):
        for i in range(M):
            for j in range(M):
                blocks[b, i::M, j::M] = iDCT(Y[b, :, M * i + j].reshape(N, N), C)
    return from_blocks(blocks, imageShape)


def coupling(X):
    _, V = covariance(X)
    values = [max(value, FLOOR) for value in np.linalg.eigvalsh(V)]
    g = 1.0
    for value in values:
        g *= value ** (1 / len(values))
    return 1 - g / np.mean(values), g


def share_bits(sets, total):
    bits = [0] * len(sets)
    logs = [X.shape[1] * np.log2(geometric_variance(X)) for X in sets]
    for _ in range(total):
        hungry = [k for k, X in enumerate(sets) if 2 ** bits[k] < min(len(X), MOST_CODEWORDS)]
        if not hungry:
            break
        bits[max(hungry, key=lambda k: logs[k] - 2 * bits[k])] += 1
    return np.array(bits)


def shell_thresholds(X, K, steps):
    norms = np.sqrt((X**2).sum(axis=1))
    radii = np.array([np.quantile(norms, (i + 0.5) / K) for i in range(K)])
    for _ in range(steps):
        radii = lloyd_step(norms, radii)
    return np.array([(radii[i] + radii[i + 1]) / 2 for i in range(K - 1)])


def choose_masks(Y, masks, gamma):
    chosen = []
    for block in Y:
        energies = (block**2).sum(axis=1)
        for t in range(len(masks)):
            if energies[masks[t] >= 0].sum() >= gamma * energies.sum():
                break
        chosen.append(t)
    return np.array(chosen)


def vdct_encode(image, masks, books, gamma):
    N, M = isqrt(masks.shape[1]), isqrt(books[0][0].shape[1])
    Y = vector_dct(image, N, M)
    chosen = choose_masks(Y, masks, gamma)
    bits = list(write_ids(chosen, len(masks)))
    for k in range(N * N):
        for c, book in enumerate(books[k]):
            users = [b for b in range(len(Y)) if masks[chosen[b], k] == c]
            if users:
                bits.extend(write_ids(nearest(Y[users, k], book), len(book)))
    return np.packbits(np.array(bits, dtype=np.uint8)).tobytes()


def vdct_decode(code, imageShape, masks, books):
    N, M = isqrt(masks.shape[1]), isqrt(books[0][0].shape[1])
    count = count_blocks(imageShape, N * M)
    bits = np.unpackbits(np.frombuffer(code, dtype=np.uint8))
    chosen, at = read_ids(bits, 0, count, len(masks))
    Y = np.zeros((count, N * N, M * M))
    for k in range(N * N):
        for c, book in enumerate(books[k]):
            users = [b for b in range(count) if masks[chosen[b], k] == c]
            ids, at = read_ids(bits, at, len(users), len(book))
            for b, index in zip(users, ids, strict=True):
                Y[b, k] = book[index]
    return np.clip(np.round(inverse_vector_dct(Y, imageShape)), 0, 255).astype(np.uint8)
