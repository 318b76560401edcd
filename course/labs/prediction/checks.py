"""Judged by the definitions, by the bound on the error, and by the length of the shortest code."""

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
    as_bytes,
    by_slip,
    expect,
    expect_bytes,
    expect_error,
    if_it_raises,
    same,
)

WEIGHTS = np.array([[2, 0, 0], [0, 2, 0], [0, 0, 2], [2, 2, -2], [2, 1, -1], [1, 2, -1], [1, 1, 0]])
GROUP = 32
WRAPS = "A uint8 wraps round: convert each pixel with int()."
UNCLIPPED = "Clip each decoded pixel to 0..255 at once, for the next guess builds on it."


def uint8(values: Any) -> Array:
    return np.array(values, dtype=np.uint8)


def guess_of(a: int, b: int, c: int, selector: int) -> int:
    if selector == 8:
        return sorted([a, b, a + b - c])[1]
    return int(WEIGHTS[selector - 1] @ [a, b, c] // 2)


def neighbourhoods(rng: Rng, count: int) -> list[list[int]]:
    chosen = [[100, 131, 54], [100, 105, 110], [255, 250, 0], [3, 0, 254]]
    return [*chosen, *rng.integers(0, 256, (count, 3)).tolist()]


def guessing_slips(a: int, b: int, c: int, selector: int) -> Causes:
    due = guess_of(a, b, c, selector)
    base, halved = {5: (a, b - c), 6: (b, a - c), 7: (0, a + b)}.get(selector, (due, 0))
    causes = {
        "The selectors count from 1.": guess_of(a, b, c, selector % 7 + 1),
        "Halve with `// 2` or `>> 1`: a half rounds down, also below 0.": base + int(halved / 2),
        "A half rounds down: halve with `// 2` or `>> 1`, not with `/`.": base + halved / 2,
        "A half rounds down, not to the nearest.": base + round(halved / 2),
        "Do not clip the guess.": min(max(due, 0), 255),
        "`>>` binds more weakly than `+`: it needs brackets.": (
            (a + b - c) >> 1 if selector in (5, 6) else due
        ),
        "Only the last term is halved: put brackets round all that is to be halved.": (
            {5: a + b - c // 2, 6: a + b - c // 2, 7: a + b // 2}.get(selector, due)
        ),
    }
    for other in range(1, 8):
        cause = f"Selector {selector} gives the guess of selector {other}."
        causes[cause] = guess_of(a, b, c, other)
    return causes


def test_predict(predict: Answer, rng: Rng) -> None:
    for (a, b, c), selector in product(neighbourhoods(rng, 6), range(1, 8)):
        expect(
            predict(a, b, c, selector),
            guess_of(a, b, c, selector),
            causes=partial(guessing_slips, a, b, c, selector),
            otherwise=f"The guess of selector {selector} is wrong.",
            kind="integer",
        )


def test_med(med: Answer, rng: Rng) -> None:
    for a, b, c in [(100, 109, 102), *neighbourhoods(rng, 20), *product((10, 20, 23), repeat=3)]:
        due, is_between = guess_of(a, b, c, 8), min(a, b) < c < max(a, b)
        causes = {
            "That is the median of a, b and c. The third must be a + b - c.": sorted([a, b, c])[1],
            "Where c lies between a and b, the guess is a + b - c, not c.": (
                c if is_between else due
            ),
            "A bright corner calls for the darker of a and b, and a dark one for the brighter.": (
                due if is_between else a + b - due
            ),
            "Hold a + b - c between a and b.": a + b - c,
        }
        place = "lies between a and b" if is_between else "is at most the smaller of a and b"
        place = "is at least the larger of a and b" if c >= max(a, b) else place
        otherwise = f"The guess is wrong here, where c {place}."
        expect(med(a, b, c), due, causes=causes, otherwise=otherwise, kind="integer")


def run_loop(
    given: Array, selector: int, near: int, encoding: bool, slip: str = ""
) -> tuple[Array, Array]:
    """Return the quantised errors and the decoded image, given the image or else the errors."""
    q, decoded, step = given.astype(int), given.astype(int), 2 * near + 1
    seen = {"open": given.astype(int), "unstored": 0 * q, "from q": q}.get(slip, decoded)
    for y, x in np.ndindex(given.shape):
        a, b, c = seen[y, x - 1], seen[y - 1, x], seen[y - 1, x - 1]
        first = {"first 0": 0, "first 127": 127}.get(slip, 128)
        p = guess_of(a, b, c, selector) if x and y else a if x else b if y else first
        if encoding:
            e = int(given[y, x]) - p
            e = {"wraps": e % 256, "reversed": -e}.get(slip, e)
            slipped = {"floor": e // step, "trunc": int(e / step), "unquantised": e}
            q[y, x] = slipped.get(slip, round(e / step))  # the step is odd, so there is no tie
        n = int(q[y, x])
        moves = {"no step": n, "2 near": 2 * near * n, "brackets": 2 * near * n + 1}
        value = p + (moves | {"minus": -n * step, "no guess": n * step - p}).get(slip, n * step)
        unheld = {"unclipped": value, "modulo": value % 256, "no floor": min(value, 255)}
        decoded[y, x] = (unheld | {"no top": max(value, 0)}).get(slip, min(max(value, 0), 255))
    return q, decoded


def errors_of(image: Array, selector: int, near: int, slip: str = "") -> Array:
    q, decoded = run_loop(image, selector, near, True, slip)
    results = {"negated": -q, "unsigned": q % 256, "int8": q.astype(np.int8), "decoded": decoded}
    return results.get(slip, q)


def pixels_of(q: Array, selector: int, near: int, slip: str = "") -> Array:
    return run_loop(q, selector, near, False, slip)[1].clip(0, 255)


LOOP_SLIPS = {
    "first 0": "The very first guess is 128, not 0.",
    "first 127": "The very first guess is 128, not 127.",
    "no step": "Each q stands for a step of 2 * near + 1, not of 1.",
    "2 near": "Each q stands for a step of 2 * near + 1, not of 2 * near.",
    "brackets": "q * 2 * near + 1 lacks its brackets: the step is (2 * near + 1).",
    "minus": "A decoded pixel is its guess plus q steps, not minus.",
    "no guess": "A decoded pixel is its guess plus q steps: the guess is not added.",
    "from q": "Guess from the decoded pixels, not from q.",
    "unclipped": UNCLIPPED,
    "modulo": "A decoded pixel wraps round: clip it to 0..255 before you store it.",
    "no floor": "A decoded pixel is clipped at 255, but not at 0.",
    "no top": "A decoded pixel is clipped at 0, but not at 255.",
}


def if_too_large(q: Array, selector: int, near: int) -> str:
    unclipped = run_loop(q, selector, near, False, "unclipped")[1]
    is_outside = not same(unclipped, unclipped.clip(0, 255))
    return "Before it is clipped, a decoded pixel lies outside 0..255 here." if is_outside else ""


def cases(rng: Rng) -> Iterator[tuple[Array, int, int]]:
    yield uint8([[130, 133, 140]]), 1, 0
    yield uint8([[130, 100, 90]]), 1, 0
    yield uint8([[130, 100], [20, 255]]), 4, 0
    yield uint8([[128, 130, 132, 134, 136, 120]]), 1, 2
    yield uint8([[255, 253, 245, 0, 2, 9]]), 1, 5
    for selector in range(1, 9):
        yield rng.integers(0, 256, (3, 5), dtype=np.uint8), selector, 0
        yield rng.integers(-99, 355, (6, 4)).clip(0, 255).astype(np.uint8), selector, selector
    yield rng.integers(0, 256, (4, 1), dtype=np.uint8), 8, 127


def test_dpcm_encode(dpcm_encode: Answer, rng: Rng) -> None:
    slips = LOOP_SLIPS | {
        "open": "Your loop is open: guess from the decoded pixels.",
        "unstored": "The guesses come from zeros: store each decoded pixel as you go.",
        "negated": "The error is the pixel less the guess.",
        "reversed": "The error is the pixel less the guess, not the reverse.",
        "wraps": WRAPS,
        "unsigned": "Negative errors wrap round at 256: keep them in signed integers.",
        "int8": "q does not fit in an int8.",
        "floor": "The error is divided and rounded down: use `quantise_error`.",
        "trunc": "The error is divided and cut towards 0: use `quantise_error`.",
        "unquantised": "The error is not quantised: use `quantise_error`.",
        "decoded": "That is the decoded image: return q.",
    }
    for case in cases(rng):
        due = errors_of(*case)
        with if_it_raises(if_too_large(due, *case[1:]), OverflowError):
            got = dpcm_encode(*case)
        expect(got, due, causes=by_slip(slips, errors_of, *case), kind="signed")


def test_dpcm_decode(dpcm_decode: Answer, rng: Rng) -> None:
    for image, selector, near in cases(rng):
        q, due = run_loop(image, selector, near, True)
        with if_it_raises(if_too_large(q, selector, near), OverflowError):
            got = dpcm_decode(q, selector, near)
        expect(got, due, causes=by_slip(LOOP_SLIPS, pixels_of, q, selector, near), kind="uint8")


def place_of(e: Any) -> Any:
    return np.abs(4 * e + 1) // 2


def test_fold(fold: Answer, rng: Rng) -> None:
    for e in [-1, 1, -2, 2, 255, -510, 0, *rng.integers(-70000, 70000, 10).tolist()]:
        due = place_of(e)
        causes = {
            "-1 comes before 1: the negative errors take the odd places.": place_of(-e),
            "A negative error comes just before its magnitude, not after it.": due + 2 * (e < 0),
            "A negative error shares the place of its magnitude: it comes one before.": 2 * abs(e),
            "A negative error gets a negative place.": -due if e < 0 else due,
            "The places count from 0.": due + 1,
            "0 is treated as a negative error: its place is 0.": due if e else -1,
        }
        kind = "A negative error takes an odd" if e < 0 else "An error of 0 or more takes an even"
        otherwise = f"{kind} place: this one's is {due}."
        expect(fold(e), due, causes=causes, otherwise=otherwise, kind="integer")


def spelt(values: Any, k: Any, slip: str = "") -> Array:
    words = []
    for m, low in zip(values.tolist(), k.tolist(), strict=True):
        low = int(k[0]) if slip == "first k" else low
        zeros, rest = "0" * (m // 2**low), bin(2**low + m % 2**low)[3:]
        slipped = {
            "ones": "1" * len(zeros) + "0" + rest,
            "backwards": zeros + "1" + rest[::-1],
            "no one": zeros + rest,
            "empty": zeros + "1" + (rest or "0"),
            "unpadded": f"{zeros}1{m % 2**low:b}",
            "all digits": f"{zeros}1{m:0{low}b}",
            "whole slice": zeros + "1" + (rest or f"{m:b}"),
            "rest first": rest + zeros + "1",
            "by k": "0" * (m // max(low, 1)) + "1" + rest,
        }
        words.append(slipped.get(slip, zeros + "1" + rest))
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
    slips = {
        "ones": "The unary part is zeros and then a one, not the reverse.",
        "backwards": "The low bits come with the most significant first.",
        "no one": "The one that ends the zeros is missing.",
        "empty": "With k = 0 nothing follows the one.",
        "whole slice": "With k = 0 nothing follows the one, but a slice [-0:] takes everything.",
        "unpadded": "The low bits keep their leading zeros: there are always k of them.",
        "all digits": "Only the low k bits of m follow the one, not all of its bits.",
        "rest first": "The low bits come after the zeros and the one.",
        "by k": "There are m >> k zeros: that divides by 2**k, not by k.",
        "first k": "Each value has its own k.",
    }
    for values, k in messages(rng):
        with if_it_raises("" if len(k) else "There are no values here: return an empty array."):
            got = rice_encode(values, k)
        expect(got, spelt(values, k), causes=by_slip(slips, spelt, values, k), kind="uint8")


def misread(bits: Array, k: Array, slip: str) -> list[float]:
    text, values, zeros = "".join(map(str, bits)), [], 0
    for low in [int(k[0])] * len(k) if slip == "first k" else k.tolist():
        count = text.index("0" if slip == "ones" else "1")
        zeros = count + {"one more": 1, "kept": zeros}.get(slip, 0)
        start = count + (slip not in ("stays", "early"))
        rest = int("0" + text[start : start + low][:: -1 if slip == "backwards" else 1], 2)
        text = text[start + {"rereads": 0, "early": low + 1}.get(slip, low) :]
        m = zeros * 2**low + rest
        slipped = {"units": zeros + rest, "by k": zeros * low + rest, "wraps": m % 256}
        slipped["low bits wrap"] = m % 256 if low else m
        values.append((slipped | {"brackets": zeros * 2.0 ** min(low + rest, 99)}).get(slip, m))
    return values


def test_rice_decode(rice_decode: Answer, rng: Rng) -> None:
    slips = {
        "wraps": "Large values wrap round at 256, as a uint8 does: convert each bit with int().",
        "low bits wrap": "The value wraps round as a uint8 joins it: convert each bit with int().",
        "units": "The zeros count in units of 2**k.",
        "by k": "The zeros count in units of 2**k, not of k.",
        "brackets": "`<<` binds more weakly than `+`: it needs brackets.",
        "stays": "The one that ends the zeros is read as the first low bit: step over it.",
        "early": "The low bits are read one place too soon, from the one that ends the zeros.",
        "one more": "The one that ends the zeros is counted with them.",
        "backwards": "The low bits come with the most significant first.",
        "rereads": "The low bits are read again as the next codeword: step over them.",
        "kept": "The count of zeros must start from 0 for each codeword.",
        "ones": "The unary part is zeros and then a one, not the reverse.",
        "first k": "Each value has its own k.",
    }
    just_enough = "With spare bits after them these codewords are read, but they need none."
    for values, k in messages(rng):
        for spare in ([0, 1, 1], []):
            bits = np.append(spelt(values, k), uint8(spare))
            with if_it_raises("" if spare else just_enough, ValueError, IndexError):
                got = rice_decode(bits, k)
            expect(got, values, causes=by_slip(slips, misread, bits, k), kind="integer")
    for short, low in [([], 0), ([0, 0], 0), ([0, 1, 1], 2), ([1], 1)]:
        why = f"The bits run out {'among the low bits' if 1 in short else 'before the one'}."
        expect_error(why, ValueError, rice_decode, uint8(short), np.array([low]))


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


def code_of(m: Array, k: Array, slip: str = "") -> bytes:
    order = -1 if slip == "k backwards" else 1
    heads = [uint8(list(f"{each:03b}"[::order])) for each in k]
    groups = [m[at : at + GROUP] for at in range(0, len(m), GROUP)]
    words = [spelt(group, np.full(len(group), low)) for group, low in zip(groups, k, strict=True)]
    layouts = {
        "no k": words,
        "k last": words + heads,
        "in turns": [part for pair in zip(heads, words, strict=True) for part in pair],
        "aligned": [*heads, np.zeros(-3 * len(k) % 8, np.uint8), *words],
        "whole groups": heads[: len(m) // GROUP] + words[: len(m) // GROUP],
    }
    bits = np.concatenate([uint8([]), *layouts.get(slip, heads + words)])
    if slip == "unpacked":
        return bits.tobytes()
    return np.packbits(bits, bitorder="little" if slip == "little" else "big").tobytes()


def coding_slips(image: Array, selector: int, near: int) -> Causes:
    slips = {
        "no k": "The code must start with each group's k.",
        "k last": "The groups' k come before the codewords, not after them.",
        "k backwards": "Each k is written with its most significant bit first.",
        "in turns": "Every group's k comes first, and only then all the codewords.",
        "aligned": "The codewords follow the last k at once: pack all the bits together.",
        "whole groups": "The last group may be shorter than GROUP, and is coded too.",
        "unpacked": "Each bit has a byte of its own: pack 8 bits to a byte.",
        "little": "Each byte fills from its most significant bit.",
    }
    q = errors_of(image, selector, near)
    m = place_of(q.ravel())
    costs = costs_of(m)
    choices = {
        "Some group has a better k: 7 is a candidate too.": costs[:, :7].argmin(axis=1),
        "Some group has a better k: 0 is a candidate too.": 1 + costs[:, 1:].argmin(axis=1),
        "Some group has a better k: each gets its own.": [costs.sum(axis=0).argmin()] * len(costs),
        "That k makes the codewords the longest, not the shortest.": costs.argmax(axis=1),
        "A codeword's length counts its k low bits too.": [
            np.argmin([np.sum(m[at : at + GROUP] >> k) for k in range(8)])
            for at in range(0, len(m), GROUP)
        ],
    }
    others = {
        "Fold the errors, and do not take their magnitudes.": np.abs(q.ravel()),
        "The errors go row after row.": place_of(q.T.ravel()),
        "`near` is not passed on.": place_of(errors_of(image, selector, 0).ravel()),
    }
    return (
        by_slip(slips, code_of, m, costs.argmin(axis=1))()
        | {cause: code_of(m, np.array(k)) for cause, k in choices.items()}
        | {cause: code_of(v, costs_of(v).argmin(axis=1)) for cause, v in others.items()}
    )


def test_prediction_encode(prediction_encode: Answer, rng: Rng) -> None:
    for case in pictures(rng):
        m = place_of(errors_of(*case).ravel())
        costs, code = costs_of(m), as_bytes(prediction_encode(*case))
        bits = np.unpackbits(np.frombuffer(code.ljust(len(costs), b"\0"), np.uint8))
        k: Array = bits[: 3 * len(costs)].reshape(-1, 3) @ [4, 2, 1]
        is_best = costs[np.arange(len(k)), k] == costs.min(axis=1)
        best = np.where(is_best, k, costs.argmin(axis=1))  # of equally good ones, theirs
        otherwise = "The code starts with a best k for each group, but the rest of it is wrong."
        if not is_best.all():
            otherwise = f"The code's first bits give k = {k.tolist()}, but {best.tolist()} is best."
            if code == code_of(m, k):
                otherwise = f"The codewords are right for your k, but not the shortest. {otherwise}"
        causes = partial(coding_slips, *case)
        expect_bytes(code, code_of(m, best), causes=causes, otherwise=otherwise)


def decoding_slips(q: Array, selector: int, near: int) -> Causes:
    return {
        "The values are still folded.": pixels_of(place_of(q), selector, near),
        "These are the quantised errors: decode them with `dpcm_decode`.": lambda got: same(
            got.astype(int) % 256, q % 256
        ),
        "`near` is not passed on.": pixels_of(q, selector, 0),
        "`selector` and `near` are swapped.": pixels_of(q, near or 7, selector),
        "`shape` is (rows, columns).": pixels_of(q.reshape(q.shape[::-1]), selector, near),
        "The errors come row after row.": pixels_of(q.reshape(q.shape[::-1]).T, selector, near),
    }


def test_prediction_decode(prediction_decode: Answer, rng: Rng) -> None:
    for image, selector, near in pictures(rng):
        q, due = run_loop(image, selector, near, True)
        code = code_of(place_of(q).ravel(), rng.integers(2, 8, len(range(0, q.size, GROUP))))
        got = prediction_decode(code, image.shape, selector, near)
        expect(got, due, causes=partial(decoding_slips, q, selector, near), kind="uint8")
