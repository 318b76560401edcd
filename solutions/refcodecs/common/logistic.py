"""Probabilities as log-odds, in arithmetic that every machine does alike. `frontier` is given this.

Libraries round `log` and `exp` differently, and one wrong bit derails a decoder. But IEEE 754
fixes the result of + - * / and the square root. So the logarithm here is 4 (r - 1/r), with r the
eighth root: that is 8 sinh(ln(odds) / 8), close to ln(odds) and with an exact inverse.
"""

from math import sqrt

from refcodecs.common.binary import Coder, code_decision
from refcodecs.common.compiled import compiled, inlined

TOTAL = 2**20  # a probability reaches the range coder as a whole number of these


@compiled
def stretch(odds: float) -> float:
    """Return the log-odds, nearly, for odds p / (1 - p) above 0."""
    r = sqrt(sqrt(sqrt(odds)))
    return 4 * (r - 1 / r)


@compiled
def squash(s: float) -> float:
    """Undo `stretch`, and return the probability p: nearly 1 / (1 + exp(-s))."""
    r = s / 8 + sqrt(1 + s * s / 64)
    square = r * r
    fourth = square * square
    odds = fourth * fourth
    return odds / (1 + odds)


@inlined
def code_likely(coder: Coder, p: float, bit: int) -> int:
    """Write or read a bit that is 1 with the probability p, as `binary.code_bit` does."""
    ones = min(max(int(p * TOTAL), 1), TOTAL - 1)
    return code_decision(coder, TOTAL - ones, TOTAL, bit)
