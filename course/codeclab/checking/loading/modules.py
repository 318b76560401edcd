"""A student's own modules: finding them beside a file, and carrying them inside it."""

import ast
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from codeclab import documents, files
from codeclab.checking.loading import statements as parsing
from codeclab.checking.loading.magics import RUN_HERE
from codeclab.checking.loading.statements import Statement
from codeclab.documents import NOT_RUN, Cell, Document
from codeclab.errors import CodeclabError

# A stray `random.py`, or an old copy of `scalib.py`, must not take the place of the real one.
_LIBRARIES = {"codeclab", "refcodecs", "scalib", "numpy", "scipy", "matplotlib", "numba", "PIL"}
_RESERVED = _LIBRARIES | sys.stdlib_module_names


def parsed(name: str, text: str) -> list[Statement]:
    """Return the statements of a module, which may be a notebook."""
    try:
        document = documents.parse(text, name)
    except CodeclabError:  # an empty `__init__.py`, for one
        return []
    suffix = ".ipynb" if document.is_notebook else ".py"
    return parsing.of_document(document, name.replace(".", "/") + suffix)


def is_lesson(statements: Iterable[Statement]) -> bool:
    return any(s.source.startswith("from codeclab.notebook ") for s in statements)


def imported(statements: Iterable[Statement], importer: str = "") -> set[str]:
    """Return every dotted name that may be a module of the student's which these import."""
    statements = list(statements)
    names = {n for s in statements for n in re.findall(rf"{RUN_HERE}\('(.+?)'\)", s.source)}
    trees = (s.node for s in statements if s.node and "import" in s.source and not s.writes)
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            # A relative import starts from the importer if that is a package, else from above it.
            starts = _with_packages(importer) if node.level else [""]
            for start in starts:
                parts = ([start, node.module, alias.name] for alias in node.names)
                names |= {".".join(filter(None, each)) for each in parts}
    found = {package for name in names for package in _with_packages(name)}
    return {name for name in found if name.partition(".")[0] not in _RESERVED}


def _with_packages(name: str) -> list[str]:
    parts = name.split(".")
    return [".".join(parts[:length]) for length in range(1, len(parts) + 1)]


def written(statements: Iterable[Statement]) -> dict[str, str]:
    """Return the modules that cells write with %%writefile."""
    found: dict[str, str] = {}
    for statement in statements:
        if (path := PurePosixPath(statement.writes)).suffix == ".py":
            parts = [p for p in path.with_suffix("").parts if p not in ("..", "/", "__init__")]
            before = found.get(".".join(parts), "") if statement.appends else ""
            found[".".join(parts)] = before + statement.source.rstrip("\n") + "\n"
    return found


def beside(path: Path, statements: list[Statement]) -> dict[str, str]:
    """Return the text of the modules that a file imports, directly or not, from around it."""
    found: dict[str, str] = {}
    waiting = imported(statements) - set(written(statements))
    folder = path.resolve().parent
    places = [folder, *_added_to_the_path(folder, statements), folder.parent]
    while waiting:
        name = waiting.pop()
        others = (each for each in _candidates(name, places) if each != path.resolve())
        if file := next(filter(Path.is_file, others), None):
            found[name] = files.read_text(file)
            waiting |= imported(parsed(name, found[name]), name) - set(found)
    return found


def _added_to_the_path(folder: Path, statements: list[Statement]) -> Iterator[Path]:
    for statement in statements:
        if re.match(r"sys\.path\b", statement.source) and statement.node:
            for node in ast.walk(statement.node):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    yield folder / node.value


def _candidates(name: str, places: list[Path]) -> Iterator[Path]:
    stems = [place.joinpath(*name.split(".")) for place in places]
    stems.append(places[-1] / name / name)  # another lab of the workspace
    for stem in stems:
        yield from (stem / "__init__.py", stem.with_suffix(".py"), stem.with_suffix(".ipynb"))


def carrying(document: Document, modules: Mapping[str, str]) -> Document:
    """Return the document with a first cell for each module, which Jupyter too would write out."""
    cells = []
    for number, name in enumerate(sorted(modules), 1):
        text, statements = modules[name], parsed(name, modules[name])
        if is_lesson(statements) or any(s.cell is not None for s in statements):  # only its code
            kept = [s for s in statements if not (s.error or s.is_experiment or s.writes)]
            text = "\n\n".join(statement.source for statement in kept)
        source = f"%%writefile {name.replace('.', '/')}.py\n{text.rstrip()}"
        if document.is_notebook:
            cells.append(
                Cell("code", source, {"id": f"module-{number}", "metadata": {}, **NOT_RUN})
            )
        else:
            cells.append(Cell("code", re.sub(r"(?m)^", "# ", source) + "\n\n"))
    return replace(document, cells=[*cells, *document.cells])
