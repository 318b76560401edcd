"""JBIG (ITU-T T.82): bit planes, the contexts of a template, and the QM coder."""

import struct

import numpy as np

from refcodecs.arithmetic import finish
from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.types import Array

Plane = Array  # (rows, columns) of uint8, each 0 or 1
Template = list[tuple[int, int]]  # each neighbour's (dy, dx), from the context's top bit down
Decoder = tuple[int, int, int]  # (A, X, n): the width, the code less the low end, the bits read

# fmt: off
THREE_LINES = [          (-2, -1), (-2, 0), (-2, 1),
               (-1, -2), (-1, -1), (-1, 0), (-1, 1), (-1, 2),
               (0, -2),  (0, -1)]
TWO_LINES = [         (-1, -3), (-1, -2), (-1, -1), (-1, 0), (-1, 1), (-1, 2),
             (0, -4), (0, -3),  (0, -2),  (0, -1)]
# fmt: on
HOME = (-1, 2)  # where the adaptive pixel stands until it is moved
THREE_LINE_FLAG, TWO_LINE_FLAG = 0x0E5, 0x195  # the contexts that typical prediction borrows
REACH = 8  # how far to the left our encoder looks for a period

# T.82's table of probability states, by row I. LSZ is the width for the less probable symbol.
# NMPS and NLPS are the next row after each symbol; SWITCH says that an LPS becomes the MPS.
# fmt: off
LSZ = np.array([
    0x5A1D, 0x2586, 0x1114, 0x080B, 0x03D8, 0x01DA, 0x00E5, 0x006F, 0x0036, 0x001A, 0x000D, 0x0006,
    0x0003, 0x0001, 0x5A7F, 0x3F25, 0x2CF2, 0x207C, 0x17B9, 0x1182, 0x0CEF, 0x09A1, 0x072F, 0x055C,
    0x0406, 0x0303, 0x0240, 0x01B1, 0x0144, 0x00F5, 0x00B7, 0x008A, 0x0068, 0x004E, 0x003B, 0x002C,
    0x5AE1, 0x484C, 0x3A0D, 0x2EF1, 0x261F, 0x1F33, 0x19A8, 0x1518, 0x1177, 0x0E74, 0x0BFB, 0x09F8,
    0x0861, 0x0706, 0x05CD, 0x04DE, 0x040F, 0x0363, 0x02D4, 0x025C, 0x01F8, 0x01A4, 0x0160, 0x0125,
    0x00F6, 0x00CB, 0x00AB, 0x008F, 0x5B12, 0x4D04, 0x412C, 0x37D8, 0x2FE8, 0x293C, 0x2379, 0x1EDF,
    0x1AA9, 0x174E, 0x1424, 0x119C, 0x0F6B, 0x0D51, 0x0BB6, 0x0A40, 0x5832, 0x4D1C, 0x438E, 0x3BDD,
    0x34EE, 0x2EAE, 0x299A, 0x2516, 0x5570, 0x4CA9, 0x44D9, 0x3E22, 0x3824, 0x32B4, 0x2E17, 0x56A8,
    0x4F46, 0x47E5, 0x41CF, 0x3C3D, 0x375E, 0x5231, 0x4C0F, 0x4639, 0x415E, 0x5627, 0x50E7, 0x4B85,
    0x5597, 0x504F, 0x5A10, 0x5522, 0x59EB,
])
NMPS = np.array([
    *range(1, 14), 13, *range(15, 36), 9, *range(37, 64), 32, *range(65, 80), 48, *range(81, 88),
    71, *range(89, 95), 86, *range(96, 101), 93, 102, 103, 104, 99, 106, 107, 103, 109, 107, 111,
    109, 111,
])
NLPS = np.array([
    1, 14, 16, 18, 20, 23, 25, 28, 30, 33, 35, 9, 10, 12, 15, 36, 38, 39, 40, 42, 43, 45, 46, 48,
    49, 51, 52, 54, 56, 57, 59, 60, 62, 63, 32, 33, 37, 64, 65, 67, 68, 69, 70, 72, 73, 74, 75, 77,
    78, 79, 48, 50, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 61, 61, 65, 80, 81, 82, 83, 84, 86, 87,
    87, 72, 72, 74, 74, 75, 77, 77, 80, 88, 89, 90, 91, 92, 93, 86, 88, 95, 96, 97, 99, 99, 93, 95,
    101, 102, 103, 104, 99, 105, 106, 107, 103, 105, 108, 109, 110, 111, 110, 112, 112,
])
# fmt: on
SWITCH = np.isin(np.arange(113), [0, 14, 36, 64, 80, 88, 95, 105, 110, 112]).astype(int)

