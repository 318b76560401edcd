from pathlib import Path
from typing import Annotated

import typer

from codeclab.cli.coding import DEFAULT_LIMIT, Limit


def info(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]")] = None,
    limit: Limit = DEFAULT_LIMIT,
) -> None:
    """Say what a file from `encode` holds; without one, list the codecs."""
    from codeclab.studio import transcoding
    from codeclab.studio.codec_table import TABLE

    codecs = {name: row.summary for name, row in TABLE.items()}
    facts = transcoding.describe(file, limit * 10**6) if file else codecs
    for label, text in facts.items():
        typer.echo(f"{label:<{max(map(len, facts))}}  {text}")
