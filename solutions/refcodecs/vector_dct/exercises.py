"""A DCT of vectors, a codebook for each coefficient, and masks that choose among codebooks."""

from math import isqrt

import numpy as np

from refcodecs.common.grids import count_blocks
from refcodecs.common.types import Array, Shape
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.klt import covariance
from refcodecs.pcm import from_bits, lloyd_step, to_bits
from refcodecs.vq.exercises import nearest
from refcodecs.zonal import from_blocks, to_blocks

Vectors = Array  # of shape (count, n): one vector in each row
Coefficients = Array  # of shape (blocks, N * N, M * M): a vector for each frequency
Masks = Array  # of shape (T, N * N): each coefficient's class, or -1 if it is dropped
Books = list[list[Vectors]]  # books[k][c] is the codebook of coefficient k in class c

FLOOR = 1e-3  # the least that an eigenvalue counts as
MOST_CODEWORDS = 1024


def dct_family(kind: int, N: int) -> Array:
    """Return the orthonormal N x N matrix of the DCT-I, II, III or IV, for `kind` 1, 2, 3 or 4.

    N is 2 or more, and is the number of samples for every kind. Row m is the basis vector of
    frequency m, and starts with a positive entry.
    Not allowed: scipy.fft, scipy.fftpack.

    >>> dct_family(1, 3).round(4)[[0, 2]].tolist()
    [[0.5, 0.7071, 0.5], [0.5, -0.7071, 0.5]]
    >>> dct_family(4, 2).round(4).tolist()
    [[0.9239, 0.3827], [0.3827, -0.9239]]
    """
    if kind not in (1, 2, 3, 4) or N < 2:
        raise ValueError(f"kind runs from 1 to 4 and N from 2 up, not {kind} and {N}")
    ### BEGIN SOLUTION
    if kind in (2, 3):
        return dct(N) if kind == 2 else dct(N).T
    m, n = np.indices((N, N))
    if kind == 1:
        w = np.ones(N)
        w[[0, -1]] = np.sqrt(1 / 2)
        C: Array = np.sqrt(2 / (N - 1)) * w[m] * w[n] * np.cos(m * n * np.pi / (N - 1))
    else:
        C = np.sqrt(2 / N) * np.cos((2 * m + 1) * (2 * n + 1) * np.pi / (4 * N))
    return C
    ### END SOLUTION


def vector_dct(image: Array, N: int, M: int) -> Coefficients:
    """Return the vector DCT of a 2-D image: unrounded floats, of shape (blocks, N * N, M * M).

    The blocks are those of `to_blocks(image, N * M)`, and each is a grid of N x N tiles of M x M
    pixels. Take pixel (i, j) from every tile of block b: coefficient (u, v) of the DCT of these
    N x N pixels is element [b, N * u + v, M * i + j] of the result. Rows come first in both pairs.
    `image` has any size and any integer or float type; N and M are 1 or more.

    >>> image = np.array([[1, 2, 5, 6], [3, 4, 7, 8], [1, 2, 5, 6], [3, 4, 7, 8]])
    >>> vector_dct(image, N=2, M=2).round(4)[0, :2].tolist()
    [[6.0, 8.0, 10.0, 12.0], [-4.0, -4.0, -4.0, -4.0]]
    """
    ### BEGIN SOLUTION
    x = to_blocks(image, N * M).reshape(-1, N, M, N, M)  # block, tile row, i, tile column, j
    Y = dDCT(x.transpose(0, 2, 4, 1, 3), dct(N))  # block, i, j, u, v
    return Y.reshape(-1, M * M, N * N).swapaxes(1, 2)
    ### END SOLUTION


def inverse_vector_dct(Y: Coefficients, imageShape: Shape) -> Array:
    """Undo `vector_dct`: return an image of shape `imageShape`, neither rounded nor clipped.

    N and M follow from the shape of `Y`, which may hold any numbers.

    >>> Y = np.array([[[6, 8, 10, 12], [-4, -4, -4, -4], [0, 0, 0, 0], [0, 0, 0, 0]]])
    >>> inverse_vector_dct(Y, (2, 3)).round(4).tolist()
    [[1.0, 2.0, 5.0], [3.0, 4.0, 7.0]]
    """
    ### BEGIN SOLUTION
    N, M = isqrt(Y.shape[1]), isqrt(Y.shape[2])
    x = iDCT(Y.swapaxes(1, 2).reshape(-1, M, M, N, N), dct(N))  # block, i, j, tile row and column
    blocks = x.transpose(0, 3, 1, 4, 2).reshape(-1, N * M, N * M)
    return from_blocks(blocks, imageShape)
    ### END SOLUTION


