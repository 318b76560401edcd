"""The KLT against scikit-learn, the Markov closed form and published figures; and its codec."""

import contextlib
import os
import struct
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.optimize import brentq
from sklearn.decomposition import PCA

import scalib
from codeclab.studio import codec, photo
from refcodecs import klt
from refcodecs.zonal import from_blocks, to_blocks
from support import data, grey

BOTH_KINDS = pytest.mark.parametrize("full", [False, True], ids=["separable", "full"])


@pytest.fixture(scope="module")
def image():
    return photo("camera", crop=128)


def up_to_sign(B, due):
    return B * np.sign(np.sum(B * due, axis=1, keepdims=True))


def round_trip(image, step, full):
    return klt.klt_decode(klt.klt_encode(image, step, full), image.shape)


def test_agrees_with_scikit_learn(image):
    vectors = scalib.partitionImage(image, 8, 8)
    peer = PCA(svd_solver="full").fit(vectors.astype(float))
    mean, V = klt.covariance(vectors)
    variances, B = klt.klt_basis(V)
    assert mean == pytest.approx(peer.mean_)
    assert variances == pytest.approx(peer.explained_variance_ * (1 - 1 / len(vectors)))
    assert up_to_sign(B, peer.components_) == pytest.approx(peer.components_, abs=1e-7)
    few = PCA(10, svd_solver="full").fit(vectors.astype(float))
    due = few.inverse_transform(few.transform(vectors))
    assert klt.truncate(vectors, mean, B, 10) == pytest.approx(due)


def test_separable_agrees_with_scikit_learn(image):
    blocks = to_blocks(image, 8).astype(float)
    lines = np.hstack(list(blocks)).T, np.vstack(list(blocks))
    for B, vectors in zip(klt.separable_klt(blocks), lines, strict=True):
        due = PCA(svd_solver="full").fit(vectors).components_
        assert up_to_sign(B, due) == pytest.approx(due, abs=1e-8)


@pytest.mark.parametrize(("n", "rho"), [(2, 0.3), (5, 0.5), (8, 0.95), (16, 0.9)])
def test_markov_closed_form(n, rho):
    """Ray and Driver's solution, as Cruz Rodríguez gives it in his equations 2.72 to 2.74."""

    def equation(mu):
        across = (1 + rho**2) * np.cos(mu) - 2 * rho
        return np.sin(n * mu) * across + np.cos(n * mu) * (1 - rho**2) * np.sin(mu)

    ends = np.linspace(1e-9, np.pi - 1e-9, n + 1)
    mu = np.array([brentq(equation, ends[u], ends[u + 1], xtol=1e-14) for u in range(n)])
    values = (1 - rho**2) / (1 - 2 * rho * np.cos(mu) + rho**2)
    u, m = np.indices((n, n))
    phase = mu[u] * (m + 1 - (n + 1) / 2) + (u + 1) * np.pi / 2
    due = np.sqrt(2 / (n + values[u])) * np.sin(phase)
    variances, B = klt.klt_basis(klt.markov_covariance(n, rho))
    assert variances == pytest.approx(values)
    assert up_to_sign(B, due) == pytest.approx(due, abs=1e-8)


def test_markov_tends_to_the_dct():
    B, C = klt.klt_basis(klt.markov_covariance(8, 0.99999))[1], scalib.dct(8)
    assert up_to_sign(B, C) == pytest.approx(C, abs=1e-4)


def test_markov_coding_gain():
    """The determinant of V is (1 - rho**2) ** (n - 1), which gives the KLT's gain."""
    V = klt.markov_covariance(8, 0.95)
    best = klt.coding_gain(V, klt.klt_basis(V)[1])
    assert best == pytest.approx(-10 * 7 / 8 * np.log10(1 - 0.95**2))
    assert 0 < best - klt.coding_gain(V, scalib.dct(8)) < 0.03


@pytest.mark.parametrize(
    ("name", "published", "margin"), [("kodim01", 31.5821, 0.02), ("kodim23", 40.5795, 0.12)]
)
def test_one_klt_of_the_thesis(name, published, margin):
    """Cruz Rodríguez keeps 28 coefficients of each block."""
    picture = grey(data(f"kodak/{name}.png")[0])
    vectors = scalib.partitionImage(picture, 8, 8)
    mean, V = klt.covariance(vectors)
    kept = klt.truncate(vectors, mean, klt.klt_basis(V)[1], 28)
    rebuilt = from_blocks(kept.round().clip(0, 255).reshape(-1, 8, 8), picture.shape)
    assert scalib.psnr(picture, rebuilt) == pytest.approx(published, abs=margin)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=7)), st.integers(0, 999))
def test_no_transform_does_better(vectors, seed):
    n = vectors.shape[1]
    T = np.linalg.qr(np.random.default_rng(seed).normal(size=(n, n)))[0]
    mean, V = klt.covariance(vectors)
    variances, B = klt.klt_basis(V)
    assert klt.coding_gain(V, B) >= klt.coding_gain(V, T) - 1e-4
    for k in range(n + 1):
        ours, other = (n * scalib.mse(vectors, klt.truncate(vectors, mean, M, k)) for M in (B, T))
        assert ours == pytest.approx(variances[k:].sum(), abs=1e-6)
        assert ours <= other + 1e-6


