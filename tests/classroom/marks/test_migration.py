"""A course folder of the first release, on roads other than grading the same hand-ins again."""

import shutil

import pytest

from codeclab import files
from course_folder import Folder
from support import RELEASED, snapshot, stored

pytestmark = pytest.mark.usefixtures("judged_here")


@pytest.fixture
def folder(tmp_path):
    made = Folder(stored("course", tmp_path))
    made.out, made.env = made.root / "marks" / "dct", {}
    return made


def scores(folder):
    return {row["student"]: row["score"] for row in folder.rows("grades.csv")}


@pytest.fixture
def expected():
    released = Folder(RELEASED)
    released.out = RELEASED / "regraded"
    return scores(released)


def test_without_its_hand_ins_it_keeps_every_student_mark_and_penalty(folder, expected):
    shutil.rmtree(folder.root / "handins")
    assert "their verdicts are the old ones" in folder.ok("grade", "dct")
    assert scores(folder) == expected


def test_its_old_sheets_and_gradebook_undo_nothing_later(folder):
    paths = [folder.out / "grades.csv", folder.out / "marking.csv", folder.root / "gradebook.db"]
    old = {path: path.read_bytes() for path in paths}
    folder.ok("class", "marks")
    for row in folder.rows("marking.csv"):
        if row["item"] == "why_cosines":
            folder.type_marking(row["student"], "why_cosines", mark="0.125", comment="On appeal.")
    folder.ok("grade", "dct")
    later = folder.sheets()
    for path, content in old.items():
        files.write(path, content)
    assert "Not taken from an older copy" in folder.ok("grade", "dct")
    assert folder.sheets() == later


def test_a_clear_that_is_waiting_is_taken_in(folder):
    folder.type_marking("001", "why_cosines", mark="clear")
    folder.type_grades("004", decode_block="clear")
    said = folder.ok("grade", "dct")
    assert "why_cosines 1 removed" in said and "decode_block 0.5 removed" in said


def test_an_appeal_leaves_it_as_it_is(folder):
    before = snapshot(folder.out)
    now, recorded = folder.ok("grade", "dct", "handins", "--student", "001").splitlines()[-2:]
    assert now.partition(":")[2] == recorded.partition(":")[2]
    assert snapshot(folder.out) == before


def test_marks_kept_under_an_address_go_to_the_rosters_id(folder, expected):
    shutil.rmtree(folder.root / "handins")
    files.write(folder.root / "later" / "stranger.py", "")
    files.write(folder.root / "roster.csv", "id,login\n" + "".join(f"n{s},{s}\n" for s in expected))
    settings = files.read_text(folder.root / "class.toml")
    files.write(folder.root / "class.toml", settings.replace('"00', '"n00'))
    folder.ok("grade", "dct", "later")
    assert scores(folder) == {f"n{student}": score for student, score in expected.items()}


def test_a_folder_that_was_always_named_with_out_keeps_formgrader(folder, expected):
    folder.out = folder.out.rename(folder.root / "results")
    assert "stands apart" in folder.ok("grade", "dct", "handins", "--out", "trial")
    said = folder.ok("grade", "dct", "--out", "results")
    assert "typed in formgrader" in said and scores(folder) == expected
