"""Judged by the definitions, by SVD and least squares, and by reading the real bytes."""

from collections.abc import Callable, Iterator
from itertools import permutations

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
)
from refcodecs.dct import dct
from refcodecs.jpeg import LUMINANCE_STEPS, STANDARD_TABLES, quality_table

ZIGZAG = scalib.zigzagIdx(8, 8)
BASIS = np.kron(dct(8), dct(8))  # row 8u + v is the basis image (u, v)
DCT = BASIS[ZIGZAG]
TURN = np.array([[0.8, 0.6], [-0.6, 0.8]])
SHARES = (16, 31, 38, 33, 34, 34, 33)

ROWS_NOT_COLUMNS = "The basis vectors are the rows of a matrix, not its columns."


def rotation(rng: Rng, n: int) -> Array:
    return np.linalg.qr(rng.normal(size=(n, n)))[0]


def band_sums(sizes: Array) -> Array:
    """Add up 64 numbers for each block into its nine bands."""
    sums = np.zeros((len(sizes), 9))
    for u, v in list(np.ndindex(8, 8))[1:]:
        level = max(u, v).bit_length() - 1
        sums[:, 3 * level + 2 * (u >> level) + (v >> level) - 1] += sizes[:, 8 * u + v]
    return sums


def shares(sums: Array) -> Array:
    return np.array([row / row.sum() if row.sum() >= 1e-6 else 0 * row for row in sums])


def test_band_features(band_features: Answer, rng: Rng) -> None:
    simple = np.array([90 * DCT[0] + 3 * DCT[1] - DCT[2]])
    noise = rng.normal(9, 40, (3, 64))
    for vectors, power in [(simple, 1), (noise, 1), (simple, 2), (noise, 2)]:
        coef = vectors @ BASIS.T
        sums = band_sums(abs(coef) ** power)
        due, signed = shares(sums), band_sums(coef**power)
        causes = {
            "Horizontal and vertical are swapped: rows 0:s with columns s:2s come first.": (
                due[:, [1, 0, 2, 4, 3, 5, 7, 6, 8]]
            ),
            "The total must leave out the DC coefficient: it is in no band.": (
                sums / np.sum(abs(coef) ** power, axis=1, keepdims=True)
            ),
            "Signs cancel: take the absolute value before you add.": (
                lambda got, s=signed: same(got, shares(s)) or same(got, s / s.sum(axis=1)[:, None])
            ),
            "Divide each block's sums by their total.": sums,
            "Each block has its own total: sum along axis=1.": sums / sums.sum(),
            "Use `power`.": shares(band_sums(abs(coef) ** (3 - power))),
            "Raise each coefficient to the power, and not its band's sum.": shares(
                band_sums(abs(coef)) ** power
            ),
            "Add up each band: do not take its mean.": shares(sums / np.repeat([1, 4, 16], 3)),
            "Those are sums of pixels: take the DCT first.": shares(band_sums(abs(vectors))),
        }
        got = band_features(vectors) if power == 1 else band_features(vectors, power)
        expect(got, due, causes=causes)
    flat = "A flat block has a total below 1e-6, though seldom exactly 0: its features are all 0."
    vectors = np.array([[0.0] * 64, [77.0] * 64, 5e-7 * BASIS[9], 1.5e-6 * BASIS[9]])
    with if_it_raises(flat, ZeroDivisionError):
        got = band_features(vectors)
    expect(
        got,
        np.outer([0, 0, 0, 1], np.eye(9)[2]),
        otherwise="Blocks with detail are right, but not these. " + flat,
    )


def lloyd(
    features: Array,
    centres: Array,
    power: int = 1,
    middle: Callable[..., Array] = np.median,
    rounds: int = 100,
) -> tuple[Array, Array]:
    labels = np.empty(0)
    for _ in range(rounds):
        new = np.sum(abs(features[:, None] - centres) ** power, axis=2).argmin(axis=1)
        if np.array_equal(new, labels):
            break
        labels = new
        cells = [features[labels == k] for k in range(len(centres))]
        centres = np.array(
            [middle(c, axis=0) if len(c) else y for c, y in zip(cells, centres, strict=True)]
        )
    return labels, centres


