"""A coder like JPEG in which each block chooses between the DCT and up to seven KLTs.

It is the coder of Valentín Cruz Rodríguez's thesis (2012), but its file also holds the matrices.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from refcodecs.common.grids import ceil_div, count_blocks
from refcodecs.common.types import Array, Shape
from refcodecs.dct import dct, dDCT
from refcodecs.jpeg import LUMINANCE_STEPS, decode_blocks, encode_blocks, quality_table
from refcodecs.klt import SCALE, covariance, exact_coefficients, klt_basis
from refcodecs.pcm import from_bits, to_bits
from refcodecs.zonal import from_blocks, to_blocks
from scalib import zigzagIdx

Vectors = Array  # floats, of shape (count, 64): a block's pixels less 128 in each row
Bank = Array  # a stack of transforms, each with one basis vector in each row

DCT = np.kron(dct(8), dct(8))[zigzagIdx(8, 8)]  # as a 64 x 64 matrix, its rows in zigzag order
KEPT = 28  # coefficients, in the test by truncation: of the DCT's, those with u + v < 7
STARTS, MOST_ROUNDS = 20, 100  # of the clustering
SHARES = (16, 31, 38, 33, 34, 34, 33)  # per cent of the blocks that train 1, 2, ... 7 KLTs
LARGEST = 1023  # JPEG's Huffman tables have no code for a larger index


def band_features(vectors: Vectors, power: int = 1) -> Array:
    """Return the share of each block's detail that lies in each of nine bands: shape (count, 9).

    `vectors` holds floats, in the shape (count, 64): each row is an 8 x 8 block, read row after
    row. Add up |coefficient| ** power over each band of its DCT, `dDCT(block, dct(8))`, and
    divide the nine sums by their total. If that total is below 1e-6, all nine features are 0.
    The bands are squares of side s = 1, then 2, then 4. For each s come first rows 0:s with
    columns s:2s, then rows s:2s with columns 0:s, then rows s:2s with columns s:2s.

    >>> block = 90 * DCT[0] + 3 * DCT[1] - DCT[2]  # the coefficients (0, 0), (0, 1) and (1, 0)
    >>> band_features(np.array([block])).round(4).tolist()
    [[0.75, 0.25, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]]
    """
    ### BEGIN SOLUTION
    size = np.abs(dDCT(vectors.reshape(-1, 8, 8), dct(8))) ** power
    bands = [
        size[:, top : top + s, left : left + s].sum(axis=(1, 2))
        for s in (1, 2, 4)
        for top, left in [(0, s), (s, 0), (s, s)]
    ]
    sums = np.column_stack(bands)
    total = sums.sum(axis=1, keepdims=True)
    features: Array = sums / np.where(total < 1e-6, np.inf, total)
    return features
    ### END SOLUTION


def k_medians(features: Array, centres: Array) -> tuple[Array, Array]:
    """Return (labels, centres): where Lloyd's rounds with the city-block distance come to rest.

    `features` is (count, n) and the starting `centres` are (K, n), both of floats. A round labels
    each row with its nearest centre (a tie may go either way), then moves each centre to the
    median of its rows, column by column, as `np.median` defines it. A centre with no rows stays.
    Stop when a round changes no label, or after MOST_ROUNDS. `labels` is flat and holds integers.

    >>> labels, centres = k_medians(np.array([[0.0], [1], [2], [7], [9]]), np.array([[0.0], [1]]))
    >>> labels.tolist(), centres.tolist()
    ([0, 0, 0, 1, 1], [[1.0], [8.0]])
    """
    ### BEGIN SOLUTION
    centres, labels = centres.copy(), np.full(len(features), -1)
    for _ in range(MOST_ROUNDS):
        before, labels = labels, cdist(features, centres, "cityblock").argmin(axis=1)
        if np.array_equal(labels, before):
            break
        for k in np.flatnonzero(np.bincount(labels)):
            ranked = np.sort(features.compress(labels == k, axis=0), axis=0)
            middle = len(ranked) // 2
            centres[k] = (ranked[middle] + ranked[-1 - middle]) / 2  # np.median, 3 times as fast
    return labels, centres
    ### END SOLUTION


def class_klts(vectors: Vectors, labels: Array, K: int) -> Bank:
    """Return the KLT of each of K classes of blocks, as an array of shape (K, 64, 64).

    `labels` gives each row of `vectors` a class from 0 to K - 1. A class's KLT is the `B` of
    `mean, V = covariance(its rows)` and `variances, B = klt_basis(V)`. Signs are free, except that
    the entries of row 0 must not add up to less than 0. If they do, negate that row.
    A class with fewer than two blocks has no spread to learn from, and gets the matrix `DCT`.

    >>> klts = class_klts(np.array([[-5.0] * 64, [9.0] * 64, [0.0] * 64]), np.array([0, 0, 1]), 2)
    >>> klts[0, 0, :3].round(4).tolist(), np.allclose(klts[1], DCT)
    ([0.125, 0.125, 0.125], True)
    """
    ### BEGIN SOLUTION
    klts = np.empty((K, 64, 64))
    for k in range(K):
        members = vectors[labels == k]
        klts[k] = klt_basis(covariance(members)[1])[1] if len(members) >= 2 else DCT
        klts[k, 0] *= np.copysign(1, klts[k, 0].sum())
    return klts
    ### END SOLUTION


def reassign(vectors: Vectors, bank: Bank, kept: int) -> tuple[Array, Array]:
    """Return (labels, errors): each vector's best transform, and its squared error with that one.

    `vectors` is (count, n) and `bank` is (transforms, n, n), both of floats, and every transform is
    orthonormal. A vector is rebuilt from its first `kept` coefficients, 0 <= kept <= n, with no
    mean removed and nothing rounded. Its error is the sum of the squared differences, not their
    mean. Both results are flat, and `labels` holds integers. A tie may go either way.

    >>> bank = np.array([[[1, 0], [0, 1]], [[0.8, 0.6], [-0.6, 0.8]]])
    >>> labels, errors = reassign(np.array([[8.0, 6], [7, -1]]), bank, kept=1)
    >>> labels.tolist(), errors.round(4).tolist()
    ([1, 0], [0.0, 1.0])
    """
    ### BEGIN SOLUTION
    errors = np.array([np.sum((vectors @ T[kept:].T) ** 2, axis=1) for T in bank])
    return errors.argmin(axis=0), errors.min(axis=0)
    ### END SOLUTION


def preselect(vectors: Vectors, percent: int) -> Array:
    """Return the indices of the blocks that the DCT serves worst, in rising order of index.

    Worst means the largest error, as in `reassign`, from the first KEPT coefficients of `DCT`.
    Take `percent` per cent of the blocks, rounded up; `percent` is a whole number from 1 to 100.
    Multiply before you divide, or round-off may add a block. A tie may go either way. The result
    is a flat array of integers.

    >>> preselect(np.array([9 * DCT[40], 50 * DCT[3], 20 * DCT[63]]), 50).tolist()
    [0, 2]
    """
    ### BEGIN SOLUTION
    _, errors = reassign(vectors, DCT[None], KEPT)
    count = ceil_div(percent * len(vectors), 100)
    return np.sort(np.argsort(errors, kind="stable")[-count:])
    ### END SOLUTION


def select_transform(
    vectors: Vectors, bank: Bank, steps: Array, toward_zero: bool = False
) -> tuple[Array, Array]:
    """Quantise each vector with every transform. Return (labels, ids) of the least squared error.

    `vectors` and `bank` are as in `reassign`, but a matrix Q need not be orthonormal: the given
    `exact_coefficients(vectors, 0, Q)` finds its coefficients. Row k of `steps` has the n steps
    for `bank[k]`. An index is a coefficient divided by its step, rounded to the nearest (a half may
    go either way) or else `toward_zero`, and then held within -LARGEST to LARGEST. The error is
    between the vector and `(indices * steps[k]) @ Q`, unrounded. A tie may go either way.
    `labels` is flat, and `ids` has the shape of `vectors`. Both hold integers.

    >>> bank = np.array([[[1, 0], [0, 1]], [[0.8, 0.6], [-0.6, 0.8]]])
    >>> found = select_transform(np.array([[8.0, 6], [7, -1]]), bank, np.array([[4, 8], [5, 8]]))
    >>> [part.tolist() for part in found]
    [[1, 0], [[2, 0], [2, 0]]]
    """
    ### BEGIN SOLUTION
    labels, ids = np.zeros(len(vectors), dtype=int), np.zeros(vectors.shape, dtype=int)
    least = np.full(len(vectors), np.inf)
    whole = np.trunc if toward_zero else np.round
    for k, Q in enumerate(bank):
        indices = whole(exact_coefficients(vectors, 0, Q) / steps[k]).clip(-LARGEST, LARGEST)
        errors = np.sum((vectors - (indices * steps[k]) @ Q) ** 2, axis=1)
        better = errors < least
        labels[better], ids[better], least[better] = k, indices[better], errors[better]
    return labels, ids
    ### END SOLUTION


def block_vectors(image: Array) -> Vectors:
    """Return the blocks of `to_blocks`, each read row after row, less 128 as in JPEG."""
    if image.ndim != 2 or not image.size or image.dtype != np.uint8:
        raise ValueError(f"the image must be grey uint8, not {image.dtype} of shape {image.shape}")
    return to_blocks(image, 8).reshape(-1, 64) - 128.0


def starting_centres(features: Array, K: int, starts: int) -> Iterator[Array]:
    """Yield K rows of `features`, drawn anew for each start, and the same on every run."""
    rng = np.random.default_rng(0)
    for _ in range(starts if K > 1 else 1):
        yield features[rng.choice(len(features), K, replace=len(features) < K)]


def classify(features: Array, K: int, starts: int = STARTS) -> Array:
    """Return the labels from that start of `k_medians` which ends with the least total distance."""
    ends = (k_medians(features, centres) for centres in starting_centres(features, K, starts))
    labels, _ = min(ends, key=lambda end: np.abs(features - np.asarray(end[1])[end[0]]).sum())
    return np.asarray(labels)


def check_settings(quality: int, K: int) -> None:
    """Refuse settings that describe no coder of the thesis."""
    if quality not in range(1, 101) or K not in range(1, 8):
        raise ValueError(f"the quality runs from 1 to 100 and K from 1 to 7, not {quality} and {K}")


def stored_bank(tables: Array) -> Bank:
    """Return the transforms that a decoder has: the DCT, then the KLTs that `tables` stand for."""
    return np.concatenate([DCT[None], np.asarray(tables) / SCALE])


def step_tables(quality: int, K: int) -> Array:
    """Return 64 steps for each transform: JPEG's for the DCT, and the same sorted for each KLT."""
    steps = quality_table(LUMINANCE_STEPS, quality).ravel()[zigzagIdx(8, 8)]
    return np.array([steps] + [np.sort(steps)] * K)


