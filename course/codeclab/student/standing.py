"""What the judge makes of a lab's file, remembered until the answers or the checks change."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from codeclab import files
from codeclab.catalogue import Lab
from codeclab.checking.judging.judge import Judge
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError
from codeclab.student.progress import is_begun
from codeclab.student.workspace import Workspace


@dataclass(frozen=True)
class Standing:
    passing: list[str] = field(default_factory=list)
    failing: list[str] = field(default_factory=list)  # neither has what is not written, or blocked
    needs_whole: bool = False  # whether some answer works only if the whole file is run
    problem: str = ""  # why there is no verdict


def standing_of(workspace: Workspace, lab: Lab) -> Standing:
    if not is_begun(workspace, lab):
        return Standing()
    path = workspace.answers(lab)
    program = Program.from_file(path, lab.names)
    texts = [files.read_text(path), files.read_text(lab.folder / "checks.py")]
    state = files.fingerprint(json.dumps([texts, sorted(program.loose_modules.items())]))
    with suppress(KeyError, TypeError):
        return Standing(**workspace.notes(lab.id)["standing"][state])
    try:
        judge = Judge(lab, program)
        verdicts = judge.report().verdicts
        standing = Standing(
            [verdict.name for verdict in verdicts if verdict.passed],
            [verdict.name for verdict in verdicts if verdict.status == "failed"],
            judge.needed_whole(*lab.names),
        )
    except CodeclabError as error:
        return Standing(problem=f"Your answers to the lab {lab.id} were not checked. {error}")
    with suppress(CodeclabError):  # a folder that cannot be written can still be used
        workspace.note(lab.id, standing={state: asdict(standing)})
    return standing
