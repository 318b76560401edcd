"""What a lesson calls: `check` under each exercise, and `experiment` around each experiment."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from codeclab import catalogue
from codeclab.checking.judging.judge import Judge
from codeclab.checking.judging.suite import PUBLIC_SEED
from codeclab.checking.loading import statements
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError

__all__ = ["check", "experiment"]


class NotPassed(CodeclabError):
    """An exercise has not passed. nbgrader gives a test cell its points unless it raises."""


def check(lab: str, exercise: str) -> None:
    """Judge the current definition of an exercise, and show the verdict.

    In a notebook, that is the one in the cell that was run last, saved or not, and anything but a
    pass is raised. In a script it is the one in the file, and the script goes on.
    The environment variable CODECLAB_SEED sets the seed, for grading with nbgrader.
    """
    caller = sys._getframe(1)
    in_script = caller.f_code.co_filename == caller.f_globals.get("__file__")
    if in_script:
        script = Path(caller.f_code.co_filename)
        found = catalogue.find(lab, script.parent)
        program = Program.from_file(script, found.names)
    else:
        found = catalogue.find(lab)
        program = Program(_history(), found.names)
    seed = os.environ.get("CODECLAB_SEED", str(PUBLIC_SEED))
    if not seed.isdecimal():
        raise CodeclabError("CODECLAB_SEED must be a whole number.")
    verdict = Judge(found, program, int(seed)).verdict(exercise)
    if not (verdict.passed or in_script):
        raise NotPassed(str(verdict))
    print(verdict)


def _history() -> Iterator[statements.Statement]:
    """Yield the statements that this kernel has run, each placed by its cell's `In [n]`."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is None:
        raise CodeclabError("check() works in a notebook or a script; here, use `codeclab check`.")
    for number, source in enumerate(shell.history_manager.input_hist_raw[1:]):
        yield from statements.of_source(source, number)


@contextmanager
def experiment() -> Iterator[None]:
    """Run an experiment on the student's functions, or say which one it still needs."""
    try:
        yield
    except NotImplementedError as error:
        if "matplotlib.pyplot" in sys.modules:
            sys.modules["matplotlib.pyplot"].close("all")  # a half-drawn figure would only puzzle
        needed = traceback.extract_tb(error.__traceback__)[-1].name
        print(f"To do: this experiment needs your `{needed}`. Write it, then run this cell again.")
