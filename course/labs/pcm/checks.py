"""Judged by scalib, by counting thresholds, by binary numerals and by least squares."""

from collections.abc import Iterator

import numpy as np

from codeclab.checking.kit import Answer, Array, Rng, as_array, expect, fail, if_it_raises, same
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


def test_cell_index(cell_index: Answer, rng: Rng) -> None:
    small = [
        (np.array([0.5, 2.5, 3.5, 7.5]), (0, 8), 4),
        (np.array([[-3.5, -0.5], [0.5, 3.5]]), (-4, 4), 4),
        (np.array([2.0, 4.0]), (0, 8), 4),
        (np.array([0.0, 8.0]), (0, 8), 4),
        (np.array([-3.0, 11.0]), (0, 8), 4),
        (np.array([0.1, 0.5, 0.9]), (0, 1), 3),
    ]
    drawn = [(x, r, L) for L in (1, 7, 32, 1000, 2**16) for x, r in signals(rng, L)]
    for x, dataRange, L in small + drawn:
        (low, high), due = dataRange, cells(x, dataRange, L)
        position = (x - np.float64(low)) * L / (high - low)
        wraps = "Integer samples wrap round when xMin is subtracted: convert to float first."
        causes = {
            NOT_CLIPPED: lambda got, due=due, L=L: np.array_equal(np.clip(got, 0, L - 1), due),
            "Indices can pass 32767: int16 is too narrow for them.": due.astype(np.int16),
            "Round down, not to the nearest: cell i starts at i q.": np.round(position).clip(
                0, L - 1
            ),
            "The range holds L cells, not L - 1.": cells(
                x, (low, high + (high - low) / (L - 1 or 1)), L
            ),
            "Measure from xMin, not from 0.": cells(x, (0, high - low), L),
            "A sample on a threshold goes to the cell above.": (np.ceil(position) - 1).clip(0),
            "The result must keep the shape of x.": due.ravel(),
            "Indices can pass 255: uint8 is too narrow for them.": due % 256,
            wraps: lambda got, x=x, low=low: x.dtype.kind != "f" and low != 0,
        }
        with if_it_raises(wraps, OverflowError):
            expect(cell_index(x, dataRange, L), due, causes=causes, kind="integer")


