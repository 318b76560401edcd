"""Every codec of the course, through the registry."""

import zlib
from dataclasses import replace

import numpy as np
import pytest

from codeclab.errors import CodeclabError
from codeclab.studio import codec, photo
from codeclab.studio.codecs import entries
from codeclab.studio.comparing import bd_rate
from refcodecs.common.container import Container, FormatError
from refcodecs.common.integers import pack_integers, unpack_integers
from scalib import psnr

NAMES = list(entries())
LOSSY = [name for name in NAMES if codec(name).traits.qualities]
RNG = np.random.default_rng(0)
CROP = photo(crop=64)
IMAGES = {
    "photo": CROP[:61, :43],
    "one pixel": np.uint8([[200]]),
    "flat": np.full((17, 24), 255, np.uint8),
    "one row": CROP[:1],
    "two kinds of block": np.kron(np.eye(4, dtype=np.uint8), np.full((8, 8), 255, np.uint8)),
    "colour and alpha": np.dstack(
        [CROP[:20, :9], CROP[20:40, :9], CROP[40:60, :9], CROP[:20, 9:18]]
    ),
}
FILES = {
    "empty": b"",
    "one byte": b"a",
    "one symbol": bytes(5000),
    "all symbols": bytes(range(256)) * 3,
    "skewed": RNG.geometric(0.5, 20_000).astype(np.uint8).tobytes(),
    "noise": RNG.bytes(3000),
}


@pytest.mark.parametrize("image", IMAGES.values(), ids=IMAGES)
@pytest.mark.parametrize("name", NAMES)
def test_images_come_back(name, image):
    coder = codec(name)
    if (standard := coder.standard) and image.ndim == 3 and 4 not in coder.traits.channels:
        with pytest.raises(CodeclabError, match="cannot hold an image in RGB with alpha"):
            coder.encode(image)
        image = image[..., :3]
    if name in LOSSY:
        worst, best = (coder.decode(coder.encode(image, quality)) for quality in (1, 100))
        assert worst.shape == best.shape == image.shape and best.dtype == np.uint8
        mixes_colours = image.ndim == 3 and (standard or coder.inner.colour)  # and may subsample
        assert psnr(image, best) > (20 if mixes_colours else 34)
    if coder.traits.lossless:
        assert np.array_equal(coder.decode(coder.encode(image)), image)


@pytest.mark.parametrize("name", LOSSY)
def test_quality_buys_fidelity_with_bytes(name):
    coder, image = codec(name), photo(crop=128)
    files = [coder.encode(image, quality) for quality in (10, 50, 90)]
    assert np.all(np.diff([len(file) for file in files]) > 0)
    assert np.all(np.diff([psnr(image, coder.decode(file)) for file in files]) > 0)


@pytest.mark.parametrize("data", FILES.values(), ids=FILES)
@pytest.mark.parametrize("name", [name for name in NAMES if codec(name).traits.any_file])
def test_any_bytes_come_back(name, data):
    assert codec(name).decode(codec(name).encode(data)) == data


def test_every_cut_and_every_flipped_bit_is_refused():
    file = codec("pcm").encode(CROP[:4, :4])
    cuts = [file[:n] for n in range(len(file))]
    flips = [(int.from_bytes(file) ^ 1 << bit).to_bytes(len(file)) for bit in range(8 * len(file))]
    for damaged in [*cuts, *flips, file + b"\0"]:
        with pytest.raises(FormatError):
            codec("pcm").decode(damaged)


@pytest.mark.parametrize("name", [name for name in NAMES if not codec(name).standard])
def test_damage_under_a_right_checksum_is_refused_or_gives_an_image(name):
    coder, rng, refused = codec(name), np.random.default_rng(1), 0
    file = coder.encode(CROP[:16, :24], 60 if name in LOSSY else None)
    box = Container.from_bytes(file)
    for _ in range(150):
        body = bytearray(file[:-4])
        body[int(len(body) * rng.random() ** 3)] = rng.integers(256)  # headers most often
        cut = replace(box, parts=[box.parts[0][: rng.integers(len(box.parts[0]))]])
        for damaged in (bytes(body) + zlib.crc32(body).to_bytes(4), cut.to_bytes()):
            try:
                assert coder.decode(damaged, limit=10**5).dtype == np.uint8
            except FormatError:
                refused += 1
    assert refused > 100


@pytest.mark.parametrize("name", [name for name in NAMES if codec(name).standard])
def test_a_standard_file_is_recognised_and_its_limit_holds(name):
    file = codec(name).encode(CROP[:16, :24])
    assert [other for other, each in entries().items() if each.recognises(file)] == [name]
    with pytest.raises(FormatError, match="limit"):
        codec(name).decode(file, limit=16 * 24 - 1)


def test_bd_rate_is_the_gap_in_rate_at_equal_quality():
    anchor = [(2 ** (dB / 6), dB) for dB in (30, 34, 38, 42)]
    thriftier = [(0.8 * 2 ** (dB / 6), dB) for dB in (45, 36, 33)]
    assert bd_rate(thriftier, anchor) == pytest.approx(-20)
    assert bd_rate(anchor, thriftier) == pytest.approx(25)
    assert np.isnan(bd_rate([(1, 50), (2, 60)], anchor)) and np.isnan(
        bd_rate([(1, np.inf)], anchor)
    )


def test_a_huge_claim_is_refused_before_the_codec_runs():
    never = codec("pcm", {})  # has no functions to call
    for shape in [(20_000, 10_001), (2**32 - 1, 2**32 - 1, 1), (200_000_001,)]:
        with pytest.raises(FormatError, match="past the limit of 200,000,000"):
            never.decode(Container("pcm", shape, [b""], True).to_bytes())


def test_integers_of_every_size():
    values = np.array([0, -1, 1, 127, -127, -128, 128, 32767, -32768])
    packed = pack_integers(values, bytes)
    assert list(packed[4:10]) == [0, 1, 2, 254, 253, 255]
    assert np.array_equal(unpack_integers(packed, 9, lambda code, size: code), values)
    with pytest.raises(ValueError, match="16 bits"):
        pack_integers(np.array([32768]), bytes)
