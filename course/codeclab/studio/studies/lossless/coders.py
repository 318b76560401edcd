"""Every coder of the study, run on one image. Each of the course's own is decoded and compared."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from codeclab.errors import CodeclabError
from codeclab.studio import codec
from codeclab.studio.media.images import Array, image_file
from refcodecs.common.container import Container
from refcodecs.common.parts import split_parts

_ARITHMETIC = {"coder": "arithmetic"}
# Each variant as the codec and the options with which `codeclab encode` would write it.
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "SLIC": ("slic", {}),
    "SLCIC": ("slcic", {}),
    "8 neighbours": ("slcic", {"neighbours": 8}),
    "arithmetic": ("slcic", _ARITHMETIC),
    "variable bits": ("slcic", _ARITHMETIC | {"variable": True}),
    "MED before": ("slcic", _ARITHMETIC | {"med": "before"}),
    "MED after": ("slcic", _ARITHMETIC | {"med": "after"}),
    "MED after, contexts": ("slcic", _ARITHMETIC | {"med": "after", "context": "average"}),
    "MED alone": ("med-context", {"context": "none"}),
    "average": ("med-context", {"context": "average"}),
    "final": ("med-context", {}),
    "RGB": ("med-context", {"context": "average", "colour": "none"}),
    "sign plane": ("med-context", {"context": "average", "colour": "sign"}),
    "signed": ("med-context", {"context": "average", "colour": "signed"}),
    "magnitude, signed": ("med-context", {"context": "magnitude", "colour": "signed"}),
}
STANDARDS = ("PNG", "JBIG", "JPEG-LS")
TRANSFORMED = " + colour"  # after a standard's name: with the colour transform


@dataclass(frozen=True)
class Result:
    bpp: float  # of the whole file
    streams: tuple[float, ...] = ()  # the bpp of each stream, without the framing around them
    seconds: tuple[float, float] = (0, 0)  # to encode, and to decode


def run_variant(variant: str, image: Array) -> Result:
    name, options = VARIANTS[variant]
    coder, began = codec(name), time.process_time()
    file = coder.encode(image, **options)
    encoded = time.process_time()
    if not np.array_equal(coder.decode(file), image):
        raise CodeclabError(f"The variant {variant!r} does not give an image back exactly.")
    seconds = (encoded - began, time.process_time() - encoded)
    streams = [part for code in Container.from_bytes(file).parts for part in split_parts(code)[1:]]
    return Result(_bpp(file, image), tuple(_bpp(stream, image) for stream in streams), seconds)


def run_standards(image: Array) -> dict[str, Result]:
    """All three get one transform, which keeps to 8 bits: R - G, G and B - G, modulo 256."""
    less_green = image - (image[..., 1:2] + 128) * np.array([1, 0, 1], np.uint8)
    results = {}
    for suffix, pixels in {"": image, TRANSFORMED: less_green}.items():
        files = [
            image_file(pixels, ".png"),
            codec("jbig").encode(pixels),
            codec("jpegls").encode(pixels, interleave="none"),
        ]
        for name, file in zip(STANDARDS, files, strict=True):
            results[name + suffix] = Result(_bpp(file, image))
    return results


def _bpp(code: bytes, image: Array) -> float:
    return float(8 * len(code) / (image.shape[0] * image.shape[1]))
