"""Judged by the definitions, by data built to have a known KLT, and by reading the real bytes."""

import inspect
import struct
from collections.abc import Callable, Iterator
from functools import cache, partial
from types import FunctionType
from typing import Any

import numpy as np

import scalib
from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    as_bytes,
    as_tuple,
    expect,
    fail,
    fail_with,
    if_it_raises,
    same,
    show,
    wide_first,
)
from refcodecs import arithmetic
from refcodecs.common.grids import round_up
from refcodecs.common.integers import pack_integers, unpack_integers

TURN = np.array([[0.8, 0.6], [-0.6, 0.8]])
POINTS = np.array([[18, 16], [2, 4], [7, 14], [13, 6], [11, 29]])

ROWS_NOT_COLUMNS = "The basis vectors are the rows of the matrix, not its columns."
WRAPS = "Subtracting in uint8 wraps round: convert to float first."


def rotation(rng: Rng, n: int) -> Array:
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def spread(vectors: Array) -> Array:
    """The covariance. np.cov would do, but before NumPy 2.2 it takes a lone row for a column."""
    x = vectors - vectors.mean(axis=0)
    return np.asarray(np.einsum("mi,mj->ij", x, x) / len(x))


def data(rng: Rng) -> Iterator[Array]:
    """Sets of vectors. The first is not square, so that a wrong axis shows in the shape."""
    yield POINTS
    yield POINTS[:2]
    yield np.array([[1.5], [-4.0], [0.25]])
    yield rng.integers(0, 256, (9, 3)).astype(np.uint8)
    yield rng.normal(5, 200, (4, 7))


def covariance_slips(x: Array) -> Causes:
    (count, n), due, D = x.shape, spread(x), x - x.mean(axis=0)
    return {
        "The mean was never removed: subtract it before you multiply.": x.T @ x / count,
        "Subtract the mean vector, not the mean of all the samples.": (x - x.mean()).T
        @ (x - x.mean())
        / count,
        "Divide by the number of vectors, not by one fewer.": due * count / (count - 1 or 1),
        "That is the sum: divide it by the number of vectors.": due * count,
        "Divide by the number of vectors, not by their length.": due * count / n,
        "Divide by the number of vectors, not of all their samples.": due / n,
        "V compares columns, not vectors: the transpose is on the wrong side.": lambda got: any(
            same(got, D @ D.T / size) for size in (count, n)
        ),
        "Each vector adds its outer product, not its inner one.": np.full((n, n), due.trace()),
        "Each vector adds its outer product: `*` multiplies element by element.": np.tile(
            due.diagonal(), (n, 1)
        ),
        "Only half of V is filled in.": lambda got: (
            same(got, np.triu(due)) or same(got, np.tril(due))
        ),
        "Only the last vector counts: add each to those before.": np.outer(D[-1], D[-1]) / count,
        "The entries were cut to integers: keep them as floats.": lambda got: same(
            got, np.trunc(due)
        ),
    }


def test_covariance(covariance: Answer, rng: Rng) -> None:
    for (vectors,), wraps in wide_first(zip([*data(rng), np.array([[3, 8, 1]])])):
        x = vectors.astype(float)
        whole = middle, due = x.sum(axis=0) / len(x), spread(x)
        mean, V = as_tuple(covariance(vectors), "mean", "V")
        causes = {
            "The mean comes first, and then V.": due,
            "That is the mean of all the samples: take that of the rows, with axis=0.": x.mean(),
            "That is a mean for each vector: take that of the rows, with axis=0.": x.mean(axis=1),
            "The mean is still a sum: divide it by the number of vectors.": x.sum(axis=0),
        }
        expect(mean, middle, causes=causes, otherwise=wraps or "The mean is wrong.", whole=whole)
        words = wraps or "The mean is right, but V is not."
        expect(V, due, causes=partial(covariance_slips, x), otherwise=words, whole=whole)


