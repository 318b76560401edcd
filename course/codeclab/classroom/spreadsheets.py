"""CSV files that go through a spreadsheet and come back."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from codeclab import files
from codeclab.errors import CodeclabError
from codeclab.pages import number

LONGEST_CELL = 30_000  # Excel holds 32,767 characters
# What Excel's plain "CSV" is in, on Windows in the west, on a Mac, as "MS-DOS", and further east.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp1253", "cp1254")
_FIGURES = (
    r"[\d\s/.,:%()$€-]*\d[\d\s/.,:%()$€-]*"  # what a spreadsheet takes for a number or a date
)
_ERRORS = r"#(NAME\?|¿NOMBRE\?|NOM\?|¡?VALUE!|¡?VALOR!|WERT!|¡?REF!|¡?DIV/0!|N/A|ERROR!)|Err:5\d\d"


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return number(value) if isinstance(value, int | float) else ""
    return files.as_text_cell(value)


def text_of(rows: Iterable[Sequence[object]], *, for_excel: bool = True) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_cell(value) for value in row] for row in rows)
    # Without a byte-order mark Excel garbles accents; with one, other readers garble "student".
    mark = "\ufeff" if for_excel and not buffer.getvalue().isascii() else ""
    return mark + buffer.getvalue()


def as_prose(text: str) -> str:
    """Return a cell that stays as it is, where "1/2" would become a date."""
    return f"'{text}" if re.fullmatch(f"'*{_FIGURES}", text) else text


def prose_in(cell: str, where: str) -> str:
    if re.fullmatch(_ERRORS, cell):
        raise CodeclabError(
            f"{where}: {cell} is the spreadsheet's error. Type the text again, with ' before it."
        )
    return cell[1:] if re.fullmatch(f"'+{_FIGURES}", cell) else cell


def number_in(cell: str) -> float | None:
    """Read 1.5 or 1,5. A fraction, a percentage or a date is no number."""
    text = cell.removeprefix("'").replace("\N{MINUS SIGN}", "-").replace(",", ".")
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?", text):
        return None
    return round(float(text), 4)


def survived(written: str, saved: str) -> bool:
    """Whether `saved` is `written`, but for what saving does to spacing and to rare letters."""
    written, saved = (" ".join(unicodedata.normalize("NFC", t).split()) for t in (written, saved))
    if written == saved or written.isascii():
        return written == saved
    return re.fullmatch("".join(map(_saved_forms, written)), saved) is not None


def _saved_forms(letter: str) -> str:
    """A code page that lacks a letter gets a question mark, or on Windows its nearest letter."""
    if letter.isascii():
        return re.escape(letter)
    if letter.encode("cp1252", "ignore"):
        return f"[{letter}?_\ufffd]"
    return rf"(?:{letter}|\?\??)" if ord(letter) > 0xFFFF else f"[{letter}\x21-\xff]"


def may_mangle(written: str, saved: str) -> bool:
    """Whether a spreadsheet may save an id so: as a number, rounded, as a date, or in ASCII."""
    if re.fullmatch(r"\d+([.,]\d+)?([eE]\d{1,2})?", written):
        due, value = (number_in(text) for text in (written, re.sub(r"[,. ](?=\d{3}\b)", "", saved)))
        if due is None or value is None:
            return False
        is_rounded = "e" in saved.lower() or len(written) > 15  # Excel keeps 15 digits
        return value == due or (is_rounded and abs(value - due) < 0.01 * due)
    if re.fullmatch(r"(\d+|[A-Za-z]{3})([-/.:]\d+){1,2}", written):
        return re.fullmatch(r"\w{1,4}([-/.: ]\w{1,4}){1,5}", saved) is not None
    return survived(written, saved)


def is_open(path: Path) -> bool:
    """Whether Excel or LibreOffice has left the file that says that it has this one open."""
    return any(path.with_name(n).exists() for n in (f"~${path.name}", f".~lock.{path.name}#"))


def accented_words(texts: Iterable[str], most: int = 50) -> list[str]:
    """Return words by which `rows_in` can tell the code page in which they come back."""
    return sorted({word for text in texts for word in text.split() if not word.isascii()})[:most]


def _decoded(path: Path, raw: bytes, words: Collection[str]) -> str:
    if raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise CodeclabError(f"{path} is a workbook: save it as CSV.")
    if b"\0" in raw[:2]:  # UTF-16 without its mark
        raw = (codecs.BOM_UTF16_BE if raw[0] == 0 else codecs.BOM_UTF16_LE) + raw
    if not raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            raw.decode()
        except UnicodeDecodeError:
            readings = (raw.decode(page, "replace") for page in _CODE_PAGES)
            raw = max(readings, key=lambda text: sum(word in text for word in words)).encode()
    return files.decode_text(raw).replace("\ufeff", "").rstrip("\x1a\0")


def _tidy(cell: str) -> str:
    """Drop what is invisible, and the guards that keep a cell as text."""
    cell = re.sub(r'^="(.*)"$', r"\1", cell.strip().strip("\u200b"))
    return files.from_text_cell(unicodedata.normalize("NFC", cell))


def rows_in(
    path: Path, raw: bytes, required: Collection[str], words: Collection[str] = ()
) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield where each row under the header is, and its cells by their column in lower case."""
    text = _decoded(path, raw, words)
    for delimiter in ",;\t|":
        lines = io.StringIO(text)
        for above, line in enumerate(iter(lines.readline, ""), 1):
            first = csv.reader([line[:LONGEST_CELL]], delimiter=delimiter, skipinitialspace=True)
            header = [_tidy(cell).casefold() for cell in next(first)]
            if set(required) <= set(header):
                rest = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
                yield from _rows_under(path, header, rest, above)
                return
    raise CodeclabError(f"{path} has lost its header, with {', '.join(required)}: save it as CSV.")


def _rows_under(
    path: Path, header: list[str], rows: Iterable[list[str]], count: int
) -> Iterator[tuple[str, dict[str, str]]]:
    if twice := next((name for name in header if name and header.count(name) > 1), None):
        raise CodeclabError(f"{path} has two columns called {twice}.")
    try:
        for row in rows:
            count += 1
            cells = [_tidy(cell) for cell in row]
            if any(cells[len(header) :]):
                raise CodeclabError(f"{path}, row {count} has more cells than the header.")
            if any(cells) and [cell.casefold() for cell in cells] != header:
                cells += [""] * (len(header) - len(cells))
                yield f"{path}, row {count}", dict(zip(header, cells, strict=False))
    except csv.Error:
        raise CodeclabError(
            f"{path}, row {count + 1}: a quotation mark is out of place, or never closed."
        ) from None