def coupling(X: Vectors) -> tuple[float, float]:
    """Return (F, g): the intrinsic coupling factor of the vectors, and their geometric variance.

    Take the eigenvalues of the matrix that `covariance` gives, and raise each to FLOOR if it is
    less. g is their geometric mean, and F is 1 - g / (their arithmetic mean). `X` has at least one
    row and any integer or float type. It may have 256 columns, where a determinant overflows.

    >>> F, g = coupling(np.array([[18, 16], [2, 4], [7, 14], [13, 6]]))  # eigenvalues 50, 12.5
    >>> round(F, 4), round(g, 4)
    (0.2, 25.0)
    """
    ### BEGIN SOLUTION
    _, V = covariance(X)
    eigenvalues = np.maximum(np.linalg.eigvalsh(V), FLOOR)
    g = np.exp(np.log(eigenvalues).mean())
    return float(1 - g / eigenvalues.mean()), float(g)
    ### END SOLUTION


def geometric_variance(X: Vectors) -> float:
    """Return the g of `coupling`; or, of too few vectors for a covariance, their mean square."""
    return coupling(X)[1] if len(X) > X.shape[1] else max(float(np.mean(X**2)), FLOOR)


def share_bits(sets: list[Vectors], total: int) -> Array:
    """Share up to `total` bits among sets of vectors, and return the bits b of each, as integers.

    Give one bit at a time to the set whose g**n / 4**b is the largest, where g is its
    `geometric_variance` and n its number of columns. Ties may go either way. Pass over a set that
    is full: one whose 2**b has reached its number of rows, or MOST_CODEWORDS. Stop if all are full.
    The sets hold floats, none is empty, and n may be 64, where g**n overflows. `total` may be 0.

    >>> ramp = np.arange(8.0).reshape(-1, 1)
    >>> share_bits([ramp, 4 * ramp], 4).tolist(), share_bits([ramp, 4 * ramp], 9).tolist()
    ([1, 3], [3, 3])
    """
    ### BEGIN SOLUTION
    log_det = np.array([X.shape[1] * np.log2(geometric_variance(X)) for X in sets])
    room = np.array([min(len(X), MOST_CODEWORDS) for X in sets])
    bits = np.zeros(len(sets), dtype=int)
    for _ in range(total):
        hungry = np.flatnonzero(2**bits < room)
        if len(hungry):
            bits[hungry[np.argmax((log_det - 2 * bits)[hungry])]] += 1
    return bits
    ### END SOLUTION


def shell_thresholds(X: Vectors, K: int, steps: int) -> Array:
    """Return the K - 1 rising thresholds that sort vectors into K shells by their Euclidean norm.

    Start K radii at the quantiles (i + 1/2) / K of the norms, as `np.quantile` gives them. Move
    them by `steps` rounds of `lloyd_step` on the norms. A threshold lies halfway between two radii.
    `X` holds floats and has at least one row; K is 1 or more, and `steps` may be 0.

    >>> shell_thresholds(np.array([[0.0, 1], [-3, 0], [3, 4], [0, 19]]), K=2, steps=5).tolist()
    [11.0]
    """
    ### BEGIN SOLUTION
    norms = np.linalg.norm(X, axis=1)
    radii = np.quantile(norms, (np.arange(K) + 1 / 2) / K)
    for _ in range(steps):
        radii = lloyd_step(norms, radii)
    thresholds: Array = (radii[:-1] + radii[1:]) / 2
    return thresholds
    ### END SOLUTION


