"""YUV4MPEG2, the plain format for clips: a line of tags, then each frame's planes as they are."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import prod
from typing import BinaryIO

import numpy as np

from codeclab.studio.media.images import Array
from refcodecs.common.container import FormatError

MAGIC = b"YUV4MPEG2 "
LONGEST = 1024  # bytes in a line

_SAMPLINGS = dict.fromkeys([b"420", b"420jpeg", b"420mpeg2", b"420paldv"], "4:2:0")
_SAMPLINGS |= {b"444": "4:4:4", b"mono": "grey"}


@dataclass(frozen=True)
class Header:
    line: bytes  # as it stands in the file, so that no tag is lost
    rows: int
    columns: int
    sampling: str

    @classmethod
    def parse(cls, line: bytes, limit: int) -> "Header":
        """Check the first line of a file, and refuse frames of more than `limit` pixels."""
        if not line.startswith(MAGIC):
            raise FormatError("is not a Y4M clip")
        if len(line) > LONGEST or line.find(b"\n") != len(line) - 1:
            raise FormatError("is damaged or cut short: its Y4M header has no end")
        tags = {tag[:1]: tag[1:] for tag in line.split()[1:]}
        sides = [tags.get(letter, b"") for letter in (b"H", b"W")]
        if not all(side.isdigit() and int(side) for side in sides):
            raise FormatError("has no proper width and height in its Y4M header")
        rows, columns = map(int, sides)
        if rows * columns > limit:
            raise FormatError(
                f"claims {rows * columns:,} pixels a frame, past the limit of {limit:,}"
            )
        if (sampling := tags.get(b"C", b"420")) not in _SAMPLINGS:
            raise FormatError(
                f"has the sampling {sampling.decode('latin-1')!r}, not 8-bit 4:2:0, 4:4:4 or grey: "
                "convert it, as with ffmpeg's -pix_fmt yuv420p"
            )
        return cls(line, rows, columns, _SAMPLINGS[sampling])

    @property
    def shapes(self) -> list[tuple[int, int]]:
        """Those of a frame's planes."""
        full, half = (self.rows, self.columns), (-(-self.rows // 2), -(-self.columns // 2))
        return {"grey": [full], "4:4:4": [full] * 3, "4:2:0": [full, half, half]}[self.sampling]


def read(file: BinaryIO, limit: int) -> tuple[Header, Iterator[list[Array]]]:
    """Return the header, and the frames as lists of planes. Each is read when it is asked for."""
    header = Header.parse(file.readline(LONGEST), limit)
    return header, _frames(file, header.shapes)


def _frames(file: BinaryIO, shapes: list[tuple[int, int]]) -> Iterator[list[Array]]:
    sizes = list(map(prod, shapes))
    for n in count(1):
        if not (line := file.readline(LONGEST)):
            if n == 1:
                raise FormatError("has no frames")
            return
        if line.split()[:1] != [b"FRAME"] or not line.endswith(b"\n"):
            raise FormatError(f"is damaged or cut short: frame {n} does not start with FRAME")
        samples = np.frombuffer(file.read(sum(sizes)), np.uint8)
        if len(samples) < sum(sizes):
            raise FormatError(
                f"is cut short: frame {n} has {len(samples):,} of {sum(sizes):,} bytes"
            )
        planes = np.split(samples, np.cumsum(sizes[:-1], dtype=int))
        yield [plane.reshape(shape) for plane, shape in zip(planes, shapes, strict=True)]


def frame_bytes(frame: list[Array]) -> bytes:
    return b"".join([b"FRAME\n", *(plane.tobytes() for plane in frame)])
