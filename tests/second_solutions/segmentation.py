"""A second solution to the lab segmentation, model-written without sight of the reference."""

from math import comb

import numpy as np

from refcodecs.arithmetic import (
    decode_step,
    encode_step,
    find,
    finish,
    learn,
    new_decoder,
    new_encoder,
    peek,
)
from refcodecs.colour import from_ycocg
from refcodecs.measures import entropy

NONE, AVERAGE, GRADIENT, MAGNITUDE = range(4)
CONTEXTS = 8
GAIN = 16
MEMORY = 2**14 * GAIN


# Given in the lab.


def is_free(taken, y, x):
    return 0 <= y < taken.shape[0] and 0 <= x < taken.shape[1] and not taken[y, x]


def around(padded, y, x):
    a, b, c, d = padded[y + 1, x], padded[y, x + 1], padded[y, x], padded[y, x + 2]
    return int(a), int(b), int(c), int(d)


def new_tables(depth):
    tables = np.empty((CONTEXTS, 2**depth + 1), np.int32)
    for s in range(2**depth + 1):
        tables[:, s] = s
    return tables


def count(table, s):
    before = table[-1]
    if learn(table, s, GAIN, MEMORY)[-1] < before:  # it was halved: let no count stay at 0
        for t in range(len(table)):
            table[t] += t


# The answers.


def split_colour(rgb):
    R, G, B = (rgb[..., k].astype(int) for k in range(3))
    t = (R + B) // 2
    Ys, Is, Qs = (t + G) // 2, R - B, t - G
    planes = np.dstack([Ys, Is // 2 + 128, Qs // 2 + 128])
    return planes.astype(np.uint8), (2 * (Is % 2) + Qs % 2).astype(np.uint8)


def join_colour(planes, low):
    Ys, high_i, high_q = (planes[..., k].astype(int) for k in range(3))
    Is = 2 * (high_i - 128) + low // 2
    Qs = 2 * (high_q - 128) + low % 2
    return from_ycocg(np.dstack([Ys, Is, -Qs])).astype(np.uint8)


def error_bits(planes):
    bits = []
    for k in range(planes.shape[2]):
        bits.append(min(8, max(2, int(np.ceil(entropy(planes[:, :, k]))))))
    return np.array(bits)


def grow(planes, bits, neighbours):
    values, half = planes.astype(int), 2 ** (bits - 1)
    errors = np.zeros(planes.shape, dtype=int)
    index = np.zeros(planes.shape[:2], dtype=int)
    taken = np.zeros(planes.shape[:2], dtype=bool)
    high = []
    for seed in np.ndindex(taken.shape):
        if taken[seed]:
            continue
        taken[seed] = True
        errors[seed] = values[seed] % 2**bits
        high.append(values[seed] >> bits)
        queue = [seed]
        while queue:
            cy, cx = queue.pop(0)
            for dy, dx in neighbours:
                y, x = cy + dy, cx + dx
                if is_free(taken, y, x):
                    e = values[y, x] - values[cy, cx]
                    if np.all(abs(e) < half):
                        errors[y, x], taken[y, x] = e + half, True
                        queue.append((y, x))
                    else:
                        index[y, x] += 1
    return errors, index, np.array(high)


def regrow(errors, index, high, bits, neighbours):
    values = errors.astype(int)
    tries = np.zeros(index.shape, dtype=int)
    taken = np.zeros(index.shape, dtype=bool)
    seeds = high.tolist()
    for seed in np.ndindex(taken.shape):
        if taken[seed]:
            continue
        if not seeds:
            raise ValueError("too few seeds")
        taken[seed] = True
        values[seed] += np.array(seeds.pop(0)) * 2**bits
        queue = [seed]
        for cy, cx in queue:
            for dy, dx in neighbours:
                y, x = cy + dy, cx + dx
                if is_free(taken, y, x):
                    if tries[y, x] == index[y, x]:
                        values[y, x] += values[cy, cx] - 2 ** (bits - 1)
                        taken[y, x] = True
                        queue.append((y, x))
                    tries[y, x] += 1
    if seeds:
        raise ValueError("too many seeds")
    return values


def context_of(a, b, c, d, rule):
    x = 0
    if rule == AVERAGE:
        x = (a + b + c + d) / 4
    elif rule == GRADIENT:
        x = a + (d - c) / 2
    elif rule == MAGNITUDE:
        x = (abs(a) + abs(b) + abs(c) + abs(d)) / 4
    return min(7, int(abs(x)).bit_length())


def encode_errors(errors, depth, rule):
    padded = np.pad(errors, 1)
    tables, state = new_tables(depth), new_encoder(errors.size)
    for y in range(errors.shape[0]):
        for x in range(errors.shape[1]):
            table = tables[context_of(*around(padded, y, x), rule)]
            s = errors[y, x] + 2 ** (depth - 1)
            state = encode_step(state, table[s], table[s + 1], table[-1])
            count(table, s)
    return finish(state).tobytes()


def decode_errors(code, shape, depth, rule):
    padded = np.zeros((shape[0] + 2, shape[1] + 2), dtype=int)
    tables, state = new_tables(depth), new_decoder(code)
    for y in range(shape[0]):
        for x in range(shape[1]):
            table = tables[context_of(*around(padded, y, x), rule)]
            s = find(table, peek(state, table[-1]))
            state = decode_step(state, table[s], table[s + 1], table[-1])
            count(table, s)
            padded[y + 1, x + 1] = s - 2 ** (depth - 1)
    return padded[1:-1, 1:-1]


def sign_test(first, second):
    wins, losses = int(np.sum(first < second)), int(np.sum(first > second))
    n = wins + losses
    tail = sum(comb(n, k) for k in range(min(wins, losses) + 1))
    return wins, losses, min(1, 2 * tail / 2**n)
