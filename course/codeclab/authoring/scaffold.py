"""Starting a lab outside the package: the smallest that `lab verify` accepts, or a copy."""

import json
import keyword
from collections.abc import Mapping, Sequence
from pathlib import Path

from codeclab import catalogue, files
from codeclab.catalogue import Lab
from codeclab.errors import CodeclabError, unknown

TEMPLATE = Path(__file__).parents[1] / "templates" / "new_lab"


def new_lab(folder: Path, needs: Sequence[str] = ()) -> list[Path]:
    name, known = folder.resolve().name, catalogue.folders()
    if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
        raise CodeclabError(f"A lab's name is letters, digits and underscores, not {name!r}.")
    if name in catalogue.built_in_ids():
        raise CodeclabError(
            f"The course has a lab called {name} already. To change it: codeclab lab copy {name}"
        )
    for needed in needs:
        if needed not in known:
            raise unknown("lab", needed, known)
    texts = {path.stem: files.read_text(path) for path in sorted(TEMPLATE.glob("*.in"))}
    texts["lab.toml"] = texts["lab.toml"].replace("needs = []", f"needs = {json.dumps([*needs])}")
    return _fill(folder, texts)


def copy_lab(lab: Lab, folder: Path) -> list[Path]:
    """Gather in one folder all that a lab is made of, as a lab of one's own has it."""
    reference = lab.reference()
    if reference is None:
        raise CodeclabError(f"The reference of the lab {lab.id} is not installed.")
    paths = {path.relative_to(lab.folder): path for path in lab.folder.rglob("*")}
    paths |= {Path("assignment", path.name): path for path in lab.assignment.glob("*")}
    paths[Path("second_solution.py")] = lab.second_solution
    contents: dict[str, str | bytes] = {
        str(name): files.read_bytes(path)
        for name, path in paths.items()
        if path.is_file() and not catalogue.is_stray(name)
    }
    return _fill(folder, contents | {"reference.py": reference})


def _fill(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Write `lab.toml` last: without it, half a folder is not taken for a lab."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise CodeclabError(f"{folder} is already in use: name a new or empty folder.")
    for name in sorted(contents, key=lambda name: name == "lab.toml"):
        files.write(folder / name, contents[name])
    return [folder / name for name in sorted(contents)]
