"""Judged by T.81's definitions, spelt out in strings of bits, and by Pillow's files."""

import io
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
from PIL import Image

import scalib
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
from refcodecs.colour import subsample, to_ycbcr

DQT, SOF0, DHT, SOS = 0xDB, 0xC0, 0xC4, 0xDA
ZIGZAG = scalib.zigzagIdx(8, 8)
NUMPY = "NumPy's integers have no `bit_length`, and wrap round: convert with int()."

Token = tuple[int, int, int]


def by_pillow(shape: tuple[int, ...], quality: int = 50, f: int = 2) -> bytes:
    file, settings = io.BytesIO(), {"subsampling": 2 * (f - 1)} if len(shape) == 3 else {}
    Image.fromarray(np.zeros(shape, np.uint8)).save(file, "JPEG", quality=quality, **settings)
    return file.getvalue()


def parts_of(file: bytes) -> tuple[dict[int, list[bytes]], bytes]:
    """The payloads of each marker up to the scan's header, and all that follows it."""
    payloads: dict[int, list[bytes]] = {}
    at = 2
    while SOS not in payloads and len(file) > at + 4 and file[at] == 0xFF:
        stop = at + 2 + int.from_bytes(file[at + 2 : at + 4])
        payloads.setdefault(file[at + 1], []).append(file[at + 4 : stop])
        at = stop
    return payloads, file[at:]


def steps_in(file: bytes) -> list[Array]:
    """The quantisation tables, each as 8 x 8."""
    listed = [np.array(list(payload[1:])) for payload in parts_of(file)[0][DQT]]
    return [steps[np.argsort(ZIGZAG)].reshape(8, 8) for steps in listed]


def test_quality_table(quality_table: Answer, rng: Rng) -> None:
    cases = [(np.array([[16, 11], [3, 99]]), q) for q in (50, 75, 25, 100, 1, 30, 49, 51)]
    cases += [(rng.integers(1, 256, (8, 8)), int(q)) for q in rng.integers(1, 101, 12)]
    cases.append((np.arange(1, 101).reshape(10, 10), 31))  # every remainder of a hundred
    for base, quality in cases:
        exact = Fraction(5000, quality) if quality < 50 else 200 - 2 * quality
        scaled = base * int(exact) / 100
        nearest = np.floor(scaled + 0.5)
        unrounded = np.floor(base * float(exact) / 100 + 0.5)
        causes = {
            "A step of 0 cannot divide: hold the steps at 1 or more.": nearest.clip(0, 255),
            "A step must fit in a byte: hold the steps at `largest` or less.": nearest.clip(1),
            "A half goes up here, but np.round sends it to the even side.": scaled.round().clip(
                1, 255
            ),
            "You round down: round to the nearest.": np.floor(scaled).clip(1, 255),
            "Round the scale S down to an integer first.": unrounded.clip(1, 255),
        }
        due = nearest.clip(1, 255).astype(int)
        expect(quality_table(base, quality), due, causes=causes, kind="integer")
    due, causes = np.array([[1649, 2000]]), {"Use `largest`, not 255.": np.array([[255, 255]])}
    expect(quality_table(np.array([[99, 200]]), 3, 2000), due, causes=causes)
    base, quality = steps_in(by_pillow((1, 1)))[0], int(rng.integers(1, 101))
    expect(quality_table(base, quality), steps_in(by_pillow((1, 1), quality))[0])


def test_zigzag_order(zigzag_order: Answer, rng: Rng) -> None:
    for N in (2, 3, 4, 1, 8, int(rng.integers(5, 20))):
        due = scalib.zigzagIdx(N, N)
        u, v = np.divmod(due, N)
        causes = {
            "Your first move is down: it must be to the right.": N * v + u,
            "That is each place's rank on the path: return the places, in order.": np.argsort(due),
            "The path must turn round on every other diagonal.": due[np.lexsort((u, u + v))],
            "Return one index for each place, N * u + v, not a pair.": np.column_stack([u, v]),
        }
        expect(zigzag_order(N), due, causes=causes, kind="integer")


