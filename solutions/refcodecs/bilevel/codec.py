"""The codec `jbig` as the exercises write it: a page as it is, and all else as bit planes."""

from typing import Protocol

import numpy as np

from refcodecs.common.codec import Standard, Traits
from refcodecs.common.types import Array


class Exercises(Protocol):
    def to_planes(self, image: Array, depth: int) -> Array: ...
    def jbig_file(self, planes: Array) -> bytes: ...


class Jbig(Standard[Exercises]):
    name, suffix = "jbig", ".jbg"
    traits = Traits(
        qualities=(),
        lossless=True,
        channels=(1, 3, 4),
        deep=True,
        note="Your jbig is the lab's: one stripe a plane, the three-line template, and no options.",
    )

    @classmethod
    def recognises(cls, file: bytes) -> bool:
        """JBIG has no magic number: go by the fields of its header that have few values."""
        if len(file) < 20:
            return False
        lowest, highest, planes, fill = file[:4]
        reach, _, order, options = file[16:20]
        spare_bits_are_clear = fill == 0 and reach < 128 and order < 16 and options < 128
        return spare_bits_are_clear and lowest <= highest < 32 and planes > 0

    def encode(self, image: Array, quality: None) -> bytes:
        if image.ndim == 2 and image.dtype == np.uint8 and np.isin(image, (0, 255)).all():
            return bytes(self.lab.jbig_file((image == 0).astype(np.uint8)[None]))
        channels = np.moveaxis(np.atleast_3d(image), 2, 0)
        planes = [self.lab.to_planes(channel, 8 * image.itemsize) for channel in channels]
        return bytes(self.lab.jbig_file(np.concatenate(planes)))


CODECS = [Jbig]
