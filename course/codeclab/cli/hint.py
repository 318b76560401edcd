from typing import Annotated

import typer

from codeclab.cli.arguments import LabName


def hint(
    lab: LabName = None,
    exercise: Annotated[
        str | None,
        typer.Argument(metavar="[EXERCISE]", help="By default the first that does not pass."),
    ] = None,
) -> None:
    """Show the next hint for an exercise."""
    from codeclab.student import progress
    from codeclab.student.workspace import Workspace

    workspace = Workspace.current()
    chosen, exercise = progress.lab_and_exercise(workspace, lab, exercise)
    if exercise is None:
        if (verdict := progress.check(workspace, chosen).next) is None:
            typer.echo(f"Every exercise of {chosen.id} passes. Name one to see its hints.")
            return
        exercise = verdict.name
    typer.echo("\n".join(progress.hint_lines(workspace, chosen, exercise)))
