"""`grades.csv` and `marking.csv`: writing them, and reading what the instructor typed there."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from codeclab.classroom import spreadsheets
from codeclab.classroom.marks.ledger import CLEAR, DAYS_LATE, TOTAL, Cells, Key, Ledger, Value
from codeclab.classroom.marks.totals import Result, max_score
from codeclab.classroom.settings import Assignment
from codeclab.errors import CodeclabError, unknown

GRADES = "grades.csv"
MARKING = "marking.csv"


def grades(assignment: Assignment, results: list[Result]) -> tuple[str, Cells]:
    """Return the sheet with a row for each student, and the marks that it shows."""
    rows: list[list[object]] = [["student", "status", "score", "max_score", *assignment.points]]
    cells: Cells = {}
    for result in results:
        scores = {name: _rounded(item.score) for name, item in result.items.items()}
        score, most = _rounded(result.score), max_score(result, assignment)
        rows.append([result.student, result.status, score, most, *scores.values()])
        cells |= {Key(result.student, name): v for name, v in (scores | {TOTAL: score}).items()}
    return spreadsheets.text_of(rows), cells


def marking(
    assignment: Assignment, results: list[Result], ledger: Ledger, answer: Callable[[str, str], str]
) -> tuple[str, Cells]:
    """Return the sheet with a row for each written answer and for whatever else was typed."""
    wanted = {(r.student, name) for name in assignment.questions for r in results if r.report}
    wanted |= {(key.student, key.item) for key in ledger.typed if key.field != "extra"}
    most = assignment.points | {TOTAL: sum(assignment.points.values())}
    order = {name: n for n, name in enumerate([*assignment.questions, *assignment.exercises])}
    rows: list[list[object]] = [["student", "item", "mark", "out_of", "comment", "answer"]]
    cells: Cells = {}
    for student, item in sorted(wanted, key=lambda w: (order.get(w[1], len(order)), w[1], w[0])):
        mark, comment = _rounded(ledger.number(student, item)), ledger.comment(student, item)
        text = answer(student, item) if item in assignment.questions else ""
        rows.append(
            [student, item, mark, most.get(item), comment, text[: spreadsheets.LONGEST_CELL]]
        )
        cells |= {Key(student, item): mark, Key(student, item, "comment"): comment or None}
    return spreadsheets.text_of(rows), cells


def _rounded(score: float | None) -> float | None:
    return None if score is None else round(score, 4)


class Reader:
    """Reads the cells that are filled in. A blank is never an edit, so that saving an older copy,
    or a colleague's, loses nothing."""

    def __init__(self, students: Iterable[str], items: Iterable[str]) -> None:
        self._students = set(students)
        self._items = {item.casefold(): item for item in [*items, TOTAL, DAYS_LATE]}
        self._alike = defaultdict(list)
        for student in sorted(self._students):
            self._alike[_as_saved(student)].append(student)

    def grades(self, path: Path) -> Cells:
        cells: Cells = {}
        for where, row in spreadsheets.rows_in(path, "student", "score"):
            for column, text in row.items():
                if text and (item := TOTAL if column == "score" else self._items.get(column)):
                    key = Key(self._student(row["student"], where), item)
                    _enter(cells, key, _mark(text, where), where)
        return cells

    def marking(self, path: Path) -> Cells:
        cells: Cells = {}
        for where, row in spreadsheets.rows_in(path, "student", "item", "mark"):
            for field in ("mark", "comment"):
                if text := row.get(field):
                    if not (item := self._items.get(row["item"].casefold())):
                        raise CodeclabError(f"{where}: {unknown('item', row['item'], self._items)}")
                    key = Key(self._student(row["student"], where), item, field)
                    _enter(cells, key, _mark(text, where) if field == "mark" else text, where)
        return cells

    def _student(self, text: str, where: str) -> str:
        found = [text] if text in self._students else self._alike.get(_as_saved(text), [])
        if len(found) != 1:
            problem = f"could be {' or '.join(found)}" if found else "is no student of this class"
            raise CodeclabError(f"{where}: {text!r} {problem}. Did the spreadsheet change the id?")
        return found[0]


def _as_saved(student: str) -> str:
    """A spreadsheet saves the id 007 as 7."""
    student = unicodedata.normalize("NFC", student).strip()
    return student.lstrip("0") if student.isdecimal() else student.casefold()


def _mark(text: str, where: str) -> Value:
    if text.casefold() == CLEAR:
        return CLEAR
    if not re.fullmatch(r"-?(\d+[.,]?\d*|[.,]\d+)", text):
        raise CodeclabError(f"{where}: {text!r} is not a mark. Type a number, or `{CLEAR}`.")
    return _rounded(float(text.replace(",", ".")))


def _enter(cells: Cells, key: Key, value: Value, where: str) -> None:
    if cells.setdefault(key, value) != value:
        raise CodeclabError(f"{where}: an earlier row gives {key} as {cells[key]!r}. Keep one.")


def mere_sums(edits: Cells, cells: Cells) -> Cells:
    """Whoever types marks and adds them up in `score` does not mean to fix that score for ever."""
    sums: dict[str, float] = defaultdict(float)
    for key, value in cells.items():
        if key.item != TOTAL and isinstance(value, float):
            sums[key.student] += value
    marked = {key.student for key in edits if key.item != TOTAL}
    totals = {key: value for key, value in edits.items() if key.item == TOTAL}
    return {
        k: v for k, v in totals.items() if k.student in marked and v == _rounded(sums[k.student])
    }
