"""Making a hand-in, and checking it as the grader will load it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import indent

from codeclab import documents, files, members
from codeclab.catalogue import Lab
from codeclab.checking.judging.judge import Judge
from codeclab.checking.judging.verdicts import Report
from codeclab.checking.loading import modules, statements
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError
from codeclab.student import pictures
from codeclab.student.workspace import Workspace
from codeclab.written.answers import Written


@dataclass(frozen=True)
class HandIn:
    path: Path
    report: Report
    unanswered: list[int]  # the numbers of the written questions
    members: Sequence[str]  # the ids of a pair or a group
    program: Program
    written: Written
    left_behind: list[str]  # pictures that its text names, and that could not go inside it


def submit(
    workspace: Workspace, lab: Lab, student: str | Sequence[str] | None, source: Path | None = None
) -> HandIn:
    """`student` is one id, or the ids of a pair or a group, whom the hand-in then names."""
    ids = _ids([student] if isinstance(student, str) else student or [])
    together = ids if len(ids) > 1 else []
    source = source or workspace.answers(lab)
    document, content = documents.read(source), files.read_bytes(source)
    helpers = Program.from_file(source, lab.names).loose_modules
    whole, left_behind = pictures.attached(document, source.parent, lab.carried("figures"))
    if helpers or whole != document or members.named_in(document) != together:
        document = members.stamped(modules.carrying(whole, helpers), together)
        content = document.text().encode("utf-8", "backslashreplace")
    stem = files.safe_name(members.JOINER.join(ids) or lab.id)
    path = workspace.root / "handins" / lab.id / f"{stem}{source.suffix}"
    if path.exists() and files.read_bytes(path) != content:
        files.back_up(path)
    files.write(path, content)
    # The marker has this one file, and nothing that stands beside it.
    handed = documents.read(path)
    program, written = Program(statements.of_document(handed), lab.names), lab.written(handed)
    answers = [written.answers[question.name] for question in lab.questions]
    unanswered = [number for number, answer in enumerate(answers, 1) if not answer.text]
    return HandIn(
        path, Judge(lab, program).report(), unanswered, together, program, written, left_behind
    )


def summary(made: HandIn) -> list[str]:
    """Return the written answers as the marker will see them, and what to do next."""
    lines = []
    for number, answer in enumerate(made.written.answers.values(), 1):
        if number in made.unanswered:
            lines.append(f"Written question {number} has no answer yet.")
        if answer.plain:
            lines += [f"For question {number}, the marker will see:", indent(answer.plain, "    ")]
    others = made.written.elsewhere.beside(*made.written.answers.values())
    for heading, shown in (
        ("The marker will also see what you wrote outside the answers:", others.own),
        (
            "The marker can unfold this text, which stands in place of the lesson's:",
            others.reworded,
        ),
    ):
        if shown:
            lines += [heading, indent("\n\n".join(piece.plain for piece in shown), "    ")]
    return [*lines, *closing(made)]


def closing(made: HandIn) -> list[str]:
    lines = [
        f"The picture {name} is not inside this file: hand it in too." for name in made.left_behind
    ]
    if made.program.modules_used:
        lines.append(f"It carries your own modules: {', '.join(made.program.modules_used)}.")
    if made.members:
        lines.append(
            f"It is the work of {', '.join(made.members)}. One of you hands it in for all."
        )
    return [*lines, f"Nothing has been sent. Hand in this file: {files.short(made.path)}"]


def _ids(typed: Sequence[str]) -> list[str]:
    """People also write `--student 007,008`."""
    ids = [part.strip() for each in typed for part in each.split(",")]
    for each in ids:
        if (allowed := files.without_forbidden(each)) != each:
            raise CodeclabError(f"{each!r} cannot be a file's name: try {allowed!r}.")
    return sorted(set(ids))
