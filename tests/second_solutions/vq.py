"""A second solution to the lab vq, model-written without sight of the reference."""

import numpy as np

from refcodecs.pcm import from_bits, to_bits
from refcodecs.zonal import from_blocks, to_blocks

MOST_PASSES = 100
MOST_TRAINING = 2**16


def distance(x, y):
    total = 0.0
    for j in range(len(x)):
        total += (x[j] - y[j]) * (x[j] - y[j])
    return float(np.sqrt(total))


def check_settings(imageShape, N, b):
    if len(imageShape) != 2 or min(imageShape) < 1:
        raise ValueError(f"the image must be grey and have pixels, not the shape {imageShape}")
    if not (1 <= N <= 16 and 1 <= b <= 12):
        raise ValueError(f"N must be from 1 to 16 and b from 1 to 12, not {N} and {b}")


def distinct(X):
    rows = np.ascontiguousarray(X).view(f"V{X[0].nbytes}")
    return np.unique(rows).view(X.dtype).reshape(-1, X.shape[1])


def training_set(X, L):
    if len(X) <= MOST_TRAINING:
        return X
    rng = np.random.default_rng(0)
    sample = X[rng.choice(len(X), MOST_TRAINING, replace=False)]
    if len(distinct(sample)) >= L:
        return sample
    return np.concatenate([sample, rng.permutation(distinct(X))[:MOST_TRAINING]])


def count_blocks(imageShape, N):
    rows, columns = imageShape
    return -(-rows // N) * -(-columns // N)


def check_code(code, imageShape):
    if len(code) < 2:
        raise ValueError("the code is too short to hold N and b")
    N, b = code[:2]
    check_settings(imageShape, N, b)
    M = count_blocks(imageShape, N)
    if len(code) != 2 + 2**b * N * N + -(-M * b // 8):
        raise ValueError("the code has the wrong length")


def nearest(X, C):
    codewords = np.array(C, dtype=float)
    ids = []
    for x in np.array(X, dtype=float):
        ids.append(((codewords - x) ** 2).sum(axis=1).argmin())
    return np.array(ids, dtype=int)


def centroids(X, ids, C):
    new = np.array(C, dtype=float)
    for i in range(len(C)):
        members = X[ids == i].astype(float)
        if len(members) > 0:
            new[i] = members.mean(axis=0)
    return new


def split(X, ids, k):
    cells = []
    for i in sorted(set(ids.tolist())):
        members = X[ids == i].astype(float)
        D = members - members.mean(axis=0)
        values, vectors = np.linalg.eigh(D.T @ D)
        cells.append((values[-1], members, D @ vectors[:, -1] > 0))
    cells.sort(key=lambda cell: cell[0], reverse=True)
    codewords = []
    for place, (_, members, side) in enumerate(cells):
        if place < k and side.any() and not side.all():
            codewords.append(members[side].mean(axis=0))
            codewords.append(members[~side].mean(axis=0))
        else:
            codewords.append(members.mean(axis=0))
    return np.array(codewords)


def lbg(X, L):
    ids = np.zeros(len(X), dtype=int)
    for _ in range(MOST_PASSES):
        used = len(set(ids.tolist()))
        C = split(X, ids, min((used + 1) // 2, L - used))
        if len(C) == used:
            break
        for _ in range(6 if len(C) == L else 1):
            ids = nearest(X, C)
            C = centroids(X, ids, C)
        if len(set(ids.tolist())) == L:
            break
    rows = list(C)
    while len(rows) < L:
        rows.append(rows[0])
    return np.array(rows)


def mean_removed(X, levels, C):
    mean_ids, rests = [], []
    for x in X.astype(float):
        best = np.abs(levels - x.mean()).argmin()
        mean_ids.append(best)
        rests.append(x - levels[best])
    return np.array(mean_ids, dtype=int), nearest(np.array(rests), C)


def tree_search(X, tree):
    ids = []
    for x in X.astype(float):
        i = 0
        for level in tree:
            left = ((x - level[2 * i]) ** 2).sum()
            right = ((x - level[2 * i + 1]) ** 2).sum()
            i = 2 * i if left <= right else 2 * i + 1
        ids.append(i)
    return np.array(ids, dtype=int)


def ring_search(X, C, r):
    ids, tried = [], []
    for x in X:
        gaps = np.abs(r - np.linalg.norm(x))
        best, h, count = 0, float("inf"), 0
        for k in np.argsort(gaps):
            if gaps[k] > h:
                break
            count += 1
            d = distance(x, C[k])
            if d < h:
                best, h = k, d
        ids.append(best)
        tried.append(count)
    return np.array(ids, dtype=int), np.array(tried, dtype=int)


def vq_encode(image, N, b):
    check_settings(image.shape, N, b)
    if image.dtype != np.uint8:
        raise ValueError(f"the image must hold uint8, not {image.dtype}")
    X = to_blocks(image, N).reshape(-1, N * N)
    C = np.round(lbg(training_set(X, 2**b), 2**b)).astype(np.uint8)
    bits = to_bits(nearest(X, C), b)
    return bytes([N, b]) + C.tobytes() + np.packbits(bits).tobytes()


def vq_decode(code, imageShape):
    check_code(code, imageShape)
    N, b = code[0], code[1]
    end = 2 + 2**b * N * N
    C = np.array(list(code[2:end]), dtype=np.uint8).reshape(2**b, N, N)
    bits = np.unpackbits(np.array(list(code[end:]), dtype=np.uint8))
    ids = from_bits(bits[: count_blocks(imageShape, N) * b], b)
    return from_blocks(np.array([C[i] for i in ids]), imageShape)
