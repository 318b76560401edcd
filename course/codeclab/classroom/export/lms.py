"""The files that Moodle and Canvas import.

A student without a score has no row: Canvas's import, and that of Moodle's gradebook, take a blank
for an order to erase the score that is there.
"""

import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path

from codeclab import files
from codeclab.classroom import spreadsheets
from codeclab.classroom.intake import worksheets
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.intake.spelling import letters
from codeclab.classroom.intake.tables import amount
from codeclab.classroom.marks.totals import Result
from codeclab.classroom.settings import Assignment
from codeclab.errors import some
from codeclab.pages import number

MOODLE, CANVAS, FEEDBACK_ZIP = "moodle.csv", "canvas.csv", "moodle-feedback.zip"
Rows = list[list[object]]
Scores = list[tuple[Student, float]]

# By role. Moodle finds its columns by their headings, so a worksheet's own take their place.
_WORKSHEET = {
    "participant": "Identifier",
    "name": "Full name",
    "id": "ID number",
    "email": "Email address",
    "grade": "Grade",
    "maximum": "Maximum Grade",
    "graded": "Last modified (grade)",
}
_NUMBERING = r"^(lab|practica|assignment|homework)\d*"  # of a title, as in "Lab 3: DCT"


@dataclass(frozen=True)
class Column:
    """What the scores are for."""

    title: str
    maximum: float
    also: tuple[str, ...] = ()  # other titles that it may have in Canvas
    in_assignment: bool = True  # whether the students' Moodle worksheet is this column's


def export(out: Path, column: Column, scores: list[tuple[Student, float | None]]) -> list[str]:
    """Write both files, and return what the instructor should know before importing them."""
    known = [(person, score) for person, score in scores if score is not None]
    notes: list[str] = []
    for name, rows in {
        MOODLE: _worksheet(column, known, notes) if column.in_assignment else _list(column, known),
        CANVAS: _canvas(column, known, [person for person, _ in scores], notes),
    }.items():
        files.write(out / name, spreadsheets.text_of(rows, for_excel=False))
    if over := [person.id for person, score in known if score > column.maximum]:
        notes.append(
            f"Above the maximum of {number(column.maximum)}: {some(over, 10)}. {MOODLE} gives them "
            f"the maximum, because Moodle takes no more; {CANVAS} gives them all of it."
        )
    if under := [person.id for person, score in known if score < 0]:
        notes.append(f"Below 0: {some(under, 10)}. {MOODLE} gives them 0.")
    return notes


def write(out: Path, assignment: Assignment, results: list[Result], partial: bool) -> list[str]:
    """An LMS has one maximum for all, so a score with unmarked items would count them as 0."""
    scores = [(r.entry.person, r.score if partial or not r.unmarked else None) for r in results]
    notes = export(out, _column_of(assignment), scores)
    if in_moodle := [result for result in results if result.entry.person.moodle and result.report]:
        files.write(out / FEEDBACK_ZIP, _feedback_zip(out, in_moodle))
    else:
        (out / FEEDBACK_ZIP).unlink(missing_ok=True)
    return notes


def is_excused(person: Student, assignment: Assignment) -> bool:
    """Whether the student's row of Canvas's export has `EX` for this lab."""
    return _is_excused(person, _canvas_heading(_column_of(assignment), list(person.columns)))


def _is_excused(person: Student, heading: str) -> bool:
    return bool(heading) and person.columns.get(heading, "").strip().upper() == "EX"


def _column_of(assignment: Assignment) -> Column:
    return Column(assignment.lab.id, sum(assignment.points.values()), (assignment.lab.title,))


def _scaled(score: float, column: Column, most: float) -> float:
    return round(score * most / column.maximum, 2) if column.maximum else 0


def _within(score: float, most: float) -> float:
    return min(max(score, 0), most)


def _note_changes(name: str, changes: list[tuple[str, str, float]], notes: list[str]) -> None:
    """Each change is a student's id, what the LMS has for them, and what it is to get."""
    moved = [
        f"{student} ({before} to {number(after)})"
        for student, before, after in changes
        if before.strip("-") and amount(before) != after
    ]
    if moved:
        notes.append(f"{name} replaces scores that the LMS already has: {some(moved, 10)}.")


