from pathlib import Path
from typing import Annotated

import typer

from codeclab.errors import CodeclabError


def challenge(
    entries: Annotated[
        Path,
        typer.Argument(metavar="ENTRIES", help="One entry, or hand-ins as `grade` takes them."),
    ],
    images: Annotated[Path, typer.Option(metavar="DIR", help="The images to compress.")],
    out: Annotated[Path, typer.Option(metavar="DIR")] = Path("codeclab-challenge"),
    seconds: Annotated[
        int, typer.Option(min=1, max=86_400, help="Processor time for each image, each way.")
    ] = 60,
    psnr: Annotated[
        float | None,
        typer.Option(min=10, max=60, metavar="DB", help="Lossy: what every image must reach."),
    ] = None,
    grey: Annotated[bool, typer.Option("--grey", help="Make the images grey.")] = False,
    roster: Annotated[Path | None, typer.Option(metavar="FILE", help="The class list.")] = None,
) -> None:
    """Rank students' own codecs by size, beside PNG, JPEG, WebP and JPEG XL."""
    import shutil
    from tempfile import TemporaryDirectory

    from codeclab.classroom.challenge import leaderboard
    from codeclab.classroom.challenge.entries import Rules
    from codeclab.cli.output import progress_bar, say

    if out.resolve() in (entries.resolve(), images.resolve()):
        raise CodeclabError("The leaderboard needs a folder of its own.")
    rules = Rules(leaderboard.images_in(images, grey), seconds, psnr, (entries, images, out))
    with TemporaryDirectory() as alone, progress_bar("Running") as advance:
        if entries.suffix.lower() in (".py", ".ipynb") and entries.is_file():
            shutil.copyfile(entries, Path(alone, f"yours{entries.suffix}"))
            entries = Path(alone)
        standings = leaderboard.hold(entries, rules, out, roster, advance)
    width = max(len(standing.name) for standing in standings)
    for rank, standing in zip(leaderboard.ranks(standings), standings, strict=True):
        outcome = standing.problem or f"{standing.mean('bpp'):.3f} bits per pixel"
        say(f"{rank or '-':>3}  {standing.name:<{width}}  {outcome}")
    say(f"See {out / 'leaderboard.html'} and {out / 'leaderboard.csv'}.")