def is_klt(B: Array, V: Array) -> bool:
    """Whether B is orthonormal and turns V into a diagonal that falls, as only a KLT does."""
    falling = np.diag(np.linalg.svd(V, compute_uv=False))
    return same(B @ B.T, np.eye(len(V))) and same(B @ V @ B.T, falling, 1e-7 * V.max() + 1e-12)


def require_klt(B: Array, V: Array, name: str, others: dict[str, Array]) -> None:
    """`others` holds the covariances that mistakes take for V."""
    if is_klt(B, V):
        return
    variances = np.linalg.svd(V, compute_uv=False)
    is_orthonormal = same(B @ B.T, np.eye(len(V)))
    fitting = {
        f"{name} is transposed: eigenvectors come in columns, and are due in rows.": is_klt(B.T, V),
        f"The rows of {name} are in rising order: the largest variance comes first.": is_klt(
            B[::-1], V
        ),
        f"{name} is just as eigh gives it: transpose it, and put the largest first.": is_klt(
            B.T[::-1], V
        ),
        f"{name} holds no eigenvectors: eigh gives columns, so sort the columns.": is_klt(
            B[::-1].T[::-1], V
        ),
        f"{name} is reversed along the wrong axis: each eigenvector reads backwards.": is_klt(
            B[::-1, ::-1], V
        ),
        f"{name} is not orthonormal: for equal eigenvalues, eigh sees to that, not eig.": (
            not is_orthonormal
            and same(B @ V, variances[:, None] * B)
            and np.any(np.diff(variances) > -1e-9)
        ),
        **{cause: is_klt(B, other) for cause, other in others.items()},
    }
    flaw = (
        "its rows are not the eigenvectors, largest first"
        if is_orthonormal
        else "it is not orthonormal"
    )
    fail_with(fitting, f"{name} is not the KLT that is due: {flaw}.", covariance=show(V))


def test_klt_basis(klt_basis: Answer, rng: Rng) -> None:
    # 3 x 3 comes first: a 2 x 2 basis is often its own transpose.
    tilt = np.array([[2, 3, 6], [6, 2, -3], [-3, 6, -2]]) / 7
    cases = [([147.0, 98.0, 49.0], tilt), ([50.0, 12.5], TURN), ([4.0], np.eye(1))]
    cases += [([0.9, 0.2, 0.001], np.eye(3)[[1, 2, 0]]), ([0.0, 0.0], np.eye(2))]
    cases += [(sorted(rng.uniform(0, 900, n), reverse=True), rotation(rng, n)) for n in (5, 16)]
    cases += [([7.0] * 4 + [2.0] * 4, rotation(rng, 8)), ([9.0] + [0.0] * 15, rotation(rng, 16))]
    cases += [([9.0, -1e-15], np.eye(2))]  # round-off, whichever way LAPACK's falls above
    for due, axes in cases:
        V = axes.T @ np.diag(due) @ axes
        V = (V + V.T) / 2
        variances, B = as_tuple(klt_basis(V), "variances", "B")
        if any(isinstance(part, np.ndarray) and part.dtype.kind == "c" for part in (variances, B)):
            fail("The result is complex: use eigh, which knows that V is symmetric, not eig.")
        causes = {
            "The variances come first, and then B.": lambda got, V=V: got.shape == V.shape,
            "The variances rise: the largest must come first.": due[::-1],
            "Sort the variances, and the rows with them.": lambda got, due=due: same(
                np.sort(got)[::-1], due
            ),
            "The eigenvalues are the variances as they stand: take no root.": np.sqrt(due),
        }
        expect(variances, due, causes=causes, whole=(np.maximum(due, 0), axes))
        if as_array(variances).min() < 0:
            lowest = f"{as_array(variances).min():.2g}"
            fail("Round-off has left a variance below 0: lift it to 0.", lowest=lowest)
        require_klt(as_array(B, V.shape), V, "B", {})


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
                "That is one coefficient too few.": mean + nearest(x, B[: max(k - 1, 0)]),
                "Whole vectors are dropped: drop the columns from k on.": np.where(
                    np.arange(len(x))[:, None] < k, vectors, mean
                ),
                "Samples are dropped: transform first, and drop coefficients.": np.where(
                    np.arange(n) < k, vectors, mean
                ),
                "Nothing is dropped: keep only k coefficients.": vectors,
                "The coefficients are x @ B.T: yours lack the transpose.": mean
                + x @ B[:, :k] @ B[:k],
                "The way back is coef @ B, with no transpose.": mean + x @ B[:k].T @ B.T[:k],
                "Those are the coefficients: transform them back.": x @ B[:k].T,
                "Keep the result as floats, neither rounded nor clipped.": lambda got, due=due: (
                    (same(got, due, 1) and not np.any(got % 1)) or same(got, due.clip(0, 255))
                ),
            }
            expect(truncate(vectors, mean, B, k), due, causes=causes)


