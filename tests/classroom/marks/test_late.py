"""Due dates, points and the roster, in a course folder."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from codeclab import files
from codeclab.classroom.late import LatePolicy
from course_folder import HALF, RIGHT, Folder

SETTINGS = """time_zone = "Europe/Madrid"
[late]
grace_minutes = 10
percent_per_day = 10
most_days = 3
[labs.toy]
due = 2030-01-10 12:00:00
leave_out = ["why"]
points = { quadruple = 9 }
extensions = { extended = 2030-01-15, nobody = 2030-01-15 }
"""
TIMES = {
    "in-grace": "2030-01-10 11:10:00",
    "a-second-late": "2030-01-10 11:10:01",
    "three-days": "2030-01-13 11:00:00",
    "too-late": "2030-01-13 12:00:00",
    "extended": "2030-01-15 22:00:00",
}


@pytest.fixture(scope="module")
def graded(tmp_path_factory, judged_here):
    handins = {f"{who}+toy+{time} UTC/toy.py": RIGHT for who, time in TIMES.items()}
    handins |= {
        "twice+toy+2030-01-09 10:00:00 UTC/toy.py": HALF,
        "twice+toy+2030-02-09 10:00:00 UTC/toy.py": RIGHT,
        "undated.py": RIGHT,
        "stranger.py": RIGHT,
    }
    roster = "\n".join(["id", *TIMES, "twice", "undated", "absent"])
    folder = Folder.new(tmp_path_factory.mktemp("late"), handins, SETTINGS, roster)
    folder.said = folder.ok("grade", "toy", "in")
    return folder


@pytest.mark.parametrize(
    ("student", "line"),
    [
        ("in-grace", "graded,10,10,1,9"),
        ("a-second-late", "graded,9,10,1,9"),
        ("three-days", "graded,7,10,1,9"),
        ("too-late", "graded,0,10,1,9"),
        ("extended", "graded,10,10,1,9"),
        ("twice", "graded,1,10,1,0"),
        ("undated", "graded,10,10,1,9"),
        ("absent", "missing,,10,,"),
    ],
)
def test_the_mark(graded, student, line):
    assert graded.line(student) == line


def test_what_is_in_doubt_is_said(graded):
    for words in ("extension to nobody", "time of 1 hand-in", "stranger.py"):
        assert words in graded.said and words in graded.text("report.html")
    assert "less 30%" in graded.text("feedback/three-days.html")


def test_new_settings_and_typed_days_change_marks_without_judging(graded, tmp_path):
    folder = graded.copy(tmp_path / "copy")
    settings = files.read_text(folder.root / "class.toml")
    files.write(folder.root / "class.toml", settings.replace("quadruple = 9", "quadruple = 4"))
    rows = "student,item,mark\ntoo-late,days_late,0\nundated,days_late,2\n"
    files.write(folder.out / "marking.csv", rows)
    assert "Judged 0;" in folder.grade()
    assert folder.line("too-late") == "graded,5,5,1,4"
    assert folder.line("undated") == "graded,4,5,1,4"


def test_a_day_is_24_hours_when_the_clocks_change():
    madrid = ZoneInfo("Europe/Madrid")
    due, handed_in = (datetime(2030, 10, day, 12, tzinfo=madrid) for day in (26, 27))
    assert LatePolicy().days_late(handed_in, due) == 2
