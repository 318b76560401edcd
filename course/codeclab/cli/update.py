from typing import Annotated

import typer


def update(
    lab: Annotated[str | None, typer.Argument(metavar="[LAB]", help="By default, all.")] = None,
) -> None:
    """Put the installed lessons around your answers, keeping a backup."""
    from codeclab import catalogue, documents
    from codeclab.cli.output import short
    from codeclab.student import edits
    from codeclab.student.workspace import Workspace

    workspace = Workspace.current()
    present = [each for each in catalogue.all_labs() if each.answers_in(workspace.root / each.id)]
    chosen = [catalogue.find(lab)] if lab else present
    for each in chosen:
        documents.read(workspace.answers(each))  # stop at a damaged file before changing any
    for each in chosen:
        result = edits.update(workspace, each)
        if result.backup:
            typer.echo(
                f"{each.id}: updated; reload it if it is open. Backup: {short(result.backup)}"
            )
        else:
            typer.echo(f"{each.id}: up to date.")
        for path in workspace.supply(each):
            typer.echo(f"  Kept your {short(path)}. For the lab's own, move it and update again.")
        for name in result.new_contracts:
            typer.echo(
                f"  The docstring of {name} has changed, and your answer keeps the old one. "
                f"The new one is in {short(each.assignment / f'{each.id}.py')}"
            )
