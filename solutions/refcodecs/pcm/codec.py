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
BAND = 2**18  # the samples to work on at once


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
        bits = (self.lab.encoderPCM(image[band], PIXELS, b) for band in _bands(image.shape))
        return b"".join([bytes([b]), *map(pack_bits, bits)])

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        b, (rows, columns) = code[0], shape
        if not 1 <= b <= 8 or len(code) != 1 + ceil_div(rows * columns * b, 8):
            raise ValueError("the code has the wrong length")
        image = np.empty(shape, np.uint8)
        for band in _bands(shape):
            start, count = 1 + band.start * columns * b // 8, image[band].size * b
            bits = unpack_bits(code[start : start + ceil_div(count, 8)], count)
            samples = np.reshape(self.lab.decoderPCM(bits, PIXELS, b), (-1, columns))
            image[band] = np.round(samples).clip(0, 255)
        return image


def _bands(shape: Shape) -> list[slice]:
    """Cut a large image up, as each bit takes a byte or more. Eight rows fill whole bytes."""
    rows = 8 * ceil_div(BAND, 8 * shape[1])
    return [slice(top, top + rows) for top in range(0, shape[0], rows)]


CODECS = [Pcm]
