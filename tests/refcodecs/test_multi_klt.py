"""The multi-KLT coder against libjpeg, scikit-learn and the thesis's tables; and its study."""

import json
from contextlib import suppress
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA

import scalib
from codeclab.studio import codec, jpeg, photo, studies
from codeclab.studio.studies.report import Report
from codeclab.studio.studies.study import Bench
from refcodecs import multi_klt
from refcodecs.jpeg import encode_blocks
from refcodecs.multi_klt import Design, Variant, choosing, design, exercises, matrices, signalling
from refcodecs.multi_klt.coder import HUFFMAN, STEPS, VARIANTS, write
from support import data, grey

CROP = photo(crop=64)
VECTORS = exercises.block_vectors(photo(crop=128))
AWKWARD = {
    "one pixel": np.uint8([[0]]),
    "flat": np.full((20, 20), 255, np.uint8),
    "one column": CROP[:, :1],
    "black and white noise": np.random.default_rng(0).choice(np.uint8([0, 255]), (24, 24)),
    "black and white blocks": np.kron(np.eye(3, dtype=np.uint8), np.full((8, 8), 255, np.uint8)),
}


def round_trip(image, quality, *args, **options):
    return multi_klt.decode(multi_klt.encode(image, quality, *args, **options), image.shape)


@pytest.mark.parametrize(
    ("name", "published"), [("kodim01", (31.5821, 31.8609)), ("kodim23", (40.5795, 40.9451))]
)
def test_one_klt_gives_the_figures_of_tables_a2_and_b2(name, published):
    vectors = exercises.block_vectors(grey(*data(f"kodak/{name}.png")))
    klts = Design(1, percent=100).klts(vectors)
    alone = design.truncated(vectors, klts, np.zeros(len(vectors)))
    ours = [
        10 * np.log10(255**2 / scalib.mse(vectors, rebuilt))
        for rebuilt in (alone, design.best_truncated(vectors, klts)[1])
    ]
    assert ours == pytest.approx(published, abs=0.15)


def test_without_klts_it_is_libjpegs_coder():
    for quality in (20, 75):
        parts = write(exercises.block_vectors(CROP), quality, b"", Variant())
        size, theirs = jpeg(CROP, quality)
        assert len(parts.indices) == pytest.approx(size - 330, rel=0.02)
        assert scalib.psnr(theirs, multi_klt.decode(b"".join(parts), CROP.shape)) > 45


def test_a_classs_klt_is_its_pca():
    hard, labels = Design(2, percent=100).classes(VECTORS)
    for k, B in enumerate(exercises.class_klts(hard, labels, 2)):
        axes = PCA(10, svd_solver="full").fit(hard[labels == k]).components_
        assert np.allclose(np.abs(B[:10] @ axes.T), np.eye(10), atol=1e-6)


def test_k_means_ends_where_scikit_learns_does():
    features = exercises.band_features(VECTORS)
    (start,) = exercises.starting_centres(features, 4, 1)
    theirs = KMeans(4, init=start, n_init=1, tol=0).fit(features).labels_
    assert np.array_equal(design.k_means(features, 4, 1), theirs)


def test_an_outlier_lies_past_the_upper_fence_of_its_own_class():
    # The distances from 0 have the quartiles 1 and 3, so the fence is at 6.
    values = np.array([0.0, -1, 1, -2, 2, -3, 3, -6, 6.1])
    features = np.concatenate([values, 50 + 10 * values])[:, None]
    far = design.outliers(features, np.repeat([0, 1], 9))
    assert np.flatnonzero(far).tolist() == [8, 17]


def test_only_the_slant_tells_a_block_from_its_mirror():
    down, across = np.indices((8, 8))
    edge = 10.0 * (down - across)
    pair = np.array([edge.ravel(), edge[:, ::-1].ravel()])
    assert np.allclose(*exercises.band_features(pair))
    assert design.slant(pair) == pytest.approx([-0.5, 0.5])


def test_classes_beat_the_control_and_refits_beat_classes():
    vectors = exercises.block_vectors(photo())
    hard = vectors[exercises.preselect(vectors, 38)]
    errors = [
        exercises.reassign(hard, each.klts(vectors), exercises.KEPT)[1].sum()
        for each in (Design(3, "random"), Design(3, starts=2), Design(3, starts=2, refits=3))
    ]
    assert errors[0] > errors[1] > errors[2]


@pytest.mark.parametrize("K", [1, 4, 7])
def test_the_plain_coder_is_the_labs(K):
    image = CROP[:61, :43]
    code = multi_klt.encode(image, 60, K)
    assert code == exercises.multi_klt_encode(image, 60, K)
    assert np.array_equal(
        *(d(code, image.shape) for d in (multi_klt.decode, exercises.multi_klt_decode))
    )


def test_codes_for_labels_and_indices_change_no_pixel():
    plain = round_trip(CROP, 40, starts=1)
    for huffman, labels in product(HUFFMAN, signalling.SIGNALLING):
        decoded = round_trip(CROP, 40, starts=1, huffman=huffman, signalling=labels)
        assert np.array_equal(decoded, plain)


def test_every_transform_and_quantiser_beats_the_dct_alone_in_error():
    for kind, steps in product(matrices.MATRICES, STEPS):
        alone = write(exercises.block_vectors(CROP), 50, b"", Variant(kind, steps))
        floor = scalib.psnr(CROP, multi_klt.decode(b"".join(alone), CROP.shape))
        ours = round_trip(CROP, 50, starts=1, matrices=kind, steps=steps)
        assert scalib.psnr(CROP, ours) > floor > 25


