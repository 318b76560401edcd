"""One lab's three views of the ledger, the two sheets and formgrader: read, then written anew."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from codeclab.classroom.marks import edits, sheets
from codeclab.classroom.marks.edits import Edit, Findings
from codeclab.classroom.marks.ledger import DAYS_LATE, JUDGED, TOTAL, Ledger
from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.marks.sheet_file import SheetFile
from codeclab.classroom.marks.sheets import GRADES, MARKING
from codeclab.classroom.marks.store import Store
from codeclab.classroom.marks.totals import Result
from codeclab.classroom.settings import Assignment
from codeclab.errors import CodeclabError, some
from codeclab.pages import number

if TYPE_CHECKING:
    from codeclab.classroom.marks.gradebook import Gradebook


class Marking:
    """Making this reads the views, and refuses any slip in them. It changes nothing."""

    def __init__(
        self,
        assignment: Assignment,
        out: Path,
        store: Store,
        ledger: Ledger,
        stems: dict[str, str],  # of every student who is or was in the class
        book: "Gradebook | None" = None,
    ) -> None:
        self._assignment, self._store, self._ledger, self._book = assignment, store, ledger, book
        self._grades = SheetFile(out / GRADES, store, ledger, stems)
        self._marking = SheetFile(out / MARKING, store, ledger, stems)
        self._grades.require_ours()
        items = [*Assignment(assignment.lab).points, *(key.item for key in ledger.typed)]
        items += {key.item for key in ledger.holding(JUDGED)}
        views = [sheets.read_grades(self._grades, items), sheets.read_marking(self._marking, items)]
        if book:
            views.append(book.view(stems, store.get("shown", "formgrader", 0)))
        self._found = [Findings(view, ledger) for view in views]
        self._added_up = sheets.drop_mere_sums(self._found[0], ledger)
        for found in self._found:
            for edit in found.edits:
                self._require_possible(edit)
        self.edits = edits.agreed(ledger, self._found)

    def take(self) -> list[str]:
        """Enter what was typed in the ledger, and return what there is to say about it."""
        notes = edits.take(self._ledger, self._found)
        scores = [edit for edit in self._found[0].edits if edit.value is not None]
        if fixed := [edit.cell.key.student for edit in scores if edit.cell.key.item == TOTAL]:
            notes.append(f"The score that you typed now replaces the sum for {some(fixed)}.")
        if self._added_up:
            notes.append(
                f"The score that you typed for {some(self._added_up)} follows from the marks in "
                "its row, so it is still worked out from the marks and any late penalty. "
                "To fix a score, type it alone."
            )
        return notes

    def show(self, results: list[Result], outcome_of: Callable[[str], Outcome]) -> list[str]:
        """Write the ledger's last revision to every view."""

        def answer(student: str, item: str) -> str:
            return outcome_of(student).answers.get(item, "")

        assignment, ledger = self._assignment, self._ledger
        notes = sheets.write_grades(self._grades, assignment, results)
        notes += sheets.write_marking(self._marking, assignment, results, ledger, answer)
        if self._book:
            self._book.write(results, ledger)
            self._store.put("shown", "formgrader", ledger.revision)
        return notes

    def _require_possible(self, edit: Edit) -> None:
        points = self._assignment.points
        most = points | {TOTAL: sum(points.values())}
        key, value, where = edit.cell.key, edit.value, edit.cell.where
        if key.field != "mark" or not isinstance(value, float):
            return
        if key.item == DAYS_LATE and (value < 0 or value % 1):
            raise CodeclabError(f"{where}: {key} must be a whole number of days.")
        if key.item in most and not 0 <= value <= most[key.item]:
            raise CodeclabError(
                f"{where}: {key} is {number(value)}, but must be from 0 to "
                f"{number(most[key.item])}."
            )
