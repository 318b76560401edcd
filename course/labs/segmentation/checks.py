"""Judged by the definitions, by the thesis's worked example, and by the model's ideal length."""

from collections import Counter, deque
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import log2
from typing import Any

import numpy as np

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

FOUR = np.array([(0, -1), (-1, 0), (0, 1), (1, 0)])
EIGHT = np.array([step for step in product((-1, 0, 1), repeat=2) if step != (0, 0)])
NONE, AVERAGE, GRADIENT, MAGNITUDE = range(4)

WRAPS = "uint8 values wrap round: convert to a signed type before you add or subtract."
# The thesis's Figure 6-9.
EXAMPLE = """
46 114 151  45 115 151  55 110 151  84 176 184  55 111 153
45 115 151  45 115 151  55 110 151  52 112 152  55 111 153
45 115 154  45 115 154  51 110 151  48 110 154  55 110 151
48 114 152  48 114 152  50 110 151  52 115 153  54 113 152
55 114 151  55 114 151  49 116 152  48 111 152  55 112 152
"""


def colours(rng: Rng) -> Iterator[Array]:
    yield np.array([[[90, 90, 90], [40, 20, 10]]], np.uint8)
    yield np.array([[[10, 200, 13]]], np.uint8)
    yield np.array(list(product((0, 1, 254, 255), repeat=3)), np.uint8).reshape(4, 16, 3)
    yield rng.integers(0, 256, (5, 7, 3), dtype=np.uint8)


def halved(rgb: Array, kind: Any = int, sign: int = 1, half: Any = np.floor) -> tuple[Array, Array]:
    R, G, B = (rgb[..., k].astype(kind) for k in range(3))
    t = (R + B) // 2
    Y, I, Q = (t + G) // 2, (R - B).astype(int), sign * (t - G).astype(int)
    planes = np.stack([Y, half(I / 2) + 128, half(Q / 2) + 128], axis=-1)
    return planes.astype(np.uint8), (2 * (I & 1) + (Q & 1)).astype(np.uint8)


