"""`codeclab reproduce` and its report, on the example study of the manual."""

import json
import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from codeclab.cli import app
from codeclab.errors import CodeclabError
from codeclab.studio import studies
from codeclab.studio.studies.images import bench_for
from codeclab.studio.studies.report import Report, markdown
from codeclab.studio.studies.study import Bench, Cell, Table, chart
from support import ROOT, codeclab, refusal


@pytest.fixture
def study(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "reproduce.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    (tmp_path / "mean_grey.py").write_text(example, encoding="utf-8")
    (tmp_path / "later.py").write_text("import refcodecs.unreleased", encoding="utf-8")
    monkeypatch.setattr(studies, "__path__", [str(tmp_path)])
    monkeypatch.chdir(tmp_path)
    yield studies.find("mean-grey")
    del sys.modules[f"{studies.__name__}.mean_grey"]


def flat(path, level, side=16):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("L", (side, side), level).save(path)
    return path.parent


def run(*args):
    return CliRunner().invoke(app, ["reproduce", *args], catch_exceptions=False).stdout


def test_a_cell_has_ours_the_published_figure_and_the_difference(study, tmp_path):
    flat(tmp_path / "photos" / "classic" / "LENA.bmp", 125)
    flat(tmp_path / "photos" / "classic" / "not the thesis's.png", 1)
    flat(tmp_path / "photos" / "a&b.png", 7)
    assert "125.00 (124.05, +0.95)" in run("mean-grey", "--images", "photos")
    page = (tmp_path / "codeclab-reproduce" / "mean-grey.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("125.00", "124.05", "+0.95", "a&amp;b"))
    report = json.loads(run("mean-grey", "--images", "photos", "--json"))
    assert (report["images"], report["absent"]) == (["Lena", "a&b"], [])
    lena, other = report["tables"][0]["cells"]
    assert (lena["ours"], lena["published"], round(lena["difference"], 2)) == (125, 124.05, 0.95)
    assert (other["ours"], other["published"], other["difference"]) == (7, None, None)


def test_without_images_it_runs_on_the_bundled_photos_and_names_the_absent(study):
    text = run("mean-grey")
    assert "| camera" in text
    assert "Absent, of the source's images: Lena." in text


def test_a_test_image_is_never_trained_on(study, tmp_path):
    study = replace(study, trains=True)
    assert list(bench_for(study).training) == ["brick", "grass", "gravel"]
    tests, others = flat(tmp_path / "a" / "x.png", 1), flat(tmp_path / "b" / "copy.png", 1)
    with pytest.raises(CodeclabError, match="also a test image"):
        bench_for(study, [tests], [others])
    flat(others / "y.png", 2)
    assert list(bench_for(study, [tests], [others]).training) == ["y"]


def test_bad_input_is_refused(study, tmp_path):
    (tmp_path / "empty").mkdir()
    flat(tmp_path / "small" / "x.png", 0, side=4)
    (flat(tmp_path / "broken" / "x.png", 0) / "y.png").write_bytes(b"no image")
    for args, message in {
        ("mean-gray",): "Did you mean 'mean-grey'",
        ("later",): "needs the reference of the lab unreleased",
        ("mean-grey", "--images", "nowhere"): "is not a folder",
        ("mean-grey", "--images", "empty"): "holds no image",
        ("mean-grey", "--images", "small"): "too small",
        ("mean-grey", "--images", "broken"): "y.png is not an image",
        ("mean-grey", "--training", "small"): "leave out --training",
    }.items():
        with pytest.raises(CodeclabError, match=message):
            run(*args)
    assert not (tmp_path / "codeclab-reproduce").exists()


def test_a_refusal_is_one_line(tmp_path):
    assert "no study called" in refusal(codeclab("reproduce", "nothing", cwd=tmp_path))


def test_gaps_infinities_and_curves(study):
    table = Table("T", "", ["a", "b", "c"], {"r": [Cell(None, 2), np.inf, Cell(3, 1, digits=0)]})
    assert markdown(table).endswith("| - (2.00) | inf | 3 (1, +2) |")
    curve = chart("C", {"line": (np.arange(2), [1, np.nan])}, "x", "y")
    report = Report("s", study, Bench({}), [table, curve])
    figures = json.loads(json.dumps(report.json(), allow_nan=False))
    assert figures["curves"] == [{"title": "C", "label": "line", "x": [0, 1], "y": [1, None]}]
    assert 'src="data:image/png;base64,' in report.page()


def test_progress_counts_each_step():
    seen = []
    bench = Bench({}, on_progress=lambda *state: seen.append(state))
    bench.plan(2)
    assert list(bench.each("ab")) == ["a", "b"]
    assert seen == [(1, 2), (2, 2)]
