from pathlib import Path
from typing import Annotated

import typer

from codeclab.cli.coding import DEFAULT_LIMIT, Limit, Mine, chosen_codec


def decode(
    source: Annotated[Path, typer.Argument(metavar="IN")],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help="For an image, its suffix picks the format.")
    ],
    mine: Mine = False,
    limit: Limit = DEFAULT_LIMIT,
) -> None:
    """Turn a compressed file back into the image, clip or file. Its content tells its codec."""
    from codeclab.studio import transcoding

    transcoding.require_distinct(source, target)
    with chosen_codec(transcoding.codec_of(source, limit * 10**6), mine) as coder:
        typer.echo(transcoding.decode(coder, source, target, limit * 10**6))
