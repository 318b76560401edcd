"""Making a hand-in, and checking it as the grader will load it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from codeclab import documents, files, members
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
    members: Sequence[str] = ()  # the ids of a pair or a group


def submit(workspace: Workspace, lab: Lab, student: str | Sequence[str] | None) -> HandIn:
    """`student` is one id, or the ids of a pair or a group, whom the hand-in then names."""
    ids = _ids([student] if isinstance(student, str) else student or [])
    together = ids if len(ids) > 1 else []
    source = workspace.answers(lab)
    document, content = documents.read(source), files.read_bytes(source)
    if members.named_in(document) != together:
        document = members.stamped(document, together)
        content = document.text().encode("utf-8", "backslashreplace")
    stem = files.safe_name(members.JOINER.join(ids) or lab.id)
    path = workspace.root / "handins" / lab.id / f"{stem}{source.suffix}"
    if path.exists() and files.read_bytes(path) != content:
        files.back_up(path)
    files.write(path, content)
    unanswered = [n for n, asked in enumerate(lab.questions, 1) if not asked.answer_in(document)]
    return HandIn(path, judge_file(lab, path), unanswered, together)


def _ids(typed: Sequence[str]) -> list[str]:
    """People also write `--student 007,008`."""
    ids = [part.strip() for each in typed for part in each.split(",")]
    for each in ids:
        if (allowed := files.without_forbidden(each)) != each:
            raise CodeclabError(f"{each!r} cannot be a file's name: try {allowed!r}.")
    return sorted(set(ids))
