"""Judged by the definitions: the transform as whole matrices, the modes by tracing each ray."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Rng,
    as_array,
    as_tuple,
    expect,
    fail,
    fail_with,
    if_it_raises,
    same,
    show,
)
from refcodecs.dct import dct

DC = 2
RAYS = [(-1, 0), (0, -1), (0, 0), (-1, 1), (-1, -1), (-2, -1), (-1, -2), (-2, 1), (1, -2)]
T = np.round(4096 * dct(8)) / 4096

WRAPS = "uint8 wraps round below 0: convert the pixels to floats before you subtract."
BLOCK_NUMBERS = "`edge_of` takes the place in pixels, 8 * i and 8 * j, not the block's numbers."
OPEN = "The edges come from the original image. The decoder has only decoded pixels: use those."


def test_blockiness(blockiness: Answer, rng: Rng) -> None:
    def ratio(image: Array, N: int, shift: int = 1, power: int = 2, axes: Any = (0, 1)) -> float:
        heaps: tuple[list[float], list[float]] = ([], [])
        for axis in axes:
            for place, jump in np.ndenumerate(np.diff(image, axis=axis)):
                heaps[(place[axis] + shift) % N == 0].append(abs(float(jump)) ** power)
        within, between = (sum(heap) / max(len(heap), 1) for heap in heaps)
        return between / (within or 1)

    cases: list[tuple[Array, int]]
    rising, falling = np.array([[[1, 2, 7, 9]], [[9, 7, 2, 1]]], np.uint8)
    cases = [(np.array([[1, 2, 7, 9, 20], [4, 8, 19, 22, 40], [11, 17, 32, 39, 63]]), 2)]
    cases += [(line, 2) for line in (rising, falling, rising.T, falling.T)]
    for shape, N in [((4, 4), 2), ((5, 11), 4), ((17, 10), 8)]:
        cases.append((rng.integers(0, 256, shape, dtype=np.uint8), N))
    for image, N in [*cases, (rng.normal(size=(7, 6)), 3)]:
        x = image.astype(float)
        due = ratio(x, N)
        causes = {
            WRAPS: lambda got, image=image, N=N: (
                image.dtype == np.uint8
                and any(same(got, ratio(pixels, N)) for pixels in (image, 255 - image))
            ),
            "Pool the jumps of both directions before you divide.": (
                ratio(x, N, axes=[0]) + ratio(x, N, axes=[1])
            )
            / 2,
            "Take no root of the ratio.": due**0.5,
            "A border lies between the pixels N - 1 and N: the jumps are one off.": ratio(x, N, 0),
            "Square the jumps.": ratio(x, N, power=1),
            "That is upside down: the jumps across borders go on top.": 1 / due,
            "Count the jumps down the columns too.": ratio(x, N, axes=[1]),
            "Count the jumps along the rows too.": ratio(x, N, axes=[0]),
        }
        expect(blockiness(image, N), due, causes=causes)


def filter_for(V: Array) -> Array:
    """Each column is what the filter makes of one unit sample."""
    left, right = np.split(np.eye(2 * len(V)), 2)
    sums, differences = left[::-1] + right, V @ (left[::-1] - right)
    return np.vstack([(sums + differences)[::-1], sums - differences]) / 2


def test_prefilter(prefilter: Answer, rng: Rng) -> None:
    small = [np.array([[3]]), np.array([[2, 0], [0, 1]]), np.array([[1.25, 0.5], [0, 1]])]
    for V in [*small, *(rng.normal(size=(n, n)) for n in (2, 3, 4))]:
        due = filter_for(V)
        causes = {
            "Everything is doubled: two butterflies need the factor 1/2.": 2 * due,
            "V is transposed.": filter_for(V.T),
            "The differences are in the wrong order: innermost first.": filter_for(V[::-1, ::-1]),
            "V has been cut to integers: build the matrix from floats.": filter_for(V.astype(int)),
            "The samples are not mirrored: J is the identity with only its rows reversed.": np.kron(
                [[1, 1], [1, 1]], np.eye(len(V))
            )
            / 2
            + np.kron([[1, -1], [-1, 1]], V) / 2,
            "V acts on the sums: it belongs to the differences.": due
            * np.kron([[1, -1], [-1, 1]], np.ones(V.shape)),
        }
        expect(prefilter(V), due, causes=causes)


def along_diagonal(M: Array, size: int, margin: int = 0) -> Array:
    """The matrix that applies M to each run of samples, but for a margin at both ends."""
    whole, inner = np.eye(size), slice(margin, size - margin)
    whole[inner, inner] = np.kron(np.eye((size - 2 * margin) // len(M)), M)
    return whole


def both_ways(M: Array, x: Array, margin: int = 0) -> Array:
    down, across = (along_diagonal(M, side, margin) for side in x.shape)
    return np.asarray(down @ x @ across.T)


def test_lap(lap: Answer, rng: Rng) -> None:
    for N, shape in [
        (2, (4, 4)),
        (2, (4, 2)),
        (2, (2, 4)),
        (4, (4, 4)),
        (4, (8, 8)),
        (4, (12, 20)),
        (6, (18, 6)),
    ]:
        image, P = rng.integers(0, 256, shape, dtype=np.uint8), rng.normal(size=(N, N)).round(2)
        down, across = (along_diagonal(P, side, N // 2) for side in shape)
        due = down @ image @ across.T
        causes = {
            "Those are the blocks themselves: centre the filter on each border.": both_ways(
                P, image
            ),
            "Filter along the rows too.": down @ image,
            "Filter down the columns too.": image @ across.T,
            "P is transposed: along a row, P @ x is x @ P.T.": down @ image @ across,
            "P is transposed.": both_ways(P.T, image, N // 2),
            "The values have been cut to integers: work on a copy in floats.": (
                lambda got: got.dtype.kind in "iu"
            ),
            "The second pass reads the image: it must read the first pass's result.": (
                np.where(np.diag(across) != 1, image @ across.T, down @ image)
            ),
        }
        expect(lap(image, P), due, causes=causes)
    floats = rng.normal(size=(4, 4))
    expect(lap(floats, np.array([[0, 1], [1, 0]])), floats[[0, 2, 1, 3]][:, [0, 2, 1, 3]])


def scenes(rng: Rng, *shapes: tuple[int, int]) -> Iterator[Array]:
    """Slanted waves, so that the modes differ, with some noise and some pure black and white."""
    for shape in shapes:
        y, x = np.indices(shape)
        angle = rng.uniform(0, np.pi) + x / 40
        waves = 150 * np.sin((y * np.cos(angle) + x * np.sin(angle)) / 3)
        yield (128 + waves + rng.normal(0, 4, shape)).clip(0, 255).astype(np.uint8)


def filters(rng: Rng) -> Iterator[tuple[Array, Array, float]]:
    """An image, a matrix P and a step."""
    images = scenes(rng, (16, 16), (16, 16), (32, 48))
    matrices = [np.eye(4), *(np.eye(4) + rng.uniform(-0.2, 0.2, (2, 4, 4)))]
    return zip(images, matrices, (4.0, 2.0, 2.5), strict=True)


def analysis(x: Array, *matrices: Array) -> Array:
    """A stage for each matrix."""
    coef = both_ways(dct(4), both_ways(matrices[0], x, 2))
    if matrices[1:]:
        coef[::4, ::4] = analysis(coef[::4, ::4], *matrices[1:])
    return coef


def in_steps(coef: Array, step: float, rounding: float = 1 / 3) -> Array:
    return np.asarray(np.trunc(coef / step + np.copysign(rounding, coef)), int)


def test_lapped_encode(lapped_encode: Answer, rng: Rng) -> None:
    for image, P, step in filters(rng):
        x, none = image - 128.0, np.eye(4)
        coef = analysis(x, P, P)
        wrong = {
            WRAPS: analysis(x % 256, P, P),
            "Subtract 128 from the pixels first.": analysis(x + 128, P, P),
            "The second stage is missing: transform the DC coefficients again.": analysis(x, P),
            "Nothing was lapped: filter before each DCT.": analysis(x, none, none),
            "The second stage has its `lap` too.": analysis(x, P, none),
        }
        twice = analysis(x, P)
        twice[::4, ::4] = analysis(twice[::4, ::4] - 128, P)
        wrong["Only the first stage subtracts 128."] = twice
        early = in_steps(analysis(x, P), step) * step
        early[::4, ::4] = analysis(early[::4, ::4], P)
        wrong["The first stage is quantised: quantise only at the end."] = early
        causes = {cause: in_steps(c, step) for cause, c in wrong.items()}
        causes["That rounds to the nearest: use the given `quantise`."] = np.round(coef / step)
        expect(
            lapped_encode(image, P, step),
            in_steps(coef, step),
            causes=causes,
            tolerance=abs(abs(coef / step) % 1 - 2 / 3) < 1e-6,  # on a threshold, either will do
            kind="integer",
        )


def synthesis(coef: Array, *matrices: Array) -> Array:
    coef = coef.astype(float)
    if matrices[1:]:
        coef[::4, ::4] = synthesis(coef[::4, ::4], *matrices[1:])
    return both_ways(matrices[0], both_ways(dct(4).T, coef), 2)


def test_lapped_decode(lapped_decode: Answer, rng: Rng) -> None:
    for image, P, step in filters(rng):
        levels = in_steps(analysis(image - 128.0, P, P), step)
        coef, Q = levels * step, np.linalg.inv(P)
        due = synthesis(coef, Q, Q) + 128
        backwards = synthesis(coef, Q)
        backwards[::4, ::4] = synthesis(backwards[::4, ::4], Q)
        causes = {
            "Add the 128 back.": due - 128,
            "Multiply the levels by the step.": (due - 128) / step + 128,
            "The second stage has not been undone.": synthesis(coef, Q) + 128,
            "Undo the second stage first.": backwards + 128,
            "That filters with P again: the post-filter is its inverse.": synthesis(coef, P, P)
            + 128,
            "P is not orthonormal, so its transpose is not its inverse.": (
                synthesis(coef, P.T, P.T) + 128
            ),
            "Do not clip the result.": due.clip(0, 255),
            "Do not round the result.": lambda got, due=due: (
                not np.any(got % 1) and (same(got, due, 1) or same(got, due.clip(0, 255), 1))
            ),
        }
        expect(lapped_decode(levels, P, step), due, causes=causes)


def traced(edge: Array, mode: int, smooth: Any = range(3, 9), period: int | None = None) -> Array:
    """The prediction before rounding: follow each pixel's ray to the row above, or to the left."""
    N, (dy, dx) = len(edge) // 3, RAYS[mode]
    if mode == DC:
        return np.full((N, N), float(np.mean([*edge[:N], *edge[N + 1 : 2 * N + 1]])))
    y, x = np.indices((N, N)) + 1
    t = np.min([far / -d for far, d in ((y, dy), (x, dx)) if d < 0], axis=0)
    i = N + (x + t * dx) - (y + t * dy)
    before, at, after = (
        np.interp(i + k, range(len(edge)), edge, period=period) for k in (-1, 0, 1)
    )
    whole = (i % 1 == 0) & (mode in smooth)
    return np.asarray(np.where(whole, (before + 2 * at + after) / 4, at))


