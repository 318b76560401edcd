"""Judged by brute force, by the conditions that a good codebook meets, and by the fixed layout."""

from collections.abc import Callable, Iterator
from itertools import combinations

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
    fail_with,
    if_it_raises,
    same,
    show,
    wide_first,
)

WRAPS = "Arithmetic on uint8 wraps round: convert to floats first."
EMPTY_IS_NAN = "An empty cell has turned into NaN: a mean of no vectors is 0/0."
NO_AXIS = "A codeword has one mean for each sample: average a cell's vectors with axis=0."


def distances(X: Array, C: Array) -> Array:
    """The distance from every vector (a row) to every codeword (a column)."""
    return np.asarray(np.linalg.norm(np.float64(1) * X[:, None] - C, axis=2))


def least(scores: Array, ids: Array) -> Array:
    """Whether each index names the least score in its row, or one that ties with it."""
    return np.asarray(scores[np.arange(len(ids)), ids] <= scores.min(axis=1) + 1e-6)


def indices(got: object, M: int, L: int) -> Array:
    ids = as_array(got, (M,))
    if ids.dtype.kind == "f" and np.any(ids % 1):
        fail("The result must hold indices, but these are no whole numbers.")
    ids = as_array(ids, kind="integer").astype(int)
    if ids.min() < 0 or ids.max() >= L:
        fail(f"An index must be from 0 to {L - 1}.")
    return ids


def require_nearest(
    X: Array, C: Array, ids: Array, slips: dict[str, Array], otherwise: str, **details: str
) -> None:
    """Fail unless `ids` are the nearest. `slips` holds what each mistake minimises instead."""
    d = distances(X, C)
    if not least(d, ids).all():
        m = int(np.argmin(least(d, ids)))
        due = int(d[m].argmin())
        fail_with(
            {cause: least(scores, ids).all() for cause, scores in slips.items()},
            otherwise,
            **details,
            nearest=f"row {due} for vector {m}, at a distance of {d[m, due]:.4g}",
            yours=f"row {ids[m]}, at a distance of {d[m, ids[m]]:.4g}",
        )


def distance_slips(X: Array, C: Array) -> dict[str, Array]:
    X, C, d = X.astype(float), C.astype(float), distances(X, C)
    difference, energy = X[:, None] - C, np.sum(C**2, axis=1)
    return {
        "That is the farthest codeword.": -d,
        "Square the differences: a sum of magnitudes is not Euclidean.": abs(difference).sum(2),
        "The differences are not squared, so the negative ones win.": difference.sum(2),
        "Square each difference before you add them up.": abs(difference.sum(2)),
        "The largest dot product is not enough: subtract half of each codeword's energy.": -X @ C.T,
        "Subtract half of each codeword's energy, not all of it.": energy - X @ C.T,
        "Subtract half of each codeword's energy, and do not add it.": -energy / 2 - X @ C.T,
        "That compares norms: take the norm of the difference.": abs(
            np.linalg.norm(X, axis=1)[:, None] - energy**0.5
        ),
    }


def test_nearest(nearest: Answer, rng: Rng) -> None:
    cases = [
        (
            np.array([[0.0, 0], [6, 1], [-4, 5], [2, 9], [8, 7]]),
            np.array([[5.0, 0], [3, 3], [-9, 2], [9, 12]]),
        ),
        *((rng.normal(size=(20, n)), rng.normal(size=(7, n))) for n in (2, 3, 5)),
        (np.array([[1.0], [8.0], [3.0]]), np.array([[2.0], [9.0]])),
        (np.array([[1, 1], [3, 0]]), np.array([[0, 0], [2, 2], [2, 2]])),
        (np.array([[4.0, 5.0]]), np.array([[1.0, 2.0]])),
        (rng.random((600, 2)), np.array([[0, 1], [1, 0], [1, 1]])),
        (rng.permutation(300)[:12, None] + 0.25, rng.permutation(300)[:, None]),
        (np.array([[10], [20], [250]], np.uint8), np.array([[26], [11], [200]], np.uint8)),
        (rng.integers(0, 256, (20, 16), np.uint8), rng.integers(0, 256, (9, 16), np.uint8)),
    ]
    for (X, C), wraps in wide_first(cases):
        got, d = as_array(nearest(X, C)), distances(X, C)
        due = d.argmin(axis=1)
        if got.shape != due.shape or got.dtype.kind == "f":
            causes = {
                "That is one index for each codeword: search along the other axis.": d.argmin(
                    axis=0
                ),
                "Return the index of each codeword, not the codeword itself.": C[due],
                "Return the index of the least distance, not the distance.": d.min(axis=1),
                "Return the index of the least distance, not its square.": d.min(axis=1) ** 2,
            }
            expect(got, due, causes=causes, kind="integer")
        ids, slips = indices(got, len(X), len(C)), {} if wraps else distance_slips(X, C)
        require_nearest(
            X, C, ids, slips, wraps or "Another codeword is nearer.", expected=show(due)
        )


