"""A context coder for grids of quantised blocks, and for grids of labels such as modes.

Every lab from `lapped` on is given this. A level is small where the levels around it are small, in
its own block and at the same frequency in the blocks before. So their sizes choose its context.
"""

import numpy as np

from refcodecs.common.binary import (
    BITS,
    MOST_DECISIONS,
    SLOTS,
    Coder,
    check_all_read,
    code_bit,
    code_number,
    code_signed,
    new_counts,
    new_reader,
    new_writer,
    written,
)
from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array

# A sum of magnitudes falls in one of 16 classes, and a frequency u + v in one of 6 bands.
CLASS = np.searchsorted([0, 1, 2, 3, 5, 7, 10, 14, 19, 26, 36, 52, 80, 130, 220], np.arange(256))
BAND = np.searchsorted([0, 1, 2, 4, 7], np.arange(9))
CLASSES, BANDS = 16, 6


@compiled
def activity(m: Array, i: int, j: int, u: int, v: int) -> int:
    """Return a weighted sum of the magnitudes `m` near the level (u, v) of the block (i, j)."""
    near = m[i, j, u - 1, v] + m[i, j, u, v - 1] + m[i, j - 1, u, v] + m[i - 1, j, u, v]
    inside = m[i, j, u - 1, v - 1] + m[i, j, u - 1, v + 1] + m[i, j, u - 2, v] + m[i, j, u, v - 2]
    beside = m[i, j - 1, u + 1, v] + m[i - 1, j, u, v + 1]
    return int(2 * near + inside + beside + m[i - 1, j - 1, u, v] + m[i - 1, j + 1, u, v])


@compiled
def code_levels(coder: Coder, levels: Array) -> None:
    """Write the levels; or read them into `levels`, which then starts as zeros."""
    rows, columns, height, width = levels.shape
    flags, counts = new_counts(CLASSES), new_counts(SLOTS * CLASSES * BANDS)
    # Spare zeros at the end of each axis stand for what lies outside, the indices -1 and -2 too.
    m = np.zeros((rows + 1, columns + 1, height + 2, width + 2), np.int16)
    used = np.zeros((rows + 1, columns + 1), np.int64)  # how many of a block's levels are not 0
    for i in range(rows):
        for j in range(columns):
            around = 2 * (used[i, j - 1] + used[i - 1, j]) + used[i - 1, j - 1] + used[i - 1, j + 1]
            if not code_bit(coder, flags, CLASS[min(around, 255)], 1 if levels[i, j].any() else 0):
                continue
            for u in range(height):
                for v in range(width):
                    band, busy = BAND[min(u + v, 8)], CLASS[min(activity(m, i, j, u, v), 255)]
                    level = int(np.int64(levels[i, j, u, v]))
                    level = code_signed(coder, counts, band * CLASSES + busy, level)
                    levels[i, j, u, v], m[i, j, u, v] = level, min(abs(level), 255)
                    used[i, j] += level != 0


def encode_levels(levels: Array) -> bytes:
    """Return a code for integers of shape (block rows, block columns, height, width)."""
    if not -(2**BITS) < int(levels.min()) <= int(levels.max()) < 2**BITS:
        raise ValueError(f"a level's magnitude must fit in {BITS} bits")
    coder = new_writer(2 * levels.size + MOST_DECISIONS * int(np.count_nonzero(levels)))
    code_levels(coder, np.array(levels, np.int32, order="C"))
    return written(coder)


def decode_levels(code: bytes, shape: tuple[int, ...]) -> Array:
    coder, levels = new_reader(code), np.zeros(shape, np.int32)
    code_levels(coder, levels)
    check_all_read(coder)
    return levels


@compiled
def code_labels(coder: Coder, labels: Array, kinds: int) -> None:
    """Say whether each label repeats the one before it and, if not, which it is."""
    repeats, counts = new_counts(2 * kinds), new_counts(SLOTS * 2 * kinds)
    before = 0
    for i in range(labels.shape[0]):
        for j in range(labels.shape[1]):
            label, above = int(labels[i, j]), int(labels[i - 1, j]) if i else before
            agree = kinds if above == before else 0
            if not code_bit(coder, repeats, agree + before, 1 if label == before else 0):
                before = code_number(coder, counts, agree + above, label)
            if before >= kinds:
                raise ValueError("a label is out of range")
            labels[i, j] = before


def encode_labels(labels: Array, kinds: int) -> bytes:
    """Return a code for a 2-D array of integers from 0 to kinds - 1."""
    if not 0 <= labels.min() <= labels.max() < kinds:
        raise ValueError(f"a label must be from 0 to {kinds - 1}")
    coder = new_writer(MOST_DECISIONS * labels.size)
    code_labels(coder, np.array(labels, np.int64, order="C"), kinds)
    return written(coder)


def decode_labels(code: bytes, shape: tuple[int, ...], kinds: int) -> Array:
    coder, labels = new_reader(code), np.zeros(shape, np.int64)
    code_labels(coder, labels, kinds)
    check_all_read(coder)
    return labels
