"""What `frontier-lossless` knows of a pixel besides its predictions.

Its scale, or likely error, is a weighted sum of clues, and the weights are learnt. And a table
recalls what followed the same neighbours before, which is what text and drawings need.
"""

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array
from refcodecs.frontier.exercises import local_scale, neighbour
from refcodecs.frontier.predictors import BEFORE, ERRORS

# The clues. From EARLIER on, each earlier plane gives two: its errors at the pixel and beside it.
CONSTANT, GAP, NEAR, FAR, EARLIER = range(5)
CLUES = EARLIER + 2 * 2
BESIDE = ((0, -1), (-1, 0), (0, 1), (1, 0))

SHORT_KEY, LONG_KEY = 0, 1
RECALLED = tuple(BEFORE[:12])  # the neighbours in the long key. The short one has the first two
UNKNOWN, SEEN, REPEATED = range(3)  # how far a slot is to be trusted
TRUSTS = 3
SLOTS = 2**20  # at most, in the table
SLOT = np.dtype([("key", np.int32), ("pixel", np.int32), ("trust", np.int32)])


@compiled
def gather_clues(clues: Array, layers: Array, c: int, y: int, x: int, gap: float) -> None:
    """Note all that tells how large this error will be. `gap` is that between the predictors."""
    errors = layers[ERRORS + c]
    clues[CONSTANT], clues[GAP] = 1, abs(gap)
    clues[NEAR], clues[FAR] = local_scale(errors, y, x, 1), local_scale(errors, y, x, 4)
    for earlier in range(c):
        errors, ring = layers[ERRORS + earlier], 0.0
        for dy, dx in BESIDE:
            ring += abs(neighbour(errors, y, x, dy, dx))
        at = EARLIER + 2 * earlier
        clues[at], clues[at + 1] = abs(errors[y, x]), ring / len(BESIDE)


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
        keys[SHORT_KEY if i < 2 else LONG_KEY] = key


@compiled
def recall(table: Array, key: int) -> tuple[int, int]:
    """Return (the pixel that last followed this key, how far to trust that)."""
    slot = table[key % len(table)]
    return int(slot["pixel"]), int(slot["trust"]) if slot["key"] == key else UNKNOWN


@compiled
def remember(table: Array, key: int, pixel: int) -> None:
    slot = table[key % len(table)]
    slot["trust"] = REPEATED if slot["key"] == key and slot["pixel"] == pixel else SEEN
    slot["key"], slot["pixel"] = key, pixel
