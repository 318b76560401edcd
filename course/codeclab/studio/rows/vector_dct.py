"""The codec of the lab `vector_dct`."""

from typing import Any

import numpy as np

from codeclab.errors import CodeclabError
from codeclab.studio import codebooks as stored
from codeclab.studio.media.images import Array
from codeclab.studio.rows import Option, Row, Shape
from refcodecs.common.parts import split_off, with_length


def _encode(lab: Any, image: Array, quality: int, codebooks: Any = None, **options: Any) -> bytes:
    if codebooks is None:
        # The more codewords there are, the closer they lie, and the finer they must be stored.
        step = 2 * 2 ** ((100 - quality) / 24)
        model = stored.train([image], quality, step, **{"coder": "vq"} | options)
        return bytes(lab.encode(image, model))
    if options:
        raise CodeclabError(f"The codebooks fix {min(options)}: give it to `codeclab train`.")
    return bytes(lab.encode(image, stored.load(codebooks), within=False))


def _share(text: str) -> float:
    if not (text.replace(".", "", 1).isdecimal() and float(text) <= 1):
        raise ValueError("it is a number from 0 to 1")
    return float(text)


# A student's file: the thesis's plain coder, with a mask for flat blocks and its codebooks within.
_MASKS = np.array([np.where(np.indices((8, 8)).max(axis=0).ravel() < 2, 0, -1), np.zeros(64, int)])
_GAMMA, _STEP = 0.9997, 8


def _my_encode(lab: Any, image: Array, quality: int) -> bytes:
    from refcodecs.arithmetic import compress
    from refcodecs.common.integers import pack_integers
    from refcodecs.vq import lbg

    sets = list(np.swapaxes(lab.vector_dct(image, 8, 4), 0, 1))
    bits = lab.share_bits(sets, round(6.4 * quality))
    levels = [np.round(lbg(X, 2 ** int(b)) / _STEP) for X, b in zip(sets, bits, strict=True)]
    table = pack_integers(np.concatenate(levels), compress)
    code = lab.vdct_encode(image, _MASKS, [[_STEP * C] for C in levels], _GAMMA)
    return bytes(map(int, bits)) + with_length(table) + bytes(code)


def _my_decode(lab: Any, code: bytes, shape: Shape, lossless: bool) -> Array:
    from refcodecs.arithmetic import decompress
    from refcodecs.common.integers import unpack_integers

    sizes, (table, indices) = [2**b for b in code[:64]], split_off(code[64:])
    if max(sizes) > 1024:
        raise ValueError("the codebooks are too large")
    levels = unpack_integers(table, 16 * sum(sizes), decompress).reshape(-1, 16)
    books = [[float(_STEP) * C] for C in np.split(levels, np.cumsum(sizes)[:-1])]
    return np.asarray(lab.vdct_decode(indices, shape, _MASKS, books))


ROWS = {
    "vector-dct": Row(
        "a DCT of vectors and a codebook for each coefficient, in the file or trained beforehand",
        _encode,
        lambda lab, code, shape, lossless: lab.decode(code, shape, stored.find),
        lab="vector_dct",
        free_format=True,
        qualities=(15, 30, 45, 60),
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
        my_encode=_my_encode,
        my_decode=_my_decode,
    )
}
