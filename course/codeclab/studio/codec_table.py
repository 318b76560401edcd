"""The table of codecs. A new lab adds a module to `rows/`, and nothing else."""

import pkgutil
from importlib import import_module

from codeclab.studio import rows
from codeclab.studio.rows import Row, step_for

__all__ = ["TABLE", "Row", "step_for"]

_MODULES = sorted((m.name for m in pkgutil.iter_modules(rows.__path__)), key="core".__ne__)

TABLE: dict[str, Row] = {
    name: row
    for module in _MODULES
    for name, row in import_module(f"{rows.__name__}.{module}").ROWS.items()
}
