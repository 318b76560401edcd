"""Colour transforms and resampling against Pillow and SciPy, and on every colour there is."""

import colorsys

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import zoom
from scipy.stats import entropy
from skimage.color import rgb2yiq, rgb2yuv
from skimage.measure import block_reduce

from codeclab.studio.media.samples import photo_path
from refcodecs import colour

RGB = np.array(Image.open(photo_path("astronaut")))[100:163, 180:251]
NOISE = np.random.default_rng(0).integers(0, 256, (200, 300, 3), dtype=np.uint8)
FACTORS = [(1, 1), (1, 2), (2, 1), (2, 2), (3, 4)]


def all_colours():
    """Yield the 2**24 colours, those of one red at a time."""
    G, B = np.indices((256, 256), dtype=np.uint8)
    return (np.dstack([np.full_like(G, R), G, B]) for R in range(256))


def worst(x, y):
    assert x.shape == y.shape
    return np.abs(x.astype(float) - y).max()


@pytest.mark.parametrize(
    ("there", "back", "error"),
    [
        (colour.to_ycocg, colour.from_ycocg, 0),
        (colour.to_rct, colour.from_rct, 0),
        (colour.to_ycbcr, colour.from_ycbcr, 1),
    ],
)
def test_every_colour_comes_back(there, back, error):
    assert max(np.abs(back(there(x)).astype(np.int16) - x).max() for x in all_colours()) == error


def test_reversible_transforms_have_room_for_16_bits():
    deep = NOISE.astype(np.uint16) * 257
    assert np.array_equal(colour.from_ycocg(colour.to_ycocg(deep)), deep)
    assert np.array_equal(colour.from_rct(colour.to_rct(deep)), deep)
    assert colour.to_rct(np.uint8([255, 0, 2])).tolist() == [64, 2, 255]


def test_ycbcr_is_pillows_but_for_rounding():
    assert worst(colour.to_ycbcr(NOISE), np.array(Image.fromarray(NOISE).convert("YCbCr"))) <= 1
    theirs = Image.frombytes("YCbCr", (300, 200), NOISE.tobytes()).convert("RGB")
    assert worst(colour.from_ycbcr(NOISE), np.array(theirs)) <= 1


def test_twelve_bits():
    deep = NOISE.astype(np.uint16) * 16
    assert worst(colour.to_ycbcr(deep, 12) / 16, colour.to_ycbcr(NOISE)) < 0.6
    assert worst(colour.from_ycbcr(colour.to_ycbcr(deep, 12), 12), deep) <= 1


def test_the_analogue_spaces_are_scikit_images():
    assert worst(colour.convert(NOISE, "YUV"), rgb2yuv(NOISE)) < 0.001
    assert worst(colour.convert(NOISE, "YIQ"), rgb2yiq(NOISE)) < 0.001


def test_hue_is_close_to_the_hexagons():
    hexagon = [360 * colorsys.rgb_to_hsv(*pixel)[0] for pixel in NOISE[0].tolist()]
    assert worst(colour.to_hsi(NOISE[0])[:, 0], np.array(hexagon)) < 1.2


@pytest.mark.parametrize(("fy", "fx"), FACTORS)
def test_resampling(fy, fx):
    plane = NOISE[:24, :36, 0]
    assert worst(colour.subsample(plane, fy, fx), block_reduce(plane, (fy, fx), np.mean)) <= 0.5
    smooth = zoom(plane.astype(float), (fy, fx), order=1, mode="nearest", grid_mode=True)
    assert worst(colour.upsample(plane, fy, fx), smooth) <= 0.501
    assert np.array_equal(colour.subsample(colour.replicate(plane, fy, fx), fy, fx), plane)


@pytest.mark.parametrize(("fy", "fx"), FACTORS)
def test_bands_give_what_the_whole_gives(fy, fx):
    plane = NOISE[:9, :7, 0]
    whole = colour.upsample(plane, fy, fx)
    for top in range(len(whole)):
        assert np.array_equal(colour.upsample_rows(plane, fy, fx, top, top + 4), whole[top:][:4])
    assert np.array_equal(colour.in_bands(colour.to_ycbcr, NOISE), colour.to_ycbcr(NOISE))


def test_plane_entropies():
    due = [entropy(np.bincount(RGB[..., i].ravel()), base=2) for i in range(3)]
    assert colour.plane_entropies(RGB) == pytest.approx(due)


def test_the_codec_trades_colour_for_bytes():
    codes = {f: colour.colour_encode(RGB, f) for f in (0, 1, 2, 8)}
    errors = [np.std(colour.colour_decode(codes[f], RGB.shape, f) - 1.0 * RGB) for f in codes]
    assert errors[0] == 0 and np.all(np.diff(errors) > 0)
    assert np.all(np.diff([len(code) for code in codes.values()]) < 0)
