"""Changing a student's file on request: `reset` and `update`. Both keep a backup."""

from collections import defaultdict
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from pathlib import Path

from codeclab import documents, files
from codeclab.catalogue import Lab
from codeclab.checking.loading import statements
from codeclab.documents import Cell, Document
from codeclab.student.workspace import Workspace, cell_print, issue


@dataclass(frozen=True)
class Update:
    backup: Path | None  # None if nothing had to change
    new_contracts: list[str]  # answered exercises whose docstring or signature has changed


def _save(path: Path, old: Document, new: Document) -> Path | None:
    if [cell.source for cell in new.cells] == [cell.source for cell in old.cells]:
        return None
    backup = files.back_up(path)
    files.write(path, new.text())
    return backup


def _definition(document: Document, name: str) -> statements.Statement | None:
    found = [s for s in statements.of_document(document) if s.defines == name]
    return found[-1] if found else None


def with_function(document: Document, name: str, source: str) -> Document:
    """Return the document with the last definition of `name` replaced; all else stays."""
    old, cells = _definition(document, name), list(document.cells)
    if old is None:  # deleted or renamed: it goes back above its check, or else to the end
        at = next((i for i, cell in enumerate(cells) if f', "{name}")' in cell.source), len(cells))
        if document.is_notebook:
            cells.insert(at, Cell("code", source, {"metadata": {}, **documents.NOT_RUN}))
        else:
            cells.insert(at, Cell("code", "\n" * (at == len(cells)) + f"# %%\n{source}\n\n"))
        return replace(document, cells=cells)
    lines = (document.text() if old.cell is None else cells[old.cell].source).split("\n")
    lines[old.lines] = source.split("\n")
    if old.cell is None:
        return documents.parse("\n".join(lines), "script.py")
    cells[old.cell] = replace(cells[old.cell], source="\n".join(lines))
    return replace(document, cells=cells)


def reset(workspace: Workspace, lab: Lab, exercise: str) -> Path | None:
    """Put one exercise back to its skeleton. Return the backup; None if it was untouched."""
    path = workspace.answers(lab)
    document = documents.read(path)
    skeleton = _definition(issue(lab, path.suffix)[0], lab.exercise(exercise).name)
    assert skeleton
    return _save(path, document, with_function(document, exercise, skeleton.source))


def _matches(a: list[str], b: list[str]) -> dict[int, int]:
    blocks = SequenceMatcher(None, a, b, autojunk=False).get_matching_blocks()
    return {i + k: j + k for i, j, size in blocks for k in range(size)}


def update(workspace: Workspace, lab: Lab) -> Update:
    """Merge three ways: the cells as issued, as the student has them, and as they are now.

    A cell that the student did not touch gives way to the new lesson's. Every other cell is the
    student's, and stays after the lesson cell that it followed.
    """
    path = workspace.answers(lab)
    old = documents.read(path)
    new, fresh = issue(lab, path.suffix)
    issued = workspace.notes(lab.id).get("issued", fresh)
    issued_prints, fresh_ids = [p for _, p in issued], [name for name, _ in fresh]
    untouched = _matches([cell_print(cell) for cell in old.cells], issued_prints)
    unchanged = _matches(issued_prints, [p for _, p in fresh])

    kept: dict[int, Cell] = {}  # by position in the new lesson, with the outputs that they have
    following: dict[int, list[Cell]] = defaultdict(list)
    anchor = -1
    for index, cell in enumerate(old.cells):
        if (was := untouched.get(index)) is None:
            following[anchor].append(cell)
        elif was in unchanged:
            anchor = unchanged[was]
            kept[anchor] = cell
        elif issued[was][0] in fresh_ids:
            anchor = fresh_ids.index(issued[was][0])

    own = replace(old, cells=[cell for group in following.values() for cell in group])
    answered = {f"answer-{name}" for name in lab.names if _definition(own, name)}
    cells = list(following[-1])
    edited = len(cells)  # how many of the next lesson cells the student's own may stand for
    for index, cell in enumerate(new.cells):
        is_edited = index not in kept and index in unchanged.values() and edited > 0
        if fresh_ids[index] in answered or is_edited:
            edited -= 1
        else:
            cells.append(kept.get(index, cell))
        if following[index] or index in kept:
            cells += following[index]
            edited = len(following[index])

    backup = _save(path, old, replace(old, cells=cells))
    workspace.note(lab.id, issued=fresh)
    reworded = {name for name, fingerprint in fresh if fingerprint not in issued_prints}
    return Update(backup, [name for name in lab.names if f"answer-{name}" in answered & reworded])
