"""JBIG against T.82's own test data, and against JBIG-KIT both ways."""

import io
import subprocess

import numpy as np
import pytest
from PIL import Image

from codeclab.studio import codec, photo
from codeclab.studio.codecs import recognise
from refcodecs import bilevel
from refcodecs.bilevel import exercises
from refcodecs.common.container import FormatError
from support import data, grey, in_process, program, refusal

RNG = np.random.default_rng(0)
PHOTO = photo(crop=96)[:75, :83]
COLOUR = np.dstack([PHOTO, PHOTO[::-1], 255 - PHOTO])


def screened(period, rows=150, columns=203):
    y, x = np.indices((rows, columns))
    screen = 127.5 + 64 * (np.cos(2 * np.pi * x / period) + np.cos(2 * np.pi * y / period))
    return 255 * (photo(side=256)[:rows, :columns] > screen).astype(np.uint8)


# Blank rows, repeated rows, two screens and noise: the adaptive pixel moves there and back.
MIXED = np.vstack(
    [
        np.full((9, 203), 255, np.uint8),
        screened(6),
        screened(8)[:20].repeat(3, axis=0),
        screened(7),
        255 * (RNG.random((140, 203)) < 0.9).astype(np.uint8),
    ]
)
PAGES = [MIXED, MIXED[9:10], MIXED[:, 3:4], np.uint8([[0]]), np.uint8([[255]]), MIXED[9:12, :9]]


def kit(name, content, *options):
    command = [program(name, "jbigkit-bin"), *map(str, options)]
    return subprocess.run(command, input=content, capture_output=True, check=True).stdout


def netpbm(image):
    file = io.BytesIO()
    Image.fromarray(image > 0 if np.isin(image, (0, 255)).all() else image).save(file, "PPM")
    return file.getvalue()


def opened_by_kit(file, *options):
    picture = Image.open(io.BytesIO(kit("jbgtopbm", file, *options)))
    return np.array(picture.convert("L") if picture.mode == "1" else picture)


def test_the_test_sequence_of_the_standard():
    """T.82, 7.1."""
    bits, cx = (
        np.unpackbits(np.frombuffer(bytes.fromhex(text).ljust(32, b"\0"), np.uint8))
        for text in (
            "05e0 0000 8b00 01c4 1700 0034 7fff 1a3f 951b 05d8 1d17 e770 0000 0000 0656 0e6a",
            "0fe0 0000 0f00 00f0 ff00",
        )
    )
    due = bytes.fromhex("6989995c32eafaa0d5ff527fffffffc00000003fff2d208291")
    code, _ = bilevel.qm_encode(bits, cx.astype(np.uint16), np.zeros(2, np.uint8))
    assert code.tobytes().rstrip(b"\0") == due
    decoder, states = (exercises.FULL, int.from_bytes(due[:2]), 16), [0, 0]
    for bit, c in zip(bits, cx, strict=True):
        decoded, decoder, states[c] = bilevel.qm_decode(due, decoder, states[c])
        assert decoded == bit


@pytest.mark.parametrize("typical", [True, False])
@pytest.mark.parametrize("lines", [2, 3])
def test_jbigkit_decodes_our_files(lines, typical):
    for image in [*PAGES, PHOTO, PHOTO.astype(np.uint16) * 251]:
        for stripe, reach in [(128, 8), (1, 0), (100, 127), (7, 4)]:
            file = bilevel.encode(image, lines=lines, typical=typical, stripe=stripe, reach=reach)
            assert np.array_equal(opened_by_kit(file), image)
            assert np.array_equal(bilevel.decode(file), image)


def test_jbigkit_decodes_colour_plane_by_plane():
    file = bilevel.encode(COLOUR, stripe=32)
    words = np.frombuffer(kit("jbgtopbm", file, "-b")[-COLOUR.size :], np.uint8)
    assert np.array_equal(words.reshape(COLOUR.shape), COLOUR ^ COLOUR >> 1)


def test_jbigkit_decodes_the_file_of_the_exercises():
    assert np.array_equal(opened_by_kit(bilevel.jbig_file(bilevel.to_planes(PHOTO, 8))), PHOTO)
    file = bilevel.jbig_file(np.uint8([screened(6) == 0]))
    assert exercises.ATMOVE in file and np.array_equal(opened_by_kit(file), screened(6))


@pytest.mark.parametrize(
    "options",
    [
        *(f"-p {p} -s {s}" for p in (0, 8, 28, 64, 72) for s in (2, 50)),
        *(f"-o {order} -s 16" for order in (0, 2, 3, 4, 5, 6, 11)),
        "-p 30",  # a private table for deterministic prediction
        "-m 127 -s 200",
        "-r -s 40",
        "-r -s 1 -p 72",
        "-C hello",
        "-f",
    ],
)
def test_we_decode_jbigkits_files(options):
    for image in [*PAGES, PHOTO]:
        file = kit("pbmtojbg", netpbm(image), "-q", *options.split())
        if options != "-f" or image is not PHOTO:  # a fax has one plane
            assert recognise(file) == "jbig"
            assert np.array_equal(bilevel.decode(file), image)


