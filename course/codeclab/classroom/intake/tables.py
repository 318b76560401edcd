"""A table as any spreadsheet saves it: its encoding, separator and row of headings are found."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from codeclab import files
from codeclab.errors import CodeclabError

Row = tuple[int, list[str]]  # its line in the file, and its cells
Places = dict[str, int]  # the index of each column that is understood, by its role

_END = "\x1e"  # a last row of our own, which a quotation that is never closed swallows
_MOST_TITLE_ROWS = 20


class Table(NamedTuple):
    headings: list[str]
    places: Places
    rows: list[Row]  # none is shorter than the headings


def read(path: Path, understand: Callable[[list[str], list[list[str]]], Places]) -> Table:
    """Take the separator and the headings with which `understand` places the most columns."""
    text = _text(path)
    best, separator, unclosed = Table([], {}, []), "", 0
    for tried in ",;\t|":
        *rows, (last_line, last) = _rows(text, tried)
        if last != [_END]:
            rows.append((last_line, last))
        for index, (_, headings) in enumerate(rows[:_MOST_TITLE_ROWS]):
            below = [(n, row + [""] * (len(headings) - len(row))) for n, row in rows[index + 1 :]]
            places = understand(headings, [cells for _, cells in below])
            if len(places) > len(best.places):
                best, separator = Table(headings, places, below), tried
                unclosed = 0 if last == [_END] else last_line
    if not best.places:
        raise CodeclabError(
            f"{path} has no row of headings: put `id`, `name` or `email` above its columns."
        )
    for line, cells in best.rows:
        overflow = "".join(cells[at].partition("\n")[2] for at in best.places.values())
        if line == unclosed or separator in overflow:  # it swallowed other rows
            raise CodeclabError(f"{path}, line {line}: a quotation mark is never closed.")
    return best


def _text(path: Path) -> str:
    raw = files.read_bytes(path)
    if raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise CodeclabError(f"{path} is a workbook: save it as CSV.")
    if b"\0" in raw[:2]:  # UTF-16 without its mark
        raw = (b"\xfe\xff" if raw[0] == 0 else b"\xff\xfe") + raw
    text = files.decode_text(raw)
    if _is_garbled(text) and not raw.startswith((b"\xff\xfe", b"\xfe\xff")) and not _is_utf8(raw):
        for encoding in "mac_roman", "cp850":  # Excel's "CSV (Macintosh)" and "CSV (MS-DOS)"
            if not _is_garbled(other := raw.decode(encoding)):
                return files.decode_text(other.encode())
    return text


def _is_utf8(raw: bytes) -> bool:
    return raw.decode(errors="replace").encode() == raw


def _is_garbled(text: str) -> bool:
    """Whether a small letter is followed by a capital or a sign, where one of them is not ASCII."""
    after_small = re.findall(r"[a-z]([^\0-\x7f\xa0·”»])", text)
    before_capital = re.findall(r"([^\0-\x7f])[A-Z]", text)
    return not all(map(str.islower, after_small)) or any(map(str.islower, before_capital))


def _rows(text: str, separator: str) -> list[Row]:
    # Moodle's worksheet has a cell for each online text, with any pictures pasted into it.
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 2))
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    for cells in reader:
        if cells == [_END]:
            rows.append((line, cells))
        elif any(tidy := [_tidy(cell) for cell in cells]) or _END in "".join(cells):
            rows.append((line, tidy))
        line = reader.line_num + 1
    return rows


def _tidy(cell: str) -> str:
    """Drop what is invisible, and the guards that keep a spreadsheet off zeros and formulas."""
    cell = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\x1a\0]", "", cell))
    cell = re.sub(r"[^\S\n]+", " ", cell).strip()
    return re.sub(r"""^="(.*)"$|^'(\d+|-)$""", r"\1\2", cell)


def amount(cell: str) -> float | None:
    """Read "19.5", "19,50" or "1.000,00". As in Canvas, the last sign is the decimal one."""
    pattern = r"\+?(\d[\d.,' ]*?)(?:[.,](\d+))?([eE][-+]?\d\d?)?"
    if match := re.fullmatch(pattern, unicodedata.normalize("NFKC", cell)):
        whole, decimals, exponent = match.groups("")
        return float(re.sub(r"\D", "", whole) + f".{decimals}{exponent}")
    return None
