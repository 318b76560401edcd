"""A student's statements, and which of them one exercise depends on."""

import ast
from collections.abc import Iterable
from pathlib import Path

from codeclab import documents
from codeclab.checking.loading import statements as parsing
from codeclab.checking.loading.names import names_of
from codeclab.checking.loading.statements import Statement


class Program:
    """The top-level statements of a notebook or script, in order.

    Nothing here runs them. Plots, timings and scratch work are in no exercise's slice, so they
    cost neither time nor marks.
    """

    def __init__(self, statements: Iterable[Statement], exercises: Iterable[str]) -> None:
        self.statements = [s for s in statements if not _is_experiment(s)]
        self._names = [names_of(statement) for statement in self.statements]
        self._exercises = set(exercises)
        self._changes = self._trace_changes()

    @classmethod
    def from_file(cls, path: Path, exercises: Iterable[str]) -> "Program":
        return cls(parsing.of_document(documents.read(path)), exercises)

    @classmethod
    def from_source(cls, source: str, exercises: Iterable[str]) -> "Program":
        return cls(parsing.of_source(source), exercises)

    def definition(self, name: str) -> Statement | None:
        """Return the last statement that binds `name`."""
        found = [s for s, n in zip(self.statements, self._names, strict=True) if name in n.binds]
        return found[-1] if found else None

    def functions(self) -> set[str]:
        """Return the names that a `def` or an assignment binds: written here, not imported."""
        return {
            name
            for statement, names in zip(self.statements, self._names, strict=True)
            if statement.defines or isinstance(statement.node, ast.Assign)
            for name in names.binds
        }

    def bound_by(self, statement: Statement) -> set[str]:
        return self._names[self.statements.index(statement)].binds

    def needs(self, *wanted: str) -> tuple[list[Statement], set[str]]:
        """Return the statements to run before calling `wanted`, and the names that they use."""
        end = len(self.statements)
        chosen: set[int] = set()
        seen: set[tuple[str, int, int]] = set()
        # (a name, as it stands before this statement, when its functions are called at this one)
        pending = [(name, end, end) for name in wanted]
        while pending:
            name, before, called = need = pending.pop()
            if need in seen:
                continue
            seen.add(need)
            for i in reversed(range(before)):
                names = self._names[i]
                if name in names.binds or name in self._changes[i] or names.star:
                    chosen.add(i)
                    pending += [(read, i, when) for read in names.reads for when in (i, called)]
                    pending += [(read, called, called) for read in names.reads_later]
                    if name in names.replaces:
                        break
        return [self.statements[i] for i in sorted(chosen)], {name for name, _, _ in seen}

    def _trace_changes(self) -> list[set[str]]:
        """Return, for each statement, the names whose values it may change in place."""
        changes = []
        code: set[str] = set()  # modules and functions, which calling does not change
        reach: dict[str, set[str]] = {}  # a function or a view -> the names that it leads to
        effects: dict[str, set[str]] = {}  # a function -> the names that calling it changes
        views: dict[str, set[str]] = {}
        for statement, names in zip(self.statements, self._names, strict=True):
            own = names.stores_in | (names.may_change - code)
            for table in (reach, effects, views):
                for name in names.binds:
                    table.pop(name, None)
            is_definition = statement.defines is not None
            if is_definition and not names.binds & self._exercises:
                reach |= dict.fromkeys(names.binds, names.reads_later)
                effects |= dict.fromkeys(names.binds, own)
            called = _closure(names.reads, reach)
            changed = set().union(*(effects.get(name, ()) for name in called))
            changed = _closure(changed if is_definition else changed | own, views)
            changes.append(changed | {view for view, of in views.items() if of & changed})
            views |= dict.fromkeys(names.binds, names.views)
            is_code = is_definition or isinstance(statement.node, ast.Import | ast.ImportFrom)
            code = code | names.binds if is_code else code - names.binds
        return changes


def _closure(start: set[str], links: dict[str, set[str]]) -> set[str]:
    found = set(start)
    while more := set().union(*(links.get(name, ()) for name in found)) - found:
        found |= more
    return found


def _is_experiment(statement: Statement) -> bool:
    """A lesson's experiments use the answers; no answer may depend on their variables."""
    return statement.source.startswith("with experiment(")
