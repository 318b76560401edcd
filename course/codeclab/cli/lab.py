from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(help="For authors: start, build and verify labs.", rich_markup_mode=None)

Labs = Annotated[
    list[str] | None, typer.Argument(metavar="[LAB]...", help="Ids or folders. By default, all.")
]


@app.command()
def new(folder: Annotated[Path, typer.Argument(metavar="FOLDER")]) -> None:
    """Start a lab of your own. The folder's name is its id."""
    from codeclab.authoring.scaffold import new_lab

    for path in new_lab(folder):
        typer.echo(f"wrote {path}")
    typer.echo(f"Edit these, then: codeclab lab build {folder}")


@app.command()
def build(
    labs: Labs = None,
    source: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write nbgrader's solved source notebooks here instead."),
    ] = None,
) -> None:
    """Generate each lab's notebook and script."""
    from codeclab import catalogue, files
    from codeclab.authoring import notebooks
    from codeclab.cli.output import short

    for lab in [catalogue.find(name) for name in labs or catalogue.folders()]:
        if source:
            path = source / lab.id / f"{lab.id}.ipynb"
            made = {path: notebooks.notebook(lab, solved=True).text()}
            if path.exists() and files.read_text(path) != made[path]:  # it may hold their edits
                typer.echo(f"kept the old one as {short(files.back_up(path, source.parent))}")
        else:
            made = {lab.assignment / name: text for name, text in notebooks.assignment(lab).items()}
        for path, text in made.items():
            files.write(path, text)
            typer.echo(f"wrote {short(path)}")


@app.command()
def verify(
    labs: Labs = None,
    seeds: Annotated[int, typer.Option(min=1, help="How many seeds to draw inputs from.")] = 3,
    mutate: Annotated[
        bool, typer.Option("--mutate", help="Also see what share of mutants the checks catch.")
    ] = False,
) -> None:
    """Prove that each lab is sound."""
    from codeclab import catalogue
    from codeclab.authoring import mutants
    from codeclab.authoring.verify import STEPS, Skipped
    from codeclab.errors import CodeclabError

    failures = 0
    for lab in [catalogue.find(name) for name in labs or catalogue.folders()]:
        typer.secho(lab.id, bold=True)
        for step in STEPS:
            try:
                failures += _tell(str(step.__doc__), list(step(lab, seeds)))
            except Skipped as reason:
                typer.echo(f"  skipped {step.__doc__}: {reason}")
            except CodeclabError as error:
                failures += _tell(str(step.__doc__), [str(error)])
        if mutate:
            outcome = mutants.try_mutants(lab)
            failures += _tell(str(outcome), [f"survived: {m}" for m in outcome.survivors])
    raise typer.Exit(1 if failures else 0)


def _tell(claim: str, problems: list[str]) -> int:
    typer.echo(f"  {'FAILED' if problems else 'ok':<7} {claim}")
    for problem in problems:
        typer.echo(" " * 10 + problem.replace("\n", "\n" + " " * 10))
    return len(problems)
