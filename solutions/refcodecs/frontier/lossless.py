"""The codec `frontier-lossless`: `exercises.code_pixels`, with colour and more experts.

One walk over the pixels both writes and reads. For each sample, two least-squares predictors are
fitted to its surroundings, a scale is learnt from the errors nearby, two tables recall what
followed the same neighbours before, and `code_value` mixes all their opinions.
"""

import zlib
from math import prod
from typing import NamedTuple

import numpy as np

from refcodecs.common.binary import Coder, bits_read, code_bit, new_counts
from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array, Shape
from refcodecs.frontier.exercises import (
    DEPTHS,
    close_coder,
    code_value,
    dot,
    local_scale,
    open_coder,
)
from refcodecs.frontier.experts import (
    CLUES,
    FAR,
    SLOT,
    SLOTS,
    TRUSTS,
    UNKNOWN,
    fingerprints,
    gather_clues,
    learn_scale,
    recall,
    remember,
)
from refcodecs.frontier.predictors import (
    ERRORS,
    Fit,
    find_centres,
    new_fit,
    predict,
    start_row,
    taps_for,
    update,
)

MODELLED, DEFLATED = 0, 1  # the first byte of a code
WIDEST = 2**15  # the sums take 12 kB for each column, so a wider image is only deflated
ORDER = (1, 0, 2)  # green, red, blue
BITS, CLASS = range(
    2
)  # what a reader's trace notes of each sample: its cost, and its scale's class

# For each plane, a predictor's taps in that plane and in each earlier one.
WIDE, NARROW = ((24, 0), (14, 9), (12, 5)), ((6, 0), (4, 1), (2, 1))
SPREADS = (0.4, 0.7, 1.2, 2.5, 6.0)  # the scales at which the mixer changes to other weights

# The experts. Each has a mu and a scale.
BLEND = 0  # of the two predictors, with the learnt scale
BY_WIDE, BY_NARROW = 1, 2  # each predictor, with the scale of its own errors
CAUTIOUS = 3  # the blend again, twice as wide
BY_TABLE, KEYS = 4, 2  # from here on, what the table recalls under each key
EXPERTS = BY_TABLE + KEYS


class Settings(NamedTuple):
    """What can be turned off, to measure what it buys. Files are always written with all of it."""

    colour: bool = True  # the earlier planes help to predict
    local: bool = True  # nearby pixels weigh most in the least squares
    learnt_scale: bool = True
    mixing: bool = True
    levels: bool = True  # values that never occur are left out
    recall: bool = True


@compiled
def first_weights(mixing: bool) -> Array:
    """Return the mixer's weights for each context: a class of scale, and the trust in each key."""
    weights = np.zeros(((len(SPREADS) + 1) * TRUSTS**KEYS, DEPTHS, EXPERTS))
    weights[:, :, BLEND] = 0.7 if mixing else 1
    weights[:, :, BY_WIDE:BY_TABLE] = 0.1
    return weights


@compiled
def blend(mus: Array, scales: Array) -> float:
    """Return a mean of the two predictions. Each weighs as much as the other is doubted."""
    wide_doubt = 0.4 * scales[BY_WIDE] * scales[BY_WIDE]
    narrow_doubt = 0.6 * scales[BY_NARROW] * scales[BY_NARROW]
    mu = (mus[BY_WIDE] * narrow_doubt + mus[BY_NARROW] * wide_doubt) / (wide_doubt + narrow_doubt)
    return float(min(max(mu, 0.0), 255.0))


