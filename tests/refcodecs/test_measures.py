import numpy as np
import pytest
import scipy.stats
import skimage.metrics
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image

from codeclab.studio import bmp_file, photo
from refcodecs import measures


def test_against_scikit_image_and_scipy():
    x, y = photo("camera"), photo("astronaut")
    assert measures.mse(x, y) == pytest.approx(skimage.metrics.mean_squared_error(x, y))
    assert measures.psnr(x, y) == pytest.approx(skimage.metrics.peak_signal_noise_ratio(x, y))
    assert measures.snr(x, y) == pytest.approx(
        -20 * np.log10(skimage.metrics.normalized_root_mse(x, y))
    )
    assert measures.entropy(x) == pytest.approx(scipy.stats.entropy(np.bincount(x.ravel()), base=2))


def test_the_entropies_of_the_theses_three_by_three_image():
    image = np.uint8([[21, 95, 169], [21, 95, 169], [21, 95, 143]])
    assert measures.entropy(image) == pytest.approx(scipy.stats.entropy([3, 3, 2, 1], base=2))
    pairs = scipy.stats.entropy([3, 2, 2, 1, 1], base=2)
    assert measures.pair_entropy(image) == pytest.approx(pairs / 2)


@settings(derandomize=True, deadline=None)
@given(
    arrays(np.uint8, array_shapes(min_dims=2, max_dims=2), elements=st.sampled_from([0, 1, 255])),
    st.sampled_from([1, 85, 255, 256]),
)
def test_pillow_reads_our_run_lengths(small, stretch):
    image = small.repeat(stretch, axis=1)
    assert np.array_equal(measures.rle_decode(measures.rle_encode(image)), image)
    assert np.array_equal(
        Image.open(bmp_file(measures.rle_encode(image[::-1]), image.shape)), image
    )
    assert measures.pair_entropy(image) <= measures.entropy(image) + 1e-9
