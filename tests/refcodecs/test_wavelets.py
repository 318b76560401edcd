"""The lab's transforms against PyWavelets, and its embedded code against its own promise."""

import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from codeclab.studio import photo
from refcodecs.wavelets import decode_planes, encode_planes, lifting, pyramid, unpyramid
from refcodecs.wavelets.jpeg2000.encoder import band_gains

quick = settings(max_examples=40, deadline=None, derandomize=True)
# PyWavelets' name, its mode for the ends, and how many values that mode adds before the first.
PEERS = {
    "haar": ("haar", "periodization", 0),
    "5/3": ("bior2.2", "reflect", 1),
    "9/7": ("bior4.4", "reflect", 2),
}
LARGE = 2**30  # the 5/3 is linear but for its rounding, which this makes negligible


@pytest.mark.parametrize(
    "wavelet, shape",
    [(name, (32, 48)) for name in PEERS] + [("5/3", (37, 29)), ("9/7", (37, 29))],
)
def test_the_pyramid_is_that_of_pywavelets(wavelet, shape):
    """It scales both filters by the root of 2, and its details have the other sign."""
    name, mode, extra = PEERS[wavelet]
    LL = photo(crop=64)[: shape[0], : shape[1]].astype(np.int64)
    bands = [band / LARGE for band in pyramid(LARGE * LL, 3, wavelet)]
    for level in (7, 4, 1):
        rows, columns = LL.shape
        LL, (LH, HL, HH) = pywt.dwt2(LL, name, mode)
        for ours, theirs in zip(bands[level : level + 3], (-HL, -LH, 2 * HH), strict=True):
            inside = theirs[extra:, extra:][: len(ours), : ours.shape[1]]
            assert np.allclose(ours, inside, rtol=0, atol=1e-6)
        LL = LL[extra:, extra:][: (rows + 1) // 2, : (columns + 1) // 2] / 2
    assert np.allclose(bands[0], LL, rtol=0, atol=1e-6)


@quick
@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=13)), st.integers(0, 6))
def test_every_pyramid_is_undone(image, levels):
    for wavelet in PEERS:
        bands = pyramid(image, levels, wavelet)
        assert sum(band.size for band in bands) == image.size
        assert np.allclose(unpyramid(bands, wavelet), image, rtol=0, atol=1e-9)


@pytest.mark.parametrize("wavelet", PEERS)
def test_a_gain_is_the_norm_of_a_basis_image(wavelet):
    for b, gain in enumerate(band_gains(lifting(wavelet), 3)):
        bands = pyramid(np.zeros((128, 128), np.int64), 3, wavelet)
        bands[b][len(bands[b]) // 2, len(bands[b]) // 2] = LARGE
        assert np.linalg.norm(unpyramid(bands, wavelet) / LARGE) == pytest.approx(gain, rel=1e-3)


@quick
@given(arrays(np.int32, st.integers(1, 30), elements=st.integers(1 - 2**30, 2**30 - 1)))
def test_every_start_of_an_embedded_code_is_a_true_guess(q):
    code, middles = encode_planes(q), q + np.sign(q) / 2
    for n in range(len(code)):
        x = decode_planes(code[:n], len(q))
        assert np.all((x == 0) | (np.abs(x - middles) <= np.abs(x) / 3))
    assert np.array_equal(decode_planes(code, len(q)), middles)
