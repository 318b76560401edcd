"""The one home of the marks, with their history.

The ledger only ever grows, by one revision for each run that changes anything. It holds what the
instructor typed and what the judge decided, so it can say what any sheet showed, at any revision.
"""

from collections import defaultdict
from datetime import UTC, datetime
from typing import NamedTuple

from codeclab import files
from codeclab.classroom.marks.store import Store

TOTAL = "total"  # an item that replaces the student's score
DAYS_LATE = "days_late"  # one that replaces what the time of the hand-in says
CLEAR = "clear"  # in a sheet, takes a mark or a comment away

TYPED = ("mark", "comment", "extra")  # the fields that an instructor fills in
JUDGED = "judged"  # the judge's mark for an exercise; for TOTAL, the score
ANSWER = "answer"  # the fingerprint of the answer
MARKED = "marked"  # the fingerprint that the answer had when it was marked
WORK = "work"  # for TOTAL, the fingerprint of the hand-in, which a group's members share
DECLINED = "declined"  # what was typed in an old copy, and not taken


class Key(NamedTuple):
    student: str
    item: str  # an exercise, a written question, TOTAL or DAYS_LATE
    field: str = "mark"

    def __str__(self) -> str:
        names = {
            (TOTAL, "mark"): "score",
            (TOTAL, "comment"): "overall comment",
            (DAYS_LATE, "mark"): "days late",
        }
        what = "extra credit" if self.field == "extra" else self.field
        return f"{self.student}'s " + names.get((self.item, self.field), f"{what} for {self.item}")

    def its(self, field: str) -> "Key":
        return Key(self.student, self.item, field)


Value = float | str | None
Cells = dict[Key, Value]


class Change(NamedTuple):
    revision: int
    key: Key
    old: Value
    new: Value
    cause: str  # the place where it was typed, or a kind of reason


class Ledger:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.typed: Cells = {}
        self.log: list[Change] = []  # the oldest first
        self.times: dict[int, datetime] = {}  # of each revision
        self.revision = 0  # the last one that is saved
        self._stamps: list[str] = []
        self._by_key: dict[Key, list[Change]] = defaultdict(list)
        self._unsaved: list[tuple[Key, Value, str]] = []
        while saved := store.get("revision", str(self.revision + 1)):
            for key, value, cause in saved["changes"]:
                self.set(Key(*key), value, cause)
            self._close(saved["stamp"], saved["time"])

    def set(self, key: Key, value: Value, cause: str) -> None:
        """Make a change, which the next `commit` saves."""
        if (old := self.at(key)) == value:
            return
        change = Change(self.revision + 1, key, old, value, cause)
        self.log.append(change)
        self._by_key[key].append(change)
        self._unsaved.append((key, value, cause))
        if key.field in TYPED and value is None:
            del self.typed[key]
        elif key.field in TYPED:
            self.typed[key] = value

    def commit(self) -> None:
        """Save all the changes since the last revision, or none of them."""
        if not self._unsaved:
            return
        number, time = self.revision + 1, datetime.now(UTC).isoformat(timespec="seconds")
        # The number alone could be that of another folder's revision, or of one lost in a restore.
        stamp = f"r{number}-{files.fingerprint(ascii((self.stamp, self._unsaved)))[:5]}"
        saved = {"stamp": stamp, "time": time, "changes": self._unsaved}
        self._store.put("revision", str(number), saved)
        self._close(stamp, time)

    def _close(self, stamp: str, time: str) -> None:
        self.revision += 1
        self._stamps.append(stamp)
        self.times[self.revision] = datetime.fromisoformat(time)
        self._unsaved = []

    @property
    def stamp(self) -> str:
        """The name of the last revision, which whatever shows it carries."""
        return self._stamps[-1] if self._stamps else ""

    def revision_of(self, stamp: str) -> int | None:
        return self._stamps.index(stamp) + 1 if stamp in self._stamps else None

    def changes(self, key: Key, after: int = 0) -> list[Change]:
        return [change for change in self._by_key.get(key, ()) if change.revision > after]

    def is_unsaved(self, key: Key) -> bool:
        """Whether it has changed since the last revision."""
        return bool(self.changes(key, after=self.revision))

    def at(self, key: Key, revision: int | None = None) -> Value:
        """Return the value at a revision; by default, the present one."""
        for change in reversed(self._by_key.get(key, ())):
            if revision is None or change.revision <= revision:
                return change.new
        return None

    def holding(self, field: str) -> Cells:
        """Return every present value of a field."""
        last = (changes[-1] for key, changes in self._by_key.items() if key.field == field)
        return {change.key: change.new for change in last if change.new is not None}

    def number(self, student: str, item: str, field: str = "mark") -> float | None:
        value = self.at(Key(student, item, field))
        return None if value is None else float(value)

    def comment(self, student: str, item: str) -> str:
        return str(self.typed.get(Key(student, item, "comment"), ""))
