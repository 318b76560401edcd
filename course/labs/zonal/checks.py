"""Judged by scalib's blocks and SciPy's DCT, by exact code lengths, and by bounds on the error."""

from collections.abc import Iterator

import numpy as np

import scalib
from codeclab.checking.kit import Answer, Array, Rng, as_array, expect, fail, if_it_raises, same

Range = tuple[float, float]

NO_PADDING = "N does not divide this image's sides: pad it first."
CLIPPED = (
    "The coefficients are clipped: `dataRange` is the range of the samples, and coefficients "
    "reach N times as far."
)
NO_CROPPING = "The padding is still there: crop the result to the image's shape."


def images(rng: Rng) -> Iterator[tuple[Array, int]]:
    """Pairs of an image and a block size: first those that need no padding."""
    yield np.array([[1, 2], [3, 9]]), 2
    yield np.array([[1, 2, 3, 4], [5, 6, 7, 19]]), 2
    yield np.arange(16).reshape(4, 4) ** 2, 2
    yield np.array([[1, 2, 3], [4, 5, 16]]), 2
    yield np.array([[7]]), 3
    for shape, N in [((3, 2), 1), ((5, 4), 4), ((7, 11), 3), ((16, 24), 8), ((19, 10), 8)]:
        yield rng.integers(0, 256, shape).astype(np.uint8), N
    yield rng.random((6, 7)) - 0.5, 4


def cut(image: Array, N: int) -> Array:
    return scalib.partitionImage(image, N, N).reshape(-1, N, N)


def rebuilt(coef: Array, shape: tuple[int, ...]) -> Array:
    N = coef.shape[1]
    return scalib.composeImage(scalib.iDCT(coef), N, N, (shape[0], shape[1]))


