"""The one interface through which the judge calls answers.

A runner starts a worker for a job. The judge then sends it requests, which `Session.answer` serves,
in another process (`sandbox.Processes`) or in this one (`in_process.InProcess`).
"""

from dataclasses import dataclass
from typing import Any, Protocol, TypedDict

from codeclab.errors import CodeclabError
from codeclab.withholding import Sight

NOT_WRITTEN = "Not written yet."
Reply = dict[str, Any]  # "value" or "fault", and "printed"


class Step(TypedDict):
    """A statement, as plain data."""

    source: str
    file: str  # the name that tracebacks show: one for each cell or script
    place: str
    line: int
    error: str
    binds: list[str]
    in_cell: bool  # an error ends a cell; in a script, the next statement still runs
    is_code: bool  # a definition or an import, which is never cut short
    is_related: bool  # whether it could bear on the answer; the others share a little time


class Job(TypedDict):
    name: str  # of the function to call
    statements: list[Step]
    whole: bool  # whether they run as in Jupyter, each within a budget
    modules: dict[str, list[Step]]  # the student's own, by dotted name
    stand_ins: list[str]  # names that are bound to the reference's functions instead
    reference: list[Step]  # the statements that those depend on
    bans: list[str]
    sight: Sight
    seconds: int


@dataclass
class Fault(Exception):
    """The student's code gave no value."""

    kind: str  # "todo", "missing", "syntax", "raised", "refused", "time", "memory" or "died"
    text: str
    where: str = ""  # "cell 7, line 3"
    line: str = ""  # the code that stands there
    function: str = ""  # and the function that it belongs to
    error: str = ""  # the class of what was raised
    name: str = ""  # the one that was not defined, for a NameError
    blamed: str = ""  # the side of a pair that is surely at fault

    def __str__(self) -> str:
        return self.text


class NoVerdict(CodeclabError):
    """A fault of a check, of ours or of the machine. It says nothing about the student's code."""

    trace = ""  # the traceback, for authors


class Worker(Protocol):
    def ask(self, *request: Any) -> Reply:
        """Raise Fault if the student's code ends the worker, or keeps it from replying."""

    def close(self) -> object: ...


class Runner(Protocol):
    def start(self, job: Job) -> Worker:
        """Return a worker that is ready for the student's code, or raise NoVerdict."""
