"""A second solution to the lab prediction, model-written without sight of the reference."""

import numpy as np

from refcodecs.pcm import from_bits

MED = 8
GROUP = 32
K_BITS = 3


# Given in the lab.


def pixel_at(image, y, x):
    return int(image[y, x]) + 0  # in compiled code `int` keeps a uint8 as it is, and the sum widens


def predict_at(image, y, x, selector, first):
    if y == 0:
        return pixel_at(image, y, x - 1) if x else first
    if x == 0:
        return pixel_at(image, y - 1, x)
    a, b, c = pixel_at(image, y, x - 1), pixel_at(image, y - 1, x), pixel_at(image, y - 1, x - 1)
    return med(a, b, c) if selector == MED else predict(a, b, c, selector)


def quantise_error(e, near):
    return (e + near) // (2 * near + 1) if near else e


def fold_all(errors):
    return np.array([fold(int(e)) for e in errors.ravel()], dtype=np.int64)


def unfold(m):
    return -((m + 1) >> 1) if m & 1 else m >> 1


def unfold_all(values):
    return np.array([unfold(int(m)) for m in values], dtype=np.int64)


def read_parameters(code, count):
    bits = np.unpackbits(np.frombuffer(code, dtype=np.uint8))
    start = K_BITS * -(-count // GROUP)
    if len(bits) < start + count:
        raise ValueError("the code is too short for that many pixels")
    return np.repeat(from_bits(bits[:start], K_BITS), GROUP)[:count], bits[start:]


# The answers.


def predict(a, b, c, selector):
    guesses = [a, b, c, a + b - c, a + (b - c) // 2, b + (a - c) // 2, (a + b) // 2]
    return guesses[selector - 1]


def med(a, b, c):
    return sorted([a, b, a + b - c])[1]


def dpcm_encode(image, selector, near):
    decoded = np.zeros_like(image)
    q = np.zeros(image.shape, dtype=int)
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            p = predict_at(decoded, y, x, selector, 128)
            q[y, x] = quantise_error(int(image[y, x]) - p, near)
            decoded[y, x] = min(255, max(0, p + q[y, x] * (2 * near + 1)))
    return q


def dpcm_decode(q, selector, near):
    image = np.zeros(q.shape, dtype=np.uint8)
    for (y, x), index in np.ndenumerate(q):
        value = predict_at(image, y, x, selector, 128) + int(index) * (2 * near + 1)
        image[y, x] = np.clip(value, 0, 255)
    return image


def fold(e):
    if e >= 0:
        return 2 * e
    return -2 * e - 1


def rice_encode(values, k):
    bits = []
    for m, size in zip(values.tolist(), k.tolist(), strict=True):
        bits += [0] * (m // 2**size) + [1]
        for place in reversed(range(size)):
            bits.append(m // 2**place % 2)
    return np.array(bits, dtype=np.uint8)


def rice_decode(bits, k):
    text = "".join(str(bit) for bit in bits)
    values, at = [], 0
    for size in k.tolist():
        one = text.index("1", at)
        if one + 1 + size > len(text):
            raise ValueError("the bits ran out")
        low = int("0" + text[one + 1 : one + 1 + size], 2)
        values.append((one - at) * 2**size + low)
        at = one + 1 + size
    return np.array(values, dtype=int)


def prediction_encode(image, selector, near):
    values = fold_all(dpcm_encode(image, selector, near))
    head, body = [], []
    for start in range(0, len(values), GROUP):
        group = values[start : start + GROUP]
        tries = [rice_encode(group, np.full(len(group), k)) for k in range(8)]
        best = 0
        for k in range(8):
            if len(tries[k]) <= len(tries[best]):
                best = k
        head += [int(digit) for digit in format(best, "03b")]
        body += list(tries[best])
    return np.packbits(head + body).tobytes()


def prediction_decode(code, shape, selector, near):
    k, bits = read_parameters(code, shape[0] * shape[1])
    q = unfold_all(rice_decode(bits, k)).reshape(shape)
    return dpcm_decode(q, selector, near)
