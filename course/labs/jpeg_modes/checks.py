"""Judged by T.81's definitions. Refinement follows the standard's own procedure (Figure G.7)."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Rng,
    as_array,
    as_tuple,
    expect,
    fail,
    if_it_raises,
    same,
    show,
)
from refcodecs.jpeg import reduce, restore_plane, through_dct

Token = tuple[int, int, int]

BARE, ZRL, END = -1, (0xF0, 0, 0), (0, 0, 0)
WRAPS = "Narrow integers wrap round: convert with int() or .astype(int) before you calculate."


def coarse(blocks: Array, Al: int, dc: Any = np.floor, ac: Any = np.trunc) -> Array:
    exact = blocks / 2**Al
    return np.hstack([dc(exact[:, :1]), ac(exact[:, 1:])]).astype(int)


def test_point_transform(point_transform: Answer, rng: Rng) -> None:
    cases = [(np.tile(np.array([[-7], [7]], np.int16), 64), 1)]
    cases += [(rng.integers(-(2**14), 2**14, (5, 64), np.int16), Al) for Al in (0, 2, 3, 13)]
    for blocks, Al in cases:
        causes = {
            "AC values round towards zero, but >> and // round down.": coarse(
                blocks, Al, ac=np.floor
            ),
            "The DC values, in column 0, round down.": coarse(blocks, Al, dc=np.trunc),
            "Do not multiply back: return the quotients.": coarse(blocks, Al) << Al,
        }
        expect(point_transform(blocks, Al), coarse(blocks, Al), causes=causes, kind="signed")


def valued(value: int, run: int = 0) -> Token:
    size = value.bit_length()
    return 16 * run + size, size, value if value >= 0 else -value ^ (2**size - 1)


def of_differences(differences: Array) -> list[Token]:
    wrapped = differences.astype(np.int16).tolist()
    return [(16, 0, 0) if d == -32768 else valued(d) for d in wrapped]


def test_difference_tokens(difference_tokens: Answer, rng: Rng) -> None:
    small = [[5], [0, -1, -6], [32767, -32767], [65535], [-65535, 32769, -32769], [32768], [-32768]]
    random = [rng.integers(-65535, 65536, 30), rng.integers(-300, 300, 30, np.int16)]
    for differences in [*map(np.array, small), *random]:
        with if_it_raises(WRAPS, OverflowError):
            got = difference_tokens(differences)
        causes = {
            "32768 has the token (16, 0, 0), and so has -32768.": (
                lambda got, d=differences: abs(d[0]) == 32768
            ),
            "Bring each difference within -32767 to 32768 first.": [
                valued(d) for d in differences.tolist()
            ],
        }
        expect(got, of_differences(differences), causes=causes, kind="integer")


def ends(count: int) -> Token:
    rest = bin(count)[3:]
    return 16 * len(rest), len(rest), int("0" + rest, 2)


def test_end_of_band(end_of_band: Answer, rng: Rng) -> None:
    for count in [1, 2, 3, 4, 7, 8, 16384, 32767, *rng.integers(9, 32767, 6).tolist()]:
        _, n, bits = due = ends(count)
        causes = {
            "The leading one is not sent: the size is one less than the number of digits.": (
                lambda got, n=n: got[1] == n + 1
            ),
            "Take the leading one out of the bits.": (16 * n, n, count),
            "The symbol is 16 times the size.": (n, n, bits),
        }
        got = as_tuple(end_of_band(count), "symbol", "size", "bits")
        expect(got, due, causes=causes, kind="integer")


def first_scan(band: Array, slip: str = "") -> list[Token]:
    """Write an EOB for each block as a sequential scan does, and then merge those that meet."""
    single: list[Token] = []
    for block in band:
        last = -1
        for k in np.flatnonzero(block).tolist():
            zrls, run = divmod(k - last - 1, 16)
            single, last = [*single, *[ZRL] * zrls, valued(int(block[k]), run)], k
        is_ended = {"always": True, "empty": last < 0}.get(slip, last < len(block) - 1)
        single += [END] * is_ended
    groups = [(token, len(list(group))) for token, group in groupby(single)]
    if slip == "unflushed" and single[-1:] == [END]:
        groups.pop()
    merged = [[ends(n)] if t == END and slip != "single" else [t] * n for t, n in groups]
    return [token for each in merged for token in each]


def bands(rng: Rng, small: list[list[list[int]]]) -> Iterator[Array]:
    yield from (np.array(rows, dtype=np.int16) for rows in small)
    for count, width, share in [
        (12, 1, 0.4),
        (20, 5, 0.2),
        (12, 63, 0.06),
        (12, 63, 0.25),
        (3, 9, 1),
    ]:
        values = rng.choice([-9, -4, -3, -2, -1, -1, 1, 1, 2, 3, 6], (count, width))
        yield (values * (rng.random((count, width)) < share)).astype(np.int16)
    yield np.zeros((300, 2), dtype=np.int16)


ENDS = {
    "unflushed": "The run of ends that is pending after the last block must be written too.",
    "single": "Ends with no token between them share one `end_of_band`.",
    "always": "A block whose last value has a token of its own adds nothing to the run of ends.",
}


def test_band_tokens(band_tokens: Answer, rng: Rng) -> None:
    small = [[[3]], [[0, -2]], [[0]], [[1, 0]], [[0], [0]], [[1, 0], [0, 0], [0, 5]], [[1], [1]]]
    small += [[[0] * n + [1]] for n in (15, 16, 17, 32, 50)]
    small += [[[0] * 40], [[0] * 18, [0] * 17 + [700]]]
    slips = {"empty": "A block that has values and then zeros also counts in the run."} | ENDS
    for band in bands(rng, small):
        causes: dict[str, Any] = {text: first_scan(band, slip) for slip, text in slips.items()}
        due = first_scan(band)
        causes["The pending ends come before all of the next value's tokens, ZRL too."] = (
            lambda got, due=due: sorted(map(tuple, got.tolist())) == sorted(due)
        )
        causes["ZRL stands for 16 zeros, and comes only if a value follows in its block."] = (
            lambda got, due=due: got.tolist().count(list(ZRL)) != due.count(ZRL)
        )
        expect(band_tokens(band), due, causes=causes, kind="integer")


def later_scan(band: Array, slip: str = "") -> list[Token]:
    tokens: list[Token] = []
    owed: list[Token] = []  # the bits of the run of ends
    ended = 0

    def write(token: Token, bits: list[Token]) -> None:
        tokens.extend([*bits, token] if slip == "before" else [token, *bits])
        bits.clear()

    for block in band.tolist():
        run, passed = 0, list[Token]()
        last = max((k for k, value in enumerate(block) if abs(value) == 1), default=-1)
        if ended and (last >= 0 or slip == "single"):
            write(ends(ended), owed)
            ended = 0
        for k, value in enumerate(block):
            while run > 15 and value and (k <= last or slip == "eager"):
                if slip == "late" and abs(value) > 1:
                    break
                write(ZRL, passed)
                run -= 16
            if abs(value) == 1:
                write(valued(value, run), passed)
                run = 0
            elif value:
                passed.append((BARE, 1, value % 2))
            run += value == 0 or (slip == "counted" and abs(value) > 1)
        rest = block[last + 1 :]
        if (0 in rest if slip == "zeros" else rest) or slip == "always":
            ended, owed = ended + 1, owed + passed * (slip != "dropped")
    if ended and slip != "unflushed":
        write(ends(ended), owed)
    return tokens


def test_refinement_tokens(refinement_tokens: Answer, rng: Rng) -> None:
    small = [[[1]], [[0, -1]], [[0]], [[3, 1]], [[0, -2, 0, 1]], [[2]], [[1, -3]], [[2], [3]]]
    small += [[[1, 2], [3, 0], [5, -1]], [[0] * 15 + [2, 1]], [[0] * 16 + [1]], [[0] * 20 + [3]]]
    small += [[[3] + [0] * 16 + [2, 0, -1]], [[0] * 8 + [3] + [0] * 30 + [2, 1]]]
    slips = {
        "zeros": "Old values after a block's last new value need an end of band, as zeros do.",
        **ENDS,
        "before": "The bare bits come after the token that passes them, not before it.",
        "counted": "A run counts only zeros: old values are passed for free.",
        "dropped": "An end of band passes old values too: their bits follow it.",
        "eager": "No ZRL comes after a block's last new value: the end of band takes the rest.",
        "late": "A ZRL stops at its 16th zero: old values beyond it belong to the next token.",
    }
    for band in bands(rng, small):
        causes = {text: later_scan(band, slip) for slip, text in slips.items()}
        expect(refinement_tokens(band), later_scan(band), causes=causes, kind="integer")


def scan_of(values: Array, Ss: int, Se: int, Ah: int) -> list[Token]:
    if Ss:
        return (later_scan if Ah else first_scan)(values[:, Ss : Se + 1])
    if Ah:
        return [(BARE, 1, value % 2) for value in values[:, 0].tolist()]
    return of_differences(values[:, 0] - np.append(0, values[:-1, 0]))


def test_scan_tokens(scan_tokens: Answer, rng: Rng) -> None:
    scans = [(0, 0, 0, 0), (0, 0, 0, 2), (0, 0, 2, 1), (0, 0, 1, 0), (1, 2, 0, 0), (1, 1, 0, 1)]
    for Ss, Se, Ah, Al in [*scans, (6, 63, 0, 2), (1, 5, 2, 1), (3, 63, 1, 0)]:
        blocks = rng.laplace(0, 3, (8, 64)).astype(np.int16)
        blocks[:, 0] = rng.integers(-500, 500, 8)
        blocks[:3, Ss], blocks[3, Se] = [-7, 9, -1], 5
        values, as_dc = coarse(blocks, Al), coarse(blocks, Al)
        as_dc[:, Ss] = blocks[:, Ss] >> Al
        causes = {
            "Apply `point_transform` first.": scan_of(blocks, Ss, Se, Ah),
            "The band includes column Se.": scan_of(values, Ss, Se - 1, Ah),
            "Transform before you cut out the band: its first column is not DC.": scan_of(
                as_dc, Ss, Se, Ah
            ),
            "Ah is 0 in a first scan, and above 0 in a later one.": scan_of(values, Ss, Se, not Ah),
            "A first scan of DC sends differences.": of_differences(values[:, 0]),
            "The very first DC is sent too, as its difference from 0.": scan_of(values, 0, 0, 0)[
                1:
            ],
            "Take the differences after the point transform, not before.": of_differences(
                np.diff(blocks[:, 0], prepend=0) >> Al
            ),
        }
        got = scan_tokens(blocks, Ss, Se, Ah, Al)
        expect(got, scan_of(values, Ss, Se, Ah), causes=causes, kind="integer")


def errors(plane: Array, selector: int, first: int) -> Array:
    x = plane.astype(int)
    a, b, c = x[1:, :-1], x[:-1, 1:], x[:-1, :-1]
    guess = np.full(x.shape, first)
    guess[0, 1:], guess[1:, 0] = x[0, :-1], x[:-1, 0]
    table = [a, b, c, a + b - c, a + (b - c) // 2, b + (a - c) // 2, (a + b) // 2]
    guess[1:, 1:] = table[selector - 1]
    return np.array(x - guess)


def test_lossless_differences(lossless_differences: Answer, rng: Rng) -> None:
    cases = [((1, 1), 1, 8), ((1, 4), 2, 8), ((4, 1), 1, 8), ((2, 2), 7, 2), ((3, 3), 4, 16)]
    for shape, selector, P in cases + [((4, 5), n, int(rng.choice([8, 12]))) for n in range(1, 8)]:
        plane = rng.integers(0, 2**P, shape, np.uint8 if P <= 8 else np.uint16)
        plane[0, 0] = 1  # below its prediction
        with if_it_raises(WRAPS, OverflowError):
            got = lossless_differences(plane, selector, P)
        e = errors(plane, selector, 2 ** (P - 1))
        causes = {
            "Take each difference modulo 65536.": e,
            f"The modulus is 65536, whatever P is. {WRAPS}": e % 2**P,
            "The very first prediction is 2**(P - 1).": lambda got, e=e: (
                same(got.ravel()[1:], e.ravel()[1:] % 65536) and got[0, 0] != -e[0, 0] % 65536
            ),
            "It is the sample less its prediction, not the reverse.": -e % 65536,
        }
        expect(got, e % 65536, causes=causes, kind="signed")


def stretched(
    plane: Array, shape: tuple[int, ...], rounding: Any = np.floor, axes: Any = (1, 0)
) -> Array:
    x = plane.astype(float)
    for axis in axes:
        if (n := x.shape[axis]) != shape[axis]:
            places, lines = np.arange(shape[axis]) / 2, np.moveaxis(x, axis, 1)
            x = np.moveaxis(rounding([np.interp(places, range(n), v) for v in lines]), 1, axis)
    return np.array(np.floor(x), dtype=int)


def test_expand(expand: Answer, rng: Rng) -> None:
    small = [([[10, 21]], (1, 4)), ([[10], [21]], (3, 1)), ([[200, 250]], (1, 3)), ([[7]], (2, 2))]
    small += [([[7]], (1, 1)), ([[0, 1], [1, 2]], (3, 3)), ([[0, 1], [0, 3]], (3, 3))]
    cases: list[Any] = [(np.array(rows, np.uint8), shape) for rows, shape in small]
    for shape in [(8, 10), (7, 9), (4, 10), (8, 5), (4, 5)]:
        cases.append((rng.integers(0, 2**16, (4, 5), np.uint16), shape))
    for plane, shape in cases:
        due = stretched(plane, shape)
        causes = {
            "Round each mean down.": stretched(plane, shape, np.ceil),
            "Round each mean down, not to the nearest.": stretched(plane, shape, np.round),
            "Stretch across first, and round after each direction.": lambda got, p=plane, s=shape: (
                same(got, stretched(p, s, axes=(0, 1))) or same(got, stretched(p, s, np.array))
            ),
            WRAPS: lambda got, due=due: np.any(np.isin(due - got, [2**7, 2**15])),
            "An odd place at the very end repeats the last sample.": lambda got, due=due: same(
                got[:, :-1], due[:, :-1]
            ),
        }
        expect(expand(plane, shape), due, causes=causes, kind="signed")


def test_pyramid(pyramid: Answer, rng: Rng) -> None:
    for shape, levels in [((8, 8), 1), ((16, 16), 2), ((13, 21), 2), ((35, 18), 3), ((1, 1), 4)]:
        plane = (
            rng.choice(np.array([0, 255], np.uint8), (9, 9)).repeat(6, 0).repeat(6, 1)
        )  # edges that ring
        plane, steps = plane[: shape[0], : shape[1]].copy(), rng.integers(10, 60, (8, 8))
        plane[0, 0] = 0
        targets = [plane]
        for _ in range(levels - 1):
            targets = [reduce(targets[0]), *targets]
        grids = pyramid(plane, steps, levels)
        if not isinstance(grids, list | tuple) or len(grids) != levels:
            fail(f"The result must be a list with the blocks of each frame: {levels} here.")
        guesses: dict[str, Any] = {"": 128, "The first guess is 128.": 0}
        guesses[WRAPS] = np.where(targets[0] < 128, -128, 128)
        for n, (target, grid) in enumerate(zip(targets, grids, strict=True)):
            due = {
                text: through_dct(target.astype(int) - g, steps)[0] for text, g in guesses.items()
            }
            if np.shape(grid) != due[""].shape:
                fail(f"Frame {n} must have the shape {due[''].shape}: the smallest comes first.")
            if not same(as_array(grid, kind="integer"), due[""]):
                found = (text for text, blocks in due.items() if same(grid, blocks))
                otherwise = f"Frame {n} does not code its target less the decoder's guess."
                fail(next(found, otherwise), expected=show(due[""]))
            rows, columns = target.shape
            correction = restore_plane(due[""], steps, signed=True)[:rows, :columns]
            had = {
                "": np.clip(guesses[""] + correction, 0, 255),
                "The loop is open: expand what the decoder has, not the exact target.": target,
                "Clip what the decoder has to 0 to 255.": guesses[""] + correction,
            }
            larger = targets[min(n + 1, levels - 1)].shape
            guesses = {text: stretched(picture, larger) for text, picture in had.items()}
