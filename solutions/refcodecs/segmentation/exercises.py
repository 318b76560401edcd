"""The lossless thesis: growing regions, and the predictive coder that replaced it.

The neighbours of the pixel x have the letters of JPEG-LS:

    c b d
    a x
"""

from math import comb

import numpy as np

from refcodecs.arithmetic import (
    check_end,
    decode_step,
    encode_step,
    find,
    finish,
    learn,
    new_decoder,
    new_encoder,
    peek,
)
from refcodecs.colour import from_ycocg, to_ycocg
from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array
from refcodecs.measures import entropy

Planes = Array  # (rows, columns, K) of integers, none negative
Grown = tuple[Array, Array, Array]  # (errors, index, high)

# Each neighbour's (dy, dx), in the order in which a region tries them.
FOUR = np.array([(0, -1), (-1, 0), (0, 1), (1, 0)])
EIGHT = np.array([(-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)])

NONE, AVERAGE, GRADIENT, MAGNITUDE = range(4)  # the rules that choose a context
CONTEXTS = 8
GAIN = 16  # what an occurrence adds to a count, which starts from 1
MEMORY = 2**14 * GAIN  # the total past which a table is halved


def split_colour(rgb: Array) -> tuple[Planes, Array]:
    """Return (planes, low) for a uint8 image (rows, columns, 3). Both are uint8 too.

    `planes` has the image's shape, and holds Ys, floor(Is / 2) + 128 and floor(Qs / 2) + 128.
    `low` is (rows, columns), and holds the bits that halving drops: 2 (Is mod 2) + (Qs mod 2).

    >>> planes, low = split_colour(np.uint8([[[90, 90, 90], [10, 200, 13]]]))
    >>> planes.tolist(), low.tolist()  # the second has Ys, Is, Qs = 105, -3, -189
    ([[[90, 128, 128], [105, 126, 33]]], [[0, 3]])
    """
    ### BEGIN SOLUTION
    Y, I, Cg = np.moveaxis(to_ycocg(rgb), 2, 0)
    Q = -Cg
    planes = np.dstack([Y, I // 2 + 128, Q // 2 + 128])
    return planes.astype(np.uint8), (2 * (I % 2) + Q % 2).astype(np.uint8)
    ### END SOLUTION


def join_colour(planes: Planes, low: Array) -> Array:
    """Undo `split_colour` exactly: from its two uint8 arrays, return the uint8 image.

    >>> join_colour(np.uint8([[[105, 126, 33]]]), np.uint8([[3]])).tolist()
    [[[10, 200, 13]]]
    """
    ### BEGIN SOLUTION
    Y, I, Q = np.moveaxis(planes.astype(np.int16), 2, 0)
    I, Q = 2 * (I - 128) + low // 2, 2 * (Q - 128) + low % 2
    return from_ycocg(np.dstack([Y, I, -Q])).astype(np.uint8)
    ### END SOLUTION


def error_bits(planes: Planes) -> Array:
    """Return an integer array of K: each plane's entropy, rounded up, and held within 2 to 8.

    >>> error_bits(np.dstack([np.arange(9), np.arange(9) // 9])).tolist()
    [4, 2]
    """
    ### BEGIN SOLUTION
    entropies = [entropy(plane) for plane in np.moveaxis(planes, 2, 0)]
    return np.array(np.ceil(entropies).clip(2, 8), dtype=int)
    ### END SOLUTION


@inlined
def is_free(taken: Array, y: int, x: int) -> bool:
    """Whether [y, x] is within the image, and in no region yet."""
    return 0 <= y < taken.shape[0] and 0 <= x < taken.shape[1] and not taken[y, x]


@compiled
def grow(planes: Planes, bits: Array, neighbours: Array) -> Grown:
    """Grow regions, and return (errors, index, high), three integer arrays.

    `planes` may be uint8. Plane k has bits[k] error bits, and half[k] = 2**(bits[k] - 1).
    The seed of each region is the first free pixel, row after row. Pixels leave a queue in the
    order in which they joined; each, as the centre, tries its free `neighbours` (FOUR or EIGHT) in
    order; those are steps (dy, dx). One joins at once if in every plane e, which is its value less
    the centre's, has |e| < half.
    - `errors` has the shape of `planes`. It holds e + half; or, at a seed, the value's low `bits`.
    - `index` is (rows, columns). It counts how often each pixel was tried and refused.
    - `high` is (regions, K). It holds each seed's value without those low bits: value >> bits.

    >>> errors, index, high = grow(np.uint8([[[21], [19], [40]]]), np.array([3]), FOUR)
    >>> errors.ravel().tolist(), index.tolist(), high.tolist()
    ([5, 2, 0], [[0, 0, 1]], [[2], [5]])
    """
    if len(bits) != planes.shape[2] or len(neighbours) not in (len(FOUR), len(EIGHT)):
        raise ValueError("there must be error bits for each plane, and FOUR or EIGHT neighbours")
    ### BEGIN SOLUTION
    rows, columns, K = planes.shape
    values, half = planes.astype(np.int32), 1 << (bits - 1)
    errors, high = np.empty_like(values), np.empty((rows * columns, K), np.int32)
    index, taken = np.zeros((rows, columns), np.uint8), np.zeros((rows, columns), np.bool_)
    regions = 0
    for seed in np.ndindex(rows, columns):
        if taken[seed]:
            continue
        for k in range(K):
            high[regions, k], errors[seed][k] = divmod(values[seed][k], 2 * half[k])
        taken[seed], queue, regions = True, [seed], regions + 1
        for y, x in queue:  # which grows as we go
            for dy, dx in neighbours:
                v, u = y + dy, x + dx
                if is_free(taken, v, u):
                    taken[v, u] = True
                    for k in range(K):
                        e = values[v, u, k] - values[y, x, k]
                        errors[v, u, k] = e + half[k]  # if it is refused, this is written again
                        taken[v, u] &= abs(e) < half[k]
                    if taken[v, u]:
                        queue.append((v, u))
                    else:
                        index[v, u] += 1
    return errors, index, high[:regions]
    ### END SOLUTION


@compiled
def regrow(errors: Array, index: Array, high: Array, bits: Array, neighbours: Array) -> Planes:
    """Undo `grow`: return the planes, as an integer array. Leave the arguments as they are.

    The arrays may be uint8, and a value may pass 255. Raise ValueError if `high` has fewer or more
    rows than there turn out to be regions.

    >>> errors, index = np.uint8([[[5], [2], [0]]]), np.uint8([[0, 0, 1]])
    >>> regrow(errors, index, np.uint8([[2], [5]]), np.array([3]), FOUR).tolist()
    [[[21], [19], [40]]]
    """
    if errors.shape != (*index.shape, len(bits)) or high.shape[1] != len(bits):
        raise ValueError("the shapes of the arrays do not agree")
    ### BEGIN SOLUTION
    values, half = errors.astype(np.int32), 1 << (bits - 1)
    refusals, taken, regions = index.copy(), np.zeros(index.shape, np.bool_), 0
    for seed in np.ndindex(index.shape):
        if taken[seed]:
            continue
        if regions == len(high):
            raise ValueError("there are more regions than seeds")
        for k in range(len(bits)):
            values[seed][k] += high[regions, k] * (2 * half[k])
        taken[seed], queue, regions = True, [seed], regions + 1
        for y, x in queue:
            for dy, dx in neighbours:
                v, u = y + dy, x + dx
                if not is_free(taken, v, u):
                    continue
                if refusals[v, u]:
                    refusals[v, u] -= 1
                else:
                    for k in range(len(bits)):
                        values[v, u, k] += values[y, x, k] - half[k]
                    taken[v, u] = True
                    queue.append((v, u))
    if regions < len(high):
        raise ValueError("there are more seeds than regions")
    return values
    ### END SOLUTION


@inlined
def context_of(a: int, b: int, c: int, d: int, rule: int) -> int:
    """Return the context, from 0 to 7, for four neighbouring errors. All are Python integers.

    The lesson gives each `rule` its x; for NONE, x is 0. Round |x| down, and count its binary
    digits: 0 has none, 1 has one, 2 and 3 have two, and so on. More than 7 count as 7.

    >>> [context_of(9, -6, -4, 0, rule) for rule in (NONE, AVERAGE, GRADIENT, MAGNITUDE)]
    [0, 0, 4, 3]
    """
    ### BEGIN SOLUTION
    size = 0
    if rule == AVERAGE:
        size = abs(a + b + c + d) // 4
    elif rule == GRADIENT:
        size = abs(2 * a + d - c) // 2
    elif rule == MAGNITUDE:
        size = (abs(a) + abs(b) + abs(c) + abs(d)) // 4
    context = 0
    while size >> context:
        context += 1
    return min(context, CONTEXTS - 1)
    ### END SOLUTION


@inlined
def around(padded: Array, y: int, x: int) -> tuple[int, int, int, int]:
    """Return (a, b, c, d) of the error [y, x], which stands at padded[y + 1, x + 1]."""
    a, b, c, d = padded[y + 1, x], padded[y, x + 1], padded[y, x], padded[y, x + 2]
    return int(a), int(b), int(c), int(d)


@compiled
def new_tables(depth: int) -> Array:
    """Return a table of cumulative counts for each context, with 2**depth counts of 1 in each."""
    tables = np.empty((CONTEXTS, 2**depth + 1), np.int32)
    for s in range(2**depth + 1):
        tables[:, s] = s
    return tables


@compiled
def count(table: Array, s: int) -> None:
    """Note in a table, in place, that the symbol s has occurred."""
    before = table[-1]
    if learn(table, s, GAIN, MEMORY)[-1] < before:  # it was halved: let no count stay at 0
        for t in range(len(table)):
            table[t] += t


@compiled
def encode_errors(errors: Array, depth: int, rule: int) -> bytes:
    """Return an adaptive arithmetic code for a 2-D signed array, with a model for each context.

    Errors run from -2**(depth - 1) to 2**(depth - 1) - 1, where `depth` is from 1 to 9. Each
    error's context is `context_of` its neighbours, which are 0 outside the array.

    The format is your choice, and is judged together with `decode_errors`. It must come within 3 %
    and 8 bytes of the model that is given: `new_tables`, with `count` after each symbol.
    Not allowed: zlib, bz2, lzma.

    >>> len(encode_errors(np.zeros((20, 20), np.int16), 8, GRADIENT)) < 25
    True
    """
    if not -(1 << depth) <= 2 * errors.min() <= 2 * errors.max() < 1 << depth:
        raise ValueError("the errors do not fit in that depth")
    ### BEGIN SOLUTION
    rows, columns = errors.shape
    padded = np.zeros((rows + 1, columns + 2), np.int16)
    tables, state = new_tables(depth), new_encoder(errors.size)
    for y, x in np.ndindex(rows, columns):
        a, b, c, d = around(padded, y, x)
        table = tables[context_of(a, b, c, d, rule)]
        padded[y + 1, x + 1] = errors[y, x]
        s = int(errors[y, x]) + 2 ** (depth - 1)
        state = encode_step(state, table[s], table[s + 1], table[-1])
        count(table, s)
    return finish(state).tobytes()
    ### END SOLUTION


@compiled
def decode_errors(code: bytes, shape: tuple[int, int], depth: int, rule: int) -> Array:
    """Return the signed array of that shape from which your `encode_errors` made this code.

    Not allowed: zlib, bz2, lzma.

    >>> code = encode_errors(np.int16([[3, -4], [0, 1]]), 3, AVERAGE)
    >>> decode_errors(code, (2, 2), 3, AVERAGE).tolist()
    [[3, -4], [0, 1]]
    """
    ### BEGIN SOLUTION
    rows, columns = shape
    padded = np.zeros((rows + 1, columns + 2), np.int16)
    tables, state = new_tables(depth), new_decoder(code)
    for y, x in np.ndindex(rows, columns):
        a, b, c, d = around(padded, y, x)
        table = tables[context_of(a, b, c, d, rule)]
        s = find(table, peek(state, table[-1]))
        padded[y + 1, x + 1] = s - 2 ** (depth - 1)
        state = decode_step(state, table[s], table[s + 1], table[-1])
        count(table, s)
    check_end(state)
    return padded[1:, 1:-1]
    ### END SOLUTION


def sign_test(first: Array, second: Array) -> tuple[int, int, float]:
    """Compare two coders' rates on the same images. Return (wins, losses, p).

    Both are flat float arrays. The first coder wins where its rate is lower, and a tie counts for
    neither. p is the chance that wins + losses tosses of a fair coin split at least as unevenly,
    in either direction; with no tosses it is 1. There may be thousands of images.
    Not allowed: scipy.stats.binomtest.

    >>> sign_test(np.array([1.0, 2.0, 3.0, 4.0]), np.array([1.5, 2.1, 3.0, 9.0]))
    (3, 0, 0.25)
    """
    ### BEGIN SOLUTION
    wins, losses = int(np.sum(first < second)), int(np.sum(first > second))
    n = wins + losses
    tail = sum(comb(n, k) for k in range(min(wins, losses) + 1))
    return wins, losses, min(2 * tail / 2**n, 1.0)
    ### END SOLUTION
