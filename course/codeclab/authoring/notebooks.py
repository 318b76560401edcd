"""A lab as a notebook: the students' skeleton, or the solved source that nbgrader starts from."""

import textwrap
from typing import Any

from codeclab import documents
from codeclab.authoring import wording
from codeclab.authoring.lesson import parts_of
from codeclab.authoring.reference import Reference
from codeclab.catalogue import Lab
from codeclab.checking.judging.suite import pair_of
from codeclab.documents import Cell, Document
from codeclab.written import outline


class Builder:
    """Collects cells. A cell's id says what it is, or which such cell it follows."""

    def __init__(self) -> None:
        self._cells: list[Cell] = []
        self._anchor, self._since = "start", 0
        self._after_answer = False

    def add(self, kind: str, source: str, name: str = "", **metadata: Any) -> None:
        if self._after_answer and not name.startswith("question-"):  # mark where the answer ends
            if kind == "markdown":
                source = f"{outline.LESSON}\n\n{source}"
            else:
                rule = {"id": f"{self._anchor}-end", "metadata": {}}
                self._cells.append(Cell("markdown", f"{outline.LESSON}\n\n---", rule))
        self._after_answer = name.startswith("written-")
        self._anchor, self._since = (name, 0) if name else (self._anchor, self._since + 1)
        rest: dict[str, Any] = {"id": name or f"{self._anchor}-{self._since}", "metadata": metadata}
        if kind == "code":
            rest |= documents.NOT_RUN
        self._cells.append(Cell(kind, source, rest))

    def notebook(self) -> Document:
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
        return Document(self._cells, {"nbformat": 4, "nbformat_minor": 5, "metadata": metadata})


def _nbgrader(grade_id: str, *, solution: bool, points: float | None = None) -> dict[str, Any]:
    graded = {"grade": False} if points is None else {"grade": True, "points": points}
    role = {"solution": solution, "locked": not solution, "task": False}
    return {"grade_id": grade_id, "schema_version": 3, **graded, **role}


def notebook(lab: Lab, *, solved: bool = False) -> Document:
    reference, cells = Reference(lab), Builder()
    for index, part in enumerate(parts_of(lab)):
        name = part.text
        match part.kind:
            case "prose":
                cells.add("markdown", part.text)
            case "code":
                cells.add("code", part.text)
            case "experiment":
                cells.add("code", "with experiment():\n" + textwrap.indent(part.text, "    "))
            case "exercise":
                _add_exercise(cells, lab, reference, name, solved)
            case "question":
                points = next(q.points for q in lab.questions if q.name == name)
                asked = outline.marked(name, wording.question(lab, name))
                cells.add("markdown", asked, f"question-{name}")
                answer = wording.model_answer(lab, name) if solved else lab.say("your_answer")
                marks = _nbgrader(name, solution=True, points=points)
                cells.add("markdown", answer, f"written-{name}", nbgrader=marks)
            case "quiz":
                cells.add("markdown", wording.quiz(lab), "quiz")
        if index == 0:
            cells.add("markdown", lab.say("how_to", lab=lab.id), "how-to")
            helps = "from codeclab.notebook import check, debug, experiment, hint, submit"
            setup = f"{reference.header()}\n\n{helps}"
            cells.add("code", setup.strip(), "setup")
    return cells.notebook()


def _add_exercise(cells: Builder, lab: Lab, reference: Reference, name: str, solved: bool) -> None:
    if helpers := reference.helpers(name):
        cells.add("code", f"# {lab.say('given')}\n{helpers}", f"given-{name}")
    cells.add("markdown", wording.task(lab, name), f"task-{name}")
    source = reference.marked(name) if solved else reference.skeleton(name)
    cells.add("code", source, f"answer-{name}", nbgrader=_nbgrader(f"answer-{name}", solution=True))
    pair = pair_of(lab, name)
    if name == pair[-1]:  # a notebook runs downward, so a pair's checks follow its second half
        for each in pair:
            _add_check(cells, lab, each)


def _add_check(cells: Builder, lab: Lab, name: str) -> None:
    cells.add(
        "code",
        f'check("{lab.id}", "{name}")',
        f"check-{name}",
        nbgrader=_nbgrader(name, solution=False, points=lab.exercise(name).points),
        tags=["raises-exception"],  # lets "Run All" go on past an exercise that is still to do
        editable=False,
        deletable=False,
    )


def assignment(lab: Lab) -> dict[str, str]:
    """Return the files of `assignments/<lab>/`, by name."""
    skeleton = notebook(lab)
    return {
        f"{lab.id}.ipynb": skeleton.text(),
        f"{lab.id}.py": documents.as_script(skeleton).text(),
    }