def test_centroids(centroids: Answer, rng: Rng) -> None:
    pairs = np.array([[0.0, 2.0], [3.0, 7.0], [9.0, 1.0]])
    cases = [
        (pairs, [0, 0, 1], np.array([[1.0, 1.0], [8.0, 3.0]])),
        (pairs, [2, 0, 2], np.array([[1.0, 1.0], [8.0, 3.0], [4.0, 6.0], [5.0, 7.0]])),
        (pairs.astype(int), [0, 0, 1], np.array([[1, 1], [8, 3]])),
        (np.array([[200], [251]], np.uint8), [0, 0], np.array([[7.0]])),
        (rng.integers(0, 256, (40, 4), np.uint8), rng.integers(0, 9, 40), rng.random((11, 4))),
    ]
    for X, cells, C in cases:
        ids = np.asarray(cells)
        member = (ids == np.arange(len(C))[:, None]).astype(float)
        used = member.any(axis=1, keepdims=True)
        # Least squares finds the codewords with the least error, by another road.
        due = np.where(used, np.linalg.lstsq(member.T, X.astype(float))[0], C).round(9)
        wrapped = np.where(used, (member @ X % 256) / member.sum(axis=1, keepdims=True), C)
        causes = {
            EMPTY_IS_NAN: lambda got, due=due, used=used: (
                same(np.nan_to_num(got), due * used) and np.isnan(got).any()
            ),
            NO_AXIS: np.where(used, due.mean(axis=1, keepdims=True), C),
            "An empty cell keeps its codeword, and does not go to 0.": due * used,
            "Keep a row for every cell, even an empty one.": due[used[:, 0]],
            "The means were cut to integers: keep them as floats.": lambda got, due=due: same(
                got, np.trunc(due)
            ),
            "Divide by each cell's own count, not by len(X).": np.where(
                used, member @ X / len(X), C
            ),
            "The codewords have not moved: return the means.": C,
            "Those are sums: divide each by its cell's count.": np.where(used, member @ X, C),
            WRAPS: lambda got, wrong=wrapped: same(got, wrong),
        }
        expect(centroids(X, ids, C), due, causes=causes)


def codebook(got: object, n: int) -> Array:
    C = as_array(got)
    if not np.isfinite(C).all():
        fail("A codeword holds NaN or inf. The mean of no vectors gives NaN, as it is 0/0.")
    return as_array(C, (None, n)).astype(float)


def same_rows(A: Array, B: Array) -> bool:
    """Whether two codebooks are equal but for their order."""
    close = distances(A, B) < 1e-6
    return len(A) == len(B) and bool(close.any(axis=0).all() and close.any(axis=1).all())


def cuts(cell: Array, axis: Array) -> list[Array]:
    """The centroids on the two sides of a plane through the cell's mean."""
    side = np.sign((cell - cell.mean(axis=0)) @ axis)
    return [cell[side == sign].mean(axis=0) for sign in np.unique(side)]


