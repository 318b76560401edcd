"""Judged by the published matrices and by the definitions. A half may round either way."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from codeclab.checking.kit import (
    Answer,
    Array,
    Causes,
    Rng,
    as_array,
    as_bytes,
    by_slip,
    expect,
    fail,
    fail_with,
    if_it_raises,
    same,
    show,
)
from refcodecs.common.integers import pack_integers, unpack_integers
from refcodecs.huffman import canonical_codes, read_table, write_table

YUV = np.array([[0.299, 0.587, 0.114], [-0.147, -0.289, 0.436], [0.615, -0.515, -0.100]])
YIQ = np.array([[0.299, 0.587, 0.114], [0.596, -0.275, -0.321], [0.212, -0.523, 0.311]])
JFIF = np.array([YUV[0], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]])
CORNERS = np.array(list(product((0, 1), repeat=3)))
HALF = 0.51  # a rounding, with room for constants of few digits
ANY_SHAPE = "Images of three axes work, but not this array: there may be any leading axes, or none."
CHOPPED = "Your values are rounded down: `astype` chops, so round first."
NOT_CLIPPED = "Values past the range wrap round: clip before you convert."
CENTRE = "With 12 bits the middle is 2048 and the top 4095: both depend on `bits`."


def uint8(values: Any) -> Array:
    return np.array(values, dtype=np.uint8)


FACTORS = "`fy` counts rows, and `fx` columns."
NARROW = "The values wrap round at 256: a uint16 plane gives a uint16 result."


def colours(rng: Rng, bits: int = 8) -> Iterator[Array]:
    top, kind = 2**bits - 1, np.uint8 if bits == 8 else np.uint16
    few = [[200, 120, 90], [70, 95, 160], [110, 170, 105], [150, 82, 141], [93, 140, 180]]
    yield (np.array([few]) << (bits - 8)).astype(kind)
    yield (CORNERS * top).astype(kind)[None]
    for shape in [(2, 6, 3), (9, 11, 3), (7, 3), (3,), (2, 3, 2, 3)]:
        yield rng.integers(0, top + 1, shape).astype(kind)


def mixed(M: Array, x: Array) -> Array:
    return np.asarray(np.einsum("ij,...j->...i", M, x.astype(float)))


def ask(answer: Answer, x: Array, *args: Any) -> Any:
    with if_it_raises(ANY_SHAPE if x.ndim != 3 else "", IndexError, ValueError, TypeError):
        return answer(x, *args)


def wrong_channels(got: Any, due: Array, names: str, tolerance: float = 1e-4) -> str:
    if (got := as_array(got)).shape != due.shape:
        return ""
    channels = enumerate(names.split())
    wrong = [name for i, name in channels if not same(got[..., i], due[..., i], tolerance)]
    return f"Of the three channels, the result is wrong in {' and '.join(wrong)}." if wrong else ""


def expect_rounded(
    got: Any, exact: Array, kind: Any, causes: Callable[[], Causes], names: str = ""
) -> None:
    """Fail unless `got` is `exact`, rounded to the nearest integer, in the type `kind`."""
    got, slack = as_array(got), HALF + 0.1 * (exact.max() > 255)
    if not same(got, exact, slack):
        due = np.rint(exact)
        if got.shape == due.shape:  # where a half went the other way, that is no slip
            due = np.where(np.abs(got - exact) <= slack, np.rint(got), due)
        signs = {CHOPPED: lambda got: same(got, exact - 0.5, slack), **causes()}
        otherwise = wrong_channels(got, exact, names, slack)
        expect(got, due.astype(kind), tolerance=slack, causes=signs, otherwise=otherwise)
    if got.dtype != kind:
        fail(f"The result must be rounded, and hold {kind}, not {got.dtype}.")


def converting_slips(x: Array, M: Array, offset: int) -> Causes:
    due = mixed(M, x / 255) + offset
    return {
        "A pixel is a row here, so the matrix must be transposed.": mixed(M.T, x / 255) + offset,
        "Divide the pixels by 255 first.": mixed(M, x) + offset,
        "Divide by 255, not by 256.": mixed(M, x / 256) + offset,
        "The offset is missing.": due - offset,
        "The offset is added, not taken away.": due - 2 * offset,
        "Add the offset after the matrix, not before it.": mixed(M, x / 255 + offset),
        "Divide the pixels by 255, but not the offset.": (mixed(M, x) + offset) / 255,
        "`//` leaves only 0 and 1: divide with `/`.": mixed(M, x // 255) + offset,
        "Do not clip the result.": due.clip(0, 1),
    }


def test_convert(convert: Answer, rng: Rng) -> None:
    for x in colours(rng):
        for space, M, offset in [("YIQ", YIQ, 0), ("YUV", YUV, 0), ("CMY", -np.eye(3), 1)]:
            causes = partial(converting_slips, x, M, offset)
            expect(ask(convert, x, space), mixed(M, x / 255) + offset, causes=causes)


def hsi(x: Array, slip: str = "") -> Array:
    R, G, B = np.moveaxis(x.astype(int), -1, 0)
    across, up, total = 2 * R - G - B, G - B, R + G + B
    if slip in ("wraps", "differences wrap"):
        across, up = across % 256, up % 256
    if slip in ("wraps", "sum wraps"):
        total %= 256
    z = across / np.sqrt(6) + 1j * up / np.sqrt(2)
    z = {"roots": across / 6 + 1j * up / 2, "mirrored": np.conj(z)}.get(slip, z) / 255
    angle = np.angle(z, deg=True)
    hues = {
        "radians": np.radians(angle % 360),
        "radians % 360": np.radians(angle) % 360,
        "negative": angle,
        "+ 180": angle + 180,
        "abs": abs(angle),
        "arctan": ((angle + 90) % 180 - 90) % 360,
        "swapped": (90 - angle) % 360,
    }
    S, I = abs(z) ** (2 if slip == "square" else 1), total / (255 if slip == "sum" else 765)
    scale = 255 if slip == "unscaled" else 1
    return np.stack([hues.get(slip, angle % 360), scale * S, scale * I], axis=-1)


def test_to_hsi(to_hsi: Answer, rng: Rng) -> None:
    slips = {
        "radians": "The hue must be in degrees, not radians.",
        "radians % 360": "Turn the radians into degrees before you bring them within 0 to 360.",
        "negative": "A negative angle must come out between 180 and 360.",
        "+ 180": "Every hue is turned by 180 degrees: add 360, and only to a negative angle.",
        "abs": "A negative angle has lost its sign: add 360 to it.",
        "arctan": "`arctan` cannot tell opposite hues apart: use `arctan2`.",
        "swapped": "`arctan2` takes V2 first, and then V1.",
        "mirrored": "V2 has the wrong sign: it is G less B.",
        "roots": "V1 and V2 are divided by the square roots of 6 and 2.",
        "square": "S is the distance, not its square.",
        "sum": "I is the mean of R, G and B, not their sum.",
        "unscaled": "Divide R, G and B by 255.",
        "wraps": "Sums and differences of uint8 wrap round: divide by 255 first.",
        "differences wrap": "In V1 and V2, uint8 wraps round: divide by 255 first.",
        "sum wraps": "R + G + B wraps round in uint8: divide by 255 first.",
    }
    for x in [*colours(rng), uint8([[[0, 0, 0], [77, 77, 77], [200, 9, 9], [200, 9, 10]]])]:
        got, due, tilted = as_array(ask(to_hsi, x)), hsi(x), x[..., 1] != x[..., 2]
        otherwise = wrong_channels(got, due, "H S I")
        if same(got[..., 1:] if got.ndim else got, due[..., 1:]) and same(got[tilted], due[tilted]):
            otherwise = "H is wrong only where G = B. There it is exactly 0 or 180; 0 for a grey."
        expect(got, due, causes=by_slip(slips, hsi, x), otherwise=otherwise)


def wrapped(exact: Array, kind: Any) -> Array:
    return np.asarray(np.round(exact) % (np.iinfo(kind).max + 1))


def is_off_by(term: Array, exact: Array, i: int, top: int, got: Array) -> bool:
    """Whether, wherever nothing is clipped, channel i is off by one multiple of `term`."""
    free = (got[..., i] > 0) & (got[..., i] < top)
    error, term = (got - exact)[..., i][free], term[free].astype(float)
    fitted = term * (error @ term) / (term @ term)
    return len(error) > 2 and np.abs(error).max() > 2 and same(error, fitted, 0.8)


def range_slips(exact: Array, around_128: Array, bits: int) -> Causes:
    """`exact` is the result before any clipping, and `around_128` that for a middle of 128."""
    top, kind = 2**bits - 1, np.uint8 if bits == 8 else np.uint16
    eight = [exact.clip(0, 255), around_128.clip(0, 255), around_128.clip(0, top)]
    eight += [np.rint(exact.clip(0, top)) % 256]
    return {
        NOT_CLIPPED: lambda got: same(got, wrapped(exact, kind), 1) and not same(got, exact, 1),
        f"The top of the range is {top}, not {top + 1}.": wrapped(exact.clip(0, top + 1), kind),
        CENTRE: lambda got: bits == 12 and any(same(got, each, 1) for each in eight),
    }


def ycbcr_slips(x: Array, bits: int) -> Causes:
    top, middle = 2**bits - 1, 2 ** (bits - 1) * np.array([0, 1, 1])
    centred = mixed(JFIF, x)
    exact, Y = centred + middle, centred[..., :1]
    scales = np.array([0, 1 / 1.772, 1 / 1.402])
    results = {
        "Cb comes before Cr.": exact[..., [0, 2, 1]],
        "Add the middle of the range to Cb and Cr.": centred,
        "Y gets no middle added: only Cb and Cr do.": centred + middle[1],
        "The middle is 2**(bits - 1), and yours is 1 less.": exact - (middle > 0),
        "The channels are R, G and B, in that order.": mixed(JFIF, x[..., ::-1]) + middle,
        "A pixel is a row here, so the matrix must be transposed.": mixed(JFIF.T, x) + middle,
        "Do not divide the pixels by 255 here.": centred / top + middle,
        "Y is rounded before Cb and Cr are found from it.": exact + (Y - np.rint(Y)) * scales,
    }
    causes: dict[str, Any] = {cause: result.clip(0, top) for cause, result in results.items()}
    causes |= range_slips(exact, centred + 128 * (middle > 0), bits)
    for (i, channel), (j, colour) in product(enumerate(["Y", "Cb", "Cr"]), enumerate("RGB")):
        cause = f"The weight of {colour} in {channel} is wrong: it must be {JFIF[i, j]:g}."
        causes[cause] = partial(is_off_by, x[..., j], exact, i, top)
    for i, name, term in [(1, "Cb", "(B - Y) / 1.772"), (2, "Cr", "(R - Y) / 1.402")]:
        cause = f"{name} lies {term} from the middle, and yours another multiple of that."
        causes[cause] = partial(is_off_by, centred[..., i], exact, i, top)
    return causes


def test_to_ycbcr(to_ycbcr: Answer, rng: Rng) -> None:
    for bits in (8, 12):
        for x in colours(rng, bits):
            due = (mixed(JFIF, x) + 2 ** (bits - 1) * np.array([0, 1, 1])).clip(0, 2**bits - 1)
            got = ask(to_ycbcr, x) if bits == 8 else ask(to_ycbcr, x, bits)
            expect_rounded(got, due, x.dtype, partial(ycbcr_slips, x, bits), "Y Cb Cr")


def rgb_of(ycbcr: Array, middle: int = 128) -> Array:
    return mixed(np.linalg.inv(JFIF), ycbcr - np.array([0, middle, middle]))


def rgb_slips(x: Array, bits: int) -> Causes:
    top, middle = 2**bits - 1, 2 ** (bits - 1)
    exact = rgb_of(x, middle)

    def green_from(rgb: Array) -> Array:
        G = (x[..., 0] - rgb[..., ::2] @ JFIF[0, ::2]) / JFIF[0, 1]
        return np.stack([rgb[..., 0], G, rgb[..., 2]], axis=-1)

    in_uint8 = x + (x < middle) * np.array([0, 256, 256])
    results = {
        "G must be found from R and B before they are clipped.": green_from(exact.clip(0, top)),
        "G must be found from R and B before they are rounded.": green_from(np.rint(exact)),
        "In uint8, Cb - 128 wraps round: convert first.": rgb_of(in_uint8, middle),
        "Take the middle of the range off Cb and Cr first.": rgb_of(x, 0),
        "The middle comes off Cb and Cr, but not off Y.": exact - middle,
        "Cb and Cr are swapped: R comes from Cr, and B from Cb.": rgb_of(x[..., [0, 2, 1]], middle),
        "The order is R, G, B.": exact[..., ::-1],
    }
    causes: dict[str, Any] = {cause: result.clip(0, top) for cause, result in results.items()}
    causes |= range_slips(exact, rgb_of(x), bits)
    for i, (j, name) in product((0, 2, 1), [(1, "Cb"), (2, "Cr")]):
        cause = f"{'RGB'[i]} takes the wrong multiple of {name}'s distance from the middle."
        causes[cause] = partial(is_off_by, x[..., j] - float(middle), exact, i, top)
    cause = "G is a wrong multiple of Y - 0.299 R - 0.114 B: divide all of that by 0.587."
    return causes | {cause: partial(is_off_by, exact[..., 1], exact, 1, top)}


def test_from_ycbcr(from_ycbcr: Answer, rng: Rng) -> None:
    for bits in (8, 12):
        for x in colours(rng, bits):
            due = rgb_of(x, 2 ** (bits - 1)).clip(0, 2**bits - 1)
            got = ask(from_ycbcr, x) if bits == 8 else ask(from_ycbcr, x, bits)
            expect_rounded(got, due, x.dtype, partial(rgb_slips, x, bits), "R G B")


def planes(rng: Rng) -> Iterator[tuple[Array, int, int]]:
    """First those whose sides the factors divide."""
    yield uint8([[10, 21, 3, 50], [30, 46, 9, 17]]), 2, 2
    yield uint8([[200, 250, 0, 90], [240, 254, 30, 70]]), 2, 2
    for shape, fy, fx in [((4, 6), 2, 2), ((2, 4), 1, 2), ((6, 4), 3, 2), ((3, 3), 1, 1)]:
        yield rng.integers(0, 256, shape, dtype=np.uint8), fy, fx
    yield uint8([[10, 20, 30, 100, 220]]), 1, 3
    for shape, fy, fx in [((5, 7), 2, 2), ((5, 7), 3, 4), ((1, 1), 2, 8), ((9, 2), 8, 1)]:
        yield rng.integers(0, 256, shape, dtype=np.uint8), fy, fx
    yield rng.integers(0, 2**16, (5, 6), dtype=np.uint16), 2, 3


def averaging(n: int, f: int) -> Array:
    """The matrix that takes n samples to the means of their cells."""
    taken = np.minimum(np.arange(n + -n % f), n - 1).reshape(-1, f)
    return np.asarray((taken[..., None] == np.arange(n)).mean(axis=1))


def shrunk(plane: Array, fy: int, fx: int) -> Array:
    return np.asarray(averaging(plane.shape[0], fy) @ plane @ averaging(plane.shape[1], fx).T)


def shrinking_slips(plane: Array, fy: int, fx: int) -> Causes:
    (rows, columns), due = plane.shape, shrunk(plane, fy, fx)
    more = [(0, -rows % fy), (0, -columns % fx)]
    zeros, share = (shrunk(np.pad(p, more), fy, fx) for p in (plane, np.ones(plane.shape)))
    always = np.pad(plane, [(0, fy - rows % fy), (0, fx - columns % fx)], "edge")
    repeat = "repeat the last row and column"
    return {
        "That is one pixel of each cell, and not the mean.": plane[::fy, ::fx],
        FACTORS: shrunk(plane, fx, fy),
        f"Zeros darken the last cells: {repeat} instead.": zeros,
        f"The last cells are averaged without being filled up: {repeat}.": zeros / share,
        f"The last cells are incomplete, and left out: {repeat}.": (
            due[: rows // fy, : columns // fx]
        ),
        f"Do not mirror: {repeat}.": shrunk(np.pad(plane, more, "reflect"), fy, fx),
        "Fill up at the bottom and the right, not at the start.": (
            shrunk(plane[::-1, ::-1], fy, fx)[::-1, ::-1]
        ),
        "Add nothing to a side that its factor divides.": shrunk(always, fy, fx),
        "A sum in uint8 wraps round at 256: convert first.": due * fy * fx % 256 / (fy * fx),
        "That is the sum of each cell, and not the mean.": wrapped(due * fy * fx, plane.dtype),
        "The reshape does not gather cells: its axes are (down, fy, across, fx).": (
            np.pad(plane, more, "edge").reshape(*due.shape, -1).mean(axis=2)
        ),
        "The mean is rounded after each axis: round only once.": (
            np.rint(shrunk(np.rint(shrunk(plane, fy, 1)), 1, fx))
        ),
        NARROW: lambda got: same(got, np.rint(due) % 256, 1) and due.max() > 256,
    }


def test_subsample(subsample: Answer, rng: Rng) -> None:
    ragged = "Planes whose sides the factors divide work, but here the last cells are incomplete."
    for plane, fy, fx in planes(rng):
        is_ragged = plane.shape[0] % fy or plane.shape[1] % fx
        with if_it_raises(ragged if is_ragged else "", ValueError, IndexError):
            got = subsample(plane, fy, fx)
        causes = partial(shrinking_slips, plane, fy, fx)
        expect_rounded(got, shrunk(plane, fy, fx), plane.dtype, causes)


def spreading(n: int, f: int, slip: str = "") -> Array:
    """The matrix that gives each of n samples a triangle of influence over f * n pixels."""
    i = np.arange(f * n)
    u = (i - (f - 1) / 2) / f
    held = u.clip(0, n - 1)
    places = {
        "no halves": i / f,
        "inner half": (i + 0.5) / f,
        "outer half": i / f - 0.5,
        "ends": np.linspace(0, n - 1, f * n),
        "repeats": i // f,
        "weights": 2 * np.floor(held) + 1 - held,
    }
    u = places.get(slip, u).clip(0, n - 1)
    return np.asarray((1 - np.abs(u[:, None] - np.arange(n))).clip(0))


def grown(plane: Array, fy: int, fx: int, slip: str = "") -> Array:
    rows, columns = plane.shape
    return np.asarray(spreading(rows, fy, slip) @ plane @ spreading(columns, fx, slip).T)


def growing_slips(plane: Array, fy: int, fx: int) -> Causes:
    slips = {
        "repeats": "That repeats each sample: interpolate between them.",
        "no halves": "Everything is shifted: u needs both of its halves.",
        "inner half": "Everything is shifted: u lacks the - 1/2 at its end.",
        "outer half": "Everything is shifted: add 1/2 to i before you divide by f.",
        "ends": "The positions are spread evenly from end to end: u is (i + 1/2) / f - 1/2.",
        "weights": "The two weights are swapped: the nearer sample counts for more.",
    }
    due = grown(plane, fy, fx)
    inside = np.s_[fy // 2 : len(due) - fy // 2, fx // 2 : due.shape[1] - fx // 2]
    twice = [grown(np.rint(grown(plane, fy, 1)), 1, fx), grown(np.rint(grown(plane, 1, fx)), fy, 1)]
    causes = by_slip(slips, grown, plane, fy, fx)() | {
        FACTORS: grown(plane, fx, fy),
        "You round after each axis: round only after both.": lambda got: any(
            same(got, each, HALF) for each in twice
        ),
        "Only the pixels beyond the first or last sample are wrong: they take that sample.": (
            lambda got: same(got[inside], due[inside], HALF) and np.abs(got - due).max() > 2
        ),
        NARROW: lambda got: same(got, np.rint(due) % 256, 1) and due.max() > 256,
    }
    if plane.shape == (1, 2):
        rising = np.diff(plane, prepend=np.uint8(0)).cumsum()[None]
        cause = "The difference of two uint8 samples wraps round: convert first."
        causes[cause] = grown(rising, fy, fx) % 256
    return causes


def test_upsample(upsample: Answer, rng: Rng) -> None:
    for plane, fy, fx in [(uint8([[8, 40]]), 1, 2), (uint8([[90, 10]]), 1, 2), *planes(rng)]:
        causes = partial(growing_slips, plane, fy, fx)
        expect_rounded(upsample(plane, fy, fx), grown(plane, fy, fx), plane.dtype, causes)


def ycocg_of(rgb: Array) -> Array:
    """Without lifting: each mean is rounded down."""
    R, G, B = np.moveaxis(rgb.astype(int), -1, 0)
    return np.stack([((R + B) // 2 + G) // 2, R - B, G - (R + B) // 2], axis=-1)


def unlifted(ycocg: Array, slip: str = "") -> Array:
    Y, Co, Cg = np.moveaxis(ycocg, -1, 0)
    if slip == "swapped":
        Co, Cg = Cg, Co
    roundings: dict[str, Any] = {"trunc": np.trunc, "round": np.rint, "exact": np.array}
    rounded, sign = roundings.get(slip, np.floor), -1 if slip == "plus" else 1

    def less_half(a: Array, b: Array) -> Any:
        slipped = {"brackets": (a - b) // 2, "minus": a + -b // 2, "whole": a - b}
        return slipped.get(slip, a - sign * rounded(b / 2))

    t = less_half(Y, Cg)
    B = less_half(t, Co)
    rgb = np.stack([Co + B, Cg + t, B], axis=-1)
    return {"reversed": rgb[..., ::-1], "clip": rgb.clip(0, 255)}.get(slip, rgb)


def test_from_ycocg(from_ycocg: Answer, rng: Rng) -> None:
    slips = {
        "reversed": "The order is R, G, B.",
        "swapped": "Co and Cg are swapped: the channels are Y, Co and Cg.",
        "trunc": "Your halves go towards 0: use `>> 1`, which rounds down also below 0.",
        "round": "Your halves go to the nearest: use `>> 1`, which rounds down.",
        "exact": "Your halves are not rounded: use `>> 1`, which rounds down.",
        "minus": "Halve first, and then subtract: -c // 2 is not -(c // 2).",
        "brackets": "`>>` binds more weakly than `-`: it needs brackets.",
        "plus": "The halves that the transform added must be taken away.",
        "whole": "Take away half of Cg and half of Co, not the whole.",
        "clip": "Do not clip the result.",
    }
    for x in [*colours(rng), rng.integers(-999, 999, (2, 4, 3))]:
        ycocg = ycocg_of(x).astype(np.int16)
        got, causes = ask(from_ycocg, ycocg), by_slip(slips, unlifted, ycocg)
        otherwise = wrong_channels(got, x, "R G B")
        expect(got, x.astype(int), causes=causes, otherwise=otherwise, kind="signed")


def images(rng: Rng) -> Iterator[tuple[Array, int]]:
    for shape, f in [((2, 2), 0), ((3, 5), 0), ((2, 4), 1), ((4, 6), 2), ((5, 7), 2), ((7, 4), 3)]:
        yield rng.integers(0, 256, (*shape, 3), dtype=np.uint8), f
    yield rng.integers(0, 256, (1, 1, 3), dtype=np.uint8), 8


def planes_of(rgb: Array, f: int, slip: str = "") -> list[Array]:
    ycbcr = (mixed(JFIF, rgb) + np.array([0, 128, 128])).clip(0, 255)
    image = ycbcr if f or slip == "lossy" else ycocg_of(rgb)
    slipped = {"rgb": rgb, "swapped": image[..., [0, 2, 1]], "uint8": image % 256}
    Y, *chroma = np.moveaxis(slipped.get(slip, image), -1, 0)
    if f == 0 or slip == "full":
        return [Y, *chroma]
    if slip == "dropped":
        return [Y, *(plane[::f, ::f] for plane in chroma)]
    fy, fx = {"across": (1, f), "down": (f, 1), "two": (2, 2)}.get(slip, (f, f))
    return [shrunk(Y, f, f) if slip == "all" else Y, *(shrunk(plane, fy, fx) for plane in chroma)]


def write_huffman(data: bytes) -> bytes:
    """A code of the lab `huffman` in which every byte stands for itself. It needs no numba."""
    return write_table(np.full(256, 8)) + data


def read_huffman(code: bytes, count: int) -> bytes:
    """The lab `huffman`'s `decompress` without numba. No more than a few fill bits may be left."""
    lengths, start = read_table(code)
    pairs = enumerate(zip(canonical_codes(lengths), lengths, strict=True))
    symbols = {f"{c:0{length}b}": s for s, (c, length) in pairs if length}
    bits, data, word = "".join(f"{byte:08b}" for byte in code[start:]), bytearray(), ""
    for at, bit in enumerate(bits, 1):
        word += bit
        if word in symbols:
            data.append(symbols[word])
            word = ""
            if len(data) == count and len(bits) - at < 8:
                return bytes(data)
    raise ValueError("the code holds another number of symbols")


