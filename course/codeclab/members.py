"""How the hand-in of a pair or a group names its members.

A notebook lists their ids in its metadata, and a script in a comment on its first line.
"""

import json
import re
from collections.abc import Sequence
from contextlib import suppress

from codeclab.documents import Cell, Document

JOINER = "+"  # in the file's name: 007+008.ipynb
_KEY = "codeclab_members"
_LINE = re.compile(rf"^# {_KEY}: (.*)\n?", re.MULTILINE)


def stamped(document: Document, ids: Sequence[str]) -> Document:
    """Return a copy that names `ids`, in place of anyone that it named before."""
    if document.header is not None:
        metadata = {key: value for key, value in _metadata(document).items() if key != _KEY}
        if ids:
            metadata[_KEY] = list(ids)
        return Document(document.cells, document.header | {"metadata": metadata})
    cells = [Cell(cell.kind, _LINE.sub("", cell.source)) for cell in document.cells]
    if ids:
        cells.insert(0, Cell("code", f"# {_KEY}: {json.dumps(list(ids), ensure_ascii=False)}"))
    return Document([cell for cell in cells if cell.source])


def named_in(document: Document) -> list[str]:
    """Return the ids, as the students typed them. They are a claim, and prove nothing."""
    ids = _metadata(document).get(_KEY)
    if not document.is_notebook and (line := _LINE.search(document.text())):
        with suppress(ValueError, RecursionError):
            ids = json.loads(line[1])
    if not isinstance(ids, list):
        return []
    return [each.strip() for each in ids if isinstance(each, str) and each.strip()]


def may_name_any(raw: bytes) -> bool:
    """A quick look, which saves parsing the hand-ins of those who work alone."""
    return _KEY.encode() in raw


def _metadata(document: Document) -> dict[str, object]:
    metadata = (document.header or {}).get("metadata")
    return metadata if isinstance(metadata, dict) else {}
