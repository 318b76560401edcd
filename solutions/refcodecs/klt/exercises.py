"""The Karhunen-Loève transform, and a codec that sends its matrix along with the picture."""

import struct

import numpy as np

from refcodecs.arithmetic import compress, decompress
from refcodecs.common.grids import count_blocks
from refcodecs.common.integers import pack_integers, unpack_integers
from refcodecs.common.types import Array, Shape
from refcodecs.zonal import from_blocks, to_blocks
from scalib import zigzagIdx

Vectors = Array  # of shape (count, n): one vector in each row
Matrix = Array  # n x n; a transform has one basis vector in each row
Tables = Array  # stored matrices: shape (2, 8, 8) if separable, (1, 64, 64) if full

SCALE = 127  # an entry from -1 to 1 is stored as a whole number from -127 to 127


def covariance(vectors: Vectors) -> tuple[Array, Matrix]:
    """Return (mean, V): the mean vector, of shape (n,), and the n x n covariance matrix.

    `vectors` has the shape (count, n), both at least 1, and any integer or float type.
    Divide by the number of vectors, not by one fewer. Both results hold unrounded floats.
    Not allowed: numpy.cov.

    >>> mean, V = covariance(np.array([[18, 16], [2, 4], [7, 14], [13, 6]]))
    >>> mean.tolist(), V.tolist()
    ([10.0, 10.0], [[36.5, 18.0], [18.0, 26.0]])
    """
    ### BEGIN SOLUTION
    mean = vectors.mean(axis=0, dtype=float)
    centred = vectors - mean
    V = centred.T @ centred / len(vectors)
    return mean, V
    ### END SOLUTION


def klt_basis(V: Matrix) -> tuple[Array, Matrix]:
    """Return (variances, B): the eigenvalues of a covariance matrix, and its KLT.

    The variances come largest first, and none is negative: where `V` is singular, round-off can
    give -1e-15, which must become 0. `B` is orthonormal, and its row i is an eigenvector for
    variances[i]. Either sign will do, and so will any orthonormal rows for equal variances.

    >>> variances, B = klt_basis(np.array([[36.5, 18], [18, 26]]))
    >>> variances.round(4).tolist(), abs(B).round(4).tolist()
    ([50.0, 12.5], [[0.8, 0.6], [0.6, 0.8]])
    """
    ### BEGIN SOLUTION
    rising, columns = np.linalg.eigh(V)
    variances = np.maximum(rising[::-1], 0)
    B = columns.T[::-1]
    return variances, B
    ### END SOLUTION


def truncate(vectors: Vectors, mean: Array, B: Matrix, k: int) -> Vectors:
    """Return the vectors as rebuilt from `mean` and their first `k` coefficients, 0 <= k <= n.

    `vectors` is as in `covariance`. `mean` is any n floats and `B` any orthonormal matrix: they
    may come from other data. The result has the shape of `vectors`, and holds floats, neither
    rounded nor clipped.

    >>> B = np.array([[0.8, 0.6], [-0.6, 0.8]])
    >>> truncate(np.array([[18, 16], [7, 14]]), np.array([10.0, 10.0]), B, 1).round(4).tolist()
    [[18.0, 16.0], [10.0, 10.0]]
    """
    ### BEGIN SOLUTION
    kept = B[:k]
    coef = (vectors - mean) @ kept.T
    rebuilt: Vectors = mean + coef @ kept
    return rebuilt
    ### END SOLUTION


def coding_gain(V: Matrix, T: Matrix) -> float:
    """Return the coding gain, in dB, of the orthonormal transform `T` on data of covariance `V`.

    In both means, a coefficient's variance below 1e-6 counts as 1e-6, so the gain is finite even
    if `V` is singular. The matrices may be as large as 256 x 256.

    >>> V = np.array([[36.5, 18], [18, 26]])
    >>> round(coding_gain(V, np.array([[0.8, 0.6], [-0.6, 0.8]])), 4)
    0.9691
    """
    ### BEGIN SOLUTION
    variances = np.maximum(np.diag(T @ V @ T.T), 1e-6)
    # The logarithm of the geometric mean is the mean of the logarithms, which cannot overflow.
    gain = np.log10(variances.mean()) - np.log10(variances).mean()
    return float(10 * gain)
    ### END SOLUTION


