"""How a block chooses its transform: by the error, as in the thesis, or by the bits too."""

import numpy as np

from refcodecs.common.types import Array
from refcodecs.jpeg import EOB, STANDARD_TABLES, ZRL, huffman_code
from refcodecs.multi_klt.exercises import DCT, Bank, Vectors, select_transform

BATCH = 1024  # so many blocks stay in the processor's cache while they try every transform
_CODE = huffman_code(STANDARD_TABLES[0x10])
LENGTHS = np.array([_CODE.get(symbol, (0, 0))[1] for symbol in range(256)])


def ac_bits(ids: Array) -> Array:
    """Return the bits that JPEG's standard code spends on each block's indices but the first."""
    places = np.arange(64)
    latest = np.maximum.accumulate(np.where(ids, places, 0), axis=1)  # the last place that is not 0
    sixteens, run = np.divmod(places[:-1] - latest[:, :-1], 16)
    size = np.frexp(ids[:, 1:])[1]
    each = sixteens * LENGTHS[ZRL] + LENGTHS[16 * run + size] + size
    bits: Array = np.sum(each, axis=1, where=size > 0) + LENGTHS[EOB] * (ids[:, -1] == 0)
    return bits


def trial(vectors: Vectors, Q: Array, q: Array, toward_zero: bool) -> tuple[Array, Array, Array]:
    """Return each block's indices, squared error and bits under one transform and its steps."""
    _, ids = select_transform(vectors, Q[None], q[None], toward_zero)
    return ids, np.sum((vectors - (ids * q) @ Q) ** 2, axis=1), ac_bits(ids)


def select_by_cost(
    vectors: Vectors, bank: Bank, steps: Array, toward_zero: bool
) -> tuple[Array, Array]:
    """As `select_transform`, but a block also pays for the bits that its indices will take.

    A bit is worth the error that JPEG would add to save it, by making its steps a little coarser.
    """
    ids, errors, bits = trial(vectors, DCT, steps[0], toward_zero)
    _, coarse_errors, coarse_bits = trial(vectors, DCT, 1.1 * steps[0], toward_zero)
    worth = max(np.sum(coarse_errors - errors), 0) / max(np.sum(bits - coarse_bits), 1)
    labels, least = np.zeros(len(vectors), dtype=int), errors + worth * bits
    for k in range(1, len(bank)):
        indices, errors, bits = trial(vectors, bank[k], steps[k], toward_zero)
        cost = errors + worth * bits
        better = cost < least
        labels[better], ids[better], least[better] = k, indices[better], cost[better]
    return labels, ids


def select_by_error(
    vectors: Vectors, bank: Bank, steps: Array, toward_zero: bool
) -> tuple[Array, Array]:
    """Run `select_transform` a batch at a time."""
    batches = np.split(vectors, range(BATCH, len(vectors), BATCH))
    chosen = [select_transform(batch, bank, steps, toward_zero) for batch in batches]
    labels, ids = map(np.concatenate, zip(*chosen, strict=True))
    return labels, ids


CHOICES = {"error": select_by_error, "cost": select_by_cost}
