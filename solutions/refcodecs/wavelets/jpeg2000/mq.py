"""The MQ coder (T.800, Annex C): an adaptive arithmetic coder of binary decisions.

The interval's width A stays between 0x8000 and 0x10000, so the share A * Qe of the less probable
symbol (LPS) is taken to be Qe itself, and nothing is multiplied. The coder is one NumPy record,
with the standard's registers as its fields, which compiled code passes as a bare pointer.
"""

from typing import Any

import numpy as np

from refcodecs.common.compiled import compiled
from refcodecs.common.types import Array

Coder = Any  # a record of the type _CODER

# fmt: off
_TABLE = np.array([  # Table C.2, for each state: Qe, the state after an MPS, and after an LPS
    (0x5601, 1, 1), (0x3401, 2, 6), (0x1801, 3, 9), (0x0AC1, 4, 12), (0x0521, 5, 29),
    (0x0221, 38, 33), (0x5601, 7, 6), (0x5401, 8, 14), (0x4801, 9, 14), (0x3801, 10, 14),
    (0x3001, 11, 17), (0x2401, 12, 18), (0x1C01, 13, 20), (0x1601, 29, 21), (0x5601, 15, 14),
    (0x5401, 16, 14), (0x5101, 17, 15), (0x4801, 18, 16), (0x3801, 19, 17), (0x3401, 20, 18),
    (0x3001, 21, 19), (0x2801, 22, 19), (0x2401, 23, 20), (0x2201, 24, 21), (0x1C01, 25, 22),
    (0x1801, 26, 23), (0x1601, 27, 24), (0x1401, 28, 25), (0x1201, 29, 26), (0x1101, 30, 27),
    (0x0AC1, 31, 28), (0x09C1, 32, 29), (0x08A1, 33, 30), (0x0521, 34, 31), (0x0441, 35, 32),
    (0x02A1, 36, 33), (0x0221, 37, 34), (0x0141, 38, 35), (0x0111, 39, 36), (0x0085, 40, 37),
    (0x0049, 41, 38), (0x0025, 42, 39), (0x0015, 43, 40), (0x0009, 44, 41), (0x0005, 45, 42),
    (0x0001, 45, 43), (0x5601, 46, 46),
], np.int64)
# fmt: on
QE, NMPS, NLPS = _TABLE.T.copy()
SWITCH = np.isin(np.arange(len(QE)), (0, 6, 14)).astype(np.int64)  # an LPS here becomes the MPS

CONTEXTS = 19
ROOM = 2**16  # bytes; 4096 samples of 30 random bits take about a quarter of it
ENCODING, DECODING, RAW = 0, 1, 2

_CODER = np.dtype(
    [(register, np.int64) for register in ("mode", "A", "C", "CT", "BP")]
    + [("state", np.int64, CONTEXTS), ("mps", np.int64, CONTEXTS), ("code", np.uint8, ROOM)]
)


def new_coder() -> Coder:
    return np.zeros(1, _CODER).view(np.recarray)[0]


@compiled
def start_encoder(mq: Coder) -> None:
    """The code starts at code[1], since a carry needs a byte before it to look at (C.2.8)."""
    mq.mode, mq.A, mq.C, mq.CT, mq.BP = ENCODING, 0x8000, 0, 12, 0
    mq.code[0] = 0


@compiled
def _byte_out(mq: Coder) -> None:
    """A byte after 0xFF takes only 7 bits. Its top bit catches a carry, which so stops there."""
    if mq.code[mq.BP] != 0xFF and mq.C >= 1 << 27:
        mq.code[mq.BP] += 1
        mq.C -= 1 << 27
    mq.CT = 7 if mq.code[mq.BP] == 0xFF else 8
    mq.BP = min(mq.BP + 1, ROOM - 1)  # `flush` refuses a code that has reached the end
    mq.code[mq.BP] = mq.C >> (27 - mq.CT)
    mq.C &= (1 << (27 - mq.CT)) - 1


@compiled
def _byte_in(mq: Coder) -> None:
    """At a marker, 0xFF and then over 0x8F, stay put and read ones for ever (C.3.4)."""
    if mq.code[mq.BP] == 0xFF and mq.code[mq.BP + 1] > 0x8F:
        mq.C, mq.CT = mq.C + 0xFF00, 8
    else:
        mq.CT = 7 if mq.code[mq.BP] == 0xFF else 8
        mq.BP += 1
        mq.C += np.int64(mq.code[mq.BP]) << (16 - mq.CT)


