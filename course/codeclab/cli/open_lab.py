import subprocess
import sys
from importlib.util import find_spec
from typing import Annotated

import typer

from codeclab.cli.arguments import LabName
from codeclab.errors import needs_extra


def open_lab(
    lab: LabName = None,
    browser: Annotated[bool, typer.Option(help="Open a browser, or only print the link.")] = True,
    port: Annotated[int | None, typer.Option(help="JupyterLab's port.", min=1, max=65535)] = None,
) -> None:
    """Open a lab in JupyterLab."""
    import os

    from codeclab import documents
    from codeclab.student import progress
    from codeclab.student.workspace import Workspace

    workspace = Workspace.current()
    path = workspace.answers(progress.lab_in_hand(workspace, lab))
    documents.read(path)  # a damaged notebook gets our one line, not a dialog in the browser
    if not find_spec("jupyterlab"):
        raise needs_extra("notebook", "JupyterLab")
    command = [sys.executable, "-P", "-m", "jupyterlab"]
    command += [f"--ServerApp.root_dir={workspace.root}"]
    command += [f"--LabApp.default_url=/lab/tree/{path.relative_to(workspace.root).as_posix()}"]
    command += ["--no-browser"] * (not browser) + [f"--port={port}"] * bool(port)
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        command.append("--allow-root")
    typer.echo(f"Opening {path.name}. Leave this running, and press Ctrl-C when you have saved.")
    if sys.platform == "win32":  # there, exec would return to the prompt at once
        raise typer.Exit(subprocess.call(command))
    os.execv(sys.executable, command)
