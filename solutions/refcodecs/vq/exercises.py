"""Designing a codebook, searching it, and a codec whose file holds the codebook too."""

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.grids import ceil_div, count_blocks
from refcodecs.common.types import Array, Shape
from refcodecs.pcm import from_bits, to_bits
from refcodecs.zonal import from_blocks, to_blocks

Vectors = Array  # of shape (M, n): one vector in each row
Codebook = Array  # of shape (L, n): one codeword in each row

BATCH = 512  # the distances of so many vectors stay in the processor's cache
MOST_PASSES = 100  # of LBG: between floats that barely differ, a round can undo a cut for ever
MOST_TRAINING = 2**16  # more vectors than this hardly improve a codebook


def nearest(X: Vectors, C: Codebook) -> Array:
    """Return, for each row of `X`, the index of the row of `C` at the least Euclidean distance.

    `X` has the shape (M, n) and `C` the shape (L, n), each of any integer or float type.
    The result is a flat array of M integers. A tie may go to any of the nearest codewords.
    Not allowed: scalib.OptimalVQ, scipy.cluster.vq.

    >>> nearest(np.array([[0, 1], [9, 7], [4, 4]]), np.array([[8, 8], [1, 1]])).tolist()
    [1, 0, 1]
    """
    ### BEGIN SOLUTION
    Y = C.T.astype(float, order="C")
    half_energy = np.sum(Y**2, axis=0) / 2
    ids = np.empty(len(X), dtype=int)
    for start in range(0, len(X), BATCH):
        merit = X[start : start + BATCH] @ Y
        merit -= half_energy
        ids[start : start + BATCH] = merit.argmax(axis=1)
    return ids
    ### END SOLUTION


def centroids(X: Vectors, ids: Array, C: Codebook) -> Codebook:
    """Return a new codebook, of floats, whose row i is the mean of the vectors in cell i.

    `ids` holds the cell of each row of `X`. A cell with no vectors keeps its codeword from `C`.
    `X` and `C` are as in `nearest`.

    >>> X, C = np.array([[0, 1], [9, 7], [4, 4]]), np.array([[8, 8], [1, 1], [5, 0]])
    >>> centroids(X, np.array([1, 0, 1]), C).tolist()
    [[9.0, 7.0], [2.0, 2.5], [5.0, 0.0]]
    """
    ### BEGIN SOLUTION
    count = np.bincount(ids, minlength=len(C))[:, None]
    total = np.column_stack([np.bincount(ids, column, minlength=len(C)) for column in X.T])
    return np.where(count > 0, total / np.maximum(count, 1), C)
    ### END SOLUTION


def split(X: Vectors, ids: Array, k: int) -> Codebook:
    """Cut the `k` widest cells in two, and return the centroids of all the cells, in any order.

    `X` and `ids` are as in `centroids`. An empty cell gets no codeword. For the others, let D be
    the cell's vectors less their mean. Its width is the largest eigenvalue of D.T @ D, and with
    that eigenvalue's eigenvector v, the sign of D @ v cuts it. Ties and zeros may go either way.
    A cell whose vectors are all equal stays whole. `k` runs from 0 to the number of cells in use.

    >>> X = np.array([[0, 0], [2, 0], [9, 1], [9, 7]])
    >>> sorted(split(X, np.array([0, 0, 2, 2]), k=1).tolist())
    [[1.0, 0.0], [9.0, 1.0], [9.0, 7.0]]
    """
    ### BEGIN SOLUTION
    count = np.bincount(ids)
    cells = np.split(X[np.argsort(ids, kind="stable")], np.cumsum(count[count > 0])[:-1])
    C = [cell.mean(axis=0) for cell in cells]
    centred = (cell - y for cell, y in zip(cells, C, strict=True))
    widths = [np.linalg.eigvalsh(D.T @ D)[-1] for D in centred]
    for i in np.argsort(widths)[::-1][:k]:
        D = cells[i] - C[i]
        v = np.linalg.eigh(D.T @ D).eigenvectors[:, -1]
        side = D @ v > 0
        if side.any() and not side.all():
            C[i] = cells[i][side].mean(axis=0)
            C.append(cells[i][~side].mean(axis=0))
    return np.array(C)
    ### END SOLUTION


