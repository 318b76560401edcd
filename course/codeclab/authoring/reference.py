"""A lab's reference, cut into what students are given and what they write."""

import ast
import re
import textwrap
from functools import cache

from codeclab.catalogue import Lab
from codeclab.checking.loading.names import names_of
from codeclab.checking.loading.statements import Statement, of_source
from codeclab.errors import CodeclabError

_SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION\n(.*?)^ *### END SOLUTION$", re.M | re.S)


class Reference:
    def __init__(self, lab: Lab) -> None:
        text = lab.reference()
        if text is None:
            raise CodeclabError(f"The reference of the lab {lab.id} is not installed.")
        self.text = text
        self._lab = lab
        self._binds = _parsed(text)
        self._statements = list(self._binds)
        for statement in self._statements:
            if statement.error:
                raise CodeclabError(f"The reference of {lab.id}: {statement.error}")

    def definition(self, name: str) -> Statement:
        for statement in self._statements:
            if statement.defines == name and _SOLUTION.search(self._text_of(statement)):
                return statement
        raise CodeclabError(
            f"The reference of {self._lab.id} has no function `{name}` with a body between "
            "### BEGIN SOLUTION and ### END SOLUTION."
        )

    def marked(self, name: str) -> str:
        """The exercise with its solution between the markers, as nbgrader's sources have it."""
        return self._text_of(self.definition(name))

    def solved(self, name: str) -> str:
        return _SOLUTION.sub(lambda match: match[2].rstrip("\n"), self.marked(name))

    def skeleton(self, name: str) -> str:
        lines = [f"# {self._lab.say('your_code')}", "raise NotImplementedError()"]
        return _SOLUTION.sub(lambda m: "\n".join(m[1] + line for line in lines), self.marked(name))

    def body(self, name: str) -> str:
        """The solution alone, without the signature and the docstring."""
        return textwrap.dedent(
            "".join(m[2] for m in _SOLUTION.finditer(self.marked(name)))
        ).rstrip()

    def solution_lines(self, name: str) -> list[str]:
        return [line.strip() for line in self.body(name).splitlines() if line.strip()]

    def header(self) -> str:
        """The imports, type aliases and constants that the exercises mention."""
        given = [s for s in self._needed_by(*self._lab.names) if not s.defines]
        lines = []
        for previous, statement in zip([None, *given], given, strict=False):
            gap = previous and statement.line > previous.lines.stop + 1
            lines += [""] * bool(gap) + [self._text_of(statement)]
        return "\n".join(lines)

    def helpers(self, name: str) -> str:
        """The given functions that this exercise is the first to mention."""
        earlier = self._needed_by(*self._lab.names[: self._lab.names.index(name)])
        new = [s for s in self._needed_by(name) if s.defines and s not in earlier]
        return "\n\n\n".join(self._text_of(s) for s in new if s.defines not in self._lab.names)

    def _needed_by(self, *names: str) -> list[Statement]:
        found = {self.definition(name) for name in names}
        while True:
            mentioned = {name for statement in found for name in _mentions(statement)}
            more = {s for s in self._statements if self._binds[s] & mentioned} - found
            if not more:
                return [statement for statement in self._statements if statement in found]
            found |= more

    def _text_of(self, statement: Statement) -> str:
        """Whole lines, with their comments but no decorator: students' code is never compiled."""
        assert statement.node
        lines, stop = self.text.split("\n"), statement.lines.stop
        stop += "### END SOLUTION" in "".join(lines[stop : stop + 1])  # a comment is no statement
        return "\n".join(lines[statement.node.lineno - 1 : stop])


@cache
def _parsed(text: str) -> dict[Statement, set[str]]:
    """Each statement with the names that it binds. `lab verify` asks again for every mistake."""
    return {statement: set(names_of(statement).binds) for statement in of_source(text)}


@cache
def _mentions(statement: Statement) -> set[str]:
    assert statement.node
    decorators = getattr(statement.node, "decorator_list", [])
    skipped = {part for decorator in decorators for part in ast.walk(decorator)}
    parts = set(ast.walk(statement.node)) - skipped
    names = [part for part in parts if isinstance(part, ast.Name)]
    local = {part.arg for part in parts if isinstance(part, ast.arg)}
    local |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
    return {name.id for name in names} - local