def after_split(cells: list[Array], widths: Array, axes: Array, k: int) -> Array:
    rank = np.argsort(np.argsort(-widths))
    return np.vstack(
        [cuts(c, v * (place < k)) for c, v, place in zip(cells, axes, rank, strict=True)]
    )


def test_split(split: Answer, rng: Rng) -> None:
    line, plane = (
        np.array([[0.0], [2], [10], [11], [18]]),
        np.array([[0.0, 9], [3, 5], [9, 1], [1, 7]]),
    )
    cases = [
        (np.vstack([plane, [[20, 3], [21, 5]]]), [1, 1, 1, 1, 0, 0], 1),
        (line[2:], [0, 0, 0], 1),
        (line, [0, 0, 1, 1, 1], 1),
        (line, [0, 0, 1, 1, 1], 0),
        (line, [3, 3, 1, 1, 1], 2),
        (plane, [0, 0, 0, 0], 1),
        (np.array([[4.0, 1], [4, 1], [7, 2], [8, 0], [9, 9]]), [0, 0, 1, 1, 2], 3),
        (np.array([[200, 10], [250, 90], [20, 30], [9, 31]], np.uint8), [1, 1, 0, 0], 1),
        (np.array([[0.0], [0], [0], [6], [6], [6], [20], [28]]), [0] * 6 + [1] * 2, 1),
        (np.array([[-5.0, 0], [5, 1], [1, 4], [-2, -5], [20, 0], [32, 0]]), [0] * 4 + [1] * 2, 1),
    ]
    for n, k in [(3, 2), (4, 3), (16, 1)]:
        X = rng.normal(size=(40, n)) @ rng.normal(size=(n, n)) + 9
        cases.append((X, (rng.permutation(40) % 5 * 2).tolist(), k))
    for X, ids, k in cases:
        got = as_array(split(X, np.array(ids), k))
        if got.shape == (len(set(ids)) + k,) and X.shape[1] > 1:
            fail(NO_AXIS)
        require_split(codebook(got, X.shape[1]), X, ids, k)
    # The mean of three 0.1s is not quite 0.1.
    got = as_array(split(np.full((3, 1), 0.1), np.zeros(3, int), 1))
    if np.isnan(got).any():
        fail("Rounding can give equal floats a tiny width: cut only if both sides have vectors.")
    expect(got, [[0.1]], otherwise="A cell whose vectors are all equal stays whole.")
    # With two equally wide cells, each with a vector on its cut, all four answers are right.
    C = codebook(split(np.array([[0], [2], [4], [10], [12], [14]]), np.repeat([0, 1], 3), 1), 1)
    if not any(
        same(np.sort(C[:, 0]), due) for due in [(0, 3, 12), (1, 4, 12), (2, 10, 13), (2, 11, 14)]
    ):
        fail("Cut one of two equally wide cells, and put a vector on the cut on one side of it.")


def distortion(X: Array, C: Array) -> float:
    return float(np.mean(distances(X, C).min(axis=1) ** 2))


def unsettled(X: Array, C: Array) -> float:
    """The share of the distortion that is due to codewords off the centres of their cells."""
    ids = distances(X, C).argmin(axis=1)
    spread = sum(X[ids == i].var(axis=0).sum() * np.mean(ids == i) for i in set(ids))
    return float(1 - spread / distortion(X, C))


def split_slips(cells: list[Array], widths: Array, V: Array, k: int) -> dict[str, Array]:
    """`V` holds each cell's eigenvectors as rows, the widest first."""
    centred, axes = [c - c.mean(axis=0) for c in cells], V[:, 0]
    rows = np.array([np.linalg.eigh(D.T @ D)[1][-1] for D in centred])
    raw = np.array([np.linalg.svd(c)[2][0] for c in cells])
    sizes, errors = np.array([len(c) for c in cells]), np.array([np.sum(D**2) for D in centred])
    wrong = {
        "k = 0 cuts nothing, but the slice [-0:] is everything.": (widths, axes, k or len(cells)),
        "Every cell is cut: cut only the k widest.": (widths, axes, len(cells)),
        "No cell is cut.": (widths, axes, 0),
        "That is one cut too many.": (widths, axes, k + 1),
        "The width comes from D.T @ D, not divided by the count.": (widths / sizes, axes, k),
        "Rank by the largest eigenvalue, not by a cell's whole error.": (errors, axes, k),
        "Those are the narrowest cells: cut the widest.": (-widths, axes, k),
        "Those are the first k cells: cut the widest.": (-np.arange(len(cells)), axes, k),
        "Eigenvectors are the columns of what `eigh` returns, not its rows.": (widths, rows, k),
        "That is the smallest eigenvalue's direction: `eigh` sorts upward.": (widths, V[:, -1], k),
        "Subtract the cell's mean before you form D.T @ D.": (widths, raw, k),
    }
    return {cause: after_split(cells, *how) for cause, how in wrong.items()}


