"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import zlib
from fractions import Fraction

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.arithmetic import (
    BOTTOM,
    GAIN,
    LONG_MEMORY,
    SHORT_MEMORY,
    byte_at,
    cumulative,
    decode_step,
    encode_step,
    find,
    finish,
    learn,
    narrow,
    new_decoder,
    new_encoder,
    new_model,
    peek,
)


@mistake("exact_interval", "must be exact")
def floats_creep_in(message, counts):
    low, width, total = Fraction(0), Fraction(1), sum(counts)
    for s in message:
        low += width * sum(counts[:s]) / total
        width *= counts[s] / total
    return low, low + width


@mistake("exact_interval", "float has crept in")
def fraction_of_a_float(message, counts):
    low, width, total = Fraction(0), Fraction(1), sum(counts)
    for s in message:
        low += width * Fraction(sum(counts[:s]) / total)
        width *= Fraction(counts[s] / total)
    return low, low + width


@mistake("exact_interval", "old width")
def shrinks_first(message, counts):
    low, width, total = Fraction(0), Fraction(1), sum(counts)
    for s in message:
        width *= Fraction(counts[s], total)
        low += width * sum(counts[:s]) / total
    return low, low + width


@mistake("exact_interval", "not the width")
def returns_the_width(message, counts):
    low, width, total = Fraction(0), Fraction(1), sum(counts)
    for s in message:
        low += width * sum(counts[:s]) / total
        width *= Fraction(counts[s], total)
    return low, width


@mistake("exact_decode", "on an edge")
def high_end_included(x, counts, size):
    message = []
    for _ in range(size):
        x, s = x * sum(counts), 0
        while x > counts[s]:
            x, s = x - counts[s], s + 1
        message.append(s)
        x /= counts[s]
    return message


@mistake("exact_decode", "keep it a Fraction")
def decodes_in_floats(x, counts, size):
    message, x = [], float(x)
    for _ in range(size):
        x, s = x * sum(counts), 0
        while x >= counts[s]:
            x, s = x - counts[s], s + 1
        message.append(s)
        x /= counts[s]
    return message


@mistake("exact_decode", "divide by its probability")
def never_stretches(x, counts, size):
    message = []
    for _ in range(size):
        x, s = x * sum(counts), 0
        while x >= counts[s]:
            x, s = x - counts[s], s + 1
        message.append(s)
        x /= sum(counts)
    return message


@mistake("encode_step", "with `while`")
def one_digit_at_most(state, start, stop, total):
    low, width, n, digits = state
    rise, width = narrow(width, start, stop, total)
    low += rise
    if width < BOTTOM:
        digits[n] = low // BOTTOM
        low, width, n = low % BOTTOM * 256, width * 256, n + 1
    return low, width, n, digits


@mistake("encode_step", "carry is lost")
def masks_the_carry(state, start, stop, total):
    low, width, n, digits = state
    rise, width = narrow(width, start, stop, total)
    low += rise
    while width < BOTTOM:
        digits[n] = low // BOTTOM % 256
        low, width, n = low % BOTTOM * 256, width * 256, n + 1
    return low, width, n, digits


@mistake("encode_step", "only the remainder")
def digit_stays_in_low(state, start, stop, total):
    low, width, n, digits = state
    rise, width = narrow(width, start, stop, total)
    low += rise
    while width < BOTTOM:
        digits[n] = low // BOTTOM
        low, width, n = low * 256, width * 256, n + 1
    return low, width, n, digits


@mistake("encode_step", "wide enough")
def renormalises_at_bottom(state, start, stop, total):
    low, width, n, digits = state
    rise, width = narrow(width, start, stop, total)
    low += rise
    while width <= BOTTOM:
        digits[n] = low // BOTTOM
        low, width, n = low % BOTTOM * 256, width * 256, n + 1
    return low, width, n, digits


@mistake("decode_step", "subtract the rise")
def adds_the_rise(state, start, stop, total):
    offset, width, n, code = state
    rise, width = narrow(width, start, stop, total)
    offset += rise
    while width < BOTTOM:
        offset, width, n = offset * 256 + byte_at(code, n), width * 256, n + 1
    return offset, width, n, code


