from typing import Annotated

import typer

from codeclab.cli.arguments import LabName


def submit(
    lab: LabName = None,
    student: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID",
            help="Name the file after your student id. In a pair or a group, give it for each.",
        ),
    ] = None,
) -> None:
    """Make the file to hand in, checked as the grader will load it."""
    from codeclab.cli.output import print_report
    from codeclab.student import handin, progress
    from codeclab.student.workspace import Workspace

    workspace = Workspace.current()
    made = handin.submit(workspace, progress.lab_in_hand(workspace, lab), student)
    print_report(made.report, made.path)
    typer.echo("\n".join(handin.summary(made)))
