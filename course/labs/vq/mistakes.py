"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.pcm import from_bits, to_bits
from refcodecs.vq.exercises import centroids, distance, lbg, nearest, split
from refcodecs.zonal import from_blocks, to_blocks


@mistake("nearest", "wrap round")
def subtracts_in_uint8(X, C):
    return ((X[:, None] - C) ** 2).sum(axis=2).argmin(axis=1)


@mistake("nearest", "not Euclidean")
def city_block(X, C):
    return np.abs(X[:, None].astype(float) - C).sum(axis=2).argmin(axis=1)


@mistake("nearest", "other axis")
def wrong_axis(X, C):
    return ((X[:, None].astype(float) - C) ** 2).sum(axis=2).argmin(axis=0)


@mistake("nearest", "half of each codeword's energy")
def dot_product_alone(X, C):
    return (X.astype(float) @ C.T).argmax(axis=1)


@mistake("centroids", "NaN")
def empty_cell_is_nan(X, ids, C):
    return np.array([X[ids == i].mean(axis=0) for i in range(len(C))])


@mistake("centroids", "axis=0")
def centroid_without_axis(X, ids, C):
    new = C.astype(float)
    for i in np.unique(ids):
        new[i] = X[ids == i].mean()
    return new


@mistake("centroids", "cut to integers")
def copies_an_integer_codebook(X, ids, C):
    new = C.copy()
    for i in np.unique(ids):
        new[i] = X[ids == i].mean(axis=0)
    return new


@mistake("centroids", "does not go to 0")
def empty_cell_is_zero(X, ids, C):
    return np.array([X[ids == i].sum(axis=0) / max(np.sum(ids == i), 1) for i in range(len(C))])


@mistake("split", "[-0:]")
def minus_zero(X, ids, k):
    cells = [X[ids == i] for i in np.unique(ids)]
    pairs = [np.linalg.eigh((c - c.mean(axis=0)).T @ (c - c.mean(axis=0))) for c in cells]
    for i in np.argsort([values[-1] for values, _ in pairs])[-k:]:
        side = (cells[i] - cells[i].mean(axis=0)) @ pairs[i][1][:, -1] > 0
        cells.append(cells[i][side])
        cells[i] = cells[i][~side]
    return [cell.mean(axis=0) for cell in cells if len(cell)]


@mistake("split", "NaN")
def cuts_equal_vectors(X, ids, k):
    cells = [X[ids == i] for i in np.unique(ids)]
    pairs = [np.linalg.eigh((c - c.mean(axis=0)).T @ (c - c.mean(axis=0))) for c in cells]
    for i in np.argsort([-values[-1] for values, _ in pairs])[:k]:
        side = (cells[i] - cells[i].mean(axis=0)) @ pairs[i][1][:, -1] > 0
        cells.append(cells[i][side])
        cells[i] = cells[i][~side]
    return [cell.mean(axis=0) for cell in cells]


@mistake("split", "not its rows")
def eigenvectors_by_row(X, ids, k):
    cells = [X[ids == i] for i in np.unique(ids)]
    pairs = [np.linalg.eigh((c - c.mean(axis=0)).T @ (c - c.mean(axis=0))) for c in cells]
    for i in np.argsort([-values[-1] for values, _ in pairs])[:k]:
        side = (cells[i] - cells[i].mean(axis=0)) @ pairs[i][1][-1] > 0
        cells.append(cells[i][side])
        cells[i] = cells[i][~side]
    return [cell.mean(axis=0) for cell in cells if len(cell)]


@mistake("split", "narrowest")
def sorts_the_wrong_way(X, ids, k):
    cells = [X[ids == i] for i in np.unique(ids)]
    centred = [cell - cell.mean(axis=0) for cell in cells]
    for i in np.argsort([np.linalg.norm(D, 2) for D in centred])[:k]:
        D = centred[i]
        side = D @ np.linalg.eigh(D.T @ D)[1][:, -1] > 0
        if side.any() and not side.all():
            cells.append(cells[i][side])
            cells[i] = cells[i][~side]
    return [cell.mean(axis=0) for cell in cells]


@mistake("split", "not divided by the count")
def ranks_by_covariance(X, ids, k):
    cells = [X[ids == i] for i in np.unique(ids)]
    centred = [cell - cell.mean(axis=0) for cell in cells]
    for i in np.argsort([-(np.linalg.norm(D, 2) ** 2) / len(D) for D in centred])[:k]:
        D = centred[i]
        side = D @ np.linalg.eigh(D.T @ D)[1][:, -1] > 0
        if side.any() and not side.all():
            cells.append(cells[i][side])
            cells[i] = cells[i][~side]
    return [cell.mean(axis=0) for cell in cells]


