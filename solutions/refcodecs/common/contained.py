"""The course's own formats: a code for each channel, or for several at once, in the container."""

from abc import ABC, abstractmethod
from math import prod
from typing import Any, ClassVar

import numpy as np

from refcodecs.common.codec import Codec, Exercises, LabCodec
from refcodecs.common.container import LIMIT, Container, FormatError
from refcodecs.common.types import Array, Shape


class Contained(LabCodec[Exercises], ABC):
    """A subclass codes one part: a channel, or with `colour` also the three of RGB at once."""

    colour: ClassVar[bool] = False
    free_format: ClassVar[bool] = False  # whether a student's code may differ from the reference's

    @abstractmethod
    def encode_part(self, image: Array, quality: Any, /, *_: Any, **options: Any) -> bytes:
        """Return the code of a uint8 array. `quality` is None only if the codec is lossless."""

    @abstractmethod
    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        """Return the array of that shape. It is rounded and clipped afterwards."""

    def encode(self, image: Array, quality: int | None, /, **options: Any) -> bytes:
        parts = [b""] * prod(image.shape[2:])
        for first, index in self._groups(len(parts)).items():
            pixels = np.atleast_3d(image)[..., index].copy()
            parts[first] = bytes(self.encode_part(pixels, quality, **options))
        return Container(self.name, image.shape, parts, quality is None, self.by_student).to_bytes()

    def decode(self, file: bytes, limit: int = LIMIT) -> Any:
        box = _opened(file, limit, self)
        if self.free_format and box.by_student != self.by_student:
            advice = "with --mine" if box.by_student else "without --mine"
            raise FormatError(f"was written {advice}, in a format of its own: decode it {advice}")
        return self.unpack(box)

    def unpack(self, box: Container) -> Any:
        groups = self._groups(len(box.parts)).items()
        decoded = [self._pixels(box.parts[first], box, index) for first, index in groups]
        return np.dstack(decoded).reshape(box.shape)

    def _groups(self, channels: int) -> dict[int, int | slice]:
        """Return the channels that are coded together, by the part that holds their code."""
        if self.colour and channels >= 3:
            return {0: slice(3), **{c: c for c in range(3, channels)}}
        return {c: c for c in range(channels)}

    def _pixels(self, code: bytes, box: Container, index: int | slice) -> Array:
        shape = (*box.shape[:2], 3) if isinstance(index, slice) else box.shape[:2]
        decoded = np.asarray(self.decode_part(code, shape, box.lossless))
        if decoded.shape != shape:
            raise ValueError(f"the decoder gave the shape {decoded.shape}, not {shape}")
        if decoded.dtype == np.uint8:
            return decoded
        pixels: Array = np.round(decoded).clip(0, 255).astype(np.uint8)
        return pixels


class Enclosed:
    """Another codec's whole file as the first part, which gives it a name and a checksum."""

    def __init__(self, inner: Codec, by_student: bool) -> None:
        self.name, self.traits = inner.name, inner.traits
        self._inner, self._by_student = inner, by_student

    def encode(self, image: Array, quality: int | None) -> bytes:
        parts = [self._inner.encode(image, quality)] + [b""] * (prod(image.shape[2:]) - 1)
        return Container(self.name, image.shape, parts, False, self._by_student).to_bytes()

    def decode(self, file: bytes, limit: int = LIMIT) -> Any:
        return self._inner.decode(_opened(file, limit, self).parts[0], limit)


def _opened(file: bytes, limit: int, codec: Codec) -> Container:
    box = Container.from_bytes(file, limit)
    if box.codec != codec.name or (len(box.shape) == 1 and not codec.traits.any_file):
        raise FormatError(f"was not written by the codec {codec.name}")
    return box
