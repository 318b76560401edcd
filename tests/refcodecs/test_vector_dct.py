"""The parts beyond the exercises, which the lab's own checks judge."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
import scipy.fft

from codeclab.studio import photo
from refcodecs.common.container import FormatError
from refcodecs.dct import dct
from refcodecs.klt import klt_basis, markov_covariance
from refcodecs.vector_dct import (
    classifiers,
    coupling,
    decode,
    encode,
    inverse_vector_dct,
    read_model_file,
    train,
    training,
    training_blocks,
    transforms,
    vdct_decode,
    vdct_encode,
    vector_dct,
)
from refcodecs.vector_dct.coder import classes_of, encode_parts, transform
from refcodecs.vector_dct.masks import design_masks
from scalib import psnr

IMAGE = photo()[40:232, 100:292]  # sky and a head: 36 blocks, flat and busy
OTHER = photo("coffee")[100:150, 200:270]


@cache
def model(coder):
    return train(transform(IMAGE), 2, coder, step=4)


def test_the_vector_dct_is_the_thesiss_double_sum():
    N, M = 3, 2
    image = np.random.default_rng(0).normal(size=(N * M, N * M))
    V = [[c * np.eye(M) for c in row] for row in scipy.fft.dct(np.eye(N), axis=0, norm="ortho")]
    tiles = image.reshape(N, M, N, M).swapaxes(1, 2)
    for u, v in product(range(N), repeat=2):
        due = sum(V[u][m] @ tiles[m, n] @ V[v][n] for m, n in product(range(N), repeat=2))
        assert np.allclose(vector_dct(image, N, M)[0, N * u + v], due.ravel())


def test_the_baseline_gathers_ordinary_coefficients():
    Y = transforms.block_dct(OTHER)
    due = scipy.fft.dctn(OTHER[8:16, 48:56].astype(float), norm="ortho")
    assert np.allclose(Y[1, :, 4 * 1 + 2], due.ravel())
    assert np.allclose(transforms.inverse_block_dct(Y, OTHER.shape), OTHER)


def test_measures_and_sources_meet_the_closed_forms_of_a_markov_source():
    V = markov_covariance(16, 0.9)
    variances, B = klt_basis(V)
    g = (1 - 0.9**2) ** (15 / 16)
    assert transforms.reducible_bits(V, B) == pytest.approx(-np.log2(g) / 2)
    assert transforms.packing_efficiency(V, B) == pytest.approx(np.cumsum(variances) / 16)
    left = [transforms.residual_correlation(V, T) for T in (B, dct(16), np.eye(16))]
    assert left == pytest.approx([0, 0.02, 1], abs=0.02)
    for X, F in zip(transforms.sources(20_000, 1).values(), (0, 0, 1 - g), strict=True):
        assert (coupling(X)[0], X.var()) == pytest.approx((F, 1), abs=0.02)


def test_gi_finds_shells_and_ao_lowers_its_prediction():
    rng = np.random.default_rng(0)
    shells = rng.permutation(np.arange(800) % 4)
    X = transforms.sources(800, 0)["Gauss-Markov"]
    X *= ((10 + 20 * shells + rng.normal(size=800)) / np.linalg.norm(X, axis=1))[:, None]
    assert np.array_equal(
        classifiers.classify(X, classifiers.design_thresholds(X, "gi", 4)), shells
    )

    def predicted(thresholds):
        sets = [X[classifiers.classify(X, thresholds) == c] for c in range(4)]
        F, g = np.transpose([coupling(S) for S in sets])
        return classifiers.predicted_error(F, g, np.array([np.sum(S**2) for S in sets]), 4)

    quartiles = np.quantile(np.linalg.norm(X, axis=1), [0.25, 0.5, 0.75])
    assert predicted(classifiers.design_thresholds(X, "ao", 4)) < predicted(quartiles)


def test_classes_that_are_empty_or_too_small_for_a_covariance():
    X = np.random.default_rng(0).normal(size=(103, 16)) * np.repeat([1, 50], [100, 3])[:, None]
    books = classifiers.class_books(X, np.repeat([0, 3], [100, 3]), 5)
    assert [len(C) for C in books[1:]] == [1, 1, 3]
    assert np.isfinite(np.concatenate(books)).all()


def test_a_mask_moves_to_where_the_energy_is():
    Y = np.zeros((9, 64, 16))
    Y[:, 0], Y[:, 7] = 1000, 100  # far along the first row, where only a wide zone starts out
    first, last = design_masks(Y, 0.9997)
    assert first[7] == 0 and np.sum(first == 0) <= 16 and np.all(last == 0)


@pytest.mark.parametrize("coder", training.CODERS)
def test_each_coder_decodes_to_its_nearest_codewords(coder):
    plain = model(coder)
    huffman = read_model_file(training.with_huffman(plain, transform(IMAGE)).to_file())
    decoded = decode(encode(IMAGE, plain), IMAGE.shape)
    assert np.array_equal(decode(encode(IMAGE, huffman), IMAGE.shape), decoded)
    assert len(encode_parts(IMAGE, huffman)[1]) < len(encode_parts(IMAGE, plain)[1])

    Y = transform(OTHER)
    due = np.zeros_like(Y)
    for (b, k), c in np.ndenumerate(classes_of(Y, plain)[1]):
        if c >= 0:
            C = plain.books[k][c]
            due[b, k] = C[np.linalg.norm(C - Y[b, k], axis=1).argmin()]
    decoded = decode(encode(OTHER, huffman, within=False), OTHER.shape, lambda _: huffman)
    assert np.abs(decoded - inverse_vector_dct(due, OTHER.shape).clip(0, 255)).max() <= 0.501


def test_the_codecs_indices_are_the_exercises():
    m = model("refitted")
    code = vdct_encode(IMAGE, m.masks, m.books, m.gamma)
    assert len(m.masks) > 1 and encode_parts(IMAGE, m) == (b"", code)
    decoded = vdct_decode(code, IMAGE.shape, m.masks, m.books)
    assert np.array_equal(decoded, decode(encode(IMAGE, m), IMAGE.shape))


@pytest.mark.parametrize(
    ("image", "coder", "settings"),
    [
        (np.zeros((1, 1), np.uint8), "sent", {"classifier": "ao", "huffman": True}),
        (np.full((70, 1), 255, np.uint8), "per-mask", {}),
        (np.full((3, 40), 9, np.uint8), "refitted", {"gamma": 0.0}),
        (np.random.default_rng(0).integers(0, 256, (9, 70), np.uint8), "vq", {"baseline": True}),
    ],
)
def test_awkward_images(image, coder, settings):
    Y = training_blocks([image], "baseline" in settings)
    assert psnr(image, decode(encode(image, train(Y, 6, coder, **settings)), image.shape)) > 50


def test_training_samples_all_the_images(monkeypatch):
    monkeypatch.setattr(training, "MOST_BLOCKS", 30)
    Y = training_blocks(np.full((160, 160), grey, np.uint8) for grey in (1, 2, 3))
    assert len(Y) == 30 and set(np.round(Y[:, 0, 0] / 8)) == {1, 2, 3}


def test_bad_settings_are_refused():
    Y = transform(OTHER)
    for call in [
        lambda: training_blocks([]),
        lambda: transform(OTHER.astype(float)),
        lambda: train(Y, 11),
        lambda: train(Y, 4, "none"),
        lambda: train(Y, 4, "cvq", classifier="none"),
        lambda: train(Y, 4, gamma=2),
    ]:
        with pytest.raises(ValueError):
            call()


def test_bad_codes_are_refused():
    m = model("vq")
    for call, words in [
        (lambda: decode(encode(OTHER, m, within=False), OTHER.shape), m.fingerprint.hex()),
        (lambda: decode(encode(IMAGE, m) + b"\0", IMAGE.shape), "do not end"),
        (lambda: decode(encode(IMAGE, replace(m, masks=m.masks + 1)), IMAGE.shape), "not fit"),
        (lambda: decode(encode(OTHER, train(transform(IMAGE), 5)), (1, 1)), "more codewords"),
        (lambda: read_model_file(m.to_file()[:-1]), "checksum"),
        (lambda: read_model_file(b""), "no codebooks"),
    ]:
        with pytest.raises(FormatError, match=words):
            call()


def test_damage_is_refused_or_gives_an_image():
    rng, refused = np.random.default_rng(0), 0
    code = encode(OTHER, train(transform(OTHER), 1, "sent", step=30, huffman=True))
    for _ in range(60):
        damaged = bytearray(code)
        damaged[rng.integers(len(code)) if rng.random() < 0.5 else -rng.integers(1, 400)] ^= 0x55
        try:
            assert decode(bytes(damaged), OTHER.shape).shape == OTHER.shape
        except FormatError:
            refused += 1
    assert refused > 10
