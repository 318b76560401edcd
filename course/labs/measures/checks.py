"""Judged by scalib, by entropies that are known in closed form, and by images built from runs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import log2

import numpy as np

import scalib
from codeclab.checking.kit import (
    Answer,
    Array,
    Rng,
    as_array,
    as_bytes,
    as_tuple,
    expect,
    fail,
    if_it_raises,
    show,
)

WRAPS = "Integers wrap round: convert to float before you subtract or square."
IN_NATS = "That is the natural logarithm: bits need log2."
Runs = list[list[tuple[int, int]]]  # for each row, the (length, value) of its runs


def u8(values: object) -> Array:
    return np.array(values, dtype=np.uint8)


def signals(rng: Rng) -> Iterator[tuple[Array, Array]]:
    """Pairs of a signal and a damaged copy."""
    yield np.array([1.0, 7.0]), np.array([4.0, 5.0])
    yield np.array([[2.0, 9.0], [4.0, 0.0]]), np.array([[1.0, 6.0], [6.0, 0.0]])
    yield u8([10, 200]), u8([30, 100])
    yield np.array([-30000, 900], np.int16), np.array([30000, 0], np.int16)
    yield u8([10, 200]), np.array([10.5, 199.25])
    yield rng.random(9) / 100, rng.random(9) / 100
    for shape in [(50,), (6, 7), (4, 5, 3)]:
        yield u8(rng.integers(0, 256, shape)), u8(rng.integers(0, 256, shape))


def bits_per_symbol(symbols: Iterable[object]) -> float:
    """The length of an ideal code for the whole sequence, shared among its symbols."""
    counts = Counter(symbols)
    n = counts.total()
    return log2(n) - sum(count * log2(count) for count in counts.values()) / n


def test_ratio_and_redundancy(compression: Answer, rng: Rng) -> None:
    for original, compressed in [
        (10, 4),
        (5, 5),
        (4, 10),
        *rng.integers(1, 10**6, (5, 2)).tolist(),
    ]:
        ratio, redundancy = as_tuple(compression(original, compressed), "ratio", "redundancy")
        saved = (original - compressed) / original
        causes = {
            "The ratio is upside down: a smaller file must give a larger ratio.": compressed
            / original,
            "The ratio was rounded down: divide with /, not //.": original // compressed,
            "The ratio comes first, then the redundancy.": saved,
        }
        expect(ratio, original / compressed, causes=causes, otherwise="The ratio is wrong.")
        causes = {
            "The redundancy is a share of 1, not a percentage.": 100 * saved,
            "That is the share that was kept: the redundancy is the rest.": 1 - saved,
        }
        expect(redundancy, saved, causes=causes, otherwise="The redundancy is wrong.")


def test_mean_squared_error(mse: Answer, rng: Rng) -> None:
    for x, y in signals(rng):
        due = scalib.mse(x, y)
        causes = {
            "That is the sum of the squared errors: divide by their number.": due * x.size,
            "len(x) counts only the rows: divide by x.size.": due * x.size / len(x),
            "That is the root of the MSE: leave out the square root.": due**0.5,
            "The errors are not squared.": np.abs(x - y.astype(float)).mean(),
            "Floats were cut to integers: convert with float, not int.": scalib.mse(
                x.astype(int), y.astype(int)
            ),
            WRAPS: lambda got, x=x, y=y: x.dtype == y.dtype != float and got.shape == (),
        }
        expect(mse(x, y), due, causes=causes, tolerance=1e-6 * due)
    expect(mse(u8([3, 4]), u8([3, 4])), 0)


def decibel_slips(due: float) -> dict[str, object]:
    return {
        "A ratio of powers takes 10 log10; 20 is for a ratio of amplitudes.": 2 * due,
        "That is the natural logarithm: decibels need log10.": due * np.log(10),
        "The ratio is upside down: the noise goes below.": -due,
        "That is the plain ratio: turn it into decibels.": 10 ** (due / 10),
    }


def test_signal_to_noise_ratio(snr: Answer, rng: Rng) -> None:
    for x, y in signals(rng):
        due, variance = scalib.snr(x, y), np.var(x)
        by_variance = "A power is the mean of the squares, not a variance: keep the mean in."
        causes = decibel_slips(due) | {
            by_variance: lambda got, x=x, y=y, variance=variance: any(
                np.isclose(got, 10 * np.log10(variance / noise))
                for noise in (scalib.mse(x, y), np.var(x - y.astype(float)))
            ),
            "That is the power of the copy: the signal is x.": scalib.snr(y, x),
            WRAPS: lambda got, x=x: x.dtype != float and got.shape == (),
        }
        expect(snr(x, y), due, causes=causes, tolerance=1e-4)


def test_snr_without_noise_or_signal(snr: Answer) -> None:
    exact = "An exact copy gives inf, even of zeros: test for no noise before anything else."
    for x in (u8([5, 9]), u8([0, 0])):
        with if_it_raises(exact):
            expect(snr(x, x), np.inf, causes={exact: lambda got: True})
    expect(snr(np.array([1.0, -1.0]), np.array([0.0, 0.0])), 0)
    silent = "A signal of zeros has no power: return -inf."
    with if_it_raises(silent):
        expect(snr(u8([0, 0]), u8([1, 0])), -np.inf, otherwise=silent)


def test_peak_signal_to_noise_ratio(psnr: Answer, rng: Rng) -> None:
    for x, y in signals(rng):
        for given in ({}, {"peak": 1.0}, {"peak": int(rng.integers(300, 70000))}):
            peak = given.get("peak", 255)
            due = scalib.psnr(x, y, peak)
            causes = {
                "The peak is not squared: it is an amplitude.": scalib.psnr(x, y, peak**0.5),
                "Use the argument `peak`, not the largest sample.": scalib.psnr(x, y, x.max()),
                "Use the argument `peak`: it is not always 255.": scalib.psnr(x, y, 255),
                **decibel_slips(due),
                WRAPS: lambda got, x=x: x.dtype != float and got.shape == (),
            }
            expect(psnr(x, y, **given), due, causes=causes, tolerance=1e-4)
    exact = "An exact copy has no error: return inf before you divide."
    with if_it_raises(exact):
        expect(psnr(u8([5, 9]), u8([5, 9])), np.inf, otherwise=exact)


def test_entropy(entropy: Answer, rng: Rng) -> None:
    small = [[0, 1], [4], [0, 0, 1, 2], [[0, 1], [2, 2]], [0, 5, 5]]
    for x in [*map(np.array, small), u8(rng.binomial(255, 0.5, (20, 30)))]:
        due = bits_per_symbol(x.flat)
        causes = {
            IN_NATS: due * np.log(2),
            "The sign is wrong: log2(p) is negative.": -due,
            "That is for the whole array: give the bits per sample.": due * x.size,
            "Some values never occur, and 0 log 0 gives NaN: leave them out.": np.isnan,
            "Count over the whole array: len(x) is only its rows.": lambda got, x=x: x.ndim == 2,
        }
        expect(entropy(x), due, causes=causes)
    any_value = "Samples may be negative or large: count them with np.unique, not in 256 bins."
    for x in (np.array([-1, 255, 256]), np.array([0, 1, 300_000]), rng.integers(-300, 300, 500)):
        with if_it_raises(any_value):
            expect(entropy(x), bits_per_symbol(x.flat), otherwise=any_value)


def test_pair_entropy(pair_entropy: Answer, rng: Rng) -> None:
    small = [[[0, 0, 0, 1, 1, 2]], [[7]], [[0, 1, 2, 2, 1]], [[0, 0, 1], [1, 2, 0]]]
    # In the last two, pairs that differ become equal if they are joined in too small a base.
    collide = [[[1, 0, 0, 255, 0]], [[255, 1, 0, 1, 254, 255, 0, 128]]]
    for image in [*map(u8, small + collide), u8(rng.choice([0, 1, 2, 100, 254, 255], (12, 9)))]:
        x = image.ravel().tolist()
        pairs = list(zip(x, x[1:] + x[:1], strict=True))
        due = bits_per_symbol(pairs) / 2
        causes = {
            "That is per pair: divide by 2 for the bits per pixel.": 2 * due,
            IN_NATS: due * np.log(2),
            "That counts single pixels: make each pair one number, wider than uint8.": (
                bits_per_symbol(x) / 2
            ),
            "The last pixel must pair with the first.": bits_per_symbol(pairs[:-1] or pairs) / 2,
            "The pairs overlap: every pixel starts one.": bits_per_symbol(pairs[::2]) / 2,
        }
        otherwise = (
            "The pairs are miscounted: do they run on from row to row, and does each different "
            "pair get a different number, in a type wider than uint8?"
        )
        with if_it_raises("A pair's number does not fit in uint8: widen first.", OverflowError):
            expect(pair_entropy(image), due, causes=causes, otherwise=otherwise)


def test_a_running_sum_undoes_the_differences(differences: Answer, rng: Rng) -> None:
    small = [[[1, 4]], [[5]], [[9, 2]], [[1, 4, 9]], [[1, 4], [6, 8]], [[0, 255, 0]], [[200], [3]]]
    for image in [*map(u8, small), u8(rng.integers(0, 256, (7, 11)))]:
        wide = image.astype(int)
        due = np.linalg.solve(np.tri(image.shape[1]), wide.T).T.round().astype(int)
        causes = {
            "The first column is missing: without it the image cannot be rebuilt.": due[:, 1:],
            "Differences need a wider, signed type: uint8 wraps them round.": due % 256,
            "int8 is too narrow: differences run from -255 to 255.": due.astype(np.int8),
            "Subtract the left neighbour from the pixel, not the reverse.": np.c_[
                due[:, :1], -due[:, 1:]
            ],
            "The first column stays as it is.": lambda got, due=due: np.array_equal(
                got[:, 1:], due[:, 1:]
            ),
            "A neighbour was read after it had been changed: read the original.": np.linalg.solve(
                np.eye(len(due.T)) + np.eye(len(due.T), k=-1), wide.T
            ).T,
            "Those are differences down the columns: go along the rows.": np.diff(
                wide, axis=0, prepend=0
            ),
        }
        expect(differences(image), due, causes=causes, kind="signed")


def images_of_runs(rng: Rng) -> Iterator[Runs]:
    yield from ([[(1, 7)]], [[(3, 7), (1, 9)]], [[(2, 5)], [(2, 5)]], [[(1, 0), (1, 1), (1, 0)]])
    yield from ([[(255, 8)]], [[(255, 8), (1, 8)]], [[(255, 8), (255, 8), (2, 3)]])
    yield [[(2, 0)], [(1, 1), (1, 0)], [(2, 255)]]
    for width in (9, 40, 255):
        rows = []
        for _ in range(5):
            cuts = np.unique([0, *rng.integers(1, width, 6), width])
            values = np.cumsum(rng.integers(1, 256, len(cuts) - 1)) % 256  # neighbours differ
            rows.append(list(zip(np.diff(cuts).tolist(), values.tolist(), strict=True)))
        yield rows


def painted(rows: Runs) -> Array:
    return u8([np.repeat(np.array(row)[:, 1], np.array(row)[:, 0]) for row in rows])


def written(rows: Runs) -> bytes:
    return bytes(
        np.concatenate([*(np.array([*row, (0, 0)]) for row in rows), [(0, 1)]]).ravel().tolist()
    )


def test_encoder_writes_the_runs(rle_encode: Answer, rng: Rng) -> None:
    for rows in images_of_runs(rng):
        image, due = painted(rows), written(rows)
        long_run = "A byte counts only to 255: cut longer runs into pieces."
        with if_it_raises(long_run if image.shape[1] > 255 else "", ValueError, OverflowError):
            code = as_bytes(rle_encode(image))
        if code == due:
            continue
        causes = {
            "END_OF_IMAGE is missing.": code == due[:-2],
            "END_OF_ROW must follow the last row too.": code == due[:-4] + due[-2:],
            "The length comes first, then the value.": code[:2] == due[1::-1] != due[:2],
            "The last run of a row is lost: write it when the row ends.": code
            == due[:-6] + due[-4:],
            "A run must stop at the end of its row.": len(rows) > 1 and code[0] > image.shape[1],
            "Cut a long run into 255s and the rest, and write no rest of 0.": image.shape[1] >= 255
            and len(rows) == 1,
        }
        otherwise = "The code is not the one that is due."
        fail(next((cause for cause in causes if causes[cause]), otherwise), expected=show(due))


def test_decoder_paints_the_runs(rle_decode: Answer, rng: Rng) -> None:
    by_pairs = "Read two bytes at a time: a 0 is a marker only as the first byte of a pair."
    for rows in images_of_runs(rng):
        image = painted(rows)
        black = not image.all()
        with if_it_raises(by_pairs if black else ""):
            got = rle_decode(written(rows))
        causes = {
            "The image must be 2-D: start a new row at each END_OF_ROW.": image.ravel(),
            by_pairs: lambda got, black=black: black,
        }
        expect(got, image, causes=causes, kind="uint8")
    stop = "Stop at END_OF_IMAGE: what follows is not part of the image."
    with if_it_raises(stop):
        got = rle_decode(written([[(2, 7)]]) + written([[(2, 9)]]))
    expect(as_array(got), [[7, 7]], causes={stop: lambda got: True})
