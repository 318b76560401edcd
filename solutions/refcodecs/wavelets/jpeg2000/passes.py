"""EBCOT's three passes over each bit plane of a code-block (T.800, Annex D).

The encoder and the decoder run the same passes: `decide` writes the bit that it is given, or reads
one. Both keep `guess`, twice the middle of the interval that each magnitude is known to lie in.
`q` is the block's indices, or in a decoder zeros. `flags` has spare rows and a spare column, which
are also what the index -1 reaches, so that the border needs no test.
"""

import numpy as np

from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.wavelets.jpeg2000.contexts import (
    AROUND,
    EAST,
    FIRST_ALONE,
    FIRST_AMONG_OTHERS,
    FIRST_STATES,
    LATER,
    LEAN,
    MINUS,
    NEGATIVE,
    NORTH,
    NORTH_EAST,
    NORTH_WEST,
    REFINED,
    RUN,
    SIGNIFICANCE,
    SIGNIFICANT,
    SOUTH,
    SOUTH_EAST,
    SOUTH_WEST,
    UNIFORM,
    VISITED,
    WEST,
)
from refcodecs.wavelets.jpeg2000.mq import (
    CONTEXTS,
    RAW,
    Coder,
    bytes_needed,
    decide,
    flush,
    interval,
    start_decoder,
    start_encoder,
)

PROPAGATION, REFINEMENT, CLEANUP = range(3)
BYPASS, RESET, TERMINATE, CAUSAL, PREDICTABLE, SEGMENT_MARKS = (2**n for n in range(6))  # modes
STRIPE = 4  # a pass goes down each column of 4 rows, from left to right, and then to the next 4
MOST_PLANES = 30  # so that `guess` fits in 32 bits


@compiled
def _new_flags(rows: int, columns: int) -> Array:
    return np.zeros((rows + STRIPE, columns + 1), np.int32)


@inlined
def _column(flags: Array, top: int, x: int) -> int:
    """Return the flags of a stripe's column together. At a low rate most columns have none."""
    return int(flags[top, x] | flags[top + 1, x] | flags[top + 2, x] | flags[top + 3, x])


@compiled
def _code_sign(mq: Coder, flags: Array, y: int, x: int, negative: int, modes: int) -> None:
    """Code the sign of a sample that has just become significant, and tell its neighbours."""
    lean = int(np.int64(LEAN[flags[y, x] & (SIGNIFICANT - 1)]))
    flip = int(lean < 0 and mq.mode != RAW)
    negative = decide(mq, 9 + abs(lean), negative ^ flip) ^ flip
    signed = 1 | negative << MINUS
    if y % STRIPE or not modes & CAUSAL:  # in that mode a stripe never looks at the next
        flags[y - 1, x - 1] |= SOUTH_EAST
        flags[y - 1, x] |= SOUTH * signed
        flags[y - 1, x + 1] |= SOUTH_WEST
    flags[y, x - 1] |= EAST * signed
    flags[y, x] |= SIGNIFICANT | NEGATIVE * negative
    flags[y, x + 1] |= WEST * signed
    flags[y + 1, x - 1] |= NORTH_EAST
    flags[y + 1, x] |= NORTH * signed
    flags[y + 1, x + 1] |= NORTH_WEST


@compiled
def _propagate(
    mq: Coder, q: Array, guess: Array, flags: Array, p: int, orientation: int, modes: int
) -> None:
    """Test the samples that are likeliest to become significant: those beside one that is."""
    rows, columns = q.shape
    for top in range(0, rows, STRIPE):
        for x in range(columns):
            if not _column(flags, top, x):
                continue
            for y in range(top, min(top + STRIPE, rows)):
                around = flags[y, x] & (AROUND | SIGNIFICANT)
                if 0 < around < SIGNIFICANT:
                    flags[y, x] |= VISITED
                    if decide(mq, SIGNIFICANCE[orientation, around], abs(q[y, x]) >> p & 1):
                        _code_sign(mq, flags, y, x, int(np.int64(q[y, x] < 0)), modes)
                        guess[y, x] = 3 << p


@compiled
def _refine(mq: Coder, q: Array, guess: Array, flags: Array, p: int) -> None:
    """Give one more bit of each sample that was significant before this plane."""
    rows, columns = q.shape
    for top in range(0, rows, STRIPE):
        for x in range(columns):
            if not _column(flags, top, x):
                continue
            for y in range(top, min(top + STRIPE, rows)):
                known = flags[y, x]
                if known & (SIGNIFICANT | VISITED) == SIGNIFICANT:
                    first = FIRST_AMONG_OTHERS if known & AROUND else FIRST_ALONE
                    bit = decide(mq, LATER if known & REFINED else first, abs(q[y, x]) >> p & 1)
                    guess[y, x] += (2 * bit - 1) << p
                    flags[y, x] |= REFINED


