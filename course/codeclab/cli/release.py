from pathlib import Path
from typing import Annotated

import typer

LabId = Annotated[str, typer.Argument(metavar="LAB")]


def release(
    lab: LabId,
    out: Annotated[
        Path | None, typer.Option(metavar="ZIP", help="By default releases/<lab>.zip.")
    ] = None,
) -> None:
    """Make the zip that students get: this lab, with earlier labs' references only."""
    from codeclab import catalogue
    from codeclab.classroom.release import bundle as releases
    from codeclab.classroom.settings import Course
    from codeclab.cli.output import short

    course = Course.here()
    found = catalogue.find(lab, course.folder)
    made = releases.release(course, found, out or course.folder / "releases" / f"{found.id}.zip")
    typer.echo(f"Wrote {short(made.path)}. Students unzip it and run install.py.")
    typer.echo(f"References in it: {', '.join(made.references) or 'none'}.")
    for warning in made.warnings:
        typer.secho(f"Warning: {warning}", fg="yellow", err=True)


def gradescope(
    lab: LabId,
    out: Annotated[
        Path | None, typer.Option(metavar="ZIP", help="By default private/gradescope-<lab>.zip.")
    ] = None,
) -> None:
    """Make a Gradescope autograder. It holds the answers: it is not for students."""
    from codeclab import catalogue
    from codeclab.classroom.release.gradescope import make_zip
    from codeclab.classroom.settings import Course
    from codeclab.cli.output import short

    course = Course.here()
    found = catalogue.find(lab, course.folder)
    path = out or course.private / f"gradescope-{found.id}.zip"
    make_zip(course, found, path)
    points = sum(course.assignment(found).exercises.values())
    typer.echo(f"Wrote {short(path)}. It holds the answers: give it to Gradescope only.")
    typer.echo(f"Set the assignment's autograder points to {points:g}.")
