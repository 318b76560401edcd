"""Judged by the definitions: pixel by pixel, and against a search of every vector."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    as_tuple,
    expect,
    fail,
    fail_with,
    if_it_raises,
    show,
)
from refcodecs.dct import dct
from scalib import composeImage, partitionImage

Vector = tuple[int, int]

T = np.round(4096 * dct(8)) / 4096

WRAPS = "uint8 wraps round below 0: convert to a signed type before you subtract."
SWAPPED = "The row comes first: (dy, dx), not (dx, dy)."
BACKWARDS = "The sign is the wrong way round: a vector is added to the block's place."
HALF = "A half goes upward, but `round` takes it to the even side."


def noise(rng: Rng, *shape: int) -> Array:
    return rng.integers(0, 256, shape, dtype=np.uint8)


def test_frame_differences(frame_differences: Answer, rng: Rng) -> None:
    small = np.array([[[200]], [[3]], [[255]]], np.uint8)
    for frames in (small, noise(rng, 1, 2, 2), noise(rng, 5, 3, 4)):
        x = frames.astype(int)
        due = np.array([x[0], *(x[t] - x[t - 1] for t in range(1, len(x)))])
        causes = {
            WRAPS: due % 256,
            "An int8 is too small: differences run from -255 to 255.": due.astype(np.int8),
            "The first frame is missing: it stays as it is.": due[1:],
            "Subtract the frame before from each frame, not the reverse.": [x[0], *-due[1:]],
            "Subtract the frame just before, not the first one.": [x[0], *(x[1:] - x[0])],
            "Subtract the original frames, not those that you have already changed.": [
                sum((-1) ** (t - s) * x[s] for s in range(t + 1)) for t in range(len(x))
            ],
            "The first frame stays as it is: it does not become 0.": [0 * x[0], *due[1:]],
            "The differences keep their signs.": abs(due),
        }
        expect(frame_differences(frames), due, causes=causes, kind="signed")


def test_sad(sad: Answer, rng: Rng) -> None:
    small = np.array([[[10, 200]], [[13, 100]]], np.uint8)
    extremes = np.zeros((16, 16), np.uint8), np.full((16, 16), 255, np.uint8)
    for a, b in (
        small,
        noise(rng, 2, 3, 5),
        extremes,
        (noise(rng, 4, 4), rng.integers(256, size=(4, 4))),
    ):
        d = np.array([p - q for p, q in zip(a.ravel().tolist(), b.ravel().tolist(), strict=True)])
        causes = {
            WRAPS: lambda got, d=d: got in (np.sum(d % 256), np.sum(-d % 256)),
            "That is the largest difference: add them all.": abs(d).max(),
            "Take each difference's absolute value before you add.": abs(d.sum()),
            "The differences have kept their signs.": d.sum(),
            "That is the mean: return the sum.": abs(d).mean(),
            "Those are squares: add the absolute values.": np.sum(d**2),
        }
        expect(sad(a, b), abs(d).sum(), causes=causes)


def sampled(plane: Array, y: float, x: float, N: int) -> Array:
    """The block before rounding: each sample counts by how near it is, along each axis."""
    down, across = (
        np.maximum(
            1 - abs(np.clip(start / 4 + np.arange(N), 0, side - 1)[:, None] - range(side)), 0
        )
        for start, side in zip((y, x), plane.shape, strict=True)
    )
    return np.asarray(down @ plane @ across.T)


def fetched(plane: Array, y: float, x: float, N: int) -> Array:
    return np.floor(sampled(plane, y, x, N) + 0.5).astype(int)


def test_block_at(block_at: Answer, rng: Rng) -> None:
    places = [(0, 0), (4, 8), (0, 1), (2, 0), *product(range(4, 8), range(8, 12))]
    places += [(-4, 0), (-1, 2), (3, -6), (22, 27), (-90, 300)]
    outside = "Blocks within the plane are right, but not this one, which reaches outside it."
    for n, (y, x) in enumerate(places):
        plane, N = noise(rng, 7, 8), 2 if n < 4 else int(rng.integers(3, 5))
        exact, top, left = sampled(plane, y, x, N), y - y % 4, x - x % 4
        rounded_rows = [fetched(plane, top + k, x, N) for k in (0, 4)]
        twice = ((4 - y % 4) * rounded_rows[0] + y % 4 * rounded_rows[1] + 2) // 4
        causes = {
            "That rounds after each axis: round only once.": twice,
            "y and x are in quarters of a pixel.": fetched(plane, 4 * y, 4 * x, N),
            "The row comes first: y, then x.": fetched(plane, x, y, N),
            "The quarters are ignored: interpolate.": fetched(plane, top, left, N),
            "The result is rounded down: add 8 before you divide by 16.": np.floor(exact),
            HALF: np.round(exact),
            "Round the result to integers.": exact,
            "The weights are the wrong way round: the nearer pixel weighs more.": fetched(
                plane, top + 4 - y % 4, left + 4 - x % 4, N
            ),
            "The quarters of y and x are swapped.": fetched(plane, top + x % 4, left + y % 4, N),
            "A negative place is cut toward 0: `//` and `%` round down, as you need.": fetched(
                plane, 4 * int(y / 4) + y % 4, 4 * int(x / 4) + x % 4, N
            ),
        }
        with if_it_raises(outside if n > 19 else "", IndexError, ValueError):
            got = block_at(plane, y, x, N)
        otherwise = outside if n > 19 else ""
        expect(got, fetched(plane, y, x, N), causes=causes, otherwise=otherwise, kind="signed")


def hills(rng: Rng, rows: int, columns: int) -> Array:
    y, x = np.indices((rows, columns))
    waves = sum(np.sin(a * y + b * x + 9 * c) for a, b, c in rng.uniform(-0.9, 0.9, (4, 3)))
    return np.asarray(128 + 45 * waves).clip(0, 255).astype(np.uint8)


def as_vector(got: Any) -> Vector:
    dy, dx = as_array(got, (2,), kind="integer").tolist()
    return dy, dx


def error_of(block: Array, reference: Array, y: int, x: int) -> int:
    return int(abs(block - fetched(reference, y, x, len(block))).sum())


def test_full_search(full_search: Answer, rng: Rng) -> None:
    moves = [
        (-4, 8, 3),
        (0, 4, 2),
        (-4, 0, 2),
        (8, 8, 2),
        (-8, -8, 2),
        (4, 4, 0),
        (-12, 0, 2),
        (0, -12, 2),
    ]
    moves += [(12, 0, 2), (0, 12, 2), (6, -5, 3), (20, 0, 4), (0, 20, 4)]
    cases = []
    for dy, dx, R in moves:
        reference, y, x = hills(rng, 14, 15), 4 * int(rng.integers(4, 6)), 24
        cases.append((fetched(reference, y + dy, x + dx, 4).astype(np.uint8), reference, y, x, R))
    cases.append((noise(rng, 3, 3), noise(rng, 4, 5), 0, 4, 2))
    for spots in ([], [(1, 1), (2, 2), (3, 5)], [(4, 3), (0, 3), (2, 2)], [(3, 0), (3, 5), (5, 4)]):
        reference = np.zeros((7, 7), np.uint8)
        for spot in spots:  # equally good matches, at several distances
            reference[spot] = 9
        cases.append((np.full((1, 1), 9, np.uint8), reference, 12, 12, 3))
    for block, reference, y, x, R in cases:
        errors = {
            (dy, dx): error_of(block, reference, y + dy, x + dx)
            for dy, dx in product(range(-4 * R, 4 * R + 1, 4), repeat=2)
        }
        ranks = {v: (error, abs(v[0]) + abs(v[1])) for v, error in errors.items()}
        best = [v for v in ranks if ranks[v] == min(ranks.values())]
        dy, dx = got = as_vector(full_search(block, reference, y, x, R))
        if got in best:
            continue
        inner = [v for v in errors if 4 * R not in v]
        better = [v for v in errors if errors[v] < errors[0, 0]]
        causes = {
            "Among equal SADs, take the shortest vector.": errors.get(got) == errors[best[0]],
            "That is in pixels: return quarters.": (4 * dy, 4 * dx) in best,
            "That is the place: return the move from (y, x).": (dy - y, dx - x) in best,
            SWAPPED: (dx, dy) in best,
            BACKWARDS: (-dy, -dx) in best,
            "That is the best vector short of the range's end: is 4R included?": got in inner
            and errors[got] == min(errors[v] for v in inner),
            "That is the last vector to beat (0, 0): update the least SAD too.": [got]
            == better[-1:],
            "That is the largest SAD: take the least.": errors.get(got) == max(errors.values()),
        }
        otherwise = "That is not a pair of multiples of 4, from -4R to 4R."
        if got in errors:
            otherwise = f"That vector's SAD is {errors[got]}, and the least is {errors[best[0]]}."
        fail_with(causes, otherwise, expected=show(best[0]))


def walked(
    block: Array, reference: Array, y: int, x: int, stride: int, price: float, slip: str = ""
) -> Vector:
    def cost(v: Vector) -> float:
        return error_of(block, reference, y + v[0], x + v[1]) + price * (abs(v[0]) + abs(v[1]))

    best = 0, 0
    for power in reversed(range(slip == "short", stride.bit_length())):
        ring = [(a << power, b << power) for a, b in product((-1, 0, 1), repeat=2)]
        if slip == "cross":
            ring = [(a, b) for a, b in ring if not (a and b)]
        if slip == "unmoved":
            best = min([best, *ring], key=cost)
        elif slip == "restless":
            for a, b in ring:
                best = min(best, (best[0] + a, best[1] + b), key=cost)
        else:
            tried = [best, *((best[0] + a, best[1] + b) for a, b in ring)]
            best = min(tried[::-1] if slip == "ties" else tried, key=cost)
    return best


def test_fast_search(fast_search: Answer, rng: Rng) -> None:
    ramp, dot = np.array([[0, 40, 80, 120]], np.uint8), np.full((1, 1), 70, np.uint8)
    pit = np.pad(np.zeros((1, 1), np.uint8), 2, constant_values=70)
    cases = [(dot, ramp, 0, 0, 4, 0.5), (dot, ramp.T, 0, 0, 4, 0.5), (dot, ramp, 0, 4, 1, 0.5)]
    cases += [(dot, ramp, 0, 0, 4, price) for price in (0.0, 11.0)] + [(dot, pit, 8, 8, 4, 0.0)]
    for stride, price in product((2, 8, 16), (0.0, 3.5, 30.0)):
        reference, (dy, dx) = hills(rng, 16, 18), rng.integers(-stride, stride, 2)
        block = fetched(reference, 21 + dy, 26 + dx, 4).astype(np.uint8)
        cases.append((block, reference, 21, 26, stride, price))
    for case in cases:
        expect(as_vector(fast_search(*case)), walked(*case), causes=partial(search_slips, case))


def search_slips(case: tuple[Array, Array, int, int, int, float]) -> Causes:
    dy, dx = walked(*case)
    return {
        SWAPPED: (dx, dy),
        "That is the place: return the move from (y, x).": (dy + case[2], dx + case[3]),
        "The last round, with a stride of 1, is missing.": walked(*case, "short"),
        "The centre moves within a round: fix it before the round.": walked(*case, "restless"),
        "Move only for a strictly lower cost.": walked(*case, "ties"),
        "Add the price of the vector's length to its SAD.": walked(*case[:-1], 0),
        "The diagonal vectors are never tried: a round has 8.": walked(*case, "cross"),
        "Every round is about (0, 0): centre it on the best so far.": walked(*case, "unmoved"),
    }


def moved(reference: Array, vectors: Array, unit: int = 4) -> Array:
    N = len(reference) // len(vectors)
    return np.block(
        [
            [
                fetched(reference, unit * N * i + v[0], unit * N * j + v[1], N)
                for j, v in enumerate(row)
            ]
            for i, row in enumerate(vectors)
        ]
    )


def test_compensate(compensate: Answer, rng: Rng) -> None:
    for N, rows, columns, most in [(2, 1, 2, 0), (2, 2, 2, 4), (4, 2, 3, 9), (16, 2, 1, 40)]:
        reference = noise(rng, N * rows, N * columns)
        vectors = rng.integers(-most, most + 1, (rows, columns, 2))
        causes = {
            "The block's own place must be in quarters too.": moved(reference, vectors, unit=1),
            BACKWARDS: moved(reference, -vectors),
            SWAPPED: moved(reference, vectors[..., ::-1]),
            "The vectors are in quarters already.": moved(reference, 4 * vectors),
            "The vectors are not used.": reference,
            "The quarters of each vector are dropped.": moved(reference, vectors // 4 * 4),
        }
        with if_it_raises(f"It fails where the two shapes make the blocks {N} x {N}.", ValueError):
            got = compensate(reference, vectors)
        expect(got, moved(reference, vectors), causes=causes, kind="signed")


def in_steps(residual: Array, step: float, rounding: float, C: Array = T) -> Array:
    coef = C @ partitionImage(residual, 8, 8).reshape(-1, 8, 8) @ C.T
    return np.asarray(np.trunc(coef / step + np.copysign(rounding, coef)), int)


def test_residual_levels(residual_levels: Answer, rng: Rng) -> None:
    both_signs = np.kron([[93, 107]], np.ones((8, 8))).astype(np.uint8)
    cases: list[tuple[Array, Array, float, float]]
    cases = [(both_signs, np.full((8, 16), 100, np.uint8), 10.0, 1 / 6)]
    cases.append((noise(rng, 8, 16), noise(rng, 8, 16), 7.5, 1 / 3))
    cases.append((noise(rng, 16, 24), rng.integers(256, size=(16, 24)), 0.75, 1 / 6))
    for plane, prediction, step, rounding in cases:
        residual = plane.astype(int) - prediction
        due = in_steps(residual, step, rounding)
        causes = {
            WRAPS: in_steps(residual % 256, step, rounding),
            "The signs are wrong: take the prediction from the plane.": -due,
            "The signs are lost.": abs(due),
            "A residual needs no 128 taken off.": in_steps(residual - 128, step, rounding),
            "That rounds to the nearest: use `rounding`.": in_steps(residual, step, 0.5),
            "Use EXACT_DCT, not dct(8).": in_steps(residual, step, rounding, dct(8)),
            "That is the inverse DCT: the forward one is C @ block @ C.T.": in_steps(
                residual, step, rounding, T.T
            ),
            "Negative coefficients round the wrong way: quantise the magnitude.": (
                np.floor(
                    T @ partitionImage(residual, 8, 8).reshape(-1, 8, 8) @ T.T / step + rounding
                )
            ),
            "Add `rounding` after the division by the step.": in_steps(
                residual, step, rounding / step
            ),
            "`rounding` is never added.": in_steps(residual, step, 0),
            "The prediction is never subtracted.": in_steps(plane, step, rounding),
        }
        got = residual_levels(plane, prediction, step, rounding)
        expect(got, due, causes=causes, kind="signed")


def situations(rng: Rng) -> Iterator[tuple[list[Array], Array, list[Array], float]]:
    """A reference, vectors, the prediction that they give, and a step."""
    for shapes, grid, step in [
        ([(8, 8)], (1, 1), 10.0),
        ([(16, 32), (8, 16), (8, 16)], (1, 2), 21.5),
    ]:
        reference, vectors = (
            [noise(rng, *shape) for shape in shapes],
            rng.integers(-9, 9, (*grid, 2)),
        )
        prediction = [moved(plane, vectors // (2 if n else 1)) for n, plane in enumerate(reference)]
        yield reference, vectors, prediction, step


def residual_of(levels: Array, step: float, shape: Any, C: Array = T) -> Array:
    return composeImage(C.T @ (levels * step) @ C, 8, 8, shape)


def pixels(x: Array) -> Array:
    return np.floor(x + 0.5).clip(0, 255).astype(int)


def as_planes(got: Any, count: int, what: str) -> list[Any]:
    if not isinstance(got, list | tuple) or len(got) != count:
        fail(f"{what} must be a list, with one array for each of the {count} planes.")
    return list(got)


def test_decode_frame(decode_frame: Answer, rng: Rng) -> None:
    for reference, vectors, predictions, step in situations(rng):
        levels = [in_steps(rng.normal(0, 90, p.shape), step, 0) for p in predictions]
        got = as_planes(decode_frame(levels, reference, vectors, step), len(levels), "The frame")
        for plane, ids, prediction, old in zip(got, levels, predictions, reference, strict=True):
            residual = residual_of(ids, step, prediction.shape)
            total = prediction + residual
            causes = {
                "Values wrap round: clip before you convert to uint8.": np.floor(total + 0.5) % 256,
                "Clip the sum, not the residual, which may be negative.": pixels(
                    prediction + residual.clip(0, 255)
                ),
                "The pixels are cut down: round them.": np.floor(total).clip(0, 255),
                "The vectors are not used: add the prediction.": pixels(old + residual),
                "Multiply the levels by the step.": pixels(prediction + residual / step),
                "Use EXACT_DCT, not dct(8).": pixels(
                    prediction + residual_of(ids, step, prediction.shape, dct(8))
                ),
                "That is only the residual: add the prediction.": pixels(residual),
                "A residual needs no 128 added.": pixels(total + 128),
                "That is the forward DCT: the inverse is C.T @ block @ C.": pixels(
                    prediction + residual_of(ids, step, prediction.shape, T.T)
                ),
            }
            expect(plane, pixels(total), causes=causes, kind="uint8")
    ids, grey = np.zeros((1, 8, 8), int), np.full((8, 8), 100, np.uint8)
    ids[0, [0, 0, 2, 6], [0, 2, 6, 7]] = [-3, 10, -2, -1]  # the first sum ends in exactly .5
    total = grey + residual_of(ids, 8.0, grey.shape)
    got = as_planes(decode_frame([ids], [grey], np.zeros((1, 1, 2), int), 8.0), 1, "The frame")
    expect(got[0], pixels(total), causes={HALF: np.round(total).clip(0, 255)})


def test_encode_frame(encode_frame: Answer, rng: Rng) -> None:
    for reference, vectors, predictions, step in situations(rng):
        frame, rounding = (
            [noise(rng, *p.shape) for p in reference],
            float(rng.choice([1 / 6, 1 / 3])),
        )
        parts = as_tuple(
            encode_frame(frame, reference, vectors, step, rounding), "levels", "reference"
        )
        levels, planes = (as_planes(part, len(frame), "Each part") for part in parts)
        for n, prediction in enumerate(predictions):
            due = in_steps(frame[n] - prediction, step, rounding)
            plain = in_steps(frame[n].astype(int) - reference[n], step, rounding)
            expect(
                levels[n], due, causes={"The vectors are not used: `predict_frame` first.": plain}
            )
            causes = {
                "The loop is open: the decoder never sees the original frame.": frame[n],
                "That is the old reference: the decoder has moved on to this frame.": reference[n],
                "That is only the prediction: the decoder adds the residual.": prediction,
            }
            decoded = pixels(prediction + residual_of(due, step, prediction.shape))
            otherwise = "The new reference must be exactly what `decode_frame` gives."
            expect(planes[n], decoded, causes=causes, otherwise=otherwise, kind="uint8")