def test_predict(predict: Answer, rng: Rng) -> None:
    ends = "Beyond its ends the edge repeats its end values: hold each index within 0 to 3N."
    for N in (2, 4, 8, 1, 3, 2, 2, 2, 4):
        edge = rng.integers(0, 256, 3 * N + 1)
        for mode in range(9):
            exact = traced(edge, mode)
            wrong = {
                "VERTICAL and HORIZONTAL copy the edge, with no mean.": traced(
                    edge, mode, range(9)
                ),
                "At a whole index, weigh three values by 1, 2, 1.": traced(edge, mode, ()),
                ends: traced(edge, mode, period=len(edge)),
                "The block is transposed: LANDING takes the row first.": exact.T,
            }
            if mode == DC:
                only = "DC takes only the N on the left and the N above, without the corner."
                wrong = {only: exact * 0 + edge[: 2 * N + 1].mean()}
                wrong["DC does not take the whole edge."] = exact * 0 + edge.mean()
                for name, start in [("N", N), ("N + 2", N + 2)]:
                    top = f"DC's pixels above start at N + 1, after the corner, and not at {name}."
                    wrong[top] = exact * 0 + np.mean([*edge[:N], *edge[start : start + N]])
            causes = {cause: np.floor(values + 0.5) for cause, values in wrong.items()}
            down = "The means are rounded down, as `round` too may do: add half the divisor first."
            causes[down] = np.floor(exact)
            causes["A half goes upward, but `round` takes it to the even side."] = np.round(exact)
            with if_it_raises(ends if mode in (3, 8) else "", IndexError):
                got = predict(edge, mode)
            otherwise = f"The prediction in mode {mode} is not the one that is due."
            due = np.floor(exact + 0.5).astype(int)
            expect(got, due, causes=causes, otherwise=otherwise, kind="integer")


