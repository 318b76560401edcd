"""The frontier codecs: against definitions and peers, on bad input, and on other machines."""

import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
from PIL import Image, ImageDraw

from codeclab.errors import CodeclabError
from codeclab.studio import codec, drawing, photo, read_image
from codeclab.studio.dictionary import SHIPPED, dictionary, save, shipped_entries, tables_in
from codeclab.studio.media.images import through_pillow
from codeclab.studio.media.samples import photo_path
from refcodecs.common.binary import new_writer, written
from refcodecs.common.container import FormatError
from refcodecs.common.logistic import squash, stretch
from refcodecs.frontier import exercises, lossless, lossy, predictors, syntax, training
from scalib import psnr
from support import ROOT, codeclab, refusal

COLOUR = read_image(photo_path("coffee"))[120:216, 200:296]
LOSSLESS, LOSSY = codec("frontier-lossless"), codec("frontier-lossy")


def png_size(image):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "PNG", optimize=True)
    return file.tell()


def screenshot():
    canvas = Image.new("RGB", (160, 72), (250, 250, 245))
    pen = ImageDraw.Draw(canvas)
    pen.rectangle((0, 0, 160, 14), fill=(40, 60, 120))
    for n, ink in enumerate(["white", "black", "darkred", "black", "blue"]):
        pen.text((4, 1 + 14 * n), f"codeclab check frontier: {3 * n} of 19", fill=ink)
    return np.array(canvas)


def test_t_cdf_is_scipys():
    for x in np.linspace(-40, 60, 41):
        assert exercises.t_cdf(x, 7.0, 2.5) == pytest.approx(
            scipy.stats.t.cdf(x, 6, 7, 2.5), abs=1e-12
        )


def test_squash_undoes_stretch_which_is_nearly_the_logarithm():
    for p in np.linspace(0.02, 0.98, 25):
        assert squash(stretch(p / (1 - p))) == pytest.approx(p, abs=1e-12)
        assert stretch(p / (1 - p)) == pytest.approx(np.log(p / (1 - p)), rel=0.05, abs=1e-9)


def test_the_running_sums_weigh_each_pixel_by_its_distance():
    layers = np.zeros((6, 4, 5))
    plane = layers[0] = np.random.default_rng(0).normal(size=(4, 5))
    fit, seen = predictors.new_fit(predictors.taps_for(0, 3, 0), 0.8, 2.0, 5), []
    for y, x in np.ndindex(4, 5):
        if x == 0:
            predictors.start_row(fit)
        predictors.predict(fit, layers, np.zeros(6), y, x)
        due = sum(
            (0.8 ** (y - v + abs(x - u)) * np.outer(z, z[:3]) for v, u, z in seen), 2 * np.eye(4, 3)
        )
        assert np.allclose(fit.total, due)
        predictors.update(fit, x, plane[y, x], 1.0)
        seen.append((y, x, fit.z.copy()))


