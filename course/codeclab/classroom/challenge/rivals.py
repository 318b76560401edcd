"""PNG, JPEG, WebP and JPEG XL as entries in the challenge."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from codeclab.classroom.challenge.entries import Rules, Standing, Trial, standing, trial
from codeclab.errors import CodeclabError, needs_extra
from codeclab.studio.media.images import Array
from codeclab.studio.media.viewers import pillow_file, pillow_view


@dataclass(frozen=True)
class Rival:
    encode: Callable[..., bytes]  # (image, **settings)
    decode: Callable[[bytes], Array]
    settings: Sequence[dict[str, Any]]  # rising in fidelity


def _by_pillow(format: str, settings: Sequence[dict[str, Any]]) -> Rival:
    return Rival(partial(pillow_file, format=format), pillow_view, settings)


def _by_imagecodecs(format: str, settings: Sequence[dict[str, Any]]) -> Rival:
    def call(direction: str, data: Any, **chosen: Any) -> Any:
        if not find_spec("imagecodecs"):
            raise needs_extra("teach", "imagecodecs")
        return getattr(import_module("imagecodecs"), f"{format}_{direction}")(data, **chosen)

    return Rival(partial(call, "encode"), partial(call, "decode"), settings)


def rivals(lossless: bool) -> dict[str, Rival]:
    png = _by_pillow("PNG", [{"optimize": True}])
    webp: list[dict[str, Any]] = [{"lossless": True}]
    jxl: list[dict[str, Any]] = [{"lossless": True, "effort": 7}]
    jpeg = _by_imagecodecs("jpeg8", [{"lossless": True, "predictor": 7}])
    if not lossless:
        webp[:0] = [{"quality": q} for q in range(101)]
        jxl[:0] = [{"distance": d, "effort": 7} for d in np.geomspace(25, 0.1, 100)]
        steps = [{"quality": q, "optimize": True} for q in range(1, 101)]
        jpeg = _by_pillow("JPEG", [*steps, {"quality": 100, "optimize": True, "subsampling": 0}])
    return {
        "PNG": png,
        "JPEG": jpeg,
        "WebP": _by_pillow("WebP", webp),
        "JPEG XL": _by_imagecodecs("jpegxl", jxl),
    }


def run_rival(name: str, rival: Rival, rules: Rules) -> Standing:
    """Each image gets the lowest setting that meets the rules. Only that last run is timed."""

    def code(image: Array) -> Trial:
        def decode(file: bytes) -> Array:
            decoded = rival.decode(file)  # WebP has no grey
            return decoded[..., 1] if decoded.ndim > image.ndim else decoded

        def is_enough(settings: dict[str, Any]) -> bool:
            return rules.is_met(image, decode(rival.encode(image, **settings)))

        try:
            chosen = rival.settings[bisect_left(rival.settings[:-1], True, key=is_enough)]
            return trial(image, partial(rival.encode, **chosen), decode, rules)
        except (OSError, ValueError, RuntimeError) as error:
            raise CodeclabError(f"The format cannot hold it ({error}).") from None

    return replace(standing(name, rules, code), is_peer=True)
