"""The steps of JPEG-LS (T.87, Annex A), and an encoder for 8-bit grey that is made of them.

The steps take and return Python integers, and keep the standard's letters. Around the pixel x:

    c b d
    a x
"""

import struct
from itertools import pairwise

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.prediction import fold, med, quantise_error, rice_codeword

Codeword = tuple[int, int]  # (its value, its length in bits)
Stats = tuple[int, int, int, int]  # (A, B, C, N) of one context
Thresholds = tuple[int, int, int]  # (T1, T2, T3)
Coding = tuple[int, int, int, int, int, int]  # (near, MAXVAL, RANGE, qbpp, LIMIT, RESET)
Pending = tuple[int, int, int]  # (the bytes written, the bits that wait, how many those are)

J = (0,) * 4 + (1,) * 4 + (2,) * 4 + (3,) * 4 + (4, 4, 5, 5, 6, 6, 7, 7) + tuple(range(8, 16))
REGULAR = 365  # the contexts of the regular mode; two for interruptions come after them


@inlined
def quantise_gradient(D: int, near: int, T: Thresholds) -> int:
    """Return the region, from -4 to 4, of the gradient `D`. It has the sign of `D`.

    With T = (T1, T2, T3), its size is 0 if |D| <= near, else 1 if |D| < T1, else 2 if |D| < T2,
    else 3 if |D| < T3, and else 4. Always near < T1 <= T2 <= T3.

    >>> [quantise_gradient(D, 0, (3, 7, 21)) for D in (0, 2, 3, -7, 20, -21)]
    [0, 1, 2, -3, 3, -4]
    """
    ### BEGIN SOLUTION
    T1, T2, T3 = T
    region = 0
    for threshold in (near + 1, T1, T2, T3):
        region += abs(D) >= threshold
    return -region if D < 0 else region
    ### END SOLUTION


@inlined
def context_of(Q1: int, Q2: int, Q3: int) -> tuple[int, int]:
    """Return (Q, sign) for three regions, each from -4 to 4.

    `sign` is -1 if the first region that is not 0 is negative, and otherwise 1. Q, from 0 to 364,
    is 81 Q1 + 9 Q2 + Q3 once each region has been multiplied by `sign`.

    >>> context_of(0, 1, -2), context_of(0, -1, 2), context_of(0, 0, 0)
    ((7, 1), (7, -1), (0, 1))
    """
    ### BEGIN SOLUTION
    Q = 81 * Q1 + 9 * Q2 + Q3
    return abs(Q), -1 if Q < 0 else 1
    ### END SOLUTION


@inlined
def reduce_error(e: int, RANGE: int) -> int:
    """Return the integer nearest to 0 that equals `e` modulo RANGE; of two, the negative one.

    RANGE is at least 2, and may be odd. Always -RANGE < e < RANGE.

    >>> [reduce_error(e, 256) for e in (5, 127, 128, 250, -250)]
    [5, 127, -128, -6, 6]
    """
    ### BEGIN SOLUTION
    if e < 0:
        e += RANGE
    return e - RANGE if 2 * e >= RANGE else e
    ### END SOLUTION


@inlined
def golomb_parameter(A: int, N: int) -> int:
    """Return the least k >= 0 for which N * 2**k >= A. Always A >= 0 and N >= 1.

    >>> golomb_parameter(4, 1), golomb_parameter(41, 10), golomb_parameter(3, 50)
    (2, 3, 0)
    """
    ### BEGIN SOLUTION
    k = 0
    while N << k < A:
        k += 1
    return k
    ### END SOLUTION


