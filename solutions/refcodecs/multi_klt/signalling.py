"""Three codes for the labels, which tell the decoder each block's transform."""

import numpy as np

from refcodecs.arithmetic import compress, decompress
from refcodecs.common.parts import split_off, with_length
from refcodecs.multi_klt.exercises import Array, pack_labels, unpack_labels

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
    """Send a label only where it changes, with the length of its run in Elias's gamma code.

    That code is the number in binary, after one 0 for each digit but the first.
    """
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    lengths = np.diff(starts, append=len(labels))
    bits = "".join(
        f"{label:0{K.bit_length()}b}{length:0{2 * length.bit_length() - 1}b}"
        for label, length in zip(labels[starts].tolist(), lengths.tolist(), strict=True)
    )
    return (int(bits, 2) << -len(bits) % 8).to_bytes(-(-len(bits) // 8))


def _unpack_runs(part: bytes, count: int, K: int) -> Array:
    bits = f"{int.from_bytes(part):0{8 * len(part)}b}"
    labels, done, at = np.empty(count, dtype=int), 0, 0
    while done < count:
        run = at + K.bit_length()
        first_digit = bits.find("1", run)
        end = 2 * first_digit - run + 1
        if first_digit < 0 or end > len(bits):
            raise ValueError("the code ends within its labels")
        length = int(bits[first_digit:end], 2)
        labels[done : min(done + length, count)] = int(bits[at:run], 2)
        done, at = done + length, end
    if done != count or len(bits) - at >= 8:
        raise ValueError("the runs of labels do not fit the image")
    return labels
