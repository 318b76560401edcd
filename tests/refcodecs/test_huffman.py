"""The Huffman coder against published examples, brute force, zlib's decoder and damaged codes."""

import os
import subprocess
import sys
import zlib
from contextlib import suppress
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

from refcodecs import huffman
from refcodecs.huffman import (
    canonical_codes,
    compress,
    decode_symbols,
    decompress,
    encode_symbols,
    huffman_lengths,
    kraft_sum,
    limited_lengths,
    read_table,
    write_table,
)

seeded = settings(max_examples=60, deadline=None, derandomize=True, database=None)


def fibonacci(n):
    counts = [1, 1]
    while len(counts) < n:
        counts.append(counts[-1] + counts[-2])
    return np.array(counts)


def skewed(n):
    """Bytes whose Huffman code can reach n - 1 bits."""
    return np.repeat(np.arange(n, dtype=np.uint8), fibonacci(n)).tobytes()


def brute_force(counts, limit):
    falling = sorted(counts, reverse=True)
    return min(
        sum(count * l for count, l in zip(falling, lengths, strict=True))
        for lengths in combinations_with_replacement(range(1, limit + 1), len(counts))
        if sum(0.5**l for l in lengths) <= 1
    )


@pytest.mark.parametrize(
    ("p", "mean"),
    [([0.3, 0.1, 0.2, 0.05, 0.1, 0.25], 2.4), ([0.4, 0.3, 0.1, 0.1, 0.06, 0.04], 2.2)],
)
def test_the_theses_examples(p, mean):
    assert huffman_lengths(np.array(p)) @ p == pytest.approx(mean)


def test_the_example_of_rfc_1951():
    codes = canonical_codes(np.array([3, 3, 3, 3, 3, 2, 4, 4]))
    assert codes.tolist() == [0b010, 0b011, 0b100, 0b101, 0b110, 0b00, 0b1110, 0b1111]


def test_kraft_sum_is_exact():
    assert kraft_sum(np.arange(201, dtype=np.uint8)) == 1 - Fraction(1, 2**200)


@seeded
@given(st.lists(st.integers(1, 9) | st.integers(1, 999), min_size=2, max_size=7), st.integers(3, 5))
def test_lengths_are_optimal(counts, limit):
    free, limited = huffman_lengths(np.array(counts)), limited_lengths(np.array(counts), limit)
    assert free @ counts == brute_force(counts, len(counts))
    assert limited @ counts == brute_force(counts, limit)
    assert kraft_sum(free) == kraft_sum(limited) == 1
    assert limited.max() <= limit


@seeded
@given(st.lists(st.integers(1, 10**6), min_size=2, max_size=80).map(np.array))
def test_bounds_and_prefixes(counts):
    lengths = huffman_lengths(counts)
    H = scipy.stats.entropy(counts, base=2)
    assert H - 1e-12 <= lengths @ counts / counts.sum() < H + 1
    assert limited_lengths(counts, lengths.max()) @ counts == lengths @ counts
    words = sorted(map(np.binary_repr, canonical_codes(lengths), lengths))
    assert not any(b.startswith(a) for a, b in pairwise(words))


@pytest.mark.parametrize("n", [34, 45, 56])
def test_codewords_past_32_bits(n):
    lengths = huffman_lengths(fibonacci(n))
    assert lengths.max() == n - 1
    symbols = np.random.default_rng(n).integers(0, n, 2000).astype(np.uint8)
    packed = encode_symbols(symbols, canonical_codes(lengths), lengths)
    assert np.array_equal(decode_symbols(packed, len(symbols), lengths), symbols)
    limited = limited_lengths(fibonacci(n), 16)
    assert limited.max() == 16
    assert kraft_sum(limited) == 1


def test_zlib_reads_our_codewords():
    """Deflate's fixed code is the canonical code of these lengths (RFC 1951, 3.2.6)."""
    lengths = np.repeat([8, 9, 7, 8], [144, 112, 24, 8])
    data = np.random.default_rng(0).bytes(999)
    header, end_of_block = 288, 256
    symbols = np.array([header, *data, end_of_block])
    codes = np.append(canonical_codes(lengths), 0b110)
    bits = np.unpackbits(encode_symbols(symbols, codes, np.append(lengths, 3)))
    assert zlib.decompress(np.packbits(bits, bitorder="little").tobytes(), -15) == data


@pytest.mark.parametrize(
    ("data", "size"),
    [(b"", 2), (b"\0", 5 + 1), (b"\xff" * 800, 5 + 100), (bytes(range(256)), 162 + 256)],
    ids=["empty", "one byte", "one symbol", "all symbols"],
)
def test_edge_cases(data, size):
    assert len(compress(data)) == size
    assert decompress(compress(data), len(data)) == data


def test_a_file_whose_huffman_code_passes_32_bits():
    data = skewed(34)
    code = compress(data)
    assert read_table(code)[0].max() == 15
    assert decompress(code, len(data)) == data


@seeded
@given(st.binary(max_size=400))
def test_round_trip(data):
    code = compress(data)
    lengths, start = read_table(code)
    assert write_table(lengths) == code[:start]
    assert len(code) - start == -(-lengths[list(data)].sum() // 8)
    assert decompress(code, len(data)) == data


@pytest.mark.parametrize("data", [b"aaaaaaaaaaa", b"abracadabra" * 9, bytes(range(0, 256, 3))])
def test_damaged_codes(data):
    code = compress(data)
    for at in range(len(code)):
        with pytest.raises(ValueError):
            decompress(code[:at], len(data))
        for change in (1, 8, 16, 128, 255):
            damaged = code[:at] + bytes([code[at] ^ change]) + code[at + 1 :]
            with suppress(ValueError):
                assert len(decompress(damaged, len(data))) == len(data)


def test_the_decoder_survives_any_lengths():
    rng = np.random.default_rng(0)
    for _ in range(500):
        lengths = rng.integers(0, rng.integers(1, 60), rng.integers(1, 40))
        with suppress(ValueError):
            symbols = decode_symbols(np.frombuffer(rng.bytes(30), np.uint8), 9, lengths)
            assert lengths[symbols].all()


@pytest.mark.parametrize(
    ("function", "args"),
    [
        (limited_lengths, (np.ones(5), 2)),
        (limited_lengths, (np.ones(1), 0)),
        (canonical_codes, (np.array([1, 1, 1]),)),
        (canonical_codes, (np.array([1, 56]),)),
        (canonical_codes, (np.array([1, -1]),)),
        *[
            (encode_symbols, (np.array([s]), np.array([0, 0]), np.array([1, 0])))
            for s in (-1, 1, 2)
        ],
        (encode_symbols, (np.array([1]), np.array([0]), np.array([1, 1]))),
        (decompress, (bytes.fromhex("8000 e000 1110 00"), 1)),  # three codewords of one bit
        (decompress, (bytes.fromhex("8000 8000 10 00"), 2**50)),
        (decompress, (bytes.fromhex("8000 8000 10 00"), -1)),
        (decompress, (bytes(9), 1)),
    ],
)
def test_refusals(function, args):
    with pytest.raises(ValueError):
        function(*args)


def test_the_same_bytes_uncompiled():
    data = skewed(19) + bytes(range(256))
    script = (
        f"import sys, {huffman.__name__} as h; data = sys.stdin.buffer.read();"
        "code = h.compress(data); sys.stdout.buffer.write(code + h.decompress(code, len(data)))"
    )
    result = subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        input=data,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        check=True,
    )
    assert result.stdout == compress(data) + data
