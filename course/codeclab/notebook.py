"""What a lesson calls: `check` under each exercise, `experiment` around each experiment, and
`hint`, `debug` and `submit`, which do what the commands of those names do.

In a notebook, `hint()`, `debug()` and `submit()` go on from the last `check`.
"""

import os
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from codeclab.checking.running.session import LOADING
from codeclab.errors import CodeclabError

if TYPE_CHECKING:
    from codeclab.student.debugging.calls import Failing
    from codeclab.student.desk import Desk

__all__ = ["check", "debug", "experiment", "hint", "submit"]

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")
_last: dict[str, str] = {}  # the lab and the exercise of the last `check`


class NotPassed(CodeclabError):
    """An exercise has not passed. nbgrader gives a test cell its points unless it raises."""

    def _render_traceback_(self) -> list[str]:
        return str(self).splitlines()[:1]  # the evidence is laid out below it


def _for_students(function: Callable[Parameters, Result]) -> Callable[Parameters, Result | None]:
    """Do nothing in a file that is only being loaded; and end in one line if interrupted."""

    @wraps(function)
    def guarded(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result | None:
        if _is_only_loaded(sys._getframe(1)):
            return None
        try:
            return function(*args, **kwargs)
        except KeyboardInterrupt:
            if _script(depth=2):
                raise SystemExit("Interrupted.") from None
            raise CodeclabError("Interrupted. Run this cell again when you are ready.") from None

    return guarded


def _is_only_loaded(caller: FrameType) -> bool:
    """By the judge, by an `import` from a later lab, or by `%run` of a notebook."""
    if LOADING in caller.f_globals:
        return True
    loaders = ("_find_and_load", "safe_execfile_ipy")
    return any(frame.f_code.co_name in loaders for frame, _ in traceback.walk_stack(caller))


def _script(depth: int) -> Path | None:
    """Return the file of the caller this far up, if it is a script and not a notebook's cell."""
    caller = sys._getframe(depth)
    is_script = caller.f_code.co_filename == caller.f_globals.get("__file__")
    return Path(caller.f_code.co_filename) if is_script else None


def _desk(lab: str | None) -> "Desk":
    # Imported here, so that a worker which loads a lesson's first cell does not pay for it.
    from codeclab.student.desk import Desk

    if not (lab := lab or _last.get("lab")):
        raise CodeclabError('Name the lab, as in ("dct"), or run a `check` first.')
    return Desk(lab, _script(depth=4))


def _lab_and_exercise(lab: str | None, exercise: str | int | None) -> tuple[str | None, str]:
    """Either may be left out. A lone name is the exercise, if the last lab has one called so."""
    from codeclab import catalogue

    if lab and not exercise and _last and lab in catalogue.find(_last["lab"]).names:
        return None, lab
    if not exercise and lab in (None, _last.get("lab")):
        return lab, _last.get("exercise", "")
    return lab, str(exercise or "")


@_for_students
def check(lab: str, exercise: str) -> None:
    """Judge the current definition of an exercise, and show the verdict.

    In a notebook, that is the one in the cell that was run last, and anything but a pass is raised.
    A pass comes with a warning if the saved notebook, which is what gets marked, would fail.
    In a script it is the one in the file, and the script goes on.
    The environment variable CODECLAB_SEED sets the seed, for grading with nbgrader.
    """
    if not (seed := os.environ.get("CODECLAB_SEED", "0")).isdecimal():
        raise CodeclabError("CODECLAB_SEED must be a whole number.")
    desk = _desk(lab)
    _last.update(lab=lab, exercise=desk.lab.exercise(str(exercise)).name)
    is_grading = "CODECLAB_SEED" in os.environ
    if verdict := desk.check(_last["exercise"], int(seed) if is_grading else None):
        raise NotPassed(str(verdict))


@_for_students
def hint(lab: str | None = None, exercise: str | int | None = None) -> None:
    """Show the hints given so far for an exercise, and one more."""
    lab, name = _lab_and_exercise(lab, exercise)
    _desk(lab).hint(name)


@_for_students
def debug(lab: str | None = None, exercise: str | int | None = None) -> "Failing | None":
    """Repeat the failing call here, where prints, plots and `breakpoint()` work, and find its line.

    The result has the call's `args`, the same by name as `arguments`, and `returned` and `due`.
    """
    lab, name = _lab_and_exercise(lab, exercise)
    return _desk(lab).debug(name)


@_for_students
def submit(lab: str | None = None, student: str | Sequence[str] | None = None) -> None:
    """Make the file to hand in from the saved notebook, and show what the marker will see.

    `student` is your id, or the ids of a pair or a group. Nothing is sent anywhere.
    """
    _desk(lab).submit(student)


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
