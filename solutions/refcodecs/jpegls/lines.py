"""What the encoder and the decoder of a scan share: its order of lines, and their contexts.

A scan is a list of tracks, each with its own line above and its own run index. A track is one
component, or, where samples are interleaved, all of them (T.87, Annex B). Its line is flat, with
its n components side by side, and has one more pixel at each end for the borders.
"""

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.jpegls.exercises import (
    REGULAR,
    Coding,
    Stats,
    Thresholds,
    context_of,
    first_stats,
    quantise_gradient,
)

Tracks = Array  # a row for each: (its first component, n, its columns, its lines in each turn)


@inlined
def load(stats: Array, Q: int) -> Stats:
    return int(stats[Q, 0]), int(stats[Q, 1]), int(stats[Q, 2]), int(stats[Q, 3])


@inlined
def store(stats: Array, Q: int, new: Stats) -> None:
    stats[Q, 0], stats[Q, 1], stats[Q, 2], stats[Q, 3] = new


@compiled
def fresh_state(samples: Array, tracks: Tracks, coding: Coding) -> tuple[Array, Array, Array]:
    """Return (every context's statistics, each track's run index, each track's two lines)."""
    stats = np.zeros((REGULAR + 2, 4), dtype=np.int64)
    for Q in range(len(stats)):
        store(stats, Q, first_stats(coding))
    longest = (samples.shape[1] + 2) * int(tracks[0, 1])
    return stats, np.zeros(len(tracks), np.int64), np.zeros((len(tracks), 2, longest), np.int64)


@compiled
def region_table(coding: Coding, T: Thresholds) -> Array:
    """Return the region of every gradient D, at the index D + MAXVAL."""
    near, MAXVAL = coding[0], coding[1]
    regions = np.empty(2 * MAXVAL + 1, dtype=np.int8)
    for D in range(-MAXVAL, MAXVAL + 1):
        regions[D + MAXVAL] = quantise_gradient(D, near, T)
    return regions


@inlined
def context_at(a: int, b: int, c: int, d: int, regions: Array) -> tuple[int, int]:
    zero = len(regions) >> 1
    Q1, Q2, Q3 = regions[zero + d - b], regions[zero + b - c], regions[zero + c - a]
    return context_of(int(Q1), int(Q2), int(Q3))


@compiled
def shares_run(above: Array, line: Array, at: int, n: int, near: int) -> bool:
    """Whether a pixel starts at line[at], with no gradient in any of its components (B.3)."""
    if at % n:
        return False
    for x in range(at, at + n):
        a, b, c, d = line[x - n], above[x], above[x - n], above[x + n]
        if max(abs(d - b), abs(b - c), abs(c - a)) > near:
            return False
    return True


@inlined
def interruption_context(a: int, b: int, n: int, near: int) -> int:
    """Where components share a run, any one of them may go on, so its error may be 0."""
    return REGULAR + ((n == 1) & (abs(a - b) <= near))


@compiled
def set_borders(above: Array, line: Array, n: int) -> None:
    """In the first column a is b, and in the last d is b. The old a stays behind, as the next c."""
    for i in range(n):
        line[i] = above[n + i]
        above[len(above) - n + i] = above[len(above) - 2 * n + i]
