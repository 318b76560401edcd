"""Judged by the definitions: any prefix code passes that costs what an exhaustive search finds."""

from collections.abc import Iterator
from fractions import Fraction
from numbers import Real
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
    same,
    show,
)

LIMIT = 15

UNUSED = "A length of 0 means that the symbol has no codeword: skip it."
NOTHING = "No symbol occurs here: deal with empty input before you take anything from a list."
LONE = "A lone symbol still needs a codeword: give it the length 1."
DEEP = "Huffman's code for this data passes 15 bits: use `limited_lengths` then."
WRAPS = "Long codewords go wrong. A uint8 wraps round at 256: did you convert each bit with int()?"


def fibonacci(n: int) -> Array:
    """The counts that make a Huffman tree as deep as it can be: n - 1 bits."""
    counts = [1, 1]
    while len(counts) < n:
        counts.append(counts[-1] + counts[-2])
    return np.array(counts)


def space(lengths: Array) -> Fraction:
    """The share of all endless strings of bits that begin with a codeword."""
    return sum(
        (Fraction(int(n), 2**l) for l, n in enumerate(np.bincount(lengths)) if l), Fraction()
    )


def least_cost(counts: Array, limit: int = 256) -> float:
    """Search every shape of tree, one level at a time, with the commonest symbols highest.

    cost[i, j] is what is still to pay when i symbols have leaves and j - i nodes are free.
    """
    rising = np.sort(counts[counts > 0]).astype(float)
    n = len(rising)
    unplaced = np.append(np.cumsum(rising)[::-1], 0)
    i, j = np.indices((n + 1, n + 1))
    doubled = (2 * j - i).clip(0, n)
    cost = np.where(j == n, 0, np.inf)
    for _ in range(limit - 1):
        deeper = np.where(i <= j, unplaced[i] + cost[i, doubled], np.inf)
        cost, before = np.minimum.accumulate(deeper[::-1])[::-1], cost
        if np.array_equal(cost, before):
            break
    return float(unplaced[0] + cost[0, min(2, n)])


def some_lengths(rng: Rng, n: int, spare: int = 0) -> Array:
    """The depths of a random tree's leaves, with `spare` of them unused."""
    leaves = [1, 1]
    while len(leaves) < n:
        leaves += 2 * [leaves.pop(rng.choice(np.flatnonzero(np.array(leaves) < LIMIT))) + 1]
    lengths = rng.permutation(leaves)
    lengths[rng.permutation(n)[:spare]] = 0
    return lengths


def code_tables(rng: Rng) -> Iterator[Array]:
    small = [[1, 1], [1, 2, 2], [2, 2, 1], [1, 0, 1], [3, 1, 3, 3, 3], [1], [0, 0], [4, 2, 4]]
    yield from map(np.array, small)
    yield from (some_lengths(rng, n, spare) for n, spare in [(7, 0), (40, 9), (300, 0)])
    yield np.full(256, 8)
    yield rng.permutation([*range(1, 56), 55])


def canonical(lengths: Array) -> Array:
    """A codeword is the space taken by all those before it, in units of its own width."""
    rank = lengths * len(lengths) + np.arange(len(lengths))
    before = (rank < rank[:, None]) & (lengths > 0)
    return np.array((before << (lengths[:, None] - lengths).clip(0)).sum(axis=1))


def spelt(symbols: Any, codes: Array, lengths: Array) -> list[str]:
    words = [np.binary_repr(c, l or None) for c, l in zip(codes, lengths, strict=True)]
    return [words[s] for s in symbols]


def packed(bits: str, order: Any = "big") -> Array:
    return np.packbits(np.array(list(bits), dtype=str) == "1", bitorder=order)


def must_refuse(cause: str, answer: Answer, *args: Any) -> None:
    """Fail unless the call raises ValueError."""
    try:
        with if_it_raises(f"{cause} Raise ValueError."):
            answer(*args)
    except AssertionError as failure:
        if getattr(failure, "details", {}).get("raised", "").startswith("ValueError"):
            return
        raise
    fail(f"{cause} Raise ValueError, and return nothing.")


