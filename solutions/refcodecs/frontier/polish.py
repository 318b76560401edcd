"""The last step of `frontier-lossy`: a trained filter that removes block edges and ringing.

Each pixel moves by a weighted sum of its differences from its neighbours. A difference is clipped
at about the quantiser's step, for a larger one is an edge of the picture, which must stay.
"""

from collections.abc import Iterator

import numpy as np

from refcodecs.common.types import Array

TAPS = [(dy, dx) for dy in range(-3, 4) for dx in range(-3, 4) if 0 < abs(dy) + abs(dx) <= 3]
LIMITS = (0.25, 1.0)  # in steps
INSIDE, FIRST, LAST = range(3)  # a pixel's row in its block, or its column
CLASSES = 2 * 4 * 3 * 9  # first plane or not; the block's size; how busy it is; where in it
FILTER_SHAPE = (len(TAPS) * len(LIMITS), CLASSES)


def classes_of(sides: Array, busy: Array, later: bool) -> Array:
    """Return each pixel's class, from the side and the activity of each 4 x 4 cell's block."""
    size, activity = np.searchsorted([4, 8, 16], sides), np.searchsorted([0, 0.15], busy)
    kinds = 3 * (size + 4 if later else size) + activity
    kinds, last = (np.kron(cells, np.ones((4, 4), np.int16)) for cells in (kinds, sides - 1))
    y, x = np.ogrid[: len(last), : last.shape[1]]
    down, across = (
        np.select([n & last == 0, n & last == last], [FIRST, LAST], INSIDE) for n in (y, x)
    )
    classes: Array = 9 * kinds + 3 * down + across
    return classes


def differences(plane: Array, step: float) -> Iterator[Array]:
    """Yield the filter's inputs: for each tap and limit, a plane of clipped differences."""
    rows, columns = plane.shape
    padded = np.pad(plane.astype(np.float32), 3, mode="edge")
    for dy, dx in TAPS:
        d = padded[3 + dy : 3 + dy + rows, 3 + dx : 3 + dx + columns] - padded[3:-3, 3:-3]
        for limit in LIMITS:
            yield d.clip(-limit * step, limit * step)


def polish(plane: Array, classes: Array, step: float, weights: Array) -> Array:
    """Return the filtered plane. Whole planes are added in turn, so the order is fixed."""
    change = np.zeros(plane.shape, np.float32)
    for by_class, d in zip(weights.astype(np.float32), differences(plane, step), strict=True):
        change += by_class.take(classes) * d
    polished: Array = plane + change
    return polished
