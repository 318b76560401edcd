"""Baseline JPEG, from pixels to a file. Clauses and tables are those of ITU-T T.81."""

import math
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from refcodecs.colour import subsample, to_ycbcr
from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.grids import padded
from refcodecs.common.types import Array
from refcodecs.dct import dct
from refcodecs.huffman import canonical_codes
from refcodecs.zonal import to_blocks

Grid = Array  # a plane's quantised blocks, of shape (down, across, 64), in zigzag order
Tokens = Array  # rows of (symbol, size, bits): a codeword, and then `size` plain bits
Table = bytes  # a Huffman table: the numbers of codewords of 1 to 16 bits, and then the symbols

EOB, ZRL = 0x00, 0xF0  # the symbols for "only zeros are left" and for "16 zeros"
SOI, EOI, APP0, DQT, SOF0, DHT, SOS = 0xD8, 0xD9, 0xE0, 0xDB, 0xC0, 0xC4, 0xDA  # markers

LUMINANCE_STEPS = np.array(  # Table K.1
    [
        [16, 11, 10, 16, 24, 40, 51, 61],
        [12, 12, 14, 19, 26, 58, 60, 55],
        [14, 13, 16, 24, 40, 57, 69, 56],
        [14, 17, 22, 29, 51, 87, 80, 62],
        [18, 22, 37, 56, 68, 109, 103, 77],
        [24, 35, 55, 64, 81, 104, 113, 92],
        [49, 64, 78, 87, 103, 121, 120, 101],
        [72, 92, 95, 98, 112, 100, 103, 99],
    ]
)
CHROMINANCE_STEPS = np.pad(  # Table K.2
    [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56, 99], [47, 66, 99, 99]],
    (0, 4),
    constant_values=99,
)

STANDARD_TABLES = {  # Tables K.3 to K.6. C stands for Cb and Cr.
    0x00: bytes.fromhex("00010501010101010100000000000000 000102030405060708090a0b"),  # DC of Y
    0x10: bytes.fromhex(  # AC of Y
        "0002010303020403050504040000017d"
        "01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282090a1617"
        "18191a25262728292a3435363738393a434445464748494a535455565758595a636465666768696a73"
        "7475767778797a838485868788898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9"
        "bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae1e2e3e4e5e6e7e8e9eaf1f2f3f4f5f6f7f8f9fa"
    ),
    0x01: bytes.fromhex("00030101010101010101010000000000 000102030405060708090a0b"),  # DC of C
    0x11: bytes.fromhex(  # AC of C
        "00020102040403040705040400010277"
        "000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e1"
        "25f11718191a262728292a35363738393a434445464748494a535455565758595a636465666768696a"
        "737475767778797a82838485868788898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7"
        "b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae2e3e4e5e6e7e8e9eaf2f3f4f5f6f7f8f9fa"
    ),
}


def quality_table(base: Array, quality: int, largest: int = 255) -> Array:
    """Return the steps of the integer array `base` scaled to a quality, as libjpeg scales them.

    `quality` is an integer from 1 to 100. The scale S, in per cent, is 5000 / quality rounded down
    if quality < 50, and otherwise 200 - 2 * quality. Each step is base * S / 100, rounded to the
    nearest integer (a half goes up), and then held within 1 to `largest`. Return integers.

    >>> quality_table(np.array([[16, 11], [1, 200]]), 75).tolist()
    [[8, 6], [1, 100]]
    """
    ### BEGIN SOLUTION
    S = 5000 // quality if quality < 50 else 200 - 2 * quality
    steps: Array = (base * S + 50) // 100
    return steps.clip(1, largest)
    ### END SOLUTION


def zigzag_order(N: int) -> Array:
    """Return the order in which to read an N x N block, so that `block.ravel()[order]` zigzags.

    The result is a flat integer array: element k is N * u + v for the k-th place on the path, in
    row u and column v. The path starts at the top left, and its first move is to the right. N >= 1.
    Not allowed: scalib.zigzag, scalib.zigzagIdx.

    >>> zigzag_order(3).tolist()
    [0, 1, 3, 6, 4, 2, 5, 7, 8]
    """
    ### BEGIN SOLUTION
    u, v = np.divmod(np.arange(N * N), N)
    diagonal = u + v
    along = np.where(diagonal % 2, u, v)
    return np.argsort(N * diagonal + along)
    ### END SOLUTION


