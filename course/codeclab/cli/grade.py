from pathlib import Path
from typing import Annotated

import typer


def grade(
    lab: Annotated[str, typer.Argument(metavar="LAB")],
    handins: Annotated[
        Path,
        typer.Argument(
            metavar="HANDINS",
            help="A folder or zip of <student>/<any file>, <student>.ipynb or <student>.py.",
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the marks and feedback go.")],
    student: Annotated[
        str | None, typer.Option(metavar="ID", help="Repeat one student's mark, for an appeal.")
    ] = None,
) -> None:
    """Grade a class: grades.csv, a feedback page each, and a report."""
    from codeclab import catalogue
    from codeclab.classroom import grading
    from codeclab.cli.output import print_report, progress_bar

    with progress_bar("Grading") as advance:
        results = grading.grade(catalogue.find(lab), handins, out, student, advance)
    for result in results:
        if not result.report:
            typer.echo(f"{result.student}: {result.status}. {result.reason}")
        elif student:
            print_report(result.report, Path(result.student))
    if not student:
        graded = sum(result.report is not None for result in results)
        typer.echo(f"Graded {graded} of {len(results)} hand-ins.")
        typer.echo(f"See {out / 'grades.csv'}, {out / 'report.html'} and {out / 'feedback'}.")
