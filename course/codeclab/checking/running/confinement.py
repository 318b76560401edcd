"""What a worker may reach while a class is graded.

confinement = Confinement((handins, out, course_folder))
Judge(lab, program, seed, patience, confinement).report()
describe()  # for the report: what this machine confines
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from codeclab import catalogue
from codeclab.catalogue import Lab
from codeclab.checking.running import landlock
from codeclab.checking.running.landlock import EXECUTE, LIST, READ, WRITE
from codeclab.withholding import Sight

_SYSTEM = (
    "/bin /lib /lib64 /usr/bin /usr/lib /usr/lib64 /usr/share /usr/local/bin /usr/local/lib "
    "/usr/local/share /nix/store /etc/ld.so.cache /etc/localtime /etc/fonts "
    "/var/cache/fontconfig /dev/urandom /dev/zero /proc/cpuinfo /sys/devices/system/cpu"
)


@dataclass(frozen=True)
class Confinement:
    """Workers may read Python, its libraries and the system's programs, and write in one folder.

    So `hidden` matters only where it lies inside those, or where there is no Landlock.
    """

    hidden: tuple[Path, ...] = ()  # the hand-ins, the marks, the seed
    for_challenge: bool = False  # nothing may outlive the worker, and numba compiles

    def orders(self, lab: Lab) -> str:
        """Return what `guard.enter` needs in a worker on this machine."""
        return _orders(self.hidden, lab.folder, lab.sight, self.for_challenge)


def has_landlock() -> bool:
    return bool(_probe()[0])


def describe() -> str:
    """Say what is confined on this machine, and what is not."""
    version = _probe()[0]
    if not version:
        return (
            "Hand-ins were not confined, because this system has no Landlock. Python's own `open` "
            "refused them the reference, the seed and other hand-ins, which determined code can "
            "get round, and the network was open. Grade on Linux, or in a container."
        )
    kinds = {
        "TCP": landlock.TCP,
        "UDP": landlock.UDP,
        "local sockets": landlock.UNIX_SOCKETS,
        "signals to other processes": landlock.SIGNALS,
    }
    closed = "".join(f", {kind}" for kind, since in kinds.items() if since <= version)
    still_open = ", ".join(kind for kind, since in kinds.items() if since > version)
    return (
        f"Hand-ins were confined by Landlock (version {version}). Closed to them: the reference, "
        f"the seed, other hand-ins, your files{closed}."
    ) + f" This kernel cannot close: {still_open}." * bool(still_open)


@cache
def _probe() -> tuple[int, list[str]]:
    """Ask a fresh process, which unlike ours has no current folder on its import path."""
    command = [sys.executable, "-P", "-m", landlock.__name__]
    version, path = json.loads(subprocess.check_output(command).splitlines()[-1])
    return version, path


@cache
def _orders(private: tuple[Path, ...], lab: Path, sight: Sight, challenge: bool) -> str:
    version, import_path = _probe()
    libraries = [Path(entry).resolve() for entry in import_path]
    secret = [*private, lab, *catalogue.folders().values(), *filter(None, [catalogue.CHECKOUT])]
    for library in libraries:  # there may be several copies of the course
        secret += filter(Path.exists, [library / "labs", library / "codeclab" / "labs"])
        secret += sight.withheld_in(library / "refcodecs")
    hidden = {path.resolve() for path in secret}
    cache_home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    roots = {*libraries, *map(Path, _SYSTEM.split()), cache_home / "matplotlib"}
    for library in libraries:  # some installers make each file a link into their own store
        links = filter(Path.is_symlink, library.glob("*/__init__.py"))
        roots |= {link.resolve().parents[1] for link in links if link.parent.name != "refcodecs"}
    for prefix in (sys.prefix, sys.base_prefix):
        roots |= {Path(prefix, part) for part in ("lib", "bin", "pyvenv.cfg")}
    rules = {rule for root in roots if root.exists() for rule in _around(root.resolve(), hidden)}
    return json.dumps(
        {
            "version": version,
            "rules": [*sorted(rules), (os.devnull, READ | WRITE)],
            "hidden": sorted(map(str, hidden)),
            "cache": str(cache_home),
            "challenge": challenge,
        }
    )


def _around(path: Path, hidden: set[Path]) -> Iterator[tuple[str, int]]:
    """Landlock can only grant, so a folder that holds something hidden is granted piecemeal."""
    if path in hidden or path.is_symlink():
        return
    if not any(path in secret.parents for secret in hidden):
        yield str(path), READ | EXECUTE | LIST * path.is_dir()
        return
    yield str(path), LIST
    if os.access(path, os.R_OK):
        for child in path.iterdir():
            yield from _around(child, hidden)