def predictions(edge: Array) -> Array:
    return np.array([np.floor(traced(edge, mode) + 0.5) for mode in range(9)])


def rebuilt(levels: Array, prediction: Array, step: float) -> Array:
    return np.asarray(np.floor(prediction + T.T @ (levels * step) @ T + 0.5).clip(0, 255))


def trials(block: Array, edge: Array, step: float) -> tuple[Array, Array, Array]:
    """For each mode: the levels, the error of each pixel, and the levels' bits."""
    guesses = predictions(edge)
    levels = in_steps(T @ (block - guesses) @ T.T, step)
    bits = np.where(levels, 3 + 2 * np.frexp(levels)[1], 0).sum(axis=(1, 2))
    return levels, rebuilt(levels, guesses, step) - block, bits


def energy(errors: Array) -> Array:
    return np.asarray(np.sum(errors**2, axis=(1, 2)))


def edge_at(picture: Array, i: int, j: int, unit: int = 8) -> Array:
    framed = np.pad(
        np.pad(picture, [(0, 0), (0, 8)], "edge"), [(1, 0), (1, 0)], constant_values=128
    )
    around = framed[unit * i : unit * i + 9, unit * j : unit * j + 17].astype(np.int64)
    return np.concatenate([around[:0:-1, 0], around[0]])


