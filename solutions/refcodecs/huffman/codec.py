"""The codec `huffman`: any file, or an image's differences or DCT, through a coder of bytes."""

import zlib
from typing import Any, Protocol

from refcodecs.common import pictures
from refcodecs.common.codec import Traits, step_for
from refcodecs.common.contained import Contained
from refcodecs.common.container import Container
from refcodecs.common.types import Array, Shape


class Exercises(Protocol):
    def compress(self, data: bytes) -> bytes: ...
    def decompress(self, code: bytes, size: int) -> bytes: ...


class Huffman(Contained[Exercises]):
    name = "huffman"
    traits = Traits(lossless=True, any_file=True)

    def compress(self, data: bytes) -> bytes:
        """The lab's code after a checksum of the data, which exposes a decoder that disagrees."""
        return zlib.crc32(data).to_bytes(4) + bytes(self.lab.compress(data))

    def decompress(self, code: bytes, size: int) -> bytes:
        data = bytes(self.lab.decompress(code[4:], size))
        if len(data) != size or zlib.crc32(data).to_bytes(4) != code[:4]:
            raise ValueError("the decoder does not give back what the encoder was given")
        return data

    def encode(self, data: Array | bytes, quality: int | None, /, **options: Any) -> bytes:
        if not isinstance(data, bytes):
            return super().encode(data, quality, **options)
        parts = [self.compress(data)]
        return Container(self.name, (len(data),), parts, True, self.by_student).to_bytes()

    def unpack(self, box: Container) -> Any:
        if len(box.shape) == 1:
            return self.decompress(box.parts[0], box.shape[0])
        return super().unpack(box)

    def encode_part(self, image: Array, quality: int | None) -> bytes:
        if quality is None:
            return pictures.encode_exactly(image, self.compress)
        return pictures.encode_by_dct(image, step_for(quality), self.compress)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        decode = pictures.decode_exactly if lossless else pictures.decode_by_dct
        return decode(code, shape, self.decompress)


CODECS = [Huffman]
