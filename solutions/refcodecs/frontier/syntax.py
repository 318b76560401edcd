"""How `frontier-lossy` turns a block's choices into bits, and what they would cost.

Every decision is a yes or a no. Each of several contexts picks a row of the model, and the
decision picks a column. The numbers there add up to the log-odds of a yes, and then learn by
gradient descent. So contexts can be added without starving each other of examples.
"""

import numpy as np

from refcodecs.common.binary import Coder, code_decision
from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.logistic import code_likely, squash
from refcodecs.common.types import Array

CONTEXTS = 6  # for each decision. Each has a table of FIRSTS x SECONDS rows
FIRSTS, SECONDS, COLUMNS = 128, 24, 32
HEAD, BODY, SIGN = 0, CONTEXTS, 2 * CONTEXTS  # where the tables for each job start
MODEL_SHAPE = ((SIGN + 1) * FIRSTS * SECONDS, COLUMNS)

SPLIT = 0  # a block's first column; those from 1 up are the forks on the way to its entry
UNARY, END = 8, 31  # a level's columns: is it above 0, 1, ... 7; its length; is the block over
LONGEST = 16  # bits, of what a level has beyond UNARY

_LOG_ODDS = (np.arange(1024) - 511.5) / 32
PRICES = -np.log2(np.maximum(1 / (1 + np.exp(-8 * np.arcsinh(_LOG_ODDS / 8))), 1e-6)).round(3)
GRADES = np.searchsorted([1, 2, 3, 5, 7, 10, 14, 20, 28, 40, 63], np.arange(64), side="right")
PLACES = np.searchsorted(
    [1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 33, 42, 52, 64, 80, 104, 140, 200, 300, 500],
    np.arange(1024),
    side="right",
)


@compiled
def row(table: int, first: int, second: int) -> int:
    return (table * FIRSTS + first) * SECONDS + second


@compiled
def grade(size: float) -> int:
    """Sort a size from 0 up into 12 classes, which are narrow near 0."""
    return int(GRADES[int(min(size, 63.0))])


@inlined
def log_odds(model: Array, rows: Array, column: int) -> float:
    total = 0.0
    for k in range(len(rows)):
        total += model[rows[k], column]
    return total


@inlined
def decide(coder: Coder, model: Array, rate: float, rows: Array, column: int, yes: bool) -> int:
    """Write or read one decision, and learn from it."""
    p = squash(log_odds(model, rows, column))
    bit = code_likely(coder, p, 1 if yes else 0)
    for k in range(len(rows)):
        model[rows[k], column] += rate * (bit - p)
    return bit


@inlined
def price(model: Array, rows: Array, column: int, yes: bool) -> float:
    """Return the bits that `decide` would spend."""
    s = log_odds(model, rows, column)
    return float(PRICES[int(min(max(512 + 32 * (s if yes else -s), 0.0), 1023.0))])


@compiled
def code_entry(coder: Coder, model: Array, rate: float, rows: Array, count: int, k: int) -> int:
    """Write or read k, one of a power of two, as a path down a binary tree."""
    fork, half = 1, count // 2
    while half:
        fork = 2 * fork + decide(coder, model, rate, rows, fork, k & half != 0)
        half //= 2
    return fork - count


