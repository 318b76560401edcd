"""Three codes for the labels, which tell the decoder each block's transform."""

from itertools import groupby

import numpy as np

from refcodecs.arithmetic import compress, decompress
from refcodecs.common.bits import bits_of, gamma, read_digits, read_gamma
from refcodecs.common.parts import split_off, with_length
from refcodecs.common.types import Array
from refcodecs.multi_klt.exercises import pack_labels, unpack_labels

SIGNALLING = ("fixed", "runs", "arithmetic")


def write_labels(labels: Array, K: int, signalling: str) -> bytes:
    if signalling == "fixed":
        return pack_labels(labels, K)
    if signalling == "runs":
        return with_length(_pack_runs(labels, K))
    return with_length(compress(labels.astype(np.uint8).tobytes()))


def read_labels(code: bytes, count: int, K: int, signalling: str) -> tuple[Array, bytes]:
    """Return the labels at the start of a code, and the rest of the code."""
    if signalling == "fixed":
        return unpack_labels(code, count, K)
    part, rest = split_off(code)
    if signalling == "runs":
        labels = _unpack_runs(part, count, K)
    else:
        labels = np.frombuffer(decompress(part, count), np.uint8)
    if labels.max() > K:
        raise ValueError("a block's label names no transform")
    return labels, rest


def _pack_runs(labels: Array, K: int) -> bytes:
    """Send a label only where it changes, with the length of its run in Elias's gamma code."""
    bits: list[int] = []
    for label, run in groupby(labels.tolist()):
        bits += [label >> place & 1 for place in reversed(range(K.bit_length()))]
        bits += gamma(len(list(run)))
    return np.packbits(np.array(bits, np.uint8)).tobytes()


def _unpack_runs(part: bytes, count: int, K: int) -> Array:
    bits, labels, done = bits_of(part), np.empty(count, dtype=int), 0
    try:
        while done < count:
            label, length = read_digits(bits, K.bit_length()), read_gamma(bits)
            labels[done : min(done + length, count)] = label
            done += length
    except StopIteration:
        raise ValueError("the code ends within its labels") from None
    if done != count or len(list(bits)) >= 8:
        raise ValueError("the runs of labels do not fit the image")
    return labels
