"""Whole files from the table of codecs: a row, a lab's functions and the container, joined."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from types import SimpleNamespace
from typing import Any

import numpy as np

from codeclab.errors import CodeclabError, unknown
from codeclab.studio import codec_table
from codeclab.studio.codec_table import TABLE, Row
from codeclab.studio.images import Array
from refcodecs.container import LIMIT, Container, FormatError

DEFAULT_QUALITY = 75  # of a codec that cannot be lossless


def row_of(name: str) -> Row:
    if name not in TABLE:
        raise unknown("codec", name, TABLE)
    return TABLE[name]


def lab_of(name: str) -> str:
    return row_of(name).lab or name


@dataclass(frozen=True)
class Codec:
    name: str
    functions: Any  # the lab's, as attributes
    by_student: bool = False

    @property
    def row(self) -> Row:
        return row_of(self.name)

    def encode(self, data: Array | bytes, quality: int | None = None) -> bytes:
        """Return the file for a uint8 image, or for any bytes if the codec takes them.

        `quality` runs from 1 to 100. Without it, a codec that can be lossless is.
        """
        if quality is not None and not 1 <= quality <= 100:
            raise CodeclabError(f"The quality runs from 1 to 100, not to {quality}.")
        if quality is None and not self.row.lossless:
            quality = DEFAULT_QUALITY
        if isinstance(data, bytes):
            if quality is not None or not self.row.any_file:
                raise CodeclabError(f"With these settings, {self.name} codes only images.")
            shape, parts = (len(data),), [codec_table.compress(self.functions, data)]
            return Container(self.name, shape, parts, True, self.by_student).to_bytes()
        channels = np.moveaxis(np.atleast_3d(data), 2, 0)
        if data.dtype != np.uint8 or data.ndim not in (2, 3) or len(channels) > 4 or not data.size:
            raise CodeclabError(f"A {data.dtype} array of shape {data.shape} is no 8-bit image.")
        parts = [bytes(self.row.encode(self.functions, c.copy(), quality)) for c in channels]
        return Container(self.name, data.shape, parts, quality is None, self.by_student).to_bytes()

    def decode(self, file: bytes, limit: int = LIMIT) -> Any:
        """Return the uint8 image, or the bytes, in a file from `encode`."""
        box = Container.from_bytes(file, limit)
        if box.codec != self.name or (len(box.shape) == 1 and not self.row.any_file):
            raise FormatError(f"was not written by the codec {self.name}")
        if self.row.free_format and box.by_student != self.by_student:
            advice = "with --mine" if box.by_student else "without --mine"
            raise FormatError(f"was written {advice}, in a format of its own: decode it {advice}")
        try:
            if len(box.shape) == 1:
                return codec_table.decompress(self.functions, box.parts[0], box.shape[0])
            channels = [self._decode_channel(part, box) for part in box.parts]
        except (ValueError, IndexError, OverflowError, ZeroDivisionError, struct.error) as error:
            other = " (it was written with --mine)" * (box.by_student and not self.by_student)
            raise FormatError(f"cannot be decoded{other}: {error}") from error
        return np.dstack(channels).reshape(box.shape)

    def _decode_channel(self, code: bytes, box: Container) -> Array:
        channel = np.asarray(self.row.decode(self.functions, code, box.shape[:2], box.lossless))
        if channel.shape != box.shape[:2]:
            raise ValueError(f"the decoder gave the shape {channel.shape}, not {box.shape[:2]}")
        if channel.dtype == np.uint8:
            return channel
        pixels: Array = np.round(channel).clip(0, 255).astype(np.uint8)
        return pixels


def installed() -> list[str]:
    """Return the codecs whose reference is here. A student's release lacks the later ones."""
    return [name for name in TABLE if find_spec(f"refcodecs.{lab_of(name)}")]


def codec(name: str, answers: Mapping[str, Any] | None = None) -> Codec:
    """Return a codec of the table: the reference's, or one made of a lesson's `globals()`."""
    lab = lab_of(name)
    if answers is not None:
        return Codec(name, SimpleNamespace(**answers), by_student=True)
    try:
        return Codec(name, import_module(f"refcodecs.{lab}"))
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("refcodecs."):
            raise
        raise CodeclabError(
            f"The reference of the lab {lab} is not installed: try --mine."
        ) from None
