"""A notebook, or a script in any of its formats, as blocks of text or code and their lines."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from codeclab.documents import Document

# `# %%` is our own format's and the editors'; `# In[3]:` is written by Jupyter's export.
_BORDER = re.compile(
    r"# ?%%(?:\s+|$)(?P<text>\[(?:markdown|md|raw)\])?(?P<title>.*)|# In\[[\d *]*\]:\s*$"
)
_STRING = re.compile(r'r?"""')  # Colab exports a run of text cells as one string
_HEADING_OR_MARKER = re.compile(r"# (#+ |<!--)")
LONGEST_PROMPT_LINE = 2000  # characters


@dataclass(frozen=True, eq=False)
class Block:
    kind: str  # "markdown", "code" or "raw"
    text: str
    cell: int  # the index of the document's cell that holds it
    rest: dict[str, Any] = field(default_factory=dict)  # id, metadata, outputs, attachments
    joined: bool = False  # whether it may be several cells run together

    @property
    def id(self) -> str:
        """The cell's id. Colab keeps it in the metadata."""
        return str(self.rest.get("id") or table(self.rest.get("metadata")).get("id", ""))

    @property
    def slot(self) -> str:
        """The name of the question whose answer this cell was handed out for, if any."""
        if named := re.fullmatch(r"written-(\w+)", self.id):
            return named[1]
        role = table(table(self.rest.get("metadata")).get("nbgrader"))
        return str(role.get("grade_id", "")) if role.get("solution") and role.get("grade") else ""


class Line(NamedTuple):
    text: str
    print: str  # "" for a blank line
    block: Block


def table(value: Any) -> dict[str, Any]:
    """A notebook is anybody's JSON: where a table is due and something else stands, it is empty."""
    return value if isinstance(value, dict) else {}


def squeezed(text: str) -> str:
    return "".join(text.split())


def print_of(line: str) -> str:
    """Return a short fingerprint of a line, whatever an editor does to its white space."""
    raw = squeezed(line).encode(errors="replace")
    return f"{zlib.crc32(raw):08x}" if raw else ""


def prints_of(text: str) -> list[str]:
    return [found for line in text.split("\n") if (found := print_of(line))]


def after(opening: str, line: str) -> str | None:
    """If a line begins with the text that has this fingerprint, return the rest of it."""
    crc, due = 0, int(opening, 16)
    for end, letter in enumerate(line[:LONGEST_PROMPT_LINE], 1):
        if (crc := zlib.crc32(letter.strip().encode(errors="replace"), crc)) == due:
            return line[end:].strip()
    return None


def lines_of(document: Document) -> list[Line]:
    return [
        Line(text, print_of(text), block)
        for block in blocks_of(document)
        for text in block.text.split("\n")
    ]


def blocks_of(document: Document) -> Iterator[Block]:
    for index, cell in enumerate(document.cells):
        if document.is_notebook:
            yield Block(str(cell.kind), cell.source, index, cell.rest)
        else:
            yield from _in_script(cell.source.split("\n"), index)


def _in_script(lines: list[str], cell: int) -> Iterator[Block]:
    plain: list[str] = []
    at, is_text_cell = 0, False
    while at < len(lines):
        border = _BORDER.match(lines[at])
        end = None if border else _end_of_string(lines, at)
        if border or end is not None:
            yield from _comments_and_code(plain, cell, is_text_cell)
            plain = []
        if border:
            is_text_cell = bool(border["text"])
            if title := re.sub(
                r'\b\w+=("[^"]*"|\[.*\]|\{.*\}|\S+)', "", border["title"] or ""
            ).strip():
                plain.append(f"# {title}")
        elif end is not None:
            quoted = "\n".join(lines[at : end + 1]).rstrip().removeprefix("r")
            yield Block("markdown", quoted[3:-3].replace(r"\"\"\"", '"""'), cell, joined=True)
            at = end
        else:
            plain.append(lines[at])
        at += 1
    yield from _comments_and_code(plain, cell, is_text_cell)


def _end_of_string(lines: list[str], start: int) -> int | None:
    """If a string stands by itself from this line on, return its last line."""
    opening = _STRING.match(lines[start])
    if not opening or (start and lines[start - 1].strip() and not _BORDER.match(lines[start - 1])):
        return None
    for at in range(start, len(lines)):
        text = lines[at][opening.end() :] if at == start else lines[at]
        if '"""' in text:
            return at if text.rstrip().endswith('"""') and text.count('"""') == 1 else None
    return None


def _comments_and_code(lines: list[str], cell: int, is_text_cell: bool) -> Iterator[Block]:
    """A run of comments is text, unless it is a remark on the code that it touches."""
    runs = [list(run) for _, run in groupby(lines, lambda line: line.startswith("#"))]
    code: list[str] = []
    for index, run in enumerate(runs):
        before = runs[index - 1][-1] if index else ""
        after = runs[index + 1][0] if index + 1 < len(runs) else ""
        stands_alone = not (before.strip() or after.strip())
        if run[0].startswith("#") and (
            is_text_cell or stands_alone or any(map(_HEADING_OR_MARKER.match, run))
        ):
            yield from _code(code, cell)
            code = []
            yield Block("markdown", "\n".join(re.sub("^# ?", "", line) for line in run), cell)
        else:
            code += run
    yield from _code(code, cell)


def _code(lines: list[str], cell: int) -> Iterator[Block]:
    if (text := "\n".join(lines)).strip():
        yield Block("code", text.strip("\n"), cell)
