import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from codeclab.cli.arguments import AsJson, LabName
from codeclab.errors import CodeclabError


def check(
    lab: LabName = None,
    answers: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Check this notebook or module, not the workspace's."),
    ] = None,
    as_json: AsJson = False,
    watch: Annotated[bool, typer.Option("--watch", help="Check again at every save.")] = False,
) -> None:
    """Check your answers. Exits with 0 only if all pass."""
    from codeclab.checking.running import processes

    processes.warm_up()

    from codeclab import catalogue
    from codeclab.cli.output import print_report
    from codeclab.student import progress
    from codeclab.student.workspace import Workspace

    named = catalogue.find(lab) if lab else None

    def check_once() -> bool:
        if answers:
            path = answers
            report = progress.judge_file(named or progress.lab_of_file(answers), answers)
        else:
            workspace = Workspace.current()
            chosen = named or progress.lab_in_hand(workspace, None)
            path, report = workspace.answers(chosen), progress.check(workspace, chosen)
        if as_json:
            typer.echo(json.dumps(report.as_json(), indent=None if watch else 2))
        else:
            print_report(report, path, is_loose=bool(answers))
        return report.next is None

    if not watch:
        raise typer.Exit(0 if check_once() else 1)
    if answers:
        _watch([answers], check_once, quiet=as_json)
    else:
        workspace = Workspace.current()
        found = [each.answers_in(workspace.root / each.id) for each in catalogue.all_labs()]
        paths = [workspace.answers(named)] if named else list(filter(None, found))
        _watch(paths, check_once, quiet=as_json)


def _watch(paths: list[Path], check_once: Callable[[], bool], quiet: bool) -> None:
    from rich.console import Console
    from watchfiles import watch

    # Editors save by replacing a file, so it is the folders that must be watched.
    wanted = {path.resolve() for path in paths}
    saves = watch(
        *{path.parent for path in wanted},
        watch_filter=lambda _, changed: Path(changed) in wanted or changed.endswith(".py"),
        recursive=False,
        rust_timeout=100,
        yield_on_timeout=True,  # the first check then comes after the watching has begun
    )
    for turn, changes in enumerate(saves):
        if turn and not changes:
            continue
        if not quiet:
            Console().clear()
        try:
            check_once()
        except CodeclabError as error:
            typer.echo(f"codeclab: {error}", err=True)
        typer.echo("Watching: save to check again, or press Ctrl-C to stop.", err=True)
