"""Signed integers through a coder of bytes. Every lab from `huffman` on is given this.

Small magnitudes are the common ones, so 0, -1, 1, -2, 2, ... become the bytes 0, 1, 2, 3, 4, ...
The byte 255 says that the value is too large, and stands in a list after the code.
"""

from collections.abc import Callable

import numpy as np

from refcodecs.common.parts import split_off, with_length
from refcodecs.common.types import Array

Compress = Callable[[bytes], bytes]
Decompress = Callable[[bytes, int], bytes]  # (code, the number of bytes that it holds)

ESCAPE = 255


def pack_integers(values: Array, compress: Compress) -> bytes:
    """Return a code for integers from -32768 to 32767, read row after row."""
    v = np.ravel(values).astype(int)
    if v.size and not -(2**15) <= v.min() <= v.max() < 2**15:
        raise ValueError("the integers must fit in 16 bits")
    folded = np.where(v < 0, -2 * v - 1, 2 * v)
    code = bytes(compress(np.minimum(folded, ESCAPE).astype(np.uint8).tobytes()))
    escaped: bytes = folded[folded >= ESCAPE].astype(">u2").tobytes()
    return with_length(code) + escaped


def unpack_integers(packed: bytes, count: int, decompress: Decompress) -> Array:
    """Undo `pack_integers`: return a flat array of `count` integers."""
    code, escaped = split_off(packed)
    folded: Array = np.frombuffer(bytes(decompress(code, count)), np.uint8).astype(int)
    large = folded == ESCAPE
    if len(folded) != count or len(escaped) != 2 * large.sum():
        raise ValueError("the code does not hold the right number of integers")
    folded[large] = np.frombuffer(escaped, ">u2")
    return np.where(folded % 2, -(folded + 1) // 2, folded // 2)