FULL, HALF = 0x10000, 0x8000  # between decisions, HALF <= A <= FULL

BIH = ">4B3I4B"  # the header: DL, D, P, 0; XD, YD, L0; MX, MY, order, options
SDNORM, ATMOVE = b"\xff\x02", b"\xff\x06"  # markers: a stripe ends; the adaptive pixel moves
TPBON, LRLTWO = 0x08, 0x40  # options: typical prediction; the template of two lines


def to_planes(image: Array, depth: int) -> Array:
    """Return the bit planes of the samples' Gray codes, the most significant plane first.

    `image` is (rows, columns), uint8 or uint16, with samples below 2**depth; `depth` is from 1 to
    the bits of that type. The result is a uint8 array (depth, rows, columns) of 0 and 1.

    >>> to_planes(np.uint8([[3, 4]]), 3).tolist()  # the Gray codes are 010 and 110
    [[[0, 1]], [[1, 1]], [[0, 0]]]
    """
    ### BEGIN SOLUTION
    gray = image ^ (image >> 1)
    return np.array([(gray >> k) & 1 for k in reversed(range(depth))], dtype=np.uint8)
    ### END SOLUTION


def from_planes(planes: Array) -> Array:
    """Undo `to_planes`, for 1 to 16 planes: return an integer array (rows, columns).

    >>> from_planes(np.uint8([[[0, 1]], [[1, 1]], [[0, 0]]])).tolist()
    [[3, 4]]
    """
    ### BEGIN SOLUTION
    image = np.zeros(planes.shape[1:], dtype=np.uint16)
    for plane in planes:
        image = 2 * image + (plane ^ (image & 1))
    return image
    ### END SOLUTION


def contexts(plane: Plane, template: Template) -> Array:
    """Return every pixel's context: the number whose bits are its neighbours in `template`.

    The neighbour (dy, dx) of the pixel [y, x] is plane[y + dy, x + dx], or 0 outside the plane.
    The first neighbour is the most significant bit. There are 0 to 16 of them, with dy <= 0; one
    may be further away than the plane is wide or high. The result is an integer array of the
    plane's shape.

    >>> contexts(np.uint8([[1, 0, 1], [1, 1, 0]]), [(-1, 0), (0, -1)]).tolist()
    [[0, 1, 0], [2, 1, 3]]
    """
    ### BEGIN SOLUTION
    rows, columns = plane.shape
    m = max((abs(d) for neighbour in template for d in neighbour), default=0)
    padded = np.zeros((m + rows, m + columns + m), dtype=np.uint16)
    padded[m:, m : m + columns] = plane
    cx = np.zeros(plane.shape, dtype=np.uint16)
    for dy, dx in template:
        cx += cx
        cx += padded[m + dy : m + dy + rows, m + dx : m + dx + columns]
    return cx
    ### END SOLUTION


def find_period(plane: Plane, first: int, last: int) -> int:
    """Return the distance t, from `first` to `last`, at which the rows repeat best; or 0.

    Let e(t) count the pixels that differ from the pixel t places to their left. So that all counts
    are of the same pixels, leave out the first `last` columns: they serve only as neighbours.
    Take the t with the least e(t), the smallest t of a tie. Return it if 4 e(t) < 3 e(1), and
    otherwise 0. You may assume 1 < first <= last, but not that the plane is wider than `last`.

    >>> find_period(np.uint8([[1, 1, 0, 0, 0] * 6]), 3, 8)
    5
    """
    ### BEGIN SOLUTION
    counted = plane[:, last:]

    def e(t: int) -> int:
        return int(np.count_nonzero(counted != plane[:, last - t :][:, : counted.shape[1]]))

    t = min(range(first, last + 1), key=e)
    return t if 4 * e(t) < 3 * e(1) else 0
    ### END SOLUTION


