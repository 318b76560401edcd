"""The reference's three codecs: every scheme of the thesis, in the format of `coder`."""

from typing import Any

from refcodecs.common.codec import Option, Traits
from refcodecs.common.types import Array, Shape
from refcodecs.segmentation import Scheme, codec, decode, encode, predictive

_COLOUR = Option(
    "how YsIsQs is stored: halved (the default), sign or signed; or none, for RGB",
    ("halved", "sign", "signed", "none"),
)
_RULES = ("none", "average", "gradient", "magnitude")
_GROWING = {
    "neighbours": Option("4 (the default) or 8", (4, 8)),
    "bits": Option("the error bits, 2 to 8; by default each plane's entropy", range(2, 9)),
    "variable": Option("no (the default) or yes: the error bits vary with place", (False, True)),
    "med": Option(
        "none (the default), or MED before or after growing", ("none", "before", "after")
    ),
    "coder": Option("jbig (the default) or arithmetic", ("jbig", "arithmetic")),
    "context": Option("for arithmetic: none (the default), average, gradient, magnitude", _RULES),
}


class Slic(codec.Slic):
    traits = Traits(qualities=(), lossless=True, options=_GROWING)

    def encode_part(
        self, image: Array, quality: None, bits: int | None = None, **scheme: Any
    ) -> bytes:
        return encode(image, Scheme(**scheme), bits)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return decode(code, shape)


class Slcic(Slic, codec.Slcic):
    traits = Traits(qualities=(), lossless=True, options=_GROWING | {"colour": _COLOUR})


class MedContext(codec.MedContext):
    traits = Traits(
        qualities=(),
        lossless=True,
        options={
            "context": Option("gradient (the default), average, magnitude or none", _RULES),
            "colour": _COLOUR,
        },
    )

    def encode_part(self, image: Array, quality: None, **scheme: Any) -> bytes:
        return encode(image, predictive(**scheme))

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return decode(code, shape)


CODECS = [Slic, Slcic, MedContext]
