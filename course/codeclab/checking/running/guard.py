"""Inside a worker: carrying out a `Confinement`, before any of the student's code runs."""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from codeclab.checking.running import landlock, seccomp

# Any other variable may hold one of the instructor's tokens, and what is printed is fed back.
_KEPT = (
    "PATH",
    "LANG",
    "LC_",
    "LD_",
    "PYTHON",
    "OMP_",
    "OPENBLAS_",
    "NUMBA_",
    "MPLBACKEND",
    "SYSTEM",
)


def enter(orders: str, folder: str) -> None:
    order = json.loads(orders)
    for name in [name for name in os.environ if not name.startswith(_KEPT)]:
        del os.environ[name]
    os.environ.update(HOME=folder, USERPROFILE=folder, TMPDIR=folder, XDG_CACHE_HOME=order["cache"])
    tempfile.tempdir = folder
    sys.dont_write_bytecode = True
    if order["challenge"]:
        os.environ.update(NUMBA_DISABLE_JIT="0", NUMBA_CACHE_DIR=folder)
    rules = [*order["rules"], (folder, landlock.OWN)]
    if order["version"]:
        landlock.restrict(order["version"], rules)
        if order["challenge"] and seccomp.is_available():
            seccomp.leave_nothing()
    else:
        granted = {Path(path).resolve() for path, rights in rules if rights & landlock.READ}
        _watch_open(granted, set(map(Path, order["hidden"])), Path(folder).resolve())


def _watch_open(granted: set[Path], hidden: set[Path], own: Path) -> None:
    """Without Landlock, stop at least the plain way of reading what is hidden, or of writing."""

    def audit(event: str, args: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(args[0], int):
            path = Path(os.fsdecode(args[0])).resolve()
            around = {path, *path.parents}
            strays = own not in around and path != Path(os.devnull).resolve()
            writes = args[2] & (os.O_WRONLY | os.O_RDWR)
            if (around & hidden and not around & granted) or (writes and strays):
                raise PermissionError(13, "Permission denied", args[0])

    sys.addaudithook(audit)
