from pathlib import Path
from typing import Annotated

import typer

from codeclab.errors import CodeclabError


def train_dictionary(
    photos: Annotated[list[Path], typer.Argument(metavar="PHOTO...", help="Files or folders.")],
    out: Annotated[Path, typer.Option(metavar="FILE")] = Path("dictionary.npz"),
    blocks: Annotated[
        int, typer.Option(min=100, max=10**7, help="How many of each size to look at.")
    ] = 600_000,
) -> None:
    """Train a dictionary for the codec frontier-lossy."""

    from codeclab.cli.output import progress_bar, say
    from codeclab.studio import dictionary
    from codeclab.studio.media import images
    from codeclab.studio.studies.images import SUFFIXES
    from refcodecs.frontier import training

    if out.suffix != ".npz" or out.is_dir():
        raise CodeclabError("--out must name a file that ends in .npz.")
    pixels = []
    for given in photos:
        inside = [path for path in sorted(given.glob("[!.]*")) if path.suffix.lower() in SUFFIXES]
        if given.is_dir() and not inside:
            raise CodeclabError(f"There are no images in {given}.")
        for path in inside or [given]:
            pixels.append(images.read_image(path))
            if min(pixels[-1].shape[:2]) < training.SMALLEST:
                raise CodeclabError(f"{path} has a side of under {training.SMALLEST} pixels.")
    with progress_bar("Training") as advance:
        dictionary.save(training.train(pixels, blocks, on_progress=advance), out)
    say(f"Wrote {out}, {out.stat().st_size:,} bytes. Set CODECLAB_DICTIONARY to it to use it.")
