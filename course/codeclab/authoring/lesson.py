"""Reading `lesson.md`: prose, code, and the slots where exercises, questions and the quiz go."""

import re
from dataclasses import dataclass

from codeclab import files
from codeclab.catalogue import Lab
from codeclab.errors import CodeclabError, needs_extra

_SLOT = re.compile(r"^```\{(exercise|question|quiz|play)\} *(\w*)\n```$", re.M)


@dataclass(frozen=True)
class Part:
    kind: str  # "prose", "code", "experiment", "exercise", "question", "quiz" or "play"
    text: str  # for a slot, the name of what fills it


def parts_of(lab: Lab) -> list[Part]:
    try:
        from jupytext.myst import myst_to_notebook
    except ImportError:
        raise needs_extra("author", "jupytext") from None
    path = lab.folder / "lesson.md"
    parts = []
    for cell in myst_to_notebook(files.read_text(path)).cells:
        if cell.cell_type == "code":
            is_experiment = "experiment" in cell.metadata.get("tags", [])
            parts.append(Part("experiment" if is_experiment else "code", cell.source))
            continue
        prose, *slots = _SLOT.split(cell.source)
        parts.append(Part("prose", prose.strip()))
        for kind, name, prose in zip(slots[::3], slots[1::3], slots[2::3], strict=True):
            parts += [Part(kind, name), Part("prose", prose.strip())]
    for kind, due in [("exercise", lab.names), ("question", [q.name for q in lab.questions])]:
        if [part.text for part in parts if part.kind == kind] != due:
            raise CodeclabError(f"{path} must have these {kind} slots, in order: {', '.join(due)}.")
    return [part for part in parts if part.text or part.kind == "quiz"]
