"""The reference's three modes: the given encoders, and a decoder."""

from refcodecs.common.container import LIMIT
from refcodecs.common.spending import Spending
from refcodecs.common.types import Array
from refcodecs.jpeg import describe
from refcodecs.jpeg.parsing import parse
from refcodecs.jpeg.spending import spending
from refcodecs.jpeg_modes import codec, decode
from refcodecs.jpeg_modes.progressive import read_progressive


class _Reading(codec.Mode):
    def decode(self, file: bytes, limit: int = LIMIT) -> Array:
        return decode(file, limit)

    def describe(self, file: bytes, limit: int = LIMIT) -> dict[str, str]:
        return describe(file, limit)


class Progressive(_Reading, codec.Progressive):
    def spending(self, file: bytes, limit: int = LIMIT) -> Spending:
        contents = parse(file, limit)
        return spending(contents, read_progressive(contents.image, contents.ended))


class Lossless(_Reading, codec.Lossless):
    pass


class Hierarchical(_Reading, codec.Hierarchical):
    pass


CODECS = [Progressive, Lossless, Hierarchical]