@inlined
def qm_step(A: int, state: int, bit: int) -> tuple[int, int, int, int]:
    """Code one bit in an interval of width A. Return (rise, the new A, shifts, the new state).

    All are Python integers, and HALF <= A <= FULL. `state` is 2 I + MPS, for the table's row I.
    1. Cut the interval into a lower part of width A - LSZ[I] and an upper one of width LSZ[I]. The
       MPS owns the lower part, unless that is strictly the smaller: then the two are exchanged.
    2. Keep the bit's part. `rise` is how far the low end moves up, before any doubling.
    3. Double the width until it is at least HALF, and count the doublings in `shifts`.
    4. Only if there was a doubling, move to the row NMPS[I] or NLPS[I], as the bit was the MPS or
       not. After an LPS, the MPS also flips if SWITCH[I] is 1, for the row I before the move.

    >>> qm_step(FULL, 0, 0) == (0, FULL - 0x5A1D, 0, 0)
    True
    >>> qm_step(FULL, 0, 1) == (FULL - 0x5A1D, 2 * 0x5A1D, 1, 3)
    True
    """
    ### BEGIN SOLUTION
    I, mps = state >> 1, state & 1
    upper = int(LSZ[I])
    lower = A - upper
    if bit == mps and lower >= HALF:  # nearly always
        return 0, lower, 0, state
    rise, A = (0, lower) if (bit == mps) == (lower >= upper) else (lower, upper)
    shifts = 0
    while A < HALF:
        A, shifts = 2 * A, shifts + 1
    state = 2 * NMPS[I] + mps if bit == mps else 2 * NLPS[I] + (mps ^ SWITCH[I])
    return rise, A, shifts, int(state)
    ### END SOLUTION


@compiled
def flush(digits: Array, n: int, C: int, A: int, held: int) -> Array:
    """End a code, for an encoder that moves whole bytes out of its low end C as it goes.

    digits[:n] are those bytes, in a uint16 array with room for one more, so each can hold a carry.
    C has 16 + `held` bits left, where held < 8, and perhaps a carry. Return the code as uint8.
    """
    roundest = (C + A - 1) // FULL * FULL  # the point of the interval with most zeros at its end
    if roundest < C:
        roundest += HALF
    digits[n] = roundest >> (8 + held)
    return finish((0, 0, n + 1, digits))[:-1]  # it settles the carries


@compiled
def check_contexts(bits: Array, cx: Array, states: Array) -> None:
    """Refuse what would make a compiled encoder reach outside its arrays."""
    strays = 0
    for i in range(len(cx)):
        strays += not 0 <= cx[i] < len(states)
    if strays or len(bits) != len(cx):
        raise ValueError("each bit needs a context, and each context a state")
    if np.any(states >= 2 * len(LSZ)):
        raise ValueError("a state is beyond the table")


@compiled
def qm_encode(bits: Array, cx: Array, states: Array) -> tuple[Array, Array]:
    """Code each of `bits` with the state of its context. Return (the code, the new states).

    `bits` and `cx` are flat integer arrays of one length, perhaps 0. `states` is a uint8 array
    with a state for each context: leave it as it is, and return a new one. Start from the low end
    C = 0 and from A = FULL, which stands for 1. For each bit, add the rise to C, and then double C
    as often as A doubled.

    The code is a uint8 array. Read as the binary fraction 0.b1 b2 b3 ..., its bits must lie in the
    last interval, which holds its low end but not its high end. Any such code will do that has at
    most (all the shifts) // 8 + 3 bytes. You may keep C as one long integer, or use `flush`.

    >>> code, states = qm_encode(np.uint8([0, 0, 1]), np.uint16([1, 1, 1]), np.uint8([0, 0]))
    >>> 0.574 < int(code[0]) / 256 < 0.648, states.tolist()  # the lesson's example
    (True, [0, 28])
    """
    check_contexts(bits, cx, states)
    ### BEGIN SOLUTION
    states = states.copy()
    digits = np.empty(2 * len(bits) + 1, dtype=np.uint16)  # a bit makes at most 15 shifts
    C, A, held, n = 0, FULL, 0, 0
    for i in range(len(bits)):
        rise, A, shifts, states[cx[i]] = qm_step(A, int(states[cx[i]]), int(bits[i]))
        C, held = (C + rise) << shifts, held + shifts
        while held >= 8:
            held -= 8
            digits[n] = C >> (16 + held)
            C, n = C & ((FULL << held) - 1), n + 1
    return flush(digits, n, C, A, held), states
    ### END SOLUTION


@inlined
def read_bits(code: bytes, n: int, count: int) -> int:
    """Return `count` bits of the code, 16 at most, from the bit n on. Zeros follow its end."""
    window = 0
    for k in range(3):
        at = (n >> 3) + k
        window = window << 8 | (int(code[at]) if at < len(code) else 0)
    return window >> (24 - (n & 7) - count) & ((1 << count) - 1)


