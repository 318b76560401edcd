"""Sequential scans: each block is sent whole, once (T.81, Annex F)."""

from collections.abc import Sequence

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.container import FormatError
from refcodecs.common.types import Array
from refcodecs.jpeg import entropy
from refcodecs.jpeg.entropy import (
    Span,
    bits_after,
    magnitude_value,
    packed_token,
    peek,
    unpack_entry,
    wrapped,
)
from refcodecs.jpeg.exercises import (
    STANDARD_TABLES,
    Table,
    block_tokens,
    write_scan,
    write_table,
)
from refcodecs.jpeg.frames import Coefficients, Component, Frame, Scan, intervals, owners

DC, AC = 0, 1
NUMBERS = (0x00, 0x10, 0x01, 0x11)  # of the tables: DC and AC for luminance, then for chrominance


@compiled
def _tokens(blocks: Array, order: Array, owner: Array, pair: Array, chained: bool) -> Array:
    """The tokens of one restart interval. `pair` says which two codes each component uses."""
    tokens = np.empty(64 * order.size, dtype=np.int32)  # memory is taken only as it is written
    previous = np.zeros(len(pair), dtype=np.int64)
    count = 0
    for m in range(len(order)):
        for j, c in enumerate(owner):
            rows = block_tokens(blocks[order[m, j]], int(previous[c]))
            for n in range(len(rows)):
                code = 2 * int(pair[c]) + (AC if n else DC)
                tokens[count + n] = packed_token(code, rows[n, 0], rows[n, 1], rows[n, 2])
            count += len(rows)
            if chained:
                previous[c] = blocks[order[m, j], 0]
    return tokens[:count]


