"""From the bits of a scan to samples. Each step undoes one of the encoder's.

Nothing here tests for the end of the bits. Zeros follow them, and a few dozen zeros in a row are no
codeword, so a decoder that runs past the end stops within a pixel.
"""

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.jpegls.exercises import (
    REGULAR,
    Coding,
    J,
    clip,
    golomb_parameter,
    interruption_model,
    leans_negative,
    update_context,
    update_interruption,
)
from refcodecs.jpegls.lines import (
    Tracks,
    context_at,
    fresh_state,
    interruption_context,
    load,
    set_borders,
    shares_run,
    store,
)
from refcodecs.prediction import med, unfold

Words = Array  # uint32, with 32 bits of the scan in each, the most significant first

SPARE = 16  # words of zeros after the bits
DAMAGED = -1  # in the place of a position in the bits
BITS, CONTEXT = range(2)  # what a trace notes of each sample
IN_RUN = REGULAR + 2  # in a trace, in the place of a context
LEADING_ZEROS = np.array([8 - byte.bit_length() for byte in range(256)], dtype=np.uint8)


@compiled
def unstuff(code: Array) -> tuple[Words, int]:
    """Drop the bit that follows each byte FF. Return the other bits, and how many they are."""
    words = np.zeros(len(code) // 4 + SPARE, dtype=np.uint32)
    at = waiting = held = 0
    size = 8
    for byte in code:
        waiting, held = waiting << size | int(byte), held + size
        size = 7 if byte == 0xFF else 8
        if held >= 32:
            held -= 32
            words[at] = waiting >> held
            at, waiting = at + 1, waiting & ((1 << held) - 1)
    words[at] = waiting << (32 - held)
    return words, 32 * at + held


@inlined
def peek(words: Words, at: int, count: int) -> int:
    """Return the `count` bits from the position `at`, up to 24 of them."""
    window = int(words[at >> 5]) << 24 | int(words[(at >> 5) + 1]) >> 8
    return window >> (56 - (at & 31) - count) & ((1 << count) - 1)


@inlined
def read_limited(words: Words, at: int, k: int, limit: int, qbpp: int) -> tuple[int, int]:
    """Undo `limited_codeword`: return m and the next position. If there is none, m is huge."""
    escape = limit - qbpp - 1
    zeros = more = int(LEADING_ZEROS[peek(words, at, 8)])
    while more == 8 and zeros <= escape:
        more = int(LEADING_ZEROS[peek(words, at + zeros, 8)])
        zeros += more
    at += zeros + 1
    if zeros < escape:
        return zeros << k | peek(words, at, k), at + k
    return peek(words, at, qbpp) + 1 + ((zeros - escape) << 32), at + qbpp


@compiled
def reconstruct(p: int, e: int, coding: Coding) -> int:
    """Return the pixel for a guess and a reduced error, undoing the modulo (Annex F)."""
    near, MAXVAL, RANGE, _, _, _ = coding
    x = p + e * (2 * near + 1)
    if 0 <= x <= MAXVAL:
        return x
    wraps = (x < -near) - (x > MAXVAL + near)
    return clip(x + wraps * RANGE * (2 * near + 1), MAXVAL)


@compiled
def read_run(words: Words, at: int, index: int, most: int) -> tuple[int, int, int]:
    """Undo `code_run` with `most` pixels left in the row: return (length, position, run index)."""
    length = 0
    while peek(words, at, 1):
        at, length = at + 1, length + (1 << J[index])
        if length <= most:
            index = min(index + 1, 31)
        if length >= most:
            return most, at, index
    length += peek(words, at + 1, J[index])
    return (length, at + 1 + J[index], index) if length < most else (0, DAMAGED, index)


@inlined
def note(trace: Array | None, x: int, n: int, bits: float, Q: int) -> None:
    """Note what line[x] has cost, if anyone asks."""
    if trace is not None:
        trace[x // n - 1, x % n, BITS] += bits
        trace[x // n - 1, x % n, CONTEXT] = Q


@compiled
def decode_line(
    words: Words,
    at: int,
    above: Array,
    line: Array,
    n: int,
    index: int,
    stats: Array,
    regions: Array,
    coding: Coding,
    trace: Array | None = None,
) -> tuple[int, int]:
    """Fill `line`. Return the next position in the bits, or DAMAGED, and the new run index."""
    near, MAXVAL, RANGE, qbpp, LIMIT, RESET = coding
    x, end = n, len(line) - n
    while x < end:
        a, b, c, d = int(line[x - n]), int(above[x]), int(above[x - n]), int(above[x + n])
        Q, sign = context_at(a, b, c, d, regions)
        start = at
        if Q or (n > 1 and not shares_run(above, line, x, n, near)):
            A, _, C, N = old = load(stats, Q)
            k = golomb_parameter(A, N)
            m, at = read_limited(words, at, k, LIMIT, qbpp)
            if m > RANGE:  # this also bounds A, and so k
                return DAMAGED, index
            e = unfold(m ^ leans_negative(old, k, near))  # fold(-1 - e) is fold(e) ^ 1
            store(stats, Q, update_context(old, e, near, RESET))
            line[x] = reconstruct(clip(med(a, b, c) + sign * C, MAXVAL), sign * e, coding)
            note(trace, x, n, at - start, Q)
            x += 1
            continue
        length, at, index = read_run(words, at, index, (end - x) // n)
        if at == DAMAGED:
            return DAMAGED, index
        for i in range(x, x + length * n):
            line[i] = line[i - n]
            note(trace, i, n, (at - start) / (length * n), IN_RUN)
        if length:  # or else the pixel that ends the run pays for it
            start = at
        x += length * n
        if x < end:
            for i in range(x, x + n):
                a, b = int(line[i - n]), int(above[i])
                Q = interruption_context(a, b, n, near)
                old = load(stats, Q)
                p, sign, k, order = interruption_model(a, b, Q, old)
                m, at = read_limited(words, at, k, LIMIT - J[index] - 1, qbpp)
                if m > RANGE:
                    return DAMAGED, index
                e = order * unfold(m + Q - REGULAR)
                store(stats, Q, update_interruption(old, Q, e, m, RESET))
                line[i] = reconstruct(p, sign * e, coding)
                note(trace, i, n, at - start, Q)
                start = at
            x, index = x + n, max(index - 1, 0)
    return at, index


@compiled
def decode_turns(
    words: Words,
    samples: Array,
    tracks: Tracks,
    first: int,
    stop: int,
    regions: Array,
    coding: Coding,
    trace: Array | None = None,
) -> int:
    """Undo `encode_turns`, into `samples`. Return how many bits that took, or DAMAGED.

    A `trace` has the shape of `samples` and one more axis, for BITS and CONTEXT.
    """
    stats, indices, lines = fresh_state(samples, tracks, coding)
    at = 0
    for turn in range(first, stop):
        for t in range(len(tracks)):
            component, n, columns, V = tracks[t, 0], tracks[t, 1], tracks[t, 2], tracks[t, 3]
            for y in range(turn * V, turn * V + V):
                size = (columns + 2) * n
                above, line = lines[t, 1 - y % 2, :size], lines[t, y % 2, :size]
                set_borders(above, line, n)
                index, notes = int(indices[t]), None if trace is None else trace[y, :, component:]
                at, indices[t] = decode_line(
                    words, int(at), above, line, int(n), index, stats, regions, coding, notes
                )
                if at == DAMAGED:
                    return DAMAGED
                for i in range(n):
                    for x in range(columns):
                        samples[y, x, component + i] = line[(x + 1) * n + i]
    return at
