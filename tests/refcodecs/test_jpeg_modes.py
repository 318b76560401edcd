"""Progressive and lossless JPEG against libjpeg-turbo, and hierarchical JPEG against T.81."""

import imagecodecs
import numpy as np
import pytest

from codeclab.studio.codecs import recognise
from codeclab.studio.media.viewers import pillow_file, pillow_view
from jpeg_files import (
    PHOTO,
    SIZES,
    TOLERANCE,
    by_libjpeg,
    damage_every_mode,
    damage_run,
    damage_uncompiled,
    gap,
    in_chromium,
)
from refcodecs import jpeg
from refcodecs.common.container import FormatError
from refcodecs.jpeg import markers
from refcodecs.jpeg.exercises import segment
from refcodecs.jpeg_modes import decode, encode_hierarchical, encode_lossless, encode_progressive
from refcodecs.jpeg_modes.scripts import SCRIPTS
from scalib import psnr
from support import data

SMALL = PHOTO[:37, :50]
RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    "mode", ["baseline", "extended_huffman", "progressive_huffman", "lossless_huffman"]
)
def test_the_public_suite_decodes_as_in_libjpeg(mode):
    for path in data(f"jpeg/jpegsuite/{mode}/*.jpg"):
        due, as_stored = by_libjpeg(path)
        allowed = 0 if "lossless" in mode else TOLERANCE if "ycbcr" in path.stem else 1
        assert gap(decode(path.read_bytes(), as_stored=as_stored), due) <= allowed, path


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize(
    "options", [{}, {"restart": 2, "sampling": "422"}, {"sampling": "4x2,2x2,1x1"}]
)
def test_a_progressive_file_ends_as_the_sequential_picture(script, options):
    noise = RNG.integers(0, 256, (24, 24), np.uint8)
    for image in (SMALL, SMALL[:1, :1], SMALL[:17, :9], noise):
        file, plain = (
            encode_progressive(image, 92, script=script, **options),
            jpeg.encode(image, 92, **options),
        )
        assert gap(pillow_view(file), pillow_view(plain)) == gap(decode(file), decode(plain)) == 0


def test_chromium_shows_our_progressive_files(page):
    written = [encode_progressive(PHOTO[:rows, :columns], 85) for rows, columns in SIZES]
    written += [encode_progressive(SMALL, script=script, restart=3) for script in SCRIPTS]
    for file, shown in zip(written, in_chromium(page, written), strict=True):
        assert gap(shown, decode(file)) <= TOLERANCE


def test_libjpegs_progressive_file_has_our_size_and_decodes():
    theirs = pillow_file(PHOTO, progressive=True)
    assert len(encode_progressive(PHOTO)) == pytest.approx(len(theirs), rel=0.01)
    assert gap(decode(theirs), decode(pillow_file(PHOTO))) == 0


def test_a_run_of_ends_longer_than_one_token():
    flat = np.full((1456, 1456), 77, np.uint8)  # 33,124 blocks
    flat[-1, -1] = 255
    file = encode_progressive(flat, 95)
    assert gap(pillow_view(file), decode(file)) <= 1 and gap(decode(file), flat) < 16


def test_twelve_bits_in_scans():
    deep = SMALL.astype(np.uint16) * 16
    assert gap(imagecodecs.jpeg8_decode(encode_progressive(deep, 100, sampling="444")), deep) <= 4


def test_each_stage_is_better_than_the_last():
    file = encode_progressive(SMALL, 90)
    assert np.all(np.diff([psnr(SMALL, decode(file, stages=n)) for n in range(1, 11)]) > 0)
    last = list(markers.segments(file))[-3]
    assert gap(decode(file[: last.start] + b"\xff\xd9"), decode(file, stages=9)) == 0
    with pytest.raises(FormatError, match="cut short"):
        decode(file[: last.start])


def test_a_script_must_keep_the_rules():
    dc = ((0, 1, 2), 0, 0, 0, 0)
    for script in [
        [((0,), 1, 5, 0, 0), dc],
        [((0, 1, 2), 0, 5, 0, 0)],
        [dc, ((0, 1), 1, 5, 0, 0)],
        [dc, dc],
        [dc, ((0,), 1, 5, 0, 2), ((0,), 1, 5, 2, 0)],
        [dc, ((3,), 1, 5, 0, 0)],
        [((0,), 0, 0, 0, 0)],
        "fastest",
    ]:
        with pytest.raises(ValueError, match=r"scan \d|script"):
            encode_progressive(SMALL, script=script)


@pytest.mark.parametrize("predictor", range(1, 8))
def test_lossless_files_both_ways_with_libjpeg(predictor):
    extremes = RNG.choice(np.uint16([0, 1, 32768, 65535]), (9, 11))
    for image, P in [(SMALL, 8), (SMALL[:1, :1, 0], 8), (SMALL[..., 0] >> 6, 2), (extremes, 16)]:
        for restart in (0, 2):
            file = encode_lossless(image, predictor=predictor, precision=P, restart=restart)
            assert gap(imagecodecs.jpeg8_decode(file), image) == gap(decode(file), image) == 0
        theirs = imagecodecs.jpeg8_encode(
            image.copy(), lossless=True, predictor=predictor, bitspersample=P
        )
        assert gap(decode(theirs), image) == 0


