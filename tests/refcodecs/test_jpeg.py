"""Sequential JPEG against libjpeg-turbo, through Pillow and imagecodecs, and against Chromium."""

import io
import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps

from codeclab import catalogue, files
from codeclab.authoring import running
from codeclab.authoring.mistakes import answers_with
from codeclab.student.workspace import Workspace
from codeclab.studio.codecs import recognise
from codeclab.studio.media.viewers import pillow_file, pillow_view
from jpeg_files import PHOTO, SIZES, TOLERANCE, damage_run, gap, in_chromium, with_segment
from refcodecs import colour, jpeg
from refcodecs.common.container import FormatError
from refcodecs.jpeg import entropy, markers, mixing
from scalib import psnr
from support import codeclab, data

SMALL = PHOTO[:37, :50]


@pytest.mark.parametrize(
    "sampling", ["420", "422", "440", "444", "411", "2x2,2x1,1x2", "2x4,2x2,1x1"]
)
def test_libjpeg_and_we_read_our_files_alike(sampling):
    for rows, columns in SIZES:
        file = jpeg.encode(image := PHOTO[:rows, :columns], 90, sampling=sampling)
        assert gap(jpeg.decode(file), pillow_view(file)) <= TOLERANCE
        assert psnr(image, pillow_view(file)) > 25


def test_chromium_shows_our_files(page):
    images = [picture[:r, :c] for r, c in SIZES for picture in (PHOTO, PHOTO[..., 1])]
    written = [jpeg.encode(image, 85) for image in images]
    written += [
        jpeg.encode(SMALL, 85, optimise=True, restart=2),
        jpeg.encode(SMALL, 3, baseline=False),
    ]
    for file, shown in zip(written, in_chromium(page, written), strict=True):
        assert (
            gap(shown, np.broadcast_to(np.atleast_3d(jpeg.decode(file)), shown.shape)) <= TOLERANCE
        )


@pytest.mark.parametrize("sampling", ["3x1,2x1,1x1", "4x4,3x3,1x2"])
def test_factors_that_do_not_divide_or_fit_in_one_scan(sampling):
    assert psnr(SMALL, jpeg.decode(jpeg.encode(SMALL, 95, sampling=sampling))) > 28


def test_the_headers_are_libjpegs_at_every_quality():
    for quality in range(1, 101):
        ours, theirs = (
            jpeg.encode(SMALL[:9, :9], quality),
            pillow_file(SMALL[:9, :9], quality=quality),
        )
        assert ours.partition(b"\xff\xda")[0] == theirs.partition(b"\xff\xda")[0]


@pytest.mark.parametrize("optimise", [False, True])
def test_size_and_fidelity_are_libjpegs(optimise):
    ours, theirs = jpeg.encode(PHOTO, optimise=optimise), pillow_file(PHOTO, optimize=optimise)
    assert len(ours) == pytest.approx(len(theirs), rel=0.01)
    assert psnr(PHOTO, pillow_view(ours)) == pytest.approx(
        psnr(PHOTO, pillow_view(theirs)), abs=0.05
    )


def test_the_lessons_block():
    blocks = np.zeros((2, 64), int)
    blocks[:, 0], blocks[1, 3:5] = (7, 12), (-3, 1)
    bits = "100 111 1010" + "100 101 11111001 00 00 1 1010" + "1111111"
    assert jpeg.encode_blocks(blocks) == int(bits.replace(" ", ""), 2).to_bytes(5)


def test_the_exercise_writes_the_full_encoders_file():
    assert jpeg.jpeg_file(SMALL[..., 0], 60) == jpeg.encode(SMALL[..., 0], 60)
    for f, sampling in [(1, "444"), (2, "420")]:
        taught, full = jpeg.jpeg_file(SMALL, 60, f), jpeg.encode(SMALL, 60, sampling=sampling)
        assert psnr(pillow_view(taught), pillow_view(full)) > 50  # a half may round either way


def test_the_matrices_are_the_colour_labs():
    pixels = np.random.default_rng(0).integers(0, 256, (60, 60, 3), np.uint8)
    assert gap(np.dstack(mixing.ycbcr_planes(pixels, 8)), colour.to_ycbcr(pixels)) <= 1
    mixing.fill_pixels(rgb := np.empty_like(pixels), list(np.moveaxis(pixels, -1, 0)), "YCbCr", 8)
    assert gap(rgb, colour.from_ycbcr(pixels)) <= 1