def require_split(C: Array, X: Array, ids: list[int], k: int) -> None:
    cells = [X[np.equal(ids, i)].astype(float) for i in sorted(set(ids))]
    _, singular, bases = zip(*(np.linalg.svd(c - c.mean(axis=0)) for c in cells), strict=True)
    widths, V = np.array([s[0] ** 2 for s in singular]), np.array(bases)
    due, old = after_split(cells, widths, V[:, 0], k), after_split(cells, widths, V[:, 0], 0)
    if same_rows(C, due):
        return
    stays = distances(due, old).min(axis=1) < 1e-6
    slips = split_slips(cells, widths, V, k) | {
        "The cells that are not cut need their codewords too.": due[~stays],
        "A cut cell's old centroid is still there: its two halves replace it.": np.vstack(
            [old, due[~stays]]
        ),
        "The centroids were cut to integers: keep them as floats.": np.trunc(due + 1e-9),
    }
    words = "These are not the centroids of the cells after the cuts."
    if len(C) != len(due):
        words = (
            f"That is {len(C)} codewords, not {len(due)}: one for each cell in use, and each cut."
        )
    fitting = {cause: same_rows(C, each) for cause, each in slips.items()}
    fail_with(fitting, words, expected=f"{show(due)}, in any order")


def trained(lbg: Answer, X: Array, L: int) -> Array:
    C, rows = codebook(lbg(X, L), X.shape[1]), np.unique(X, axis=0)
    has_all = same_rows(np.unique(C.round(7), axis=0), rows)
    if len(C) != L:
        count = f"That is {len(C)} codewords, not {L}"
        fitting = {
            f"{count}: cut no more cells than there is room for.": len(C) == 2 ** L.bit_length()
            and L.bit_count() > 1,
            f"{count}: fill up with repeats.": has_all and len(C) < L,
        }
        fail_with(fitting, f"{count}.")
    if len(rows) <= L:
        if not has_all:
            fail("There is room for every distinct vector, but the codewords are not just those.")
    elif any(same(a, b, 1e-9) for a, b in combinations(C, 2)):
        fail("Two codewords are equal, so one is wasted: fewer than L cells are in use.")
    return C


