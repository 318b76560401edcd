"""The reference's `jbig`: stripes, both templates and the adaptive pixel, and a decoder."""

from dataclasses import replace
from typing import Any

from refcodecs.bilevel import codec, decode, describe, encode
from refcodecs.common.codec import Option
from refcodecs.common.container import LIMIT
from refcodecs.common.types import Array


class Jbig(codec.Jbig):
    traits = replace(
        codec.Jbig.traits,
        note="",
        options={
            "lines": Option("3 (the default) or 2: the lines of the template", (2, 3)),
            "typical": Option("yes (the default) or no: typical prediction", (True, False)),
            "reach": Option(
                "the adaptive pixel's furthest move: 0 to 127; 8 by default", range(128)
            ),
            "stripe": Option("the rows in a stripe; 128 by default", range(1, 2**32)),
        },
    )

    def encode(self, image: Array, quality: None, **options: Any) -> bytes:
        return encode(image, **options)

    def decode(self, file: bytes, limit: int = LIMIT) -> Array:
        return decode(file, limit)

    def describe(self, file: bytes, limit: int = LIMIT) -> dict[str, str]:
        return describe(file, limit)


CODECS = [Jbig]
