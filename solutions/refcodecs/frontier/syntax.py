"""How `frontier-lossy` turns a block's choices into bits, and what they would cost.

Every decision is a yes or a no. Each of several contexts picks a row of the model, and the
decision picks a column. The numbers there add up to the log-odds of a yes, and then learn by
gradient descent. So contexts can be added without starving each other of examples.
"""

from typing import NamedTuple

import numpy as np

from refcodecs.common.binary import Coder, code_last_bits
from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.logistic import code_likely, squash
from refcodecs.common.types import Array

Rows = tuple[int, ...]  # of the model: one for each context of a decision

# The model is a stack of tables, one for each context. Two numbers pick a row in it.
LEFT_ENTRY, UPPER_ENTRY, GUIDE_ENTRY, TOP_SLANT, SIDE_SLANT, BUSTLE = range(6)  # for a block
ENTRY_PLACE, NEAR_PLACE, FADING_PLACE, AROUND_PLACE, HINT_FADING, FADING_NEAR = range(6, 12)
SIGN, TABLES = 12, 13  # the six before SIGN are for a level's size
FIRSTS, SECONDS, COLUMNS = 128, 24, 32
MODEL_SHAPE = (TABLES * FIRSTS * SECONDS, COLUMNS)

SPLIT = 0  # a block's first column; those from 1 up are the forks on the way to its entry
UNARY, END = 8, 31  # a level's columns: is it above 0, 1, ... 7; its length; is the block over
SURPRISE = 0  # a sign's only column: is it other than the hint suggests
LONGEST = 16  # bits, of what a level has beyond UNARY

# The bits that a decision costs, for log-odds from -16 to 16 in steps of 1/32.
_LOG_ODDS = (np.arange(1024) - 511.5) / 32
PRICES = -np.log2(np.maximum(1 / (1 + np.exp(-8 * np.arcsinh(_LOG_ODDS / 8))), 1e-6)).round(3)
GRADE_COUNT = 12
GRADES = np.searchsorted([1, 2, 3, 5, 7, 10, 14, 20, 28, 40, 63], np.arange(64), side="right")
PLACES = np.searchsorted(  # the class of a level's place in its block
    [1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 33, 42, 52, 64, 80, 104, 140, 200, 300, 500],
    np.arange(1024),
    side="right",
)


class Site(NamedTuple):
    """What the decoder knows of a block before it reads any of it."""

    later: int  # 0 in the first plane, else 1
    kind: int  # its size and `later`, as one number
    around: int  # the grade of the levels in the blocks next to it
    rough: int  # the grade of the slopes in its border


@compiled
def row(table: int, first: int, second: int) -> int:
    return (table * FIRSTS + first) * SECONDS + second


@compiled
def grade(size: float) -> int:
    """Sort a size from 0 up into GRADE_COUNT classes, which are narrow near 0."""
    return int(GRADES[int(min(size, 63.0))])


@compiled
def pair(number: int, graded: int) -> int:
    """Return one number for a number and a grade."""
    return GRADE_COUNT * number + graded


@inlined
def log_odds(model: Array, rows: Rows, column: int) -> float:
    total = 0.0
    for r in rows:
        total += model[r, column]
    return total


@inlined
def decide(coder: Coder, model: Array, rate: float, rows: Rows, column: int, yes: bool) -> int:
    """Write or read one decision, and learn from it."""
    p = squash(log_odds(model, rows, column))
    bit = code_likely(coder, p, 1 if yes else 0)
    for r in rows:
        model[r, column] += rate * (bit - p)
    return bit


@inlined
def price(model: Array, rows: Rows, column: int, yes: bool) -> float:
    """Return the bits that `decide` would spend."""
    s = log_odds(model, rows, column)
    return float(PRICES[int(min(max(512 + 32 * (s if yes else -s), 0.0), 1023.0))])


@compiled
def code_entry(coder: Coder, model: Array, rate: float, rows: Rows, count: int, k: int) -> int:
    """Write or read k, one of a power of two, as a path down a binary tree."""
    fork, half = 1, count // 2
    while half:
        fork = 2 * fork + decide(coder, model, rate, rows, fork, k & half != 0)
        half //= 2
    return fork - count