def test_coding_gain(coding_gain: Answer, rng: Rng) -> None:
    def gain(variances: Array) -> float:
        return float(-10 * np.mean(np.log10(variances / np.mean(variances))))

    V = np.array([[36.5, 18], [18, 26]])
    cases = [(V, TURN), (V + 9, TURN.T), (V, np.eye(2)), (np.array([[3.0]]), np.eye(1))]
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
            "`*` multiplies element by element: the matrix product is `@`.": gain(
                np.diag(T * V * T.T)
            ),
            "The variances are the diagonal of T @ V @ T.T, with the transpose.": gain(
                np.diag(T @ V @ T).clip(1e-6)
            ),
            "V needs T on both its sides: T @ V @ T.T.": gain(np.diag(T @ V).clip(1e-6)),
            "Those are standard deviations: use the variances.": gain(np.sqrt(variances)),
            "The arithmetic mean is still a sum: divide it by n.": due + 10 * np.log10(len(V)),
            "The geometric mean is the n-th root of the product: the root is missing.": 10
            * np.log10(variances.mean() / variances.prod()),
            "Those are bels: decibels are 10 times the logarithm.": due / 10,
            "That is the KLT's gain: use the T that is given.": gain(np.linalg.eigvalsh(V)),
        }
        expect(coding_gain(V, T), due, causes=causes)
    floor = "Larger variances work, but in both means, one below 1e-6 counts as 1e-6."
    product = "The product of these variances is too large for a float: average their logarithms."
    for variances, cause in [
        (np.array([8.0, 0.0]), floor),
        (np.zeros(3), floor),
        (np.array([4e-6, 0.0]), floor),
        (rng.uniform(100, 9000, 256), product),
    ]:
        with if_it_raises(cause, ValueError, ZeroDivisionError, OverflowError):
            got = coding_gain(np.diag(variances), np.eye(len(variances)))
        due = gain(variances.clip(1e-6))
        expect(got, due, causes={cause: lambda got, c=cause: c == floor or not np.isfinite(got)})


