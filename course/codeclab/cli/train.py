from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from codeclab.errors import CodeclabError


def train(
    images: Annotated[list[Path], typer.Argument(metavar="IMAGE...", help="Files or folders.")],
    out: Annotated[Path, typer.Option(metavar="FILE.vdct", help="Where the codebooks go.")],
    quality: Annotated[
        int, typer.Option(min=1, max=100, help="Ten times the nominal bits a vector.")
    ] = 60,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="`codeclab info --codec vector-dct` lists them."),
    ] = None,
) -> None:
    """Train codebooks for the codec vector-dct, so that its files need not hold them."""
    from codeclab import files
    from codeclab.cli.output import progress_bar
    from codeclab.studio import codebooks, codec, read_image
    from codeclab.studio.studies.images import SUFFIXES
    from refcodecs.common.codec import RequestError
    from refcodecs.vector_dct.full import model_for

    options = {"coder": "sent"} | codec("vector-dct").parse_options(option or [])
    if "codebooks" in options:
        raise CodeclabError("The option codebooks is for `encode`: here, name the file with --out.")
    if out.suffix != codebooks.SUFFIX or out.is_dir():
        raise CodeclabError(f"--out must name a file that ends in {codebooks.SUFFIX}.")
    paths = []
    for path in images:
        inside = (p for p in sorted(path.glob("[!.]*")) if p.suffix.lower() in SUFFIXES)
        if not (found := list(inside) if path.is_dir() else [path]):
            raise CodeclabError(f"{path} holds no image: no file ends in .png, .tif or the like.")
        paths += found

    with progress_bar("Training") as advance:

        def pictures() -> Iterator[Any]:
            for done, path in enumerate(paths):
                yield read_image(path, grey=True)
                advance(done + 1, 2 * len(paths))  # the second half is the training itself

        try:
            model = model_for(pictures(), quality, 1.0, **options)
        except RequestError as error:
            raise CodeclabError(str(error)) from None
    files.write(out, file := model.to_file())
    codewords = sum(len(C) for shelf in model.books for C in shelf)
    typer.echo(
        f"{out}: {len(file):,} bytes, {codewords:,} codewords, fingerprint "
        f"{model.fingerprint.hex()}. Use it with `encode --option codebooks={out}`."
    )