def choose_masks(Y: Coefficients, masks: Masks, gamma: float) -> Array:
    """Return, for each block, the index of the first mask that keeps `gamma` of its energy or more.

    A block's energy is the sum of the squares of all its floats, DC included. A mask keeps each
    coefficient whose class is 0 or more, and the last mask keeps them all. `gamma` runs from
    0 to 1. A block with no energy takes mask 0; any other exact tie may go either way.
    The result is a flat array of integers.

    >>> Y = np.array([[[3.0], [1], [0], [0]], [[3], [0], [0], [-3]]])
    >>> choose_masks(Y, np.array([[0, -1, -1, -1], [0, 0, 0, 0]]), gamma=0.8).tolist()
    [0, 1]
    """
    ### BEGIN SOLUTION
    energy = np.sum(Y**2, axis=2)
    lost = energy @ (masks < 0).T  # exactly 0 for the last mask, whatever the round-off
    allowed = (1 - gamma) * energy.sum(axis=1, keepdims=True)
    chosen: Array = np.argmax(lost <= allowed, axis=1)
    return chosen
    ### END SOLUTION


def width(L: int) -> int:
    """Return the bits of an index into L things. With only one thing, that is 0."""
    return (L - 1).bit_length()


def write_ids(ids: Array, L: int) -> Array:
    """Return the bits of some indices into L things, one bit in each element of a uint8 array."""
    return to_bits(np.asarray(ids), width(L))


def vdct_encode(image: Array, masks: Masks, books: Books, gamma: float) -> bytes:
    """Return the code of a 2-D uint8 image of any size, for a decoder that has masks and books.

    N * N is the number of columns of `masks`, and M * M that of any codebook. Each block takes its
    mask from `choose_masks`, and the mask gives the class of each coefficient. The code holds:

    - each block's mask, as an index into `masks`;
    - for each coefficient k, and within it each class c, both rising: for the blocks that have
      this class there, in their order, the index of the `nearest` codeword in books[k][c].

    `write_ids` writes each run of indices. The bits are joined and packed as by `np.packbits`.
    A codebook has any number of rows from 1 up, and may go unused.

    >>> masks, books = np.array([[0]]), [[np.array([[0.0], [90], [200]])]]  # N = M = 1
    >>> list(vdct_encode(np.uint8([[210, 80, 5]]), masks, books, 1.0))  # 10 01 00 00
    [144]
    """
    ### BEGIN SOLUTION
    Y = vector_dct(image, isqrt(masks.shape[1]), isqrt(books[0][0].shape[1]))
    chosen = choose_masks(Y, masks, gamma)
    classes = masks[chosen]
    runs = [write_ids(chosen, len(masks))]
    for k, shelf in enumerate(books):
        for c, C in enumerate(shelf):
            runs.append(write_ids(nearest(Y[classes[:, k] == c, k], C), len(C)))
    return np.packbits(np.concatenate(runs)).tobytes()
    ### END SOLUTION


def read_ids(bits: Array, at: int, count: int, L: int) -> tuple[Array, int]:
    """Undo `write_ids` from bits[at] on: return `count` indices, and where the next bit is."""
    end = at + count * width(L)
    if end > len(bits):
        raise ValueError("the bits run out")
    ids = from_bits(bits[at:end], width(L)) if L > 1 else np.zeros(count, dtype=int)
    if np.any(ids >= L):
        raise ValueError("an index points past the end of its table")
    return ids, end


def vdct_decode(code: bytes, imageShape: Shape, masks: Masks, books: Books) -> Array:
    """Return the uint8 image, of shape `imageShape`, for any code in the layout of `vdct_encode`.

    `count_blocks(imageShape, N * M)` is the number of blocks, and `read_ids` reads a run of
    indices. A dropped coefficient is a vector of zeros. Round each pixel to the nearest (a half
    may go either way), and hold it within 0 to 255.

    >>> masks, books = np.array([[0]]), [[np.array([[0.0], [90], [200]])]]
    >>> vdct_decode(bytes([144]), (1, 3), masks, books).tolist()
    [[200, 90, 0]]
    """
    ### BEGIN SOLUTION
    n = books[0][0].shape[1]
    blocks = count_blocks(imageShape, isqrt(len(books) * n))
    bits = np.unpackbits(np.frombuffer(code, np.uint8))
    chosen, at = read_ids(bits, 0, blocks, len(masks))
    classes = masks[chosen]
    Y = np.zeros((blocks, len(books), n))
    for k, shelf in enumerate(books):
        for c, C in enumerate(shelf):
            members = np.flatnonzero(classes[:, k] == c)
            ids, at = read_ids(bits, at, len(members), len(C))
            Y[members, k] = C[ids]
    image: Array = np.clip(np.round(inverse_vector_dct(Y, imageShape)), 0, 255)
    return image.astype(np.uint8)
    ### END SOLUTION