def test_lbg(lbg: Answer, rng: Rng) -> None:
    for samples, L, due in [
        ([1, 2, 9], 1, [4]),
        ([0, 1, 10, 13], 2, [0.5, 11.5]),
        ([0, 1, 100, 113], 3, [0.5, 100, 113]),
    ]:
        C = trained(lbg, np.array(samples)[:, None], L)
        best = np.array(due, float)[:, None]
        causes = {
            "The codewords were cut to integers: keep them as floats.": np.trunc(best),
            "Too many cells are cut, and codewords then dropped: cut only as many as fit.": (
                lambda got, L=L, x=samples: L == 3 and len(set(got.flat) & set(x)) == 3
            ),
        }
        expect(np.sort(C, axis=0), best, causes=causes, otherwise="Better codewords exist.")
    # In this long tail the threshold creeps outwards, so that every round counts.
    X = rng.uniform(10, 30) / np.sqrt(np.arange(1, 121))[:, None]
    threshold = X.mean()
    for _ in range(1 + 6):
        levels = np.array([[X[threshold >= X].mean()], [X[threshold < X].mean()]])
        threshold = levels.mean()
    if (D := distortion(X, trained(lbg, X, 2))) > distortion(X, levels) * (1 + 1e-6):
        fail(
            "The codewords have not settled as far as 6 rounds take them, once there are L.",
            distortion=f"{D:.5g} a vector, where at most {distortion(X, levels):.5g} is due",
        )
    trained(lbg, np.array([[0, 3], [3, 0]]), 2)
    trained(lbg, np.array([[5, 7]]), 4)
    trained(lbg, np.array([[0, 1]] * 9 + [[200, 3], [201, 3], [255, 9]], np.uint8), 4)
    # On the lesson's schedule, a round empties one of these cells.
    trained(lbg, np.repeat([7, 20, 28, 29, 34, 36, 37], [1, 5, 1, 1, 1, 5, 5])[:, None], 6)
    trained(lbg, 3.0 ** np.arange(9)[:, None], 9)
    trained(lbg, rng.permutation(np.repeat(rng.integers(0, 256, (5, 4), np.uint8), 3, axis=0)), 8)
    for X, L in [
        (rng.normal(size=(50, 3)) * [9, 3, 1], 5),
        (rng.integers(0, 256, (60, 2), np.uint8), 8),
    ]:
        if unsettled(X, trained(lbg, X, L)) > 0.1:
            fail("The codewords are far from the centroids of their cells.")


def test_mean_removed(mean_removed: Answer, rng: Rng) -> None:
    shapes = np.array([[0.0, 0.0], [4.0, 4.0], [5.0, -5.0], [9.0, 9.0]])
    few, levels = np.array([[55.0, 45.0], [10.0, 11.0], [44.0, 55.0]]), np.array([10.0, 50.0, 95.0])
    X, C = rng.integers(0, 256, (30, 4), np.uint8), rng.normal(0, 40, (8, 4))
    drawn = rng.uniform(50, 200, 5)
    cases = [(few, levels, shapes), (np.array([[14.0, 14.0]]), levels, shapes)]
    cases += [(X, np.sort(drawn), C), (few, levels[[1, 2, 0]], shapes), (X, drawn, C)]
    for X, levels, C in cases:
        first, second = as_tuple(mean_removed(X, levels, C), "mean_ids", "ids")
        # The nearest level to the mean is also the nearest flat vector.
        flat = np.outer(levels, np.ones(X.shape[1]))
        near = distances(X, flat).argmin(axis=1)
        due = near, distances(X - flat[near], C).argmin(axis=1)
        if not same(*due) and same(as_array(first), due[1]) and same(as_array(second), near):
            fail("The two are swapped: mean_ids comes first.", expected=show(due))
        mean_ids, ids = indices(first, len(X), len(levels)), indices(second, len(X), len(C))
        gaps = X.mean(axis=1)[:, None] - levels
        slips = {
            "A distance has no sign: without abs, the highest level always wins.": gaps,
            "A distance has no sign: without abs, the lowest level always wins.": -gaps,
            "Take each vector's mean, not its sum.": abs(X.sum(axis=1)[:, None] - levels),
            "Take each vector's own mean, not that of them all.": abs(X.mean() - levels) + 0 * gaps,
        }
        words = "Another level is nearer to the vector's mean."
        if np.any(np.diff(levels) < 0):
            words, slips = "These levels work in rising order, but they may come in any.", {}
        require_nearest(X, flat, mean_ids, slips, words, expected=show(due))
        slips = {
            "The mean was never removed.": distances(X, C),
            "Subtract the level, which the decoder will have, not the true mean.": distances(
                (X.T - X.mean(axis=1)).T, C
            ),
            "Subtract the level, not its index.": distances(X - mean_ids[:, None], C),
            "Subtract the level, and do not add it.": distances(X + flat[mean_ids], C),
        }
        words = "The levels are right, but another codeword is nearer to the rest."
        require_nearest(X - flat[mean_ids], C, ids, slips, words, expected=show(due))


