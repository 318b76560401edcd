"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.dct import dDCT, iDCT
from refcodecs.lapped import EXACT_DCT
from refcodecs.video import block_at, predict_frame, residual_levels, sad, window
from refcodecs.zonal import from_blocks, to_blocks


@mistake("frame_differences", "uint8 wraps")
def converts_too_late(frames):
    return np.concatenate([frames[:1], np.diff(frames, axis=0)]).astype(int)


@mistake("frame_differences", "already changed")
def subtracts_in_place(frames):
    result = frames.astype(int)
    for t in range(1, len(frames)):
        result[t] -= result[t - 1]
    return result


@mistake("sad", "uint8 wraps")
def subtracts_bytes(block, other):
    return int(np.abs(block - other).sum())


@mistake("block_at", "cut toward 0")
def truncates_the_place(plane, y, x, N):
    p, q, w = y % 4, x % 4, window(plane, int(y / 4), int(x / 4), N + 1)
    rows = (4 - p) * w[:-1] + p * w[1:]
    return ((4 - q) * rows[:, :-1] + q * rows[:, 1:] + 8) // 16


@mistake("block_at", "nearer pixel weighs more")
def weighs_by_distance(plane, y, x, N):
    p, q, w = y % 4, x % 4, window(plane, y // 4, x // 4, N + 1)
    rows = p * w[:-1] + (4 - p) * w[1:]
    return (q * rows[:, :-1] + (4 - q) * rows[:, 1:] + 8) // 16


@mistake("full_search", "is 4R included")
def range_stops_short(block, reference, y, x, R):
    moves = [(dy, dx) for dy in range(-4 * R, 4 * R, 4) for dx in range(-4 * R, 4 * R, 4)]
    return min(moves, key=lambda v: sad(block, block_at(reference, y + v[0], x + v[1], len(block))))


@mistake("full_search", "shortest vector")
def first_of_equals(block, reference, y, x, R):
    moves = [(4 * dy, 4 * dx) for dy in range(-R, R + 1) for dx in range(-R, R + 1)]
    return min(moves, key=lambda v: sad(block, block_at(reference, y + v[0], x + v[1], len(block))))


@mistake("fast_search", "centre moves")
def restless_centre(block, reference, y, x, stride, price):
    def cost(dy, dx):
        error = sad(block, block_at(reference, y + dy, x + dx, len(block)))
        return error + price * (abs(dy) + abs(dx))

    dy = dx = 0
    while stride:
        for a in (-stride, 0, stride):
            for b in (-stride, 0, stride):
                if cost(dy + a, dx + b) < cost(dy, dx):
                    dy, dx = dy + a, dx + b
        stride //= 2
    return dy, dx


@mistake("compensate", "in quarters too")
def mixes_the_units(reference, vectors):
    N = len(reference) // len(vectors)
    return np.block(
        [
            [block_at(reference, N * i + dy, N * j + dx, N) for j, (dy, dx) in enumerate(row)]
            for i, row in enumerate(vectors)
        ]
    )


@mistake("residual_levels", "quantise the magnitude")
def floors_negative_coefficients(plane, prediction, step, rounding):
    coef = dDCT(to_blocks(plane.astype(float) - prediction, 8), EXACT_DCT)
    return np.floor(coef / step + rounding).astype(int)


@mistake("residual_levels", "the inverse DCT")
def transposes_the_matrix(plane, prediction, step, rounding):
    coef = EXACT_DCT.T @ to_blocks(plane.astype(float) - prediction, 8) @ EXACT_DCT
    return (np.sign(coef) * np.floor(abs(coef) / step + rounding)).astype(int)


@mistake("decode_frame", "clip before you convert")
def no_clipping(levels, reference, vectors, step):
    return [
        np.floor(p + from_blocks(iDCT(ids * step, EXACT_DCT), p.shape) + 0.5)
        .astype(int)
        .astype(np.uint8)
        for ids, p in zip(levels, predict_frame(reference, vectors), strict=True)
    ]


@mistake("encode_frame", "loop is open")
def open_loop(frame, reference, vectors, step, rounding):
    pairs = zip(frame, predict_frame(reference, vectors), strict=True)
    return [residual_levels(plane, guess, step, rounding) for plane, guess in pairs], frame


@mistake("decode_frame", "A half goes upward")
def rounds_to_even(levels, reference, vectors, step):
    return [
        np.uint8(np.round(p + from_blocks(iDCT(ids * step, EXACT_DCT), p.shape)).clip(0, 255))
        for ids, p in zip(levels, predict_frame(reference, vectors), strict=True)
    ]


@mistake("residual_levels", "after the division")
def rounding_before_the_division(plane, prediction, step, rounding):
    coef = dDCT(to_blocks(plane.astype(float) - prediction, 8), EXACT_DCT)
    return (np.sign(coef) * np.floor((abs(coef) + rounding) / step)).astype(int)


_SHORT_CUT = "it only saves time"
_PLANES = "there are as many predictions as planes"
_CUT = "converting to integers rounds a magnitude down too"
_TRIALS = (
    "full_search: trials = [(sad(block, block_at(reference, y + dy, x + dx, len(block))), "
    "abs(dy) + abs(dx), dy, dx) for dy in range(-4 * R, 4 * R + {}, 4) "
    "for dx in range(-4 * R, 4 * R + {}, 4)]"
)

EQUIVALENT = {
    "frame_differences: signed = frames": "the 0 that is put first widens the type",
    "sad: return np.abs(block.astype(np.int64) - other).sum()": "NumPy's integer will do",
    "block_at: without `if p == q == 0:`": _SHORT_CUT,
    "block_at: if p == q == -1:": _SHORT_CUT,
    _TRIALS.format(2, 1): "the range holds the same multiples of 4",
    _TRIALS.format(1, 2): "the range holds the same multiples of 4",
    "fast_search: best, least = ((0, 0), sad(block, block_at(reference, y, x, N)))": (
        "an integer compares as its float does"
    ),
    "fast_search: without `if dy == cy and dx == cx:`": _SHORT_CUT,
    "residual_levels: levels: Array = np.sign(coef) * (np.abs(coef) / step + rounding)": _CUT,
    "decode_frame: for ids, prediction in "
    "zip(levels, predict_frame(reference, vectors), strict=False):": _PLANES,
    "decode_frame: residual = from_blocks(iDCT(ids * step, EXACT_DCT), prediction.shape)": (
        "the step is a float already"
    ),
    "decode_frame: frame.append((prediction + residual + 0.5).clip(0, 255).astype(np.uint8))": _CUT,
    "encode_frame: pairs = zip(frame, predict_frame(reference, vectors), strict=False)": _PLANES,
}
