"""The codestream (T.800, Annex A): marker segments that say how the tiles' packets are coded."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import NoReturn

from refcodecs.common.container import FormatError
from refcodecs.wavelets.jpeg2000.headerbits import CutShort
from refcodecs.wavelets.jpeg2000.layout import ORDERS, WHOLE, Area, Component, Tile

SOC, SOD, EOC = b"\xff\x4f", b"\xff\x93", b"\xff\xd9"
SIZ, COD, COC, QCD, QCC, SOT = (bytes([0xFF, n]) for n in (0x51, 0x52, 0x53, 0x5C, 0x5D, 0x90))
MAGIC = SOC + SIZ
WAVELETS = ("9/7", "5/3")
UNQUANTISED, DERIVED, EXPOUNDED = range(3)

HIGH_THROUGHPUT = "high-throughput blocks (HTJ2K)"
LACKING = {
    b"\xff\x50": HIGH_THROUGHPUT,
    b"\xff\x5e": "a region of interest (RGN)",
    b"\xff\x5f": "changes of progression order (POC)",
    b"\xff\x60": "packed packet headers (PPM)",
    b"\xff\x61": "packed packet headers (PPT)",
}

Header = dict[bytes, bytes]  # by the marker; for COC and QCC, with the component's number after it


@dataclass(frozen=True)
class Codestream:
    area: Area
    channels: int
    depth: int
    tiles: list[tuple[Tile, bytes]]  # each with its packets


def refuse(feature: str) -> NoReturn:
    raise FormatError(f"uses {feature}, which this JPEG 2000 decoder lacks")


def _segment(marker: bytes, content: bytes) -> bytes:
    return marker + (len(content) + 2).to_bytes(2) + content


def write_codestream(tile: Tile, depth: int, packets: bytes) -> bytes:
    """Return the codestream of one tile, whose components are all coded alike."""
    (rows, columns), style, channels = map(len, tile.area), tile.components[0], len(tile.components)
    size = struct.pack(">H8IH", 0, *(columns, rows, 0, 0) * 2, channels)
    coding = struct.pack(">BBHB", 0, ORDERS.index(tile.order), tile.layers, tile.mixes_colours)
    height, width = style.block
    coding += bytes([style.levels, width - 2, height - 2, style.modes])
    if style.wavelet == "5/3":
        kind, steps = UNQUANTISED, [bytes([exponent << 3]) for exponent, _ in style.steps]
    else:
        kind, steps = EXPOUNDED, [(e << 11 | mantissa).to_bytes(2) for e, mantissa in style.steps]
    parts = [
        SOC,
        _segment(SIZ, size + bytes([depth - 1, 1, 1]) * channels),
        _segment(COD, coding + bytes([WAVELETS.index(style.wavelet)])),
        _segment(QCD, bytes([style.guard_bits << 5 | kind]) + b"".join(steps)),
        _segment(SOT, struct.pack(">HIBB", 0, 14 + len(packets), 0, 1)),
    ]
    return b"".join([*parts, SOD, packets, EOC])


def _read_header(data: bytes, at: int, end: bytes) -> tuple[Header, int]:
    """Return the segments from `at` up to the marker `end`, and where that stands."""
    header = {}
    while (marker := data[at : at + 2]) != end:
        length = int.from_bytes(data[at + 2 : at + 4])
        if at + 2 + max(length, 2) > len(data):
            raise CutShort("a header is cut short")
        if marker[0] != 0xFF or length < 2:
            raise ValueError("a marker is missing from a header")
        content, at = data[at + 4 : at + 2 + length], at + 2 + length
        if marker in (COC, QCC):
            marker, content = marker + content[:1], content[1:]
        if marker in LACKING:
            refuse(LACKING[marker])
        header[marker] = content
    return header, at


def _tile_parts(data: bytes, at: int) -> Iterator[tuple[int, Header, bytes]]:
    """Yield each tile-part's tile number, header and packets. Raise CutShort if no EOC follows."""
    while not data.startswith(EOC, at):
        if at + 14 > len(data):
            raise CutShort("its end marker is missing")
        header, start = _read_header(data, at, SOD)
        number, length, _, _ = struct.unpack(">HIBB", header[SOT])
        stop = at + length if length else max(data.rfind(EOC, start), 0) or len(data)
        if stop < start + 2:
            raise ValueError("a tile-part is shorter than its header")
        yield number, header, data[start + 2 : stop]
        at = stop