def reachable(x: Array, tree: list[Array]) -> set[int]:
    """The leaves for which each ancestor is no further from x than that ancestor's sibling."""
    d = [distances(x[None], C)[0] for C in reversed(tree)]
    return {
        leaf
        for leaf in range(len(tree[-1]))
        if all(row[leaf >> up] <= row[leaf >> up ^ 1] + 1e-6 for up, row in enumerate(d))
    }


def descend(X: Array, tree: list[Array], stride: int = 2, keep: int = 2, power: int = 2) -> Array:
    """From row i, compare the rows from `stride` * i, and add the choice to `keep` * i."""
    ids = np.zeros(len(X), int)
    for C in tree:
        pairs = C[stride * ids[:, None] + [0, 1]]
        ids = keep * ids + np.sum(abs(X[:, None] - pairs) ** power, axis=2).argmin(axis=1)
    return ids


def test_tree_search(tree_search: Answer, rng: Rng) -> None:
    tree = [np.array([[2.0], [10.0]]), np.array([[0.0], [4.0], [6.0], [14.0]])]
    cases = [(np.array([[1.0], [9.0], [3.0]]), tree[:1])]
    cases += [(np.array(x)[:, None], tree) for x in ([1.0, 3.0, 7.0, 13.0], [5.5], [6, 2, 10])]
    for n, b in [(2, 3), (3, 2), (4, 5)]:
        drawn = [rng.uniform(0, 255, (2 << level, n)) for level in range(b)]
        cases.append((rng.integers(0, 256, (25, n), np.uint8), drawn))
    children = "The children of row i are rows 2i and 2i + 1"
    for X, tree in cases:
        ids = indices(tree_search(X, tree), len(X), len(tree[-1]))
        if not all(leaf in reachable(x, tree) for x, leaf in zip(X, ids, strict=True)):
            slips = {
                "That is a full search of the leaves: follow the tree, even if it errs.": distances(
                    X, tree[-1]
                ).argmin(axis=1),
                f"{children}: add 2i to the choice between them.": descend(X, tree, keep=0),
                f"{children}, not rows 0 and 1.": descend(X, tree, stride=0),
                f"{children}, not rows i and i + 1.": descend(X, tree, stride=1, keep=1),
                "Square the differences: a sum of magnitudes is not Euclidean.": descend(
                    X, tree, power=1
                ),
                "The search stops at the first level.": descend(X, tree[:1]),
                "The search stops one level short.": descend(X, tree[:-1]),
            }
            fitting = {cause: same(ids, each) for cause, each in slips.items()}
            fail_with(fitting, expected=show(descend(X, tree)))


def ring_slips(gap: Array, d: Array) -> dict[str, tuple[Array, Array]]:
    """(ids, tried) for each mistake. `gap` and `d` have a row for each vector."""

    def walk(orders: Array, stop: Callable[[float], float]) -> tuple[Array, Array]:
        found = []
        for gaps, row, order in zip(gap, d, orders, strict=True):
            n = next(
                (n for n in range(1, len(row)) if gaps[order[n]] > stop(row[order[:n]].min())),
                len(row),
            )
            found.append((order[row[order[:n]].argmin()], n))
        return np.array(found)[:, 0], np.array(found)[:, 1]

    rising = np.argsort(gap, axis=1)
    ids, tried = walk(rising, float)
    return {
        "The gap is compared with a squared distance: take its root.": walk(rising, np.square),
        "The closest norm is only the start: a later codeword may be nearer.": (
            rising[:, 0],
            0 * ids + 1,
        ),
        "Every codeword is tried: stop at the first gap over the least distance.": (
            ids,
            0 * ids + d.shape[1],
        ),
        "The codeword at which you stop is not tried: do not count it.": (
            ids,
            (tried + 1).clip(0, d.shape[1]),
        ),
        "Every count is 1 too small: count each distance that you measure.": (ids, tried - 1),
        "Each vector's count starts from 0.": (ids, tried.cumsum()),
        "Those are places in the order of the gaps: return rows of C.": (
            np.argmax(rising == ids[:, None], axis=1),
            tried,
        ),
        "Try the codewords by rising gap, not in the order of C.": walk(
            np.indices(d.shape)[1], float
        ),
    }


