"""The notebook that formgrader shows for a hand-in, whatever form the hand-in had."""

import html
from typing import Any

from codeclab import documents
from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.settings import Assignment
from codeclab.documents import Cell, Document


def _verbatim(text: str) -> str:
    """Formgrader renders Markdown with its HTML, and a student's text must stay text."""
    escaped = html.escape(text).translate({ord(c): f"&#{ord(c)};" for c in "\n\r$\\`"})
    return f'<pre style="white-space: pre-wrap; word-break: normal">{escaped}</pre>'


def _cell(kind: str, source: str, name: str = "", **role: Any) -> Cell:
    metadata = {}
    if name:
        usual = {"grade": False, "solution": False, "locked": False, "task": False}
        metadata["nbgrader"] = {"grade_id": name, "schema_version": 3} | usual | role
    rest = {"metadata": metadata} | (documents.NOT_RUN if kind == "code" else {})
    return Cell(kind, source, rest)


def notebook_for(assignment: Assignment, outcome: Outcome) -> Document:
    """The written answers come first, since they are what a marker came for."""
    # No heading may be an item's bare name, which formgrader takes as the id of its mark's box.
    lab, verdicts = assignment.lab, {verdict.name: verdict for verdict in outcome.verdicts}
    cells = [_cell("markdown", _verbatim(outcome.reason or f"From {outcome.file}"))]
    for question in lab.questions:
        if (points := assignment.questions.get(question.name)) is not None:
            answer = _verbatim(outcome.answers.get(question.name) or "No answer was found.")
            cells += [
                _cell("markdown", f"### Question: {question.name}\n\n{question.prompt.strip()}"),
                _cell("markdown", answer, question.name, grade=True, solution=True, points=points),
            ]
    if outcome.helpers:
        cells += [_cell("markdown", "### Imports and helpers"), _cell("code", outcome.helpers)]
    for name, points in assignment.exercises.items():
        call = f'check("{lab.id}", "{name}")'
        check = _cell("code", call, name, grade=True, locked=True, points=points)
        if verdict := verdicts.get(name):
            text = f"{name}: {verdict.label}. {verdict.message}"
            check.rest["outputs"] = [{"output_type": "stream", "name": "stdout", "text": text}]
        code = _cell("code", outcome.answers.get(name, ""), f"answer-{name}", solution=True)
        cells += [_cell("markdown", f"### Exercise: {name}"), code, check]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    return Document(cells, {"nbformat": 4, "nbformat_minor": 4, "metadata": metadata})
