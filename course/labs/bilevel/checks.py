"""Judged by the definitions, and by T.82's flow charts with its test sequence."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    as_bytes,
    as_tuple,
    by_slip,
    differences,
    expect,
    expect_parts,
    fail,
    fail_with,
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
        gray, weights = gray_codes(depth)[image], 2 ** np.arange(depth)
        planes, binary = digits(gray, depth), digits(image.astype(int), depth)
        upward = np.bitwise_xor.accumulate(planes[::-1])
        causes = {
            "That is still the Gray code: undo it too.": gray,
            "XOR with the binary bit above, not with the Gray bit above.": gray ^ gray // 2,
            "The first plane is the most significant bit.": np.tensordot(weights, binary, 1),
            "Undo the Gray code from the first plane down.": np.tensordot(weights, upward, 1),
            "Every value is doubled once too often.": 2 * image.astype(int),
            WRAPS: image.astype(int) % 256,
        }
        wide = "Up to 8 planes work, but these values do not fit in a uint8."
        with if_it_raises(wide if depth > 8 else "", OverflowError):
            got = from_planes(planes)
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


def context_slips(plane: Array, template: Template) -> Causes:
    due, inner = looked_up(plane, template), plane.copy()
    inner[0], inner[:, 0] = 0, 0
    edges = looked_up(np.pad(plane, 21, "edge"), template)[21:-21, 21:-21]
    return {
        "The first neighbour is the most significant bit.": looked_up(plane, template[::-1]),
        "Outside the plane is 0: np.roll and negative indices wrap round to the other side.": (
            lambda got: any(
                same(got, looked_up(plane, template, wraps))
                for wraps in ("top left right", "top left", "top", "left")
            )
        ),
        "Outside the plane is 0, not the nearest pixel.": edges,
        "Row 0 and column 0 are inside the plane.": looked_up(inner, template),
        "The shifts go the wrong way: dy = -1 is the row above.": (
            looked_up(plane[::-1, ::-1], template)[::-1, ::-1]
        ),
        "dx goes the wrong way: -1 is the pixel to the left.": (
            looked_up(plane[:, ::-1], template)[:, ::-1]
        ),
        "A neighbour is (dy, dx): the two are swapped.": looked_up(plane.T, template).T,
        "The neighbours are added up, but each needs a bit of its own.": sum(
            looked_up(plane, [neighbour]) for neighbour in template
        ),
        "Every context is doubled once too often.": 2 * due,
        WRAPS: due % 256,
    }


def test_contexts(contexts: Answer, rng: Rng) -> None:
    dot = np.zeros((3, 4), np.uint8)
    dot[1, 1] = 1
    earlier = [(dy, dx) for dy in range(-3, 1) for dx in range(-4, 5) if (dy, dx) < (0, 0)]
    far = "Nearer neighbours work, but here one is further away than the plane is wide or high."
    cases: list[tuple[Array, Template, str]] = [
        (dot, [(0, -1)], ""),
        (dot, [(-1, 0), (0, -1)], ""),
        (np.ones((2, 3), np.uint8), [(-1, 1), (0, -1)], ""),
        (some_plane(rng, 7, 9), THREE_LINES, ""),
        (some_plane(rng, 6, 11), [earlier[i] for i in rng.permutation(len(earlier))[:16]], ""),
        (some_plane(rng, 3, 30), [(0, -21), (-1, 2)], "Here a neighbour is 21 columns away."),
        (some_plane(rng, 9, 2), [(-6, 0), (0, -1)], "Here a neighbour is 6 rows away."),
        (np.ones((1, 1), np.uint8), THREE_LINES, far),
        (np.ones((2, 3), np.uint8), [(-5, 0), (0, -4), (-1, 7), (0, -1)], far),
        (dot, [], "The template is empty here: every context is then 0."),
    ]
    for plane, template, novelty in cases:
        with if_it_raises(novelty, ValueError, IndexError):
            got = contexts(plane, template)
        due, causes = looked_up(plane, template), partial(context_slips, plane, template)
        expect(got, due, causes=causes, otherwise=novelty, kind="integer")


def period(plane: Array, first: int, last: int, slip: str = "") -> int:
    e = []
    for t in range(last + 1):
        x = np.arange({"uneven": t, "rolled": 0}.get(slip, last), plane.shape[1])
        differ = plane[:, x] - plane[:, x - t] if slip == "wraps" else plane[:, x] ^ plane[:, x - t]
        e.append(int(np.sum({"one row": differ[0], "equal": 1 - differ}.get(slip, differ))))
    candidates = range(first + (slip == "no first"), last + (slip != "no last"))
    if not candidates:
        return 0
    choose = max if slip == "most" else min
    t = choose(candidates[:: -1 if slip == "tie" else 1], key=e.__getitem__)
    slipped = {
        "always": True,
        "<=": 4 * e[t] <= 3 * e[1],
        "ratio": 3 * e[t] < 4 * e[1],
        "e(first)": 4 * e[t] < 3 * e[first],
    }
    is_good = slipped.get(slip, 4 * e[t] < 3 * e[1])
    return (t - first if slip == "index" else t) if is_good else 0


def test_find_period(find_period: Answer, rng: Rng) -> None:
    def tiled(pattern: Any, columns: int = 30) -> Array:
        return np.tile(np.array(pattern, np.uint8), (1, columns))[:, :columns]

    slips = {
        "uneven": "For every t, count the same pixels: those from the column `last` on.",
        "rolled": "The first `last` columns are counted too, with neighbours that wrap round.",
        "wraps": "0 - 1 is 255 in a uint8: compare the pixels, and do not subtract.",
        "one row": "Only the first row is counted.",
        "equal": "e(t) counts the pixels that differ, not those that agree.",
        "no first": "`first` is a candidate too.",
        "no last": "`last` is a candidate too.",
        "most": "Take the t with the least e(t), not the greatest.",
        "tie": "Of equal counts, take the smallest t.",
        "always": "Return 0 unless 4 e(t) is strictly less than 3 e(1).",
        "<=": "Where 4 e(t) equals 3 e(1), return 0: it must be strictly less.",
        "ratio": "The 3 and the 4 are swapped: the test is 4 e(t) < 3 e(1).",
        "e(first)": "Compare with e(1), not with e(first).",
        "index": "That is t's place among the candidates: add `first`.",
    }
    cases = [
        (tiled([[1, 1, 0, 0, 0]]), 3, 8),
        (tiled([[1, 1, 1, 1, 0, 0, 0, 0]]), 3, 8),
        (tiled([[1, 0, 0]]), 3, 8),
        (tiled([[1, 0, 0]]), 5, 9),
        (tiled([[0], [1]]), 3, 8),
    ]
    for _ in range(120):  # small, so that ties and near misses are common
        first = int(rng.integers(2, 6))
        last = first + int(rng.integers(4))
        cases.append((some_plane(rng, 2, last + int(rng.integers(3, 14))), first, last))
    for case in cases:
        if not same(got := as_array(find_period(*case), (), kind="integer"), due := period(*case)):
            # Many slips give the same small number, so a cause must explain many results.
            trial = [case, *(each for each in cases[:60] if each[1] < each[2])]
            found = [as_array(find_period(*each), ()) for each in trial]
            find_period(*case)  # the call to show
            for slip, cause in slips.items():
                if same(found, [period(*each, slip) for each in trial]):
                    fail(cause, expected=show(due))
            fail(f"The period here is {due}, not {got}.", expected=show(due))
    narrow = "Wider planes work, but this one has no columns to count. Then every e(t) is 0."
    for columns in (9, 8, 5, 1):
        plane, novelty = some_plane(rng, 2, columns), narrow if columns <= 8 else ""
        with if_it_raises(novelty, ValueError, IndexError):
            got = find_period(plane, 3, 8)
        expect(got, period(plane, 3, 8), otherwise=novelty, kind="integer")


def step(A: int, state: int, bit: int, slip: str = "") -> tuple[int, int, int, int]:
    """T.82's CODEMPS, CODELPS and RENORME; or the same with one slip."""
    (lsz, nlps, nmps, switch), mps = TABLE[state if slip == "row" else state // 2], state % 2
    A, rise = A - lsz, 0
    is_lps = bit != (0 if slip == "MPS 0" else mps)
    exchange = slip != "exchange" and lsz + (slip == "tie") > A
    if is_lps != exchange:
        rise, A = lsz if slip == "rise LSZ" else A, lsz
    shifts = max(16 - (A - (slip == "HALF")).bit_length(), 0)
    if shifts or slip == "eager":
        by_lps = is_lps != (slip == "tables" or (slip == "by part" and exchange))
        row = nlps if by_lps else nmps
        flips = switch and by_lps if slip == "by part" else switch and is_lps
        if slip:
            late = TABLE[row][3] and is_lps
            slipped = {"late switch": late, "switch": False, "any": switch, "every": is_lps}
            flips = slipped.get(slip, flips)
        state = row if slip == "bare row" else 2 * row + (mps + flips) % 2
    shifts = min(shifts, 1) if slip == "once" else shifts
    return rise << shifts * (slip == "rise"), A << shifts * (slip != "narrow"), shifts, state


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
        "switch": "The MPS never flips: an LPS flips it where SWITCH is 1.",
        "late switch": "Read SWITCH in the row before the move.",
        "any": "Only an LPS can flip the MPS.",
        "every": "An LPS flips the MPS only where SWITCH is 1.",
        "tables": "NMPS and NLPS are swapped.",
        "by part": "The next row depends on whether the bit is the MPS, not on which part it has.",
        "row": "The table's row is state // 2, not the state.",
        "bare row": "The new state is 2 I + MPS, not the row alone.",
        "MPS 0": "The MPS is state % 2, not always 0.",
        "once": "One doubling may not be enough: go on until the width is at least HALF.",
        "HALF": "A width of exactly HALF is not doubled.",
        "narrow": "Return the width as it is after the doublings.",
        "rise": "Give the rise as it is before any doubling.",
        "rise LSZ": "The upper part starts at A - LSZ, so that is the rise.",
    }
    names = "rise", "A", "shifts", "state"
    for A, state in steps(rng):
        for case in [(A, state, 0), (A, state, 1)]:
            got = as_tuple(qm_step(*case), *names)
            expect_parts(got, step(*case), *names, causes=by_slip(slips, step, *case))


