from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from codeclab.errors import CodeclabError, some

if TYPE_CHECKING:
    from codeclab.classroom.grading.grader import Grader
    from codeclab.classroom.marks.totals import Result


def grade(
    lab: Annotated[str, typer.Argument(metavar="LAB")],
    handins: Annotated[
        Path | None,
        typer.Argument(
            metavar="[HANDINS]",
            help="An LMS's download, or a folder or zip of <student>/<any file>, "
            "<student>.ipynb or <student>.py. It adds to the earlier ones, which are remembered.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the marks go. In a course folder, marks/LAB."),
    ] = None,
    roster: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A class list, or the LMS's worksheet. It is remembered."
        ),
    ] = None,
    student: Annotated[
        str | None, typer.Option(metavar="ID", help="Repeat one student's mark, for an appeal.")
    ] = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="Give the LMS scores that still have unmarked items.")
    ] = False,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Also judge what has not changed. Typed marks stay.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Hand-ins at a time. By default, one a core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Judge on this Dask cluster.")
    ] = None,
    forget: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="Drop this student's earlier hand-ins; `all` for everyone."
        ),
    ] = None,
) -> None:
    """Grade a class: marks, feedback pages and a report. Run it again after marking."""
    from codeclab import catalogue
    from codeclab.classroom.grading.grader import Grader, Options
    from codeclab.classroom.settings import Course
    from codeclab.cli.output import progress_bar, say, short

    course = (Course.around(out) if out else None) or Course.around(Path.cwd())
    found = catalogue.find(lab, course.folder if course else Path())
    if out is None:
        if course is None:
            raise CodeclabError("Outside a course folder, say where the marks go with --out DIR.")
        out = short(course.folder / "marks" / found.id)
    options = Options(course, roster, jobs, scheduler, afresh, partial, tuple(forget or ()))
    grader = Grader(found, handins, out, options)
    if student is not None:
        _appeal(grader, student)
        return
    with progress_bar("Grading") as advance:
        results = grader.grade(advance)
    _tell(grader, results)
    if waiting := sum(bool(r.unmarked) and r.score is not None for r in results):
        effect = "count as 0 in" if partial else "keep their scores out of"
        say(f"{waiting} have unmarked items, which {effect} moodle.csv and canvas.csv.")
        other = " or formgrader" if grader.has_formgrader else ""
        say(f"The written answers, with their figures, are in {out / 'marking'}.")
        say(f"Mark them in {out / 'marking.csv'}{other}, and run this again.")
    say(f"See {out / 'grades.csv'}, {out / 'report.html'} and {out / 'feedback'}.")
    if grader.faults:
        reason = " ".join(next(iter(grader.faults.values())).split())
        raise CodeclabError(f"No new verdict for {some(grader.faults)}. {reason}")


def _tell(grader: "Grader", results: "list[Result]") -> None:
    from codeclab.classroom.marks.moves import named
    from codeclab.cli.output import say, say_moves

    names = {result.student: result.entry.person.name for result in results}
    say_moves(grader.moves)
    for result in results:
        if result.reason and result.status != "missing":
            say(f"{named(result.student, names)}: {result.status}. {result.reason}")
        for flag in result.entry.flags:
            say(f"{named(result.student, names)}: {flag.text}")
    if missing := [named(r.student, names) for r in results if r.status == "missing"]:
        say(f"Missing: {some(missing, 10)}.")
    for note in grader.notes:
        say(note)
    say(f"Graded {sum(bool(r.report) for r in results)} of {len(results)} students.")


def _appeal(grader: "Grader", student: str) -> None:
    from codeclab.classroom.export.findings import doubts
    from codeclab.classroom.marks.totals import max_score
    from codeclab.cli.output import say
    from codeclab.pages import number

    appeal = grader.repeat(student)
    now = appeal.now
    for name, item in now.items.items():
        label = (
            item.verdict.label if item.verdict else "unmarked" if item.score is None else "marked"
        )
        say(f"{name}: {label}, {number(item.score) or '-'}/{number(item.points)}")
        for line in item.verdict.message.strip().splitlines() if item.verdict else []:
            say(f"    {line}")
    for doubt in doubts(now):
        say(doubt)
    if appeal.history:
        say("History:")
    for line in appeal.history:
        say(f"  {line}")
    if appeal.waiting:
        say("A sheet has more typed for this student, which the next `codeclab grade` takes in.")
    most = number(max_score(now, grader.assignment))
    say(f"Judged now: {now.status if now.score is None else f'{number(now.score)} of {most}'}.")
    out_of = f" of {number(appeal.most) or most}"
    say(f"Judged before: {'no mark' if appeal.score is None else number(appeal.score) + out_of}.")
