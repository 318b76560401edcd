"""JPEG 2000 against OpenJPEG, both ways, and on files that are odd, foreign or damaged."""

import io
import itertools
import os
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from imagecodecs import jpeg2k_decode, jpeg2k_encode
from PIL import Image

from codeclab.studio import codec, read_image, transcoding
from codeclab.studio.media.samples import photo_path
from refcodecs.common.container import LIMIT, FormatError
from refcodecs.wavelets.jpeg2000 import mq
from refcodecs.wavelets.jpeg2000.decoder import decode, read_headers
from refcodecs.wavelets.jpeg2000.encoder import encode
from refcodecs.wavelets.jpeg2000.layout import ORDERS, Block
from refcodecs.wavelets.jpeg2000.passes import decode_block, encode_block
from refcodecs.wavelets.jpeg2000.truncation import Coded, buy, offers_of
from scalib import psnr

FILES = Path(__file__).with_name("jpeg2000_files")
FACE = read_image(photo_path("astronaut"))[60:211, 150:283]
GREY, SMALL = FACE[..., 1].copy(), FACE[20:49, 40:77].copy()
RNG = np.random.default_rng(0)
IMAGES = {
    "RGB": FACE,
    "grey": GREY,
    "grey and alpha": SMALL[..., :2],
    "RGBA": np.dstack([SMALL, SMALL[::-1, :, 0]]),
    "one pixel": GREY[:1, :1],
    "one row": FACE[:1],
    "one column": GREY[:, :1],
    "smaller than the pyramid": FACE[:3, :5],
    "mid-grey": np.full((9, 70), 128, np.uint8),
    "extremes": RNG.choice(np.uint8([0, 255]), (40, 67, 3)),
    "16 bits of noise": RNG.integers(0, 2**16, (70, 66, 3), dtype=np.uint16),
}


def gap(a, b):
    assert a.shape == b.shape and a.dtype == b.dtype
    return np.abs(a.astype(int) - b).max()


def pillow(image, **options):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG2000", **options)
    return file.getvalue()


def patched(file, marker, offset, content):
    at = file.index(marker) + offset
    return file[:at] + content + file[at + len(content) :]


def inserted(file, before, marker, content):
    at = file.index(before)
    return file[:at] + marker + (len(content) + 2).to_bytes(2) + content + file[at:]


def test_the_mq_coder_writes_the_standards_test_sequence():
    """T.88, H.2. JBIG2 has the same coder, and ends its code with a marker."""
    data = "00020051 000000C0 0352872A AAAAAAAA 82C02000 FCD79EF6 BF7FED90 4F46A3BF"
    code = bytes.fromhex("84C73BFC E1A14304 02200000 410DBB86 F4317FFF 88FF3747 1ADB6ADF")
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(data), np.uint8)).tolist()
    writer, reader = mq.new_coder(), mq.new_coder()
    mq.start_encoder(writer)
    for bit in bits:
        mq.decide(writer, 0, bit)
    mq.flush(writer)
    written = writer.code[1 : 1 + writer.BP].tobytes().removesuffix(b"\xff")
    assert written == code
    mq.start_decoder(reader, np.frombuffer(code, np.uint8), False)
    assert [mq.decide(reader, 0, 0) for _ in bits] == bits


@pytest.mark.parametrize("image", IMAGES.values(), ids=IMAGES)
def test_openjpeg_decodes_ours(image):
    for options in ({}, {"jp2": True, "layers": 4, "block": 16, "levels": 8}, {"levels": 0}):
        file = encode(image, **options)
        assert gap(jpeg2k_decode(file), image) == gap(decode(file), image) == 0
    for options in ({"step": 1}, {"step": 20, "layers": 3}, {"step": 9, "wavelet": "5/3"}):
        file = encode(image, **options)
        rounding = 0 if "wavelet" in options else 1 if image.dtype == np.uint8 else 4
        assert gap(jpeg2k_decode(file), decode(file)) <= rounding


@pytest.mark.parametrize("image", IMAGES.values(), ids=IMAGES)
def test_we_decode_openjpegs(image):
    for kind in ("j2k", "jp2"):
        assert gap(decode(jpeg2k_encode(image, codecformat=kind)), image) == 0


@pytest.mark.parametrize("irreversible", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"mct": 1, "quality_layers": [40, 20, 8], "codeblock_size": (128, 8), "plt": True},
        {"tile_size": (64, 64), "num_resolutions": 3, "comment": "a note"},
        {"tile_size": (45, 39), "offset": (7, 5), "tile_offset": (3, 1), "num_resolutions": 3},
        {"tile_size": (33, 75), "num_resolutions": 2},  # the last tiles are one sample across
        *(
            {"progression": order, "precinct_size": (32, 64), "quality_layers": [30, 10]}
            | {"tile_size": (100, 90), "num_resolutions": 4, "codeblock_size": (16, 16)}
            for order in ORDERS
        ),
    ],
    ids=str,
)
def test_we_decode_tiles_layers_precincts_and_every_order(options, irreversible):
    file = pillow(FACE, irreversible=irreversible, **options)
    assert gap(decode(file), jpeg2k_decode(file)) <= irreversible


