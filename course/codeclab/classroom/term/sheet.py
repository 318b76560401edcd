"""`term.csv`: a row for each student, in which exams, orals and exceptions are typed."""

from codeclab.classroom import spreadsheets
from codeclab.classroom.marks.edits import Edit, Findings, View
from codeclab.classroom.marks.ledger import JUDGED, TOTAL, Key, Ledger
from codeclab.classroom.marks.sheet_file import SheetFile
from codeclab.classroom.scheme import Scheme
from codeclab.classroom.settings import Course
from codeclab.classroom.term.finals import EXCUSED, Final, Part
from codeclab.errors import CodeclabError
from codeclab.pages import number

TERM = "term.csv"
_OWN = ("student", "name", "final", "labs", "awaited", "comment", "revision")


def _heading(name: str) -> str:
    return f"{name} (item)" if name.casefold() in _OWN else name


def _shown(part: Part, scheme: Scheme) -> float | str | None:
    """A lab's mark, on the scale of the term."""
    if part.excused_in_canvas:
        return EXCUSED
    return None if part.state in ("waiting", EXCUSED) else scheme.on_scale(part.share, 2)


class TermSheet(SheetFile):
    words = (EXCUSED,)

    def findings(self, course: Course) -> tuple[Findings, list[str]]:
        """Return what was typed, and the columns that were filled in but count for nothing."""
        names = [*course.assignments, *course.scheme.columns]
        items = {_heading(name).casefold(): name for name in names} | {"final": TOTAL}
        cells, others = [], set()
        for row in self.rows("student", "final"):
            cells += [
                self.cell(row, column, items[column]) for column in row.texts if column in items
            ]
            cells += [self.cell(row, "comment", TOTAL, "comment")] if "comment" in row.texts else []
            others |= {c for c, text in row.texts.items() if text and c not in (*items, *_OWN, "")}
        filled = [cell for cell in cells if cell]
        view = View(TERM, filled, self.written, shows_judged=True, survived=spreadsheets.survived)
        found = Findings(view, self._ledger)
        for edit in found.edits:
            _require_possible(edit, course)
        return found, sorted(others)

    def show(self, finals: list[Final], labs: list[str], scheme: Scheme) -> list[str]:
        def cell(final: Final, part: Part) -> object:
            key = Key(final.person.id, part.name)
            typed = self._ledger.at(key)
            return self._ledger.at(key.its(JUDGED)) if typed is None else typed

        rows = []
        for final in finals:
            together = None if final.labs_share is None else scheme.on_scale(final.labs_share, 2)
            row: list[object] = [final.person.id, final.person.name, final.mark]
            row += [*(cell(final, part) for part in final.labs), together]
            row += [cell(final, part) for part in final.columns]
            rows.append([*row, ", ".join(final.awaited), spreadsheets.as_prose(final.comment)])
        header = ["student", "name", "final", *map(_heading, labs), "labs"]
        return self.write([*header, *map(_heading, scheme.columns), "awaited", "comment"], rows)


def record(ledger: Ledger, finals: list[Final], scheme: Scheme) -> None:
    """Enter all that the sheet is about to show."""
    for final in finals:
        keys = {part.name: Key(final.person.id, part.name) for part in final.labs + final.columns}
        whole = Key(final.person.id, TOTAL)
        for part in final.labs:
            ledger.set(keys[part.name].its(JUDGED), _shown(part, scheme), "lab")
        is_typed = any(ledger.is_unsaved(key) for key in (*keys.values(), whole))
        is_labs = any(ledger.is_unsaved(key.its(JUDGED)) for key in keys.values())
        cause = "sum" if is_typed else "lab" if is_labs else "settings"
        ledger.set(whole.its(JUDGED), final.mark, cause)


def _require_possible(edit: Edit, course: Course) -> None:
    key, value, where, scheme = edit.cell.key, edit.value, edit.cell.where, course.scheme
    if key.field != "mark" or value is None or (value == EXCUSED and key.item != TOTAL):
        return
    if key.item == TOTAL:
        low, high = scheme.lowest, scheme.highest
    elif key.item in scheme.columns:
        low, high = 0, scheme.columns[key.item].out_of
    else:
        raise CodeclabError(
            f"{where}: a lab's mark is changed in marks/{key.item}/grades.csv. "
            f"Here, empty {key}, or type `{EXCUSED}`."
        )
    if isinstance(value, str) or not low <= value <= high:
        shown = value if isinstance(value, str) else number(value)
        raise CodeclabError(
            f"{where}: {key} is {shown}, but must be from {number(low)} to {number(high)}."
        )