def _worksheet(column: Column, scores: Scores, notes: list[str]) -> Rows:
    """One file serves as an assignment's grading worksheet, and for the gradebook's import."""
    listed = next((p for p, _ in scores if p.moodle and p.cell("participant")), Student(""))
    most = amount(listed.cell("maximum")) or column.maximum
    own = {role: heading for role, heading in listed.headings.items() if role in worksheets.ROLES}
    rows: Rows = [[own.get(role, heading) for role, heading in _WORKSHEET.items()]]
    changes = []
    for person, score in scores:
        grade = _within(_scaled(score, column, most), most)
        participant = person.moodle and (
            person.cell("participant") or f"Participant {person.moodle}"
        )
        who = [participant, person.name, person.official_id, person.email]
        # With the time of the last change, Moodle can spare a grade that has changed since.
        rows.append([*who, grade, most, person.cell("graded").strip("-")])
        changes.append((person.id, person.cell("grade"), grade))
    _note_changes(MOODLE, changes, notes)
    if most != column.maximum:
        notes.append(
            f"{MOODLE} is scaled from {number(column.maximum)} to Moodle's {number(most)}."
        )
    elif listed.cell("scale"):
        notes.append(f"Moodle will skip {MOODLE}'s points: its assignment is graded by a scale.")
    elif not listed.cell("maximum") and any(person.moodle for person, _ in scores):
        notes.append(
            f"{MOODLE} is out of {number(most)}. If Moodle's maximum is another, or the assignment "
            "is in groups, add --roster with its grading worksheet."
        )
    return rows


def _list(column: Column, scores: Scores) -> Rows:
    """For the import of Moodle's gradebook, where the instructor says which column is which."""
    rows: Rows = [[_WORKSHEET["name"], _WORKSHEET["id"], _WORKSHEET["email"], column.title]]
    for person, score in scores:
        rows.append([person.name, person.official_id, person.email, _within(score, column.maximum)])
    return rows


def _canvas(column: Column, scores: Scores, everyone: list[Student], notes: list[str]) -> Rows:
    listed = max(everyone, key=lambda person: len(person.possible), default=Student(""))
    heading = _canvas_heading(column, list(listed.columns))
    # The import sets the assignment's points to these. A blank leaves them as they are.
    possible = amount(listed.possible.get(heading, "")) if heading else column.maximum
    most = possible or column.maximum
    rows: Rows = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", heading or column.title],
        ["Points Possible", "", "", "", "", possible],
    ]
    excused, changes = [], []
    for person, score in scores:
        before = person.columns.get(heading, "") if heading else ""
        if _is_excused(person, heading):
            excused.append(person.id)
            continue
        who = [person.name or person.id, person.canvas, person.official_id]
        login, grade = person.cell("login") or person.email, _scaled(score, column, most)
        rows.append([*who, login, person.cell("section"), grade])
        changes.append((person.id, before, grade))
    _note_changes(CANVAS, changes, notes)
    if excused:
        notes.append(f"Excused in Canvas, and so left out of {CANVAS}: {some(excused, 10)}.")
    if most != column.maximum:
        notes.append(
            f"{CANVAS} is scaled from {number(column.maximum)} to Canvas's {number(most)}."
        )
    elif not (heading and possible) and any(person.canvas for person, _ in scores):
        notes.append(
            f"{CANVAS} is out of {number(most)}. To scale it to an assignment of Canvas's, title "
            f"that {column.title!r}, and use the gradebook's export as the roster."
        )
    return rows


def _canvas_heading(column: Column, headings: list[str]) -> str:
    """Canvas's export heads each assignment "Its title (its number)"."""
    ours = set(map(letters, [column.title, *column.also]))
    titles = {h: letters(m[1]) for h in headings if (m := re.fullmatch(r"(.*) \(\d+\)", h))}
    fitting = [heading for heading, title in titles.items() if title in ours] or [
        heading for heading, title in titles.items() if re.sub(_NUMBERING, "", title) in ours
    ]
    return fitting[0] if len(fitting) == 1 else ""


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
