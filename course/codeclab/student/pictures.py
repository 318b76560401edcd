"""A picture that a written answer names is a file beside the notebook, which the marker lacks."""

import mimetypes
import re
from base64 import b64encode
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from codeclab import files
from codeclab.documents import Cell, Document

_PICTURE = re.compile(r"""(!\[[^\]]*\]\(<?|<img [^>]*src=["'])([^)>"':]+?)(?=>?\)|["']| ["'])""")


def attached(
    document: Document, folder: Path, given: Collection[str]
) -> tuple[Document, list[str]]:
    """Return the document with such pictures as attachments, and the names of those left behind.

    `given` are the lesson's own, which the marker has.
    """
    left_behind: list[str] = []

    def with_attachments(cell: Cell) -> Cell:
        found = {}

        def attach(match: re.Match[str]) -> str:
            name = unquote(match[2])
            kind = mimetypes.guess_type(name)[0] or ""
            if name in given:
                return match[0]
            can_attach = document.is_notebook and match[1].startswith("!")
            if not (can_attach and kind.startswith("image/") and (folder / name).is_file()):
                left_behind.append(name)
                return match[0]
            label = re.sub(r"[^\w.-]", "_", name)
            found[label] = {kind: b64encode(files.read_bytes(folder / name)).decode()}
            return f"{match[1]}attachment:{label}"

        source = _PICTURE.sub(attach, cell.source)
        if not found:
            return cell
        attachments = (cell.rest.get("attachments") or {}) | found
        return Cell(cell.kind, source, cell.rest | {"attachments": attachments})

    cells = [with_attachments(c) if c.kind == "markdown" else c for c in document.cells]
    return replace(document, cells=cells), left_behind
