"""Arguments that several commands take."""

from typing import Annotated

import typer

LabName = Annotated[
    str | None,
    typer.Argument(metavar="[LAB]", help="By default this folder's lab, or the one edited last."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