def interval(bits: Array, cx: Array, states: Array, slip: str = "") -> tuple[int, int, int, Any]:
    """Return the last low end and width, the shifts in all, and the last states."""
    C, A, total, now = 0, FULL, 0, states.tolist()
    for i, (bit, c) in enumerate(zip(bits.tolist(), cx.tolist(), strict=True)):
        c = {"one": 0, "by place": i}.get(slip, c)
        before = int(states[c]) if slip == "stale" else now[c]
        rise, A, shifts, after = step(FULL if slip == "full" else A, before, bit)
        now[c] = before if slip == "unstored" else after
        C = (C << shifts) + rise if slip == "late" else (C + rise) << shifts
        C, total = C >> max(shifts - 1, 0) if slip == "once" else C, total + shifts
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


def judge_code(code: bytes, bits: Array, cx: Array, states: Array) -> None:
    C, A, shifts, _ = interval(bits, cx, states)
    if holds(code, C, A, shifts):
        if len(code) > shifts // 8 + 3:
            fail(f"The code is right but too long: {shifts // 8 + 3} bytes are enough.")
        return
    value, low = int.from_bytes(code), Fraction(C, FULL << shifts)
    aligned = [value, value >> -shifts % 8]
    slips = {
        "late": "Add the rise first, and then double C.",
        "once": "C is doubled as often as A was, not just once.",
    }
    fitting = {
        "That is C as an integer. Its first bit belongs at the top of the first byte.": value == C,
        "The code has lost its leading zeros.": any(
            holds(bytes(n) + code, C, A, shifts) for n in (1, 2) if value
        ),
        "The bytes are in reverse order.": holds(code[::-1], C, A, shifts),
        "The code stops too soon: cutting C short takes it below the low end.": (
            0 < low - fraction(code) < Fraction(1, 256 ** len(code))
        ),
        "That is the interval's high end, which it does not hold.": C + A in aligned,
        "C has lost its top bits, as a NumPy integer does: keep it a Python one, with int().": any(
            v < 2**64 <= C and (v - C) % 2**56 == 0 for v in aligned
        ),
    }
    for cause, wrong in by_slip(slips, interval, bits, cx, states)().items():
        fitting[cause] = wrong[0] in aligned or holds(code, *wrong[:3])
    otherwise = (
        f"The states are right, but the code is outside the interval. C has {16 + shifts} bits."
    )
    ends = (f"{float(Fraction(end, FULL << shifts)):.8f}" for end in (C, C + A))
    details = {"its value": f"{float(fraction(code)):.8f}"}
    fail_with(fitting, otherwise, expected="a fraction from " + " up to ".join(ends), **details)


