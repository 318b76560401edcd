"""Judged by the definitions, and by T.82's flow charts with its test sequence."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Rng,
    as_array,
    as_bytes,
    as_tuple,
    expect,
    fail,
    if_it_raises,
    same,
    show,
)

Template = list[tuple[int, int]]

# T.82's table: LSZ in hexadecimal, NLPS and NMPS. A star marks the rows that switch.
ROWS = """
5A1D,1,1*     2586,14,2     1114,16,3     080B,18,4     03D8,20,5     01DA,23,6     00E5,25,7
006F,28,8     0036,30,9     001A,33,10    000D,35,11    0006,9,12     0003,10,13    0001,12,13
5A7F,15,15*   3F25,36,16    2CF2,38,17    207C,39,18    17B9,40,19    1182,42,20    0CEF,43,21
09A1,45,22    072F,46,23    055C,48,24    0406,49,25    0303,51,26    0240,52,27    01B1,54,28
0144,56,29    00F5,57,30    00B7,59,31    008A,60,32    0068,62,33    004E,63,34    003B,32,35
002C,33,9     5AE1,37,37*   484C,64,38    3A0D,65,39    2EF1,67,40    261F,68,41    1F33,69,42
19A8,70,43    1518,72,44    1177,73,45    0E74,74,46    0BFB,75,47    09F8,77,48    0861,78,49
0706,79,50    05CD,48,51    04DE,50,52    040F,50,53    0363,51,54    02D4,52,55    025C,53,56
01F8,54,57    01A4,55,58    0160,56,59    0125,57,60    00F6,58,61    00CB,59,62    00AB,61,63
008F,61,32    5B12,65,65*   4D04,80,66    412C,81,67    37D8,82,68    2FE8,83,69    293C,84,70
2379,86,71    1EDF,87,72    1AA9,87,73    174E,72,74    1424,72,75    119C,74,76    0F6B,74,77
0D51,75,78    0BB6,77,79    0A40,77,48    5832,80,81*   4D1C,88,82    438E,89,83    3BDD,90,84
34EE,91,85    2EAE,92,86    299A,93,87    2516,86,71    5570,88,89*   4CA9,95,90    44D9,96,91
3E22,97,92    3824,99,93    32B4,99,94    2E17,93,86    56A8,95,96*   4F46,101,97   47E5,102,98
41CF,103,99   3C3D,104,100  375E,99,93    5231,105,102  4C0F,106,103  4639,107,104  415E,103,99
5627,105,106* 50E7,108,107  4B85,109,103  5597,110,109  504F,111,107  5A10,110,111* 5522,112,109
59EB,112,111*
"""
TABLE = [
    (int(lsz, 16), int(nlps), int(nmps.rstrip("*")), nmps.endswith("*"))
    for lsz, nlps, nmps in (row.split(",") for row in ROWS.split())
]
FULL, HALF = 0x10000, 0x8000
THREE_LINES = [(-2, -1), (-2, 0), (-2, 1), *((-1, dx) for dx in range(-2, 3)), (0, -2), (0, -1)]

WRAPS = (
    "A uint8 wraps round at 256, and a Python integer plus a uint8 is a uint8: "
    "convert the pixels to a wider type."
)
LONG = "If C has become a NumPy integer, use int() on what comes from an array or from `qm_step`."
ROOM = "C has 16 bits, and one more for each shift: round that up to whole bytes."


def some_plane(rng: Rng, rows: int, columns: int, black: float = 0.5) -> Array:
    return (rng.random((rows, columns)) < black).astype(np.uint8)


def gray_codes(depth: int) -> Array:
    """By reflection: the list so far, and then the same backwards under a new top bit."""
    codes = np.zeros(1, dtype=int)
    for k in range(depth):
        codes = np.append(codes, codes[::-1] + 2**k)
    return codes


def digits(values: Array, depth: int) -> Array:
    return np.array([values // 2**k % 2 for k in range(depth)][::-1], dtype=np.uint8)


def images(rng: Rng) -> Iterator[tuple[Array, int]]:
    yield np.array([[0, 1, 2, 3]], np.uint8), 2
    yield np.array([[0], [1]], np.uint8), 1
    for depth in (3, 8, 9, 16):
        yield rng.integers(0, 2**depth, (5, 7)).astype(np.min_scalar_type(2**depth - 1)), depth


def test_to_planes(to_planes: Answer, rng: Rng) -> None:
    for image, depth in images(rng):
        x = image.astype(int)
        due = digits(gray_codes(depth)[x], depth)
        causes = {
            "These are the planes of plain binary: take the Gray code first.": digits(x, depth),
            "The most significant plane comes first.": due[::-1],
            "Shift right, not left, to form the Gray code.": digits(x ^ 2 * x, depth),
            "A plane holds 0 and 1: shift its bit down.": lambda got, due=due: same(got > 0, due),
            "The planes go along the first axis.": np.moveaxis(due, 0, 2),
            "Take the planes before you convert to uint8.": digits((x ^ x // 2) % 256, depth),
        }
        expect(to_planes(image, depth), due, causes=causes, kind="uint8")


def test_from_planes(from_planes: Answer, rng: Rng) -> None:
    for image, depth in images(rng):
        gray = gray_codes(depth)[image]
        causes = {
            "That is still the Gray code: undo it too.": gray,
            "XOR with the binary bit above, not with the Gray bit above.": gray ^ gray // 2,
            WRAPS: image.astype(int) % 256,
        }
        with if_it_raises(WRAPS, OverflowError):
            got = from_planes(digits(gray, depth))
        expect(got, image, causes=causes, kind="integer")


def looked_up(plane: Array, template: Template, wraps: str = "") -> Array:
    """The contexts, by looking up each neighbour; or the same with some edges wrapping round."""
    (rows, columns), (y, x) = plane.shape, np.indices(plane.shape)
    cx = np.zeros(plane.shape, dtype=int)
    for place, (dy, dx) in enumerate(reversed(template)):
        top = (y + dy >= 0) | ("top" in wraps)
        left = (x + dx >= 0) | ("left" in wraps)
        inside = top & left & ((x + dx < columns) | ("right" in wraps))
        cx += 2**place * (inside & (plane[(y + dy) % rows, (x + dx) % columns] == 1))
    return cx


def test_contexts(contexts: Answer, rng: Rng) -> None:
    dot = np.zeros((3, 4), np.uint8)
    dot[1, 1] = 1
    earlier = [(dy, dx) for dy in range(-3, 1) for dx in range(-4, 5) if (dy, dx) < (0, 0)]
    cases: list[tuple[Array, Template]] = [
        (dot, [(0, -1)]),
        (dot, [(-1, 0), (0, -1)]),
        (np.ones((2, 3), np.uint8), [(-1, 1), (0, -1)]),
        (some_plane(rng, 7, 9), THREE_LINES),
        (some_plane(rng, 6, 11), [earlier[i] for i in rng.permutation(len(earlier))[:16]]),
        (some_plane(rng, 3, 30), [(0, -21), (-1, 2)]),
        (some_plane(rng, 9, 2), [(-6, 0), (0, -1)]),
        (np.ones((1, 1), np.uint8), THREE_LINES),
        (np.ones((2, 3), np.uint8), [(-5, 0), (0, -4), (-1, 7), (0, -1)]),
        (dot, []),
    ]
    far = "A neighbour may be far outside the plane, and a template may be empty."
    for n, (plane, template) in enumerate(cases):
        due = looked_up(plane, template)
        causes = {
            "The first neighbour is the most significant bit.": looked_up(plane, template[::-1]),
            "Outside the plane is 0: np.roll and negative indices wrap round to the other side.": (
                lambda got, plane=plane, template=template: any(
                    same(got, looked_up(plane, template, wraps))
                    for wraps in ("top left right", "top left", "top", "left")
                )
            ),
            "The shifts go the wrong way: dy = -1 is the row above.": (
                looked_up(plane[::-1, ::-1], template)[::-1, ::-1]
            ),
            WRAPS: due % 256,
        }
        with if_it_raises(far * (n > 4), ValueError, IndexError):
            got = contexts(plane, template)
        expect(got, due, causes=causes, kind="integer")


def period(plane: Array, first: int, last: int, uneven: bool = False) -> int:
    """The period; or, if `uneven`, that from counting every pixel that has the neighbour."""
    counted = [np.arange(t if uneven else last, plane.shape[1]) for t in range(last + 1)]
    e = [int(np.sum(plane[:, x] ^ plane[:, x - t])) for t, x in enumerate(counted)]
    t = e.index(min(e[first:]), first)
    return t * (4 * e[t] < 3 * e[1])


def test_find_period(find_period: Answer, rng: Rng) -> None:
    def tiled(pattern: Any, columns: int = 30) -> Array:
        return np.tile(np.array(pattern, np.uint8), (1, columns))[:, :columns]

    cases = [
        (tiled([[1, 1, 0, 0, 0]]), 3, 8),
        (tiled([[1, 1, 1, 1, 0, 0, 0, 0]]), 3, 8),
        (tiled([[1, 0, 0]]), 3, 8),
        (tiled([[1, 0, 0]]), 5, 9),
        (tiled([[0], [1]]), 3, 8),
    ]
    cases += [(some_plane(rng, 2, columns), 3, 8) for columns in (1, 5, 8, 9)]
    for _ in range(120):  # small, so that ties and near misses are common
        first = int(rng.integers(2, 6))
        last = first + int(rng.integers(4))
        cases.append((some_plane(rng, 2, last + int(rng.integers(3, 14))), first, last))
    for plane, first, last in cases:
        due = period(plane, first, last)
        narrow = "The plane may have no columns to count. Then every e(t) is 0."
        with if_it_raises(narrow * (plane.shape[1] <= last), ValueError, IndexError):
            got = as_array(find_period(plane, first, last), (), kind="integer")
        same_pixels = "For every t, count the same pixels: those from the column `last` on."
        causes = {
            same_pixels: period(plane, first, last, uneven=True),
            "`last` is a candidate too.": lambda got, hit=due == last: hit,
            "Return 0 unless 4 e(t) is strictly less than 3 e(1).": lambda got, due=due: not due,
            "Of equal counts, take the smallest t.": lambda got, due=due: got == 2 * due,
        }
        expect(got, due, causes=causes, otherwise=same_pixels)


def step(A: int, state: int, bit: int, slip: str = "") -> tuple[int, int, int, int]:
    """T.82's CODEMPS, CODELPS and RENORME; or the same with one slip."""
    (lsz, nlps, nmps, switch), mps = TABLE[state // 2], state % 2
    A, rise = A - lsz, 0
    exchange = slip != "exchange" and lsz + (slip == "tie") > A
    if (bit != mps) != exchange:
        rise, A = A, lsz
    if bit != mps:
        flips = TABLE[nlps][3] if slip == "late switch" else switch and slip != "switch"
        state = 2 * nlps + (mps + flips) % 2
    elif A < HALF or slip == "eager":
        state = 2 * nmps + mps
    shifts = max(16 - A.bit_length(), 0)
    shifts = min(shifts, 1) if slip == "once" else shifts
    return rise << shifts * (slip == "rise"), A << shifts, shifts, state


def steps(rng: Rng) -> Iterator[tuple[int, int]]:
    """Pairs of a width and a state: rows of all kinds, and widths at which something changes."""
    yield from [(FULL, 0), (42467, 0), (46138, 2), (FULL, 1), (HALF, 26)]
    for I, (lsz, _, _, switch) in enumerate(TABLE):
        if switch or I % 6 == 1:
            yield int(rng.integers(HALF, HALF + lsz)), 2 * I + int(rng.integers(2))
    for I in (0, 1, 13, 37, 112):
        lsz = TABLE[I][0]
        edges = [HALF + lsz, HALF + lsz - 1, 2 * lsz - 1, 2 * lsz, HALF // 2 + lsz]
        yield from ((A, 2 * I + I % 2) for A in edges if A >= HALF)


def test_qm_step(qm_step: Answer, rng: Rng) -> None:
    slips = {
        "exchange": "The lower part is the smaller here, so the two symbols exchange parts.",
        "tie": "Parts of equal width are not exchanged.",
        "eager": "The state moves only if the width had to be doubled.",
        "switch": "SWITCH is 1 in this row: an LPS flips the MPS.",
        "late switch": "Read SWITCH in the row before the move.",
        "once": "One doubling may not be enough: go on until the width is at least HALF.",
        "rise": "Give the rise as it is before any doubling.",
    }
    for A, state in steps(rng):
        for bit in (0, 1):
            got = as_tuple(qm_step(A, state, bit), "rise", "A", "shifts", "state")
            if not same(as_array(got, kind="integer"), due := step(A, state, bit)):
                cause = "Follow the docstring's four steps by hand for this call, and compare."
                if same(got[:3], due[:3]):
                    cause = "The interval is right, but not the state, which is 2 I + MPS."
                found = (text for s, text in slips.items() if same(got, step(A, state, bit, s)))
                fail(next(found, cause), expected=str(due))


def interval(bits: Array, cx: Array, states: Array) -> tuple[int, int, int, list[int]]:
    """Return the last low end and width, the shifts in all, and the last states."""
    C, A, total, now = 0, FULL, 0, states.tolist()
    for bit, c in zip(bits.tolist(), cx.tolist(), strict=True):
        rise, A, shifts, now[c] = step(A, now[c], bit)
        C, total = (C + rise) * 2**shifts, total + shifts
    return C, A, total, now


def fraction(code: bytes) -> Fraction:
    return Fraction(int.from_bytes(code), 256 ** len(code))


def holds(code: bytes, C: int, A: int, shifts: int) -> bool:
    return C <= fraction(code) * (FULL << shifts) < C + A


def messages(rng: Rng) -> Iterator[tuple[Any, Any, Any]]:
    yield [0, 0, 1], [0, 0, 0], [0]
    yield [0, 0, 1], [0, 1, 0], [0, 0]
    yield [1], [1], [0, 7]
    yield [0] * 40 + [1], [0] * 41, [0]
    yield [], [], [5]
    for n in range(1, 40):
        yield rng.integers(0, 2, n), rng.integers(0, 3, n), rng.integers(0, 226, 3)
    yield [1] * 40, range(40), [26] * 40  # the dearest bits that there are
    standard = "05e000008b0001c4170000347fff1a3f951b05d81d17e7700000000006560e6a"  # T.82, 7.1
    sequences = (bytes.fromhex(text) for text in (standard, "0fe000000f0000f0ff" + 23 * "00"))
    bits, cx = (np.unpackbits(np.frombuffer(each, np.uint8)) for each in sequences)
    yield bits, cx, [0, 0]
    cx = rng.choice([0, 300, 1023], 3000)
    yield rng.random(3000) < (cx + 20) / 1100, cx, [0] * 1024


def test_qm_encode(qm_encode: Answer, rng: Rng) -> None:
    for message in messages(rng):
        bits, cx, states = map(np.array, message, (np.uint8, np.uint16, np.uint8))
        C, A, shifts, after = interval(bits, cx, states)
        with if_it_raises(f"{ROOM} {LONG}", OverflowError), if_it_raises(LONG, AttributeError):
            got, new = as_tuple(qm_encode(bits, cx, states), "code", "states")
        if isinstance(got, bytes | bytearray):
            got = np.frombuffer(got, np.uint8)
        code = as_array(got, (None,), kind="uint8").astype(np.uint8).tobytes()
        causes = {"Store each new state under its context, and return them all.": states}
        otherwise = "Each bit reads and moves the state of its own context."
        expect(new, after, causes=causes, otherwise=otherwise, kind="integer")
        if not holds(code, C, A, shifts):
            cause = "The code is outside the last interval. Add the rise first, and then double C."
            if int.from_bytes(code) == C:
                cause = (
                    "That is C as an integer. Its first bit belongs at the top of the first byte."
                )
                if len(code) < (shifts + 16) // 8:
                    cause += " Keep its leading zeros."
            elif 0 < Fraction(C, FULL << shifts) - fraction(code) < Fraction(1, 256 ** len(code)):
                cause = "The code stops too soon: cutting C short takes it below the low end."
            elif shifts > 46:
                cause = f"Long codes go wrong. Is a carry lost? {LONG}"
            ends = (f"{float(Fraction(end, FULL << shifts)):.8f}" for end in (C, C + A))
            fail(cause, expected="a fraction from " + " up to ".join(ends))
        if len(code) > shifts // 8 + 3:
            fail(f"The code is right but too long: {shifts // 8 + 3} bytes are enough.")


def test_qm_decode(qm_decode: Answer, rng: Rng) -> None:
    for count, (A, state) in enumerate(steps(rng)):
        code, n = rng.bytes(5) + b"\xff", int(rng.integers(16, 50))
        lower = A - TABLE[state // 2][0]
        for X in (lower - 1, lower) if count % 4 else (0, A - 1):
            # The bit is the one whose part holds X.
            parts = {bit: step(A, state, bit) for bit in (0, 1)}
            bit = next(b for b, (r, w, s, _) in parts.items() if r <= X < r + (w >> s))
            rise, width, shifts, after = parts[bit]
            coming = f"{int.from_bytes(code):048b}".ljust(70, "0")[n : n + shifts]
            due = [bit, width, int(f"{X - rise:b}{coming}", 2), n + shifts, after]
            first, decoder, last = as_tuple(
                qm_decode(code, (A, X, n), state), "bit", "(A, X, n)", "state"
            )
            got = as_array([first, *as_tuple(decoder, "A", "X", "n"), last], (5,), "integer")
            if same(got, due):
                continue
            cause = "The width and the state must be those that `qm_step` gives for this bit."
            if got[0] != bit:
                cause = "The lower part, from 0 to A - LSZ, is the MPS's."
                if 2 * lower < A:
                    cause = "The parts are exchanged here: the MPS owns the upper one."
                elif lower == X:
                    cause = "X = A - LSZ is the first point of the upper part."
            elif got[2] != due[2]:
                cause = "Take the rise off X first. Then shift it, and bring in as many bits."
                if got[2] == (X - rise) << shifts:
                    cause = "Zeros came into X: bring in the code's bits, with `read_bits`."
            elif got[3] != due[3]:
                cause = "n grows by one for each doubling."
            fail(cause, expected=str((bit, tuple(due[1:4]), after)))


def listed(
    plane: Array, template: Template, flag: int, start: int, slip: str = ""
) -> tuple[list[int], list[int]]:
    """The decisions, one row at a time; or the same with one slip."""
    if slip == "cut":
        plane, start = plane[start:], 0
    bits, cxs = [], []
    above, was = [0] * plane.shape[1], slip == "first"
    for y, cx in enumerate(looked_up(plane, template).tolist()):
        row = plane[y].tolist()
        typical = row == above and (y > 0 or slip != "top")
        if y >= start:
            said = typical if slip == "plain" else (typical == was) != (slip == "inverse")
            bits += [int(said), *row * (not typical or slip == "all")]
            cxs += [flag, *cx * (not typical or slip == "all")]
        above, was = row, typical
    return bits, cxs


def test_decisions(decisions: Answer, rng: Rng) -> None:
    slips = {
        "plain": "The flag is not 'typical': it says whether that is as in the row above.",
        "inverse": "The flag is 1 where nothing changes, and 0 where it does.",
        "first": "The row of zeros above the plane counts as not typical.",
        "top": "Row 0 is typical if it is all zeros.",
        "all": "A typical row's pixels are not coded.",
        "cut": "The rows before `start` are still neighbours, and may be typical: cut them last.",
    }
    small: list[Any] = [[[1, 0], [1, 1], [1, 1], [1, 1], [0, 1]], [[0, 0], [0, 0], [0, 1]]]
    small += [[[0]], [[1]], [[0, 1], [0, 0]], [[0, 0], [1, 1], [0, 0]]]
    cases = [(np.array(rows, np.uint8), [(0, -1)], 9, 0) for rows in small]
    for start in (0, 1, 2, 2, 5):
        plane = some_plane(rng, 6, 7).repeat(rng.integers(1, 4, 6), axis=0)
        cases.append((plane, THREE_LINES, int(rng.integers(256, 1024)), start))
    for case in cases:
        bits, cx = as_tuple(decisions(*case), "bits", "cx")
        got = [as_array(part, (None,), kind="integer").tolist() for part in (bits, cx)]
        if got != list(due := listed(*case)):
            cause = "Each row gives its flag first, and then its pixels unless it is typical."
            if got[0] == due[0]:
                cause = "The bits are right. A flag's context is `flag`, and a pixel's is its own."
            found = (text for slip, text in slips.items() if got == list(listed(*case, slip)))
            fail(next(found, cause), expected=show(tuple(map(np.array, due))))


def judge_stripe(file: bytes, plane: Array) -> bytes:
    """Fail unless the file starts with this plane's segments, and return what follows them."""
    tx = period(plane, 3, 8)
    move = b"\xff\x06\0\0\0\0" + bytes([tx, 0]) if tx else b""
    if not file.startswith(move) or file[len(move) :].startswith(b"\xff\x06"):
        fail("A plane starts with `move_segment(tx)` if its period is not 0, and only then.")
    code, marker, rest = file[len(move) :].partition(b"\xff\x02")
    if not marker:
        fail("Each plane ends with SDNORM, which is not stuffed.")
    if b"\xff" in code.replace(b"\xff\0", b""):
        fail("A 0xFF in the code would be read as a marker: stuff a 0x00 in after it.")

    def is_code_for(template: Template) -> bool:
        bits, cx = map(np.array, listed(plane, template, 0x0E5, 0))
        C, A, shifts, _ = interval(bits, cx, np.zeros(1024, int))
        return holds(code.replace(b"\xff\0", b"\xff"), C, A, shifts)

    if not is_code_for([*THREE_LINES[:7], (0, -tx) if tx else (-1, 2), *THREE_LINES[8:]]):
        if is_code_for(THREE_LINES):
            fail("The file says that the adaptive pixel moves: code with the moved template.")
        fail("This is not the stuffed code of the plane's decisions. Do its states start from 0?")
    return rest


def test_jbig_file(jbig_file: Answer, rng: Rng) -> None:
    screens = [np.tile(some_plane(rng, 9, t), 20)[:, :40] for t in (2, 3, 7, 8)]
    stacks = [
        np.array([[[0, 1], [1, 0], [1, 1]]], np.uint8),
        some_plane(rng, 6, 5).reshape(2, 3, 5),
    ]
    stacks += [np.array(screens), np.ones((1, 3, 40), np.uint8)]
    noise = np.random.default_rng(0)  # its code is known to hold a 0xFF
    stacks.append(some_plane(noise, 40, 100)[None])
    for planes in stacks:
        P, rows, columns = planes.shape
        file = as_bytes(jbig_file(planes))
        if not file.startswith(struct.pack(">xxBx3I4B", P, columns, rows, rows, 8, 0, 3, 8)):
            fail("The file starts with `header(planes.shape, rows)`, once, and not stuffed.")
        file = file[20:]
        for plane in planes:
            file = judge_stripe(file, plane)
        if file:
            fail("The file goes on after the last plane's marker.")
