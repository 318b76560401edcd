from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from codeclab.errors import CodeclabError, some

if TYPE_CHECKING:
    from codeclab.classroom.grading.grader import Grader


def grade(
    lab: Annotated[str, typer.Argument(metavar="LAB")],
    handins: Annotated[
        Path,
        typer.Argument(
            metavar="HANDINS",
            help="An LMS's download, or a folder or zip of <student>/<any file>, "
            "<student>.ipynb or <student>.py.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the marks go. In a course folder, marks/LAB."),
    ] = None,
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The class list, in place of the course's.")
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
    grader = Grader(found, handins, out, Options(course, roster, jobs, scheduler, afresh, partial))
    if student is not None:
        _appeal(grader, student)
        return
    with progress_bar("Grading") as advance:
        results = grader.grade(advance)
    for result in results:
        if result.reason and result.status != "missing":
            say(f"{result.student}: {result.status}. {result.reason}")
    if missing := [result.student for result in results if result.status == "missing"]:
        say(f"Missing: {some(missing, 10)}.")
    for note in grader.notes:
        say(note)
    say(f"Graded {sum(bool(r.report) for r in results)} of {len(results)} students.")
    if waiting := sum(bool(r.unmarked) and r.score is not None for r in results):
        effect = "count as 0" if partial else "leave their scores blank"
        say(f"{waiting} have unmarked items, which {effect} in moodle.csv and canvas.csv.")
        places = f"{out / 'marking.csv'}" + " or formgrader" * bool(course)
        say(f"Mark them in {places}, and run this again.")
    say(f"See {out / 'grades.csv'}, {out / 'report.html'} and {out / 'feedback'}.")


def _appeal(grader: "Grader", student: str) -> None:
    from codeclab.classroom.export.findings import doubts
    from codeclab.classroom.marks.totals import max_score
    from codeclab.cli.output import say
    from codeclab.pages import number

    now, before = grader.repeat(student)
    for name, item in now.items.items():
        label = (
            item.verdict.label if item.verdict else "unmarked" if item.score is None else "marked"
        )
        say(f"{name}: {label}, {number(item.score) or '-'}/{number(item.points)}")
        for line in item.verdict.message.strip().splitlines() if item.verdict else []:
            say(f"    {line}")
    for doubt in doubts(now):
        say(doubt)
    for when, result in {"Judged now": now, "Judged before": before}.items():
        if result:
            most = number(max_score(result, grader.assignment))
            mark = result.status if result.score is None else f"{number(result.score)} of {most}"
            say(f"{when}: {mark}.")