@pytest.mark.parametrize("name", ["bypass", "reset", "terminate", "causal", "all-modes", "markers"])
def test_we_decode_every_mode_of_the_block_coder(name):
    file = (FILES / f"{name}.j2k").read_bytes()
    assert gap(decode(file), jpeg2k_decode(file)) <= (name == "all-modes")


def test_other_depths_and_colour_spaces():
    deep = GREY.astype(np.uint16) * 16
    assert gap(decode(jpeg2k_encode(deep, bitspersample=12)), deep) == 0
    assert gap(decode(jpeg2k_encode(GREY >> 4, bitspersample=4)), (GREY >> 4) * 17) == 0
    ycbcr = np.array(Image.fromarray(SMALL).convert("YCbCr"))
    assert gap(decode(patched(pillow(ycbcr), b"colr", 10, bytes([18]))), SMALL) <= 3
    swapped = struct.pack(">9H", 0, 0, 3, 1, 0, 2, 2, 0, 1)
    file = patched(encode(IMAGES["RGBA"], jp2=True), b"cdef", 6, swapped)
    assert gap(decode(file), IMAGES["RGBA"][..., [2, 1, 0, 3]]) == 0


def test_a_components_own_segments_and_derived_steps():
    file = encode(SMALL, step=4, levels=2)
    first = file[file.index(b"\xff\x5c") + 5 :][:2]
    own = inserted(file, b"\xff\x90", b"\xff\x5d", bytes([1, 3 << 5 | 1]) + first)
    own = inserted(own, b"\xff\x90", b"\xff\x53", bytes([2, 0, 2, 4, 4, 2, 0]))
    assert gap(decode(own), jpeg2k_decode(own)) <= 1 < gap(decode(own), decode(file))


def test_each_pass_decodes_from_its_own_length():
    coder, rng = mq.new_coder(), np.random.default_rng(1)

    def decoded(code, passes, P):
        out, sizes = np.zeros((7, 9), np.int32), np.array([len(code)] + [-1] * (passes - 1))
        decode_block(coder, np.frombuffer(code, np.uint8), sizes, out, P, 1, 0)
        return out

    for _ in range(300):
        q = rng.laplace(0, 2 ** rng.uniform(1, 9), (7, 9)).astype(np.int32)
        P = int(np.abs(q).max()).bit_length()
        lengths, _ = encode_block(coder, q, P, 1, 0)
        code = coder.code[1 : 1 + coder.BP].tobytes()
        assert np.all(np.diff(lengths) >= 0)
        for n, length in enumerate(lengths, 1):
            assert np.array_equal(decoded(code[:length], n, P), decoded(code, n, P))
        assert np.array_equal(decoded(code, len(lengths), P), 2 * q + np.sign(q))


def test_no_other_cuts_save_more_in_as_few_bytes():
    rng = np.random.default_rng(2)
    for _ in range(30):
        curves = np.cumsum(rng.integers(1, 30, (3, 2, 5)) * [0, 1, 1, 1, 1], axis=2).tolist()
        offers = [offer for curve in curves for offer in offers_of(Coded(Block(0), b"", *curve))]
        offers.sort(key=lambda offer: -offer.slope)
        cuts = np.sum(list(itertools.product(*(np.transpose(curve) for curve in curves))), axis=1)
        for room in itertools.accumulate(offer.size for offer in offers):
            saved = sum(offer.slope * offer.size for offer in buy(offers, room))
            assert saved == pytest.approx(cuts[cuts[:, 0] <= room, 1].max())


@pytest.mark.parametrize("options", [{}, {"jp2": True, "layers": 3}, {"wavelet": "5/3"}], ids=str)
def test_a_rate_is_met_and_used(options):
    for rate in (0.25, 1, 2):
        allowed = rate * GREY.size / 8
        assert 0.96 * allowed <= len(encode(FACE, rate=rate, **options)) <= allowed


def test_it_is_as_good_as_openjpeg():
    assert len(encode(FACE)) <= 1.01 * len(pillow(FACE, mct=1, no_jp2=True))
    theirs = pillow(FACE, mct=1, no_jp2=True, irreversible=True, quality_layers=[24])
    ours = encode(FACE, rate=8 * len(theirs) / GREY.size)
    assert psnr(FACE, decode(ours)) > psnr(FACE, jpeg2k_decode(theirs)) - 0.2