def test_k_medians(k_medians: Answer, rng: Rng) -> None:
    def upper(cell: Array, axis: int) -> Array:
        return np.asarray(np.sort(cell, axis)[len(cell) // 2])

    line = np.array([[0.0], [1], [2], [7], [9], [30]])
    cases = [(line[[0, 1, 5]], line[:1]), (line[:5], line[:2])]
    cases += [(np.array([[0.0, 0], [5, 5]]), np.array([[2.0, 2], [0, -3.5]]))]
    cases += [(x, x[:K] + 0.01) for K in (2, 4) for x in [rng.normal(size=(15 * K, 3))]]
    empty = "A centre with no rows must stay where it is."
    for features, start in [*cases, (line[:3], np.array([[50.0], [0], [-40]]))]:
        due_labels, due = lloyd(features, start)
        with if_it_raises(empty * (len(set(due_labels)) < len(start)), IndexError):
            labels, centres = as_tuple(k_medians(features, start), "labels", "centres")
        causes = {
            "The labels come first, and then the centres.": due_labels,
            empty: lambda got, used=due_labels, start=start: (
                np.isnan(got).any() and len(set(used)) < len(start)
            ),
            "Those are means. Under the city-block distance, the best centre is the median.": (
                lloyd(features, start, middle=np.mean)[1]
            ),
            "That is the Euclidean distance: add absolute differences, not squares.": (
                lloyd(features, start, power=2)[1]
            ),
            "That is one round: repeat until no label changes.": lloyd(features, start, rounds=1)[
                1
            ],
            "The median of an even count lies halfway between the middle two.": (
                lloyd(features, start, middle=upper)[1]
            ),
            "Take the median of each column: use axis=0.": (
                lloyd(features, start, middle=lambda c, axis: 0 * c[0] + np.median(c))[1]
            ),
        }
        expect(centres, due, causes=causes, otherwise="The centres are not where the rounds end.")
        wrong = "The centres are right, but not the labels."
        expect(labels, due_labels, otherwise=wrong, kind="integer")


def axes_of(members: Array, centred: bool = True) -> Array:
    """The eigenvectors that these few blocks settle, but for their signs."""
    _, sizes, axes = np.linalg.svd(members - centred * members.mean(axis=0), full_matrices=False)
    return np.asarray(axes[sizes > 1e-6])


def starts_with(B: Array, axes: Array, tolerance: float = 1e-6) -> bool:
    pairs = zip(B, axes, strict=False)
    return all(same(b, axis, tolerance) or same(b, -axis, tolerance) for b, axis in pairs)


def test_class_klts(class_klts: Answer, rng: Rng) -> None:
    few = "A class with fewer than two blocks gets the matrix `DCT`."
    for sizes in [(3,), (4, 2), (2, 3, 2, 5, 2, 3, 2), (3, 1), (2, 0, 3, 0)]:
        K, labels = len(sizes), rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
        vectors = rng.normal(20, 30, (len(labels), 64))
        for sign in (1, -1):  # mirrored, so that either sign of the first row must turn up
            vectors[:, :40] *= sign
            with if_it_raises(few * (min(sizes) < 2)):
                klts = as_array(class_klts(vectors, labels, K))
            if klts.shape[1:] == (64, 64) and len(klts) < K:
                fail("Return K matrices, even if some classes have no blocks.")
            for k, B in enumerate(as_array(klts, (K, 64, 64))):
                members = vectors[labels == k]
                if len(members) < 2:
                    expect(B, DCT, otherwise=f"Class {k} has {len(members)} block(s). {few}")
                else:
                    require_klt(B, k, members, vectors)


def require_klt(B: Array, k: int, members: Array, vectors: Array) -> None:
    axes, orthonormal = axes_of(members), same(B @ B.T, np.eye(64))
    if not (orthonormal and starts_with(B, axes)):
        causes = {
            "Two blocks are enough for a covariance: only fewer get `DCT`.": same(B, DCT),
            "Each KLT comes from its own class's blocks, not from all of them.": starts_with(
                B, axes_of(vectors)
            ),
            ROWS_NOT_COLUMNS: starts_with(B.T, axes),
            "The class's mean was never removed: use `covariance`.": starts_with(
                B, axes_of(members, centred=False)
            ),
            f"Matrix {k} is not orthonormal.": not orthonormal,
            f"Matrix {k} is not the KLT of the blocks whose label is {k}.": True,
        }
        fail(next(cause for cause, fits in causes.items() if fits))
    if B[0].sum() < -1e-9:
        fail(f"Row 0 of matrix {k} adds up to less than 0: negate it.", sum=f"{B[0].sum():.3f}")


def misses(vectors: Array, rows: Array) -> Array:
    """The squared error of each vector's least-squares fit by these rows."""
    fit = rows.T @ np.linalg.lstsq(rows.T, vectors.T)[0]
    return np.asarray(np.sum((vectors - fit.T) ** 2, axis=1))


def as_labels(got: object, count: int, transforms: int) -> Array:
    labels = as_array(got, (count,), "integer").astype(int)
    if not 0 <= labels.min() <= labels.max() < transforms:
        fail(f"A label is a transform's place in the bank, from 0 to {transforms - 1}.")
    return labels


def test_reassign(reassign: Answer, rng: Rng) -> None:
    cases = [(np.array([[8.0, 6], [7, -1], [2, 9]]), np.array([np.eye(2), TURN]), 1)]
    for transforms, kept in [(3, 2), (1, 4), (2, 0), (2, 5)]:
        bank = np.array([rotation(rng, 5) for _ in range(transforms)])
        cases.append((rng.normal(3, 9, (7, 5)), bank, kept))
    for vectors, bank, kept in cases:
        table, turned, last, longer = (
            np.array([misses(vectors, T) for T in rows])
            for rows in (
                bank[:, :kept],
                bank.swapaxes(1, 2)[:, :kept],
                bank[:, kept:],
                bank[:, : kept + 1],
            )
        )
        due = table.min(axis=0)
        labels, errors = as_tuple(reassign(vectors, bank, kept), "labels", "errors")
        causes = {
            "That is the mean of the squared differences: give their sum.": due / vectors.shape[1],
            "That is the worst transform: take the least error.": table.max(axis=0),
            ROWS_NOT_COLUMNS: turned.min(axis=0),
            "The error is what the dropped coefficients hold, not the kept ones.": last.min(axis=0),
            "That keeps one coefficient too many.": longer.min(axis=0),
            "Give the squared error: take no root.": np.sqrt(due),
            "Each vector chooses for itself: the minimum is along the wrong axis.": table.min(
                axis=1
            ),
        }
        expect(errors, due, causes=causes)
        labels = as_labels(labels, len(vectors), len(bank))
        if not same(table[labels, np.arange(len(vectors))], due):
            fail("The errors are right, but the labels name other transforms.")


def worst(scores: Array, count: int) -> list[int]:
    return sorted(np.argsort(-scores)[:count].tolist())


def test_preselect(preselect: Answer, rng: Rng) -> None:
    cases = [(np.array([9 * DCT[40], 50 * DCT[3], 20 * DCT[63], DCT[28], 99 * DCT[27]]), 60)]
    sizes = [(3, 50), (1, 16), (6, 100), (25, 28), (10, 31), (101, 1), (100, 100)]
    for count, percent in sizes:
        cases.append((rng.normal(size=(count, 64)) * rng.uniform(30, 33, (count, 1)), percent))
    for vectors, percent in cases:
        count = next(n for n in range(len(vectors) + 1) if 100 * n >= percent * len(vectors))
        got, errors = as_array(preselect(vectors, percent)), misses(vectors, DCT[:28])
        if got.dtype == bool or got.ndim != 1:
            fail("Return the blocks' indices, not a mask or the blocks themselves.")
        if len(got) != count:
            share = f"{percent} per cent of {len(vectors)} blocks is {count} of them"
            fitting = {
                "Round-off has added a block: multiply before you divide.": len(got)
                == np.ceil(percent / 100 * len(vectors)),
                "That is a block too few: round up.": len(got) == percent * len(vectors) // 100,
            }
            fail_with(fitting, f"{share}, not {len(got)}.", expected=show(worst(errors, count)))
        due = worst(errors, count)
        causes = {
            "Those are the right blocks: sort their indices.": lambda got, d=due: sorted(got) == d,
            "Those are the blocks that the DCT serves best: take the largest errors.": (
                worst(-errors, count)
            ),
            "Rank the blocks by what the DCT drops, not by what it keeps.": worst(
                misses(vectors, DCT[28:]), count
            ),
            "Rank the blocks by what the DCT drops, not by all their energy.": (
                worst(np.sum(vectors**2, axis=1), count)
            ),
        }
        expect(got, due, causes=causes, kind="integer")


def quantised(
    coef: Array, steps: Array, whole: Callable[[Array], Array] = np.round, largest: float = 1023
) -> Array:
    """The indices for coefficients of the shape (transforms, count, n)."""
    return np.clip(whole(coef / steps[:, None]), -largest, largest)


def require_choice(
    labels: Array, ids: Array, vectors: Array, bank: Array, steps: Array, toward_zero: bool = False
) -> None:
    """Fail unless each vector has the right indices for its transform, and no other is better."""
    coef = np.linalg.solve(bank.swapaxes(1, 2), vectors.T[None]).swapaxes(1, 2)
    whole, other = (np.trunc, np.round) if toward_zero else (np.round, np.trunc)
    chosen = labels, np.arange(len(vectors))
    # Where round-off decides an index, or a half does, either result stands.
    low, high = (quantised(coef + nudge, steps, whole) for nudge in (-1e-7, 1e-7))
    if not np.all((low[chosen] <= ids) & (ids <= high[chosen])):
        causes = {
            "Round to the nearest, and toward zero only if that is asked for.": (
                quantised(coef, steps, other)
            ),
            "Toward zero is np.trunc: the floor of -1.5 is -2.": quantised(coef, steps, np.floor),
            "Hold the indices within -LARGEST to LARGEST.": quantised(coef, steps, whole, np.inf),
            "Each transform has its own row of steps.": quantised(coef, steps[:1], whole),
            "A stored matrix is not orthonormal: its transpose is not its inverse.": (
                quantised(vectors @ bank.swapaxes(1, 2), steps, whole)
            ),
            "Return the indices, not their products with the steps.": low * steps[:, None],
        }
        wrong = "The indices are not the chosen transform's coefficients in whole steps."
        due = low[chosen].astype(int)
        expect(ids, due, causes={c: d[chosen] for c, d in causes.items()}, otherwise=wrong)
    low_errors, high_errors = (
        np.sum((vectors - indices * steps[:, None] @ bank) ** 2, axis=2) for indices in (low, high)
    )
    mine = np.sum((vectors - np.einsum("mi,mij->mj", ids * steps[labels], bank[labels])) ** 2, 1)
    least = np.maximum(low_errors, high_errors).min(axis=0)
    if np.any(beaten := mine > least + 1e-6):
        m = beaten.argmax()
        near = np.sum((coef - low * steps[:, None]) ** 2, axis=2).argmin(axis=0)
        by_coefficients = "Measure the error on the rebuilt vector: Q is not orthonormal."
        fail(
            by_coefficients if same(labels, near) else "Another transform leaves less error.",
            vector=f"{m}: transform {labels[m]} leaves {mine[m]:.4g}, and another {least[m]:.4g}",
        )


def test_select_transform(select_transform: Answer, rng: Rng) -> None:
    pair, steps = np.array([np.eye(2), TURN]), np.array([[4, 8], [5, 8]])
    few = np.array([[8.1, 6], [7.2, -1], [-7.3, 15.2]])
    skewed = np.array([rotation(rng, 4) + rng.uniform(-0.15, 0.15, (4, 4)) for _ in range(3)])
    many = rng.normal(0, 60, (60, 4)), skewed, rng.integers(7, 12, (3, 4))
    large = np.array([[9000.0, 3], [-4300, -3100], [2, -9000]]), pair, steps // 4
    for case, toward_zero in [
        ((few, pair, steps), False),
        (many, False),
        (large, False),
        ((few, pair, steps), True),
        (many, True),
        ((few, pair[1:], steps[1:]), False),
    ]:
        vectors, bank, _ = case
        got = select_transform(*case, True) if toward_zero else select_transform(*case)
        labels, ids = as_tuple(got, "labels", "ids")
        labels = as_labels(labels, len(vectors), len(bank))
        require_choice(labels, as_array(ids, vectors.shape, "integer"), *case, toward_zero)


def words_of(table: bytes) -> dict[int, str]:
    """The codeword of each symbol in one of JPEG's Huffman tables (T.81, Annex C)."""
    words: dict[int, str] = {}
    symbols, word = iter(table[16:]), 0
    for length, count in enumerate(table[:16], start=1):
        words |= {next(symbols): f"{word + n:0{length}b}" for n in range(count)}
        word = 2 * (word + count)
    return words


WORDS = [words_of(STANDARD_TABLES[number]) for number in (0x00, 0x10)]  # DC, AC
SYMBOLS = [{word: symbol for symbol, word in words.items()} for words in WORDS]


def to_bytes(bits: str, filler: str) -> bytes:
    bits += filler * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def write(quality: int, tables: Array, labels: Array, ids: Array) -> bytes:
    """The code for indices none of which, but the first of a block, is 0."""
    K, bits = len(tables), ""
    for block in np.column_stack([np.diff(ids[:, 0], prepend=0), ids[:, 1:]]).tolist():
        for k, value in enumerate(block):
            size = abs(value).bit_length()
            bits += WORDS[k > 0][size] + f"{(value - (value < 0)) % 2**size:0{size}b}" * (size > 0)
    signals = to_bytes("".join(f"{label:0{K.bit_length()}b}" for label in labels), "0")
    scan = to_bytes(bits, "1").replace(b"\xff", b"\xff\0")
    return bytes([K, quality, 0]) + tables.astype(np.int8).tobytes() + signals + scan


def read(code: bytes, count: int, K: int) -> tuple[Array, Array, Array]:
    """Return (tables, labels, ids). Raises StopIteration or ValueError if the code is too short."""
    b, start = K.bit_length(), 3 + 4096 * K
    end = start + -(-count * b // 8)
    tables = np.frombuffer(code[3:start], np.int8).reshape(K, 64, 64).astype(int)
    signals = np.unpackbits(np.frombuffer(code[start:end], np.uint8))[: count * b]
    bits = iter("".join(f"{byte:08b}" for byte in code[end:].replace(b"\xff\0", b"\xff")))
    ids = np.zeros((count, 64), dtype=int)
    for block in ids:
        k = 0
        while k < 64:
            word = ""
            while word not in SYMBOLS[k > 0]:
                word += next(bits)
            run, size = divmod(SYMBOLS[k > 0][word], 16)
            if k and not run and not size:
                break
            value = int("0" + "".join([next(bits) for _ in range(size)]), 2)
            block[k + run] = value if 2 * value >= 2**size else value + 1 - 2**size
            k += run + 1
    ids[:, 0] = np.cumsum(ids[:, 0])
    return tables, signals.reshape(count, b) @ 2 ** np.arange(b)[::-1], ids


def steps_for(quality: int, K: int) -> Array:
    steps = quality_table(LUMINANCE_STEPS, quality).ravel()
    return np.array([steps[ZIGZAG]] + [sorted(steps)] * K)


def best_classes(features: Array, K: int) -> Iterator[Array]:
    """What the given `classify` may return: the labels of each start that ties for the best."""
    rng = np.random.default_rng(0)
    draws = (rng.choice(len(features), K, replace=len(features) < K) for _ in range(20))
    ends = [lloyd(features, features[draw]) for draw in draws]
    totals = np.array([abs(features - centres[labels]).sum() for labels, centres in ends])
    return (ends[n][0] for n in np.flatnonzero(totals < totals.min() + 1e-9))


def trained_on(tables: Array, vectors: Array, power: int = 1, tolerance: float = 0.501) -> bool:
    """Whether the tables are the rounded KLTs of these blocks' classes, in any order."""
    K = len(tables)
    for labels in best_classes(shares(band_sums(abs(vectors @ BASIS.T) ** power)), K):
        classes = (vectors[labels == k] for k in range(K))
        due = [127 * (axes_of(members) if len(members) > 1 else DCT) for members in classes]
        fits = np.array([[starts_with(table, axes, tolerance) for table in tables] for axes in due])
        if any(fits[range(K), order].all() for order in permutations(range(K))):
            return True
    return False


def require_tables(tables: Array, vectors: Array) -> None:
    errors, K = misses(vectors, DCT[:28]), len(tables)
    hard, *others = (
        vectors[worst(errors, -(-percent * len(vectors) // 100))]
        for percent in (SHARES[K - 1], SHARES[K % 7], 100)
    )
    if abs(tables).max() <= 1:
        fail("The tables hold only -1, 0 and 1: multiply by SCALE before you round.")
    if trained_on(tables, hard):
        return
    causes = {
        "The tables were cut toward zero: round them.": (hard, 1, 1.001),
        "SHARES counts from 0: the share for K KLTs is SHARES[K - 1].": (others[0], 1, 0.501),
        "Train the KLTs on the preselected blocks alone.": (others[1], 1, 0.501),
        "The features are those of power 1.": (hard, 2, 0.501),
    }
    wrong = "The tables are not SCALE times the KLTs of the preselected blocks' classes, rounded."
    fail(next((cause for cause, how in causes.items() if trained_on(tables, *how)), wrong))


def test_multi_klt_encode(multi_klt_encode: Answer, rng: Rng) -> None:
    def noise(rows: int, columns: int) -> Array:
        """Its blocks differ in brightness, as a photo's do."""
        ramp = np.linspace(0, 130, columns)
        return np.asarray(ramp + rng.integers(0, 126, (rows, columns))).astype(np.uint8)

    for image, quality, K in [
        (noise(16, 64), 50, 1),
        (noise(39, 47), int(rng.integers(20, 91)), 3),
        (np.full((1, 1), 0, np.uint8), 100, 2),
    ]:
        vectors = scalib.partitionImage(image, 8, 8) - 128.0
        code = as_bytes(multi_klt_encode(image, quality, K))
        if code[:3] != bytes([K, quality, 0]):
            fail(f"The code must hold {K} KLT(s), without the DCT, and the quality {quality}.")
        try:
            tables, labels, ids = read(code, len(vectors), K)
        except (StopIteration, ValueError, IndexError):
            fail(f"The code must hold all {len(vectors)} blocks, but it ends sooner.")
        if labels.max() > K:
            fail(f"A label is a transform's place in the bank, from 0 to {K}.")
        require_tables(tables, vectors)
        bank = np.array([DCT, *tables / 127])
        try:
            require_choice(labels, ids, vectors, bank, steps_for(quality, K))
        except AssertionError:
            fail(
                "The tables are right, but the labels and indices are not the best "
                "for what the decoder will have."
            )


def test_multi_klt_decode(multi_klt_decode: Answer, rng: Rng) -> None:
    for shape, quality, K, reach in [((8, 16), 97, 1, 4), ((11, 21), 50, 3, 2), ((1, 1), 90, 2, 3)]:
        count = len(scalib.partitionImage(np.zeros(shape), 8, 8))
        tables = np.round(127 * np.array([rotation(rng, 64) for _ in range(K)]))
        labels = (np.arange(count) + K) % (K + 1)
        ids = rng.integers(1, reach + 1, (count, 64)) * rng.choice([-1, 1], (count, 64))
        bank, steps = np.array([DCT, *tables / 127]), steps_for(quality, K)
        vectors = np.einsum("mi,mij->mj", ids * steps[labels], bank[labels])
        exact = 128 + scalib.composeImage(vectors, 8, 8, shape)
        got = as_array(multi_klt_decode(write(quality, tables, labels, ids), shape))
        if got.shape == tuple(-(-side // 8) * 8 for side in shape) != shape:
            fail("The padding is still there: crop the result to the image's shape.")
        got, held = as_array(got, shape), exact.clip(0, 255)
        due = np.where(abs(got - held) < 0.5 + 1e-9, np.round(got), np.round(held))
        causes = {
            "The vectors are pixels less 128: add it back.": (exact - 128).round().clip(0, 255),
            "Round the pixels to the nearest before you convert them.": (
                lambda got, held=held: np.all((got <= held + 1e-9) & (got > held - 1.001))
            ),
            "Pixels past 0 or 255 must be clipped before they become uint8.": (
                lambda got, exact=exact, due=due: np.all((got == due) | (exact < 0) | (exact > 255))
            ),
        }
        expect(got, due.astype(np.uint8), causes=causes, kind="uint8")


def level_at(rate: float, anchor: Array, scale: Callable[[float], float] = np.log2) -> float:
    """The anchor's PSNR at a rate within its range."""
    points = sorted(anchor.tolist())
    n = max(1, next(n for n, (r, _) in enumerate(points) if r >= rate))
    (r0, p0), (r1, p1) = points[n - 1 : n + 1]
    return float(p0 + (p1 - p0) * (scale(rate) - scale(r0)) / (scale(r1) - scale(r0)))


def test_gain_at_equal_rate(gain_at_equal_rate: Answer, rng: Rng) -> None:
    rising = np.column_stack([np.cumsum(rng.uniform(0.2, 0.6, 5)), np.sort(rng.uniform(28, 44, 5))])
    inside = np.column_stack([rng.uniform(rising[0, 0], rising[-1, 0], 4), rng.uniform(30, 40, 4)])
    for curve, anchor in [
        (np.array([[2.0, 37]]), np.array([[1.0, 30], [4, 42]])),
        (inside, rising),
        (rising[::-1] + np.array([0, 0.5]), rising),
        (inside, rising[[3, 0, 4, 2, 1]]),
        (np.array([[3.0, 35]]), np.array([[1.0, 30], [2, 36], [4, 35]])),  # it need not rise
    ]:
        due, straight = (
            np.array([psnr - level_at(rate, anchor, scale) for rate, psnr in curve])
            for scale in (np.log2, float)
        )
        apart = np.sort(anchor, axis=0)
        unsorted = np.interp(np.log(curve[:, 0]), np.log(anchor[:, 0]), anchor[:, 1])
        causes = {
            "The anchor is straight in the logarithm of the rate, not in the rate.": straight,
            "The sign is wrong: the gain is the curve's PSNR less the anchor's.": -due,
            "Sort the anchor by rate first: np.interp does not, and gives no warning.": (
                lambda got, anchor=anchor, unsorted=curve[:, 1] - unsorted: (
                    same(got, unsorted) or (np.isnan(got).any() and anchor[0, 0] > anchor[1, 0])
                )
            ),
            "Sorting each column apart breaks the anchor's pairs: sort its rows by rate.": (
                lambda got, curve=curve, apart=apart: same(
                    got, [p - level_at(r, apart) for r, p in curve]
                )
            ),
            "The anchor's own lowest and highest rates are within its range.": (
                lambda got, curve=curve: len(curve) == len(rising) and np.isnan(got).any()
            ),
        }
        expect(gain_at_equal_rate(curve, anchor), due, causes=causes)
    curve = np.array([[0.9, 30], [2, 37], [4.1, 50]])
    got = as_array(gain_at_equal_rate(curve, np.array([[1.0, 30], [4, 42]])), (3,))
    if not np.isnan(got[[0, 2]]).all():
        fail("Outside the anchor's range the gain is NaN.", expected=show([np.nan, 1.0, np.nan]))
    expect(got[1], 1, otherwise="Only the points outside the anchor's range get NaN.")
