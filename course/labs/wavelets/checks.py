"""Judged by the filters' published taps, and by the definitions taken one sample at a time."""

from collections.abc import Callable, Iterator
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
    expect,
    fail,
    if_it_raises,
    same,
    show,
)

# The 9/7's low-pass and high-pass filters, from the centre outward.
LOW = [0.602949018236, 0.266864118443, -0.078223266529, -0.016864118443, 0.026748757411]
HIGH = [1.115087052457, -0.591271763114, -0.057543526229, 0.091271763114, 0]
K = 1.230174104914

WRAPS = "uint8 wraps round below 0 and above 255: convert it before you add or subtract."
SINGLE = "A single sample has no neighbours: return it as it is, and do not scale it."
ODD_LENGTH = "With an odd length there is one more even sample than odd ones."
BACKWARD = "The inverse takes the steps from the last to the first, each with its sign turned."
INTERLEAVED = "Leave the result interleaved: smooth values at even indices, details at odd ones."


def signals(rng: Rng, shortest: int = 1) -> Iterator[Array]:
    """Even lengths, odd ones, images and uint8, in that order: each has its own slips."""
    yield np.array([10, 31, 24, 19])
    yield np.array([-7, 2, 4, -30, -9, 5, 12, -21, -2, -8])
    for shape in (2, 16, 5, 3, 11, 1, (4, 4), (2, 3), (7, 2), (3, 1), (1, 4)):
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


