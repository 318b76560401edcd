"""JPEG's three other modes as codecs. `writers` makes their files of the exercises' tokens."""

from typing import Any, ClassVar

from refcodecs.common.codec import Option, Standard, Traits
from refcodecs.common.types import Array
from refcodecs.jpeg.codec import HIERARCHICAL, LOSSLESS, PROGRESSIVE, QUALITIES, first_frame
from refcodecs.jpeg.full import RESTART, SAMPLING
from refcodecs.jpeg_modes.writers import (
    Exercises,
    hierarchical_file,
    lossless_file,
    progressive_file,
)


class Mode(Standard[Exercises]):
    suffix = ".jpg"
    marker: ClassVar[int]  # of its first frame

    @classmethod
    def recognises(cls, file: bytes) -> bool:
        return first_frame(file) == cls.marker


class Progressive(Mode):
    name, marker = "jpeg-progressive", PROGRESSIVE
    traits = Traits(
        QUALITIES,
        channels=(1, 3),
        options={
            "script": Option(
                "mixed (the default), spectral or successive", ("mixed", "spectral", "successive")
            ),
            "sampling": SAMPLING,
            "restart": RESTART,
        },
    )

    def encode(self, image: Array, quality: int, **options: Any) -> bytes:
        return progressive_file(self.lab, image, quality, **options)


class Lossless(Mode):
    name, marker = "jpeg-lossless", LOSSLESS
    traits = Traits(
        qualities=(),
        lossless=True,
        channels=(1, 3),
        deep=True,
        options={
            "predictor": Option("1 to 7; 7 by default", range(1, 8)),
            "precision": Option("the bits in a sample, 2 to 16; by default 8 or 16", range(2, 17)),
            "restart": Option("the rows between restart markers; 0 for none", range(2**16)),
        },
    )

    def encode(self, image: Array, quality: None, **options: Any) -> bytes:
        return lossless_file(self.lab, image, **options)


class Hierarchical(Mode):
    name, marker = "jpeg-hierarchical", HIERARCHICAL
    traits = Traits(
        QUALITIES,
        lossless=True,
        channels=(1, 3),
        deep=True,
        options={
            "levels": Option("the number of frames, 1 to 16; 3 by default", range(1, 17)),
            "sampling": SAMPLING,
        },
    )

    def encode(self, image: Array, quality: int | None, **options: Any) -> bytes:
        return hierarchical_file(self.lab, image, quality, **options)


CODECS = [Progressive, Lossless, Hierarchical]
