"""The process in which one exercise's answer runs. It never sees the checks or the seed.

The first message is a job (see `sandbox.Job`); each later one holds the arguments of a call.
Every reply is {"value": ...} or {"fault": kind, "text": ..., "where": ..., "line": ...}.
"""

import __future__

import builtins
import inspect
import os
import sys
import traceback
import warnings
from contextlib import suppress
from types import ModuleType
from typing import IO, Any, NoReturn

import numpy as np

from codeclab.checking.running import guard, limits, wire
from codeclab.checking.running.bans import Bans, Refusal
from codeclab.withholding import Sight

Reply = dict[str, Any]


class Session:
    def __init__(self, job: dict[str, Any]) -> None:
        self._job = job
        self._sources: dict[str, dict[str, Any]] = {}  # by the file name that tracebacks show
        self._failed: dict[str, Reply] = {}  # a name -> why the statement that binds it failed
        self._function: Any = None

    def load(self) -> Reply:
        job = self._job
        reference = self._run("reference", job["reference"], {})
        stand_ins = {name: _taking_lists(reference[name]) for name in job["stand_ins"]}
        answers = self._run("answers", job["statements"], stand_ins)
        name = job["name"]
        if name in self._failed:
            return self._failed[name]
        if not callable(answers.get(name)):
            return {"fault": "missing", "text": f"`{name}` is not a function."}
        self._function = answers[name]
        return {"value": None}

    def call(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Reply:
        before = wire.pack((args, kwargs))
        try:
            value = self._function(*args, **kwargs)
        except BaseException as error:
            return self._fault(error)
        try:
            changed = wire.pack((args, kwargs)) != before
        except wire.NotPlainError:
            changed = True
        return {"value": value, "changed": changed}

    def _run(
        self, title: str, statements: list[dict[str, Any]], stand_ins: dict[str, Any]
    ) -> dict[str, Any]:
        """Run statements as a notebook would: one that fails does not stop the next."""
        module = sys.modules[title] = ModuleType(title)
        namespace = vars(module)
        for index, statement in enumerate(statements):
            filename = f"<{title} {index}>"
            if title == "answers":
                self._sources[filename] = statement
            namespace.update(stand_ins)
            try:
                if statement["error"]:
                    raise Refusal(statement["error"])
                flags = __future__.annotations.compiler_flag
                exec(compile(statement["source"], filename, "exec", flags), namespace)
            except BaseException as error:
                self._failed |= dict.fromkeys(statement["binds"], self._fault(error))
            else:
                for name in statement["binds"]:
                    self._failed.pop(name, None)
        namespace.update(stand_ins)
        return namespace

    def _fault(self, error: BaseException) -> Reply:
        if isinstance(error, NameError) and error.name in self._failed:
            return self._failed[error.name]
        kind, text = self._describe(error)
        reply: Reply = {"fault": kind, "text": text}
        for frame, line in traceback.walk_tb(error.__traceback__):  # their last line stays
            if statement := self._sources.get(frame.f_code.co_filename):
                line = line or 1
                reply["where"] = f"{statement['place']} {statement['line'] + line - 1}"
                reply["line"] = statement["source"].split("\n")[line - 1].strip()
                reply["function"] = frame.f_code.co_name
        return reply

    def _describe(self, error: BaseException) -> tuple[str, str]:
        match error:
            case NotImplementedError():
                return "todo", "Not written yet."
            case Refusal():
                return "refused", str(error)
            case limits.OutOfTime():
                seconds = self._job["seconds"]
                return "limit", f"Still running after {seconds} s: is there an endless loop?"
            case MemoryError():
                return "limit", f"Your code asked for more than {limits.MEMORY >> 30} GB of memory."
            case SystemExit():
                return "refused", "Your code called sys.exit(): return the result instead."
        detail = " ".join(str(error).split())[:300]
        return "raised", type(error).__name__ + (f": {detail}" if detail else "")


def _taking_lists(function: Any) -> Any:
    """A student's helper may take a list for an array, so the one that stands in for it must."""
    signature = inspect.signature(function)

    def stand_in(*args: Any, **kwargs: Any) -> Any:
        call = signature.bind(*args, **kwargs)
        for name, value in call.arguments.items():
            wants_list = str(signature.parameters[name].annotation).startswith("list")
            if isinstance(value, list) and not wants_list:
                with suppress(ValueError):  # ragged, so not meant as an array
                    call.arguments[name] = np.array(value)
        return function(*call.args, **call.kwargs)

    return stand_in


def _no_input(*_: object) -> NoReturn:
    raise Refusal("Your code called input(), and nobody is there to type: use the arguments.")


def serve(requests: IO[bytes], replies: IO[bytes]) -> None:
    """Answer requests until the other side closes the pipe."""
    job = wire.receive(requests)
    os.chdir(job["folder"])
    output = sys.stdout = sys.stderr = limits.Output()
    builtins.input = _no_input
    warnings.simplefilter("ignore")
    sys.setrecursionlimit(3000)  # as in Jupyter
    limits.impose(job["seconds"])
    if job["confinement"]:
        guard.enter(job["confinement"], job["folder"])
    Bans(job["bans"], Sight(*job["sight"]))
    session = Session(job)
    worker = os.getpid()
    reply = session.load()
    while os.getpid() == worker:  # a copy that the answer forked must not reply too
        try:
            message = wire.pack(reply | {"printed": output.text})
        except wire.NotPlainError as error:
            text = f"Your function returned {error}. Return numbers, arrays, bytes, lists or dicts."
            message = wire.pack({"fault": "refused", "text": text})
        wire.send(replies, message)
        output.text = ""
        reply = session.call(*wire.receive(requests))


def run(requests: int, replies: int) -> NoReturn:
    """Serve on two file descriptors, then end without waiting for any thread a student started."""
    try:
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in (0, 1, 2):
            os.dup2(nowhere, descriptor)
        serve(os.fdopen(requests, "rb"), os.fdopen(replies, "wb"))
    finally:
        os._exit(0)


if __name__ == "__main__":
    run(os.dup(0), os.dup(1))
