"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.jpegls.exercises import (
    J,
    clip,
    code_interruption,
    code_regular,
    code_run,
    coding_for,
    context_of,
    first_stats,
    golomb_parameter,
    grey_file,
    leans_negative,
    limited_codeword,
    quantise_gradient,
    reduce_error,
    thresholds_for,
    update_context,
)
from refcodecs.prediction import fold, med, quantise_error, rice_codeword


@mistake("quantise_gradient", "equals a threshold")
def thresholds_belong_below(D, near, T):
    return int(np.sign(D)) * sum(abs(D) > t for t in (near, *T))


@mistake("context_of", "the sign is 1")
def sign_of_zero(Q1, Q2, Q3):
    Q = 81 * Q1 + 9 * Q2 + Q3
    return abs(Q), int(np.sign(Q))


@mistake("reduce_error", "odd RANGE")
def half_rounded_down(e, RANGE):
    return e % RANGE - RANGE * (e % RANGE >= RANGE // 2)


@mistake("golomb_parameter", "rounded down")
def divides_first(A, N):
    return max(A // N - 1, 0).bit_length()


@mistake("limited_codeword", "m - 1, not m")
def escape_holds_m(m, k, limit, qbpp):
    return rice_codeword(m, k) if m >> k < limit - qbpp - 1 else (2**qbpp + m, limit)


@mistake("update_context", "rounding down")
def halves_toward_zero(stats, e, near, RESET):
    A, B, C, N = stats[0] + abs(e), stats[1] + e * (2 * near + 1), *stats[2:]
    if N == RESET:
        A, B, N = int(A / 2), int(B / 2), int(N / 2)
    N += 1
    if B <= -N:
        B, C = max(B + N, 1 - N), max(C - 1, -128)
    elif B > 0:
        B, C = min(B - N, 0), min(C + 1, 127)
    return A, B, C, N


@mistake("update_context", "units of pixels")
def bias_in_steps(stats, e, near, RESET):
    A, B, C, N = stats[0] + abs(e), stats[1] + e, *stats[2:]
    if N == RESET:
        A, B, N = A // 2, B // 2, N // 2
    N += 1
    if B <= -N:
        B, C = max(B + N, 1 - N), max(C - 1, -128)
    elif B > 0:
        B, C = min(B - N, 0), min(C + 1, 127)
    return A, B, C, N


@mistake("code_regular", "multiplied by `sign` too")
def correction_without_sign(x, guess, sign, stats, coding):
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    p, k = clip(guess + stats[2], MAXVAL), golomb_parameter(stats[0], stats[3])
    q = quantise_error(sign * (x - p), near)
    e = reduce_error(q, RANGE)
    word = limited_codeword(fold(-1 - e if leans_negative(stats, k, near) else e), k, LIMIT, qbpp)
    return word, clip(p + sign * q * (2 * near + 1), MAXVAL), update_context(stats, e, near, RESET)


@mistake("code_regular", "from the old ones")
def learns_before_coding(x, guess, sign, stats, coding):
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    p = clip(guess + sign * stats[2], MAXVAL)
    q = quantise_error(sign * (x - p), near)
    e = reduce_error(q, RANGE)
    stats = update_context(stats, e, near, RESET)
    word = limited_codeword(fold(e), golomb_parameter(stats[0], stats[3]), LIMIT, qbpp)
    return word, clip(p + sign * q * (2 * near + 1), MAXVAL), stats


@mistake("code_run", "only if pixels are left")
def always_closes_the_row(length, index, interrupted):
    bits = ""
    while length >= 2 ** J[index]:
        bits, length, index = bits + "1", length - 2 ** J[index], min(index + 1, 31)
    bits += format(length, f"0{J[index] + 1}b") if interrupted else "1"
    return (int(bits, 2), len(bits)), index


@mistake("jpegls_encode", "In the last column")
def zeros_at_the_right(image, near):
    coding, T, end = coding_for(255, near), thresholds_for(255, near), image.shape[1] + 1
    stats, words, index = [first_stats(coding)] * 367, [], 0
    R = np.pad(image, [(1, 0), (1, 1)]).tolist()
    for y in range(1, len(R)):
        up, row, x = R[y - 1], R[y], 1
        row[0] = up[1]
        while x < end:
            a, (c, b, d), start = row[x - 1], up[x - 1 : x + 2], x
            Q, sign = context_of(*[quantise_gradient(D, near, T) for D in (d - b, b - c, c - a)])
            if Q:
                word, row[x], stats[Q] = code_regular(row[x], med(a, b, c), sign, stats[Q], coding)
            else:
                while x < end and abs(row[x] - a) <= near:
                    row[x], x = a, x + 1
                word, index = code_run(x - start, index, x < end)
                if x < end:
                    words.append(word)
                    b = up[x]
                    Q = 365 + (abs(a - b) <= near)
                    result = code_interruption(row[x], a, b, Q, index, stats[Q], coding)
                    word, row[x], stats[Q] = result
                    index = max(index - 1, 0)
            words.append(word)
            x += 1
    return grey_file(words, image.shape, near), np.array(R)[1:, 1:-1]


@mistake("jpegls_encode", "look it up afresh")
def stale_b(image, near):
    coding, T, end = coding_for(255, near), thresholds_for(255, near), image.shape[1] + 1
    stats, words, index = [first_stats(coding)] * 367, [], 0
    R = np.pad(image, [(1, 0), (1, 1)]).tolist()
    for y in range(1, len(R)):
        up, row, x = R[y - 1], R[y], 1
        row[0], up[end] = up[1], up[end - 1]
        while x < end:
            a, (c, b, d), start = row[x - 1], up[x - 1 : x + 2], x
            Q, sign = context_of(*[quantise_gradient(D, near, T) for D in (d - b, b - c, c - a)])
            if Q:
                word, row[x], stats[Q] = code_regular(row[x], med(a, b, c), sign, stats[Q], coding)
            else:
                while x < end and abs(row[x] - a) <= near:
                    row[x], x = a, x + 1
                word, index = code_run(x - start, index, x < end)
                if x < end:
                    words.append(word)
                    Q = 365 + (abs(a - b) <= near)
                    result = code_interruption(row[x], a, b, Q, index, stats[Q], coding)
                    word, row[x], stats[Q] = result
                    index = max(index - 1, 0)
            words.append(word)
            x += 1
    return grey_file(words, image.shape, near), np.array(R)[1:, 1:-1]


@mistake("jpegls_encode", "in runs too")
def run_keeps_the_true_pixels(image, near):
    coding, T, end = coding_for(255, near), thresholds_for(255, near), image.shape[1] + 1
    stats, words, index = [first_stats(coding)] * 367, [], 0
    R = np.pad(image, [(1, 0), (1, 1)]).tolist()
    for y in range(1, len(R)):
        up, row, x = R[y - 1], R[y], 1
        row[0], up[end] = up[1], up[end - 1]
        while x < end:
            a, (c, b, d), start = row[x - 1], up[x - 1 : x + 2], x
            Q, sign = context_of(*[quantise_gradient(D, near, T) for D in (d - b, b - c, c - a)])
            if Q:
                word, row[x], stats[Q] = code_regular(row[x], med(a, b, c), sign, stats[Q], coding)
            else:
                while x < end and abs(row[x] - a) <= near:
                    x += 1
                word, index = code_run(x - start, index, x < end)
                if x < end:
                    words.append(word)
                    b = up[x]
                    Q = 365 + (abs(a - b) <= near)
                    result = code_interruption(row[x], a, b, Q, index, stats[Q], coding)
                    word, row[x], stats[Q] = result
                    index = max(index - 1, 0)
            words.append(word)
            x += 1
    return grey_file(words, image.shape, near), np.array(R)[1:, 1:-1]


@mistake("jpegls_encode", "thresholds move up")
def lossless_thresholds(image, near):
    coding, T, end = coding_for(255, near), (3, 7, 21), image.shape[1] + 1
    stats, words, index = [first_stats(coding)] * 367, [], 0
    R = np.pad(image, [(1, 0), (1, 1)]).tolist()
    for y in range(1, len(R)):
        up, row, x = R[y - 1], R[y], 1
        row[0], up[end] = up[1], up[end - 1]
        while x < end:
            a, (c, b, d), start = row[x - 1], up[x - 1 : x + 2], x
            Q, sign = context_of(*[quantise_gradient(D, near, T) for D in (d - b, b - c, c - a)])
            if Q:
                word, row[x], stats[Q] = code_regular(row[x], med(a, b, c), sign, stats[Q], coding)
            else:
                while x < end and abs(row[x] - a) <= near:
                    row[x], x = a, x + 1
                word, index = code_run(x - start, index, x < end)
                if x < end:
                    words.append(word)
                    b = up[x]
                    Q = 365 + (abs(a - b) <= near)
                    result = code_interruption(row[x], a, b, Q, index, stats[Q], coding)
                    word, row[x], stats[Q] = result
                    index = max(index - 1, 0)
            words.append(word)
            x += 1
    return grey_file(words, image.shape, near), np.array(R)[1:, 1:-1]


@mistake("jpegls_encode", "equal or not")
def alike_only_if_equal(image, near):
    coding, T, end = coding_for(255, near), thresholds_for(255, near), image.shape[1] + 1
    stats, words, index = [first_stats(coding)] * 367, [], 0
    R = np.pad(image, [(1, 0), (1, 1)]).tolist()
    for y in range(1, len(R)):
        up, row, x = R[y - 1], R[y], 1
        row[0], up[end] = up[1], up[end - 1]
        while x < end:
            a, (c, b, d), start = row[x - 1], up[x - 1 : x + 2], x
            Q, sign = context_of(*[quantise_gradient(D, near, T) for D in (d - b, b - c, c - a)])
            if Q:
                word, row[x], stats[Q] = code_regular(row[x], med(a, b, c), sign, stats[Q], coding)
            else:
                while x < end and abs(row[x] - a) <= near:
                    row[x], x = a, x + 1
                word, index = code_run(x - start, index, x < end)
                if x < end:
                    words.append(word)
                    b = up[x]
                    Q = 365 + (a == b)
                    result = code_interruption(row[x], a, b, Q, index, stats[Q], coding)
                    word, row[x], stats[Q] = result
                    index = max(index - 1, 0)
            words.append(word)
            x += 1
    return grey_file(words, image.shape, near), np.array(R)[1:, 1:-1]


@mistake("reduce_error", "not reduced at all")
def no_reduction(e, RANGE):
    return e


@mistake("limited_codeword", "needs brackets")
def shifts_by_the_sum(m, k, limit, qbpp):
    return rice_codeword(m, k) if m >> k < limit - qbpp - 1 else (1 << qbpp + m - 1, limit)


@mistake("code_regular", "learns from e itself")
def learns_the_flipped_error(x, guess, sign, stats, coding):
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    p, k = clip(guess + sign * stats[2], MAXVAL), golomb_parameter(stats[0], stats[3])
    q = quantise_error(sign * (x - p), near)
    e = -1 - reduce_error(q, RANGE) if leans_negative(stats, k, near) else reduce_error(q, RANGE)
    word = limited_codeword(fold(e), k, LIMIT, qbpp)
    return word, clip(p + sign * q * (2 * near + 1), MAXVAL), update_context(stats, e, near, RESET)


_ZERO = "the region of 0 is 0 with either sign"
_BACK = "RANGE is taken off again, or need not have been added"

EQUIVALENT = {
    "quantise_gradient: return -region if D <= 0 else region": _ZERO,
    "quantise_gradient: return -region if D < 1 else region": _ZERO,
    "reduce_error: if e <= 0:": _BACK,
    "reduce_error: if e < 1:": _BACK,
    "reduce_error: if e < -1:": _BACK,
    "jpegls_encode: coding, T, columns = "
    "(coding_for(255, near), thresholds_for(256, near), image.shape[1])": "no default is 256",
    "jpegls_encode: stats, codewords, index = "
    "([first_stats(coding)] * (REGULAR + 3), [], 0)": "the further context is never used",
}
