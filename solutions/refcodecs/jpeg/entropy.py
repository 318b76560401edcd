"""Tokens into bits and back, for every mode of JPEG (T.81, Annexes C and F).

A scan's tokens are packed one in an int32, with the number of the code that is to spell each.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.container import FormatError
from refcodecs.common.grids import round_up
from refcodecs.common.types import Array
from refcodecs.huffman import huffman_lengths, limited_lengths
from refcodecs.jpeg.exercises import Table, huffman_code, pack_bits

Span = tuple[int, int]  # a restart interval's first bit, and the one after its last

LONGEST = 16  # the most bits in a codeword
CODES = 4  # the most codes that the tokens of one scan use
BARE = 256 * CODES  # in place of a symbol: the token's bits follow no codeword
SLACK = 4 * 66  # zero bytes after the data: a block reads at most 64 tokens of 32 bits


@inlined
def packed_token(code: int, symbol: int, size: int, bits: int) -> int:
    """A negative symbol stands for none."""
    return (BARE if symbol < 0 else 256 * code + symbol) << 20 | size << 16 | bits


@compiled
def count_symbols(tokens: Array, counts: Array) -> None:
    for token in tokens:
        counts[token >> 20] += 1


def best_table(counts: Array) -> Table:
    """Return the best table for the counts of 256 symbols that leaves the word of all ones free.

    A scan's last byte is filled with ones, which must not spell a symbol (C.2, K.2).
    """
    with_spare = np.append(counts, 0.5)  # the rarest symbol of all holds that word's place
    lengths = huffman_lengths(with_spare)
    if lengths.max() > LONGEST:
        lengths = limited_lengths(with_spare, LONGEST)
    symbols = sorted(np.flatnonzero(counts).tolist(), key=lambda s: lengths[s])
    return bytes(np.bincount(lengths[symbols], minlength=LONGEST + 1)[1:].tolist() + symbols)


def best_tables(intervals: Sequence[Array], codes: int) -> list[Table]:
    """Return the best table for each code that these runs of tokens use."""
    counts = np.zeros(BARE + 1, dtype=np.int64)
    for tokens in intervals:
        count_symbols(tokens, counts)
    return [best_table(counts[256 * code : 256 * (code + 1)]) for code in range(codes)]


@lru_cache(maxsize=16)
def _codewords(tables: tuple[Table, ...]) -> Array:
    """Each symbol's codeword and its length, which is -1 if it has none."""
    words = np.full((BARE + 1, 2), -1, dtype=np.int64)
    words[BARE] = 0
    for code, table in enumerate(tables):
        for symbol, word in huffman_code(table).items():
            words[256 * code + symbol] = word
    return words


@compiled
def _spell(tokens: Array, words: Array) -> Array:
    """Put in each token's place its codeword followed by its bits, and return their lengths."""
    lengths = np.empty(len(tokens), dtype=np.uint8)
    for i in range(len(tokens)):
        token = int(tokens[i])
        symbol, size, bits = token >> 20, token >> 16 & 15, token & 0xFFFF
        if words[symbol, 1] < 0:
            raise ValueError("a value is too large for these Huffman tables")
        tokens[i] = words[symbol, 0] << size | bits
        lengths[i] = words[symbol, 1] + size
    return lengths


def write_tokens(intervals: Sequence[Array], tables: Sequence[Table]) -> bytes:
    """Return a scan's data, with a restart marker between its runs of tokens.

    The arrays are overwritten: those of a large photo are too big to copy.
    """
    words, pieces = _codewords(tuple(tables)), []
    for n, tokens in enumerate(intervals):
        lengths = _spell(tokens, words)
        pieces += [pack_bits(tokens, lengths).data, memoryview(bytes([0xFF, 0xD0 + n % 8]))]
    return b"".join(pieces[:-1])


@lru_cache(maxsize=16)
def _lookup(table: Table) -> Array:
    if not table:
        raise FormatError("lacks a Huffman table")
    lengths = np.repeat(np.arange(1, LONGEST + 1), list(table[:LONGEST]))
    widths = 1 << (LONGEST - lengths)
    if widths.sum() > 1 << LONGEST:
        raise FormatError("has a Huffman table that is no prefix code")
    entries = (lengths << 8 | np.frombuffer(table[LONGEST:], np.uint8)).astype(np.int16)
    lookup = np.zeros(1 << LONGEST, dtype=np.int16)
    lookup[: widths.sum()] = np.repeat(entries, widths)
    return lookup


def lookups_for(tables: Sequence[Table]) -> Array:
    """For each table and any 16 bits: 256 * length + symbol of the codeword that starts them."""
    return np.stack([_lookup(table) for table in tables])


@inlined
def unpack_entry(entry: int) -> tuple[int, int, int]:
    """Return (length, run, size) for an AC table's entry. A length of 0 means no codeword."""
    return entry >> 8, entry >> 4 & 15, entry & 15


def unstuffed(scan: bytes | memoryview, count: int) -> tuple[Array, list[Span]]:
    """Return a scan's bits as 32-bit words, and where its `count` intervals lie in them."""
    data, pieces, spans, start, at = bytes(scan), [], [], 0, 0
    for n in range(count):
        stop = data.find(bytes([0xFF, 0xD0 + n % 8]), start) if n < count - 1 else len(data)
        if stop < 0:
            raise FormatError("is damaged or cut short: a restart marker is missing")
        pieces.append(data[start:stop].replace(b"\xff\x00", b"\xff"))
        end = at + 8 * len(pieces[-1])
        spans.append((at, end))
        start, at = stop + 2, end
    pieces.append(bytes(SLACK + round_up(at // 8, 4) - at // 8))
    return np.frombuffer(b"".join(pieces), ">i4").astype(np.int32), spans


@inlined
def peek(words: Array, at: int) -> int:
    """The 32 bits that start at bit `at`: enough for any codeword and the bits after it."""
    pair = int(words[at >> 5]) << 32 | int(words[(at >> 5) + 1]) & 0xFFFFFFFF
    return pair >> (32 - (at & 31)) & 0xFFFFFFFF


@inlined
def bits_after(window: int, length: int, size: int) -> int:
    """The `size` bits that follow the first `length` of 32."""
    return window >> (32 - length - size) & ((1 << size) - 1)


@inlined
def magnitude_value(size: int, bits: int) -> int:
    """Undo `magnitude_code`: EXTEND in F.2.2.1."""
    return bits if 2 * bits + 1 >= 1 << size else bits + 1 - (1 << size)


@inlined
def wrapped(value: int) -> int:
    """As an int16 holds it."""
    return (value + 0x8000 & 0xFFFF) - 0x8000