def test_we_decode_late_heights_and_late_moves():
    for name, options in [
        ("pbmtojbg", "-q -Y 4000000000 -s 128"),
        ("pbmtojbg", "-q -Y 600 -s 509"),
        ("pbmtojbg", "-q -c -s 64"),
        ("pbmtojbg85", "-s 128"),
        ("pbmtojbg85", "-Y 9999 100"),
        ("pbmtojbg85", "-Y 9999 508"),
    ]:
        file = kit(name, netpbm(MIXED), *options.split())
        assert exercises.ATMOVE in file
        assert np.array_equal(bilevel.decode(file), MIXED), options


def test_few_planes_fill_the_range_of_grey():
    file = kit("pbmtojbg", netpbm(PHOTO), "-q", "-t", 3)
    assert np.array_equal(bilevel.decode(file), opened_by_kit(file))
    assert np.array_equal(bilevel.decode_samples(file)[0], PHOTO >> 5)


def test_a_fax_page_has_jbigkits_very_bytes():
    (path,) = data("bilevel/ccitt1.pbm")
    theirs = kit("pbmtojbg", path.read_bytes(), "-q", "-s", 128, "-p", 8)
    assert bilevel.encode(grey(path)) == theirs


def test_the_adaptive_pixel_pays_on_a_halftone():
    assert len(bilevel.encode(screened(6))) < 0.9 * len(bilevel.encode(screened(6), reach=0))


def test_any_samples_come_back():
    rng = np.random.default_rng(1)
    for depth, channels in [*((depth, 1) for depth in range(1, 17)), (8, 3), (8, 4), (16, 3)]:
        shape = (*rng.integers(1, 20, 2), channels)
        samples = rng.integers(0, 2**depth, shape) * (rng.random(shape) < rng.random())
        file = bilevel.encode_samples(samples, depth, stripe=int(rng.integers(1, 9)))
        decoded, found = bilevel.decode_samples(file)
        assert found == depth and np.array_equal(np.atleast_3d(decoded), samples)


def test_the_encoder_refuses_what_it_cannot_hold():
    for call in [
        lambda: bilevel.encode(PHOTO.astype(float)),
        lambda: bilevel.encode(PHOTO[:0]),
        lambda: bilevel.encode(COLOUR[..., :2]),
        lambda: bilevel.encode(PHOTO, lines=4),
        lambda: bilevel.encode(PHOTO, reach=128),
        lambda: bilevel.encode(PHOTO, stripe=0),
        lambda: bilevel.encode_samples(PHOTO, 7),
        lambda: bilevel.qm_encode(np.uint8([1]), np.uint16([2]), np.uint8([0, 0])),
        lambda: bilevel.qm_encode(np.uint8([1]), np.uint16([0]), np.uint8([226])),
    ]:
        with pytest.raises(ValueError):
            call()


def test_bad_files_are_refused_by_name():
    head, end = exercises.header((1, 4, 4), 4), exercises.SDNORM
    for words, file in {
        "progressive": head[:1] + b"\2" + head[2:] + end,
        "17 planes": exercises.header((17, 4, 4), 4) + 17 * end,
        "no JBIG header": exercises.header((1, 4, 4), 0) + end,
        "past the limit": exercises.header((1, 2**32 - 1, 2**32 - 1), 2**32 - 1) + end,
        "abandoned": head + b"\xff\x04",
        "out of place": head + b"\xff\x09" + end,
        "out of range": head + exercises.move_segment(9) + end,
        "another row": head + exercises.move_segment(3)[:-1] + b"\1" + end,
        "changes its height": head + b"\xff\x05\0\0\0\2" + end,
        "cut short": head + b"\xff\x07\xff\xff\xff\xff" + end,
    }.items():
        with pytest.raises(FormatError, match=words):
            bilevel.decode(file)
    assert bilevel.decode(head + end + b"trailing bytes").shape == (4, 4)


def test_damage_is_refused_or_gives_an_image():
    rng, outcomes = np.random.default_rng(2), set()
    for image, options in [
        (MIXED[:60, :50], {"stripe": 16}),
        (MIXED[:60, :50], {"lines": 2, "typical": False}),
        (COLOUR[:9, :12], {"stripe": 5}),
    ]:
        file = bilevel.encode(image, **options)
        for size in range(len(file)):
            with pytest.raises(FormatError):
                bilevel.decode(file[:size])
        for _ in range(400):
            damaged = bytearray(file)
            for _ in range(rng.integers(1, 4)):  # the header most often
                damaged[int(len(file) * rng.random() ** 2)] = rng.choice([255, rng.integers(256)])
            try:
                outcomes.add(bilevel.decode(bytes(damaged), limit=10**5).dtype.kind)
            except FormatError:
                outcomes.add("refused")
    assert outcomes == {"u", "refused"}


def test_the_commands(tmp_path):
    (tmp_path / "in.pbm").write_bytes(netpbm(MIXED))
    encode = ("encode", "--codec", "jbig", "--option", "lines=2", "in.pbm", "out")
    assert "lossless" in in_process(*encode, cwd=tmp_path).stdout
    assert np.array_equal(codec("jbig").decode((tmp_path / "out").read_bytes()), MIXED)
    described = in_process("info", "out", cwd=tmp_path).stdout
    assert all(words in described for words in ("203 x 509", "two lines", "6 to the left"))
    (tmp_path / "layers").write_bytes(kit("pbmtojbg", netpbm(MIXED), "-d", 2))
    assert "progressive JBIG" in refusal(in_process("decode", "layers", "back.png", cwd=tmp_path))
