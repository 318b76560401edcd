"""Keeping the judge's verdicts up to date: each hand-in is judged once, and stored as it comes."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import closing

from codeclab.classroom.grading import executors, judging
from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.marks.store import Store
from codeclab.classroom.marks.totals import UNJUDGED
from codeclab.errors import CodeclabError

WORTH_A_PROCESS = 4  # hand-ins: starting one costs about as much as judging these
HOPELESS = 20  # faults before the first verdict, which show that the cause is in no hand-in
BROKE_THE_JUDGE = "Reading it stopped the grader's own process: look at the file."
NOT_KEPT = "Its files are not kept: give its download again."


def attempt_judging(task: judging.Task) -> Outcome:
    """A fault with one hand-in must not keep the others from their marks."""
    try:
        return judging.judge(task)
    except CodeclabError as fault:
        return Outcome(UNJUDGED, str(fault))


class Verdicts:
    def __init__(self, kept: Store, works: Mapping[str, str]) -> None:
        """`works` has the fingerprint of the files that count, for each student."""
        self._kept, self._works = kept, works
        self.faults: dict[str, str] = {}  # of this run, by student. They are never stored.

    def has(self, student: str) -> bool:
        """Whether there is a verdict on these very files, by this judge or an earlier one."""
        saved = self._kept.get("outcome", student)
        return bool(saved) and saved.get("work", "") == self._works[student]

    def outcome_of(self, student: str) -> Outcome:
        saved = self._kept.get("outcome", student)
        if saved and saved.get("work", "") == self._works[student]:
            return Outcome.from_json(saved["outcome"])
        return Outcome(UNJUDGED, self.faults.get(student, NOT_KEPT))

    def update(
        self,
        students: list[str],
        task_of: Callable[[str], judging.Task],
        tell: Callable[[int, int], None],
        *,
        afresh: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> int:
        """Judge what has changed, and return for how many students that was."""
        # Files are read twice, so that no more than a few are ever in memory.
        pending = defaultdict(list)  # a group's members have one key
        for student in students:
            key, saved = task_of(student).key, self._kept.get("outcome", student, {})
            if afresh or saved.get("key") != key:
                pending[key].append(student)
            else:
                self._kept.put("outcome", student, saved | {"work": self._works[student]})
        tell(0, len(pending))
        if not pending:
            return 0
        tasks, failed = (task_of(sharers[0]) for sharers in pending.values()), 0
        jobs = jobs or min(executors.cores(), math.ceil(len(pending) / WORTH_A_PROCESS))
        with closing(
            executors.on_cluster(attempt_judging, tasks, scheduler)
            if scheduler
            else executors.locally(attempt_judging, tasks, jobs)
        ) as finished:
            for done, (task, found) in enumerate(finished, 1):
                outcome = found or Outcome(UNJUDGED, BROKE_THE_JUDGE)
                for student in pending[task.key]:
                    self._keep(student, task.key, outcome)
                failed += outcome.status == UNJUDGED
                if failed == done == HOPELESS:
                    raise CodeclabError(outcome.reason)
                tell(done, len(pending))
        return sum(map(len, pending.values()))

    def _keep(self, student: str, key: str, outcome: Outcome) -> None:
        if outcome.status == UNJUDGED:
            self.faults[student] = outcome.reason
        else:
            saved = {"key": key, "work": self._works[student], "outcome": outcome.as_json()}
            self._kept.put("outcome", student, saved)
