"""Two ways to put a grey image through a coder of bytes: exactly, or by its DCT."""

import struct

import numpy as np

from refcodecs.common.grids import count_blocks
from refcodecs.common.integers import Compress, Decompress, pack_integers, unpack_integers
from refcodecs.common.types import Array, Shape
from refcodecs.dct import dct, decode_block, encode_block
from refcodecs.measures import differences
from refcodecs.zonal import from_blocks, to_blocks
from scalib import zigzagIdx

N = 8


def encode_exactly(image: Array, compress: Compress) -> bytes:
    """Code the differences between neighbours. Modulo 256 they still fit in a byte."""
    return compress(differences(image).astype(np.uint8).tobytes())


def decode_exactly(code: bytes, imageShape: Shape, decompress: Decompress) -> Array:
    rows, columns = imageShape
    d = np.frombuffer(decompress(code, rows * columns), np.uint8).reshape(rows, columns)
    return np.cumsum(d, axis=1, dtype=np.uint8)


def encode_by_dct(image: Array, step: float, compress: Compress) -> bytes:
    """Code the rounded coefficients one frequency at a time, so that like stands beside like."""
    ids = encode_block(to_blocks(image, N), dct(N), step).reshape(-1, N * N)
    ids[:, 0] = np.diff(ids[:, 0], prepend=0)  # a block's mean is close to its neighbour's
    return struct.pack(">d", step) + pack_integers(ids.T[zigzagIdx(N, N)], compress)


def decode_by_dct(code: bytes, imageShape: Shape, decompress: Decompress) -> Array:
    (step,) = struct.unpack_from(">d", code)
    if not 0 < step < 2**16:
        raise ValueError(f"the step {step} is out of range")
    ids = np.empty((N * N, count_blocks(imageShape, N)), dtype=int)
    ids[zigzagIdx(N, N)] = unpack_integers(code[8:], ids.size, decompress).reshape(ids.shape)
    ids[0] = np.cumsum(ids[0])
    return from_blocks(decode_block(ids.T.reshape(-1, N, N), dct(N), step), imageShape)
