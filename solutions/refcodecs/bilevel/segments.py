"""A JBIG file taken apart: its header, its stripes, and the marker segments between them."""

import re
import struct
from dataclasses import dataclass

import numpy as np

from refcodecs.bilevel.exercises import ATMOVE, BIH, LRLTWO, SDNORM, TPBON
from refcodecs.common.container import FormatError
from refcodecs.common.grids import ceil_div

SDRST, ABORT, NEWLEN, COMMENT = b"\xff\x03", b"\xff\x04", b"\xff\x05", b"\xff\x07"
VLENGTH = 0x20  # an option: the height may be lowered later, as a fax machine must
_MARKER = re.compile(rb"\xff[^\0]")
# By the order byte's low three bits: whether the loop over stripes is outside that over planes.
_STRIPES_OUTSIDE = {0: False, 2: False, 3: True, 4: True, 5: False, 6: True}


@dataclass(frozen=True)
class Stripe:
    code: bytes  # still stuffed
    moves: list[tuple[int, int]]  # of the adaptive pixel: (the row within the stripe, tx)
    resets: bool  # whether the next stripe starts afresh, as if at the top of the image


@dataclass(frozen=True)
class Layout:
    rows: int
    columns: int
    height: int  # of a stripe
    two_lines: bool
    typical: bool
    planes: list[list[Stripe]]
    comments: list[bytes]


def channels_in(planes: int) -> int:
    """T.82 does not say what planes mean. We read up to 16 as grey, and more as RGB or RGBA."""
    return 1 if 1 <= planes <= 16 else {24: 3, 32: 4, 48: 3, 64: 4}.get(planes, 0)


def parse(file: bytes, limit: int) -> Layout:
    """Refuse all that is wrong with a file's structure, before anything is allocated for pixels."""
    at = struct.calcsize(BIH)
    fields = struct.unpack(BIH, _take(file, 0, at))
    DL, D, P, fill, columns, rows, height, reach, _, order, options = fields
    if fill or DL > D or not all([columns, rows, height]) or order & 7 not in _STRIPES_OUTSIDE:
        raise FormatError("has no JBIG header, or a damaged one")
    if D:
        raise FormatError("is progressive JBIG, and only the sequential mode is supported")
    if not channels_in(P):
        raise FormatError(f"has {P} planes, which are neither grey (1 to 16) nor RGB or RGBA")
    if options & 7 == 6:  # a private table follows, which only the progressive mode uses
        at += 1728
    stripes: list[Stripe] = []
    comments: list[bytes] = []
    moves: list[tuple[int, int]] = []
    # A new height may follow the stripe in which the image ends.
    while len(stripes) < P * ceil_div(rows, height) or file.startswith(NEWLEN, at):
        if not (found := _MARKER.search(file, at)):
            raise FormatError("is cut short")
        marker, code, at = found[0], file[at : found.start()], found.end()
        if marker in (SDNORM, SDRST):
            stripes.append(Stripe(code, moves, marker == SDRST))
            moves = []
        elif marker == ABORT:
            raise FormatError("was abandoned by its encoder")
        elif code or marker not in (ATMOVE, NEWLEN, COMMENT):
            raise FormatError(f"is damaged: the marker {marker.hex(' ')} is out of place")
        elif marker == ATMOVE:
            moves.append(_move(_take(file, at, 6), height, reach))
            at += 6
        elif marker == NEWLEN:
            lowered = int.from_bytes(_take(file, at, 4))
            if not (options & VLENGTH and 0 < lowered <= rows):
                raise FormatError("is damaged: it changes its height in a way that it may not")
            rows, at = lowered, at + 4
        else:
            comments.append(_take(file, at + 4, int.from_bytes(_take(file, at, 4))))
            at += 4 + len(comments[-1])
    if rows * columns > limit:
        raise FormatError(f"claims {rows * columns:,} pixels, past the limit of {limit:,}")
    count = ceil_div(rows, height)
    if _STRIPES_OUTSIDE[order & 7]:
        planes = [stripes[p::P][:count] for p in range(P)]
    else:
        planes = [stripes[p * count : (p + 1) * count] for p in range(P)]
    two_lines, typical = bool(options & LRLTWO), bool(options & TPBON)
    return Layout(rows, columns, height, two_lines, typical, planes, comments)


def _take(file: bytes, at: int, count: int) -> bytes:
    if at + count > len(file):
        raise FormatError("is cut short")
    return file[at : at + count]


def _move(segment: bytes, height: int, reach: int) -> tuple[int, int]:
    row, tx, ty = struct.unpack(">IbB", segment)
    if ty:
        raise FormatError("moves the adaptive pixel to another row, which is not supported")
    if row >= height or not 0 <= tx <= reach:
        raise FormatError("is damaged: it moves the adaptive pixel out of range")
    return row, tx


def describe(file: bytes, limit: int) -> dict[str, str]:
    """Return what `codeclab info` prints: the settings, and where the bits go."""
    layout = parse(file, limit)
    P, pixels = len(layout.planes), layout.rows * layout.columns
    channels = channels_in(P)
    kind = "black and white" if P == 1 else {1: "grey", 3: "RGB", 4: "RGB with alpha"}[channels]
    moves = [tx for plane in layout.planes for stripe in plane for _, tx in stripe.moves]
    places = ", ".join(f"{tx} to the left" if tx else "home" for tx in sorted(set(moves)))
    facts = {
        "format": "JBIG (ITU-T T.82), sequential",
        "holds": f"an image, {layout.columns} x {layout.rows}, {kind}, lossless",
        "size": f"{len(file):,} bytes",
        "rate": f"{8 * len(file) / pixels:.3f} bits per pixel",
        "planes": str(P),
        "stripes": f"{len(layout.planes[0]):,} a plane, of up to {layout.height:,} rows",
        "template": "two lines" if layout.two_lines else "three lines",
        "typical prediction": "on" if layout.typical else "off",
        "adaptive pixel": f"{len(moves):,} moves: {places}" if moves else "stays at home",
    }
    rates = [8 * sum(len(stripe.code) for stripe in plane) / pixels for plane in layout.planes]
    if P > 1:
        names = "RGBA"[:channels] if channels > 1 else ["grey"]
        for name, own in zip(names, np.reshape(rates, (channels, -1)), strict=True):
            facts[f"{name}, bpp by plane"] = " ".join(f"{rate:.3f}" for rate in own)
    for n, comment in enumerate(layout.comments[:8], 1):
        facts[f"comment {n}"] = ascii(comment[:200].decode("latin-1"))
    return facts
