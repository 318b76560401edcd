"""The codec `frontier-lossless`: `exercises.code_pixels`, with colour and more experts.

One walk over the pixels both writes and reads. For each sample, two least-squares predictors are
fitted to its surroundings, a scale is learnt from the errors nearby, two tables recall what
followed the same neighbours before, and `code_value` mixes all their opinions.
"""

import zlib
from math import prod
from typing import NamedTuple

import numpy as np

from refcodecs.common.binary import Coder, code_bit, new_counts
from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array, Shape
from refcodecs.frontier.exercises import (
    DEPTHS,
    close_coder,
    code_value,
    dot,
    local_scale,
    neighbour,
    open_coder,
    refine,
)

MODELLED, DEFLATED = 0, 1  # the first byte of a code
WIDEST = 2**15  # the sums take 12 kB for each column, so a wider image is only deflated
ORDER = (1, 0, 2)  # green, red, blue
ERRORS = 3  # layer c holds plane c less `base`, and layer ERRORS + c its errors of prediction
SLOTS = 2**20  # in the table of what was seen before

# (dy, dx) by distance: of the pixels before this one, and of all around it in an earlier plane.
BEFORE = sorted(
    [(dy, dx) for dy in range(-4, 1) for dx in range(-4, 5) if (dy, dx) < (0, 0)],
    key=lambda tap: tap[0] ** 2 + tap[1] ** 2,
)
AROUND = [(0, 0), (0, -1), (-1, 0), (0, 1), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)]
RECALLED = tuple(BEFORE[:12])


# For each plane, a predictor's taps in that plane and in each earlier one.
WIDE, NARROW = ((24, 0), (14, 9), (12, 5)), ((6, 0), (4, 1), (2, 1))
SPREADS = (0.4, 0.7, 1.2, 2.5, 6.0)  # the scales at which the mixer changes to other weights


class Settings(NamedTuple):
    """What can be turned off, to measure what it buys. Files are always written with all of it."""

    colour: bool = True  # the earlier planes help to predict
    local: bool = True  # nearby pixels weigh most in the least squares
    learnt_scale: bool = True
    mixing: bool = True
    levels: bool = True  # values that never occur are left out
    recall: bool = True


class Fit(NamedTuple):
    """Least squares in which a pixel weighs decay**(its distance in rows plus columns).

    A sum holds the rows of A and then b, flattened. The weights factorise, so the sums for a
    pixel follow from its neighbours' at a cost that does not grow with the window (as in
    Meyer and Tischer's GLICBAWLS).
    """

    taps: Array  # (layer, dy, dx) of each input
    decay: float
    ridge: float
    columns: Array  # for each column, the sum over its pixels so far
    right: Array  # for each column, the sum over it and those to its right, in the rows above
    left: Array  # the sum over the columns to the left of this pixel
    total: Array  # left and right together, in the shape (n + 1, n)
    z: Array  # the n inputs, and then the target
    w: Array


def new_fit(taps: list[tuple[int, int, int]], decay: float, ridge: float, width: int) -> Fit:
    n = len(taps)
    columns, right = np.zeros((2, width + 1, (n + 1) * n))
    total, z = np.zeros((n + 1, n)), np.zeros(n + 1)
    return Fit(np.array(taps), decay, ridge, columns, right, total.flatten(), total, z, np.zeros(n))


def taps_for(c: int, own: int, earlier: int) -> list[tuple[int, int, int]]:
    """Return the nearest taps in plane c, and in each earlier plane also its error at the pixel."""
    taps = [(c, *tap) for tap in BEFORE[:own]]
    for layer in range(c if earlier else 0):
        taps += [(layer, *tap) for tap in AROUND[:earlier]] + [(ERRORS + layer, 0, 0)]
    return taps


@compiled
def start_row(fit: Fit) -> None:
    columns, right, decay = fit.columns, fit.right, fit.decay
    fit.left[:] = 0
    for x in range(len(columns) - 2, -1, -1):
        beyond, here, column = right[x + 1], right[x], columns[x]
        for i in range(len(here)):
            here[i] = decay * (beyond[i] + column[i])


@compiled
def predict(fit: Fit, layers: Array, centres: Array, y: int, x: int) -> float:
    """Bring the weights up to date for this pixel, and return its prediction less its centre."""
    taps, z, w, n = fit.taps, fit.z, fit.w, len(fit.w)
    for i in range(n):
        layer = taps[i, 0]
        z[i] = neighbour(layers[layer], y, x, taps[i, 1], taps[i, 2]) - centres[layer]
    total, left, right = fit.total.ravel(), fit.left, fit.right[x]
    for i in range(len(total)):
        total[i] = left[i] + right[i]
    for i in range(n):
        total[i * n + i] += fit.ridge
    better = refine(fit.total[:n], fit.total[n], w, 3)
    for i in range(n):
        w[i] = better[i]
    return dot(w, z)


