"""Pulse-code modulation: scalar quantisers and codewords of one fixed length."""

import numpy as np

from refcodecs.common.types import Array

Bits = Array  # flat, with one bit, 0 or 1, in each element
Range = tuple[float, float]  # (xMin, xMax)


def cell_index(x: Array, dataRange: Range, L: int) -> Array:
    """Cut `dataRange` into `L` equal cells, and return the cell, 0 to L - 1, of each sample.

    `x` has any shape and any integer or float type. The result has that shape and holds integers.
    A sample on a threshold goes to the cell above (either will do where floats cannot hold the
    threshold exactly). Samples at or past either end of the range go to the cell at that end.
    Not allowed: scalib.UniformSQ.

    >>> cell_index(np.array([0, 63, 64, 200, 256, -5]), (0, 256), 4).tolist()
    [0, 0, 1, 3, 3, 0]
    """
    ### BEGIN SOLUTION
    xMin, xMax = map(float, dataRange)
    q = (xMax - xMin) / L
    i = np.floor((x.astype(float) - xMin) / q)
    ids: Array = np.clip(i, 0, L - 1).astype(np.int64)
    return ids
    ### END SOLUTION


def cell_centre(ids: Array, dataRange: Range, L: int) -> Array:
    """Return the centre of each of the cells `ids`, when `dataRange` is cut into `L` equal cells.

    `ids` is an integer array of any shape. The result has that shape and holds unrounded floats.
    Not allowed: scalib.UniformSQ.

    >>> cell_centre(np.array([0, 1, 3]), (0, 256), 4).tolist()
    [32.0, 96.0, 224.0]
    """
    ### BEGIN SOLUTION
    xMin, xMax = map(float, dataRange)
    q = (xMax - xMin) / L
    return xMin + (ids + 0.5) * q
    ### END SOLUTION


def quantise(x: Array, dataRange: Range, b: int, qtype: str = "midrise") -> Array:
    """Replace each sample by the centre of its cell, in a uniform quantiser of `b` bits.

    `qtype` is "midrise" (2**b cells) or "midtread" (one fewer). `x`, thresholds and the ends of
    the range are as in `cell_index`. The result has the shape of `x` and holds unrounded floats.
    Not allowed: scalib.UniformSQ.

    >>> quantise(np.array([-0.1, 0.1, 2.5]), (-3, 3), 2).tolist()
    [-0.75, 0.75, 2.25]
    >>> quantise(np.array([-0.1, 0.1, 2.5]), (-3, 3), 2, "midtread").tolist()
    [0.0, 0.0, 2.0]
    """
    ### BEGIN SOLUTION
    L = {"midrise": 2**b, "midtread": 2**b - 1}[qtype]
    ids = cell_index(x, dataRange, L)
    return cell_centre(ids, dataRange, L)
    ### END SOLUTION


def to_bits(ids: Array, b: int) -> Bits:
    """Write each index as `b` bits, the most significant first, for `b` from 1 to 32.

    `ids` has any shape and is read row after row. It holds integers from 0 to 2**b - 1.
    The result is a flat integer array (uint8 saves memory) with one bit in each element.
    Not allowed: scalib.FixedLengthCoder.

    >>> to_bits(np.array([6, 1]), 3).tolist()
    [1, 1, 0, 0, 0, 1]
    """
    ### BEGIN SOLUTION
    ids = ids.ravel().astype(np.min_scalar_type(2**b - 1))  # small words shift faster
    bits = np.empty((ids.size, b), dtype=np.uint8)
    for k in range(b):
        bits[:, k] = (ids >> (b - 1 - k)) & 1
    return bits.ravel()
    ### END SOLUTION


