"""Where a student stands: verdicts, the lab in hand, and hints."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from codeclab import catalogue, documents, files
from codeclab.catalogue import Lab
from codeclab.checking.judging.judge import Judge
from codeclab.checking.judging.verdicts import Report
from codeclab.checking.loading import modules, statements
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError
from codeclab.student.workspace import Workspace, cell_print

_hints_shown: dict[str, dict[str, int]] = defaultdict(dict)  # where no workspace keeps count


def judge_file(lab: Lab, path: Path) -> Report:
    return Judge(lab, Program.from_file(path, lab.names)).report()


def _state(lab: Lab, path: Path) -> str:
    """What a verdict depends on: the answers, the modules that they import, and the checks."""
    helpers = modules.beside(path, statements.of_document(documents.read(path)))
    both = files.read_bytes(path) + files.read_bytes(lab.folder / "checks.py")
    return files.fingerprint(both + "".join(sorted(helpers.values())).encode(errors="replace"))


def check(workspace: Workspace, lab: Lab) -> Report:
    """Judge the lab's file, and remember what passed."""
    path = workspace.answers(lab)
    state = _state(lab, path)
    report = judge_file(lab, path)
    with suppress(CodeclabError):  # a folder that cannot be written can still be checked
        workspace.note(lab.id, state=state, passed=[v.name for v in report.verdicts if v.passed])
    return report


def is_begun(workspace: Workspace, lab: Lab) -> bool:
    if not (path := lab.answers_in(workspace.root / lab.id)):
        return False
    issued = [fingerprint for _, fingerprint in workspace.notes(lab.id).get("issued", [])]
    try:
        return [cell_print(cell) for cell in documents.read(path).cells] != issued
    except CodeclabError:
        return True


def passed(workspace: Workspace, lab: Lab) -> list[str]:
    """Return the exercises that pass now, judging again only if the file has changed."""
    if not is_begun(workspace, lab):
        return []
    notes = workspace.notes(lab.id)
    if notes.get("state") == _state(lab, workspace.answers(lab)):
        return list(notes["passed"])
    return [verdict.name for verdict in check(workspace, lab).verdicts if verdict.passed]


def lab_in_hand(workspace: Workspace, name: str | None) -> Lab:
    """Return the named lab; else that of this folder; else the one edited last; else the first."""
    if name:
        return catalogue.find(name)
    labs = catalogue.all_labs()
    for lab in labs:
        if Path.cwd().resolve().is_relative_to(workspace.root / lab.id):
            return lab
    begun = [lab for lab in labs if is_begun(workspace, lab)]
    return max(begun, key=lambda lab: workspace.answers(lab).stat().st_mtime, default=labs[0])


def lab_of_file(path: Path) -> Lab:
    """Return the lab that a file holds the most answers to."""
    program, labs = Program.from_file(path, []), catalogue.all_labs()
    best = max(
        labs, key=lambda lab: (len(program.functions() & set(lab.names)), lab.id == path.stem)
    )
    if program.functions().isdisjoint(best.names) and best.id != path.stem:
        raise CodeclabError(f"{path.name} defines no exercise of any lab: name the lab to check.")
    return best


def next_hints(workspace: Workspace | None, lab: Lab, exercise: str) -> list[str]:
    """Return the hints given so far for an exercise, and one more while any is left."""
    hints = lab.exercise(exercise).hints
    shown = workspace.notes(lab.id).get("hints", {}) if workspace else _hints_shown[lab.id]
    shown[exercise] = min(shown.get(exercise, 0) + 1, len(hints))
    if workspace:
        workspace.note(lab.id, hints=shown)
    return hints[: shown[exercise]]


def hint_lines(workspace: Workspace | None, lab: Lab, exercise: str) -> list[str]:
    total = len(lab.exercise(exercise).hints)
    hints = enumerate(next_hints(workspace, lab, exercise), 1)
    return [f"{exercise}, hint {number} of {total}: {text}" for number, text in hints]


def lab_and_exercise(
    workspace: Workspace | Path, first: str | None, second: str | None
) -> tuple[Lab, str | None]:
    """Read the arguments `[LAB] [EXERCISE]`, of which either may stand alone.

    They are about a workspace, or else about one file of answers.
    """

    def at_hand() -> Lab:
        return (
            lab_of_file(workspace) if isinstance(workspace, Path) else lab_in_hand(workspace, None)
        )

    if first and not second and first not in catalogue.folders():
        for lab in [at_hand(), *catalogue.all_labs()]:
            if first in lab.names or first.isdecimal():
                return lab, lab.exercise(first).name
    lab = catalogue.find(first) if first else at_hand()
    return lab, second and lab.exercise(second).name