@compiled
def entry_prices(model: Array, rows: Rows, count: int) -> Array:
    """Return the bits that `code_entry` would spend on each k."""
    bits = np.zeros(2 * count)
    for node in range(2, 2 * count):
        bits[node] = bits[node // 2] + price(model, rows, node // 2, node % 2 == 1)
    return bits[count:]


@inlined
def code_size(coder: Coder, model: Array, rate: float, rows: Rows, size: int) -> int:
    """Write or read a level's magnitude: in unary, and from UNARY up in Elias's gamma code."""
    for n in range(UNARY):
        if not decide(coder, model, rate, rows, n, size > n):
            return n
    rest, length = size - UNARY + 1, 0
    while decide(coder, model, rate, rows, UNARY + length, rest >> (length + 1) > 0):
        length += 1
        if length > LONGEST:
            raise ValueError("a coefficient is too large")
    return code_last_bits(coder, 1, length, rest) + UNARY - 1


@inlined
def size_price(model: Array, rows: Rows, size: int) -> float:
    """Return about the bits that `code_size` would spend."""
    bits = 0.0
    for n in range(min(size + 1, UNARY)):
        bits += price(model, rows, n, size > n)
    if size >= UNARY:
        bits += 2 + grade(float(size - UNARY)) * 0.6
    return bits


@inlined
def level_rows(
    levels: Array, i: int, near: Array, lately: float, hint: float, site: Site, entry: int
) -> Rows:
    """Return the contexts of levels[i], from the levels before it.

    near[i] lists five of those that are like it, the closest two first. `lately` is the fading sum
    of them all, and `hint` is what the first plane has in this place.
    """
    close = abs(levels[near[i, 0]]) + abs(levels[near[i, 1]])
    further = abs(levels[near[i, 2]]) + abs(levels[near[i, 3]]) + abs(levels[near[i, 4]])
    place, fading, local = int(PLACES[i]), grade(3 * lately), grade(2.0 * close + further)
    hinted = grade(3 * abs(hint)) if site.later else site.rough
    follows_level = 1 if i > 0 and levels[i - 1] != 0 else 0
    return (
        row(ENTRY_PLACE, entry, place),
        row(NEAR_PLACE, pair(site.kind, local), place),
        row(FADING_PLACE, pair(site.kind, fading), place),
        row(AROUND_PLACE, pair(site.kind, site.around), place),
        row(HINT_FADING, pair(site.kind, hinted), fading),
        row(FADING_NEAR, pair(site.kind, fading), pair(follows_level, local)),
    )


@compiled
def fade(lately: float, level: int) -> float:
    return 0.92 * lately + abs(level)


@compiled
def code_levels(
    coder: Coder,
    model: Array,
    rate: float,
    levels: Array,
    near: Array,
    hints: Array,
    site: Site,
    entry: int,
    accord: float,
) -> float:
    """Write a block's levels, or read them into zeros. At the start, and after each level that is
    not 0, a decision says whether only zeros are left.

    `accord` tells how the signs have lately agreed with those of the hints. Return its new value.
    """
    count = end = len(levels) - 1  # a spare 0 follows them, for the index -1 in `near`
    while end and not levels[end - 1]:
        end -= 1
    lately = 0.0
    for i in range(count):
        rows = level_rows(levels, i, near, lately, hints[i], site, entry)
        if (i == 0 or levels[i - 1]) and decide(coder, model, rate, rows, END, i == end):
            break
        level = code_size(coder, model, rate, rows, abs(levels[i]))
        if level:
            sign_rows = (row(SIGN, grade(8 * abs(accord)), grade(3 * abs(hints[i]))),)
            likely = -1 if accord * hints[i] < 0 else 1
            surprise = decide(coder, model, rate, sign_rows, SURPRISE, levels[i] * likely < 0)
            level *= -likely if surprise else likely
            accord = 0.8 * accord + 0.2 * min(max(level * hints[i], -3.0), 3.0)
        levels[i], lately = level, fade(lately, level)
    return accord


@compiled
def choose_levels(
    model: Array,
    coef: Array,
    lam: float,
    levels: Array,
    near: Array,
    hints: Array,
    site: Site,
    entry: int,
) -> float:
    """`exercises.rd_quantise` at the model's prices. Fill `levels`, and return J less sum(coef**2).

    Each choice is greedy: it ignores what it does to the contexts of later levels.
    """
    last = len(coef)  # all from here on are too small to be worth a level
    while last and abs(coef[last - 1]) < 0.6:
        last -= 1
    levels[:] = 0
    J, lately, best, end = 0.0, 0.0, np.inf, 0
    for i in range(last + 1):
        if i < len(coef):  # past the last level, its contexts serve once more
            rows = level_rows(levels, i, near, lately, hints[i], site, entry)
        if i == 0 or levels[i - 1]:
            stop_here = J + lam * price(model, rows, END, True)
            if stop_here < best:
                best, end = stop_here, i
            J += lam * price(model, rows, END, False)
        if i == last:
            break
        c, least, chosen = abs(float(coef[i])), np.inf, 0
        for size in range(int(c + 0.45), max(int(c) - 1, -1), -1):
            sign_bits = 1 if size else 0
            cost = size * (size - 2 * c) + lam * (size_price(model, rows, size) + sign_bits)
            if cost < least:
                least, chosen = cost, size
        levels[i] = chosen if coef[i] > 0 else -chosen
        J, lately = J + least, fade(lately, chosen)
    levels[end:] = 0
    return best