@mistake("split", "whole error")
def ranks_by_error(X, ids, k):
    cells = [X[ids == i] for i in np.unique(ids)]
    centred = [cell - cell.mean(axis=0) for cell in cells]
    for i in np.argsort([-np.sum(D**2) for D in centred])[:k]:
        D = centred[i]
        side = D @ np.linalg.eigh(D.T @ D)[1][:, -1] > 0
        if side.any() and not side.all():
            cells.append(cells[i][side])
            cells[i] = cells[i][~side]
    return [cell.mean(axis=0) for cell in cells]


@mistake("split", "both sides have vectors")
def trusts_a_tiny_width(X, ids, k):
    cells = [X[ids == i] for i in np.unique(ids)]
    centred = [cell - cell.mean(axis=0) for cell in cells]
    for i in np.argsort([-np.linalg.norm(D, 2) for D in centred])[:k]:
        D = centred[i]
        side = D @ np.linalg.eigh(D.T @ D)[1][:, -1] > 0
        if np.linalg.norm(D, 2) > 0:
            cells.append(cells[i][side])
            cells[i] = cells[i][~side]
    return [cell.mean(axis=0) for cell in cells]


@mistake("lbg", "cells are in use")
def counts_empty_cells(X, L):
    ids, C = np.zeros(len(X), dtype=int), X[:1]
    while True:
        before = len(C)
        C = split(X, ids, min((before + 1) // 2, L - before))
        if len(C) == before:
            return np.resize(C, (L, X.shape[1]))
        for _ in range(6 if len(C) == L else 1):
            ids = nearest(X, C)
            C = centroids(X, ids, C)


@mistake("lbg", "room for")
def always_doubles(X, L):
    C = X.mean(axis=0, keepdims=True)
    while len(C) < L:
        C = split(X, nearest(X, C), len(C))
        for _ in range(6):
            C = centroids(X, nearest(X, C), C)
    return C


@mistake("lbg", "not settled")
def only_splits(X, L):
    C = X.mean(axis=0, keepdims=True)
    for _ in range(L - 1):
        C = split(X, nearest(X, C), 1)
    return np.resize(C, (L, X.shape[1]))


@mistake("lbg", "fill up with repeats")
def comes_up_short(X, L):
    C = X.mean(axis=0, keepdims=True)
    for _ in range(L - 1):
        C = split(X, nearest(X, C), 1)
        for _ in range(6):
            C = centroids(X, nearest(X, C), C)
    return C


@mistake("mean_removed", "never removed")
def mean_never_removed(X, levels, C):
    return nearest(X.mean(axis=1)[:, None], levels[:, None]), nearest(X, C)


@mistake("mean_removed", "not the true mean")
def removes_the_true_mean(X, levels, C):
    means = X.mean(axis=1)[:, None]
    return nearest(means, levels[:, None]), nearest(X - means, C)


@mistake("tree_search", "full search")
def searches_the_leaves(X, tree):
    return nearest(X, tree[-1])


@mistake("tree_search", "2i and 2i + 1")
def forgets_the_path(X, tree):
    ids = np.zeros(len(X), dtype=int)
    for C in tree:
        ids = np.array(
            [nearest(x[None], C[2 * i : 2 * i + 2])[0] for x, i in zip(X, ids, strict=True)]
        )
    return ids


@mistake("ring_search", "squared")
def compares_with_a_squared_distance(X, C, r):
    ids, tried = [0] * len(X), [0] * len(X)
    for m, x in enumerate(X):
        gaps, h = np.abs(r - np.linalg.norm(x)), np.inf
        for k in np.argsort(gaps):
            if gaps[k] > h:
                break
            tried[m] += 1
            if distance(x, C[k]) ** 2 < h:
                ids[m], h = k, distance(x, C[k]) ** 2
    return ids, tried


@mistake("ring_search", "only the start")
def takes_the_closest_norm(X, C, r):
    return [np.abs(r - np.linalg.norm(x)).argmin() for x in X], [1] * len(X)


@mistake("vq_encode", "rounded down")
def truncates_the_codebook(image, N, b):
    X = to_blocks(image, N).reshape(-1, N * N)
    C = lbg(X, 2**b).astype(np.uint8)
    return bytes([N, b]) + C.tobytes() + np.packbits(to_bits(nearest(X, C), b)).tobytes()


@mistake("vq_encode", "search after rounding")
def searches_before_rounding(image, N, b):
    X = to_blocks(image, N).reshape(-1, N * N)
    C = lbg(X, 2**b)
    indices = np.packbits(to_bits(nearest(X, C), b))
    return bytes([N, b]) + C.round().astype(np.uint8).tobytes() + indices.tobytes()


@mistake("vq_encode", "make it uint8")
def writes_floats(image, N, b):
    X = to_blocks(image, N).reshape(-1, N * N)
    C = lbg(X, 2**b).round()
    return bytes([N, b]) + C.tobytes() + np.packbits(to_bits(nearest(X, C), b)).tobytes()


@mistake("vq_decode", "keep only M * b bits")
def reads_the_filling_too(code, imageShape):
    N, b = code[:2]
    C, rest = np.split(np.frombuffer(code, np.uint8)[2:], [2**b * N * N])
    return from_blocks(C.reshape(-1, N, N)[from_bits(np.unpackbits(rest), b)], imageShape)


@mistake("mean_removed", "may come in any")
def takes_the_levels_to_rise(X, levels, C):
    mean_ids = np.searchsorted((levels[1:] + levels[:-1]) / 2, X.mean(axis=1))
    return mean_ids, nearest(X - levels[mean_ids, None], C)


@mistake("nearest", "not the distance")
def least_distance(X, C):
    return np.linalg.norm(X[:, None].astype(float) - C, axis=2).min(axis=1)


@mistake("lbg", "then dropped")
def doubles_and_drops(X, L):
    C = X.mean(axis=0, keepdims=True)
    while len(C) < L:
        C = split(X, nearest(X, C), len(C))
    return C[:L]


EQUIVALENT = {
    "centroids: return np.where(count > 0, total / count, C)": (
        "Its NaN is never chosen; NumPy only warns."
    ),
    "centroids: return np.where(count > 0, total / np.maximum(count, 0), C)": "Likewise.",
    "split: centred = (cell - y for cell, y in zip(cells, C, strict=False))": (
        "The lengths are equal."
    ),
    "split: side = D @ v >= 0": "A tie may go either way.",
    "split: return C": "A list of rows will do.",
    "lbg: ids, used = (np.zeros(len(X), dtype=int), 0)": (
        "The first pass cuts nothing, and the next one starts as usual."
    ),
    "lbg: C = split(X, ids, min((used + 2) // 2, L - used))": (
        "The docstring leaves the schedule free."
    ),
    "lbg: C = split(X, ids, min((used + 1) * 2, L - used))": (
        "The docstring leaves the schedule free."
    ),
    "lbg: C = split(X, ids, min((used + 1) // 1, L - used))": (
        "The docstring leaves the schedule free."
    ),
    "lbg: without `if len(C) == used:`": (
        "It runs idle passes up to MOST_PASSES, and ends with as good a codebook."
    ),
    "lbg: without `break`": (
        "It runs idle passes up to MOST_PASSES, and ends with as good a codebook."
    ),
    "lbg: for _ in range(7 if len(C) == L else 1):": "The docstring leaves the schedule free.",
    "lbg: for _ in range(6 if len(C) == L else 2):": "The docstring leaves the schedule free.",
    "lbg: used = np.count_nonzero(np.bincount(ids))": "A NumPy integer will do.",
    "lbg: without `if used == L:`": "The next pass has no room for a cut, and stops.",
    "tree_search: ids = 2 * ids + (right <= left)": "A tie may go either way.",
    "ring_search: above = np.searchsorted(r, r_x)": "A NumPy integer will do.",
    "ring_search: if above == len(C) or (below >= 0 and r_x - r[below] <= r[above] - r_x):": (
        "A tie may go either way."
    ),
    "ring_search: if abs(r[k] - r_x) > h:": "A tie may go either way.",
    "ring_search: if d <= h:": "A tie may go either way.",
    "vq_encode: X = to_blocks(image, N).reshape(-2, N * N)": "NumPy reads any negative size as -1.",
    "vq_encode: C = np.round(lbg(X, L)).astype(np.uint8)": (
        "Training on every block is only slower."
    ),
    "vq_decode: C = body[:size].reshape(-2, N, N)": "NumPy reads any negative size as -1.",
}
