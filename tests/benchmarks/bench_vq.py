"""Vector quantisation.

Codebooks of 256 words, on 4 x 4 blocks of grey Kodak photos.
"""

import numpy as np
import pytest
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import scalib
from refcodecs import vq
from results_page import record
from support import best_time, kodak, kodak_photo, peak_memory

L = 256


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


def blocks(image):
    return scalib.partitionImage(image, 4, 4).astype(float)


def distortion(X, C):
    return np.mean((X - C[vq.nearest(X, C)]) ** 2)


def kmeans(X, rounds=300):
    return KMeans(L, n_init=1, max_iter=rounds, random_state=0).fit(X).cluster_centers_


def test_distortion_is_within_3_percent_of_kmeans():
    """LBG's distortion beside scikit-learn's KMeans, on all 24 photos."""
    ratios = [
        distortion(X, vq.lbg(X, L)) / distortion(X, kmeans(X)) for X in map(blocks, kodak("L"))
    ]
    record(
        "vq/distortion",
        {
            "Ratio": "LBG / KMeans",
            "Least": f"{min(ratios):.3f}",
            "Greatest": f"{max(ratios):.3f}",
            "Mean": f"{np.mean(ratios):.3f}",
        },
    )
    assert max(ratios) <= 1.03


def rounds_short_of(X, goal):
    """The most rounds, of 1, 2, 4, ..., 64, after which KMeans has yet to reach the goal."""
    rounds = 1
    while rounds < 64 and distortion(X, kmeans(X, 2 * rounds)) > goal:
        rounds *= 2
    return rounds


@pytest.mark.parametrize("name", ["kodim01", "kodim08", "kodim20", "kodim23"])
def test_lbg_is_no_slower_than_kmeans_at_that_distortion(name):
    """LBG's time.

    KMeans is stopped while it is still short of LBG's distortion, which favours it.
    """
    X = blocks(kodak_photo(name, "L"))
    rounds = rounds_short_of(X, distortion(X, vq.lbg(X, L)))
    ours, theirs = best_time(lambda: vq.lbg(X, L), 3), best_time(lambda: kmeans(X, rounds), 3)
    record(
        "vq/speed",
        {
            "Photo": name,
            "LBG, s": f"{ours:.3f}",
            "KMeans's rounds": rounds,
            "KMeans, s": f"{theirs:.3f}",
        },
    )
    assert ours <= theirs


def test_time_and_memory_per_vector_are_flat():
    """At ten times the input."""
    photos = np.concatenate([blocks(image) for image in kodak("L")[:10]])
    costs = []
    for X in (photos[::10].copy(), photos):
        seconds, memory = (
            best_time(lambda X=X: vq.lbg(X, L), 2),
            peak_memory(lambda X=X: vq.lbg(X, L)),
        )
        costs.append(np.array([1e6 * seconds, memory]) / len(X))
        record(
            "vq/scaling",
            {
                "Vectors": len(X),
                "Microseconds each": f"{costs[-1][0]:.1f}",
                "Bytes each": f"{costs[-1][1]:.0f}",
            },
        )
    assert np.all(costs[1] <= [1.5, 1.1] * costs[0])


@pytest.mark.parametrize(("N", "b"), [(8, 5), (4, 8), (2, 8)])
def test_twelve_megapixels(N, b):
    """The codec on 12 megapixels."""
    wide = [image for image in kodak("L") if image.shape == (512, 768)]
    image = np.block([[wide[(6 * i + j) % len(wide)] for j in range(6)] for i in range(6)])
    image = image[:3000, :4000]
    code = vq.vq_encode(image, N, b)
    encoding = best_time(lambda: vq.vq_encode(image, N, b), 1)
    decoding = best_time(lambda: vq.vq_decode(code, image.shape), 1)
    memory = peak_memory(lambda: vq.vq_encode(image, N, b))
    record(
        "vq/large",
        {
            "Settings": f"N = {N}, b = {b}",
            "Encoding, s": f"{encoding:.2f}",
            "MB": f"{memory / 1e6:.0f}",
            "Decoding, s": f"{decoding:.2f}",
        },
    )
    assert encoding < 10
    assert memory < 12 * image.size


@pytest.mark.parametrize("method", vq.METHODS)
def test_fast_searches_skip_most_codewords(method):
    """The fast searches, on kodim23."""
    X = blocks(kodak_photo("kodim23", "L"))
    C = vq.lbg(X, L)
    share = vq.fast_nearest(X, C, method)[1].mean() / L
    fast, full = (
        best_time(lambda: vq.fast_nearest(X, C, method)),
        best_time(lambda: vq.nearest(X, C)),
    )
    record(
        "vq/searches",
        {
            "Search": method,
            "Codewords tried": f"{share:.1%}",
            "Time, over a full search's": f"{fast / full:.2f}",
        },
    )
    assert share < 0.2
