"""A private copy of `refcodecs`, in which a student's answers stand in the reference's places.

A compiled caller would ignore a swapped helper. So whatever imports an exercise, directly or not,
is loaded afresh from its source and not compiled. All else is shared with the rest of the process,
whose reference stays whole: it reads a student's file back as any other decoder would.
"""

import ast
import builtins
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from codeclab import catalogue, files
from codeclab.withholding import current

_PACKAGE, _COMPILER = "refcodecs", "refcodecs.common.compiled"


class Overlay:
    def __init__(self, bind: Callable[[str, dict[str, Any]], None], hollow: str) -> None:
        """`bind(lab, exercises)` puts answers in. The package of the lab `hollow` is left empty."""
        self.builtins = vars(builtins) | {"__import__": self._import}
        self._bind, self._hollow = bind, f"{_PACKAGE}.{hollow}"
        uncompiled = ModuleType(_COMPILER)
        vars(uncompiled).update(
            vars(import_module(_COMPILER)), compiled=_as_it_is, inlined=_as_it_is
        )
        self._modules = {_COMPILER: uncompiled}

    def module(self, name: str) -> ModuleType:
        name = current(name)
        if name in self._modules:
            return self._modules[name]
        shared, source = import_module(name), _source(name)
        is_package = hasattr(shared, "__path__")
        if not (is_package or _reaches_exercises(name)):
            return shared
        module = self._modules[name] = ModuleType(name)
        vars(module).update(__builtins__=self.builtins, __getattr__=self._finder(name, shared))
        if source and name not in (_PACKAGE, self._hollow):
            exec(compile(files.read_text(source), source, "exec"), vars(module))
        if name.endswith(".exercises"):
            self._bind(name.split(".")[1], vars(module))
        return module

    def _finder(self, name: str, shared: ModuleType) -> Callable[[str], Any]:
        def find(attribute: str) -> Any:
            inner = f"{name}.{attribute}"
            if _source(current(inner)) or inner == self._hollow:
                return self.module(inner)
            if name == self._hollow or attribute.startswith("__"):
                raise AttributeError(f"module {name!r} has no attribute {attribute!r}")
            return getattr(shared, attribute)  # a name that has moved

        return find

    def _import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        if level or name.partition(".")[0] != _PACKAGE:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = self.module(name)
        return module if fromlist else self.module(_PACKAGE)


def _as_it_is(function: Callable[..., Any]) -> Callable[..., Any]:
    return function


def _source(name: str) -> Path | None:
    stem = catalogue.references().joinpath(*name.split(".")[1:])
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


@cache
def _imports(name: str) -> set[str]:
    """Return the modules of `refcodecs` that one of them takes something from."""
    source, found = _source(name), set()
    for node in ast.walk(ast.parse(files.read_text(source) if source else "")):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(_PACKAGE):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {each if _source(each) else str(node.module) for each in inner}
    return found


def _reaches_exercises(name: str) -> bool:
    found, waiting = set(), {name}
    while waiting:
        found |= waiting
        waiting = {module for each in waiting for module in _imports(each)} - found
    return any(module.endswith(".exercises") for module in found)
