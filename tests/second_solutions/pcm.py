"""A second solution to the lab pcm, model-written without sight of the reference."""

import math

import numpy as np


def check_quantiser(dataRange, b):
    if not dataRange[0] < dataRange[1]:
        raise ValueError(f"dataRange must be (lowest, highest), not {dataRange}")
    if not 1 <= b <= 32:
        raise ValueError(f"b must be from 1 to 32, not {b}")


def cell_index(x, dataRange, L):
    low, high = dataRange
    step = (high - low) / L
    ids = []
    for sample in x.ravel().tolist():
        i = math.floor((sample - low) / step)
        ids.append(min(max(i, 0), L - 1))
    return np.array(ids, dtype=int).reshape(x.shape)


def cell_centre(ids, dataRange, L):
    low, high = dataRange
    step = (high - low) / L
    centres = [low + (i + 0.5) * step for i in ids.ravel().tolist()]
    return np.array(centres).reshape(ids.shape)


def quantise(x, dataRange, b, qtype="midrise"):
    cells = 2**b if qtype == "midrise" else 2**b - 1
    return cell_centre(cell_index(x, dataRange, cells), dataRange, cells)


def to_bits(ids, b):
    bits = []
    for i in ids.ravel().tolist():
        for k in range(b):
            bits.append(i // 2 ** (b - 1 - k) % 2)
    return np.array(bits, dtype=np.uint8)


def from_bits(code, b):
    bits = code.tolist()
    ids = []
    for start in range(0, len(bits), b):
        i = 0
        for bit in bits[start : start + b]:
            i = 2 * i + bit
        ids.append(i)
    return np.array(ids, dtype=int)


def encoderPCM(data, dataRange, b):
    check_quantiser(dataRange, b)
    return to_bits(cell_index(data, dataRange, 2**b), b)


def decoderPCM(code, dataRange, b):
    check_quantiser(dataRange, b)
    return cell_centre(from_bits(code, b), dataRange, 2**b)


def lloyd_step(x, levels):
    old = levels.tolist()
    cells = [[] for _ in old]
    for sample in x.tolist():
        distances = [abs(sample - level) for level in old]
        cells[distances.index(min(distances))].append(sample)
    new = []
    for level, cell in zip(old, cells, strict=True):
        new.append(sum(cell) / len(cell) if cell else level)
    return np.array(new)


def lloyd_max(x, b, steps):
    samples = x.tolist()
    levels = cell_centre(np.arange(2**b), (min(samples), max(samples)), 2**b)
    for _ in range(steps):
        levels = lloyd_step(x, levels)
    return levels
