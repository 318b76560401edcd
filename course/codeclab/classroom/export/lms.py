"""The files that Moodle and Canvas import."""

import io
import re
import zipfile
from pathlib import Path

from codeclab import files
from codeclab.classroom import spreadsheets
from codeclab.classroom.intake.roster import Student, letters
from codeclab.classroom.marks.totals import Result
from codeclab.classroom.settings import Assignment

FEEDBACK_ZIP = "moodle-feedback.zip"
Rows = list[list[object]]


def write(out: Path, assignment: Assignment, results: list[Result], partial: bool) -> None:
    """An LMS has one maximum for all, so a score with unmarked items would count them as 0."""
    scores = [(r.entry.person, r.score if partial or not r.unmarked else None) for r in results]
    for name, rows in {"moodle.csv": _moodle, "canvas.csv": _canvas}.items():
        files.write(out / name, spreadsheets.text_of(rows(assignment, scores), for_excel=False))
    if in_moodle := [result for result in results if result.entry.person.moodle and result.report]:
        files.write(out / FEEDBACK_ZIP, _feedback_zip(out, in_moodle))
    else:
        (out / FEEDBACK_ZIP).unlink(missing_ok=True)


def _moodle(assignment: Assignment, scores: list[tuple[Student, float | None]]) -> Rows:
    """One file serves as an assignment's grading worksheet, and for the gradebook's import."""
    header = (
        "Identifier,Full name,ID number,Email address,Grade,Maximum Grade,Last modified (grade)"
    )
    rows: Rows = [[*header.split(",")]]
    most = sum(assignment.points.values())
    for person, score in scores:
        participant = person.moodle and f"Participant {person.moodle}"
        rows.append([participant, person.name, person.id, person.email, score, most, ""])
    return rows


def _canvas(assignment: Assignment, scores: list[tuple[Student, float | None]]) -> Rows:
    column = _canvas_column(assignment, list(scores[0][0].columns) if scores else [])
    rows: Rows = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", column],
        ["Points Possible", "", "", "", "", sum(assignment.points.values())],
    ]
    for person, score in scores:
        known = person.columns
        sis = known.get("SIS User ID", "" if person.canvas else person.id)
        login = known.get("SIS Login ID", person.email)
        name = person.name or person.id
        rows.append([name, person.canvas, sis, login, known.get("Section", ""), score])
    return rows


def _canvas_column(assignment: Assignment, headings: list[str]) -> str:
    """A roster exported from Canvas heads each assignment "Its title (its number)"."""
    lab = assignment.lab
    fitting = [
        heading
        for heading in headings
        if (title := re.fullmatch(r"(.*) \(\d+\)", heading))
        and letters(title[1]) in (letters(lab.id), letters(lab.title))
    ]
    return fitting[0] if len(fitting) == 1 else lab.id


def _feedback_zip(out: Path, results: list[Result]) -> bytes:
    """Moodle splits each name at `_`, and takes the second part as the participant."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for result in results:
            person = result.entry.person
            who = re.sub("[_~]", " ", files.safe_name(person.name or person.id)).strip()
            member = zipfile.ZipInfo(f"{who}_{person.moodle}_assignsubmission_file_feedback.html")
            page = files.read_bytes(out / "feedback" / result.page)
            archive.writestr(member, page, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
