"""A lab's notebook and script, with the points and the omissions of one class."""

from dataclasses import replace

from codeclab import catalogue, documents, files
from codeclab.catalogue import Lab
from codeclab.documents import Cell
from codeclab.errors import CodeclabError
from codeclab.written import outline


def skeletons(lab: Lab) -> dict[str, bytes]:
    """Return the files by name. They are amended, since building needs the author's tools."""
    if not lab.assignment.is_dir():
        raise CodeclabError(f"The lab {lab.id} is not built: run `codeclab lab build {lab.id}`.")
    notebook, script = f"{lab.id}.ipynb", f"{lab.id}.py"
    usual = catalogue.load(lab.folder, lab.home)
    if lab.all_points == usual.all_points:
        return {name: files.read_bytes(lab.assignment / name) for name in (notebook, script)}
    built = documents.read(lab.assignment / notebook)
    changes = {name: (_labels(usual)[name], new) for name, new in _labels(lab).items()}
    amended = replace(built, cells=[_amended(cell, changes, lab) for cell in built.cells])
    return {notebook: amended.text().encode(), script: documents.as_script(amended).text().encode()}


def _labels(lab: Lab) -> dict[str, str]:
    """Return the phrase that says what an item is worth, by the id of the cell that holds it."""
    labels = {f"task-{n}": lab.say("task", name=n, points=lab.worth(n)) for n in lab.names}
    for number, question in enumerate(lab.questions, 1):
        heading = lab.say("question_heading", number=number, points=lab.worth(question.name))
        labels[f"question-{question.name}"] = heading
    return labels


def _amended(cell: Cell, changes: dict[str, tuple[str, str]], lab: Lab) -> Cell:
    if cell.rest.get("id") in changes:
        old, new = changes[cell.rest["id"]]
        source = cell.source.replace(old, new, 1)
        if old not in cell.source:  # it was reworded by hand
            source += f"\n\n**{new}**"
        if marker := outline.QUESTION.search(source):  # it names the lines that are not an answer
            source = outline.marked(marker["name"], outline.unmarked(source).strip())
        return replace(cell, source=source)
    metadata = cell.rest.get("metadata", {})
    role = metadata.get("nbgrader", {})
    if role.get("grade") and role.get("grade_id") in lab.all_points:
        role = role | {"points": lab.all_points[role["grade_id"]]}
        return replace(cell, rest=cell.rest | {"metadata": metadata | {"nbgrader": role}})
    return cell
