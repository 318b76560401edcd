"""The reference's `multi-klt`: every variant of `coder`."""

from typing import Any

from refcodecs.common.codec import Option, Traits
from refcodecs.common.types import Array, Shape
from refcodecs.multi_klt import codec, decode, encode


class MultiKlt(codec.MultiKlt):
    traits = Traits(
        codec.QUALITIES,
        options={
            "klts": Option("how many KLTs; 3 by default", range(1, 8)),
            "features": Option("what sorts the blocks", ("weights", "energy", "slant", "random")),
            "distance": Option("of the clustering", ("city-block", "euclidean")),
            "percent": Option("of the blocks that train the KLTs", range(1, 101)),
            "outliers": Option("whether they train the KLTs too", (True, False)),
            "refits": Option(
                "how often each KLT is fitted to the blocks that choose it", range(21)
            ),
            "toward_zero": Option("cut the indices, as the thesis says it does", (False, True)),
            "choice": Option("of a transform: by error, or with the bits", ("error", "cost")),
            "matrices": Option("how a KLT is stored", ("full", "precise", "separable", "shared")),
            "steps": Option("the quantiser's steps", ("jpeg", "same-dc", "flat-klt", "flat")),
            "huffman": Option("the Huffman tables", ("standard", "fitted", "split")),
            "signalling": Option("the code for the labels", ("fixed", "runs", "arithmetic")),
        },
    )

    def encode_part(self, image: Array, quality: int, **options: Any) -> bytes:
        return encode(image, quality, **options)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return decode(code, shape)


CODECS = [MultiKlt]
