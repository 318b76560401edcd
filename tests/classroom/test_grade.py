import csv
import json
import shutil

import pytest

from answers import notebook, skeleton, solved, type_into
from codeclab import files
from support import codeclab, refusal, snapshot

RIGHT = "def double(x): return 2 * x\ndef quadruple(x): return 4 * x\n"
HALF = "def double(x): return 2 * x\n"


def sheet(out):
    with (out / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


@pytest.fixture
def handins(toy, tmp_path):
    folder = tmp_path / "handins"
    for name, text in {
        "007.py": RIGHT,
        "Begoña.ipynb": notebook(HALF),
        "nested/week 1/final (1).ipynb": notebook(RIGHT),
        "nested/week 1/.ipynb_checkpoints/final (1).ipynb": notebook(HALF),
        "nested/notes.py": "print('hello')",
        "text/answers.txt": RIGHT,
        "twice/a.py": RIGHT,
        "twice/b.py": HALF,
        "cut.ipynb": notebook(RIGHT)[:40],
        "empty.py": "",
        "other-lab.py": "def mse(x, y): pass",
        "=1+1.py": "def double(x): return '<script>alert(1)</script>'",
        "__MACOSX/._007.py": "junk",
    }.items():
        files.write(folder / name, text)
    return folder


@pytest.mark.parametrize("packing", ["folder", "zip", "zipped folder"])
def test_each_hand_in_gets_its_mark_or_a_blank(handins, tmp_path, packing):
    source = {
        "folder": handins,
        "zip": shutil.make_archive(tmp_path / "a", "zip", handins),
        "zipped folder": shutil.make_archive(tmp_path / "b", "zip", tmp_path, "handins"),
    }[packing]
    assert codeclab("grade", "toy", source, "--out", tmp_path / "out").returncode == 0
    rows = sheet(tmp_path / "out")
    assert {name: (row["status"], row["score"]) for name, row in rows.items()} == {
        "007": ("graded", "3"),
        "Begoña": ("graded", "1"),
        "nested": ("graded", "3"),
        "text": ("graded", "3"),
        "twice": ("ambiguous", ""),
        "cut": ("unreadable", ""),
        "empty": ("unreadable", ""),
        "other-lab": ("unreadable", ""),
        "'=1+1": ("graded", "0"),
    }
    assert (
        ",".join(rows["007"]) == "student,name,status,score,max_score,double,quadruple,why,revision"
    )
    assert ",".join(rows["Begoña"].values()).startswith("Begoña,,graded,1,3,1,0,,r1-")
    pages = {path.stem: files.read_text(path) for path in (tmp_path / "out/feedback").iterdir()}
    assert len(pages) == len(rows)
    assert "&lt;script&gt;" in pages["=1+1"] and "<script>" not in pages["=1+1"]


def test_an_appeal_repeats_the_mark_with_the_secret_seed(handins, tmp_path):
    files.write(handins / "ana.py", "def double(x): return 6")
    (handins / "nobody").mkdir()
    grade = ("grade", "toy", handins, "--out", tmp_path / "out")
    codeclab(*grade)
    before = snapshot(tmp_path / "out")
    assert sheet(tmp_path / "out")["nobody"]["status"] == "missing"
    seed = str(json.loads(before[tmp_path / "out/private/seed.json"])["seed"]).encode()
    assert sum(seed in content for content in before.values()) == 1
    call = next(w for w in codeclab(*grade, "--student", "ana").stdout.split() if "double(" in w)
    assert call.encode() in before[tmp_path / "out/feedback/ana.html"]
    assert call not in codeclab("check", "toy", "--answers", handins / "ana.py").stdout
    assert snapshot(tmp_path / "out") == before


def test_an_instructors_marks_are_never_overwritten(handins, tmp_path):
    out = tmp_path / "out"
    assert codeclab("grade", "toy", handins, "--out", out).returncode == 0
    typed = files.read_text(out / "grades.csv").replace(
        "007,,graded,3,3,1,2,,", "007,,graded,3,3,1,2,1,"
    )
    files.write(out / "grades.csv", typed)
    assert codeclab("grade", "toy", handins, "--out", out).returncode == 0
    assert ",".join(sheet(out)["007"].values()).startswith("007,,graded,4,4,1,2,1,")
    before = snapshot(out)
    assert "lab toy" in refusal(codeclab("grade", "dct", handins, "--out", out))
    assert "does not exist" in refusal(codeclab("grade", "toy", out / "no", "--out", out))
    assert snapshot(out) == before


def test_a_notebook_and_a_script_get_the_same_mark(tmp_path):
    for suffix in (".ipynb", ".py"):
        to = tmp_path / "in" / f"{suffix[1:]}{suffix}"
        type_into(skeleton("zonal", suffix), solved("zonal", "pads_with_zeros"), to)
    codeclab("grade", "zonal", tmp_path / "in", "--out", tmp_path / "out")
    assert [row["score"] for row in sheet(tmp_path / "out").values()] == ["14", "14"]
