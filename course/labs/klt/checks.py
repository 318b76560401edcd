"""Judged by the definitions, by data built to have a known KLT, and by reading the real bytes."""

import inspect
import struct
from collections.abc import Callable, Iterator
from functools import cache
from types import FunctionType
from typing import Any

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
    same,
)
from refcodecs import arithmetic
from refcodecs.common.integers import pack_integers, unpack_integers

TURN = np.array([[0.8, 0.6], [-0.6, 0.8]])
POINTS = np.array([[18, 16], [2, 4], [7, 14], [13, 6], [11, 29]])

ROWS_NOT_COLUMNS = "The basis vectors are the rows of the matrix, not its columns."
WRAPS = "Subtracting in uint8 wraps round: convert to float first."


def rotation(rng: Rng, n: int) -> Array:
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def spread(vectors: Array) -> Array:
    return np.atleast_2d(np.cov(vectors, rowvar=False, bias=True))


def data(rng: Rng) -> Iterator[Array]:
    """Sets of vectors. The first is not square, so that a wrong axis shows in the shape."""
    yield POINTS
    yield POINTS[:2]
    yield np.array([[1.5], [-4.0], [0.25]])
    yield rng.integers(0, 256, (9, 3)).astype(np.uint8)
    yield rng.normal(5, 200, (4, 7))


def test_covariance(covariance: Answer, rng: Rng) -> None:
    for vectors in [*data(rng), np.array([[3, 8, 1]])]:
        count, n = vectors.shape
        x = vectors.astype(float)
        due = spread(x) if count > 1 else np.zeros((n, n))
        mean, V = as_tuple(covariance(vectors), "mean", "V")
        axis = "The mean is a vector of shape (n,), the mean of the rows: use axis=0."
        expect(mean, x.sum(axis=0) / count, causes={axis: lambda got, n=n: got.shape != (n,)})
        causes = {
            "The mean was never removed: subtract it before you multiply.": x.T @ x / count,
            "Divide by the number of vectors, not by one fewer.": due * count / (count - 1 or 1),
            "That is the sum: divide it by the number of vectors.": due * count,
            "Divide by the number of vectors, not by their length.": due * count / n,
            "V compares columns, not vectors: the transpose is on the wrong side.": (
                lambda got, count=count, n=n: got.shape == (count, count) != (n, n)
            ),
            "Products wrap round in uint8: convert to float first.": lambda got, vectors=vectors: (
                vectors.dtype == np.uint8
            ),
        }
        expect(V, due, causes=causes, otherwise="V is not the mean of the centred outer products.")


def is_klt(B: Array, V: Array) -> bool:
    """Whether B is orthonormal and turns V into a diagonal that falls, as only a KLT does."""
    falling = np.diag(np.linalg.svd(V, compute_uv=False))
    return same(B @ B.T, np.eye(len(V))) and same(B @ V @ B.T, falling, 1e-7 * V.max() + 1e-12)


def require_klt(B: Array, V: Array, name: str, otherwise: str) -> None:
    if is_klt(B, V):
        return
    if is_klt(B.T, V):
        fail(f"{name} is transposed: eigenvectors come in columns, and are due in rows.")
    if is_klt(B[::-1], V):
        fail(f"The rows of {name} are in rising order: the largest variance comes first.")
    if is_klt(B.T[::-1], V) or is_klt(B[::-1].T[::-1], V):
        fail(f"The rows of {name} are not eigenvectors: eigh gives columns, so sort the columns.")
    if not same(B @ B.T, np.eye(len(V))):
        fail(f"{name} is not orthonormal: for equal eigenvalues, only eigh sees to that, not eig.")
    fail(otherwise)


