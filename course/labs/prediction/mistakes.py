"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.pcm import to_bits
from refcodecs.prediction import (
    dpcm_decode,
    dpcm_encode,
    fold_all,
    predict_at,
    quantise_error,
    read_parameters,
    rice_decode,
    rice_encode,
)


@mistake("predict", "also below 0")
def halves_toward_zero(a, b, c, selector):
    guesses = [a, b, c, a + b - c, a + int((b - c) / 2), b + int((a - c) / 2), int((a + b) / 2)]
    return guesses[selector - 1]


@mistake("predict", "needs brackets")
def shift_without_brackets(a, b, c, selector):
    return [a, b, c, a + b - c, a + (b - c) >> 1, b + (a - c) >> 1, a + b >> 1][selector - 1]


@mistake("med", "The third must be")
def median_of_the_neighbours(a, b, c):
    return sorted([a, b, c])[1]


@mistake("dpcm_encode", "loop is open")
def open_loop(image, selector, near):
    q = np.zeros(image.shape, dtype=int)
    for y, x in np.ndindex(image.shape):
        q[y, x] = quantise_error(int(image[y, x]) - predict_at(image, y, x, selector, 128), near)
    return q


@mistake("dpcm_encode", "Clip each decoded pixel")
def encoder_does_not_clip(image, selector, near):
    q, decoded = np.zeros((2, *image.shape), dtype=int)
    for y, x in np.ndindex(image.shape):
        p = predict_at(decoded, y, x, selector, 128)
        q[y, x] = quantise_error(int(image[y, x]) - p, near)
        decoded[y, x] = p + q[y, x] * (2 * near + 1)
    return q


@mistake("dpcm_encode", "convert each pixel with int()")
def subtracts_in_uint8(image, selector, near):
    q, decoded = np.zeros((2, *image.shape), dtype=int)
    for y, x in np.ndindex(image.shape):
        p = predict_at(decoded, y, x, selector, 128)
        q[y, x] = quantise_error(image[y, x] - p, near)
        decoded[y, x] = np.clip(p + q[y, x] * (2 * near + 1), 0, 255)
    return q


@mistake("dpcm_decode", "Clip each decoded pixel")
def clips_only_at_the_end(q, selector, near):
    decoded = np.zeros(q.shape, dtype=int)
    for y, x in np.ndindex(q.shape):
        decoded[y, x] = predict_at(decoded, y, x, selector, 128) + q[y, x] * (2 * near + 1)
    return decoded.clip(0, 255).astype(np.uint8)


@mistake("fold", "-1 comes before 1")
def positive_first(e):
    return 2 * e - 1 if e > 0 else -2 * e


@mistake("rice_encode", "With k = 0")
def formats_no_bits_as_one(values, k):
    words = ["0" * (m >> n) + f"1{m % 2**n:0{n}b}" for m, n in zip(values, k, strict=True)]
    return np.array(list("".join(words)), dtype=np.uint8)


@mistake("rice_decode", "convert each bit")
def gathers_in_uint8(bits, k):
    values, rest = [], iter(bits)
    for low in k:
        m = 0
        while next(rest) == 0:
            m += 1
        for _ in range(low):
            m = 2 * m + next(rest)
        values.append(m)
    return np.array(values, dtype=int)


@mistake("rice_decode", "Raise ValueError")
def trusts_the_bits(bits, k):
    values, text = [], "".join(map(str, bits))
    for low in k:
        zeros = text.index("1")
        values.append((zeros << low) + int("0" + text[zeros + 1 : zeros + 1 + low], 2))
        text = text[zeros + 1 + low :]
    return np.array(values, dtype=int)


@mistake("prediction_encode", "a better k")
def one_k_for_all(image, selector, near):
    m = fold_all(dpcm_encode(image, selector, near))
    k = np.full(len(m), np.argmin([np.sum((m >> k) + k) for k in range(8)]))
    return bytes(np.packbits(np.append(to_bits(k[::32], 3), rice_encode(m, k))))


@mistake("prediction_decode", "still folded")
def never_unfolds(code, shape, selector, near):
    k, bits = read_parameters(code, shape[0] * shape[1])
    return dpcm_decode(rice_decode(bits, k).reshape(shape), selector, near)


@mistake("predict", "Selector 5 gives the guess of selector 6")
def five_and_six_swapped(a, b, c, selector):
    return [a, b, c, a + b - c, b + (a - c) // 2, a + (b - c) // 2, (a + b) // 2][selector - 1]


@mistake("dpcm_decode", "lacks its brackets")
def step_without_brackets(q, selector, near):
    decoded = np.zeros(q.shape, dtype=np.uint8)
    for y, x in np.ndindex(q.shape):
        p = predict_at(decoded, y, x, selector, 128)
        decoded[y, x] = np.clip(p + q[y, x] * 2 * near + 1, 0, 255)
    return decoded


@mistake("rice_decode", "step over it")
def stays_on_the_one(bits, k):
    values, text = [], "".join(map(str, bits))
    for low in k:
        zeros = text.index("1")
        values.append((zeros << low) + int("0" + text[zeros : zeros + low], 2))
        text = text[zeros + low :]
    return np.array(values, dtype=int)


_NUMPY = "NumPy's integers hold these values as well as Python's do"
_PIXEL = "decoded[y, x] = min(max(p + q[y, x] * (2 * near + 1), 0), 255)"
_LENGTHS = "lengths = [np.add.reduceat((m >> k) {} + k, starts) for k in range(2 ** K_BITS)]"

EQUIVALENT = {
    f"dpcm_encode: {_PIXEL}": _NUMPY,
    f"dpcm_decode: {_PIXEL}": _NUMPY,
    "rice_encode: bits = np.zeros(np.sum((values >> k) + 1 + k), dtype=np.uint8)": _NUMPY,
    "rice_encode: m, low = (values[i], int(k[i]))": _NUMPY,
    "rice_encode: m, low = (int(values[i]), k[i])": _NUMPY,
    "rice_decode: m, low = (0, k[i])": _NUMPY,
} | {
    f"prediction_encode: {_LENGTHS.format(term)}": "a constant does not change which k is best"
    for term in ("- 1", "+ 0", "+ 2")
}
