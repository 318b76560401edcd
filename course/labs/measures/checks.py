"""Judged by scalib, by entropies that are known in closed form, and by images built from runs."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby
from math import log2
from typing import Any

import numpy as np

import scalib
from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    as_tuple,
    expect,
    expect_bytes,
    fail,
    if_it_raises,
    same,
    show,
    wide_first,
)

EXACT = "An exact copy has no error: return inf before you divide."
IN_NATS = "That is the natural logarithm: bits need log2."
Runs = list[list[tuple[int, int]]]  # for each row, the (length, value) of its runs


def u8(values: object) -> Array:
    return np.array(values, dtype=np.uint8)


def signals(rng: Rng) -> Iterator[tuple[Array, Array]]:
    """Pairs of a signal and a damaged copy."""
    yield np.array([1.0, 7.0, 12.0]), np.array([5.0, 5.0, 11.0])
    yield np.array([[2.0, 9.0], [4.0, 0.0]]), np.array([[1.0, 6.0], [6.0, 0.0]])
    yield np.array([0.25, -1.5]), np.array([1.0, -1.25])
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


def compression_slips(original: int, compressed: int) -> Causes:
    CR, R = original / compressed, 1 - compressed / original
    return {
        "The ratio comes first, then the redundancy.": (R, CR),
        "The ratio is upside down: a smaller file must give a larger ratio.": (
            lambda got: same(got[0], 1 / CR)
        ),
        "The ratio was rounded down: divide with /, not //.": lambda got: got[0] == CR // 1 != CR,
        "The redundancy is a share of 1, not a percentage.": (CR, 100 * R),
        "That is the share that was kept: the redundancy is the rest.": (CR, 1 - R),
        "The redundancy has the wrong sign: it is 1 - 1 / CR.": (CR, -R),
        "The redundancy is 1 - 1 / CR, not 1 - CR.": (CR, 1 - CR),
        "The redundancy is a share of the original size, not of the compressed one.": (CR, CR - 1),
        "The redundancy is a share of the original size: divide by it.": (CR, R * original),
        "The share that is kept was rounded down: divide with /, not //.": (CR, 1 - 1 // CR),
        "A file that grew has a negative redundancy: do not hold it at 0.": (CR, max(R, 0)),
        "A file that grew has a negative redundancy: keep the sign.": (CR, abs(R)),
    }


def test_ratio_and_redundancy(compression: Answer, rng: Rng) -> None:
    for original, compressed in [
        (11, 4),
        (4, 10),
        (5, 5),
        *rng.integers(1, 10**6, (5, 2)).tolist(),
    ]:
        got = as_tuple(compression(original, compressed), "ratio", "redundancy")
        due = original / compressed, (original - compressed) / original
        expect(got, due, causes=partial(compression_slips, original, compressed), whole=due)


def mse_slips(x: Array, y: Array) -> Causes:
    x, y = x.astype(float), y.astype(float)
    error, due = x - y, scalib.mse(x, y)
    squares = error.ravel() ** 2
    return {
        "That is the sum of the squared errors: divide by their number.": due * x.size,
        "len(x) counts only the rows: divide by x.size.": due * x.size / len(x),
        "Divide by the number of samples, not by one fewer.": squares.sum() / (x.size - 1),
        "That is the root of the MSE: leave out the square root.": due**0.5,
        "The errors are not squared.": lambda got: any(
            same(abs(got), abs(e.mean())) for e in (error, abs(error))
        ),
        "`* 2` doubles the errors: a square is `** 2`.": 2 * error.mean(),
        "That is the square of the mean error: square each error first.": error.mean() ** 2,
        "That is the square of the errors' sum: square each one first.": error.sum() ** 2 / x.size,
        "That is the variance of the errors: keep their mean in.": error.var(),
        "Square the difference, not each sample.": lambda got: same(
            abs(got), abs(np.mean(x**2 - y**2))
        ),
        "Only y is squared: put brackets round the difference.": np.mean(x - y**2),
        "Only the first sample counts: the sum ends too soon.": squares[0] / x.size,
        "Only the last sample counts: add each square to those before.": squares[-1] / x.size,
        "The mean was rounded down: divide with /, and keep the float.": due // 1,
        "Floats were cut to integers: convert with float, not int.": scalib.mse(
            x.astype(int), y.astype(int)
        ),
        "Those are the squared errors: return their mean.": error**2,
    }


def test_mean_squared_error(mse: Answer, rng: Rng) -> None:
    for (x, y), wraps in wide_first(signals(rng)):
        due, causes = scalib.mse(x, y), partial(mse_slips, x, y)
        expect(mse(x, y), due, causes=causes, otherwise=wraps, tolerance=1e-6 * due)
    expect(mse(u8([3, 4]), u8([3, 4])), 0)


def decibels(power: float, noise: float) -> float:
    return float(10 * np.log10(np.float64(power) / noise))


def decibel_slips(power: float, noise: float) -> dict[str, object]:
    due = decibels(power, noise)
    return {
        "A ratio of powers takes 10 log10; 20 is for a ratio of amplitudes.": 2 * due,
        "That is half of what is due: 10 log10 is for powers, not for their roots.": due / 2,
        "That is the natural logarithm: decibels need log10.": due * np.log(10),
        "That is log2: decibels need log10.": due * np.log2(10),
        "Those are bels: decibels are 10 times the logarithm.": due / 10,
        "The ratio is upside down: the noise goes below.": -due,
        "That is the plain ratio: turn it into decibels.": power / noise,
        "The logarithm must take the whole ratio, the noise too.": decibels(power, 1) / noise,
        "The noise's power is the MSE itself, not its root.": decibels(power, noise**0.5),
        "The MSE is a power already: neither square it, nor take 20 log10 of it.": decibels(
            power, noise**2
        ),
        "The ratio was rounded down: divide with /, not //.": decibels(power // noise, 1),
    }


def snr_slips(x: Array, y: Array) -> Causes:
    x, noise = x.astype(float), scalib.mse(x, y)
    power = np.mean(x**2)
    powers = {
        "A power is the mean of the squares, not a variance: keep the mean in.": x.var(),
        "That is the power of the copy: the signal is x.": np.mean(y.astype(float) ** 2),
        "The power is the mean of the squares, not the square of the mean.": x.mean() ** 2,
        "The power is the mean of the squares, but the samples are not squared.": abs(x).mean(),
        "The noise is a mean, so the power must be one too, not a sum.": power * x.size,
        "The power is a mean, so the noise must be one too, not a sum.": power / x.size,
        "len(x) counts only the rows: divide by x.size.": power * x.size / len(x),
        "The power is the mean of the squares: take no root of it.": power**0.5,
        "The power is the mean of the squares, not the largest of them.": np.max(x**2),
        "That is the PSNR: the power here is the mean of the squares of x.": 255**2,
    }
    return {
        **decibel_slips(power, noise),
        **{cause: decibels(wrong, noise) for cause, wrong in powers.items()},
        "Each power is a mean of squares, not a variance.": decibels(x.var(), np.var(x - y)),
    }


def test_signal_to_noise_ratio(snr: Answer, rng: Rng) -> None:
    for (x, y), wraps in wide_first(signals(rng)):
        causes = partial(snr_slips, x, y)
        expect(snr(x, y), scalib.snr(x, y), causes=causes, otherwise=wraps, tolerance=1e-4)


def expect_infinity(answer: Answer, x: Array, y: Array, due: float, rule: str) -> None:
    """Ordinary signals have passed, so it is this rule that the answer breaks."""
    with if_it_raises(rule):
        got = as_array(answer(x, y), ())
    if got != due:
        fail(rule, expected=show(due))


def test_snr_without_noise_or_signal(snr: Answer) -> None:
    expect_infinity(snr, u8([5, 9]), u8([5, 9]), np.inf, EXACT)
    silent = "A signal of zeros has no power: return -inf."
    expect_infinity(snr, u8([0, 0]), u8([1, 0]), -np.inf, silent)
    both = "An exact copy gives inf, even of zeros: test for no noise before anything else."
    expect_infinity(snr, u8([0, 0]), u8([0, 0]), np.inf, both)
    expect(snr(np.array([1.0, -1.0]), np.array([0.0, 0.0])), 0)


def psnr_slips(x: Array, y: Array, peak: float) -> Causes:
    noise = scalib.mse(x, y)
    powers = {
        "The peak is not squared: it is an amplitude.": peak,
        "`* 2` doubles the peak: a square is `** 2`.": 2 * peak,
        "`^` is exclusive or: a square is `** 2`.": int(peak) ^ 2,
        "Use the argument `peak`, not the largest sample.": float(x.max()) ** 2,
        "Use the argument `peak`, not the range of the samples.": np.ptp(x.astype(float)) ** 2,
        "Use the argument `peak`: it is not always 255.": 255**2,
        "The peak is 1 too large: use the argument `peak` as it is.": (peak + 1) ** 2,
        "That is the SNR: the power here is the square of `peak`.": np.mean(x.astype(float) ** 2),
        "The noise is the mean of the squared errors, not their sum.": peak**2 / x.size,
    }
    return {
        **{cause: decibels(wrong, noise) for cause, wrong in powers.items()},
        **decibel_slips(peak**2, noise),
    }


def test_peak_signal_to_noise_ratio(psnr: Answer, rng: Rng) -> None:
    for (x, y), wraps in wide_first(signals(rng)):
        for given in ({}, {"peak": 1.0}, {"peak": int(rng.integers(300, 70000))}):
            peak = given.get("peak", 255)
            due, causes = scalib.psnr(x, y, peak), partial(psnr_slips, x, y, peak)
            expect(psnr(x, y, **given), due, causes=causes, otherwise=wraps, tolerance=1e-4)
    expect_infinity(psnr, u8([5, 9]), u8([5, 9]), np.inf, EXACT)


def entropy_slips(x: Array) -> Causes:
    _, places, counts = np.unique(x.ravel(), return_inverse=True, return_counts=True)
    due, p = bits_per_symbol(x.flat), counts / x.size

    def terms(p: Array) -> Array:
        return np.asarray(-p * np.log2(p))

    return {
        IN_NATS: due * np.log(2),
        "That is log10: bits need log2.": due * np.log10(2),
        "The sign is wrong: log2(p) is negative.": -due,
        "That is for the whole array: give the bits per sample.": due * x.size,
        "The result is NaN, as 0 log 0 is: leave out the values that never occur.": (
            lambda got: np.isnan(got) and np.ptp(x) >= len(p)
        ),
        "Divide the counts by x.size: len(x) is only the rows.": terms(counts / len(x)).sum(),
        "Those are counts: divide them by x.size for probabilities.": terms(counts).sum(),
        "Divide the counts by the number of samples, not of values.": terms(counts / len(p)).sum(),
        "Weight each logarithm by its probability.": -np.log2(p).sum(),
        "That is a plain mean of the logarithms: weight each by p.": -np.log2(p).mean(),
        "Add the terms up, and do not average them.": due / len(p),
        "Add one term for each distinct value, not one for each sample.": terms(p[places]).sum(),
        "Only the first value's term counts: the sum ends too soon.": terms(p)[0],
        "Only the last value's term counts: add each to those before.": terms(p)[-1],
        "The probabilities come from the counts, not from the values.": lambda got: any(
            same(got, terms(v / total).sum())
            for v in (x, np.unique(x))
            for total in (v.sum(), x.size)
        ),
        "Those are the terms: add them up.": terms(p),
    }


def test_entropy(entropy: Answer, rng: Rng) -> None:
    small = [[1, 1, 1, 1, 3, 6, 6], [0, 5, 5], [[0, 1, 2], [2, 2, 1]], [0, 1], [4], [255, 0, 254]]
    for x in [*map(np.array, small), u8(rng.binomial(255, 0.5, (20, 30)))]:
        expect(entropy(x), bits_per_symbol(x.flat), causes=partial(entropy_slips, x))
    any_value = "Values from 0 to 255 are counted rightly, but samples may be negative or large."
    for x in (np.array([-1, 255, 256]), np.array([0, 1, 300_000]), rng.integers(-300, 300, 500)):
        with if_it_raises(any_value):
            expect(entropy(x), bits_per_symbol(x.flat), otherwise=any_value)


def pairs_of(x: list[int]) -> list[tuple[int, int]]:
    return list(zip(x, x[1:] + x[:1], strict=True))


def pair_slips(image: Array) -> Causes:
    x, rows = image.ravel().tolist(), image.tolist()
    pairs = pairs_of(x)
    due = bits_per_symbol(pairs) / 2
    own = "Each different pair needs a different number"
    counted: dict[str, list[Any]] = {
        "That counts single pixels: make each pair one number, wider than uint8.": x,
        "The last pixel must pair with the first.": pairs[:-1],
        "The last pixel pairs with the first, not with 0.": [*pairs[:-1], (x[-1], 0)],
        "The last pixel pairs with the first, not with itself.": [*pairs[:-1], (x[-1], x[-1])],
        "The pairs overlap: every pixel starts one.": pairs[::2],
        "The pairs overlap, and wrap round: every pixel starts one.": pairs[:-1:2],
        "Pairs run on from each row to the next.": [p for row in rows for p in pairs_of(row)[:-1]],
        "A row's last pixel pairs with the next row's first, not its own.": [
            p for row in rows for p in pairs_of(row)
        ],
        "Read the pixels row after row, not by columns.": pairs_of(image.T.ravel().tolist()),
        f"{own}, and 255 a + b is one for (1, 0) and (0, 255).": [255 * a + b for a, b in pairs],
        f"{own}, and a + 255 b is one for (0, 1) and (255, 0).": [a + 255 * b for a, b in pairs],
        f"{own}, and 10 a + b is one for (1, 0) and (0, 10).": [10 * a + b for a, b in pairs],
        f"{own}, and 100 a + b is one for (1, 0) and (0, 100).": [100 * a + b for a, b in pairs],
        f"{own}, and joined digits are one for (1, 11) and (11, 1).": [f"{a}{b}" for a, b in pairs],
        f"{own}, which a sum does not give.": [a + b for a, b in pairs],
        f"{own}, which a difference does not give.": [a - b for a, b in pairs],
        f"{own}, which a product does not give.": [a * b for a, b in pairs],
    }
    return {
        "That is per pair: divide by 2 for the bits per pixel.": 2 * due,
        IN_NATS: due * np.log(2),
        "The sign is wrong: log2(p) is negative.": -due,
        **{cause: bits_per_symbol(wrong or x) / 2 for cause, wrong in counted.items()},
    }


def test_pair_entropy(pair_entropy: Answer, rng: Rng) -> None:
    small = [[[1, 1, 1, 2, 1, 1, 3, 2, 0, 2]], [[2, 0, 1, 2], [0, 1, 1, 2], [0, 1, 0, 0]]]
    small += [[[0, 0, 0, 1, 1, 2]], [[0, 1, 2, 2, 1]], [[0, 0, 1], [1, 2, 0]], [[7]]]
    # Here pairs that differ become equal if they are joined in too small a base.
    collide = [[[1, 0, 0, b, 0, 0, 1]] for b in (10, 100, 255)]
    collide += [[[1, 11, 1, 5]], [[255, 1, 0, 1, 254, 255, 0, 128]]]
    for image in [*map(u8, small + collide), u8(rng.choice([0, 1, 2, 100, 254, 255], (12, 9)))]:
        due = bits_per_symbol(pairs_of(image.ravel().tolist())) / 2
        expect(pair_entropy(image), due, causes=partial(pair_slips, image))


def difference_slips(image: Array, due: Array) -> Causes:
    wide, n = image.astype(int), image.shape[1]
    return {
        "The first column is missing: without it the image cannot be rebuilt.": due[:, 1:],
        "Differences need a wider, signed type: uint8 wraps them round.": due % 256,
        "int8 is too narrow: differences run from -255 to 255.": due.astype(np.int8),
        "A difference keeps its sign: take no magnitude.": abs(due),
        "A difference may be negative: do not hold it at 0.": due.clip(0),
        "Subtract the left neighbour from the pixel, not the reverse.": np.c_[
            due[:, :1], -due[:, 1:]
        ],
        "The first column stays as it is.": lambda got: same(got[:, 1:], due[:, 1:]),
        "The last column is left as it was: the loop stops one short.": np.c_[
            due[:, :-1], wide[:, -1]
        ],
        "A neighbour was read after it had been changed: read the original.": np.linalg.solve(
            np.eye(n) + np.eye(n, k=-1), wide.T
        ).T,
        "Those are differences down the columns: go along the rows.": np.diff(
            wide, axis=0, prepend=0
        ),
        "That is the neighbour on the right: take the one on the left.": lambda got: (
            n > 2 and same(got[:, 1:-1], -due[:, 2:])
        ),
    }


def test_a_running_sum_undoes_the_differences(differences: Answer, rng: Rng) -> None:
    small = [[[1, 4, 9], [6, 8, 15]], [[9, 2, 5]], [[5]], [[0, 255, 0]], [[200], [3]]]
    for image in [*map(u8, small), u8(rng.integers(0, 256, (7, 11)))]:
        due = np.linalg.solve(np.tri(image.shape[1]), image.T).T.round().astype(int)
        expect(differences(image), due, causes=partial(difference_slips, image, due), kind="signed")


def images_of_runs(rng: Rng) -> Iterator[Runs]:
    """Short runs, then long ones, and last those with black pixels."""
    yield from ([[(3, 7), (2, 9)]], [[(1, 4), (2, 5)], [(2, 5), (1, 6)]], [[(2, 5)], [(2, 5)]])
    yield from ([[(1, 7)]], [[(1, 1), (3, 255), (1, 1), (2, 8)]], [[(254, 8)]])
    yield from ([[(255, 8), (45, 8)]], [[(255, 8)]], [[(255, 8), (1, 8)]])
    yield [[(255, 8), (255, 8), (9, 8), (2, 3)]]
    yield [[(255, 8), (255, 8), (2, 3)]]
    yield from ([[(1, 0), (1, 1), (1, 0)]], [[(2, 0)], [(1, 1), (1, 0)], [(2, 255)]])
    for width in (9, 40, 255):
        rows = []
        for _ in range(5):
            cuts = np.unique([0, *rng.integers(1, width, 6), width])
            values = np.cumsum(rng.integers(1, 256, len(cuts) - 1)) % 256  # neighbours differ
            rows.append(list(zip(np.diff(cuts).tolist(), values.tolist(), strict=True)))
        yield rows


def painted(rows: Runs) -> Array:
    return u8([np.repeat(np.array(row)[:, 1], np.array(row)[:, 0]) for row in rows])


def written(rows: Runs, end_of_row: bytes = b"\0\0") -> bytes:
    return (
        b"".join(bytes(n % 256 for run in row for n in run) + end_of_row for row in rows) + b"\0\1"
    )


def encoder_slips(rows: Runs) -> Causes:
    image, due = painted(rows), written(rows)

    def cut(pieces: Callable[[int], list[int]], pixels: Array = image) -> bytes:
        """The code, if a whole run of n pixels is written with these lengths."""
        whole = [[(len(list(run)), v) for v, run in groupby(row)] for row in pixels.tolist()]
        return written([[(part, v) for n, v in row for part in pieces(n)] for row in whole])

    long = "Cut a long run into as many 255s as fit, and then the rest"
    return {
        "END_OF_IMAGE is missing.": due[:-2],
        "END_OF_ROW must follow the last row too.": due[:-4] + due[-2:],
        "END_OF_ROW is missing: it follows every row.": written(rows, b""),
        "END_OF_IMAGE comes once, after the last row.": written(rows, b"\0\0\0\1")[:-2],
        "The code stops after the first row.": written(rows[:1]),
        "Only the last row is in the code.": written(rows[-1:]),
        "The length comes first, then the value.": written(
            [[(v, n) for n, v in row] for row in rows]
        ),
        "The last run of a row is lost: write it when the row ends.": written(
            [row[:-1] for row in rows]
        ),
        "Each length is 1 too small: a run's first pixel counts.": cut(lambda n: [n - 1]),
        "Each length is 1 too large.": cut(lambda n: [n + 1]),
        "After a row's first run, each length is 1 too small: a new run starts at 1.": written(
            [row[:1] + [(n - 1, v) for n, v in row[1:]] for row in rows]
        ),
        "A row's first pixel is counted twice.": written(
            [[(row[0][0] + 1, row[0][1]), *row[1:]] for row in rows]
        ),
        "A run is written with the value of the next: keep its own.": written(
            [[(n, v) for (n, _), (_, v) in zip(r, r[1:] + r[-1:], strict=True)] for r in rows]
        ),
        "Each pixel is a run of its own: join equal neighbours.": cut(lambda n: [1] * n),
        "A run must stop at the end of its row.": cut(lambda n: [n], image.reshape(1, -1)),
        "Those are runs down the columns: go along the rows.": cut(lambda n: [n], image.T),
        "Each number takes 8 bytes: convert an array to uint8 first.": np.array(
            list(due)
        ).tobytes(),
        f"{long}, but write no rest of 0.": cut(lambda n: [255] * (n // 255) + [n % 255]),
        f"{long}: the rest comes last.": cut(
            lambda n: [(n - 1) % 255 + 1] + [255] * ((n - 1) // 255)
        ),
        f"{long}: the rest is lost.": cut(lambda n: [255] * (n // 255) or [n]),
        f"{long}: a length has wrapped round at 256.": cut(lambda n: [n]),
        f"{long}: all but the first 255 pixels are lost.": cut(lambda n: [min(n, 255)]),
    }


def test_encoder_writes_the_runs(rle_encode: Answer, rng: Rng) -> None:
    long = "Shorter runs are coded rightly, but this one must be cut: a byte counts only to 255."
    for rows in images_of_runs(rng):
        image = painted(rows)
        words = long if image.shape[1] > 255 else ""
        with if_it_raises(words, ValueError, OverflowError):
            got = rle_encode(image)
        expect_bytes(got, written(rows), causes=partial(encoder_slips, rows), otherwise=words)


def decoder_slips(rows: Runs) -> Causes:
    image = painted(rows)
    return {
        "The image must be 2-D: start a new row at each END_OF_ROW.": image.ravel(),
        "The last row is missing.": image[:-1],
        "Only the first row is there: END_OF_ROW does not end the image.": image[:1],
        "All the pixels are in one row: start a new one at END_OF_ROW.": image.reshape(1, -1),
        "Every row holds all the pixels: start a new list at END_OF_ROW.": np.tile(
            image.ravel(), (len(rows), 1)
        ),
        "Every row is empty: its list never got its pixels, or was emptied later.": image[:, :0],
        "The length comes first, then the value.": lambda got: same(
            got, painted([[(v, n) for n, v in row] for row in rows])
        ),
        "Each run gives one pixel: repeat its value `length` times.": lambda got: same(
            got, [[v for _, v in row] for row in rows]
        ),
    }


def test_decoder_paints_the_runs(rle_decode: Answer, rng: Rng) -> None:
    by_pairs = (
        "The same runs are read rightly in grey, but not in black. A 0 is a marker only as the "
        "first byte of a pair: read two bytes at a time."
    )
    for rows in images_of_runs(rng):
        grey = [[(n, v or 77) for n, v in row] for row in rows]
        causes = partial(decoder_slips, grey)
        expect(rle_decode(written(grey)), painted(grey), causes=causes, kind="uint8")
        if rows != grey:
            with if_it_raises(by_pairs):
                got = rle_decode(written(rows))
            expect(got, painted(rows), causes={by_pairs: lambda got: True}, kind="uint8")
    stop = "Stop at END_OF_IMAGE: what follows is not part of the image."
    code = written([[(2, 7)]])
    expect(rle_decode(code), [[7, 7]])
    with if_it_raises(stop):
        got = rle_decode(code + written([[(2, 9)]]))
    expect(got, [[7, 7]], causes={stop: lambda got: True})
