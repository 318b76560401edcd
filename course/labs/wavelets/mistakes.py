"""Wrong answers that people really write, each with words that its diagnosis must contain."""

from contextlib import suppress

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.wavelets import (
    STEPS_97,
    K,
    as_floats,
    as_integers,
    bits_of,
    gamma,
    lifting,
    neighbours,
    read_gamma,
)


@mistake("haar", "not as uint8")
def subtracts_pixels(x, inverse=False):
    y, a, b = as_floats(x), x[:-1:2], x[1::2]
    y[:-1:2], y[1::2] = (a - b / 2, a + b / 2) if inverse else ((a + b) / 2, b - a)
    return y


@mistake("haar", "work in floats")
def stores_means_in_integers(x, inverse=False):
    y, a, b = x.astype(int), x[:-1:2], x[1::2]
    y[:-1:2], y[1::2] = (a - b / 2, a + b / 2) if inverse else ((a + b) / 2, b - a)
    return y


@mistake("haar", "odd length")
def assumes_whole_pairs(x, inverse=False):
    y, a, b = as_floats(x), 1.0 * x[::2], 1.0 * x[1::2]
    y[::2], y[1::2] = (a - b / 2, a + b / 2) if inverse else ((a + b) / 2, b - a)
    return y


@mistake("neighbours", "Python's last sample")
def index_minus_one(y, parity):
    n = len(y)
    return np.array([y[i - 1] + y[i + 1 if i + 1 < n else n - 2] for i in range(parity, n, 2)])


@mistake("neighbours", "without repeating it")
def repeats_the_end(y, parity):
    padded = np.concatenate([y[:1], y, y[-1:]])
    return (padded[:-2] + padded[2:])[parity::2]


@mistake("neighbours", "axis 0 alone")
def pads_both_axes(y, parity):
    padded = np.pad(y, 1, mode="reflect")
    return (padded[:-2] + padded[2:])[parity::2]


@mistake("lift53", "not toward 0")
def truncates(x, inverse=False):
    y, sign = as_integers(x), -1 if inverse else 1
    for parity, bias, divisor in [(1, 0, -2), (0, 2, 4)][::sign] * (len(y) > 1):
        y[parity::2] += sign * ((neighbours(y, parity) + bias) / divisor).astype(int)
    return y


@mistake("lift53", "not the samples as they came in")
def updates_from_the_input(x, inverse=False):
    y = as_integers(x)
    y[1::2] -= neighbours(x, 1) // 2
    y[0::2] += (neighbours(x, 0) + 2) // 4
    return y


@mistake("lift53", "from the last to the first")
def undoes_in_the_same_order(x, inverse=False):
    y, sign = as_integers(x), -1 if inverse else 1
    y[1::2] -= sign * (neighbours(y, 1) // 2)
    y[0::2] += sign * ((neighbours(y, 0) + 2) // 4)
    return y


@mistake("lift97", "upside down")
def scales_the_other_way(x, inverse=False):
    y = as_floats(x)
    for parity, weight in STEPS_97:
        y[parity::2] += weight * neighbours(y, parity)
    y[0::2] *= K
    y[1::2] /= K
    return y


@mistake("lift97", "a single sample")
def forgets_one_sample(x, inverse=False):
    y, sign = as_floats(x), -1 if inverse else 1
    scale = np.where(np.indices(y.shape)[0] % 2, K, 1 / K)
    y = y / scale if inverse else y
    for parity, weight in STEPS_97[::sign]:
        y[parity::2] += sign * weight * neighbours(y, parity)
    return y if inverse else y * scale


@mistake("pyramid", "HL and LH are swapped")
def swaps_the_bands(image, levels, wavelet):
    lift, bands = lifting(wavelet), [image]
    for _ in range(levels):
        y = lift(lift(bands[0]).T).T
        bands[:1] = y[::2, ::2], y[1::2, ::2], y[::2, 1::2], y[1::2, 1::2]
    return bands


@mistake("pyramid", "columns first")
def rows_first(image, levels, wavelet):
    lift, bands = lifting(wavelet), [image]
    for _ in range(levels):
        y = lift(lift(bands[0].T).T)
        bands[:1] = y[::2, ::2], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2]
    return bands


@mistake("pyramid", "coarsest details come first")
def appends_the_details(image, levels, wavelet):
    lift, bands = lifting(wavelet), [image]
    for _ in range(levels):
        y = lift(lift(bands[0]).T).T
        bands = [y[::2, ::2], *bands[1:], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2]]
    return bands


@mistake("unpyramid", "Undo the rows first")
def columns_first_again(bands, wavelet):
    lift, LL = lifting(wavelet), bands[0]
    for n in range(1, len(bands), 3):
        y = np.empty(np.add(LL.shape, bands[n + 2].shape), LL.dtype)
        y[::2, ::2], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2] = LL, *bands[n : n + 3]
        LL = lift(lift(y, True).T, True).T
    return LL


@mistake("unpyramid", "odd size")
def doubles_the_shape(bands, wavelet):
    lift, LL = lifting(wavelet), bands[0]
    for n in range(1, len(bands), 3):
        y = np.empty(2 * np.array(LL.shape), LL.dtype)
        y[::2, ::2], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2] = LL, *bands[n : n + 3]
        LL = lift(lift(y.T, True).T, True)
    return LL


