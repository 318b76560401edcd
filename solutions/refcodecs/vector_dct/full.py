"""The reference's `vector-dct`: every coder of the thesis, with codebooks within or apart."""

from collections.abc import Iterable
from typing import Any, Protocol

from refcodecs.common.codec import Option, RequestError, Traits
from refcodecs.common.types import Array, Shape
from refcodecs.vector_dct import Model, codec, decode, encode, train, training_blocks


class Store(Protocol):
    """Where files of codebooks are kept."""

    def load(self, path: str) -> Model: ...
    def find(self, fingerprint: bytes) -> Model: ...


def model_for(
    images: Iterable[Array],
    quality: int,
    step: float,
    coder: str,
    transform: str = "vector",
    **settings: Any,
) -> Model:
    """Return the model for a quality and the codec's options. Quality 60 is 6 bits a vector."""
    if coder in ("vq", "per-mask") and "classifier" in settings:
        raise RequestError(f"The coder {coder} has no classifier: add --option coder=sent.")
    if coder == "vq" and "gamma" in settings:
        raise RequestError("The coder vq has no masks, and so no gamma: add --option coder=sent.")
    baseline = transform == "block"
    Y = training_blocks(images, baseline)
    return train(Y, quality / 10, coder, step=step, baseline=baseline, **settings)


def _share(text: str) -> float:
    if not (text.replace(".", "", 1).isdecimal() and float(text) <= 1):
        raise ValueError("it is a number from 0 to 1")
    return float(text)


class VectorDct(codec.VectorDct):
    traits = Traits(
        codec.QUALITIES,
        options={
            "codebooks": Option("a file from `codeclab train`; it fixes the quality too", str),
            "coder": Option(
                "vq (the default here), cvq, refitted, sent (the default of `train`) or per-mask",
                ("vq", "cvq", "refitted", "sent", "per-mask"),
            ),
            "classifier": Option("gi (the default) or ao", ("gi", "ao")),
            "gamma": Option("the share of a block's energy that its mask keeps; 0.9997", _share),
            "huffman": Option("yes: Huffman codes for the indices", (False, True)),
            "transform": Option(
                "vector (the default), or the baseline: block", ("vector", "block")
            ),
        },
    )

    def __init__(self, lab: codec.Exercises, by_student: bool = False, *, store: Store) -> None:
        super().__init__(lab, by_student)
        self._store = store

    def encode_part(
        self, image: Array, quality: int, codebooks: str | None = None, **options: Any
    ) -> bytes:
        if codebooks is None:
            # The more codewords there are, the closer they lie, and the finer they must be stored.
            step = 2 * 2 ** ((100 - quality) / 24)
            return encode(image, model_for([image], quality, step, **{"coder": "vq"} | options))
        if options:
            raise RequestError(f"The codebooks fix {min(options)}: give it to `codeclab train`.")
        return encode(image, self._store.load(codebooks), within=False)

    def decode_part(self, code: bytes, shape: Shape, lossless: bool) -> Array:
        return decode(code, shape, self._store.find)


CODECS = [VectorDct]
