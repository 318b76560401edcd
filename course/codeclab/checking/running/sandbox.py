"""The judge's end of a worker: it sends a job and calls, and never waits without a limit."""

import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

from codeclab import files
from codeclab.checking.running import processes, wire
from codeclab.withholding import Sight

START_UP = 20  # seconds that a busy laptop may need to start Python and import NumPy


class Job(TypedDict):
    name: str  # of the function to call
    statements: list[dict[str, Any]]  # the student's, that it depends on
    stand_ins: list[str]  # names that are bound to the reference's functions instead
    reference: list[dict[str, Any]]  # the statements that those depend on
    bans: list[str]
    sight: Sight
    seconds: int
    confinement: str  # see `Confinement.orders`; empty for none


@dataclass
class Fault(Exception):
    """The answer gave no value."""

    kind: str  # "todo", "missing", "raised", "refused", "limit" or "died"
    text: str
    where: str = ""  # "cell 7, line 3"
    line: str = ""  # the code that stands there
    function: str = ""  # and the function that it belongs to


class Worker:
    def __init__(self, job: Job, patience: float, data: Mapping[str, Path] | None = None) -> None:
        """`patience` is the wall-clock time allowed, as a multiple of the processor time.

        The worker finds a copy of the lab's `data` in its folder, as a notebook does.
        """
        self._job = job
        self._time_left = patience * job["seconds"]
        self._process = processes.start()
        self._folder = tempfile.mkdtemp(prefix="codeclab-")
        for name, path in (data or {}).items():
            files.write(Path(self._folder, name), files.read_bytes(path))
        self._exit_code: int | None = None
        self._talking: threading.Thread | None = None
        self.printed = ""

    def load(self) -> None:
        self._exchange({**self._job, "folder": self._folder}, grace=START_UP)

    def call(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> tuple[Any, bool]:
        """Return the answer's result, and whether it changed its arguments."""
        reply = self._exchange((args, kwargs))
        return reply.get("value"), bool(reply.get("changed"))

    def close(self) -> int:
        if self._exit_code is None:
            self._exit_code = self._process.end()
            shutil.rmtree(self._folder, ignore_errors=True)
            if self._talking:
                self._talking.join(0.5)
            if not (self._talking and self._talking.is_alive()):  # else closing would block
                for pipe in (self._process.requests, self._process.replies):
                    with suppress(OSError):
                        pipe.close()
        return self._exit_code

    def _exchange(self, request: Any, grace: float = 0) -> dict[str, Any]:
        message = wire.pack(request)
        replies: list[Any] = []

        def talk() -> None:
            with suppress(EOFError, OSError, ValueError):
                wire.send(self._process.requests, message)
                replies.append(wire.receive(self._process.replies))

        # A thread, because Windows cannot wait on a pipe with a time limit.
        self._talking = threading.Thread(target=talk, daemon=True)
        began = time.monotonic()
        self._talking.start()
        self._talking.join(self._time_left + grace)
        self._time_left -= max(0, time.monotonic() - began - grace)
        if self._talking.is_alive():
            self.close()
            raise Fault("limit", "No answer came in time: is there an endless loop, or a wait?")
        if not (replies and isinstance(reply := replies[0], dict)):
            self.printed = ""
            raise Fault("died", _obituary(self.close()))
        self.printed = str(reply.get("printed", ""))[:1000]
        if "fault" in reply:
            parts = ("fault", "text", "where", "line", "function")
            raise Fault(*(str(reply.get(part, ""))[:500] for part in parts))
        return reply


def _obituary(exit_code: int) -> str:
    if exit_code == -signal.SIGSEGV:
        return "Your code crashed Python (a segmentation fault)."
    if exit_code < 0:
        return "Python was stopped while your code ran: did it run out of time or memory?"
    return "Your code ended Python, as os._exit() does: return the result instead."
