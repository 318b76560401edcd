"""The failing call, run where the student's prints, plots and `breakpoint()` work."""

import ast
import io
import sys
import traceback
from bdb import BdbQuit
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, TextIO

from codeclab.checking.differences import differences, numbers
from codeclab.checking.display import show
from codeclab.checking.judging import jobs
from codeclab.checking.judging.answers import Call
from codeclab.checking.judging.attempts import Case
from codeclab.checking.judging.judge import Judge
from codeclab.checking.loading.program import Program
from codeclab.checking.running import limits, wire
from codeclab.checking.running.runner import Fault
from codeclab.checking.running.session import Session


@dataclass
class Failing:
    """What `debug` hands over. For a pair, the call is the decoder's."""

    name: str
    args: tuple[Any, ...]
    arguments: dict[str, Any]  # the same, by the names of the parameters
    returned: Any = None
    due: Any = None  # None where the check asks for a property, and names no one result
    before: list["Failing"] = field(default_factory=list)  # for a decoder, the encoder's call

    def __repr__(self) -> str:
        return f"<the failing call of {self.name}: keep it for its .args, .returned and .due>"


class _Tee(io.TextIOBase):
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.kept = limits.Output(100_000)

    def write(self, text: str) -> int:
        self.kept.write(text)
        return self._stream.write(text)

    def flush(self) -> None:
        self._stream.flush()


def named(program: Program, call: Call) -> dict[str, Any]:
    """Return a call's arguments by the names that the student gave them."""
    names = [f"argument_{n}" for n in range(1, len(call.args) + 1)]
    definition = program.definition(call.name)
    if definition and isinstance(definition.node, ast.FunctionDef):
        theirs = [parameter.arg for parameter in definition.node.args.args][: len(names)]
        names[: len(theirs)] = theirs
    return dict(zip(names, call.args, strict=True)) | call.kwargs


def session_for(judge: Judge, name: str, plan: jobs.Plan, script: str = "") -> Session:
    """Load an answer as it was judged. What its scratch work prints is not shown again."""
    job = jobs.job_for(judge.lab, judge.program, [name], plan)
    for step in job["statements"]:
        if script and not step["in_cell"]:  # so that an editor's breakpoints in it work
            step["file"] = script
    session = Session(job)
    session.show_sources()
    with redirect_stdout(limits.Output()), redirect_stderr(limits.Output()):
        session.prepare()
        session.load()
    return session


def repeat(judge: Judge, case: Case) -> Failing:
    """Make the calls again, and say what came of them."""
    made, prints = [], []
    is_dangerous = isinstance(case.problem, Fault) and case.problem.kind in ("died", "memory")
    for call in case.calls:
        failing = Failing(call.name, wire.copy(call.args), wire.copy(named(judge.program, call)))
        print(f"\nRunning {call}")
        if is_dangerous and call is case.calls[-1]:
            print("It is not run again here, since it could end this Python too.")
        else:
            tee = _Tee(sys.stdout)
            failing.returned = _run(judge, case, call, tee)
            prints.append(tee.kept.text.splitlines())
        made.append(failing)
    failing, failing.before = made[-1], made[:-1]
    if case.due:
        failing.due = case.due[0]
        _compare(failing, is_pair=len(made) > 1)
    if len(prints) == 2 and all(prints):
        _compare_prints(made, prints)
    return failing


def _run(judge: Judge, case: Case, call: Call, tee: _Tee) -> Any:
    session = session_for(judge, call.name, case.plan)
    function = session.namespace[call.name]
    earlier = [each for each in case.earlier if case.keeps_state and each.name == call.name]
    try:
        for each in earlier:  # they leave the state behind
            with redirect_stdout(limits.Output()), suppress(Exception):
                function(*wire.copy(each.args), **wire.copy(each.kwargs))
        # Waiting at a debugger's prompt takes no processor time.
        budget = limits.budget(session.job["seconds"], by_the_clock=False)
        with redirect_stdout(tee if len(case.calls) > 1 else sys.stdout), budget, _stopping():
            returned = function(*wire.copy(call.args), **wire.copy(call.kwargs))
    except BdbQuit:
        print("You left the debugger.")
    except (Exception, SystemExit, limits.OutOfTime) as error:
        _tell(error, session)
    else:
        print(f"It returned {show(returned)}")
        return returned
    finally:
        session.unload()
    return None


@contextmanager
def _stopping() -> Iterator[None]:
    """A kernel hands `breakpoint()` to an editor's debugger; with none, it runs past it."""
    usual = sys.breakpointhook
    if "ipykernel" in sys.modules:
        import pdb  # which the kernel has made IPython's

        sys.breakpointhook = lambda *_, **__: pdb.Pdb().set_trace(sys._getframe(1))
    try:
        yield
    finally:
        sys.breakpointhook = usual


def _tell(error: BaseException, session: Session) -> None:
    """Show their frames of the traceback, and the variables of the last one."""
    fault = session.fault(error)
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if session.place_of(frame.f_code.co_filename, line)
    ]
    for frame, line in frames[-4:]:
        where, text = session.place_of(frame.f_code.co_filename, line) or ("", "")
        print(f"  in {frame.f_code.co_name}, {where}:  {text}")
    print(fault.text)
    for name, value in list(frames[-1][0].f_locals.items())[:24] if frames else ():
        print(f"  {name} = {show(value)}")
    # For `%debug` and `pdb.pm()`.
    vars(sys).update(last_value=error, last_exc=error, last_traceback=error.__traceback__)


def _compare(failing: Failing, is_pair: bool) -> None:
    print(f"Due was     {show(failing.due)}")
    lines = differences(failing.returned, failing.due)
    if slip := lines.pop("first slip", None):
        opening = "The first symbol at which the two sides part" if is_pair else "First difference"
        print(f"{opening}: {slip}")
    for label, text in lines.items():
        print(f"{label.capitalize()}: {text}")
    draw(failing.returned, failing.due)


def draw(returned: Any, due: Any) -> None:
    if isinstance(due, tuple) and isinstance(returned, tuple | list):
        parts = zip(returned, due, strict=False)
        returned, due = next((pair for pair in parts if differences(*pair)), (returned, due))
    got, wanted = numbers(returned), numbers(due)
    if got is not None and wanted is not None and got.ndim and got.size and wanted.size > 1:
        from codeclab.studio.plots.results import returned_and_due  # matplotlib takes a second

        returned_and_due(got, wanted)


def _compare_prints(made: list[Failing], prints: list[list[str]]) -> None:
    for number, lines in enumerate(zip_longest(*prints, fillvalue="(nothing)"), 1):
        if lines[0] != lines[1]:
            print(f"What the two sides print first differs at line {number}:")
            for side, line in zip(made, lines, strict=True):
                print(f"  {side.name}: {line}")
            return
    print("Both sides print the same.")
