"""What `encode`, `decode`, `info` and `compare` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from codeclab.studio.codecs import CheckedCodec

Mine = Annotated[bool, typer.Option("--mine", help="Run your workspace's answers.")]
Limit = Annotated[
    int,
    typer.Option(metavar="MILLIONS", min=1, max=4000, help="The most pixels, or bytes of a file."),
]
DEFAULT_LIMIT = 200


@contextmanager
def chosen_codec(name: str, mine: bool) -> Iterator["CheckedCodec"]:
    """Yield the reference's codec; or the student's, and then list the answers that it ran."""
    from codeclab.studio.codecs import codec, entry

    if not mine:
        yield codec(name)
        return

    from codeclab.student.mine import Mine
    from codeclab.student.workspace import Workspace

    lab = entry(name).lab
    answers = Mine(lab, Workspace.current().answers(lab))
    with answers.running():
        yield codec(name, answers.functions)
    typer.echo(f"Used your answers to the lab {lab.id}: {', '.join(answers.used)}.")