def test_a_layered_file_sharpens_as_it_arrives():
    file = encode(GREY, layers=6, jp2=True)
    psnrs = [psnr(GREY, decode(file[: len(file) >> n], partial=True)) for n in (4, 3, 2, 1)]
    assert np.all(np.diff(psnrs) > 2)


def test_the_encoder_refuses():
    for image, options, words in [
        (GREY, {"rate": 0.01}, "the headers alone"),
        (GREY, {"rate": 0}, "above 0"),
        (GREY, {"step": float("nan")}, "above 0"),
        (GREY, {"levels": 9}, "levels"),
        (GREY, {"wavelet": "haar"}, "wavelet"),
        (GREY[:0], {}, "one pixel"),
        (GREY / 2, {}, "uint8"),
        (np.dstack([GREY] * 5), {}, "channels"),
    ]:
        with pytest.raises(ValueError, match=words):
            encode(image, **options)


def test_what_the_decoder_lacks_is_refused_by_name():
    file, jp2, SIZ = encode(SMALL), encode(IMAGES["RGBA"], jp2=True), b"\xff\x51"
    foreign = {path.stem[8:]: path.read_bytes() for path in FILES.glob("refused-*")}
    for words, content in {
        **foreign,
        "signed samples": pillow(GREY, signed=True),
        "more than 4 components": jpeg2k_encode(np.dstack([GREY] * 5), planar=False),
        "more than 16 bits": patched(file, SIZ, 40, bytes([19, 1, 1] * 3)),
        "different depths": patched(file, SIZ, 40, b"\x05"),
        "Part 2": patched(file, SIZ, 4, b"\x80"),
        "HTJ2K": patched(file, SIZ, 4, b"\x40"),
        "PPM": inserted(file, b"\xff\x90", b"\xff\x60", b"\0"),
        "CMYK": patched(jp2, b"colr", 10, bytes([12])),
        "palette": patched(jp2, b"cdef", 0, b"pclr"),
        "premultiplied": patched(jp2, b"cdef", 27, b"\2"),
    }.items():
        with pytest.raises(FormatError, match=f"uses .*{words}.* lacks"):
            decode(content)
    assert len(foreign) == 3


def test_huge_claims_are_refused_from_the_headers():
    def sized(file, side):
        return patched(file, b"\xff\x51", 6, struct.pack(">6I", side, side, 0, 0, side, side))

    file = encode(SMALL, block=4)
    with pytest.raises(FormatError, match="past the limit"):
        decode(sized(file, 2**32 - 1))
    with pytest.raises(FormatError, match="code-blocks"):
        decode(sized(file, 14_000))
    with pytest.raises(FormatError, match="more packets"):
        decode(patched(file, b"\xff\x52", 6, b"\xff\xff"))


def test_every_cut_is_refused():
    for file in (encode(SMALL, rate=3), encode(SMALL, rate=3, jp2=True)):
        for n in range(len(file)):
            with pytest.raises(FormatError):
                decode(file[:n])


def test_damage_is_refused_or_gives_an_image():
    rng, refused = np.random.default_rng(3), 0
    files = [encode(SMALL, rate=4, layers=2, jp2=True), encode(SMALL[..., 0])]
    files += [(FILES / f"{name}.j2k").read_bytes() for name in ("bypass", "all-modes", "markers")]
    for file in files * 80:
        damaged = bytearray(file)
        damaged[int(len(file) * rng.random() ** 3)] = rng.integers(256)  # headers most often
        try:
            assert decode(bytes(damaged), 10**5).dtype in (np.uint8, np.uint16)
        except FormatError:
            refused += 1
    assert 100 < refused < 400


def test_the_same_bytes_uncompiled():
    script = (
        "import sys, numpy; from refcodecs.wavelets.jpeg2000 import decoder, encoder; "
        "file = sys.stdin.buffer.read(); image = decoder.decode(file)[:12, :12]; "
        "sys.stdout.buffer.write(encoder.encode(image, step=3, layers=2))"
    )
    file, uncompiled = (FILES / "bypass.j2k").read_bytes(), os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-W", "error", "-c", script]
    result = subprocess.run(command, input=file, env=uncompiled, capture_output=True)
    assert result.stdout == encode(decode(file)[:12, :12], step=3, layers=2), result.stderr


def test_the_outputs_name_chooses_the_jp2_file(tmp_path):
    Image.fromarray(FACE).save(source := tmp_path / "in.png")
    for name, kind in {"a.JP2": "a JP2 file", "a.j2k": "a bare codestream"}.items():
        target = tmp_path / name
        assert "lossless" in transcoding.encode(
            codec("jpeg2000"), source, target, None, False, LIMIT
        )
        assert transcoding.describe(target, LIMIT)["format"].endswith(kind)
        assert read_headers(target.read_bytes()).channels == 3
        assert np.array_equal(Image.open(target), FACE)