@compiled
def _clean_up(
    mq: Coder, q: Array, guess: Array, flags: Array, p: int, orientation: int, modes: int
) -> None:
    """Test all the rest. Where four in a column know of nothing near, one decision covers them."""
    rows, columns = q.shape
    for top in range(0, rows, STRIPE):
        bottom = min(top + STRIPE, rows)
        for x in range(columns):
            start = top
            if bottom == top + STRIPE and not _column(flags, top, x):
                run = 0
                while run < STRIPE and not abs(q[top + run, x]) >> p:
                    run += 1
                if not decide(mq, RUN, int(run < STRIPE)):
                    continue
                upper = decide(mq, UNIFORM, run >> 1 & 1)
                y = top + 2 * upper + decide(mq, UNIFORM, run & 1)
                _code_sign(mq, flags, y, x, int(np.int64(q[y, x] < 0)), modes)
                guess[y, x], start = 3 << p, y + 1
            for y in range(start, bottom):
                if not flags[y, x] & (SIGNIFICANT | VISITED):
                    context = SIGNIFICANCE[orientation, flags[y, x] & AROUND]
                    if decide(mq, context, abs(q[y, x]) >> p & 1):
                        _code_sign(mq, flags, y, x, int(np.int64(q[y, x] < 0)), modes)
                        guess[y, x] = 3 << p
                flags[y, x] &= ~VISITED


@compiled
def _code_pass(
    mq: Coder, q: Array, guess: Array, flags: Array, n: int, P: int, orientation: int, modes: int
) -> None:
    """Code pass n of a block with P planes. Nothing is significant at first, so 0 is a clean-up."""
    if n == 0 or modes & RESET:
        for context in range(CONTEXTS):
            mq.state[context], mq.mps[context] = FIRST_STATES[context], 0
    p, kind = P - 1 - (n + 2) // 3, (n + 2) % 3
    if kind == PROPAGATION:
        _propagate(mq, q, guess, flags, p, orientation, modes)
    elif kind == REFINEMENT:
        _refine(mq, q, guess, flags, p)
    else:
        _clean_up(mq, q, guess, flags, p, orientation, modes)
        for place in range(4 if modes & SEGMENT_MARKS else 0):
            if decide(mq, UNIFORM, ~place & 1) != ~place & 1:  # they are 1, 0, 1, 0
                raise ValueError("a code-block's segmentation symbol is wrong")


@compiled
def _error(q: Array, guess: Array) -> float:
    """Return what the guesses add to the squared error, in squared steps: it is negative."""
    total = 0.0
    for y in range(q.shape[0]):
        for x in range(q.shape[1]):
            if guess[y, x]:  # (m - g)² - m², where the true magnitude m is about |q| + 1/2
                g = guess[y, x] / 2
                total += g * (g - 2 * abs(q[y, x]) - 1)
    return total


@compiled
def encode_block(mq: Coder, q: Array, P: int, orientation: int, modes: int) -> tuple[Array, Array]:
    """Code a block of P > 0 planes into `mq.code[1:]`. Return each pass's length and error so far.

    The code is never ended between passes, so `modes` may hold neither BYPASS nor TERMINATE.
    """
    rows, columns = q.shape
    guess, flags = np.zeros((rows, columns), np.int32), _new_flags(rows, columns)
    passes, intervals = 3 * P - 2, []
    lengths, errors = np.zeros(passes, np.int32), np.zeros(passes)
    start_encoder(mq)
    for n in range(passes):
        _code_pass(mq, q, guess, flags, n, P, orientation, modes)
        errors[n] = _error(q, guess)
        intervals.append(interval(mq))
    flush(mq)
    for n in range(passes):
        lengths[n] = bytes_needed(mq, *intervals[n])
    return lengths, errors


@compiled
def decode_block(
    mq: Coder, code: Array, sizes: Array, out: Array, P: int, orientation: int, modes: int
) -> None:
    """Decode len(sizes) passes into `out`, which holds zeros: twice the middles, with their signs.

    sizes[n] is the length of the codeword that starts with pass n, or -1 if the last one goes on.
    """
    rows, columns = out.shape
    q, flags = np.zeros((rows, columns), np.int32), _new_flags(rows, columns)
    at = 0
    for n in range(len(sizes)):
        if sizes[n] >= 0:
            raw = modes & BYPASS != 0 and n >= 10 and (n + 2) % 3 != CLEANUP
            start_decoder(mq, code[at : at + sizes[n]], raw)
            at += sizes[n]
        _code_pass(mq, q, out, flags, n, P, orientation, modes)
    for y in range(rows):
        for x in range(columns):
            out[y, x] *= -1 if flags[y, x] & NEGATIVE else 1


def starts_codeword(n: int, modes: int) -> bool:
    """Whether the coder starts afresh for pass n (Tables D.8 and D.9)."""
    bypassing = bool(modes & BYPASS) and n >= 10 and (n + 2) % 3 != REFINEMENT
    return n == 0 or bool(modes & TERMINATE) or bypassing
