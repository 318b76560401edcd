"""A second solution to the lab jpeg, model-written without sight of the reference."""

import struct

import numpy as np

from refcodecs.colour import subsample, to_ycbcr
from refcodecs.dct import dct

EOB, ZRL = 0x00, 0xF0
SOI, EOI, APP0, DQT, SOF0, DHT, SOS = 0xD8, 0xD9, 0xE0, 0xDB, 0xC0, 0xC4, 0xDA
LUMINANCE_STEPS = np.array(  # Table K.1
    [
        [16, 11, 10, 16, 24, 40, 51, 61],
        [12, 12, 14, 19, 26, 58, 60, 55],
        [14, 13, 16, 24, 40, 57, 69, 56],
        [14, 17, 22, 29, 51, 87, 80, 62],
        [18, 22, 37, 56, 68, 109, 103, 77],
        [24, 35, 55, 64, 81, 104, 113, 92],
        [49, 64, 78, 87, 103, 121, 120, 101],
        [72, 92, 95, 98, 112, 100, 103, 99],
    ]
)
CHROMINANCE_STEPS = np.pad(  # Table K.2
    [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56, 99], [47, 66, 99, 99]],
    (0, 4),
    constant_values=99,
)
STANDARD_TABLES = {  # Tables K.3 to K.6. C stands for Cb and Cr.
    0x00: bytes.fromhex("00010501010101010100000000000000 000102030405060708090a0b"),  # DC of Y
    0x10: bytes.fromhex(  # AC of Y
        "0002010303020403050504040000017d"
        "01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282090a1617"
        "18191a25262728292a3435363738393a434445464748494a535455565758595a636465666768696a73"
        "7475767778797a838485868788898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9"
        "bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae1e2e3e4e5e6e7e8e9eaf1f2f3f4f5f6f7f8f9fa"
    ),
    0x01: bytes.fromhex("00030101010101010101010000000000 000102030405060708090a0b"),  # DC of C
    0x11: bytes.fromhex(  # AC of C
        "00020102040403040705040400010277"
        "000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e1"
        "25f11718191a262728292a35363738393a434445464748494a535455565758595a636465666768696a"
        "737475767778797a82838485868788898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7"
        "b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae2e3e4e5e6e7e8e9eaf2f3f4f5f6f7f8f9fa"
    ),
}


def quality_table(base, quality, largest=255):
    scale = 5000 // quality if quality < 50 else 200 - 2 * quality
    steps = np.floor(base.astype(float) * scale / 100 + 0.5)
    return np.clip(steps, 1, largest).astype(int)


def zigzag_order(N):
    order, u, v = [], 0, 0
    for _ in range(N * N):
        order.append(N * u + v)
        if (u + v) % 2 == 0:  # up and to the right
            if v == N - 1:
                u += 1
            elif u == 0:
                v += 1
            else:
                u, v = u - 1, v + 1
        elif u == N - 1:
            v += 1
        elif v == 0:
            u += 1
        else:
            u, v = u + 1, v - 1
    return np.array(order)