def from_bits(code: Bits, b: int) -> Array:
    """Undo `to_bits`: return a flat integer array with one index for every `b` bits.

    `code` is a flat uint8 array whose length is a multiple of `b`.
    Not allowed: scalib.FixedLengthCoder.

    >>> from_bits(np.uint8([1, 1, 0, 0, 0, 1]), 3).tolist()
    [6, 1]
    """
    ### BEGIN SOLUTION
    bits = code.reshape(-1, b)
    ids = np.zeros(len(bits), dtype=np.int64)
    for k in range(b):
        ids = 2 * ids + bits[:, k]
    return ids
    ### END SOLUTION


def check_quantiser(dataRange: Range, b: int) -> None:
    """Refuse settings that describe no quantiser."""
    if not dataRange[0] < dataRange[1]:
        raise ValueError(f"dataRange must be (lowest, highest), not {dataRange}")
    if not 1 <= b <= 32:
        raise ValueError(f"b must be from 1 to 32, not {b}")


def encoderPCM(data: Array, dataRange: Range, b: int) -> Bits:
    """Return the PCM code of an image or a sound: `b` bits for each sample, row after row.

    Each sample's index in the midrise quantiser over `dataRange` is written as `to_bits` does.
    `b` runs from 1 to 16. You may use your functions above or scalib's classes.

    >>> encoderPCM(np.uint8([[0, 100], [200, 255]]), (0, 255), 2).tolist()
    [0, 0, 0, 1, 1, 1, 1, 1]
    """
    check_quantiser(dataRange, b)
    ### BEGIN SOLUTION
    ids = cell_index(data, dataRange, 2**b)
    code = to_bits(ids, b)
    return code
    ### END SOLUTION


def decoderPCM(code: Bits, dataRange: Range, b: int) -> Array:
    """Return the levels that a code from `encoderPCM` stands for, as a flat array of floats.

    The code does not hold the image's shape: the caller reshapes the result.
    You may use your functions above or scalib's classes, which round levels to 4 decimals.

    >>> decoderPCM(np.uint8([0, 0, 0, 1, 1, 1]), (0, 256), 2).tolist()
    [32.0, 96.0, 224.0]
    """
    check_quantiser(dataRange, b)
    ### BEGIN SOLUTION
    ids = from_bits(code, b)
    data = cell_centre(ids, dataRange, 2**b)
    return data
    ### END SOLUTION


def lloyd_step(x: Array, levels: Array) -> Array:
    """Give each sample to its nearest level, then return the mean of each level's samples.

    `x` is a flat array of any integer or float type, and `levels` a rising array of floats.
    A level with no samples stays where it is. A sample halfway between two may go to either.
    Not allowed: scalib.OptimalSQ, scipy.cluster.vq.

    >>> lloyd_step(np.array([0, 1, 2, 9]), np.array([0.0, 6.0, 20.0])).tolist()
    [1.0, 9.0, 20.0]
    """
    ### BEGIN SOLUTION
    thresholds = (levels[:-1] + levels[1:]) / 2
    ids = np.searchsorted(thresholds, x)
    count = np.bincount(ids, minlength=len(levels))
    total = np.bincount(ids, weights=x, minlength=len(levels))
    return np.where(count > 0, total / np.maximum(count, 1), levels)
    ### END SOLUTION


def lloyd_max(x: Array, b: int, steps: int) -> Array:
    """Return the 2**b rising levels that `steps` rounds of `lloyd_step` fit to the samples `x`.

    Start from the levels of the midrise quantiser over (smallest sample, largest sample).
    `x` is as in `lloyd_step` (int16 sound too), with at least two different values. `steps` may
    be 0.
    Not allowed: scalib.OptimalSQ, scipy.cluster.vq.

    >>> lloyd_max(np.array([0, 1, 2, 9]), 1, steps=0).tolist()
    [2.25, 6.75]
    >>> lloyd_max(np.array([0, 1, 2, 9]), 1, steps=5).tolist()
    [1.0, 9.0]
    """
    ### BEGIN SOLUTION
    levels = cell_centre(np.arange(2**b), (x.min(), x.max()), 2**b)
    for _ in range(steps):
        levels = lloyd_step(x, levels)
    return levels
    ### END SOLUTION
