"""The three exact searches of Huang and others (1992), which skip most of the codebook.

Each starts at the codeword whose norm is closest to that of x. With y the best codeword so far, at
the distance h from x, the triangle inequality confines any better one to

- "ball" (method I): within 2h of y;
- "ring" (method II): a norm within h of the norm of x;
- "both" (method III): both at once.
"""

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array
from refcodecs.vq.exercises import Codebook, Vectors, distance, ring_search

METHODS = ("ball", "ring", "both")


def fast_nearest(X: Vectors, C: Codebook, method: str = "both") -> tuple[Array, Array]:
    """Return (ids, tried): each vector's nearest codeword, and how many distances that took.

    `C` may be in any order. "ball" and "both" first make tables of L x L entries.

    >>> ids, tried = fast_nearest(np.array([[1, 2], [8, 8]]), np.array([[9, 9], [1, 1], [5, 0]]))
    >>> ids.tolist(), tried.tolist()
    ([1, 0], [1, 1])
    """
    if method not in METHODS:
        raise ValueError(f"the method is one of {', '.join(METHODS)}, not {method!r}")
    X, C = np.ascontiguousarray(X, dtype=float), np.asarray(C, dtype=float)
    if X.ndim != 2 or C.ndim != 2 or X.shape[1] != C.shape[1] or not C.size:
        raise ValueError(f"a codebook of shape {C.shape} does not fit vectors of shape {X.shape}")
    r = np.linalg.norm(C, axis=1)
    order = np.argsort(r, kind="stable")
    C, r = C[order], r[order]
    if method == "ring":
        ids, tried = ring_search(X, C, r)
    else:
        between = np.array([np.linalg.norm(C - y, axis=1) for y in C])
        neighbours = np.argsort(between, axis=1, kind="stable")
        ids, tried = _ball_search(X, C, r, between, neighbours, method == "both")
    return order[ids], tried


@compiled
def _closest_norm(r: Array, r_x: float) -> int:
    above = int(np.searchsorted(r, r_x))
    if above == len(r) or (above > 0 and r_x - r[above - 1] < r[above] - r_x):
        return above - 1
    return above


@compiled
def _ball_search(
    X: Vectors, C: Codebook, r: Array, between: Array, neighbours: Array, ring_too: bool
) -> tuple[Array, Array]:
    """Walk outwards from the best codeword so far, and start afresh from each better one."""
    ids, tried = np.zeros(len(X), dtype=np.int64), np.ones(len(X), dtype=np.int64)
    last_tried_by = np.full(len(C), -1)
    origin = np.zeros(X.shape[1])
    for m in range(len(X)):
        r_x = distance(X[m], origin)
        best = _closest_norm(r, r_x)
        h, last_tried_by[best] = distance(X[m], C[best]), m
        rank = 0
        while rank < len(C) and between[best, neighbours[best, rank]] < 2 * h:
            k = neighbours[best, rank]
            rank += 1
            if last_tried_by[k] == m or (ring_too and abs(r[k] - r_x) >= h):
                continue
            d, last_tried_by[k] = distance(X[m], C[k]), m
            tried[m] += 1
            if d < h:
                best, h, rank = k, d, 0
        ids[m] = best
    return ids, tried
