"""Judged by scalib, by counting thresholds, by binary numerals and by least squares."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import permutations

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    expect,
    fail,
    if_it_raises,
    same,
    wide_first,
)
from scalib import UniformSQ

Range = tuple[float, float]

THRESHOLDS = "Those are the cells' lower thresholds: a level is half a cell higher."
NOT_CLIPPED = "A sample at or past an end of the range goes to the end cell: clip to 0 and L - 1."
BACKWARDS = "The bits are in reverse order: the most significant comes first."
OWN_RANGE = "Use `dataRange`, not the range of the samples: the decoder knows only the first."


def u8(values: object) -> Array:
    return np.array(values, dtype=np.uint8)


def edges(dataRange: Range, L: int) -> Array:
    return np.linspace(dataRange[0], dataRange[1], L + 1)


def centres(dataRange: Range, L: int) -> Array:
    return np.convolve(edges(dataRange, L), [0.5, 0.5], "valid")


def cells(x: Array, dataRange: Range, L: int) -> Array:
    """The cell of each sample, by counting the thresholds at or below it."""
    return np.searchsorted(edges(dataRange, L)[1:-1], x, side="right")


def clear_of_thresholds(x: Array, dataRange: Range, L: int) -> Array:
    """Replace the samples that rounding could put on either side of a threshold."""
    margin = 1e-6 * (dataRange[1] - dataRange[0])
    doubtful = cells(x - margin, dataRange, L) != cells(x + margin, dataRange, L)
    return np.where(doubtful, x.dtype.type(dataRange[0]), x)


def signals(rng: Rng, L: int) -> Iterator[tuple[Array, Range]]:
    """What students pass: images as uint8 and as floats, and sound as int16."""
    pixels = u8(rng.integers(0, 256, (5, 7)))
    pixels[0, :2] = 0, 255
    sound = rng.integers(-32768, 32768, 30).astype(np.int16)
    for x, dataRange in [
        (pixels, (0, 256)),
        (pixels, (0, 255)),
        (pixels, (50, 200)),
        (pixels / 255, (0, 1)),
        (pixels / 255 - 0.5, (-0.5, 0.5)),
        (sound, (-32768, 32768)),
    ]:
        yield clear_of_thresholds(x, dataRange, L), dataRange


def numerals(ids: Array, b: int, order: int = 1) -> Array:
    return u8([int(digit) for i in ids.flat for digit in f"{i:0{b}b}"[::order]])


def index_slips(x: Array, dataRange: Range, L: int) -> Causes:
    (low, high), due = dataRange, cells(x, dataRange, L)
    shifted, q = x - np.float64(low), (high - low) / L
    positions = {
        "Round down, not to the nearest: cell i starts at i q.": np.round(shifted / q),
        "Round down, not up: cells count from 0.": np.ceil(shifted / q),
        "Cells count from 0, not from 1.": due + 1,
        "A sample on a threshold goes to the cell above.": np.ceil(shifted / q) - 1,
        "The range holds L cells, not L - 1.": shifted * (L - 1) / (high - low),
        "The range holds L cells, not L + 1.": shifted * (L + 1) / (high - low),
        "L is the number of cells already, not of bits.": shifted
        * 2.0 ** min(L, 60)
        / (high - low),
        "Measure from xMin, not from 0.": x / q,
        "Subtract xMin, and do not add it.": (shifted + 2 * low) / q,
        "Only xMin is divided by q: put brackets round x - xMin.": x - np.float64(low / q),
        "The range is xMax - xMin wide, not xMax.": shifted / np.float64(high / L),
        "Only xMin is divided by L: put brackets round xMax - xMin.": shifted / (high - low / L),
        "The step q need not be whole: divide with /, not //.": shifted / np.floor(q),
        "Divide by the step q, and do not multiply.": shifted * q,
        "Use `dataRange`, not the range of the samples.": cells(x, (x.min(), x.max()), L),
    }
    return {
        NOT_CLIPPED: lambda got: same(got.clip(0, L - 1), due),
        "The result must keep the shape of x.": due.ravel(),
        "The positions are not rounded down to whole cells.": (shifted / q).clip(0, L - 1),
        **{cause: np.floor(wrong).clip(0, L - 1) for cause, wrong in positions.items()},
        "Indices can pass 255: uint8 is too narrow for them.": due % 256,
        "Indices can pass 32767: int16 is too narrow for them.": due.astype(np.int16),
    }


def test_cell_index(cell_index: Answer, rng: Rng) -> None:
    small = [
        (np.array([0.5, 2.5, 3.5, 4.5, 7.5]), (0, 8), 4),
        (np.array([[-3.5, -0.5, 1.5], [0.5, 3.5, 6.5]]), (-4, 8), 6),
        (np.array([2.0, 4.0]), (0, 8), 4),
        (np.array([0.0, 8.0]), (0, 8), 4),
        (np.array([-3.0, 11.0]), (0, 8), 4),
        (np.array([1.0, 2.2, 4.5, 6.5]), (0, 10), 4),
        (np.array([0.1, 0.5, 0.9]), (0, 1), 3),
        (u8([10, 60, 190]), (50, 200), 3),
        (np.array([-30000, 30000], np.int16), (-32768, 32768), 4),
        (np.array([300.5, 40000.5]), (0, 2**16), 2**16),
    ]
    drawn = [(x, r, L) for L in (1, 7, 32, 1000, 2**16) for x, r in signals(rng, L)]
    for args, wraps in wide_first(small + drawn):
        with if_it_raises(wraps, OverflowError):
            got = cell_index(*args)
        expect(
            got, cells(*args), causes=partial(index_slips, *args), otherwise=wraps, kind="integer"
        )


def level_slips(ids: Array, dataRange: Range, L: int) -> dict[str, object]:
    (low, high), due = dataRange, centres(dataRange, L)[ids]
    q = (high - low) / L
    return {
        THRESHOLDS: due - q / 2,
        "Those are the cells' upper thresholds: a level is half a cell lower.": due + q / 2,
        "Add half a step, and do not subtract it: cells count from 0.": due - q,
        "The centre is half a step above the threshold: q / 2, not 1 / 2.": due - q / 2 + 0.5,
        "Only the half is multiplied by q: put brackets round i + 1/2.": low + ids + q / 2,
        "The step q need not be whole: divide with /, not //.": low + (ids + 0.5) * (q // 1),
        "Half a step need not be whole: divide with /, not //.": due - q / 2 + q // 2,
        "The levels start from xMin, not from 0.": due - low,
        "Add xMin, and do not subtract it.": due - 2 * low,
        "The range is xMax - xMin wide, not xMax.": low + (ids + 0.5) * high / L,
        "The range holds L cells, not L - 1.": low + (ids + 0.5) * q * L / (L - 1 or 1),
        "The outer levels are half a cell inside the range, not at its ends.": np.linspace(
            low, high, L
        )[ids],
        "The levels were cut to integers: keep them as floats.": lambda got: same(
            got, np.trunc(due)
        ),
        "The levels were rounded: keep them as they are.": np.round(due),
    }


def test_cell_centre(cell_centre: Answer, rng: Rng) -> None:
    low = rng.normal()
    cases = [
        (np.array([0, 1, 3]), (0, 24), 4),
        (np.array([[0, 1], [2, 2]]), (-6, 12), 3),
        (np.array([0, 1, 3]), (1, 11), 4),
        (np.array([0]), (0, 1), 1),
        (u8([0, 130, 255]), (0, 255), 256),
        (rng.integers(0, 4096, (4, 5)), (low, low + 1 + rng.random()), 4096),
    ]
    for (ids, dataRange, L), wraps in wide_first(cases):
        got, due = cell_centre(ids, dataRange, L), centres(dataRange, L)[ids]
        causes = partial(level_slips, ids, dataRange, L)
        expect(got, due, causes=causes, otherwise=wraps, tolerance=1e-9)


def wrong_counts(b: int) -> dict[str, int]:
    """The numbers of cells that are taken for 2**b."""
    return {
        "b bits give 2**b cells, not b.": b,
        "b bits give 2**b cells, not 2 b.": 2 * b,
        "b bits give 2**b cells, not b**2.": b**2,
        "`^` is exclusive or: the number of cells is 2**b.": 2 ^ b or 1,
        "That is 2**(b - 1) cells, half of the 2**b that b bits give.": 2 ** (b - 1),
        "That is 2**b + 1 cells, more than b bits can number.": 2**b + 1,
    }


def quantiser_slips(x: Array, dataRange: Range, b: int, L: int) -> Causes:
    def levels(count: int, within: Range = dataRange) -> Array:
        return np.asarray(centres(within, count)[cells(x, within, count)])

    ids, q = cells(x, dataRange, L), (dataRange[1] - dataRange[0]) / L
    both = "Midrise has 2**b cells, and midtread one fewer"
    kind = "midrise" if 2**b == L else "midtread"  # a slip may be in only one of the two
    return {
        f"{both}: that is not {kind}, but the other kind.": levels(2**b if 2**b > L else L - 1),
        f"{both}: the indices are for one kind, and the levels for the other.": lambda got: any(
            same(got, dataRange[0] + (cells(x, dataRange, m) + 0.5) * q * L / n)
            for m, n in permutations([2**b, 2**b - 1])
        ),
        "Those are the indices: return their levels.": ids,
        **{f"{cause} (This is {kind}.)": levels(n) for cause, n in wrong_counts(b).items()},
        "Use `dataRange`, not the range of the samples.": levels(L, (x.min(), x.max())),
        NOT_CLIPPED: lambda got: same(got.clip(*centres(dataRange, L)[[0, -1]]), levels(L)),
        **level_slips(ids, dataRange, L),
    }


def test_quantise(quantise: Answer, rng: Rng) -> None:
    for qtype in ("midrise", "midtread"):
        for b in (3, 1, 2, 8):
            L = UniformSQ(b, (0, 1), qtype).L
            kind = (qtype,) if qtype == "midtread" or b == 8 else ()
            small = np.array([-0.1, 0.1, 1.4, 2.5]), (-3, 3)
            for (x, dataRange), wraps in wide_first([small, *signals(rng, L)]):
                due = UniformSQ(b, dataRange, qtype, precision=None).quantize(x.astype(float))
                causes = partial(quantiser_slips, x, dataRange, b, L)
                got = quantise(x, dataRange, b, *kind)
                expect(got, due, causes=causes, otherwise=wraps, tolerance=1e-8)


def words(rng: Rng) -> Iterator[tuple[Array, int]]:
    yield from [(np.array([6, 4]), 3), (np.array([1, 2, 7]), 3), (np.array([1, 0, 0]), 1)]
    yield np.array([[0, 1], [2, 3]]), 2
    yield from [(np.array([200, 3]), 8), (np.array([300]), 9)]
    for b in (5, 8, 12, 16, 17, 32):
        yield np.append(rng.integers(0, 2**b, 12), [0, 2**b - 1]), b


def writing_slips(ids: Array, b: int) -> Causes:
    ids = ids.astype(int)
    due = numerals(ids, b)
    rows, places = due.reshape(-1, b), np.arange(b)[::-1]
    return {
        BACKWARDS: numerals(ids, b, order=-1),
        "The indices are in reverse order.": rows[::-1].ravel(),
        "The code must be flat: one long row of bits.": lambda got: same(got.ravel(), due),
        "Every index takes exactly b bits: keep the leading zeros.": numerals(ids, 1),
        "The zeros that fill a word go in front of it.": [
            int(digit) for i in ids.flat for digit in f"{i:b}".ljust(b, "0")
        ],
        "Every index takes b bits, not 8.": numerals(ids, 8),
        "Write all the bits of one index before the next index.": rows.T.ravel(),
        "Read the indices row after row, not by columns.": numerals(ids.T, b),
        "Each element must be 0 or 1, not the bit's weight.": (rows << places).ravel(),
        "After the shift, keep only the lowest bit.": (ids.reshape(-1, 1) >> places).ravel(),
        "The shifts run from b - 1 down to 0, not from b to 1.": numerals(ids >> 1, b),
        "Indices can pass 255: uint8 is too narrow for them.": numerals(ids % 2**8, b),
        "Indices can pass 65535: 16 bits are too few for them.": numerals(ids % 2**16, b),
    }


def test_to_bits(to_bits: Answer, rng: Rng) -> None:
    for ids, b in [*words(rng), (u8([200, 3]), 8)]:
        causes = partial(writing_slips, ids, b)
        expect(to_bits(ids.ravel(), b), numerals(ids, b), causes=causes, kind="integer")
        if ids.ndim > 1:
            with if_it_raises("These indices work as a flat array, but `ids` may be 2-D."):
                expect(to_bits(ids, b), numerals(ids, b), causes=causes, kind="integer")


def reading_slips(ids: Array, b: int) -> Causes:
    bits, weights = numerals(ids, b).astype(int), 2 ** np.arange(b)[::-1]
    rows = bits.reshape(-1, b)
    return {
        BACKWARDS: rows[:, ::-1] @ weights,
        "The weights run from 2**(b - 1) down to 1: yours are twice that.": 2 * ids,
        "`^` is exclusive or: a bit's weight is 2**k.": rows @ (2 ^ np.arange(b)[::-1]),
        "That counts the ones: give each bit its weight.": rows.sum(axis=1),
        "The digits are read in base 10, not in base 2.": lambda got: same(
            got, rows @ 10.0 ** np.arange(b)[::-1]
        ),
        "An index is b bits that stand side by side.": weights @ bits.reshape(b, -1),
        "Each index starts from 0, not from the one before.": lambda got: (
            same(got, np.cumsum(ids))
            or (len(ids) > 1 and same(got[:2], [ids[0], ids[0] * 2**b + ids[1]]))
        ),
        "The last index is missing.": ids[:-1],
        "An index wraps round past 255, as the uint8 bits do: use a wider type.": ids % 2**8,
        "An index can take 32 bits: 16 are too few.": lambda got: (
            b > 15 and same(got.astype(int) % 2**16, ids % 2**16)
        ),
        "An index can take 32 bits, and int32 holds only 31.": ids.astype(np.int32),
    }


def test_from_bits(from_bits: Answer, rng: Rng) -> None:
    for ids, b in words(rng):
        causes = partial(reading_slips, ids.ravel(), b)
        expect(from_bits(numerals(ids, b), b), ids.ravel(), causes=causes, kind="integer")


def images(rng: Rng) -> Iterator[tuple[Array, Range, int]]:
    yield u8([[40, 100], [140, 200]]), (0, 256), 3
    yield u8([[0, 90, 255]]), (0, 255), 5
    yield np.array([-0.9, 0.3]), (-1, 1), 2
    for b in (1, 4, 8, 11, 16):
        for x, dataRange in signals(rng, 2**b):
            yield x, dataRange, b


def encoder_slips(data: Array, dataRange: Range, b: int) -> Causes:
    ids = cells(data, dataRange, 2**b)
    counts = wrong_counts(b) | {"Use the midrise quantiser, with all 2**b cells.": 2**b - 1}
    written = {
        OWN_RANGE: cells(data, (data.min(), data.max()), 2**b),
        "Use `dataRange`: it is not always 0 to 255.": cells(data, (0, 255), 2**b),
        "Write each cell's index, not its level.": centres(dataRange, 2**b)[ids].astype(int),
        "Those are the samples' own bits: quantise them first.": data.astype(int),
        **{cause: cells(data, dataRange, count) for cause, count in counts.items()},
    }
    return {
        "Those are the indices: the code is their bits.": lambda got: same(
            got.ravel(), ids.ravel()
        ),
        "Each index takes b bits, not 2**b.": lambda got: b < 6 and same(got, numerals(ids, 2**b)),
        **{cause: numerals(wrong % 2**b, b) for cause, wrong in written.items()},
        **writing_slips(ids, b),
    }


def test_encoder(encoderPCM: Answer, rng: Rng) -> None:
    for (data, dataRange, b), wraps in wide_first(images(rng)):
        due = numerals(cells(data, dataRange, 2**b), b)
        causes = partial(encoder_slips, data, dataRange, b)
        expect(encoderPCM(data, dataRange, b), due, causes=causes, otherwise=wraps)


def decoder_slips(ids: Array, dataRange: Range, b: int) -> Causes:
    low, high = dataRange
    counts = wrong_counts(b) | {"Use the midrise quantiser, with all 2**b cells.": 2**b - 1}
    return {
        "Those are the indices: turn them into levels.": ids,
        **{cause: low + (ids + 0.5) * (high - low) / count for cause, count in counts.items()},
        "Use `dataRange`: it is not always 0 to 256.": centres((0, 256), 2**b)[ids],
        "Use `dataRange`: it is not always 0 to 255.": centres((0, 255), 2**b)[ids],
        **level_slips(ids, dataRange, 2**b),
    }


def test_decoder(decoderPCM: Answer, rng: Rng) -> None:
    for data, dataRange, b in images(rng):
        ids = cells(data, dataRange, 2**b).ravel()
        got, due = decoderPCM(numerals(ids, b), dataRange, b), centres(dataRange, 2**b)[ids]
        expect(got, due, causes=partial(decoder_slips, ids, dataRange, b), tolerance=6e-5)


def kmeans(x: Array, levels: Array, steps: int) -> Array:
    """Lloyd's algorithm as least squares: fit one constant to the samples nearest each level."""
    for _ in range(steps):
        members = np.eye(len(levels))[np.abs(x[:, None] - levels).argmin(axis=1)]
        levels = levels + np.linalg.lstsq(members, x - members @ levels)[0]
    return levels


