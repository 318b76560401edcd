"""What `codeclab info` says of a JPEG file: its segments, its tables, and where its bits go."""

import re
from collections import Counter
from collections.abc import Iterator

from refcodecs.common.container import LIMIT, FormatError
from refcodecs.common.types import Array
from refcodecs.jpeg import markers, parsing
from refcodecs.jpeg.exercises import APP0, DHT, DQT, EOI, SOF0, SOI, SOS, STANDARD_TABLES
from refcodecs.jpeg.frames import Component
from refcodecs.jpeg.markers import Segment
from refcodecs.jpeg.sequential import read_sequential

Line = tuple[str, str]  # a label, and its text

WIDTH = 16  # of a label, so that a text of several lines can keep its margin
FRAMES = markers.HUFFMAN_PROCESSES | markers.OTHER_PROCESSES | {markers.DHP: "hierarchical"}
FIXED = {SOI: "start of image", EOI: "end of image", markers.EXP: "double the picture so far"}


def describe(file: bytes, limit: int = LIMIT) -> dict[str, str]:
    """Return labelled texts. A file that cannot be decoded is laid out as far as it goes."""
    layout, found, lossless = [], [], False
    try:
        for segment in markers.segments(file):
            lossless = (
                segment.marker & 0xF3 == markers.SOF3 if segment.marker in FRAMES else lossless
            )
            layout.append((f"{segment.start:>10,} {segment.name}", _explain(segment, lossless)))
            found.append(segment)
        lines = [*_summary(file, limit), *_shares(file, found, limit)]
    except FormatError as error:
        if not FRAMES.keys() & {segment.marker for segment in found}:
            raise
        lines = [("format", "JPEG"), ("not decodable", f"the file {error}")]
    lines += [("at byte".rjust(10), "segment"), *layout]
    margin = "\n" + " " * (WIDTH + 2)
    return {label.ljust(WIDTH): text.replace("\n", margin) for label, text in lines}


def _summary(file: bytes, limit: int) -> Iterator[Line]:
    contents = parsing.parse(file, limit)
    image, metadata = contents.image, contents.metadata
    (rows, columns), colours = image.shape, metadata.colours(contents.frames[0])
    yield "format", f"JPEG, {FRAMES[image.marker]}"
    is_turned = metadata.orientation not in (None, 1)
    turned = f", EXIF orientation {metadata.orientation}" if is_turned else ""
    yield "holds", f"an image, {columns} x {rows}, {colours}, {image.precision} bits{turned}"
    yield "size", f"{len(file):,} bytes"
    yield "rate", f"{8 * len(file) / (rows * columns):.3f} bits per pixel"


def _shares(file: bytes, found: list[Segment], limit: int) -> Iterator[Line]:
    sizes = Counter[str]()
    for segment in found:
        kind = {DQT: "quantisation tables", DHT: "Huffman tables"}.get(segment.marker, "headers")
        size = segment.stop - segment.start - len(segment.data)
        sizes["metadata" if segment.marker >= APP0 else kind] += size
    frames = parsing.parse(file, limit).frames
    for frame in frames:
        spent: dict[Component, Array] = {}
        if frame.process in (SOF0, markers.SOF1):
            read_sequential(frame, spent)
        level = f"{frame.shape[1]} x {frame.shape[0]}, " if len(frames) > 1 else ""
        for c, (dc, ac) in spent.items():
            sizes[f"{level}component {c.id}, DC"] += int(dc) // 8
            sizes[f"{level}component {c.id}, AC"] += int(ac) // 8
        for n, scan in enumerate([] if spent else frame.scans, 1):
            sizes[f"{level}scan {n}"] += len(scan.data)
    sizes["stuffing, restart markers and padding"] = found[-1].stop - sizes.total()
    sizes["after the image's end"] = len(file) - found[-1].stop
    rows = [f"{size / len(file):6.1%} {size:>10,}  {name}" for name, size in sizes.items() if size]
    yield "where bytes go", "\n".join(rows)


def _explain(segment: Segment, lossless: bool) -> str:
    marker, payload = segment.marker, segment.payload
    if marker == DQT:
        return "\n".join(_steps(*each) for each in parsing.read_steps(payload))
    if marker == DHT:
        return "\n".join(_table(*each) for each in parsing.read_tables(payload))
    if marker in FRAMES:
        frame = parsing.read_frame(segment)
        parts = [f"{FRAMES[marker]}, {frame.shape[1]} x {frame.shape[0]}, {frame.precision} bits"]
        for c in frame.components:
            table = "" if lossless or marker == markers.DHP else f", quantisation table {c.table}"
            parts.append(f"component {c.id}: sampling {c.H} x {c.V}{table}")
        return "\n".join(parts)
    if marker == SOS and len(payload) >= 6:
        ids, (Ss, Se, A) = payload[1:-3:2], payload[-3:]
        band = f"predictor {Ss}" if lossless else f"coefficients {Ss} to {Se}"
        bits = f", bit {A & 15}" if A >> 4 else f", down to bit {A}" if A else ""
        names = ("components " if len(ids) > 1 else "component ") + ", ".join(map(str, ids))
        return f"scan of {names}: {band}{bits}; {len(segment.data):,} bytes"
    if marker == markers.DRI:
        return f"restart interval: {int.from_bytes(payload[:2]):,} MCUs"
    if marker == markers.DNL:
        return f"the frame has {int.from_bytes(payload[:2]):,} rows"
    label = re.split(rb"[^ -~]", payload[:60])[0].decode()  # only what is safe to print
    size = f"{len(payload):,} bytes"
    return FIXED.get(marker) or (f"{size}: {label}" if label else size)


def _steps(number: int, steps: Array) -> str:
    rows = ("".join(f" {step:3}" for step in row) for row in steps)
    return "\n".join([f"quantisation table {number}", *rows])


def _table(number: int, table: bytes) -> str:
    kind = "the standard's example" if table in STANDARD_TABLES.values() else "its own"
    counts = " ".join(map(str, table[:16]))
    name = f"{'AC' if number >> 4 else 'DC'} table {number & 15}"
    return f"{name}, {kind}: {len(table) - 16} codewords\n  of 1 to 16 bits: {counts}"