def planes_in(code: bytes, like: list[Array]) -> list[Array]:
    """The planes that a code holds, if it holds some of those shapes."""
    sizes = np.cumsum([plane.size for plane in like])
    try:
        d = np.split(unpack_integers(code, sizes[-1], read_huffman), sizes[:-1])
    except (ValueError, IndexError):
        return []
    return [part.reshape(p.shape).cumsum(axis=1) for part, p in zip(d, like, strict=True)]


def holds(code: bytes, due: list[Array], tolerance: float) -> bool:
    found = planes_in(code, due)
    return bool(found) and all(same(*pair, tolerance) for pair in zip(found, due, strict=True))


def test_colour_encode(colour_encode: Answer, rng: Rng) -> None:
    slips = {
        "rgb": "These planes are R, G and B: transform the colours first.",
        "lossy": "With f = 0 the planes are Y, Co and Cg, not Y, Cb and Cr.",
        "swapped": "The second and third planes are swapped.",
        "uint8": "Co and Cg may be negative: do not convert them to uint8.",
        "full": "Cb and Cr are not subsampled.",
        "all": "Y keeps its full size: subsample only Cb and Cr.",
        "dropped": "That takes one pixel of each cell: use `subsample`.",
        "across": "Cb and Cr are subsampled only across: f holds for both directions.",
        "down": "Cb and Cr are subsampled only down: f holds for both directions.",
        "two": "Subsample by f, not always by 2.",
    }
    for rgb, f in images(rng):
        code, due, slack = as_bytes(colour_encode(rgb, f)), planes_of(rgb, f), 2 * HALF * (f > 0)
        if holds(code, due, slack):
            continue
        otherwise = f"The code must be `pack_planes` of the shapes {[p.shape for p in due]}."
        details, names = {}, ("Y", "Cb", "Cr") if f else ("Y", "Co", "Cg")
        for name, got, plane in zip(names, planes_in(code, due), due, strict=False):
            if not same(got, plane, slack):
                otherwise = f"With f = {f} the planes are {', '.join(names)}: your {name} is wrong."
                details = {f"your {name}": show(got), f"{name} due": show(np.rint(plane))}
                break
        signs = by_slip(slips, planes_of, rgb, f)()
        fitting = {cause: holds(code, sign, 2 * HALF) for cause, sign in signs.items()}
        fail_with(fitting, otherwise, **details)


