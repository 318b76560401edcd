"""Reading the four kinds of progressive scan (T.81, G.2)."""

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.container import FormatError
from refcodecs.common.types import Array
from refcodecs.jpeg import entropy
from refcodecs.jpeg.entropy import bits_after, magnitude_value, peek, wrapped
from refcodecs.jpeg.frames import Coefficients, Frame, Scan, intervals, owners
from refcodecs.jpeg_modes.differences import read_differences
from refcodecs.jpeg_modes.scripts import follow

Span = tuple[int, int]  # an interval's first bit, and the one after its last
Band = tuple[int, int, int]  # (Ss, Se, Al)

RUN_OUT = "is damaged or cut short: its bits run out, or match no codeword"
OVERRUN = "is damaged: a run of zeros passes the end of its band"


@compiled
def _read_band(
    words: Array, span: Span, lookup: Array, blocks: Array, rows: Array, band: Band
) -> None:
    """Undo `band_tokens`, for these rows of `blocks`."""
    (at, end), (Ss, Se, Al) = span, band
    n = 0
    while n < len(rows):
        k = Ss
        while k <= Se:
            window = peek(words, at)
            entry = int(lookup[window >> 16])
            length, run, size = entry >> 8, entry >> 4 & 15, entry & 15
            if size == 0 and run < 15:
                n += (1 << run) + bits_after(window, length, run) - 1
                at += length + run
                break
            k, at = k + run, at + length + size
            if k > Se:
                raise FormatError(OVERRUN)
            value = magnitude_value(size, bits_after(window, length, size))
            blocks[rows[n], k] = wrapped(value << Al)
            k += 1
        if length == 0 or at > end:
            raise FormatError(RUN_OUT)
        n += 1


@compiled
def _refine_band(
    words: Array, span: Span, lookup: Array, blocks: Array, rows: Array, band: Band
) -> None:
    """Undo `refinement_tokens`, for these rows of `blocks`."""
    (at, end), (Ss, Se, Al) = span, band
    ended = 0  # the blocks, from this one on, that have no more new values
    for b in rows:
        k = Ss
        while k <= Se:
            run = new = 0
            if not ended:
                window = peek(words, at)
                entry = int(lookup[window >> 16])
                length, run, size = entry >> 8, entry >> 4 & 15, entry & 15
                if length == 0 or size > 1:
                    raise FormatError(RUN_OUT)
                new, at = (
                    magnitude_value(size, bits_after(window, length, size)),
                    at + length + size,
                )
                if size == 0 and run < 15:
                    ended, at = (1 << run) + bits_after(window, length, run), at + run
            while k <= Se and (ended or run or blocks[b, k]):
                old = int(blocks[b, k])
                if old:
                    step = (peek(words, at) >> 31) << Al
                    blocks[b, k], at = wrapped(old + step if old > 0 else old - step), at + 1
                else:
                    run -= 1
                k += 1
            if new:
                if k > Se:
                    raise FormatError(OVERRUN)
                blocks[b, k] = new << Al
            k += 1
        ended = max(ended - 1, 0)
        if at > end:
            raise FormatError(RUN_OUT)


def _read_dc(scan: Scan, order: Array, coefficients: Coefficients) -> None:
    values, owner = read_differences(scan, len(order)), owners(scan.components)
    if not coefficients.frame.differential:
        for mcus in intervals(values, scan.restart):
            for c in range(len(scan.components)):
                mcus[:, owner == c] = mcus[:, owner == c].cumsum().reshape(len(mcus), -1)
    coefficients.blocks[order, 0] = values << scan.Al


def _read_scan(scan: Scan, coefficients: Coefficients) -> None:
    order, blocks = coefficients.order(scan.components), coefficients.blocks
    if scan.Ss == scan.Ah == 0:
        _read_dc(scan, order, coefficients)
        return
    parts = intervals(order, scan.restart)
    words, spans = entropy.unstuffed(scan.data, len(parts))
    if scan.Ss > 0:
        (lookup,) = entropy.lookups_for(scan.ac_tables)
        read = _refine_band if scan.Ah else _read_band
        for mcus, span in zip(parts, spans, strict=True):
            read(words, span, lookup, blocks, mcus.ravel(), (scan.Ss, scan.Se, scan.Al))
        return
    bits = np.unpackbits(words.astype(">i4").view(np.uint8))  # one more of each DC value
    for mcus, (at, end) in zip(parts, spans, strict=True):
        if at + mcus.size > end:
            raise FormatError(RUN_OUT)
        blocks[mcus.ravel(), 0] |= bits[at : at + mcus.size].astype(np.int16) << scan.Al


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
