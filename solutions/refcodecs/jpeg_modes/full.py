"""The reference's three modes: the given encoders, and a decoder."""

from refcodecs.common.container import LIMIT
from refcodecs.common.types import Array
from refcodecs.jpeg import describe
from refcodecs.jpeg_modes import codec, decode


class _Reading(codec.Mode):
    def decode(self, file: bytes, limit: int = LIMIT) -> Array:
        return decode(file, limit)

    def describe(self, file: bytes, limit: int = LIMIT) -> dict[str, str]:
        return describe(file, limit)


class Progressive(_Reading, codec.Progressive):
    pass


class Lossless(_Reading, codec.Lossless):
    pass


class Hierarchical(_Reading, codec.Hierarchical):
    pass


CODECS = [Progressive, Lossless, Hierarchical]
