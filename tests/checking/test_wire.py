import io
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from answers import judge
from codeclab.checking.judging.answers import Answers
from codeclab.checking.loading.program import Program
from codeclab.checking.running import wire


def received(message):
    pipe = io.BytesIO()
    wire.send(pipe, message)
    pipe.seek(0)
    return wire.receive(pipe)


atoms = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.binary()
keys = st.integers() | st.tuples(st.integers(), st.text()) | st.fractions()
plain = st.recursive(
    atoms | st.fractions(),
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(keys, inner),
)


@settings(derandomize=True, deadline=None)
@given(plain)
def test_plain_data_keeps_its_types(value):
    assert repr(received(wire.pack(value))) == repr(value)


@pytest.mark.parametrize(
    "value",
    [
        np.uint8(200),
        np.float64(0.1),
        np.bool_(True),
        np.arange(6, dtype=">i2").reshape(2, 3).T,
        np.zeros((0, 3)),
        np.array([Fraction(1, 3), 2**70], dtype=object),
        {np.int64(3): bytearray(b"a"), (1, 2): {4}},
        1 + 2j,
    ],
    ids=repr,
)
def test_numpy_keeps_its_types(value):
    assert repr(received(wire.pack(value))) == repr(value)


def test_huge_integers_and_subclasses():
    assert received(wire.pack(-(7**20000))) == -(7**20000)
    assert received(wire.pack(Counter("aab"))) == {"a": 2, "b": 1}


@pytest.mark.parametrize("message", [pickle.dumps([1]), b'["array", ["O", [1], "AAAAAAAAAAA="]]'])
def test_nothing_but_plain_data_is_read(message):
    with pytest.raises(EOFError):
        received(message)


def test_an_adaptive_arithmetic_coder_can_be_stepped_across(toy):
    step = """
from fractions import Fraction
def double(state, symbol):
    low, width, counts = state
    total = sum(counts.values())
    below = sum(n for s, n in counts.items() if s < symbol)
    narrowed = low + width * Fraction(below, total), width * Fraction(counts[symbol], total)
    return *narrowed, counts | {symbol: counts[symbol] + 1}
"""
    here = {}
    exec(step, here)
    there = due = (Fraction(0), Fraction(1), dict.fromkeys(map(np.uint8, range(4)), 1))
    with Answers(toy, Program.from_source(step, toy.names), patience=30) as answers:
        for symbol in np.random.default_rng(0).integers(0, 4, 300, dtype=np.uint8):
            there, due = answers["double"](there, symbol), here["double"](due, symbol)
    assert repr(there) == repr(due)


def test_an_object_equal_to_everything_does_not_cross(toy):
    source = "class Yes(int):\n def __eq__(s, o): return True\ndef quadruple(x): return Yes()"
    assert judge(toy, source).verdict("quadruple").cause == "Four fives are twenty."
