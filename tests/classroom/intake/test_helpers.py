"""Loose helper modules beside the answers, wherever a student or an LMS put them."""

import pytest

from answers import notebook
from codeclab.classroom.intake.contents import Contents, answers_among
from course_folder import RIGHT, Folder

USES = "from helpers import TWO\ndef double(x): return TWO * x\ndef quadruple(x): return 4 * x\n"


def chosen(toy, tree):
    return answers_among(Contents(tuple((name, text.encode()) for name, text in tree.items())), toy)


@pytest.mark.parametrize(
    ("answers", "helper"),
    [
        ("a/all.zip/toy.ipynb", "a/all.zip/helpers.py"),
        ("a/toy/toy.ipynb", "a/helpers.py.txt"),
        ("a/toy.ipynb", "a/helpers/__init__.py"),
        ("vela_LATE_41_1_toy.ipynb", "vela_LATE_41_2_helpers-1.py"),
        ("Ana_1_assignsubmission_file_toy.ipynb", "Ana_1_assignsubmission_file_helpers (2).py"),
    ],
)
def test_a_helper_is_found_under_its_own_name(toy, answers, helper):
    found = chosen(toy, {answers: notebook(USES), helper: "TWO = 2"})
    assert str(found.name) == answers and found.code(toy)[-1] == "TWO = 2"


def test_the_helper_beside_the_answers_comes_first(toy):
    tree = {f"a/{place}helpers.py": f"TWO = {place!r}" for place in ("", "new/", "old/")}
    assert chosen(toy, tree | {"a/new/toy.py": USES}).code(toy)[-1] == "TWO = 'new/'"


@pytest.mark.parametrize(
    ("line", "graded"),
    [("from mine import *", "a/toy.ipynb"), ("from mine import double", "a/mine.py")],
)
def test_answers_and_the_file_that_imports_them_are_not_ambiguous(toy, line, graded):
    assert str(chosen(toy, {"a/toy.ipynb": notebook(line), "a/mine.py": RIGHT}).name) == graded


def test_a_changed_helper_changes_the_mark(tmp_path):
    folder = Folder.new(tmp_path, {"ana/toy.py": USES, "ana/helpers.py": "TWO = 3"})
    folder.grade()
    before = folder.rows("grades.csv")[0]["double"]
    (tmp_path / "in" / "ana" / "helpers.py").write_text("TWO = 2")
    folder.grade()
    assert (before, folder.rows("grades.csv")[0]["double"]) == ("0", "1")