def test_qm_encode(qm_encode: Answer, rng: Rng) -> None:
    slips = {
        "unstored": "Store each new state under its context, and return them all.",
        "one": "Each bit reads and moves the state of its own context.",
        "by place": "A bit's state is states[cx[i]], not states[i].",
        "stale": "Each bit reads the state as it first was: read it where you store the new ones.",
        "full": "A is FULL for every bit: keep the new width that `qm_step` returns.",
    }

    def states_after(*args: Any, slip: str = "") -> Any:
        return interval(args[0], args[1], args[2], slip)[3]

    for message in messages(rng):
        bits, cx, states = map(np.array, message, (np.uint8, np.uint16, np.uint8))
        got, new = as_tuple(qm_encode(bits, cx, states), "code", "states")
        if isinstance(got, bytes | bytearray):
            got = np.frombuffer(got, np.uint8)
        code = as_array(got, (None,), kind="uint8").astype(np.uint8)
        due, causes = states_after(bits, cx, states), by_slip(slips, states_after, bits, cx, states)
        whole, otherwise = (code, np.array(due)), "The new states are wrong."
        expect(new, due, causes=causes, otherwise=otherwise, kind="integer", whole=whole)
        judge_code(code.tobytes(), bits, cx, states)


def decoded(code: bytes, decoder: tuple[int, int, int], state: int, slip: str = "") -> Any:
    """The bit is the one whose part holds X."""
    A, X, n = decoder
    parts = {b: step(A, state, b, slip if slip == "exchange" else "") for b in (0, 1)}
    point = max(X - 1, 0) if slip == "edge" else X
    bit = next(b for b, (r, w, s, _) in parts.items() if r <= point < r + (w >> s))
    bit = {"MPS 0": bit ^ state % 2, "inverse": 1 - bit}.get(slip, bit)
    rise, width, shifts, after = step(A, state, bit)
    start = {"n first": n + shifts, "n + 1": n + 1}.get(slip, n)
    coming = int("0" + f"{int.from_bytes(code):048b}".ljust(90, "0")[start : start + shifts], 2)
    offsets = {
        "zeros": (X - rise) << shifts,
        "no rise": (X << shifts) + coming,
        "late rise": (X << shifts) - rise + coming,
        "unshifted": X - rise + coming,
        "brackets": X - (rise << shifts) + coming,
    }
    X = offsets.get(slip, ((X - rise) << shifts) + coming)
    n = {"n stays": n, "n by 1": n + 1, "n by 1 if": n + min(shifts, 1)}.get(slip, n + shifts)
    return bit, (A if slip == "old A" else width, X, n), state if slip == "old state" else after


