"""Judged by the published matrices and by the definitions. A half may round either way."""

from collections.abc import Iterator
from itertools import product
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
)
from refcodecs.common.integers import pack_integers, unpack_integers
from refcodecs.huffman import canonical_codes, read_table, write_table

YUV = np.array([[0.299, 0.587, 0.114], [-0.147, -0.289, 0.436], [0.615, -0.515, -0.100]])
YIQ = np.array([[0.299, 0.587, 0.114], [0.596, -0.275, -0.321], [0.212, -0.523, 0.311]])
JFIF = np.array([YUV[0], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]])
CORNERS = np.array(list(product((0, 1), repeat=3)))
HALF = 0.51  # a rounding, with room for constants of few digits

ANY_SHAPE = "The pixels may have any leading axes, or none: take a channel with [..., i]."
CHOPPED = "Your values are rounded down: `astype` chops, so round first."
NOT_CLIPPED = "Values past the range wrap round: clip before you convert."
CENTRE = "With 12 bits the middle is 2048 and the top 4095: both depend on `bits`."


def uint8(values: Any) -> Array:
    return np.array(values, dtype=np.uint8)


def colours(rng: Rng, bits: int = 8) -> Iterator[Array]:
    top, kind = 2**bits - 1, np.uint8 if bits == 8 else np.uint16
    yield np.array([[[200, 120, 40]]], kind)
    yield (CORNERS * top).astype(kind)[None]
    for shape in [(2, 2, 3), (9, 11, 3), (5, 3), (3,), (2, 3, 2, 3)]:
        yield rng.integers(0, top + 1, shape).astype(kind)


def mixed(M: Array, x: Array) -> Array:
    return np.asarray(np.einsum("ij,...j->...i", M, x.astype(float)))


def ask(answer: Answer, x: Array, *args: Any) -> Any:
    with if_it_raises(ANY_SHAPE * (x.ndim != 3), IndexError, ValueError):
        return answer(x, *args)


def expect_rounded(got: Any, exact: Array, kind: Any, causes: dict[str, Any], due: str) -> None:
    """Fail unless `got` is `exact`, rounded to the nearest integer, in the type `kind`."""
    slack = HALF + 0.1 * (exact.max() > 255)
    causes = causes | {
        CHOPPED: lambda got: got.dtype.kind != "f" and np.all(np.abs(exact - got - 0.5) <= slack)
    }
    if not same(as_array(got), exact, slack):
        expect(got, np.rint(exact).astype(kind), tolerance=slack, causes=causes, otherwise=due)
    if as_array(got).dtype != kind:
        fail(f"The result must be rounded, and hold {kind}, not {as_array(got).dtype}.")


def test_convert(convert: Answer, rng: Rng) -> None:
    for x in colours(rng):
        for space, M, offset in [("YIQ", YIQ, 0), ("YUV", YUV, 0), ("CMY", -np.eye(3), 1)]:
            causes = {
                "A pixel is a row here, so the matrix must be transposed.": mixed(M.T, x / 255),
                "Divide the pixels by 255 first.": mixed(M, x) + offset,
                "The offset is missing.": mixed(M, x / 255),
            }
            expect(ask(convert, x, space), mixed(M, x / 255) + offset, causes=causes)


def test_to_hsi(to_hsi: Answer, rng: Rng) -> None:
    for x in [*colours(rng), uint8([[[0, 0, 0], [77, 77, 77], [200, 9, 9], [200, 9, 10]]])]:
        R, G, B = np.moveaxis(x.astype(int), -1, 0)
        z = (2 * R - G - B + 1j * np.sqrt(3) * (G - B)) / (255 * np.sqrt(6))
        H, rest = np.angle(z, deg=True), [abs(z), (R + G + B) / 765]
        hues = {
            "The hue must be in degrees, not radians.": np.radians(H % 360),
            "A negative angle must come out between 180 and 360.": H,
            "`arctan` cannot tell opposite hues apart: use `arctan2`.": ((H + 90) % 180 - 90) % 360,
            "`arctan2` takes V2 first, and then V1.": (90 - H) % 360,
        }
        causes = {cause: np.stack([hue, *rest], axis=-1) for cause, hue in hues.items()}
        got, due = as_array(ask(to_hsi, x), x.shape), np.stack([H % 360, *rest], axis=-1)
        if same(got[G != B], due[G != B]) and same(got[..., 1:], due[..., 1:]):
            causes = {"Where G = B, V2 must be exactly 0. A grey has the hue 0.": got}
        expect(
            got,
            due,
            causes=causes,
            otherwise="These are not H, S and I. Did you divide by 255 before adding any uint8?",
        )


def wrapped(exact: Array, kind: Any) -> Array:
    return np.asarray(np.round(exact) % (np.iinfo(kind).max + 1))


