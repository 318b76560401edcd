from pathlib import Path
from typing import Annotated

import typer

from codeclab.cli.arguments import LabName


def debug(
    lab: LabName = None,
    exercise: Annotated[
        str | None,
        typer.Argument(metavar="[EXERCISE]", help="By default the first that does not pass."),
    ] = None,
    answers: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Debug this notebook or module, not the workspace's."),
    ] = None,
    script: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Also write a script that repeats the call.")
    ] = None,
) -> None:
    """Repeat a failing call here, and look for the line at fault."""
    from codeclab.checking.running import processes

    processes.warm_up()

    from codeclab.checking.judging.judge import Judge
    from codeclab.checking.loading.program import Program
    from codeclab.student import progress
    from codeclab.student.debugging import story
    from codeclab.student.workspace import Workspace

    if answers:
        chosen, exercise = progress.lab_and_exercise(answers, lab, exercise)
    else:
        workspace = Workspace.current()
        chosen, exercise = progress.lab_and_exercise(workspace, lab, exercise)
        answers = workspace.answers(chosen)
    judge = Judge(chosen, Program.from_file(answers, chosen.names))
    if exercise is None:
        report = judge.report()
        failed = (verdict for verdict in report.verdicts if verdict.status == "failed")
        if not (verdict := next(failed, report.next)):
            typer.echo(f"Every exercise of {chosen.id} passes: there is nothing to debug.")
            return
        exercise = verdict.name
    story.debug(judge, exercise, script, answers)
    raise typer.Exit(0 if judge.verdict(exercise).passed else 1)
