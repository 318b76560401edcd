"""Running a lab as a student's machine would: in a real kernel, and without its reference."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from codeclab import catalogue, files
from codeclab.catalogue import FOR_INSTRUCTORS, Lab
from codeclab.documents import Document
from codeclab.errors import needs_extra

CELL_SECONDS = 120  # only to end a cell that hangs


def run_notebook(lab: Lab, notebook: Document, environment: dict[str, str]) -> list[Any]:
    """Run every cell, beside the lab's data and figures, and return them with their outputs."""
    try:
        import nbformat
        from nbclient import NotebookClient
    except ImportError:
        raise needs_extra("author", "nbclient") from None
    node = nbformat.reads(notebook.text(), as_version=4)
    nbformat.validate(node)
    client = NotebookClient(
        node, timeout=CELL_SECONDS, allow_errors=True, extra_arguments=["--log-level=ERROR"]
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, path in lab.carried().items():
            files.write(Path(folder, name), files.read_bytes(path))
        client.execute(cwd=folder, env=environment)
    return [cell for cell in node.cells if cell.cell_type == "code"]


def seconds_taken(cell: Any) -> float:
    times = cell.metadata.execution
    began, ended = times["iopub.status.busy"], times["iopub.status.idle"]
    return (datetime.fromisoformat(ended) - datetime.fromisoformat(began)).total_seconds()


def environment_for(lab: Lab, folder: Path | None = None) -> dict[str, str]:
    """Return the environment in which `check` finds this lab (or its copy in `folder`) by id."""
    folders = [*(each.folder for each in lab.needed if not each.built_in), folder or lab.folder]
    return os.environ | {"CODECLAB_LABS": os.pathsep.join(str(f.parent) for f in folders)}


@contextmanager
def without_reference(lab: Lab) -> Iterator[dict[str, str]]:
    """Yield an environment like a student's release: only the references that it needs."""
    package = catalogue.references()
    withheld = set(lab.sight.withheld_in(package))

    def left_out(folder: str, names: list[str]) -> list[str]:
        return [name for name in names if Path(folder, name) in withheld]

    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary)
        shutil.copytree(package, root / "refcodecs", ignore=left_out)
        copy = root / "labs" / lab.id
        shutil.copytree(lab.folder, copy, ignore=shutil.ignore_patterns(*FOR_INSTRUCTORS))
        path = os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))
        cache = os.environ.get("NUMBA_CACHE_DIR", str(package / "__pycache__"))
        yield environment_for(lab, copy) | {"PYTHONPATH": path, "NUMBA_CACHE_DIR": cache}
