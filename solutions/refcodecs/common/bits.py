"""Bits in plain lists, and Elias's gamma code. `binary.code_number` is its form that learns."""

from collections.abc import Iterator

import numpy as np


def gamma(n: int) -> list[int]:
    """Return Elias's gamma code of n >= 1: a 0 for each binary digit but one, then the digits.

    >>> gamma(1), gamma(6)
    ([1], [0, 0, 1, 1, 0])
    """
    digits = [int(digit) for digit in f"{n:b}"]
    return [0] * (len(digits) - 1) + digits


def bits_of(code: bytes) -> Iterator[int]:
    """Return the bits of some bytes, for `next` to take. At their end it raises StopIteration."""
    return iter(np.unpackbits(np.frombuffer(code, np.uint8)).tolist())


def read_digits(bits: Iterator[int], count: int) -> int:
    """Take a number of `count` binary digits from `bits_of`. It may raise StopIteration."""
    n = 0
    for _ in range(count):
        n = 2 * n + next(bits)
    return n


def read_gamma(bits: Iterator[int]) -> int:
    """Take one gamma code from `bits_of`, and return its number. It may raise StopIteration."""
    zeros = 0
    while not next(bits):
        zeros += 1
    return 1 << zeros | read_digits(bits, zeros)
