"""EBCOT's 19 contexts (T.800, D.3), as tables over what is known of a sample's neighbours.

Each sample has a word of flags. When it becomes significant it tells its eight neighbours, so a
context is one look-up and no search.
"""

import numpy as np

from refcodecs.common.types import Array
from refcodecs.wavelets.jpeg2000.mq import CONTEXTS

NORTH, SOUTH, WEST, EAST, NORTH_WEST, NORTH_EAST, SOUTH_WEST, SOUTH_EAST = (2**n for n in range(8))
AROUND = 0xFF  # those eight: that neighbour is significant
MINUS = 8  # NORTH << MINUS, and so on to EAST: that neighbour is negative
SIGNIFICANT, NEGATIVE, REFINED, VISITED = (2**n for n in range(12, 16))  # of the sample itself

LL, HL, LH, HH = range(4)
# The contexts from 0 to 8 are for significance, and those from 9 to 13 for signs.
_LAST_FIVE: Array = np.arange(14, CONTEXTS)  # not ints: numba would compile `decide` for each
FIRST_ALONE, FIRST_AMONG_OTHERS, LATER, RUN, UNIFORM = _LAST_FIVE
FIRST_STATES = np.zeros(CONTEXTS, np.int64)
FIRST_STATES[[0, RUN, UNIFORM]] = 4, 3, 46  # Table D.7


def significance_context(orientation: int, flags: int) -> int:
    """Table D.1. An edge runs on along its own direction, so those neighbours count most."""
    h, v = (flags & (WEST | EAST)).bit_count(), (flags & (NORTH | SOUTH)).bit_count()
    d = (flags & AROUND).bit_count() - h - v
    if orientation == HH:
        return 8 if d >= 3 else 6 + min(h + v, 1) if d == 2 else 3 * d + min(h + v, 2)
    along, across = (v, h) if orientation == HL else (h, v)
    if along == 2:
        return 8
    if along == 1:
        return 7 if across else 5 + min(d, 1)
    return 2 + across if across else min(d, 2)


def sign_lean(flags: int) -> int:
    """Tables D.2 and D.3: the context is 9 + |lean|, and the sign is coded flipped if lean < 0."""

    def vote(*sides: int) -> int:
        total = sum(-1 if flags & side << MINUS else 1 for side in sides if flags & side)
        return (total > 0) - (total < 0)

    return 3 * vote(WEST, EAST) + vote(NORTH, SOUTH)


SIGNIFICANCE = np.array(
    [[significance_context(o, flags) for flags in range(AROUND + 1)] for o in range(4)], np.int64
)
LEAN = np.array([sign_lean(flags) for flags in range(SIGNIFICANT)], np.int8)
