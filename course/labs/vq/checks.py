"""Judged by brute force, by the conditions that a good codebook meets, and by the fixed layout."""

from collections.abc import Iterator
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
    if_it_raises,
    same,
    show,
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
    ids = as_array(got)
    if ids.ndim == 2 and ids.shape[0] == M and ids.dtype.kind == "f":
        fail("Return the index of each codeword, not the codeword itself.")
    ids = as_array(ids, (M,), kind="integer").astype(int)
    if ids.min() < 0 or ids.max() >= L:
        fail(f"An index must be from 0 to {L - 1}.")
    return ids


def require_nearest(
    X: Array, C: Array, ids: Array, slips: dict[str, Array], otherwise: str
) -> None:
    """Fail unless `ids` are the nearest. `slips` holds what each mistake minimises instead."""
    d = distances(X, C)
    if not least(d, ids).all():
        m = int(np.argmin(least(d, ids)))
        cause = next((cause for cause, s in slips.items() if least(s, ids).all()), otherwise)
        due = int(d[m].argmin())
        fail(
            cause,
            expected=f"row {due} for vector {m}, at a distance of {d[m, due]:.4g}",
            yours=f"row {ids[m]}, at a distance of {d[m, ids[m]]:.4g}",
        )


def test_nearest(nearest: Answer, rng: Rng) -> None:
    cases = [
        (np.array([[1.0], [8.0], [3.0]]), np.array([[2.0], [9.0]])),
        (np.array([[0.0, 0.0], [6.0, 1.0]]), np.array([[5.0, 0.0], [3.0, 3.0], [-9.0, 2.0]])),
        (np.array([[1, 1], [3, 0]]), np.array([[0, 0], [2, 2], [2, 2]])),
        (np.array([[4.0, 5.0]]), np.array([[1.0, 2.0]])),
        (rng.normal(size=(30, 5)), rng.normal(size=(7, 5))),
        (rng.random((600, 2)), np.array([[0, 1], [1, 0], [1, 1]])),
        (rng.permutation(300)[:12, None] + 0.25, rng.permutation(300)[:, None]),
        (np.array([[10], [20], [250]], np.uint8), np.array([[26], [11], [200]], np.uint8)),
        (rng.integers(0, 256, (20, 16), np.uint8), rng.integers(0, 256, (9, 16), np.uint8)),
    ]
    for X, C in cases:
        got = nearest(X, C)
        if len(X) != len(C) and as_array(got).shape == (len(C),):
            fail("That is one index for each codeword: search along the other axis.")
        ids, difference = indices(got, len(X), len(C)), np.float64(1) * X[:, None] - C
        slips = {
            "That is the farthest codeword.": -distances(X, C),
            "Square the differences: a sum of magnitudes is not Euclidean.": abs(difference).sum(2),
            "The largest dot product is not enough: subtract half of each codeword's energy.": (
                -np.float64(1) * X @ C.T
            ),
        }
        if X.dtype == np.uint8:  # floats like these have passed already
            require_nearest(X, C, ids, {}, WRAPS)
        require_nearest(X, C, ids, slips, "Another codeword is nearer.")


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
        wrapped = (member @ X % 256) / member.sum(axis=1, keepdims=True)
        causes = {
            EMPTY_IS_NAN: lambda got: np.isnan(got).any(),
            NO_AXIS: np.where(used, due.mean(axis=1, keepdims=True), C),
            "An empty cell keeps its codeword, and does not go to 0.": due * used,
            "Keep a row for every cell, even an empty one.": lambda got, C=C: len(got) < len(C),
            "The means were cut to integers: a copy of an integer C is not floats.": np.trunc(due),
            "Those are sums: divide each by its cell's count.": np.where(used, member @ X, C),
            WRAPS: np.where(used, wrapped, C),
        }
        expect(centroids(X, ids, C), due, causes=causes)


def codebook(got: object, n: int) -> Array:
    C = as_array(got)
    if np.isnan(C).any():
        fail(EMPTY_IS_NAN)
    if C.ndim == 1:
        fail(NO_AXIS)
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
        C = codebook(split(X, np.array(ids), k), X.shape[1])
        cells = [X[np.equal(ids, i)].astype(float) for i in sorted(set(ids))]
        _, singular, bases = zip(*(np.linalg.svd(c - c.mean(axis=0)) for c in cells), strict=True)
        widths, V = np.array([s[0] ** 2 for s in singular]), np.array(bases)
        due = after_split(cells, widths, V[:, 0], k)
        if same_rows(C, due):
            continue
        rows = np.array(
            [np.linalg.eigh(np.atleast_2d(np.cov(c.T, bias=True)))[1][-1] for c in cells]
        )
        raw = np.array([np.linalg.svd(c)[2][0] for c in cells])
        sizes, errors = np.array([len(c) for c in cells]), np.array([s @ s for s in singular])
        wrong = {
            "The width comes from D.T @ D, not divided by the count.": (widths / sizes, V[:, 0]),
            "Rank by the largest eigenvalue, not by a cell's whole error.": (errors, V[:, 0]),
            "Those are the narrowest cells: cut the widest.": (-widths, V[:, 0]),
            "Eigenvectors are the columns of what `eigh` returns, not its rows.": (widths, rows),
            "That is the smallest eigenvalue's direction: `eigh` sorts upward.": (widths, V[:, -1]),
            "Subtract the cell's mean before you form D.T @ D.": (widths, raw),
        }
        cause = "These are not the centroids of the cells after the cuts."
        if len(C) != len(due):
            cause = "There must be a codeword for each cell in use, and one more for each real cut."
        if k == 0 and len(C) > len(due):
            cause = "k = 0 cuts nothing, but the slice [-0:] is everything."
        found = (words for words, how in wrong.items() if same_rows(C, after_split(cells, *how, k)))
        fail(next(found, cause), expected=f"{show(due)}, in any order")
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