@mistake("decode_step", "before n goes up")
def skips_a_byte(state, start, stop, total):
    offset, width, n, code = state
    rise, width = narrow(width, start, stop, total)
    offset -= rise
    while width < BOTTOM:
        offset, width, n = offset * 256 + byte_at(code, n + 1), width * 256, n + 1
    return offset, width, n, code


@mistake("decode_step", "with `byte_at`")
def reads_past_the_end(state, start, stop, total):
    offset, width, n, code = state
    rise, width = narrow(width, start, stop, total)
    offset -= rise
    while width < BOTTOM:
        offset, width, n = offset * 256 + code[n], width * 256, n + 1
    return offset, width, n, code


@mistake("range_encode", "flushed")
def never_flushed(symbols, counts):
    table = cumulative(counts)
    state = new_encoder(len(symbols))
    for s in symbols:
        state = encode_step(state, table[s], table[int(s) + 1], table[-1])
    return state[3][: state[2]].astype(np.uint8).tobytes()


@mistake("range_encode", "wrap round")
def symbol_wraps(symbols, counts):
    table = cumulative(counts)
    state = new_encoder(len(symbols))
    for s in symbols:
        state = encode_step(state, table[s], table[s + 1], table[-1])
    return finish(state).tobytes()


def decodes_a_long_integer(code, counts, size):
    table, symbols = [0, *np.cumsum(counts).tolist()], []
    x = Fraction(int.from_bytes(code), 256 ** len(code))
    for _ in range(size):
        x *= table[-1]
        s = max(s for s, start in enumerate(table) if start <= x)
        x = (x - table[s]) / (table[s + 1] - table[s])
        symbols.append(s)
    return symbols