def test_choose_mode(choose_mode: Answer, rng: Rng) -> None:
    flat = np.full((16, 24), 100, np.uint8)
    cases = [(flat, 5, 8.0, 0.0), (flat, 5, 8.0, 6.0), (flat, 8, 8.0, 6.0), (flat, 0, 8.0, 6.0)]
    for image in scenes(rng, *[(16, 24)] * 20):
        cases.append((image, int(rng.integers(9)), 16.0, float(rng.choice([0, 8, 24, 100]))))
    cases += [
        (image, 4, 16.0, 24.0) for image in rng.integers(60, 160, (8, 16, 24), dtype=np.uint8)
    ]
    answers = []
    for image, likely, step, lam in cases + close_calls(rng):
        block, edge = image[8:, 8:16].copy(), edge_at(image, 1, 1)
        _, errors, bits = trials(block, edge, step)
        D, signal = energy(errors), np.where(np.arange(9) == likely, 1, 4)
        J = D + lam * (bits + signal)
        costs = {
            "": J,
            "Among equal costs, take the lowest mode.": J - np.arange(9) / 99,
            "The rate does not count in your choice: add lam * R.": D,
            "R includes the mode itself: 1 bit if it is the likely one, or else 4.": D + lam * bits,
            "lam multiplies the mode's bits too.": D + lam * bits + signal,
            "D is the sum of the squared errors, not their mean.": J - D + D / 64,
            "D is the error after `rebuild`, not that of the prediction.": (
                J - D + energy(predictions(edge) - block)
            ),
            "R is only 4 unless the mode is likely: put `1 if ... else 4` in brackets.": D
            + lam * np.where(signal == 1, bits + 1, 4),
            "R leaves out `bits_of` the levels.": D + lam * signal,
            "The likely mode costs 1 bit and the others 4, not the reverse.": D
            + lam * (bits + 5 - signal),
            "D is the sum of the squared errors, not of their sizes.": J
            - D
            + abs(errors).sum(axis=(1, 2)),
            "R is not multiplied by lam.": D + bits + signal,
            "That is the highest J: take the least.": -J,
            "The last mode, 8, is never tried.": J[:8],
        }
        arguments = block, edge, likely, step, lam
        got = int(as_array(choose_mode(*arguments), (), kind="integer"))
        answers.append((arguments, J, {why for why, C in costs.items() if np.argmin(C) == got}))
    for arguments, J, explanations in answers:
        if "" not in explanations:  # name a cause only if it explains every answer
            cause = min(set.intersection(*(each for _, _, each in answers)), default="")
            choose_mode(*arguments)  # so that this is the call on show
            cause = cause or "Another mode has a lower J = D + lam * R."
            fail(cause, expected=show(int(np.argmin(J))), J=", ".join(f"{cost:g}" for cost in J))


