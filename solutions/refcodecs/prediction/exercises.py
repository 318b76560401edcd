"""Predictive coding: guess each pixel from those before it, and code only the error.

The neighbours of the pixel x have the letters that the standards give them:

    c b
    a x

The steps on single numbers take wide, signed integers: read a pixel with `pixel_at`.
"""

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.grids import ceil_div
from refcodecs.common.types import Array
from refcodecs.pcm import from_bits, to_bits

Bits = Array  # flat uint8, with one bit in each element

MED = 8  # the selector after lossless JPEG's seven
GROUP = 32  # the errors that share one Rice parameter in the codec
K_BITS = 3  # the size of that parameter


@inlined
def predict(a: int, b: int, c: int, selector: int) -> int:
    """Return the guess of lossless JPEG's predictor number `selector`, from 1 to 7.

    `a`, `b` and `c` are the pixels to the left, above, and above left, as Python integers. The
    lesson has the table. A half rounds down, also below zero. Do not clip the result.

    >>> [predict(100, 105, 110, selector) for selector in range(1, 8)]
    [100, 105, 110, 95, 97, 100, 102]
    """
    ### BEGIN SOLUTION
    guesses = (a, b, c, a + b - c, a + ((b - c) >> 1), b + ((a - c) >> 1), (a + b) >> 1)
    return guesses[selector - 1]
    ### END SOLUTION


@inlined
def med(a: int, b: int, c: int) -> int:
    """Return the guess of the median edge detector. The arguments are as in `predict`.

    >>> med(10, 200, 10), med(10, 200, 220), med(100, 105, 102)
    (200, 10, 103)
    """
    ### BEGIN SOLUTION
    return max(min(a, b), min(a + b - c, max(a, b)))
    ### END SOLUTION


@inlined
def pixel_at(image: Array, y: int, x: int) -> int:
    """Return a pixel as an integer whose sums and differences cannot wrap round."""
    return int(image[y, x]) + 0  # in compiled code `int` keeps a uint8 as it is, and the sum widens


@inlined
def predict_at(image: Array, y: int, x: int, selector: int, first: int) -> int:
    """Guess image[y, x] from earlier pixels, with a `selector` from 1 to 7, or MED.

    As in T.81, H.1.2.1, the very first guess is `first`, the rest of the top row is guessed from
    the left, and the left column from above.
    """
    if y == 0:
        return pixel_at(image, y, x - 1) if x else first
    if x == 0:
        return pixel_at(image, y - 1, x)
    a, b, c = pixel_at(image, y, x - 1), pixel_at(image, y - 1, x), pixel_at(image, y - 1, x - 1)
    return med(a, b, c) if selector == MED else predict(a, b, c, selector)


@inlined
def quantise_error(e: int, near: int) -> int:
    """Return the integer q for which q * (2 * near + 1) is within `near` of the error `e`."""
    return (e + near) // (2 * near + 1) if near else e


@compiled
def dpcm_encode(image: Array, selector: int, near: int) -> Array:
    """Return the quantised prediction error q of each pixel, as a 2-D array of signed integers.

    `image` is a 2-D uint8 array. Guess with `predict_at`, where `first` is 128, from the pixels
    that the decoder will have: each is its guess plus q * (2 * near + 1), clipped to 0..255.
    Choose q with `quantise_error`. `near` runs from 0, which is lossless, to 127.

    >>> dpcm_encode(np.uint8([[128, 130, 132, 134]]), 1, 2).tolist()  # decodes as 128 128 133 133
    [[0, 0, 1, 0]]
    """
    ### BEGIN SOLUTION
    rows, columns = image.shape
    q = np.zeros((rows, columns), dtype=np.int16)
    decoded = np.zeros((rows, columns), dtype=np.uint8)
    for y in range(rows):
        for x in range(columns):
            p = predict_at(decoded, y, x, selector, 128)
            q[y, x] = quantise_error(int(image[y, x]) - p, near)
            decoded[y, x] = min(max(p + int(q[y, x]) * (2 * near + 1), 0), 255)
    return q
    ### END SOLUTION


@compiled
def dpcm_decode(q: Array, selector: int, near: int) -> Array:
    """Undo `dpcm_encode`: return the 2-D uint8 image for a 2-D array of quantised errors.

    >>> dpcm_decode(np.array([[0, 0, 1, 0]]), 1, 2).tolist()
    [[128, 128, 133, 133]]
    """
    ### BEGIN SOLUTION
    rows, columns = q.shape
    decoded = np.zeros((rows, columns), dtype=np.uint8)
    for y in range(rows):
        for x in range(columns):
            p = predict_at(decoded, y, x, selector, 128)
            decoded[y, x] = min(max(p + int(q[y, x]) * (2 * near + 1), 0), 255)
    return decoded
    ### END SOLUTION


@inlined
def fold(e: int) -> int:
    """Return the place, from 0, of the Python integer `e` in the list 0, -1, 1, -2, 2, ...

    >>> [fold(e) for e in (0, -1, 1, -2, 2)]
    [0, 1, 2, 3, 4]
    """
    ### BEGIN SOLUTION
    return 2 * e if e >= 0 else -2 * e - 1
    ### END SOLUTION


