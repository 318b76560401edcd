"""A study's findings as text, as JSON and as one self-contained page."""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from codeclab import pages
from codeclab.studio.studies.study import Bench, Cell, Figure, Study, Table

LEGEND = "Where a figure was published, a cell reads: ours (published, ours minus published)."


@dataclass(frozen=True)
class Report:
    name: str
    study: Study
    bench: Bench
    findings: list[Table | Figure]

    @classmethod
    def of(cls, name: str, study: Study, bench: Bench) -> "Report":
        """Run the study."""
        return cls(name, study, bench, list(study.run(bench)))

    @property
    def tables(self) -> dict[str, Table]:
        return {found.title: found for found in self.findings if isinstance(found, Table)}

    def preamble(self) -> list[str]:
        bench = self.bench
        lines = [f"Source: {self.study.source}", f"Images: {', '.join(bench.images)}."]
        if bench.bundled:
            lines[-1] += " These are the bundled photos: give the source's own with --images DIR."
        if bench.training:
            lines.append(f"Trained on: {', '.join(bench.training)}.")
        if bench.absent:
            lines.append(f"Absent, of the source's images: {', '.join(bench.absent)}.")
        return lines

    def text(self) -> str:
        parts = [self.study.title, *map(_wrapped, [*self.preamble(), LEGEND])]
        for table in self.tables.values():
            parts += ["", table.title, *filter(None, [_wrapped(table.note)]), "", markdown(table)]
        return "\n".join(parts)

    def page(self) -> str:
        return pages.render("reproduce.html", report=self, figures=figures)

    def json(self) -> dict[str, Any]:
        return {
            "study": self.name,
            "title": self.study.title,
            "source": self.study.source,
            "images": list(self.bench.images),
            "training": list(self.bench.training),
            "absent": list(self.bench.absent),
            "tables": [_table_json(table) for table in self.tables.values()],
            "curves": [
                {"title": found.title, "label": label, "x": _plain(x), "y": _plain(y)}
                for found in self.findings
                if isinstance(found, Figure)
                for label, (x, y) in found.lines.items()
            ],
        }


def figures(table: Table, cell: Cell) -> tuple[str, str, str]:
    """Return ours, the published figure and the difference as text, empty where there is none."""
    digits = table.digits if cell.digits is None else cell.digits

    def text(value: float | None, sign: str = "") -> str:
        return "" if value is None or math.isnan(value) else f"{value:{sign}z.{digits}f}"

    return text(cell.ours), text(cell.published), text(cell.difference, "+")


def markdown(table: Table) -> str:
    """Return a table that reads well both in a terminal and as Markdown."""

    def text(cell: Cell) -> str:
        ours, *others = figures(table, cell)
        return (ours or "-") + f" ({', '.join(filter(None, others))})" * any(others)

    lines = [[table.corner, *table.columns]]
    lines += [[label, *map(text, table.cells(label).values())] for label in table.rows]
    first, *widths = (max(2, *map(len, column)) for column in zip(*lines, strict=True))
    lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    padded = ([label.ljust(first), *map(str.rjust, rest, widths)] for label, *rest in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in padded)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100)


def _plain(values: Iterable[float | None]) -> list[float | None]:
    """JSON has no infinity, and knows no NumPy numbers."""
    return [None if x is None or not math.isfinite(x) else float(x) for x in values]


def _table_json(table: Table) -> dict[str, Any]:
    keys = ("ours", "published", "difference")
    cells = [
        {"row": row, "column": column}
        | dict(zip(keys, _plain([cell.ours, cell.published, cell.difference]), strict=True))
        for row in table.rows
        for column, cell in table.cells(row).items()
    ]
    return {"title": table.title, "note": table.note, "cells": cells}