def test_klt_basis(klt_basis: Answer, rng: Rng) -> None:
    # 3 x 3 comes first: a 2 x 2 basis is often its own transpose.
    tilt = np.array([[2, 3, 6], [6, 2, -3], [-3, 6, -2]]) / 7
    cases = [([147.0, 98.0, 49.0], tilt), ([50.0, 12.5], TURN), ([4.0], np.eye(1))]
    cases += [([0.9, 0.2, 0.001], np.eye(3)[[1, 2, 0]]), ([0.0, 0.0], np.eye(2))]
    cases += [(sorted(rng.uniform(0, 900, n), reverse=True), rotation(rng, n)) for n in (5, 16)]
    cases += [([7.0] * 4 + [2.0] * 4, rotation(rng, 8)), ([9.0] + [0.0] * 15, rotation(rng, 16))]
    for due, axes in cases:
        V = axes.T @ np.diag(due) @ axes
        V = (V + V.T) / 2
        variances, B = as_tuple(klt_basis(V), "variances", "B")
        if np.iscomplexobj(variances) or np.iscomplexobj(B):
            fail("The result is complex: use eigh, which knows that V is symmetric, not eig.")
        causes = {
            "The variances come first, and then B.": lambda got: got.ndim == 2,
            "The variances rise: the largest must come first.": due[::-1],
            "Sort the variances, and the rows with them.": lambda got, due=due: same(
                np.sort(got)[::-1], due
            ),
            "The eigenvalues are the variances as they stand: take no root.": np.sqrt(due),
        }
        expect(variances, due, causes=causes)
        if np.min(variances) < 0:
            lowest = f"{np.min(variances):.2g}"
            fail("Round-off has left a variance below 0: lift it to 0.", lowest=lowest)
        require_klt(as_array(B, V.shape), V, "B", "Row i of B must belong to variances[i].")


