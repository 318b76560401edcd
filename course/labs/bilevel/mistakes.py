"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import numpy as np

from codeclab.authoring.mistakes import mistake
from refcodecs.bilevel.exercises import (
    FULL,
    HALF,
    LSZ,
    NLPS,
    NMPS,
    SDNORM,
    SWITCH,
    THREE_LINE_FLAG,
    THREE_LINES,
    contexts,
    decisions,
    find_period,
    header,
    move_segment,
    moved,
    qm_encode,
    qm_step,
    read_bits,
)


@mistake("to_planes", "plain binary")
def no_gray_code(image, depth):
    return np.uint8([image >> k & 1 for k in reversed(range(depth))])


@mistake("to_planes", "most significant plane comes first")
def lowest_plane_first(image, depth):
    return np.uint8([(image ^ image >> 1) >> k & 1 for k in range(depth)])


@mistake("from_planes", "not with the Gray bit above")
def gray_code_twice(planes):
    gray = sum(plane.astype(int) << k for k, plane in enumerate(planes[::-1]))
    return gray ^ gray >> 1


@mistake("from_planes", "wraps round")
def adds_up_in_uint8(planes):
    image = planes[0] * 0
    for bit in np.bitwise_xor.accumulate(planes):
        image = 2 * image + bit
    return image


@mistake("contexts", "wrap round to the other side")
def rolls(plane, template):
    cx = np.zeros(plane.shape, int)
    for dy, dx in template:
        cx = 2 * cx + np.roll(plane, (-dy, -dx), (0, 1))
    return cx


@mistake("contexts", "negative indices wrap round")
def guards_only_the_right_edge(plane, template):
    cx = np.zeros(plane.shape, int)
    for y, x in np.ndindex(plane.shape):
        for dy, dx in template:
            cx[y, x] = 2 * cx[y, x] + (plane[y + dy, x + dx] if x + dx < plane.shape[1] else 0)
    return cx


@mistake("contexts", "wider type")
def contexts_in_uint8(plane, template):
    padded, cx = np.pad(plane, 30), np.zeros_like(plane)
    for dy, dx in template:
        cx = 2 * cx + padded[30 + dy :, 30 + dx :][: len(plane), : plane.shape[1]]
    return cx


@mistake("find_period", "candidate too")
def stops_before_last(plane, first, last):
    e = [np.sum(plane[:, last:] != np.roll(plane, t, 1)[:, last:]) for t in range(last)]
    t = first + int(np.argmin(e[first:]))
    return t if 4 * e[t] < 3 * e[1] else 0


@mistake("find_period", "count the same pixels")
def counts_fewer_for_a_larger_t(plane, first, last):
    e = {t: np.sum(plane[:, t:] != plane[:, :-t]) for t in range(1, last + 1)}
    t = min(range(first, last + 1), key=e.get)
    return t if 4 * e[t] < 3 * e[1] else 0


@mistake("find_period", "strictly less")
def always_moves(plane, first, last):
    e = [np.sum(plane[:, last:] != np.roll(plane, t, 1)[:, last:]) for t in range(last + 1)]
    return first + int(np.argmin(e[first:]))


@mistake("qm_step", "exchange parts")
def never_exchanges(A, state, bit):
    I, mps = divmod(state, 2)
    rise, A = (0, A - LSZ[I]) if bit == mps else (A - LSZ[I], LSZ[I])
    shifts = max(16 - int(A).bit_length(), 0)
    if shifts:
        state = 2 * NMPS[I] + mps if bit == mps else 2 * NLPS[I] + (mps ^ SWITCH[I])
    return rise, A << shifts, shifts, state


@mistake("qm_step", "only if the width had to be doubled")
def moves_at_every_bit(A, state, bit):
    I, mps = divmod(state, 2)
    rise, A = (0, A - LSZ[I]) if (bit == mps) == (2 * LSZ[I] <= A) else (A - LSZ[I], LSZ[I])
    shifts = max(16 - int(A).bit_length(), 0)
    state = 2 * NMPS[I] + mps if bit == mps else 2 * NLPS[I] + (mps ^ SWITCH[I])
    return rise, A << shifts, shifts, state


