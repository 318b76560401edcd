"""What users stored with 4e94994 opens whole. `record.py` made the files and the results due."""

import csv
import hashlib
import json
import shutil

import numpy as np
import pytest
from nbgrader.api import Gradebook
from PIL import Image

from codeclab import catalogue, files
from codeclab.studio import dictionary
from support import RELEASED, in_process, snapshot, statuses, stored


def run(line, cwd, allowed=(0,), env=None):
    result = in_process(*line.split(), cwd=cwd, env=env)
    assert result.returncode in allowed, result.stdout + result.stderr
    return result


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_holds(sheet, due):
    """Every cell that the released version would write is there. Columns may have been added."""
    found = {(row["student"], row.get("item")): row for row in rows(sheet)}
    for row in rows(due):
        now = found[row["student"], row.get("item")]
        assert {column: now[column] for column in row} == row


def assert_same_marks(line, lab, cwd, env=None):
    def marks(report):
        return [(e["name"], e["status"], e["score"], e["max_score"]) for e in report["exercises"]]

    due = json.loads(files.read_text(RELEASED / "verdicts" / f"{lab}.json"))
    assert marks(json.loads(run(line, cwd, (0, 1), env).stdout)) == marks(due)


def test_a_course_folder_keeps_every_mark_wherever_it_was_typed(tmp_path):
    course = stored("course", tmp_path)
    marks = course / "marks" / "dct"
    kept = snapshot(course / "handins") | snapshot(marks / "backups")
    kept |= {path: path.read_bytes() for path in (course / "class.toml", course / "roster.csv")}
    seed = json.loads(files.read_text(course / "private" / "seed.json"))["seed"]
    for _ in range(2):  # the second run must undo nothing that the first took in
        run("grade dct handins", course)
        for sheet in ("grades.csv", "marking.csv"):
            assert_holds(marks / sheet, RELEASED / "regraded" / sheet)
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "codeclab") as book:
        for row in rows(RELEASED / "regraded" / "marking.csv"):
            if row["item"] == "why_cosines" and row["mark"]:
                where = (row["item"], "dct", "dct", row["student"])
                assert book.find_grade(*where).manual_score == float(row["mark"])
                assert book.find_comment(*where).comment == row["comment"]
                page = files.read_text(marks / "feedback" / f"{row['student']}.html")
                assert row["comment"] in page and row["answer"] in page
        assert book.find_grade("why_cosines", "dct", "dct", "002").extra_credit == 0.25
    assert {path: path.read_bytes() for path in kept} == kept
    assert json.loads(files.read_text(course / "private" / "seed.json"))["seed"] == seed
    run("class release dct --no-book", course)


@pytest.mark.parametrize("lab", ["pcm", "dct", "planes"])
def test_a_workspace_keeps_its_answers_through_an_update(lab, tmp_path):
    workspace = stored("workspace", tmp_path)
    before = snapshot(workspace / lab)
    assert_same_marks(f"check {lab} --json", lab, workspace)
    assert snapshot(workspace / lab) == before
    run(f"update {lab}", workspace)
    assert_same_marks(f"check {lab} --json", lab, workspace)
    (path,) = (workspace / lab).glob(f"{lab}.*")
    prose = f"Synthetic prose on {lab}.".encode()
    assert path.read_bytes().count(prose) == before[path].count(prose)


def test_a_workspace_keeps_its_hints_and_takes_new_labs(tmp_path):
    workspace = stored("workspace", tmp_path)
    before = snapshot(workspace / "dct") | snapshot(workspace / "handins")
    run("start .", workspace)
    assert {path: path.read_bytes() for path in before} == before
    assert (workspace / "zonal" / "zonal.ipynb").is_file()
    second = catalogue.find("dct").exercise("basis_image").hints[1]
    assert "".join(second.split()) in "".join(run("hint dct basis_image", workspace).stdout.split())


@pytest.mark.parametrize("lab", ["pcm", "dct"])
def test_a_hand_in_earns_what_it_did_and_its_prose_is_found(lab, tmp_path):
    stored("workspace", tmp_path)
    run(f"grade {lab} workspace/handins/{lab} --out marks --jobs 1", tmp_path)
    (row,) = rows(tmp_path / "marks" / "grades.csv")
    due = json.loads(files.read_text(RELEASED / "verdicts" / f"{lab}.json"))
    assert (row["student"], float(row["score"])) == ("001", due["score"])
    written = {row["answer"] for row in rows(tmp_path / "marks" / "marking.csv")}
    assert written == {f"Synthetic prose on {lab}."}


def test_the_checks_of_a_release_still_judge(tmp_path):
    """An instructor may have kept such a `lab.toml` and `checks.py` as a lab of their own."""
    release = stored("release", tmp_path)
    stored("workspace", tmp_path)
    labs = {"CODECLAB_LABS": str(release / "codeclab" / "labs")}
    assert_same_marks("check dct --json --answers workspace/dct/dct.ipynb", "dct", tmp_path, labs)


@pytest.mark.parametrize("name", ["dct.ipynb", "dct.py"])
def test_the_skeleton_of_a_release_is_all_to_do(name, tmp_path):
    folder = stored("release", tmp_path) / "codeclab" / "assignments" / "dct"
    assert set(statuses(run(f"check dct --json --answers {name}", folder, (1,))).values()) == {
        "todo"
    }


def test_an_outside_lab_is_judged_released_and_built(tmp_path):
    labs = stored("labs", tmp_path)
    env = {"CODECLAB_LABS": str(labs)}
    run("check planes --answers planes/second_solution.py", labs, env=env)
    run("class init course --lab planes", tmp_path, env=env)
    run("class release planes --no-book", tmp_path / "course", env=env)
    shutil.rmtree(labs / "planes" / "assignment")
    run("lab build planes", labs)
    assert (labs / "planes" / "assignment" / "planes.ipynb").is_file()


@pytest.mark.slow
def test_an_outside_lab_is_still_proved_sound(tmp_path):
    labs = stored("labs", tmp_path)
    run("lab build planes", labs)
    run("lab verify planes", labs)


@pytest.mark.slow
def test_codebooks_decode_and_encode_as_they_did(tmp_path):
    folder = stored("codebooks", tmp_path)
    run("decode a.clb now.png", folder)
    assert np.array_equal(Image.open(folder / "now.png"), Image.open(folder / "decoded.png"))
    run("encode --codec vector-dct --option codebooks=books.vdct original.png now.clb", folder)
    assert (folder / "now.clb").read_bytes() == (folder / "a.clb").read_bytes()


def test_the_shipped_dictionary_is_the_released_one():
    """`train-dictionary` wrote it, and `tests/formats` decodes with it. It is too large to keep
    twice: if it must change, keep the released one here and test that it opens.
    """
    digest = hashlib.sha256(dictionary.SHIPPED.read_bytes()).hexdigest()
    assert digest == "93ef88bcf96fb945d71fbf191ef43c746bba0d27c7a92bc45214ea2f14a33e80"