def trained(lbg: Answer, X: Array, L: int) -> Array:
    C, rows = codebook(lbg(X, L), X.shape[1]), np.unique(X, axis=0)
    if len(C) > L:
        fail(f"That is {len(C)} codewords, not {L}: cut no more cells than there is room for.")
    if len(C) < L:
        advice = "fill up with repeats" if len(rows) < L else "go on splitting"
        fail(f"That is {len(C)} codewords, not {L}: {advice}.")
    if len(rows) <= L:
        if not same_rows(np.unique(C.round(7), axis=0), rows):
            fail("There is room for every distinct vector: make each a codeword, then repeat.")
    elif any(same(a, b, 1e-9) for a, b in combinations(C, 2)):
        fail("Two codewords are equal, so one is wasted: go on splitting until L cells are in use.")
    return C


def test_lbg(lbg: Answer, rng: Rng) -> None:
    for samples, L, due in [
        ([1, 2, 9], 1, [4]),
        ([0, 1, 10, 13], 2, [0.5, 11.5]),
        ([0, 1, 100, 113], 3, [0.5, 100, 113]),
    ]:
        C = trained(lbg, np.array(samples)[:, None], L)
        expect(np.sort(C, axis=0), np.array(due)[:, None], otherwise="Better codewords exist.")
    # In this long tail the threshold creeps outwards, so that every round counts.
    X = rng.uniform(10, 30) / np.sqrt(np.arange(1, 121))[:, None]
    threshold = X.mean()
    for _ in range(1 + 6):
        levels = np.array([[X[threshold >= X].mean()], [X[threshold < X].mean()]])
        threshold = levels.mean()
    if (D := distortion(X, trained(lbg, X, 2))) > distortion(X, levels) * (1 + 1e-6):
        fail(
            "The codewords have not settled: run at least 6 rounds once there are L.",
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
            fail("The codewords are far from the centroids of their cells: run Lloyd's rounds.")


def test_mean_removed(mean_removed: Answer, rng: Rng) -> None:
    shapes = np.array([[0.0, 0.0], [4.0, 4.0], [5.0, -5.0], [9.0, 9.0]])
    cases = [
        (np.array([[55.0, 45.0], [10.0, 11.0], [44.0, 55.0]]), np.array([10.0, 50.0]), shapes),
        (np.array([[14.0, 14.0]]), np.array([10.0, 50.0]), shapes),
        (
            rng.integers(0, 256, (30, 4), np.uint8),
            rng.uniform(50, 200, 5),
            rng.normal(0, 40, (8, 4)),
        ),
    ]
    for X, levels, C in cases:
        with if_it_raises(
            "Is each mean taken along axis 1, and subtracted as a column?", ValueError
        ):
            first, second = as_tuple(mean_removed(X, levels, C), "mean_ids", "ids")
        mean_ids, ids = indices(first, len(X), len(levels)), indices(second, len(X), len(C))
        # The nearest level to the mean is also the nearest flat vector.
        flat = np.outer(levels, np.ones(X.shape[1]))
        require_nearest(X, flat, mean_ids, {}, "Another level is nearer to the vector's mean.")
        slips = {
            "The mean was never removed.": distances(X, C),
            "Subtract the level, which the decoder will have, not the true mean.": distances(
                (X.T - X.mean(axis=1)).T, C
            ),
        }
        require_nearest(
            X - flat[mean_ids], C, ids, slips, "Another codeword is nearer to the rest."
        )


def reachable(x: Array, tree: list[Array]) -> set[int]:
    """The leaves for which each ancestor is no further from x than that ancestor's sibling."""
    d = [distances(x[None], C)[0] for C in reversed(tree)]
    return {
        leaf
        for leaf in range(len(tree[-1]))
        if all(row[leaf >> up] <= row[leaf >> up ^ 1] + 1e-6 for up, row in enumerate(d))
    }


def test_tree_search(tree_search: Answer, rng: Rng) -> None:
    tree = [np.array([[2.0], [10.0]]), np.array([[0.0], [4.0], [6.0], [14.0]])]
    cases = [(np.array([[1.0], [9.0], [3.0]]), tree[:1])]
    cases += [(np.array(x)[:, None], tree) for x in ([1.0, 3.0, 7.0, 13.0], [5.5], [6, 2, 10])]
    for n, b in [(2, 3), (4, 5)]:
        drawn = [rng.uniform(0, 255, (2 << level, n)) for level in range(b)]
        cases.append((rng.integers(0, 256, (25, n), np.uint8), drawn))
    for X, tree in cases:
        ids = indices(tree_search(X, tree), len(X), len(tree[-1]))
        for m, x in enumerate(X):
            if ids[m] not in (leaves := reachable(x, tree)):
                cause = "At each level, take the nearer of the two children, in Euclidean distance."
                if least(distances(X, tree[-1]), ids).all():
                    cause = "That is a full search of the leaves: follow the tree, even if it errs."
                elif len(tree) > 1 and ids.max() <= 1:
                    cause = "The children of row i are rows 2i and 2i + 1, not rows 0 and 1."
                fail(cause, expected=f"leaf {min(leaves)} for vector {m}")


def test_ring_search(ring_search: Answer, rng: Rng) -> None:
    C = np.array([[1.0, 0], [0, 4], [6, 0], [0, 9]])
    cases = [(np.array([x], float), C) for x in ([0, 4.2], [4.5, 0], [0, 12], [0.2, 0], [-3, -4])]
    cases += [(C, C), (C, C[:1]), (np.array([[0.0, 5.0]]), C[[0, 1, 1, 2]])]
    cases += [(np.array([[-1.0, 0.0]]), np.array([[1.0, 0], [0, 1.1], [-1.2, 0], [0, 9]]))]
    for n, scale in [(2, 0.1), (4, 50)]:
        points = scale * (rng.normal(size=(45, n)) + rng.uniform(0, 6, (45, 1)))
        cases.append((points[:25], np.array(sorted(points[25:], key=lambda y: y @ y))))
    for X, C in cases:
        r = np.linalg.norm(C, axis=1)
        with if_it_raises("The search has run off one end of the codebook.", IndexError):
            first, second = as_tuple(ring_search(X, C, r), "ids", "tried")
        ids, tried = indices(first, len(X), len(C)), as_array(second, (len(X),), kind="integer")
        gap, h = abs(r - np.linalg.norm(X, axis=1)[:, None]), distances(X, C).min(axis=1)[:, None]
        slips = {"The closest norm is only the start: a later codeword may be nearer.": gap}
        require_nearest(
            X, C, ids, slips, "The search stopped too soon, or forgot its best: is h squared?"
        )
        # The winner's gap is at most h, so exactly the gaps within the final h get tried.
        fewest, most = (gap < h - 1e-9).sum(axis=1).clip(1), (gap <= h + 1e-9).sum(axis=1)
        if np.any(tried > most):
            cause = "Too many were tried: go by rising gap, and stop once it exceeds h, unsquared."
            fail(cause, expected=f"tried = {show(most)}")
        if np.any(tried < fewest):
            cause = "Too few are counted: count every distance that you measure, the first too."
            fail(cause, expected=f"tried = {show(fewest)}")
    # The bait equals x, but `r` places it outside the ring, so only a full search takes it.
    X, C = np.array([[3.0, 4.0]]), np.array([[4.0, 3.0], [3.0, 4.0]])
    if as_array(ring_search(X, C, np.array([5.0, 50.0]))[0])[0] != 0:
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
            fail("The indices start at the top bit of a byte, and zeros fill up the last one.")
        otherwise = "An index is not the nearest: search after rounding, and check the bits' order."
        require_nearest(X, C, ids, {}, otherwise)
        if len(np.unique(X, axis=0)) <= 2**b and not same(C[ids], X):
            fail("There are codewords enough for every block, so the code must be exact.")
        if len(set(ids)) == 1 < len(np.unique(X, axis=0)):
            fail("All the blocks share one codeword: train 2**b of them.")
        if N == b == 1 and len(X) == 8:
            causes = {"The codewords were rounded down: use np.round first.": [10, 200]}
            expect(
                np.sort(C[:, 0]),
                [11, 200],
                causes=causes,
                otherwise="The codewords are not the rounded centroids.",
            )
        if distortion(X, C) > 10 * N * N and unsettled(X, C) > 0.1:  # more than rounding explains
            fail("The codewords are far from the centroids of their cells: train them with `lbg`.")


def test_vq_decode(vq_decode: Answer, rng: Rng) -> None:
    for shape, N, b in [
        ((1, 8), 1, 1),
        ((2, 8), 2, 2),
        ((4, 4), 2, 4),
        ((3, 7), 2, 1),
        ((3, 1), 1, 1),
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
        cause = "The zeros that fill the last byte are no indices: keep only M * b bits."
        with if_it_raises(cause if spare and b == 1 else "", ValueError):
            got = vq_decode(code, shape)
        causes = {
            "The padding is still there: crop the result.": scalib.composeImage(
                C[ids], N, N, (down * N, across * N)
            ),
            "Each codeword is transposed.": scalib.composeImage(C[ids].swapaxes(1, 2), N, N, shape),
            "A plain reshape lays the blocks out as strips.": C[ids].reshape(down * N, -1),
        }
        expect(got, scalib.composeImage(C[ids], N, N, shape), causes=causes, kind="uint8")