def close_calls(rng: Rng) -> list[tuple[Array, int, float, float]]:
    """Cases with no levels, where the 3 bits that the likely mode saves just do or do not pay."""
    cases = []
    for image in rng.integers(90, 110, (3, 16, 24), dtype=np.uint8):
        D = energy(trials(image[8:, 8:16], edge_at(image, 1, 1), 256.0)[1])
        gap = float(D.max() - D.min())
        cases += [(image, int(D.argmax()), 256.0, gap // share) for share in (2.5, 3.5)]
    return cases


def encoded(
    image: Array,
    step: float,
    lam: float,
    closed: bool = True,
    likely: str = "last",
    unit: int = 8,
    stored: bool = True,
) -> tuple[Array, Array]:
    grid = len(image) // 8, image.shape[1] // 8
    modes, levels, picture, mode = np.zeros(grid, int), np.zeros((*grid, 8, 8)), 0 * image, DC
    for i, j in np.ndindex(grid):
        place = np.s_[8 * i : 8 * i + 8, 8 * j : 8 * j + 8]
        block = image[place]
        tried, errors, bits = trials(block, edge_at(picture if closed else image, i, j, unit), step)
        cheap = DC if likely == "DC" or (likely == "in the row" and j == 0) else mode
        mode = int(np.argmin(energy(errors) + lam * (bits + 4 - 3 * (np.arange(9) == cheap))))
        modes[i, j], levels[i, j] = mode, tried[mode]
        picture[place] = (block + errors[mode]) * stored
    return modes, levels.astype(int)


def test_intra_decode(intra_decode: Answer, rng: Rng) -> None:
    def decoded(modes: Array, levels: Array, step: float, order: Any, side: int = 8) -> Array:
        picture = np.zeros(8 * np.array(modes.shape))
        for i, j in order:
            edge = edge_at(picture, i, j, side) if side else np.full(25, 128)
            prediction = predictions(edge)[modes[i, j]]
            picture[8 * i : 8 * i + 8, 8 * j : 8 * j + 8] = rebuilt(levels[i, j], prediction, step)
        return picture

    for grid, step in [((1, 1), 8.0), ((1, 2), 8.0), ((2, 1), 5.5), ((3, 4), 20.0)]:
        modes = rng.integers(3, 7, grid)
        modes[-1, 0] = 3  # it reads the block above and to the right
        levels = rng.integers(-6, 7, (*grid, 8, 8)) * (rng.random((*grid, 8, 8)) < 0.2)
        order = list(np.ndindex(grid))
        causes = {
            "Go in reading order: an edge reaches into the block above and to the right.": decoded(
                modes, levels, step, sorted(order, key=lambda place: place[::-1])
            ),
            "Every edge is plain 128: give `edge_of` the image so far, and each block's place.": (
                decoded(modes, levels, step, order, side=0)
            ),
            BLOCK_NUMBERS: decoded(modes, levels, step, order, side=1),
        }
        got, due = intra_decode(modes, levels, step), decoded(modes, levels, step, order)
        expect(got, due.astype(int), causes=causes, kind="uint8")


def test_intra_encode(intra_encode: Answer, rng: Rng) -> None:
    stripes = np.tile(np.array([[40], [200]], np.uint8), (4, 16))  # the last mode is HORIZONTAL
    images = [np.full((8, 8), 128, np.uint8), np.vstack([stripes, np.full((8, 16), 164, np.uint8)])]
    images += [np.full((16, 16), 133, np.uint8), *scenes(rng, (56, 8), (16, 56))]
    for image, step, lam in zip(
        images, (8.0, 8.0, 30.0, 16.0, 24.5), (6, 900, 6, 24, 60), strict=True
    ):
        parts = as_tuple(intra_encode(image, step, float(lam)), "modes", "levels")
        due = encoded(image, step, lam)
        got = [as_array(part, d.shape, kind="integer") for part, d in zip(parts, due, strict=True)]
        if all(map(np.array_equal, got, due)):
            continue
        slips: dict[str, dict[str, Any]] = {
            OPEN: {"closed": False},
            BLOCK_NUMBERS: {"unit": 1},
            "The edges are black: store each rebuilt block in the picture.": {"stored": False},
            "The likely mode stays DC: it is that of the block before.": {"likely": "DC"},
            "The likely mode carries on from the end of one row to the next.": {
                "likely": "in the row"
            },
        }
        fitting = {
            cause: all(map(same, got, encoded(image, step, lam, **slip)))
            for cause, slip in slips.items()
        }
        part = "levels" if same(got[0], due[0]) else "modes"
        fail_with(fitting, f"The {part} are not those that are due.", expected=show(due))