def test_truncate(truncate: Answer, rng: Rng) -> None:
    def nearest(x: Array, rows: Array) -> Array:
        """The least-squares fit of each vector by these rows."""
        return np.asarray((rows.T @ np.linalg.lstsq(rows.T, x.T)[0]).T)

    for vectors in data(rng):
        n = vectors.shape[1]
        B, mean = TURN if n == 2 else rotation(rng, n), 10.0 + np.arange(n)
        x, own = vectors - mean, vectors.mean(axis=0)
        for k in dict.fromkeys([1, n, 0, n // 2]):
            due, uncentred = mean + nearest(x, B[:k]), nearest(vectors, B[:k])
            causes = {
                "Add the mean back at the end.": due - mean,
                "The mean was never removed: subtract it first, and add it back last.": uncentred,
                "The mean is added back, but was never removed.": mean + uncentred,
                "Use the mean that is given, not the vectors' own.": own
                + nearest(vectors - own, B[:k]),
                ROWS_NOT_COLUMNS: mean + nearest(x, B.T[:k]),
                "Keep the first k coefficients, not the last.": mean + nearest(x, B[::-1][:k]),
                "That is one coefficient too many.": mean + nearest(x, B[: k + 1]),
                "Those are the coefficients: transform them back.": x @ B[:k].T,
                "Keep the result as floats, neither rounded nor clipped.": lambda got, due=due: (
                    same(got, due, 1) or same(got, due.clip(0, 255))
                ),
            }
            expect(truncate(vectors, mean, B, k), due, causes=causes)


def test_coding_gain(coding_gain: Answer, rng: Rng) -> None:
    def gain(variances: Array) -> float:
        return float(-10 * np.mean(np.log10(variances / np.mean(variances))))

    V = np.array([[36.5, 18], [18, 26]])
    cases = [(V, TURN), (V, np.eye(2)), (np.array([[3.0]]), np.eye(1))]
    cases += [(spread(rng.normal(0, size, (9, 5))), rotation(rng, 5)) for size in (0.1, 40)]
    for V, T in cases:
        variances = np.array([t @ V @ t for t in T])
        due = gain(variances)
        causes = {
            "That is the ratio: give it in dB.": 10 ** (due / 10),
            "Variances are powers already: the factor is 10, not 20.": 2 * due,
            "Decibels use log10, not the natural logarithm.": due * np.log(10),
            "The ratio is upside down: the arithmetic mean is on top.": -due,
            ROWS_NOT_COLUMNS: gain(np.diag(T.T @ V @ T)),
            "Those are the samples' variances: transform V first.": gain(np.diag(V)),
            "Do not add 1e-6 to every variance: lift only those below it.": gain(variances + 1e-6),
            "That is the KLT's gain: use the T that is given.": gain(np.linalg.eigvalsh(V)),
        }
        expect(coding_gain(V, T), due, causes=causes)
    floor = "In both means, a variance below 1e-6 counts as 1e-6."
    product = "A product of many variances leaves the range of floats: average their logarithms."
    for variances, cause in [
        (np.array([8.0, 0.0]), floor),
        (np.zeros(3), floor),
        (np.array([4e-6, 0.0]), floor),
        (rng.uniform(100, 9000, 256), product),
    ]:
        with if_it_raises(cause, ValueError, ZeroDivisionError, OverflowError):
            got = coding_gain(np.diag(variances), np.eye(len(variances)))
        expect(got, gain(variances.clip(1e-6)), causes={cause: lambda got: True})


def test_markov_covariance(markov_covariance: Answer, rng: Rng) -> None:
    small = [(3, 0.5), (1, 0.9), (2, 0.0), (4, -0.5), (3, 1.0)]
    for n, rho in [*small, (int(rng.integers(5, 20)), rng.uniform(0.6, 0.99))]:
        # Each sample is a mixture of independent innovations, of variance 1.
        mixtures = np.eye(n)
        for i in range(1, n):
            mixtures[i] = rho * mixtures[i - 1] + np.sqrt(1 - rho**2) * mixtures[i]
        due = mixtures @ mixtures.T
        causes = {
            "Only half is right: the distance between i and j is never negative.": (
                lambda got, due=due: (
                    same(np.tril(got), np.tril(due)) or same(np.triu(got), np.triu(due))
                )
            ),
            "The diagonal holds the variance, 1: is the power one too high?": rho * due,
            "The entries were cut to integers: start from an array of floats.": np.trunc(due),
        }
        expect(markov_covariance(n, rho), due, causes=causes)


def columns_and_rows(blocks: Array) -> list[Array]:
    """The two covariance matrices of the separable KLT."""
    return [spread(np.hstack(list(blocks)).T), spread(np.vstack(list(blocks)))]


def test_separable_klt(separable_klt: Answer, rng: Rng) -> None:
    stacks = [rng.integers(0, 10, (2, 3, 3)), np.array([[[0, 0], [0, 0]], [[4, 4], [3, 3]]])]
    stacks += [rng.integers(0, 256, (count, 8, 8)).astype(np.uint8) for count in (5, 1)]
    stacks += [rng.normal(size=(4, 4, 4)), np.full((2, 4, 4), 9), np.array([[[1]], [[5]]])]
    for blocks in stacks:
        N, (Vc, Vr) = blocks.shape[1], columns_and_rows(blocks)
        Bc, Br = (as_array(B, (N, N)) for B in as_tuple(separable_klt(blocks), "Bc", "Br"))
        if not is_klt(Bc, Vc) and is_klt(Bc, Vr):
            if is_klt(Br, Vc):
                fail("The two are swapped: Bc, for the columns, comes first.")
            fail("Bc is the KLT of the rows too: transpose each block to list its columns.")
        for name, B, V, lines in [("Bc", Bc, Vc, "columns"), ("Br", Br, Vr, "rows")]:
            wrong = f"{name} is not the KLT of the {lines}: is each vector one of a block's {lines}"
            require_klt(B, V, name, f"{wrong}, and is their one mean removed?")


def test_exact_coefficients(exact_coefficients: Answer, rng: Rng) -> None:
    for vectors in data(rng):
        n = vectors.shape[1]
        Q = rotation(rng, n) + rng.uniform(-0.1, 0.1, (n, n))
        Q = np.array([[1, 0.5], [-0.25, 1]]) if n == 2 else Q
        mean = np.asarray(rng.uniform(100, 200, n), vectors.dtype)
        x = vectors.astype(float) - mean
        due = np.linalg.solve(Q.T, x.T).T
        causes = {
            "Q is not orthonormal, so its transpose is not its inverse.": x @ Q.T,
            "The inverse is on the wrong side, or transposed.": np.linalg.solve(Q, x.T).T,
            "The mean was never removed.": np.linalg.solve(Q.T, vectors.T).T,
            WRAPS: np.linalg.solve(Q.T, x.T % 256).T,
            "Return one row for each vector.": due.T,
            "Keep the result as unrounded floats.": due.round(),
        }
        expect(exact_coefficients(vectors, mean, Q), due, causes=causes)
    with if_it_raises("`mean` may be one plain number.", AttributeError, TypeError, IndexError):
        got = exact_coefficients(np.array([[3, 9]], np.uint8), 5, 2 * np.eye(2))
    expect(got, [[-1, 2]], causes={WRAPS: [[127, 2]]})


@cache
def uncompiled(function: Callable[..., bytes]) -> Any:
    """A copy that runs its module's loops as written: starting numba would outlast the checks."""
    home = inspect.unwrap(function).__globals__
    names = dict(home)
    for name, value in home.items():
        plain = inspect.unwrap(value) if callable(value) else None
        if isinstance(plain, FunctionType) and plain.__globals__ is home:
            names[name] = FunctionType(plain.__code__, names, name, plain.__defaults__)
    return names[function.__name__]


def write(step: float, mean: int, tables: Array, ids: Array) -> bytes:
    full = len(tables) == 1
    runs = ids.T.copy() if full else ids.T[scalib.zigzagIdx(8, 8)]
    runs[0] = np.diff(runs[0], prepend=0)
    head = struct.pack(f">d?B{tables.size}b", step, full, mean, *tables.flat)
    return head + pack_integers(runs, uncompiled(arithmetic.compress))


def read(code: bytes, count: int, full: bool) -> tuple[float, int, Array, Array]:
    shape = (1, 64, 64) if full else (2, 8, 8)
    head = struct.Struct(f">d?B{np.prod(shape)}b")
    if code[8:9] == bytes([not full]):
        fail("The code holds the wrong kind of matrix: [B] if `full`, and otherwise [Bc, Br].")
    try:
        step, _, mean, *entries = head.unpack_from(code)
        runs = unpack_integers(code[head.size :], 64 * count, uncompiled(arithmetic.decompress))
    except (ValueError, struct.error):
        fail(f"The code does not hold {count} block(s): pad as to_blocks does, and use pack_klt.")
    ids = np.empty((64, count), dtype=int)
    ids[np.arange(64) if full else scalib.zigzagIdx(8, 8)] = runs.reshape(64, count)
    ids[0] = np.cumsum(ids[0])
    return step, mean, np.reshape(entries, shape), ids.T


def joined(matrices: Array) -> Array:
    """The 64 basis images of one full matrix, or of a separable pair, each as a row."""
    if len(matrices) == 1:
        return np.asarray(matrices[0])
    return np.asarray(np.einsum("ur,vc->uvrc", *matrices).reshape(64, 64))


def rounds(got: Array, exact: Array) -> bool:
    return same(got, exact, 0.5 + 1e-6)


def is_rounded_klt(table: Array, V: Array) -> bool:
    """Whether the rows are eigenvectors, and orthonormal, as nearly as rounding allows."""
    _, values, axes = np.linalg.svd(V)
    n = len(V)
    for row, value in zip(table, values, strict=True):
        space = axes[abs(values - value) <= 1e-7 * values[0] + 1e-12]
        if len(space) == 1 and not (rounds(row, 127 * space[0]) or rounds(row, -127 * space[0])):
            return False
        if np.linalg.norm(row - space.T @ (space @ row)) > np.sqrt(n) / 2:
            return False
    return same(table @ table.T, 127**2 * np.eye(n), 127 * np.sqrt(n) + n / 4)


def require_tables(tables: Array, covariances: list[Array]) -> None:
    def fits(candidate: Array) -> bool:
        return all(map(is_rounded_klt, candidate, covariances))

    if fits(tables):
        return
    if abs(tables).max() <= 1:
        fail("The tables hold only -1, 0 and 1: multiply by SCALE before you round.")
    if fits(tables[::-1]):
        fail("The tables are swapped: Bc, for the columns, comes first.")
    if fits(tables.swapaxes(1, 2)):
        fail(f"The tables are transposed. {ROWS_NOT_COLUMNS}")
    fail("The tables are not SCALE times the KLT of these blocks, rounded to the nearest.")


def pictures(rng: Rng) -> Iterator[tuple[Array, float, bool]]:
    """The encoder's arguments: (image, step, full)."""

    def noise(rows: int, columns: int) -> Array:
        """Its blocks differ in brightness, as a photo's do."""
        ramp = np.linspace(0, 130, columns)
        return np.asarray(ramp + rng.integers(0, 126, (rows, columns))).astype(np.uint8)

    yield noise(8, 24), 1.0, False
    yield noise(11, 13), rng.uniform(3, 9), False
    yield noise(7, 30), 2.5, True
    yield np.array([[10, 11, 11]], np.uint8), 1.0, False
    yield np.full((1, 1), 77, np.uint8), 135.0, False
    yield np.full((5, 3), 255, np.uint8), 1.0, True
    yield np.tile(np.repeat(np.array([0, 255], np.uint8), 8), (3, 1)), 1.0, False


def test_klt_encode(klt_encode: Answer, rng: Rng) -> None:
    for image, step, full in pictures(rng):
        vectors = scalib.partitionImage(image, 8, 8).astype(float)
        if full:
            stack = "Is `tables` a stack of one matrix, [B], of shape (1, 64, 64)?"
            with if_it_raises(stack, np.linalg.LinAlgError):
                code = as_bytes(klt_encode(image, step, True))
        else:
            code = as_bytes(klt_encode(image, step))
        stored, mean, tables, ids = read(code, len(vectors), full)
        if stored != step:
            fail(f"The code gives the step as {stored:g}, not {step:g}.")
        means = [image.mean(), vectors.mean()]  # with the padding or without: either serves
        exact_mean = means[np.argmin(np.abs(np.subtract(means, mean)))]
        if abs(mean - exact_mean) > 0.5:
            fail("The mean in the code must be the pixels' mean, rounded to the nearest.")
        covariances = [spread(vectors)] if full else columns_and_rows(vectors.reshape(-1, 8, 8))
        require_tables(tables, covariances)
        Q = joined(tables / 127)
        due, uncentred, *unrounded = (
            np.linalg.solve(Q.T, (vectors - m).T).T / step
            for m in (mean, 0, *means, vectors.mean(axis=0))
        )
        if rounds(ids, due):
            continue
        causes = {
            "The indices were cut toward zero: round them.": same(ids, np.trunc(due)),
            "The decoder has only the rounded mean: subtract that one.": any(
                rounds(ids, other) for other in unrounded
            ),
            "The mean was never removed from the vectors.": rounds(ids, uncentred),
            "Divide the coefficients by the step.": rounds(ids, due * step),
            "The stored matrix is not orthonormal: its transpose is not its inverse.": rounds(
                ids, (vectors - mean) @ Q.T / step
            ),
            "The indices are close, but for another matrix: use the one that the decoder has.": (
                np.linalg.norm(ids - due) < 0.05 * np.linalg.norm(due)
            ),
            "The indices are not the exact coefficients in whole steps.": True,
        }
        error = np.sqrt(np.mean(((ids - due) * step @ Q) ** 2))
        fail(
            next(cause for cause, fits in causes.items() if fits),
            error=f"{error:.3g} (RMS in a pixel); the step explains about {step / 12**0.5:.3g}",
        )


def test_klt_decode(klt_decode: Answer, rng: Rng) -> None:
    for shape, step, full, reach in [
        ((8, 8), 2.0, False, 20),
        ((8, 16), 1.0, True, 30),
        ((11, 13), rng.uniform(3, 9), False, 60),
        ((1, 1), 135.0, False, 1),
    ]:
        count = len(scalib.partitionImage(np.zeros(shape), 8, 8))
        matrices = [rotation(rng, 64)] if full else [rotation(rng, 8), rotation(rng, 8)]
        tables = np.round(127 * np.array(matrices)).astype(int)
        mean, ids = int(rng.integers(100, 156)), rng.integers(-reach, reach + 1, (count, 64))
        Q = joined(tables / 127)
        exact, meanless, stepless, turned, inverted = (
            scalib.composeImage(vectors, 8, 8, shape)
            for vectors in [
                mean + step * ids @ Q,
                step * ids @ Q,
                mean + ids @ Q,
                mean + step * ids @ Q.T,
                mean + step * ids @ np.linalg.inv(Q.T),
            ]
        )
        got = as_array(klt_decode(write(step, mean, tables, ids), shape))
        if got.shape == tuple(-(-side // 8) * 8 for side in shape) != shape:
            fail("The padding is still there: crop the result to the image's shape.")
        got, held = as_array(got, shape), exact.clip(0, 255)
        due = np.where(abs(got - held) < 0.5 + 1e-9, np.round(got), np.round(held))
        causes = {
            "Add the mean back.": meanless.round().clip(0, 255),
            "Add the mean that is in the code, not 128.": (meanless + 128).round().clip(0, 255),
            "Multiply the indices by the step.": stepless.round().clip(0, 255),
            f"Q is transposed. {ROWS_NOT_COLUMNS}": turned.round().clip(0, 255),
            "Only the encoder inverts Q: the decoder adds up its rows.": inverted.round().clip(
                0, 255
            ),
            "Round the pixels to the nearest before you convert them.": (
                lambda got, held=held: np.all((got <= held + 1e-9) & (got > held - 1.001))
            ),
            "Pixels past 0 or 255 must be clipped before they become uint8.": (
                lambda got, exact=exact, due=due: np.all((got == due) | (exact < 0) | (exact > 255))
            ),
        }
        expect(got, due.astype(np.uint8), causes=causes, kind="uint8")
