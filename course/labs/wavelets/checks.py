"""Judged by the filters' published taps, and by the definitions taken one sample at a time."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Rng,
    as_array,
    as_bytes,
    by_slip,
    expect,
    expect_bytes,
    fail,
    fail_with,
    if_it_raises,
    same,
    show,
    wide_first,
)
from refcodecs.common.bits import bits_of, read_gamma

# The 9/7's low-pass and high-pass filters, from the centre outward.
LOW = [0.602949018236, 0.266864118443, -0.078223266529, -0.016864118443, 0.026748757411]
HIGH = [1.115087052457, -0.591271763114, -0.057543526229, 0.091271763114, 0]
K = 1.230174104914
STEPS = [(1, -1.586134342060), (0, -0.052980118573), (1, 0.882911075531), (0, 0.443506852044)]
SINGLE = "Longer signals work, but this is a single sample, which stays as it is."
BACKWARD = "The inverse takes the steps from the last to the first."
LIFTING_SLIPS = {
    "forward": "With `inverse`, this is still the forward transform.",
    "apart": "Leave the result interleaved: smooth values at even indices, details at odd ones.",
    "order": BACKWARD,
    "unturned": "The inverse turns the sign of each step.",
    "reversed": "The steps are taken in reverse order.",
    "parity": "The even and the odd samples have changed roles.",
    "stale": "Each step uses the results of the one before, not the samples as they came in.",
}


def signals(rng: Rng, shortest: int = 1) -> Iterator[Array]:
    """Even lengths, odd ones, one sample, images and uint8, in that order."""
    yield np.array([10, 31, 24, 19])
    yield np.array([-7, 2, 4, -30, -9, 5, 12, -21, -2, -8])
    for shape in (2, 16, 60, 5, 3, 11, 1, (4, 4), (2, 3), (7, 2), (3, 1), (1, 4)):
        if len(x := rng.integers(-300, 300, shape)) >= shortest:
            yield x
    yield rng.integers(-(2**24), 2**24, 6)
    yield np.array([250, 3, 255, 254, 0, 200], np.uint8)
    yield rng.integers(0, 256, (5, 6), dtype=np.uint8)


def beside(x: Array, mode: Any = "reflect", reach: int = 1) -> Array:
    """The sum of the samples `reach` places before and after each, with the ends so extended."""
    padded = np.pad(x, [(reach, reach)] + [(0, 0)] * (x.ndim - 1), mode=mode)
    return np.array(padded[: len(x)] + padded[2 * reach :])


def at_odd(x: Array) -> Array:
    return np.array(np.indices(x.shape)[0] % 2 == 1)


def haar_of(x: Array, inverse: bool = False, slip: str = "") -> Array:
    forward = {
        "negated": [[0.5, 0.5], [1, -1]],
        "half": [[0.5, 0.5], [-0.5, 0.5]],
        "sum": [[1, 1], [-1, 1]],
        "parity": [[-1, 1], [0.5, 0.5]],
        "reversed": [[1, 0.5], [-1, 0.5]],
    }.get(slip, [[0.5, 0.5], [-1, 1]])
    backward = {
        "order": [[0.5, -0.5], [1, 1]],
        "whole": [[1, -1], [1, 1]],
        "crossed": [[1, 0.5], [1, -0.5]],
        "overwritten": [[1, -0.5], [1, 0]],
        "unturned": [[1, 0.5], [-1, 0.5]],
    }.get(slip, [[1, -0.5], [1, 0.5]])
    pairs = np.kron(np.eye(len(x) // 2), np.array(backward if inverse else forward))
    rest = x[len(pairs) :]
    y = np.concatenate([pairs @ x[: len(pairs)], 0 * rest if slip == "last 0" else rest])
    return np.array({"cut": np.trunc(y), "floor": y // 1, "dropped": y[: len(pairs)]}.get(slip, y))


def stepped(x: Array, steps: list[tuple[int, Any]], inverse: bool, slip: str) -> Array:
    """Lift: each step is (a parity, what its samples gain, given a sign and their neighbours)."""
    y = x.astype(float)
    is_backward = slip != "order" if inverse else slip == "reversed"
    for parity, gain in steps[:: -1 if is_backward else 1]:
        gains = gain(
            -1 if inverse and slip != "unturned" else 1, beside(x if slip == "stale" else y)
        )
        y += np.where(at_odd(y) == (parity != (slip == "parity")), gains, 0)
    return y


def five_three(x: Array, inverse: bool = False, slip: str = "") -> Array:
    roundings: dict[str, Any] = {"trunc": np.trunc, "round": np.round, "exact": np.array}
    rounded, bias = roundings.get(slip, np.floor), 0 if slip == "bias" else 2

    def gain(sign: int, amount: Array) -> Any:
        sign = -sign if slip == "signs" else sign
        return rounded(sign * amount) if slip == "minus" else sign * rounded(amount)

    odd, even = 4 if slip == "quarter" else 2, 2 if slip == "half" else 4
    steps = [(1, lambda s, S: gain(-s, S / odd)), (0, lambda s, S: gain(s, (S + bias) / even))]
    y = stepped(x, steps, inverse, slip) if len(x) > 1 else x
    return y if slip == "exact" else y.astype(int)


def nine_seven(x: Array, inverse: bool = False, slip: str = "") -> Array:
    x = x.astype(float)
    if len(x) == 1:
        return x
    if not (inverse or slip):
        terms = [x, *(beside(x, reach=reach) for reach in range(1, 5))]
        return np.where(at_odd(x), np.tensordot(HIGH, terms, 1), np.tensordot(LOW, terms, 1))
    power = {"unscaled": 0, "upside down": -1}.get(slip, 1) * (-1 if inverse else 1)
    scale = np.where(at_odd(x), K, 1 / K) ** power
    steps = [(parity, lambda sign, S, w=w: sign * w * S) for parity, w in STEPS]
    if inverse != (slip == "scale order"):
        return stepped(x * scale, steps, inverse, slip)
    return np.array(stepped(x, steps, inverse, slip) * scale)


TRANSFORMS: dict[str, Callable[..., Array]] = {
    "haar": haar_of,
    "9/7": nine_seven,
    "5/3": five_three,
}


def novelty_of(x: Array) -> str:
    """What is new about this signal, since those before it have passed."""
    if len(x) == 1:
        return SINGLE
    if x.ndim == 2:
        return "Flat arrays work, but not this image, where the work goes along axis 0 alone."
    return "Even lengths work, but not this odd length." if len(x) % 2 else ""


def transformed(wavelet: str, x: Array, inverse: bool, slip: str = "") -> Array:
    y = TRANSFORMS[wavelet](x, inverse and slip != "forward", slip)
    return np.concatenate([y[::2], y[1::2]]) if slip == "apart" and not inverse else y


def judge_transform(answer: Answer, wavelet: str, xs: list[Array], slips: dict[str, str]) -> None:
    kind = "signed" if wavelet == "5/3" else ""
    backward = {slip: f"{words} Going forward, it is right here." for slip, words in slips.items()}
    for (x,), wraps in wide_first((x,) for x in xs):
        due, novelty = transformed(wavelet, x, False), wraps or novelty_of(x)
        close: dict[str, Any] = {"tolerance": 1e-9 * np.abs(x).max() + 1e-9, "kind": kind}
        with if_it_raises(novelty, ValueError, IndexError, OverflowError):
            got = answer(x)
        causes = by_slip({} if wraps else slips, transformed, wavelet, x, False)
        if wavelet == "9/7" and same(got := as_array(got), due, 9) and not np.any(got % 1):
            novelty = novelty or "The results are whole numbers: work in floats."
        expect(got, due, causes=causes, otherwise=novelty, **close)
        if wraps:
            continue
        with if_it_raises(novelty := novelty_of(x), ValueError, IndexError):
            got = answer(due, inverse=True)
        causes = by_slip(backward, transformed, wavelet, due, True)
        otherwise = f"The forward transform is right here, but not the inverse. {novelty}".strip()
        expect(got, x, causes=causes, otherwise=otherwise, **close)


def test_haar(haar: Answer, rng: Rng) -> None:
    slips = LIFTING_SLIPS | {
        "negated": "The detail is the second sample less the first.",
        "half": "Each detail is half of the difference, where the whole is due.",
        "sum": "That is each pair's sum, where its mean is due.",
        "cut": "The results have lost their halves: work in floats.",
        "floor": "The results are rounded down: work in floats, with `/`.",
        "whole": "In the inverse, each sample lies half the detail from the mean.",
        "crossed": "In the inverse, the first sample is the mean less half the detail.",
        "overwritten": "The mean is overwritten before the second sample is found from it.",
        "last 0": "A last sample with no partner is left 0: it stays as it is.",
        "dropped": "A last sample with no partner is left out: it stays as it is.",
    }
    judge_transform(haar, "haar", [*signals(rng), rng.normal(0, 9, 6)], slips)


def test_neighbours(neighbours: Answer, rng: Rng) -> None:
    for y in [*(x for x in signals(rng, 2) if x.dtype != np.uint8), rng.normal(0, 9, 6)]:
        sums, wrapped, edge = beside(y), beside(y, "wrap"), beside(y, "edge")
        wrong: dict[str, Any] = {
            "y[-1] is Python's last sample: at the start, mirror to y[1].": [wrapped[0], *sums[1:]],
            "Mirror at the ends, and do not wrap round to the other end.": wrapped,
            "Mirror about the end sample, without repeating it: np.pad calls that 'reflect'.": edge,
            "At the start, y[-1] stands for y[1], not for y[0].": [edge[0], *sums[1:]],
            "At the end, y[n] stands for y[n - 2], not for y[n - 1].": [*sums[:-1], edge[-1]],
            "Beyond the ends stand mirrored samples, not 0.": beside(y, "constant"),
            "That is the mean of the neighbours, where their sum is due.": sums / 2,
            "The sums are cut to integers, but y may hold floats.": np.trunc(sums),
        }
        for parity in (0, 1):
            causes: dict[str, Any] = {cause: each[parity::2] for cause, each in wrong.items()}
            causes["Return only the sums for the indices of this parity."] = sums
            causes["Those are the sums for the other parity."] = sums[1 - parity :: 2]
            if y.ndim == 2:
                both = beside(np.pad(y, [(0, 0), (1, 1)], "reflect"))[parity::2]
                causes["Both axes are padded: work along axis 0 alone."] = both
            with if_it_raises(novelty_of(y), ValueError, IndexError):
                got = neighbours(y, parity)
            kind = "signed" if y.dtype.kind == "i" else ""
            expect(got, sums[parity::2], causes=causes, otherwise=novelty_of(y), kind=kind)


def test_lift53(lift53: Answer, rng: Rng) -> None:
    slips = LIFTING_SLIPS | {
        "trunc": "Round down, as // does, and not toward 0.",
        "round": "Round down, as // does, and not to the nearest.",
        "exact": "The result has fractions: round each amount down.",
        "minus": "Round down first, and then subtract: -S // 2 is not -(S // 2).",
        "quarter": "The odd samples' step divides the sum by 2, not by 4.",
        "half": "The even samples' step divides by 4, not by 2.",
        "bias": "The update adds 2 to the sum before it divides by 4.",
        "signs": "The signs are turned: going forward, odd samples lose and even ones gain.",
    }
    judge_transform(lift53, "5/3", [*signals(rng), rng.integers(-9, 9, 60)], slips)


def test_lift97(lift97: Answer, rng: Rng) -> None:
    slips = LIFTING_SLIPS | {
        "unscaled": "The scaling by K is missing.",
        "upside down": "The scaling is upside down: forward, the even samples are divided by K.",
        "scale order": "The scaling comes last going forward, and so first in the inverse.",
    }
    judge_transform(lift97, "9/7", [*signals(rng), rng.normal(0, 9, 12)], slips)


def bands_of(image: Array, levels: int, wavelet: str, slip: str = "") -> list[Array]:
    """Every level in place, on each 2**level-th pixel. The bands are picked out at the end."""
    y = image.astype(int if wavelet == "5/3" else float)
    for level in range(levels):
        grid = y[:: 2**level, :: 2**level]
        views = {"rows first": [grid.T, grid], "columns": [grid], "twice": [grid, grid]}
        for view in views.get(slip, [grid, grid.T]):
            view[:] = TRANSFORMS["haar" if slip == "haar" else wavelet](view)
        if slip == "transposed":
            grid[:] = grid.T.copy()
    triples = []
    for gap in 2 ** np.arange(levels)[::-1]:
        HL, LH, HH = (y[i :: 2 * gap, j :: 2 * gap] for i, j in [(0, gap), (gap, 0), (gap, gap)])
        triples.append({"swapped": [LH, HL, HH], "backwards": [HH, LH, HL]}.get(slip, [HL, LH, HH]))
    details = [band for each in triples[:: -1 if slip == "finest" else 1] for band in each]
    LL = y[:: 2**levels, :: 2**levels]
    return [band.copy() for band in ([*details, LL] if slip == "LL last" else [LL, *details])]


def pyramids(rng: Rng) -> Iterator[tuple[Array, int, str]]:
    sizes = [((2, 2), 1), ((4, 4), 1), ((8, 8), 2), ((4, 6), 1), ((5, 7), 1), ((13, 10), 3)]
    for shape, levels in [*sizes, ((3, 2), 0), ((1, 5), 2), ((3, 2), 4)]:
        for wavelet in TRANSFORMS:
            yield rng.integers(0, 256, shape, dtype=np.uint8), levels, wavelet


def alike(got: list[Array], due: list[Array]) -> bool:
    return len(got) == len(due) and all(same(a, b, 1e-3) for a, b in zip(got, due, strict=True))


def test_pyramid(pyramid: Answer, rng: Rng) -> None:
    slips = {
        "swapped": "HL and LH are swapped: HL has the even rows and the odd columns.",
        "backwards": "Each level's bands come as HH, LH, HL, where HL, LH, HH is due.",
        "finest": "The coarsest details come first, and the finest last.",
        "LL last": "LL comes first in the list.",
        "rows first": "Go down the columns first: with rounding, the order matters.",
        "columns": "Only the columns are transformed: the rows are due too.",
        "twice": "The columns are transformed twice: transpose to reach the rows.",
        "transposed": "After the rows, transpose back.",
        "haar": "That is always Haar's transform: use `lifting(wavelet)`.",
    }
    for case in pyramids(rng):
        got, due = pyramid(*case), bands_of(*case)
        if not isinstance(got, list | tuple) or len(got) != len(due):
            fail(f"The result must be a flat list of {len(due)} bands: LL, and 3 for each level.")
        got = [as_array(band) for band in got]
        if alike(got, due):
            for band in got[1:] if case[2] == "5/3" else []:
                as_array(band, kind="signed")
            continue
        fitting = {cause: alike(got, s) for cause, s in by_slip(slips, bands_of, *case)().items()}
        wrong = [n for n in range(len(due)) if not same(got[n], due[n], 1e-3)]
        fail_with(fitting, f"Of {len(due)} bands, these are wrong: {wrong}.", expected=show(due))


def woven(bands: list[Array], wavelet: str, slip: str) -> Array:
    LL, undo = bands[0], partial(TRANSFORMS[wavelet], inverse=slip != "forward")
    for n in range(1, len(bands), 3):
        HL, LH, HH = bands[n : n + 3]
        HL, LH = (LH, HL) if slip == "swapped" else (HL, LH)
        y = np.empty(np.add(LL.shape, HH.shape))
        y[::2, ::2], y[::2, 1::2], y[1::2, ::2], y[1::2, 1::2] = LL, HL, LH, HH
        y = np.block([[LL, HL], [LH, HH]]) if slip == "quarters" else y
        y = np.trunc(y) if slip == "integers" else y
        slipped = {"columns first": undo(undo(y).T).T, "columns": undo(y), "T": undo(undo(y).T)}
        slipped["columns forward"] = TRANSFORMS[wavelet](undo(y.T).T)
        slipped["rows forward"] = undo(TRANSFORMS[wavelet](y.T).T)
        LL = slipped.get(slip, undo(undo(y.T).T))
    slipped = {"clip": LL.clip(0, 255), "round": np.rint(LL), "transposed": LL.T}
    return slipped.get(slip, LL)


def test_unpyramid(unpyramid: Answer, rng: Rng) -> None:
    slips = {
        "clip": "Do not clip the image.",
        "round": "Do not round the image.",
        "integers": "Fractions are lost: weave the bands into an array of their own type.",
        "transposed": "The image is transposed.",
        "T": "Each level is left transposed: transpose back after the rows.",
        "swapped": "HL and LH are swapped: HL has the even rows and the odd columns.",
        "quarters": "The bands are put side by side, but they must be interleaved.",
        "forward": "That is the forward transform: pass inverse=True.",
        "columns forward": "The columns get the forward transform: pass inverse=True there too.",
        "rows forward": "The rows get the forward transform: pass inverse=True there too.",
        "columns": "Only the columns are undone: the rows are due too.",
        "columns first": "Undo the rows first, as they were done last: rounding makes it matter.",
    }
    odd = "Even sizes work, but here a level has an odd size, so its bands differ in shape."
    for pixels, levels, wavelet in pyramids(rng):
        image = pixels.astype(int) * 3 - 200 if wavelet == "5/3" else pixels * 3.1 - 200
        bands, is_odd = bands_of(image, levels, wavelet), any(n % 2**levels for n in image.shape)
        with if_it_raises(odd if is_odd else "", ValueError):
            got = unpyramid(bands, wavelet)
        kind = "signed" if wavelet == "5/3" else ""
        expect(got, image, causes=by_slip(slips, woven, bands, wavelet), kind=kind)


def test_dead_zone(dead_zone: Answer, rng: Rng) -> None:
    cases = [(np.array([-17.0, -3, 0, 8, 29]), 10.0), (np.arange(-9, 10), 4.0)]
    for shape, step, reach in [((9,), 0.3, 40), ((3, 4), 7.5, 2**30), ((0, 2), 1.0, 9)]:
        cells = rng.integers(-reach, reach, shape)
        cases.append(((cells + rng.uniform(0.1, 0.9, shape)) * step, step))
    for coef, step in cases:
        due = np.where(coef < 0, -(-coef // step), coef // step).astype(int)
        causes = {
            "Negative values must round toward 0: // and floor take them away.": coef // step,
            "Take the magnitude first, and only then divide and round down.": (
                lambda got, floor=coef // step: same(np.abs(got), np.abs(floor))
            ),
            "That rounds to the nearest, and has no dead zone.": np.round(coef / step),
            "The signs are missing.": np.abs(due),
            "Return the indices, not the values that they stand for.": due * step,
        }
        expect(dead_zone(coef, step), due, causes=causes, kind="signed")


def indices(rng: Rng) -> Iterator[Array]:
    small = [
        [1],
        [0, 1, 0],
        [-1, 0, 0, 1],
        [2],
        [0, 3, 1],
        [5, 0, -2, 0, 0, 1],
        [-5, 1, -6],
        [0, 0],
    ]
    yield from map(np.array, small)
    yield np.array([1, -4, 8, 7, -8])
    yield rng.integers(-20, 20, 12)
    yield rng.laplace(0, 9, 70).astype(np.int32) * (rng.random(70) < 0.4)
    yield np.array([0] * 300 + [-3, 1])
    yield np.array([2**30 - 1, -int(rng.integers(2**29)), 6], np.int32)


def fields(q: Array, slip: str = "") -> Iterator[tuple[str, int, int]]:
    """Yield each field of the code: its bits, and the index and plane that it tells of, or -1."""
    values = q.tolist()
    tops = [abs(value).bit_length() - 1 for value in values]
    for p in range(max(tops), 0 if slip == "no plane 0" else -1, -1):
        waiting = [i for i, top in enumerate(tops) if top <= p or slip == "all wait"]
        numbers = [n for n, i in enumerate(waiting, 1) if tops[i] == p]
        found, refined = [], []
        for last, n in pairwise([0, *numbers, len(waiting) + 1]):
            is_end = n > len(waiting)
            size = n if slip == "numbers" or (slip == "end number" and is_end) else n - last
            size += {"end short": -1, "end long": 1}.get(slip, 0) if is_end else 0
            gap = f"{size:b}".zfill(2 * size.bit_length() - 1)
            if not is_end:
                sign = "01"[(values[waiting[n - 1]] < 0) != (slip == "sign")]
                field = {"sign first": sign + gap, "no sign": gap}.get(slip, gap + sign)
                found.append((field, waiting[n - 1], p))
            elif slip != "no end":
                found.append((gap, -1, p))
        for i in sorted(range(len(q)), key=lambda i: -tops[i] if slip == "by age" else i):
            if tops[i] > p or (tops[i] == p and slip == "too soon"):
                bit = (values[i] if slip == "signed" else abs(values[i])) // 2**p % 2
                refined.append((str(bit), i, p))
        yield from {"refines first": refined + found, "unrefined": found}.get(slip, found + refined)


def code_of(q: Array, slip: str = "") -> bytes:
    bits = "".join(field for field, _, _ in fields(q, slip))
    size = -(-len(bits) // 8)
    planes = int(np.abs(q).max()).bit_length()
    return bytes([planes]) + int("0" + bits.ljust(8 * size, "0"), 2).to_bytes(size)


def first_wrong_field(code: bytes, q: Array) -> str:
    if code[:1] != code_of(q)[:1]:
        return "The first byte is not the number of binary digits of the largest magnitude."
    bits = "".join(f"{byte:08b}" for byte in code[1:])
    for field, i, p in fields(q):
        if not bits.startswith(field):
            what = f"the gap and sign of q[{i}]" if len(field) > 1 else f"the refinement of q[{i}]"
            what = what if i >= 0 else "the last gap"
            return f"The bits first go wrong in plane {p}, where {what} must be {field}."
        bits = bits[len(field) :]
    return "Every pass is right, but not what follows the last."


def test_encode_planes(encode_planes: Answer, rng: Rng) -> None:
    slips = {
        "no end": "End each significance pass with the gap to one place past the last.",
        "end short": "A pass's last gap is one too short: it goes to n + 1.",
        "end long": "A pass's last gap is one too long: it goes to n + 1.",
        "end number": "A pass's last gap starts from the last integer found, not from 0.",
        "numbers": "These are the integers' numbers, not the gaps between them.",
        "too soon": "An integer is not refined in the plane where it becomes significant.",
        "unrefined": "The refinement passes are missing.",
        "refines first": "In each plane the significance pass comes before the refinement.",
        "by age": "Refine the integers in their order in q, not as they became significant.",
        "sign": "The sign bit is 1 for minus.",
        "sign first": "The sign comes after the gap.",
        "no sign": "A sign must follow each gap but the last.",
        "no plane 0": "Plane 0 is missing.",
        "all wait": "Gaps count only the waiting integers: leave out the significant ones.",
        "signed": "Refine the magnitude: a negative integer's own bits are its two's complement.",
    }
    zeros = "If all are 0 there are no planes, and the code is the byte 0."
    for q in indices(rng):
        with if_it_raises("" if q.any() else zeros):
            got = as_bytes(encode_planes(q))
        if got != (due := code_of(q)):
            causes = by_slip(slips, code_of, q)
            expect_bytes(got, due, causes=causes, otherwise=first_wrong_field(got, q))


def known(q: Array, bits: int) -> tuple[Array, Array]:
    """Return the low end and the width of each magnitude's interval, after so many bits."""
    width = np.zeros(len(q))
    for field, i, p in fields(q):
        if (bits := bits - len(field)) >= 0 and i >= 0:
            width[i] = 2**p
    return np.abs(q) // width.clip(1) * width, width