def test_ring_search(ring_search: Answer, rng: Rng) -> None:
    C = np.array([[1.0, 0], [0, 4], [6, 0], [0, 9]])
    X = np.array([[0, 4.2], [4.5, 0], [0, 12], [0.2, 0], [-3, -4]])
    cases = [(X, C), (C, C), (C, C[:1]), (np.array([[0.0, 5.0]]), C[[0, 1, 1, 2]])]
    cases += [(np.array([[-1.0, 0.0]]), np.array([[1.0, 0], [0, 1.1], [-1.2, 0], [0, 9]]))]
    for n, scale in [(2, 0.1), (4, 50)]:
        points = scale * (rng.normal(size=(45, n)) + rng.uniform(0, 6, (45, 1)))
        cases.append((points[:25], np.array(sorted(points[25:], key=lambda y: y @ y))))
    for X, C in cases:
        r = np.linalg.norm(C, axis=1)
        first, second = as_tuple(ring_search(X, C, r), "ids", "tried")
        ids, tried = indices(first, len(X), len(C)), as_array(second, (len(X),), kind="integer")
        gap, d = abs(r - np.linalg.norm(X, axis=1)[:, None]), distances(X, C)
        # The winner's gap is at most h, so exactly the gaps within the final h get tried.
        h = d.min(axis=1)[:, None]
        fewest, most = (gap < h - 1e-9).sum(axis=1).clip(1), (gap <= h + 1e-9).sum(axis=1)
        if not least(d, ids).all():
            words = "Another codeword is nearer."
        elif np.any(tried > most) or np.any(tried < fewest):
            size = "large" if np.any(tried > most) else "small"
            words = f"The ids are right, but `tried` is too {size}."
        else:
            continue
        fitting = {cause: same((ids, tried), each) for cause, each in ring_slips(gap, d).items()}
        fail_with(fitting, words, expected=show((d.argmin(axis=1), most)))
    # The bait equals x, but `r` places it outside the ring, so only a full search takes it.
    X, C = np.array([[3.0, 4.0]]), np.array([[4.0, 3.0], [3.0, 4.0]])
    first, _ = as_tuple(ring_search(X, C, np.array([5.0, 50.0])), "ids", "tried")
    if indices(first, 1, 2)[0] != 0:
        fail("By `r`, that codeword lies outside the ring: it must not be tried at all.")


def pictures(rng: Rng) -> Iterator[tuple[Array, int, int]]:
    """Triples of an image, N and b."""
    for rows, N, b in [
        ([[30, 200, 200]], 1, 1),
        ([[1, 2, 90, 80], [3, 4, 70, 60]], 2, 1),
        ([[10, 11, 11, 11, 200, 200, 200, 201]], 1, 1),
        ([[9, 50, 200], [0, 255, 7], [1, 2, 3]], 2, 3),
        ([[77]], 4, 2),
        ([[255] * 5] * 3, 2, 4),
        ([[0, 1, 0, 0, 0, 0, 1, 1], [0, 0, 1, 1, 0, 0, 2, 0]], 1, 9),
    ]:
        yield np.array(rows, np.uint8), N, b
    for shape, N, b in [((9, 14), 3, 2), ((17, 9), 8, 1)]:
        yield rng.integers(0, 256, shape, np.uint8), N, b
    # With so few greys, rounding the codewords changes which of them is nearest.
    yield np.random.default_rng(0).integers(0, 3, (15, 16), np.uint8), 2, 3


