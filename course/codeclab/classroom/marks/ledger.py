"""The marks and comments that an instructor has typed, wherever they typed them.

Two sheets and formgrader all show the marks, and all can be edited. The ledger remembers what each
was last given to show: whatever differs from that is an edit, and is then shown in all three.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from codeclab.classroom.marks.store import Store
from codeclab.errors import CodeclabError

TOTAL = "total"  # an item that replaces the student's score
DAYS_LATE = "days_late"  # one that replaces what the time of the hand-in says
CLEAR = "clear"  # in a sheet, takes a mark or a comment away


class Key(NamedTuple):
    student: str
    item: str  # an exercise, a written question, TOTAL or DAYS_LATE
    field: str = "mark"  # or "comment", or formgrader's "extra" credit

    def __str__(self) -> str:
        return f"{self.student}'s {self.field} for {self.item}"


Value = float | str | None
Cells = dict[Key, Value]


class Ledger:
    def __init__(self, store: Store) -> None:
        self._store = store
        saved = store.get("ledger", default={"typed": [], "marked": [], "shown": {}})
        self.typed: Cells = {Key(*key): value for key, value in saved["typed"]}
        self._marked: dict[Key, str] = {Key(*key): answer for key, answer in saved["marked"]}
        # For each place and cell, the values that are no edit there; the newest is last.
        self._shown: dict[str, dict[Key, list[Value]]] = {
            place: {Key(*key): values for key, values in cells}
            for place, cells in saved["shown"].items()
        }

    def _save(self) -> None:
        shown = {place: list(cells.items()) for place, cells in self._shown.items()}
        entries = {"typed": list(self.typed.items()), "marked": list(self._marked.items())}
        self._store.put("ledger", "", entries | {"shown": shown})

    def number(self, student: str, item: str, field: str = "mark") -> float | None:
        value = self.typed.get(Key(student, item, field))
        return None if value is None else float(value)

    def comment(self, student: str, item: str) -> str:
        return str(self.typed.get(Key(student, item, "comment"), ""))

    def marked_answer(self, student: str, item: str) -> str | None:
        """Return the fingerprint that the answer had when it was marked."""
        return self._marked.get(Key(student, item))

    def has_shown(self, place: str) -> bool:
        return place in self._shown

    def last_shown(self, place: str) -> list[Key]:
        """Return the typed cells that this place was last given."""
        shown = self._shown.get(place, {})
        return [key for key in self.typed if shown.get(key, [None])[-1] is not None]

    def edits(self, place: str, cells: Cells) -> Cells:
        shown = self._shown.get(place, {})
        return {key: value for key, value in cells.items() if value not in shown.get(key, [None])}

    def overlook(self, place: str, cells: Cells) -> None:
        for key, value in cells.items():
            self._shown[place].setdefault(key, [None]).append(value)

    def outdated(self, place: str, cells: Cells) -> list[Key]:
        """Return the cells that hold what an earlier version of this place held."""
        shown = self._shown.get(place, {})
        return [k for k, v in cells.items() if v in shown.get(k, [])[:-1] and v != shown[k][-1]]

    def take(self, edits: Mapping[str, Cells], answer_of: Callable[[Key], str | None]) -> int:
        """Take in the edits of every place, or none of them. Return how many there were."""
        merged: dict[Key, tuple[Value, str]] = {}
        for place, cells in edits.items():
            for key, typed in cells.items():
                value = None if typed == CLEAR else typed
                other, elsewhere = merged.setdefault(key, (value, place))
                if other != value:
                    raise CodeclabError(
                        f"{key} was changed to {other!r} in {elsewhere} and to {value!r} in "
                        f"{place.partition(':')[0]}: make them agree."
                    )
        for key, (value, _) in merged.items():
            self.typed.pop(key, None)
            self._marked.pop(key, None)
            if value is not None:
                self.typed[key] = value
                if answer := answer_of(key):
                    self._marked[key] = answer
        for place, cells in edits.items():
            for key, value in cells.items():
                self._shown.setdefault(place, {}).setdefault(key, [None])[-1] = value
        if merged:
            self._save()
        return len(merged)

    @contextmanager
    def showing(self, place: str, cells: Cells, *, remember: bool = False) -> Iterator[None]:
        """Write `cells` to a place inside this block.

        Until it ends both the old and the new values count as no edit, so a kill at any moment
        invents none. With `remember` the old ones always will: a spreadsheet that was left open
        during a regrade must not turn the judge's old marks into overrides when it is saved.
        """
        shown = self._shown.setdefault(place, {})
        if not remember:  # what it no longer holds, such as a row that was cleared
            cells = dict.fromkeys(shown) | cells
        for key, value in cells.items():
            if value is not None or key in shown:
                shown[key] = [*(old for old in shown.get(key, [None]) if old != value), value]
        self._save()
        yield
        for key in cells.keys() & shown.keys():
            shown[key] = [old for old in shown[key] if old != CLEAR] if remember else [cells[key]]
        self._save()
