"""Prediction against libjpeg-turbo's lossless mode, and Rice codes against their definition."""

import struct
from itertools import product

import imagecodecs
import numpy as np
import pytest

from codeclab.studio import codec, photo
from refcodecs import prediction
from refcodecs.prediction import MED, dpcm_decode, dpcm_encode, rice_decode, rice_encode

IMAGE = photo(crop=48)[:37].copy()
NOISE = np.random.default_rng(0).choice(np.uint8([0, 1, 128, 254, 255]), (20, 30))


def lossless_jpeg(errors, selector):
    """Wrap errors in a T.81 file, whose Huffman code gives each size of error 4 bits."""
    bits = ""
    for e in errors.ravel().tolist():
        size = abs(e).bit_length()
        bits += f"{size:04b}" + (f"{(e - (e < 0)) % 2**size:0{size}b}" if size else "")
    bits += "1" * (-len(bits) % 8)
    scan = int(bits, 2).to_bytes(len(bits) // 8).replace(b"\xff", b"\xff\0")
    segments = {
        0xC3: struct.pack(">BHH4B", 8, *errors.shape, 1, 1, 0x11, 0),
        0xC4: bytes([0, 0, 0, 0, 11, *[0] * 12, *range(11)]),
        0xDA: bytes([1, 1, 0, selector, 0, 0]),
    }
    head = b"".join(struct.pack(">BBH", 255, m, len(b) + 2) + b for m, b in segments.items())
    return b"\xff\xd8" + head + scan + b"\xff\xd9"


@pytest.mark.parametrize("selector", range(1, 8))
def test_libjpeg_turbo_decodes_our_errors(selector):
    for image in (IMAGE, NOISE):
        file = lossless_jpeg(dpcm_encode(image, selector, 0), selector)
        assert np.array_equal(imagecodecs.jpeg8_decode(file), image)


def test_med_is_the_median_of_three_predictors():
    for a, b, c in product(range(6), repeat=3):
        assert prediction.med(a, b, c) == np.median([a, b, a + b - c])


@pytest.mark.parametrize("near", [0, 1, 5, 127])
@pytest.mark.parametrize("selector", [1, 4, MED])
def test_the_error_never_passes_its_bound(selector, near):
    for image in (IMAGE, NOISE):
        decoded = dpcm_decode(dpcm_encode(image, selector, near).astype(int), selector, near)
        assert np.abs(decoded.astype(int) - image).max() <= near


def test_rice_codes_by_their_definition():
    rng = np.random.default_rng(0)
    values, k = rng.geometric(0.05, 500) - 1, rng.integers(0, 8, 500)
    words = [prediction.rice_codeword(m, low) for m, low in zip(values, k, strict=True)]
    bits = rice_encode(values, k)
    assert "".join(map(str, bits)) == "".join(f"{value:0{length}b}" for value, length in words)
    assert np.array_equal(rice_decode(bits, k), values)
    with pytest.raises(ValueError, match="run out"):
        rice_decode(bits[:-1], k)


def test_the_lossless_thesis_example_with_its_unary_part_inverted():
    assert rice_encode(np.array([20]), np.array([3])).tolist() == [0, 0, 1, 1, 0, 0]


def test_the_predictor_is_an_option_and_med_beats_the_corner():
    files = [codec("dpcm").encode(IMAGE, predictor=selector) for selector in (MED, 3)]
    assert len(files[0]) < len(files[1])
    assert all(np.array_equal(codec("dpcm").decode(file), IMAGE) for file in files)
