"""Quantisers that trade a little distortion for a smaller codebook or a shorter search.

Each is made by `train`. `encode` gives indices, and `decode` the vectors that they stand for.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from refcodecs.common.types import Array
from refcodecs.vq.exercises import (
    Codebook,
    Vectors,
    centroids,
    lbg,
    mean_removed,
    nearest,
    tree_search,
)


def _levels(samples: Array, L: int) -> Array:
    """In one dimension, LBG designs a Lloyd-Max quantiser."""
    return np.sort(lbg(samples[:, None], L).ravel())


def _nearest_level(samples: Array, levels: Array) -> Array:
    return nearest(samples[:, None], levels[:, None])


@dataclass(frozen=True, eq=False)
class MeanRemoved:
    """x is a level, added to every sample, plus a codeword."""

    levels: Array
    C: Codebook

    @classmethod
    def train(cls, X: Vectors, mean_levels: int, L: int) -> Self:
        """Train the codewords on what the *quantised* means leave, as the encoder will see it."""
        means = X.mean(axis=1)
        levels = _levels(means, mean_levels)
        return cls(levels, lbg(X - levels[_nearest_level(means, levels), None], L))

    def encode(self, X: Vectors) -> tuple[Array, Array]:
        return mean_removed(X, self.levels, self.C)

    def decode(self, code: tuple[Array, Array]) -> Vectors:
        mean_ids, ids = code
        Y: Vectors = self.levels[mean_ids, None] + self.C[ids]
        return Y


def _unit(X: Vectors, otherwise: Vectors) -> Vectors:
    """Scale each row to the norm 1. A row of zeros has no direction, and takes `otherwise`."""
    norms = np.linalg.norm(X, axis=1, keepdims=True)
    return np.where(norms > 0, X / np.where(norms > 0, norms, 1), otherwise)


@dataclass(frozen=True, eq=False)
class ShapeGain:
    """x is a gain, not negative, times a shape of norm 1."""

    gains: Array
    shapes: Codebook

    @classmethod
    def train(cls, X: Vectors, gain_levels: int, L: int, rounds: int = 10) -> Self:
        """Fit the shapes as if gains were exact, then the gains to those shapes."""
        flat = np.full(X.shape[1], X.shape[1] ** -0.5)
        shapes = _unit(lbg(_unit(X, flat), L), flat)
        for _ in range(rounds):
            ids, gain = cls._best_shape(X, shapes)
            # For fixed gains g, the best shape points along the sum of g x over its cell.
            shapes = _unit(centroids(gain[:, None] * X, ids, shapes), shapes)
        return cls(_levels(cls._best_shape(X, shapes)[1], gain_levels), shapes)

    @staticmethod
    def _best_shape(X: Vectors, shapes: Codebook) -> tuple[Array, Array]:
        """Return each vector's shape and ideal gain. The nearest shape has the largest x . s."""
        ids = nearest(X, shapes)
        return ids, np.sum(X * shapes[ids], axis=1).clip(0)

    def encode(self, X: Vectors) -> tuple[Array, Array]:
        """Return (gain_ids, ids): the best of all pairs, although the shape is chosen first."""
        ids, gain = self._best_shape(X, self.shapes)
        return _nearest_level(gain, self.gains), ids

    def decode(self, code: tuple[Array, Array]) -> Vectors:
        gain_ids, ids = code
        Y: Vectors = self.gains[gain_ids, None] * self.shapes[ids]
        return Y


@dataclass(frozen=True, eq=False)
class TreeStructured:
    """x is a leaf, reached by b choices between two. `tree` is as in `tree_search`."""

    tree: list[Codebook]

    @classmethod
    def train(cls, X: Vectors, b: int) -> Self:
        if b < 1:
            raise ValueError(f"a tree needs at least one level, not {b}")
        tree = [lbg(X, 2)]
        while len(tree) < b:
            ids = tree_search(X, tree)
            cells = (X[ids == i] for i in range(len(tree[-1])))
            pairs = zip(cells, tree[-1], strict=True)
            tree.append(np.vstack([lbg(cell, 2) if len(cell) else [y, y] for cell, y in pairs]))
        return cls(tree)

    def encode(self, X: Vectors) -> Array:
        return tree_search(X, self.tree)

    def decode(self, ids: Array) -> Vectors:
        Y: Vectors = self.tree[-1][ids]
        return Y


@dataclass(frozen=True, eq=False)
class Multistage:
    """x is a sum of codewords, one from each stage. A stage codes the error of those before it."""

    stages: list[Codebook]

    @classmethod
    def train(cls, X: Vectors, sizes: list[int]) -> Self:
        stages = []
        for L in sizes:
            C = lbg(X, L)
            stages.append(C)
            X = X - C[nearest(X, C)]
        return cls(stages)

    def encode(self, X: Vectors) -> list[Array]:
        code = []
        for C in self.stages:
            code.append(nearest(X, C))
            X = X - C[code[-1]]
        return code

    def decode(self, code: list[Array]) -> Vectors:
        """The indices of the first few stages alone give a coarser result."""
        Y: Vectors = np.sum([self.stages[s][ids] for s, ids in enumerate(code)], axis=0)
        return Y
