"""A lab as a chapter of the book: a notebook that Sphinx runs on the reference."""

from codeclab.authoring import wording
from codeclab.authoring.lesson import parts_of
from codeclab.authoring.notebooks import Builder
from codeclab.authoring.reference import Reference
from codeclab.catalogue import Lab, read_toml
from codeclab.documents import Document


def _listing(code: str) -> str:
    return f"```python\n{code}\n```"


def chapter(lab: Lab) -> Document:
    reference, cells = Reference(lab), Builder()
    for index, part in enumerate(parts_of(lab)):
        name = part.text
        match part.kind:
            case "prose":
                cells.add("markdown", part.text)
            case "code" | "experiment":
                is_opening = index == 1  # the picture comes first; its code unfolds
                cells.add("code", part.text, tags=["hide-input"] * is_opening)
            case "exercise":
                cells.add("markdown", _exercise(lab, reference, name))
            case "question":
                answer = wording.folded("Model answer", wording.model_answer(lab, name))
                cells.add("markdown", f"{wording.question(lab, name)}\n\n{answer}")
            case "quiz":
                cells.add("markdown", f"## Quiz\n\n```{{quiz}} {lab.id}\n```")
            case "play":
                cells.add("markdown", f"```{{play}} {name}\n```")
        if index == 2:
            cells.add("markdown", _how_to(lab, reference))
        if index == 0:
            source = f"from refcodecs.{lab.id} import *" if lab.built_in else reference.text
            cells.add("code", f"{reference.header()}\n{source}", tags=["remove-cell"])
    return cells.notebook()


def _how_to(lab: Lab, reference: Reference) -> str:
    return (
        f"For the exercises, run `codeclab open {lab.id}` in [your workspace](../students.md).\n\n"
        + wording.folded("The imports and names that they use", _listing(reference.header()))
    )


def _exercise(lab: Lab, reference: Reference, name: str) -> str:
    blocks = [wording.task(lab, name)]
    if helpers := reference.helpers(name):
        blocks.append(wording.folded("Given code", _listing(helpers)))
    blocks.append(_listing(reference.skeleton(name)))
    blocks += [wording.folded(f"Hint {n}", h) for n, h in enumerate(lab.exercise(name).hints, 1)]
    why = read_toml(lab.folder / "marking.toml").get("commentary", {}).get(name, "")
    solution = f"{_listing(reference.body(name))}\n\n{why}"
    blocks.append(wording.folded("Reference solution", solution))
    return "\n\n".join(blocks)
