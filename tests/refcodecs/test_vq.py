"""Vector quantisation, against brute force, SciPy and scikit-learn."""

import os
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.cluster.vq import kmeans2
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

import scalib
from codeclab.studio import codec, photo
from refcodecs import vq
from refcodecs.vq.exercises import MOST_TRAINING
from support import data, grey

seeded = settings(deadline=None, derandomize=True, max_examples=40)


def points(most):
    """Few values, so that ties and repeats are common."""
    return arrays(
        np.uint8,
        st.tuples(st.integers(1, most), st.just(3)),
        elements=st.sampled_from([0, 1, 2, 3, 255]),
    )


def errors(X, Y):
    return np.sum((np.float64(1) * X - Y) ** 2, axis=1)


def least_errors(X, C):
    return cdist(X, C, "sqeuclidean").min(axis=1)


@pytest.fixture(scope="module")
def blocks():
    return scalib.partitionImage(photo("camera"), 4, 4)[::7]


@seeded
@given(points(30), points(12))
def test_every_search_equals_brute_force(X, C):
    for ids in [vq.nearest(X, C)] + [vq.fast_nearest(X, C, method)[0] for method in vq.METHODS]:
        assert errors(X, C[ids]) == pytest.approx(least_errors(X, C))


def test_fast_searches_are_exact_on_a_photo_and_skip_most_codewords(blocks):
    C, tried = vq.lbg(blocks, 128), {}
    for method in vq.METHODS:
        ids, tried[method] = vq.fast_nearest(blocks, C, method)
        assert errors(blocks, C[ids]) == pytest.approx(least_errors(blocks, C))
        assert tried[method].mean() < 0.2 * len(C)
    assert tried["both"].sum() < tried["ball"].sum()


def test_fast_search_refuses_what_does_not_fit():
    X = np.zeros((2, 3))
    for C, method in [(X, "fourth"), (X.T, "ring"), (X[:0], "ball"), (X[0], "both")]:
        with pytest.raises(ValueError, match=r"method|does not fit"):
            vq.fast_nearest(X, C, method)


def test_a_round_equals_scipys(blocks):
    X = blocks + np.random.default_rng(0).random(blocks.shape)
    C = X[::100]
    assert vq.centroids(X, vq.nearest(X, C), C) == pytest.approx(
        kmeans2(X, C, 1, minit="matrix")[0]
    )


def test_split_drops_empty_cells_and_cuts_the_widest():
    X = np.array([[0, 0], [2, 0], [9, 1], [9, 7]])
    assert sorted(vq.split(X, np.array([1, 1, 5, 5]), 1).tolist()) == [[1, 0], [9, 1], [9, 7]]


@seeded
@given(points(40), st.integers(1, 24))
def test_lbg_wastes_no_codeword(X, L):
    C, rows = vq.lbg(X, L), np.unique(X, axis=0)
    assert C.shape == (L, 3)
    assert len(np.unique(C, axis=0)) == min(L, len(rows))
    assert len(rows) > L or not least_errors(X, C).any()


def test_lbg_ends_on_vectors_that_differ_only_by_rounding():
    X = 2040 + 1e-12 * np.random.default_rng(0).normal(size=(50, 4))
    assert vq.lbg(X, 8) == pytest.approx(np.full((8, 4), 2040))


def test_lbg_reaches_the_error_in_maxs_gaussian_table():
    X = np.random.default_rng(0).normal(size=(100_000, 1))
    assert least_errors(X, vq.lbg(X, 4)).mean() == pytest.approx(0.1175, rel=0.02)


def test_lbg_is_within_3_percent_of_kmeans():
    X = scalib.partitionImage(grey(*data("kodak/kodim20.png")), 4, 4)
    with threadpool_limits(1):
        peer = KMeans(256, n_init=1, random_state=0).fit(X)
        assert least_errors(X, vq.lbg(X, 256)).sum() <= 1.03 * peer.inertia_


def test_mean_removed_beats_a_free_codebook_that_stores_as_much(blocks):
    q = vq.MeanRemoved.train(blocks, 16, 15)
    free = least_errors(blocks, vq.lbg(blocks, 16))
    assert errors(blocks, q.decode(q.encode(blocks))).sum() < 0.8 * free.sum()


def test_shape_gain_finds_the_best_of_all_pairs(blocks):
    X = blocks - blocks.mean(axis=1, keepdims=True)
    q = vq.ShapeGain.train(X, 8, 16)
    products = np.concatenate([gain * q.shapes for gain in q.gains])
    assert np.linalg.norm(q.shapes, axis=1) == pytest.approx(1)
    assert errors(X, q.decode(q.encode(X))) == pytest.approx(least_errors(X, products))
    untrained = vq.ShapeGain.train(X, 8, 16, rounds=0)
    assert least_errors(X, products).sum() < errors(X, untrained.decode(untrained.encode(X))).sum()


