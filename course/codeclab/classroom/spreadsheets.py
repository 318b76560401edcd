"""CSV files that go through a spreadsheet and come back."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from codeclab import files
from codeclab.errors import CodeclabError
from codeclab.pages import number

LONGEST_CELL = 30_000  # Excel holds 32,767 characters


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return number(value) if isinstance(value, int | float) else ""
    return files.as_text_cell(value)


def text_of(rows: Iterable[Sequence[object]], *, for_excel: bool = True) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_cell(value) for value in row] for row in rows)
    # Without a byte-order mark Excel garbles accents; with one, other readers garble "student".
    return "\ufeff" * (for_excel and not buffer.getvalue().isascii()) + buffer.getvalue()


def rows_in(path: Path, *required: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield where each row under the header is, and its cells by their column in lower case."""
    text = files.read_text(path)
    for delimiter in ",;\t":
        header: list[str] = []
        rows = csv.reader(io.StringIO(text), delimiter=delimiter)
        try:
            for count, row in enumerate(rows, 1):
                cells = [files.from_text_cell(cell.strip()) for cell in row]
                if not header:
                    names = [cell.casefold() for cell in cells]
                    header = names if set(required) <= set(names) else []
                    if twice := next((n for n in header if n and header.count(n) > 1), None):
                        raise CodeclabError(f"{path} has two columns called {twice}.")
                elif any(cells[len(header) :]):
                    raise CodeclabError(f"{path}, row {count} has more cells than the header.")
                elif any(cells) and [cell.casefold() for cell in cells] != header:
                    cells += [""] * (len(header) - len(cells))
                    yield f"{path}, row {count}", dict(zip(header, cells, strict=False))
        except csv.Error as error:
            if header:
                raise CodeclabError(f"{path}, line {rows.line_num}: {error}.") from None
        if header:
            return
    raise CodeclabError(f"{path} has lost its header, with {', '.join(required)}: save it as CSV.")
