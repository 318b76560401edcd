"""Notebooks and scripts, both seen as a list of cells.

This uses `json` alone, because importing nbformat would double the time of `codeclab check`.
"""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from codeclab import files
from codeclab.errors import CodeclabError

SUFFIXES = {"notebook": ".ipynb", "script": ".py"}
NOT_RUN: dict[str, Any] = {"execution_count": None, "outputs": []}  # the rest of a new code cell


@dataclass
class Cell:
    kind: str  # "code", "markdown" or "raw"
    source: str  # in a script, the very text of the file, its `# %%` line included
    rest: dict[str, Any] = field(default_factory=dict)  # in a notebook: id, metadata, outputs


@dataclass
class Document:
    cells: list[Cell]
    header: dict[str, Any] | None = None  # all of a notebook but its cells; None for a script

    @property
    def is_notebook(self) -> bool:
        return self.header is not None

    def text(self, indent: int | None = 1) -> str:
        """Return the contents of the file. Without an indent, JSON is much quicker to write."""
        if self.header is None:
            return "".join(cell.source.removesuffix("\n") + "\n" for cell in self.cells)
        cells = [
            {**cell.rest, "cell_type": cell.kind, "source": cell.source.splitlines(keepends=True)}
            for cell in self.cells
        ]
        if self.header.get("nbformat_minor", 0) >= 5:  # from then on, each needs an id of its own
            taken = set()
            for number, cell in enumerate(cells):
                if cell.setdefault("id", "cell") in taken:
                    cell["id"] = f"{cell['id'][:48]}-copy{number}"
                taken.add(cell["id"])
        notebook = {**self.header, "cells": cells}
        return json.dumps(notebook, indent=indent, sort_keys=True, ensure_ascii=False) + "\n"


def read(path: Path) -> Document:
    return parse(files.read_text(path), path.name)


def parse(text: str, name: str) -> Document:
    """Read a notebook or a script. Browsers and portals rename files, so the content decides."""
    if "\0" in text:
        raise CodeclabError(f"{name} is neither a notebook nor a Python script.")
    if not text.strip():
        raise CodeclabError(f"{name} is empty.")
    if re.match(r'\s*\{\s*"', text) or (name.lower().endswith(".ipynb") and "def " not in text):
        return _notebook(text, name)
    pieces = [piece for piece in re.split(r"(?m)^(?=# %%)", text) if piece]
    return Document(
        [Cell("markdown" if p.startswith("# %% [markdown]") else "code", p) for p in pieces]
    )


def _notebook(text: str, name: str) -> Document:
    try:
        header = json.loads(text)
        cells = [
            Cell(cell.pop("cell_type"), "".join(cell.pop("source", "")), cell)
            for cell in header.pop("cells")
        ]
    except json.JSONDecodeError as error:
        raise CodeclabError(
            f"{name} is cut short or damaged at line {error.lineno}: "
            "save the notebook again, or go back to a backup."
        ) from None
    except (KeyError, TypeError, AttributeError, ValueError, RecursionError):
        raise CodeclabError(f"{name} is JSON, but not a Jupyter notebook.") from None
    return Document(cells, header)


def as_script(notebook: Document) -> Document:
    """Return the same cells in the `# %%` format that VS Code, Spyder and PyCharm run."""
    cells = []
    for cell in notebook.cells:
        if cell.kind == "code":
            cells.append(Cell("code", f"# %%\n{cell.source}\n\n"))
        else:
            comments = "\n".join(f"# {line}".rstrip() for line in cell.source.split("\n"))
            cells.append(Cell("markdown", f"# %% [markdown]\n{comments}\n\n"))
    return Document(cells)