@compiled
def start_decoder(mq: Coder, code: Array, raw: bool) -> None:
    """A marker after the code keeps every read within it, however damaged it is."""
    if len(code) > ROOM - 2:
        raise ValueError("a code-block is longer than any encoder makes one")
    for i in range(len(code) + 2):
        mq.code[i] = code[i] if i < len(code) else 0xFF
    if raw:
        mq.mode, mq.CT, mq.BP = RAW, 8, 0
        return
    mq.mode, mq.A, mq.C, mq.BP = DECODING, 0x8000, np.int64(mq.code[0]) << 16, 0
    _byte_in(mq)
    mq.C, mq.CT = mq.C << 7, mq.CT - 7


@compiled
def _raw_bit(mq: Coder) -> int:
    """Read a bit that bypasses the arithmetic coder (D.6)."""
    if mq.CT == 0:
        stuffed = mq.code[mq.BP] == 0xFF
        if stuffed and mq.code[mq.BP + 1] > 0x8F:
            return 1
        mq.BP, mq.CT = mq.BP + 1, 7 if stuffed else 8
    mq.CT -= 1
    return int(np.int64(mq.code[mq.BP]) >> mq.CT & 1)


@compiled
def _renormalise(mq: Coder) -> None:
    while mq.A < 0x8000:
        if mq.CT == 0:  # only in a decoder, as an encoder has just moved its byte out
            _byte_in(mq)
        mq.A, mq.C, mq.CT = mq.A << 1, (mq.C << 1) & 0xFFFFFFFF, mq.CT - 1
        if mq.CT == 0 and mq.mode == ENCODING:
            _byte_out(mq)


@compiled
def decide(mq: Coder, context: int, bit: int) -> int:
    """Code one decision and return it. An encoder writes `bit`; a decoder ignores it, and reads."""
    if mq.mode == RAW:
        return _raw_bit(mq)
    state, mps = mq.state[context], mq.mps[context]
    Qe = QE[state]
    rest = mq.A - Qe
    # The interval is cut into Qe below and the rest above. The MPS gets the larger part.
    bit_above = mps ^ np.int64(rest < Qe)
    if mq.mode == ENCODING:
        above = bit == bit_above
        mq.C += Qe * above
    else:
        above = Qe <= mq.C >> 16
        mq.C -= (Qe << 16) * above
        bit = bit_above ^ 1 ^ np.int64(above)
    mq.A = rest if above else Qe
    if mq.A < 0x8000:  # the estimate moves only when the interval must be enlarged
        mq.state[context] = NMPS[state] if bit == mps else NLPS[state]
        mq.mps[context] = mps ^ (SWITCH[state] & (bit ^ mps))
        _renormalise(mq)
    return bit


@compiled
def flush(mq: Coder) -> None:
    """End the code on the number in the interval that has the most trailing ones (C.2.9)."""
    ones = mq.C | 0xFFFF
    mq.C = ones if ones < mq.C + mq.A else ones - 0x8000
    for _ in range(2):
        mq.C <<= mq.CT
        _byte_out(mq)
    if mq.BP == ROOM - 1:
        raise ValueError("a code-block's code is too long")


@compiled
def interval(mq: Coder) -> tuple[int, int, int, int]:
    """Return (BP, shift, low, high): the encoder's interval now, where code[BP] weighs 2**shift."""
    shift = 27 - mq.CT
    low = (np.int64(mq.code[mq.BP]) << shift) + mq.C
    return mq.BP, shift, int(low), int(low + mq.A)


@compiled
def bytes_needed(mq: Coder, n: int, shift: int, low: int, high: int) -> int:
    """After `flush`: how much of the code a decoder needs for the decisions up to an `interval`.

    A decoder reads ones after the cut, so take bytes until they and those ones lie inside it.
    """
    shift, low, high = shift + 24, low << 24, high << 24  # room to look at a few bytes more
    while n < mq.BP:
        taken = int(np.int64(mq.code[n]) << shift)
        low, high = low - taken, high - taken
        if low < 1 << shift <= high:
            break
        shift -= 7 if mq.code[n] == 0xFF else 8
        n = n + 1 if shift >= 0 else mq.BP
    return n - 1 if mq.code[n] == 0xFF else n  # a last 0xFF could form a marker, and is implied
