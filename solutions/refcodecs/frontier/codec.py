"""The lab's two small codecs, which take an image plane by plane."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from refcodecs.arithmetic import compress, decompress
from refcodecs.common.codec import Traits, step_for
from refcodecs.common.contained import Contained
from refcodecs.common.grids import count_blocks, padded
from refcodecs.common.integers import pack_integers, unpack_integers
from refcodecs.common.parts import join_parts, split_parts
from refcodecs.common.types import Array, Shape

N, LAM = 8, 0.15
QUALITIES = (5, 20, 35, 50, 65)


class Exercises(Protocol):
    def code_pixels(
        self, image: Array, code: bytes | None = None
    ) -> tuple[Array, Array, bytes]: ...
    def choose_blocks(
        self, image: Array, P: Array, B: Array, step: float, lam: float
    ) -> tuple[Array, Array]: ...
    def rebuild_blocks(
        self, entries: Array, levels: Array, P: Array, B: Array, step: float, shape: Shape
    ) -> Array: ...


class Store(Protocol):
    """Where the trained dictionary is kept."""

    def shipped_entries(self, N: int) -> tuple[Array, Array]: ...


def _each_plane(image: Array, encode: Callable[[Array], bytes]) -> bytes:
    return join_parts(bytes(encode(plane)) for plane in np.atleast_3d(image).transpose(2, 0, 1))


def _from_planes(code: bytes, shape: Shape, decode: Callable[[bytes], Array]) -> Array:
    return np.dstack([decode(part) for part in split_parts(code)]).reshape(shape)


class Lossless(Contained[Exercises]):
    name = "frontier-lossless"
    traits = Traits(
        qualities=(),
        lossless=True,
        note="Your frontier-lossless is the lab's, a smaller codec than the reference's: "
        "it codes each channel alone, in a format of its own.",
    )
    colour = free_format = True

    def encode_part(self, image: Array, quality: None) -> bytes:
        return _each_plane(image, lambda plane: self.lab.code_pixels(plane)[2])

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        nothing = np.zeros(shape[:2], np.uint8)
        return _from_planes(code, shape, lambda part: self.lab.code_pixels(nothing, part)[0])


class Lossy(Contained[Exercises]):
    name = "frontier-lossy"
    traits = Traits(
        QUALITIES,
        note="Your frontier-lossy is the lab's, a smaller codec than the reference's: "
        "8 x 8 blocks only and each channel alone, in a format of its own.",
    )
    colour = free_format = True

    def __init__(self, lab: Exercises, by_student: bool = False, *, store: Store) -> None:
        super().__init__(lab, by_student)
        self._entries = store.shipped_entries

    def encode_part(self, image: Array, quality: int) -> bytes:
        (P, B), step = self._entries(N), step_for(quality)

        def encode(plane: Array) -> bytes:
            entries, levels = self.lab.choose_blocks(padded(plane, N, N), P, B, step, LAM)
            return pack_integers(np.vstack([entries, np.transpose(levels)]), compress)

        return bytes([quality]) + _each_plane(image, encode)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        (P, B), step = self._entries(N), step_for(code[0])
        count = count_blocks(shape, N)

        def decode(part: bytes) -> Array:
            table = unpack_integers(part, (1 + N * N) * count, decompress).reshape(-1, count)
            return self.lab.rebuild_blocks(table[0], table[1:].T, P, B, step, shape[:2])

        return _from_planes(code[1:], shape, decode)


CODECS = [Lossless, Lossy]
