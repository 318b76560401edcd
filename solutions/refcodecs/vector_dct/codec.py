"""The codec `vector-dct` as the exercises write it.

It is the thesis's plain coder, with a mask for flat blocks. The code is the bits of each of the 64
codebooks, the codebooks themselves, and the indices.
"""

from typing import Protocol

import numpy as np

from refcodecs.arithmetic import compress, decompress
from refcodecs.common.codec import Traits
from refcodecs.common.contained import Contained
from refcodecs.common.integers import pack_integers, unpack_integers
from refcodecs.common.parts import split_off, with_length
from refcodecs.common.types import Array, Shape
from refcodecs.vq import lbg

Books = list[list[Array]]

QUALITIES = (15, 30, 45, 60)
_MASKS = np.array([np.where(np.indices((8, 8)).max(axis=0).ravel() < 2, 0, -1), np.zeros(64, int)])
_GAMMA, _STEP = 0.9997, 8


class Exercises(Protocol):
    def vector_dct(self, image: Array, N: int, M: int) -> Array: ...
    def share_bits(self, sets: list[Array], total: int) -> Array: ...
    def vdct_encode(self, image: Array, masks: Array, books: Books, gamma: float) -> bytes: ...
    def vdct_decode(self, code: bytes, imageShape: Shape, masks: Array, books: Books) -> Array: ...


class VectorDct(Contained[Exercises]):
    name = "vector-dct"
    traits = Traits(
        QUALITIES,
        note="Your vector-dct is the lab's: two masks and no classifier, in a format of its own.",
    )
    free_format = True

    def encode_part(self, image: Array, quality: int) -> bytes:
        sets = list(np.swapaxes(self.lab.vector_dct(image, 8, 4), 0, 1))
        bits = self.lab.share_bits(sets, round(6.4 * quality))
        levels = [np.round(lbg(X, 2 ** int(b)) / _STEP) for X, b in zip(sets, bits, strict=True)]
        table = pack_integers(np.concatenate(levels), compress)
        code = self.lab.vdct_encode(image, _MASKS, [[_STEP * C] for C in levels], _GAMMA)
        return bytes(map(int, bits)) + with_length(table) + bytes(code)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        sizes, (table, indices) = [2**b for b in code[:64]], split_off(code[64:])
        if max(sizes) > 1024:
            raise ValueError("the codebooks are too large")
        levels = unpack_integers(table, 16 * sum(sizes), decompress).reshape(-1, 16)
        books = [[float(_STEP) * C] for C in np.split(levels, np.cumsum(sizes)[:-1])]
        return np.asarray(self.lab.vdct_decode(indices, shape, _MASKS, books))


CODECS = [VectorDct]
