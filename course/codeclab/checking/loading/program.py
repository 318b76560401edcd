"""A student's statements, and which of them to run for one exercise.

There are two ways to load an answer. The *slice* is only what it depends on by name, so plots,
timings and scratch work cost neither time nor marks. The *whole* (see `whole.py`) is what Jupyter
would run. An answer passes if it is right either way.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from codeclab import documents
from codeclab.checking.loading import modules as own
from codeclab.checking.loading import statements as parsing
from codeclab.checking.loading.names import Names, names_of
from codeclab.checking.loading.slicing import Dependencies
from codeclab.checking.loading.statements import Statement


@dataclass(frozen=True)
class Note:
    """Something about a file that its author and its marker should know."""

    kind: str  # "broken_cell", "newer_syntax" or "stub_below"
    text: str


class Program:
    """The top-level statements of a notebook or script, in order. Nothing here runs them."""

    def __init__(
        self,
        statements: Iterable[Statement],
        exercises: Iterable[str],
        modules: Mapping[str, str] | None = None,
        *,
        is_history: bool = False,
    ) -> None:
        """`modules` has the text of files that it may import, by their dotted names.

        A history is what a kernel has run, in which a later definition is no second draft.
        """
        self.is_history = is_history
        given = list(statements)
        self.exercises = set(exercises)
        self.loose_modules = dict(modules or {})
        self._modules = self.loose_modules | own.written(given)
        self._given = given
        self._names = {s: names_of(s) for s in given if not s.writes and not s.is_experiment}
        self._stubs = self._stubs_below_answers()
        self.everything = [s for s in given if not s.writes and s not in self._stubs]
        self.statements = [s for s in self.everything if not (s.is_experiment or s.in_magic)]
        self._slices = self.among(self.statements)

    @classmethod
    def from_file(cls, path: Path, exercises: Iterable[str]) -> "Program":
        statements = parsing.of_document(documents.read(path))
        return cls(statements, exercises, own.beside(path, statements))

    @classmethod
    def from_source(cls, source: str, exercises: Iterable[str]) -> "Program":
        return cls(parsing.of_source(source), exercises)

    def replacing(self, old: Statement, new: Statement) -> "Program":
        statements = [new if statement is old else statement for statement in self._given]
        return Program(statements, self.exercises, self.loose_modules, is_history=self.is_history)

    def names_in(self, statement: Statement) -> Names:
        if statement not in self._names:
            self._names[statement] = names_of(statement)
        return self._names[statement]

    def bound_by(self, statement: Statement) -> set[str]:
        return self.names_in(statement).binds

    def bindings(self, name: str) -> list[Statement]:
        """Return the statements that bind `name`, outside the experiments."""
        return [s for s in self.everything if not s.is_experiment and name in self.bound_by(s)]

    def definition(self, name: str) -> Statement | None:
        """Return the last statement that binds `name`. A broken one hides no written answer."""
        found = self.bindings(name)
        whole = [s for s in found if not s.skipped and not s.is_stub]
        if found and found[-1].skipped and whole:
            return whole[-1]
        return found[-1] if found else None

    def functions(self) -> set[str]:
        """Return the names that are written here or in a module of their own, not a library's."""
        names = set()
        for statement in self.everything:
            if statement.is_import:
                if not self.is_own_import(statement):
                    continue
                if self.names_in(statement).star:
                    names |= {n for module in self.modules.values() for n in module.functions()}
            if not statement.is_experiment:
                names |= self.bound_by(statement)
        return names

    @cached_property
    def modules(self) -> dict[str, "Program"]:
        """The student's own modules that it imports, directly or not."""
        found: dict[str, Program] = {}
        waiting = own.imported(self.everything) & set(self._modules) if self._modules else set()
        while waiting:
            name = waiting.pop()
            statements = own.parsed(name, self._modules[name])
            found[name] = Program(statements, ())
            waiting |= own.imported(statements, name) & set(self._modules) - set(found)
        return found

    @property
    def modules_used(self) -> list[str]:
        return sorted(self.modules)

    @property
    def notes(self) -> list[Note]:
        notes: list[Note] = []
        broken = [s for each in (self, *self.modules.values()) for s in each.everything if s.error]
        for statement in {(s.file, s.cell_name or s.line): s for s in broken[::-1]}.values():
            kind = "newer_syntax" if statement.is_newer_syntax else "broken_cell"
            notes.insert(0, Note(kind, f"{statement.error} So {statement.opening} cannot run."))
        for stub, answer in self._stubs.items():
            text = (
                f"`{stub.defines}` is taken from {answer.quoted}. Delete the empty one at "
                f"{stub.place} {stub.line}: when the cells run in order, it takes its place."
            )
            notes.append(Note("stub_below", text))
        return notes

    def needs(self, *wanted: str) -> tuple[list[Statement], set[str]]:
        """Return the slice to run before calling `wanted`, and the names that it uses."""
        return self._slices.of_names(wanted)

    def among(self, statements: list[Statement]) -> Dependencies:
        """Return the dependencies within some of its statements."""
        names = {statement: self.names_in(statement) for statement in statements}
        return Dependencies(statements, names, self.exercises)

    def has(self, statement: Statement) -> bool:
        """Whether it has a statement of the same words."""
        return any(each.words == statement.words for each in self.everything)

    def _stubs_below_answers(self) -> dict[Statement, Statement]:
        """An answer is often written in a new cell, above the skeleton's, which stays as it was."""
        answers: dict[str, Statement] = {}
        stubs = {}
        for statement, names in self._names.items():
            for name in names.binds & self.exercises:
                if statement.is_stub:
                    if name in answers:
                        stubs[statement] = answers[name]
                elif statement.node and (statement.defines or self.is_own_import(statement)):
                    answers[name] = statement
        return stubs

    def is_own_import(self, statement: Statement) -> bool:
        return statement.is_import and bool(own.imported([statement]) & set(self._modules))