def pack_labels(labels: Array, K: int) -> bytes:
    """Write each label in the fewest bits that hold 0 to K."""
    return np.packbits(to_bits(labels, int(K).bit_length())).tobytes()


def unpack_labels(code: bytes, count: int, K: int) -> tuple[Array, bytes]:
    """Undo `pack_labels` at the start of a code. Return the labels, and the rest of the code."""
    b = K.bit_length()
    end = ceil_div(count * b, 8)
    if len(code) < end:
        raise ValueError("the code ends within its labels")
    labels = from_bits(np.unpackbits(np.frombuffer(code[:end], np.uint8), count=count * b), b)
    if labels.max() > K:
        raise ValueError("a block's label names no transform")
    return labels, code[end:]


def pack_multi_klt(quality: int, tables: Array, labels: Array, ids: Array) -> bytes:
    """Return the code: K, the quality, a 0, the tables, the labels, and the indices as in JPEG."""
    tables, labels, ids = np.asarray(tables), np.asarray(labels), np.asarray(ids)
    K = len(tables)
    if tables.shape[1:] != (64, 64) or np.any(tables != tables.astype(np.int8)):
        raise ValueError("tables needs the shape (K, 64, 64), and whole numbers that fit in int8")
    if ids.shape != (len(labels), 64) or not 0 <= labels.min() <= labels.max() <= K:
        raise ValueError("each block needs a label from 0 to K, and 64 indices")
    head = bytes([K, quality, 0]) + tables.astype(np.int8).tobytes()
    return head + pack_labels(labels, K) + encode_blocks(ids.astype(int))