@compiled
def _read(
    words: Array,
    span: Span,
    lookups: Array,
    blocks: Array,
    order: Array,
    owner: Array,
    chained: bool,
    spent: Array,
) -> None:
    """Fill in the blocks of one restart interval, and note each one's DC and AC bits."""
    at, end = span
    previous = np.zeros(len(lookups) // 2, dtype=np.int64)
    for m in range(len(order)):
        for j, c in enumerate(owner):
            b, window = order[m, j], peek(words, at)
            length, size = divmod(int(lookups[2 * c + DC, window >> 16]), 256)
            if length == 0 or size > 15:
                raise FormatError("is damaged: its bits match no codeword")
            difference = magnitude_value(size, bits_after(window, length, size))
            blocks[b, 0] = wrapped(int(previous[c]) + difference)
            if chained:
                previous[c] = blocks[b, 0]
            spent[b, DC] = length + size
            at = start = at + length + size
            k = 1
            while k < 64:
                window = peek(words, at)
                length, run, size = unpack_entry(int(lookups[2 * c + AC, window >> 16]))
                at += length + size
                if size == 0 and run < 15:  # EOB, not ZRL
                    break
                k += run
                if k > 63:
                    raise FormatError("is damaged: a run of zeros passes the end of its block")
                blocks[b, k] = magnitude_value(size, bits_after(window, length, size))
                k += 1
            spent[b, AC] = at - start
            if length == 0 or at > end:
                raise FormatError("is damaged or cut short: its bits run out, or match no codeword")


def write_sequential(
    coefficients: Coefficients, components: Sequence[Component], restart: int, optimise: bool
) -> bytes:
    """Return a scan of these components, with its tables before it."""
    pairs = [min(c.table, 1) for c in components]
    shared = owners(components), np.array(pairs, np.int64), not coefficients.frame.differential
    mcus = intervals(coefficients.order(components), restart)
    tokens = [_tokens(coefficients.blocks, order, *shared) for order in mcus]
    tables = dict(zip(NUMBERS, _tables(tokens, 2 * max(pairs) + 2, optimise), strict=False))
    header = write_scan([(c.id, 0x11 * pair) for c, pair in zip(components, pairs, strict=True)])
    needed = [write_table(number, table) for number, table in tables.items() if number & 1 in pairs]
    return b"".join([*needed, header, entropy.write_tokens(tokens, list(tables.values()))])


def _tables(tokens: list[Array], count: int, optimise: bool) -> list[Table]:
    if optimise:
        return entropy.best_tables(tokens, count)
    return [STANDARD_TABLES[number] for number in NUMBERS[:count]]


def read_sequential(frame: Frame, spent: dict[Component, Array] | None = None) -> Coefficients:
    """Decode a frame's scans. `spent` is given each component's bits for DC and for AC."""
    sent = [c for scan in frame.scans for c in scan.components]
    if len(sent) != len(frame.components):
        raise FormatError("sends a component twice in a sequential frame")
    coefficients = Coefficients(frame)
    for scan in frame.scans:
        _read_scan(scan, coefficients)
    if spent is not None:
        spent.update({c: coefficients.spent_on(c).sum(axis=(0, 1)) for c in sent})
    return coefficients


def _read_scan(scan: Scan, coefficients: Coefficients) -> None:
    pairs = zip(scan.dc_tables, scan.ac_tables, strict=True)
    lookups = entropy.lookups_for([table for pair in pairs for table in pair])
    mcus = intervals(coefficients.order(scan.components), scan.restart)
    words, spans = entropy.unstuffed(scan.data, len(mcus))
    owner, chained = owners(scan.components), not coefficients.frame.differential
    blocks, spent = coefficients.blocks, coefficients.spent
    for order, span in zip(mcus, spans, strict=True):
        _read(words, span, lookups, blocks, order, owner, chained, spent)


def _in_a_row(count: int) -> tuple[Array, Array]:
    return np.arange(count, dtype=np.int64).reshape(-1, 1), np.zeros(1, dtype=np.int64)


def encode_blocks(blocks: Array, optimise: bool = False, chained: bool = True) -> bytes:
    """Return JPEG's code for integer blocks of shape (count, 64), each in zigzag order, DC first.

    The code is the data of a grey scan, with no markers. It uses Annex K's luminance tables, which
    hold AC values within 1023 and DC differences within 2047. With `optimise` it starts with the
    best two tables instead, and any values within 16383 will do. Raise ValueError for larger ones.
    Unless `chained`, each DC is coded as it is and not as a difference, which suits residuals.
    """
    if blocks.ndim != 2 or blocks.shape[1] != 64 or blocks.dtype.kind not in "iu":
        raise ValueError("the blocks must be integers, in an array of shape (count, 64)")
    if blocks.size and not -(2**14) < blocks.min() <= blocks.max() < 2**14:
        raise ValueError("a value is too large for JPEG's code")
    order, owner = _in_a_row(len(blocks))
    tokens = [_tokens(np.ascontiguousarray(blocks, np.int16), order, owner, owner, chained)]
    tables = _tables(tokens, 2, optimise)
    return b"".join(tables if optimise else []) + entropy.write_tokens(tokens, tables)


def decode_blocks(code: bytes, count: int, optimised: bool = False, chained: bool = True) -> Array:
    """Undo `encode_blocks`: return int16 blocks of shape (count, 64), or raise FormatError."""
    tables = [STANDARD_TABLES[number] for number in NUMBERS[:2]]
    for n in (DC, AC) if optimised else ():
        size = 16 + sum(code[:16])
        if size > len(code):
            raise FormatError("is damaged or cut short: a Huffman table is incomplete")
        tables[n], code = code[:size], code[size:]
    if not 0 <= count <= 4 * len(code):
        raise FormatError("is damaged or cut short: it has too little data for its size")
    blocks, spent = np.zeros((count, 64), dtype=np.int16), np.zeros((count, 2), dtype=np.int32)
    words, (span,) = entropy.unstuffed(code, 1)
    _read(words, span, entropy.lookups_for(tables), blocks, *_in_a_row(count), chained, spent)
    return blocks