def test_qm_decode(qm_decode: Answer, rng: Rng) -> None:
    slips = {
        "exchange": "The parts are exchanged here: the MPS owns the upper one.",
        "edge": "X = A - LSZ is the first point of the upper part.",
        "MPS 0": "The MPS is state % 2, not always 0.",
        "inverse": "The bit is always the other one: the lower part is normally the MPS's.",
        "zeros": "Zeros came into X: bring in the code's bits, with `read_bits`.",
        "no rise": "Take the rise off X.",
        "late rise": "Take the rise off X first, and only then shift it.",
        "unshifted": "X is doubled as often as A.",
        "brackets": "Only the rise is shifted: X - rise needs brackets.",
        "n first": "Read the code's bits from n, before n grows.",
        "n + 1": "The next bit of the code is number n, not n + 1.",
        "n stays": "n stays as it was: it grows by one for each doubling.",
        "n by 1": "n grows by one for each doubling, not for each call.",
        "n by 1 if": "n grows by one for each doubling, and there may be several.",
        "old A": "Return the new width that `qm_step` gives.",
        "old state": "Return the new state that `qm_step` gives.",
    }
    for count, (A, state) in enumerate(steps(rng)):
        code, n = rng.bytes(5) + b"\xff", int(rng.integers(16, 50))
        lower = A - TABLE[state // 2][0]
        for X in (lower - 1, lower) if count % 4 else (0, A - 1):
            case = code, (A, X, n), state
            bit, decoder, last = as_tuple(qm_decode(*case), "bit", "(A, X, n)", "state")
            got, causes = (bit, as_tuple(decoder, *"AXn"), last), by_slip(slips, decoded, *case)
            expect_parts(got, decoded(*case), "the bit", *"AXn", "the state", causes=causes)


def listed(
    plane: Array, template: Template, flag: int, start: int, slip: str = ""
) -> tuple[list[int], list[int]]:
    """The decisions, one row at a time; or the same with one slip."""
    if slip == "cut":
        plane, start = plane[start:], 0
    bits, cxs, every = [], [], looked_up(plane, template)
    if slip == "cut contexts":
        every[start:] = looked_up(plane[start:], template)
    above, was = plane[-1].tolist() if slip == "last" else [0] * plane.shape[1], slip == "first"
    for y, (row, cx) in enumerate(zip(plane.tolist(), every.tolist(), strict=True)):
        typical = row == above and (y > 0 or slip != "top")
        was = was and not (slip == "reset" and y == start)
        if y >= start or slip == "from 0":
            said = typical if slip == "plain" else (typical == was) != (slip == "inverse")
            shown = len(row) if not typical or slip == "all" else 0
            at = shown if slip == "flag last" else 0
            bits += [*row[:at], int(said), *row[at:shown]]
            cxs += [*cx[:at], flag, *cx[at:shown]]
        above, was = above if slip == "zeros" else row, was if slip == "stuck" else typical
    return bits, cxs


def test_decisions(decisions: Answer, rng: Rng) -> None:
    slips = {
        "plain": "The flag is not 'typical': it says whether that is as in the row above.",
        "inverse": "The flag is 1 where nothing changes, and 0 where it does.",
        "stuck": "The row above always counts as not typical: remember each row for the next.",
        "zeros": "Every row is compared with the row of zeros, not with the row above.",
        "first": "The row of zeros above the plane counts as not typical.",
        "top": "Row 0 is typical if it is all zeros.",
        "last": "Above row 0 stand zeros, but plane[-1] is the last row.",
        "all": "A typical row's pixels are not coded.",
        "flag last": "A row's flag comes before its pixels.",
        "from 0": "The rows before `start` are not coded.",
        "reset": "The row before `start` is taken as not typical, but it may be typical.",
        "cut contexts": "Find the contexts in the whole plane: rows before `start` are neighbours.",
        "cut": "The rows before `start` are still neighbours, and may be typical: cut them last.",
    }
    small: list[Any] = [[[1, 0], [1, 1], [1, 1], [1, 1], [0, 1]], [[0, 0], [0, 0], [0, 1]]]
    small += [[[0]], [[1]], [[0, 1], [0, 0]], [[0, 0], [1, 1], [0, 0]]]
    cases = [(np.array(rows, np.uint8), [(0, -1)], 9, 0) for rows in small]
    cases += [(np.array(small[0], np.uint8), [(-1, 0)], 9, start) for start in (1, 3, 4)]
    for start in (0, 1, 2, 2, 5):
        plane = some_plane(rng, 6, 7).repeat(rng.integers(1, 4, 6), axis=0)
        cases.append((plane, THREE_LINES, int(rng.integers(256, 1024)), start))
    for case in cases:
        parts = as_tuple(decisions(*case), "bits", "cx")
        got = tuple(as_array(part, (None,), kind="integer").tolist() for part in parts)
        if got != (due := listed(*case)):
            fitting = {cause: got == s for cause, s in by_slip(slips, listed, *case)().items()}
            fitting["A flag's context wraps round at 256: cx needs a wider type."] = got == (
                due[0],
                [c % 256 for c in due[1]],
            )
            otherwise = (
                "Only the contexts are wrong." if got[0] == due[0] else "The bits are wrong."
            )
            fail_with(fitting, otherwise, expected=show(tuple(map(np.array, due))))


def judge_stripe(file: bytes, plane: Array, carried: Array) -> tuple[bytes, Array]:
    """Fail unless the file starts with this plane's segments.

    Return what follows them, and what becomes of `carried`, the states of one who never resets.
    """
    tx = period(plane, 3, 8)
    move = b"\xff\x06\0\0\0\0" + bytes([tx, 0]) if tx else b""
    if not tx and file.startswith(b"\xff\x06"):
        fail("This plane's period is 0, so it gets no `move_segment`.")
    if not file.startswith(move):
        fail(f"A plane with the period {tx} must start with `move_segment({tx})`.")
    code, marker, rest = file[len(move) :].partition(b"\xff\x02")
    if not marker:
        fail("A plane's code is not followed by SDNORM, the bytes FF 02.")
    if b"\xff" in code.replace(b"\xff\0", b""):
        fail("A 0xFF in the code would be read as a marker: stuff a 0x00 in after it.")
    code, fresh = code.replace(b"\xff\0", b"\xff"), np.zeros(1024, int)
    moved = [*THREE_LINES[:7], (0, -tx) if tx else (-1, 2), *THREE_LINES[8:]]

    def coded(template: Template = moved, start: int = 0, states: Array = fresh) -> Any:
        bits, cx = (np.array(part, int) for part in listed(plane, template, 0x0E5, start))
        return interval(bits, cx, states)

    due = coded()
    if not holds(code, *due[:3]):
        wrong = {
            "The file says that the adaptive pixel moves: code with the moved template.": coded(
                THREE_LINES
            ),
            "The states carry over from the plane before: each starts from 0.": coded(
                states=carried
            ),
            "The decisions start at row 0, not at row 1.": coded(start=1),
        }
        fitting = {cause: holds(code, *each[:3]) for cause, each in wrong.items()}
        fail_with(fitting, "The segments are in place, but a plane's code is not its decisions'.")
    return rest, np.array((coded(states=carried) if carried.any() else due)[3])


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
        head = struct.pack(">xxBx3I4B", P, columns, rows, rows, 8, 0, 3, 8)
        if not file.startswith(head):
            fail(
                "The file must start with `header(planes.shape, rows)`.",
                **differences(file[:20], head),
            )
        if head in file[20:]:
            fail("The header comes once, not before each plane.")
        file, carried = file[20:], np.zeros(1024, int)
        for plane in planes:
            file, carried = judge_stripe(file, plane, carried)
        if file:
            fail("The file goes on after the last plane's marker.")
