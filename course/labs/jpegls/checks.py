"""Judged by T.87's definitions, and at the end by a decoder that reads the file."""

from collections.abc import Iterator
from itertools import count, product
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Failure,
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

Stats = tuple[int, int, int, int]

J = [int(digit, 16) for digit in "00001111222233334455667789abcdef"]


def uint8(values: Any) -> Array:
    return np.array(values, dtype=np.uint8)


def coding_of(MAXVAL: int, near: int, RESET: int = 64) -> tuple[int, ...]:
    RANGE = (MAXVAL + 2 * near) // (2 * near + 1) + 1
    return near, MAXVAL, RANGE, (RANGE - 1).bit_length(), 32 if MAXVAL < 256 else 48, RESET


def region_of(D: int, near: int, T: tuple[int, ...]) -> int:
    return sum(t <= D for t in (near + 1, *T)) - sum(-t >= D for t in (near + 1, *T))


def test_quantise_gradient(quantise_gradient: Answer, rng: Rng) -> None:
    drawn = tuple(np.cumsum(rng.integers(2, 30, 3)).tolist())
    for near, T in [(0, (3, 7, 21)), (2, (9, 17, 35)), (3, (4, 4, 4)), (0, drawn)]:
        for size, sign in product(
            sorted({0, near, near + 1, *T, *(t - 1 for t in T), 255}), (1, -1)
        ):
            D = sign * size
            causes = {
                "A negative gradient has a negative region.": region_of(size, near, T),
                "Region 0 holds every size up to `near`, that one too.": sign * (size <= near),
                "A size that equals a threshold is in the region above it.": (
                    region_of(D - sign, near, T)
                ),
            }
            expect(quantise_gradient(D, near, T), region_of(D, near, T), causes=causes)


def test_context_of(context_of: Answer, rng: Rng) -> None:
    shapes = list(product(range(-4, 5), repeat=3))  # in rising order, with (0, 0, 0) at 364
    for at in [365, 363, 364, 369, 359, 405, 323, 0, 728, *rng.integers(0, 729, 25).tolist()]:
        sign = 1 if at >= 364 else -1
        causes = {
            "Where all regions are 0, the sign is 1.": (0, 0),
            "Q is never negative: multiply all three regions by the sign.": (at - 364, sign),
            "The sign is that of the first region that is not 0.": lambda got, sign=sign: (
                got[1] != sign
            ),
        }
        got = as_tuple(context_of(*shapes[at]), "Q", "sign")
        expect(got, (abs(at - 364), sign), causes=causes, kind="integer")


def reduced(e: int, RANGE: int) -> int:
    return min((e - RANGE, e, e + RANGE), key=abs)


