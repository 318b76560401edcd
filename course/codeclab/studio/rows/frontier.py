"""The codecs of the lab `frontier`. A student's are the lab's two small ones, plane by plane."""

from collections.abc import Callable
from typing import Any

import numpy as np

from codeclab.studio.dictionary import dictionary, shipped_entries
from codeclab.studio.media.images import Array
from codeclab.studio.rows import Row, Shape, step_for
from refcodecs.common.parts import join_parts, split_parts

LAM = 0.15


def _each_plane(image: Array, encode: Callable[[Array], bytes]) -> bytes:
    return join_parts(bytes(encode(plane)) for plane in np.atleast_3d(image).transpose(2, 0, 1))


def _from_planes(code: bytes, shape: Shape, decode: Callable[[bytes], Array]) -> Array:
    return np.dstack([decode(part) for part in split_parts(code)]).reshape(shape)


def _my_lossless_encode(lab: Any, image: Array, quality: int | None) -> bytes:
    return _each_plane(image, lambda plane: lab.code_pixels(plane)[2])


def _my_lossless_decode(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    nothing = np.zeros(shape[:2], np.uint8)
    return _from_planes(code, shape, lambda part: lab.code_pixels(nothing, part)[0])


def _my_lossy_encode(lab: Any, image: Array, quality: int) -> bytes:
    from refcodecs.arithmetic import compress
    from refcodecs.common.integers import pack_integers

    def encode(plane: Array) -> bytes:
        padded = np.pad(plane, [(0, -n % 8) for n in plane.shape], mode="edge")
        entries, levels = lab.choose_blocks(padded, *shipped_entries(), step_for(quality), LAM)
        return pack_integers(np.vstack([entries, np.transpose(levels)]), compress)

    return bytes([quality]) + _each_plane(image, encode)


def _my_lossy_decode(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    from refcodecs.arithmetic import decompress
    from refcodecs.common.integers import unpack_integers

    def decode(part: bytes) -> Any:
        count = -(-shape[0] // 8) * -(-shape[1] // 8)
        table = unpack_integers(part, 65 * count, decompress).reshape(65, count)
        step = step_for(code[0])
        return lab.rebuild_blocks(table[0], table[1:].T, *shipped_entries(), step, shape[:2])

    return _from_planes(code[1:], shape, decode)


ROWS = {
    "frontier-lossless": Row(
        "local least squares, with mixed models of the error",
        lambda lab, image, quality: lab.lossless_encode(image),
        lambda lab, code, shape, lossless: lab.lossless_decode(code, shape),
        lab="frontier",
        lossless=True,
        free_format=True,
        qualities=(),
        colour=True,
        my_encode=_my_lossless_encode,
        my_decode=_my_lossless_decode,
    ),
    "frontier-lossy": Row(
        "a trained dictionary of predictors and KLTs, chosen by rate and distortion",
        lambda lab, image, quality: lab.lossy_encode(image, step_for(quality), dictionary()),
        lambda lab, code, shape, lossless: lab.lossy_decode(code, shape, dictionary()),
        lab="frontier",
        free_format=True,
        qualities=(5, 20, 35, 50, 65),
        colour=True,
        my_encode=_my_lossy_encode,
        my_decode=_my_lossy_decode,
    ),
}
