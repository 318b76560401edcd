"""The codecs of the lab `segmentation`. With a student's answers, each is its default scheme."""

from collections.abc import Callable
from typing import Any

import numpy as np

from codeclab.studio.media.images import Array
from codeclab.studio.rows import Decode, Encode, Option, Row, Shape
from refcodecs.common.parts import join_parts, split_parts

Parts = list[bytes]

# The lab's FOUR and GRADIENT. A student's answers need not have those names.
_FOUR = np.array([(0, -1), (-1, 0), (0, 1), (1, 0)])
_GRADIENT = 2


def _encode_by_growing(
    lab: Any, image: Array, quality: None, bits: int | None = None, **settings: Any
) -> bytes:
    return bytes(lab.encode(image, lab.Scheme(**settings), bits))


def _encode_by_prediction(lab: Any, image: Array, quality: None, **settings: Any) -> bytes:
    return bytes(lab.encode(image, lab.predictive(**settings)))


def _decode(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    return np.asarray(lab.decode(code, shape))


def _my_encoder(code_planes: Callable[[Any, Array], Parts]) -> Encode:
    """Put the student's colour transform before a coder of planes."""

    def encode(lab: Any, image: Array, quality: None) -> bytes:
        from refcodecs.bilevel import encode_samples

        if image.ndim == 2:
            return join_parts(code_planes(lab, image[..., None]))
        planes, low = lab.split_colour(image)
        return join_parts([*code_planes(lab, planes), encode_samples(low, 2)])

    return encode


def _my_decoder(decode_planes: Callable[[Any, Parts, Shape], Array]) -> Decode:
    def decode(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
        parts = split_parts(code)
        if len(shape) == 2:
            return decode_planes(lab, parts, shape)[..., 0]
        planes = decode_planes(lab, parts[:-1], shape[:2]).astype(np.uint8)
        return np.asarray(lab.join_colour(planes, _from_jbig(parts[-1], shape)))

    return decode


def _from_jbig(part: bytes, shape: Shape) -> Array:
    from refcodecs.bilevel import decode_samples

    return decode_samples(part, limit=shape[0] * shape[1])[0]


def _my_grow(lab: Any, planes: Array) -> Parts:
    from refcodecs.bilevel import encode_samples

    bits = np.asarray(lab.error_bits(planes))
    errors, index, high = map(np.asarray, lab.grow(planes, bits, _FOUR))
    parts = [np.vstack([bits, high]).astype(np.uint8).tobytes(), encode_samples(index, 3)]
    return parts + [encode_samples(errors[..., k], int(b)) for k, b in enumerate(bits)]


def _my_regrow(lab: Any, parts: Parts, shape: Shape) -> Array:
    index, *errors = (_from_jbig(part, shape) for part in parts[1:])
    seeds = np.frombuffer(parts[0], np.uint8).reshape(-1, len(errors)).astype(int)
    return np.asarray(lab.regrow(np.dstack(errors), index, seeds[1:], seeds[0], _FOUR))


def _my_predict(lab: Any, planes: Array) -> Parts:
    from refcodecs.prediction import MED, dpcm_encode

    errors = [dpcm_encode(plane.copy(), MED, 0) for plane in np.moveaxis(planes, 2, 0)]
    return [bytes(lab.encode_errors(e, 9, _GRADIENT)) for e in errors]


def _my_unpredict(lab: Any, parts: Parts, shape: Shape) -> Array:
    from refcodecs.prediction import MED, dpcm_decode

    errors = [np.array(lab.decode_errors(part, shape, 9, _GRADIENT), np.int16) for part in parts]
    return np.dstack([dpcm_decode(e, MED, 0) for e in errors])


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
_COMMON: dict[str, Any] = {
    "decode": _decode,
    "lab": "segmentation",
    "lossless": True,
    "qualities": (),
    "free_format": True,
}
_BY_GROWING: dict[str, Any] = _COMMON | {
    "encode": _encode_by_growing,
    "my_encode": _my_encoder(_my_grow),
    "my_decode": _my_decoder(_my_regrow),
}

ROWS = {
    "slic": Row("regions grown in each channel alone, then JBIG", options=_GROWING, **_BY_GROWING),
    "slcic": Row(
        "regions grown in all of YsIsQs at once, then JBIG",
        colour=True,
        options=_GROWING | {"colour": _COLOUR},
        **_BY_GROWING,
    ),
    "med-context": Row(
        "YsIsQs, MED, and an arithmetic code with 8 contexts",
        _encode_by_prediction,
        colour=True,
        options={
            "context": Option("gradient (the default), average, magnitude or none", _RULES),
            "colour": _COLOUR,
        },
        my_encode=_my_encoder(_my_predict),
        my_decode=_my_decoder(_my_unpredict),
        **_COMMON,
    ),
}
