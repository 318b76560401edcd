"""Reading the four kinds of progressive scan (T.81, G.2)."""

from typing import NamedTuple

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.container import FormatError
from refcodecs.common.types import Array
from refcodecs.jpeg import entropy
from refcodecs.jpeg.entropy import Span, bits_after, magnitude_value, peek, unpack_entry, wrapped
from refcodecs.jpeg.frames import Coefficients, Frame, Scan, intervals, owners
from refcodecs.jpeg.sequential import AC, DC
from refcodecs.jpeg_modes.differences import differences_and_bits
from refcodecs.jpeg_modes.scripts import follow

RUN_OUT = "is damaged or cut short: its bits run out, or match no codeword"
OVERRUN = "is damaged: a run of zeros passes the end of its band"
ALL_ZEROS = 64  # more than a band can hold


class Token(NamedTuple):
    """A token of an AC scan: a run of zeros and then a value, or else the end of the band."""

    length: int  # in bits, with those after its codeword
    run: int
    value: int  # 0 for ZRL, whose 16th zero it is
    ends: int  # the blocks, from this one on, in which the band ends; or 0


@inlined
def _token(window: int, entry: int) -> Token:
    """Return the token that starts 32 bits, given the look-up table's entry for them."""
    length, run, size = unpack_entry(entry)
    if size == 0 and run < 15:  # undo `end_of_band`
        return Token(length + run, 0, 0, (1 << run) + bits_after(window, length, run))
    return Token(length + size, run, magnitude_value(size, bits_after(window, length, size)), 0)


@compiled
def _read_band(
    words: Array,
    span: Span,
    lookup: Array,
    blocks: Array,
    spent: Array,
    rows: Array,
    Ss: int,
    Se: int,
    Al: int,
) -> None:
    """Undo `band_tokens`, for these rows of `blocks`."""
    (at, stop), n = span, 0
    while n < len(rows):
        k = Ss
        while k <= Se:
            window = peek(words, at)
            token = _token(window, int(lookup[window >> 16]))
            at += token.length
            spent[rows[n], AC] += token.length  # the block that ends a band pays for all its run
            if token.ends:
                n += token.ends - 1
                break
            k += token.run
            if k > Se:
                raise FormatError(OVERRUN)
            blocks[rows[n], k] = wrapped(token.value << Al)
            k += 1
        if token.length == 0 or at > stop:
            raise FormatError(RUN_OUT)
        n += 1


@inlined
def _pass_over(
    words: Array, at: int, blocks: Array, b: int, k: int, Se: int, Al: int, zeros: int
) -> tuple[int, int]:
    """Move along block b from k, over so many zeros and up to the next one. Return (at, k).

    Each old value on the way takes one more bit of its magnitude.
    """
    while k <= Se and (zeros or blocks[b, k]):
        old = int(blocks[b, k])
        if old:
            step = (peek(words, at) >> 31) << Al
            blocks[b, k] = wrapped(old + step if old > 0 else old - step)
            at += 1
        else:
            zeros -= 1
        k += 1
    return at, k


@compiled
def _refine_band(
    words: Array,
    span: Span,
    lookup: Array,
    blocks: Array,
    spent: Array,
    rows: Array,
    Ss: int,
    Se: int,
    Al: int,
) -> None:
    """Undo `refinement_tokens`, for these rows of `blocks`."""
    (at, stop), ends = span, 0
    for b in rows:
        k, start = Ss, at
        while k <= Se:
            zeros, new = ALL_ZEROS, 0  # where the band has ended, only old values are left
            if not ends:
                window = peek(words, at)
                token = _token(window, int(lookup[window >> 16]))
                if token.length == 0 or abs(token.value) > 1:
                    raise FormatError(RUN_OUT)
                at, ends = at + token.length, token.ends
                if not ends:
                    zeros, new = token.run, token.value
            at, k = _pass_over(words, at, blocks, b, k, Se, Al, zeros)
            if new:
                if k > Se:
                    raise FormatError(OVERRUN)
                blocks[b, k] = new << Al
            k += 1
        ends = max(ends - 1, 0)
        spent[b, AC] += at - start
        if at > stop:
            raise FormatError(RUN_OUT)


def _read_dc(scan: Scan, order: Array, coefficients: Coefficients) -> None:
    (values, bits), owner = differences_and_bits(scan, len(order)), owners(scan.components)
    coefficients.spent[order, DC] += bits
    if not coefficients.frame.differential:
        for mcus in intervals(values, scan.restart):
            for c in range(len(scan.components)):
                mcus[:, owner == c] = mcus[:, owner == c].cumsum().reshape(len(mcus), -1)
    coefficients.blocks[order, 0] = values << scan.Al


def _refine_dc(scan: Scan, order: Array, blocks: Array) -> None:
    """The scan is bare bits: one more of each DC value."""
    parts = intervals(order, scan.restart)
    words, spans = entropy.unstuffed(scan.data, len(parts))
    bits = np.unpackbits(words.astype(">i4").view(np.uint8))
    for mcus, (at, end) in zip(parts, spans, strict=True):
        if at + mcus.size > end:
            raise FormatError(RUN_OUT)
        blocks[mcus.ravel(), 0] |= bits[at : at + mcus.size].astype(np.int16) << scan.Al


def _read_ac(scan: Scan, order: Array, blocks: Array, spent: Array) -> None:
    parts = intervals(order, scan.restart)
    words, spans = entropy.unstuffed(scan.data, len(parts))
    (lookup,) = entropy.lookups_for(scan.ac_tables)
    read = _refine_band if scan.Ah else _read_band
    for mcus, span in zip(parts, spans, strict=True):
        read(words, span, lookup, blocks, spent, mcus.ravel(), scan.Ss, scan.Se, scan.Al)


def _read_scan(scan: Scan, coefficients: Coefficients) -> None:
    order = coefficients.order(scan.components)
    if scan.Ss > 0:
        _read_ac(scan, order, coefficients.blocks, coefficients.spent)
    elif scan.Ah:
        _refine_dc(scan, order, coefficients.blocks)
        coefficients.spent[order, DC] += 1
    else:
        _read_dc(scan, order, coefficients)


def read_progressive(frame: Frame, ended: bool = True) -> Coefficients:
    """Decode a frame's scans. They may leave bits unsent only if the file has properly `ended`."""
    script = [
        ([frame.components.index(c) for c in scan.components], scan.Ss, scan.Se, scan.Ah, scan.Al)
        for scan in frame.scans
    ]
    try:
        complete = follow(script, len(frame.components))
    except ValueError as error:
        raise FormatError(f"is damaged: {error}") from None
    if not (complete or ended):
        raise FormatError("is cut short: its last scans are missing")
    coefficients = Coefficients(frame)
    for scan in frame.scans:
        _read_scan(scan, coefficients)
    return coefficients