def test_a_tree_improves_at_each_level_and_a_prefix_names_the_ancestor(blocks):
    q = vq.TreeStructured.train(blocks, 6)
    leaves = q.encode(blocks)
    totals = [errors(blocks, C[leaves >> 5 - level]).sum() for level, C in enumerate(q.tree)]
    assert np.all(np.diff(totals) < 0)
    assert np.array_equal(leaves >> 2, vq.tree_search(blocks, q.tree[:4]))
    assert (
        1 <= errors(blocks, q.decode(leaves)).sum() / least_errors(blocks, q.tree[-1]).sum() < 1.2
    )
    with pytest.raises(ValueError, match="at least one level"):
        vq.TreeStructured.train(blocks, 0)


def test_each_stage_lowers_the_error(blocks):
    q = vq.Multistage.train(blocks, [8, 8, 8])
    code = q.encode(blocks)
    totals = [errors(blocks, q.decode(code[:stages])).sum() for stages in (1, 2, 3)]
    assert totals[0] == pytest.approx(least_errors(blocks, q.stages[0]).sum())
    assert totals[0] > totals[1] > totals[2]


@pytest.mark.parametrize("X", [np.zeros((5, 4)), np.uint8([[9, 200, 3, 3]])], ids=["zeros", "one"])
def test_structured_quantisers_are_exact_on_one_distinct_vector(X):
    for q in [
        vq.MeanRemoved.train(X, 2, 4),
        vq.ShapeGain.train(X, 2, 4),
        vq.TreeStructured.train(X, 3),
        vq.Multistage.train(X, [2, 2]),
    ]:
        assert q.decode(q.encode(X)) == pytest.approx(X)


@seeded
@given(
    arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=12)),
    st.integers(1, 5),
    st.integers(1, 9),
)
def test_the_code_has_its_length_and_is_exact_given_codewords_enough(image, N, b):
    code, X = vq.vq_encode(image, N, b), scalib.partitionImage(image, N, N)
    assert len(code) == 2 + 2**b * N * N + -(-len(X) * b // 8)
    decoded = vq.vq_decode(code, image.shape)
    assert (decoded.shape, decoded.dtype) == (image.shape, np.uint8)
    assert len(np.unique(X, axis=0)) > 2**b or np.array_equal(decoded, image)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (33, 20)])
@pytest.mark.parametrize("grey_level", [0, 255])
def test_flat_images_round_trip_at_every_quality(shape, grey_level):
    image, ours = np.full(shape, grey_level, np.uint8), codec("vq")
    for quality in range(1, 101, 12):
        assert np.array_equal(ours.decode(ours.encode(image, quality)), image)


def test_rare_blocks_survive_the_sampling_of_a_large_image():
    image = np.full((4 * MOST_TRAINING // 256, 4 * 256), 200, np.uint8)
    image[np.arange(0, 900, 60), np.arange(0, 900, 60)] = np.arange(15)
    assert np.array_equal(vq.vq_decode(vq.vq_encode(image, 2, 4), image.shape), image)


def test_a_sampled_codebook_is_nearly_as_good():
    image = photo("camera")
    decoded = vq.vq_decode(vq.vq_encode(image, 1, 3), image.shape)
    assert (
        scalib.mse(image, decoded)
        < 1.05 * least_errors(image.reshape(-1, 1), vq.lbg(image.reshape(-1, 1), 8)).mean()
    )


def test_bad_settings_are_refused():
    image = np.zeros((4, 4), np.uint8)
    for arguments in [
        (image, 0, 4),
        (image, 17, 4),
        (image, 4, 0),
        (image, 4, 13),
        (image[:0], 4, 4),
        (image[0], 4, 4),
        (image / 2, 4, 4),
    ]:
        with pytest.raises(ValueError, match="must"):
            vq.vq_encode(*arguments)


def test_damaged_codes_give_an_error_or_an_image():
    image = photo("camera", crop=15)
    code = vq.vq_encode(image, 2, 3)
    for damaged in [code[:end] for end in range(len(code))] + [code + b"\0"]:
        with pytest.raises(ValueError, match=r"short|length"):
            vq.vq_decode(damaged, image.shape)
    for at in range(len(code)):
        for byte in range(256) if at < 2 else (0, 255):
            with suppress(ValueError):
                damaged = code[:at] + bytes([byte]) + code[at + 1 :]
                assert vq.vq_decode(damaged, image.shape).shape == image.shape


def test_results_are_the_same_uncompiled():
    script = """
import numpy as np
from refcodecs import vq
image = np.random.default_rng(0).integers(0, 256, (24, 20), np.uint8)
X = image.reshape(-1, 4)
print(vq.vq_encode(image, 2, 4))
print([np.ravel(vq.fast_nearest(X, X[:16] // 2, m)).tolist() for m in vq.METHODS])
"""
    outputs = [
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"NUMBA_DISABLE_JIT": off}
        )
        for off in "01"
    ]
    assert outputs[0] == outputs[1]
