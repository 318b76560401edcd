"""`codeclab train`, codebooks that travel apart, and the study that relies on them."""

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from codeclab.cli import app
from codeclab.errors import CodeclabError
from codeclab.studio import codebooks, photo
from codeclab.studio.studies.vector_dct import coders, quantisers
from refcodecs.vector_dct import train, training_blocks, transforms
from scalib import psnr

CROP = photo(crop=64)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command that, like a new process, has opened no codebooks yet."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(codebooks.VARIABLE, raising=False)
    for folder in ("photos", "empty"):
        (tmp_path / folder).mkdir()
    Image.fromarray(photo("coffee")[:96, :128]).save("photos/a.png")
    Image.fromarray(CROP).save("in.png")

    def command(line):
        monkeypatch.setattr(codebooks, "_OPENED", {})
        return CliRunner().invoke(app, line.split(), catch_exceptions=False).stdout

    return command


def test_train_encode_and_decode(run, tmp_path, monkeypatch):
    run("train photos --out far/b.vdct --quality 30 --option huffman=yes")
    said = run("encode --codec vector-dct --option codebooks=far/b.vdct in.png out")
    assert (tmp_path / "out").stat().st_size < 200
    (tmp_path / "broken.vdct").write_bytes(b"no codebooks")
    with pytest.raises(CodeclabError, match=r"out needs the codebooks \w{16}: put"):
        run("decode out a.png")
    monkeypatch.setenv(codebooks.VARIABLE, "far")
    run("decode out a.png")
    assert f"PSNR {psnr(CROP, np.array(Image.open('a.png'))):.2f} dB" in said
    monkeypatch.delenv(codebooks.VARIABLE)
    (tmp_path / "far" / "b.vdct").rename("renamed.vdct")
    run("decode out b.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


def test_bad_input_is_refused(run, tmp_path):
    encode = "encode --codec vector-dct in.png out --option"
    for line, words in {
        "train empty --out b.vdct": "holds no image",
        "train absent.png --out b.vdct": "absent.png",
        "train photos --out in.png": "ends in .vdct",
        "train photos --out b.vdct --option codebooks=x": "is for `encode`",
        f"{encode} codebooks=in.png": "holds no codebooks",
        f"{encode} codebooks=b.vdct --option coder=vq": "codebooks fix coder",
        f"{encode} classifier=ao": "no classifier",
        f"{encode} gamma=0.9": "no masks",
        f"{encode} gamma=nan": "from 0 to 1",
    }.items():
        with pytest.raises(CodeclabError, match=words):
            run(line)
    assert not (tmp_path / "out").exists() and not (tmp_path / "b.vdct").exists()


def test_the_study_counts_a_rate_three_ways():
    model = train(training_blocks([photo("coffee")[:128, :256]]), 2)
    apart = coders.measure(CROP, model)
    bits = sum((len(shelf[0]) - 1).bit_length() for shelf in model.books)
    assert apart.counted == pytest.approx(bits / 1024, abs=8 / CROP.size)
    assert apart.file == apart.counted + 8 * (34 + 9) / CROP.size  # the container, a fingerprint
    assert apart.codebooks == 8 * len(model.code) / CROP.size


def test_the_studys_curves_stay_below_shannons_bound():
    X = transforms.sources(3000, 0)["Gaussian"]
    books = [quantisers.codebook(X, b) for b in (1, 4)]
    one, four = (quantisers._point(X, np.zeros(len(X), int), [C]) for C in books)
    assert one[2] == pytest.approx(-10 * np.log10(1 - 2 / np.pi / 16), abs=0.04)
    assert four[0] == 4 and four[2] < 6.02 * 4 / 16
    rates = np.array([2.0, 6])
    assert quantisers._crossing((rates, rates * 2 - 3.95), (rates, rates)) == pytest.approx(4)
    assert quantisers._crossing((rates, rates - 1), (rates, rates)) is None
