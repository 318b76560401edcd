"""The codec `pcm`: a byte for the bits in a sample, and then the samples."""

from typing import Protocol

import numpy as np

from refcodecs.common.codec import Traits, choice
from refcodecs.common.contained import Contained
from refcodecs.common.grids import ceil_div
from refcodecs.common.types import Array, Shape

Range = tuple[float, float]

# Each integer n stands in the middle of the cell from n - 1/2 to n + 1/2, so 8 bits are exact.
PIXELS = (-0.5, 255.5)


class Exercises(Protocol):
    def encoderPCM(self, data: Array, dataRange: Range, b: int) -> Array: ...
    def decoderPCM(self, code: Array, dataRange: Range, b: int) -> Array: ...


def pack_bits(bits: Array) -> bytes:
    return np.packbits(np.asarray(bits, dtype=np.uint8)).tobytes()


def unpack_bits(code: bytes, count: int) -> Array:
    if len(code) != ceil_div(count, 8):
        raise ValueError("the code has the wrong length")
    return np.unpackbits(np.frombuffer(code, np.uint8), count=count)


class Pcm(Contained[Exercises]):
    name = "pcm"
    traits = Traits(qualities=(1, 20, 30, 45), lossless=True)

    def encode_part(self, image: Array, quality: int | None) -> bytes:
        b = choice(range(1, 9), quality)
        return bytes([b]) + pack_bits(self.lab.encoderPCM(image, PIXELS, b))

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        b = code[0]
        bits = unpack_bits(code[1:], shape[0] * shape[1] * b)
        return np.reshape(self.lab.decoderPCM(bits, PIXELS, b), shape)


CODECS = [Pcm]
