"""From a file's segments to its frames and scans. No entropy-coded bit is read here (T.81, B.2)."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from refcodecs.common.container import LIMIT, FormatError
from refcodecs.common.types import Array
from refcodecs.jpeg import markers
from refcodecs.jpeg.exercises import APP0, DHT, DQT, EOI, SOS, STANDARD_TABLES, Table, zigzag_order
from refcodecs.jpeg.frames import Component, Frame, Scan
from refcodecs.jpeg.markers import Segment
from refcodecs.jpeg.metadata import Metadata

ZIGZAG = zigzag_order(8)


@dataclass
class Contents:
    frames: list[Frame] = field(default_factory=list)
    hierarchy: Frame | None = None  # the whole image, if the frames are a pyramid
    metadata: Metadata = field(default_factory=Metadata)
    ended: bool = False  # whether EOI came

    @property
    def image(self) -> Frame:
        return self.hierarchy or self.frames[0]


def read_steps(payload: bytes) -> Iterator[tuple[int, Array]]:
    """Undo `write_steps`, for each table in a DQT segment: its number and its 8 x 8 steps."""
    at = 0
    while at < len(payload):
        wide, number = divmod(payload[at], 16)
        size = 64 << wide
        if wide > 1 or number > 3 or at + 1 + size > len(payload):
            raise FormatError("has a damaged quantisation table")
        steps = np.empty(64, dtype=int)
        steps[ZIGZAG] = np.frombuffer(payload, ">u2" if wide else "u1", 64, at + 1)
        yield number, steps.reshape(8, 8)
        at += 1 + size


def read_tables(payload: bytes) -> Iterator[tuple[int, Table]]:
    """Yield each table in a DHT segment, after its number: 0x0n for DC and 0x1n for AC."""
    at = 0
    while at < len(payload):
        stop = at + 17 + sum(payload[at + 1 : at + 17])
        if payload[at] & ~0x13 or stop > min(len(payload), at + 17 + 256):
            raise FormatError("has a damaged Huffman table")
        yield payload[at], payload[at + 1 : stop]
        at = stop


def read_frame(segment: Segment) -> Frame:
    """Undo `write_frame`."""
    payload = segment.payload
    if len(payload) < 9 or len(payload) != 6 + 3 * payload[5]:
        raise FormatError("has a damaged frame header")
    precision, rows, columns = struct.unpack_from(">BHH", payload)
    fields = struct.iter_unpack("3B", payload[6:])
    components = [Component(id, factors >> 4, factors & 15, table) for id, factors, table in fields]
    frame = Frame(segment.marker, precision, (rows, columns), components)
    any_depth = frame.process == markers.SOF3 or frame.marker == markers.DHP
    if precision not in (range(2, 17) if any_depth else (8, 12)):
        raise FormatError(f"claims samples of {precision} bits, which its mode does not allow")
    if len(components) > 4:
        raise FormatError(f"has {len(components)} components, and codeclab reads at most 4")
    if len({c.id for c in components}) < len(components):
        raise FormatError("has two components with one identifier")
    if not all(1 <= c.H <= 4 and 1 <= c.V <= 4 for c in components):
        raise FormatError("has a sampling factor that is not from 1 to 4")
    return frame


def read_scan(segment: Segment, frame: Frame, tables: dict[int, Table], restart: int) -> Scan:
    """Undo `write_scan`, and note the tables that are in force."""
    payload, known = segment.payload, {c.id: c for c in frame.components}
    if len(payload) < 6 or len(payload) != 4 + 2 * payload[0]:
        raise FormatError("has a damaged scan header")
    ids, numbers, (Ss, Se, A) = payload[1:-3:2], payload[2:-3:2], payload[-3:]
    if len(known.keys() & set(ids)) < len(ids):
        raise FormatError("has a scan of a component that its frame lacks")
    dc = [tables.get(n >> 4, b"") for n in numbers]
    ac = [tables.get(0x10 | n & 15, b"") for n in numbers]
    return Scan([known[id] for id in ids], Ss, Se, A >> 4, A & 15, dc, ac, restart, segment.data)


def parse(file: bytes, limit: int = LIMIT) -> Contents:
    """Raise FormatError for a damaged header, another process, or more pixels than `limit`."""
    contents, restart, expand = Contents(), 0, 0
    steps: dict[int, Array] = {}
    tables = dict(STANDARD_TABLES)  # webcams leave these out of their frames
    for segment in markers.segments(file):
        marker, payload = segment.marker, segment.payload
        if marker == DQT:
            steps.update(read_steps(payload))
        elif marker == DHT:
            tables.update(read_tables(payload))
        elif marker == markers.DRI:
            restart = int.from_bytes(payload[:2])
        elif marker == markers.DHP:
            contents.hierarchy = read_frame(segment)
        elif marker == markers.EXP:
            expand = int.from_bytes(payload[:1])
        elif marker in markers.OTHER_PROCESSES:
            process = markers.OTHER_PROCESSES[marker]
            raise FormatError(f"uses {process}, which this decoder does not support")
        elif marker in markers.HUFFMAN_PROCESSES:
            contents.frames.append(frame := read_frame(segment))
            frame.expand, expand = (bool(expand & 15), bool(expand >> 4)), 0
        elif marker in (SOS, markers.DNL) and not contents.frames:
            raise FormatError("has a scan before any frame header")
        elif marker == SOS:
            frame.scans.append(scan := read_scan(segment, frame, tables, restart))
            for c in scan.components:
                if c.table in steps:  # a table may be replaced once a component has begun
                    frame.steps.setdefault(c, steps[c.table])
        elif marker == markers.DNL and not frame.shape[0]:
            frame.shape = int.from_bytes(payload[:2]), frame.shape[1]
        elif APP0 <= marker < APP0 + 16:
            contents.metadata.note(segment)
        contents.ended = marker == EOI
    _check(contents, limit)
    return contents


def _check(contents: Contents, limit: int) -> None:
    if not contents.frames:
        raise FormatError("is damaged or cut short: it has no frame")
    if not contents.hierarchy and (len(contents.frames) > 1 or contents.frames[0].differential):
        raise FormatError("has the frames of a hierarchy, but not its header")
    for frame in [contents.image, *contents.frames]:
        rows, columns = frame.shape
        if not rows * columns:
            raise FormatError(f"claims the impossible shape {frame.shape}")
        if rows * columns > limit:
            raise FormatError(f"claims {rows * columns:,} pixels, past the limit of {limit:,}")
    for frame in contents.frames:
        for c in frame.components:
            first = next((scan for scan in frame.scans if c in scan.components), None)
            down, across = frame.samples(c, frame.unit)
            if not first or 8 * len(first.data) < down * across:
                raise FormatError("is damaged or cut short: it has too little data for its size")
            if frame.unit == 8 and c not in frame.steps:
                raise FormatError("lacks a quantisation table")