def quantise_plane(plane, steps):
    C, order = dct(8), zigzag_order(8)
    grid = np.zeros((plane.shape[0] // 8, plane.shape[1] // 8, 64), dtype=int)
    for i in range(grid.shape[0]):
        for j in range(grid.shape[1]):
            block = plane[8 * i : 8 * i + 8, 8 * j : 8 * j + 8].astype(float) - 128
            grid[i, j] = np.round(C @ block @ C.T / steps).ravel()[order]
    return grid


def magnitude_code(value):
    size = abs(value).bit_length()
    return size, value if value >= 0 else 2**size - 1 + value


def block_tokens(block, previous):
    size, bits = magnitude_code(int(block[0] - previous))
    tokens, run = [(size, size, bits)], 0
    for value in block[1:]:
        if value == 0:
            run += 1
            continue
        while run >= 16:
            tokens.append((ZRL, 0, 0))
            run -= 16
        size, bits = magnitude_code(int(value))
        tokens.append((16 * run + size, size, bits))
        run = 0
    if run:
        tokens.append((EOB, 0, 0))
    return np.array(tokens)


def huffman_code(table):
    code, word, at = {}, 0, 16
    for length in range(1, 17):
        for _ in range(table[length - 1]):
            code[table[at]] = (word, length)
            word += 1
            at += 1
        word *= 2
    return code


def pack_bits(words, lengths):
    text = "".join(format(word, f"0{n}b") for word, n in zip(words, lengths, strict=True) if n)
    text += "1" * (-len(text) % 8)
    out = []
    for at in range(0, len(text), 8):
        out.append(int(text[at : at + 8], 2))
        if out[-1] == 0xFF:
            out.append(0)
    return np.array(out, dtype=np.uint8)


def encode_scan(grids, f):
    codes = {number: huffman_code(table) for number, table in STANDARD_TABLES.items()}
    previous, words, lengths = [0, 0, 0], [], []
    for i in range(grids[0].shape[0] // f):
        for j in range(grids[0].shape[1] // f):
            unit = [(0, grids[0][f * i + a, f * j + b]) for a in range(f) for b in range(f)]
            unit += [(c, grids[c][i, j]) for c in range(1, len(grids))]
            for c, block in unit:
                for n, (symbol, size, bits) in enumerate(block_tokens(block, previous[c])):
                    word, length = codes[(0x10 if n else 0) + min(c, 1)][symbol]
                    words += [word, bits]
                    lengths += [length, size]
                previous[c] = block[0]
    return bytes(pack_bits(np.array(words), np.array(lengths)))


def segment(marker, payload):
    return struct.pack(">BBH", 0xFF, marker, 2 + len(payload)) + payload


def write_start():
    return bytes([0xFF, SOI]) + segment(APP0, b"JFIF\0" + struct.pack(">BBBHHH", 1, 1, 0, 1, 1, 0))


def write_steps(number, steps):
    wide = int(np.max(steps) > 255)
    entries = np.ravel(steps).astype(">u2" if wide else "u1")
    return segment(DQT, bytes([16 * wide + number]) + entries.tobytes())


def write_frame(marker, P, shape, components):
    if not 0 < min(shape[:2]) <= max(shape[:2]) < 2**16:
        raise ValueError("a JPEG's sides run from 1 to 65,535 pixels")
    fields = b"".join(bytes([id, 16 * H + V, table]) for id, H, V, table in components)
    return segment(marker, struct.pack(">BHHB", P, *shape[:2], len(components)) + fields)


def write_table(number, table):
    return segment(DHT, bytes([number]) + table)


def write_scan(components, band=(0, 63, 0, 0)):
    Ss, Se, Ah, Al = band
    fields = b"".join(map(bytes, components))
    return segment(SOS, bytes([len(components)]) + fields + bytes([Ss, Se, 16 * Ah + Al]))


def headers(shape, f, steps):
    components = [(1, f, f, 0), (2, 1, 1, 1), (3, 1, 1, 1)] if len(shape) == 3 else [(1, 1, 1, 0)]
    tables = list(STANDARD_TABLES.items())[: 4 if len(shape) == 3 else 2]
    parts = [
        write_start(),
        *(write_steps(number, each) for number, each in enumerate(steps)),
        write_frame(SOF0, 8, shape, components),
        *(write_table(number, table) for number, table in tables),
        write_scan([(id, 0x11 * table) for id, _, _, table in components]),
    ]
    return b"".join(parts)


def padded(image, down, across):
    extra = [(0, -image.shape[0] % down), (0, -image.shape[1] % across), (0, 0)]
    return np.pad(image, extra[: image.ndim], mode="edge")


def jpeg_file(image, quality, f=2):
    steps = [quality_table(LUMINANCE_STEPS, quality)]
    if image.ndim == 2:
        f = 1
        grids = [quantise_plane(padded(image, 8, 8), steps[0])]
    else:
        steps.append(quality_table(CHROMINANCE_STEPS, quality))
        planes = to_ycbcr(padded(image, 8 * f, 8 * f))
        grids = [quantise_plane(planes[:, :, 0], steps[0])]
        for c in (1, 2):
            grids.append(quantise_plane(subsample(planes[:, :, c], f, f), steps[1]))
    in_zigzag = [each.ravel()[zigzag_order(8)] for each in steps]
    return headers(image.shape, f, in_zigzag) + encode_scan(grids, f) + bytes([0xFF, EOI])