@inlined
def limited_codeword(m: int, k: int, limit: int, qbpp: int) -> Codeword:
    """Return the codeword of m >= 0 as (its value, its length in bits), at most `limit` bits long.

    While m >> k is less than limit - qbpp - 1, it is the given `rice_codeword(m, k)`. From there on
    it is limit - qbpp - 1 zeros, a one, and then m - 1 in `qbpp` bits, which always fits.

    >>> limited_codeword(9, 2, 32, 8), limited_codeword(200, 2, 32, 8)  # 00101; 0...01 11000111
    ((5, 5), (455, 32))
    """
    ### BEGIN SOLUTION
    if m >> k < limit - qbpp - 1:
        return rice_codeword(m, k)
    return (1 << qbpp) + m - 1, limit
    ### END SOLUTION


@inlined
def update_context(stats: Stats, e: int, near: int, RESET: int) -> Stats:
    """Return a context's (A, B, C, N) after it has coded the reduced error `e`.

    1. Add |e| to A, and e * (2 * near + 1) to B.
    2. If N is RESET, halve A, B and N, rounding down. Then, in any case, add 1 to N.
    3. If B <= -N, take 1 from C and add N to B. If instead B > 0, add 1 to C and take N from B.
    4. Clip B to 1 - N ... 0, and C to -128 ... 127.

    >>> update_context((4, 0, 0, 1), 3, 0, 64), update_context((90, -10, 2, 64), -1, 0, 64)
    ((7, 0, 1, 2), (45, -6, 2, 33))
    """
    ### BEGIN SOLUTION
    A, B, C, N = stats
    A, B = A + abs(e), B + e * (2 * near + 1)
    if N == RESET:
        A, B, N = A >> 1, B >> 1, N >> 1
    N += 1
    step = 1 if B > 0 else -1 if B <= -N else 0
    return A, min(max(B - step * N, 1 - N), 0), min(max(C + step, -128), 127), N
    ### END SOLUTION


@inlined
def clip(x: int, MAXVAL: int) -> int:
    return min(max(x, 0), MAXVAL)


@inlined
def leans_negative(stats: Stats, k: int, near: int) -> bool:
    """Whether -1 should have the shortest codeword in this context, and not 0 (A.5.2)."""
    _, B, _, N = stats
    return (near == 0) & (k == 0) & (2 * B <= -N)


@inlined
def code_regular(
    x: int, guess: int, sign: int, stats: Stats, coding: Coding
) -> tuple[Codeword, int, Stats]:
    """Code the pixel `x`: return (its codeword, the decoder's x, its context's new statistics).

    `guess` is MED's, and `coding` is (near, MAXVAL, RANGE, qbpp, LIMIT, RESET). The lesson lists
    the steps. `quantise_error`, `fold`, `clip` and `leans_negative` are given.

    >>> code_regular(103, 100, 1, (4, 0, 0, 1), (0, 255, 256, 8, 32, 64))  # 01 10
    ((6, 4), 103, (7, 0, 1, 2))
    """
    ### BEGIN SOLUTION
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    A, _, C, N = stats
    p = clip(guess + sign * C, MAXVAL)
    q = quantise_error(sign * (x - p), near)
    decoded = clip(p + sign * q * (2 * near + 1), MAXVAL)
    e = reduce_error(q, RANGE)
    k = golomb_parameter(A, N)
    m = fold(-1 - e if leans_negative(stats, k, near) else e)
    return limited_codeword(m, k, LIMIT, qbpp), decoded, update_context(stats, e, near, RESET)
    ### END SOLUTION


@compiled
def code_run(length: int, index: int, interrupted: bool) -> tuple[Codeword, int]:
    """Return (all the bits for a run of `length` pixels as one codeword, the new `index` into J).

    While at least 2**J[index] pixels are left: write a 1, take those pixels off, and add 1 to
    `index` unless it is 31. Then, if the run is `interrupted`, write a 0 and what is left in
    J[index] bits. If it has reached the end of the row instead, write a 1 if anything is left.

    >>> code_run(7, 0, True), code_run(7, 0, False)  # 11111 0 1; 11111 1
    (((125, 7), 5), ((63, 6), 5))
    """
    ### BEGIN SOLUTION
    value = bits = 0
    while length >= 1 << J[index]:
        value, bits = 2 * value + 1, bits + 1
        length -= 1 << J[index]
        index = min(index + 1, 31)
    if interrupted:
        value, bits = (value << (1 + J[index])) + length, bits + 1 + J[index]
    elif length > 0:
        value, bits = 2 * value + 1, bits + 1
    return (value, bits), index
    ### END SOLUTION


