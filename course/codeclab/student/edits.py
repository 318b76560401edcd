"""Changing a student's file on request: `reset` and `update`. Both keep a backup."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from pathlib import Path

from codeclab import documents, files
from codeclab.catalogue import Lab
from codeclab.checking.loading import statements
from codeclab.documents import Cell, Document
from codeclab.student.workspace import Workspace, cell_print, issue
from codeclab.written import outline
from codeclab.written.lines import lines_of, prints_of
from codeclab.written.sections import Section, sections_of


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


@dataclass
class _Written:
    """Where the written questions stand in a student's file, by the indices of its cells."""

    cells: set[int] = field(default_factory=set)  # those that hold a question or its answer
    opening: dict[int, Section] = field(default_factory=dict)  # those that begin with a question
    buried: set[str] = field(default_factory=set)  # questions that begin further down in a cell


def _written(document: Document, lab: Lab, issued: list[list[str]]) -> _Written:
    # The file has the questions that it was issued with, in their order.
    ids = (cell_id.partition("-") for cell_id, _ in issued)
    prompts = {name: "" for kind, _, name in ids if kind == "question"} | lab.outline.prompts
    known, issued_prints = replace(lab.outline, prompts=prompts), {p for _, p in issued}
    lines, found = lines_of(document), _Written()
    for section in sections_of(lines, known, known.lesson()):
        first = lines[section.start].block
        cells = {line.block.cell for line in lines[section.start : section.stop] if line.print}
        above = (line.block for line in lines[: section.start])
        is_buried = any(block.cell == first.cell and block is not first for block in above)
        if section.name not in lab.outline.prompts:  # it stays only if it has an answer
            if all(cell_print(document.cells[index]) in issued_prints for index in cells):
                continue
        elif is_buried or first.cell in found.cells:
            found.buried.add(section.name)
        else:
            found.opening[first.cell] = section
        found.cells |= cells
    return found


def _marked(document: Document, cell: Cell, name: str) -> Cell:
    """Return a question's cell that the student wrote in, with a marker if it had none."""
    if outline.QUESTION.search(cell.source):
        return cell
    marker = outline.marked(name, "").strip()
    if document.is_notebook:
        return replace(cell, source=f"{marker}\n\n{cell.source}")
    return replace(cell, source=cell.source.replace("\n", f"\n# {marker}\n", 1))


def update(workspace: Workspace, lab: Lab) -> Update:
    """Merge three ways: the cells as issued, as the student has them, and as they are now.

    A cell that the student did not touch gives way to the new lesson's. Every other cell is the
    student's, and stays after the lesson cell that it followed. A written answer moves as a whole
    with its question.
    """
    path = workspace.answers(lab)
    old = documents.read(path)
    new, fresh = issue(lab, path.suffix)
    issued = workspace.notes(lab.id).get("issued", fresh)
    issued_prints, fresh_ids = [p for _, p in issued], [name for name, _ in fresh]
    written = _written(old, lab, issued)
    prints = ["" if i in written.cells else cell_print(cell) for i, cell in enumerate(old.cells)]
    untouched = _matches(prints, issued_prints)
    unchanged = _matches(issued_prints, [p for _, p in fresh])

    kept: dict[int, Cell] = {}  # by position in the new lesson, with the outputs that they have
    following: dict[int, list[Cell]] = defaultdict(list)
    stood_for = {f"{kind}-{name}" for name in written.buried for kind in ("question", "written")}
    anchor, held = -1, {line.print for line in lines_of(old)}
    for index, cell in enumerate(old.cells):
        if section := written.opening.get(index):
            name, wording = section.name, prints_of(lab.outline.prompts[section.name])
            anchor = fresh_ids.index(f"question-{name}")
            if not section.is_asked or anchor in kept or following[anchor]:
                following[anchor].append(cell)
            elif cell_print(cell) == fresh[anchor][1]:
                kept[anchor] = cell
            elif cell_print(cell) in issued_prints:
                continue  # it gives way to the new wording
            elif fresh[anchor][1] in issued_prints or held.issuperset(wording):
                kept[anchor] = cell
            else:  # the student wrote in it, so it stays, under the new wording
                following[anchor].append(_marked(old, cell, name))
        elif (was := untouched.get(index)) is None:
            following[anchor].append(cell)
        elif was in unchanged:
            anchor = unchanged[was]
            kept[anchor] = cell
        elif issued[was][0] in fresh_ids:
            anchor = fresh_ids.index(issued[was][0])

    own = replace(old, cells=[cell for group in following.values() for cell in group])
    answered = {f"answer-{name}" for name in lab.names if _definition(own, name)}
    for question in lab.questions:
        at = fresh_ids.index(f"question-{question.name}")
        if following[at] or (at in kept and cell_print(kept[at]) != fresh[at][1]):
            stood_for.add(f"written-{question.name}")
    cells = list(following[-1])
    edited = len(cells)  # how many of the next lesson cells the student's own may stand for
    for index, cell in enumerate(new.cells):
        is_edited = index not in kept and index in unchanged.values() and edited > 0
        if fresh_ids[index].startswith(("question-", "written-")):
            is_edited = fresh_ids[index] in stood_for and index not in kept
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
