"""The codec `jpeg2000`. The transforms and the quantiser are the exercises; the rest is given."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from refcodecs.common.codec import Option, Standard, Traits, step_for
from refcodecs.common.types import Array
from refcodecs.wavelets.jpeg2000.encoder import Exercises, encode


def _rate(text: str) -> float:
    try:
        if 0 < (rate := float(text)) <= 100:
            return rate
    except ValueError:
        pass
    raise ValueError("it is a number of bits per pixel, above 0 and at most 100")


class Jpeg2000(Standard[Exercises]):
    name, suffix = "jpeg2000", ".j2k"
    options_by_suffix: ClassVar[Mapping[str, Mapping[str, Any]]] = {".jp2": {"jp2": True}}
    traits = Traits(
        lossless=True,
        deep=True,
        options={
            "rate": Option("the most bits per pixel for the whole file, such as 0.5", _rate),
            "wavelet": Option("by default 5/3 if lossless, and else 9/7", ("5/3", "9/7")),
            "levels": Option("of the pyramid; 5 by default", range(9)),
            "layers": Option("of quality, each doubling the size; 1 by default", range(1, 17)),
            "block": Option("the side of a code-block; 64 by default", (4, 8, 16, 32, 64)),
            "jp2": Option("a JP2 file, not a bare codestream; so if OUT is .jp2", (False, True)),
        },
    )

    def encode(self, image: Array, quality: int | None, **options: Any) -> bytes:
        scale = max(int(image.max()) / 255, 1) if image.dtype == np.uint16 else 1
        step = None if quality is None else scale * step_for(quality)
        return encode(image, step=step, lab=self.lab, **options)


CODECS = [Jpeg2000]
