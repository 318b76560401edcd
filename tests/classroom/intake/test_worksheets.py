"""Synthetic grading worksheets, with the columns that Moodle gives each kind of assignment."""

import csv
import io
import itertools
from datetime import datetime

import pytest
from babel.dates import format_datetime

from codeclab import files
from codeclab.classroom.intake.roster import read_roster
from codeclab.classroom.intake.times import moodle_time
from codeclab.classroom.settings import Assignment
from downloads import MADRID, taker, work


def march(day, hour=16, minute=5):
    return datetime(2030, 3, day, hour, minute, tzinfo=MADRID)


def said(day):
    return format_datetime(march(day), "EEEE, d MMMM y, HH:mm", locale="fi")


NAMES = ["Ana Vela", "Bo Lind", "Cy Orr"]
COLUMNS = {  # in Moodle's order
    "participant": ["Osallistuja5", "Osallistuja6", "Osallistuja7"],
    "name": NAMES,
    "login": ["avela", "blind", "corr"],
    "id": ["007", "008", "009"],
    "email": ["a@example.org", "b@example.org", "c@example.org"],
    "department": ["Signals"] * 3,
    "status": [f"Palautettu - Lisäaika: {said(8)} - ", "Luonnos (ei palautettu)", "Ei palautusta"],
    "opens": [""] * 3,
    "due": [said(2), said(6), said(2)],
    "closes": [said(20)] * 3,
    "group": ["Red", "Blue", "Green"],
    "grade": ["", "7,50", ""],
    "maximum": ["10,00"] * 3,
    "workflow": ["Ei arvioitu"] * 3,
    "changeable": ["Kyllä"] * 3,
    "time": [said(5), said(4), "-"],
    "text": ["<p>1,\n2</p>" + "x" * 140_000, "", ""],
    "graded": ["-", said(9), "-"],
    "comments": [""] * 3,
}
OPTIONAL = ["login", "id", "department", "opens due closes", "group", "workflow text"]


def worksheet(without=""):
    kept = {role: cells for role, cells in COLUMNS.items() if role not in without.split()}
    text = io.StringIO()
    csv.writer(text).writerows([[role[::-1] for role in kept], *zip(*kept.values(), strict=True)])
    return text.getvalue()


def test_each_column_is_found_by_the_shape_alone(tmp_path):
    for absent in itertools.product(*(("", roles) for roles in OPTIONAL)):
        without = " ".join(absent)
        files.write(tmp_path / "w.csv", worksheet(without))
        student = read_roster(tmp_path / "w.csv")[0]
        unused = f"{without} department opens closes workflow changeable text comments".split()
        assert student.headings == {role: role[::-1] for role in COLUMNS if role not in unused}


@pytest.fixture
def take(toy, tmp_path):
    return taker(toy, tmp_path)


def download(*numbers):
    folders = zip(NAMES, numbers, strict=False)
    return {f"{name}_{n}_assignsubmission_file/toy.ipynb": work(n) for name, n in folders}


def test_extensions_overrides_and_drafts(take):
    found = take(download(5, 6), worksheet())
    assert [h.latest.time for h in found.by_id.values()] == [march(5), march(4), None]
    assert [h.due for h in found.by_id.values()] == [march(8), march(6), march(2)]
    assert found.flags == {"008": ["draft"]}


def test_moodles_date_lengthens_the_time_and_never_shortens_it(toy):
    assignment = Assignment(toy, due=march(4))
    assert [assignment.due_for("007", march(day)) for day in (2, 8)] == [march(4), march(8)]


def test_another_assignments_worksheet_gives_only_the_names(take):
    found = take(download(6, 7), worksheet())
    assert found.work == {"007": 6, "008": 7, "009": "missing"}
    assert [h.student.moodle for h in found.by_id.values()] == ["6", "7", ""]
    assert not any(
        h.due or h.latest.time or h.student.cell("maximum") for h in found.by_id.values()
    )
    assert found.flags == {"007": ["time"], "008": ["time"]}


def test_a_time_that_cannot_be_read_is_flagged(take):
    found = take(download(5), worksheet().replace(said(5), "05/03/2030 16:05"))
    assert found.by_id["007"].latest.time is None and found.flags == {"007": ["time"]}


def test_anonymous_marking(take):
    tree = {"Osallistuja_6_assignsubmission_file/toy.ipynb": work(6)}
    found = take(tree, worksheet("name login id email department"))
    assert found.work["Osallistuja6"] == 6


@pytest.mark.parametrize("language", "en es de fr ca pt pl cs hr ru el tr hu fi ar he".split())  # noqa: SIM905
def test_every_month_in_other_languages(language):
    for month in range(1, 13):
        time = datetime(2030, month, 2 * month, 17, 5, tzinfo=MADRID)
        text = format_datetime(time, "EEEE, d MMMM y, HH:mm", locale=language)
        assert moodle_time(text, MADRID) == time, text


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("Monday, 2 March 2026, 12:05 AM", 0),
        ("Monday, March 2, 2026, 12:05 PM", 12),
        ("2 Mar 2026 5:05:00 pm", 17),
        ("lunes, 2 de marzo de 2026, 11:05 p. m.", 23),
        ("Verlängert bis am Montag, 2. März 2026, 12:05", 12),
        ("lundi 2 mars 2026, 17h05", 17),
        ("maanantai, 2. maaliskuuta 2026, 17.05", 17),
        ("2026. március 2., hétfő, 17:05", 17),
        ("2026年 03月 2日(月曜日) 17:05", 17),
        ("2026年03月2日 星期一 下午5:05", 17),
        ("02.03.2026 17:05", 17),
        ("2026-03-02 17:05", 17),
    ],
)
def test_moodles_times(text, hour):
    assert moodle_time(text, MADRID) == datetime(2026, 3, 2, hour, 5, tzinfo=MADRID)


@pytest.mark.parametrize(
    "text", ["02/03/2026 17:05", "2 listopad 2026, 17:05", "2 March 2569, 17:05", "2026", "-"]
)
def test_a_date_that_is_not_certain_is_not_read(text):
    assert moodle_time(text, MADRID) is None