def quantise_plane(plane: Array, steps: Array) -> Grid:
    """Return the quantised DCT of a plane's 8 x 8 blocks, in the shape (down, across, 64).

    `plane` is a 2-D array of uint8 or of wider integers, and its sides are multiples of 8. Take
    128 from each sample. Divide each block's coefficients by the 8 x 8 array `steps`, round to the
    nearest (a half may go either way), and list them in zigzag order. Return signed integers.

    >>> plane = np.uint8([[100] * 8 + [140] * 4 + [120] * 4] * 8)
    >>> quantise_plane(plane, np.full((8, 8), 16))[..., :7].tolist()
    [[[-14, 0, 0, 0, 0, 0, 0], [1, 5, 0, 0, 0, 0, -2]]]
    """
    ### BEGIN SOLUTION
    C = dct(8)
    basis = np.kron(C, C)  # row 8u + v is the basis image (u, v), flattened
    M = (basis / steps.reshape(64, 1))[zigzag_order(8)].astype(np.float32)
    samples = to_blocks(plane, 8).reshape(-1, 64) - np.float32(128)
    ids: Array = np.rint(samples @ M.T).astype(np.int16)
    return ids.reshape(len(plane) // 8, -1, 64)
    ### END SOLUTION


@inlined
def magnitude_code(value: int) -> tuple[int, int]:
    """Return (size, bits) for a Python integer from -32767 to 32767. Both are integers.

    `size` is the number of binary digits in abs(value), and 0 has none. `bits` is those digits if
    the value is positive, and those digits with each one flipped if it is negative.

    >>> [magnitude_code(value) for value in (0, 1, -1, 6, -6)]  # 6 is 110, and -6 is 001
    [(0, 0), (1, 1), (1, 0), (3, 6), (3, 1)]
    """
    ### BEGIN SOLUTION
    _, size = math.frexp(value)  # as `int.bit_length`, which numba lacks
    return size, value + (1 << size) - 1 if value < 0 else value
    ### END SOLUTION


@inlined
def put(tokens: Tokens, count: int, symbol: int, size: int, bits: int) -> int:
    """Store a token after the first `count`, and return the new count. You may prefer a list."""
    tokens[count, 0], tokens[count, 1], tokens[count, 2] = symbol, size, bits
    return count + 1


@compiled
def block_tokens(block: Array, previous: int) -> Tokens:
    """Return the tokens of one block: an integer array with a row (symbol, size, bits) for each.

    `block` is 64 signed integers in zigzag order, and `previous` is the last block's DC value. The
    first token is for the DC difference, and its symbol is its size. Each AC value that is not 0
    then gets the symbol 16 * run + size, where `run` counts the zeros just before it; while 16 or
    more of those are left, (ZRL, 0, 0) first takes 16. If the block ends in any zeros, one
    (EOB, 0, 0) stands for them all.

    >>> block_tokens(np.array([12, 0, 0, -3, 1] + [0] * 59), previous=7).tolist()
    [[3, 3, 5], [34, 2, 0], [1, 1, 1], [0, 0, 0]]
    """
    ### BEGIN SOLUTION
    tokens = np.empty((64, 3), dtype=np.int32)
    size, bits = magnitude_code(int(block[0]) - previous)
    count = put(tokens, 0, size, size, bits)
    run = 0
    for k in range(1, 64):
        if block[k] == 0:
            run += 1
            continue
        while run >= 16:
            count, run = put(tokens, count, ZRL, 0, 0), run - 16
        size, bits = magnitude_code(int(block[k]))
        count, run = put(tokens, count, 16 * run + size, size, bits), 0
    if run:
        count = put(tokens, count, EOB, 0, 0)
    return tokens[:count]
    ### END SOLUTION


def huffman_code(table: Table) -> dict[int, tuple[int, int]]:
    """Return a dict from each symbol of a Huffman table to its (codeword, length), as integers.

    `table` is bytes. The first 16 say how many codewords have 1, 2, ..., 16 bits. The others are
    the symbols, in the order in which they take the rising codewords of the canonical code.

    >>> huffman_code(bytes([1, 0, 2] + [0] * 13 + [9, 7, 4]))  # 0, 100, 101
    {9: (0, 1), 7: (4, 3), 4: (5, 3)}
    """
    ### BEGIN SOLUTION
    counts, symbols = list(table[:16]), table[16:]
    lengths = np.repeat(np.arange(1, 17), counts)
    codes = canonical_codes(lengths)  # ties go by place in the list, not by symbol
    return {s: (int(codes[i]), int(lengths[i])) for i, s in enumerate(symbols)}
    ### END SOLUTION


@compiled
def pack_bits(words: Array, lengths: Array) -> Array:
    """Write each of `words` in its number of bits, and return a scan's bytes as a uint8 array.

    `words` and `lengths` are flat integer arrays of one size, perhaps 0. Lengths run from 0 to 31,
    and each word fits in its length. Bytes fill from the most significant bit, and ones fill up
    the last byte. After every byte 0xFF, the last one too, comes an extra byte 0x00.

    >>> bytes(pack_bits(np.array([7, 31, 2]), np.array([3, 5, 3]))).hex(" ")  # 111 11111 | 010
    'ff 00 5f'
    """
    ### BEGIN SOLUTION
    total = int(lengths.sum())
    packed = np.empty(total // 4 + 2, dtype=np.uint8)  # enough even if every byte is 0xFF
    waiting = held = written = 0  # `waiting` is the `held` bits that are not yet written
    for i in range(len(words) + 1):
        last, filling = i == len(words), -held % 8
        word, length = ((1 << filling) - 1, filling) if last else (int(words[i]), int(lengths[i]))
        waiting, held = waiting << length | word, held + length
        while held >= 8:
            held -= 8
            packed[written] = byte = waiting >> held
            waiting -= byte << held
            written += 1
            if byte == 0xFF:
                packed[written] = 0
                written += 1
    return packed[:written]
    ### END SOLUTION


def encode_scan(grids: list[Grid], f: int) -> bytes:
    """Return the bytes of one scan that holds all of `grids`, in the codes of STANDARD_TABLES.

    `grids` is [Y] with f = 1, or [Y, Cb, Cr] with f = 1 or 2. Y has `f` times as many blocks as Cb
    and Cr, both down and across. MCUs come in reading order. Each holds f x f blocks of Y, in
    reading order, then one of Cb, then one of Cr. Each component has its own previous DC, at first
    0. Y uses the tables 0x00 for DC and 0x10 for AC; the others use 0x01 and 0x11.

    >>> Y = np.zeros((1, 2, 64), dtype=int)
    >>> Y[0, :, 0] = 5
    >>> encode_scan([Y], 1).hex(" ")  # 100 101 1010 | 00 1010
    '96 8a'
    """
    ### BEGIN SOLUTION
    codes = {number: huffman_code(table) for number, table in STANDARD_TABLES.items()}
    mcu = [(0, f, i, j) for i, j in np.ndindex(f, f)] + [(c, 1, 0, 0) for c in range(1, len(grids))]
    previous = [0] * len(grids)
    words, lengths = [], []
    for y, x in np.ndindex(grids[-1].shape[:2]):
        for c, side, i, j in mcu:
            block = grids[c][side * y + i, side * x + j]
            dc, ac = (codes[0x01], codes[0x11]) if c else (codes[0x00], codes[0x10])
            for n, (symbol, size, bits) in enumerate(block_tokens(block, previous[c])):
                codeword, length = (ac if n else dc)[symbol]
                words += [codeword, bits]
                lengths += [length, size]
            previous[c] = int(block[0])
    return bytes(pack_bits(np.array(words), np.array(lengths)))
    ### END SOLUTION


def segment(marker: int, payload: bytes) -> bytes:
    """Return FF, the marker, and the payload after a length that counts its own two bytes."""
    return struct.pack(">BBH", 0xFF, marker, 2 + len(payload)) + payload


def write_start() -> bytes:
    """Return SOI, and the JFIF segment which says that colour is YCbCr and pixels are square."""
    return bytes([0xFF, SOI]) + segment(APP0, b"JFIF\0" + struct.pack(">BBBHHH", 1, 1, 0, 1, 1, 0))


def write_steps(number: int, steps: Array) -> bytes:
    """Return the DQT segment for 64 steps, in the order in which they are given (B.2.4.1)."""
    wide = int(np.max(steps) > 255)
    entries = np.ravel(steps).astype(">u2" if wide else "u1")
    return segment(DQT, bytes([16 * wide + number]) + entries.tobytes())


def write_frame(marker: int, P: int, shape: Sequence[int], components: Sequence[Any]) -> bytes:
    """Return a frame header for P-bit samples. A component is (id, H, V, its DQT) (B.2.2)."""
    if not 0 < min(shape[:2]) <= max(shape[:2]) < 2**16:
        raise ValueError("a JPEG's sides run from 1 to 65,535 pixels")
    fields = b"".join(bytes([id, 16 * H + V, table]) for id, H, V, table in components)
    return segment(marker, struct.pack(">BHHB", P, *shape[:2], len(components)) + fields)


def write_table(number: int, table: Table) -> bytes:
    """Return the DHT segment of a table, whose number is 0x0n for DC or 0x1n for AC (B.2.4.2)."""
    return segment(DHT, bytes([number]) + table)


def write_scan(components: Sequence[Any], band: Sequence[int] = (0, 63, 0, 0)) -> bytes:
    """Return a scan header. A component is (id, 16 * its DC table + its AC table) (B.2.3)."""
    Ss, Se, Ah, Al = band
    fields = b"".join(map(bytes, components))
    return segment(SOS, bytes([len(components)]) + fields + bytes([Ss, Se, 16 * Ah + Al]))


def headers(shape: Sequence[int], f: int, steps: Sequence[Array]) -> bytes:
    """Return all that comes before the scan's bytes, for an image of this shape.

    `steps` holds Y's 64 steps and, for colour, those of Cb and Cr, as they stand in the file.
    """
    components = [(1, f, f, 0), (2, 1, 1, 1), (3, 1, 1, 1)] if len(shape) == 3 else [(1, 1, 1, 0)]
    tables = list(STANDARD_TABLES.items())[: 4 if len(shape) == 3 else 2]
    parts = [
        write_start(),
        *(write_steps(number, each) for number, each in enumerate(steps)),
        write_frame(SOF0, 8, shape, components),
        *(write_table(number, table) for number, table in tables),
        write_scan([(id, 0x11 * table) for id, _, _, table in components]),
    ]
    return b"".join(parts)


def jpeg_file(image: Array, quality: int, f: int = 2) -> bytes:
    """Return a whole JPEG file for a uint8 image of any size: grey (2-D), or RGB (3-D).

    `f` is 1 or 2; for grey, take it as 1. Make the image `padded` to whole MCUs: the given
    `padded(image, down, across)` repeats its edges up to multiples of those sides. For colour, go
    `to_ycbcr`, and shrink Cb and Cr with `subsample(plane, f, f)`. Scale LUMINANCE_STEPS to this
    quality for Y, and CHROMINANCE_STEPS for the others. The file is `headers`, with the image's own
    shape and a list of one table of steps for grey or two for colour, each in zigzag order; then
    the scan; then the bytes 0xFF and EOI.

    >>> file = jpeg_file(np.uint8([[133]]), quality=75)
    >>> len(file), file[:2].hex(" "), file[-4:].hex(" ")
    (332, 'ff d8', '96 bf ff d9')
    """
    ### BEGIN SOLUTION
    steps = [quality_table(LUMINANCE_STEPS, quality)]
    if image.ndim == 2:
        f, grids = 1, [quantise_plane(padded(image, 8, 8), steps[0])]
    else:
        steps.append(quality_table(CHROMINANCE_STEPS, quality))
        Y, Cb, Cr = np.moveaxis(to_ycbcr(padded(image, 8 * f, 8 * f)), -1, 0)
        grids = [quantise_plane(Y, steps[0])]
        grids += [quantise_plane(subsample(plane, f, f), steps[1]) for plane in (Cb, Cr)]
    in_zigzag = [each.ravel()[zigzag_order(8)] for each in steps]
    return headers(image.shape, f, in_zigzag) + encode_scan(grids, f) + bytes([0xFF, EOI])
    ### END SOLUTION