def test_kraft_sum(kraft_sum: Answer, rng: Rng) -> None:
    overflow = "NumPy's integers overflow, and take no negative powers: convert with int()."
    for lengths in [*code_tables(rng), np.array([1, 1, 2]), np.array([1, 70]), np.arange(1, 99)]:
        with if_it_raises(overflow * bool(lengths.any()), ZeroDivisionError, ValueError):
            got, due = kraft_sum(lengths), space(lengths)
        as_array(got, ())
        if isinstance(got, Real) and got == due:
            continue
        cause = "Each codeword of l bits adds 1 / 2**l."
        if not lengths.all() and got == due + int(np.sum(lengths == 0)):
            cause = UNUSED
        elif abs(got - due) < 1e-9:
            cause = "A float keeps only 53 bits: add Fractions, made from Python's integers."
        elif lengths.max() > 62:
            cause = overflow
        fail(cause, expected=repr(due))


def judge_lengths(lengths: Array, counts: Array, limit: int = 256) -> None:
    """Fail unless these are the lengths of a best prefix code within the limit."""
    used = counts > 0
    if lengths.dtype == bool:
        fail("The lengths must be integers, not booleans: use .astype(int).")
    if lengths[~used].any():
        fail("A symbol whose count is 0 must get the length 0: leave it out from the start.")
    if used.sum() == 1 and lengths.sum() != 1:
        fail(LONE)
    if np.any(lengths[used] < 1):
        small = " Counts may be floats below 1: do not round them." * (counts.dtype.kind == "f")
        fail(f"Every symbol that occurs needs a length of at least 1.{small}")
    if lengths.max() > limit:
        fail(f"A codeword is over the limit: it has {lengths.max()} bits, and {limit} are allowed.")
    if space(lengths) > 1:
        cause = "No prefix code has these lengths."
        if lengths.max() == limit:
            cause += " Cutting a codeword short takes space from the others."
        elif limit < 256:
            cause += " None reaches the limit: do you make `limit` rows, and buy 2n - 2 items?"
        fail(cause, **{"Kraft sum": str(space(lengths))})
    cost, best = float(np.sum(counts * lengths)), least_cost(counts, limit)
    if cost > best * (1 + 1e-13):
        cause = "A better code exists: is each step taking the smallest counts that are left?"
        if np.any((counts > counts[:, None]) & (lengths > lengths[:, None]) & used[:, None]):
            cause = "A commoner symbol has a longer codeword than a rarer one: check the order."
        elif space(lengths) < 1:
            cause = "The Kraft sum is under 1, so some codeword is longer than it need be."
        elif lengths.max() < limit < 256 and cost <= least_cost(counts, lengths.max()):
            cause = (
                f"This code is best for a limit of {lengths.max()} bits, but {limit} are allowed."
            )
        fail(cause, cost=f"sum(counts * lengths) is {cost:.13g}, and can be {best:.13g}")


def count_tables(rng: Rng) -> Iterator[Array]:
    small = [[3, 5], [1, 2, 4], [7, 2, 1], [4, 5, 6, 7], [1, 1, 2], [2, 2, 2, 2, 2], [3, 0, 1]]
    small += [[0, 6, 0], [1], [0, 0], [15, 7, 6, 6, 5], [40, 30, 10, 10, 6, 4]]
    yield from map(np.array, small)
    yield np.array([0.3, 0.1, 0.2, 0.05, 0.1, 0.25])
    yield np.array([0, 0.5])
    for n in (6, 9, 14, 30):
        yield rng.integers(0, 6, n)
        yield np.exp(rng.uniform(0, 9, n)).astype(int)
    yield rng.permutation(fibonacci(45))
    yield rng.integers(1, 1000, 256)


