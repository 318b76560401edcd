"""Keeping the two sheets, the gradebook and the ledger in step, without losing a typed mark."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from codeclab import files
from codeclab.classroom.marks import sheets
from codeclab.classroom.marks.ledger import CLEAR, DAYS_LATE, TOTAL, Cells, Key, Ledger
from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.marks.sheets import GRADES, MARKING
from codeclab.classroom.marks.store import Store
from codeclab.classroom.marks.totals import Result
from codeclab.classroom.settings import Assignment
from codeclab.errors import CodeclabError, some
from codeclab.pages import number

if TYPE_CHECKING:
    from codeclab.classroom.marks.gradebook import Gradebook


class Marking:
    def __init__(self, assignment: Assignment, out: Path, store: Store) -> None:
        self.ledger = Ledger(store)
        self.notes: list[str] = []
        self._assignment, self._out, self._store = assignment, out, store
        self._gradebook: Gradebook | None = None
        self._read: dict[str, bytes | None] = {}

    def check_sheets(self, stems: dict[str, str]) -> dict[str, Cells]:
        """Return the edits in each sheet. `stems` has every student who is or was in the class."""
        ledger, out = self.ledger, self._out
        self._read = {name: self._content(name) for name in (GRADES, MARKING)}
        items = [*Assignment(self._assignment.lab).points, *(key.item for key in ledger.typed)]
        reader, edits = sheets.Reader(stems, items), {}
        if self._read[GRADES]:
            if not ledger.has_shown(GRADES):
                raise CodeclabError(
                    f"{out / GRADES} is not from this folder's grading, which would overwrite it: "
                    "move or rename it first."
                )
            cells = reader.grades(out / GRADES)
            self._note_blanks(GRADES, cells)
            ledger.overlook(GRADES, sheets.mere_sums(ledger.edits(GRADES, cells), cells))
            edits[GRADES] = ledger.edits(GRADES, cells)
            if old := ledger.outdated(GRADES, cells):
                self._note(
                    f"{GRADES} held values from an older copy of it, which were not taken: "
                    f"{some(old)}. If you mean one, type it in {MARKING}."
                )
        if self._read[MARKING]:
            cells = reader.marking(out / MARKING)
            self._note_blanks(MARKING, cells)
            edits[MARKING] = ledger.edits(MARKING, cells)
        for name, cells in edits.items():
            self._require_possible(name, cells)
        return edits

    def take_edits(self, stems: dict[str, str], book: "Gradebook | None") -> None:
        """Take in what has been typed, in the sheets and in formgrader."""
        ledger, edits, self._gradebook = self.ledger, self.check_sheets(stems), book
        if book:
            edits[book.place] = ledger.edits(book.place, book.typed(stems))
            self._require_possible("formgrader", edits[book.place])
        if count := ledger.take(edits, self._answer_shown):
            self.notes.append(f"Took in {count} typed mark(s) and comment(s).")
        scores = edits.get(GRADES, {})
        if fixed := [k.student for k in scores if k.item == TOTAL and k in ledger.typed]:
            self._note(f"The score that you typed now replaces the sum for {some(fixed)}.")

    def show(self, results: list[Result], outcome_of: Callable[[str], Outcome]) -> None:
        """Write the marks to both sheets and the gradebook. Call `take_edits` just before."""

        def answer(student: str, item: str) -> str:
            return outcome_of(student).answers.get(item, "")

        self._write(GRADES, *sheets.grades(self._assignment, results))
        self._write(MARKING, *sheets.marking(self._assignment, results, self.ledger, answer))
        if book := self._gradebook:
            with self.ledger.showing(book.place, book.cells(results, self.ledger)):
                book.write(results, self.ledger, outcome_of)
        for result in results:
            answers = outcome_of(result.student).fingerprints()
            if answers != self._store.get("answers shown", result.student):
                self._store.put("answers shown", result.student, answers)

    def _answer_shown(self, key: Key) -> str | None:
        answers: dict[str, str] = self._store.get("answers shown", key.student, {})
        return answers.get(key.item)

    def _note(self, note: str) -> None:
        self.notes += [note] * (note not in self.notes)

    def _note_blanks(self, name: str, cells: Cells) -> None:
        if blank := [key for key in self.ledger.last_shown(name) if key not in cells]:
            self._note(f"Blank in {name}, but kept: {some(blank)}. To remove one, type `{CLEAR}`.")

    def _content(self, name: str) -> bytes | None:
        return files.read_bytes(self._out / name) if (self._out / name).exists() else None

    def _write(self, name: str, text: str, cells: Cells) -> None:
        path, content = self._out / name, self._content(name)
        if content != self._read[name]:
            raise CodeclabError(f"{path} was saved just now: run the command again.")
        if content and files.fingerprint(content) != self._store.get("written", name):
            # Columns, formulas and notes of the instructor's own are not carried over.
            self.notes.append(f"Kept your {name} as backups/{files.back_up(path).name}.")
        with self.ledger.showing(name, cells, remember=name == GRADES):
            files.write(path, text)
        self._store.put("written", name, files.fingerprint(text))

    def _require_possible(self, place: str, edits: Cells) -> None:
        points = self._assignment.points
        most = points | {TOTAL: sum(points.values())}
        for key, value in edits.items():
            if key.field != "mark" or not isinstance(value, float):
                continue
            if key.item == DAYS_LATE and (value < 0 or value % 1):
                raise CodeclabError(f"{place}: {key} must be a whole number of days.")
            if key.item in most and not 0 <= value <= most[key.item]:
                raise CodeclabError(
                    f"{place}: {key} is {number(value)}, but must be from 0 to "
                    f"{number(most[key.item])}."
                )
