"""All that encoder and decoder must agree on, and its bytes: within a picture's code, or apart."""

import hashlib
import struct
import zlib
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from refcodecs.arithmetic import compress, decompress
from refcodecs.common.container import FormatError
from refcodecs.common.integers import pack_integers, unpack_integers
from refcodecs.common.parts import split_off, with_length
from refcodecs.common.types import Array
from refcodecs.dct import dct, dDCT, iDCT
from refcodecs.huffman import LONGEST, kraft_sum
from refcodecs.vector_dct.classifiers import K
from refcodecs.vector_dct.exercises import MOST_CODEWORDS, Books, Masks, Vectors
from refcodecs.vector_dct.masks import ZONES
from refcodecs.vector_dct.transforms import M, N

MAGIC = b"\x89VDC\1"  # of a file of codebooks; the last byte is the version
HEADER = struct.Struct(">???Bdd")  # baseline, has thresholds, has lengths, masks, step, gamma
MOST_BLOCKS = 2**14  # that training looks at


def to_levels(C: Vectors, step: float) -> Array:
    """Return codewords as whole steps of their own M x M DCT, where few of them are large."""
    return np.round(dDCT(C.reshape(-1, M, M), dct(M)) / step).astype(int).reshape(-1, M * M)


def from_levels(levels: Array, step: float) -> Vectors:
    return iDCT(step * levels.reshape(-1, M, M), dct(M)).reshape(-1, M * M)


@dataclass(frozen=True, eq=False)
class Model:
    masks: Masks
    books: Books  # each codeword is one that `from_levels` can give
    step: float
    gamma: float
    baseline: bool = False  # the block DCT in the place of the vector DCT
    thresholds: Array | None = None  # (N * N, K - 1) integers: classes go by norm, and are sent
    lengths: list[list[Array]] | None = None  # a Huffman code for each codebook's indices

    @cached_property
    def code(self) -> bytes:
        books = [C for shelf in self.books for C in shelf]
        sections = [
            np.append([len(shelf) for shelf in self.books], self.masks),
            np.array([len(C) for C in books]),
            to_levels(np.concatenate(books), self.step).T,  # like stands beside like
        ]
        if self.thresholds is not None:
            sections.append(self.thresholds)
        if self.lengths is not None:
            sections.append(np.concatenate([code for shelf in self.lengths for code in shelf]))
        flags = self.baseline, self.thresholds is not None, self.lengths is not None
        header = HEADER.pack(*flags, len(self.masks), self.step, self.gamma)
        return header + b"".join(with_length(pack_integers(s, compress)) for s in sections)

    @property
    def fingerprint(self) -> bytes:
        """What a picture's code holds in the place of codebooks that travel apart."""
        return hashlib.sha256(self.code).digest()[:8]

    def to_file(self) -> bytes:
        return MAGIC + self.code + zlib.crc32(self.code).to_bytes(4)


def read_model(code: bytes, blocks: int) -> Model:
    """Undo `Model.code`. Refuse more codewords than training on so many blocks can give."""
    if len(code) < HEADER.size:
        raise ValueError("the codebooks are cut short")
    baseline, has_thresholds, has_lengths, T, step, gamma = HEADER.unpack_from(code)
    if not (1 <= T <= len(ZONES) and 1 <= step < 2**16 and 0 <= gamma <= 1):
        raise ValueError("the codebooks' settings are out of range")
    rest = code[HEADER.size :]

    def take(count: int, least: int = -(2**15), most: int = 2**15) -> Array:
        nonlocal rest
        section, rest = split_off(rest)
        values = unpack_integers(section, int(count), decompress)
        if not least <= values.min() <= values.max() <= most:
            raise ValueError("a number in the codebooks' tables is out of range")
        return values

    def shelved(flat: Array) -> list[list[Array]]:
        pieces = iter(np.split(flat, np.cumsum(sizes)[:-1]))
        return [list(islice(pieces, count)) for count in shelves]

    table = take((1 + T) * N * N, -1, len(ZONES)).reshape(1 + T, N * N)
    shelves, masks = table[0], table[1:]
    if np.any(masks >= shelves) or masks[-1].min() < 0 or (has_thresholds and np.any(shelves != K)):
        raise ValueError("the masks do not fit the codebooks")
    sizes = take(shelves.sum(), 1, MOST_CODEWORDS)
    if sizes.sum() > N * N * (2 * min(blocks, MOST_BLOCKS) + len(ZONES)):
        raise ValueError("there are more codewords than vectors to train them on")
    books = shelved(from_levels(take(M * M * sizes.sum()).reshape(M * M, -1).T, step))
    thresholds = take(N * N * (K - 1), 0).reshape(N * N, K - 1) if has_thresholds else None
    lengths = shelved(take(sizes.sum(), 1, LONGEST)) if has_lengths else None
    if any(kraft_sum(one) > 1 for shelf in lengths or [] for one in shelf):
        raise ValueError("a table of lengths describes no prefix code")
    if rest:
        raise ValueError("there are bytes after the codebooks")
    return Model(masks, books, step, gamma, baseline, thresholds, lengths)


def read_model_file(file: bytes) -> Model:
    """Undo `Model.to_file`, or raise FormatError."""
    code = file[len(MAGIC) : -4]
    if not file.startswith(MAGIC):
        raise FormatError("holds no codebooks from `codeclab train`")
    if zlib.crc32(code).to_bytes(4) != file[-4:]:
        raise FormatError("is damaged or cut short: its checksum is wrong")
    try:
        return read_model(code, MOST_BLOCKS)
    except ValueError as error:
        raise FormatError(f"cannot be read: {error}") from error
