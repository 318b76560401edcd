"""Which of a list of statements a name depends on."""

import ast
from collections.abc import Iterable, Mapping

from codeclab.checking.loading.names import Names
from codeclab.checking.loading.statements import Statement


class Dependencies:
    def __init__(
        self, statements: list[Statement], names: Mapping[Statement, Names], exercises: set[str]
    ) -> None:
        self.statements = statements
        self._names = [names[statement] for statement in statements]
        self._exercises = exercises
        self._changes = self._trace_changes()

    def of_names(self, wanted: Iterable[str]) -> tuple[list[Statement], set[str]]:
        """Return the statements to run before calling `wanted`, and the names that they use."""
        end = len(self.statements)
        return self._follow([(name, end, end) for name in wanted])

    def of_statements(self, wanted: set[Statement]) -> list[Statement]:
        """Return the statements to run so that each of these can."""
        places = [i for i, statement in enumerate(self.statements) if statement in wanted]
        return self._follow([(name, i, i) for i in places for name in self._names[i].reads])[0]

    def _follow(self, pending: list[tuple[str, int, int]]) -> tuple[list[Statement], set[str]]:
        """A need is a name, as it stands before one statement, for calls made at another."""
        chosen: set[int] = set()
        seen: set[tuple[str, int, int]] = set()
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
            called = closure(names.reads, reach)
            changed = set().union(*(effects.get(name, ()) for name in called))
            changed = closure(changed if is_definition else changed | own, views)
            changes.append(changed | {view for view, of in views.items() if of & changed})
            views |= dict.fromkeys(names.binds, names.views)
            is_code = is_definition or isinstance(statement.node, ast.Import | ast.ImportFrom)
            code = code | names.binds if is_code else code - names.binds
        return changes


def closure(start: set[str], links: dict[str, set[str]]) -> set[str]:
    found = set(start)
    while more := set().union(*(links.get(name, ()) for name in found)) - found:
        found |= more
    return found