def markov_covariance(n: int, rho: float) -> Matrix:
    """Return the n x n covariance matrix of n >= 1 samples in a row from a Markov source.

    Each sample has variance 1, and neighbours have the correlation `rho`, a float from -1 to 1.
    Not allowed: scipy.linalg.toeplitz.

    >>> markov_covariance(3, 0.5).tolist()
    [[1.0, 0.5, 0.25], [0.5, 1.0, 0.5], [0.25, 0.5, 1.0]]
    """
    ### BEGIN SOLUTION
    i, j = np.indices((n, n))
    V: Matrix = rho ** np.abs(i - j)
    return V
    ### END SOLUTION


def separable_klt(blocks: Array) -> tuple[Matrix, Matrix]:
    """Return (Bc, Br): the KLT of all the blocks' columns, and the KLT of all their rows.

    `blocks` has the shape (count, N, N) and any integer or float type. Its count * N columns are
    one set of vectors, with one mean and one covariance, and its rows are another.
    Each N x N result is as free as the `B` of `klt_basis`.

    >>> Bc, Br = separable_klt(np.array([[[0, 0], [0, 0]], [[4, 4], [3, 3]]]))
    >>> abs(Bc[0]).round(4).tolist(), abs(Br[0]).round(4).tolist()
    ([0.8, 0.6], [0.7071, 0.7071])
    """
    ### BEGIN SOLUTION
    N = blocks.shape[1]
    _, Vc = covariance(blocks.swapaxes(1, 2).reshape(-1, N))
    _, Vr = covariance(blocks.reshape(-1, N))
    return klt_basis(Vc)[1], klt_basis(Vr)[1]
    ### END SOLUTION


def exact_coefficients(vectors: Vectors, mean: Array | float, Q: Matrix) -> Vectors:
    """Return the coefficients, as unrounded floats, for which `mean + coef @ Q` is `vectors`.

    `Q` has an inverse, but need not be orthonormal. `vectors` is as in `covariance`. `mean` is
    n numbers, or one for all; it too has any integer or float type, so both may be uint8.

    >>> Q = np.array([[1, 0.5], [-0.5, 1]])
    >>> exact_coefficients(np.array([[18, 16]]), 10, Q).round(4).tolist()
    [[8.8, 1.6]]
    """
    ### BEGIN SOLUTION
    centred = vectors.astype(float) - mean
    coef: Vectors = centred @ np.linalg.inv(Q)
    return coef
    ### END SOLUTION


def check_codec(imageShape: Shape, step: float) -> None:
    """Refuse settings that describe no KLT codec."""
    if len(imageShape) != 2 or min(imageShape) < 1:
        raise ValueError(f"the image must be grey and have pixels, not the shape {imageShape}")
    if not 1 <= step < 2**16:
        raise ValueError(f"the step must be at least 1 and below 65536, not {step}")


def stored_matrix(tables: Tables) -> Matrix:
    """Return Q, the 64 x 64 matrix that the whole numbers in a file stand for."""
    matrices = np.asarray(tables) / SCALE
    Q: Matrix = matrices[0] if len(matrices) == 1 else np.kron(matrices[0], matrices[1])
    return Q


def coding_order(full: bool) -> Array:
    """Return the 64 coefficients' places, roughly from the largest variance to the smallest."""
    return np.arange(64) if full else zigzagIdx(8, 8)