def misread(code: bytes, count: int, slip: str) -> Array:
    low, width, sign = np.zeros((3, count))
    bits = bits_of(code[1:])
    with suppress(StopIteration):
        for p in range(sum(code[:1]) - 1, 0 if slip == "no plane 0" else -1, -1):
            old, n = np.flatnonzero(width), 0
            waiting = np.arange(count) if slip == "all wait" else np.flatnonzero(width == 0)
            while (n := read_gamma(bits) + (0 if slip == "numbers" else n)) <= len(waiting):
                i = waiting[n - 1]
                low[i], width[i], sign[i] = 2**p, 2**p, slip == "before sign"
                sign[i] = -1 if next(bits) != (slip == "sign") else 1
            for i in np.flatnonzero(width) if slip in ("too soon", "halved soon") else old:
                is_upper = next(bits) != (slip == "upward" and sign[i] < 0)
                sizes = {"halved soon": width[i] / 2, "far": 2 ** (p + 1), "near": 2**p / 2}
                narrower = sizes.get(slip, 2**p)
                low[i] += width[i] / 2 + (is_upper - 1) * narrower
                width[i] = narrower
    middle = sign * (low + width / 2)
    slipped = {"low": sign * low, "half": sign * (low + 0.5), "integers": np.trunc(middle)}
    return np.array((slipped | {"unsigned": np.abs(middle)}).get(slip, middle))