def haar_of(x: Array) -> Array:
    pairs = np.kron(np.eye(len(x) // 2), [[0.5, 0.5], [-1, 1]])
    return np.concatenate([pairs @ x[: len(pairs)], x[len(pairs) :]])


def five_three(x: Array, rounded: Any = np.floor, bias: int = 2, stale: bool = False) -> Array:
    x = x.astype(float)
    if len(x) == 1:
        return x.astype(int)
    d = x - rounded(beside(x) / 2)
    s = x + rounded((beside(x if stale else d) + bias) / 4)
    return np.array(np.where(at_odd(x), d, s), int)


def nine_seven(x: Array) -> Array:
    x = x.astype(float)
    if len(x) == 1:
        return x
    terms = [x, *(beside(x, reach=reach) for reach in range(1, 5))]
    return np.where(at_odd(x), np.tensordot(HIGH, terms, 1), np.tensordot(LOW, terms, 1))


TRANSFORMS: dict[str, Callable[[Array], Array]] = {
    "haar": haar_of,
    "9/7": nine_seven,
    "5/3": five_three,
}


def likely(x: Array, otherwise: str = "") -> str:
    """What is new about this signal, since those before it have passed."""
    if x.dtype == np.uint8:
        return WRAPS
    if len(x) == 1:
        return SINGLE
    if x.ndim == 2:
        return "In an image, work along axis 0 alone: a sample is then a whole row."
    return ODD_LENGTH if len(x) % 2 else otherwise


def judge_transform(
    answer: Answer, wavelet: str, x: Array, causes: dict[str, Any], otherwise: str
) -> None:
    due, kind = TRANSFORMS[wavelet](x), "signed" if wavelet == "5/3" else ""
    tolerance = 1e-9 * np.abs(x).max() + 1e-9
    casting = "Work on a copy in the type of the result: NumPy puts no float into an integer array."
    with if_it_raises(likely(x), ValueError, IndexError), if_it_raises(casting, TypeError):
        got = answer(x)
    causes = {INTERLEAVED: np.concatenate([due[::2], due[1::2]]), **causes}
    if len(x) == 1 or x.dtype == np.uint8:
        causes = {}
    expect(got, due, causes=causes, otherwise=likely(x, otherwise), tolerance=tolerance, kind=kind)
    with if_it_raises(likely(x), ValueError, IndexError):
        got = answer(due, inverse=True)
    causes = {"With `inverse`, this is still the forward transform.": TRANSFORMS[wavelet](due)}
    otherwise = SINGLE if len(x) == 1 else BACKWARD
    expect(got, x, causes=causes, otherwise=otherwise, tolerance=tolerance, kind=kind)


def is_whole(got: Array, due: Array) -> bool:
    return bool(np.all(got == np.round(got))) and same(got, due, 4)


def test_haar(haar: Answer, rng: Rng) -> None:
    for x in [*signals(rng), rng.normal(0, 9, 6)]:
        due, odd = haar_of(x), at_odd(x)
        causes = {
            "The detail is the second sample less the first.": np.where(odd, -due, due),
            "The detail is the whole difference, not half of it.": np.where(odd, due / 2, due),
            "The means have lost their halves: work in floats.": partial(is_whole, due=due),
        }
        judge_transform(haar, "haar", x, causes, "Each pair becomes its mean and its difference.")


def test_neighbours(neighbours: Answer, rng: Rng) -> None:
    for y in [*(x for x in signals(rng, 2) if x.dtype != np.uint8), rng.normal(0, 9, 6)]:
        for parity in (0, 1):
            causes: dict[str, Any] = {
                "y[-1] is Python's last sample: at the start, mirror to y[1].": np.concatenate(
                    [beside(y, "wrap")[:1], beside(y)[1:]]
                )[parity::2],
                "Mirror about the end sample, without repeating it: np.pad calls that 'reflect'.": (
                    beside(y, "edge")[parity::2]
                ),
                "Beyond the ends stand mirrored samples, not 0.": beside(y, "constant")[parity::2],
                "Return only the sums for the indices of this parity.": beside(y),
                "Those are the sums for the other parity.": beside(y)[1 - parity :: 2],
            }
            if y.ndim == 2:
                causes[likely(y)] = lambda got, y=y: got.shape[1:] != y.shape[1:]
            ends = "Check both ends: y[-1] stands for y[1], and y[n] for y[n - 2]."
            with if_it_raises(likely(y, ends), ValueError, IndexError):
                got = neighbours(y, parity)
            kind = "signed" if y.dtype.kind == "i" else ""
            expect(got, beside(y)[parity::2], causes=causes, otherwise=likely(y, ends), kind=kind)


def test_lift53(lift53: Answer, rng: Rng) -> None:
    for x in [*signals(rng), rng.integers(-9, 9, 60)]:
        causes = {
            "Round down, as // does, and not toward 0.": five_three(x, np.trunc),
            "Round down, as // does, and not to the nearest.": five_three(x, np.round),
            "The update adds 2 to the sum before it divides by 4.": five_three(x, bias=0),
            "The update uses the details, not the old odd samples.": five_three(x, stale=True),
            "The result has fractions: round each amount down.": lambda got: np.any(got % 1),
        }
        judge_transform(lift53, "5/3", x, causes, "Predict the odd samples; then update the even.")


def test_lift97(lift97: Answer, rng: Rng) -> None:
    for x in [*signals(rng), rng.normal(0, 9, 12)]:
        due, scale = nine_seven(x), np.where(at_odd(x), K, 1 / K)
        causes = {
            "The scaling by K is missing.": due / scale,
            "The scaling is upside down: divide the even samples by K.": due / scale**2,
            "The results are whole numbers: work in floats.": partial(is_whole, due=due),
        }
        otherwise = "Take the four steps in turn, each on the result of the one before."
        judge_transform(lift97, "9/7", x, causes, otherwise)


def bands_of(image: Array, levels: int, wavelet: str, rows_first: bool = False) -> list[Array]:
    """Every level in place, on each 2**level-th pixel. The bands are picked out at the end."""
    y, transform = image.astype(int if wavelet == "5/3" else float), TRANSFORMS[wavelet]
    for level in range(levels):
        grid = y[:: 2**level, :: 2**level]
        for view in (grid.T, grid) if rows_first else (grid, grid.T):
            view[:] = transform(view)
    bands = [y[:: 2**levels, :: 2**levels]]
    for gap in 2 ** np.arange(levels)[::-1]:
        bands += [y[i :: 2 * gap, j :: 2 * gap] for i, j in [(0, gap), (gap, 0), (gap, gap)]]
    return [band.copy() for band in bands]


def pyramids(rng: Rng) -> Iterator[tuple[Array, int, str]]:
    sizes = [((2, 2), 1), ((8, 8), 1), ((8, 8), 2), ((4, 6), 1), ((5, 7), 1), ((13, 10), 3)]
    for shape, levels in [*sizes, ((3, 2), 0), ((1, 5), 2), ((3, 2), 4)]:
        for wavelet in TRANSFORMS:
            yield rng.integers(0, 256, shape, dtype=np.uint8), levels, wavelet


def alike(got: list[Array], due: list[Array]) -> bool:
    return all(same(a, b, 1e-3) for a, b in zip(got, due, strict=True))


def test_pyramid(pyramid: Answer, rng: Rng) -> None:
    for image, levels, wavelet in pyramids(rng):
        got, due = pyramid(image, levels, wavelet), bands_of(image, levels, wavelet)
        if not isinstance(got, list | tuple) or len(got) != len(due):
            fail(f"The result must be a flat list of {len(due)} bands: LL, and 3 for each level.")
        got = [as_array(band) for band in got]
        if alike(got, due):
            for band in got[1:] if wavelet == "5/3" else []:
                as_array(band, kind="signed")
            continue
        triples = [due[first : first + 3] for first in range(1, len(due), 3)]
        causes = {
            "HL and LH are swapped: HL has the even rows and the odd columns.": (
                [band for HL, LH, HH in triples for band in (LH, HL, HH)]
            ),
            "The coarsest details come first, and the finest last.": (
                [band for triple in reversed(triples) for band in triple]
            ),
            "Go down the columns first: with rounding, the order matters.": (
                bands_of(image, levels, wavelet, rows_first=True)[1:]
            ),
        }
        for cause, details in causes.items():
            if alike(got[1:], details) and not alike(got[1:], due[1:]):
                fail(cause)
        n = next(n for n in range(len(due)) if not same(got[n], due[n], 1e-3))
        cause = "Transform LL down its columns and along its rows, and transpose it back."
        fail(cause, **{f"band {n}": show(got[n]), "expected": show(due[n])})


def test_unpyramid(unpyramid: Answer, rng: Rng) -> None:
    for pixels, levels, wavelet in pyramids(rng):
        image = pixels.astype(int) * 3 - 200 if wavelet == "5/3" else pixels * 3.1 - 200
        odd = (
            "A level may have an odd size: add up the shapes of its bands, and do not double LL's."
        )
        with if_it_raises(odd * any(n % 2**levels for n in image.shape), ValueError):
            got = unpyramid(bands_of(image, levels, wavelet), wavelet)
        causes = {
            "Do not clip the image.": lambda got, due=image: same(got, due.clip(0, 255), 1),
            "The image is transposed.": image.T,
            "Undo the rows first, as they were done last: with rounding, the order matters."
            if wavelet == "5/3"
            else "Fractions are lost: weave the bands into floats, and do not round.": partial(
                is_whole, due=image
            ),
        }
        otherwise = "Put each band back where `pyramid` took it, and undo both transforms."
        kind = "signed" if wavelet == "5/3" else ""
        expect(got, image, causes=causes, otherwise=otherwise, kind=kind)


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
    for p in range(max(tops), -1, -1):
        waiting = [i for i, top in enumerate(tops) if top <= p or slip == "all wait"]
        numbers = [n for n, i in enumerate(waiting, 1) if tops[i] == p]
        for last, n in pairwise([0, *numbers, len(waiting) + 1]):
            gap = f"{n - last:b}".zfill(2 * (n - last).bit_length() - 1)
            if n <= len(waiting):
                minus = values[waiting[n - 1]] < 0
                yield gap + "01"[minus != (slip == "sign")], waiting[n - 1], p
            elif slip != "no end":
                yield gap, -1, p
        for i, top in enumerate(tops):
            if top > p or (top == p and slip == "too soon"):
                bit = (values[i] if slip == "signed" else abs(values[i])) // 2**p % 2
                yield str(bit), i, p


def code_of(q: Array, slip: str = "") -> bytes:
    bits = "".join(field for field, _, _ in fields(q, slip))
    size = -(-len(bits) // 8)
    planes = int(np.abs(q).max()).bit_length()
    return bytes([planes]) + int("0" + bits.ljust(8 * size, "0"), 2).to_bytes(size)


def test_encode_planes(encode_planes: Answer, rng: Rng) -> None:
    slips = {
        "no end": "End each significance pass with the gap to one place past the last.",
        "too soon": "An integer is not refined in the plane where it becomes significant.",
        "sign": "The sign bit is 1 for minus.",
        "all wait": "Gaps count only the waiting integers: leave out the significant ones.",
        "signed": "Refine the magnitude: a negative integer's own bits are its two's complement.",
    }
    zeros = "If all are 0 there are no planes, and the code is the byte 0."
    for q in indices(rng):
        with if_it_raises("" if q.any() else zeros):
            got, due = as_bytes(encode_planes(q)), code_of(q)
        if got == due:
            continue
        cause = next((words for slip, words in slips.items() if got == code_of(q, slip)), "")
        if got[:1] != due[:1]:
            cause = "The first byte is the number of binary digits of the largest magnitude."
        fail(
            cause or "The bits differ. Each group below is a gap, with its sign, or a refinement.",
            expected=show(due),
            **{"due bits": " ".join(field for field, _, _ in fields(q))[:200]},
        )


def known(q: Array, bits: int) -> tuple[Array, Array]:
    """Return the low end and the width of each magnitude's interval, after so many bits."""
    width = np.zeros(len(q))
    for field, i, p in fields(q):
        if (bits := bits - len(field)) >= 0 and i >= 0:
            width[i] = 2**p
    return np.abs(q) // width.clip(1) * width, width


def test_decode_planes(decode_planes: Answer, rng: Rng) -> None:
    codes = [(q, code_of(q)) for q in indices(rng)]
    cut = "The code may end anywhere, even before its first byte: return the guesses so far."
    cases = [(q, code, "") for q, code in codes]
    cases += [(q, code[:n], cut) for q, code in codes for n in range(min(len(code), 10))]
    for q, code, cause in cases:
        with if_it_raises(cause):
            got = decode_planes(code, len(q))
        low, width = known(q, 8 * len(code) - 8)
        due = np.sign(q) * (low + width / 2)
        causes = {
            "Guess the middle of each interval, not its low end.": np.sign(q) * low,
            "The signs are wrong: a sign bit of 1 means minus.": lambda got, due=due: same(
                np.abs(got), np.abs(due)
            ),
            "A refinement bit of 1 moves a negative value away from 0.": lambda got, due=due: (
                same(got[due >= 0], due[due >= 0]) and np.all(got[due < 0] < 0)
            ),
        }
        otherwise = (
            "Use every bit that has come, but set no value until both its gap and its sign have."
            if cause
            else "Gaps count the waiting values, and only those significant before are refined."
        )
        expect(got, due, causes=causes, otherwise=otherwise)