def test_the_encoders_prices_are_what_the_coder_spends():
    rng, model = np.random.default_rng(0), dictionary().model
    near, hints = dictionary().shelves[8].near, np.zeros(64)
    site, entry = syntax.Site(later=0, kind=2, around=5, rough=5), 20
    coder, priced, lam = new_writer(10**5), 0.0, 0.1
    for _ in range(200):
        coef, levels = rng.laplace(0, 3 / np.arange(1, 65) ** 0.7), np.zeros(65, np.int64)
        J = syntax.choose_levels(model, coef, lam, levels, near, hints, site, entry) + coef @ coef
        priced += (J - np.sum((coef - levels[:-1]) ** 2)) / lam
        syntax.code_levels(coder, model, 0.0, levels, near, hints, site, entry, 0.0)
    assert priced == pytest.approx(8 * len(written(coder)), rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_any_small_image_comes_back(seed):
    rng = np.random.default_rng(seed)
    shape = (*rng.integers(1, 40, 2).tolist(), 3)[: 2 + seed % 2]
    values = [np.arange(256), [0, 255], np.arange(3, 250, 17)][seed % 3]
    image = rng.choice(values, shape).astype(np.uint8)
    _, code = lossless.code_image(image, None, lossless.Settings())
    assert np.array_equal(lossless.lossless_decode(bytes([lossless.MODELLED]) + code, shape), image)
    for step in (1, 30, 1000):
        code = lossy.encode_blocks(image, step, dictionary(), lossy.Effort())
        error = lossy.lossy_decode(code, shape, dictionary()) - image.astype(float)
        assert np.sqrt(np.mean(error**2)) < 0.6 + 0.5 * step


def test_a_photo_is_smaller_than_in_jpeg_xl():
    imagecodecs = pytest.importorskip("imagecodecs")
    file = LOSSLESS.encode(COLOUR)
    assert np.array_equal(LOSSLESS.decode(file), COLOUR)
    assert len(file) < len(imagecodecs.jpegxl_encode(COLOUR.copy(), lossless=True, effort=7))


def test_a_photo_is_smaller_and_truer_than_in_webp():
    size, decoded = through_pillow(COLOUR, "WebP", 75)
    file = LOSSY.encode(COLOUR, 42)
    assert len(file) < size and psnr(COLOUR, LOSSY.decode(file)) > psnr(COLOUR, decoded)


def test_the_filter_helps():
    code = lossy.lossy_encode(COLOUR, 30.0, dictionary())
    rough, fine = (lossy.lossy_decode(code, COLOUR.shape, dictionary(), on) for on in (False, True))
    assert psnr(COLOUR, fine) > psnr(COLOUR, rough) + 0.1


def test_unused_values_cost_next_to_nothing():
    coarse = photo(crop=64) // 4
    assert len(LOSSLESS.encode(4 * coarse)) < 1.05 * len(LOSSLESS.encode(coarse))


@pytest.mark.parametrize("coder, quality", [(LOSSLESS, None), (LOSSY, 100)])
def test_noise_grows_by_at_most_one_per_cent(coder, quality):
    noise = np.random.default_rng(0).integers(0, 256, (56, 56, 3), np.uint8)
    file = coder.encode(noise, quality)
    assert len(file) <= 1.01 * noise.size and np.array_equal(coder.decode(file), noise)


@pytest.mark.parametrize("image", [drawing()[:100, :256], screenshot()], ids=["drawing", "text"])
def test_drawings_are_no_larger_than_in_png(image):
    file = LOSSLESS.encode(image)
    assert len(file) <= png_size(image) and np.array_equal(LOSSLESS.decode(file), image)
    assert len(LOSSY.encode(image, 75)) <= png_size(image)


def test_a_very_wide_image_is_deflated():
    image = np.zeros((1, lossless.WIDEST + 1), np.uint8)
    code = lossless.lossless_encode(image)
    assert np.array_equal(lossless.lossless_decode(code, image.shape), image)
    with pytest.raises(ValueError, match="known method"):
        lossless.lossless_decode(bytes([lossless.MODELLED]) + code[1:], image.shape)


def test_what_cannot_be_held_is_refused():
    for image in (COLOUR / 2, COLOUR[..., :2], COLOUR[:0], COLOUR[0, 0]):
        with pytest.raises(ValueError, match=r"8-bit|no pixels"):
            lossless.lossless_encode(image)
    for step in (0.5, 1001, np.nan):
        with pytest.raises(ValueError, match="step"):
            lossy.lossy_encode(COLOUR, step, dictionary())


@pytest.mark.parametrize("step", [None, 12.0])
def test_damaged_colour_is_refused_or_gives_an_image(step):
    rng, image, refused = np.random.default_rng(0), COLOUR[:12, :20], 0
    code = (
        lossy.lossy_encode(image, step, dictionary()) if step else lossless.lossless_encode(image)
    )
    for _ in range(60):
        damaged = bytearray(code)
        damaged[int(len(code) * rng.random() ** 2)] ^= 1 << rng.integers(8)
        try:
            assert (
                lossy.lossy_decode(bytes(damaged), image.shape, dictionary()).shape == image.shape
            )
        except ValueError:
            refused += 1
    assert refused > 20


def test_the_shipped_dictionary_is_small_and_orthonormal():
    assert SHIPPED.stat().st_size <= 1_000_000
    for N in (4, 8, 16, 32):
        B = shipped_entries(N)[1]
        assert np.abs(B @ B.transpose(0, 2, 1) - np.eye(B.shape[1])).max() < 0.01


def test_training_finds_the_directions_of_stripes():
    rng = np.random.default_rng(0)
    stripes = np.tile(rng.normal(0, 40, 96), (96, 1))
    borders, blocks = training.examples([stripes], 4, 4000, rng)
    P, _ = training.train_entries(borders, blocks, 4, rounds=2)
    left = ((blocks - borders @ P) ** 2).sum(axis=2).min(axis=0)
    assert left.mean() < 0.1 * (blocks**2).sum(axis=1).mean()


def test_a_dictionary_of_ones_own(tmp_path, monkeypatch):
    Image.fromarray(COLOUR[:64, :64]).save(tmp_path / "a.png")
    said = codeclab("train-dictionary", ".", "--blocks", 400, cwd=tmp_path)
    assert "dictionary.npz" in said.stdout, said.stderr
    with monkeypatch.context() as patch:
        patch.setenv("CODECLAB_DICTIONARY", str(tmp_path / "dictionary.npz"))
        file = LOSSY.encode(COLOUR[64:], 50)
        assert psnr(COLOUR[64:], LOSSY.decode(file)) > 34
    with pytest.raises(FormatError, match="another dictionary"):
        LOSSY.decode(file)


def test_bad_dictionaries_and_photos_are_refused(tmp_path, monkeypatch):
    Image.fromarray(COLOUR[:9]).save(tmp_path / "thin.png")
    save({"B8": tables_in(SHIPPED)["B8"]}, tmp_path / "part.npz")
    for name in ("thin.png", "part.npz"):
        monkeypatch.setenv("CODECLAB_DICTIONARY", str(tmp_path / name))
        with pytest.raises(CodeclabError, match="is not from `codeclab train-dictionary`"):
            LOSSY.encode(COLOUR)
    assert "under 64 pixels" in refusal(codeclab("train-dictionary", "thin.png", cwd=tmp_path))
    assert ".npz" in refusal(codeclab("train-dictionary", ".", "--out", "thin.png", cwd=tmp_path))


EXACTLY = """
import sys, numpy
from pathlib import Path
from PIL import Image
from codeclab.studio import codec
for path in map(Path, sys.argv[1:]):
    decoded = codec(path.stem.rpartition("-")[0]).decode(path.read_bytes())
    assert numpy.array_equal(decoded, Image.open(path.with_suffix(".png"))), path
"""


@pytest.mark.parametrize("setting", ["NUMBA_DISABLE_JIT=1", "NUMBA_CPU_NAME=generic"])
def test_the_samples_decode_to_the_very_same_pixels_on_other_machines(setting):
    samples = sorted(Path(ROOT, "tests", "formats").glob("frontier-*.clb"))
    command = [sys.executable, "-c", EXACTLY, *samples]
    environment = os.environ | dict([setting.split("=")])
    result = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    assert len(samples) >= 4 and result.returncode == 0, result.stderr