@inlined
def qm_decode(code: bytes, decoder: Decoder, state: int) -> tuple[int, Decoder, int]:
    """Decode one bit. Return (the bit, the new decoder, the context's new state).

    `decoder` is (A, X, n): the code lies X above the interval's low end, where 0 <= X < A, and n
    of its bits have been read. It starts as (FULL, read_bits(code, 0, 16), 16). Find whose part
    holds X, and follow `qm_step` for that bit. Each doubling brings the code's next bit into X.

    >>> bit, (A, X, n), state = qm_decode(bytes([0xA5, 0xE4, 0x80]), (FULL, 0xA5E4, 16), 0)
    >>> bit, hex(A), X, n, state
    (1, '0xb43a', 3, 17, 3)
    """
    ### BEGIN SOLUTION
    A, X, n = decoder
    upper, mps = int(LSZ[state >> 1]), state & 1
    lower = A - upper
    if lower > X and lower >= HALF:  # nearly always
        return mps, (lower, X, n), state
    bit = mps if (lower > X) == (lower >= upper) else 1 - mps
    rise, A, shifts, state = qm_step(A, state, bit)
    X = (X - rise) << shifts | read_bits(code, n, shifts)
    return bit, (A, X, n + shifts), state
    ### END SOLUTION


def decisions(plane: Plane, template: Template, flag: int, start: int) -> tuple[Array, Array]:
    """Return (bits, cx), flat integer arrays: all that is coded for the rows from `start` on.

    A row is typical if it equals the row above it. Above row 0 stands a row of zeros, which itself
    counts as not typical. Each row first gives one bit in the context `flag`: 1 if it and the row
    above are both typical or both not, and otherwise 0. Unless the row is typical, its pixels
    follow from left to right, in their `contexts`. Rows before `start` serve only as neighbours.

    >>> bits, cx = decisions(np.uint8([[1, 0], [1, 0], [1, 0]]), [(0, -1)], 9, 0)
    >>> bits.tolist(), cx.tolist()
    ([1, 1, 0, 0, 1], [9, 0, 1, 9, 9])
    """
    ### BEGIN SOLUTION
    typical = np.append(not plane[0].any(), (plane[1:] == plane[:-1]).all(axis=1))
    unchanged = typical == np.append(False, typical[:-1])
    coded = ~typical[start:]
    places = plane.shape[1] * (np.cumsum(coded) - coded)  # of the flags, among the coded pixels
    bits = np.insert(plane[start:][coded], places, unchanged[start:])
    cx = np.insert(contexts(plane, template)[start:][coded], places, flag)
    return bits, cx
    ### END SOLUTION


def moved(template: Template, tx: int) -> Template:
    """Return the template with its adaptive pixel `tx` places to the left; or, for 0, at home."""
    return [(0, -tx) if tx and neighbour == HOME else neighbour for neighbour in template]


def header(shape: tuple[int, ...], stripe: int, reach: int = REACH, options: int = TPBON) -> bytes:
    """Return a file's first 20 bytes, for (planes, rows, columns) in stripes of that height."""
    P, rows, columns = shape
    by_stripes = 3  # the order: each stripe of all the planes, before the next stripe
    return struct.pack(BIH, 0, 0, P, 0, columns, rows, stripe, reach, 0, by_stripes, options)


def move_segment(tx: int) -> bytes:
    """Return the segment that moves the adaptive pixel, from the next stripe's first row on."""
    return ATMOVE + struct.pack(">IBB", 0, tx, 0)


def jbig_file(planes: Array) -> bytes:
    """Return a JBIG file for a uint8 array (planes, rows, columns), with one stripe a plane.

    It is `header(planes.shape, rows)`, and then for each plane in turn:
    1. `move_segment(tx)`, only if tx = find_period(plane, 3, REACH) is not 0;
    2. the QM code of its `decisions`, for `moved(THREE_LINES, tx)` and THREE_LINE_FLAG, with all
       1024 states starting from 0. A byte 0x00 is stuffed in after each 0xFF of this code;
    3. the marker SDNORM.

    >>> file = jbig_file(np.uint8([[[0, 1], [1, 0]]]))
    >>> file[:20].hex(" ", 4), file[-2:].hex()
    ('00000100 00000002 00000002 00000002 08000308', 'ff02')
    """
    ### BEGIN SOLUTION
    file = header(planes.shape, planes.shape[1])
    for plane in planes:
        tx = find_period(plane, 3, REACH)
        if tx > 0:
            file += move_segment(tx)
        bits, cx = decisions(plane, moved(THREE_LINES, tx), THREE_LINE_FLAG, 0)
        code, _ = qm_encode(bits, cx, np.zeros(1024, dtype=np.uint8))
        file += bytes(code).replace(b"\xff", b"\xff\x00") + SDNORM
    return file
    ### END SOLUTION
