"""Wavelets by lifting, the pyramid of subbands, and a code that may be cut after any byte.

A transform works along axis 0, and leaves its result interleaved: smooth values at the even
indices, details at the odd ones. `jpeg2000` builds the standard on these functions.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from refcodecs.common.bits import bits_of, gamma, read_gamma
from refcodecs.common.types import Array

Bands = list[Array]  # LL, and then HL, LH and HH of each level, from the coarsest to the finest

EVEN, ODD = 0, 1
STEPS_97 = [  # (the samples that change, the weight of their neighbours): T.800, Table F.4
    (ODD, -1.586134342059924),
    (EVEN, -0.052980118572961),
    (ODD, 0.882911075530934),
    (EVEN, 0.443506852043971),
]
K = 1.230174104914001


def as_floats(x: Array) -> Array:
    """Return a copy to work on, in floats."""
    return x.astype(np.result_type(x, 1.0))


def haar(x: Array, inverse: bool = False) -> Array:
    """Replace each pair (x[2i], x[2i + 1]) by its mean, and by its second less its first.

    `x` holds integers or floats, perhaps uint8, and has one or two axes. The pairs lie along axis
    0, so in an image they are pairs of rows. A last sample with no partner stays as it is.
    With `inverse`, undo all this. Return floats in the shape of `x`, and leave `x` unchanged.

    >>> haar(np.array([10, 14, 20, 18, 7])).tolist()
    [12.0, 4.0, 19.0, -2.0, 7.0]
    >>> haar(np.array([12, 4, 19, -2, 7]), inverse=True).tolist()
    [10.0, 14.0, 20.0, 18.0, 7.0]
    """
    ### BEGIN SOLUTION
    y = as_floats(x)
    even, odd = y[:-1:2], y[1::2]  # views, so that each step changes y
    if inverse:
        even -= odd / 2
        odd += even
    else:
        odd -= even
        even += odd / 2
    return y
    ### END SOLUTION


def neighbours(y: Array, parity: int) -> Array:
    """Return y[i - 1] + y[i + 1] for i = parity, parity + 2, ... below n = len(y), as an array.

    `y` holds signed integers or floats, and so does the result. It has one or two axes, n is at
    least 2, and `parity` is 0 or 1. Mirror the ends: y[-1] stands for y[1], and y[n] for y[n - 2].

    >>> y = np.array([1, 20, 300, 4000])
    >>> neighbours(y, EVEN).tolist(), neighbours(y, ODD).tolist()
    ([40, 4020], [301, 600])
    """
    ### BEGIN SOLUTION
    others, total = y[1 - parity :: 2], np.empty_like(y[parity::2])
    total[0], total[-1] = 2 * others[0], 2 * others[-1]  # which stay only at a mirrored end
    np.add(others[:-1], others[1:], out=total[1 - parity : len(others) - parity])
    return total
    ### END SOLUTION


def as_integers(x: Array) -> Array:
    """Return a copy to work on, in wide signed integers."""
    return x.astype(np.result_type(x, np.int32))


def lift53(x: Array, inverse: bool = False) -> Array:
    """Return the 5/3 transform of `x` along axis 0, or with `inverse` undo it exactly.

    1. Each odd sample loses floor(S / 2), where S is the sum of its two neighbours.
    2. Each even sample then gains floor((S + 2) / 4), where S is the sum of its two.

    The ends are mirrored as in `neighbours`. If len(x) is 1, nothing changes.
    `x` holds integers, perhaps uint8, and has one or two axes. Return signed integers in its
    shape, and leave it unchanged.

    >>> lift53(np.array([10, 12, 14, 16, 18, 40, 40, 40])).tolist()
    [10, 0, 14, 0, 21, 11, 43, 0]
    >>> lift53(np.array([10, 0, 14, 0, 21, 11, 43, 0]), inverse=True).tolist()
    [10, 12, 14, 16, 18, 40, 40, 40]
    """
    ### BEGIN SOLUTION
    y = as_integers(x)
    if len(y) == 1:
        return y
    if inverse:
        y[EVEN::2] -= (neighbours(y, EVEN) + 2) >> 2
        y[ODD::2] += neighbours(y, ODD) >> 1
    else:
        y[ODD::2] -= neighbours(y, ODD) >> 1
        y[EVEN::2] += (neighbours(y, EVEN) + 2) >> 2
    return y
    ### END SOLUTION


def lift97(x: Array, inverse: bool = False) -> Array:
    """Return the 9/7 transform of `x` along axis 0, or with `inverse` undo it.

    1. For each (parity, weight) of STEPS_97 in turn, each sample of that parity gains the weight
       times the sum of its two neighbours. Nothing is rounded.
    2. The even samples are divided by K, and the odd ones are multiplied by K.

    The ends are mirrored as in `neighbours`. If len(x) is 1, nothing changes.
    `x` is as in `haar`. Return floats in its shape, and leave it unchanged. Not allowed: pywt.

    >>> lift97(np.array([0, 0, 0, 0, 100, 0, 0, 0, 0])).round(1).tolist()
    [5.3, 9.1, -7.8, -59.1, 60.3, -59.1, -7.8, 9.1, 5.3]
    """
    ### BEGIN SOLUTION
    y = as_floats(x)
    if len(y) == 1:
        return y
    if inverse:
        y[EVEN::2] *= K
        y[ODD::2] /= K
        for parity, weight in reversed(STEPS_97):
            y[parity::2] -= weight * neighbours(y, parity)
    else:
        for parity, weight in STEPS_97:
            y[parity::2] += weight * neighbours(y, parity)
        y[EVEN::2] /= K
        y[ODD::2] *= K
    return y
    ### END SOLUTION


def lifting(wavelet: str) -> Callable[..., Array]:
    """Return the transform of this name: "haar", "5/3" or "9/7"."""
    return {"haar": haar, "5/3": lift53, "9/7": lift97}[wavelet]


def pyramid(image: Array, levels: int, wavelet: str) -> Bands:
    """Return a list of the subbands: LL, then HL, LH and HH of each level, the coarsest first.

    One level applies `lifting(wavelet)` down the columns (axis 0), and after that along the rows.
    LL is then the even rows at the even columns, HL the even rows at the odd columns, LH the odd
    rows at the even columns, and HH the rest. The next level splits LL.
    `levels` may be 0. The 2-D image has any size, so a band may be empty, with a shape like (0, 1).

    >>> [band.tolist() for band in pyramid(np.array([[1, 3], [11, 13]]), 1, "haar")]
    [[[7.0]], [[2.0]], [[10.0]], [[0.0]]]
    """
    ### BEGIN SOLUTION
    lift, LL = lifting(wavelet), image
    details: Bands = []
    for _ in range(levels):
        y = lift(lift(LL).T).T
        LL, HL, LH, HH = y[::2, ::2], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2]
        details = [HL, LH, HH, *details]
    return [LL, *details]
    ### END SOLUTION


def unpyramid(bands: Bands, wavelet: str) -> Array:
    """Undo `pyramid`: return the image, neither rounded nor clipped. Leave `bands` unchanged.

    For "5/3" the bands hold signed integers, and the result must be exact integers too.
    For the other wavelets they hold floats.

    >>> unpyramid([np.array([[value]]) for value in (7.0, 2.0, 10.0, 0.0)], "haar").tolist()
    [[1.0, 3.0], [11.0, 13.0]]
    """
    ### BEGIN SOLUTION
    lift, LL = lifting(wavelet), bands[0]
    for HL, LH, HH in zip(bands[1::3], bands[2::3], bands[3::3], strict=True):
        y = np.empty(np.add(LL.shape, HH.shape), LL.dtype)
        y[::2, ::2], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2] = LL, HL, LH, HH
        LL = lift(lift(y.T, inverse=True).T, inverse=True)
    return LL
    ### END SOLUTION


def dead_zone(coef: Array, step: float) -> Array:
    """Return the index of each coefficient: its sign, times floor(|coef| / step).

    `coef` is an array of floats or signed integers, of any shape, and `step` is above 0.
    The result has the same shape, and holds signed integers of up to 31 bits.

    >>> dead_zone(np.array([-25.0, -9.9, 0.0, 9.9, 10.0, 57.0]), 10).tolist()
    [-2, 0, 0, 0, 1, 5]
    """
    ### BEGIN SOLUTION
    return (coef / step).astype(np.int32)  # the cast drops the fraction, on either side of 0
    ### END SOLUTION


def encode_planes(q: Array) -> bytes:
    """Return the embedded code of a flat array of signed integers, each below 2**30 in magnitude.

    The first byte is P, the number of binary digits of the largest magnitude: 0 if all are 0.
    Then come two passes for each plane p, from P - 1 down to 0. An integer is significant if its
    magnitude has a 1 in a plane above p, and is otherwise waiting.

    1. Number the waiting integers 1, 2, ..., n in their order. For each whose magnitude has a 1 in
       plane p, write `gamma` of its number less that of the last such one (at first, less 0), and
       then its sign: 1 for minus. End with `gamma` of the gap to n + 1, with no sign.
    2. For each integer that was significant before this plane, in their order in q, write the
       bit of its magnitude in plane p.

    Each byte fills from its most significant bit, and zeros fill up the last. `q` is never empty.
    The given `gamma(n)` returns a list of bits, for n >= 1.

    >>> encode_planes(np.array([5, 0, -2, 0, 0, 1])).hex(" ")  # the lesson's example
    '03 8c a4 11 80'
    """
    ### BEGIN SOLUTION
    magnitude, bits = np.abs(q), []
    P = int(magnitude.max()).bit_length()
    for p in reversed(range(P)):
        significant = magnitude >= 2 ** (p + 1)
        waiting, last = q[~significant], -1
        for place in np.flatnonzero(np.abs(waiting) >= 2**p).tolist():
            bits += [*gamma(place - last), int(waiting[place] < 0)]
            last = place
        bits += gamma(len(waiting) - last)
        bits += (magnitude[significant] >> p & 1).tolist()
    return bytes([P]) + np.packbits(np.array(bits, np.uint8)).tobytes()
    ### END SOLUTION


def decode_planes(code: bytes, count: int) -> Array:
    """Return the best guess, as `count` floats, from any start of a code of `encode_planes`.

    `code` may be cut after any byte, or be empty. A value is 0 until both its gap and its sign have
    come. From then on its magnitude is known to lie in an interval, at first from 2**p to
    2**(p + 1), and each of its later bits that has come halves that. Return the middle, with the
    sign. So a whole code gives each integer that is not 0 with half a step added to its magnitude.

    The given `bits_of(some bytes)` returns their bits, for `next` to take one at a time, and
    `read_gamma(bits)` takes one number from them. Both raise StopIteration where the bits end.

    >>> decode_planes(bytes.fromhex("03 8c a4 11 80"), 6).tolist()
    [5.5, 0.0, -2.5, 0.0, 0.0, 1.5]
    >>> decode_planes(bytes.fromhex("03 8c"), 6).tolist()
    [6.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    """
    ### BEGIN SOLUTION
    x, bits = np.zeros(count), bits_of(code[1:])
    P = code[0] if code else 0
    with suppress(StopIteration):  # wherever the bits end, x is the best guess so far
        for p in reversed(range(P)):
            waiting, significant = np.flatnonzero(x == 0), np.flatnonzero(x)
            place = read_gamma(bits) - 1
            while place < len(waiting):
                x[waiting[place]] = (-1.5 if next(bits) else 1.5) * 2**p
                place += read_gamma(bits)
            for i in significant:
                outward = (next(bits) - 0.5) * 2**p
                x[i] += outward if x[i] > 0 else -outward
    return x
    ### END SOLUTION
