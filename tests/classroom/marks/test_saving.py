"""Sheets as spreadsheets save them, hold them open, and bring back old copies of them."""

import csv
import io
import os
import re

import pytest

from codeclab import files
from course_folder import HALF, Folder, with_prose
from support import refusal

pytestmark = pytest.mark.usefixtures("judged_here")

IDS = ["007", "7", "202512345678", "202512345679", "12-3", "Łukasz"]
COMMENTS = ["1/2", "- Say why.", "π ≈ 3, más o menos", 'Two\nlines, "quoted"; so.', "0,5", "Bien."]


@pytest.fixture(scope="module")
def graded(tmp_path_factory, judged_here):
    roster = "id,name\n" + "".join(f"{who},Begoña Ibáñez {n}\n" for n, who in enumerate(IDS))
    handins = {f"{who}.py": with_prose(HALF, "Two twos.") for who in IDS}
    folder = Folder.new(tmp_path_factory.mktemp("saving"), handins)
    files.write(folder.root / "list.csv", roster)
    folder.grade("--roster", "list.csv")
    for student, comment in zip(IDS, COMMENTS, strict=True):
        folder.type_marking(student, "why", comment=comment)
    folder.grade()
    return folder


@pytest.fixture
def folder(graded, tmp_path):
    return graded.copy(tmp_path / "copy")


def as_excel_shows(cell, point):
    if re.fullmatch(r"\d{12,}", cell):
        return f"{int(cell):.5E}".replace(".", point)
    if re.fullmatch(r"\d+(\.\d+)?", cell):
        return f"{float(cell):g}".replace(".", point)
    if re.fullmatch(r"\d+[-/]\d+", cell):
        return "12-Mar"
    return "#NAME?" if cell.startswith(("-", "=")) else cell


@pytest.mark.parametrize(
    ("encoding", "delimiter", "point"),
    [("utf-8-sig", ",", "."), ("cp1252", ";", ","), ("mac_roman", ";", ","), ("utf-16", "\t", ".")],
)
def test_only_what_was_typed_changes_however_it_is_saved(folder, encoding, delimiter, point):
    marks = {student: (n + 1) / 8 for n, student in enumerate(IDS)}
    for student, mark in marks.items():
        folder.type_marking(student, "why", mark=mark)
    folder.type_marking("Łukasz", "why", comment="¡Así sí!")
    expected = [row["comment"] for row in folder.rows("marking.csv")]
    for name in ("grades.csv", "marking.csv"):
        header, *rows = csv.reader(io.StringIO(folder.text(name)))
        rows = [["Marks"], [], header, *reversed(rows), ["Average", "", "", "0.5"], [""] * 9]
        saved = io.StringIO()
        csv.writer(saved, delimiter=delimiter).writerows(
            [as_excel_shows(cell, point) for cell in row] for row in rows
        )
        files.write(folder.out / name, saved.getvalue().encode(encoding, "replace"))
    assert "Took in 7 " in folder.grade()
    rows = folder.rows("marking.csv")
    assert {row["student"]: float(row["mark"]) for row in rows} == marks
    assert [row["comment"] for row in rows] == expected


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Bien.", "#NAME?", "the spreadsheet's error"),
        ("Bien.", '"Bien.', "never closed"),
        (",why,,", ",why,01-Feb,", "'01-Feb' is not a mark"),
        (",why,,", ",why,0,5,", "more cells than the header"),
        ("student,", "PK\3\4", "is a workbook"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(folder, old, new, words):
    files.write(folder.out / "marking.csv", folder.text("marking.csv").replace(old, new))
    assert words in refusal(folder.run(*folder.GRADE))


@pytest.mark.parametrize("stamped", [True, False])
def test_an_old_copy_does_not_undo_an_appeal(folder, stamped):
    folder.type_marking("7", "why", mark="0.5")
    typed = folder.rows("marking.csv")
    folder.grade()
    shown = folder.rows("marking.csv")
    folder.type_marking("7", "why", mark="1")
    assert (
        "7 (Begoña Ibáñez 1): score 1.5 to 2; why 0.5 to 1 (typed in marking.csv)."
        in folder.grade()
    )
    for copy in (typed, shown):
        kept = [{k: v for k, v in row.items() if stamped or k != "revision"} for row in copy]
        folder.save("marking.csv", kept)
        said = folder.grade()
        assert "older copy" in said and "7's mark for why" in said
        assert folder.line("7") == "graded,2,4,1,0,1"


def test_a_sheet_that_had_no_rows_still_says_how_old_it_is(tmp_path):
    folder = Folder.new(tmp_path, {"ana.py": HALF}, '[labs.toy]\nleave_out = ["why"]')
    folder.grade()
    old = folder.text("marking.csv") + "ana,,total,2\n"
    files.write(folder.out / "marking.csv", old)
    folder.grade()
    folder.type_marking("ana", "total", mark="3")
    folder.grade()
    files.write(folder.out / "marking.csv", old)
    folder.grade()
    assert folder.line("ana") == "graded,3,3,1,0"


def test_a_restored_store_takes_back_the_marks_that_the_sheets_hold(folder):
    store = folder.out / "private" / "marks.db"
    backup = store.read_bytes()
    folder.type_marking("7", "why", mark="0.5")
    folder.type_grades("007", quadruple="1")
    folder.grade()
    later = folder.sheets()
    store.write_bytes(backup)
    assert "was restored" in folder.grade()
    assert folder.sheets() == later


def test_a_locked_sheet_gets_advice_and_what_is_typed_meanwhile_counts(folder, monkeypatch):
    replace = os.replace

    def as_on_windows(source, target):
        if str(target).endswith("marking.csv"):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    folder.type_marking("7", "why", mark="0.5")
    folder.type_marking("007", "why", mark="1")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_on_windows)
        assert "open in Excel" in refusal(folder.run(*folder.GRADE))
    folder.type_marking("7", "why", mark="0.25")
    files.write(folder.out / "~$marking.csv", "")
    files.write(folder.out / "marking.xlsx", "")
    said = folder.grade()
    assert (folder.line("7"), folder.line("007")) == ("graded,1.25,4,1,0,0.25", "graded,2,4,1,0,1")
    assert "007 (Begoña Ibáñez 0): score 1 to 2" in said  # which the stopped run did not get to say
    assert "reopen it before you type" in said and "marking.xlsx is not read" in said
