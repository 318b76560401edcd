from typing import Annotated

import typer

from codeclab.cli.arguments import LabName
from codeclab.errors import CodeclabError


def reset(
    lab: LabName = None,
    exercise: Annotated[
        str | None, typer.Argument(metavar="EXERCISE", help="The function to start afresh.")
    ] = None,
) -> None:
    """Put one exercise back to its skeleton, keeping a backup."""
    from codeclab.cli.output import short
    from codeclab.student import edits, progress
    from codeclab.student.workspace import Workspace

    workspace = Workspace.current()
    chosen, exercise = progress.lab_and_exercise(workspace, lab, exercise)
    if exercise is None:
        raise CodeclabError(
            f"Name the exercise, as in: codeclab reset {chosen.id} {chosen.names[0]}"
        )
    if backup := edits.reset(workspace, chosen, exercise):
        typer.echo(f"Reset {exercise}. Your file as it was: {short(backup)}")
        typer.echo("If the lab is open in an editor, reload it from disk.")
    else:
        typer.echo(f"{exercise} is already as in the skeleton.")
