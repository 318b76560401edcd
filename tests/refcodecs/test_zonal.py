from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from refcodecs import zonal
from scalib import psnr
from support import data, grey

# Cruz Rodríguez (2012), Table 3.1: PSNR in dB of kodim01 to kodim24, with 28 DCT coefficients kept.
TABLE_3_1 = [
    *(31.1359, 36.9594, 37.6573, 37.1280, 30.0326, 32.0319, 37.3372, 29.2796),
    *(37.2850, 36.1548, 33.1551, 37.7434, 26.9729, 32.8254, 35.4686, 35.6243),
    *(35.2689, 31.2294, 33.8374, 35.2385, 32.5175, 34.5890, 39.1522, 30.1464),
]


def test_table_3_1_on_all_of_kodak():
    triangle = np.indices((8, 8)).sum(axis=0) < 7
    images = map(grey, data("kodak/kodim*.png"))
    ours = [psnr(x, zonal.keep_zone(x, triangle).round().clip(0, 255)) for x in images]
    print(f"largest difference: {np.abs(np.subtract(ours, TABLE_3_1)).max():.3f} dB")
    assert ours == pytest.approx(TABLE_3_1, abs=0.1)


@settings(derandomize=True, deadline=None)
@given(
    st.tuples(st.integers(1, 20), st.integers(1, 20)),
    st.integers(1, 9),
    st.sampled_from([(0, 255), (0, 256), (0, 1), (-0.5, 0.5)]),
)
def test_with_every_coefficient_and_many_bits_the_image_comes_back(shape, N, dataRange):
    pixels = np.random.default_rng(N).choice(np.uint8([0, 90, 255]), shape)
    image = pixels if dataRange[1] > 1 else pixels / 255 + dataRange[0]
    code = zonal.encoderDCT(image, dataRange, N, N, 16)
    assert len(code) == 16 * np.prod([side + -side % N for side in shape])
    decoded = zonal.decoderDCT(code, dataRange, N, N, shape, 16)
    assert np.abs(decoded - image).max() < 1e-3 * np.ptp(dataRange)


def test_allocation_is_the_best_by_brute_force():
    for variances in np.exp(np.random.default_rng(0).normal(0, 2, (10, 3))):
        every = np.array([bits for bits in product(range(8), repeat=3) if sum(bits) == 7])
        best = every[np.argmin((variances / 4.0**every).sum(axis=1))]
        assert np.array_equal(zonal.allocate_bits(variances, 7), best)


def test_settings_that_describe_no_codec_are_refused():
    with pytest.raises(ValueError, match="Nsel"):
        zonal.encoderDCT(np.ones((8, 8)), (0, 1), 4, 5, 8)
    with pytest.raises(ValueError, match="must be grey"):
        zonal.encoderDCT(np.ones((8, 8, 3)), (0, 1), 4, 2, 8)