def step_slips(x: Array, levels: Array) -> Causes:
    def moved(ids: Array, centre: Callable[[Array], object] = np.mean) -> Array:
        return np.array([centre(x[ids == i]) if i in ids else y for i, y in enumerate(levels)])

    gaps = x[:, None] - levels
    ids, due = abs(gaps).argmin(axis=1), kmeans(x, levels, 1)
    used, count = np.isin(np.arange(len(levels)), ids), np.bincount(ids, minlength=len(levels))
    empty, signed = "A level with no samples must stay where it is", "A distance has no sign"
    return {
        f"{empty}: the mean of nothing is NaN.": lambda got: (
            same(got[used], due[used]) and np.isnan(got[~used]).all()
        ),
        f"{empty}, not go to 0.": due * used,
        f"{empty}, not be dropped.": due[used],
        "The means were cut to integers: keep them as floats.": lambda got: same(
            got, np.trunc(due + 1e-9)
        ),
        f"{signed}: without abs, every sample goes to the highest level.": moved(
            gaps.argmin(axis=1)
        ),
        f"{signed}: without abs, every sample goes to the lowest level.": moved(
            gaps.argmax(axis=1)
        ),
        "Each sample goes to its farthest level, not its nearest.": moved(abs(gaps).argmax(axis=1)),
        "The thresholds lie halfway between the levels, not on them.": lambda got: any(
            same(got, moved(np.searchsorted(t, x) - n))
            for t, n in [(levels, 0), (levels, 1), (levels[1:], 0), (levels[:-1], 0)]
        ),
        "A threshold is the mean of two levels, not half their gap.": moved(
            np.searchsorted(np.diff(levels) / 2, x)
        ),
        "A level moves to the mean of its samples, not the median.": moved(ids, np.median),
        "Those are sums: divide each by its level's count.": moved(ids, np.sum),
        "Divide each sum by its own count, not by all the samples.": due * count / len(x),
        "The levels have not moved: return the means.": levels,
        "That is a level for each sample: return each level once.": due[ids],
    }


