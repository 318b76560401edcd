"""The arithmetic coder against worked examples, exact fractions, ideal lengths and constriction."""

import os
import subprocess
import sys
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise, product

import constriction
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refcodecs import arithmetic
from refcodecs.arithmetic import (
    compress,
    decompress,
    exact_decode,
    exact_interval,
    range_decode,
    range_encode,
)

seeded = settings(deadline=None, derandomize=True, database=None)


def drawn(counts, size):
    counts = np.array(counts)
    return np.random.default_rng(0).choice(len(counts), size, p=counts / counts.sum()), counts


def drifting(size):
    """Small values that die away into zeros, as coefficients do."""
    return bytes(np.random.default_rng(0).geometric(np.linspace(0.1, 1, size)).astype("u1") - 1)


@pytest.mark.parametrize(
    ("message", "counts", "low", "high"),
    [
        ([0, 1, 2, 3, 4, 5], [30, 10, 20, 5, 10, 25], "0.1058175", "0.1058250"),
        ([0, 1, 2, 2, 3], [2, 2, 4, 2], "0.06752", "0.0688"),
    ],
)
def test_worked_examples(message, counts, low, high):
    low, high = Fraction(low), Fraction(high)
    assert exact_interval(message, counts) == (low, high)
    assert exact_decode(low, counts, len(message)) == message
    assert exact_decode(high, counts, len(message)) != message
    code = range_encode(np.array(message), np.array(counts))
    assert low <= Fraction(int.from_bytes(code), 256 ** len(code)) < high


def test_the_intervals_of_all_messages_tile_the_unit():
    ends = [exact_interval(list(m), [3, 1, 7]) for m in product(range(3), repeat=4)]
    assert (ends[0][0], ends[-1][1]) == (0, 1)
    assert all(a[1] == b[0] for a, b in pairwise(ends))


@seeded
@given(st.lists(st.integers(1, 2**29), min_size=1, max_size=8), st.lists(st.integers(0, 839)))
def test_any_message_comes_back(counts, message):
    counts, symbols = np.array(counts), np.array(message, int) % len(counts)
    code = range_encode(symbols, counts)
    assert np.array_equal(range_decode(code, counts, len(symbols)), symbols)


@pytest.mark.parametrize(
    ("symbols", "counts"),
    [
        drawn([1, 1], 0),
        drawn([9], 1000),
        drawn([1] * 256, 100_000),
        drawn([1, 2**32 - 2, 1], 1_000_000),
        drawn(2 ** np.arange(32), 100_000),
        drawn(np.arange(5000), 50_000),
        (np.array([0, 2] * 500), np.array([1, 2**32 - 2, 1])),
        *((np.array([1] * 5000 + [s] * 50), np.array([1, 2, 1])) for s in range(3)),
    ],
)
def test_the_payload_is_close_to_the_ideal_length(symbols, counts):
    code = range_encode(symbols, counts)
    assert np.array_equal(range_decode(code, counts, len(symbols)), symbols)
    assert len(code) <= 1.001 * np.log2(counts.sum() / counts[symbols]).sum() / 8 + 4


def test_a_carry_runs_through_many_bytes():
    counts, code = np.array([1, 1, 1]), b"\x80" + bytes(40)
    state, table, symbols = arithmetic.new_decoder(code), arithmetic.cumulative(counts), []
    for _ in range(180):
        symbols.append(arithmetic.find(table, arithmetic.peek(state, 3)))
        state = arithmetic.decode_step(state, symbols[-1], symbols[-1] + 1, 3)
    assert range_encode(np.array(symbols + [2] * 20), counts)[:30] == code[:30]


def test_the_code_is_no_longer_than_constrictions():
    symbols, counts = drawn(np.arange(1, 40) ** 3, 50_000)
    model = constriction.stream.model.Categorical(counts / counts.sum(), perfect=False)
    encoder = constriction.stream.queue.RangeEncoder()
    encoder.encode(symbols.astype(np.int32), model)
    assert 0 <= encoder.get_compressed().nbytes - len(range_encode(symbols, counts)) < 16


@pytest.mark.parametrize(
    ("symbols", "counts"),
    [([2], [1, 1]), ([-1], [1, 1]), ([0], [0, 1]), ([0], [2, -1]), ([0], [2**32, 1]), ([0], [0])],
)
def test_a_model_that_cannot_code_the_message_is_refused(symbols, counts):
    with pytest.raises(ValueError):
        range_encode(np.array(symbols), np.array(counts))


def test_an_encoder_without_room_is_refused():
    state = arithmetic.new_encoder(1)
    with pytest.raises(ValueError, match="no room"):
        for _ in range(9):
            state = arithmetic.encode_step(state, 0, 1, 2**32)


@seeded
@given(st.binary(max_size=40), st.integers(1, 30))
def test_any_file_comes_back_and_never_grows(piece, repeats):
    data = piece * repeats
    code = compress(data)
    assert len(code) <= len(data)
    assert decompress(code, len(data)) == data


@pytest.mark.parametrize("data", [b"", b"x", bytes(range(256)), bytes(range(256)) * 40])
def test_edge_files(data):
    assert decompress(compress(data), len(data)) == data


def test_the_adaptive_payload_is_close_to_its_models_ideal_length():
    data = drifting(20_000)
    after, recent, bits = np.zeros((256, 256), int), np.zeros(256, int), 0
    for previous, s in pairwise(b"\0" + data):
        counts = after[previous] + recent + 1
        bits += np.log2(counts.sum() / counts[s])
        for row, limit in [(after[previous], 2**16), (recent, 2**13)]:
            row[s] += 64
            if row.sum() > limit:
                row[:] = np.diff(row.cumsum() // 2, prepend=0)
    assert bits / 8 - 1 <= len(compress(data)) <= bits / 8 + 2


def test_a_zero_in_a_run_costs_under_a_hundredth_of_a_bit():
    before = drifting(5000)
    assert 8 * (len(compress(before + bytes(100_000))) - len(compress(before))) < 1000


def test_damaged_codes_give_an_error_or_output_of_the_right_size():
    data, counts = drifting(300), np.arange(1, 257)
    for code, decode in [
        (compress(data), decompress),
        (range_encode(np.array(list(data)), counts), lambda c, n: range_decode(c, counts, n)),
    ]:
        damaged = [code[:n] for n in range(len(code))] + [b"\xff" * 99, bytes(99)]
        for n, mask in product(range(len(code)), (1, 255)):
            damaged.append(code[:n] + bytes([code[n] ^ mask]) + code[n + 1 :])
        for bad in damaged:
            with suppress(ValueError):
                assert len(decode(bad, len(data))) == len(data)
        with pytest.raises(ValueError):
            decode(code + bytes(1), len(data))
        with pytest.raises(ValueError):
            decode(code, 10**7)


def test_the_bytes_are_the_same_uncompiled():
    script = """
import sys, numpy as np
from refcodecs.arithmetic import *
data = sys.stdin.buffer.read()
symbols, counts = np.frombuffer(data, np.uint8), np.arange(1, 257) ** 3
codes = compress(data), range_encode(symbols, counts)
assert decompress(codes[0], len(data)) == data
assert (range_decode(codes[1], counts, len(data)) == symbols).all()
sys.stdout.buffer.write(b"".join(codes))
"""
    data = bytes(range(256)) + drifting(4000)
    plain = subprocess.run(
        [sys.executable, "-W", "error", "-c", script],
        input=data,
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        check=True,
    )
    static = range_encode(np.array(list(data)), np.arange(1, 257) ** 3)
    assert plain.stdout == compress(data) + static
