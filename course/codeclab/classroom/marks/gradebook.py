"""nbgrader's gradebook: our marks go in, and what was typed in formgrader comes out."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import nbformat
from nbgrader import api, utils
from sqlalchemy import text as sql
from sqlalchemy.orm import selectinload

from codeclab import files
from codeclab.classroom.marks import formgrader_config
from codeclab.classroom.marks.edits import Cell, View
from codeclab.classroom.marks.gradebook_file import opened
from codeclab.classroom.marks.ledger import Cells, Key, Ledger
from codeclab.classroom.marks.totals import Result
from codeclab.classroom.settings import Assignment
from codeclab.errors import CodeclabError

PLACE = "formgrader"
BATCH = 200  # submissions in memory at a time
_HARMLESS = str.maketrans('<>"', "‹›”")  # formgrader does not escape names everywhere
_COLUMNS = {"mark": "manual_score", "extra": "extra_credit", "comment": "manual_comment"}
# The revision that each submission shows is in the gradebook itself, so a restored one says so.
_STAMPS = "codeclab_stamp"


def _utc(moment: datetime | None) -> datetime | None:
    return moment.astimezone(UTC).replace(tzinfo=None) if moment else None


class Gradebook:
    """One lab in the gradebook of a course folder. Making this enters the lab there."""

    def __init__(self, folder: Path, assignment: Assignment) -> None:
        self._folder, self._assignment, self._lab = folder, assignment, assignment.lab.id
        self._read: Cells = {}
        self._stems: dict[str, str] = {}
        (folder / "source" / self._lab).mkdir(parents=True, exist_ok=True)  # formgrader lists these
        formgrader_config.keep_current(folder)
        with opened(folder) as book:
            book.db.execute(sql(f"create table if not exists {_STAMPS} (id primary key, stamp)"))
            book.update_or_create_assignment(self._lab, duedate=_utc(assignment.due))
            notebook = book.update_or_create_notebook(self._lab, self._lab)
            self._enter_cells(book, notebook)
            self._id = notebook.id
            self._names = {cell.id: cell.name for cell in notebook.grade_cells}
            self._commented = {
                cell.id: cell.name.removeprefix("answer-") for cell in notebook.solution_cells
            }

    def _enter_cells(self, book: Any, notebook: Any) -> None:
        """Enter the cells as `generate_assignment` does, but at the points of this class."""
        path = self._assignment.lab.assignment / f"{self._lab}.ipynb"
        if not path.is_file():
            raise CodeclabError(f"{path} is missing: run `codeclab lab build {self._lab}`.")
        skeleton = nbformat.from_dict(json.loads(files.read_text(path)))
        notebook.kernelspec = notebook.kernelspec or json.dumps(skeleton.metadata.kernelspec)
        graded = {cell.name: cell for cell in notebook.grade_cells}
        known = {cell.name for cell in notebook.source_cells}
        for cell in skeleton.cells:
            if not (role := cell.metadata.get("nbgrader")) or role.grade_id in known:
                continue
            cell.source = "".join(cell.source)
            common = {"name": role.grade_id, "notebook": notebook}
            typed = common | {"cell_type": cell.cell_type}
            contents = {"source": cell.source, "checksum": utils.compute_checksum(cell)}
            book.db.add(api.SourceCell(**typed, **contents, locked=utils.is_locked(cell)))
            if role.solution:
                book.db.add(api.SolutionCell(**common))
            if role.grade:
                graded[role.grade_id] = api.GradeCell(**typed, max_score=0)
                book.db.add(graded[role.grade_id])
        for name, cell in graded.items():
            cell.max_score = self._assignment.points.get(name, 0)
        book.db.commit()

    def set_aside(self, backups: Path) -> Path:
        """Take the lab's submissions out, and return a copy of the gradebook that has them."""
        raw = files.read_bytes(self._folder / "gradebook.db")
        files.write(copy := backups / f"gradebook-{files.fingerprint(raw)[:8]}.db", raw)
        with opened(self._folder) as book:
            for submission in book.assignment_submissions(self._lab):
                book.remove_submission(self._lab, submission.student_id)
        return copy

    def view(self, stems: dict[str, str], written: int) -> View:
        """Return every cell that can be typed in formgrader, filled in or not."""
        students = {stem: student for student, stem in stems.items()}
        self._read, self._stems = {}, stems
        cells = []
        with opened(self._folder) as book:
            stamps = dict(book.db.execute(sql(f"select id, stamp from {_STAMPS}")).all())
            for field, column in _COLUMNS.items():
                table = api.Comment if field == "comment" else api.Grade
                names = self._commented if field == "comment" else self._names
                rows = (
                    book.db.query(api.SubmittedAssignment.student_id)
                    .add_columns(table.notebook_id, table.cell_id, getattr(table, column))
                    .join(api.SubmittedAssignment.notebooks)
                    .join(table, table.notebook_id == api.SubmittedNotebook.id)
                    .filter(api.SubmittedNotebook.notebook_id == self._id)
                )
                for stem, notebook, cell, value in rows:
                    if stem in students and cell in names:
                        if isinstance(value, str):
                            value = value.replace("\r\n", "\n").strip() or None
                        key = Key(students[stem], names[cell], field)
                        self._read[key] = value
                        cells.append(Cell(key, value, stamps.get(notebook, ""), PLACE))
        return View(PLACE, cells, written, blank_clears=True)

    def write(self, results: list[Result], ledger: Ledger) -> None:
        """Write all marks in one transaction."""
        by_stem = {result.entry.stem: result for result in results}
        held = {self._stems[key.student]: key.student for key in self._read}
        students = held | {stem: result.student for stem, result in by_stem.items()}
        stems = sorted(students)
        with opened(self._folder) as book:
            assignment = book.find_assignment(self._lab).id
            for start in range(0, len(stems), BATCH):
                batch = stems[start : start + BATCH]
                people = {
                    s.id: s for s in book.db.query(api.Student).where(api.Student.id.in_(batch))
                }
                submissions = self._submissions(book, assignment, batch)
                for stem in batch:
                    if result := by_stem.get(stem):
                        book.db.add(_person(people.get(stem) or api.Student(id=stem), result))
                    if stem not in submissions and result and _counts(result):
                        made = api.SubmittedAssignment(assignment_id=assignment, student_id=stem)
                        book.db.add(submissions.setdefault(stem, made))
                    if stem in submissions:
                        self._fill(submissions[stem], students[stem], result, ledger)
                book.db.flush()
                shown = [n for s in submissions.values() for n in s.notebooks]
                if stamps := [{"id": notebook.id, "stamp": ledger.stamp} for notebook in shown]:
                    book.db.execute(sql(f"replace into {_STAMPS} values (:id, :stamp)"), stamps)
            book.db.commit()

    def _submissions(self, book: Any, assignment: str, stems: list[str]) -> dict[str, Any]:
        table, notebook = api.SubmittedAssignment, api.SubmittedNotebook
        cells = selectinload(notebook.grades), selectinload(notebook.comments)
        query = book.db.query(table).options(selectinload(table.notebooks).options(*cells))
        found = query.where(table.assignment_id == assignment, table.student_id.in_(stems))
        return {submission.student_id: submission for submission in found}

    def _fill(self, submission: Any, student: str, result: Result | None, ledger: Ledger) -> None:
        notebook = next((n for n in submission.notebooks if n.notebook_id == self._id), None)
        if notebook is None:
            submission.notebooks.append(notebook := api.SubmittedNotebook(notebook_id=self._id))

        def copy(key: Key, row: Any) -> None:
            # Only what differs from our reading, as someone may be marking in formgrader now.
            if ledger.typed.get(key) != self._read.get(key):
                setattr(row, _COLUMNS[key.field], ledger.typed.get(key))

        group = result.entry.group if result else None
        is_first = group is None or group.members[0] == student  # a group is marked once
        for name, grade in _rows(notebook.grades, api.Grade, self._names):
            copy(Key(student, name), grade)
            copy(Key(student, name, "extra"), grade)
            item = result.items.get(name) if result else None
            grade.auto_score = item.judged if item else None
            unmarked = grade.auto_score is None and grade.manual_score is None
            grade.needs_manual_grade = bool(item and is_first and (unmarked or item.changed))
        for name, comment in _rows(notebook.comments, api.Comment, self._commented):
            copy(Key(student, name, "comment"), comment)
        if result:
            due, own = _utc(self._assignment.due), _utc(result.entry.due)
            submission.timestamp = _utc(result.entry.handed_in)
            submission.extension = own - due if own and due and own != due else None
            # nbgrader subtracts this from its sum, so its export agrees with grades.csv.
            raw = sum(_score(grade) for grade in notebook.grades)
            notebook.late_submission_penalty = round(raw - (result.score or 0), 4)


def _counts(result: Result) -> bool:
    """Whether there is a submission to enter. One that is missing gets none."""
    return result.status != "missing" or result.score is not None


def _score(grade: Any) -> float:
    score = grade.auto_score if grade.manual_score is None else grade.manual_score
    return 0.0 if score is None else float(score + (grade.extra_credit or 0))


def _rows(rows: list[Any], table: Any, names: dict[str, str]) -> Iterator[tuple[str, Any]]:
    """Yield the row of each cell, adding those that are missing."""
    by_cell = {row.cell_id: row for row in rows}
    for cell, name in names.items():
        if cell not in by_cell:
            rows.append(by_cell.setdefault(cell, table(cell_id=cell)))
        yield name, by_cell[cell]


def _person(row: Any, result: Result) -> Any:
    person = result.entry.person
    if person.name and not (row.first_name or row.last_name):
        row.last_name = person.name.translate(_HARMLESS)  # whole: no rule splits every name
    row.email = row.email or person.email.translate(_HARMLESS) or None
    return row
