"""Wrong answers that people really write, each with words that its diagnosis must contain."""

from math import comb

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.arithmetic import (
    decode_step,
    encode_step,
    find,
    finish,
    new_decoder,
    new_encoder,
    peek,
)
from refcodecs.colour import from_ycocg, to_ycocg
from refcodecs.measures import entropy
from refcodecs.segmentation.exercises import around, context_of, count, is_free, new_tables


@mistake("split_colour", "wrap round")
def subtracts_in_uint8(rgb):
    R, G, B = rgb[..., 0], rgb[..., 1], rgb[..., 2]
    t = (R + B) // 2
    I, Q = R - B, t - G
    return np.dstack([(t + G) // 2, I // 2 + 128, Q // 2 + 128]), 2 * (I % 2) + Q % 2


@mistake("split_colour", "change its sign")
def takes_cg_for_q(rgb):
    Y, I, Q = np.moveaxis(to_ycocg(rgb), 2, 0)
    return np.uint8(np.dstack([Y, I // 2 + 128, Q // 2 + 128])), np.uint8(2 * (I % 2) + Q % 2)


@mistake("split_colour", "also below zero")
def halves_towards_zero(rgb):
    Y, I, Q = np.moveaxis(to_ycocg(rgb) * [1, 1, -1], 2, 0)
    planes = np.dstack([Y, (I / 2).astype(int) + 128, (Q / 2).astype(int) + 128])
    return np.uint8(planes), np.uint8(2 * (I % 2) + Q % 2)


@mistake("join_colour", "both low bits")
def drops_the_low_bits(planes, low):
    Y, I, Q = np.moveaxis(planes.astype(int), 2, 0)
    return np.uint8(from_ycocg(np.dstack([Y, 2 * (I - 128), -2 * (Q - 128)])))


@mistake("error_bits", "not to the nearest")
def rounds_the_entropy(planes):
    return np.clip([round(entropy(planes[..., k])) for k in range(planes.shape[2])], 2, 8)


@mistake("error_bits", "within 2 to 8")
def never_clips(planes):
    return np.ceil([entropy(planes[..., k]) for k in range(planes.shape[2])]).astype(int)


@mistake("grow", "take the oldest")
def pops_the_newest(planes, bits, neighbours):
    values, half, high = planes.astype(int), 2 ** (bits - 1), []
    errors, index = values % 2**bits, np.zeros(planes.shape[:2], int)
    taken = index > 0
    for seed in np.ndindex(index.shape):
        queue = [] if taken[seed] else [seed]
        high += [values[seed] >> bits] * len(queue)
        taken[seed] = True
        while queue:
            p = queue.pop()
            for q in map(tuple, p + neighbours):
                if is_free(taken, *q) and np.all(np.abs(values[q] - values[p]) < half):
                    errors[q], taken[q] = values[q] - values[p] + half, True
                    queue.append(q)
                elif is_free(taken, *q):
                    index[q] += 1
    return errors, index, np.array(high)


@mistake("grow", "not with the seed")
def compares_with_the_seed(planes, bits, neighbours):
    values, half, high = planes.astype(int), 2 ** (bits - 1), []
    errors, index = values % 2**bits, np.zeros(planes.shape[:2], int)
    taken = index > 0
    for seed in np.ndindex(index.shape):
        queue = [] if taken[seed] else [seed]
        high += [values[seed] >> bits] * len(queue)
        taken[seed] = True
        for p in queue:
            for q in map(tuple, p + neighbours):
                if is_free(taken, *q) and np.all(np.abs(values[q] - values[seed]) < half):
                    errors[q], taken[q] = values[q] - values[seed] + half, True
                    queue.append(q)
                elif is_free(taken, *q):
                    index[q] += 1
    return errors, index, np.array(high)


@mistake("grow", "wrap round")
def differences_in_uint8(planes, bits, neighbours):
    half, high = 2 ** (bits - 1), []
    errors, index = planes % 2**bits, np.zeros(planes.shape[:2], int)
    taken = index > 0
    for seed in np.ndindex(index.shape):
        queue = [] if taken[seed] else [seed]
        high += [planes[seed] >> bits] * len(queue)
        taken[seed] = True
        for p in queue:
            for q in map(tuple, p + neighbours):
                if is_free(taken, *q) and np.all(np.abs(planes[q] - planes[p]) < half):
                    errors[q], taken[q] = planes[q] - planes[p] + half, True
                    queue.append(q)
                elif is_free(taken, *q):
                    index[q] += 1
    return errors, index, np.array(high)


@mistake("regrow", "joins at a later try")
def never_counts_down(errors, index, high, bits, neighbours):
    values, taken, n = errors.astype(int), np.zeros(index.shape, bool), 0
    for seed in np.ndindex(index.shape):
        if not taken[seed]:
            values[seed] += high[n] * 2**bits
            taken[seed], queue, n = True, [seed], n + 1
            for p in queue:
                for q in map(tuple, p + neighbours):
                    if is_free(taken, *q) and index[q] == 0:
                        values[q], taken[q] = values[q] + values[p] - 2 ** (bits - 1), True
                        queue.append(q)
    return values


@mistake("context_of", "Take |x| first")
def rounds_before_the_sign_goes(a, b, c, d, rule):
    x = [0, (a + b + c + d) // 4, a + (d - c) // 2, sum(map(abs, (a, b, c, d))) // 4][rule]
    return min(abs(x).bit_length(), 7)


@mistake("context_of", "only 8 contexts")
def no_cap(a, b, c, d, rule):
    x = [0, (a + b + c + d) / 4, a + (d - c) / 2, sum(map(abs, (a, b, c, d))) / 4][rule]
    return int(abs(x)).bit_length()


def decodes_with_one_table(code, shape, depth, rule):
    table, state, errors = new_tables(depth)[0], new_decoder(code), np.zeros(shape, int)
    for p in np.ndindex(shape):
        s = find(table, peek(state, table[-1]))
        errors[p] = s - 2 ** (depth - 1)
        state = decode_step(state, table[s], table[s + 1], table[-1])
        count(table, s)
    return errors


@mistake("encode_errors", "table of its own context", decode_errors=decodes_with_one_table)
def one_table(errors, depth, rule):
    table, state = new_tables(depth)[0], new_encoder(errors.size)
    for s in (errors.ravel() + 2 ** (depth - 1)).tolist():
        state = encode_step(state, table[s], table[s + 1], table[-1])
        count(table, s)
    return finish(state).tobytes()


@mistake("decode_errors", "loses its way")
def counts_before_the_step(code, shape, depth, rule):
    padded = np.zeros((shape[0] + 1, shape[1] + 2), int)
    tables, state = new_tables(depth), new_decoder(code)
    for y, x in np.ndindex(shape):
        table = tables[context_of(*around(padded, y, x), rule)]
        s = find(table, peek(state, table[-1]))
        padded[y + 1, x + 1] = s - 2 ** (depth - 1)
        count(table, s)
        state = decode_step(state, table[s], table[s + 1], table[-1])
    return padded[1:, 1:-1]


@mistake("sign_test", "one tail")
def one_sided(first, second):
    wins, losses = int(np.sum(first < second)), int(np.sum(first > second))
    n = wins + losses
    return wins, losses, sum(comb(n, k) for k in range(min(wins, losses) + 1)) / 2**n


@mistake("sign_test", "counts for neither")
def ties_are_losses(first, second):
    wins, n = int(np.sum(first < second)), len(first)
    return (
        wins,
        n - wins,
        min(1, 2 * sum(comb(n, k) for k in range(min(wins, n - wins) + 1)) / 2**n),
    )


@mistake("sign_test", "keep to Python's integers")
def numpy_power(first, second):
    wins, losses = np.sum(first < second), np.sum(first > second)
    n = wins + losses
    tail = sum(comb(n, k) for k in range(min(wins, losses) + 1))
    return wins, losses, min(1, 2 * tail / int(2**n))


@mistake("sign_test", "that one included")
def sum_stops_short(first, second):
    wins, losses = int(np.sum(first < second)), int(np.sum(first > second))
    n = wins + losses
    return wins, losses, min(1, 2 * sum(comb(n, k) for k in range(min(wins, losses))) / 2**n)


_MODULO = "the results differ by multiples of 256, which uint8 drops"
_ROOM = "spare padding is never read"
_END = "the contract does not ask a decoder to refuse bytes that are left over"

EQUIVALENT = {
    "split_colour: planes = np.dstack([Y, I // 2 - 128, Q // 2 + 128])": _MODULO,
    "split_colour: planes = np.dstack([Y, I // 2 + 128, Q // 2 - 128])": _MODULO,
    "join_colour: I, Q = (2 * (I + 128) + low // 2, 2 * (Q - 128) + low % 2)": _MODULO,
    "join_colour: I, Q = (2 * (I - 128) + low // 2, 2 * (Q + 128) + low % 2)": _MODULO,
    "encode_errors: padded = np.zeros((rows + 2, columns + 2), np.int16)": _ROOM,
    "encode_errors: padded = np.zeros((rows + 1, columns + 3), np.int16)": _ROOM,
    "encode_errors: s = errors[y, x] + 2 ** (depth - 1)": "an int16 holds every symbol",
    "decode_errors: without `check_end(state)`": _END,
    "decode_errors: state": _END,
}