def lbg(X: Vectors, L: int) -> Codebook:
    """Return a codebook of exactly `L` rows of floats, in any order, fitted to the vectors `X`.

    Start from one cell, and alternate `split` with Lloyd's rounds (`nearest`, then `centroids`).
    Once there are L codewords, run at least 6 rounds; the rest of the schedule is your choice.
    `X` is as in `nearest`, with at least one row, and L is any number from 1 up. If `X` has more
    than L distinct rows, the codewords all differ. If not, each distinct row is a codeword, and
    repeats fill the codebook. Not allowed: scalib.OptimalVQ, scipy.cluster.vq.

    >>> sorted(lbg(np.array([[0, 0], [2, 0], [9, 1], [9, 7]]), 2).tolist())
    [[1.0, 0.0], [9.0, 4.0]]
    >>> lbg(np.array([[5, 7], [5, 7]]), 3).tolist()
    [[5.0, 7.0], [5.0, 7.0], [5.0, 7.0]]
    """
    ### BEGIN SOLUTION
    ids, used = np.zeros(len(X), dtype=int), 1
    for _ in range(MOST_PASSES):
        C = split(X, ids, min((used + 1) // 2, L - used))
        if len(C) == used:  # no cell can be cut
            break
        for _ in range(6 if len(C) == L else 1):
            ids = nearest(X, C)
            C = centroids(X, ids, C)
        used = int(np.count_nonzero(np.bincount(ids)))
        if used == L:
            break
    return np.resize(C, (L, X.shape[1]))
    ### END SOLUTION


def mean_removed(X: Vectors, levels: Array, C: Codebook) -> tuple[Array, Array]:
    """Return (mean_ids, ids), with which `levels[mean_ids, None] + C[ids]` stands for `X`.

    For each vector, first take the level nearest to the mean of its samples. Subtract that level,
    then take the codeword nearest to what is left. `levels` is a flat array of floats in any
    order; `X`, `C`, ties and each of the two results are as in `nearest`.

    >>> X, C = np.array([[12, 8], [47, 55]]), np.array([[-3.0, 3.0], [3.0, -3.0]])
    >>> [part.tolist() for part in mean_removed(X, np.array([10.0, 50.0]), C)]
    [[0, 1], [1, 0]]
    """
    ### BEGIN SOLUTION
    means = X.mean(axis=1, keepdims=True)
    mean_ids = nearest(means, levels[:, None])
    ids = nearest(X - levels[mean_ids, None], C)
    return mean_ids, ids
    ### END SOLUTION


def tree_search(X: Vectors, tree: list[Codebook]) -> Array:
    """Send each vector down a binary tree, and return the row of `tree[-1]` that it reaches.

    `tree` is a list of float codebooks with 2, 4, 8, ... rows. Take the nearer row of the first;
    from row i of one codebook, go to the nearer of rows 2i and 2i + 1 of the next.
    `X`, ties and the result are as in `nearest`.

    >>> tree = [np.array([[2.0], [10.0]]), np.array([[0.0], [4.0], [6.0], [14.0]])]
    >>> tree_search(np.array([[1.0], [5.5], [13.0]]), tree).tolist()
    [0, 1, 3]
    """
    ### BEGIN SOLUTION
    ids = np.zeros(len(X), dtype=int)
    for C in tree:
        left = np.sum((X - C[2 * ids]) ** 2, axis=1)
        right = np.sum((X - C[2 * ids + 1]) ** 2, axis=1)
        ids = 2 * ids + (right < left)
    return ids
    ### END SOLUTION


@compiled
def distance(x: Array, y: Array) -> float:
    """Return the Euclidean distance between two vectors of floats."""
    total = 0.0
    for j in range(len(x)):
        total += (x[j] - y[j]) * (x[j] - y[j])
    return float(np.sqrt(total))


@compiled
def ring_search(X: Vectors, C: Codebook, r: Array) -> tuple[Array, Array]:
    """Return (ids, tried): what `nearest` does, and how many codewords each vector had to try.

    All three arrays hold floats. `C` is sorted by norm, and `r` holds those rising norms: take it
    on trust. For each x, try the codewords in rising order of the gap |r[k] - norm of x|. Stop,
    without trying it, at the first whose gap exceeds the least distance so far. A gap equal to
    that distance, and any other tie, may go either way. Both results are arrays of M integers.

    >>> C, r = np.array([[1.0, 0], [0, 4], [6, 0], [0, 9]]), np.array([1.0, 4, 6, 9])
    >>> [part.tolist() for part in ring_search(np.array([[4.5, 0], [0, 10]]), C, r)]
    [[2, 3], [2, 1]]
    """
    ### BEGIN SOLUTION
    ids, tried = np.zeros(len(X), dtype=np.int64), np.zeros(len(X), dtype=np.int64)
    origin = np.zeros(X.shape[1])
    for m in range(len(X)):
        r_x, h = distance(X[m], origin), np.inf
        above = int(np.searchsorted(r, r_x))
        below = above - 1
        while below >= 0 or above < len(C):
            if above == len(C) or (below >= 0 and r_x - r[below] < r[above] - r_x):
                k, below = below, below - 1
            else:
                k, above = above, above + 1
            if abs(r[k] - r_x) >= h:
                break
            d = distance(X[m], C[k])
            tried[m] += 1
            if d < h:
                ids[m], h = k, d
    return ids, tried
    ### END SOLUTION


def check_settings(imageShape: Shape, N: int, b: int) -> None:
    """Refuse settings that describe no VQ codec."""
    if len(imageShape) != 2 or min(imageShape) < 1:
        raise ValueError(f"the image must be grey and have pixels, not the shape {imageShape}")
    if not (1 <= N <= 16 and 1 <= b <= 12):
        raise ValueError(f"N must be from 1 to 16 and b from 1 to 12, not {N} and {b}")


def distinct(X: Vectors) -> Vectors:
    """Return the distinct rows. Sorting them as strings of bytes is quicker than `axis=0`."""
    rows = np.ascontiguousarray(X).view(f"V{X[0].nbytes}")
    return np.unique(rows).view(X.dtype).reshape(-1, X.shape[1])


def training_set(X: Vectors, L: int) -> Vectors:
    """Return the vectors on which to train L codewords: all of `X`, or a sample if it is large."""
    if len(X) <= MOST_TRAINING:
        return X
    rng = np.random.default_rng(0)
    sample: Vectors = X[rng.choice(len(X), MOST_TRAINING, replace=False)]
    if len(distinct(sample)) >= L:
        return sample
    # With codewords to spare, the rare vectors that the sample missed can have theirs.
    return np.concatenate([sample, rng.permutation(distinct(X))[:MOST_TRAINING]])


def vq_encode(image: Array, N: int, b: int) -> bytes:
    """Return the code of a 2-D uint8 image of any size, with 2**b codewords for N x N blocks.

    The vectors X are the blocks of `to_blocks`, each flattened row after row. Train with `lbg` on
    `training_set(X, 2**b)`, and round the codewords to the nearest integers. The code holds:

    - one byte for N, and one for b;
    - the 2**b codewords, in any order, with one byte for each sample;
    - for each block, trained on or not, the index of its nearest rounded codeword, as `to_bits`
      writes it in b bits. These are packed as by `np.packbits`, so zeros fill up the last byte.

    >>> list(vq_encode(np.uint8([[7, 7, 7]]), N=2, b=1)[:10])  # and one byte of indices
    [2, 1, 7, 7, 7, 7, 7, 7, 7, 7]
    """
    check_settings(image.shape, N, b)
    if image.dtype != np.uint8:
        raise ValueError(f"the image must hold uint8, not {image.dtype}")
    ### BEGIN SOLUTION
    X = to_blocks(image, N).reshape(-1, N * N)
    L = 2**b
    C = np.round(lbg(training_set(X, L), L)).astype(np.uint8)
    indices = np.packbits(to_bits(nearest(X, C), b))
    return bytes([N, b]) + C.tobytes() + indices.tobytes()
    ### END SOLUTION


def check_code(code: bytes, imageShape: Shape) -> None:
    """Refuse a code whose length does not fit its N and b."""
    if len(code) < 2:
        raise ValueError("the code is too short to hold N and b")
    N, b = code[:2]
    check_settings(imageShape, N, b)
    M = count_blocks(imageShape, N)
    if len(code) != 2 + 2**b * N * N + ceil_div(M * b, 8):
        raise ValueError("the code has the wrong length")


def vq_decode(code: bytes, imageShape: Shape) -> Array:
    """Return the uint8 image, of shape `imageShape`, for any code in the layout of `vq_encode`.

    The given `count_blocks` tells how many indices the code holds.

    >>> vq_decode(bytes([1, 1, 30, 200, 0b01100000]), (1, 3)).tolist()
    [[30, 200, 200]]
    """
    check_code(code, imageShape)
    ### BEGIN SOLUTION
    N, b = code[:2]
    M = count_blocks(imageShape, N)
    body, size = np.frombuffer(code, np.uint8)[2:], 2**b * N * N
    C = body[:size].reshape(-1, N, N)
    ids = from_bits(np.unpackbits(body[size:], count=M * b), b)
    return from_blocks(C[ids], imageShape)
    ### END SOLUTION
