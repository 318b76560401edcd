"""Our marks in nbgrader's gradebook, read and changed through nbgrader's own interface."""

import csv
import shutil
import sys

import pytest
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.apps import NbGraderAPI
from nbgrader.coursedir import CourseDirectory
from nbgrader.plugins import CsvExportPlugin

from codeclab import files
from course_folder import HALF, RIGHT, Folder
from support import refusal, snapshot

SETTINGS = "[late]\npercent_per_day = 50\n[labs.toy]\ndue = 2030-01-10\npoints = { double = 2 }\n"


@pytest.fixture(scope="module")
def graded(tmp_path_factory, judged_here):
    handins = {
        "half.py": HALF,
        "late/toy.py": RIGHT,
        "late/timestamp.txt": "2030-01-11 10:00:00 UTC",
    }
    root = tmp_path_factory.mktemp("gradebook")
    folder = Folder.new(root, handins, SETTINGS, "id\nhalf\nlate\nabsent\n")
    folder.grade()
    return folder


@pytest.fixture
def folder(graded, tmp_path):
    return graded.copy(tmp_path / "copy")


def book_of(folder):
    return Gradebook(f"sqlite:///{folder.root / 'gradebook.db'}", "codeclab")


def type_in_formgrader(folder, item, **columns):
    with book_of(folder) as book:
        for column, value in columns.items():
            setattr(book.find_grade(item, "toy", "toy", "half"), column, value)
        book.db.commit()


def test_the_gradebook_has_our_marks(graded):
    with book_of(graded) as book:
        half, late = (book.find_submission("toy", who) for who in ("half", "late"))
        assert (half.score, half.max_score, half.needs_manual_grade) == (2, 5, True)
        assert (late.score, late.late_submission_penalty) == (4, 2)
        assert late.total_seconds_late == 10 * 3600 + 1
        assert book.find_student("absent")
        with pytest.raises(MissingEntry):
            book.find_submission("toy", "absent")


def test_stock_nbgrader_still_accepts_the_folder(folder, monkeypatch):
    monkeypatch.chdir(folder.root)
    stock = NbGraderAPI(CourseDirectory(root=str(folder.root), course_id="codeclab"))
    assert stock.generate_assignment("toy")["success"]
    with book_of(folder) as book:
        CsvExportPlugin(to="export.csv").export(book)
    with (folder.root / "export.csv").open(encoding="utf-8") as file:
        scores = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    assert scores == {"half": 2, "late": 2, "absent": 0}


def test_marks_pass_both_ways(folder):
    type_in_formgrader(folder, "quadruple", manual_score=1, extra_credit=0.25)
    folder.type_marking("half", "why", mark="1", comment="Good.")
    folder.grade()
    assert folder.line("half") == "graded,4.25,5,2,1,1"
    with book_of(folder) as book:
        submission = book.find_submission("toy", "half")
        assert (submission.score, submission.needs_manual_grade) == (4.25, False)
        assert book.find_comment("why", "toy", "toy", "half").comment == "Good."
    type_in_formgrader(folder, "quadruple", manual_score=None, extra_credit=None)
    folder.grade()
    assert folder.line("half") == "graded,3,5,2,0,1"


def test_two_different_marks_for_one_answer_are_refused(folder):
    type_in_formgrader(folder, "why", manual_score=1)
    folder.type_marking("half", "why", mark="0")
    assert "in formgrader: make them agree" in refusal(folder.run(*folder.GRADE))


def test_a_lost_gradebook_is_made_again_with_its_marks(folder):
    type_in_formgrader(folder, "why", manual_score=1)
    folder.grade()
    (folder.root / "gradebook.db").unlink()
    for _ in range(2):
        folder.grade()
    with book_of(folder) as book:
        assert book.find_grade("why", "toy", "toy", "half").manual_score == 1


def test_a_restored_gradebook_erases_nothing(folder):
    backup = (folder.root / "gradebook.db").read_bytes()
    type_in_formgrader(folder, "why", manual_score=1)
    folder.grade()
    files.write(folder.root / "gradebook.db", backup)
    type_in_formgrader(folder, "quadruple", manual_score=0.5)
    assert "formgrader was an older copy" in folder.grade()
    assert folder.line("half") == "graded,3.5,5,2,0.5,1"
    with book_of(folder) as book:
        assert book.find_grade("why", "toy", "toy", "half").manual_score == 1


def test_a_damaged_gradebook_is_named(folder):
    files.write(folder.root / "gradebook.db", "not a database" * 20)
    assert "gradebook.db" in refusal(folder.run(*folder.GRADE))


def test_without_the_optional_packages_it_still_grades(folder, monkeypatch):
    for package in ("nbgrader", "copydetect", "distributed"):
        monkeypatch.setitem(sys.modules, package, None)
    folder.type_marking("half", "why", mark="1")
    assert "gradebook was left as it is" in folder.grade()
    assert folder.line("half") == "graded,3,5,2,0,1"
    assert "Not compared" in folder.text("report.html")
    on_cluster = folder.run(*folder.GRADE, "--afresh", "--scheduler", "127.0.0.1:1")
    assert '".[cluster]"' in refusal(on_cluster)


def trial_in(folder, name):
    trial = Folder(folder.root)
    trial.out, trial.GRADE = folder.root / name, ("grade", "toy", "in", "--out", name)
    return trial


def typed_in_formgrader(folder):
    with book_of(folder) as book:
        return book.find_grade("why", "toy", "toy", "half").manual_score


def test_a_trial_neither_takes_nor_changes_the_courses_marks(folder):
    type_in_formgrader(folder, "why", manual_score=1)
    folder.grade()
    pages, trial = snapshot(folder.root / "autograded"), trial_in(folder, "trial")
    files.write(folder.root / "in" / "half.py", RIGHT)
    assert "stands apart" in trial.grade() and trial.line("half") == "graded,4,4,2,2,"
    trial.type_marking("half", "why", mark="0")
    trial.grade()
    assert snapshot(folder.root / "autograded") == pages and typed_in_formgrader(folder) == 1
    assert "moved" not in folder.ok("grade", "toy")


@pytest.mark.parametrize("is_deleted", [False, True])
def test_the_first_folder_has_formgrader_until_the_usual_one_has_marks(tmp_path, is_deleted):
    folder = Folder.new(tmp_path, {"half.py": HALF}, SETTINGS)
    first, second = trial_in(folder, "first"), trial_in(folder, "second")
    first.grade()
    type_in_formgrader(folder, "why", manual_score=1)
    assert "stands apart" in second.grade() and "typed in formgrader" in first.grade()
    if is_deleted:
        shutil.rmtree(first.out)
    assert "None was taken in" in folder.grade()
    assert folder.line("half") == "graded,2,4,2,0," and typed_in_formgrader(folder) is None
    assert len(list(folder.out.glob("backups/gradebook-*.db"))) == 1
    assert "stands apart" in first.grade()
