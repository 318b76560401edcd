"""A lab as a chapter of the book: a notebook that Sphinx runs on the reference."""

import inspect
import re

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
                how_to = f"\n{_how_to(lab, reference)}\n\n## " if index == 2 else "\n## "
                cells.add("markdown", part.text.replace("\n## ", how_to, 1))
            case "code" | "experiment":
                is_folded = index == 1 or part.text.count("\n") >= 8  # the result comes first
                cells.add("code", part.text, tags=["hide-input"] * is_folded)
            case "exercise":
                cells.add("markdown", _exercise(lab, reference, name))
            case "question":
                answer = wording.folded("Model answer", wording.model_answer(lab, name))
                cells.add("markdown", f"{wording.question(lab, name)}\n\n{answer}")
            case "quiz":
                cells.add("markdown", f"## Quiz\n\n```{{quiz}} {lab.id}\n```")
            case "play":
                cells.add("markdown", f"```{{play}} {name}\n```")
        if index == 0:
            source = f"from refcodecs.{lab.id} import *" if lab.built_in else reference.text
            cells.add("code", f"{reference.header()}\n{source}", tags=["remove-cell"])
    return cells.notebook()


def _how_to(lab: Lab, reference: Reference) -> str:
    return (
        f"For the exercises, run `codeclab open {lab.id}` in [your workspace](../students.md). "
        "On this page, the reference solutions stand in for yours.\n\n"
        + wording.folded("The imports and names that they use", _listing(reference.header()))
    )


def _contract(skeleton: str) -> str:
    """Set a docstring as prose, which flows on a narrow screen as a listing cannot."""
    signature, docstring, _ = skeleton.split('"""', 2)
    blocks = [_listing(signature.strip())]
    for paragraph in inspect.cleandoc(docstring).split("\n\n"):
        if paragraph.startswith(">>>"):
            blocks.append(f"```pycon\n{paragraph}\n```")
        else:  # outside backticks, * and its kin are Python's, not Markdown's
            text = re.sub(r"(`[^`]*`)|[*_<>\[\]]", lambda m: m[1] or f"\\{m[0]}", paragraph)
            blocks.append(text.replace("\nNot allowed:", "\n\nNot allowed:"))
    return "\n\n".join(blocks)


def _exercise(lab: Lab, reference: Reference, name: str) -> str:
    blocks = [wording.task(lab, name)]
    if helpers := reference.helpers(name):
        blocks.append(wording.folded("Given code", _listing(helpers)))
    blocks.append(_contract(reference.skeleton(name)))
    blocks += [wording.folded(f"Hint {n}", h) for n, h in enumerate(lab.exercise(name).hints, 1)]
    why = read_toml(lab.folder / "marking.toml").get("commentary", {}).get(name, "")
    solution = f"{_listing(reference.body(name))}\n\n{why}"
    blocks.append(wording.folded("Reference solution", solution))
    return "\n\n".join(blocks)