@mistake("dead_zone", "toward 0")
def floors(coef, step):
    return (coef // step).astype(int)


@mistake("dead_zone", "magnitude first")
def sign_times_the_floor(coef, step):
    return (np.sign(coef) * np.floor(coef / step)).astype(int)


@mistake("dead_zone", "no dead zone")
def rounds(coef, step):
    return np.round(coef / step).astype(int)


@mistake("encode_planes", "not refined in the plane")
def refines_the_new_ones(q):
    m, bits = np.abs(q), []
    P = int(m.max()).bit_length()
    for p in reversed(range(P)):
        waiting, last = q[m >> p < 2], -1
        for place in np.flatnonzero(np.abs(waiting) >> p):
            bits, last = [*bits, *gamma(place - last), int(waiting[place] < 0)], place
        bits += [*gamma(len(waiting) - last), *(m[m >> p > 0] >> p & 1)]
    return bytes([P, *np.packbits(np.uint8(bits))])


@mistake("encode_planes", "two's complement")
def refines_the_signed_value(q):
    m, bits = np.abs(q), []
    P = int(m.max()).bit_length()
    for p in reversed(range(P)):
        waiting, last = q[m >> p < 2], -1
        for place in np.flatnonzero(np.abs(waiting) >> p):
            bits, last = [*bits, *gamma(place - last), int(waiting[place] < 0)], place
        bits += [*gamma(len(waiting) - last), *(q[m >> p > 1] >> p & 1)]
    return bytes([P, *np.packbits(np.uint8(bits))])


@mistake("encode_planes", "number of binary digits")
def planes_by_logarithm(q):
    m, bits = np.abs(q), []
    P = int(np.ceil(np.log2(m.max())))
    for p in reversed(range(P)):
        waiting, last = q[m >> p < 2], -1
        for place in np.flatnonzero(np.abs(waiting) >> p):
            bits, last = [*bits, *gamma(place - last), int(waiting[place] < 0)], place
        bits += [*gamma(len(waiting) - last), *(m[m >> p > 1] >> p & 1)]
    return bytes([P, *np.packbits(np.uint8(bits))])


@mistake("decode_planes", "not its low end")
def takes_the_low_end(code, count):
    x, bits = np.zeros(count), bits_of(code[1:])
    with suppress(StopIteration):
        for p in reversed(range(sum(code[:1]))):
            waiting, significant, place = np.flatnonzero(x == 0), np.flatnonzero(x), -1
            while (place := place + read_gamma(bits)) < len(waiting):
                x[waiting[place]] = (-1) ** next(bits) * 2**p
            for i in significant:
                x[i] += np.sign(x[i]) * next(bits) * 2**p
    return x


@mistake("decode_planes", "away from 0")
def refines_upward(code, count):
    x, bits = np.zeros(count), bits_of(code[1:])
    with suppress(StopIteration):
        for p in reversed(range(sum(code[:1]))):
            waiting, significant, place = np.flatnonzero(x == 0), np.flatnonzero(x), -1
            while (place := place + read_gamma(bits)) < len(waiting):
                x[waiting[place]] = (-1) ** next(bits) * 1.5 * 2**p
            for i in significant:
                x[i] += (next(bits) - 0.5) * 2**p
    return x


@mistake("decode_planes", "may end anywhere")
def needs_the_whole_code(code, count):
    x, bits = np.zeros(count), bits_of(code[1:])
    for p in reversed(range(code[0])):
        waiting, significant, place = np.flatnonzero(x == 0), np.flatnonzero(x), -1
        while (place := place + read_gamma(bits)) < len(waiting):
            x[waiting[place]] = (-1) ** next(bits) * 1.5 * 2**p
        for i in significant:
            x[i] += np.sign(x[i]) * (next(bits) - 0.5) * 2**p
    return x


@mistake("lift53", "is not -(S // 2)")
def floors_the_negated_sum(x, inverse=False):
    y = as_integers(x)
    if inverse:
        y[0::2] -= (neighbours(y, 0) + 2) // 4
        y[1::2] += neighbours(y, 1) // 2
    else:
        y[1::2] += -neighbours(y, 1) // 2
        y[0::2] += (neighbours(y, 0) + 2) // 4
    return y


@mistake("pyramid", "come as HH, LH, HL")
def reverses_the_whole_list(image, levels, wavelet):
    lift, LL, bands = lifting(wavelet), image, []
    for _ in range(levels):
        y = lift(lift(LL).T).T
        LL, bands = y[::2, ::2], [*bands, y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2]]
    return [*bands, LL][::-1]


_SIGN = "encode_planes: bits += [*gamma(place - last), {}]"
_OUTWARD = "decode_planes: x[i] += outward if x[i] {} else -outward"
_NOT_ZERO = "an integer that has a 1 in this plane is not 0"
_LARGE = "a guess that is refined is at least 3 in magnitude"
_EMPTY = "an empty code has no bits for any plane"

EQUIVALENT = {
    "unpyramid: for HL, LH, HH in "
    "zip(bands[1::3], bands[2::3], bands[3::3], strict=False):": "the details come in threes",
    "encode_planes: for place in "
    "np.flatnonzero(np.abs(waiting) >= 2 ** p):": "NumPy's integers will do",
    _SIGN.format("waiting[place] < 0"): "a boolean is packed as 0 or 1",
    _SIGN.format("int(waiting[place] <= 0)"): _NOT_ZERO,
    _SIGN.format("int(waiting[place] < 1)"): _NOT_ZERO,
    "decode_planes: P = code[0] if code else 1": _EMPTY,
    "decode_planes: P = code[0] if code else -1": _EMPTY,
    _OUTWARD.format(">= 0"): _LARGE,
    _OUTWARD.format("> 1"): _LARGE,
    _OUTWARD.format("> -1"): _LARGE,
}