def unpack_multi_klt(code: bytes, imageShape: Shape) -> tuple[int, Array, Array, Array]:
    """Undo `pack_multi_klt`: return (quality, tables, labels, ids)."""
    if len(code) < 3 or code[2]:
        raise ValueError("the code is not the plain coder's: only the reference reads its variants")
    K, quality = code[:2]
    check_settings(quality, K)
    end, count = 3 + K * 64 * 64, count_blocks(imageShape, 8)
    labels, scan = unpack_labels(code[end:], count, K)
    tables = np.frombuffer(code[3:end], np.int8).reshape(K, 64, 64)
    return quality, tables, labels, decode_blocks(scan, count)


def multi_klt_encode(image: Array, quality: int, K: int) -> bytes:
    """Return the code, made by `pack_multi_klt`, of a 2-D uint8 image of any size, with K KLTs.

    Of the `block_vectors`, preselect SHARES[K - 1] per cent. Put those into K classes with
    `classify`, by their band features of power 1, and find each class's KLT. The code holds:
    - tables: SCALE times the K KLTs, rounded to the nearest;
    - labels and ids: the choice of every block, preselected or not, among the transforms that the
      decoder will have, `stored_bank(tables)`, with `step_tables(quality, K)` and plain rounding.

    >>> code = multi_klt_encode(np.full((3, 9), 200, np.uint8), 50, 2)
    >>> quality, tables, labels, ids = unpack_multi_klt(code, (3, 9))
    >>> tables.shape, labels.tolist(), ids[:, :2].tolist()
    ((2, 64, 64), [0, 0], [[36, 0], [36, 0]])
    """
    check_settings(quality, K)
    ### BEGIN SOLUTION
    vectors = block_vectors(image)
    hard = vectors[preselect(vectors, SHARES[K - 1])]
    classes = classify(band_features(hard), K)
    tables = np.round(SCALE * class_klts(hard, classes, K))
    labels, ids = select_transform(vectors, stored_bank(tables), step_tables(quality, K))
    return pack_multi_klt(quality, tables, labels, ids)
    ### END SOLUTION


