"""Wrong answers that people really write, each with words that its diagnosis must contain."""

import math

import numpy as np

import scalib
from codeclab.authoring.mistakes import mistake
from refcodecs.colour import subsample, to_ycbcr
from refcodecs.dct import dct
from refcodecs.jpeg import (
    CHROMINANCE_STEPS,
    EOB,
    LUMINANCE_STEPS,
    STANDARD_TABLES,
    ZRL,
    block_tokens,
    encode_scan,
    headers,
    huffman_code,
    magnitude_code,
    pack_bits,
    padded,
    quality_table,
    quantise_plane,
    zigzag_order,
)
from refcodecs.zonal import to_blocks


@mistake("quality_table", "A step of 0")
def steps_of_zero(base, quality, largest=255):
    S = 5000 // quality if quality < 50 else 200 - 2 * quality
    return np.minimum((base * S + 50) // 100, largest)


@mistake("quality_table", "to the even side")
def rounds_half_to_even(base, quality, largest=255):
    S = 5000 // quality if quality < 50 else 200 - 2 * quality
    return np.round(base * S / 100).clip(1, largest).astype(int)


@mistake("zigzag_order", "first move is down")
def starts_downwards(N):
    places = sorted(np.ndindex(N, N), key=lambda p: (sum(p), p[sum(p) % 2]))
    return np.array([N * u + v for u, v in places])


@mistake("zigzag_order", "not allowed")
def borrows_the_answer(N):
    return scalib.zigzagIdx(N, N)


@mistake("quantise_plane", "wraps round")
def shifts_in_uint8(plane, steps):
    coef = dct(8) @ to_blocks(plane - 128, 8) @ dct(8).T
    return np.round(coef / steps).astype(int).reshape(len(plane) // 8, -1, 64)[..., zigzag_order(8)]


@mistake("quantise_plane", "cuts towards zero")
def truncates(plane, steps):
    coef = dct(8) @ to_blocks(plane - 128.0, 8) @ dct(8).T
    return (coef / steps).astype(int).reshape(len(plane) // 8, -1, 64)[..., zigzag_order(8)]


@mistake("magnitude_code", "two's complement")
def twos_complement(value):
    size = int(value).bit_length()
    return size, value & ((1 << size) - 1)


@mistake("magnitude_code", "power of two")
def ceiling_of_the_logarithm(value):
    size = math.ceil(math.log2(abs(value))) if value else 0
    return size, value if value >= 0 else value + 2**size - 1


@mistake("block_tokens", "No ZRL comes before EOB")
def zero_runs_before_the_end(block, previous):
    size, bits = magnitude_code(int(block[0]) - previous)
    tokens, run = [(size, size, bits)], 0
    for value in block[1:].tolist():
        if value:
            size, bits = magnitude_code(value)
            tokens, run = [*tokens, (16 * run + size, size, bits)], 0
        elif (run := run + 1) == 16:
            tokens, run = [*tokens, (ZRL, 0, 0)], 0
    return np.array(tokens + [(EOB, 0, 0)] * (run > 0))


@mistake("block_tokens", "gets no EOB")
def always_ends_the_block(block, previous):
    size, bits = magnitude_code(int(block[0]) - previous)
    tokens, last = [(size, size, bits)], 0
    for k in np.flatnonzero(block[1:]) + 1:
        size, bits = magnitude_code(int(block[k]))
        zrls, run = divmod(k - last - 1, 16)
        tokens, last = tokens + [(ZRL, 0, 0)] * zrls + [(16 * run + size, size, bits)], k
    return np.array([*tokens, (EOB, 0, 0)])


@mistake("huffman_code", "do not sort")
def sorts_the_symbols(table):
    code, codeword, at = {}, 0, 16
    for length, count in enumerate(table[:16], 1):
        for symbol in sorted(table[at : at + count]):
            code[symbol], codeword = (codeword, length), codeword + 1
        codeword, at = 2 * codeword, at + count
    return code


@mistake("huffman_code", "doubles at every length")
def skips_empty_lengths(table):
    code, codeword, at = {}, 0, 16
    for length, count in enumerate(table[:16], 1):
        for symbol in table[at : at + count]:
            code[symbol], codeword = (codeword, length), codeword + 1
        codeword, at = codeword << (count > 0), at + count
    return code


@mistake("pack_bits", "stuffed 0x00")
def no_stuffing(words, lengths):
    bits = "".join(format(w, f"0{n}b") for w, n in zip(words, lengths, strict=True) if n)
    return np.packbits(np.array(list(bits + "1" * (-len(bits) % 8)), dtype=str) == "1")


@mistake("pack_bits", "with ones")
def fills_with_zeros(words, lengths):
    bits = "".join(format(w, f"0{n}b") for w, n in zip(words, lengths, strict=True) if n)
    packed = np.packbits(np.array(list(bits), dtype=str) == "1").tobytes()
    return np.frombuffer(packed.replace(b"\xff", b"\xff\0"), np.uint8)


@mistake("pack_bits", "length 0 adds no bit")
def formats_empty_words(words, lengths):
    bits = "".join(format(w, f"0{n}b") for w, n in zip(words, lengths, strict=True))
    packed = np.packbits(np.array(list(bits + "1" * (-len(bits) % 8)), dtype=str) == "1")
    return np.frombuffer(packed.tobytes().replace(b"\xff", b"\xff\0"), np.uint8)


@mistake("encode_scan", "its own previous DC")
def one_previous_dc(grids, f):
    words, previous = [], 0
    for y, x in np.ndindex(grids[-1].shape[:2]):
        for c, grid in enumerate(grids):
            n = 1 if c else f
            dc, ac = (huffman_code(STANDARD_TABLES[t + min(c, 1)]) for t in (0x00, 0x10))
            for block in grid[n * y : n * y + n, n * x : n * x + n].reshape(-1, 64):
                for k, (symbol, size, bits) in enumerate(block_tokens(block, previous)):
                    words += [(ac if k else dc)[symbol], (bits, size)]
                previous = int(block[0])
    return bytes(pack_bits(*np.transpose(words)))


@mistake("encode_scan", "take turns")
def plane_after_plane(grids, f):
    words = []
    for c, grid in enumerate(grids):
        previous = 0
        dc, ac = (huffman_code(STANDARD_TABLES[t + min(c, 1)]) for t in (0x00, 0x10))
        for block in grid.reshape(-1, 64):
            for k, (symbol, size, bits) in enumerate(block_tokens(block, previous)):
                words += [(ac if k else dc)[symbol], (bits, size)]
            previous = int(block[0])
    return bytes(pack_bits(*np.transpose(words)))


@mistake("jpeg_file", "zigzag order")
def steps_row_by_row(image, quality, f=2):
    steps = quality_table(LUMINANCE_STEPS, quality)
    scan = encode_scan([quantise_plane(padded(image, 8, 8), steps)], 1)
    return headers(image.shape, 1, [steps]) + scan + b"\xff\xd9"


@mistake("jpeg_file", "not the padded one")
def header_of_the_padded_image(image, quality, f=2):
    steps, image = quality_table(LUMINANCE_STEPS, quality), padded(image, 8, 8)
    scan = encode_scan([quantise_plane(image, steps)], 1)
    return headers(image.shape, 1, [steps.ravel()[zigzag_order(8)]]) + scan + b"\xff\xd9"


@mistake("jpeg_file", "with the second table")
def one_table_for_all_planes(image, quality, f=2):
    steps = [quality_table(base, quality) for base in (LUMINANCE_STEPS, CHROMINANCE_STEPS)]
    if image.ndim == 2:
        f, steps, planes = 1, steps[:1], [padded(image, 8, 8)]
    else:
        Y, Cb, Cr = np.moveaxis(to_ycbcr(padded(image, 8 * f, 8 * f)), -1, 0)
        planes = [Y, subsample(Cb, f, f), subsample(Cr, f, f)]
    scan = encode_scan([quantise_plane(plane, steps[0]) for plane in planes], f)
    return headers(image.shape, f, [s.ravel()[zigzag_order(8)] for s in steps]) + scan + b"\xff\xd9"


@mistake("zigzag_order", "stops after N diagonals")
def half_of_the_diagonals(N):
    places = [(u, d - u) for d in range(N) for u in range(d + 1)[:: 1 if d % 2 else -1]]
    return np.array([N * u + v for u, v in places])


@mistake("block_tokens", "The run is not reset")
def run_goes_on(block, previous):
    size, bits = magnitude_code(int(block[0]) - previous)
    tokens, run = [(size, size, bits)], 0
    for value in block[1:].tolist():
        if value:
            size, bits = magnitude_code(value)
            tokens += [(ZRL, 0, 0)] * (run // 16) + [(16 * (run % 16) + size, size, bits)]
            run %= 16
        else:
            run += 1
    return np.array(tokens + [(EOB, 0, 0)] * (run > 0))


@mistake("encode_scan", "not its difference")
def remembers_the_difference(grids, f):
    words, previous = [], [0, 0, 0]
    for y, x in np.ndindex(grids[-1].shape[:2]):
        for c, grid in enumerate(grids):
            n = 1 if c else f
            dc, ac = (huffman_code(STANDARD_TABLES[t + min(c, 1)]) for t in (0x00, 0x10))
            for block in grid[n * y : n * y + n, n * x : n * x + n].reshape(-1, 64):
                for k, (symbol, size, bits) in enumerate(block_tokens(block, previous[c])):
                    words += [(ac if k else dc)[symbol], (bits, size)]
                previous[c] = int(block[0]) - previous[c]
    return bytes(pack_bits(*np.transpose(words)))


_NUMPY = "NumPy's integers hold these values as well as Python's do"
_FREE = "any negative size asks NumPy to work it out"
_ROOM = "spare room is cut off"

EQUIVALENT = {
    "quality_table: S = 5000 // quality if quality <= 50 else 200 - 2 * quality": (
        "the two formulas agree at the qualities 49 and 50"
    ),
    "quality_table: S = 5000 // quality if quality < 51 else 200 - 2 * quality": (
        "the two formulas agree at the qualities 49 and 50"
    ),
    "quality_table: S = 5000 // quality if quality < 49 else 200 - 2 * quality": (
        "the two formulas agree at the qualities 49 and 50"
    ),
    "quantise_plane: M = (basis / steps.reshape(64, 1))[zigzag_order(8)]": (
        "float64 is as good, and slower"
    ),
    "quantise_plane: samples = to_blocks(plane, 8).reshape(-2, 64) - np.float32(128)": _FREE,
    "quantise_plane: return ids.reshape(len(plane) // 8, -2, 64)": _FREE,
    "magnitude_code: return (size, value + (1 << size) - 1 if value <= 0 else value)": (
        "0 has no digits to flip"
    ),
    "magnitude_code: return (size, value + (1 << size) - 1 if value < 1 else value)": (
        "0 has no digits to flip"
    ),
    "block_tokens: tokens = np.empty((65, 3), dtype=np.int32)": _ROOM,
    "block_tokens: size, bits = magnitude_code(block[0] - previous)": _NUMPY,
    "block_tokens: size, bits = magnitude_code(block[k])": _NUMPY,
    "huffman_code: return {s: (codes[i], int(lengths[i])) for i, s in enumerate(symbols)}": _NUMPY,
    "huffman_code: return {s: (int(codes[i]), lengths[i]) for i, s in enumerate(symbols)}": _NUMPY,
    "pack_bits: total = lengths.sum()": _NUMPY,
    "pack_bits: packed = np.empty(total * 4 + 2, dtype=np.uint8)": _ROOM,
    "pack_bits: packed = np.empty(total // 3 + 2, dtype=np.uint8)": _ROOM,
    "pack_bits: packed = np.empty(total // 4 + 3, dtype=np.uint8)": _ROOM,
    "pack_bits: last, filling = (i == len(words), -held % 9)": (
        "one more bit of filling is left over, and never written"
    ),
    "pack_bits: "
    "word, length = ((1 << filling) - 1, filling) if last else (words[i], int(lengths[i]))": _NUMPY,
    "pack_bits: "
    "word, length = ((1 << filling) - 1, filling) if last else (int(words[i]), lengths[i])": _NUMPY,
    "encode_scan: previous[c] = block[0]": _NUMPY,
    "encode_scan: return bytes(pack_bits(words, np.array(lengths)))": (
        "the reference's packer takes a list too"
    ),
    "jpeg_file: f, grids = (1, [quantise_plane(padded(image, 8, 8), steps[-1])])": (
        "grey has one table"
    ),
}