def pack_klt(step: float, mean: float, tables: Tables, ids: Array) -> bytes:
    """Return the code: the step, 1 if full or 0, the mean, the tables, and the indices.

    `mean` is one grey level, and `ids` has the shape (blocks, 64). Only `step` may be a fraction.
    """
    tables, ids = np.asarray(tables), np.asarray(ids)
    if np.ndim(mean) or mean not in range(256):
        raise ValueError("mean must be one whole number from 0 to 255")
    if ids.shape[1:] != (64,):
        raise ValueError(f"ids needs the shape (blocks, 64), not {ids.shape}")
    if tables.shape not in [(2, 8, 8), (1, 64, 64)]:
        raise ValueError(f"tables needs the shape (2, 8, 8) or (1, 64, 64), not {tables.shape}")
    for name, array, kind in [("tables", tables, np.int8), ("ids", ids, np.int16)]:
        if np.any(array != array.astype(kind)):
            raise ValueError(f"{name} must hold whole numbers that fit in {np.dtype(kind)}")
    full = len(tables) == 1
    runs = ids.T[coding_order(full)].astype(int)  # one coefficient after another
    runs[0] = np.diff(runs[0], prepend=0)  # a block's brightness is close to its neighbour's
    head = struct.pack(">d?B", step, full, int(mean))
    return head + tables.astype(np.int8).tobytes() + pack_integers(runs, compress)


def unpack_klt(code: bytes, imageShape: Shape) -> tuple[float, int, Tables, Array]:
    """Undo `pack_klt`: return (step, mean, tables, ids)."""
    full = code[8:9] == b"\1"
    end = 10 + (64 * 64 if full else 2 * 8 * 8)
    if len(code) < end or code[8] > 1:
        raise ValueError("the code does not start with a step, a mean and a matrix")
    step, _, mean = struct.unpack_from(">d?B", code)
    check_codec(imageShape, step)
    tables = np.frombuffer(code[10:end], np.int8).reshape((1, 64, 64) if full else (2, 8, 8))
    count = count_blocks(imageShape, 8)
    runs = unpack_integers(code[end:], 64 * count, decompress).reshape(64, count)
    runs[0] = np.cumsum(runs[0])
    return step, mean, tables, runs[np.argsort(coding_order(full))].T


def klt_encode(image: Array, step: float, full: bool = False) -> bytes:
    """Return the code, made by `pack_klt`, of a 2-D uint8 image of any size. `step` is 1 or more.

    The vectors are the 8 x 8 blocks of `to_blocks`, each read row after row. The code holds:
    - mean: the mean of all the image's pixels (with the padding or without), rounded;
    - tables: SCALE times the blocks' [Bc, Br], or if `full` the vectors' [B], rounded: a stack
      of shape (2, 8, 8) or (1, 64, 64);
    - ids: each block's 64 exact coefficients, divided by `step` and rounded. They are those for
      what the decoder will have: the rounded mean, and the matrix `stored_matrix(tables)`.
    Always round to the nearest (a half may go either way).

    >>> code = klt_encode(np.full((3, 9), 200, np.uint8), 4.0)
    >>> step, mean, tables, ids = unpack_klt(code, (3, 9))
    >>> mean, tables.shape, ids.shape, int(abs(ids).max())
    (200, (2, 8, 8), (2, 64), 0)
    """
    check_codec(image.shape, step)
    ### BEGIN SOLUTION
    blocks = to_blocks(image, 8)
    vectors = blocks.reshape(-1, 64)
    matrices = [klt_basis(covariance(vectors)[1])[1]] if full else separable_klt(blocks)
    tables = np.round(SCALE * np.array(matrices))
    mean = round(image.mean())
    coef = exact_coefficients(vectors, mean, stored_matrix(tables))
    return pack_klt(step, mean, tables, np.round(coef / step))
    ### END SOLUTION


def klt_decode(code: bytes, imageShape: Shape) -> Array:
    """Return the uint8 image, of shape `imageShape`, that a code from any `klt_encode` stands for.

    `unpack_klt` reads the code, and `from_blocks` joins the blocks. Round each pixel to the
    nearest (a half may go either way), and hold it within 0 to 255.

    >>> code = pack_klt(4.0, 100, [SCALE * np.eye(64)], [np.arange(64)])
    >>> klt_decode(code, (2, 3)).tolist()
    [[100, 104, 108], [132, 136, 140]]
    """
    ### BEGIN SOLUTION
    step, mean, tables, ids = unpack_klt(code, imageShape)
    vectors = mean + (step * ids) @ stored_matrix(tables)
    pixels = np.clip(np.round(vectors), 0, 255).astype(np.uint8)
    return from_blocks(pixels.reshape(-1, 8, 8), imageShape)
    ### END SOLUTION