def coding_for(MAXVAL: int, near: int, RESET: int = 64) -> Coding:
    """Work out what the steps need to know about samples from 0 to MAXVAL (A.2.1)."""
    RANGE = (MAXVAL + 2 * near) // (2 * near + 1) + 1
    bpp = max(2, MAXVAL.bit_length())
    return near, MAXVAL, RANGE, (RANGE - 1).bit_length(), 2 * (bpp + max(8, bpp)), RESET


def thresholds_for(MAXVAL: int, near: int, preset: Thresholds = (0, 0, 0)) -> Thresholds:
    """Return (T1, T2, T3): those of `preset`, and the default for each that is 0 (C.2.4.1.1)."""
    T = [near + 1]
    for given, basic, least, slope in zip(preset, (3, 7, 21), (2, 3, 4), (3, 5, 7), strict=True):
        if MAXVAL >= 128:
            default = (min(MAXVAL, 4095) + 128) // 256 * (basic - least) + least + slope * near
        else:
            default = max(least, basic // (256 // (MAXVAL + 1)) + slope * near)
        T.append(given or (default if T[-1] <= default <= MAXVAL else T[-1]))
    return T[1], T[2], T[3]


@compiled
def first_stats(coding: Coding) -> Stats:
    """Return the statistics with which every context starts."""
    RANGE = coding[2]
    return max(2, (RANGE + 32) // 64), 0, 0, 1


@compiled
def interruption_model(a: int, b: int, Q: int, stats: Stats) -> tuple[int, int, int, int]:
    """Return (the guess, the error's sign, k, -1 if 1 comes before -1 or else 1), as in A.7.2."""
    (A, negatives, _, N), alike = stats, Q - REGULAR
    k = golomb_parameter(A + alike * (N >> 1), N)
    order = -1 if k == 0 and 2 * negatives < N else 1
    return a if alike else b, -1 if a > b and not alike else 1, k, order


@compiled
def update_interruption(stats: Stats, Q: int, e: int, m: int, RESET: int) -> Stats:
    """An interruption's context has no bias: in the place of B it counts its negative errors."""
    (A, negatives, _, N), alike = stats, Q - REGULAR
    A, negatives = A + ((m + 1 - alike) >> 1), negatives + (e < 0)
    if N == RESET:
        A, negatives, N = A >> 1, negatives >> 1, N >> 1
    return A, negatives, 0, N + 1


@compiled
def code_interruption(
    x: int, a: int, b: int, Q: int, index: int, stats: Stats, coding: Coding
) -> tuple[Codeword, int, Stats]:
    """As `code_regular`, for the pixel that ends a run. `index` is what `code_run` returned.

    Q is REGULAR + 1 if `a` and `b` are alike, that is within `near`, and otherwise REGULAR.
    """
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    p, sign, k, order = interruption_model(a, b, Q, stats)
    q = quantise_error(sign * (x - p), near)
    e = reduce_error(q, RANGE)
    m = fold(order * e) - (Q - REGULAR)  # where the guess is the run's value, e cannot be 0
    word = limited_codeword(m, k, LIMIT - J[index] - 1, qbpp)
    decoded = clip(p + sign * q * (2 * near + 1), MAXVAL)
    return word, decoded, update_interruption(stats, Q, e, m, RESET)


@compiled
def write_bytes(out: Array, pending: Pending) -> Pending:
    """Write every whole byte. One after FF takes only 7 bits, so that it is not a marker (A.1)."""
    at, waiting, held = pending
    size = 7 if at and out[at - 1] == 0xFF else 8
    while held >= size:
        held -= size
        out[at] = byte = waiting >> held
        at, waiting, size = at + 1, waiting - (byte << held), 7 if byte == 0xFF else 8
    return at, waiting, held


@compiled
def write_codewords(codewords: Array, out: Array, pending: Pending) -> Pending:
    at, waiting, held = pending
    for i in range(len(codewords)):
        value, length = int(codewords[i, 0]), int(codewords[i, 1])
        while held + length > 62:  # make room in the int64
            if held < 8:  # so long a codeword starts with many zeros
                waiting, held, length = waiting << 16, held + 16, length - 16
            at, waiting, held = write_bytes(out, (at, waiting, held))
        waiting, held = waiting << length | value, held + length
    return write_bytes(out, (at, waiting, held))


def finished(out: Array, pending: Pending) -> bytes:
    """Return the bytes. Zeros fill up the last one, which must not be FF."""
    at, waiting, held = pending
    size = 7 if at and out[at - 1] == 0xFF else 8
    return out[:at].tobytes() + bytes([waiting << (size - held)] if held or size == 7 else [])


def grey_file(codewords: list[Codeword], shape: tuple[int, ...], near: int) -> bytes:
    """Return the JPEG-LS file of an 8-bit grey image: its headers, these bits, and its end."""
    out = np.empty(10 * len(codewords) + 10, dtype=np.uint8)
    pending = write_codewords(np.array(codewords, dtype=np.int64), out, (0, 0, 0))
    frame = b"\xff\xf7" + struct.pack(">HBHHB3B", 11, 8, *shape, 1, 1, 0x11, 0)
    scan = b"\xff\xda" + struct.pack(">HB2B3B", 8, 1, 1, 0, near, 0, 0)
    return b"\xff\xd8" + frame + scan + finished(out, pending) + b"\xff\xd9"


def jpegls_encode(image: Array, near: int) -> tuple[bytes, Array]:
    """Return (the JPEG-LS file of a 2-D uint8 image, the integer array that it decodes to).

    `near` runs from 0 to 127, and MAXVAL is 255. The lesson gives the loop and the borders.
    `coding_for`, `thresholds_for`, `first_stats`, `med`, `code_interruption` and `grey_file`
    are given.

    >>> file, decoded = jpegls_encode(np.uint8([[0, 0, 90, 74]]), 0)  # from T.87, H.3
    >>> file[25:-2].hex(" "), decoded.tolist()
    ('c0 00 00 6c 80 20', [[0, 0, 90, 74]])
    """
    ### BEGIN SOLUTION
    coding, T, columns = coding_for(255, near), thresholds_for(255, near), image.shape[1]
    stats, codewords, index = [first_stats(coding)] * (REGULAR + 2), [], 0
    framed = np.pad(image, [(1, 0), (1, 1)]).tolist()  # becomes the decoded image, pixel by pixel
    for above, row in pairwise(framed):
        row[0], above[-1], x = above[1], above[-2], 1
        while x <= columns:
            a, b, c, d = row[x - 1], above[x], above[x - 1], above[x + 1]
            Q, sign = context_of(*(quantise_gradient(D, near, T) for D in (d - b, b - c, c - a)))
            if Q:
                word, row[x], stats[Q] = code_regular(row[x], med(a, b, c), sign, stats[Q], coding)
            else:
                start = x
                while x <= columns and abs(row[x] - a) <= near:
                    row[x], x = a, x + 1
                word, index = code_run(x - start, index, x <= columns)
                if x <= columns:
                    codewords.append(word)
                    Q = REGULAR + (abs(a - above[x]) <= near)
                    ending = code_interruption(row[x], a, above[x], Q, index, stats[Q], coding)
                    word, row[x], stats[Q] = ending
                    index = max(index - 1, 0)
            codewords.append(word)
            x += 1
    return grey_file(codewords, image.shape, near), np.array(framed)[1:, 1:-1]
    ### END SOLUTION