@pytest.mark.parametrize("options", [{"optimise": True}, {"restart": 1}, {"restart": 5}])
def test_tables_and_restarts_leave_the_picture_alone(options):
    plain, file = jpeg.encode(SMALL), jpeg.encode(SMALL, **options)
    assert file != plain
    assert (
        gap(pillow_view(file), pillow_view(plain))
        == gap(jpeg.decode(file), jpeg.decode(plain))
        == 0
    )


def test_extended_files_hold_wide_steps_and_12_bits():
    coarse = jpeg.encode(SMALL, 2, baseline=False)
    assert b"\xff\xc1" in coarse and max(Image.open(io.BytesIO(coarse)).quantization[0]) > 255
    assert gap(jpeg.decode(coarse), pillow_view(coarse)) <= TOLERANCE
    deep = SMALL.astype(np.uint16) * 16 + 7
    file = jpeg.encode(deep, 100, sampling="444")
    assert gap(jpeg.decode(file), deep) <= 4 and gap(imagecodecs.jpeg8_decode(file), deep) <= 4


def test_a_best_table_is_short_and_leaves_all_ones_free():
    for counts in ([1], [5, 5], [1] * 256, (1.7 ** np.arange(40)).astype(int)):
        code = jpeg.huffman_code(entropy.best_table(np.pad(counts, (0, 256 - len(counts)))))
        assert len(code) == len(counts)
        assert all(length <= 16 and word < 2**length - 1 for word, length in code.values())


@pytest.mark.parametrize("optimise", [False, True])
def test_bare_blocks_come_back(optimise):
    rng = np.random.default_rng(1)
    for count, share in [(0, 0), (1, 0), (9, 0.05), (9, 1)]:
        blocks = rng.integers(-1023, 1024, (count, 64)) * (rng.random((count, 64)) < share)
        blocks *= 16 if optimise else 1
        code = jpeg.encode_blocks(blocks, optimise)
        assert np.array_equal(jpeg.decode_blocks(code, count, optimise), blocks)
        with pytest.raises(FormatError):
            jpeg.decode_blocks(code, count + 1, optimise)
    with pytest.raises(ValueError, match="too large"):
        jpeg.encode_blocks(np.full((1, 64), 2**14 if optimise else 1024), optimise)


def test_what_cameras_and_editors_write():
    for path in [*data("jpeg/camera/*.jpg"), *data("jpeg/orientation/*6.jpg")]:
        shown = np.array(ImageOps.exif_transpose(Image.open(path)))
        assert gap(jpeg.decode(path.read_bytes()), shown) <= TOLERANCE, path


@pytest.mark.parametrize("orientation", range(10))
def test_the_picture_is_turned_upright(orientation):
    for order, mark in [("<", b"II*\0"), (">", b"MM\0*")]:
        tiff = mark + struct.pack(f"{order}IHHHIHHI", 8, 1, 0x112, 3, 1, orientation, 0, 0)
        file = with_segment(jpeg.encode(SMALL[..., 0]), 0xE1, b"Exif\0\0" + tiff)
        assert gap(jpeg.decode(file), ImageOps.exif_transpose(Image.open(io.BytesIO(file)))) <= 1
        assert jpeg.decode(file, as_stored=True).shape == SMALL.shape[:2]


def test_adobes_colours():
    inks = np.dstack([SMALL, SMALL[::-1, :, 0]])
    ycck = imagecodecs.jpeg8_encode(inks, colorspace="CMYK", outcolorspace="YCCK")
    cmyk = imagecodecs.jpeg8_encode(inks, colorspace="CMYK", outcolorspace="CMYK")
    for name, file in {
        "YCCK": ycck,
        "CMYK": cmyk,
        "RGB": pillow_file(SMALL, keep_rgb=True),
    }.items():
        assert f", {name}, " in "".join(jpeg.describe(file).values())
        assert gap(jpeg.decode(file), Image.open(io.BytesIO(file)).convert("RGB")) <= TOLERANCE


