"""`--mine`: a student's answers, loaded into this process to run a whole codec.

A codec calls only exercises, so nothing of the lab's reference is loaded or could stand in.
"""

import __future__

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from codeclab.catalogue import Lab
from codeclab.checking.loading.program import Program
from codeclab.checking.loading.statements import Statement
from codeclab.errors import CodeclabError


class Mine:
    def __init__(self, lab: Lab, path: Path) -> None:
        self._lab = lab
        self._statements: dict[str, Statement] = {}  # by the file name that tracebacks show
        self._called: set[str] = set()
        module = sys.modules["answers"] = ModuleType("answers")
        self.functions = vars(module)
        program = Program.from_file(path, lab.names)
        problems: dict[str, str] = {}
        for index, statement in enumerate(program.needs(*lab.names)[0]):
            try:
                self._run(statement, f"<answer {index}>")
            except CodeclabError as error:  # it matters only if the codec needs this statement
                problems |= dict.fromkeys(program.bound_by(statement), str(error))
        for name in lab.names:
            missing = f"{path.name} has no function `{name}`."
            problem = problems.get(name, "" if callable(self.functions.get(name)) else missing)
            self.functions[name] = self._noted(name, self.functions.get(name), problem)

    @property
    def used(self) -> list[str]:
        """The answers that have been called."""
        return [name for name in self._lab.names if name in self._called]

    @contextmanager
    def running(self) -> Iterator[None]:
        """Turn an error that comes from the student's code into one line that names theirs."""
        try:
            yield
        except CodeclabError:
            raise
        except (Exception, SystemExit) as outer:
            error = outer.__cause__ or outer
            advice = f"`codeclab check {self._lab.id}` may say why."
            frames = traceback.extract_tb(error.__traceback__)
            theirs = [frame for frame in frames if frame.filename in self._statements]
            if not theirs:
                if isinstance(outer, OSError) or not self._called:
                    raise
                raise CodeclabError(
                    f"What your answers returned is unusable ({error}): {advice}"
                ) from None
            name, statement = theirs[-1].name, self._statements[theirs[-1].filename]
            if isinstance(error, NotImplementedError):
                raise CodeclabError(
                    f"This codec needs your `{name}`, which is still to do."
                ) from None
            where = f"{statement.place} {statement.line + (theirs[-1].lineno or 1) - 1}"
            detail = " ".join(f"{type(error).__name__}: {error}".split())
            raise CodeclabError(f"Your `{name}` failed at {where} ({detail}): {advice}") from None

    def _run(self, statement: Statement, filename: str) -> None:
        if statement.error:
            raise CodeclabError(statement.error)
        self._statements[filename] = statement
        flags = __future__.annotations.compiler_flag
        with self.running():
            exec(compile(statement.source, filename, "exec", flags), self.functions)

    def _noted(self, name: str, function: Any, problem: str) -> Callable[..., Any]:
        def first_call(*args: Any, **kwargs: Any) -> Any:
            if problem:
                raise CodeclabError(problem)
            self._called.add(name)
            self.functions[name] = function  # a step may be called a million times more
            return function(*args, **kwargs)

        return first_call
