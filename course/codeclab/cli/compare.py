from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from codeclab.cli.coding import chosen_codec


def compare(
    images: Annotated[list[Path], typer.Argument(metavar="IMAGE...")],
    out: Annotated[Path, typer.Option(metavar="DIR")] = Path("codeclab-compare"),
    codec: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this one of ours. May be repeated."),
    ] = None,
    mine: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Add your own version of this codec. May be repeated."),
    ] = None,
    colour: Annotated[bool, typer.Option("--colour", help="Do not make the images grey.")] = False,
    rate: Annotated[float, typer.Option(min=0.01, help="Bits per pixel, for the crops.")] = 0.5,
) -> None:
    """Plot rate against distortion for our codecs, JPEG and WebP."""
    import matplotlib

    matplotlib.use("agg")

    from codeclab.cli.output import progress_bar
    from codeclab.studio import codecs, comparison_report
    from codeclab.studio.comparing import PEERS

    with ExitStack() as stack:
        ours = [codecs.codec(name) for name in dict.fromkeys(codec or codecs.installed())]
        ours += [stack.enter_context(chosen_codec(name, mine=True)) for name in mine or []]
        advance = stack.enter_context(progress_bar("Coding"))
        page = comparison_report.compare(
            images, [*ours, *PEERS], out, colour=colour, rate=rate, on_progress=advance
        )
    typer.echo(f"Open {page} in a browser. The figures are in {out / 'compare.csv'}.")
