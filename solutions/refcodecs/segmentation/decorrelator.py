"""MED as the thesis uses it: errors wrap round, so that they need no more bits than the values."""

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array
from refcodecs.prediction import MED, predict_at


@compiled
def decorrelate(plane: Array, depth: int) -> Array:
    """Return MED's errors for values of `depth` bits, plus half the range, modulo the range."""
    half, errors = 1 << (depth - 1), np.empty(plane.shape, np.int32)
    for y, x in np.ndindex(plane.shape):
        errors[y, x] = (plane[y, x] - predict_at(plane, y, x, MED, half) + half) & (2 * half - 1)
    return errors


@compiled
def correlate(errors: Array, depth: int) -> Array:
    """Undo `decorrelate`."""
    half, plane = 1 << (depth - 1), np.empty(errors.shape, np.int32)
    for y, x in np.ndindex(errors.shape):
        plane[y, x] = (errors[y, x] + predict_at(plane, y, x, MED, half) - half) & (2 * half - 1)
    return plane
