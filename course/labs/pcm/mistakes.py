"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.pcm import cell_centre, cell_index, from_bits, lloyd_step, to_bits


@mistake("cell_index", "clip")
def top_not_clipped(x, dataRange, L):
    q = (dataRange[1] - dataRange[0]) / L
    return np.floor((x.astype(float) - dataRange[0]) / q).astype(int)


@mistake("cell_index", "Round down")
def rounds_to_nearest(x, dataRange, L):
    q = (dataRange[1] - dataRange[0]) / L
    return np.clip(np.round((x.astype(float) - dataRange[0]) / q), 0, L - 1).astype(int)


@mistake("cell_index", "from xMin")
def forgets_the_offset(x, dataRange, L):
    q = (dataRange[1] - dataRange[0]) / L
    return np.clip(np.floor(x / q), 0, L - 1).astype(int)


@mistake("cell_index", "wrap round")
def subtracts_in_integers(x, dataRange, L):
    q = (dataRange[1] - dataRange[0]) / L
    return np.clip(np.floor((x - dataRange[0]) / q), 0, L - 1).astype(int)


@mistake("cell_index", "must hold integers")
def indices_as_floats(x, dataRange, L):
    q = (dataRange[1] - dataRange[0]) / L
    return np.clip(np.floor((x.astype(float) - dataRange[0]) / q), 0, L - 1)


@mistake("cell_centre", "lower thresholds")
def thresholds_as_levels(ids, dataRange, L):
    return dataRange[0] + ids * ((dataRange[1] - dataRange[0]) / L)


@mistake("cell_centre", "not at its ends")
def levels_from_end_to_end(ids, dataRange, L):
    return np.linspace(dataRange[0], dataRange[1], L)[ids]


@mistake("quantise", "one fewer")
def ignores_the_type(x, dataRange, b, qtype="midrise"):
    return cell_centre(cell_index(x, dataRange, 2**b), dataRange, 2**b)


@mistake("to_bits", "reverse order")
def least_significant_first(ids, b):
    return ((ids.reshape(-1, 1) >> np.arange(b)) & 1).ravel()


@mistake("to_bits", "leading zeros")
def no_leading_zeros(ids, b):
    return np.array([int(digit) for i in ids.flat for digit in bin(i)[2:]])


@mistake("from_bits", "wider type")
def sums_in_uint8(code, b):
    ids = np.zeros(len(code) // b, dtype=code.dtype)
    for k in range(b):
        ids = 2 * ids + code[k::b]
    return ids


@mistake("encoderPCM", "not the range of the samples")
def range_from_the_data(data, dataRange, b):
    return to_bits(cell_index(data, (data.min(), data.max()), 2**b), b)


@mistake("encoderPCM", "not b")
def b_cells(data, dataRange, b):
    return to_bits(cell_index(data, dataRange, b), b)


@mistake("decoderPCM", "Those are the indices")
def returns_indices(code, dataRange, b):
    return from_bits(code, b)


@mistake("lloyd_step", "mean of nothing")
def empty_cell_is_nan(x, levels):
    ids = np.abs(x[:, None] - levels).argmin(axis=1)
    return np.array([x[ids == i].mean() for i in range(len(levels))])


@mistake("lloyd_step", "work on a copy")
def moves_the_callers_levels(x, levels):
    ids = np.abs(x[:, None] - levels).argmin(axis=1)
    for i in np.unique(ids):
        levels[i] = x[ids == i].mean()
    return levels


@mistake("lloyd_step", "exactly one")
def drops_samples_on_a_threshold(x, levels):
    t = np.r_[-np.inf, (levels[1:] + levels[:-1]) / 2, np.inf]
    cells = [x[(x > t[i]) & (x < t[i + 1])] for i in range(len(levels))]
    return np.array([c.mean() if c.size else y for c, y in zip(cells, levels, strict=True)])


@mistake("lloyd_max", "not from the ends")
def starts_from_the_ends(x, b, steps):
    levels = np.linspace(x.min(), x.max(), 2**b)
    for _ in range(steps):
        levels = lloyd_step(x, levels)
    return levels


@mistake("cell_centre", "q / 2, not 1 / 2")
def half_outside_the_brackets(ids, dataRange, L):
    return dataRange[0] + ids * (dataRange[1] - dataRange[0]) / L + 0.5


@mistake("quantise", "2**(b - 1) cells")
def one_bit_fewer(x, dataRange, b, qtype="midrise"):
    L = 2**b if qtype == "midrise" else 2 ** (b - 1)
    return cell_centre(cell_index(x, dataRange, L), dataRange, L)


@mistake("lloyd_step", "without abs")
def signed_distances(x, levels):
    ids = (x[:, None] - levels).argmin(axis=1)
    return np.array([x[ids == i].mean() if i in ids else y for i, y in enumerate(levels)])


@mistake("lloyd_max", "Only one round counts")
def rounds_start_afresh(x, b, steps):
    levels = start = cell_centre(np.arange(2**b), (x.min(), x.max()), 2**b)
    for _ in range(steps):
        levels = lloyd_step(x, start)
    return levels


WIDE_ENOUGH = "the type is still wide enough"
UNUSED = "the 0/0 is never chosen"
EQUIVALENT = {
    "cell_index: i = (x.astype(float) - xMin) / q": "after clipping at 0, cutting rounds down",
    "cell_index: i = np.floor((x - xMin) / q)": "xMin is a float, so the difference is too",
    "to_bits: ids = ids.ravel()": "only slower",
    "to_bits: ids = ids.ravel().astype(np.min_scalar_type(3 ** b - 1))": WIDE_ENOUGH,
    "to_bits: ids = ids.ravel().astype(np.min_scalar_type(2 ** b + 1))": WIDE_ENOUGH,
    "to_bits: ids = ids.ravel().astype(np.min_scalar_type(2 ** b - 2))": WIDE_ENOUGH,
    "to_bits: ids = ids.ravel().astype(np.min_scalar_type(2 ** b - 0))": WIDE_ENOUGH,
    "from_bits: bits = code.reshape(-2, b)": "NumPy works out any negative length",
    "lloyd_step: return np.where(count > 0, total / count, levels)": UNUSED,
    "lloyd_step: return np.where(count > 0, total / np.maximum(count, 0), levels)": UNUSED,
}
