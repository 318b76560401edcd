"""A new lab outside the package: the smallest one that `lab verify` accepts."""

import keyword
from pathlib import Path

from codeclab import catalogue, files
from codeclab.errors import CodeclabError

TEMPLATE = Path(__file__).parents[1] / "templates" / "new_lab"


def new_lab(folder: Path) -> list[Path]:
    name = folder.resolve().name
    if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
        raise CodeclabError(f"A lab's name is letters, digits and underscores, not {name!r}.")
    if name in catalogue.built_in_ids():
        raise CodeclabError(f"The course has a lab called {name} already.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CodeclabError(f"{folder} is already in use: name a new or empty folder.")
    made = {folder / path.stem: files.read_text(path) for path in sorted(TEMPLATE.glob("*.in"))}
    for path, text in made.items():
        files.write(path, text)
    return list(made)