@BOTH_KINDS
@settings(derandomize=True, deadline=None, max_examples=30)
@given(arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=20)), st.floats(1, 135))
def test_the_step_bounds_the_error(full, picture, step):
    decoded = round_trip(picture, step, full)
    assert (decoded.shape, decoded.dtype) == (picture.shape, np.uint8)
    # 64 errors of half a step, stretched by at most 1 + 64/254, and 64 roundings of a pixel.
    error = np.pad(decoded - picture.astype(float), [(0, -side % 8) for side in picture.shape])
    assert np.linalg.norm(to_blocks(error, 8), axis=(1, 2)).max() <= 4 * 1.26 * step + 4


@BOTH_KINDS
@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (17, 9)])
@pytest.mark.parametrize("level", [0, 77, 255])
def test_flat_images_are_exact(full, shape, level):
    picture = np.full(shape, level, np.uint8)
    assert np.array_equal(round_trip(picture, 135.0, full), picture)


@BOTH_KINDS
def test_step_one_passes_50_db_even_if_the_covariance_is_singular(full, image):
    down, across = np.indices((32, 40))
    patterns = [6 * across, 255 * (down % 2), 255 * ((down // 8 + across // 8) % 2)]
    for picture in [image, image[:8, :16], *(p.astype(np.uint8) for p in patterns)]:
        assert scalib.psnr(picture, round_trip(picture, 1.0, full)) > 55


@BOTH_KINDS
def test_the_signs_of_the_eigenvectors_do_not_matter(full, image, monkeypatch):
    usual, basis = klt.klt_encode(image, 9.0, full), klt.klt_basis

    def flipped(V):
        variances, B = basis(V)
        return variances, B * (-1) ** np.arange(1, len(B) + 1)[:, None]

    monkeypatch.setattr(klt.exercises, "klt_basis", flipped)
    other = klt.klt_encode(image, 9.0, full)
    assert other != usual
    assert np.array_equal(klt.klt_decode(other, image.shape), klt.klt_decode(usual, image.shape))


def test_a_colour_file(image):
    colour = np.dstack([image, image.T, 255 - image])[:21, :30]
    assert scalib.psnr(colour, codec("klt").decode(codec("klt").encode(colour, 100))) > 55


@pytest.mark.parametrize("step", [0, 0.5, -3, 2**16, np.nan, np.inf])
def test_refuses_a_bad_step(step, image):
    with pytest.raises(ValueError, match="step"):
        klt.klt_encode(image, step)
    with pytest.raises(ValueError, match="step"):
        klt.klt_decode(struct.pack(">d", step) + klt.klt_encode(image, 9.0)[8:], image.shape)


@pytest.mark.parametrize("shape", [(0, 4), (4,), (4, 4, 3)])
def test_refuses_what_is_no_grey_image(shape):
    with pytest.raises(ValueError, match="grey"):
        klt.klt_encode(np.zeros(shape, np.uint8), 4.0)


@pytest.mark.parametrize(
    ("part", "value"),
    [
        ("mean", 3.5),
        ("mean", 256),
        ("mean", np.zeros(64)),
        ("tables", np.zeros((64, 64))),
        ("tables", np.full((2, 8, 8), 128)),
        ("ids", np.zeros((1, 8, 8))),
        ("ids", np.full((1, 64), 0.5)),
    ],
)
def test_packing_refuses_what_it_cannot_store(part, value):
    parts = {"mean": 3, "tables": np.zeros((2, 8, 8)), "ids": np.zeros((1, 64))}
    with pytest.raises(ValueError, match=part):
        klt.pack_klt(2.0, **parts | {part: value})


@BOTH_KINDS
def test_damaged_codes(full, image):
    picture, rng = image[:16, :20], np.random.default_rng(0)
    code = klt.klt_encode(picture, 6.0, full)
    for damaged in [*(code[:n] for n in range(len(code))), code + b"\0"]:
        with pytest.raises(ValueError):
            klt.klt_decode(damaged, picture.shape)
    for at in [*range(140), *range(len(code) - 300, len(code))]:
        changed = bytearray(code)
        changed[at] ^= rng.integers(1, 256)
        with contextlib.suppress(ValueError):
            assert klt.klt_decode(bytes(changed), picture.shape).shape == picture.shape


def test_the_same_bytes_uncompiled(image):
    picture = image[:24, :24]
    script = (
        "import sys, numpy as np; from refcodecs.klt import klt_decode, klt_encode\n"
        "picture = np.frombuffer(sys.stdin.buffer.read(), np.uint8).reshape(24, 24)\n"
        "for code in [klt_encode(picture, 3.0, full) for full in (False, True)]:\n"
        "    sys.stdout.buffer.write(code + klt_decode(code, (24, 24)).tobytes())"
    )
    plain = subprocess.run(
        [sys.executable, "-c", script],
        input=picture.tobytes(),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        check=True,
    )
    codes = [klt.klt_encode(picture, 3.0, full) for full in (False, True)]
    assert plain.stdout == b"".join(c + klt.klt_decode(c, (24, 24)).tobytes() for c in codes)
