"""A student's functions as the checks see them: ordinary callables, each backed by a worker."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any, Self

from codeclab.catalogue import Lab
from codeclab.checking.display import show, show_call
from codeclab.checking.kit import Answer, fail
from codeclab.checking.loading.program import Program
from codeclab.checking.running.sandbox import Fault, Job, Worker
from codeclab.errors import nearest

PATIENCE = 3  # wall-clock seconds for each second of processor time


@cache
def _reference(source: str, names: tuple[str, ...]) -> Program:
    return Program.from_source(source, names)


class Answers:
    """Starts a worker for each function that is called, and remembers the last call."""

    def __init__(
        self,
        lab: Lab,
        program: Program,
        stand_ins: Sequence[str] = (),
        patience: float = PATIENCE,
        confinement: str = "",
    ) -> None:
        """The exercises in `stand_ins` are replaced by the reference's."""
        self._lab = lab
        self._program = program
        self._stand_ins = list(stand_ins)
        self._patience = patience
        self._confinement = confinement
        self._workers: dict[str, Worker] = {}
        self._calls: dict[str, tuple[tuple[Any, ...], dict[str, Any]]] = {}
        self._returned: list[Any] = []
        self.last_called = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers.values():
            worker.close()

    def __getitem__(self, name: str) -> Answer:
        return partial(self._call, name)

    def evidence(self) -> dict[str, str]:
        """Describe the last call (for a pair, the last of each), and what came of it."""
        calls = [show_call(name, *arguments) for name, arguments in self._calls.items()]
        lines = {"call": "\n".join(calls)} if calls else {}
        return lines | ({"returned": show(self._returned[0])} if self._returned else {})

    def printed(self) -> dict[str, str]:
        worker = self._workers.get(self.last_called)
        lines = worker.printed.strip().splitlines() if worker else []
        return {"printed": "\n".join(lines[:8])} if lines else {}

    def _call(self, name: str, /, *args: Any, **kwargs: Any) -> Any:
        self.last_called, self._returned = name, []
        if name not in self._workers:
            self._workers[name] = Worker(self._job(name), self._patience, self._lab.carried("data"))
            self._workers[name].load()
        earlier = self._lab.names[: self._lab.names.index(name)]  # a decoder's call is now stale
        self._calls = {other: call for other, call in self._calls.items() if other in earlier}
        self._calls[name] = args, kwargs
        value, changed = self._workers[name].call(args, kwargs)
        self._returned = [value]
        if changed and not self._lab.exercise(name).in_place:
            fail("Your function changed its argument, and so the caller's data: work on a copy.")
        return value

    def _job(self, name: str) -> Job:
        exercise = self._lab.exercise(name)
        statements = _statements(self._program, name)
        if not self._program.definition(name):
            raise self._missing(name)
        reference = []
        if self._stand_ins and (source := self._lab.reference()):
            reference = _statements(_reference(source, tuple(self._lab.names)), *self._stand_ins)
        return Job(
            name=name,
            statements=statements,
            stand_ins=self._stand_ins,
            reference=reference,
            bans=exercise.bans,
            sight=self._lab.sight,
            seconds=exercise.seconds,
            confinement=self._confinement,
        )

    def _missing(self, name: str) -> Fault:
        statements = self._program.statements
        for broken in statements:
            if broken.error and f"{name}(" in broken.source.partition("\n")[0]:
                return Fault("refused", broken.error)
        others = {s.defines for s in statements if s.defines} - set(self._lab.names)
        if guess := nearest(name, others) or next((o for o in sorted(others) if name in o), None):
            return Fault("missing", f"There is no function `{name}`: did you rename it `{guess}`?")
        return Fault("todo", f"There is no function `{name}` yet.", function=name)


def _statements(program: Program, *names: str) -> list[dict[str, Any]]:
    return [
        {
            "source": statement.source,
            "place": statement.place,
            "line": statement.line,
            "error": statement.error,
            "binds": program.bound_by(statement),
        }
        for statement in program.needs(*names)[0]
    ]
