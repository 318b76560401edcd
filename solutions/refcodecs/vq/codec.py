"""The codec `vq`. The last two exercises are all of its format."""

from typing import Protocol

from refcodecs.common.codec import Traits, choice
from refcodecs.common.contained import Contained
from refcodecs.common.types import Array, Shape

CODEBOOKS = [(8, 3), (8, 5), (4, 4), (4, 6), (4, 8), (3, 8), (2, 6), (2, 8)]  # (N, b)


class Exercises(Protocol):
    def vq_encode(self, image: Array, N: int, b: int) -> bytes: ...
    def vq_decode(self, code: bytes, imageShape: Shape) -> Array: ...


class Vq(Contained[Exercises]):
    name = "vq"
    traits = Traits(qualities=(20, 30, 45, 55, 80))

    def encode_part(self, image: Array, quality: int) -> bytes:
        return self.lab.vq_encode(image, *choice(CODEBOOKS, quality))

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return self.lab.vq_decode(code, shape)


CODECS = [Vq]
