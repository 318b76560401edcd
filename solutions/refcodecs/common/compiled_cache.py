"""Where compiled code is kept between runs.

numba notices edits to a function's own file only, yet compiled code holds the helpers and constants
of other files. So the cache is keyed on the text of all that the file imports from `refcodecs`.
"""

import ast
import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import UserProvidedCacheLocator

_PACKAGE = Path(__file__).resolve().parents[1]


def njit(function: Callable[..., Any]) -> Any:
    ours = {
        "CACHE_DIR": os.environ.get("NUMBA_CACHE_DIR", str(_PACKAGE / "__pycache__")),
        # The second is for a package that stands in a folder which the user cannot write to.
        "CACHE_LOCATOR_CLASSES": f"{__name__}.ByContent,UserWideCacheLocator",
    }
    settings = vars(numba.config)
    usual = {name: settings[name] for name in ours}
    settings |= ours
    try:
        return numba.njit(cache=True, nogil=True)(function)
    finally:
        settings |= usual


class ByContent(UserProvidedCacheLocator):
    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return f"numba-{fingerprint(Path(py_file).resolve(), _PACKAGE)}"


@cache
def fingerprint(source: Path, package: Path) -> str:
    """Return a hash of a file and of the package's files that it imports, directly or not."""
    found, waiting = set(), {source}
    while waiting:
        found |= waiting
        waiting = {path for each in waiting for path in _imports(each, package)} - found
    texts = sorted(path.read_bytes() for path in found)
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:12]


@cache
def _imports(source: Path, package: Path) -> list[Path]:
    modules = []
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.Import):
            modules += [package.parent.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = source.parents[node.level - 1] if node.level else package.parent
            module = start.joinpath(*(node.module or "").split("."))
            modules += [module, *(module / alias.name for alias in node.names)]
    paths = [path for m in modules for path in (m.with_suffix(".py"), m / "__init__.py")]
    return [path for path in paths if path.is_relative_to(package) and path.is_file()]
