"""Marks typed in the two sheets."""

import pytest

from codeclab import files
from course_folder import HALF, RIGHT, Folder, with_prose
from support import refusal, snapshot


@pytest.fixture(scope="module")
def graded(tmp_path_factory, judged_here):
    handins = {
        "007.py": with_prose(RIGHT, "=2*2"),
        "Begoña.py": with_prose(HALF, "Two twos."),
        "cut.ipynb": '{"cells": [',
    }
    folder = Folder.new(tmp_path_factory.mktemp("marking"), handins)
    folder.grade()
    return folder


@pytest.fixture
def folder(graded, tmp_path):
    return graded.copy(tmp_path / "copy")


def test_the_sheet_for_marking_holds_each_written_answer_as_text(graded):
    assert [",".join([*row.values()][:-1]) for row in graded.rows("marking.csv")] == [
        "007,,why,,1,,'=2*2",
        "Begoña,,why,,1,,Two twos.",
    ]


def test_marks_and_comments_survive_a_new_hand_in_which_is_pointed_out(folder):
    folder.type_marking("Begoña", "why", mark="0.5", comment="- Say <b>why</b>.")
    folder.type_marking("Begoña", "quadruple", mark="1")
    files.write(folder.root / "in" / "Begoña.py", with_prose(HALF, "Twice two is four."))
    for _ in range(2):
        folder.grade()
        assert folder.line("Begoña") == "graded,2.5,4,1,1,0.5"
        assert "<li>Say &lt;b&gt;why" in folder.text("feedback/Begoña.html")
    report = folder.text("report.html")
    assert "why: the answer has changed" in report and "quadruple: the answer has" not in report
    assert "Judged now: 2.5 of 4." in folder.grade("--student", "Begoña")


def test_a_mark_shows_in_both_sheets_and_can_be_changed_or_cleared_in_either(folder):
    folder.type_grades("007", double="0")
    folder.grade()
    assert ("double", "0") in [(row["item"], row["mark"]) for row in folder.rows("marking.csv")]
    for _ in range(2):
        folder.type_marking("007", "double", mark="0.5")
        folder.grade()
        assert folder.line("007") == "graded,2.5,3,0.5,2,"
        folder.type_grades("007", double="clear")
        folder.grade()
        assert folder.line("007") == "graded,3,3,1,2,"


def test_a_sheet_as_a_spanish_excel_saves_it(folder):
    sheet = "Notas;;\r\nStudent;Item;Mark\r\n7;why;0,5\r\n;;\r\nBegoña;WHY;1\r\n"
    files.write(folder.out / "marking.csv", sheet.encode("cp1252"))
    folder.grade()
    assert (folder.line("007"), folder.line("Begoña")) == (
        "graded,3.5,4,1,2,0.5",
        "graded,2,4,1,0,1",
    )


def test_two_markers_copies_are_merged(folder):
    blank = folder.text("marking.csv")
    folder.type_marking("007", "why", mark="1")
    folder.grade()
    files.write(folder.out / "marking.csv", blank)
    folder.type_marking("Begoña", "why", mark="0")
    assert "Blank in marking.csv, but kept: 007's mark for why" in folder.grade()
    assert [row["mark"] for row in folder.rows("marking.csv")] == ["1", "0"]


def test_a_sheet_left_open_during_a_regrade_overrides_nothing(folder):
    open_copy = folder.text("grades.csv")
    files.write(folder.root / "in" / "Begoña.py", RIGHT)
    folder.grade()
    files.write(folder.out / "grades.csv", open_copy)
    folder.type_grades("007", why="1")
    assert "older copy" in folder.grade()
    assert (folder.line("007"), folder.line("Begoña")) == ("graded,4,4,1,2,1", "graded,3,3,1,2,")


def test_a_typed_score_is_a_total_unless_it_only_adds_up_the_row(folder):
    folder.type_grades("007", why="1", score="4")
    folder.type_grades("cut", score="2")
    assert "replaces the sum for cut." in folder.grade()
    folder.type_marking("007", "why", mark="0")
    folder.grade()
    assert (folder.line("007"), folder.line("cut")) == ("graded,3,4,1,2,0", "unreadable,2,4,,,")


def test_a_column_of_ones_own_is_kept_in_a_backup(folder):
    folder.save("grades.csv", [row | {"notes": "see me"} for row in folder.rows("grades.csv")])
    folder.grade()
    (backup,) = (folder.out / "backups").iterdir()
    assert "see me" in files.read_text(backup)


def test_marks_outlive_a_hand_in_that_goes_and_comes_back(folder):
    folder.type_grades("007", why="1")
    (folder.root / "in" / "007.py").rename(folder.root / "007.py")
    assert "kept from an earlier download: 007" in folder.grade()
    assert folder.line("007") == "graded,4,4,1,2,1"
    assert "007: score 4 removed (no longer in the class)" in folder.grade("--forget", "007")
    assert not (folder.out / "feedback" / "007.html").exists()
    (folder.root / "007.py").rename(folder.root / "in" / "007.py")
    folder.grade()
    assert folder.line("007") == "graded,4,4,1,2,1"


@pytest.mark.parametrize(
    ("student", "item", "mark", "words"),
    [
        ("007", "why", "11", "from 0 to 1"),
        ("007", "why", "nan", "row 2: 'nan' is not a mark"),
        ("007", "whi", "1", "Did you mean 'why'?"),
        ("008", "why", "1", "'008' is no student"),
        ("007", "days_late", "0.5", "whole number"),
        ("Begoña", "why", "0", "grades.csv, row 3 and to 0 in"),
    ],
)
def test_a_slip_in_a_sheet_is_named_and_nothing_changes(folder, student, item, mark, words):
    folder.type_grades("Begoña", why="1")
    folder.type_marking(student, item, mark=mark)
    before = snapshot(folder.out)
    assert words in refusal(folder.run(*folder.GRADE))
    assert snapshot(folder.out) == before


def test_someone_elses_grades_csv_is_not_overwritten(folder):
    files.write(folder.root / "other" / "grades.csv", "student,score\nana,3\n")
    assert "move or rename" in refusal(folder.run("grade", "toy", "in", "--out", "other"))
