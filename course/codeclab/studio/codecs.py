"""Whole files from the table of codecs: a row, a lab's functions and the container, joined."""

import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from math import prod
from types import SimpleNamespace
from typing import Any

import numpy as np

from codeclab.errors import CodeclabError, unknown
from codeclab.studio.codec_table import TABLE, Row
from codeclab.studio.media.images import Array
from codeclab.studio.rows import core
from refcodecs.common.container import LIMIT, MAGIC, Container, FormatError

DEFAULT_QUALITY = 75  # of a codec that cannot be lossless
CHANNELS = {1: "grey", 2: "grey with alpha", 3: "RGB", 4: "RGB with alpha"}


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

    def encode(self, data: Array | bytes, quality: int | None = None, **options: Any) -> bytes:
        """Return the file for a uint8 image, or for any bytes if the codec takes them.

        `quality` runs from 1 to 100. Without it, a codec that can be lossless is.
        """
        if quality is not None and not self.row.qualities:
            raise CodeclabError(f"{self.name} is always lossless: leave out the quality.")
        if quality is not None and not 1 <= quality <= 100:
            raise CodeclabError(f"The quality runs from 1 to 100, not to {quality}.")
        if quality is None and not self.row.lossless:
            quality = DEFAULT_QUALITY
        if options and self.by_student and self.row.my_encode:
            raise CodeclabError(f"Your own {self.name} has no options: leave them out.")
        if isinstance(data, bytes):
            if quality is not None or not self.row.any_file:
                raise CodeclabError(f"With these settings, {self.name} codes only images.")
            shape, parts = (len(data),), [core.compress(self.functions, data)]
            return Container(self.name, shape, parts, True, self.by_student).to_bytes()
        self._require_image(data)
        encode = (self.by_student and self.row.my_encode) or self.row.encode
        if self.row.standard:
            pixels = data[..., 0] if data.shape[2:] == (1,) else data
            return bytes(encode(self.functions, pixels.copy(), quality, **options))
        parts = [b""] * prod(data.shape[2:])
        for first, index in self._groups(len(parts)).items():
            pixels = np.atleast_3d(data)[..., index].copy()
            parts[first] = bytes(encode(self.functions, pixels, quality, **options))
        return Container(self.name, data.shape, parts, quality is None, self.by_student).to_bytes()

    def decode(self, file: bytes, limit: int = LIMIT) -> Any:
        """Return the image, or the bytes, in a file from `encode`."""
        if self.row.standard:
            with as_format_error():
                return self.row.standard.read(file, limit)
        box = Container.from_bytes(file, limit)
        if box.codec != self.name or (len(box.shape) == 1 and not self.row.any_file):
            raise FormatError(f"was not written by the codec {self.name}")
        if self.row.free_format and box.by_student != self.by_student:
            advice = "with --mine" if box.by_student else "without --mine"
            raise FormatError(f"was written {advice}, in a format of its own: decode it {advice}")
        with as_format_error(" (it was written with --mine)" * (box.by_student > self.by_student)):
            if len(box.shape) == 1:
                return core.decompress(self.functions, box.parts[0], box.shape[0])
            groups = self._groups(len(box.parts)).items()
            decoded = [self._decode_part(box.parts[first], box, index) for first, index in groups]
        return np.dstack(decoded).reshape(box.shape)

    def _require_image(self, data: Array) -> None:
        standard, channels = self.row.standard, prod(data.shape[2:])
        fits = data.dtype == np.uint8 or (data.dtype == np.uint16 and standard and standard.deep)
        if not fits or data.ndim not in (2, 3) or channels > 4 or not data.size:
            raise CodeclabError(f"A {data.dtype} array of shape {data.shape} is no 8-bit image.")
        if standard and channels not in standard.channels:
            raise CodeclabError(f"{self.name} cannot hold an image in {CHANNELS[channels]}.")

    def _groups(self, channels: int) -> dict[int, int | slice]:
        """Return the channels that are coded together, by the part that holds their code."""
        together = self.row.colour and channels >= 3
        alone = {c: c for c in range(3 * together, channels)}
        return {0: slice(3), **alone} if together else {**alone}

    def _decode_part(self, code: bytes, box: Container, index: int | slice) -> Array:
        decode = (self.by_student and self.row.my_decode) or self.row.decode
        assert callable(decode)
        shape = box.shape[:2] + (3,) * isinstance(index, slice)
        decoded = np.asarray(decode(self.functions, code, shape, box.lossless))
        if decoded.shape != shape:
            raise ValueError(f"the decoder gave the shape {decoded.shape}, not {shape}")
        if decoded.dtype == np.uint8:
            return decoded
        pixels: Array = np.round(decoded).clip(0, 255).astype(np.uint8)
        return pixels


@contextmanager
def as_format_error(remark: str = "") -> Iterator[None]:
    """Whatever a decoder trips over in a damaged file is one kind of error."""
    try:
        yield
    except FormatError:
        raise
    except (ValueError, LookupError, OverflowError, ZeroDivisionError, struct.error) as error:
        raise FormatError(f"cannot be decoded{remark}: {error}") from error


def recognise(file: bytes, limit: int = LIMIT) -> str:
    """Return the name of the codec that reads a file, judging by its content."""
    if not file.startswith(MAGIC):
        for name, row in TABLE.items():
            if row.standard and row.standard.recognises(file):
                return name
    name = Container.from_bytes(file, limit).codec
    if name not in TABLE or TABLE[name].standard:
        raise FormatError(f"needs the codec {name!r}, which this codeclab does not have")
    return name


def parse_options(name: str, settings: Iterable[str]) -> dict[str, Any]:
    """Turn texts such as "restart=4" into the keywords of a codec's `encode`."""
    known, options = row_of(name).options, {}
    for setting in settings:
        key, _, text = setting.partition("=")
        if not known:
            raise CodeclabError(f"{name} has no options.")
        if key not in known:
            raise unknown(f"option of {name}", key, known)
        try:
            options[key] = known[key].parse(text)
        except ValueError as error:
            raise CodeclabError(f"The option {key} cannot be {text!r}: {error}.") from None
    return options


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
