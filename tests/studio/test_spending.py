"""`info --picture`: the map must add up to the coded data, and put the bits where they are."""

import io
import re

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from codeclab.studio import codec, photo
from refcodecs.common.container import Container
from refcodecs.jpeg import markers
from refcodecs.jpegls import parse
from support import data, in_process, refusal

COLOUR = photo("astronaut", colour=True)[100:145, 200:261].copy()  # no multiple of any block
FRONTIER = [
    pytest.param("frontier-lossless", None, marks=pytest.mark.slow),
    pytest.param("frontier-lossy", 60, marks=pytest.mark.slow),
]


def total(spending):
    assert all(bits.shape == spending.picture.shape[:2] for bits in spending.bits.values())
    assert spending.kinds.shape == spending.picture.shape[:2]
    return sum(bits.sum(dtype=float) for bits in spending.bits.values())


@pytest.mark.parametrize("name", ["jpeg", "jpeg-progressive"])
@pytest.mark.parametrize(
    "options", [{}, {"subsampling": 0, "optimize": True}, {"restart_marker_blocks": 3}]
)
def test_the_map_of_libjpegs_file_adds_up_to_its_scans(name, options):
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(COLOUR).save(file, "JPEG", progressive=name != "jpeg", exif=exif, **options)
    scans = [bytes(each.data) for each in markers.segments(file.getvalue()) if len(each.data)]
    runs = [run for scan in scans for run in re.split(rb"\xff[\xd0-\xd7]", scan)]
    coded = sum(8 * len(run.replace(b"\xff\0", b"\xff")) for run in runs)
    spending = codec(name).inner.spending(file.getvalue())
    assert spending.picture.shape == (61, 45, 3)
    assert -0.01 < coded - total(spending) < 7.01 * len(runs)  # each fills up its last byte


def jpegls_adds_up(file):
    scans = [bytes(scan.code) for scan in parse(file).scans]
    coded = sum(8 * len(scan) - scan.count(b"\xff") for scan in scans)
    assert -0.1 < coded - total(codec("jpegls").inner.spending(file)) < 7.1 * len(scans)


def test_the_map_of_jpegls_adds_up_to_its_scans():
    image = COLOUR.copy()
    image[10:30, 5:] = 7  # for runs
    jpegls_adds_up(imagecodecs.jpegls_encode(image[..., 0].copy()))
    for interleave in ("none", "line", "sample"):
        jpegls_adds_up(codec("jpegls").encode(image, interleave=interleave, near=1))


def test_the_map_of_each_conformance_file_adds_up():
    for path in data("jpegls/*.jls"):
        jpegls_adds_up(path.read_bytes())


@pytest.mark.parametrize("channels", [1, 3, 4])
@pytest.mark.parametrize(("name", "quality"), FRONTIER)
def test_the_map_of_a_frontier_file_adds_up_to_its_code(name, quality, channels):
    image = np.dstack([COLOUR, COLOUR[..., 0]])[..., :channels]
    file = codec(name).encode(image, quality)
    spending = codec(name).inner.spending(file)
    parts = [part for part in Container.from_bytes(file).parts if part]
    if quality:  # each part has 5 bytes of header and the colours' matrix, and ends on a byte
        header = {1: 6, 3: 14, 4: 20}[channels]
        assert 0 <= 8 * (sum(map(len, parts)) - header) - total(spending) <= 8 * len(parts)
    else:  # each plane lists the values that occur, in 256 decisions
        assert 0 <= 8 * sum(map(len, parts)) - total(spending) <= 280 * channels


@pytest.mark.parametrize(
    ("name", "quality"), [("jpeg", 75), ("jpeg-progressive", 75), ("jpegls", None), *FRONTIER]
)
def test_the_bits_lie_on_the_noise(name, quality, tmp_path):
    image = np.full((64, 96), 128, np.uint8)
    image[32:, 32:64] = np.random.default_rng(0).integers(0, 256, (32, 32))
    image = image // 2 + photo(crop=96)[:64] // 64  # or deflate would win
    file = codec(name).encode(image, quality)
    (bits,) = codec(name).inner.spending(file).bits.values()
    assert bits[32:, 32:64].mean() > 4 * max(bits[:32].mean(), bits[32:, :32].mean())
    (tmp_path / "a$_$").write_bytes(file)
    said = in_process("info", "a$_$", "--picture", cwd=tmp_path).stdout
    assert f"where {bits.sum(dtype=float) / 8:,.0f} bytes go" in said
    assert Image.open(tmp_path / "a$_$-bits.png").width > 1000


def test_what_cannot_be_drawn_gets_one_line(tmp_path):
    (tmp_path / "a.clb").write_bytes(codec("pcm").encode(COLOUR))
    (tmp_path / "b.png").write_bytes(codec("jpeg").encode(COLOUR))
    for line, words in {
        "--picture": "needs a compressed file",
        "a.clb --picture": "draws only",
        "b.png --picture b.png": "is the input too",
        "b.png --picture c.txt": "PNG",
        "b.png c.png": "one file",
    }.items():
        assert words in refusal(in_process("info", *line.split(), cwd=tmp_path))
    assert len(list(tmp_path.iterdir())) == 2
