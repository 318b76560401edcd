"""The benchmarks' figures: their data files, and the places where the pages show them.

`record("jpeg/speed", row)` writes a row of `docs/results/jpeg/speed.csv`. A page shows

    <!-- table jpeg/speed -->  ...  <!-- end -->           the whole table
    <!--jpeg/speed; baseline; Encoding, ms-->6.5<!---->    one cell, by its row and column
    <!-- misses -->  ...  <!-- end -->                     the benchmarks whose last run failed

Running this file fills those in, and leaves the prose alone. Markdown takes a line that begins
with a comment for HTML, so a single figure must not begin one.
"""

import csv
import io
import os
import re
from pathlib import Path

from codeclab import files

HOME = Path(os.environ.get("CODECLAB_PAGES") or Path(__file__).resolve().parents[1])
PAGES = ("README.md", "docs/results.md")

_BLOCK = re.compile(r"(<!-- (?:table (\S+)|misses) -->\n).*?(<!-- end -->)", re.S)
_FIGURE = re.compile(r"(<!--(\S+); ([^;\n]+); ([^;\n]+?)-->).*?(<!---->)")


def _path(name):
    return HOME / "docs" / "results" / f"{name}.csv"


def _read(name):
    """Return a table's rows, each under its first cell."""
    rows = csv.DictReader(io.StringIO(files.read_text(_path(name))))
    return {row[rows.fieldnames[0]]: row for row in rows}


def record(name, row):
    """Replace the row that has the same first cell, so that a partial run loses no other.

    New columns start the table afresh.
    """
    row = {column: str(cell) for column, cell in row.items()}
    print(name, *(f"{column}: {cell}" for column, cell in row.items()), sep=" | ")
    rows = _read(name) if _path(name).exists() else {}
    rows = {key: old for key, old in rows.items() if list(old) == list(row)}
    rows[next(iter(row.values()))] = row
    text = io.StringIO()
    writer = csv.DictWriter(text, list(row), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows.values())
    files.write(_path(name), text.getvalue())


def record_study(name, table):
    """Record a study's table. A cell reads: ours (published, ours minus published)."""
    from codeclab.studio.studies.report import markdown

    columns, _, *rows = (line.strip("|").split("|") for line in markdown(table).splitlines())
    for row in rows:
        record(
            name, {column.strip(): cell.strip() for column, cell in zip(columns, row, strict=True)}
        )


def _table(name):
    rows = list(_read(name).values())
    rule = ["---", *["--:"] * (len(rows[0]) - 1)]
    lines = [rows[0], rule, *(row.values() for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _misses():
    missed = [name for name, row in _read("outcomes").items() if row["Outcome"] != "met"]
    return "".join(f"- {name}\n" for name in missed) or "None.\n"


def filled(page):
    """Return a page's text with the recorded figures. One that is not recorded is an error."""
    page = _BLOCK.sub(lambda m: f"{m[1]}\n{_table(m[2]) if m[2] else _misses()}\n{m[3]}", page)
    return _FIGURE.sub(lambda m: m[1] + _read(m[2])[m[3]][m[4]] + m[5], page)


def refresh():
    for page in PAGES:
        files.write(HOME / page, filled(files.read_text(HOME / page)))


if __name__ == "__main__":
    refresh()