@pytest.mark.parametrize("image", AWKWARD.values(), ids=AWKWARD)
def test_awkward_images_with_more_classes_than_blocks(image):
    for options in [
        {},
        {"matrices": "separable", "huffman": "split", "signalling": "runs", "choice": "cost"},
        {"matrices": "shared", "features": "slant", "outliers": False, "refits": 2},
        {"matrices": "precise", "distance": "euclidean", "signalling": "arithmetic"},
        {"features": "random", "toward_zero": True, "steps": "flat", "percent": 1},
    ]:
        assert scalib.psnr(image, round_trip(image, 100, 7, starts=2, **options)) > 45


def test_an_index_too_large_for_jpeg_sends_the_block_to_another_transform():
    vectors, bank = np.full((1, 64), -128.0), np.array([exercises.DCT[::-1] / 2, exercises.DCT])
    labels, ids = exercises.select_transform(vectors, bank, np.ones((2, 64)))
    assert (labels[0], np.abs(ids).max()) == (1, 1023)


def test_counted_bits_are_jpegs():
    rng = np.random.default_rng(0)
    for density in (0, 0.03, 0.3, 1):
        ids = rng.integers(-300, 300, (8, 64)) * (rng.random((8, 64)) < density)
        ids[:, 0] = 0  # a difference of 0 takes two bits
        scan = encode_blocks(ids).replace(b"\xff\0", b"\xff")
        assert len(scan) == -(-np.sum(2 + choosing.ac_bits(ids)) // 8)


def test_a_choice_that_counts_bits_spends_fewer():
    sizes = [len(multi_klt.encode(CROP, 60, starts=1, choice=c)) for c in ("cost", "error")]
    assert sizes[0] < sizes[1]


def test_runs_of_labels_bit_for_bit():
    packed = signalling.write_labels(np.array([2, 2, 2, 2, 2, 0]), 3, "runs")
    assert packed[4:] == bytes([0b10_00101_0, 0b0_1_000000])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 7), min_size=1, max_size=40), st.integers(1, 70))
def test_labels_come_back(labels, repeats):
    labels, K = np.repeat(labels, repeats), max(*labels, 1)
    for kind in signalling.SIGNALLING:
        code = signalling.write_labels(labels, K, kind) + b"rest"
        read, rest = signalling.read_labels(code, len(labels), K, kind)
        assert np.array_equal(read, labels) and rest == b"rest"


@settings(max_examples=25, derandomize=True, deadline=None)
@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=20)), st.integers(1, 7))
def test_the_finest_steps_leave_a_small_error(image, K):
    assert np.abs(round_trip(image, 100, K, starts=1) - image.astype(int)).max() <= 2


def test_bad_settings_are_refused():
    for image, quality, options in [
        (CROP, 0, {}),
        (CROP, 50, {"klts": 8}),
        (CROP, 50, {"klts": 0}),
        (CROP, 50, {"percent": 0}),
        (CROP, 50, {"features": "colour"}),
        (CROP, 50, {"matrices": "none"}),
        (CROP, 50, {"choice": "luck"}),
        (CROP[:0], 50, {}),
        (CROP / 2, 50, {}),
        (np.dstack([CROP] * 3), 50, {}),
    ]:
        with pytest.raises(ValueError):
            multi_klt.encode(image, quality, **options)


def test_every_value_of_every_option_is_taken():
    coder = codec("multi-klt")
    for name, option in coder.traits.options.items():
        for value in option.allowed[:: max(1, len(option.allowed) // 4)]:
            file = coder.encode(CROP[:16, :16], 90, **{name: value})
            assert scalib.psnr(CROP[:16, :16], coder.decode(file)) > 30


def test_damage_gives_an_image_or_a_value_error():
    rng, image, refused = np.random.default_rng(0), CROP[:24, :32], 0
    for huffman, labels in product(HUFFMAN, signalling.SIGNALLING):
        options = {"matrices": "shared", "huffman": huffman, "signalling": labels}
        code = multi_klt.encode(image, 50, 2, starts=1, **options)
        for _ in range(60):
            damaged = bytearray(code[: rng.integers(len(code))] if rng.random() < 0.3 else code)
            for at in rng.integers(len(damaged) + 1, size=2):
                damaged[at : at + 1] = rng.bytes(1)
            refused += 1
            with suppress(ValueError):
                assert multi_klt.decode(bytes(damaged), image.shape).shape == image.shape
                refused -= 1
    assert refused > 200
    with pytest.raises(ValueError, match="too short"):
        multi_klt.decode(code, (10**5, 10**5))
    with pytest.raises(ValueError, match="variant"):
        multi_klt.decode(bytes([2, 50, len(VARIANTS)]) + code[3:], image.shape)


@pytest.mark.filterwarnings("error")
def test_the_study_runs_on_a_small_photo_and_a_flat_one():
    steps = []
    images = {"kodim23": CROP, "flat": np.full((16, 16), 128, np.uint8)}
    bench = Bench(images, on_progress=lambda *state: steps.append(state))
    report = Report.of("multi-klt", studies.find("multi-klt"), bench)
    first = json.loads(json.dumps(report.json(), allow_nan=False))["tables"][0]["cells"]
    published = [cell["published"] for cell in first]
    assert published[:3] == pytest.approx([39.1522, 40.5795, 40.9451], abs=1e-3)
    assert published[3:] == [None] * 3
    assert steps[-1] == (4, 4)
    assert "The learned bases" in report.page()
