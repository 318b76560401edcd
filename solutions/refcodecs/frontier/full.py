"""The reference's two codecs, in the formats of `lossless` and `lossy`."""

from functools import partial
from typing import Protocol

from refcodecs.common.codec import Traits, step_for
from refcodecs.common.container import LIMIT, Container
from refcodecs.common.spending import Spending
from refcodecs.common.types import Array, Shape
from refcodecs.frontier import (
    Dictionary,
    codec,
    lossless_decode,
    lossless_encode,
    lossy_decode,
    lossy_encode,
    spending,
)


class Store(codec.Store, Protocol):
    def dictionary(self) -> Dictionary: ...


class Lossless(codec.Lossless):
    traits = Traits(qualities=(), lossless=True)

    def encode_part(self, image: Array, quality: None) -> bytes:
        return lossless_encode(image)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return lossless_decode(code, shape)

    def spending(self, file: bytes, limit: int = LIMIT) -> Spending:
        return spending.of_file(Container.from_bytes(file, limit), spending.of_lossless)


class Lossy(codec.Lossy):
    traits = Traits(codec.QUALITIES)

    def __init__(self, lab: codec.Exercises, by_student: bool = False, *, store: Store) -> None:
        super().__init__(lab, by_student, store=store)
        self._dictionary = store.dictionary

    def encode_part(self, image: Array, quality: int) -> bytes:
        return lossy_encode(image, step_for(quality), self._dictionary())

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return lossy_decode(code, shape, self._dictionary())

    def spending(self, file: bytes, limit: int = LIMIT) -> Spending:
        of_part = partial(spending.of_lossy, dictionary=self._dictionary())
        return spending.of_file(Container.from_bytes(file, limit), of_part)


CODECS = [Lossless, Lossy]