def dequantise(labels: Array, ids: Array, bank: Bank, steps: Array) -> Vectors:
    """Return the vectors that the results of `select_transform` stand for, unrounded."""
    vectors = np.empty(ids.shape)
    for k, Q in enumerate(bank):
        vectors[labels == k] = (ids[labels == k] * steps[k]) @ Q
    return vectors


def multi_klt_decode(code: bytes, imageShape: Shape) -> Array:
    """Return the uint8 image, of shape `imageShape`, for a code from any `multi_klt_encode`.

    `unpack_multi_klt` reads the code, `dequantise` gives back the `block_vectors`, and
    `from_blocks(blocks, imageShape)` joins a stack of 8 x 8 blocks. Round each pixel to the nearest
    (a half may go either way), and hold it within 0 to 255.

    >>> code = pack_multi_klt(100, [SCALE * np.eye(64)], [1], [np.arange(64)])
    >>> multi_klt_decode(code, (2, 3)).tolist()
    [[128, 129, 130], [136, 137, 138]]
    """
    ### BEGIN SOLUTION
    quality, tables, labels, ids = unpack_multi_klt(code, imageShape)
    vectors = dequantise(labels, ids, stored_bank(tables), step_tables(quality, len(tables)))
    pixels = np.clip(np.round(vectors + 128), 0, 255).astype(np.uint8)
    return from_blocks(pixels.reshape(-1, 8, 8), imageShape)
    ### END SOLUTION


def gain_at_equal_rate(curve: Array, anchor: Array) -> Array:
    """Return, for each point of `curve`, by how many dB it lies above the curve `anchor`.

    Each is an array of floats with a row (rate, PSNR) for each point, in any order. Rates are
    above 0, and the anchor has at least two, all different. Between two of its points, its PSNR is
    a straight line in the logarithm of the rate. At a rate below its lowest or above its highest
    nothing is known, and the gain is NaN. The result is flat, in the order of `curve`.

    >>> anchor = np.array([[4.0, 42], [1, 30]])
    >>> gain_at_equal_rate(np.array([[2.0, 37], [5, 50]]), anchor).round(4).tolist()
    [1.0, nan]
    """
    ### BEGIN SOLUTION
    rates, psnrs = anchor[np.argsort(anchor[:, 0])].T
    level = np.interp(np.log(curve[:, 0]), np.log(rates), psnrs, left=np.nan, right=np.nan)
    gain: Array = curve[:, 1] - level
    return gain
    ### END SOLUTION
