"""A second solution to the lab wavelets, model-written without sight of the reference."""

import numpy as np

EVEN, ODD = 0, 1
STEPS_97 = [  # (the samples that change, the weight of their neighbours): T.800, Table F.4
    (ODD, -1.586134342059924),
    (EVEN, -0.052980118572961),
    (ODD, 0.882911075530934),
    (EVEN, 0.443506852043971),
]
K = 1.230174104914001


def as_floats(x):
    return x.astype(np.result_type(x, 1.0))


def as_integers(x):
    return x.astype(np.result_type(x, np.int32))


def lifting(wavelet):
    return {"haar": haar, "5/3": lift53, "9/7": lift97}[wavelet]


def gamma(n):
    digits = [int(digit) for digit in f"{n:b}"]
    return [0] * (len(digits) - 1) + digits


def bits_of(code):
    return iter(np.unpackbits(np.frombuffer(code, np.uint8)).tolist())


def read_gamma(bits):
    zeros, n = (0, 1)
    while not next(bits):
        zeros += 1
    for _ in range(zeros):
        n = 2 * n + next(bits)
    return n


def haar(x, inverse=False):
    y = as_floats(x)
    for i in range(0, len(x) - 1, 2):
        a, b = 1.0 * x[i], 1.0 * x[i + 1]
        y[i], y[i + 1] = (a - b / 2, a + b / 2) if inverse else ((a + b) / 2, b - a)
    return y


def neighbours(y, parity):
    n = len(y)
    sums = []
    for i in range(parity, n, 2):
        left = y[i - 1] if i > 0 else y[1]
        right = y[i + 1] if i + 1 < n else y[n - 2]
        sums.append(left + right)
    return np.array(sums)


def lift53(x, inverse=False):
    y = as_integers(x)
    if len(y) == 1:
        return y
    if inverse:
        y[0::2] -= (neighbours(y, EVEN) + 2) // 4
        y[1::2] += neighbours(y, ODD) // 2
    else:
        y[1::2] -= neighbours(y, ODD) // 2
        y[0::2] += (neighbours(y, EVEN) + 2) // 4
    return y


def lift97(x, inverse=False):
    y = x.astype(float)
    if len(y) == 1:
        return y
    if inverse:
        y[0::2] *= K
        y[1::2] /= K
        for parity, weight in reversed(STEPS_97):
            y[parity::2] -= weight * neighbours(y, parity)
    else:
        for parity, weight in STEPS_97:
            y[parity::2] += weight * neighbours(y, parity)
        y[0::2] /= K
        y[1::2] *= K
    return y


def pyramid(image, levels, wavelet):
    if levels == 0:
        return [image]
    lift = lifting(wavelet)
    y = lift(lift(image).T).T
    return [*pyramid(y[::2, ::2], levels - 1, wavelet), y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2]]


def unpyramid(bands, wavelet):
    if len(bands) == 1:
        return bands[0]
    LL = unpyramid(bands[:-3], wavelet)
    HL, LH, HH = bands[-3:]
    shape = (LL.shape[0] + LH.shape[0], LL.shape[1] + HL.shape[1])
    y = np.zeros(shape, dtype=int if wavelet == "5/3" else float)
    y[::2, ::2], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2] = LL, HL, LH, HH
    lift = lifting(wavelet)
    return lift(lift(y.T, inverse=True).T, inverse=True)


def dead_zone(coef, step):
    return (np.sign(coef) * (np.abs(coef) // step)).astype(int)


def encode_planes(q):
    values = q.tolist()
    P = max(abs(value) for value in values).bit_length()
    bits = []
    for p in range(P - 1, -1, -1):
        gap, refinement = 1, []
        for value in values:
            top = abs(value) >> p
            if top > 1:
                refinement.append(top % 2)
            elif top == 1:
                bits += [*gamma(gap), int(value < 0)]
                gap = 1
            else:
                gap += 1
        bits += gamma(gap) + refinement
    return bytes([P]) + bytes(np.packbits(np.array(bits, dtype=np.uint8)))


def decode_planes(code, count):
    guess = [0.0] * count
    if not code:
        return np.array(guess)
    bits = bits_of(code[1:])
    try:
        for p in range(code[0] - 1, -1, -1):
            waiting = [i for i in range(count) if guess[i] == 0]
            significant = [i for i in range(count) if guess[i] != 0]
            number = read_gamma(bits)
            while number <= len(waiting):
                guess[waiting[number - 1]] = (-1.5 if next(bits) else 1.5) * 2**p
                number += read_gamma(bits)
            for i in significant:
                outward = 2**p / 2 if next(bits) else -(2**p) / 2
                guess[i] += outward if guess[i] > 0 else -outward
    except StopIteration:
        pass
    return np.array(guess)