def _read_size(content: bytes, limit: int) -> tuple[Area, list[range], list[range], int, int]:
    """Return the image's area, the tiles' rows and columns, the channels and their depth."""
    profile, x1, y1, x0, y0, width, height, left, top, channels = struct.unpack_from(
        ">H8IH", content
    )
    depths, factors = set(content[36::3]), {*content[37::3], *content[38::3]}
    if not (left <= x0 < min(x1, left + width) and top <= y0 < min(y1, top + height)):
        raise ValueError("the sizes of its image and tiles are impossible")
    if (pixels := (x1 - x0) * (y1 - y0)) > limit:
        raise FormatError(f"claims {pixels:,} pixels, past the limit of {limit:,}")
    tops, lefts = range(top, y1, height), range(left, x1, width)
    if not channels or len(content) != 36 + 3 * channels or len(tops) * len(lefts) >= 2**16:
        raise ValueError("its count of components or tiles is impossible")
    features = {
        "the extensions of Part 2": profile & 0x8000,
        HIGH_THROUGHPUT: profile & 0x4000,
        "more than 4 components": channels > 4,
        "subsampled components": factors != {1},
        "signed samples": max(depths) & 0x80,
        "components of different depths": len(depths) > 1,
        "more than 16 bits a sample": max(depths) >= 16,
    }
    for feature in filter(features.get, features):
        refuse(feature)
    rows = [range(max(y, y0), min(y + height, y1)) for y in tops]
    columns = [range(max(x, x0), min(x + width, x1)) for x in lefts]
    return (range(y0, y1), range(x0, x1)), rows, columns, channels, max(depths) + 1


def _read_steps(content: bytes, bands: int) -> list[tuple[int, int]]:
    kind, values = content[0] & 0x1F, content[1:]
    if kind == UNQUANTISED:
        steps = [(byte >> 3, 0) for byte in values]
    else:
        steps = [divmod(word, 2**11) for (word,) in struct.iter_unpack(">H", values)]
    if kind == DERIVED:  # the step doubles from each level to the next finer (E-5)
        steps = [(steps[0][0] - max(band - 1, 0) // 3, steps[0][1]) for band in range(bands)]
    if kind > EXPOUNDED or len(steps) < bands:
        raise ValueError("its quantiser's steps do not fit its bands")
    return steps[:bands]


def _read_component(c: int, main: Header, own: Header) -> Component:
    def choose(special: bytes, general: bytes) -> tuple[bytes, bool]:
        """A tile's segment overrides the main header's, and a component's the general (A.6)."""
        special += bytes([c])
        header = own if special in own or general in own else main
        return (header[special], True) if special in header else (header[general], False)

    (coding, is_special), (quantising, _) = choose(COC, COD), choose(QCC, QCD)
    levels, width, height, modes, wavelet, *sizes = coding[1 if is_special else 5 :]
    if modes & 0x40:
        refuse(HIGH_THROUGHPUT)
    precincts = [divmod(size, 16) for size in sizes] if coding[0] & 1 else [WHOLE] * (levels + 1)
    if levels > 32 or width + height > 8 or modes > 0x3F or wavelet > 1:
        raise ValueError("its coding style is impossible")
    if len(precincts) != levels + 1 or not all(map(all, precincts[1:])):
        raise ValueError("its precincts are impossible")
    block, steps = (height + 2, width + 2), _read_steps(quantising, 3 * levels + 1)
    return Component(WAVELETS[wavelet], levels, block, modes, precincts, quantising[0] >> 5, steps)


def _read_tile(area: Area, channels: int, main: Header, own: Header) -> Tile:
    _, order, layers, mixes = struct.unpack_from(">BBHB", (main | own)[COD])
    components = [_read_component(c, main, own) for c in range(channels)]
    mixable = channels >= 3 and len({component.wavelet for component in components[:3]}) == 1
    if order >= len(ORDERS) or not layers or mixes > mixable:
        raise ValueError("its order, layers or colour transform is impossible")
    return Tile(area, components, bool(mixes), layers, ORDERS[order])


def read_codestream(data: bytes, limit: int, partial: bool = False) -> Codestream:
    """Read all the headers. With `partial`, the bytes may end anywhere after the main one."""
    if not data.startswith(MAGIC):
        raise FormatError("holds no JPEG 2000 codestream")
    main, at = _read_header(data, len(SOC), SOT)
    area, rows, columns, channels, depth = _read_size(main[SIZ], limit)
    headers: dict[int, Header] = defaultdict(dict)
    bodies: dict[int, list[bytes]] = defaultdict(list)
    with suppress(CutShort) if partial else nullcontext():
        for number, header, body in _tile_parts(data, at):
            headers[number] |= header
            bodies[number].append(body)
    numbers = set(range(len(rows) * len(columns)))
    if not (bodies.keys() <= numbers if partial else bodies.keys() == numbers):
        raise ValueError("its tiles are not those that its header promises")
    tiles = []
    for number, parts in bodies.items():
        i, j = divmod(number, len(columns))
        tile = _read_tile((rows[i], columns[j]), channels, main, headers[number])
        tiles.append((tile, b"".join(parts)))
    return Codestream(area, channels, depth, tiles)
