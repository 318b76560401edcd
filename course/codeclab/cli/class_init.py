from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="By default, here.")] = Path(),
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The class list, as CSV. It is copied.")
    ] = None,
    time_zone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="Of the due dates, such as Europe/Madrid. By default, UTC."
        ),
    ] = None,
    labs: Annotated[
        list[str] | None,
        typer.Option("--lab", metavar="LAB", help="Once for each lab. By default, all."),
    ] = None,
    last_year: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="OLD", help="Take this course's settings and labs, 52 weeks on."
        ),
    ] = None,
    first_due: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], metavar="DATE", help="With --from: the first lab's new day."
        ),
    ] = None,
) -> None:
    """Make a course folder: its settings, its secret seed, and nbgrader's files."""
    from codeclab import catalogue, files
    from codeclab.authoring import notebooks
    from codeclab.classroom import new_course, new_year
    from codeclab.classroom.settings import SETTINGS
    from codeclab.errors import CodeclabError, unknown

    known = catalogue.folders(folder)
    for name in labs or []:
        if name not in known:
            raise unknown("lab", name, known)
    chosen = [catalogue.load(known[name]) for name in dict.fromkeys(labs or known)]
    existed = (folder / SETTINGS).exists()
    if (last_year and labs) or (first_due and not last_year):
        raise CodeclabError("--first-due goes with --from, and --lab does not.")
    if last_year:
        new_course.check(folder, time_zone or "UTC", roster)
        day = first_due.date() if first_due else None
        new_year.carry_over(last_year, folder, day, time_zone, roster is not None)
    course = new_course.create(folder, chosen, time_zone or "UTC", roster)
    for name, assignment in course.assignments.items():
        source = folder / "source" / name / f"{name}.ipynb"
        if not source.exists() and assignment.lab.reference():
            files.write(source, notebooks.notebook(assignment.lab, solved=True).text())
    if existed:
        typer.echo(
            f"{folder / SETTINGS} was already there, and is unchanged: edit it to change it."
        )
    elif last_year:
        for name, assignment in course.assignments.items():
            if assignment.due:
                typer.echo(f"{name} is due on {assignment.due:%A %Y-%m-%d at %H:%M}.")
        typer.echo(f"Check these against the holidays in {folder / SETTINGS}.")
        if not roster:
            typer.echo('It has no roster yet: add roster = "FILE" at its top.')
    else:
        typer.echo(f"Set the due dates and the late policy in {folder / SETTINGS}.")
    typer.echo(f"Keep {folder / 'private'} safe, and to yourself: every mark depends on its seed.")
    if not (folder / "gradebook.db").exists():
        typer.echo('There is no gradebook yet: formgrader needs pip install ".[teach]".')
