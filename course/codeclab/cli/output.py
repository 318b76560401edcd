"""Verdicts and progress in the terminal."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

from codeclab.checking.judging.verdicts import Report

_COLOURS = {"passed": "blue", "failed": "red", "todo": None, "blocked": "yellow"}


def short(path: Path) -> Path:
    """Return a path as the user would type it from here."""
    try:
        return min(Path(os.path.relpath(path)), path, key=lambda p: len(str(p)))
    except ValueError:  # on another Windows drive
        return path


def say(line: str) -> None:
    """Students name their files, and a name must not steer the terminal."""
    typer.echo("".join(c if c.isprintable() else " " for c in line))


def say_moves(moves: list[str]) -> None:
    if moves:
        say("Marks that moved:")
    for line in moves:
        say(f"  {line}")


def print_report(report: Report, path: Path) -> None:
    """Print a line for each exercise, with the evidence of each failure."""
    typer.secho(f"{report.lab}: {short(path)}", bold=True)
    width = max(len(verdict.name) for verdict in report.verdicts)
    for verdict in report.verdicts:
        label = typer.style(f"{verdict.label:<7}", fg=_COLOURS[verdict.status], bold=True)
        line = f"  {label} {verdict.name:<{width}}  {verdict.mark}"
        cause = "" if verdict.cause == "Not written yet." else verdict.cause
        typer.echo(f"{line}  {cause}".rstrip())
        for evidence in verdict.evidence:
            typer.echo(f"{'':10}{evidence}")
    summary = f"{report.score:g} of {report.max_score:g} points."
    if report.next:
        name = report.next.name
        typer.echo(f"{summary} Next: {name}. Stuck? codeclab hint {report.lab} {name}")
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
