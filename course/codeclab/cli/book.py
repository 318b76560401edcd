from pathlib import Path
from typing import Annotated

import typer


def book(
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to keep the site.")] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser, or only print the path.")] = True,
    rebuild: Annotated[bool, typer.Option("--rebuild", help="Even if it is up to date.")] = False,
) -> None:
    """Open the book, building it first if need be. It needs no network."""
    import webbrowser

    from codeclab import catalogue
    from codeclab.authoring import book as site

    home = catalogue.DOCS if catalogue.CHECKOUT else Path(typer.get_app_dir("codeclab"))
    out = out or home / "_build"
    if rebuild or not site.is_current(out):
        typer.echo("Building the book. This runs every lesson, and takes a minute or two.")
        site.build(out)
    typer.echo(f"The book is at {out / 'index.html'}")
    if browser:
        webbrowser.open((out / "index.html").resolve().as_uri())
