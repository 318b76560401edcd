from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="By default, here.")] = Path(),
    roster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The class list, as CSV. It is copied.")
    ] = None,
    time_zone: Annotated[
        str, typer.Option(metavar="ZONE", help="Of the due dates, such as Europe/Madrid.")
    ] = "UTC",
    labs: Annotated[
        list[str] | None,
        typer.Option("--lab", metavar="LAB", help="Once for each lab. By default, all."),
    ] = None,
) -> None:
    """Make a course folder: its settings, its secret seed, and nbgrader's files."""
    from codeclab import catalogue, files
    from codeclab.authoring import notebooks
    from codeclab.classroom import new_course
    from codeclab.classroom.settings import SETTINGS
    from codeclab.errors import unknown

    known = catalogue.folders(folder)
    for name in labs or []:
        if name not in known:
            raise unknown("lab", name, known)
    chosen = [catalogue.load(known[name]) for name in dict.fromkeys(labs or known)]
    existed = (folder / SETTINGS).exists()
    course = new_course.create(folder, chosen, time_zone, roster)
    for name, assignment in course.assignments.items():
        source = folder / "source" / name / f"{name}.ipynb"
        if not source.exists() and assignment.lab.reference():
            files.write(source, notebooks.notebook(assignment.lab, solved=True).text())
    if existed:
        typer.echo(
            f"{folder / SETTINGS} was already there, and is unchanged: edit it to change it."
        )
    else:
        typer.echo(f"Set the due dates and the late policy in {folder / SETTINGS}.")
    typer.echo(f"Keep {folder / 'private'} safe, and to yourself: every mark depends on its seed.")
    if not (folder / "gradebook.db").exists():
        typer.echo('There is no gradebook yet: formgrader needs pip install ".[teach]".')
