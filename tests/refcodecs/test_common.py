"""What the labs share: grids, bits, the walk along markers, and YCbCr."""

import doctest
import io
import math
from importlib import import_module

import numpy as np
import pytest
from PIL import Image

from refcodecs.colour import from_ycbcr, to_ycbcr
from refcodecs.colour.matrices import TO_RGB, TO_YCBCR
from refcodecs.common import bits, grids
from refcodecs.common.markers import walk
from refcodecs.jpeg.markers import segments
from refcodecs.zonal import to_blocks


def progressive_file():
    pixels, file = np.random.default_rng(0).integers(0, 256, (24, 24), np.uint8), io.BytesIO()
    # A comment may hold what looks like markers.
    Image.fromarray(pixels).save(file, "JPEG", progressive=True, comment=b"\xff\xc0\xff\xd9")
    return file.getvalue()


@pytest.mark.parametrize("module", ["bits", "grids", "markers"])
def test_the_examples_hold(module):
    failed, tried = doctest.testmod(import_module(f"refcodecs.common.{module}"))
    assert tried and not failed


def test_ceil_div_rounds_up():
    for a, b in np.ndindex(40, 9):
        assert grids.ceil_div(a - 20, b + 1) == math.ceil((a - 20) / (b + 1))


@pytest.mark.parametrize("shape", [(1, 1), (8, 16), (9, 23)])
def test_grids_agree_with_the_lab_that_cuts_blocks(shape):
    image = np.random.default_rng(0).integers(0, 256, shape)
    blocks, whole = to_blocks(image, 8), grids.padded(image, 8, 8)
    assert grids.count_blocks(shape, 8) == len(blocks) and whole.size == blocks.size
    assert np.array_equal(to_blocks(whole, 8), blocks)


def test_gamma_codes_come_back_one_after_another():
    numbers = [*range(1, 70), 2**40 + 5]
    stream = bits.bits_of(np.packbits([b for n in numbers for b in bits.gamma(n)]).tobytes())
    assert [bits.read_gamma(stream) for _ in numbers] == numbers


def test_the_walk_passes_over_payloads_and_survives_any_cut():
    file = progressive_file()
    markers = [place.marker for place in walk(file)]
    assert 0xC2 in markers and 0xC0 not in markers and markers.count(0xDA) == 6
    for size in range(len(file)):
        found = [place.marker for place in walk(file[:size])]
        assert found == markers[: len(found)]


def test_a_scan_is_not_copied():
    file = progressive_file()
    scans = [segment.data for segment in segments(file) if segment.name == "SOS"]
    assert scans and all(len(scan) and scan.obj is file for scan in scans)


def test_the_matrices_are_the_exercises_without_their_rounding():
    pixels, middle = np.random.default_rng(0).integers(0, 256, (500, 3), np.uint8), [0, 128, 128]
    assert abs((pixels @ TO_YCBCR.T + middle).clip(0, 255) - to_ycbcr(pixels)).max() < 0.501
    assert abs(((pixels - middle) @ TO_RGB.T).clip(0, 255) - from_ycbcr(pixels)).max() < 0.501
