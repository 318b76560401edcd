"""Growing with variable error bits (the thesis's 6.5): fewer in calm places, more in busy ones.

Each pixel inherits its centre's bits. Before it tries its own neighbours, they all fall by one if
it was refused at most once, and rise by one if it was refused three times or more. A seed grows
with the image's `bits`. So what a pixel holds is just the `change` from those.
"""

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.segmentation.exercises import Grown, Planes, is_free


@inlined
def adapt(change: int, refused: int, fewest: int, most: int) -> int:
    """Return the change for a pixel that joins. No plane may leave the range from 2 to 8 bits."""
    if refused <= 1 and fewest + change > 2:
        return change - 1
    if refused >= 3 and most + change < 8:
        return change + 1
    return change


@compiled
def grow_variably(planes: Planes, bits: Array, neighbours: Array) -> Grown:
    """As `grow`, but `half` is that of the centre's own bits."""
    rows, columns, K = planes.shape
    errors, high = np.empty(planes.shape, np.int32), np.empty((rows * columns, K), np.int32)
    index, taken = np.zeros((rows, columns), np.uint8), np.zeros((rows, columns), np.bool_)
    regions, fewest, most = 0, bits.min(), bits.max()
    for seed in np.ndindex(rows, columns):
        if taken[seed]:
            continue
        for k in range(K):
            high[regions, k], errors[seed][k] = divmod(planes[seed][k], 1 << bits[k])
        taken[seed], queue, regions = True, [(seed[0], seed[1], 0)], regions + 1
        for y, x, change in queue:
            for dy, dx in neighbours:
                v, u = y + dy, x + dx
                if is_free(taken, v, u):
                    taken[v, u] = True
                    for k in range(K):
                        e, half = planes[v, u, k] - planes[y, x, k], 1 << (bits[k] + change - 1)
                        errors[v, u, k] = e + half
                        taken[v, u] &= abs(e) < half
                    if taken[v, u]:
                        queue.append((v, u, adapt(change, index[v, u], fewest, most)))
                    else:
                        index[v, u] += 1
    return errors, index, high[:regions]


@compiled
def regrow_variably(
    errors: Array, index: Array, high: Array, bits: Array, neighbours: Array
) -> Planes:
    """Undo `grow_variably`."""
    values, refusals = errors.astype(np.int32), index.copy()
    taken = np.zeros(index.shape, np.bool_)
    regions, fewest, most = 0, bits.min(), bits.max()
    for seed in np.ndindex(index.shape):
        if taken[seed]:
            continue
        if regions == len(high):
            raise ValueError("there are more regions than seeds")
        for k in range(len(bits)):
            values[seed][k] += high[regions, k] << bits[k]
        taken[seed], queue, regions = True, [(seed[0], seed[1], 0)], regions + 1
        for y, x, change in queue:
            for dy, dx in neighbours:
                v, u = y + dy, x + dx
                if not is_free(taken, v, u):
                    continue
                if refusals[v, u]:
                    refusals[v, u] -= 1
                else:
                    for k in range(len(bits)):
                        values[v, u, k] += values[y, x, k] - (1 << (bits[k] + change - 1))
                    taken[v, u] = True
                    queue.append((v, u, adapt(change, index[v, u], fewest, most)))
    if regions < len(high):
        raise ValueError("there are more seeds than regions")
    return values