@compiled
def class_of(scale: float) -> int:
    passed = 0
    for spread in SPREADS:
        if scale > spread:
            passed += 1
    return passed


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
    trace: Array | None = None,
) -> None:
    """Write or read plane c, whose pixels are used[ranks], and fill in its two layers."""
    (rows, columns), (wide, narrow) = ranks.shape, fits
    wide_errors, narrow_errors = np.zeros((rows, columns)), np.zeros((rows, columns))
    centres, clues, shares = np.zeros(len(layers)), np.zeros(CLUES), np.full(CLUES, 0.15)
    table, keys = np.zeros(min(SLOTS, 4 * ranks.size), SLOT), np.zeros(KEYS, np.int64)
    mus, scales, weights = np.zeros(EXPERTS), np.ones(EXPERTS), first_weights(settings.mixing)
    for y in range(rows):
        start_row(wide)
        start_row(narrow)
        for x in range(columns):
            # Predict.
            find_centres(centres, layers, c, y, x)
            centre = base[y, x] + centres[c]
            mus[BY_WIDE] = centre + predict(wide, layers, centres, y, x)
            mus[BY_NARROW] = centre + predict(narrow, layers, centres, y, x)
            scales[BY_WIDE] = 0.1 + local_scale(wide_errors, y, x, 2)
            scales[BY_NARROW] = 0.1 + local_scale(narrow_errors, y, x, 2)
            mu = blend(mus, scales)
            gather_clues(clues, layers, c, y, x, mus[BY_WIDE] - mus[BY_NARROW])
            scale = 0.05 + (dot(shares, clues) if settings.learnt_scale else clues[FAR])
            mus[BLEND], scales[BLEND] = mu, scale
            mus[CAUTIOUS], scales[CAUTIOUS] = mu, 2 * scale

            # Ask the table. Its experts have a say only if one of them recalls something.
            fingerprints(keys, layers, c, y, x)
            context, experts = class_of(scale), BY_TABLE
            for k in range(KEYS):
                recalled, trust = recall(table, keys[k]) if settings.recall else (0, UNKNOWN)
                context = TRUSTS * context + trust
                if trust == UNKNOWN:
                    mus[BY_TABLE + k], scales[BY_TABLE + k] = 128.0, 1e3
                else:
                    mus[BY_TABLE + k], scales[BY_TABLE + k] = recalled, 0.3
                    experts = EXPERTS
            if not settings.mixing:
                experts = 1

            # Code the pixel.
            forecast = mus[:experts], scales[:experts], weights[context]
            before = 0.0 if trace is None else bits_read(coder)
            pixel = used[code_value(coder, int(ranks[y, x]), edges, *forecast)]
            if trace is not None:
                trace[y, x, BITS], trace[y, x, CLASS] = bits_read(coder) - before, class_of(scale)

            # Learn from it.
            layers[c, y, x], layers[ERRORS + c, y, x] = pixel - base[y, x], pixel - mu
            wide_errors[y, x], narrow_errors[y, x] = pixel - mus[BY_WIDE], pixel - mus[BY_NARROW]
            update(wide, x, pixel - centre, 1 / (0.5 + scale))
            update(narrow, x, pixel - centre, 1 / (0.5 + scale))
            learn_scale(shares, clues, scale, pixel - mu)
            for k in range(KEYS):
                remember(table, keys[k], pixel)


def code_used(coder: Coder, plane: Array) -> Array:
    """Write or read which of the 256 values occur, and return them."""
    counts, flags = new_counts(2), [0]
    for occurs in np.isin(np.arange(256), plane).tolist():
        flags.append(code_bit(coder, counts, flags[-1], int(occurs)))
    if not any(flags):
        raise ValueError("a plane has no values")
    return np.flatnonzero(flags[1:])


def code_image(
    image: Array, code: bytes | None, settings: Settings, trace: Array | None = None
) -> tuple[Array, bytes]:
    """Return (image, code), given either. To read, pass any image of the right shape."""
    coder = open_coder(code, image.size + 64)
    planes = [image] if image.ndim == 2 else [image[..., c] for c in ORDER]
    _, columns = shape = image.shape[:2]
    known: list[Array] = []
    layers = np.zeros((2 * ERRORS, *shape))
    for index, plane in enumerate(planes):
        c = index if settings.colour else 0
        used = code_used(coder, plane) if settings.levels else np.arange(256)
        edges = np.concatenate([[-1e4], (used[1:] + used[:-1]) / 2, [1e4]])
        base = sum(known[:c], np.zeros(shape)) // max(c, 1)  # what the earlier planes suggest
        wide_decay, narrow_decay = (0.88, 0.55) if settings.local else (0.999, 0.999)
        fits = (
            new_fit(taps_for(c, *WIDE[c]), wide_decay, ridge=16.0, width=columns),
            new_fit(taps_for(c, *NARROW[c]), narrow_decay, ridge=4.0, width=columns),
        )
        ranks = np.searchsorted(used, plane).astype(np.uint8, order="C")
        notes = None if trace is None else trace[index]
        code_plane(coder, ranks, used, edges, base, layers, c, fits, settings, notes)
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


def lossless_decode(code: bytes, shape: Shape, trace: Array | None = None) -> Array:
    """Undo `lossless_encode`. Raise ValueError if that cannot have written this code.

    A `trace`, (planes, rows, columns, 2), is given BITS and CLASS for each sample.
    """
    if code[:1] == bytes([MODELLED]) and shape[1] <= WIDEST:
        return code_image(np.zeros(shape, np.uint8), code[1:], Settings(), trace)[0]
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