@compiled
def update(fit: Fit, x: int, target: float, weight: float) -> None:
    """Add the pixel that was last predicted to the sums."""
    z, n, decay = fit.z, len(fit.w), fit.decay
    z[n] = target
    square, column, left = fit.total, fit.columns[x], fit.left
    for i in range(n + 1):
        factor = weight * z[i]
        for j in range(n):
            square[i, j] = factor * z[j]
    products = square.ravel()
    for i in range(len(column)):
        column[i] = decay * column[i] + products[i]
        left[i] = decay * (left[i] + column[i])


@compiled
def gather_clues(clues: Array, layers: Array, c: int, y: int, x: int, gap: float) -> None:
    """Note all that tells how large this error will be. `gap` is that between the predictors."""
    errors = layers[ERRORS + c]
    clues[0], clues[1] = 1, abs(gap)
    clues[2], clues[3] = local_scale(errors, y, x, 1), local_scale(errors, y, x, 4)
    for earlier in range(c):
        errors, ring = layers[ERRORS + earlier], 0.0
        for dy, dx in ((0, -1), (-1, 0), (0, 1), (1, 0)):
            ring += abs(neighbour(errors, y, x, dy, dx))
        clues[4 + 2 * earlier], clues[5 + 2 * earlier] = abs(errors[y, x]), ring / 4


@compiled
def learn_scale(shares: Array, clues: Array, scale: float, error: float) -> None:
    """Descend on the code length, by factors, so that no share turns negative."""
    pull = 0.02 * (7 * error * error / (6 * scale * scale + error * error) - 1) / scale
    for i in range(len(shares)):
        shares[i] = min(max(shares[i] * (1 + pull * shares[i] * clues[i]), 0.002), 4.0)


@compiled
def fingerprints(keys: Array, layers: Array, c: int, y: int, x: int) -> None:
    """Hash the earlier planes' values here, with 2 neighbours and then with 12."""
    key = 0
    for earlier in range(c):
        key = key * 1021 + int(layers[earlier, y, x]) + 256
    for i, (dy, dx) in enumerate(RECALLED):
        key = (key + int(neighbour(layers[c], y, x, dy, dx)) + 256) * 1_540_483_477 % (2**31 - 1)
        keys[0 if i < 2 else 1] = key


@compiled
def code_plane(
    coder: Coder,
    ranks: Array,
    used: Array,
    edges: Array,
    base: Array,
    layers: Array,
    c: int,
    fits: tuple[Fit, Fit],
    settings: Settings,
) -> None:
    """Write or read plane c, whose pixels are used[ranks], and fill in its two layers.

    The experts are: 0, a blend of the predictors with the learnt scale; 1 and 2, each predictor
    with its own errors; 3, the blend twice as wide; 4 and 5, what the table recalls, if anything.
    """
    wide, narrow = fits
    centres, clues, shares = np.zeros(2 * ERRORS), np.zeros(8), np.full(8, 0.15)
    mus, scales = np.zeros(6), np.ones(6)
    weights = np.zeros(((len(SPREADS) + 1) * 3 * 3, DEPTHS, len(mus)))
    weights[:, :, 0] = 0.7 if settings.mixing else 1
    weights[:, :, 1:4] = 0.1
    seen = np.zeros((min(SLOTS, 4 * ranks.size), 3), np.int32)  # key, pixel, trust from 0 to 2
    keys, misses = np.zeros(2, np.int64), np.zeros((2, ranks.shape[0], ranks.shape[1]))
    for y in range(ranks.shape[0]):
        start_row(wide)
        start_row(narrow)
        for x in range(ranks.shape[1]):
            for layer in range(c + 1):
                plane = layers[layer]
                centres[layer] = (neighbour(plane, y, x, 0, -1) + neighbour(plane, y, x, -1, 0)) / 2
            centre = base[y, x] + centres[c]
            mus[1] = centre + predict(wide, layers, centres, y, x)
            mus[2] = centre + predict(narrow, layers, centres, y, x)
            scales[1] = 0.1 + local_scale(misses[0], y, x, 2)
            scales[2] = 0.1 + local_scale(misses[1], y, x, 2)
            doubts = 0.4 * scales[1] * scales[1], 0.6 * scales[2] * scales[2]
            mus[0] = (mus[1] * doubts[1] + mus[2] * doubts[0]) / (doubts[0] + doubts[1])
            mus[0] = mus[3] = min(max(mus[0], 0.0), 255.0)

            gather_clues(clues, layers, c, y, x, mus[1] - mus[2])
            scales[0] = 0.05 + (dot(shares, clues) if settings.learnt_scale else clues[3])
            scales[3] = 2 * scales[0]
            context = 0
            for spread in SPREADS:
                context += 1 if scales[0] > spread else 0

            fingerprints(keys, layers, c, y, x)
            for k in range(2):
                slot = keys[k] % len(seen)
                sure = int(seen[slot, 2]) if settings.recall and seen[slot, 0] == keys[k] else 0
                mus[4 + k], scales[4 + k] = (1.0 * seen[slot, 1], 0.3) if sure else (128.0, 1e3)
                context = 3 * context + sure

            experts = (6 if context % 9 else 4) if settings.mixing else 1
            forecast = mus[:experts], scales[:experts], weights[context]
            pixel = used[code_value(coder, int(ranks[y, x]), edges, *forecast)]

            layers[c, y, x], layers[ERRORS + c, y, x] = pixel - base[y, x], pixel - mus[0]
            misses[0, y, x], misses[1, y, x] = pixel - mus[1], pixel - mus[2]
            update(wide, x, pixel - centre, 1 / (0.5 + scales[0]))
            update(narrow, x, pixel - centre, 1 / (0.5 + scales[0]))
            learn_scale(shares, clues, scales[0], pixel - mus[0])
            for key in keys:
                slot = key % len(seen)
                again = seen[slot, 0] == key and seen[slot, 1] == pixel
                seen[slot, 0], seen[slot, 1], seen[slot, 2] = key, pixel, 2 if again else 1


