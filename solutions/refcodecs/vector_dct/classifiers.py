"""Classified VQ: sort vectors into shells by their norm, and give each shell a codebook.

The thesis places the shells in two ways: by implicit geometry (GI), which is `shell_thresholds`,
and by optimal attributes (AO), which minimises a prediction of the error.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from refcodecs.common.types import Array
from refcodecs.vector_dct.exercises import (
    MOST_CODEWORDS,
    Vectors,
    coupling,
    geometric_variance,
    shell_thresholds,
)
from refcodecs.vq.exercises import distinct, lbg
from refcodecs.zonal import allocate_bits

CLASSIFIERS = ("gi", "ao")
K = 4  # classes
ROUNDS = 30  # at most, of either search
TRIALS = 8  # places that AO tries for a threshold, between its neighbours
SETTLED = 1e-3  # AO stops when a round gains less than this share

# The thesis's straight lines of relative error against coupling, at 1 to 6 bits a vector (5.3).
RATES = (1, 2, 3, 4, 5, 6)
SLOPES = (-0.5686, -0.7907, -0.9070, -0.9178, -0.8229, -0.6223)
INTERCEPTS = (1.1237, 1.1626, 1.0600, 0.9316, 0.8197, 0.7080)


def classify(X: Vectors, thresholds: Array) -> Array:
    """Return each vector's class. A norm on a threshold belongs to the shell outside it."""
    norms: Array = np.linalg.norm(X, axis=1)
    return np.searchsorted(thresholds, norms, side="right")


def predicted_error(F: Array, g: Array, energy: Array, b: float) -> float:
    """Return equation 4.2.5 for classes with these attributes, and `b` bits a vector on average."""
    rates = b + (np.log2(g) - np.log2(g).mean()) / 2
    relative = np.interp(rates, RATES, SLOPES) * F + np.interp(rates, RATES, INTERCEPTS)
    return float(relative @ energy)


def attribute_thresholds(X: Vectors, b: float) -> Array:
    """Return AO's thresholds: move one at a time to wherever `predicted_error` is least.

    They start at the quartiles. No move leaves a class too few vectors for a covariance.
    """
    X = X[np.argsort(np.linalg.norm(X, axis=1), kind="stable")]
    norms = np.linalg.norm(X, axis=1)

    @cache
    def attributes(start: int, stop: int) -> tuple[float, float, float]:
        return *coupling(X[start:stop]), float(np.sum(norms[start:stop] ** 2))

    def error(edges: list[float]) -> float:
        cuts = [0, *np.searchsorted(norms, edges[1:-1]).tolist(), len(X)]
        if min(np.diff(cuts)) <= X.shape[1]:
            return np.inf
        F, g, energy = np.transpose([attributes(*shell) for shell in pairwise(cuts)])
        return predicted_error(F, g, energy, b)

    edges = np.quantile(norms, np.linspace(0, 1, K + 1)).tolist()
    for _ in range(ROUNDS):
        before = error(edges)
        for i in range(1, K):
            places = [edges[i], *np.linspace(edges[i - 1], edges[i + 1], TRIALS + 2)[1:-1]]
            edges = min(([*edges[:i], place, *edges[i + 1 :]] for place in places), key=error)
        if error(edges) >= (1 - SETTLED) * before:
            break
    return np.array(edges[1:-1])


def design_thresholds(X: Vectors, classifier: str, b: float) -> Array:
    if classifier not in CLASSIFIERS:
        raise ValueError(f"the classifier is gi or ao, not {classifier!r}")
    return shell_thresholds(X, K, ROUNDS) if classifier == "gi" else attribute_thresholds(X, b)


def codebook(X: Vectors, b: int) -> Vectors:
    """Return 2**b codewords for `X`, up to MOST_CODEWORDS; or its distinct rows, if no more."""
    rows, L = distinct(X), min(2 ** int(b), MOST_CODEWORDS)
    return rows.astype(float) if len(rows) <= L else lbg(X, L)


def class_books(X: Vectors, classes: Array, b: int) -> list[Vectors]:
    """Return K codebooks, whose bits have the plain mean `b` over the classes that occur.

    Between classes the thesis goes by the n-th root of the determinant (4.5), which is g: by the
    determinant itself the inner shells would get nothing. A class that does not occur gets one
    codeword, the mean of all the vectors.
    """
    sets = {c: X[classes == c] for c in np.unique(classes).tolist()}
    bits = allocate_bits(np.array([geometric_variance(S) for S in sets.values()]), b * len(sets))
    books = {c: codebook(sets[c], share) for c, share in zip(sets, bits, strict=True)}
    return [books.get(c, X.mean(axis=0, keepdims=True)) for c in range(K)]
