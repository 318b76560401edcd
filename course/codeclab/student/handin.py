"""Making a hand-in, and checking it as the grader will load it."""

from dataclasses import dataclass
from pathlib import Path

from codeclab import documents, files
from codeclab.catalogue import Lab
from codeclab.checking.judging.verdicts import Report
from codeclab.errors import CodeclabError
from codeclab.student.progress import judge_file
from codeclab.student.workspace import Workspace


@dataclass(frozen=True)
class HandIn:
    path: Path
    report: Report
    unanswered: list[int]  # the numbers of the written questions


def submit(workspace: Workspace, lab: Lab, student: str | None) -> HandIn:
    if student is not None and files.safe_name(student) != student:
        raise CodeclabError(
            f"{student!r} cannot be a file's name: try {files.safe_name(student)!r}."
        )
    source = workspace.answers(lab)
    document, content = documents.read(source), files.read_bytes(source)
    path = workspace.root / "handins" / lab.id / f"{student or lab.id}{source.suffix}"
    if path.exists() and files.read_bytes(path) != content:
        files.back_up(path)
    files.write(path, content)
    unanswered = [n for n, asked in enumerate(lab.questions, 1) if not asked.answer_in(document)]
    return HandIn(path, judge_file(lab, path), unanswered)