def test_huffman_lengths(huffman_lengths: Answer, rng: Rng) -> None:
    ties = "Do two counts tie? Python then compares what follows them: make that comparable."
    for counts in count_tables(rng):
        with (
            if_it_raises("" if counts.any() else NOTHING, IndexError, ValueError),
            if_it_raises(ties if len(counts) > 2 else "", TypeError),
        ):
            got = huffman_lengths(counts)
        judge_lengths(as_array(got, counts.shape, kind="integer"), counts)


def test_limited_lengths(limited_lengths: Answer, rng: Rng) -> None:
    cases = [(np.array([1, 2, 4, 8]), 2), (np.array([9, 5, 3, 2, 1]), 3)]
    for counts in count_tables(rng):
        fewest = max(1, (int(np.count_nonzero(counts)) - 1).bit_length())
        cases += [(counts, fewest + more) for more in (0, 1, 3)]
    cases += [(rng.permutation(fibonacci(45)), limit) for limit in (15, 16, 50)]
    for counts, limit in cases:
        with if_it_raises("" if counts.any() else NOTHING, IndexError, ValueError):
            got = limited_lengths(counts, limit)
        judge_lengths(as_array(got, counts.shape, kind="integer"), counts, limit)


def test_canonical_codes(canonical_codes: Answer, rng: Rng) -> None:
    for lengths in code_tables(rng):
        due = canonical(lengths)
        got = as_array(canonical_codes(lengths), lengths.shape, kind="integer")
        if got.tolist() == due.tolist():  # as floats, codewords of 55 bits would be rounded
            continue
        cause = "Add 1 for the next codeword, and then append a 0 for each bit that it is longer."
        if not lengths.all():
            cause = UNUSED if got[lengths == 0].any() or len(lengths) < 9 else cause
        elif np.array_equal(got, due[np.argsort(lengths, kind="stable")]):
            cause = "The codewords are in sorted order: put each at the index of its symbol."
        elif np.array_equal(np.sort(got), np.sort(due)):
            cause = "Equal lengths go by rising symbol: np.argsort needs kind='stable' for that."
        elif np.any(np.diff(np.unique(lengths)) > 1):
            cause = "The length can jump by several bits: shift by the whole difference."
        elif lengths.max() > 32:
            cause = "These codewords need 55 bits: keep them in Python's integers, or in int64."
        at = np.argmax(got.astype(object) != due.astype(object))
        slip = {"first slip": f"{got[at]} at [{at}], where {due[at]} is due"}
        fail(cause, expected=show(due), **slip)
    for table in ([1, 1, 1], [2, 1, 55, 2]):
        must_refuse("No prefix code has these lengths.", canonical_codes, np.array(table))


def messages(rng: Rng) -> Iterator[tuple[Array, Array]]:
    """Pairs of a message and the lengths of its code: first those that end with a byte."""
    yield np.array([1, 0, 0, 0, 0, 0, 1, 0]), np.array([1, 1])
    yield np.array([2, 0, 1, 3]), np.array([2, 2, 2, 2])
    yield np.array([2, 3, 0, 0]), np.array([1, 2, 3, 3])
    yield np.array([1]), np.array([1, 1])
    yield np.array([1, 0, 3, 2, 1]), np.array([1, 2, 3, 3])
    for lengths in code_tables(rng):
        used = np.flatnonzero(lengths)
        kind = np.uint8 if len(lengths) <= 256 else int
        yield used[:0].astype(kind), lengths
        if used.size:
            yield rng.permutation([*used, *rng.choice(used, 9)]).astype(kind), lengths
    for lead in range(8):  # a longest codeword, starting at each bit of a byte
        yield np.array([0] * lead + [55, 54, 0, 55]), np.array([*range(1, 56), 55])