def test_cell_centre(cell_centre: Answer, rng: Rng) -> None:
    low = rng.normal()
    for ids, dataRange, L in [
        (np.array([0, 1, 3]), (0, 8), 4),
        (np.array([[0, 1], [2, 2]]), (-3, 3), 3),
        (np.array([0]), (0, 1), 1),
        (u8([0, 130, 255]), (0, 255), 256),
        (rng.integers(0, 4096, (4, 5)), (low, low + 1 + rng.random()), 4096),
    ]:
        due = centres(dataRange, L)[ids]
        causes = {
            THRESHOLDS: edges(dataRange, L)[ids],
            "The step q need not be whole: divide with /, not //.": dataRange[0]
            + (ids + 0.5) * ((dataRange[1] - dataRange[0]) // L),
            "The levels start from xMin, not from 0.": due - dataRange[0],
            "The outer levels are half a cell inside the range, not at its ends.": np.linspace(
                *dataRange, L
            )[ids],
        }
        expect(cell_centre(ids, dataRange, L), due, causes=causes, tolerance=1e-9)


def test_quantise(quantise: Answer, rng: Rng) -> None:
    def by_scalib(x: Array, dataRange: Range, b: int, qtype: str) -> Array:
        return UniformSQ(b, dataRange, qtype, precision=None).quantize(x.astype(float))

    for qtype, other in [("midrise", "midtread"), ("midtread", "midrise")]:
        for b in (3, 1, 2, 8):
            L = UniformSQ(b, (0, 1), qtype).L
            for x, dataRange in [(np.array([-0.1, 0.1, 2.5]), (-3, 3)), *signals(rng, L)]:
                due = by_scalib(x, dataRange, b, qtype)
                causes = {
                    "Midrise has 2**b cells, and midtread one fewer.": by_scalib(
                        x, dataRange, b, other
                    ),
                    "Those are the indices: return their levels.": cells(x, dataRange, L),
                    "b bits give 2**b cells, not b or 2 b.": lambda got, x=x, r=dataRange, b=b: any(
                        np.allclose(got, centres(r, n)[cells(x, r, n)]) for n in (b, 2 * b)
                    ),
                    "The levels were cut to integers: keep them as floats.": np.trunc(due),
                }
                kind = (qtype,) if qtype == "midtread" or b == 8 else ()
                expect(quantise(x, dataRange, b, *kind), due, causes=causes, tolerance=1e-8)


def words(rng: Rng) -> Iterator[tuple[Array, int]]:
    yield from [(np.array([6]), 3), (np.array([1, 2]), 3), (np.array([1, 0, 0]), 1)]
    yield np.array([[0, 1], [2, 3]]), 2
    yield np.array([300]), 9
    for b in (5, 8, 12, 16, 17, 32):
        yield np.append(rng.integers(0, 2**b, 12), [0, 2**b - 1]), b


def test_to_bits(to_bits: Answer, rng: Rng) -> None:
    for ids, b in [*words(rng), (u8([200, 3]), 8)]:
        due = numerals(ids, b)
        causes = {
            BACKWARDS: numerals(ids, b, order=-1),
            "The code must be flat: one long row of bits.": due.reshape(-1, b),
            "Every index takes exactly b bits: keep the leading zeros.": numerals(ids, 1),
            "Write all the bits of one index before the next index.": due.reshape(-1, b).T.ravel(),
            "Indices can pass 255: uint8 is too narrow for them.": numerals(
                ids.astype(int) % 256, b
            ),
        }
        with if_it_raises("`ids` may be 2-D: flatten it first." if ids.ndim > 1 else ""):
            expect(to_bits(ids, b), due, causes=causes, kind="integer")


def test_from_bits(from_bits: Answer, rng: Rng) -> None:
    narrow = "The bits are uint8, where sums wrap past 255: add them up in a wider type."
    for ids, b in words(rng):
        causes = {
            BACKWARDS: [int(f"{i:0{b}b}"[::-1], 2) for i in ids.flat],
            narrow: ids.ravel() % 256,
        }
        with if_it_raises(narrow, OverflowError):
            expect(from_bits(numerals(ids, b), b), ids.ravel(), causes=causes, kind="integer")


def images(rng: Rng) -> Iterator[tuple[Array, Range, int]]:
    yield u8([[40, 100], [140, 170]]), (0, 256), 2
    yield u8([[0, 255]]), (0, 255), 3
    for b in (1, 4, 8, 11, 16):
        for x, dataRange in signals(rng, 2**b):
            yield x, dataRange, b


def test_encoder(encoderPCM: Answer, rng: Rng) -> None:
    for data, dataRange, b in images(rng):
        ids = cells(data, dataRange, 2**b)
        causes = {
            "Those are the indices: the code is their bits.": lambda got, ids=ids: np.array_equal(
                got.ravel(), ids.ravel()
            ),
            "Read the image row after row, not column after column.": numerals(ids.T, b),
            OWN_RANGE: numerals(cells(data, (data.min(), data.max()), 2**b), b),
            "b bits give 2**b cells, not b.": numerals(cells(data, dataRange, b), b),
            "Write each cell's index, not its level.": numerals(
                centres(dataRange, 2**b)[ids].astype(int) % 2**b, b
            ),
            "Use the midrise quantiser, with all 2**b cells.": numerals(
                cells(data, dataRange, 2**b - 1), b
            ),
        }
        expect(encoderPCM(data, dataRange, b), numerals(ids, b), causes=causes)


def test_decoder(decoderPCM: Answer, rng: Rng) -> None:
    for data, dataRange, b in images(rng):
        ids = cells(data, dataRange, 2**b).ravel()
        due = centres(dataRange, 2**b)[ids]
        causes = {
            "Those are the indices: turn them into levels.": ids,
            "b bits give 2**b cells, not b.": dataRange[0] + (due - dataRange[0]) * 2**b / b,
            THRESHOLDS: edges(dataRange, 2**b)[ids],
            "The levels were cut to integers: keep them as floats.": np.trunc(due),
        }
        expect(decoderPCM(numerals(ids, b), dataRange, b), due, causes=causes, tolerance=6e-5)


def kmeans(x: Array, levels: Array, steps: int) -> Array:
    """Lloyd's algorithm as least squares: fit one constant to the samples nearest each level."""
    for _ in range(steps):
        members = np.eye(len(levels))[np.abs(x[:, None] - levels).argmin(axis=1)]
        levels = levels + np.linalg.lstsq(members, x - members @ levels)[0]
    return levels


def test_lloyd_step(lloyd_step: Answer, rng: Rng) -> None:
    for x, levels in [
        (np.array([0.0, 1.0, 5.0, 9.0, 12.0]), np.array([3.0, 8.5])),
        (np.array([0, 1, 9]), np.array([2.0, 6.0])),
        (np.array([1.0, 3.0]), np.array([0.0])),
        (np.array([0.0, 1.0, 9.0]), np.array([0.0, 4.0, 8.0, 20.0])),
        (np.array([7.0]), np.array([-1.0, 2.0, 8.0])),
        (u8(rng.integers(0, 256, 200)), np.sort(rng.uniform(0, 256, 8))),
        (rng.laplace(size=300), np.sort(rng.normal(size=16))),
    ]:
        due = kmeans(x, levels, 1)
        empty = "A level with no samples must stay where it is"
        causes = {
            f"{empty}: the mean of nothing is NaN.": lambda got: np.isnan(got).any(),
            f"{empty}, not go to 0.": np.where(np.abs(due - levels) < 1e-9, 0, due),
            f"{empty}, not be dropped.": lambda got, due=due: len(got) < len(due),
            "The means were cut to integers: keep them as floats.": np.trunc(due + 1e-9),
            "Sums of uint8 samples wrap round: add them up as floats.": lambda got, x=x: (
                x.dtype == np.uint8
            ),
        }
        otherwise = "Each level must become the mean of the samples that are nearest to it."
        expect(lloyd_step(x, levels), due, causes=causes, otherwise=otherwise)


def test_a_sample_halfway_goes_to_one_level(lloyd_step: Answer) -> None:
    got = as_array(lloyd_step(np.array([0.0, 2.0, 4.0]), np.array([1.0, 3.0])), (2,))
    if not (same(got, [1, 4]) or same(got, [0, 3])):
        cause = "A sample halfway between two levels must count for exactly one of them."
        fail(cause, expected="[1, 4] or [0, 3]")


def test_lloyd_max(lloyd_max: Answer, rng: Rng) -> None:
    skewed = np.array([0.0, 0.1, 0.2, 0.3, 3.1, 4.1, 4.6, 10.0])
    samples = [(skewed, 1), (rng.normal(size=200), 3), (rng.exponential(size=100) + 5, 2)]
    pixels = u8([10, 11, 30, 90, 201, 250, 251])
    for x, b in [*samples, (pixels, 2), (np.array([-30000, -70, 100, 29000], np.int16), 1)]:
        low, high = float(x.min()), float(x.max())
        start = centres((low, high), 2**b)
        for steps in (0, 1, 2, 6):
            causes = {
                "Start from the cells' centres, not from the ends of the range.": kmeans(
                    x, np.linspace(low, high, 2**b), steps
                ),
                "Each round must start from the levels of the one before.": kmeans(
                    x, start, min(steps, 1)
                ),
                "The width of the range wraps round in int16: convert its ends to float.": (
                    lambda got, x=x: x.dtype == np.int16
                ),
                "That is one round too many.": kmeans(x, start, steps + 1),
                "That is one round too few.": kmeans(x, start, steps - 1),
            }
            got = as_array(lloyd_max(x, b, steps), (2**b,))
            expect(got, kmeans(x, start, steps), causes=causes, tolerance=1e-4)
