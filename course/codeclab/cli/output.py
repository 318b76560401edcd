"""Verdicts and progress in the terminal."""

import os
import shlex
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from codeclab.checking.judging.verdicts import Report
from codeclab.checking.running.runner import NOT_WRITTEN
from codeclab.files import short as short

_COLOURS = {"passed": "blue", "failed": "red", "todo": None, "blocked": "yellow"}


def quoted(path: Path) -> str:
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))


def say(line: str) -> None:
    """Students name their files, and a name must not steer the terminal."""
    typer.echo("".join(c if c.isprintable() else " " for c in line))


def say_moves(moves: list[str]) -> None:
    if moves:
        say("Marks that moved:")
    for line in moves:
        say(f"  {line}")


def print_report(report: Report, path: Path, is_loose: bool = False) -> None:
    """Print a line for each exercise, with its evidence. A loose file is not the workspace's."""
    typer.secho(f"{report.lab}: {short(path)}", bold=True)
    width = max(len(verdict.name) for verdict in report.verdicts)
    told: dict[str, str] = {}  # a pair's two sides may have the same to say
    for verdict in report.verdicts:
        label = typer.style(f"{verdict.label:<7}", fg=_COLOURS[verdict.status], bold=True)
        line = f"  {label} {verdict.name:<{width}}  {verdict.mark}"
        first = told.setdefault(verdict.message, verdict.name)
        if "call" in verdict.details and first != verdict.name:
            typer.echo(f"{line}  As for `{first}`: the fault may be on either side.")
            continue
        cause = "" if verdict.cause == NOT_WRITTEN else verdict.cause
        typer.echo(f"{line}  {cause}".rstrip())
        for evidence in verdict.evidence:
            typer.echo(f"{'':10}{evidence}")
    for note in report.notes:
        say(f"Note: {note.text}")
    summary = f"{report.score:g} of {report.max_score:g} points."
    if report.next:
        name = report.next.name
        typer.echo(f"{summary} Next: {name}. Stuck? codeclab hint {report.lab} {name}")
        if "call" in report.next.details:
            file = f" --answers {quoted(short(path))}" if is_loose else ""
            typer.echo(
                f"To repeat the call and find the line: codeclab debug {report.lab} {name}{file}"
            )
    else:
        which = "exercise" if all(v.passed for v in report.verdicts) else "marked exercise"
        typer.echo(f"{summary} Every {which} passes.")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total). The bar is drawn only in a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