def test_to_ycbcr(to_ycbcr: Answer, rng: Rng) -> None:
    for bits in (8, 12):
        top, middle = 2**bits - 1, 2 ** (bits - 1) * np.array([0, 1, 1])
        for x in colours(rng, bits):
            exact = mixed(JFIF, x) + middle
            due = exact.clip(0, top)
            causes = {
                "Cb comes before Cr.": due[..., [0, 2, 1]],
                "Add the middle of the range to Cb and Cr.": (exact - middle).clip(0, top),
                CENTRE: lambda got, bits=bits: bits == 12,
                NOT_CLIPPED: lambda got, due=due: np.any((due == 255) & (got == 0)),
            }
            otherwise = "These are not Y, Cb and Cr. Is all in floats, and rounded only at the end?"
            got = ask(to_ycbcr, x) if bits == 8 else ask(to_ycbcr, x, bits)
            expect_rounded(got, due, x.dtype, causes, otherwise)


def rgb_of(ycbcr: Array, middle: int = 128) -> Array:
    return mixed(np.linalg.inv(JFIF), ycbcr - np.array([0, middle, middle]))


def test_from_ycbcr(from_ycbcr: Answer, rng: Rng) -> None:
    for bits in (8, 12):
        top, middle = 2**bits - 1, 2 ** (bits - 1)
        for x in colours(rng, bits):
            exact = rgb_of(x, middle)
            early = exact.clip(0, top)
            early[..., 1] = (x[..., 0] - early[..., ::2] @ JFIF[0, ::2]) / JFIF[0, 1]
            in_uint8 = x + (x < middle) * np.array([0, 256, 256])
            causes = {
                NOT_CLIPPED: wrapped(exact, x.dtype),
                "G must be found from R and B before they are clipped.": early.clip(0, top),
                "In uint8, Cb - 128 wraps round: convert first.": rgb_of(in_uint8).clip(0, top),
                CENTRE: lambda got, bits=bits: bits == 12,
            }
            otherwise = "These are not R, G and B. Is all in floats, and rounded only at the end?"
            got = ask(from_ycbcr, x) if bits == 8 else ask(from_ycbcr, x, bits)
            expect_rounded(got, exact.clip(0, top), x.dtype, causes, otherwise)


def planes(rng: Rng) -> Iterator[tuple[Array, int, int]]:
    yield uint8([[10, 20], [30, 44]]), 2, 2
    yield uint8([[200, 250, 0, 90], [240, 254, 30, 70]]), 2, 2
    sizes = [((4, 6), 2, 2), ((2, 4), 1, 2), ((6, 4), 3, 2), ((5, 7), 2, 2), ((5, 7), 3, 4)]
    for shape, fy, fx in [*sizes, ((1, 1), 2, 8), ((3, 3), 1, 1), ((9, 2), 8, 1)]:
        yield rng.integers(0, 256, shape, dtype=np.uint8), fy, fx
    yield rng.integers(0, 2**16, (5, 6), dtype=np.uint16), 2, 3


def averaging(n: int, f: int) -> Array:
    """The matrix that takes n samples to the means of their cells."""
    taken = np.minimum(np.arange(n + -n % f), n - 1).reshape(-1, f)
    return np.asarray((taken[..., None] == np.arange(n)).mean(axis=1))


def shrunk(plane: Array, fy: int, fx: int) -> Array:
    return np.asarray(averaging(plane.shape[0], fy) @ plane @ averaging(plane.shape[1], fx).T)


def test_subsample(subsample: Answer, rng: Rng) -> None:
    padding = "The last cells are incomplete: fill them by repeating the last row and column."
    for plane, fy, fx in planes(rng):
        (rows, columns), due = plane.shape, shrunk(plane, fy, fx)
        whole = rows // fy, columns // fx
        with if_it_raises(padding * (whole != due.shape), ValueError):
            got = subsample(plane, fy, fx)
        zeros = np.pad(plane, [(0, -rows % fy), (0, -columns % fx)])
        causes = {
            "That is one pixel of each cell, and not the mean.": plane[::fy, ::fx],
            "`fy` counts rows, and `fx` columns.": shrunk(plane, fx, fy),
            "Zeros darken the last cells: repeat the edge instead.": shrunk(zeros, fy, fx),
            padding: due[: whole[0], : whole[1]],
            "A sum in uint8 wraps round at 256: convert first.": due * fy * fx % 256 / (fy * fx),
        }
        expect_rounded(got, due, plane.dtype, causes, "These are not the means of the cells.")


def spreading(n: int, f: int, centred: bool = True) -> Array:
    """The matrix that gives each of n samples a triangle of influence over f * n pixels."""
    u = (np.arange(f * n) - centred * (f - 1) / 2) / f
    return np.asarray((1 - np.abs(u.clip(0, n - 1)[:, None] - np.arange(n))).clip(0))


def grown(plane: Array, fy: int, fx: int, centred: bool = True) -> Array:
    rows, columns = plane.shape
    return np.asarray(spreading(rows, fy, centred) @ plane @ spreading(columns, fx, centred).T)


