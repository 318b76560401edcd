"""A sheet that is a view of the ledger: reading what was typed in it, and writing it anew."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from codeclab import files
from codeclab.classroom import spreadsheets
from codeclab.classroom.marks.edits import Cell
from codeclab.classroom.marks.ledger import CLEAR, Key, Ledger, Value
from codeclab.classroom.marks.store import Store
from codeclab.errors import CodeclabError

REVISION = "revision"  # the last column: a stamp, then the number of the row's student
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "media"}  # rows under a class's marks


class Row(NamedTuple):
    where: str
    texts: dict[str, str]  # by their column, in lower case
    stamp: str
    owner: str | None  # the student for whom we wrote it


class SheetFile:
    words: tuple[str, ...] = ()  # that may stand for a mark

    def __init__(self, path: Path, store: Store, ledger: Ledger, students: Iterable[str]) -> None:
        """`students` has all who are or were in the class, in an order that never changes."""
        self.path, self.name, self._store, self._ledger = path, path.name, store, ledger
        self._students = list(students)
        self._numbers = {student: n for n, student in enumerate(self._students, 1)}
        self._alike = defaultdict(list)
        for student in self._students:
            self._alike[_folded(student)].append(student)
        self._content = self._read()

    def _read(self) -> bytes | None:
        return files.read_bytes(self.path) if self.path.exists() else None

    def require_ours(self) -> None:
        if self._content and not self._ledger.revision:
            raise CodeclabError(
                f"{self.path} is not from this folder's grading, which would overwrite it: "
                "move or rename it first."
            )

    @property
    def written(self) -> int:
        """The revision that this sheet was last given."""
        return int(self._store.get("shown", self.name, {}).get("revision", 0))

    def rows(self, *required: str) -> Iterator[Row]:
        if not self._content:
            return
        words = self._store.get("shown", self.name, {}).get("words", [])
        found = list(spreadsheets.rows_in(self.path, self._content, required, words))
        columns = [c for c in found[0][1] if c.partition(" r")[0] == REVISION] if found else []
        column = columns[0] if columns else REVISION
        marks = [_parted(texts.pop(column, "")) for _, texts in found]
        # A row that was added is as old as the newest beside it.
        stamps = {stamp for stamp, _ in marks if stamp} or {column.partition(" ")[2]}
        newest = max(sorted(stamps), key=lambda stamp: self._ledger.revision_of(stamp) or 0)
        for (where, texts), (stamp, number) in zip(found, marks, strict=True):
            if not stamp and texts["student"].casefold() in _SUMMARIES - self._alike.keys():
                continue
            is_ours = self._ledger.revision_of(stamp) and 0 < number <= len(self._students)
            owner = self._students[number - 1] if is_ours else None
            yield Row(where, texts, stamp or newest, owner)

    def cell(self, row: Row, column: str, item: str, field: str = "mark") -> Cell | None:
        """Return None for a blank in a row that is nobody's."""
        text = row.texts[column]
        try:
            student = self._student(row)
        except CodeclabError:
            if text:
                raise
            return None
        value: Value = text or None
        if text.casefold() == CLEAR:
            value = CLEAR
        elif text and field == "comment":
            value = spreadsheets.prose_in(text, row.where)
        elif text:
            value = spreadsheets.number_in(text)
            if value is None:
                value = self._word(text, row.where)
        return Cell(Key(student, item, field), value, row.stamp, row.where)

    def _word(self, text: str, where: str) -> str:
        if text.casefold() not in self.words:
            others = " or ".join(f"`{word}`" for word in (*self.words, CLEAR))
            raise CodeclabError(f"{where}: {text!r} is not a mark. Type a number, or {others}.")
        return text.casefold()

    def _student(self, row: Row) -> str:
        text = row.texts["student"]
        if row.owner and (text == row.owner or spreadsheets.may_mangle(row.owner, text)):
            return row.owner
        found = [text] if text in self._numbers else self._alike.get(_folded(text), [])
        if len(found) != 1:
            problem = f"could be {' or '.join(found)}" if found else "is no student of this class"
            raise CodeclabError(
                f"{row.where}: {text!r} {problem}. Did the spreadsheet change the id?"
            )
        return found[0]

    def write(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
        """Show the ledger's last revision. Each row begins with a student's id and name."""
        stamp, rows = self._ledger.stamp, list(rows)
        stamped = [[*row, f"{stamp}-{self._numbers[str(row[0])]}"] for row in rows]
        column = REVISION if rows else f"{REVISION} {stamp}"  # there is no row to carry it
        text = spreadsheets.text_of([[*header, column], *stamped])
        if self._read() != self._content:
            raise CodeclabError(f"{self.path} was saved just now: run the command again.")
        notes = []
        before = self._store.get("written", self.name)
        if self._content and files.fingerprint(self._content) != before:
            # Columns, formulas and notes of the instructor's own are not carried over.
            notes.append(f"Kept your {self.name} as backups/{files.back_up(self.path).name}.")
        if self._content != text.encode("utf-8", "backslashreplace"):
            files.write(self.path, text)
            if spreadsheets.is_open(self.path):
                notes.append(f"{self.name} is open in a spreadsheet: reopen it before you type.")
        words = spreadsheets.accented_words(str(cell) for row in rows for cell in row[:2])
        with self._store.together():
            self._store.put("written", self.name, files.fingerprint(text))
            shown = {"revision": self._ledger.revision, "words": words}
            self._store.put("shown", self.name, shown)
        for other in sorted(self.path.parent.glob(f"{self.path.stem}*.*")):
            if other != self.path:
                notes.append(f"{other.name} is not read. To use it, save it as {self.name}.")
        return notes


def _parted(cell: str) -> tuple[str, int]:
    match = re.fullmatch(r"(r\d+-\w+)-(\d{1,9})", cell.casefold())
    return (match[1], int(match[2])) if match else (cell, 0)


def _folded(student: str) -> str:
    """A spreadsheet saves the id 007 as 7."""
    student = unicodedata.normalize("NFC", student).strip()
    digits = re.fullmatch(r"0*(\d+)([.,]0+)?", student)
    return digits[1] if digits else student.casefold()
