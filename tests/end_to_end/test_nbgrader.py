"""Stock nbgrader and `codeclab grade` give the same marks."""

import csv
import os
import sqlite3
import subprocess
import sys
import sysconfig

import pytest

from answers import solved, type_into
from codeclab import catalogue, files
from support import codeclab

WARNS = """def dDCT(data, C):
    np.float64(1) / 0
    return C @ data @ C.T"""


def classes():
    right = solved("dct")
    yield pytest.param(
        "dct",
        {
            "reference": (right, 15),
            "skeleton": ({}, 0),
            "half-done": (dict(list(right.items())[:4]), 5),
            "wrong-first": (solved("dct", "not_orthonormal"), 13),
            "warns": (right | {"dDCT": WARNS}, 15),
        },
        id="dct",
    )
    # Here later answers call the wrong first one, and two exercises are a pair.
    yield pytest.param("zonal", {"wrong-first": (solved("zonal", "plain_reshape"), 14)}, id="zonal")


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(("lab", "students"), list(classes()))
def test_the_same_marks(tmp_path, lab, students):
    def nbgrader(*args):
        command = [sys.executable, "-m", "nbgrader", *args]
        env = os.environ | {"CODECLAB_SEED": "123456789"}
        env["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), env["PATH"]])  # for alembic
        result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr

    files.write(tmp_path / "nbgrader_config.py", "c.CourseDirectory.course_id = 'course'")
    assert codeclab("lab", "build", lab, "--source", tmp_path / "source").returncode == 0
    nbgrader("generate_assignment", lab)
    released = tmp_path / "release" / lab / f"{lab}.ipynb"
    for secret in ("BEGIN SOLUTION", "Marking:"):
        assert secret not in files.read_text(released)
    for n, (student, (answers, _)) in enumerate(students.items()):
        # Half of the class has nbgrader's release, and half the notebook of `codeclab start`.
        start = catalogue.find(lab).assignment / released.name if n % 2 else released
        type_into(start, answers, tmp_path / "submitted" / student / lab / released.name)
    nbgrader("autograde", lab)
    nbgrader("generate_feedback", lab)
    nbgrader("export")
    codeclab("grade", lab, tmp_path / "submitted", "--out", tmp_path / "ours")

    due = {student: score for student, (_, score) in students.items()}
    assert {r["student_id"]: float(r["score"]) for r in rows(tmp_path / "grades.csv")} == due
    assert {r["student"]: float(r["score"]) for r in rows(tmp_path / "ours/grades.csv")} == due
    with sqlite3.connect(tmp_path / "gradebook.db") as gradebook:
        query = "select sum(max_score) from grade_cells where cell_type = 'code'"
        assert gradebook.execute(query).fetchone()[0] == catalogue.find(lab).points
    feedback = files.read_text(tmp_path / "feedback" / "wrong-first" / lab / f"{lab}.html")
    assert ("sqrt(a/N)" if lab == "dct" else "into strips") in feedback
    assert "123456789" not in feedback