def test_decode_planes(decode_planes: Answer, rng: Rng) -> None:
    slips = {
        "low": "Guess the middle of each interval, not its low end.",
        "half": "The middle lies half the interval's width above its low end, not always 0.5.",
        "integers": "The guesses are cut to integers: keep them in floats.",
        "sign": "The signs are wrong: a sign bit of 1 means minus.",
        "unsigned": "The signs are missing.",
        "upward": "A refinement bit of 1 moves a negative value away from 0.",
        "too soon": "A value is not refined in the plane where it becomes significant.",
        "far": "A refinement moves the guess twice too far: it goes to the middle of a half.",
        "near": "A refinement moves the guess only half as far as the middle of a half.",
        "halved soon": "A value's interval is not halved in the plane where it is found.",
        "all wait": "Gaps count only the waiting values: leave out the significant ones.",
        "numbers": "Each gap counts on from the last value found, not from the start.",
        "no plane 0": "Plane 0 is not read.",
        "before sign": "A value stays 0 until its sign has come too.",
    }
    codes = [(q, code_of(q)) for q in indices(rng)]
    codes.insert(0, codes.pop(5))  # the lesson's example, on which few slips look alike
    cut = "Whole codes work, but not this one, which is cut short: a code may end anywhere."
    cases = [(q, code, "") for q, code in codes]
    cases += [(q, code[:n], cut) for q, code in codes for n in range(1, min(len(code), 10))]
    cases.append((codes[0][0], b"", "The code is empty here, so every guess is 0."))
    for q, code, novelty in cases:
        with if_it_raises(novelty):
            got = decode_planes(code, len(q))
        low, width = known(q, 8 * len(code) - 8)
        causes = by_slip(slips, misread, code, len(q))
        expect(got, np.sign(q) * (low + width / 2), causes=causes, otherwise=novelty)
