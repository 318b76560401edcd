"""The codec `klt`. The last two exercises are all of its format."""

from typing import Protocol

from refcodecs.common.codec import Traits, step_for
from refcodecs.common.contained import Contained
from refcodecs.common.types import Array, Shape


class Exercises(Protocol):
    def klt_encode(self, image: Array, step: float) -> bytes: ...
    def klt_decode(self, code: bytes, imageShape: Shape) -> Array: ...


class Klt(Contained[Exercises]):
    name = "klt"
    traits = Traits()

    def encode_part(self, image: Array, quality: int) -> bytes:
        return self.lab.klt_encode(image, step_for(quality))

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return self.lab.klt_decode(code, shape)


CODECS = [Klt]
