"""The discrete cosine transform, two rivals, and how well each packs a block's energy."""

import numpy as np

from refcodecs.common.types import Array

Matrix = Array  # a transform: orthonormal, with one basis vector in each row


def dct(N: int) -> Matrix:
    """Return the N x N matrix C of the DCT, for any N >= 1. Row n is the cosine of frequency n.

    Not allowed: scalib.transform, scipy.fft, scipy.fftpack.

    >>> dct(2).round(4).tolist()
    [[0.7071, 0.7071], [0.7071, -0.7071]]
    """
    ### BEGIN SOLUTION
    n, k = np.indices((N, N))
    a = np.where(n == 0, 1, 2)
    C: Matrix = np.sqrt(a / N) * np.cos((2 * k + 1) * n * np.pi / (2 * N))
    return C
    ### END SOLUTION


def dDCT(data: Array, C: Matrix) -> Array:
    """Return the N x N coefficients of the N x N block `data`, as unrounded floats.

    `data` has any integer or float type. `C` is any orthonormal matrix, not only the DCT's.
    Not allowed: scalib.transform, scipy.fft, scipy.fftpack.

    >>> dDCT(np.array([[5, 3], [5, 3]]), dct(2)).round(4)[0].tolist()
    [8.0, 2.0]
    """
    ### BEGIN SOLUTION
    coef: Array = C @ data @ C.T  # @ also takes a whole stack of blocks at once
    return coef
    ### END SOLUTION


def iDCT(coef: Array, C: Matrix) -> Array:
    """Undo `dDCT`: return the N x N block that has these coefficients, as unrounded floats.

    Not allowed: scalib.transform, scipy.fft, scipy.fftpack.

    >>> iDCT(np.array([[8, 2], [0, 0]]), dct(2)).round(4).tolist()
    [[5.0, 3.0], [5.0, 3.0]]
    """
    ### BEGIN SOLUTION
    data: Array = C.T @ coef @ C
    return data
    ### END SOLUTION


def basis_image(C: Matrix, u: int, v: int) -> Array:
    """Return the N x N block whose coefficient in row `u`, column `v` is 1, and all others 0.

    >>> basis_image(dct(2), 0, 1).round(4).tolist()
    [[0.5, -0.5], [0.5, -0.5]]
    """
    ### BEGIN SOLUTION
    down, across = C[u], C[v]
    return np.outer(down, across)
    ### END SOLUTION


def walsh(N: int) -> Matrix:
    """Return the orthonormal N x N Walsh-Hadamard matrix, for N a power of two (1 included).

    Every row starts with a positive entry, and row n changes sign n times.
    Not allowed: scipy.linalg.hadamard.

    >>> (2 * walsh(4)).round().astype(int).tolist()
    [[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, -1, 1], [1, -1, 1, -1]]
    """
    ### BEGIN SOLUTION
    H = np.ones((1, 1))
    while len(H) < N:
        H = np.block([[H, H], [H, -H]]) / np.sqrt(2)
    sign_changes = np.sum(H[:, 1:] != H[:, :-1], axis=1)
    return H[np.argsort(sign_changes)]
    ### END SOLUTION


def haar(N: int) -> Matrix:
    """Return the orthonormal N x N Haar matrix, for N a power of two (1 included).

    Row 0 is flat. Then come the steps, the widest first and those of one width from left to
    right. Each step is positive on its left half and negative on its right.

    >>> np.sign(haar(4)).astype(int).tolist()
    [[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 0, 0], [0, 0, 1, -1]]
    """
    ### BEGIN SOLUTION
    H = np.ones((1, 1))
    while len(H) < N:
        stretched = np.kron(H, [1, 1])
        finest = np.kron(np.eye(len(H)), [1, -1])
        H = np.vstack([stretched, finest]) / np.sqrt(2)
    return H
    ### END SOLUTION


def compaction(coef: Array) -> Array:
    """Return a flat array whose element k is the share of the energy in the k + 1 largest values.

    `coef` has any shape and any integer or float type. Largest means in magnitude, and the energy
    of a value is its square. If there is no energy at all, nothing can be lost: every share is 1.

    >>> compaction(np.array([[1, -3], [0, 0]])).tolist()
    [0.9, 1.0, 1.0, 1.0]
    """
    ### BEGIN SOLUTION
    energy = coef.astype(float).ravel() ** 2
    if not energy.any():
        return np.ones(energy.size)
    largest_first = np.sort(energy)[::-1]
    return np.cumsum(largest_first / energy.sum())
    ### END SOLUTION


def encode_block(data: Array, C: Matrix, step: float) -> Array:
    """Return each coefficient of an N x N uint8 block as a whole number of steps.

    Transform the pixels as they are, and round to the nearest (a half may go either way).
    The result is an N x N array of a signed integer type.

    >>> encode_block(np.uint8([[50, 66], [50, 64]]), dct(2), step=4).tolist()
    [[29, -4], [0, 0]]
    """
    ### BEGIN SOLUTION
    coef = dDCT(data, C)
    ids = np.round(coef / step)
    return ids.astype(int)
    ### END SOLUTION


def decode_block(ids: Array, C: Matrix, step: float) -> Array:
    """Return the N x N uint8 block that the integers from `encode_block` stand for.

    Round each pixel to the nearest (a half may go either way), and hold it within 0 to 255.

    >>> decode_block(np.array([[29, -4], [0, 0]]), dct(2), step=4).tolist()
    [[50, 66], [50, 66]]
    """
    ### BEGIN SOLUTION
    data = iDCT(ids * float(step), C)
    pixels = np.clip(np.round(data), 0, 255)
    return pixels.astype(np.uint8)
    ### END SOLUTION