def test_lloyd_step(lloyd_step: Answer, rng: Rng) -> None:
    cases = [
        (np.array([0.0, 1.0, 5.0, 7.0, 8.0, 13.0, 19.0, 24.0]), np.array([3.0, 8.5, 20.0])),
        (np.array([0.0, 1.0, 5.0, 9.0, 12.0]), np.array([3.0, 8.5])),
        (np.array([0, 1, 9]), np.array([2.0, 6.0])),
        (np.array([1.0, 3.0]), np.array([0.0])),
        (np.array([0.0, 1.0, 9.0]), np.array([0.0, 4.0, 8.0, 20.0])),
        (np.array([7.0]), np.array([-1.0, 2.0, 8.0])),
        (u8([3, 200, 251]), np.array([9.0, 220.0])),
        (u8(rng.integers(0, 256, 200)), np.sort(rng.uniform(0, 256, 8))),
        (rng.laplace(size=300), np.sort(rng.normal(size=16))),
    ]
    for (x, levels), wraps in wide_first(cases):
        causes = partial(step_slips, x, levels)
        expect(lloyd_step(x, levels), kmeans(x, levels, 1), causes=causes, otherwise=wraps)


def test_a_sample_halfway_goes_to_one_level(lloyd_step: Answer) -> None:
    got = as_array(lloyd_step(np.array([0.0, 2.0, 4.0]), np.array([1.0, 3.0])), (2,))
    if not (same(got, [1, 4]) or same(got, [0, 3])):
        cause = "A sample halfway between two levels must count for exactly one of them."
        fail(cause, expected="[1, 4] or [0, 3]")


