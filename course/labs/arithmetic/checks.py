"""Judged by counting messages, by what a step must preserve, and by the ideal length of a code."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod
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
    show,
)

TOP, BOTTOM = 256**7, 256**6

ONLY_ONCE = "The width is still below BOTTOM: renormalise with `while`, as often as it takes."
TOO_OFTEN = "Renormalise only while the width is below BOTTOM: BOTTOM itself is wide enough."
UNFLUSHED = "Only the last symbols are wrong: is the encoder flushed, as `finish` does?"


def interval(message: Sequence[int], counts: list[int]) -> tuple[Fraction, Fraction]:
    """The low end is the chance of an earlier message: one that first differs by a lower symbol."""
    p = [Fraction(count, sum(counts)) for count in counts]

    def chance(symbols: Sequence[int]) -> Fraction:
        return Fraction(prod(p[s] for s in symbols))

    earlier = [[*message[:i], t] for i, s in enumerate(message) for t in range(s)]
    low = Fraction(sum(map(chance, earlier)))
    return low, low + chance(message)


def messages(rng: Rng) -> Iterator[tuple[list[int], list[int]]]:
    for message in ([0], [1], [2], [1, 2], [2, 0, 1], []):
        yield message, [2, 1, 1]
    yield [0, 1, 2, 2, 3], [1, 1, 2, 1]
    yield [0, 0], [7]
    yield [3, 1, 3], [0, 2, 0, 1, 0]
    for size in (4, 9, 30):
        yield rng.integers(0, 5, size).tolist(), rng.integers(1, 30, 5).tolist()


def test_exact_interval(exact_interval: Answer, rng: Rng) -> None:
    for message, counts in messages(rng):
        got = as_tuple(exact_interval(message, counts), "low", "high")
        low, high = due = interval(message, counts)
        if not all(isinstance(end, Fraction | int) for end in got):
            fail("The ends must be exact: a / b is a float, so write Fraction(a, b).")
        if got != due:
            cause = "The interval is not the one that is due."
            if got == (low, high - low):
                cause = "Return the high end, not the width."
            elif 0 < abs(got[0] - low) + abs(got[1] - high) < (high - low) / 10**9:
                cause = "A float has crept in: write Fraction(a, b), not Fraction(a / b)."
            elif got == interval(message[::-1], counts):
                cause = "The first symbol picks the largest slice: go from first to last."
            elif got[1] - got[0] == high - low:
                cause = (
                    "The width is right but not the low end: it rises by the old width, before "
                    "that shrinks, times the probability of the symbols before this one."
                )
            fail(cause, expected=show(due))


def test_exact_decode(exact_decode: Answer, rng: Rng) -> None:
    edge = "x is on an edge here: a slice holds its low end, but not its high end."
    floats = "x is very near an edge here, which a float cannot tell: keep it a Fraction."
    stretch = "The first symbol is right: then subtract its start and divide by its probability."
    places = [(Fraction(3, 7), ""), (1 - Fraction(1, 10**30), floats), (Fraction(0), edge)]
    for (place, cause), (message, counts) in product(places, list(messages(rng))[:-1]):
        low, high = interval(message, counts)
        with if_it_raises(cause, ZeroDivisionError, IndexError):
            got = exact_decode(low + place * (high - low), counts, len(message))
        symbols = as_array(got, (None,)).tolist()
        if len(symbols) != len(message):
            fail("Return exactly `size` symbols.", expected=show(message))
        slip = stretch if symbols[:1] == message[:1] else "The first symbol's slice must hold x."
        expect(got, message, otherwise=cause or slip, kind="integer")


def steps(rng: Rng) -> Iterator[tuple[int, int, int, int]]:
    """(width, start, stop, total): with no digit out, one, several, and on the threshold."""
    yield from [(TOP, 0, 1, 2), (TOP, 2, 3, 4), (TOP, 7, 8, 512), (TOP, 77, 78, 2**20)]
    yield from [(TOP, 5, 6, 256), (BOTTOM, 0, 9, 9), (BOTTOM, 0, 1, 2**16), (BOTTOM + 1, 2, 3, 3)]
    for bits in rng.integers(2, 25, 30).tolist():
        total = int(rng.integers(2 ** (bits - 1), 2**bits))
        start = int(rng.integers(total))
        stop = min(total, start + int(rng.integers(1, 9)))
        yield int(rng.integers(BOTTOM, TOP)), start, stop, total


def integers(*values: Any) -> list[int]:
    if not all(isinstance(value, int | np.integer) for value in values):
        fail("The state must hold integers: divide with //, for a float has only 53 bits.")
    return [int(value) for value in values]


def enlargement(width: int, narrowed: int, moved: int) -> int:
    """Return how much a step enlarged the interval, if its width and its count of bytes agree."""
    scales = [256**k for k in range(8)]
    if width not in [narrowed * scale for scale in scales]:
        fail("The width must be the one from `narrow`, times 256 for each byte that is moved.")
    if width < BOTTOM:
        fail(ONLY_ONCE)
    if width != narrowed and width >= TOP:
        fail(TOO_OFTEN)
    if width != narrowed * 256**moved:
        fail("n must go up by 1 each time that the interval is enlarged.")
    return width // narrowed


def number(digits: Array) -> int:
    return sum(int(digit) << 8 * place for place, digit in enumerate(digits[::-1]))


def test_encode_step(encode_step: Answer, rng: Rng) -> None:
    for width, start, stop, total in steps(rng):
        # From the start; then in mid-code, with a carry that must run through two digits.
        for low, written in [(0, []), (int(rng.integers(TOP - width, TOP)), [41, 255, 255])]:
            n, digits = len(written), np.array(written + [0] * 8, np.uint16)
            got = encode_step((low, width, n, digits), start, stop, total)
            *state, new_digits = as_tuple(got, "low", "width", "n", "digits")
            new_low, new_width, new_n = integers(*state)
            scale = enlargement(new_width, width // total * (stop - start), new_n - n)
            # The digits and the window spell one number, wherever its carry stands.
            spelt = number(as_array(new_digits, digits.shape)[:new_n]) * TOP + new_low
            before = number(digits[:n]) * TOP + low
            due = (before + width // total * start) * scale
            if new_low >= 2 * TOP:
                fail("The digit that is written must leave `low`: keep only the remainder.")
            if spelt == before * scale != due:
                fail("The low end has not moved: add the rise that `narrow` returns.")
            if due - spelt == TOP * scale:
                fail("A carry is lost: keep it in the digit, or add it to the earlier digits.")
            if spelt != due or new_low < 0:
                fail(
                    "The digits and `low` no longer spell the interval's low end: write the "
                    "quotient by BOTTOM at digits[n], and enlarge the remainder 256 times.",
                    expected=f"{due:#x} in all, not {spelt:#x}",
                )


def test_decode_step(decode_step: Answer, rng: Rng) -> None:
    for width, start, stop, total in steps(rng):
        rise, narrowed = width // total * start, width // total * (stop - start)
        offset = rise + int(rng.integers(narrowed))
        for n, size in [(7, 12), (9, 9)]:
            code = bytes(rng.permutation(255)[:size].astype(np.uint8) + 1)
            with if_it_raises("Zeros follow the code's end: read it with `byte_at`.", IndexError):
                got = decode_step((offset, width, n, code), start, stop, total)
            *state, same_code = as_tuple(got, "offset", "width", "n", "code")
            new_offset, new_width, new_n = integers(*state)
            scale = enlargement(new_width, narrowed, new_n - n)
            fresh = int.from_bytes((code + bytes(8))[n:new_n])
            due = (offset - rise) * scale + fresh
            if as_bytes(same_code) != code:
                fail("Return the code as it is: n says how much of it has been read.")
            if new_offset != due:
                cause = "The low end rises, so the offset falls: subtract the rise."
                if new_offset // scale == offset - rise:
                    cause = "The offset's new last digit must be byte n, read before n goes up."
                elif scale > 1 and new_offset < due:
                    cause = "Enlarge the offset 256 times, like the width, and add the next byte."
                fail(cause, expected=f"the offset {due}")


def sources(rng: Rng) -> Iterator[tuple[Array, Array]]:
    """Pairs of symbols and counts."""
    for message in ([1], [0, 2, 1], [2, 2, 1, 0, 2], []):
        yield np.array(message, int), np.array([2, 1, 1])
    yield np.zeros(40, int), np.array([5])
    yield np.array([3, 1, 3, 3]), np.array([0, 2, 0, 1, 0])
    for size in range(1, 25):  # many endings, for the flush
        yield rng.integers(0, 4, size), rng.integers(1, 20, 4)
    for s in range(3):  # 1 holds the interval across 1/2, so that the carry is long undecided
        yield np.array([1] * 90 + [s] * 90), np.array([1, 1, 1])
    yield rng.permutation(256).astype(np.uint8), rng.integers(1, 200, 256)
    yield rng.integers(250, 300, 60), rng.integers(1, 200, 300)
    for counts in (np.array([970, 20, 10]), rng.integers(1, 3000, 12)):
        yield rng.choice(len(counts), 1200, p=counts / counts.sum()), counts
    yield np.array([1] * 50 + [0, 2, 2, 1, 0, 0] * 3), np.array([1, 2**24 - 2, 1])


def test_range_coder(range_encode: Answer, range_decode: Answer, rng: Rng) -> None:
    def decoded(symbols: Array, counts: Array) -> tuple[bytes, Array]:
        wraps = "255 + 1 wraps round to 0 in uint8: take int(s) first."
        with if_it_raises(wraps if symbols.dtype == np.uint8 else "", ValueError, OverflowError):
            code = as_bytes(range_encode(symbols, counts))
        with if_it_raises(
            "The decoder cannot read this code: do both sides take the same steps and keep each "
            "new state, and is the encoder flushed, as `finish` does?",
            ValueError,
        ):
            return code, as_array(range_decode(code, counts, len(symbols)), symbols.shape)

    for symbols, counts in sources(rng):
        code, got = decoded(symbols, counts)
        if not np.array_equal(got, symbols):
            first = int(np.argmax(got != symbols))
            cause = "The decoder loses its way: do both sides round alike, and is no carry lost?"
            if np.array_equal(decoded(symbols.astype(object), counts.astype(object))[1], symbols):
                cause = "NumPy's integers overflow here: turn counts and symbols into int first."
            elif np.array_equal(decoded(np.resize(symbols, 500), counts)[1][: len(got)], symbols):
                cause = UNFLUSHED
            fail(cause, expected=f"{show(symbols)}; the first slip is at {first}")
        as_array(got, kind="integer")
        ideal = np.log2(counts.sum() / counts[symbols]).sum() / 8
        if len(code) > 1.01 * ideal + 8:
            cause = "The code is too long: does each slice follow its count, and is the rest cut?"
            if set(code) <= set(b"\0\1") or set(code) <= set(b"01"):
                cause = "The code spends a byte on each bit: pack eight bits into a byte."
            fail(cause, expected=f"about {ideal:.1f} bytes, not {len(code)}")


def test_learn(learn: Answer, rng: Rng) -> None:
    cases = [([2, 1, 1], 1, 4, 20), ([2, 1, 1], 2, 1, 20), ([2, 1, 1], 0, 4, 8)]
    cases += [([3, 1, 1], 1, 4, 8), ([0, 0], 0, 64, 9)]
    for s in (0, int(rng.integers(256)), 255):
        cases += [(rng.integers(0, 9, 256).tolist(), s, 64, limit) for limit in (500, 5000)]
    for counts, s, gain, limit in cases:
        table, places = np.cumsum([0, *counts], dtype=np.int32), np.arange(len(counts) + 1)
        grown = np.cumsum([0, *(c + gain * (t == s) for t, c in enumerate(counts))])
        divisor = 2 if grown[-1] > limit else 1
        causes = {
            "The counts are cumulative: every entry after s rises.": table
            + gain * (places == s + 1),
            "The slice of s keeps its start: begin at s + 1.": table + gain * (places >= s),
            "The total is above the limit once the gain is added: halve the table.": grown,
            "Halve only when the total is above the limit, not at it.": grown // 2,
            "Halve with //, so that the entries stay integers.": grown / 2,
        }
        expect(learn(table, s, gain, limit), grown // divisor, causes=causes, kind="integer")


def files(rng: Rng) -> Iterator[tuple[bytes, float, str]]:
    """Data, the most that its code may take, and what it shows if the code takes more."""
    values = bytes(rng.permutation(256).astype(np.uint8))
    a, b = values[:1], values[1:2]
    short = [b"a" * 20, b"abracadabra" * 4, b"", *(b"\xff" * n for n in range(1, 7))]
    for data in [*short, values + b"\xff\0" * 150, rng.bytes(500)]:
        grows = "The data grows too much: store it as it is when its code is no shorter."
        yield data, 1.05 * len(data) + 16, grows
    no_learning = (
        "A run costs too much: does the model learn each byte, with a large gain, and does "
        "`learn` change its table in place, not a copy?"
    )
    yield a * 1000, 20, no_learning
    no_context = (
        "The model ignores context, or gives it too little weight: the previous byte must pick a "
        "table, and `recent` must stay small. Has it SHORT_MEMORY, and does `learn` halve it in "
        "place, with //=?"
    )
    yield values[:8] * 150, 300, no_context
    yield a * 3000 + (a + b) * 500, 230, "The model does not forget: halve tables at their limit."


def test_file_codec(compress: Answer, decompress: Answer, rng: Rng) -> None:
    apart = (
        "The decoder falls out of step: both sides must start from the same model, code a byte "
        "first, and then learn it in the same way."
    )
    for data, most, cause in files(rng):
        with if_it_raises("Is a count 0? Every byte needs a slice, even a new one.", ValueError):
            code = as_bytes(compress(data))
        if len(code) > most:
            fail(cause, expected=f"at most {int(most)} bytes, not {len(code)}")
        slip = apart
        if len(code) == len(data):
            slip = (
                "This code is as long as its data: store the data unless the code is strictly "
                "shorter, and let the decoder return stored data as it is."
            )
        with if_it_raises(slip, ValueError):
            got = as_bytes(decompress(code, len(data)))
        if len(got) != len(data):
            fail("Return `size` bytes: an array of wider integers has several for each element.")
        if got != data:
            fail(slip, expected=show(data))
