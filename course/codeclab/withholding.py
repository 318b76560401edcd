"""What of the reference a lab may see. Releases, bans, confinement and `lab verify` all ask here.

A lab sees `common`, the references of the labs that it `needs`, directly or not, and of its own
package only what is `given`. All else in `refcodecs` is withheld.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from refcodecs._moved import current

__all__ = ["Sight", "current"]

_FOR_ALL = ("common", "_moved", "__init__", "py")  # the last is `py.typed`


class Sight(NamedTuple):
    """`Lab.sight` makes one. It is plain data, so that it can be sent to a worker."""

    lab: str
    needs: Sequence[str]
    given: Sequence[str]

    def withholds(self, module: str) -> bool:
        """Judge a dotted name, old or new. A lab's own `__init__` offers its answers."""
        package, part, inner = [*current(module).split("."), "", ""][:3]
        if package != "refcodecs" or part in ("", *_FOR_ALL, *self.needs):
            return False
        return not (part == self.lab and inner in self.given)

    def withheld_in(self, package: Path) -> Iterator[Path]:
        """Yield the files and folders to keep back from a copy of `refcodecs`."""
        own = package / self.lab
        for folder, seen in ((package, (*_FOR_ALL, *self.needs, self.lab)), (own, self.given)):
            if folder.is_dir() and folder.name not in (*_FOR_ALL, *self.needs):
                yield folder / "__pycache__"  # bytecode and numba's code, even if written later
                yield from (p for p in folder.iterdir() if p.name.partition(".")[0] not in seen)