def test_markov_covariance(markov_covariance: Answer, rng: Rng) -> None:
    small = [(3, 0.5), (1, 0.9), (2, 0.0), (4, -0.5), (3, 1.0)]
    for n, rho in [*small, (int(rng.integers(5, 20)), rng.uniform(0.6, 0.99))]:
        # Each sample is a mixture of independent innovations, of variance 1.
        mixtures = np.eye(n)
        for t in range(1, n):
            mixtures[t] = rho * mixtures[t - 1] + np.sqrt(1 - rho**2) * mixtures[t]
        due = mixtures @ mixtures.T
        i, j = np.indices((n, n))
        causes = {
            "The distance between i and j is never negative: take its magnitude.": np.float64(rho)
            ** (i - j),
            "The distance between j and i is never negative: take its magnitude.": np.float64(rho)
            ** (j - i),
            "Only the upper half is filled in.": np.triu(due),
            "Only the lower half is filled in.": np.tril(due),
            "The power is the distance between i and j, not their sum.": rho ** (i + j),
            "rho is raised to the distance, not multiplied by it.": rho * abs(i - j),
            "rho is the base, and the distance the exponent.": abs(i - j) ** np.float64(rho),
            "Only neighbours are filled in, but further samples correlate too.": due
            * (abs(i - j) < 2),
            "The correlation falls with the distance: it is not always rho.": np.where(
                i == j, 1, rho
            ),
            "rho may be negative: keep its sign.": abs(due),
            "All the rows are equal to the last, as when they are one list.": np.tile(
                due[-1], (n, 1)
            ),
            "Every power is one too high: the diagonal holds the variance, 1.": rho * due,
            "The entries were cut to integers: start from an array of floats.": np.trunc(due),
        }
        expect(markov_covariance(n, rho), due, causes=causes)


def columns_and_rows(blocks: Array) -> list[Array]:
    """The two covariance matrices of the separable KLT."""
    return [spread(np.hstack(list(blocks)).T), spread(np.vstack(list(blocks)))]


def test_separable_klt(separable_klt: Answer, rng: Rng) -> None:
    stacks = [rng.integers(0, 10, (2, 3, 3)), rng.normal(size=(4, 4, 4))]
    stacks += [np.array([[[0, 0], [0, 0]], [[4, 4], [3, 3]]])]
    stacks += [rng.integers(0, 256, (count, 8, 8)).astype(np.uint8) for count in (5, 1)]
    stacks += [np.full((2, 4, 4), 9), np.array([[[1]], [[5]]])]
    for blocks in stacks:
        N, (Vc, Vr) = blocks.shape[1], columns_and_rows(blocks)
        Bc, Br = (as_array(B, (N, N)) for B in as_tuple(separable_klt(blocks), "Bc", "Br"))
        if not is_klt(Bc, Vc) and is_klt(Bc, Vr) and is_klt(Br, Vc):
            fail("The two are swapped: Bc, for the columns, comes first.")
        for name, B, V, stack in [("Bc", Bc, Vc, blocks.swapaxes(1, 2)), ("Br", Br, Vr, blocks)]:
            x = stack.reshape(-1, N).astype(float)
            others = {
                "Bc and Br come from the same vectors: one needs the columns, one the rows.": Vc
                + Vr
                - V,
                f"For {name}, the vectors' mean was never removed.": x.T @ x,
                f"For {name}, each block has its own mean: the vectors share one.": sum(
                    map(spread, stack)
                ),
                f"{name} comes from the first block alone.": spread(stack[0]),
                f"{name} comes from the last block alone.": spread(stack[-1]),
                "`.T` reverses all three axes: swap only the last two.": spread(
                    blocks.T.reshape(-1, N)
                ),
            }
            require_klt(B, V, name, others)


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
            WRAPS: lambda got, Q=Q, x=x: same(got @ Q, x % 256),
            "Multiply by the inverse of Q, not by Q.": x @ Q,
            "That inverts each entry of Q: the matrix needs np.linalg.inv.": x @ (1 / Q),
            "Subtract the mean, and do not add it.": np.linalg.solve(Q.T, (x + 2.0 * mean).T).T,
            "Subtract the mean first, and transform after.": np.linalg.solve(Q.T, vectors.T).T
            - mean,
            "Return one row for each vector.": due.T,
            "Keep the result as unrounded floats.": due.round(),
        }
        expect(exact_coefficients(vectors, mean, Q), due, causes=causes)
    with if_it_raises(
        "A vector as `mean` works, but it may be one plain number.",
        AttributeError,
        TypeError,
        IndexError,
    ):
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
    if code[8:9] == bytes([not full]) and len(code) > 137:
        fail("The code holds the wrong kind of matrix: [B] if `full`, and otherwise [Bc, Br].")
    try:
        step, _, mean, *entries = head.unpack_from(code)
        runs = unpack_integers(code[head.size :], 64 * count, uncompiled(arithmetic.decompress))
    except (ValueError, struct.error):
        fail(f"The code is not one that `pack_klt` makes of {count} block(s).")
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
    exact = 127 * unrounded(tables, covariances)
    fitting = {
        "The tables hold only -1, 0 and 1: multiply by SCALE before you round.": abs(tables).max()
        <= 1,
        "The matrices were rounded too soon: multiply by SCALE first.": np.isin(
            tables, (-127, 0, 127)
        ).all(),
        "The tables were cut toward zero: round them to the nearest.": same(
            tables, np.trunc(exact)
        ),
        "The tables were rounded down: round them to the nearest.": same(tables, np.floor(exact)),
        "The tables are swapped: Bc, for the columns, comes first.": fits(tables[::-1]),
        f"The tables are transposed. {ROWS_NOT_COLUMNS}": fits(tables.swapaxes(1, 2)),
    }
    fail_with(fitting, "The step and the mean are right, but the tables in the code are not.")