def restored(planes: list[Array], f: int, slip: str = "") -> Array:
    Y, *chroma = planes
    if slip == "swapped":
        chroma.reverse()
    if f == 0:
        ycocg = np.dstack([Y, *chroma])
        ycocg = ycocg % 256 if slip == "uint8" else ycocg
        return np.asarray((ycocg if slip == "raw" else unlifted(ycocg)) % 256)
    crop = np.s_[-len(Y) :, -Y.shape[1] :] if slip == "crop" else np.s_[: len(Y), : Y.shape[1]]
    ycbcr = np.dstack([Y, *(grown(plane, f, f, slip)[crop] for plane in chroma)])
    return ycbcr if slip == "raw" else rgb_of(ycbcr).clip(0, 255)


def test_colour_decode(colour_decode: Answer, rng: Rng) -> None:
    slips = {
        "raw": "These are the planes as they were coded: turn them back into R, G and B.",
        "swapped": "The second and third planes are swapped.",
        "uint8": "Co and Cg may be negative: convert to uint8 only after `from_ycocg`.",
        "repeats": "That repeats each sample of Cb and Cr: use `upsample`.",
        "crop": "Crop at the bottom and the right, not at the top and the left.",
    }
    for rgb, f in images(rng):
        coded = [np.round(plane).astype(int) for plane in planes_of(rgb, f)]
        d = np.concatenate([np.diff(plane, prepend=0).ravel() for plane in coded])
        ragged = (
            f"Images whose sides f divides work, but not this one: its Y has the shape "
            f"{coded[0].shape}, and its Cb and Cr, rounded up, {coded[1].shape}."
        )
        is_ragged = f and (rgb.shape[0] % f or rgb.shape[1] % f)
        with if_it_raises(ragged if is_ragged else "", ValueError):
            got = colour_decode(pack_integers(d, write_huffman), rgb.shape, f)
        due, slack = (restored(coded, f), (1 + 1.772) * HALF) if f else (rgb, 0)
        expect(got, due, causes=by_slip(slips, restored, coded, f), tolerance=slack, kind="uint8")