def spectra(plane: Array, shift: float = 128) -> Array:
    """Each block's DCT, in the shape (down, across, 8, 8)."""
    blocks = (plane - float(shift)).reshape(len(plane) // 8, 8, -1, 8).swapaxes(1, 2)
    return np.reshape(scalib.dDCT(blocks.reshape(-1, 8, 8)), blocks.shape)


def listed(coef: Array, order: Any = ZIGZAG) -> Array:
    return np.array(coef.reshape(*coef.shape[:2], 64)[..., order])


def test_quantise_plane(quantise_plane: Answer, rng: Rng) -> None:
    planes = [rng.integers(0, 256, shape, np.uint8) for shape in [(8, 8), (8, 16), (56, 16)]]
    planes += [np.zeros((8, 8), np.uint8), rng.integers(-127, 384, (16, 16), np.int16)]
    for n, plane in enumerate(planes):
        steps = rng.integers(1, 40, (8, 8)) if n < 3 else np.ones((8, 8), int)
        coef = spectra(plane)
        exact = listed(coef / steps)
        got = as_array(quantise_plane(plane, steps), exact.shape, "integer")
        if same(got, exact, 0.501):
            as_array(got, kind="signed")
            continue
        wrong = {
            "Take 128 from each sample first.": listed(spectra(plane, 0) / steps),
            "A uint8 minus 128 wraps round: convert to float first.": listed(
                spectra((plane.astype(int) - 128) % 256, 0) / steps
            ),
            "List each block's values in zigzag order.": listed(coef / steps, np.arange(64)),
            "Index with the order, `values[order]`: you have applied its inverse.": listed(
                coef / steps, np.argsort(ZIGZAG)
            ),
            "`steps` is laid out as the block is: divide before the zigzag.": (
                listed(coef) / steps.ravel()
            ),
            "Your DCT is transposed: it is C @ block @ C.T.": listed(coef.swapaxes(2, 3) / steps),
            "The blocks are in the wrong order: go along each row first.": (
                exact.swapaxes(0, 1).reshape(exact.shape)
            ),
        }
        cause = next((text for text, due in wrong.items() if same(got, due, 0.501)), "")
        if same(got, exact, 1):
            cause = "Round to the nearest: `astype(int)` alone cuts towards zero, and `//` down."
        fail(cause or "These are not the quantised coefficients.", expected=show(exact.round()))


def digits(value: int, negative: str = "flipped") -> str:
    plain = bin(abs(value))[2:].lstrip("0")
    if value >= 0 or negative == "plain":
        return plain
    if negative == "complement":
        return np.binary_repr(value, len(plain) + 1)[1:]
    return plain.translate(str.maketrans("01", "10"))


def coded(value: int, negative: str = "flipped") -> tuple[int, int]:
    return len(digits(value, negative)), int("0" + digits(value, negative), 2)


def test_magnitude_code(magnitude_code: Answer, rng: Rng) -> None:
    values = [1, 2, 3, 4, 5, -1, -2, -3, -4, -6, 0, 255, 256, -1023, -1024, 32767, -32767]
    for value in values + rng.integers(-2047, 2048, 10).tolist():
        with if_it_raises("0 has no logarithm: its size is 0." * (value == 0)):
            got = as_tuple(magnitude_code(value), "size", "bits")
        if not all(isinstance(part, Integral) for part in got):
            fail("The size and the bits must both be integers, not floats or text.")
        size, bits = coded(value)
        causes = {
            "0 has no digits: its size is 0.": lambda got, value=value: value == 0,
            "That is two's complement. Flipping the digits gives one less.": coded(
                value, "complement"
            ),
            "A negative value's digits must be flipped.": coded(value, "plain"),
            "A power of two needs one digit more: 4 is 100.": lambda got, s=size: got[0] == s - 1,
            "The bits must not be negative: keep only `size` of them.": lambda got: got[1] < 0,
            "Return the size first, and then the bits.": (bits, size),
        }
        expect(got, (size, bits), causes=causes)


def tokens_of(block: Array, previous: int, slip: str = "") -> list[Token]:
    size, bits = coded(int(block[0]) - previous)
    tokens, last = [(size, size, bits)], 0
    for k in (np.flatnonzero(block[1:]) + 1).tolist():
        run, (size, bits) = k - last - 1, coded(int(block[k]))
        zrls, run = divmod(run, 16)
        if slip == "15" and zrls:
            zrls, run = divmod(16 * zrls + run - 1, 15)
            run += 1
        elif slip in ("once", "never"):
            most = min(zrls, slip == "once")
            zrls, run = most, run + 16 * (zrls - most)
        tokens += [(0xF0, 0, 0)] * zrls + [(16 * run + size, size, bits)]
        last = k
    tokens += [(0xF0, 0, 0)] * ((63 - last) // 16) * (slip == "eager")
    return tokens + [(0, 0, 0)] * (slip != "open" and (last < 63 or slip == "always"))


def block_with(values: dict[int, int]) -> Array:
    block = np.zeros(64, dtype=np.int16)
    block[list(values)] = list(values.values())
    return block


def sparse(rng: Rng, *shape: int) -> Array:
    values = rng.laplace(0, 12, (*shape, 64)) * (rng.random((*shape, 64)) < 0.08)
    values[..., 0] = rng.integers(-300, 300, shape)
    return values.astype(np.int16)


def test_block_tokens(block_tokens: Answer, rng: Rng) -> None:
    small = [{0: 5}, {0: 3, 1: 2}, {1: -1, 4: 7}, {16: 1}, {17: 1}, {18: -2}, {1: 1, 34: 3, 35: 1}]
    small += [{63: 1}, {62: -5}, {47: 1}, {0: -1024, 1: 1023}]
    dense = rng.integers(1, 9, 64).astype(np.int16)
    for n, block in enumerate([*map(block_with, small), dense, *sparse(rng, 8)]):
        previous = int(rng.integers(-200, 200)) if n else 0
        with if_it_raises(NUMPY, AttributeError):
            got = block_tokens(block, previous)
        slips = {
            "eager": "No ZRL comes before EOB: write one only when a value follows it.",
            "always": "A block whose last value is not 0 gets no EOB.",
            "open": "The zeros at the end need an EOB.",
            "15": "ZRL stands for 16 zeros, not 15.",
            "once": "A run of 32 or more needs several ZRLs: use `while`, not `if`.",
            "never": "A run over 15 does not fit in a symbol: ZRL takes 16 zeros of it.",
        }
        causes = {text: tokens_of(block, previous, slip) for slip, text in slips.items()}
        causes["The DC token is for the difference from `previous`."] = tokens_of(block, 0)
        backwards = tokens_of(block, 2 * int(block[0]) - previous)
        causes["The difference is this DC less the previous one, not the reverse."] = backwards
        due = tokens_of(block, previous)
        otherwise = f"These are not the block's {len(due)} tokens: does the run restart at 0?"
        expect(got, due, causes=causes, otherwise=otherwise, kind="integer")


def spellings(table: bytes) -> dict[int, str]:
    """Each codeword is the sum of the widths before it, as a binary fraction."""
    lengths = [n + 1 for n in range(16) for _ in range(table[n])]
    starts = np.cumsum([0] + [2 ** (16 - length) for length in lengths])
    return {s: f"{at:016b}"[:n] for s, at, n in zip(table[16:], starts, lengths, strict=False)}


@cache
def standard_tables() -> dict[int, bytes]:
    return {payload[0]: payload[1:] for payload in parts_of(by_pillow((1, 1, 3)))[0][DHT]}


def test_huffman_code(huffman_code: Answer, rng: Rng) -> None:
    shapes = [[1], [1, 1], [0, 3], [1, 0, 2], [0, 0, 0, 5, 0, 0, 9], [1] * 16]
    tables = [
        bytes(c).ljust(16, b"\0") + bytes(rng.permutation(256)[: sum(c)].tolist()) for c in shapes
    ]
    tables.insert(2, bytes([0, 2] + [0] * 14 + [9, 4]))
    for table in [*tables, *standard_tables().values()]:
        got, words = huffman_code(table), spellings(table)
        if not isinstance(got, dict):
            fail("The result must be a dict from each symbol to (codeword, length).")
        due = {s: (int(word, 2), len(word)) for s, word in words.items()}
        if got.keys() != due.keys():
            fail("The keys must be the symbols: the bytes after the first 16.", expected=show(due))
        pairs = [as_tuple(got[s], "codeword", "length") for s in due]
        if not all(isinstance(part, Integral) for pair in pairs for part in pair):
            fail("Each codeword and each length must be an integer, not a float or text.")
        if pairs == list(due.values()):
            continue
        cause = "The next codeword doubles at every length, also at one with no codewords."
        if [pair[::-1] for pair in pairs] == list(due.values()):
            cause = "Each pair is the codeword first, and then its length."
        elif [length for _, length in pairs] != [len(word) for word in words.values()]:
            cause = "The lengths are wrong: the first count is that of the codewords of 1 bit."
        elif sorted(pairs) == sorted(due.values()):
            cause = "Symbols of one length take their codewords as they are listed: do not sort."
        fail(cause, expected=show(due))


def scan_bytes(bits: str, filling: str = "1", stuff: bytes = b"\0") -> bytes:
    bits += filling * (-len(bits) % 8)
    plain = bytes(int(bits[at : at + 8], 2) for at in range(0, len(bits), 8))
    return plain.replace(b"\xff", b"\xff" + stuff)


def test_pack_bits(pack_bits: Answer, rng: Rng) -> None:
    cases = [["10100101"], ["101"], ["0"], ["0010", "11", "0001"], ["10", "", "01"], []]
    cases += [["11111111", "0"], ["0", "1" * 15, "0"], ["01010101", "11"], ["1" * 31] * 9, ["1"]]
    for ones in (0.5, 0.9):
        lengths = rng.integers(0, 32, 60)
        cases.append(["".join(rng.choice(["0", "1"], n, p=[1 - ones, ones])) for n in lengths])
    for spelt in cases:
        words = np.array([int("0" + word, 2) for word in spelt], dtype=int)
        with if_it_raises("There are no words here: return an empty array." * (not spelt)):
            got = pack_bits(words, np.array([len(word) for word in spelt], dtype=int))
        if isinstance(got, bytes | bytearray):
            fail("Return a uint8 array, not bytes: use np.frombuffer.")
        bits = "".join(spelt)
        due = scan_bytes(bits)
        wrong = {
            "Fill up the last byte with ones, not zeros.": scan_bytes(bits, "0"),
            "Each byte 0xFF must be followed by a stuffed 0x00, also the last.": scan_bytes(
                bits, stuff=b""
            ),
            "The bits that are left over must be written too.": scan_bytes(
                bits[: len(bits) // 8 * 8]
            ),
            "If the bits end with a byte, there is nothing to fill.": due + b"\xff\x00",
            "A word of length 0 adds no bit.": scan_bytes("".join(w or "0" for w in spelt)),
            "A word keeps its leading zeros.": scan_bytes("".join(f"{w:b}" for w in words)),
        }
        causes = {text: list(code) for text, code in wrong.items()}
        expect(got, np.array(list(due), dtype=int), causes=causes, kind="uint8")


def turns(shapes: list[tuple[int, ...]], f: int, slip: str = "") -> list[tuple[int, int, int]]:
    """Every (component, row, column), sorted by its MCU and then by its place in that."""

    def rank(place: tuple[int, int, int]) -> tuple[int, ...]:
        c, y, x = place
        side = 1 if c else f
        within = (x, y) if slip == "columns" else (y, x)
        return place if slip == "planar" else (y // side, x // side, c, *within)

    places = [(c, y, x) for c, shape in enumerate(shapes) for y, x in np.ndindex(shape[:2])]
    return sorted(places, key=rank)


@cache
def codewords(number: int) -> dict[int, str]:
    return spellings(standard_tables()[number])


def scan_of(grids: list[Array], f: int, slip: str = "") -> bytes:
    previous: dict[int, int] = {}
    bits = ""
    for c, y, x in turns([grid.shape for grid in grids], f, slip):
        chain = {"shared": 0, "two chains": min(c, 1)}.get(slip, c)
        block, pair = grids[c][y, x], min(c, slip != "luminance")
        for n, (symbol, size, value) in enumerate(tokens_of(block, previous.get(chain, 0))):
            bits += codewords(16 * (n > 0) + pair)[symbol] + f"{value:016b}"[16 - size :]
        previous[chain] = 0 if slip == "unchained" else int(block[0])
    return scan_bytes(bits)


def test_encode_scan(encode_scan: Answer, rng: Rng) -> None:
    slips = {
        "unchained": "Each block's DC must become the previous DC of its component.",
        "shared": "Each component needs its own previous DC.",
        "two chains": "Cb and Cr share their tables, but each has its own previous DC.",
        "luminance": "Cb and Cr use the tables 0x01 and 0x11.",
        "planar": "The components take turns, one MCU at a time: do not send all of Y first.",
        "columns": "Y's blocks in an MCU go in reading order: along the top row first.",
    }
    layouts = [(1, 1, 1, 1), (1, 1, 1, 2), (1, 1, 3, 2), (3, 1, 1, 1), (3, 1, 2, 2), (3, 2, 1, 1)]
    for components, f, down, across in [*layouts, (3, 2, 2, 3)]:
        grids = [sparse(rng, side * down, side * across) for side in (f, 1, 1)[:components]]
        with if_it_raises("Only a block's first token uses the DC table.", KeyError):
            got = as_bytes(encode_scan(grids, f))
        if got != (due := scan_of(grids, f)):
            found = (text for slip, text in slips.items() if got == scan_of(grids, f, slip))
            otherwise = "These are not the scan's bytes: is each codeword followed by its bits?"
            fail(next(found, otherwise), expected=show(due))


class Bits:
    """A reader of scans, for files whose rounding may differ."""

    def __init__(self, scan: bytes) -> None:
        self.text = "".join(f"{byte:08b}" for byte in scan.replace(b"\xff\x00", b"\xff"))
        self.at = 0
        self.symbols = {n: {w: s for s, w in codewords(n).items()} for n in standard_tables()}

    def token(self, table: int) -> tuple[int, int]:
        words = (self.text[self.at : self.at + n] for n in range(1, 17))
        word = next((w for w in words if w in self.symbols[table]), "")
        symbol = self.symbols[table][word]
        start, self.at = self.at + len(word), self.at + len(word) + symbol % 16
        bits = self.text[start : self.at]
        value = int("0" + bits, 2)
        return symbol, value + 1 - 2 ** len(bits) if bits.startswith("0") else value

    def grids(self, shapes: list[tuple[int, ...]], f: int) -> list[Array]:
        grids, previous = [np.zeros(shape) for shape in shapes], [0, 0, 0]
        for c, y, x in turns(shapes, f):
            previous[c] += self.token(min(c, 1))[1]
            grids[c][y, x, 0], k = previous[c], 0
            while k < 63 and (token := self.token(16 + min(c, 1)))[0]:
                k += token[0] // 16 + 1
                grids[c][y, x, k] = token[1]
        if len(self.text) - self.at not in range(8):
            raise IndexError
        return grids


def judge_headers(file: bytes, shape: tuple[int, ...], quality: int, f: int) -> None:
    found, due = parts_of(file)[0], parts_of(by_pillow(shape, quality, f))[0]
    if not file.startswith(b"\xff\xd8") or found.keys() != due.keys():
        fail("The file must start with what `headers` returns.")
    if not file.endswith(b"\xff\xd9"):
        fail("The file must end with the two bytes FF and EOI.")
    if found[SOF0][0][1:5] != due[SOF0][0][1:5]:
        fail("The header needs the image's own shape, not the padded one.")
    if found[SOF0] != due[SOF0]:
        fail("Give `headers` the image's whole shape, and the same f as the scan.")
    if len(found[DQT]) != len(due[DQT]):
        fail("Give `headers` one table of steps for grey, and two for colour.")
    for got, steps in zip(found[DQT], due[DQT], strict=True):
        if sorted(got) != sorted(steps):
            fail("The header's steps must be those of this quality: Y's, then the colours'.")
        if got != steps:
            fail("The header's steps must be in zigzag order.")


def pictures(rng: Rng) -> Iterator[tuple[Array, int]]:
    shapes = [((8, 8), 1), ((8, 16), 2), ((3, 10), 2), ((8, 8, 3), 1), ((16, 16, 3), 2)]
    for shape, f in [*shapes, ((1, 1, 3), 2), ((9, 20, 3), 1), ((21, 35, 3), 2)]:
        yield rng.integers(0, 256, shape, dtype=np.uint8), f


def test_jpeg_file(jpeg_file: Answer, rng: Rng) -> None:
    for image, f in pictures(rng):
        quality, side = int(rng.integers(30, 86)), f if image.ndim == 3 else 1
        whole_mcus = not any(n % (8 * side) for n in image.shape[:2])
        padding = "Pad the image to whole MCUs, which are 8 * f pixels each way." * (not whole_mcus)
        with if_it_raises(padding, ValueError, IndexError):
            file = as_bytes(jpeg_file(image, quality, f))
        judge_headers(file, image.shape, quality, side)
        y, x = (np.arange(n + -n % (8 * side)).clip(max=n - 1) for n in image.shape[:2])
        planes = [image[y][:, x]]
        if image.ndim == 3:
            Y, *colours = np.moveaxis(to_ycbcr(planes[0]), -1, 0)
            planes = [Y, *(subsample(plane, f, f) for plane in colours)]
        exact = [listed(spectra(plane)) for plane in planes]
        try:
            grids = Bits(parts_of(file)[1][:-2]).grids([each.shape for each in exact], side)
        except LookupError:
            fail(f"The scan does not hold this image's blocks with f = {side}. {padding}".strip())
        for c, (grid, coef) in enumerate(zip(grids, exact, strict=True)):
            steps = steps_in(file)[min(c, 1)].ravel()[ZIGZAG]
            if not same(grid * steps, coef, steps / 2 + 4):  # samples may round either way too
                causes = [
                    "The first plane must be Y, quantised with the first table.",
                    "Cb and then Cr must be subsampled, and quantised with the second table.",
                ]
                fail(causes[min(c, 1)] + " Pad by repeating the edge." * (not whole_mcus))
        shown = np.array(Image.open(io.BytesIO(file)))
        assert shown.shape == image.shape, "Pillow finds another shape in the file."
