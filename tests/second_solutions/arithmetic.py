"""A second solution to the lab arithmetic, model-written without sight of the reference."""

from fractions import Fraction

import numpy as np

WINDOW = 7
TOP = 256**WINDOW
BOTTOM = TOP // 256
MAX_TOTAL = 2**32
GAIN = 64
LONG_MEMORY, SHORT_MEMORY = 1024 * GAIN, 128 * GAIN


def exact_interval(message, counts):
    low, width, total = (Fraction(0), Fraction(1), sum(counts))
    for s in message:
        low += width * sum(counts[:s]) / total
        width = width * counts[s] / total
    return (low, low + width)


def exact_decode(x, counts, size):
    message = []
    for _ in range(size):
        x = x * sum(counts)
        s = 0
        while x >= counts[s]:
            x -= counts[s]
            s += 1
        x /= counts[s]
        message.append(s)
    return message


def narrow(width, start, stop, total):
    unit = int(np.int64(np.uint64(width) // np.uint64(max(total, 1))))
    return (unit * int(start), unit * int(stop - start))


def encode_step(state, start, stop, total):
    if not 0 <= start < stop <= total <= MAX_TOTAL:
        raise ValueError("a slice needs 0 <= start < stop <= total <= 2**32: is a count 0?")
    if state[2] + WINDOW > len(state[3]):
        raise ValueError("there is no room for more digits")
    low, width, n, digits = state
    rise, width = narrow(width, start, stop, total)
    low += rise
    while width < BOTTOM:
        digits[n] = low // BOTTOM
        n += 1
        low = low % BOTTOM * 256
        width *= 256
    return (low, width, n, digits)


def byte_at(code, n):
    if n >= len(code) + WINDOW - 1:
        raise ValueError("the code ends too soon")
    return int(code[n]) if n < len(code) else 0


def decode_step(state, start, stop, total):
    offset, width, n, code = state
    rise, width = narrow(width, start, stop, total)
    offset -= rise
    while width < BOTTOM:
        offset = offset * 256 + byte_at(code, n)
        n += 1
        width *= 256
    return (offset, width, n, code)


def cumulative(counts):
    table = np.zeros(len(counts) + 1, np.int64)
    table[1:] = np.cumsum(counts)
    if np.any(table[1:] < table[:-1]) or table[-1] > MAX_TOTAL:
        raise ValueError("the counts must not be negative, nor add up to more than 2**32")
    return table


def new_encoder(size):
    return (0, TOP, 0, np.empty(5 * size + WINDOW, np.uint16))


def finish(state):
    low, _, n, digits = state
    code = np.empty(n + 1, np.uint8)
    carry, code[n] = divmod(-(-low // BOTTOM), 256)
    for i in range(n - 1, -1, -1):
        digit = int(digits[i]) + carry
        carry, code[i] = (digit >> 8, digit & 255)
    return code


def range_encode(symbols, counts):
    if len(symbols) and (not 0 <= symbols.min() <= symbols.max() < len(counts)):
        raise ValueError("a symbol has no count")
    sums = cumulative(counts)
    state = new_encoder(len(symbols))
    for s in symbols.tolist():
        state = encode_step(state, sums[s], sums[s + 1], sums[-1])
    return bytes(finish(state))


def new_decoder(code):
    offset = 0
    for n in range(WINDOW):
        offset = offset * 256 + byte_at(code, n)
    return (offset, TOP, WINDOW, code)


def peek(state, total):
    offset, width, _, _ = state
    _, unit = narrow(width, 0, 1, total)
    target = offset // unit
    if not 0 <= target < total:
        raise ValueError("the code points outside every slice")
    return target


def find(table, target):
    s, candidates = (0, len(table) - 1)
    while candidates > 1:
        half = candidates // 2
        s += half * int(table[s + half] <= target)
        candidates -= half
    return s


def range_decode(code, counts, size):
    sums = cumulative(counts)
    state = new_decoder(code)
    symbols = []
    for _ in range(size):
        s = find(sums, peek(state, sums[-1]))
        state = decode_step(state, sums[s], sums[s + 1], sums[-1])
        symbols.append(s)
    return np.array(symbols)


def learn(table, s, gain, limit):
    table[s + 1 :] += gain
    if table[-1] > limit:
        table //= 2
    return table


def new_model():
    return (np.zeros((256, 257), np.int32), np.zeros(257, np.int32), np.arange(257, dtype=np.int32))


def compress(data):
    after, recent, even = new_model()
    state = new_encoder(len(data))
    previous = 0
    for s in data:
        sums = after[previous] + recent + even
        state = encode_step(state, sums[s], sums[s + 1], sums[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    code = bytes(finish(state))
    return code if len(code) < len(data) else data


def decompress(code, size):
    if len(code) == size:
        return code
    after, recent, even = new_model()
    state = new_decoder(code)
    data = []
    previous = 0
    for _ in range(size):
        sums = after[previous] + recent + even
        s = find(sums, peek(state, sums[-1]))
        state = decode_step(state, sums[s], sums[s + 1], sums[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        data.append(s)
        previous = s
    return bytes(data)
