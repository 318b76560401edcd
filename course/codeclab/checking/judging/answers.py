"""A student's functions as the checks see them: ordinary callables, each backed by a worker."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Self

from codeclab.catalogue import Lab
from codeclab.checking.display import show, show_call
from codeclab.checking.judging.jobs import Plan, job_for
from codeclab.checking.kit import LEFT, Answer, Failure
from codeclab.checking.loading.program import Program
from codeclab.checking.running.limits import PATIENCE
from codeclab.checking.running.runner import NOT_WRITTEN, Fault, Reply, Runner, Worker

REMEMBERED = 8  # calls


@dataclass
class Call:
    name: str
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
    returned: list[Any] = field(default_factory=list)  # its result; nothing if it gave none
    printed: str = ""

    def __str__(self) -> str:
        return show_call(self.name, self.args, self.kwargs)


def processes_for(lab: Lab, patience: float = PATIENCE, confinement: str = "") -> Runner:
    # Imported here, because a browser has none of the modules that start processes.
    from codeclab.checking.running.sandbox import Processes

    return Processes(patience, confinement, lab.carried("data"))


class Answers:
    """Starts a worker for each function that is called, and remembers the last calls."""

    def __init__(
        self,
        lab: Lab,
        program: Program,
        stand_ins: Sequence[str] = (),
        patience: float = PATIENCE,
        confinement: str = "",
        *,
        whole: bool = False,
        runner: Runner | None = None,
        slow: set[tuple[str, int]] | None = None,
    ) -> None:
        """The exercises in `stand_ins` are replaced by the reference's.

        `slow` gathers the statements that ran out of their budget, which are not run again.
        """
        self._lab = lab
        self._program = program
        self._plan = Plan(tuple(stand_ins), whole)
        self._runner = runner or processes_for(lab, patience, confinement)
        self._slow = set() if slow is None else slow
        self._workers: dict[str, Worker] = {}
        self.calls: list[Call] = []
        self.last_called = ""
        self.is_loading = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers.values():
            worker.close()

    def __getitem__(self, name: str) -> Answer:
        return partial(self._call, name)

    def last_calls(self) -> list[Call]:
        """Return the last call; for a decoder, after the encoder's that led to it."""
        if self.is_loading:
            return []
        order = self._lab.names.index
        found = self.calls[-1:]
        for call in reversed(self.calls):
            if order(call.name) < order(found[0].name):
                found.insert(0, call)
        return found

    def evidence(self) -> dict[str, str]:
        if not (calls := self.last_calls()):
            return {}
        lines = {"call": "\n".join(map(str, calls))}
        return lines | ({"returned": show(calls[-1].returned[0])} if calls[-1].returned else {})

    def printed(self) -> dict[str, str]:
        lines = {}
        for call in (calls := self.last_calls()):
            if text := "\n".join(call.printed.strip().splitlines()[:8]):
                lines["printed" if len(calls) == 1 else f"{call.name} printed"] = text
        return lines

    def afresh(self, call: Call) -> Any:
        """Return what a call gives when it is the first since the answers were loaded."""
        seconds = self._lab.exercise(call.name).seconds
        calls: list[Any] = [(call.name, call.args, call.kwargs, {})]
        return value_of(self._workers[call.name].ask("trial", {}, calls, seconds))[0]

    def _call(self, name: str, /, *args: Any, **kwargs: Any) -> Any:
        self.last_called = name
        if name not in self._workers:
            self._load(name)
        call = Call(name, args, kwargs)
        self.calls = [*self.calls[1 - REMEMBERED :], call]
        reply = self._workers[name].ask("call", args, kwargs)
        call.printed = str(reply.get("printed", ""))[:1000]
        call.returned = [value_of(reply)]
        LEFT.set(reply.get("left", args))
        if reply.get("changed") and not self._lab.exercise(name).in_place:
            cause = "Your function changed its argument, and so the caller's data: work on a copy."
            failure = Failure(cause, {})
            failure.blamed = name
            raise failure
        return call.returned[0]

    def _load(self, name: str) -> None:
        self.is_loading = True
        definition = self._program.definition(name)
        if not (definition or self._plan.whole):
            raise Fault("missing", f"There is no function `{name}`.")
        job = job_for(self._lab, self._program, [name], self._plan)
        job["statements"] = [
            s for s in job["statements"] if (s["file"], s["line"]) not in self._slow
        ]
        last = next((s for s in reversed(job["statements"]) if name in s["binds"]), None)
        if definition and definition.is_stub and last and last["source"] == definition.source:
            raise Fault("todo", NOT_WRITTEN, function=name)  # with no need of a worker
        self._workers[name] = self._runner.start(job)
        reply = self._workers[name].ask("load")
        slow = reply.get("slow")
        places = {(step["file"], step["line"]) for step in job["statements"]}
        self._slow |= {place for place in places if isinstance(slow, list) and place in slow}
        value_of(reply)
        self.is_loading = False


def value_of(reply: Reply) -> Any:
    """Return a reply's value, or raise its fault. The student's code may have forged either."""
    if "fault" not in reply:
        return reply.get("value")
    told = reply["fault"] if isinstance(reply["fault"], dict) else {}
    parts = [each.name for each in fields(Fault) if each.name != "blamed"]
    raise Fault(*(str(told.get(part, ""))[:500] for part in parts))