@mistake("range_encode", "overflow", range_decode=decodes_a_long_integer)
def numpy_integers_overflow(symbols, counts):
    low, width, scale = 0, 1, 1
    for s in symbols:
        low = low * sum(counts) + width * sum(counts[:s])
        width, scale = width * counts[s], scale * sum(counts)
    low, width, scale = abs(int(low)), abs(int(width)) or 1, abs(int(scale)) or 1
    size = (scale // width).bit_length() // 8 + 1
    return (-(-low * 256**size // scale) % 256**size).to_bytes(size)


@mistake("range_decode", "first symbol is repeated")
def state_not_kept(code, counts, size):
    table = cumulative(counts)
    state, symbols = new_decoder(code), np.empty(size, np.int64)
    for i in range(size):
        s = symbols[i] = find(table, peek(state, table[-1]))
        decode_step(state, table[s], table[s + 1], table[-1])
    return symbols


@mistake("learn", "cumulative")
def one_entry_only(table, s, gain, limit):
    above = table[s + 1 : s + 2]
    above += gain
    if table[-1] > limit:
        table //= 2
    return table


@mistake("learn", "keeps its start")
def starts_at_s(table, s, gain, limit):
    above = table[s:]
    above += gain
    if table[-1] > limit:
        table //= 2
    return table


@mistake("learn", "not at it")
def halves_at_the_limit(table, s, gain, limit):
    above = table[s + 1 :]
    above += gain
    if table[-1] >= limit:
        table //= 2
    return table


@mistake("compress", "before coding it")
def learns_before_coding(data):
    after, recent, even = new_model()
    state = new_encoder(len(data))
    previous = 0
    for s in data:
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        table = after[previous] + recent + even
        state = encode_step(state, table[s], table[s + 1], table[-1])
        previous = s
    code = finish(state)
    return code.tobytes() if len(code) < len(data) else data


@mistake("compress", "the slice is empty")
def new_bytes_have_no_slice(data):
    after, recent, _ = new_model()
    state = new_encoder(len(data))
    previous = 0
    for s in data:
        table = after[previous] + recent
        state = encode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    code = finish(state)
    return code.tobytes() if len(code) < len(data) else data


@mistake("compress", "strictly shorter")
def keeps_a_code_of_equal_length(data):
    after, recent, even = new_model()
    state = new_encoder(len(data))
    previous = 0
    for s in data:
        table = after[previous] + recent + even
        state = encode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    code = finish(state)
    return code.tobytes() if len(code) <= len(data) else data


def decodes_with_one_context(code, size):
    if len(code) == size:
        return code
    after, recent, even = new_model()
    state, data = new_decoder(code), np.empty(size, np.uint8)
    previous = 0
    for i in range(size):
        table = after[previous] + recent + even
        s = data[i] = find(table, peek(state, table[-1]))
        state = decode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
    return data.tobytes()


@mistake("compress", "ignores context", decompress=decodes_with_one_context)
def context_never_moves(data):
    after, recent, even = new_model()
    state = new_encoder(len(data))
    previous = 0
    for s in data:
        table = after[previous] + recent + even
        state = encode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
    code = finish(state)
    return code.tobytes() if len(code) < len(data) else data


def decodes_without_forgetting(code, size):
    if len(code) == size:
        return code
    after, recent, even = new_model()
    state, data = new_decoder(code), np.empty(size, np.uint8)
    previous = 0
    for i in range(size):
        table = after[previous] + recent + even
        s = data[i] = find(table, peek(state, table[-1]))
        state = decode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, 10**9)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    return data.tobytes()


@mistake("compress", "does not forget", decompress=decodes_without_forgetting)
def never_forgets(data):
    after, recent, even = new_model()
    state = new_encoder(len(data))
    previous = 0
    for s in data:
        table = after[previous] + recent + even
        state = encode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, 10**9)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    code = finish(state)
    return code.tobytes() if len(code) < len(data) else data


def decodes_every_code(code, size):
    after, recent, even = new_model()
    state, data = new_decoder(code), np.empty(size, np.uint8)
    previous = 0
    for i in range(size):
        table = after[previous] + recent + even
        s = data[i] = find(table, peek(state, table[-1]))
        state = decode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    return data.tobytes()


@mistake("compress", "store it as it is", decompress=decodes_every_code)
def never_stores(data):
    after, recent, even = new_model()
    state = new_encoder(len(data))
    previous = 0
    for s in data:
        table = after[previous] + recent + even
        state = encode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    code = finish(state)
    return code.tobytes()


@mistake("compress", "not allowed")
def calls_zlib(data):
    return zlib.compress(data)


@mistake("decompress", "wider integers")
def eight_bytes_each(code, size):
    if len(code) == size:
        return code
    after, recent, even = new_model()
    state, data = new_decoder(code), np.empty(size, int)
    previous = 0
    for i in range(size):
        table = after[previous] + recent + even
        s = data[i] = find(table, peek(state, table[-1]))
        state = decode_step(state, table[s], table[s + 1], table[-1])
        learn(after[previous], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
        previous = s
    return data.tobytes()


@mistake("learn", "not halved")
def halves_a_copy(table, s, gain, limit):
    table[s + 1 :] += gain
    return table // 2 if table[-1] > limit else table


@mistake("learn", "table is as it was")
def works_on_a_copy(table, s, gain, limit):
    table = table + gain * (np.arange(len(table)) > s)
    return table // 2 if table[-1] > limit else table


@mistake("decompress", "decoder's model ignores context")
def decoder_keeps_its_context(code, size):
    after, recent, even = new_model()
    state, data = new_decoder(code + bytes(size)), []
    for _ in range(size):
        table = after[0] + recent + even
        data.append(s := find(table, peek(state, table[-1])))
        state = decode_step(state, table[s], table[s + 1], table[-1])
        learn(after[0], s, GAIN, LONG_MEMORY)
        learn(recent, s, GAIN, SHORT_MEMORY)
    return bytes(data)


OPTIONAL = "noticing bytes after the end of a code is not part of the contract"
EQUIVALENT = {
    "exact_interval: low, width, total = (0, Fraction(1), sum(counts))": "the integer 0 is exact",
    "range_decode: without `check_end(state)`": OPTIONAL,
    "range_decode: state": OPTIONAL,
    "decompress: without `check_end(state)`": OPTIONAL,
    "decompress: state": OPTIONAL,
}
