import numpy as np
import pytest
import scipy.stats

import scalib
from refcodecs import pcm


@pytest.mark.parametrize("b", [1, 4, 8, 12])
def test_each_bit_buys_six_decibels(b):
    x = np.random.default_rng(b).uniform(-1, 1, 100_000)
    y = pcm.decoderPCM(pcm.encoderPCM(x, (-1, 1), b), (-1, 1), b)
    assert scalib.snr(x, y) == pytest.approx(6.02 * b, abs=0.06)


@pytest.mark.parametrize("dataRange", [(0, 255), (0, 256), (np.uint8(0), np.uint8(255))])
def test_the_code_is_scalibs(dataRange):
    image = np.arange(256, dtype=np.uint8).reshape(16, 16)
    for b in (1, 3, 8):
        due = scalib.FixedLengthCoder(b).encode(scalib.UniformSQ(b, dataRange).encode(image))
        assert np.array_equal(pcm.encoderPCM(image, dataRange, b), due)


@pytest.mark.parametrize(
    ("b", "levels"), [(1, [0.7980]), (2, [0.4528, 1.510]), (3, [0.2451, 0.7560, 1.344, 2.152])]
)
def test_maxs_gaussian_table(b, levels):
    x = scipy.stats.norm.ppf((np.arange(50_000) + 0.5) / 50_000)
    assert pcm.lloyd_max(x, b, 200)[2 ** (b - 1) :] == pytest.approx(levels, abs=0.002)


def test_settings_that_describe_no_quantiser_are_refused():
    with pytest.raises(ValueError, match="dataRange"):
        pcm.encoderPCM(np.ones(3), (1, 1), 2)
    with pytest.raises(ValueError, match="b must be"):
        pcm.decoderPCM(np.ones(3), (0, 1), 0)
