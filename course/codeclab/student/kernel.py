"""What a running notebook can tell: the cells that it has run, and where it is saved."""

import os
import sys
from pathlib import Path
from typing import Any

from codeclab.catalogue import Lab
from codeclab.checking.loading import modules, statements
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError


def shell() -> Any:
    found = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if found is None:
        raise CodeclabError(
            "This works in a notebook or a script; here, use the `codeclab` command."
        )
    return found


def saved_file(lab: Lab) -> Path | None:
    """Jupyter and VS Code name the notebook to their kernels, though not again if it is renamed."""
    names = [
        shell().user_ns.get(name) for name in ("__vsc_ipynb_file__", "__session__", "__file__")
    ]
    named = [Path(str(name)) for name in [*names, os.environ.get("JPY_SESSION_NAME")] if name]
    paths = [path for each in named for path in (each, Path(each.name))]
    found = (path for path in paths if path.suffix in (".ipynb", ".py") and path.is_file())
    return next(found, None) or lab.answers_in(Path.cwd())


def history(lab: Lab) -> Program:
    """Return what this kernel has run. A cell is named by the `[n]` that it showed then."""
    cells = enumerate(shell().history_manager.input_hist_raw)
    ran = [s for n, source in cells if n for s in statements.of_source(source, n - 1, count=n)]
    beside = modules.beside(saved_file(lab) or Path.cwd() / f"{lab.id}.ipynb", ran)
    return Program(ran, lab.names, beside, is_history=True)


def offer(helps: dict[str, str], arguments: str) -> str:
    """Return lines to paste: a call of each function, and their import if this kernel lacks it."""
    lines = [f"{name}({arguments})  # {purpose}" for name, purpose in helps.items()]
    homes = (getattr(shell().user_ns.get(name), "__module__", "") for name in helps)
    if any(home != "codeclab.notebook" for home in homes):
        lines.insert(0, f"from codeclab.notebook import {', '.join(sorted(helps))}")
    return "\n".join(lines)
