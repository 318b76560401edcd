"""The runner that needs no other process. It keeps the bans, but sets no limit on memory."""

import warnings
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import asdict
from typing import Any

from codeclab.checking.running import limits, wire
from codeclab.checking.running.bans import Bans, Refusal
from codeclab.checking.running.runner import Job, NoVerdict, Reply
from codeclab.checking.running.session import Session


class InProcess:
    def start(self, job: Job) -> "Worker":
        return Worker(job)


class Worker:
    def __init__(self, job: Job) -> None:
        self._session = Session(job)
        self._bans = Bans(job["bans"], job["sight"])
        try:
            with self._bans:
                self._session.prepare()
        except (Exception, Refusal) as error:
            raise NoVerdict(f"Nothing was judged: the reference fails ({error!r}).") from None

    def ask(self, *request: Any) -> Reply:
        job, output = self._session.job, limits.Output()
        is_budgeted = request[0] == "trial" or (request[0] == "load" and job["whole"])
        with (
            redirect_stdout(output),
            redirect_stderr(output),
            warnings.catch_warnings(action="ignore"),
            self._bans,
            limits.budget(None if is_budgeted else job["seconds"]),
        ):
            reply = self._session.answer(wire.copy(request))
        try:
            return dict(wire.copy(reply), printed=output.text)
        except wire.NotPlainError as error:
            return {"fault": asdict(self._session.fault(error))}

    def close(self) -> None:
        self._session.unload()
