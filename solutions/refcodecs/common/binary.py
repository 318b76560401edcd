"""Yes-or-no decisions through the range coder, each under the counts of its own context.

One function serves both ways, so a model is written once and its two sides cannot disagree:

    bit = code_bit(coder, counts, context, bit)

A writer codes the bit that it is given, and returns it. A reader ignores it, and returns the bit
in the code. Start with `new_writer` or `new_reader`, and end with `written` or `check_all_read`.
"""

from math import log2
from typing import NamedTuple

import numpy as np

from refcodecs import arithmetic
from refcodecs.arithmetic import decode_step, encode_step, peek
from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array

Counts = Array  # for each context, the weights of 0 and of 1

MEMORY = 1024  # the total past which a context's counts are halved
BITS = 16  # a number is below 2**BITS
SLOTS = 2 * BITS + 1  # the binary contexts that each context of numbers takes
MOST_DECISIONS = 2 * BITS + 2  # for one number and its sign

POINT, WIDTH, N = range(3)  # the registers: a writer's `low` or a reader's `offset`, `width` and n


class Coder(NamedTuple):
    """A state of the range coder in `arithmetic`, which a step changes in place."""

    registers: Array
    digits: Array  # what a writer has written. A reader has no room for any
    code: bytes  # what a reader reads


def new_writer(decisions: int) -> Coder:
    """Return a coder with room for that many decisions, at up to a byte each on average."""
    low, width, n, digits = arithmetic.new_encoder(decisions // 5 + 2)
    return Coder(np.array([low, width, n], np.int64), digits, b"")


def new_reader(code: bytes) -> Coder:
    offset, width, n, _ = arithmetic.new_decoder(code)
    return Coder(np.array([offset, width, n], np.int64), np.empty(0, np.uint16), code)


def written(coder: Coder) -> bytes:
    low, width, n = coder.registers.tolist()
    return arithmetic.finish((low, width, n, coder.digits)).tobytes()


def check_all_read(coder: Coder) -> None:
    offset, width, n = coder.registers.tolist()
    arithmetic.check_end((offset, width, n, coder.code))


@compiled
def bits_read(coder: Coder) -> float:
    """Return what a reader's decisions have cost so far: -log2 of the width of their interval."""
    return 8 * int(coder.registers[N]) - log2(float(coder.registers[WIDTH]))


@compiled
def new_counts(contexts: int) -> Counts:
    return np.ones((contexts, 2), np.int32)


@inlined
def code_decision(coder: Coder, zeros: int, total: int, bit: int) -> int:
    """Code a bit that is 0 with the probability zeros / total, where 0 < zeros < total."""
    registers, digits, code = coder
    point, width, n = int(registers[POINT]), int(registers[WIDTH]), int(registers[N])
    reading = len(digits) == 0
    if reading:
        bit = 1 if peek((point, width, n, code), total) >= zeros else 0
    start, stop = (zeros, total) if bit else (0, zeros)
    if reading:
        point, width, n, _ = decode_step((point, width, n, code), start, stop, total)
    else:
        point, width, n, digits = encode_step((point, width, n, digits), start, stop, total)
    registers[POINT], registers[WIDTH], registers[N] = point, width, n
    return bit


@compiled
def code_bit(coder: Coder, counts: Counts, context: int, bit: int) -> int:
    """Code a bit by what its context has seen, and count it there."""
    zeros, ones = int(counts[context, 0]), int(counts[context, 1])
    bit = code_decision(coder, zeros, zeros + ones, bit)
    if zeros + ones > MEMORY:
        counts[context, 0], counts[context, 1] = (zeros + 1) // 2, (ones + 1) // 2
    counts[context, bit] += 2  # from 1 and 1, this is the Krichevsky-Trofimov estimate
    return bit


@inlined
def code_last_bits(coder: Coder, leading: int, count: int, n: int) -> int:
    """Code the last `count` bits of n with no model. Return `leading` with those bits after it."""
    for place in range(count - 1, -1, -1):
        leading = 2 * leading + code_decision(coder, 1, 2, n >> place & 1)
    return leading


@compiled
def code_number(coder: Coder, counts: Counts, context: int, n: int) -> int:
    """Code a number from 0 up, with counts from `new_counts(SLOTS * contexts)`.

    This is Elias's gamma code of n + 1: in unary, how many bits follow its leading 1; then those
    bits. Of these only the first is worth a model, as the others are 0 about as often as 1.
    """
    first, size = SLOTS * context, 0
    while code_bit(coder, counts, first + size, 1 if (n + 1) >> (size + 1) else 0):
        size += 1
        if size > BITS:
            raise ValueError("a number is too large")
    if size == 0:
        return 0
    second = code_bit(coder, counts, first + BITS + size, (n + 1) >> (size - 1) & 1)
    return code_last_bits(coder, 2 + second, size - 1, n + 1) - 1


@compiled
def code_signed(coder: Coder, counts: Counts, context: int, n: int) -> int:
    """Code a magnitude by `code_number`, and then, unless it is 0, a sign in one bit."""
    magnitude = code_number(coder, counts, context, abs(n))
    if magnitude and code_decision(coder, 1, 2, 1 if n < 0 else 0):
        return -magnitude
    return magnitude
