"""A group is judged and marked once, and each member has the mark."""

import pytest

from codeclab import files
from codeclab.classroom.grading import executors
from course_folder import RIGHT, Folder, with_prose
from support import refusal

pytestmark = pytest.mark.usefixtures("judged_here")

SETTINGS = "[late]\npercent_per_day = 50\n[labs.toy]\ndue = 2030-01-10\n"
ROSTER = "id,name,team\nana,Ana One,red\nbo,Bo Two,red\ncy,Cy Three,\n"


@pytest.fixture(scope="module")
def graded(tmp_path_factory, judged_here):
    handins = {"bo+toy+2030-01-11 10:00:00 UTC/toy.py": with_prose(RIGHT, "Two twos.")}
    folder = Folder.new(tmp_path_factory.mktemp("pairs"), handins, SETTINGS, ROSTER)
    folder.grade()
    return folder


@pytest.fixture
def folder(graded, tmp_path):
    return graded.copy(tmp_path / "copy")


def test_a_pair_is_judged_once(folder, monkeypatch):
    judged, locally = [], executors.locally

    def counting(work, tasks, jobs):
        for task, outcome in locally(work, tasks, jobs):
            judged.append(task.student)
            yield task, outcome

    monkeypatch.setattr(executors, "locally", counting)
    folder.grade("--afresh")
    assert judged == ["ana", "cy"]
    assert folder.line("ana") == folder.line("bo") == "graded,1.5,3,1,2,"


def test_one_row_marks_both_but_a_total_is_a_members_own(folder):
    assert [row["name"] for row in folder.rows("marking.csv")] == ["red: Ana One, Bo Two"]
    folder.type_marking("ana", "why", mark="1", comment="Good.")
    folder.type_marking("bo", "total", mark="1")
    assert "(typed for the group)" in folder.grade()
    assert (folder.line("ana"), folder.line("bo")) == ("graded,2,4,1,2,1", "graded,1,4,1,2,1")
    assert "Good." in folder.text("feedback/bo.html")


def test_two_marks_for_one_pair_are_refused(folder):
    folder.type_grades("ana", why="1")
    folder.type_grades("bo", why="0")
    assert "which a group shares" in refusal(folder.run(*folder.GRADE))


@pytest.mark.parametrize("who", ["ana", "bo", "red"])
def test_an_extension_is_the_whole_groups(folder, who):
    settings = files.read_text(folder.root / "class.toml")
    files.write(folder.root / "class.toml", f"{settings}extensions = {{ {who} = 2030-01-11 }}")
    assert "no student has that id" not in folder.grade()
    assert folder.line("ana") == folder.line("bo") == "graded,3,3,1,2,"


def test_a_mended_roster_moves_the_marks_to_the_right_partner(folder):
    folder.type_marking("ana", "why", mark="1")
    folder.grade()
    files.write(folder.root / "roster.csv", "id,team\nana,\nbo,red\ncy,red\n")
    said = folder.grade()
    assert folder.line("bo") == folder.line("cy") == "graded,2,4,1,2,1"
    assert folder.line("ana") == "missing,,3,,," and "why 1 removed" in said
