"""A second solution to the lab bilevel, model-written without sight of the reference."""

import struct

import numpy as np

# fmt: off
THREE_LINES = [          (-2, -1), (-2, 0), (-2, 1),
               (-1, -2), (-1, -1), (-1, 0), (-1, 1), (-1, 2),
               (0, -2),  (0, -1)]
# fmt: on
HOME = (-1, 2)
THREE_LINE_FLAG, TWO_LINE_FLAG = 0x0E5, 0x195
REACH = 8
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
FULL, HALF = 0x10000, 0x8000
BIH = ">4B3I4B"
SDNORM, ATMOVE = b"\xff\x02", b"\xff\x06"
TPBON, LRLTWO = 0x08, 0x40


def check_contexts(bits, cx, states):
    strays = 0
    for i in range(len(cx)):
        strays += not 0 <= cx[i] < len(states)
    if strays or len(bits) != len(cx):
        raise ValueError("each bit needs a context, and each context a state")
    if np.any(states >= 2 * len(LSZ)):
        raise ValueError("a state is beyond the table")


def read_bits(code, n, count):
    window = 0
    for k in range(3):
        at = (n >> 3) + k
        window = window << 8 | (int(code[at]) if at < len(code) else 0)
    return window >> (24 - (n & 7) - count) & ((1 << count) - 1)


def moved(template, tx):
    return [(0, -tx) if tx and neighbour == HOME else neighbour for neighbour in template]


def header(shape, stripe, reach=REACH, options=TPBON):
    P, rows, columns = shape
    by_stripes = 3
    return struct.pack(BIH, 0, 0, P, 0, columns, rows, stripe, reach, 0, by_stripes, options)


def move_segment(tx):
    return ATMOVE + struct.pack(">IBB", 0, tx, 0)


def to_planes(image, depth):
    planes = []
    above = np.zeros_like(image)
    for k in range(depth - 1, -1, -1):
        bit = (image >> k) & 1
        planes.append(bit ^ above)
        above = bit
    return np.array(planes, dtype=np.uint8)


def from_planes(planes):
    value = np.zeros(planes.shape[1:], dtype=int)
    for plane in planes:
        value = 2 * value + (plane ^ (value % 2))
    return value


def contexts(plane, template):
    rows, columns = plane.shape
    pixels = plane.tolist()
    result = np.zeros((rows, columns), dtype=int)
    for y in range(rows):
        for x in range(columns):
            number = 0
            for dy, dx in template:
                number *= 2
                if y + dy >= 0 and 0 <= x + dx < columns:
                    number += pixels[y + dy][x + dx]
            result[y, x] = number
    return result


def find_period(plane, first, last):
    def e(t):
        return sum(row[x] != row[x - t] for row in plane.tolist() for x in range(last, len(row)))

    best = min(range(first, last + 1), key=e)
    return best if 4 * e(best) < 3 * e(1) else 0


def qm_step(A, state, bit):
    row, mps = divmod(state, 2)
    upper = int(LSZ[row])
    lower = A - upper
    owner_of_lower = mps if lower >= upper else 1 - mps
    if bit == owner_of_lower:
        rise, A = 0, lower
    else:
        rise, A = lower, upper
    shifts = 0
    while A < HALF:
        A *= 2
        shifts += 1
    if shifts and bit == mps:
        row = NMPS[row]
    elif shifts:
        mps ^= SWITCH[row]
        row = NLPS[row]
    return rise, A, shifts, int(2 * row + mps)


def qm_encode(bits, cx, states):
    check_contexts(bits, cx, states)
    states = states.copy()
    C, A, places = 0, FULL, 16
    for bit, c in zip(bits, cx, strict=True):
        rise, A, shifts, states[c] = qm_step(A, int(states[c]), int(bit))
        C = (C + rise) << shifts
        places += shifts
    spare = -places % 8
    code = (C << spare).to_bytes((places + spare) // 8, "big")
    return np.array(list(code), dtype=np.uint8), states


def qm_decode(code, decoder, state):
    A, X, n = decoder
    bit = 0 if qm_step(A, state, 0)[0] == 0 else 1  # the owner of the lower part
    if qm_step(A, state, 1 - bit)[0] <= X:
        bit = 1 - bit
    rise, A, shifts, state = qm_step(A, state, bit)
    X -= rise
    for k in range(shifts):
        X = 2 * X + read_bits(code, n + k, 1)
    return bit, (A, X, n + shifts), state


def decisions(plane, template, flag, start):
    around = contexts(plane, template)
    bits, cx = [], []
    above, was_typical = [0] * plane.shape[1], False
    for y, row in enumerate(plane.tolist()):
        typical = row == above
        if y >= start:
            bits.append(int(typical == was_typical))
            cx.append(flag)
            if not typical:
                bits.extend(row)
                cx.extend(around[y])
        above, was_typical = row, typical
    return np.array(bits, dtype=int), np.array(cx, dtype=int)


def jbig_file(planes):
    file = header(planes.shape, planes.shape[1])
    for plane in planes:
        tx = find_period(plane, 3, REACH)
        if tx:
            file += move_segment(tx)
        bits, cx = decisions(plane, moved(THREE_LINES, tx), THREE_LINE_FLAG, 0)
        code, _ = qm_encode(bits, cx, np.zeros(1024, dtype=np.uint8))
        file += bytes(code).replace(b"\xff", b"\xff\x00") + SDNORM
    return file