@inlined
def unfold(m: int) -> int:
    """Undo `fold`."""
    return -((m + 1) >> 1) if m & 1 else m >> 1


@inlined
def rice_codeword(m: int, k: int) -> tuple[int, int]:
    """Return the Rice codeword of m >= 0 as (its value, its length in bits)."""
    return (1 << k) | (m & ((1 << k) - 1)), (m >> k) + 1 + k


@compiled
def rice_encode(values: Array, k: Array) -> Bits:
    """Return the Rice codewords of `values`, joined in a flat uint8 array of one bit an element.

    `values` and `k` are flat integer arrays of one length, perhaps 0, and nothing is negative.
    The codeword of m = values[i] is m >> k[i] zeros, a one, and then the low k[i] bits of m,
    the most significant first.

    >>> rice_encode(np.array([9, 0]), np.array([2, 1])).tolist()  # 00 1 01, then 1 0
    [0, 0, 1, 0, 1, 1, 0]
    """
    ### BEGIN SOLUTION
    bits = np.zeros(int(np.sum((values >> k) + 1 + k)), dtype=np.uint8)
    at = 0
    for i in range(len(values)):
        m, low = int(values[i]), int(k[i])
        at += m >> low
        bits[at] = 1
        for j in range(low):
            bits[at + low - j] = (m >> j) & 1
        at += 1 + low
    return bits
    ### END SOLUTION


@compiled
def rice_decode(bits: Bits, k: Array) -> Array:
    """Undo `rice_encode`: return a flat integer array with one value for each element of `k`.

    Whatever follows those codewords in `bits` is ignored. Raise ValueError if the bits run out.

    >>> rice_decode(np.uint8([0, 0, 1, 0, 1, 1, 0, 1]), np.array([2, 1])).tolist()
    [9, 0]
    """
    ### BEGIN SOLUTION
    values = np.zeros(len(k), dtype=np.int64)
    at = 0
    for i in range(len(k)):
        m, low = 0, int(k[i])
        while at < len(bits) and bits[at] == 0:
            m, at = m + 1, at + 1
        if at + 1 + low > len(bits):
            raise ValueError("the bits run out")
        for j in range(low):
            m = 2 * m + int(bits[at + 1 + j])
        values[i] = m
        at += 1 + low
    return values
    ### END SOLUTION


@compiled
def fold_all(errors: Array) -> Array:
    """Return `fold` of each element of a 2-D array, row after row, as a flat array."""
    return np.array([fold(int(e)) for e in errors.ravel()], dtype=np.int64)


def prediction_encode(image: Array, selector: int, near: int) -> bytes:
    """Return the code of a 2-D uint8 image. The arguments are as in `dpcm_encode`.

    Fold the quantised errors with the given `fold_all`, and cut them into groups of GROUP; the last
    may be shorter. Give each group a k from 0 to 7 that makes its codewords the shortest in all.
    The code is each group's k in K_BITS bits, and then all the codewords. Bytes fill from the most
    significant bit, and zeros fill up the last one, as in `np.packbits`. `to_bits` is given.

    >>> prediction_encode(np.uint8([[128, 128, 127]]), 1, 0).hex()  # k = 000, then 1, 1, 01
    '1a'
    """
    ### BEGIN SOLUTION
    m = fold_all(dpcm_encode(image, selector, near))
    starts = np.arange(0, len(m), GROUP)
    lengths = [np.add.reduceat((m >> k) + 1 + k, starts) for k in range(2**K_BITS)]
    best = np.argmin(lengths, axis=0)
    codewords = rice_encode(m, np.repeat(best, GROUP)[: len(m)])
    return np.packbits(np.concatenate([to_bits(best, K_BITS), codewords])).tobytes()
    ### END SOLUTION


@compiled
def unfold_all(values: Array) -> Array:
    """Return `unfold` of each element of a flat array."""
    return np.array([unfold(int(m)) for m in values], dtype=np.int64)


def read_parameters(code: bytes, count: int) -> tuple[Array, Bits]:
    """Split the code of `count` pixels: return the k of each pixel, and the codewords' bits."""
    bits = np.unpackbits(np.frombuffer(code, dtype=np.uint8))
    start = K_BITS * ceil_div(count, GROUP)
    if len(bits) < start + count:
        raise ValueError("the code is too short for that many pixels")
    return np.repeat(from_bits(bits[:start], K_BITS), GROUP)[:count], bits[start:]


def prediction_decode(code: bytes, shape: tuple[int, int], selector: int, near: int) -> Array:
    """Undo `prediction_encode`, yours or anyone's: return the uint8 image of this `shape`.

    `read_parameters` and `unfold_all` are given.

    >>> prediction_decode(bytes([0x1A]), (1, 3), 1, 0).tolist()
    [[128, 128, 127]]
    """
    ### BEGIN SOLUTION
    k, bits = read_parameters(code, shape[0] * shape[1])
    q = unfold_all(rice_decode(bits, k)).reshape(shape)
    return dpcm_decode(q, selector, near)
    ### END SOLUTION
