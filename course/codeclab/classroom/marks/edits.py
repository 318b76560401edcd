"""Telling what was typed in a view of the marks from what that view merely showed.

Each row of a sheet, and each submission in formgrader, carries the stamp of the revision that it
showed. An edit is a cell that differs from that revision. It is taken, unless the mark has been
typed anew since then: an old copy never undoes newer work.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from codeclab.classroom.marks.ledger import (
    ANSWER,
    CLEAR,
    DAYS_LATE,
    DECLINED,
    JUDGED,
    MARKED,
    TOTAL,
    WORK,
    Key,
    Ledger,
    Value,
)
from codeclab.errors import CodeclabError, some
from codeclab.pages import number

GROUP = "group"  # the cause of a mark that was typed for another member
LONGEST_QUOTE = 60


class Cell(NamedTuple):
    key: Key
    value: Value  # None for a blank
    stamp: str  # "" if the view does not say what it showed
    where: str


@dataclass(frozen=True)
class View:
    place: str
    cells: list[Cell]
    written: int = 0  # the revision that this place was last given
    shows_judged: bool = False  # where nothing is typed
    blank_clears: bool = False
    survived: Callable[[str, str], bool] = str.__eq__  # whether a text may be saved as another


class Edit(NamedTuple):
    cell: Cell
    place: str

    @property
    def value(self) -> Value:
        return None if self.cell.value == CLEAR else self.cell.value


class Findings:
    """What one view holds, beside what it was given."""

    def __init__(self, view: View, ledger: Ledger) -> None:
        self.view, self._ledger = view, ledger
        self.edits: list[Edit] = []
        self.declined: list[Edit] = []  # typed in a copy that did not show the newest mark
        self.outdated: list[Key] = []  # untouched, but typed anew since
        self.blank: list[Key] = []
        self.touched: list[Cell] = []  # whatever differs from what it showed, taken already or not
        for cell in view.cells:
            revision = ledger.revision_of(cell.stamp)
            if cell.value is None and not (view.blank_clears and revision):
                if cell.key in ledger.typed:
                    self.blank.append(cell.key)
            elif revision:
                self._compare(Edit(cell, view.place), revision)
            else:
                self._compare_with_all(Edit(cell, view.place))

    def _shown(self, key: Key, revision: int | None = None) -> Value:
        typed = self._ledger.at(key, revision)
        if typed is None and self.view.shows_judged:
            return self._ledger.at(key.its(JUDGED), revision)
        return typed

    def _is(self, value: Value, shown: Value) -> bool:
        if isinstance(value, str) and isinstance(shown, str):
            return self.view.survived(shown, value)
        if isinstance(value, float | int) and isinstance(shown, float | int):
            return round(value, 4) == round(shown, 4)  # as a sheet shows it
        return value == shown

    def _compare(self, edit: Edit, revision: int) -> None:
        key = edit.cell.key
        shown, since = self._shown(key, revision), self._ledger.changes(key, after=revision)
        if not self._is(edit.value, shown):
            self.touched.append(edit.cell)
        if since and revision >= self.view.written and all(c.cause == edit.place for c in since):
            # The run that took these from this very copy could not rewrite it.
            shown, since = since[-1].new, []
        if self._is(edit.value, self._ledger.typed.get(key)):
            return
        if any(self._is(edit.value, old) for old in [shown, *(change.new for change in since)]):
            if since or shown != self._shown(key):
                self.outdated.append(key)
        elif since:
            self.declined.append(edit)
        else:
            self.edits.append(edit)

    def _compare_with_all(self, edit: Edit) -> None:
        """Without a stamp that we know, an edit is what no revision ever showed."""
        key, ledger = edit.cell.key, self._ledger
        if edit.value != ledger.at(key.its(JUDGED)):
            self.touched.append(edit.cell)
        if self._is(edit.value, ledger.typed.get(key)) or self._is(edit.value, self._shown(key)):
            return
        judged = ledger.changes(key.its(JUDGED)) if self.view.shows_judged else []
        shown = [c.new for c in ledger.changes(key)] + [c.new for c in judged if c.new is not None]
        is_old = any(self._is(edit.value, value) for value in shown)
        # A stamp from elsewhere showed verdicts that we do not know, and cannot tell from edits.
        may_be_judged = edit.cell.stamp and self.view.shows_judged and (judged or key.item == TOTAL)
        (self.declined if is_old or may_be_judged else self.edits).append(edit)

    def notes(self) -> Iterable[str]:
        """Yield what was not taken. Call it once the edits of all the views are in."""
        place, ledger = self.view.place, self._ledger
        if any(cell.stamp and not ledger.revision_of(cell.stamp) for cell in self.view.cells):
            yield (
                f"{place} shows a revision that this folder does not have: it is from another "
                "folder, or private/marks.db was restored. A value in it was taken only if that "
                "mark has never had it before."
            )
        if old := self._not_just_typed(self.outdated):
            yield f"{place} was an older copy. The newer value stays for {some(old)}."
        if blank := self._not_just_typed(self.blank):
            how = "empty its box again" if self.view.blank_clears else f"type `{CLEAR}`"
            yield f"Blank in {place}, but kept: {some(blank)}. To remove one, {how}."
        for edit in self.declined:
            if (now := self._shown(edit.cell.key)) != edit.value:
                yield (
                    f"Not taken from an older copy of {place}: {quoted(edit.value)} as "
                    f"{edit.cell.key}, which stays {quoted(now)}. If you mean it, type it again."
                )

    def _not_just_typed(self, keys: list[Key]) -> list[Key]:
        return [key for key in keys if not self._ledger.is_unsaved(key)]


def quoted(value: Value) -> str:
    if not isinstance(value, str):
        return number(value) or "none"
    return repr(value if len(value) <= LONGEST_QUOTE else f"{value[:LONGEST_QUOTE]}...")


def agreed(ledger: Ledger, found: list[Findings]) -> dict[Key, Edit]:
    """Return the edits of every view, each for every member of its student's group."""
    works = {key.student: work for key, work in ledger.holding(WORK).items()}
    members = defaultdict(list)
    for student, work in works.items():
        members[work].append(student)
    merged: dict[Key, Edit] = {}
    for edit in (edit for findings in found for edit in findings.edits):
        student, item, field = edit.cell.key
        is_shared = student in works and item not in (TOTAL, DAYS_LATE)
        for member in members[works[student]] if is_shared else [student]:
            other = merged.setdefault(Key(member, item, field), edit)
            if other.value != edit.value:
                whose = "" if other.cell.key == edit.cell.key else ", which a group shares,"
                raise CodeclabError(
                    f"{edit.cell.key}{whose} was changed to {quoted(other.value)} in "
                    f"{other.cell.where} and to {quoted(edit.value)} in {edit.cell.where}: "
                    "make them agree."
                )
    return merged


def take(ledger: Ledger, found: list[Findings]) -> list[str]:
    """Enter the edits in the ledger, and return what there is to say about them."""
    merged = agreed(ledger, found)
    own = {edit.cell.key: edit for findings in found for edit in findings.edits}
    for key, edit in (merged | own).items():
        cause = edit.place if key in own else GROUP
        ledger.set(key, edit.value, cause)
        if key.field == "mark":
            answer = ledger.at(key.its(ANSWER), ledger.revision_of(edit.cell.stamp))
            ledger.set(key.its(MARKED), None if edit.value is None else answer, cause)
    for edit in (edit for findings in found for edit in findings.declined):
        if edit.value != ledger.at(edit.cell.key):
            ledger.set(edit.cell.key.its(DECLINED), edit.cell.value, edit.place)
    notes = [f"Took in {len(own)} typed mark(s) and comment(s)."] if own else []
    return notes + [note for findings in found for note in findings.notes()]