@compiled
def entry_prices(model: Array, rows: Array, count: int) -> Array:
    """Return the bits that `code_entry` would spend on each k."""
    bits = np.zeros(2 * count)
    for node in range(2, 2 * count):
        bits[node] = bits[node // 2] + price(model, rows, node // 2, node % 2 == 1)
    return bits[count:]


@inlined
def code_size(coder: Coder, model: Array, rate: float, rows: Array, size: int) -> int:
    """Write or read a level's magnitude: in unary, and from UNARY up in Elias's gamma code."""
    for n in range(UNARY):
        if not decide(coder, model, rate, rows, n, size > n):
            return n
    rest, length = size - UNARY + 1, 0
    while decide(coder, model, rate, rows, UNARY + length, rest >> (length + 1) > 0):
        length += 1
        if length > LONGEST:
            raise ValueError("a coefficient is too large")
    value = 1
    for place in range(length - 1, -1, -1):
        value = 2 * value + code_decision(coder, 1, 2, rest >> place & 1)
    return value + UNARY - 1


@inlined
def size_price(model: Array, rows: Array, size: int) -> float:
    """Return about the bits that `code_size` would spend."""
    bits = 0.0
    for n in range(min(size + 1, UNARY)):
        bits += price(model, rows, n, size > n)
    return bits + (size >= UNARY) * (2 + grade(float(abs(size - UNARY))) * 0.6)


@inlined
def level_rows(
    rows: Array, levels: Array, i: int, near: Array, lately: float, hint: float, block: Array
) -> None:
    """Choose the contexts of levels[i], from the levels before it.

    `lately` is their fading sum, and `hint` is what the first plane has in this place.
    `block` holds (its kind, its entry, the grades of its neighbours and of its border).
    """
    kind, entry, around, rough = block[0], block[1], block[2], block[3]
    close = abs(levels[near[i, 0]]) + abs(levels[near[i, 1]])
    further = abs(levels[near[i, 2]]) + abs(levels[near[i, 3]]) + abs(levels[near[i, 4]])
    place, fading, local = PLACES[i], grade(3 * lately), grade(2.0 * close + further)
    rows[0] = row(BODY, entry, place)
    rows[1] = row(BODY + 1, 12 * kind + local, place)
    rows[2] = row(BODY + 2, 12 * kind + fading, place)
    rows[3] = row(BODY + 3, 12 * kind + around, place)
    rows[4] = row(BODY + 4, 12 * kind + (grade(3 * abs(hint)) if kind % 2 else rough), fading)
    rows[5] = row(BODY + 5, 12 * kind + fading, local + 12 * (levels[i - 1] != 0 and i > 0))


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
    block: Array,
    accord: float,
) -> float:
    """Write a block's levels, or read them into zeros. At the start, and after each level that is
    not 0, a decision says whether only zeros are left.

    `accord` tells how the signs have lately agreed with those of the hints. Return its new value.
    """
    rows, sign_rows = np.empty(CONTEXTS, np.int64), np.empty(1, np.int64)
    end = len(levels) - 1
    while end and not levels[end - 1]:
        end -= 1
    lately = 0.0
    for i in range(len(levels) - 1):
        level_rows(rows, levels, i, near, lately, hints[i], block)
        if (i == 0 or levels[i - 1]) and decide(coder, model, rate, rows, END, i == end):
            break
        level = code_size(coder, model, rate, rows, abs(levels[i]))
        if level:
            sign_rows[0] = row(SIGN, grade(8 * abs(accord)), grade(3 * abs(hints[i])))
            likely = -1 if accord * hints[i] < 0 else 1
            other = decide(coder, model, rate, sign_rows, 0, levels[i] * likely < 0)
            level *= -likely if other else likely
            accord = 0.8 * accord + 0.2 * min(max(level * hints[i], -3.0), 3.0)
        levels[i], lately = level, fade(lately, level)
    return accord


@compiled
def choose_levels(
    model: Array, coef: Array, lam: float, levels: Array, near: Array, hints: Array, block: Array
) -> float:
    """`exercises.rd_quantise` at the model's prices. Fill `levels`, and return J less sum(coef**2).

    Each choice is greedy: it ignores what it does to the contexts of later levels.
    """
    rows, last = np.empty(CONTEXTS, np.int64), len(coef)
    while last and abs(coef[last - 1]) < 0.6:
        last -= 1
    levels[:] = 0
    J, lately, best, end = 0.0, 0.0, np.inf, 0
    for i in range(last + 1):
        if i < len(coef):
            level_rows(rows, levels, i, near, lately, hints[i], block)
        if i == 0 or levels[i - 1]:
            stop_here = J + lam * price(model, rows, END, True)
            if stop_here < best:
                best, end = stop_here, i
            J += lam * price(model, rows, END, False)
        if i == last:
            break
        c, least, chosen = abs(float(coef[i])), np.inf, 0
        for size in range(int(c + 0.45), max(int(c) - 1, -1), -1):
            cost = size * (size - 2 * c) + lam * (size_price(model, rows, size) + (size > 0))
            if cost < least:
                least, chosen = cost, size
        levels[i] = chosen if coef[i] > 0 else -chosen
        J, lately = J + least, fade(lately, chosen)
    levels[end:] = 0
    return best