def pictures(rng: Rng) -> Iterator[tuple[Array, float, bool]]:
    """The encoder's arguments: (image, step, full)."""

    def noise(rows: int, columns: int) -> Array:
        """Its blocks differ in brightness, as a photo's do."""
        ramp = np.linspace(0, 130, columns)
        return np.asarray(ramp + rng.integers(0, 126, (rows, columns))).astype(np.uint8)

    yield noise(8, 24), 1.5, False
    yield noise(8, 16), 1.0, False
    yield noise(11, 13), rng.uniform(3, 9), False
    yield noise(7, 30), 2.5, True
    yield np.array([[10, 11, 11]], np.uint8), 1.0, False
    yield np.full((1, 1), 77, np.uint8), 135.0, False
    yield np.full((5, 3), 255, np.uint8), 1.0, True
    yield np.tile(np.repeat(np.array([0, 255], np.uint8), 8), (3, 1)), 1.0, False


def unrounded(tables: Array, covariances: list[Array]) -> Array:
    """The KLTs themselves, each row with the sign that it has in the tables."""
    axes = np.array([np.linalg.svd(V)[2] for V in covariances])
    return np.asarray(axes * np.where(np.sum(axes * tables, axis=2, keepdims=True) < 0, -1, 1))


def test_klt_encode(klt_encode: Answer, rng: Rng) -> None:
    stack = "The separable code works, but not the full: its tables are a stack of one matrix, [B]."
    for image, step, full in pictures(rng):
        vectors = scalib.partitionImage(image, 8, 8).astype(float)
        with if_it_raises(stack if full else "", np.linalg.LinAlgError):
            code = as_bytes(klt_encode(image, step, True) if full else klt_encode(image, step))
        stored, mean, tables, ids = read(code, len(vectors), full)
        if stored != step:
            fail(f"The code gives the step as {stored:g}, not {step:g}.")
        means = [image.mean(), vectors.mean()]  # with the padding or without: either serves
        if min(abs(mean - m) for m in means) > 0.5:
            cut = {"The mean was cut to an integer: round it.": mean in np.floor(means)}
            fail_with(cut, f"The code gives the mean as {mean}, but the pixels' is {means[0]:.2f}.")
        covariances = [spread(vectors)] if full else columns_and_rows(vectors.reshape(-1, 8, 8))
        require_tables(tables, covariances)
        Q, centred = joined(tables / 127), vectors - mean
        inverse = np.linalg.inv(Q) / step
        if rounds(ids, due := centred @ inverse):
            continue
        B = joined(unrounded(tables, covariances))
        wrong = {
            "The mean was never removed from the vectors.": vectors @ inverse,
            "The decoder has one grey level as the mean, not a vector: subtract that.": (
                vectors - vectors.mean(axis=0)
            )
            @ inverse,
            "The mean is subtracted twice.": (centred - mean) @ inverse,
            WRAPS: centred % 256 @ inverse,
            "Divide the coefficients by the step.": due * step,
            "Divide by the step, and do not multiply.": due * step**2,
            "The stored matrix is not orthonormal: its transpose is not its inverse.": centred
            @ Q.T
            / step,
            "The indices are for the unrounded matrix: use the one that the decoder has.": centred
            @ B.T
            / step,
            "The indices are for the whole numbers in the tables: use `stored_matrix`.": due
            / 127 ** len(tables),
        }
        fitting = {
            "The indices were cut toward zero: round them.": same(ids, np.trunc(due)),
            "The indices were rounded down: round them to the nearest.": same(ids, np.floor(due)),
            "The decoder has only the rounded mean: subtract that one.": any(
                rounds(ids, (vectors - m) @ inverse) for m in means
            ),
            **{cause: rounds(ids, each) for cause, each in wrong.items()},
        }
        error = np.sqrt(np.mean(((ids - due) * step @ Q) ** 2))
        fail_with(
            fitting,
            "The step, the mean and the tables are right, but the indices in the code are not.",
            error=f"{error:.3g} (RMS in a pixel); the step explains about {step / 12**0.5:.3g}",
        )