def padded_shape(image: Array, N: int) -> tuple[int, int]:
    return -(-image.shape[0] // N) * N, -(-image.shape[1] // N) * N


def if_ragged(image: Array, N: int, cause: str) -> str:
    return cause if padded_shape(image, N) != image.shape else ""


def test_to_blocks(to_blocks: Answer, rng: Rng) -> None:
    for image, N in images(rng):
        due, (rows, columns) = cut(image, N), padded_shape(image, N)
        zeros = np.zeros((rows, columns))
        zeros[: image.shape[0], : image.shape[1]] = image
        grid = due.reshape(rows // N, columns // N, N, N)
        causes = {
            "Return one stack of blocks, of shape (count, N, N).": grid,
            "Pad by repeating the last row and column, not with zeros.": cut(zeros, N),
            "Go along the first row of blocks before the second.": np.concatenate(
                grid.swapaxes(0, 1)
            ),
            "A plain reshape cuts rows into strips, not into squares.": scalib.composeImage(
                due, N, N, (rows, columns)
            ).reshape(due.shape),
            "Too many blocks: add nothing to a side that N divides.": lambda got, due=due: (
                got.ndim == 3 and len(got) > len(due)
            ),
            NO_PADDING: lambda got, due=due: got.size < due.size,
        }
        with if_it_raises(if_ragged(image, N, NO_PADDING), ValueError):
            expect(to_blocks(image, N), due, causes=causes)


def test_from_blocks(from_blocks: Answer, rng: Rng) -> None:
    round_up = "The blocks cover the padded image: round their number in each direction up."
    for image, N in images(rng):
        blocks, whole = cut(image, N), padded_shape(image, N)
        causes = {
            NO_CROPPING: scalib.composeImage(blocks, N, N, whole),
            "A plain reshape lays each block out along a row.": blocks.reshape(whole)[
                : image.shape[0], : image.shape[1]
            ],
            "Blocks may hold floats: do not paste them into integers.": lambda got, image=image: (
                image.dtype == float and not np.any(got % 1)
            ),
        }
        with if_it_raises(if_ragged(image, N, round_up), ValueError, IndexError):
            expect(from_blocks(blocks, image.shape), image, causes=causes)


def rebuilding_slips(coef: Array, image: Array) -> dict[str, object]:
    """What can go wrong on the way from the kept coefficients back to the image."""
    N, due = coef.shape[1], rebuilt(coef, image.shape)
    return {
        NO_CROPPING: rebuilt(coef, padded_shape(image, N)),
        "Those are the coefficients: transform them back.": scalib.composeImage(
            coef, N, N, (image.shape[0], image.shape[1])
        ),
        "Keep the result as floats, neither rounded nor clipped.": lambda got: (
            got.dtype.kind != "f" or same(got, due.round()) or same(got, due.clip(0, 255))
        ),
    }


def test_keep_zone(keep_zone: Answer, rng: Rng) -> None:
    for image, N in images(rng):
        coef, top_row = scalib.dDCT(cut(image, N)), np.indices((N, N))[0] == 0
        for mask in (top_row, rng.random((N, N)) < 0.5):
            causes = {
                "The mask is inverted: True means keep.": rebuilt(coef * ~mask, image.shape),
                "The mask is transposed.": rebuilt(coef * mask.T, image.shape),
                "Nothing was dropped: apply the mask to the coefficients.": image,
                **rebuilding_slips(coef * mask, image),
            }
            expect(keep_zone(image, mask), rebuilt(coef * mask, image.shape), causes=causes)


def trials(rng: Rng) -> Iterator[tuple[Array, Range, int, int, int]]:
    """The codec's arguments: (data, dataRange, N, Nsel, b)."""
    yield np.array([[0.1, -0.1], [0.0, 0.2]]), (-0.5, 0.5), 2, 2, 10
    yield np.full((4, 4), 0.45), (-0.5, 0.5), 4, 1, 10
    yield np.array([[0.1, 0.2, -0.3]]), (-0.5, 0.5), 2, 2, 10
    yield np.array([[10, 200], [90, 30]], np.uint8), (0, 255), 2, 2, 10
    for shape, N, Nsel, b in [
        ((8, 16), 8, 4, 12),
        ((16, 8), 8, 8, 16),
        ((13, 18), 4, 3, 9),
        ((11, 7), 5, 5, 11),
        ((1, 1), 8, 8, 14),
        ((3, 4), 1, 1, 5),
        ((16, 32), 16, 2, 7),
        ((8, 8), 4, 2, 1),
    ]:
        x = rng.random(shape)
        # Blocks of pure black or white, and stripes of both, give the largest coefficients.
        stripes = np.indices(shape)[1] % N < N / 2
        for y in (x, np.ones(shape), np.zeros(shape), stripes.astype(float)):
            pixels = np.round(255 * y).astype(np.uint8)
            kinds = [(pixels, (0, 255)), (pixels, (0, 256)), (y, (0, 1)), (y - 0.5, (-0.5, 0.5))]
            for data, dataRange in kinds if y is x else [kinds[rng.integers(4)]]:
                yield data, dataRange, N, Nsel, b


def encode(encoderDCT: Answer, data: Array, dataRange: Range, N: int, Nsel: int, b: int) -> Array:
    """Return the answer's code, if it is the right number of bits."""
    with if_it_raises(if_ragged(data, N, NO_PADDING), ValueError):
        code = as_array(encoderDCT(data, dataRange, N, Nsel, b), (None,))
    count = len(cut(data, N))
    due = count * Nsel**2 * b
    if not np.isin(code, (0, 1)).all():
        fail("The code must hold only the bits 0 and 1: write each index with b bits.")
    if len(code) != due:
        cause = "The code has the wrong length."
        if len(code) == count * N**2 * b:
            cause = "The code holds all N x N coefficients: keep only Nsel x Nsel."
        elif len(code) % (Nsel**2 * b) == 0:
            short = len(code) < due
            cause = if_ragged(data, N, NO_PADDING) * short or "The number of blocks is wrong."
        fail(cause, expected=f"{count} blocks x {Nsel**2} x {b} = {due} bits, not {len(code)}")
    return code


def test_codec(encoderDCT: Answer, decoderDCT: Answer, rng: Rng) -> None:
    for data, dataRange, N, Nsel, b in trials(rng):
        code = encode(encoderDCT, data, dataRange, N, Nsel, b)
        got = as_array(decoderDCT(code, dataRange, N, Nsel, data.shape, b))
        if got.shape == padded_shape(data, N) != data.shape:
            fail(NO_CROPPING)
        got = as_array(got, data.shape)
        low, high = dataRange
        zone = np.indices((N, N)).max(axis=0) < Nsel
        ideal = rebuilt(scalib.dDCT(cut(data, N)) * zone, data.shape)
        error = got.clip(low, high) - ideal.clip(low, high)
        if Nsel < N:  # in a ragged block the result depends on the padding, which is free
            error[data.shape[0] // N * N :] = error[:, data.shape[1] // N * N :] = 0
        # The transform keeps energy, and each kept coefficient is off by at most half the widest
        # step that the docstring allows (and by scalib's rounding of its levels).
        step = 2 * N * max(abs(low), abs(high), high - low) / (2**b - 1)
        bound = Nsel * (step / 2 + 1e-4)
        pad = [(0, -side % N) for side in data.shape]
        worst = np.linalg.norm(cut(np.pad(error, pad), N), axis=(1, 2)).max()
        if not worst <= bound:
            details = {"error": f"{worst / N:.3g} (RMS in a block); at most {bound / N:.3g} is due"}
            fail(codec_slip(data, dataRange, N, zone, got, ideal, bound), **details)


def codec_slip(
    data: Array, dataRange: Range, N: int, zone: Array, got: Array, ideal: Array, bound: float
) -> str:
    low, high = dataRange
    middle = (low + high) / 2

    def explains(picture: Array) -> bool:
        return same(got, picture, bound / N) or same(got, picture.clip(low, high), bound / N)

    reach = N * (high - low) / 2
    for shift in (0, middle):
        coef = scalib.dDCT(cut(data - np.float64(shift), N)) * zone
        for cause, limits in [
            ("Negative coefficients are lost: their range must lie on both sides of 0.", (0, None)),
            (CLIPPED, dataRange),
            (CLIPPED, (low - shift, high - shift)),
            ("DC is clipped: that range holds only if the samples are centred.", (-reach, reach)),
        ]:
            if explains(rebuilt(coef.clip(*limits), data.shape) + shift):
                return cause
    if explains(ideal - middle):
        return "The picture is too dark: add back the middle that the encoder subtracted."
    if data.dtype.kind == "u" and np.any(data < middle) and np.all(got[data < middle] > middle):
        return (
            "Dark pixels turn white, so something wraps round: uint8 samples when the middle is "
            "subtracted, or an index that is not clipped."
        )
    if not np.any(got % 1) and high <= 1:
        return "The result was rounded to integers: keep it as floats."
    return (
        "The picture is further off than b bits explain: do both sides use the same range, cells "
        "and order? Is that range too narrow, or too wide? Are the indices clipped to it?"
    )


def test_levels_are_centres(encoderDCT: Answer, decoderDCT: Answer, rng: Rng) -> None:
    """Whatever the step is, no coefficient may be further than half of it from its level."""
    data = rng.uniform(-0.3, 0.3, (2, 400))  # so that the decoder has nothing to clip
    code = encode(encoderDCT, data, (-0.5, 0.5), 2, 2, 6)
    got = as_array(decoderDCT(code, (-0.5, 0.5), 2, 2, data.shape, 6), data.shape)
    coef, levels = (scalib.dDCT(cut(x, 2)).reshape(-1, 4).T for x in (data, got))
    for exact, level in zip(coef, levels, strict=True):
        gaps = np.diff(np.sort(level))
        step = gaps[gaps > 1e-3].min(initial=1)
        if np.abs(level - exact).max() > step / 2 + 1e-3:
            fail(
                "Coefficients come back up to a whole step off, not half of one: is each level "
                "the centre of its cell, and is nothing cut toward zero?"
            )


def test_coefficient_variances(coefficient_variances: Answer, rng: Rng) -> None:
    for image, N in list(images(rng))[1:]:
        coef = scalib.dDCT(cut(image, N))
        due = np.diag(np.atleast_2d(np.cov(coef.reshape(-1, N * N), rowvar=False, bias=True)))
        due = due.reshape(N, N) if len(coef) > 1 else np.zeros((N, N))
        causes = {
            "Those are standard deviations: a variance is their square.": np.sqrt(due),
            "Each coefficient's mean must be removed.": np.mean(coef**2, axis=0),
            "Divide by the number of blocks, not by one fewer.": due
            * len(coef)
            / (len(coef) - 1 or 1),
            "Those are the variances of the pixels: transform first.": cut(image, N).var(axis=0),
            "Take the variance across the blocks: axis=0.": lambda got, N=N: got.shape != (N, N),
        }
        expect(coefficient_variances(image, N), due, causes=causes)


def test_allocate_bits(allocate_bits: Answer, rng: Rng) -> None:
    small: list[tuple[object, int]]
    small = [([16.0, 1.5], 1), ([16.0, 1.5], 4), ([1.0, 100.0, 10.0], 4), ([9.0, 1.0], 2)]
    small += [([5.0, 5.0, 5.0], 4), ([3.0], 0), ([0.0, 2.0], 3), ([0.0, 0.0], 2)]
    small += [([[90.0, 7.0], [20.0, 0.1]], 5), ([1.0, 1e-3], 40)]
    drawn = [(np.exp(rng.normal(0, 3, (N, N))), int(rng.integers(N, 3 * N * N))) for N in (3, 8, 8)]
    for variances, total in [(np.array(v), total) for v, total in small] + drawn:
        flat = "np.argmax counts through the flattened array: index with .flat."
        with if_it_raises(flat if variances.ndim > 1 else "", IndexError):
            bits = as_array(allocate_bits(variances, total), variances.shape, kind="integer")
        if bits.min() < 0:
            fail("No coefficient can get fewer than 0 bits.")
        if bits.sum() != total:
            fail(f"The bits must add up to the total: you gave out {bits.sum()}, not {total}.")
        # The error is convex in each count, so the best allocation is one that no move improves.
        error = variances / 4.0**bits
        gain, loss = 0.75 * error, np.where(bits > 0, 3 * error, np.inf)
        if gain.max() > loss.min() * (1 + 1e-9):
            giver, taker = (
                np.argwhere(v)[0].tolist() for v in (loss == loss.min(), gain == gain.max())
            )
            fail(
                "A better allocation exists: does each bit go to the largest remaining error, "
                "and divide that error by 4?",
                better=f"move a bit from {giver} to {taker}",
            )


def test_keep_largest(keep_largest: Answer, rng: Rng) -> None:
    def keeping(coef: Array, merit: Array, k: int) -> Array:
        """Keep each coefficient that fewer than k in its row of `merit` outrank."""
        rank = (merit[:, None, :] > merit[:, :, None]).sum(axis=2)
        return np.where(rank.reshape(coef.shape) < k, coef, 0)

    cases = [(np.array([[1, 9], [-2, 4]]), 2, 2), (np.array([[40, 9, 1, 2], [7, 90, 5, 1]]), 2, 1)]
    cases += [(np.array([[1, 9], [2, 4]], np.uint8), 2, k) for k in (0, 4)]
    cases += [(rng.uniform(0, 255, (2 * N - 1, 3 * N - 1)), N, N + 1) for N in (4, 8)]
    for image, N, k in cases:
        coef = scalib.dDCT(cut(image, N))
        rows = coef.reshape(len(coef), -1)
        kept = keeping(coef, abs(rows), k)
        wrong = {
            "Rank by magnitude: a large negative coefficient matters too.": keeping(coef, rows, k),
            "Those are the smallest coefficients.": keeping(coef, -abs(rows), k),
            "Keep k in each block, not k in the whole image.": keeping(
                coef, abs(rows).reshape(1, -1), k
            ),
            "k = 0 keeps nothing, but the slice [-0:] is everything.": coef if k == 0 else kept,
            "That is one coefficient too many.": keeping(coef, abs(rows), k + 1),
            "That is one coefficient too few.": keeping(coef, abs(rows), k - 1),
        }
        causes = {cause: rebuilt(c, image.shape) for cause, c in wrong.items()}
        due = rebuilt(kept, image.shape)
        expect(keep_largest(image, N, k), due, causes=causes | rebuilding_slips(kept, image))


def test_keep_largest_keeps_k_of_equals(keep_largest: Answer) -> None:
    for k in (1, 2, 3):
        got = as_array(keep_largest(np.array([[4, 0], [0, 0]]), 2, k), (2, 2))
        if not same(np.sort(scalib.dDCT(got).ravel()), [0] * (4 - k) + [2] * k, 1e-5):
            fail("All four coefficients are 2 here: keep exactly k of them, whichever you like.")