def test_vq_encode(vq_encode: Answer, rng: Rng) -> None:
    for image, N, b in pictures(rng):
        code, X = as_bytes(vq_encode(image, N, b)), scalib.partitionImage(image, N, N)
        size, packed = 2**b * N * N, -(-len(X) * b // 8)
        if code[:2] != bytes([N, b]):
            fail("The code must start with one byte for N, then one for b.")
        if len(code) != 2 + size + packed:
            lengths = {
                2 + size + len(X): "The indices take b bits each, not a byte: pack their bits.",
                2 + size + len(X) * b: "Each bit takes a whole byte: use np.packbits.",
                2 + 8 * size + packed: "The codebook takes 8 bytes a sample: make it uint8.",
                2 + packed: "The codebook is missing: the decoder cannot guess it.",
            }
            cause = lengths.get(len(code), "The code has the wrong length.")
            fail(cause, expected=f"2 + {size} + {packed} bytes, not {len(code)}")
        body = np.frombuffer(code, np.uint8)[2:]
        C, bits = body[:size].reshape(2**b, -1), np.unpackbits(body[size:])
        ids = scalib.FixedLengthCoder(b).decode(bits[: len(X) * b]).astype(int)
        if bits[len(X) * b :].any():
            fail("The bits that follow the last index are not zeros.")
        d = distances(X, C)
        slips = {
            "Each index has its bits in reverse order.": d[
                :, [int(f"{i:0{b}b}"[::-1], 2) for i in range(2**b)]
            ],
            # Rounding moves a codeword by at most N / 2.
            "An index misses the nearest by less than rounding: search after rounding.": 1.0
            * (d > d.min(axis=1, keepdims=True) + N),
        }
        require_nearest(X, C, ids, slips, "An index does not name its block's nearest codeword.")
        if len(np.unique(X, axis=0)) <= 2**b and not same(C[ids], X):
            fail("There are codewords enough for every block, so the code must be exact.")
        if len(set(ids)) == 1 < len(np.unique(X, axis=0)):
            fail("The blocks differ, but they all share one codeword.")
        if N == b == 1 and len(X) == 8:
            causes = {"The codewords were rounded down: use np.round first.": [10, 200]}
            expect(
                np.sort(C[:, 0]),
                [11, 200],
                causes=causes,
                otherwise="The codewords are not the rounded centroids.",
            )
        if distortion(X, C) > 10 * N * N and unsettled(X, C) > 0.1:  # more than rounding explains
            fail("The codewords are far from the centroids of their cells.")


def test_vq_decode(vq_decode: Answer, rng: Rng) -> None:
    for shape, N, b in [
        ((1, 8), 1, 1),
        ((2, 8), 2, 2),
        ((4, 4), 2, 4),
        ((3, 1), 1, 1),
        ((3, 7), 2, 1),
        ((1, 1), 4, 2),
        ((7, 13), 3, 3),
        ((17, 9), 8, 5),
        ((5, 6), 2, 8),
        ((3, 5), 1, 10),
    ]:
        down, across = (-(-side // N) for side in shape)
        C, ids = rng.integers(0, 256, (2**b, N, N), np.uint8), rng.integers(0, 2**b, down * across)
        bits = "".join(f"{i:0{b}b}" for i in ids)
        spare = -len(bits) % 8
        code = bytes([N, b, *C.flat]) + (int(bits, 2) << spare).to_bytes((len(bits) + spare) // 8)
        cause = "Codes that end with a whole byte work, but not this: keep only M * b bits."
        with if_it_raises(cause if spare and b == 1 else "", ValueError):
            got = vq_decode(code, shape)
        causes = {
            "The padding is still there: crop the result.": scalib.composeImage(
                C[ids], N, N, (down * N, across * N)
            ),
            "Each codeword is transposed.": scalib.composeImage(C[ids].swapaxes(1, 2), N, N, shape),
            "Each index has its most significant bit first.": scalib.composeImage(
                C[[int(f"{i:0{b}b}"[::-1], 2) for i in ids]], N, N, shape
            ),
            "The codebook starts after N and b.": scalib.composeImage(
                np.frombuffer(code[: C.size], np.uint8).reshape(C.shape)[ids], N, N, shape
            ),
            "A plain reshape lays the blocks out as strips.": C[ids].reshape(down * N, -1),
        }
        expect(got, scalib.composeImage(C[ids], N, N, shape), causes=causes, kind="uint8")
