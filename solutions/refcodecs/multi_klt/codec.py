"""The codec `multi-klt` as the exercises write it, which the reference's decoder reads too."""

from typing import Protocol

from refcodecs.common.codec import Traits
from refcodecs.common.contained import Contained
from refcodecs.common.types import Array, Shape

KLTS = 3  # as in the reference by default
QUALITIES = (10, 30, 50, 70, 90)


class Exercises(Protocol):
    def multi_klt_encode(self, image: Array, quality: int, K: int) -> bytes: ...
    def multi_klt_decode(self, code: bytes, imageShape: Shape) -> Array: ...


class MultiKlt(Contained[Exercises]):
    name = "multi-klt"
    traits = Traits(
        QUALITIES, note="Your multi-klt is the lab's: the plain coder with 3 KLTs, and no options."
    )

    def encode_part(self, image: Array, quality: int) -> bytes:
        return self.lab.multi_klt_encode(image, quality, KLTS)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return self.lab.multi_klt_decode(code, shape)


CODECS = [MultiKlt]
