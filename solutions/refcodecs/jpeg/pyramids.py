"""Two steps of a pyramid, which the exercises of `jpeg_modes` import with the rest of this lab."""

import numpy as np

from refcodecs.common.grids import padded
from refcodecs.common.types import Array
from refcodecs.jpeg.decoder import restore_plane
from refcodecs.jpeg.encoder import STRIP
from refcodecs.jpeg.exercises import Grid, quantise_plane
from refcodecs.jpeg.frames import intervals


def reduce(plane: Array) -> Array:
    """Halve a plane's sides, rounding up: filter by 1/4, 1/2, 1/4, and keep the even places."""
    x = np.pad(plane, 1, mode="edge").astype(np.int32)
    x = x[:-2:2] + 2 * x[1:-1:2] + x[2::2]
    x = x[:, :-2:2] + 2 * x[:, 1:-1:2] + x[:, 2::2]
    return np.asarray((x + 8) >> 4, dtype=plane.dtype)


def through_dct(difference: Array, steps: Array) -> tuple[Grid, Array]:
    """Return the quantised blocks of a 2-D array of signed integers, and what they decode to."""
    rows, columns = difference.shape
    strips = intervals(difference, 8 * max(STRIP // (8 * columns), 1))
    shifted = (padded(strip, 8, 8).astype(np.int16) + 128 for strip in strips)
    grid = np.concatenate([quantise_plane(strip, steps) for strip in shifted])
    return grid, restore_plane(grid, steps, signed=True)[:rows, :columns]
