"""The reference's `jpeg`: every sampling and option, and a decoder."""

from typing import Any

from refcodecs.common.codec import Option, Traits
from refcodecs.common.container import LIMIT
from refcodecs.common.spending import Spending
from refcodecs.common.types import Array
from refcodecs.jpeg import codec, decode, describe, encode
from refcodecs.jpeg.encoder import sampling_factors
from refcodecs.jpeg.parsing import parse
from refcodecs.jpeg.sequential import read_sequential
from refcodecs.jpeg.spending import spending

SAMPLING = Option(
    "420 (the default), 422, 440, 444, 411, or factors: 2x2,2x1,1x1", sampling_factors
)
RESTART = Option("the MCUs between restart markers; 0 (the default) for none", range(2**16))


class Jpeg(codec.Jpeg):
    traits = Traits(
        codec.QUALITIES,
        channels=(1, 3),
        options={
            "sampling": SAMPLING,
            "optimise": Option("yes: the best Huffman tables for this image", (False, True)),
            "restart": RESTART,
            "baseline": Option("no: let steps pass 255, in an extended file", (False, True)),
        },
    )

    def encode(self, image: Array, quality: int, **options: Any) -> bytes:
        return encode(image, quality, **options)

    def decode(self, file: bytes, limit: int = LIMIT) -> Array:
        return decode(file, limit)

    def describe(self, file: bytes, limit: int = LIMIT) -> dict[str, str]:
        return describe(file, limit)

    def spending(self, file: bytes, limit: int = LIMIT) -> Spending:
        contents = parse(file, limit)
        return spending(contents, read_sequential(contents.image))


CODECS = [Jpeg]
