import csv
import re

import pytest

from codeclab import files
from support import ROOT, codeclab, refusal


@pytest.mark.slow
def test_following_the_authors_guide_gives_a_graded_lab(tmp_path):
    guide = files.read_text(ROOT / "docs" / "authors.md")
    tutorial = guide.partition("## A first lab")[2].partition("\n## ")[0]
    here = tmp_path
    steps = re.finditer(r"(?ms)(?:Append to `(\S+)`:\n\n)?^(`{3,4})\w+\n(.*?)^\2$", tutorial)
    for file, _, text in (step.groups() for step in steps):
        if file:
            files.write(here / file, f"{files.read_text(here / file)}\n\n{text}")
            continue
        for command, *args in map(str.split, text.splitlines()):
            if command == "cd":
                here = (here / args[0]).resolve()
            else:
                result = codeclab(*args, cwd=here)
                assert result.returncode == 0, result.stdout + result.stderr

    def marks():
        (row,) = csv.DictReader(files.read_text(tmp_path / "marks/grades.csv").splitlines())
        return row["student"], row["score"], row["top_bit"]

    assert marks() == ("test", "0", "0")
    trial = tmp_path / "trial"
    assert not [path for path in trial.rglob("*.*") if path.stem in ("reference", "marking")]
    notebook = trial / "planes" / "planes.ipynb"
    answer = "return (image > 127) * 1"
    files.write(notebook, files.read_text(notebook).replace("raise NotImplementedError()", answer))
    assert "passed  top_bit" in codeclab("check", cwd=notebook.parent).stdout
    codeclab("submit", "planes", "--student", "test", cwd=trial)
    codeclab("grade", "planes", "trial/handins/planes", "--out", "marks", cwd=tmp_path)
    assert marks() == ("test", "2", "2")
    assert "already in use" in refusal(codeclab("lab", "new", "planes", cwd=tmp_path))