def test_what_stands_around_the_picture_is_skipped():
    file = jpeg.encode(SMALL, restart=2)
    tables = [s for s in markers.segments(file) if s.name == "DHT"]
    for changed in [
        file + jpeg.encode(SMALL[:8]),
        file[:-2],
        with_segment(file, 0xE1, b"Exif\0\0damaged" + pillow_file(SMALL[:8], progressive=True)),
        file.replace(b"\xff\xdb", b"\0\0\xff\xff\xff\xdb").replace(b"\xff\xd1", b"\xff\xff\xd1"),
        file[:-2] + b"\0\0\xff\xff\xd9",
        file[: tables[0].start] + file[tables[-1].stop :],
    ]:
        assert recognise(changed) == "jpeg"
        assert gap(jpeg.decode(changed), jpeg.decode(file)) == 0


def test_other_processes_and_huge_claims_are_refused_by_name():
    file = jpeg.encode(SMALL)
    size = struct.pack(">HH", *SMALL.shape[:2])
    for changed, words in [
        (file.replace(b"\xff\xc0", b"\xff\xc9"), r"arithmetic coding \(extended sequential\)"),
        (file.replace(b"\xff\xc0", b"\xff\xca"), r"arithmetic coding \(progressive\)"),
        (file.replace(size, b"\xff" * 4), "past the limit"),
        (file.replace(size, b"\x30\x00" * 2), "too little data"),
        (file.replace(size, bytes(4)), "impossible shape"),
        (file[:-40], "cut short"),
        (file[:2], "no frame"),
    ]:
        assert recognise(changed) == "jpeg"
        with pytest.raises(FormatError, match=words):
            jpeg.decode(changed)
    with pytest.raises(FormatError, match="progressive JPEG"):
        jpeg.decode(pillow_file(SMALL, progressive=True))


def test_the_encoder_refuses_what_it_cannot_hold():
    for image, options in [
        (np.zeros((1, 65536), np.uint8), {}),
        (np.zeros((0, 4), np.uint8), {}),
        (np.zeros((4, 4, 4), np.uint8), {}),
        (np.zeros((4, 4)), {}),
        (np.uint16([[4096]]), {}),
        (SMALL, {"quality": 0}),
        (SMALL, {"sampling": "5x1,1x1,1x1"}),
        (SMALL, {"sampling": "half"}),
        (SMALL, {"restart": 65536}),
    ]:
        with pytest.raises(ValueError, match=r"run|must|at most|one of"):
            jpeg.encode(image, **options)


@pytest.mark.parametrize("options", [{}, {"optimise": True, "restart": 1}])
def test_damage_is_refused_or_gives_a_picture(options):
    file = jpeg.encode(SMALL[:24, :24], **options)
    assert damage_run(jpeg.decode, file, 400)["refused"] > 100
    assert damage_run(jpeg.describe, file, 100)["decoded"] > 50


def test_info_accounts_for_every_byte():
    file = with_segment(jpeg.encode(SMALL, restart=3), 0xFE, b"hello\x1b[2J") + b"tail"
    facts = {label.strip(): text for label, text in jpeg.describe(file).items()}
    shares = [line.split(maxsplit=2) for line in facts["where bytes go"].splitlines()]
    assert sum(int(size.replace(",", "")) for _, size, _ in shares) == len(file)
    assert {"component 3, AC", "Huffman tables", "after the image's end"} <= {s[2] for s in shares}
    assert facts["2 COM"] == "9 bytes: hello" and "50 x 37, YCbCr, 8 bits" in facts["holds"]
    assert "arithmetic" in "".join(jpeg.describe(file.replace(b"\xff\xc0", b"\xff\xc9")).values())


def test_a_students_colour_photo_opens_in_a_release(tmp_path):
    lab = catalogue.find("jpeg")
    Workspace(tmp_path).start("script")
    files.write(tmp_path / "jpeg" / "jpeg.py", answers_with(lab))
    Image.fromarray(SMALL).save(tmp_path / "photo.png")
    with running.without_reference(lab) as environment:
        command = ["encode", "--codec", "jpeg", "--mine", "photo.png", "photo.jpg"]
        result = codeclab(*command, cwd=tmp_path, env=environment)
    assert "PSNR" in result.stdout and "jpeg_file" in result.stdout, result.stderr
    assert psnr(SMALL, np.array(Image.open(tmp_path / "photo.jpg"))) > 28
