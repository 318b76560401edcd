"""A second solution to the lab huffman, model-written without sight of the reference."""

import heapq
from fractions import Fraction

import numpy as np

from refcodecs.pcm import from_bits

LIMIT = 15
LONGEST = 55


def kraft_sum(lengths):
    total = Fraction(0)
    for length in lengths:
        if length > 0:
            total += Fraction(1, 2 ** int(length))
    return total


def huffman_lengths(counts):
    weight = counts.tolist()
    used = [s for s in range(len(weight)) if weight[s] > 0]
    heap = [(weight[s], -s) for s in used]
    heapq.heapify(heap)
    parent = {}
    node = len(weight)
    while len(heap) > 1:
        a, left = heapq.heappop(heap)
        b, right = heapq.heappop(heap)
        parent[-left] = parent[-right] = node
        heapq.heappush(heap, (a + b, -node))
        node += 1
    lengths = np.zeros(len(weight), dtype=int)
    for s in used:
        node, depth = s, 0
        while node in parent:
            node = parent[node]
            depth += 1
        lengths[s] = max(depth, 1)
    return lengths


def check_limit(counts, limit):
    if limit < 1 or int(np.count_nonzero(counts)) > 2 ** int(limit):
        raise ValueError(f"codewords of at most {limit} bits are too few for these symbols")


def limited_lengths(counts, limit):
    check_limit(counts, limit)
    coins = [(count, [s]) for s, count in enumerate(counts.tolist()) if count > 0]
    lengths = np.zeros(len(counts), dtype=int)
    items = sorted(coins)
    for _ in range(limit - 1):
        packages = []
        for i in range(0, len(items) - 1, 2):
            packages.append((items[i][0] + items[i + 1][0], items[i][1] + items[i + 1][1]))
        items = sorted(packages + coins, key=lambda item: item[0])
    for _, members in items[: max(2 * len(coins) - 2, 1)]:
        for s in members:
            lengths[s] += 1
    return lengths


def check_lengths(lengths):
    if np.any((lengths < 0) | (lengths > LONGEST)):
        raise ValueError(f"lengths must be from 0 to {LONGEST}")


def canonical_codes(lengths):
    check_lengths(lengths)
    if kraft_sum(lengths) > 1:
        raise ValueError("no prefix code has these lengths")
    codes = np.zeros(len(lengths), dtype=np.int64)
    start = Fraction(0)
    for length, s in sorted((n, s) for s, n in enumerate(lengths.tolist()) if n > 0):
        codes[s] = int(start * 2**length)
        start += Fraction(1, 2**length)
    return codes


def check_symbols(symbols, codes, lengths):
    if len(codes) != len(lengths):
        raise ValueError("there must be as many codes as lengths")
    for s in symbols:
        if not (0 <= s < len(lengths) and 0 < lengths[s] <= LONGEST):
            raise ValueError("a symbol of the message has no codeword that can be written")


def encode_symbols(symbols, codes, lengths):
    check_symbols(symbols, codes, lengths)
    text = "".join(format(int(codes[s]), "b").zfill(int(lengths[s])) for s in symbols)
    out = []
    for i in range(0, len(text), 8):
        out.append(int(text[i : i + 8].ljust(8, "0"), 2))
    return np.array(out, dtype=np.uint8)


def check_count(packed, count, lengths):
    if not 0 <= count <= 8 * len(packed):
        raise ValueError("the code cannot hold that many symbols")
    if not (0 < len(lengths) <= 2**16 and 0 <= lengths.min() <= lengths.max() <= LONGEST):
        raise ValueError("the alphabet or its lengths are out of range")


def decode_symbols(packed, count, lengths):
    check_count(packed, count, lengths)
    codes = canonical_codes(lengths)
    words = {}
    for s in range(len(lengths)):
        if lengths[s] > 0:
            words[format(int(codes[s]), "b").zfill(int(lengths[s]))] = s
    out = []
    word = ""
    for bit in "".join(format(byte, "08b") for byte in packed.tolist()):
        if len(out) == count or len(word) > LONGEST:
            break
        word += bit
        if word in words:
            out.append(words[word])
            word = ""
    if len(out) < count:
        raise ValueError("the bits ran out, or match no codeword")
    return np.array(out, dtype=int)


def write_table(lengths):
    rows = places = sizes = ""
    for r in range(16):
        row = lengths[16 * r : 16 * r + 16].tolist()
        rows += "1" if any(row) else "0"
        if any(row):
            for length in row:
                places += "1" if length else "0"
                if length:
                    sizes += format(length, "04b")
    text = rows + places + sizes
    return bytes(int(text[i : i + 8].ljust(8, "0"), 2) for i in range(0, len(text), 8))


def compress(data):
    counts = [0] * 256
    for byte in data:
        counts[byte] += 1
    lengths = limited_lengths(np.array(counts), LIMIT)
    symbols = np.array(list(data), dtype=int)
    packed = encode_symbols(symbols, canonical_codes(lengths), lengths)
    return write_table(lengths) + packed.tobytes()


def read_table(code):
    most = 2 + 32 + 128  # the bytes in the largest table
    bits = np.unpackbits(np.frombuffer(code[:most].ljust(most, b"\0"), dtype=np.uint8))
    rows = np.flatnonzero(bits[:16])
    start = 16 + 16 * len(rows)
    used = (16 * rows[:, None] + np.arange(16)).ravel()[bits[16:start] == 1]
    stop = start + 4 * len(used)
    if stop > 8 * len(code):
        raise ValueError("the table of lengths is cut short")
    lengths = np.zeros(256, dtype=int)
    lengths[used] = from_bits(bits[start:stop], 4)
    if kraft_sum(lengths) > 1:
        raise ValueError("the table describes no prefix code")
    return lengths, (stop + 7) // 8


def decompress(code, size):
    lengths, taken = read_table(code)
    packed = np.array(list(code[taken:]), dtype=np.uint8)
    return bytes(decode_symbols(packed, size, lengths).tolist())