def test_a_lossless_point_transform_is_undone():
    half = SMALL[..., 0] >> 1
    file = encode_lossless(half, precision=7).replace(b"\xc3\x00\x0b\x07", b"\xc3\x00\x0b\x08")
    file = file.replace(b"\x01\x01\x00\x07\x00\x00", b"\x01\x01\x00\x07\x00\x01")
    assert gap(decode(file), 2 * half) == gap(imagecodecs.jpeg8_decode(file), 2 * half) == 0


def test_a_pyramid_written_by_hand_from_annex_j():
    def frame(marker, rows, columns):
        return segment(marker, bytes([8, 0, rows, 0, columns, 1, 1, 0x11, 0]))

    def scan(predictor, bits):
        bits = bits.replace(" ", "")
        bits += "1" * (-len(bits) % 8)
        header = segment(0xDA, bytes([1, 1, 0, predictor, 0, 0]))
        return header + int(bits, 2).to_bytes(len(bits) // 8)

    sizes = segment(0xC4, bytes([0, 0, 3, 0] + [0] * 13 + [0, 1, 2]))  # 00, 01 and 10
    start = b"\xff\xd8" + sizes + frame(0xDE, 2, 4) + frame(0xC3, 1, 2) + scan(1, "1010 1011")
    wider = segment(0xDF, b"\x10") + frame(0xC7, 1, 4) + scan(0, "00 00 010 011")
    taller = segment(0xDF, b"\x01") + frame(0xC7, 2, 4) + scan(0, "00 00 00 00 1000 00 00 00")
    file = start + wider + taller + b"\xff\xd9"
    assert decode(file, stages=1).tolist() == [[130, 133]]
    assert decode(file).tolist() == [[130, 131, 132, 134], [127, 131, 132, 134]]
    for broken, words in [
        (start + wider, "do not reach"),
        (start + taller, "does not follow"),
        (file.replace(frame(0xDE, 2, 4), b""), "not its header"),
    ]:
        with pytest.raises(FormatError, match=words):
            decode(broken)


def test_a_pyramids_first_frame_is_a_jpeg_that_libjpeg_reads():
    file = encode_hierarchical(SMALL, 80, levels=2)
    at = {s.name: s for s in markers.segments(file)}
    first = file[: at["DHP"].start] + file[at["DHP"].stop : at["EXP"].start] + b"\xff\xd9"
    assert gap(pillow_view(first), decode(file, stages=1)) <= TOLERANCE


@pytest.mark.parametrize("levels", [1, 2, 5])
def test_pyramids_come_back_and_their_errors_do_not_add_up(levels):
    deep = RNG.choice(np.uint16([0, 9, 32768, 65535]), (9, 11))
    for image in [deep, *(PHOTO[:rows, :columns] for rows, columns in SIZES)]:
        assert gap(decode(encode_hierarchical(image, levels=levels)), image) == 0
    for image in (SMALL, PHOTO[..., 1]):
        pyramid, flat = (
            decode(encode_hierarchical(image, 75, levels=levels)),
            decode(jpeg.encode(image)),
        )
        assert psnr(image, pyramid) > psnr(image, flat) - 0.5


def test_the_encoders_refuse_what_they_cannot_hold():
    for encode in [
        lambda: encode_lossless(SMALL, predictor=8),
        lambda: encode_lossless(SMALL, precision=4),
        lambda: encode_lossless(SMALL, restart=2000),
        lambda: encode_hierarchical(SMALL, levels=0),
        lambda: encode_hierarchical(SMALL.astype(np.uint16), 50),
        lambda: encode_hierarchical(SMALL, 50, sampling="3x1,2x1,1x1"),
    ]:
        with pytest.raises(ValueError, match=r"run|at most|pyramid"):
            encode()


@pytest.mark.parametrize(
    ("name", "encode"),
    [
        ("jpeg-progressive", lambda image: encode_progressive(image, 90, restart=3)),
        ("jpeg-lossless", lambda image: encode_lossless(image, restart=4)),
        ("jpeg-hierarchical", lambda image: encode_hierarchical(image, 90)),
        ("jpeg-hierarchical", encode_hierarchical),
    ],
)
def test_damage_is_refused_or_gives_a_picture(name, encode):
    file = encode(SMALL[:17, :20])
    assert recognise(file) == name
    assert damage_run(decode, file, 200)["refused"] > 50
    assert damage_run(jpeg.describe, file, 40)["decoded"] > 10


def test_plain_python_writes_the_same_bytes_and_stays_in_bounds():
    assert damage_uncompiled(40) == damage_every_mode(40)