@mistake("qm_step", "may not be enough")
def doubles_once(A, state, bit):
    I, mps = divmod(state, 2)
    rise, A = (0, A - LSZ[I]) if (bit == mps) == (2 * LSZ[I] <= A) else (A - LSZ[I], LSZ[I])
    if A >= HALF:
        return rise, A, 0, state
    return rise, 2 * A, 1, 2 * NMPS[I] + mps if bit == mps else 2 * NLPS[I] + (mps ^ SWITCH[I])


@mistake("qm_encode", "top of the first byte")
def does_not_align(bits, cx, states):
    C, A, states = 0, FULL, states.copy()
    for bit, c in zip(bits.tolist(), cx.tolist(), strict=True):
        rise, A, shifts, states[c] = qm_step(A, int(states[c]), bit)
        C = (C + rise) << shifts
    return np.frombuffer(C.to_bytes((C.bit_length() + 7) // 8), np.uint8), states


@mistake("qm_encode", "too big to convert")
def too_few_bytes(bits, cx, states):
    C, A, n, states = 0, FULL, 16, states.copy()
    for bit, c in zip(bits.tolist(), cx.tolist(), strict=True):
        rise, A, shifts, states[c] = qm_step(A, int(states[c]), bit)
        C, n = (C + rise) << shifts, n + shifts
    return np.frombuffer(C.to_bytes(n // 8), np.uint8), states


@mistake("qm_encode", "has no attribute 'to_bytes'")
def low_end_in_numpy(bits, cx, states):
    C, A, n, states = np.int64(0), FULL, 16, states.copy()
    for bit, c in zip(bits.tolist(), cx.tolist(), strict=True):
        rise, A, shifts, states[c] = qm_step(A, int(states[c]), bit)
        C, n = (C + rise) << shifts, n + shifts
    return np.frombuffer((C << -n % 8).to_bytes((n + 7) // 8), np.uint8), states


@mistake("qm_encode", "Add the rise first")
def doubles_before_adding(bits, cx, states):
    C, A, n, states = 0, FULL, 16, states.copy()
    for bit, c in zip(bits.tolist(), cx.tolist(), strict=True):
        rise, A, shifts, states[c] = qm_step(A, int(states[c]), bit)
        C, n = (C << shifts) + rise, n + shifts
    return np.frombuffer((C << -n % 8).to_bytes((n + 7) // 8), np.uint8), states


@mistake("qm_decode", "exchanged here")
def decoder_never_exchanges(code, decoder, state):
    A, X, n = decoder
    bit = state % 2 if A - LSZ[state // 2] > X else 1 - state % 2
    rise, A, shifts, state = qm_step(A, state, bit)
    return bit, (A, ((X - rise) << shifts) + read_bits(code, n, shifts), n + shifts), state


@mistake("qm_decode", "Zeros came into X")
def reads_no_bits(code, decoder, state):
    A, X, n = decoder
    lower = A - LSZ[state // 2]
    bit = state % 2 if (lower > X) == (2 * lower >= A) else 1 - state % 2
    rise, A, shifts, state = qm_step(A, state, bit)
    return bit, (A, (X - rise) << shifts, n + shifts), state


@mistake("decisions", "as in the row above")
def flags_typical_rows(plane, template, flag, start):
    bits, cx, every = [], [], contexts(plane, template)
    for y in range(start, len(plane)):
        typical = np.array_equal(plane[y], plane[y - 1] * (y > 0))
        bits += [int(typical)] + ([] if typical else plane[y].tolist())
        cx += [flag] + ([] if typical else every[y].tolist())
    return np.array(bits), np.array(cx)


@mistake("decisions", "cut them last")
def cuts_first(plane, template, flag, start):
    plane = plane[start:]
    bits, cx, every, was = [], [], contexts(plane, template), False
    for y in range(len(plane)):
        typical = np.array_equal(plane[y], plane[y - 1] * (y > 0))
        bits += [int(typical == was)] + ([] if typical else plane[y].tolist())
        cx += [flag] + ([] if typical else every[y].tolist())
        was = typical
    return np.array(bits), np.array(cx)


@mistake("jbig_file", "stuff a 0x00")
def no_stuffing(planes):
    file = header(planes.shape, planes.shape[1])
    for plane in planes:
        tx = find_period(plane, 3, 8)
        bits, cx = decisions(plane, moved(THREE_LINES, tx), THREE_LINE_FLAG, 0)
        code, _ = qm_encode(bits, cx, np.zeros(1024, np.uint8))
        file += (move_segment(tx) if tx else b"") + bytes(code) + SDNORM
    return file


@mistake("jbig_file", "moved template")
def announces_a_move_but_stays(planes):
    file = header(planes.shape, planes.shape[1])
    for plane in planes:
        tx = find_period(plane, 3, 8)
        bits, cx = decisions(plane, THREE_LINES, THREE_LINE_FLAG, 0)
        code, _ = qm_encode(bits, cx, np.zeros(1024, np.uint8))
        file += (move_segment(tx) if tx else b"") + bytes(code).replace(b"\xff", b"\xff\0") + SDNORM
    return file


@mistake("qm_step", "in the row before the move")
def switches_by_the_new_row(A, state, bit):
    I, mps = divmod(state, 2)
    rise, A = (0, A - LSZ[I]) if (bit == mps) == (2 * LSZ[I] <= A) else (A - LSZ[I], LSZ[I])
    shifts = max(16 - int(A).bit_length(), 0)
    if shifts:
        state = 2 * NMPS[I] + mps if bit == mps else 2 * NLPS[I] + (mps ^ SWITCH[NLPS[I]])
    return rise, A << shifts, shifts, state


@mistake("jbig_file", "states carry over")
def keeps_the_states(planes):
    file, states = header(planes.shape, planes.shape[1]), np.zeros(1024, np.uint8)
    for plane in planes:
        tx = find_period(plane, 3, 8)
        bits, cx = decisions(plane, moved(THREE_LINES, tx), THREE_LINE_FLAG, 0)
        code, states = qm_encode(bits, cx, states)
        file += (move_segment(tx) if tx else b"") + bytes(code).replace(b"\xff", b"\xff\0") + SDNORM
    return file


_NUMPY = "NumPy's integers hold these small values as well as Python's do"
_ROOM = "spare room is never read"
_SHORT_CUT = "the early return only saves time"
_STEP = "qm_encode: rise, A, shifts, states[cx[i]] = qm_step"

EQUIVALENT = {
    "from_planes: image = np.zeros(planes.shape[2:], dtype=np.uint16)": "a row of zeros broadcasts",
    "contexts: m = max((abs(d) for neighbour in template for d in neighbour), default=1)": _ROOM,
    "find_period: return "
    "np.count_nonzero(counted != plane[:, last - t:][:, :counted.shape[1]])": _NUMPY,
    "qm_step: upper = LSZ[I]": _NUMPY,
    "qm_step: return (rise, A, shifts, state)": _NUMPY,
    "qm_encode: digits = np.empty(3 * len(bits) + 1, dtype=np.uint16)": _ROOM,
    "qm_encode: digits = np.empty(2 * len(bits) + 2, dtype=np.uint16)": _ROOM,
    f"{_STEP}(A, states[cx[i]], int(bits[i]))": _NUMPY,
    f"{_STEP}(A, int(states[cx[i]]), bits[i])": _NUMPY,
    "qm_encode: C, n = (C & (FULL << held) - 2, n + 1)": "C has just been doubled, so it is even",
    "qm_decode: upper, mps = (LSZ[state >> 1], state & 1)": _NUMPY,
    "qm_decode: without `if lower > X and lower >= HALF:`": _SHORT_CUT,
    "qm_decode: if lower > X and lower > HALF:": _SHORT_CUT,
    "jbig_file: if tx > 1:": "tx is 0, or at least 3",
    "jbig_file: code, _ = qm_encode(bits, cx, np.zeros(1025, dtype=np.uint8))": _ROOM,
}
