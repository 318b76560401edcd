"""The pages: feedback for each student, and the report on the class."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from codeclab import catalogue, documents, files, pages
from codeclab.checking.loading import statements
from codeclab.classroom.export import findings
from codeclab.classroom.intake.handins import Unmatched
from codeclab.classroom.marks.ledger import Ledger
from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.marks.store import Store
from codeclab.classroom.marks.totals import Result, max_score
from codeclab.classroom.settings import SETTINGS, Assignment
from codeclab.errors import some

MOST_MISTAKES = 15
MOST_LEADS = 40
Outcomes = Callable[[str], Outcome]


def warnings(
    assignment: Assignment, results: list[Result], ledger: Ledger, graded_before: list[str]
) -> Iterator[str]:
    """Yield what may be wrong with the run as a whole."""
    present = {result.student for result in results}
    handed_in = {result.student for result in results if result.status != "missing"}
    if gone := sorted(set(graded_before) - handed_in):
        yield (
            f"Graded last time, but not among these hand-ins: {some(gone)}. "
            "To grade several downloads together, put them in one folder."
        )
    if strangers := sorted({key.student for key in ledger.typed} - present):
        yield f"marking.csv keeps your marks for {some(strangers)}, not in this class now."
    if strangers := sorted(assignment.extensions.keys() - present):
        yield f"{SETTINGS} gives an extension to {some(strangers)}, but no student has that id."
    undated = sum(bool(result.report) and result.days_late is None for result in results)
    if undated and assignment.due and assignment.late.window is not None:
        yield f"The time of {undated} hand-in(s) is not known, so they have no late penalty."


def write_feedback(
    out: Path, assignment: Assignment, results: list[Result], outcome_of: Outcomes
) -> None:
    for result in results:
        values = {"outcome": outcome_of(result.student), "most": max_score(result, assignment)}
        page = pages.render("feedback.html", lab=assignment.lab, result=result, **values)
        files.write(out / "feedback" / result.page, page)


def write_report(
    out: Path,
    assignment: Assignment,
    results: list[Result],
    unmatched: list[Unmatched],
    cautions: list[str],
    kept: Store,
    outcome_of: Outcomes,
) -> None:
    lab, graded = assignment.lab, [result for result in results if result.report]
    scheme = lab.folder / "marking.toml"
    page = pages.render(
        "report.html",
        lab=lab,
        assignment=assignment,
        results=results,
        graded=graded,
        max_score=max_score,
        warnings=cautions,
        unmatched=unmatched,
        summaries=list(findings.by_item(assignment, results)),
        mistakes=findings.mistakes(results),
        most_mistakes=MOST_MISTAKES,
        doubts=[(r, reasons) for r in results if (reasons := list(findings.doubts(r)))],
        similar=_similar(assignment, graded, kept, outcome_of),
        scheme=catalogue.read_toml(scheme) if scheme.is_file() else {},
        confined=sorted({outcome_of(result.student).confined for result in graded}),
    )
    files.write(out / "report.html", page)


def _similar(
    assignment: Assignment, graded: list[Result], kept: Store, outcome_of: Outcomes
) -> dict[str, Any] | None:
    """Return the likest hand-ins with their code, or None if copydetect is not installed."""
    if not find_spec("copydetect"):
        return None
    lab, by_id = assignment.lab, {result.student: result for result in graded}

    def code_of(student: str) -> list[str]:
        outcome = outcome_of(student)
        return [outcome.helpers, *(outcome.answers[name] for name in assignment.exercises)]

    from codeclab.classroom.export import similarity

    def prints_of(student: str) -> list[int]:
        code = code_of(student)
        key = files.fingerprint(ascii((similarity.RUN, similarity.WINDOW, code)))
        known = kept.get("fingerprints", student, {})
        if key not in known:
            known = {key: similarity.fingerprints(code)}
            kept.put("fingerprints", student, known)
        return list(known[key])

    path = lab.assignment / f"{lab.id}.py"
    skeleton = statements.of_document(documents.read(path)) if path.is_file() else []
    given = similarity.given(statement.source for statement in skeleton)
    leads = similarity.leads(((student, prints_of(student)) for student in by_id), given)
    shown = [
        {
            "share": lead.share,
            "results": [by_id[student] for student in lead.students],
            "code": ["\n\n".join(filter(None, code_of(student))) for student in lead.students[:2]],
        }
        for lead in leads[:MOST_LEADS]
    ]
    return {"count": len(leads), "leads": shown}
