"""The codec `zonal`: a byte for the zone's side, one for the bits in a coefficient, the code."""

from typing import Protocol

from refcodecs.common.codec import Traits, choice
from refcodecs.common.contained import Contained
from refcodecs.common.grids import count_blocks
from refcodecs.common.types import Array, Shape
from refcodecs.pcm.codec import pack_bits, unpack_bits

Range = tuple[float, float]

N, PIXELS = 8, (0, 255)
ZONES = [(1, 5), (1, 7), (2, 6), (2, 7), (3, 7), (4, 7), (5, 7), (6, 8), (7, 9), (8, 10)]


class Exercises(Protocol):
    def encoderDCT(self, data: Array, dataRange: Range, N: int, Nsel: int, b: int) -> Array: ...
    def decoderDCT(
        self, code: Array, dataRange: Range, N: int, Nsel: int, imageShape: Shape, b: int
    ) -> Array: ...


class Zonal(Contained[Exercises]):
    name = "zonal"
    traits = Traits(qualities=(15, 35, 45, 55, 65))
    free_format = True

    def encode_part(self, image: Array, quality: int) -> bytes:
        Nsel, b = choice(ZONES, quality)
        return bytes([Nsel, b]) + pack_bits(self.lab.encoderDCT(image, PIXELS, N, Nsel, b))

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        Nsel, b = code[:2]
        blocks = count_blocks(shape, N)
        bits = unpack_bits(code[2:], blocks * Nsel**2 * b)
        return self.lab.decoderDCT(bits, PIXELS, N, Nsel, shape, b)


CODECS = [Zonal]
