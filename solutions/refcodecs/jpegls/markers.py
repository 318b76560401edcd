"""The segments of a JPEG-LS file (T.87, Annex C), each with its reader beside its writer."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from refcodecs.common.container import FormatError
from refcodecs.common.grids import ceil_div, round_up
from refcodecs.common.markers import JPEG_LS, START
from refcodecs.jpeg import markers
from refcodecs.jpeg.exercises import segment
from refcodecs.jpegls.exercises import Coding, Thresholds, coding_for, thresholds_for
from refcodecs.jpegls.lines import Tracks

RST, SOI, EOI, SOS, DRI, APP0, APP8 = 0xD0, 0xD8, 0xD9, 0xDA, 0xDD, 0xE0, 0xE8
SOF55, LSE, SOF57, COM = 0xF7, 0xF8, 0xF9, 0xFE
INTERLEAVES = ("none", "line", "sample")
LONGEST_SIDE = 2**16 - 1

_RESTART = re.compile(rb"\xff([\xd0-\xd7])")


def segments(file: bytes) -> Iterator[tuple[int, bytes, memoryview]]:
    """Yield (marker, body, the coded bytes after it) for each segment, up to the image's end."""
    if not file.startswith(START):
        raise FormatError("is not JPEG-LS")
    at = 2
    for found in islice(markers.segments(file, JPEG_LS), 1, None):
        if file[at : found.start].strip(b"\xff"):  # only FF may fill the gap before a marker
            break
        if found.marker == EOI:
            return
        yield found.marker, found.payload, found.data
        at = found.stop
    raise FormatError("is damaged or cut short: a marker is missing")


def intervals(code: memoryview) -> Iterator[memoryview]:
    """Cut a scan's bytes at its restart markers, which must count from 0 to 7 and round again."""
    start = 0
    for number, found in enumerate(_RESTART.finditer(code)):
        if found[1][0] != RST + number % 8:
            raise FormatError("is damaged: its restart markers are out of order")
        yield code[start : found.start()]
        start = found.end()
    yield code[start:]


@dataclass(frozen=True)
class Frame:
    bits: int
    rows: int
    columns: int
    ids: tuple[int, ...]
    sampling: tuple[tuple[int, int], ...]  # (H, V): each component's share of columns and of rows

    def check(self) -> None:
        if not 2 <= self.bits <= 16:
            raise ValueError(f"JPEG-LS holds 2 to 16 bits a sample, not {self.bits}")
        if not 1 <= len(self.ids) == len(set(self.ids)) <= 4:
            raise ValueError("there must be from 1 to 4 distinct components")
        if not all(1 <= factor <= 4 for pair in self.sampling for factor in pair):
            raise ValueError("sampling factors run from 1 to 4")

    def to_bytes(self) -> bytes:
        head = struct.pack(">BHHB", self.bits, self.rows, self.columns, len(self.ids))
        parts = zip(self.ids, self.sampling, strict=True)
        return segment(SOF55, head + b"".join(bytes([i, 16 * H + V, 0]) for i, (H, V) in parts))

    @classmethod
    def from_bytes(cls, body: bytes) -> "Frame":
        bits, rows, columns, count = struct.unpack_from(">BHHB", body)
        if len(body) != 6 + 3 * count:
            raise ValueError("the frame's header has the wrong length")
        frame = cls(
            bits, rows, columns, tuple(body[6::3]), tuple(divmod(f, 16) for f in body[7::3])
        )
        frame.check()
        return frame

    @property
    def largest(self) -> tuple[int, int]:
        return max(H for H, _ in self.sampling), max(V for _, V in self.sampling)

    def shape_of(self, component: int) -> tuple[int, int]:
        (H, V), (most_H, most_V) = self.sampling[component], self.largest
        return ceil_div(self.rows * V, most_V), ceil_div(self.columns * H, most_H)

    @property
    def padded_shape(self) -> tuple[int, int, int]:
        """Of an array with room for every component, and for the lines that fill the last turn."""
        return round_up(self.rows, self.largest[1]), self.columns, len(self.ids)


@dataclass(frozen=True)
class Presets:
    """The parameters that a file may set. A 0 stands for the default."""

    MAXVAL: int = 0
    T1: int = 0
    T2: int = 0
    T3: int = 0
    RESET: int = 0

    def resolve(self, bits: int, near: int) -> tuple[Coding, Thresholds]:
        """Fill in the defaults, and raise ValueError for what Table C.1 does not allow."""
        MAXVAL, RESET = self.MAXVAL or 2**bits - 1, self.RESET or 64
        if not 0 < MAXVAL < 2**bits:
            raise ValueError(f"MAXVAL runs from 1 to {2**bits - 1} with {bits} bits")
        if not 0 <= near <= (most := min(255, MAXVAL // 2)):
            raise ValueError(f"near runs from 0 to {most} where samples reach {MAXVAL}")
        T1, T2, T3 = T = thresholds_for(MAXVAL, near, (self.T1, self.T2, self.T3))
        if not near < T1 <= T2 <= T3 <= MAXVAL:
            raise ValueError(f"the thresholds {T} must rise from above {near} to at most {MAXVAL}")
        if not 3 <= RESET <= max(255, MAXVAL):
            raise ValueError(f"RESET runs from 3 to {max(255, MAXVAL)}")
        return coding_for(MAXVAL, near, RESET), T

    def to_bytes(self) -> bytes:
        values = self.MAXVAL, self.T1, self.T2, self.T3, self.RESET
        return segment(LSE, struct.pack(">B5H", 1, *values))

    @classmethod
    def from_bytes(cls, body: bytes) -> "Presets":
        return cls(*struct.unpack(">x5H", body))


@dataclass(frozen=True)
class Scan:
    components: tuple[int, ...]  # their places in the frame
    near: int
    interleave: str

    def to_bytes(self, frame: Frame) -> bytes:
        ids = b"".join(bytes([frame.ids[c], 0]) for c in self.components)
        rest = bytes([self.near, INTERLEAVES.index(self.interleave), 0])
        return segment(SOS, bytes([len(self.components)]) + ids + rest)

    @classmethod
    def from_bytes(cls, body: bytes, frame: Frame) -> "Scan":
        if len(body) < 6 or len(body) != 4 + 2 * body[0]:
            raise ValueError("a scan's header has the wrong length")
        ids, tables, (near, mode, shift) = body[1:-3:2], body[2:-3:2], body[-3:]
        if any(tables):
            raise FormatError("uses a mapping table (a palette), which is not supported")
        if shift:
            raise FormatError("uses a point transform, which is not supported")
        if mode > 2 or (mode == 0 and len(ids) > 1):
            raise ValueError("a scan has an impossible interleave mode")
        if tuple(ids) != tuple(i for i in frame.ids if i in ids):
            raise ValueError("a scan's components are not those of the frame")
        return cls(tuple(map(frame.ids.index, ids)), near, INTERLEAVES[mode])

    def layout(self, frame: Frame) -> tuple[Tracks, int]:
        """Return the scan's tracks, and how many turns they take."""
        first, n = self.components[0], len(self.components)
        if self.interleave == "line" and n > 1:
            tracks = [(c, 1, frame.shape_of(c)[1], frame.sampling[c][1]) for c in self.components]
            return np.array(tracks), ceil_div(frame.rows, frame.largest[1])
        if len({frame.sampling[c] for c in self.components}) > 1:
            raise ValueError("samples can be interleaved only in components of one size")
        if self.components[-1] != first + n - 1:
            raise FormatError("interleaves the samples of components that are not neighbours")
        rows, columns = frame.shape_of(first)
        return np.array([(first, n, columns, 1)]), rows
