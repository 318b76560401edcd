"""Judged by the definitions, by the bound on the error, and by the length of the shortest code."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Rng,
    as_array,
    as_bytes,
    expect,
    fail,
    if_it_raises,
    show,
)

WEIGHTS = np.array([[2, 0, 0], [0, 2, 0], [0, 0, 2], [2, 2, -2], [2, 1, -1], [1, 2, -1], [1, 1, 0]])
GROUP = 32

WRAPS = "A uint8 wraps round, or overflows: convert each pixel with int(), and keep q signed."
UNCLIPPED = "Clip each decoded pixel to 0..255 at once, for the next guess builds on it."


def uint8(values: Any) -> Array:
    return np.array(values, dtype=np.uint8)


def guess_of(a: int, b: int, c: int, selector: int) -> int:
    if selector == 8:
        return sorted([a, b, a + b - c])[1]
    return int(WEIGHTS[selector - 1] @ [a, b, c] // 2)


def neighbourhoods(rng: Rng, count: int) -> list[list[int]]:
    return [[100, 105, 110], [255, 250, 0], [3, 0, 254], *rng.integers(0, 256, (count, 3)).tolist()]


def test_predict(predict: Answer, rng: Rng) -> None:
    for (a, b, c), selector in product(neighbourhoods(rng, 6), range(1, 8)):
        due, exact = guess_of(a, b, c, selector), WEIGHTS[selector - 1] @ [a, b, c] / 2
        causes = {
            "Halve with `// 2` or `>> 1`: a half rounds down, also below 0.": (
                lambda got, exact=exact: exact % 1 and abs(got - exact) <= 0.5
            ),
            "Do not clip the guess.": np.clip(due, 0, 255),
            "The selectors count from 1.": guess_of(a, b, c, selector % 7 + 1),
            "`>>` binds more weakly than `+`: it needs brackets.": (a + b - c) >> 1,
        }
        expect(predict(a, b, c, selector), due, causes=causes, kind="integer")


def test_med(med: Answer, rng: Rng) -> None:
    for a, b, c in [(100, 105, 102), *neighbourhoods(rng, 20), *product((10, 20, 23), repeat=3)]:
        due = guess_of(a, b, c, 8)
        causes = {
            "That is the median of a, b and c. The third must be a + b - c.": (
                sorted([a, b, c])[1] if min(a, b) < c < max(a, b) else np.nan
            ),
            "A bright corner calls for the darker of a and b, and a dark one for the brighter.": (
                a + b - due
            ),
            "Hold a + b - c between a and b.": a + b - c,
        }
        expect(med(a, b, c), due, causes=causes, kind="integer")


def run_loop(
    given: Array, selector: int, near: int, encoding: bool, slip: str = ""
) -> tuple[Array, Array]:
    """Return the quantised errors and the decoded image, given the image or else the errors."""
    q, decoded, step = given.astype(int), given.astype(int), 2 * near + 1
    seen = given.astype(int) if slip == "open" else decoded
    for y, x in np.ndindex(given.shape):
        a, b, c = seen[y, x - 1], seen[y - 1, x], seen[y - 1, x - 1]
        p = guess_of(a, b, c, selector) if x and y else a if x else b if y else 128
        if encoding:
            q[y, x] = round((int(given[y, x]) - p) / step)  # the step is odd, so there is no tie
        value = p + q[y, x] * step
        decoded[y, x] = value if slip == "unclipped" else min(max(value, 0), 255)
    return q, decoded


def cases(rng: Rng) -> Iterator[tuple[Array, int, int]]:
    yield uint8([[130, 133]]), 1, 0
    yield uint8([[130, 100], [20, 255]]), 4, 0
    yield uint8([[128, 130, 132, 134, 136]]), 1, 2
    yield uint8([[255, 253, 0, 2]]), 1, 5
    for selector in range(1, 9):
        yield rng.integers(0, 256, (3, 5), dtype=np.uint8), selector, 0
        yield rng.integers(-99, 355, (6, 4)).clip(0, 255).astype(np.uint8), selector, selector
    yield rng.integers(0, 256, (4, 1), dtype=np.uint8), 8, 127


def test_dpcm_encode(dpcm_encode: Answer, rng: Rng) -> None:
    for case in cases(rng):
        due = run_loop(*case, True)[0]
        causes = {
            "Your loop is open: guess from the decoded pixels.": run_loop(*case, True, "open")[0],
            UNCLIPPED: run_loop(*case, True, "unclipped")[0],
            "The error is the pixel less the guess.": -due,
            WRAPS: lambda got, due=due: np.all((got - due) % 256 == 0),
        }
        with if_it_raises(WRAPS, OverflowError):
            expect(dpcm_encode(*case), due, causes=causes, kind="signed")


def test_dpcm_decode(dpcm_decode: Answer, rng: Rng) -> None:
    for image, selector, near in cases(rng):
        q, due = run_loop(image, selector, near, True)
        causes = {
            "Each q stands for a step of 2 * near + 1.": run_loop(q, selector, 0, False)[1],
            UNCLIPPED: run_loop(q, selector, near, False, "unclipped")[1].clip(0, 255),
        }
        with if_it_raises(UNCLIPPED, OverflowError):
            got = dpcm_decode(q, selector, near)
        wrong = UNCLIPPED if np.any(due % 255 == 0) and near else "This is not the decoded image."
        expect(got, due, causes=causes, kind="uint8", otherwise=wrong)


def place_of(e: Any) -> Any:
    return np.abs(4 * e + 1) // 2


def test_fold(fold: Answer, rng: Rng) -> None:
    for e in [0, -1, 1, -2, 2, 255, -510, *rng.integers(-70000, 70000, 10).tolist()]:
        causes = {"-1 comes before 1: the negative errors take the odd places.": place_of(-e)}
        expect(fold(e), place_of(e), causes=causes, kind="integer")


def spelt(values: Any, k: Any, unary: str = "01", order: int = 1) -> Array:
    words = [
        unary[0] * (m // 2**low) + unary[1] + bin(2**low + m % 2**low)[3:][::order]
        for m, low in zip(values.tolist(), k.tolist(), strict=True)
    ]
    return np.array(list("".join(words)), dtype=np.uint8)


def messages(rng: Rng) -> Iterator[tuple[Array, Array]]:
    for values, k in [
        ([9], [2]),
        ([6, 1], [3, 1]),
        ([2, 0], [0, 0]),
        ([700, 300], [7, 0]),
        ([], []),
    ]:
        yield np.array(values, dtype=int), np.array(k, dtype=int)
    drawn = rng.integers(0, 11, 60)
    yield np.asarray(rng.integers(0, 4 << drawn)), drawn


def test_rice_encode(rice_encode: Answer, rng: Rng) -> None:
    for values, k in messages(rng):
        due = spelt(values, k)
        longer = len(due) + np.sum(k == 0) if 0 in k else -1
        causes = {
            "The unary part is zeros and then a one, not the reverse.": spelt(values, k, "10"),
            "The low bits come with the most significant first.": spelt(values, k, order=-1),
            "With k = 0 nothing follows the one.": lambda got, longer=longer: len(got) == longer,
        }
        expect(rice_encode(values, k), due, causes=causes, kind="uint8")


def test_rice_decode(rice_decode: Answer, rng: Rng) -> None:
    wraps = "Large values wrap round at 256: convert each bit with int()."
    for values, k in messages(rng):
        for spare in ([], [0, 1, 1]):
            with if_it_raises(wraps, OverflowError):
                got = rice_decode(np.append(spelt(values, k), uint8(spare)), k)
            causes = {
                wraps: lambda got, values=values: np.all((got - values) % 256 == 0),
                "The zeros count in units of 2**k.": (values >> k) + values % 2**k,
            }
            expect(got, values, causes=causes, kind="integer")
    cause = "The bits run out here: raise ValueError."
    for bits, low in [([], 0), ([0, 0], 0), ([0, 1, 1], 2), ([1], 1)]:
        try:
            with if_it_raises(cause):
                rice_decode(uint8(bits), np.array([low]))
        except AssertionError as failure:
            if getattr(failure, "details", {}).get("raised", "").startswith("ValueError"):
                continue
            raise
        fail(cause)


def pictures(rng: Rng) -> Iterator[tuple[Array, int, int]]:
    yield uint8([[128, 128, 127]]), 1, 0
    yield uint8([[150, 120], [135, 160]]), 8, 0
    yield uint8([[0, 255] * 16]), 1, 0
    for columns, selector, near in [(32, 1, 0), (35, 8, 0), (29, 6, 1)]:
        spread = np.array([[0.3], [40], [2], [9]])
        noise = np.round(128 + spread * rng.normal(size=(4, columns)))
        yield noise.clip(0, 255).astype(np.uint8), selector, near


def costs_of(m: Array) -> Array:
    """The bits that each group takes with each k."""
    groups = [m[at : at + GROUP] for at in range(0, len(m), GROUP)]
    return np.array([[np.sum(group // 2**k + 1 + k) for k in range(8)] for group in groups])


def code_of(m: Array, k: Array) -> bytes:
    head = np.array(list("".join(f"{each:03b}" for each in k)), dtype=np.uint8)
    return np.packbits(np.append(head, spelt(m, k[np.arange(len(m)) // GROUP]))).tobytes()


def test_prediction_encode(prediction_encode: Answer, rng: Rng) -> None:
    for case in pictures(rng):
        m = place_of(run_loop(*case, True)[0].ravel())
        costs, code = costs_of(m), as_bytes(prediction_encode(*case))
        best = costs.argmin(axis=1)
        bits = np.unpackbits(np.frombuffer(code.ljust(len(costs), b"\0"), np.uint8))
        k: Array = bits[: 3 * len(costs)].reshape(-1, 3) @ [4, 2, 1]
        if code != code_of(m, k):
            cause = "The code is every group's k, then all the codewords, packed 8 bits to a byte."
            fail(cause, expected=show(code_of(m, best)))
        if np.any(costs[np.arange(len(k)), k] > costs.min(axis=1)):
            fail("Some group has a better k: try all eight.", yours=show(k), best=show(best))


def test_prediction_decode(prediction_decode: Answer, rng: Rng) -> None:
    for image, selector, near in pictures(rng):
        q, due = run_loop(image, selector, near, True)
        m = place_of(q)
        code = code_of(m.ravel(), rng.integers(2, 8, -(-m.size // GROUP)))
        got = as_array(prediction_decode(code, image.shape, selector, near), image.shape)
        causes = {"The values are still folded.": run_loop(m, selector, near, False)[1]}
        expect(got, due, causes=causes, kind="uint8")