def training_slips(x: Array, b: int, steps: int) -> Causes:
    span, L = (float(x.min()), float(x.max())), 2**b
    start = centres(span, L)
    starts = {
        "Start from the cells' centres, not from the ends of the range.": np.linspace(*span, L),
        "Start from the cells' centres, not from their lower thresholds.": edges(span, L)[:-1],
        "The range starts at the smallest sample, not at 0.": centres((0, span[1]), L),
        "The first levels start from the smallest sample, not from 0.": start - span[0],
        "The range is that of the samples, not 0 to 255.": centres((0, 255), L),
        "The range is that of the samples, not 0 to 256.": centres((0, 256), L),
        "Start from the midrise quantiser, with all 2**b cells.": centres(span, L - 1),
        **{cause: centres(span, count) for cause, count in wrong_counts(b).items()},
    }
    return {
        **{cause: kmeans(x, wrong, steps) for cause, wrong in starts.items()},
        "The levels never move: keep what `lloyd_step` returns.": start,
        "Only one round counts: each must start from the levels of the one before.": kmeans(
            x, start, min(steps, 1)
        ),
        "That is one round too many.": kmeans(x, start, steps + 1),
        "That is one round too few.": kmeans(x, start, steps - 1),
    }


def test_lloyd_max(lloyd_max: Answer, rng: Rng) -> None:
    creeping = np.array([1.0, 1.13, 1.29, 4.17, 5.71, 6.53, 7.31, 8.23, 15.07])
    samples = [(creeping, 1), (creeping, 3), (rng.normal(size=200), 3)]
    samples += [(rng.exponential(size=100) + 5, 2), (u8([10, 11, 30, 90, 201, 250, 251]), 2)]
    samples += [(np.array([-30000, -70, 100, 29000], np.int16), 1)]
    for (x, b), wraps in wide_first(samples):
        start = centres((float(x.min()), float(x.max())), 2**b)
        for steps in (0, 1, 2, 6):
            got, due = lloyd_max(x, b, steps), kmeans(x, start, steps)
            causes = partial(training_slips, x, b, steps)
            expect(got, due, causes=causes, otherwise=wraps, tolerance=1e-4)
