"""The encoder's first stage, with every variant: from an image's blocks to its KLTs."""

from dataclasses import dataclass

import numpy as np

from refcodecs.common.types import Array
from refcodecs.klt import covariance, klt_basis, separable_klt
from refcodecs.multi_klt.exercises import (
    DCT,
    KEPT,
    MOST_ROUNDS,
    SHARES,
    STARTS,
    Bank,
    Vectors,
    band_features,
    class_klts,
    classify,
    preselect,
    reassign,
    starting_centres,
)
from refcodecs.vq import centroids, nearest

FEATURES = ("weights", "energy", "slant", "random")
DISTANCES = ("city-block", "euclidean")


@dataclass(frozen=True)
class Design:
    """How K KLTs are found. The defaults are the thesis's final choices."""

    K: int
    features: str = "weights"
    distance: str = "city-block"
    percent: int | None = None  # of the blocks that take part; by default, as in SHARES
    outliers: bool = True  # whether they stay in their classes
    refits: int = 0  # how often the KLTs are fitted anew, each to the blocks that choose it
    starts: int = STARTS

    def __post_init__(self) -> None:
        known = self.features in FEATURES and self.distance in DISTANCES and 1 <= self.K <= 7
        if not known or self.percent not in [None, *range(1, 101)] or self.starts < 1:
            raise ValueError(f"there is no {self}")

    def classes(self, vectors: Vectors) -> tuple[Vectors, Array]:
        """Return the blocks on which the KLTs are trained, and the class of each."""
        hard = vectors[preselect(vectors, self.percent or SHARES[self.K - 1])]
        if self.features == "random":  # the control: equal classes that know nothing
            return hard, np.random.default_rng(0).permutation(len(hard)) % self.K
        features = band_features(hard, 2 if self.features == "energy" else 1)
        if self.features == "slant":
            features = np.column_stack([features, slant(hard)])
        cluster = classify if self.distance == "city-block" else k_means
        labels = cluster(features, self.K, self.starts)
        if not self.outliers:
            usual = ~outliers(features, labels)
            hard, labels = hard[usual], labels[usual]
        for _ in range(self.refits):
            labels, _ = reassign(hard, class_klts(hard, labels, self.K), KEPT)
        return hard, labels

    def klts(self, vectors: Vectors) -> Bank:
        return class_klts(*self.classes(vectors), self.K)


def slant(vectors: Vectors) -> Array:
    """Return which way each block's edges lean: from -1/2, as \\, to 1/2, as /.

    A mirror changes only the signs of DCT coefficients, so the nine bands cannot tell.
    """
    down, across = np.array(np.gradient(vectors.reshape(-1, 8, 8), axis=(1, 2)))
    energy = np.sum(down**2 + across**2, axis=(1, 2))
    lean: Array = np.sum(down * across, axis=(1, 2)) / np.maximum(energy, 1e-6)
    return lean


def k_means(features: Array, K: int, starts: int = STARTS) -> Array:
    """Return what `classify` does, for the Euclidean distance: Lloyd's rounds of the lab `vq`."""

    def run(centres: Array) -> tuple[float, Array]:
        labels = nearest(features, centres)
        for _ in range(MOST_ROUNDS):
            centres = centroids(features, labels, centres)
            before, labels = labels, nearest(features, centres)
            if np.array_equal(labels, before):
                break
        return float(np.sum((features - centres[labels]) ** 2)), labels

    return min(map(run, starting_centres(features, K, starts)), key=lambda found: found[0])[1]


def outliers(features: Array, labels: Array) -> Array:
    """Mark the blocks whose distance from their class's centre passes Q3 + 1.5 (Q3 - Q1)."""
    far = np.zeros(len(features), dtype=bool)
    for k in np.unique(labels):
        members = features[labels == k]
        distance = np.abs(members - np.median(members, axis=0)).sum(axis=1)
        q1, q3 = np.percentile(distance, [25, 75])
        far[labels == k] = distance > q3 + 1.5 * (q3 - q1)
    return far


def separable_class_klt(members: Vectors, shared: bool) -> tuple[Array, Array]:
    """Return a class's [Bc, Br], or its one [B] for both, and the coefficients' order.

    The order is by falling variance, as a full KLT's is: a zigzag would ignore that one class has
    upright stripes and another level ones.
    """
    if len(members) < 2:
        return np.array([np.eye(8)] * (2 - shared)), np.arange(64)
    blocks = members.reshape(-1, 8, 8)
    if shared:
        lines = np.concatenate([blocks, blocks.swapaxes(1, 2)]).reshape(-1, 8)
        factors = np.array([klt_basis(covariance(lines)[1])[1]])
    else:
        factors = np.array(separable_klt(blocks))
    factors[:, 0] *= np.copysign(1, factors[:, 0].sum(axis=1, keepdims=True))
    variances = np.var(members @ np.kron(factors[0], factors[-1]).T, axis=0)
    return factors, np.argsort(-variances, kind="stable")


def truncated(vectors: Vectors, bank: Bank, labels: Array) -> Vectors:
    """Return the blocks as rebuilt from KEPT coefficients of `bank[label]`, as whole pixels."""
    rebuilt = np.empty_like(vectors)
    for k, T in enumerate(bank):
        rebuilt[labels == k] = vectors[labels == k] @ T[:KEPT].T @ T[:KEPT]
    return np.clip(np.round(rebuilt), -128, 127)


def best_truncated(vectors: Vectors, klts: Bank) -> tuple[Array, Vectors]:
    """Let each block choose among the DCT and the KLTs. Return the labels and the blocks."""
    bank = np.array([DCT, *klts])
    labels, _ = reassign(vectors, bank, KEPT)
    return labels, truncated(vectors, bank, labels)
