from pathlib import Path
from typing import Annotated

import typer


def export(
    out: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="The package's folder, and so its name.")
    ] = Path("mycodecs"),
) -> None:
    """Save your finished answers as a package that you can import, without the lessons."""
    from codeclab.cli.output import progress_bar, say
    from codeclab.student import exporting
    from codeclab.student.workspace import Workspace

    with progress_bar("Checking") as advance:
        result = exporting.export(Workspace.current(), out, advance)
    for lab, names in result.finished.items():
        say(f"{lab}: {', '.join(names)}")
    for lab, names in result.left_out.items():
        say(f"Left out of {lab}, as failing or built on what is not finished: {', '.join(names)}.")
    lab, names = next(iter(result.finished.items()))
    say(f"Wrote {out}. In the folder that holds it: from {out.name}.{lab} import {names[0]}")