def test_encode_symbols(encode_symbols: Answer, rng: Rng) -> None:
    for n, (symbols, lengths) in enumerate(messages(rng)):
        codes = canonical(lengths)
        if n > 4 and n % 3 == 0:  # with every bit flipped it is still a prefix code
            codes = 2**lengths - 1 - codes
        words = spelt(symbols, codes, lengths)
        bits = "".join(words)
        whole, due = len(bits) // 8 * 8, packed(bits)
        causes = {
            "The last bits are missing: flush them, filled up with zeros.": due[: whole // 8],
            "Add no byte when the bits end with a whole one.": [*due, 0],
            "The last bits go at the top of their byte, with the zeros after them.": packed(
                bits[:whole] + bits[whole:].zfill(-(-len(bits) // 8) * 8 - whole)
            ),
            "Those are single bits: pack 8 of them into each byte.": list(map(int, bits)),
            "Fill each byte from its most significant bit.": packed(bits, "little"),
            "Write each codeword with its most significant bit first.": packed(
                "".join(word[::-1] for word in words)
            ),
            "A codeword keeps its leading zeros: it has lengths[s] bits.": packed(
                "".join(word.lstrip("0") or "0" for word in words)
            ),
        }
        with if_it_raises("" if symbols.size else NOTHING, IndexError, ValueError):
            got = encode_symbols(symbols, codes, lengths)
        if isinstance(got, bytes | bytearray):
            got = np.frombuffer(got, np.uint8)
        long = "Codewords reach 55 bits: do the bits that wait still fit in their integer?"
        otherwise = long if lengths.max() > 32 else "These are not the bits of the codewords."
        expect(got, due, causes=causes, otherwise=otherwise)
        if isinstance(got, np.ndarray):
            as_array(got, kind="uint8")


def test_decode_symbols(decode_symbols: Answer, rng: Rng) -> None:
    for symbols, lengths in messages(rng):
        code = packed("".join(spelt(symbols, canonical(lengths), lengths)))
        causes = {
            "Stop after `count` symbols: the zeros that fill the last byte are not symbols.": (
                lambda got, due=symbols: same(got[: len(due)], due)
            ),
            "The last symbol is missing.": symbols[:-1],
            "Symbols may pass 255, so a uint8 cannot hold them.": symbols.astype(np.uint8),
            "Those are places in the sorted order: turn them back into symbols.": np.argsort(
                np.argsort(np.where(lengths, lengths, 99), kind="stable")
            )[symbols],
        }
        otherwise = "Read each byte from its top bit, and match a codeword's length and its value."
        wide = canonical(lengths).max() > 255
        with if_it_raises(WRAPS if wide else "", OverflowError, ValueError):
            got = decode_symbols(code, len(symbols), lengths)
        otherwise = WRAPS if wide else otherwise
        expect(got, symbols, causes=causes, otherwise=otherwise, kind="integer")
    ignored = "Whatever follows the first `count` symbols must be ignored."
    with if_it_raises(ignored):
        got = decode_symbols(np.array([0b01011111, 255], np.uint8), 2, np.array([1, 2]))
    expect(got, [0, 1], otherwise=ignored)
    short, unknown = "The bits run out before the last symbol.", "These bits match no codeword."
    for cause, values, count, table in [
        (short, [0b10101010], 5, [1, 2, 2]),
        (short, [0b00000001], 8, [1, 2, 2]),
        (short, [255] * 6, 1, [*range(1, 56), 55]),
        (unknown, [0b01100000], 2, [1, 2]),
        (unknown, [128] + [0] * 9, 1, [1]),
        (unknown, [0, 1 << 4], 1, [12]),
        (unknown, [0], 1, [0, 0]),
    ]:
        must_refuse(cause, decode_symbols, np.array(values, np.uint8), count, np.array(table))


def table_parts(lengths: Array) -> tuple[str, str, str]:
    marks = ["".join("01"[bool(l)] for l in lengths[at : at + 16]) for at in range(0, 256, 16)]
    return (
        "".join(map(max, marks)),
        "".join(row for row in marks if "1" in row),
        "".join(f"{l:04b}" for l in lengths if l),
    )


def byte_codes(rng: Rng) -> Iterator[Array]:
    tables: list[tuple[Any, Any]] = [
        ([0, 1], [1, 1]),
        ([65, 66, 67], [1, 2, 2]),
        ([255], [1]),
        ([], []),
        (rng.permutation(256)[:16], [*range(1, 16), 15]),
        (rng.permutation(256)[:41], some_lengths(rng, 41)),
        (range(256), some_lengths(rng, 256)),
    ]
    for symbols, table in tables:
        lengths = np.zeros(256, dtype=int)
        lengths[list(symbols)] = table
        yield lengths


def test_write_table(write_table: Answer, rng: Rng) -> None:
    for lengths in byte_codes(rng):
        rows, marks, sizes = table_parts(lengths)
        due, got = packed(rows + marks + sizes).tobytes(), as_bytes(write_table(lengths))
        if got == due:
            continue
        cause = "Part 3 is wrong: 4 bits for each length that is not 0, by rising symbol."
        if got[:2] != due[:2]:
            cause = "Part 1 is wrong: 16 bits, with row 0 in the top bit of the first byte."
        elif not got.startswith(packed(rows + marks).tobytes()) or len(got) == len(due) + 30:
            cause = "Part 2 is wrong: 16 bits for each row in use, and none for the other rows."
        elif got == due[:-1] or (got[:-1] == due[:-1] and got[-1] == due[-1] >> 4):
            cause = "An odd number of lengths leaves half a byte: fill it up with zeros after it."
        fail(cause, expected=show(due))


def file_for(data: bytes, lengths: Array) -> bytes:
    parts = ["".join(table_parts(lengths)), "".join(spelt(data, canonical(lengths), lengths))]
    return b"".join(packed(bits).tobytes() for bits in parts)


def test_compress(compress: Answer, rng: Rng) -> None:
    lucas = fibonacci(14) + fibonacci(16)[2:]  # 3, 4, 7, 11, ...: no tie can make the tree flatter
    skewed = np.repeat(rng.permutation(256)[:17], [1, 1, 1, *lucas])
    drawn = [rng.geometric(0.2, 300) % 256, rng.permutation(600) % 256, skewed]
    short = "Count all 256 byte values, even those above the largest in the data: see minlength."
    for data in [b"BACA", b"abracadabra", b"\xff\0\xff", b"zzzzzzzzz", b""] + [
        rng.permutation(values).astype(np.uint8).tobytes() for values in drawn
    ]:
        counts = np.bincount(list(data), minlength=256)
        cause = short if data == b"BACA" else "" if data else NOTHING
        deep = len(data) > 1000
        with if_it_raises(DEEP if deep else cause, ValueError, IndexError):
            code = as_bytes(compress(data))
        rows, marks, _ = table_parts(counts)
        head = packed(rows + marks).tobytes()
        digits = code[len(head) :].hex()[: np.count_nonzero(counts)]
        if not code.startswith(head) or len(digits) < np.count_nonzero(counts):
            fail("The code must begin with the table that `write_table` makes of 256 lengths.")
        lengths = np.zeros(256, dtype=int)
        lengths[counts > 0] = [int(digit, 16) for digit in digits]
        if deep and (space(lengths) > 1 or not lengths[counts > 0].all()):
            fail(DEEP)
        judge_lengths(lengths, counts, LIMIT)
        if code != (due := file_for(data, lengths)):
            cause = "The table must be followed by the data in its canonical code, and by no more."
            fail(cause, expected=show(due))


def test_decompress(decompress: Answer, rng: Rng) -> None:
    for lengths in byte_codes(rng):
        used = np.flatnonzero(lengths)
        data = rng.permutation(np.tile(used, 3)).astype(np.uint8).tobytes()
        code = file_for(data, lengths)
        got = as_bytes(decompress(code, len(data)))
        if got != data:
            cause = "Decode from the byte after the table, with the table's lengths."
            if got in [np.array(list(data), kind).tobytes() for kind in ("u2", "u4", "u8")]:
                cause = "Each symbol came out as several bytes: convert to uint8 first."
            fail(cause, expected=show(data))
        if data:
            must_refuse("This code is cut short.", decompress, code[:-1], len(data))
