"""What the thesis sets the vector DCT against: a block DCT, three sources and three measures."""

import numpy as np

from refcodecs.common.types import Array, Shape
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.klt import markov_covariance
from refcodecs.vector_dct.exercises import Coefficients, Vectors
from refcodecs.zonal import from_blocks, to_blocks

N, M = 8, 4  # the thesis's sizes: 8 x 8 vectors of 4 x 4 pixels


def block_dct(image: Array) -> Coefficients:
    """Return the baseline, in the shape that `vector_dct(image, N, M)` has.

    This is the ordinary N x N DCT. A vector gathers one frequency from M x M neighbouring blocks.
    """
    x = to_blocks(image, N * M).reshape(-1, M, N, M, N).swapaxes(2, 3)
    return dDCT(x, dct(N)).reshape(-1, M * M, N * N).swapaxes(1, 2)


def inverse_block_dct(Y: Coefficients, imageShape: Shape) -> Array:
    x = iDCT(Y.swapaxes(1, 2).reshape(-1, M, M, N, N), dct(N))
    return from_blocks(x.swapaxes(2, 3).reshape(-1, N * M, N * M), imageShape)


def packing_efficiency(V: Array, T: Array) -> Array:
    """Return the share of the energy in the first 1, 2, ... coefficients of the transform `T`."""
    variances = np.diag(T @ V @ T.T)
    return np.cumsum(variances / variances.sum())


def reducible_bits(V: Array, T: Array) -> float:
    """Return the bits a sample that `T` saves on samples of variance 1, whose covariance is `V`."""
    return float(-np.log2(np.diag(T @ V @ T.T)).mean() / 2)


def residual_correlation(V: Array, T: Array) -> float:
    """Return the share of the squares off the diagonal of `V` that `T` leaves off the diagonal."""
    off = ~np.eye(len(V), dtype=bool)
    before, after = np.sum(V[off] ** 2), np.sum((T @ V @ T.T)[off] ** 2)
    return float(after / before) if before else 0.0


def sources(count: int, seed: int) -> dict[str, Vectors]:
    """Return `count` vectors of M * M samples, of variance 1, from each of the test sources."""
    rng, size = np.random.default_rng(seed), (count, M * M)
    colouring = np.linalg.cholesky(markov_covariance(M * M, 0.9))
    return {
        "Gaussian": rng.normal(size=size),
        "Laplacian": rng.laplace(scale=np.sqrt(1 / 2), size=size),
        "Gauss-Markov": rng.normal(size=size) @ colouring.T,
    }
