"""The whole codec. It adds two things to `vdct_encode`: classes that are sent, and Huffman codes.

With neither, its indices are that function's bytes.
"""

from collections.abc import Callable, Iterator

import numpy as np

from refcodecs.arithmetic import compress, decompress
from refcodecs.common.container import FormatError
from refcodecs.common.grids import ceil_div, count_blocks
from refcodecs.common.parts import split_off, with_length
from refcodecs.common.types import Array, Shape
from refcodecs.huffman import canonical_codes, decode_symbols, encode_symbols
from refcodecs.vector_dct.classifiers import K, classify
from refcodecs.vector_dct.exercises import (
    Coefficients,
    choose_masks,
    inverse_vector_dct,
    read_ids,
    vector_dct,
    write_ids,
)
from refcodecs.vector_dct.model import Model, read_model
from refcodecs.vector_dct.transforms import M, N, block_dct, inverse_block_dct
from refcodecs.vq.exercises import nearest

WITHIN, APART = b"\0", b"\1"  # where the codebooks are


def transform(image: Array, baseline: bool = False) -> Coefficients:
    if image.ndim != 2 or not image.size or image.dtype != np.uint8:
        raise ValueError(f"the image must be grey uint8, not {image.dtype} of shape {image.shape}")
    return block_dct(image) if baseline else vector_dct(image, N, M)


def classes_of(Y: Coefficients, model: Model) -> tuple[Array, Array]:
    """Return each block's mask, and each of its coefficients' classes (-1 if dropped)."""
    chosen = choose_masks(Y, model.masks, model.gamma)
    classes = model.masks[chosen]
    if model.thresholds is not None:
        by_norm = [classify(Y[:, k], row) for k, row in enumerate(model.thresholds)]
        classes = np.where(classes >= 0, np.transpose(by_norm), -1)
    return chosen, classes


def runs_of(Y: Coefficients, classes: Array, model: Model) -> Iterator[tuple[int, int, Array]]:
    """Yield (k, c, the indices into books[k][c]), in the order of the code."""
    for k, shelf in enumerate(model.books):
        for c, C in enumerate(shelf):
            yield k, c, nearest(Y[classes[:, k] == c, k], C)


def _write_run(ids: Array, model: Model, k: int, c: int) -> Array:
    L = len(model.books[k][c])
    if model.lengths is None or L == 1 or not len(ids):
        return write_ids(ids, L)
    lengths = model.lengths[k][c]
    packed = encode_symbols(ids, canonical_codes(lengths), lengths)
    return np.unpackbits(packed, count=lengths[ids].sum())


def _read_run(bits: Array, at: int, count: int, model: Model, k: int, c: int) -> tuple[Array, int]:
    L = len(model.books[k][c])
    if model.lengths is None or L == 1 or not count:
        return read_ids(bits, at, count, L)
    lengths = model.lengths[k][c]
    ids = decode_symbols(np.packbits(bits[at : at + count * lengths.max()]), count, lengths)
    return ids, at + int(lengths[ids].sum())


def encode_parts(image: Array, model: Model) -> tuple[bytes, bytes]:
    """Return the corrections to the masks' classes, if the model sends any, and the indices."""
    Y = transform(image, model.baseline)
    chosen, classes = classes_of(Y, model)
    corrections = b""
    if model.thresholds is not None:
        misses = (classes - model.masks[chosen]).T[classes.T >= 0] % K
        corrections = with_length(compress(misses.astype(np.uint8).tobytes()))
    runs = [write_ids(chosen, len(model.masks))]
    runs += [_write_run(ids, model, k, c) for k, c, ids in runs_of(Y, classes, model)]
    return corrections, np.packbits(np.concatenate(runs)).tobytes()


def encode(image: Array, model: Model, *, within: bool = True) -> bytes:
    """Return the code of a grey image. It holds the model, or else only its fingerprint.

    A model `within` the code must have been trained on no more blocks than the image has.
    """
    head = WITHIN + with_length(model.code) if within else APART + model.fingerprint
    return head + b"".join(encode_parts(image, model))


def _no_model(fingerprint: bytes) -> Model:
    raise FormatError(f"needs the codebooks {fingerprint.hex()}")


def decode(code: bytes, imageShape: Shape, find: Callable[[bytes], Model] = _no_model) -> Array:
    """Undo `encode`, or raise FormatError. `find` gives the model that has a fingerprint."""
    try:
        if code.startswith(WITHIN):
            section, rest = split_off(code[1:])
            model = read_model(section, count_blocks(imageShape, N * M))
        elif code.startswith(APART) and len(code) >= 9:
            model, rest = find(code[1:9]), code[9:]
        else:
            raise ValueError("the code does not say where its codebooks are")
        Y = _decode_coefficients(rest, count_blocks(imageShape, N * M), model)
    except FormatError:
        raise
    except ValueError as error:
        raise FormatError(f"cannot be decoded: {error}") from error
    inverse = inverse_block_dct if model.baseline else inverse_vector_dct
    image: Array = np.clip(np.round(inverse(Y, imageShape)), 0, 255)
    return image.astype(np.uint8)


def _decode_coefficients(code: bytes, blocks: int, model: Model) -> Coefficients:
    corrections, code = (None, code) if model.thresholds is None else split_off(code)
    bits = np.unpackbits(np.frombuffer(code, np.uint8))
    chosen, at = read_ids(bits, 0, blocks, len(model.masks))
    classes = model.masks[chosen].T
    if corrections is not None:
        kept = classes >= 0
        misses = np.frombuffer(decompress(corrections, int(kept.sum())), np.uint8)
        classes[kept] = (classes[kept] + misses) % K
    Y = np.zeros((blocks, N * N, M * M))
    for k, shelf in enumerate(model.books):
        for c, C in enumerate(shelf):
            members = np.flatnonzero(classes[k] == c)
            ids, at = _read_run(bits, at, len(members), model, k, c)
            Y[members, k] = C[ids]
    if ceil_div(at, 8) != len(code):
        raise ValueError("the indices do not end where the code does")
    return Y
