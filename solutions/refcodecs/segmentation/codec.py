"""The lossless thesis's three codecs as the exercises write them: each in its default scheme."""

from abc import abstractmethod
from typing import Protocol

import numpy as np

from refcodecs.bilevel import decode_samples, encode_samples
from refcodecs.common.codec import Traits
from refcodecs.common.contained import Contained
from refcodecs.common.parts import join_parts, split_parts
from refcodecs.common.types import Array, Shape
from refcodecs.prediction import MED, dpcm_decode, dpcm_encode

Parts = list[bytes]

# The lab's FOUR and GRADIENT. A student's answers need not have those names.
FOUR_NEIGHBOURS = np.array([(0, -1), (-1, 0), (0, 1), (1, 0)])
BY_GRADIENT = 2


class Exercises(Protocol):
    def split_colour(self, rgb: Array) -> tuple[Array, Array]: ...
    def join_colour(self, planes: Array, low: Array) -> Array: ...
    def error_bits(self, planes: Array) -> Array: ...
    def grow(self, planes: Array, bits: Array, neighbours: Array) -> tuple[Array, Array, Array]: ...
    def regrow(
        self, errors: Array, index: Array, high: Array, bits: Array, neighbours: Array
    ) -> Array: ...
    def encode_errors(self, errors: Array, depth: int, rule: int) -> bytes: ...
    def decode_errors(
        self, code: bytes, shape: tuple[int, int], depth: int, rule: int
    ) -> Array: ...


def _from_jbig(part: bytes, shape: Shape) -> Array:
    return decode_samples(part, limit=shape[0] * shape[1])[0]


class _OfPlanes(Contained[Exercises]):
    """The colour transform, before a coder of planes. The low bits that it leaves come last."""

    traits = Traits(
        qualities=(),
        lossless=True,
        note="Yours is the lab's: the default scheme alone, in a format of its own.",
    )
    free_format = True

    @abstractmethod
    def encode_planes(self, planes: Array) -> Parts: ...

    @abstractmethod
    def decode_planes(self, parts: Parts, shape: tuple[int, int]) -> Array: ...

    def encode_part(self, image: Array, quality: None) -> bytes:
        if image.ndim == 2:
            return join_parts(self.encode_planes(image[..., None]))
        planes, low = self.lab.split_colour(image)
        return join_parts([*self.encode_planes(planes), encode_samples(low, 2)])

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        parts, size = split_parts(code), (shape[0], shape[1])
        if len(shape) == 2:
            return self.decode_planes(parts, size)[..., 0]
        planes = self.decode_planes(parts[:-1], size).astype(np.uint8)
        return self.lab.join_colour(planes, _from_jbig(parts[-1], shape))


class Slic(_OfPlanes):
    name = "slic"

    def encode_planes(self, planes: Array) -> Parts:
        bits = np.asarray(self.lab.error_bits(planes))
        errors, index, high = map(np.asarray, self.lab.grow(planes, bits, FOUR_NEIGHBOURS))
        parts = [np.vstack([bits, high]).astype(np.uint8).tobytes(), encode_samples(index, 3)]
        return parts + [encode_samples(errors[..., k], int(b)) for k, b in enumerate(bits)]

    def decode_planes(self, parts: Parts, shape: tuple[int, int]) -> Array:
        index, *errors = (_from_jbig(part, shape) for part in parts[1:])
        seeds = np.frombuffer(parts[0], np.uint8).reshape(-1, len(errors)).astype(int)
        return np.asarray(
            self.lab.regrow(np.dstack(errors), index, seeds[1:], seeds[0], FOUR_NEIGHBOURS)
        )


class Slcic(Slic):
    name, colour = "slcic", True


class MedContext(_OfPlanes):
    name, colour = "med-context", True

    def encode_planes(self, planes: Array) -> Parts:
        errors = [dpcm_encode(plane.copy(), MED, 0) for plane in np.moveaxis(planes, 2, 0)]
        return [bytes(self.lab.encode_errors(e, 9, BY_GRADIENT)) for e in errors]

    def decode_planes(self, parts: Parts, shape: tuple[int, int]) -> Array:
        errors = [
            np.array(self.lab.decode_errors(part, shape, 9, BY_GRADIENT), np.int16)
            for part in parts
        ]
        return np.dstack([dpcm_decode(e, MED, 0) for e in errors])


CODECS = [Slic, Slcic, MedContext]
