"""A second solution to the lab jpegls, model-written without sight of the reference."""

import struct

import numpy as np

from refcodecs.prediction import fold, med, quantise_error, rice_codeword

J = (0,) * 4 + (1,) * 4 + (2,) * 4 + (3,) * 4 + (4, 4, 5, 5, 6, 6, 7, 7) + tuple(range(8, 16))
REGULAR = 365


# Given in the lab.


def clip(x, MAXVAL):
    return min(max(x, 0), MAXVAL)


def leans_negative(stats, k, near):
    _, B, _, N = stats
    return (near == 0) & (k == 0) & (2 * B <= -N)


def coding_for(MAXVAL, near, RESET=64):
    RANGE = (MAXVAL + 2 * near) // (2 * near + 1) + 1
    bpp = max(2, MAXVAL.bit_length())
    return near, MAXVAL, RANGE, (RANGE - 1).bit_length(), 2 * (bpp + max(8, bpp)), RESET


def thresholds_for(MAXVAL, near, preset=(0, 0, 0)):
    T = [near + 1]
    for given, basic, least, slope in zip(preset, (3, 7, 21), (2, 3, 4), (3, 5, 7), strict=True):
        if MAXVAL >= 128:
            default = (min(MAXVAL, 4095) + 128) // 256 * (basic - least) + least + slope * near
        else:
            default = max(least, basic // (256 // (MAXVAL + 1)) + slope * near)
        T.append(given or (default if T[-1] <= default <= MAXVAL else T[-1]))
    return T[1], T[2], T[3]


def first_stats(coding):
    RANGE = coding[2]
    return max(2, (RANGE + 32) // 64), 0, 0, 1


def interruption_model(a, b, Q, stats):
    (A, negatives, _, N), alike = stats, Q - REGULAR
    k = golomb_parameter(A + alike * (N >> 1), N)
    order = -1 if k == 0 and 2 * negatives < N else 1
    return a if alike else b, -1 if a > b and not alike else 1, k, order


def update_interruption(stats, Q, e, m, RESET):
    (A, negatives, _, N), alike = stats, Q - REGULAR
    A, negatives = A + ((m + 1 - alike) >> 1), negatives + (e < 0)
    if N == RESET:
        A, negatives, N = A >> 1, negatives >> 1, N >> 1
    return A, negatives, 0, N + 1


def code_interruption(x, a, b, Q, index, stats, coding):
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    p, sign, k, order = interruption_model(a, b, Q, stats)
    q = quantise_error(sign * (x - p), near)
    e = reduce_error(q, RANGE)
    m = fold(order * e) - (Q - REGULAR)  # where the guess is the run's value, e cannot be 0
    word = limited_codeword(m, k, LIMIT - J[index] - 1, qbpp)
    decoded = clip(p + sign * q * (2 * near + 1), MAXVAL)
    return word, decoded, update_interruption(stats, Q, e, m, RESET)


def write_bytes(out, pending):
    at, waiting, held = pending
    size = 7 if at and out[at - 1] == 0xFF else 8
    while held >= size:
        held -= size
        out[at] = byte = waiting >> held
        at, waiting, size = at + 1, waiting - (byte << held), 7 if byte == 0xFF else 8
    return at, waiting, held


def write_codewords(codewords, out, pending):
    at, waiting, held = pending
    for i in range(len(codewords)):
        value, length = int(codewords[i, 0]), int(codewords[i, 1])
        while held + length > 62:  # make room in the int64
            if held < 8:  # so long a codeword starts with many zeros
                waiting, held, length = waiting << 16, held + 16, length - 16
            at, waiting, held = write_bytes(out, (at, waiting, held))
        waiting, held = waiting << length | value, held + length
    return write_bytes(out, (at, waiting, held))


def finished(out, pending):
    at, waiting, held = pending
    size = 7 if at and out[at - 1] == 0xFF else 8
    return out[:at].tobytes() + bytes([waiting << (size - held)] if held or size == 7 else [])


def grey_file(codewords, shape, near):
    out = np.empty(10 * len(codewords) + 10, dtype=np.uint8)
    pending = write_codewords(np.array(codewords, dtype=np.int64), out, (0, 0, 0))
    frame = b"\xff\xf7" + struct.pack(">HBHHB3B", 11, 8, *shape, 1, 1, 0x11, 0)
    scan = b"\xff\xda" + struct.pack(">HB2B3B", 8, 1, 1, 0, near, 0, 0)
    return b"\xff\xd8" + frame + scan + finished(out, pending) + b"\xff\xd9"


# The answers.


def quantise_gradient(D, near, T):
    size = sum(abs(D) >= threshold for threshold in (near + 1, *T))
    return size if D > 0 else -size


def context_of(Q1, Q2, Q3):
    sign = -1 if (Q1, Q2, Q3) < (0, 0, 0) else 1
    return sign * (81 * Q1 + 9 * Q2 + Q3), sign


def reduce_error(e, RANGE):
    return min([e - RANGE, e, e + RANGE], key=abs)


def golomb_parameter(A, N):
    k = 0
    while N * 2**k < A:
        k += 1
    return k


def limited_codeword(m, k, limit, qbpp):
    if m >> k < limit - qbpp - 1:
        return rice_codeword(m, k)
    return 2**qbpp + m - 1, limit


def update_context(stats, e, near, RESET):
    A, B, C, N = stats
    A += abs(e)
    B += e * (2 * near + 1)
    if N == RESET:
        A, B, N = A // 2, B // 2, N // 2
    N += 1
    if B <= -N:
        C -= 1
        B += N
    elif B > 0:
        C += 1
        B -= N
    return A, max(1 - N, min(B, 0)), max(-128, min(C, 127)), N


def code_regular(x, guess, sign, stats, coding):
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    A, _, C, N = stats
    p = clip(guess + sign * C, MAXVAL)
    q = quantise_error(sign * (x - p), near)
    decoded = clip(p + sign * q * (2 * near + 1), MAXVAL)
    e = reduce_error(q, RANGE)
    k = golomb_parameter(A, N)
    m = fold(-1 - e) if leans_negative(stats, k, near) else fold(e)
    return limited_codeword(m, k, LIMIT, qbpp), decoded, update_context(stats, e, near, RESET)


def code_run(length, index, interrupted):
    text = ""
    while length >= 2 ** J[index]:
        text += "1"
        length -= 2 ** J[index]
        index = min(index + 1, 31)
    if interrupted:
        text += format(length, "b").zfill(J[index] + 1)
    elif length:
        text += "1"
    return (int(text, 2), len(text)), index


def jpegls_encode(image, near):
    coding, T = coding_for(255, near), thresholds_for(255, near)
    stats, index, words = [first_stats(coding)] * 367, 0, []
    rows, columns = image.shape
    out = np.zeros((rows, columns), dtype=int)

    def at(y, x):
        if y < 0:
            return 0
        if x < 0:
            return at(y - 1, 0)
        return int(out[y, min(x, columns - 1)])

    for y, row in enumerate(image.tolist()):
        x = 0
        while x < columns:
            a, b, c, d = at(y, x - 1), at(y - 1, x), at(y - 1, x - 1), at(y - 1, x + 1)
            Q, sign = context_of(*[quantise_gradient(D, near, T) for D in (d - b, b - c, c - a)])
            if Q != 0:
                word, out[y, x], stats[Q] = code_regular(
                    row[x], med(a, b, c), sign, stats[Q], coding
                )
                words.append(word)
                x += 1
                continue
            start = x
            while x < columns and abs(row[x] - a) <= near:
                out[y, x] = a
                x += 1
            word, index = code_run(x - start, index, x < columns)
            words.append(word)
            if x < columns:
                b = at(y - 1, x)
                Q = 366 if abs(a - b) <= near else 365
                word, out[y, x], stats[Q] = code_interruption(
                    row[x], a, b, Q, index, stats[Q], coding
                )
                words.append(word)
                index = max(index - 1, 0)
                x += 1
    return grey_file(words, image.shape, near), out
