"""Splitting a notebook or a script into top-level statements, even where it has syntax errors."""

import ast
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from codeclab.documents import Document

_MAGIC = re.compile(r"(\s*)([\w\s,]+=\s*)?[%!?]|(\s*)([\w.]+\?\??\s*$|pip3? install )")
_PYTHON_CELL_MAGICS = ("%%time", "%%capture", "%%prun")
_DEFINITION = re.compile(r"(?:async +def|def|class) +(\w+)")


@dataclass(frozen=True, eq=False)
class Statement:
    source: str
    cell: int | None  # its index in a notebook; None in a script
    line: int  # its first line in that cell or script, from 1
    node: ast.stmt | None = None  # None if it has a syntax error
    error: str = ""

    @property
    def place(self) -> str:
        """The words that stand before a line number."""
        return "line" if self.cell is None else f"cell {self.cell + 1}, line"

    @property
    def lines(self) -> slice:
        """Where it stands in the list of its cell's or script's lines."""
        return slice(self.line - 1, self.line + self.source.count("\n"))

    @property
    def defines(self) -> str | None:
        """The name of the function or class, if the statement is, or tries to be, a definition."""
        if self.node is None:
            match = _DEFINITION.search(self.source)
            return match[1] if match else None
        return getattr(self.node, "name", None) if hasattr(self.node, "body") else None


def of_document(document: Document) -> list[Statement]:
    if not document.is_notebook:
        return of_source(document.text())
    return [
        statement
        for index, cell in enumerate(document.cells)
        if cell.kind == "code"
        for statement in of_source(cell.source, index)
    ]


def of_source(source: str, cell: int | None = None) -> list[Statement]:
    start = source.lstrip()
    if cell is not None and start.startswith("%%") and not start.startswith(_PYTHON_CELL_MAGICS):
        return []
    lines = source.replace("\r\n", "\n").replace("\r", "\n").split("\n")
    indent = re.match(r"[ \t]*", next((line for line in lines if line.strip()), ""))
    if cell is not None and indent:  # as in IPython, a cell may be indented as a whole
        lines = [line.removeprefix(indent[0]) for line in lines]
    try:
        return _parse(lines, 0, len(lines), cell)
    except SyntaxError:
        return list(_salvage(lines, cell))


def _parse(lines: list[str], start: int, stop: int, cell: int | None) -> list[Statement]:
    """Parse a range of lines. Magics go only where Python rejects them: `% 2` may be code."""
    lines = [""] * start + lines[start:stop]  # blank lines keep the line numbers true
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse("\n".join(lines))
                compile(tree, "answer", "exec")  # finds more, such as a stray `return`
            return [_cut(lines, node, cell) for node in tree.body]
        except (ValueError, RecursionError, MemoryError) as error:
            raise SyntaxError(str(error)) from None
        except SyntaxError as error:
            at = min(error.lineno or 1, len(lines)) - 1
            if not (magic := _MAGIC.match(lines[at])):
                raise
            lines[at] = (magic[1] or magic[3] or "") + "pass"


def _cut(lines: list[str], node: ast.stmt, cell: int | None) -> Statement:
    first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
    span = [line.encode() for line in lines[first - 1 : node.end_lineno]]  # offsets are in bytes
    span[-1] = span[-1][: node.end_col_offset]
    span[0] = span[0][node.col_offset :]
    return Statement(b"\n".join(span).decode(), cell, first, node)


def _salvage(lines: list[str], cell: int | None) -> Iterator[Statement]:
    """Parse one definition at a time, so that a syntax error costs only its own statement."""
    starts = [
        i
        for i, line in enumerate(lines)
        if (_DEFINITION.match(line) or line.startswith(("@", "# %%")))
        and not lines[i - 1].startswith("@")
    ]
    for start, stop in pairwise(sorted({0, *starts, len(lines)})):
        ends = [i for i in range(start + 1, stop) if re.match(r"[^\s#)\]}]", lines[i])] + [stop]
        while start < stop:
            start, statements = _longest_prefix(lines, start, [e for e in ends if e > start], cell)
            yield from statements


def _longest_prefix(
    lines: list[str], start: int, ends: list[int], cell: int | None
) -> tuple[int, list[Statement]]:
    """Return the furthest of `ends` up to which the lines parse, and their statements."""
    fault = SyntaxError()
    for end in reversed(ends):
        if fault.lineno and end >= fault.lineno:
            continue  # still holds the faulty line
        try:
            statements = _parse(lines, start, end, cell)
        except SyntaxError as error:
            fault = error
            continue
        if re.match(r"(return|yield)\b", lines[end] if end < len(lines) else ""):
            fault = SyntaxError("this line has lost its indentation", ("", end + 1, 0, ""))
            continue
        return end, statements
    source = "\n".join(lines[start : ends[0]]).rstrip()
    broken = Statement(source, cell, start + 1)
    message = f"Syntax error at {broken.place} {fault.lineno or start + 1}: {fault.msg}."
    return ends[0], [Statement(source, cell, start + 1, None, message)]