def decoder_slips(
    step: float, mean: int, tables: Array, ids: Array, shape: tuple[int, int]
) -> Causes:
    def picture(vectors: Array) -> Array:
        return scalib.composeImage(vectors, 8, 8, shape)

    Q = joined(tables / 127)
    detail = step * ids @ Q
    exact = picture(mean + detail)
    wrong = {
        "Add the mean back.": detail,
        "Add the mean that is in the code, not 128.": detail + 128,
        "The step multiplies only the indices, not the mean too.": detail + step * mean,
        "Add the mean to the pixels, not to the coefficients.": (mean + step * ids) @ Q,
        "Multiply the indices by the step.": mean + detail / step,
        "Multiply by the step, and do not divide.": mean + detail / step**2,
        "Those are the coefficients: multiply them by Q.": mean + step * ids,
        f"Q is transposed. {ROWS_NOT_COLUMNS}": mean + step * ids @ Q.T,
        "Only the encoder inverts Q: the decoder adds up its rows.": mean
        + step * ids @ np.linalg.inv(Q),
        "The decoder adds up Q's rows, and inverts nothing.": mean
        + step * ids @ np.linalg.inv(Q.T),
        "The tables are SCALE times too large: use `stored_matrix`.": mean
        + step * ids @ joined(tables),
        "Each block is transposed.": (mean + detail).reshape(-1, 8, 8).swapaxes(1, 2),
    }
    return {
        "The pixels are not rounded: round them, and convert to uint8.": exact.clip(0, 255),
        "Round the pixels to the nearest before you convert them.": np.floor(exact.clip(0, 255)),
        "Pixels past 0 or 255 must be clipped before they become uint8.": lambda got: bool(
            np.all((abs(got - exact) <= 0.5) | (exact < 0) | (exact > 255))
        ),
        **{cause: picture(each).round().clip(0, 255) for cause, each in wrong.items()},
    }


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
        exact = scalib.composeImage(mean + step * ids @ joined(tables / 127), 8, 8, shape)
        got = as_array(klt_decode(write(step, mean, tables, ids), shape))
        if got.shape == tuple(round_up(side, 8) for side in shape) != shape:
            fail("The padding is still there: crop the result to the image's shape.")
        got, held = as_array(got, shape), exact.clip(0, 255)
        due = np.where(abs(got - held) < 0.5 + 1e-9, np.round(got), np.round(held))
        causes = partial(decoder_slips, step, mean, tables, ids, shape)
        expect(got, due.astype(np.uint8), causes=causes, kind="uint8")