def test_split_colour(split_colour: Answer, rng: Rng) -> None:
    for rgb in colours(rng):
        planes, low = as_tuple(split_colour(rgb), "planes", "low")
        due, bits = halved(rgb)
        causes = {
            WRAPS: halved(rgb, np.uint8)[0],
            "Qs is t - G, which is -Cg: change its sign.": halved(rgb, sign=-1)[0],
            "Halving rounds down, also below zero: use //.": halved(rgb, half=np.trunc)[0],
        }
        expect(planes, due, causes=causes, otherwise="The planes are wrong.", kind="uint8")
        causes = {"In `low`, the bit of Is is worth 2.": bits // 2 + bits % 2 * 2}
        expect(low, bits, causes=causes, otherwise="`low` is wrong.", kind="uint8")


def test_join_colour(join_colour: Answer, rng: Rng) -> None:
    for rgb in colours(rng):
        planes, low = halved(rgb)
        causes = {
            "Qs is -Cg: change its sign before you undo YCoCg-R.": (
                lambda got, due=planes: same(halved(got, sign=-1)[0], due)
            ),
            "Nearly. Are both low bits put back, each in its own number?": (
                lambda got, due=rgb: same(got, due, 2)
            ),
        }
        otherwise = f"These are not the colours. Remember that {WRAPS}"
        expect(join_colour(planes, low), rgb, causes=causes, otherwise=otherwise, kind="uint8")


def test_error_bits(error_bits: Answer, rng: Rng) -> None:
    def entropy(values: Array) -> float:
        return sum(n * log2(values.size / n) for n in Counter(values.flat).values()) / values.size

    ramp = np.arange(1024).reshape(16, 64)
    cases = [np.dstack([ramp % 9, ramp % 31]), np.dstack([ramp % 16, ramp % 2, ramp * 0])]
    cases += [np.dstack([ramp % 512]), np.dstack([ramp % 200, (ramp > 990) * ramp % 256])]
    cases.append(rng.geometric([0.3, 0.1, 0.03], (20, 30, 3)).astype(np.uint8))
    for planes in cases:
        H = np.array([entropy(planes[..., k]) for k in range(planes.shape[2])])
        causes = {
            "Round up, not to the nearest.": np.round(H).clip(2, 8),
            "Round up, not down.": np.floor(H).clip(2, 8),
            "Hold the bits within 2 to 8.": np.ceil(H),
            "An entropy that is a whole number stays as it is.": (np.floor(H) + 1).clip(2, 8),
        }
        expect(error_bits(planes), np.ceil(H).clip(2, 8), causes=causes, kind="integer")


def grown(planes: Array, bits: Array, neighbours: Array, slip: str = "") -> list[Array]:
    """Return [errors, index, high] by the thesis's rules; or by the same with one slip."""
    free = {p: planes[p].tolist() for p in np.ndindex(planes.shape[:2])}
    errors, index, high = np.zeros(planes.shape, int), np.zeros(planes.shape[:2], int), []
    halves = [2 ** (b - 1) for b in bits.tolist()]
    while free:
        place = next(iter(free))
        seed = free.pop(place)
        errors[place] = np.mod(seed, 2**bits)
        high.append(seed // 2**bits)
        queue = deque([(place, seed)])
        while queue:
            (y, x), centre = queue.pop() if slip == "stack" else queue.popleft()
            for q in [(y + dy, x + dx) for dy, dx in neighbours.tolist()]:
                if q not in free:
                    continue
                base = seed if slip == "seed" else centre
                e = [value - other for value, other in zip(free[q], base, strict=True)]
                e = [d % 256 for d in e] if slip == "wrap" else e
                fits = [
                    abs(d) < half + (slip == "equal") or (slip == "lowest" and d == -half)
                    for d, half in zip(e, halves, strict=True)
                ]
                if (any if slip == "any" else all)(fits):
                    errors[q] = np.add(e, halves)
                    queue.append((q, free.pop(q)))
                else:
                    index[q] += 1
    return [errors, index, np.array(high)]


def scenes(rng: Rng) -> Iterator[tuple[Array, Array, Array]]:
    small: list[Any] = [[[21, 22]], [[21, 19, 40]], [[9]], [[9], [12], [15], [99]]]
    small += [[[21, 19, 40], [26, 22, 41]], [[20, 16, 20]], [[9, 10], [11, 12]]]
    for rows in small:
        yield np.array(rows, np.uint8)[..., None], np.array([3]), FOUR
    for neighbours in (FOUR, EIGHT):
        yield np.array(EXAMPLE.split(), np.uint8).reshape(5, 5, 3), np.array([3, 3, 3]), neighbours
        walls = 100 * (rng.random((7, 9, 1)) < 0.25)
        planes = rng.integers(0, [20, 5, 9], (7, 9, 3)) + walls
        yield planes.astype(np.uint8), np.array([5, 3, 4]), neighbours
    yield rng.choice([0, 1, 127, 128, 255], (5, 4, 2)).astype(np.uint8), np.array([8, 8]), FOUR
    yield rng.integers(253, 259, (4, 6, 1)), np.array([2]), EIGHT


def test_grow(grow: Answer, rng: Rng) -> None:
    slips = {
        "wrap": WRAPS,
        "equal": "A difference of exactly half does not fit: the test is |e| < half.",
        "lowest": "The difference -half is refused too: the test is |e| < half.",
        "seed": "Compare a neighbour with the centre, not with the seed.",
        "stack": "Pixels leave the queue in the order in which they joined: take the oldest.",
        "any": "The difference must be small in every plane.",
    }
    parts = {
        "index": "The index is wrong. Each refusal adds 1, and only free pixels are tried.",
        "errors": "The errors are wrong. They are e + half; or at a seed, the value's low bits.",
        "high": "`high` is wrong. It has a row of value >> bits for each seed, in order.",
    }
    for scene in scenes(rng):
        result = as_tuple(grow(*scene), "errors", "index", "high")
        got, due = [as_array(part, kind="integer") for part in result], grown(*scene)
        if all(map(same, got, due)):
            continue
        for slip, cause in slips.items():
            if all(map(same, got, grown(*scene, slip))):
                fail(cause, expected=show(tuple(due)))
        for n, cause in zip((1, 0, 2), parts.values(), strict=True):
            expect(got[n], due[n], otherwise=cause)


def test_regrow(regrow: Answer, rng: Rng) -> None:
    for planes, bits, neighbours in scenes(rng):
        errors, index, high = (part.astype(np.uint8) for part in grown(planes, bits, neighbours))
        counts = "Each try uses up one refusal, and a pixel joins when it has none left."
        with if_it_raises(counts * bool(index.any()), ValueError, IndexError):
            got = regrow(errors, index, high, bits, neighbours)
        causes = {
            WRAPS: lambda got, due=planes: same(got % 256, due % 256),
            "A seed's value is its high bits, shifted up, and its error.": (
                lambda got, due=planes: not same(got[0, 0], due[0, 0])
            ),
            "A pixel that joins is its centre plus its error, less half.": (
                lambda got, refused=index: not refused.any()
            ),
        }
        expect(got, planes, causes=causes, otherwise=counts, kind="integer")
    errors, index = np.ones((1, 2, 1), np.uint8), np.array([[0, 1]], np.uint8)
    for seeds in (1, 3):
        cause = f"There are 2 regions here, and `high` is for {seeds}: raise ValueError."
        try:
            with if_it_raises(cause):
                regrow(errors, index, np.ones((seeds, 1), np.uint8), np.array([3]), FOUR)
        except AssertionError as failure:
            if getattr(failure, "details", {}).get("raised", "").startswith("ValueError"):
                continue
            raise
        fail(cause)


def estimate(a: int, b: int, c: int, d: int, rule: int) -> float:
    """The thesis's own formulas. Quarters are exact in floats."""
    g1, g2, g3 = b - c, d - b, a - c
    sizes = abs(a) + abs(b) + abs(c) + abs(d)
    return [0, (a + b + c + d) / 4, c + (g1 + g2) / 2 + g3, sizes / 4][rule]


def band(x: float) -> int:
    """The thesis's Table 6-4."""
    return sum(abs(x) >= start for start in (1, 2, 4, 8, 16, 32, 64))


def test_context_of(context_of: Answer, rng: Rng) -> None:
    cases = [(v, v, v, v) for v in (0, 1, 2, 3, 4, 7, 8, 63, 64, -1, -8, 128, -256)]
    cases += [(9, -6, -4, 0), (-1, 0, 0, 0), (0, 0, 3, 0), (1, 1, 1, 0)]
    cases += [tuple(rng.integers(-n, n, 4).tolist()) for n in (3, 6, 20, 100) for _ in range(10)]
    for errors, rule in product(cases, range(4)):
        a, b, c, d = errors
        x = estimate(a, b, c, d, rule)
        if not same(got := as_array(context_of(*errors, rule), (), "integer"), band(x)):
            causes = {
                "There are only 8 contexts: more than 7 digits count as 7.": lambda got: got > 7,
                "Take |x| first, and then round down: // takes -1/4 to -1.": band(np.floor(x)),
                "Round |x| down, not to the nearest.": band(round(x)),
            }
            expect(got, band(x), causes=causes, otherwise=f"Here x is {x:g}: count its digits.")


def telling_errors(rng: Rng, side: int, depth: int, rule: int) -> tuple[Array, float]:
    """Return errors that their contexts nearly give away, and their ideal length in bytes."""
    sizes = 2 ** rng.permuted(np.tile(np.linspace(0, depth - 1, 8), (2, 1)), axis=1) - 1
    favourites = (sizes * rng.choice([-1, 1], (2, 8))).astype(int).tolist()
    rows, length = [[0] * (side + 2)], 0.0
    seen: list[Counter[int]] = [Counter() for _ in range(8)]
    for choices in rng.integers(0, 2, (side, side)).tolist():
        up, row = rows[-1], [0]
        for x, choice in enumerate(choices):
            context = band(estimate(row[x], up[x + 1], up[x], up[x + 2], rule))
            e, counts = favourites[choice][context], seen[context]
            length += log2((2**depth + 16 * counts.total()) / (1 + 16 * counts[e])) / 8
            counts[e] += 1
            row.append(e)
        rows.append([*row, 0])
    return np.array(rows, np.int16)[1:, 1:-1].copy(), length


def test_the_context_coder(encode_errors: Answer, decode_errors: Answer, rng: Rng) -> None:
    lost = "The decoder loses its way: do both sides use the same neighbours, and count alike?"

    def through(errors: Array, depth: int, rule: int) -> int:
        with if_it_raises("A symbol is the error plus 2**(depth - 1).", ValueError, IndexError):
            code = as_bytes(encode_errors(errors, depth, rule))
        with if_it_raises(lost, ValueError):
            got = decode_errors(code, errors.shape, depth, rule)
        causes = {
            "These are the symbols: take 2**(depth - 1) off again.": errors + 2 ** (depth - 1)
        }
        expect(got, errors, causes=causes, otherwise=lost, kind="signed")
        return len(code)

    through(np.array([[3, -4], [0, 1]], np.int16), 3, AVERAGE)
    for shape, depth in [((1, 1), 1), ((1, 9), 2), ((7, 1), 8), ((4, 6), 9)]:
        half = 2 ** (depth - 1)
        ends = rng.choice([-half, half - 1, 0], shape).astype(np.int16)
        through(ends, depth, GRADIENT)
    for depth, rule in [(2, NONE), (8, AVERAGE), (7, GRADIENT), (9, MAGNITUDE)]:
        errors, ideal = telling_errors(rng, 24, depth, rule)
        if (size := through(errors, depth, rule)) > 1.03 * ideal + 8:
            cause = "The code is too long. Does each error use the table of its own context?"
            if size > 0.95 * depth * errors.size / 8:
                cause = "The code is too long: the model never learns. Count each symbol."
            fail(cause, expected=f"about {ideal:.0f} bytes, not {size}")


def chance(wins: int, losses: int) -> Fraction:
    """By Pascal's triangle: the share of all tosses that are at least as far from an even split."""
    n, ways = wins + losses, [1]
    for k in range(n):
        ways.append(ways[-1] * (n - k) // (k + 1))
    return Fraction(
        sum(w for k, w in enumerate(ways) if abs(2 * k - n) >= abs(wins - losses)), 2**n
    )


def test_sign_test(sign_test: Answer, rng: Rng) -> None:
    cases = [(3, 0, 0), (1, 4, 0), (9, 2, 1), (2, 2, 0), (0, 0, 3), (1, 0, 0)]
    cases += [tuple(rng.integers(1, 15, 3).tolist()), (40, 31, 0), (700, 640, 9)]
    large = (
        "2**n is too large for NumPy's integers and for floats: keep to Python's integers. "
        "What `np.sum` counts is NumPy's, until you convert it with int()."
    )
    for wins, losses, ties in cases:
        second = rng.uniform(5, 15, wins + losses + ties)
        gaps = rng.permutation(np.repeat([-1, 1, 0], [wins, losses, ties]))
        with if_it_raises(large * (wins > 30), OverflowError, ZeroDivisionError):
            result = sign_test(second + gaps * rng.uniform(0.001, 1, len(gaps)), second)
        *counts, p = as_tuple(result, "wins", "losses", "p")
        causes: dict[str, Any] = {
            "The first coder wins where its rate is lower.": [losses, wins],
            "A tie counts for neither coder.": lambda got, gaps=gaps: got.sum() == len(gaps),
        }
        expect(counts, [wins, losses], causes=causes, kind="integer")
        due = float(chance(wins, losses))
        causes = {
            "That is one tail. A coin may split as unevenly in either direction.": due / 2,
            large: lambda got, n=wins + losses: n > 62,
            "A chance is at most 1.": lambda got: got > 1,
            "Ties are not tosses: n is wins + losses.": lambda got, ties=ties: ties > 0,
        }
        otherwise = "Add up the ways for every k from 0 to the smaller count, that one included."
        expect(p, due, causes=causes, otherwise=otherwise, tolerance=1e-9)
