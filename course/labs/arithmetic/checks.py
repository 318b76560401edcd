"""Judged by counting messages, by what a step must preserve, and by the ideal length of a code."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    arguments_after,
    as_array,
    as_bytes,
    as_tuple,
    blaming,
    expect,
    fail,
    fail_with,
    if_it_raises,
    same,
    show,
    wide_first,
)

TOP, BOTTOM = 256**7, 256**6

ONLY_ONCE = "The width is still below BOTTOM: renormalise with `while`, as often as it takes."
TOO_OFTEN = "Renormalise only while the width is below BOTTOM: BOTTOM itself is wide enough."
UNFLUSHED = "These symbols come back if more follow them: the fault is at the end of the code."


def interval(message: Sequence[int], counts: list[int]) -> tuple[Fraction, Fraction]:
    """The low end is the chance of an earlier message: one that first differs by a lower symbol."""
    p = [Fraction(count, sum(counts)) for count in counts]

    def chance(symbols: Sequence[int]) -> Fraction:
        return Fraction(prod(p[s] for s in symbols))

    earlier = [[*message[:i], t] for i, s in enumerate(message) for t in range(s)]
    low = Fraction(sum(map(chance, earlier)))
    return low, low + chance(message)


def messages(rng: Rng) -> Iterator[tuple[list[int], list[int]]]:
    for message in ([1, 2, 0], [2, 1, 0, 2], [1, 0, 2, 1]):
        yield message, [3, 2, 4]
    for message in ([0], [1], [2], [1, 2], []):
        yield message, [2, 1, 1]
    yield [0, 1, 2, 2, 3], [1, 1, 2, 1]
    yield [0, 0], [7]
    yield [3, 1, 3], [0, 2, 0, 1, 0]
    for size in (4, 9, 30):
        yield rng.integers(0, 5, size).tolist(), rng.integers(1, 30, 5).tolist()


def interval_slips(message: list[int], counts: list[int]) -> dict[str, object]:
    low, high = interval(message, counts)
    edges = [Fraction(sum(counts[:s]), sum(counts)) for s in range(len(counts) + 1)]

    def narrowed(step: Callable[..., tuple[Fraction, Fraction]]) -> tuple[Fraction, Fraction]:
        """`step` makes the new low end and width, from the old ones and a slice from a to b."""
        l, w = Fraction(0), Fraction(1)
        for s in message:
            l, w = step(l, w, edges[s], edges[s + 1])
        return l, l + w

    return {
        "Return the high end, not the width.": (low, high - low),
        "The low end comes first.": (high, low),
        "The first symbol picks the largest slice: go from first to last.": interval(
            message[::-1], counts
        ),
        "Only the first symbol counts: the loop ends too soon.": interval(message[:1], counts),
        "Only the last symbol counts: each narrows the interval before.": interval(
            message[-1:], counts
        ),
        "The low end rises by the old width, before that shrinks.": narrowed(
            lambda l, w, a, b: (l + w * (b - a) * a, w * (b - a))
        ),
        "A slice starts after the symbols before it, without its own count.": narrowed(
            lambda l, w, a, b: (l + w * b, w * (b - a))
        ),
        "The rise of the low end must be scaled by the width.": narrowed(
            lambda l, w, a, b: (l + a, w * (b - a))
        ),
        "The rise is added to the low end, and does not replace it.": narrowed(
            lambda l, w, a, b: (w * a, w * (b - a))
        ),
        "The new width is the old one times the probability.": narrowed(
            lambda l, w, a, b: (l + w * a, b - a)
        ),
        "The high end is measured from the old low end, not the new.": narrowed(
            lambda l, w, a, b: (l + w * a, w * b)
        ),
    }


def test_exact_interval(exact_interval: Answer, rng: Rng) -> None:
    for message, counts in messages(rng):
        got = as_tuple(exact_interval(message, counts), "low", "high")
        low, high = due = interval(message, counts)
        if not all(isinstance(end, Fraction | int) for end in got):
            fail("The ends must be exact Fractions: a / b is a float, and Fraction(a, b) is not.")
        if got != due:
            fitting = {
                cause: got == each for cause, each in interval_slips(message, counts).items()
            }
            fitting["A float has crept in: write Fraction(a, b), not Fraction(a / b)."] = (
                abs(got[0] - low) + abs(got[1] - high) < Fraction(1, 10**14) < (high - low) / 10**3
            )
            stage = (
                "The width is right, but not the low end." if got[1] - got[0] == high - low else ""
            )
            fail_with(fitting, stage, expected=show(due))


def decoding_slips(x: Fraction, counts: list[int], message: list[int]) -> Causes:
    edges = [Fraction(sum(counts[:s]), sum(counts)) for s in range(len(counts) + 1)]

    def decoded(stretch: Callable[..., Fraction]) -> list[int]:
        """`stretch` makes the next x, from this one and its slice from a to b."""
        y, found = x, []
        for _ in message:
            found.append(max(s for s, n in enumerate(counts) if n and edges[s] <= max(y, edges[0])))
            y = stretch(y, edges[found[-1]], edges[found[-1] + 1])
        return found

    return {
        "x never changes: after each symbol, stretch its slice to 0 to 1.": decoded(
            lambda y, a, b: y
        ),
        "After you subtract the slice's start, divide by its probability.": decoded(
            lambda y, a, b: y - a
        ),
        "Subtract the slice's start before you divide.": decoded(lambda y, a, b: y / (b - a)),
        "Divide by the probability, and do not multiply.": decoded(
            lambda y, a, b: (y - a) * (b - a)
        ),
        "Divide by the probability, not by the count.": decoded(
            lambda y, a, b: (y - a) / (b - a) / sum(counts)
        ),
        "The symbols are in reverse order.": message[::-1],
        "Every symbol is 1 too large.": [s + 1 for s in message],
    }


def test_exact_decode(exact_decode: Answer, rng: Rng) -> None:
    inside = "A point well inside this interval is decoded rightly"
    edge = f"{inside}, but x is on an edge here: a slice holds its low end, and not its high end."
    near = f"{inside}, but this x is nearer to an edge than a float can tell: keep it a Fraction."
    places = [(Fraction(3, 7), ""), (1 - Fraction(1, 10**30), near), (Fraction(0), edge)]
    for (place, words), (message, counts) in product(places, list(messages(rng))[:-1]):
        low, high = interval(message, counts)
        x = low + place * (high - low)
        with if_it_raises(words):
            got = exact_decode(x, counts, len(message))
        causes = {words: lambda got: True} if words else partial(decoding_slips, x, counts, message)
        expect(got, message, causes=causes, kind="integer", whole=message)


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
        fail("The state must hold three integers, for a float has only 53 bits. `/` gives a float.")
    return [int(value) for value in values]


def number(digits: Array) -> int:
    return sum(int(digit) << 8 * place for place, digit in enumerate(digits[::-1]))


def enlarged(narrowed: int) -> int:
    """How many bytes a step must move."""
    return next(k for k in range(8) if narrowed * 256**k >= BOTTOM)


def require_width(width: int, moved: int, step: tuple[int, int, int, int], **details: str) -> None:
    """Fail unless the new width, and the number of bytes moved, are those due for this step."""
    old, start, stop, total = step
    narrowed = old // total * (stop - start)
    k = enlarged(narrowed)
    if width != narrowed * 256**k:
        fitting = {
            "The width is as it was: keep the one that `narrow` returns.": width == old
            and not moved,
            "The width is below BOTTOM, and has not been enlarged.": width == narrowed,
            ONLY_ONCE: width == 256 * narrowed < BOTTOM,
            TOO_OFTEN: width == TOP == narrowed * 256 ** (k + 1),
        }
        rule = "The width is not the one from `narrow`, enlarged just until it reaches BOTTOM."
        fail_with(fitting, rule, **details)
    if moved != k:
        fail(f"The width is right, but n must go up by {k} here, and not by {moved}.", **details)


def test_encode_step(encode_step: Answer, rng: Rng) -> None:
    # From the start; then in mid-code, with a carry that must run through two digits.
    for written, step in product([[], [41, 255, 255]], list(steps(rng))):
        width, start, stop, total = step
        low = int(rng.integers(TOP - width, TOP)) if written else 0
        n, digits = len(written), np.array(written + [0] * 8, np.uint16)
        got = encode_step((low, width, n, digits), start, stop, total)
        *state, new_digits = as_tuple(got, "low", "width", "n", "digits")
        new_low, new_width, new_n = integers(*state)
        new_digits = as_array(new_digits, digits.shape, kind="integer")
        # The digits and the window spell one number, wherever its carry stands.
        rise, narrowed = width // total * start, width // total * (stop - start)
        k, before = enlarged(narrowed), number(digits[:n]) * TOP + low
        scale, due = 256**k, (before + rise) * 256**k
        spelling = np.array([*(due // TOP).to_bytes(n + k), *[0] * (8 - k)], np.uint16)
        one = {
            "for example" if written else "expected": show(
                (due % TOP, narrowed * scale, n + k, spelling)
            )
        }
        require_width(new_width, new_n - n, step, **one)
        spelt = number(new_digits[:new_n]) * TOP + new_low
        if spelt != due or not 0 <= new_low < 2 * TOP:
            has_digits = number(new_digits[:new_n]) == due // TOP
            fitting = {
                "The low end has not moved: add the rise that `narrow` returns.": spelt
                == before * scale,
                "The rise is added to `low`, and does not replace it.": spelt == due - low * scale,
                "A carry is lost: keep it in the digit, or add it to the earlier digits.": due
                - spelt
                == TOP * scale,
                "The digit that is written must leave `low`: keep only the remainder.": k
                and new_low == (low + rise) * scale,
                "What is left of `low` must be enlarged 256 times too.": k
                and new_low == (low + rise) % BOTTOM != due % TOP,
                "The digit goes to digits[n] before n goes up.": k
                and not written
                and same(new_digits, np.roll(spelling, 1)),
            }
            part = (
                "`low` is"
                if has_digits
                else "the digits are"
                if new_low == due % TOP
                else "`low` and the digits are"
            )
            fail_with(fitting, f"The width and n are right, but {part} not.", **one)


def test_decode_step(decode_step: Answer, rng: Rng) -> None:
    at_end = "This step works within the code, but not at its end: read it with `byte_at`."
    for step in steps(rng):
        width, start, stop, total = step
        rise, narrowed = width // total * start, width // total * (stop - start)
        offset, k = rise + int(rng.integers(narrowed)), enlarged(narrowed)
        for n, size in [(7, 12), (9, 9)]:
            code = bytes(rng.permutation(255)[:size].astype(np.uint8) + 1)
            with if_it_raises(at_end if n == size else "", IndexError):
                got = decode_step((offset, width, n, code), start, stop, total)
            *state, same_code = as_tuple(got, "offset", "width", "n", "code")
            new_offset, new_width, new_n = integers(*state)
            early, fresh, late = (
                int.from_bytes((code + bytes(9))[at : at + k]) for at in (n - 1, n, n + 1)
            )
            rest = (offset - rise) * 256**k
            expected = show((rest + fresh, narrowed * 256**k, n + k, code))
            require_width(new_width, new_n - n, step, expected=expected)
            if as_bytes(same_code) != code:
                fail("Return the code as it is: n says how much of it has been read.")
            offsets = {
                "The low end rises, so the offset falls: subtract the rise.": (offset + rise)
                * 256**k
                + fresh,
                "The offset has not moved: subtract the rise.": offset * 256**k + fresh,
                "The offset's new last digit must be byte n, read before n goes up.": rest + late,
                "The offset's new last digit is byte n, not byte n - 1.": rest + early,
                "The next byte is never brought in.": rest,
                "Enlarge the offset 256 times, like the width.": offset - rise + fresh,
                "Enlarge the offset first, and then add the byte.": rest + 256 * fresh,
            }
            if new_offset != rest + fresh:
                fitting = {cause: new_offset == each for cause, each in offsets.items()}
                fail_with(
                    fitting, "The width and n are right, but the offset is not.", expected=expected
                )


def sources(rng: Rng) -> Iterator[tuple[Array, Array]]:
    """Pairs of symbols and counts."""
    for message in ([2, 0, 1, 1, 0, 2, 2, 1, 0, 1, 2], [1], [0, 2, 1], [2, 2, 1, 0, 2], []):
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


def code_for(slices: Iterable[Iterable[Any]]) -> bytes:
    """What the lesson's steps write for each (start, stop, total), found with one long integer."""
    low, width, size = 0, TOP, 1
    for start, stop, total in (map(int, each) for each in slices):
        low, width = low + width // total * start, width // total * (stop - start)
        k = enlarged(width)
        low, width, size = low * 256**k, width * 256**k, size + k
    return ((low + BOTTOM - 1) // BOTTOM).to_bytes(size)


def whose(code: bytes, lessons: bytes) -> str:
    if code == lessons:
        return "The code is just what the lesson's steps give, but the decoder does not read it."
    return (
        "The message does not come back. The code is not the one that the lesson's steps give: "
        "if you follow those, the encoder is at fault."
    )


def explain_range(
    range_encode: Answer, range_decode: Answer, symbols: Array, counts: Array
) -> None:
    """Fail, for a message that has not come back."""

    def comes_back(message: Array, counts: Array) -> bool:
        with suppress(AssertionError), if_it_raises("It does not."):
            got = as_array(
                range_decode(range_encode(message, counts), counts, len(message)), (None,)
            )
            return same(got[: len(symbols)], symbols)
        return False

    def stops_growing() -> bool:
        with suppress(AssertionError), if_it_raises("It does not."):
            return 6 <= len(as_bytes(range_encode(np.tile(symbols, 4), counts))) <= 9
        return False

    code, table = as_bytes(range_encode(symbols, counts)), np.cumsum([0, *counts])
    slices = [(table[s], table[s + 1], table[-1]) for s in symbols.tolist()]
    lessons, bits = code_for(slices), np.log2(counts.sum() / counts[symbols]).sum()
    slips = {
        "The code is that of no symbols: keep the state that each step returns.": code == b"\0"
        and len(lessons) > 1,
        "The code lacks its last digit: the encoder must be flushed, as `finish` does.": (
            len(code) == len(lessons) - 1 > 0
            and 0 <= int.from_bytes(lessons[:-1]) - int.from_bytes(code) <= 1
        ),
        "The code holds only the last symbol.": len(lessons) > 1 and code == code_for(slices[-1:]),
    }
    words = next((cause for cause, fits in slips.items() if fits and code != lessons), "")
    culprit = "range_decode" if code == lessons else "range_encode" if words else ""
    if code != lessons:
        if comes_back(symbols.astype(object), counts.astype(object)):
            words = "This works with Python's integers, but NumPy's overflow: convert with int()."
        elif not words and bits > 45 and stops_growing():
            words = (
                "Short messages work, but the code stops growing at about 8 bytes: the interval "
                "runs out of precision, as a float does after 53 bits."
            )
        elif (
            not words
            and len(symbols)
            and comes_back(np.resize(symbols, len(symbols) + 300), counts)
        ):
            words = UNFLUSHED
        range_encode(symbols, counts)  # so that the failure shows this call
    causes = {
        "Symbols may pass 255, so a uint8 cannot hold them.": symbols % 256,
        "The first symbol is repeated: keep the state that each step returns.": np.repeat(
            symbols[:1], len(symbols)
        ),
        "The last symbol is missing.": symbols[:-1],
    }
    words = words or whose(code, lessons)
    with blaming(culprit):
        with if_it_raises(words):
            got = range_decode(code, counts, len(symbols))
        expect(got, symbols, causes=causes if code == lessons else {}, otherwise=words)
        fail(words)


def test_range_coder(range_encode: Answer, range_decode: Answer, rng: Rng) -> None:
    for (symbols, counts), wraps in wide_first(sources(rng)):
        with blaming("range_encode"), if_it_raises(wraps, ValueError, OverflowError):
            code = as_bytes(range_encode(symbols, counts))
        got = None
        with suppress(AssertionError), if_it_raises("It is explained below."):
            got = as_array(range_decode(code, counts, len(symbols)))
        if got is None or not same(got, symbols):
            if wraps:
                fail(wraps, expected=show(symbols))
            explain_range(range_encode, range_decode, symbols, counts)
        with blaming("range_decode"):
            as_array(got, kind="integer")
        ideal = np.log2(counts.sum() / counts[symbols]).sum() / 8
        if len(code) > 1.01 * ideal + 8:
            is_bits = set(code) in ({0, 1}, set(b"01"))
            fail_with(
                {"The code spends a byte on each bit: pack eight bits into a byte.": is_bits},
                "The message comes back, but its code is too long.",
                expected=f"about {ideal:.1f} bytes, not {len(code)}",
            )


def learning_slips(table: Array, s: int, gain: int, limit: int) -> Causes:
    places = np.arange(len(table))
    grown = table + gain * (places > s)
    is_over = grown[-1] > limit

    def settled(rise: Array) -> Array:
        return np.asarray((table + rise) // (2 if (table + rise)[-1] > limit else 1))

    return {
        "The counts are cumulative: every entry after s rises.": settled(gain * (places == s + 1)),
        "Entry s rises alone, but the counts are cumulative: all after s rise.": settled(
            gain * (places == s)
        ),
        "The slice of s keeps its start: begin at s + 1.": settled(gain * (places >= s)),
        "The last entry, the total, must rise too.": settled(
            gain * (places > s) * (places < places[-1])
        ),
        "The entries rise by `gain`, not by 1.": settled(1 * (places > s)),
        "The total is above the limit once the gain is added: halve the table.": lambda got: (
            is_over and same(got, grown)
        ),
        "Halve only when the total is above the limit, not at it.": lambda got: (
            grown[-1] == limit and same(got, grown // 2)
        ),
        "The total is the last entry, not the sum of all.": lambda got: (
            grown[-1] < limit < grown.sum() and same(got, grown // 2)
        ),
        "Halve with //, so that the entries stay integers.": lambda got: (
            is_over and same(got, grown / 2)
        ),
        "Round the halves down, not up.": lambda got: is_over and same(got, (grown + 1) // 2),
        "Halve every entry, not only those after s.": lambda got: (
            is_over and same(got, np.where(places > s, grown // 2, grown))
        ),
        "Halve only once, even if the total stays above the limit.": lambda got: (
            is_over
            and any(
                same(got, grown >> k)
                for k in range(2, 9)
                if grown[-1] >> k <= limit < grown[-1] >> k - 1
            )
        ),
    }


def test_learn(learn: Answer, rng: Rng) -> None:
    cases = [
        ([2, 1, 1], 1, 4, 20),
        ([2, 1, 1], 2, 1, 20),
        ([2, 1, 1], 0, 4, 9),
        ([2, 1, 1], 0, 4, 8),
    ]
    cases += [([3, 1, 1], 1, 4, 8), ([0, 0], 0, 64, 9)]
    for s in (0, int(rng.integers(256)), 255):
        cases += [(rng.integers(0, 9, 256).tolist(), s, 64, limit) for limit in (500, 5000)]
    for counts, s, gain, limit in cases:
        table = np.cumsum([0, *counts], dtype=np.int32)
        grown = np.cumsum([0, *(c + gain * (t == s) for t, c in enumerate(counts))])
        due = grown // (2 if grown[-1] > limit else 1)
        causes = partial(learning_slips, table, s, gain, limit)
        expect(learn(table, s, gain, limit), due, causes=causes, kind="integer")
        if not same(left := arguments_after()[0], due):
            place = "The result is right, but `learn` must work in place"
            fitting = {
                f"{place}: the caller's table is as it was.": same(left, table),
                f"{place}: the caller's is not halved, as `//` makes a new table.": same(
                    left, grown
                ),
            }
            fail_with(fitting, f"{place}.", table=f"{show(left)} after the call, not {show(due)}")


def files(rng: Rng) -> Iterator[tuple[bytes, float, str]]:
    """Data, the most that its code may take, and what it shows if the code takes more."""
    values = bytes(rng.permutation(256).astype(np.uint8))
    a, b = values[:1], values[1:2]
    short = [b"abracadabra" * 4, b"a" * 20, b"\xff" * 20, b"", *(b"\xff" * n for n in range(1, 7))]
    for data in [*short, values + b"\xff\0" * 150, rng.bytes(500)]:
        grows = "The data grows too much: store it as it is when its code is no shorter."
        yield data, 1.05 * len(data) + 16, grows
    yield a * 1000, 20, "A run of equal bytes costs too much: the model learns it too slowly."
    yield values[:8] * 150, 300, "A cycle costs too much: the model gains too little from context."
    yield (
        a * 3000 + (a + b) * 500,
        230,
        "After a long run, new data costs too much: the model adapts too slowly.",
    )


class Model(NamedTuple):
    """The lesson's model, with a switch for each way in which answers stray from it."""

    gains: tuple[int, int] = (64, 64)  # of `after` and of `recent`
    limits: tuple[float, float] = (1024 * 64, 128 * 64)
    has_context: bool = True
    learns_under_new: bool = False
    learns_first: bool = False

    def tables(self, data: Sequence[int]) -> Iterator[Array]:
        """Yield the table for each byte."""
        sums, context = np.zeros((257, 257), int), 0  # the last row is `recent`
        for s in data:
            if not self.learns_first:
                yield sums[context] + sums[-1] + np.arange(257)
            rows = (s if self.learns_under_new else context, -1)
            for row, gain, limit in zip(rows, self.gains, self.limits, strict=True):
                sums[row, s + 1 :] += gain
                sums[row] //= 2 if sums[row, -1] > limit else 1
            if self.learns_first:
                yield sums[context] + sums[-1] + np.arange(257)
            context = s if self.has_context else 0

    def code(self, data: bytes) -> bytes:
        return code_for(
            (t[s], t[s + 1], t[-1]) for s, t in zip(data, self.tables(data), strict=True)
        )

    def begins(self, code: bytes, got: bytes) -> bool:
        """Whether a decoder with this model would take the code to start with these bytes."""
        low, width, size = 0, TOP, 7
        for s, table in zip(got, self.tables(got), strict=True):
            unit = width // int(table[-1])
            low, width = low + unit * int(table[s]), unit * int(table[s + 1] - table[s])
            k = enlarged(width)
            low, width, size = low * 256**k, width * 256**k, size + k
        return low <= int.from_bytes(code.ljust(size, b"\0")[:size]) < low + width


STRAYS = {
    "ignores context: `previous` never moves on from 0": Model(has_context=False),
    "learns under the new byte: `previous` moves on too soon": Model(learns_under_new=True),
    "learns each byte before coding it, which no decoder can": Model(learns_first=True),
    "never learns in `after`": Model(gains=(0, 64)),
    "never learns in `recent`": Model(gains=(64, 0)),
    "never learns": Model(gains=(0, 0)),
    "learns with a gain of 1, not GAIN": Model(gains=(1, 1)),
    "has LONG_MEMORY and SHORT_MEMORY swapped": Model(limits=(128 * 64, 1024 * 64)),
    "gives `recent` LONG_MEMORY": Model(limits=(1024 * 64, 1024 * 64)),
    "gives `after` SHORT_MEMORY": Model(limits=(128 * 64, 128 * 64)),
    "does not forget in `after`": Model(limits=(np.inf, 128 * 64)),
    "does not forget": Model(limits=(np.inf, np.inf)),
}


def encoder_slip(data: bytes, code: bytes) -> str:
    """Name the model, other than the lesson's, that gives this very code."""
    if code == Model().code(data):
        return ""
    slips = (
        f"The encoder's model {how}." for how, model in STRAYS.items() if model.code(data) == code
    )
    return next(slips, "")


def explain_file(decompress: Answer, data: bytes, code: bytes) -> None:
    """Fail, for data that has not come back."""
    lessons = min(data, Model().code(data), key=len)
    words = encoder_slip(data, code)
    culprit = "decompress" if code == lessons else "compress" if words else ""
    if code == data:
        words = "The data was stored as it is, but the decoder does not return it as it is."
    elif len(code) == len(data):
        words = (
            "This code is as long as its data: store the data unless the code is strictly shorter."
        )
    elif code == Model().code(data) != lessons:
        culprit = ""
    words = words or whose(code, Model().code(data))
    with blaming(culprit):
        with if_it_raises(words):
            got = as_bytes(decompress(code, len(data)))
        fitting = {
            "Return `size` bytes: an array of wider integers has several for each element.": any(
                got == np.array(list(data), kind).tobytes() for kind in ("u2", "u4", "u8", "f8")
            )
        }
        if (
            culprit == "decompress"
            and len(got) == len(data) > len(code)
            and not Model().begins(code, got)
        ):
            fitting |= {
                f"The decoder's model {how}.": m.begins(code, got) for how, m in STRAYS.items()
            }
        fail_with(fitting, words, expected=show(data))


def test_file_codec(compress: Answer, decompress: Answer, rng: Rng) -> None:
    special = {
        b"\xff" * 20: "A run of another byte works, but not of 255: as a uint8, 255 + 1 is 0.",
        b"": "Other data works, but there may be none.",
    }
    for data, most, words in files(rng):
        with blaming("compress"):
            with if_it_raises(special.get(data, ""), ValueError, OverflowError, IndexError):
                code = as_bytes(compress(data))
            if len(code) > most:
                size = f"at most {int(most)} bytes, not {len(code)}"
                fail(encoder_slip(data, code) or words, expected=size)
        got = None
        with suppress(AssertionError), if_it_raises("It is explained below."):
            got = as_bytes(decompress(code, len(data)))
        if got != data:
            explain_file(decompress, data, code)
