"""The codec `jpeg` as the exercises write it, and how all JPEG codecs tell their files apart."""

from typing import Protocol

from refcodecs.common.codec import Standard, Traits
from refcodecs.common.markers import START, walk
from refcodecs.common.types import Array

PROGRESSIVE, LOSSLESS, HIERARCHICAL = 0xC2, 0xC3, 0xDE
JPEG_LS = (0xF7, 0xF9)  # T.87, and its extensions
QUALITIES = (5, 15, 30, 50, 75, 90, 95)

_FRAMES = {*range(0xC0, 0xD0), HIERARCHICAL, *JPEG_LS} - {0xC4, 0xC8, 0xCC}


class Exercises(Protocol):
    def jpeg_file(self, image: Array, quality: int, f: int) -> bytes: ...


def first_frame(file: bytes) -> int | None:
    """Return the marker of a JPEG's first frame, or 0 if it has none; None for any other file."""
    if not file.startswith(START):
        return None
    return next((place.marker for place in walk(file) if place.marker in _FRAMES), 0)


class Jpeg(Standard[Exercises]):
    name, suffix = "jpeg", ".jpg"
    traits = Traits(
        QUALITIES,
        channels=(1, 3),
        note="Your jpeg is the lab's: baseline, 4:2:0, the standard's tables, and no options.",
    )

    @classmethod
    def recognises(cls, file: bytes) -> bool:
        """Unsupported processes come here too, to be refused by name."""
        return first_frame(file) not in (None, PROGRESSIVE, LOSSLESS, HIERARCHICAL, *JPEG_LS)

    def encode(self, image: Array, quality: int) -> bytes:
        return self.lab.jpeg_file(image, quality, 2)


CODECS = [Jpeg]
