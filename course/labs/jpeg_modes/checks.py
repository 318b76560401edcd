"""Judged by T.81's definitions. Refinement follows the standard's own procedure (Figure G.7)."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    as_tuple,
    by_slip,
    differences,
    expect,
    expect_parts,
    expect_rows,
    fail,
    fail_with,
    if_it_raises,
    same,
    show,
    wide_first,
)
from refcodecs.jpeg import reduce, through_dct

Token = tuple[int, int, int]

BARE, ZRL, END = -1, (0xF0, 0, 0), (0, 0, 0)


def coarse(blocks: Array, Al: int, slip: str = "") -> Array:
    exact = blocks / (max(2 * Al, 1) if slip == "2 Al" else 2**Al)
    down, y, x = np.floor(exact), *np.indices(blocks.shape)
    floored = {"all down": x >= 0, "none down": x < 0, "row": y == 0, "swapped": x > 0}
    values = np.where((floored | {"corner": x + y == 0}).get(slip, x == 0), down, np.trunc(exact))
    slipped = {
        "nearest": np.where(x, np.rint(exact), down),
        "back": values * 2**Al,
        "unsigned": np.where(x, np.abs(values), values),
        "sign twice": np.where(x, np.sign(exact) * down, down),
        "whole DC": np.where(x, values, blocks),
        "DC twice": np.where(x, values, np.trunc(exact) // 2**Al),
    }
    return np.array(slipped.get(slip, values), int)


def test_point_transform(point_transform: Answer, rng: Rng) -> None:
    slips = {
        "all down": "AC values round towards zero, but >> and // round down.",
        "none down": "The DC values, in column 0, round down.",
        "row": "Row 0 is rounded down, but the DC values are column 0: [:, 0].",
        "corner": "Every block's DC value rounds down, not only the first block's.",
        "swapped": "The two roundings are swapped: DC goes down, and AC towards zero.",
        "nearest": "AC values round towards zero, not to the nearest.",
        "back": "Do not multiply back: return the quotients.",
        "unsigned": "The AC values have lost their signs.",
        "sign twice": "Shift the magnitude, and only then put the sign back.",
        "whole DC": "The DC values are divided too.",
        "DC twice": "The DC values are divided twice.",
        "2 Al": "Divide by 2**Al, not by 2 * Al.",
    }
    cases = [(np.pad(np.array([[-7, -7, 7, -2], [-13, -5, 3, 9]], np.int16), [(0, 0), (0, 60)]), 1)]
    cases += [(rng.integers(-(2**14), 2**14, (5, 64), np.int16), Al) for Al in (0, 2, 3, 13)]
    for case in cases:
        causes = by_slip(slips, coarse, *case)
        expect(point_transform(*case), coarse(*case), causes=causes, kind="signed")


def valued(value: int, run: int = 0) -> Token:
    size = value.bit_length()
    return 16 * run + size, size, value if value >= 0 else -value ^ (2**size - 1)


def of_differences(differences: Array, slip: str = "") -> list[Token]:
    d = differences.astype(int)
    too_far = (d > 32768).astype(int) - (d < -32767)
    slipped = {
        "as is": d,
        "65535": d - 65535 * too_far,
        "32768": d - 32768 * too_far,
        "only down": d - 65536 * (too_far > 0),
        "only up": d + 65536 * (too_far < 0),
        "modulo": d % 65536,
        "clipped": d.clip(-32767, 32768),
        "abs": np.abs(d - 65536 * too_far),
        "again": np.diff(d, prepend=0),
    }
    values = slipped.get(slip, d - 65536 * too_far).tolist()
    if slip == "int16":
        values = d.astype(np.int16).tolist()
    tokens = [(16, 0, 0) if v == 32768 and slip != "plain" else valued(v) for v in values]
    if slip == "16 16":
        return [(size, size, bits) for size, _, bits in tokens]
    return [(s, bits, size) for s, size, bits in tokens] if slip == "columns" else tokens


def test_difference_tokens(difference_tokens: Answer, rng: Rng) -> None:
    slips = {
        "as is": "Bring each difference within -32767 to 32768 first.",
        "65535": "Add or take away 65536, not 65535.",
        "32768": "Add or take away 65536, not 32768.",
        "only down": "A difference below -32767 needs 65536 added.",
        "only up": "A difference above 32768 needs 65536 taken away.",
        "modulo": "`% 65536` gives 0 to 65535, but the range is -32767 to 32768.",
        "clipped": "Do not clip: add or take away 65536.",
        "abs": "The sign is lost: give `magnitude_code` the difference, not its magnitude.",
        "again": "The elements are differences already: do not subtract again.",
        "plain": "32768 has the token (16, 0, 0), with no bits.",
        "int16": "The range ends at 32768, not at -32768, and that has the token (16, 0, 0).",
        "16 16": "32768 has the token (16, 0, 0): its size is 0, as no bits follow.",
        "columns": "A token is (size, size, bits).",
    }
    small = [[5], [0, -1, -6], [32767, -32767], [65535, 40000], [-65535, 32769, -32769]]
    random = [rng.integers(-65535, 65536, 30), rng.integers(-300, 300, 30, np.int16)]
    cases = [(d,) for d in [*map(np.array, [*small, [32768], [-32768]]), *random]]
    for (d,), wraps in wide_first(cases):
        with if_it_raises(wraps):
            got = difference_tokens(d)
        names = [f"the token of {value}" for value in d.tolist()]
        expect_rows(got, of_differences(d), names.__getitem__, by_slip(slips, of_differences, d))


def ends(count: int) -> Token:
    rest = bin(count)[3:]
    return 16 * len(rest), len(rest), int("0" + rest, 2)


def ending_slips(count: int) -> Causes:
    _, n, bits = ends(count)
    sizes = {
        "The size is log2 rounded down, and you round it up.": (count - 1).bit_length(),
        "The size is log2 rounded down, and you round it to the nearest.": round(np.log2(count)),
        "The size is the logarithm to the base 2, not the natural one.": int(np.log(count)),
        "Where `blocks` is 2**n exactly, the size is n.": max((count - 1).bit_length() - 1, 0),
    }
    causes: dict[str, Any] = {c: (16 * size, size, count - 2**size) for c, size in sizes.items()}
    if count <= 2:  # where no way to round a logarithm gives too much
        cause = "The leading one is not sent: the size is one less than the number of digits."
        causes[cause] = lambda got: got[1] == n + 1
    return causes | {
        "Take the leading one out of the bits.": (16 * n, n, count),
        "The leading one is worth 2**n, not 2 * n.": (16 * n, n, count - 2 * n),
        "The leading one is worth 2**n: `^` is not a power.": (16 * n, n, count - (2 ^ n)),
        "`<<` binds more weakly than `-`: it needs brackets.": (16 * n, n, count - 1 << n),
        "The symbol is 16 times the size.": (n, n, bits),
        "The token is (symbol, size, bits): the last two are swapped.": (16 * n, bits, n),
    }


def test_end_of_band(end_of_band: Answer, rng: Rng) -> None:
    names = "symbol", "size", "bits"
    for count in [1, 2, 3, 5, 4, 7, 8, 16384, 32767, *rng.integers(9, 32767, 6).tolist()]:
        got = as_tuple(end_of_band(count), *names)
        expect_parts(got, ends(count), *names, causes=partial(ending_slips, count))


def first_scan(band: Array, slip: str = "") -> list[Token]:
    """Write an EOB for each block as a sequential scan does, and then merge those that meet."""
    single: list[Token] = []
    left = 0  # the zeros at the end of the last block
    for block in band[:, 1:] if slip == "no column 0" else band:
        last, run = -1, left if slip == "carried" else 0
        for k in np.flatnonzero(block).tolist():
            run += k - last - 1
            fewer = {"no ZRL": 0, "one ZRL": min(run // 16, 1), "17": max(run - 1, 0) // 16}
            zrls = fewer.get(slip, run // 16)
            taken = 16 * zrls
            if slip == "15" and zrls:
                zrls = (run - 1) // 15
                taken = 15 * zrls
            single += [*[ZRL] * zrls, valued(int(block[k]), run - taken)]
            last, run = k, run % 16 if slip == "kept" else 0
        left = run + len(block) - 1 - last
        single += [ZRL] * (left // 16 if slip == "eager" else 0)
        single += [END] * {"always": True, "empty": last < 0}.get(slip, left > 0)
    tokens: list[Token] = []
    ended = 0
    for before, token in pairwise([END, *single]):
        if token == END and slip != "single":
            ended += 1
            continue
        if ended and {"only last": False, "ZRL first": token != ZRL}.get(slip, before != ZRL):
            tokens.append(ends(ended))
            ended = ended if slip == "unreset" else 0
        tokens.append(token)
    if ended and slip != "unflushed":
        tokens.append(ends(ended))
    return tokens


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


def kind_of(tokens: list[Token], n: int) -> str:
    symbol, size, bits = tokens[n]
    if symbol in (BARE, ZRL[0]):
        return "a bare bit" if symbol == BARE else "ZRL"
    if symbol % 16 == 0:
        return f"the end of band for a run of {2**size + bits}"
    return f"the token of a value with the run {symbol // 16}"


ENDS = {
    "unflushed": "The run of ends that is pending after the last block must be written too.",
    "single": "Ends with no token between them share one `end_of_band`.",
    "always": "A block whose last value has a token of its own adds nothing to the run of ends.",
    "unreset": "Once a run of ends is written, its count starts again from 0.",
    "kept": "The run of zeros is not reset: it starts again from 0 after each value's token.",
    "carried": "The run of zeros starts from 0 in each block.",
    "no ZRL": "A run over 15 does not fit in a symbol: ZRL takes 16 zeros of it.",
    "17": "A run of exactly 16 needs a ZRL too.",
}


def test_band_tokens(band_tokens: Answer, rng: Rng) -> None:
    small = [[[3]], [[0, -2]], [[0]], [[1, 0]], [[0], [0]], [[1, 0], [0, 0], [0, 5]], [[1], [1]]]
    small += [[[0, 2, 0, 0, 3]], [[0], [1], [0], [2]]]
    small += [[[0] * n + [1]] for n in (15, 16, 17, 32, 50)]
    small += [[[0] * 40], [[0] * 18, [0] * 17 + [700]]]
    slips = ENDS | {
        "empty": "A block that has values and then zeros also counts in the run.",
        "only last": "The pending ends must be written before the next value's tokens.",
        "ZRL first": "The pending ends come before all of the next value's tokens, ZRL too.",
        "15": "ZRL stands for 16 zeros, not 15.",
        "one ZRL": "A run of 32 or more needs several ZRLs: use `while`, not `if`.",
        "eager": "ZRL comes only if a value follows in its block.",
        "no column 0": "A band has no DC value: its column 0 is coded too.",
    }
    for band in bands(rng, small):
        due = first_scan(band)
        expect_rows(band_tokens(band), due, partial(kind_of, due), by_slip(slips, first_scan, band))


def later_scan(band: Array, slip: str = "") -> list[Token]:
    tokens: list[Token] = []
    owed: list[Token] = []  # the bits of the run of ends
    ended = run = 0
    new = (1,) if slip == "minus old" else (1, -1)

    def write(token: Token, bits: list[Token]) -> None:
        tokens.extend([*bits, token] if slip == "before" else [token, *bits])
        if slip != "repeated":
            bits.clear()

    for block in band.tolist():
        run, passed = run if slip == "carried" else 0, list[Token]()
        last = max((k for k, value in enumerate(block) if value in new), default=-1)
        if ended and (last >= 0 or slip == "single"):
            write(ends(ended), owed)
            ended = ended if slip == "unreset" else 0
        for k, value in enumerate(block):
            most = {"no ZRL": 63, "17": 16}.get(slip, 15)
            while run > most and value and (k <= last or slip == "eager"):
                if slip == "late" and value not in new:
                    break
                write(ZRL, [] if slip == "bare ZRL" else passed)
                run -= 16
            if value in new:
                write(valued(-value if slip == "sign" else value, run), passed)
                run = run if slip == "kept" else 0
            elif value > 0 or (value and slip != "unsigned"):
                passed.append((BARE, 1, abs(value) >> (slip == "bit 1") & 1))
            run += value == 0 or (slip == "counted" and value not in new)
        rest = block[last + 1 :]
        if (0 in rest if slip == "zeros" else rest) or slip == "always":
            ended, owed = ended + 1, owed + passed * (slip != "dropped")
    if ended and slip != "unflushed":
        write(ends(ended), owed)
    return tokens


def test_refinement_tokens(refinement_tokens: Answer, rng: Rng) -> None:
    small = [[[1]], [[0, -1]], [[0]], [[3, 1]], [[0, -2, 0, 1]], [[2]], [[1, -3]], [[2], [3]]]
    small += [[[0, 3, 1, 0, -1]], [[1, 2], [3, 0], [5, -1]], [[2], [1], [3], [-1]]]
    small += [[[0] * 15 + [2, 1]], [[0] * 16 + [1]], [[0] * 20 + [3]]]
    small += [[[3] + [0] * 16 + [2, 0, -1]], [[0] * 8 + [3] + [0] * 30 + [2, 1]]]
    slips = {
        "zeros": "Old values after a block's last new value need an end of band, as zeros do.",
        **ENDS,
        "minus old": "-1 is treated as old: a value is new if its magnitude is 1.",
        "unsigned": "A negative old value gets no bare bit: it is the magnitude that is above 1.",
        "sign": "A new value's bit is 1 if it is positive.",
        "bit 1": "A bare bit is the magnitude's lowest, not the next one.",
        "before": "The bare bits come after the token that passes them, not before it.",
        "repeated": "Bare bits are written again: empty their list once they are written.",
        "counted": "A run counts only zeros: old values are passed for free.",
        "dropped": "An end of band passes old values too: their bits follow it.",
        "eager": "No ZRL comes after a block's last new value: the end of band takes the rest.",
        "late": "A ZRL stops at its 16th zero: old values beyond it belong to the next token.",
        "bare ZRL": "A ZRL passes old values too: their bits follow it.",
    }
    for band in bands(rng, small):
        due, causes = later_scan(band), by_slip(slips, later_scan, band)
        expect_rows(refinement_tokens(band), due, partial(kind_of, due), causes)


def scan_of(blocks: Array, Ss: int, Se: int, Ah: int, Al: int, slip: str = "") -> list[Token]:
    values = coarse(blocks, {"whole": 0, "Ah": Ah}.get(slip, Al))
    if slip == "cut first":
        values[:, Ss] = blocks[:, Ss] >> Al
    is_later = {"inverse": not Ah, "first": False, "by Al": Al > 0}.get(slip, Ah > 0)
    if Ss:
        band = values[:, Ss : Se if slip == "short" else Se + 1]
        return later_scan(band) if is_later else first_scan(band)
    dc = values[:, 0]
    if is_later:
        bits = {"bit Al": dc >> Al, "raw bit": blocks[:, 0]}.get(slip, dc) % 2
        return [(BARE, 1, bit) for bit in bits.tolist()]
    d = dc - np.append(0, dc[:-1])
    slipped = {
        "values": dc,
        "no first": d[1:],
        "first 0": np.append(0, d[1:]),
        "backwards": -d,
        "wraps": dc - np.roll(dc, 1),
        "too soon": np.diff(blocks[:, 0], prepend=0) >> Al,
    }
    return of_differences(slipped.get(slip, d))


def test_scan_tokens(scan_tokens: Answer, rng: Rng) -> None:
    slips = {
        "whole": "Apply `point_transform` first.",
        "Ah": "The point transform is by Al, not by Ah.",
        "short": "The band includes column Se.",
        "cut first": "Transform before you cut out the band: its first column is not DC.",
        "inverse": "Ah is 0 in a first scan, and above 0 in a later one.",
        "first": "A later scan, with Ah above 0, is coded as if it were a first one.",
        "by Al": "Whether a scan is a band's first depends on Ah, not on Al.",
        "bit Al": "After the point transform, the bit to send is the lowest: do not shift again.",
        "raw bit": "A later scan of DC sends the lowest bit after the point transform.",
        "values": "A first scan of DC sends differences.",
        "no first": "The very first DC is sent too, as its difference from 0.",
        "first 0": "The very first DC is sent as its difference from 0, not from itself.",
        "wraps": "The very first DC is sent as its difference from 0, not from the last.",
        "backwards": "A difference is each value less the one before, not the reverse.",
        "too soon": "Take the differences after the point transform, not before.",
    }
    scans = [(0, 0, 0, 0), (0, 0, 0, 2), (0, 0, 2, 1), (0, 0, 1, 0), (1, 2, 0, 0), (1, 1, 0, 1)]
    for Ss, Se, Ah, Al in [*scans, (6, 63, 0, 2), (1, 5, 2, 1), (3, 63, 1, 0)]:
        blocks = rng.laplace(0, 3, (8, 64)).astype(np.int16)
        blocks[:, 0] = rng.integers(-500, 500, 8)
        blocks[:3, Ss], blocks[3, Se] = [-7, 9, -1], 5
        case = blocks, Ss, Se, Ah, Al
        name = f"a token of a {'later' if Ah else 'first'} scan of {'AC' if Ss else 'DC'}"
        due = scan_of(*case)
        names = [name] * len(due)
        expect_rows(scan_tokens(*case), due, names.__getitem__, by_slip(slips, scan_of, *case))


def errors(plane: Array, selector: int, first: int) -> Array:
    x = plane.astype(int)
    a, b, c = x[1:, :-1], x[:-1, 1:], x[:-1, :-1]
    guess = np.full(x.shape, first)
    guess[0, 1:], guess[1:, 0] = x[0, :-1], x[:-1, 0]
    table = [a, b, c, a + b - c, a + (b - c) // 2, b + (a - c) // 2, (a + b) // 2]
    guess[1:, 1:] = table[selector - 1]
    return np.array(x - guess)


def wrapped_errors(plane: Array, selector: int, P: int, slip: str = "") -> Array:
    firsts = {"128": 128, "0": 0, "2**P": 2**P, "top": 2**P - 1, "xor": 2 ^ (P - 1)}
    e = errors(plane, selector, firsts.get(slip, 2 ** (P - 1)))
    slipped = {"signed": e, "by P": e % 2**P, "256": e % 256, "65535": e % 65535, "abs": abs(e)}
    slipped |= {"backwards": -e % 65536, "int16": e.astype(np.int16), "guess": plane - e}
    slipped["brackets"] = plane - (plane - e) % 65536
    return np.array(slipped.get(slip, e % 65536))


def test_lossless_differences(lossless_differences: Answer, rng: Rng) -> None:
    slips = {
        "signed": "The differences are left negative: each must be from 0 to 65535.",
        "brackets": "`%` binds more strongly than `-`: the difference needs brackets.",
        "int16": "65535 does not fit in an int16: take a wider type.",
        "by P": "The modulus is 65536, whatever P is.",
        "256": "The modulus is 65536, not 256.",
        "65535": "The modulus is 65536, not 65535.",
        "abs": "Take each difference modulo 65536, and not its magnitude.",
        "backwards": "It is the sample less its prediction, not the reverse.",
        "guess": "These are the predictions: take them from the samples.",
        "128": "The very first prediction is 2**(P - 1), not always 128.",
        "0": "The very first prediction is 2**(P - 1), not 0.",
        "2**P": "The very first prediction is 2**(P - 1), not 2**P.",
        "top": "The very first prediction is 2**(P - 1), not 2**P - 1.",
        "xor": "The very first prediction is 2**(P - 1): `^` is not a power.",
    }
    sizes = [((1, 4), 2, 8), ((4, 1), 1, 8), ((2, 2), 7, 2), ((3, 3), 4, 16), ((1, 1), 1, 8)]
    cases = []
    for shape, selector, P in sizes + [((4, 5), n, int(rng.choice([8, 12]))) for n in range(1, 8)]:
        plane = rng.integers(0, 2**P, shape, np.uint8 if P <= 8 else np.uint16)
        plane[0, 0] = 1  # below its prediction
        cases.append((plane, selector, P))
    for case, wraps in wide_first(cases):
        with if_it_raises(wraps):
            got = lossless_differences(*case)
        causes = None if wraps else by_slip(slips, wrapped_errors, *case)
        expect(got, wrapped_errors(*case), causes=causes, otherwise=wraps, kind="signed")


def stretched(plane: Array, shape: tuple[int, ...], slip: str = "") -> Array:
    """Each place takes the mean of two samples, which at an even place are one and the same."""
    x, modulus = plane.astype(float), 256.0**plane.itemsize
    for axis in (0, 1) if slip == "down first" else (1, 0):
        if (n := x.shape[axis]) == shape[axis]:
            continue
        i = np.arange(shape[axis])
        after = (i + 1) // 2
        a = x.take(i // 2, axis)
        b = x.take(after, axis, mode="wrap" if slip == "wraps round" else "clip")
        is_odd, is_past = (np.expand_dims(mask, 1 - axis) for mask in (i % 2 == 1, after == n))
        mean = (a + b) / 2
        slipped = {
            "up": np.ceil(mean),
            "nearest": np.rint(mean),
            "late": mean,
            "halves": a // 2 + b // 2,
            "brackets": a + b // 2,
            "repeats": a,
            "narrow": np.where(is_past, a, (a + b) % modulus // 2),
            "narrow end": (a + b) % modulus // 2,
            "end 0": np.where(is_past, 0, mean // 1),
            "end half": np.where(is_past, a // 2, mean // 1),
        }
        x = np.where(is_odd, slipped.get(slip, mean // 1), a)
    return np.array(np.floor(x), int)


def test_expand(expand: Answer, rng: Rng) -> None:
    slips = {
        "up": "Round each mean down, not up.",
        "nearest": "Round each mean down, not to the nearest.",
        "halves": "Add the two neighbours first, and then halve: each half loses a bit.",
        "brackets": "Only one neighbour is halved: their sum needs brackets.",
        "repeats": "That repeats each sample: an odd place gets the mean of its neighbours.",
        "down first": "Stretch across first, and then down: with rounding, the order matters.",
        "late": "Round the means down after each direction, not only at the end.",
        "narrow": "Sums of narrow integers wrap round: convert before you add.",
        "narrow end": "Narrow integers wrap round: convert with .astype(int) before you add.",
        "wraps round": "An odd place at the very end repeats the last sample, not the first.",
        "end 0": "An odd place at the very end is left 0: it repeats the last sample.",
        "end half": "An odd place at the very end repeats the last sample: no 0 lies beyond.",
    }
    small = [([[10, 21, 33, 7]], (1, 8)), ([[10], [21]], (3, 1)), ([[7]], (2, 2)), ([[7]], (1, 1))]
    small += [([[200, 250]], (1, 3)), ([[255], [131]], (3, 1)), ([[140, 190]], (1, 4))]
    small += [([[0, 1], [1, 2]], (3, 3)), ([[0, 1], [0, 3]], (3, 3))]
    cases: list[Any] = [(np.array(rows, np.uint8), shape) for rows, shape in small]
    for shape in [(8, 10), (7, 9), (4, 10), (8, 5), (4, 5)]:
        cases.append((rng.integers(0, 2**16, (4, 5), np.uint16), shape))
    for case in cases:
        causes = by_slip(slips, stretched, *case)
        expect(expand(*case), stretched(*case), causes=causes, kind="signed")


def frames(plane: Array, steps: Array, levels: int, slip: str = "") -> list[Array]:
    targets = [plane]
    for _ in range(levels - 1):
        targets = [reduce(targets[0]), *targets]
    grids, had = [], np.full(targets[0].shape, 0 if slip == "first 0" else 128)
    for target in targets:
        guess = stretched(had, target.shape, slip)
        d = target.astype(int) - (128 if slip == "alone" else guess)
        grid, correction = through_dct({"wraps": d % 256, "backwards": -d}.get(slip, d), steps)
        grids.append(grid)
        slipped = {
            "open": target.astype(int),
            "unclipped": guess + correction,
            "modulo": (guess + correction) % 256,
            "from 128": (128 + correction).clip(0, 255),
            "no guess": correction.clip(0, 255),
            "no correction": guess,
            "from target": (target + correction).clip(0, 255),
        }
        had = slipped.get(slip, (guess + correction).clip(0, 255))
    return grids[::-1] if slip == "reversed" else grids


def test_pyramid(pyramid: Answer, rng: Rng) -> None:
    slips = {
        "reversed": "The smallest frame comes first.",
        "first 0": "The first guess is 128.",
        "wraps": "Differences of uint8 wrap round: convert with .astype(int) before you subtract.",
        "backwards": "A frame codes its target less the guess, not the reverse.",
        "alone": "Only the first guess is 128: each later one is what the decoder has, expanded.",
        "repeats": "That repeats each sample of the guess: use `expand`.",
        "open": "The loop is open: expand what the decoder has, not the exact target.",
        "unclipped": "Clip what the decoder has to 0 to 255.",
        "modulo": "What the decoder has wraps round: clip it to 0 to 255 before you convert.",
        "from 128": "The decoder adds each difference to that frame's guess, not to 128.",
        "no guess": "The decoder has the guess plus the difference, not the difference alone.",
        "no correction": "The decoded difference is never added to the guess.",
        "from target": "The decoder adds each difference to the guess, not to the target.",
    }

    def agree(got: list[Array], due: list[Array]) -> bool:
        return all(same(*pair) for pair in zip(got, due, strict=True))

    for shape, levels in [((8, 8), 1), ((16, 16), 2), ((13, 21), 2), ((35, 18), 3), ((1, 1), 4)]:
        ringing = rng.choice(np.array([0, 255], np.uint8), (9, 9)).repeat(6, 0).repeat(6, 1)
        plane, steps = ringing[: shape[0], : shape[1]].copy(), rng.integers(10, 60, (8, 8))
        plane[0, 0] = 0
        grids, due = pyramid(plane, steps, levels), frames(plane, steps, levels)
        if not isinstance(grids, list | tuple) or len(grids) != levels:
            fail(f"The result must be a list with the blocks of each frame: {levels} here.")
        if not agree(got := [as_array(grid, kind="integer") for grid in grids], due):
            n = next(n for n in range(levels) if not same(got[n], due[n]))
            signs = by_slip(slips, frames, plane, steps, levels)()
            fitting = {cause: agree(got, sign) for cause, sign in signs.items()}
            otherwise = f"Frame {n}, counted from 0, is the first that is wrong."
            fail_with(fitting, otherwise, expected=show(due), **differences(got[n], due[n]))
