"""The coder with all its variants. With none, it writes the bytes of `multi_klt_encode`."""

from dataclasses import astuple, dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from refcodecs.common.grids import count_blocks
from refcodecs.common.parts import split_off, with_length
from refcodecs.common.types import Array, Shape
from refcodecs.jpeg import decode_blocks, encode_blocks
from refcodecs.multi_klt.choosing import CHOICES
from refcodecs.multi_klt.design import Design
from refcodecs.multi_klt.exercises import (
    KEPT,
    Vectors,
    block_vectors,
    check_settings,
    dequantise,
    step_tables,
)
from refcodecs.multi_klt.matrices import MATRICES, read_matrices, write_matrices
from refcodecs.multi_klt.signalling import (
    SIGNALLING,
    read_labels,
    write_labels,
)
from refcodecs.zonal import from_blocks

STEPS = ("jpeg", "same-dc", "flat-klt", "flat")
HUFFMAN = ("standard", "fitted", "split")
VARIANTS = list(product(MATRICES, STEPS, HUFFMAN, SIGNALLING))  # a code's third byte counts these


@dataclass(frozen=True)
class Variant:
    """What a decoder must be told. The defaults are the thesis's coder."""

    matrices: str = "full"
    steps: str = "jpeg"
    huffman: str = "standard"
    signalling: str = "fixed"

    def __post_init__(self) -> None:
        if astuple(self) not in VARIANTS:
            raise ValueError(f"there is no {self}")

    def step_tables(self, quality: int, K: int) -> Array:
        steps = step_tables(quality, K)
        if self.steps == "same-dc":  # so that a first index predicts the next under any transform
            steps[1:] = [steps[0, 0], *np.sort(steps[0, 1:])]
        elif self.steps != "jpeg":  # equal steps give the least MSE for a rate
            first = 1 if self.steps == "flat-klt" else 0
            steps[first:] = round(np.sort(steps[0])[:KEPT].mean())
        return steps


class Parts(NamedTuple):
    """A code, in the pieces that a study counts apart."""

    head: bytes
    matrices: bytes
    labels: bytes
    indices: bytes


def write(
    vectors: Vectors,
    quality: int,
    matrices: bytes,
    variant: Variant,
    toward_zero: bool = False,
    choice: str = "error",
) -> Parts:
    """Code the blocks with KLTs from `write_matrices`. With none, the indices are a JPEG scan."""
    bank = read_matrices(matrices, variant.matrices)
    K = len(bank) - 1
    steps = variant.step_tables(quality, K)
    labels, ids = CHOICES[choice](vectors, bank, steps, toward_zero)
    if variant.huffman == "split":
        by_dct, by_klt = (encode_blocks(part, True) for part in (ids[labels == 0], ids[labels > 0]))
        indices = with_length(by_dct) + by_klt
    else:
        indices = encode_blocks(ids, variant.huffman == "fitted")
    head = bytes([K, quality, VARIANTS.index(astuple(variant))])
    return Parts(head, matrices, write_labels(labels, K, variant.signalling) if K else b"", indices)


def encode(
    image: Array,
    quality: int,
    klts: int = 3,
    *,
    matrices: str = "full",
    steps: str = "jpeg",
    huffman: str = "standard",
    signalling: str = "fixed",
    toward_zero: bool = False,
    choice: str = "error",
    **design: Any,
) -> bytes:
    """Return the code of a 2-D uint8 image. Further keywords are those of `Design`."""
    check_settings(quality, klts)
    if choice not in CHOICES:
        raise ValueError(f"a transform is chosen by error or by cost, not by {choice}")
    vectors, variant = block_vectors(image), Variant(matrices, steps, huffman, signalling)
    stored = write_matrices(*Design(klts, **design).classes(vectors), klts, matrices)
    return b"".join(write(vectors, quality, stored, variant, toward_zero, choice))


def decode(code: bytes, imageShape: Shape) -> Array:
    """Return the uint8 image for a code from `encode` or `write`, or raise ValueError."""
    if len(code) < 3 or code[2] >= len(VARIANTS):
        raise ValueError("the code does not start with K, a quality and a variant")
    K, quality, variant = code[0], code[1], Variant(*VARIANTS[code[2]])
    check_settings(quality, K or 1)
    end, count = 3 + K * MATRICES[variant.matrices], count_blocks(imageShape, 8)
    if 4 * (len(code) - end) < count:  # a block takes two bits at the very least
        raise ValueError("the code is too short for the image")
    bank = read_matrices(code[3:end], variant.matrices)
    labels, rest = np.zeros(count, dtype=int), code[end:]
    if K:
        labels, rest = read_labels(rest, count, K, variant.signalling)
    if variant.huffman == "split":
        ids = np.empty((count, 64), dtype=np.int16)
        for chosen, part in zip((labels == 0, labels > 0), split_off(rest), strict=True):
            ids[chosen] = decode_blocks(part, int(chosen.sum()), True)
    else:
        ids = decode_blocks(rest, count, variant.huffman == "fitted")
    vectors = dequantise(labels, ids, bank, variant.step_tables(quality, K))
    pixels = np.clip(np.round(vectors + 128), 0, 255).astype(np.uint8)
    return from_blocks(pixels.reshape(-1, 8, 8), imageShape)
