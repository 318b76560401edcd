"""The wrapper that all of the course's own formats share. `docs/formats.md` lays it out."""

import struct
import zlib
from dataclasses import dataclass
from math import prod

MAGIC = b"\x89CLB"
VERSION = 1
LIMIT = 200_000_000  # pixels, or the bytes of a file

_LOSSLESS, _BY_STUDENT = 1, 2  # the flags


class FormatError(ValueError):
    """The bytes are not a sound file of ours. The message completes "This file ..."."""


@dataclass(frozen=True)
class Container:
    codec: str
    shape: tuple[int, ...]  # (bytes,) of a file; (rows, columns[, channels]) of an image
    parts: list[bytes]  # the codec's code for the file, or for each channel
    lossless: bool
    by_student: bool = False  # written by a student's answers, not by the reference

    def to_bytes(self) -> bytes:
        flags = (_LOSSLESS if self.lossless else 0) | (_BY_STUDENT if self.by_student else 0)
        name = self.codec.encode("ascii")
        sizes = [*self.shape, *map(len, self.parts)]
        header = MAGIC + bytes([VERSION, flags, len(name)]) + name + bytes([len(self.shape)])
        body = b"".join([header, struct.pack(f">{len(sizes)}I", *sizes), *self.parts])
        return body + zlib.crc32(body).to_bytes(4)

    @classmethod
    def from_bytes(cls, file: bytes, limit: int = LIMIT) -> "Container":
        """Check the file, and refuse a shape beyond `limit` before anyone allocates for it."""
        if not file.startswith(MAGIC):
            raise FormatError("is not in a format of codeclab's")
        if len(file) < 12 or zlib.crc32(memoryview(file)[:-4]).to_bytes(4) != file[-4:]:
            raise FormatError("is damaged or cut short: its checksum is wrong")
        version, flags, length = file[4:7]
        if version != VERSION:
            raise FormatError(f"has format version {version}, and this codeclab reads {VERSION}")
        try:
            codec, at = file[7 : 7 + length].decode("ascii"), 8 + length
            shape = struct.unpack_from(f">{file[at - 1]}I", file, at)
            channels = shape[2] if len(shape) == 3 else 1
            if not (
                1 <= len(shape) <= 3 and 1 <= channels <= 4 and (len(shape) == 1 or all(shape))
            ):
                raise FormatError(f"claims the impossible shape {shape[:4]}")
            at += 4 * len(shape)
            sizes = struct.unpack_from(f">{channels}I", file, at)
        except (struct.error, IndexError, UnicodeDecodeError):
            raise FormatError("has a damaged header") from None
        if (claimed := prod(shape[:2])) > limit:
            unit = "bytes" if len(shape) == 1 else "pixels"
            raise FormatError(f"claims {claimed:,} {unit}, past the limit of {limit:,}")
        at += 4 * channels
        if at + sum(sizes) + 4 != len(file):
            raise FormatError("is not as long as its header says")
        parts = [file[at + sum(sizes[:i]) : at + sum(sizes[: i + 1])] for i in range(channels)]
        return cls(codec, shape, parts, bool(flags & _LOSSLESS), bool(flags & _BY_STUDENT))