def test_upsample(upsample: Answer, rng: Rng) -> None:
    for plane, fy, fx in [(uint8([[0, 40]]), 1, 2), *planes(rng)]:
        due, inside = grown(plane, fy, fx), np.s_[fy // 2 : -fy // 2, fx // 2 : -fx // 2]
        causes = {
            "That repeats each sample: interpolate between them.": np.kron(
                plane, np.ones((fy, fx))
            ),
            "Everything is shifted: u needs both of its halves.": grown(plane, fy, fx, False),
            "`fy` counts rows, and `fx` columns.": grown(plane, fx, fy),
            "Beyond the first or last sample, take that sample: clip u.": (
                lambda got, due=due, inside=inside: (
                    np.all(np.abs(got - due)[inside] <= HALF) and np.abs(got - due).max() > 2
                )
            ),
        }
        otherwise = "This is not the interpolation. Is all in floats, and rounded only at the end?"
        expect_rounded(upsample(plane, fy, fx), due, plane.dtype, causes, otherwise)


def ycocg_of(rgb: Array) -> Array:
    """Without lifting: each mean is rounded down."""
    R, G, B = np.moveaxis(rgb.astype(int), -1, 0)
    return np.stack([((R + B) // 2 + G) // 2, R - B, G - (R + B) // 2], axis=-1)


def test_from_ycocg(from_ycocg: Answer, rng: Rng) -> None:
    for x in [*colours(rng), rng.integers(-999, 999, (2, 4, 3))]:
        causes = {
            "The order is R, G, B.": x[..., ::-1],
            "Some values are a little off: halve with `>> 1`, which rounds down also below 0.": (
                lambda got, x=x: np.abs(got - x).max() <= 2
            ),
            "Do not clip the result.": x.clip(0, 255),
        }
        expect(ask(from_ycocg, ycocg_of(x).astype(np.int16)), x, causes=causes, kind="signed")


def images(rng: Rng) -> Iterator[tuple[Array, int]]:
    for shape, f in [((2, 2), 0), ((3, 5), 0), ((2, 4), 1), ((4, 6), 2), ((5, 7), 2), ((7, 4), 3)]:
        yield rng.integers(0, 256, (*shape, 3), dtype=np.uint8), f
    yield rng.integers(0, 256, (1, 1, 3), dtype=np.uint8), 8


def planes_of(rgb: Array, f: int) -> list[Array]:
    if f == 0:
        return list(np.moveaxis(ycocg_of(rgb), -1, 0))
    Y, Cb, Cr = np.moveaxis((mixed(JFIF, rgb) + np.array([0, 128, 128])).clip(0, 255), -1, 0)
    return [Y, shrunk(Cb, f, f), shrunk(Cr, f, f)]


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


def test_colour_encode(colour_encode: Answer, rng: Rng) -> None:
    for rgb, f in images(rng):
        code, due = as_bytes(colour_encode(rgb, f)), planes_of(rgb, f)
        sizes = np.cumsum([plane.size for plane in due])
        try:
            d = np.split(unpack_integers(code, sizes[-1], read_huffman), sizes[:-1])
        except ValueError:
            fail(f"The code must be `pack_planes` of the shapes {[p.shape for p in due]}.")
        found = [part.reshape(p.shape).cumsum(axis=1) for part, p in zip(d, due, strict=True)]
        names = ("Y", "Cb", "Cr") if f else ("Y", "Co", "Cg")
        for name, got, plane in zip(names, found, due, strict=True):
            wrong = f"With f = {f} the planes are {', '.join(names)}, and your {name} is wrong."
            expect(got, plane, tolerance=2 * HALF * (f > 0), otherwise=wrong)


def test_colour_decode(colour_decode: Answer, rng: Rng) -> None:
    for rgb, f in images(rng):
        Y, *chroma = (np.round(plane).astype(int) for plane in planes_of(rgb, f))
        d = np.concatenate([np.diff(plane, prepend=0).ravel() for plane in (Y, *chroma)])
        uneven = f and (rgb.shape[0] % f or rgb.shape[1] % f)
        cause = "The small planes' sides are rounded up, so crop them after upsampling."
        with if_it_raises(cause * bool(uneven), ValueError):
            got = colour_decode(pack_integers(d, write_huffman), rgb.shape, f)
        if f == 0:
            expect(got, rgb, kind="uint8", otherwise="With f = 0 the image must come back exactly.")
            continue
        full = [grown(plane, f, f)[: len(Y), : Y.shape[1]] for plane in chroma]
        due = rgb_of(np.dstack([Y, *full])).clip(0, 255)
        wrong = "Bring Cb and Cr back with `upsample`, crop the far sides, and use `from_ycbcr`."
        expect(got, due, tolerance=(1 + 1.772) * HALF, kind="uint8", otherwise=wrong)