def code_used(coder: Coder, plane: Array) -> Array:
    """Write or read which of the 256 values occur, and return them."""
    counts, flags = new_counts(2), [0]
    for occurs in np.isin(np.arange(256), plane).tolist():
        flags.append(code_bit(coder, counts, flags[-1], int(occurs)))
    if not any(flags):
        raise ValueError("a plane has no values")
    return np.flatnonzero(flags[1:])


def code_image(image: Array, code: bytes | None, settings: Settings) -> tuple[Array, bytes]:
    """Return (image, code), given either. To read, pass any image of the right shape."""
    coder = open_coder(code, image.size + 64)
    planes = [image] if image.ndim == 2 else [image[..., c] for c in ORDER]
    shape = planes[0].shape
    known: list[Array] = []
    layers = np.zeros((2 * ERRORS, *shape))
    for index, plane in enumerate(planes):
        c = index if settings.colour else 0
        used = code_used(coder, plane) if settings.levels else np.arange(256)
        edges = np.concatenate([[-1e4], (used[1:] + used[:-1]) / 2, [1e4]])
        base = sum(known[:c], np.zeros(shape)) // max(c, 1)  # what the earlier planes suggest
        decays = (0.88, 0.55) if settings.local else (0.999, 0.999)
        fits = (
            new_fit(taps_for(c, *WIDE[c]), decays[0], 16.0, shape[1]),
            new_fit(taps_for(c, *NARROW[c]), decays[1], 4.0, shape[1]),
        )
        ranks = np.searchsorted(used, plane).astype(np.uint8, order="C")
        code_plane(coder, ranks, used, edges, base, layers, c, fits, settings)
        known.append(layers[c] + base)
    pixels = known[0] if image.ndim == 2 else np.dstack([known[c] for c in ORDER])
    return pixels.astype(np.uint8), close_coder(coder, code)


def check_image(image: Array) -> None:
    if image.dtype != np.uint8 or image.ndim < 2 or image.shape[2:] not in [(), (3,)]:
        raise ValueError(f"a {image.dtype} array of shape {image.shape} is not 8-bit grey or RGB")
    if not image.size:
        raise ValueError("the image has no pixels")


def lossless_encode(image: Array) -> bytes:
    """Return the code of a uint8 image, (rows, columns) or (rows, columns, 3)."""
    check_image(image)
    codes = [bytes([DEFLATED]) + zlib.compress(image.tobytes())]  # for noise, which has no model
    if image.shape[1] <= WIDEST:
        codes.append(bytes([MODELLED]) + code_image(image, None, Settings())[1])
    return min(codes, key=len)


def lossless_decode(code: bytes, shape: Shape) -> Array:
    """Undo `lossless_encode`. Raise ValueError if that cannot have written this code."""
    if code[:1] == bytes([MODELLED]) and shape[1] <= WIDEST:
        return code_image(np.zeros(shape, np.uint8), code[1:], Settings())[0]
    if code[:1] != bytes([DEFLATED]):
        raise ValueError("the code does not start with a known method")
    inflater = zlib.decompressobj()
    try:
        pixels = inflater.decompress(code[1:], prod(shape) + 1)
    except zlib.error as error:
        raise ValueError(f"the deflated pixels are damaged: {error}") from None
    if len(pixels) != prod(shape) or not inflater.eof or inflater.unused_data:
        raise ValueError("the code does not hold the right number of pixels")
    return np.frombuffer(pixels, np.uint8).reshape(shape).copy()