def test_reduce_error(reduce_error: Answer, rng: Rng) -> None:
    for RANGE in (256, 5, 2, int(rng.integers(6, 70000))):
        sizes = {0, 1, RANGE // 2 - 1, RANGE // 2, (RANGE + 1) // 2, RANGE - 1}
        for size, sign in product(sorted(sizes), (1, -1)):
            e = sign * size
            due = reduced(e, RANGE)
            causes = {
                "Of two that are equally near 0, take the negative one.": (
                    -due if 2 * size == RANGE else np.nan
                ),
                "This is congruent, but another value is nearer 0. Mind an odd RANGE.": (
                    lambda got, due=due, RANGE=RANGE: (got - due) % RANGE == 0
                ),
            }
            expect(reduce_error(e, RANGE), due, causes=causes, kind="integer")


def k_of(A: int, N: int) -> int:
    return (max(-(-A // N), 1) - 1).bit_length()


def test_golomb_parameter(golomb_parameter: Answer, rng: Rng) -> None:
    pairs = [(5, 1), (4, 1), (41, 10), (40, 10), (7, 7), (3, 50), (0, 9), (2**21 + 1, 64)]
    for A, N in [*pairs, *rng.integers(1, (3000, 65), (12, 2)).tolist()]:
        causes = {
            "k is never negative.": lambda got: got < 0,
            "N * 2**k may equal A.": k_of(A + 1, N),
            "That k is too small: is A / N rounded down somewhere?": k_of(A, N) - 1,
        }
        expect(golomb_parameter(A, N), k_of(A, N), causes=causes, kind="integer")


def pair(bits: str) -> tuple[int, int]:
    return int("0" + bits, 2), len(bits)


def binary(value: int, size: int) -> str:
    return bin(2**size + value % 2**size)[3:]


def spelt(m: int, k: int, limit: int, qbpp: int) -> str:
    zeros = min(m // 2**k, limit - qbpp - 1)
    return "0" * zeros + "1" + (binary(m - 1, qbpp) if zeros + qbpp + 1 == limit else binary(m, k))


def test_limited_codeword(limited_codeword: Answer, rng: Rng) -> None:
    for k, limit, qbpp in [(2, 32, 8), (0, 32, 8), (1, 27, 6), (int(rng.integers(9)), 64, 16)]:
        first = (limit - qbpp - 1) << k  # to escape
        for m in (9, 0, 2**qbpp - 1, first - 1, first, 2**qbpp, int(rng.integers(2**qbpp))):
            value, length = pair(spelt(m, k, limit, qbpp))
            causes = {
                "The escape holds m - 1, not m.": (value + 1, limit),
                "The escape starts where m >> k reaches limit - qbpp - 1.": pair(
                    spelt(m, k, 10**6, qbpp)
                    if m >= first
                    else spelt(m, k, 1 + qbpp, qbpp).zfill(limit)
                ),
                "The one that ends the zeros is part of the value.": (m - 1, limit),
                "The length counts every bit, the leading zeros too.": (
                    lambda got, value=value: got[0] == value
                ),
            }
            got = as_tuple(limited_codeword(m, k, limit, qbpp), "value", "length")
            expect(got, (value, length), causes=causes, kind="integer")


def updated(stats: Stats, e: int, near: int, RESET: int, slip: str = "") -> Stats:
    """In terms of the mean error B / N, which is to stay above -1 and at most 0."""
    sums = np.add(stats, [abs(e), e * (1 if slip == "step" else 2 * near + 1), 0, slip == "early"])
    halved = (np.trunc if slip == "chop" else np.floor)(sums / (2 if sums[3] == RESET else 1))
    A, B, _, N = (int(v) for v in halved + np.array([0, 0, 0, slip != "early"]))
    move = int(np.clip(np.ceil(B / N), -1, 1))
    B, C = B - move * N, stats[2] + move
    if slip == "unclipped":
        return A, B, C, N
    return A, sorted([1 - N, B, 0])[1], sorted([-128, C, 127])[1], N


def some_stats(rng: Rng, RESET: int = 64) -> Stats:
    N = int(rng.choice([int(rng.integers(1, RESET)), RESET - 1, RESET]))
    A = int(N * 2 ** rng.uniform(-2, 4))
    return A, -int(rng.integers(N)), int(rng.integers(-9, 10)), N


def test_update_context(update_context: Answer, rng: Rng) -> None:
    cases: list[tuple[Stats, int, int, int]] = [
        ((4, 0, 0, 1), e, near, 64) for e, near in [(0, 0), (2, 0), (1, 0), (-1, 0), (-2, 0)]
    ]
    cases += [
        ((30, -9, 0, 20), 1, 2, 64),
        ((90, -10, 2, 64), -1, 0, 64),
        ((90, -3, 2, 63), 1, 0, 64),
    ]
    cases += [((9, -1, C, 3), e, 0, 64) for C in (0, 127, -128) for e in (50, -50)]
    for RESET in rng.choice([64, 31, 5], 30).tolist():
        cases.append(
            (some_stats(rng, RESET), int(rng.integers(-9, 9)), int(rng.integers(3)), RESET)
        )
    slips = {
        "step": "B is in units of pixels: add e * (2 * near + 1).",
        "early": "Compare N with RESET before you add 1 to it.",
        "chop": "A negative B is halved by rounding down: use `>> 1` or `// 2`.",
        "unclipped": "At the end, clip B to 1 - N ... 0, and C to -128 ... 127.",
    }
    for case in cases:
        got = as_tuple(update_context(*case), "A", "B", "C", "N")
        causes = {cause: updated(*case, slip) for slip, cause in slips.items()}
        expect(got, updated(*case), causes=causes, kind="integer")


def regular(
    x: int, guess: int, sign: int, stats: Stats, coding: Any, *, slip: str = ""
) -> list[int]:
    """Return the codeword's value and length, the decoded pixel, and A, B, C, N."""
    (near, MAXVAL, RANGE, qbpp, LIMIT, RESET), (A, B, C, N) = coding, stats
    p = guess + (C if slip == "unsigned" else sign * C)
    p = p if slip == "guess" else sorted([0, p, MAXVAL])[1]
    q = round((x - p) / (2 * near + 1))
    decoded = x if slip == "open" else p + q * (2 * near + 1)
    e = sign * q if slip == "whole" else reduced(sign * q, RANGE)
    new = updated(stats, e, near, RESET)
    k = k_of(new[0], new[3]) if slip == "late" else k_of(A, N)
    swapped = near == k == 0 and B / N <= -0.5 and slip != "plain"
    word = pair(spelt(abs(4 * e + 1) // 2 ^ swapped, k, LIMIT, qbpp))
    return [*word, decoded if slip == "pixel" else sorted([0, decoded, MAXVAL])[1], *new]


def test_code_regular(code_regular: Answer, rng: Rng) -> None:
    exact, loose, fresh = coding_of(255, 0), coding_of(255, 3), (4, 0, 0, 1)
    cases: list[Any] = [(101, 100, 1, fresh, exact), (99, 102, -1, fresh, exact)]
    cases += [(99, 102, -1, (40, -2, 2, 10), exact), (250, 254, 1, (40, -2, 5, 10), exact)]
    cases += [(3, 250, 1, (40, -2, 0, 10), exact), (105, 100, 1, (40, -2, 0, 10), loose)]
    cases += [(x, guess, 1, (40, -2, 0, 10), loose) for x, guess in [(255, 251), (0, 4), (255, 0)]]
    cases += [(x, 100, 1, (9, -5, 0, 10), exact) for x in (99, 100, 103, 200)]
    for _ in range(30):
        coding = coding_of(int(rng.choice([255, 4095])), int(rng.choice([0, 0, 2])), 31)
        guess = int(rng.integers(coding[1]))
        x = int(np.clip(guess + rng.laplace(0, 20), 0, coding[1]))
        cases.append((x, guess, int(rng.choice([1, -1])), some_stats(rng, 31), coding))
    slips = {
        "unsigned": "The correction C is multiplied by `sign` too.",
        "guess": "Clip the corrected guess to 0..MAXVAL.",
        "open": "Return the pixel that the decoder will have, and not x.",
        "pixel": "Clip the decoder's pixel to 0..MAXVAL.",
        "whole": "Reduce the quantised error modulo RANGE.",
        "plain": "Where the context `leans_negative`, fold -1 - e in place of e.",
        "late": "The decoder cannot know the new statistics yet: find k from the old ones.",
    }
    for case in cases:
        word, decoded, new = as_tuple(code_regular(*case), "codeword", "decoded", "stats")
        got = [*as_tuple(word, "value", "length"), decoded, *as_tuple(new, "A", "B", "C", "N")]
        due, found = regular(*case), as_array(got, (7,), "integer").tolist()
        if found != due:
            part = "decoder's pixel" if found[2] != due[2] else "new statistics"
            causes = [cause for slip, cause in slips.items() if regular(*case, slip=slip) == found]
            causes.append(f"Check the {'codeword' if found[2:] == due[2:] else part}.")
            fail(causes[0], expected=str((tuple(due[:2]), due[2], tuple(due[3:]))))


def test_code_run(code_run: Answer, rng: Rng) -> None:
    runs = [(1, 0), (0, 0), (7, 0), (6, 0), (3, 8), (5, 9), (0, 17), (65535, 0), (40000, 31)]
    runs += rng.integers(0, (300, 28), (10, 2)).tolist()
    for (length, index), interrupted in product(runs, (True, False)):
        if not (length or interrupted):
            continue  # a run that reaches the end of its row has a pixel at least
        ends = np.cumsum([0, *(2 ** J[min(index + i, 31)] for i in range(40))])
        whole = int(np.searchsorted(ends, length, side="right")) - 1
        new, left, ones = min(index + whole, 31), length - int(ends[whole]), "1" * whole
        due = pair(ones + ("0" + binary(left, J[new]) if interrupted else "1" * (left > 0)))
        causes = {
            "Return the index as the ones left it, at most 31: the caller lowers it.": (
                lambda got, due=due: tuple(got[:2]) == due
            ),
            "At the end of a row, add a 1 only if pixels are left.": (
                *pair(ones + "1" * (left == 0)),
                -1 if interrupted else new,
            ),
            "After the ones comes a 0, and then J[index] bits, which may be none.": (
                lambda got, new=new, interrupted=interrupted: interrupted and got[2] == new
            ),
        }
        word, after = as_tuple(code_run(length, index, interrupted), "codeword", "index")
        got = (*as_tuple(word, "value", "length"), after)
        try:
            expect(got, (*due, new), causes=causes, kind="integer", tolerance=0)
        except Failure as failure:
            fail(failure.cause, expected=f"{(due, new)}, which is the bits {binary(*due)}")


class Reader:
    """A decoder of one 8-bit scan. With a `slip`, it reads what an encoder with that slip wrote."""

    def __init__(self, scan: bytes, near: int, slip: str = "") -> None:
        sizes = [8 - (before == 0xFF) for before in b"\0" + scan]
        self.bits = "".join(map(binary, scan, sizes))
        self.near, _, self.RANGE, self.qbpp, _, _ = coding_of(255, near)
        self.slip, self.at, self.index = slip, 0, 0
        self.T: tuple[int, ...] = ()
        for t in (3 + 3 * near, 7 + 5 * near, 21 + 7 * near):
            self.T += (t if t <= 255 else max((near + 1, *self.T)),)
        if slip == "thresholds":
            self.T = (3, 7, 21)
        self.stats = [(max(2, (self.RANGE + 32) // 64), 0, 0, 1)] * 367

    def take(self, size: int) -> int:
        self.at += size
        if self.at > len(self.bits):
            raise ValueError("the bits run out")
        return int("0" + self.bits[self.at - size : self.at], 2)

    def value(self, k: int, limit: int) -> int:
        zeros = next(n for n in count() if self.take(1))
        if zeros < limit - self.qbpp - 1:
            return (zeros << k) + self.take(k)
        return self.take(self.qbpp) + 1

    def pixel(self, p: int, e: int) -> int:
        step = 2 * self.near + 1
        x = (p + e * step + self.near) % (self.RANGE * step) - self.near
        return sorted([0, x, 255])[1]

    def regular(self, guess: int, signed_Q: int) -> int:
        sign, (A, B, C, N) = (1 if signed_Q > 0 else -1), self.stats[abs(signed_Q)]
        k = k_of(A, N)
        m = self.value(k, 32) ^ (self.near == k == 0 and 2 * B <= -N)
        e = ~(m // 2) if m % 2 else m // 2
        if self.slip != "forgets":
            self.stats[abs(signed_Q)] = updated((A, B, C, N), e, self.near, 64)
        return self.pixel(sorted([0, guess + sign * C, 255])[1], sign * e)

    def interruption(self, a: int, b: int) -> int:
        alike = int(a == b if self.slip == "equal" else abs(a - b) <= self.near)
        lowered = max(self.index - 1, 0)
        A, negatives, _, N = self.stats[365 + alike]
        k = k_of(A + alike * (N // 2), N)
        m = self.value(k, 31 - J[lowered if self.slip == "soon" else self.index])
        size = (m + alike + 1) // 2
        e = -size if (m + alike) % 2 != (k == 0 and 2 * negatives < N) else size
        A, negatives, N = (v >> (N == 64) for v in (A + size - alike, negatives + (e < 0), N))
        self.stats[365 + alike] = A, negatives, 0, N + 1
        self.index = self.index if self.slip == "never" else lowered
        return self.pixel(a, e) if alike else self.pixel(b, -e if a > b else e)

    def run(self, most: int) -> int:
        length = 0
        while length < most:
            if not self.take(1):
                return length + self.take(J[self.index])
            length += 2 ** J[self.index]
            self.index = min(self.index + (length <= most), 31)
        return most

    def image(self, rows: int, columns: int) -> list[list[int]] | None:
        """Return the pixels, or None if these bits are not those of such an image."""
        lines = [[0] * columns] * 2
        try:
            for _ in range(rows):
                lines.append(self.line(lines[-1], lines[-2][0]))
        except (ValueError, IndexError):
            return None
        rest = self.bits[self.at :]
        return lines[2:] if len(rest) < 8 and "1" not in rest else None

    def line(self, above: list[int], corner: int) -> list[int]:
        left, right = above[0] * (self.slip != "left"), above[-1] * (self.slip != "right")
        corner = {"left": 0, "corner": above[0]}.get(self.slip, corner)
        above, row = [corner, *above, right], [left]
        self.index *= self.slip != "rows"
        while (x := len(row)) < len(above) - 1:
            a, (c, b, d) = row[-1], above[x - 1 : x + 2]
            Q1, Q2, Q3 = (region_of(D, self.near, self.T) for D in (d - b, b - c, c - a))
            if signed_Q := 81 * Q1 + 9 * Q2 + Q3:
                row.append(self.regular(sorted([a, b, a + b - c])[1], signed_Q))
                continue
            row += [a] * self.run(len(above) - 1 - x)
            if len(row) < len(above) - 1:
                row.append(self.interruption(a, b if self.slip == "stale" else above[len(row)]))
        return row[1:]


SLIPS = {
    "left": "In the first column, a is the pixel above, and not 0.",
    "corner": "In the first column, c is what a was at the start of the row above.",
    "right": "In the last column, d is the pixel above, and not 0.",
    "forgets": "Store the new statistics that `code_regular` returns.",
    "rows": "The run index carries over from one row to the next.",
    "never": "After an interruption, lower the run index by 1.",
    "soon": "Lower the run index only after `code_interruption` has used it.",
    "stale": "The pixel that interrupts a run has its own b: look it up afresh.",
    "thresholds": "The thresholds move up with `near`: get them from `thresholds_for`.",
    "equal": "An interruption has the context 366 if a and b are within `near`, equal or not.",
}


def images(rng: Rng) -> Iterator[tuple[Array, int]]:
    """The first few are such that each shows as few slips as it can."""
    yield uint8([[0, 0, 0]]), 0
    yield uint8([[0, 0, 90, 74]]), 0
    yield uint8([[9, 60, 20, 70, 30, 80]]), 0
    yield np.zeros((3, 7), np.uint8), 0
    yield uint8([[0, 0, 0, 0, 99]]), 0
    yield uint8([[0, 0, 0, 0, 1, 0, 0, 0, 0, 0]]), 0
    yield uint8([[0, 0, 0, 9, 0], [0, 0, 0, 8, 0]]), 0
    yield uint8([[0, 50, 50], [0, 50, 50], [0, 50, 50]]), 0
    yield uint8([[50, 0], [70, 0], [20, 0]]), 0
    yield uint8([[200]]), 0
    for shape, near in [
        ((9, 1), 0),
        ((12, 20), 0),
        ((1, 9), 1),
        ((14, 18), 2),
        ((6, 9), 40),
        ((16, 20), 84),
    ]:
        y, x = np.indices(shape)
        patches = rng.integers(0, 256, (4, 4))[y // 5, x // 7]
        noise = rng.integers(-near - 2, near + 3, shape) * (rng.random(shape) < 0.1 + y % 2 * near)
        yield (patches + noise).clip(0, 255).astype(np.uint8), near


def test_jpegls_encode(jpegls_encode: Answer, rng: Rng) -> None:
    wraps = "Work with Python's integers, which `.tolist()` gives: a uint8 wraps round."
    for image, near in images(rng):
        with if_it_raises(wraps, OverflowError):
            file, decoded = as_tuple(jpegls_encode(image, near), "file", "decoded")
        file, (rows, columns) = as_bytes(file), image.shape
        head = f"ffd8 fff7000b08{rows:04x}{columns:04x}01011100 ffda0008010100{near:02x}0000"
        if not (file.startswith(bytes.fromhex(head)) and file.endswith(b"\xff\xd9")):
            fail("The headers are wrong: give `grey_file` the image's own shape, and `near`.")

        read = Reader(file[25:-2], near).image(rows, columns)
        if not same(read, image, near):
            for slip, cause in SLIPS.items():
                if same(Reader(file[25:-2], near, slip).image(rows, columns), image, near):
                    fail(cause)
            cause = "A JPEG-LS decoder does not get this image back: go through the five steps."
            if near:
                cause = (
                    "With near above 0, every neighbour must be a decoded pixel, in runs too, "
                    "and a run goes on while pixels are within `near` of a."
                )
            fail(cause, decoded=show(read) if read else "nothing: the bits do not fit")
        expect(decoded, read, otherwise="Return the decoded image, without its frame, as well.")
