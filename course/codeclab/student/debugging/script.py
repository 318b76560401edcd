"""The failing call as a plain script, to run under any debugger."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

from codeclab import catalogue, files
from codeclab.checking.display import as_code
from codeclab.checking.judging.attempts import Case, links
from codeclab.checking.judging.judge import Judge
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError
from codeclab.student.debugging.calls import named, session_for

_IMPORT = "from codeclab.student.debugging.script import Attempt"
_SCRIPT = '''\
"""The call on which `{name}` failed.

It runs your file as that now is, and exits with 1 until the exercise passes.
"""

from fractions import Fraction

import numpy as np

{import_line}

attempt = Attempt({lab!r}, {name!r}, {path!r})

{calls}

raise SystemExit(attempt.exit_code())
'''
_TAKEN = {"attempt", "np", "Fraction", "returned", "due", "print"}


class Attempt:
    """A file's answer to one exercise, for the script."""

    def __init__(self, lab: str, name: str, path: str) -> None:
        try:
            found = catalogue.find(lab, Path(path).parent)
            self._judge = Judge(found, Program.from_file(Path(path), found.names))
            self._verdict = self._judge.verdict(name)
        except CodeclabError as error:
            raise SystemExit(f"codeclab: {error}") from None
        self._path = path

    def load(self, function: str) -> Callable[..., Any]:
        """Return one of the student's functions, loaded afresh into this process."""
        name = self._verdict.name
        if (case := self._judge.case(name)) and not case.calls:
            raise SystemExit(str(self._verdict))
        session = session_for(self._judge, function, self._judge.plan(name), script=self._path)
        loaded: Callable[..., Any] = session.namespace[function]
        return loaded

    def exit_code(self) -> int:
        print(f"{self._verdict.name}: {self._verdict.label}. {self._verdict.cause}".strip())
        return 0 if self._verdict.passed else 1


def write(out: Path, judge: Judge, name: str, case: Case, answers: Path) -> None:
    if out.exists():
        if _IMPORT not in files.read_text(out) or out.samefile(answers):
            raise CodeclabError(f"{out} exists, and is no script of `debug`: choose another name.")
        files.back_up(out)  # it may hold their edits
    is_known = judge.lab.id in catalogue.built_in_ids() and judge.lab.built_in
    text = _SCRIPT.format(
        name=name,
        import_line=_IMPORT,
        lab=judge.lab.id if is_known else str(judge.lab.folder),
        path=str(answers.resolve()),
        calls="\n".join(_calls(judge, case)),
    )
    files.write(out, text)


def _calls(judge: Judge, case: Case) -> list[str]:
    lines = []
    for before, call in zip([None, *case.calls], case.calls, strict=False):
        lines.append(f'{call.name} = attempt.load("{call.name}")')
        for each in case.earlier if case.keeps_state else ():
            if each.name == call.name and each.returned:
                given = ", ".join(map(as_code, each.args))
                lines.append(f"{each.name}({given})  # an earlier call")
        fed = links(before, call) if before else {}
        passed = []
        for position, (name, value) in enumerate(named(judge.program, call).items()):
            variable = f"{name}_" if name in {*_TAKEN, call.name} else name
            if position in fed:
                code = "returned" if fed[position] is None else f"returned[{fed[position]}]"
            else:
                code = as_code(value)
            lines.append(f"{variable} = {_folded(code)}")
            passed.append(f"{name}={variable}" if name in call.kwargs else variable)
        line = f"returned = {call.name}({', '.join(passed)})"
        shown = f'print("{call.name} returned", repr(returned))'
        if call is case.calls[-1] and case.wants_error:
            lines += ["try:", f"    {line}", f"    {shown}", "except Exception as error:"]
            lines += ['    print("It raised", repr(error))', ""]
        else:
            lines += [line, shown, ""]
    if case.due:
        lines += [f"due = {_folded(as_code(case.due[0]))}", 'print("due", repr(due))']
    return lines


def _folded(code: str) -> str:
    """Within brackets a long value may go over several lines, unless it holds text."""
    if "'" in code or '"' in code:
        return code
    return "\n    ".join(textwrap.wrap(code, 92, break_long_words=False, break_on_hyphens=False))
