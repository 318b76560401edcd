"""One attempt at an exercise: its checks, run on the answers as one plan loads them."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from codeclab.checking.differences import alike, differences, numbers
from codeclab.checking.display import Shown
from codeclab.checking.judging.answers import Answers, Call
from codeclab.checking.judging.jobs import Plan
from codeclab.checking.judging.suite import Check, random_numbers
from codeclab.checking.kit import NOT_DUE, SURVEY, Failure
from codeclab.checking.running.runner import Fault

FURTHER_INPUTS = 4  # on which a cause is tried, after the first that it fits
UNREADABLE = "The result does not have the form that the docstring describes."
KEEPS_STATE = (
    "Your function remembers something between calls: this call gives another result when it "
    "comes first. A global, or a default such as `=[]`, is made once and then kept."
)


@dataclass
class Case:
    """A check that failed: all that a verdict and `debug` need."""

    plan: Plan
    check: Check
    problem: Failure | Fault
    called: str  # the exercise that was being loaded or called
    calls: list[Call]  # the failing one; for a decoder, after the encoder's. None while loading.
    earlier: list[Call]  # a few before those
    evidence: dict[str, str]
    printed: dict[str, str]
    due: list[Any] = field(default_factory=list)  # the result, where the check names one
    keeps_state: bool = False

    @property
    def wants_error(self) -> bool:
        return isinstance(self.problem, Failure) and self.problem.wants_error

    @property
    def culprit(self) -> str:
        """The exercise that is surely at fault; "" if it may be either side of a pair."""
        problem = self.problem
        if problem.blamed or len(self.check.exercises) == 1 or not self.calls or self.keeps_state:
            return problem.blamed or self.called
        if isinstance(problem, Fault) and (problem.kind in ("refused", "syntax") or problem.name):
            return self.called
        if self.calls[-1].returned and self.calls[-1].returned[0] is None:
            return self.called
        others = [call for call in [*self.earlier, *self.calls] if call.name != self.called]
        is_fed = bool(others) and bool(links(others[-1], self.calls[-1]))
        return "" if len(self.calls) > 1 or is_fed else self.called


def links(first: Call, second: Call) -> dict[int, int | None]:
    """Map each argument that came from the first call to its part of that result (None: all)."""
    found: dict[int, int | None] = {}
    for result in first.returned:
        parts = enumerate(result) if isinstance(result, tuple) else ()
        for part, value in [(None, result), *parts]:
            same = (n for n, arg in enumerate(second.args) if n not in found and alike(arg, value))
            if (position := next(same, None)) is not None:
                found[position] = part
    return found


def run(check: Check, answers: Answers, seed: int) -> None:
    rng = random_numbers(seed, check.function.__name__)
    with np.errstate(all="ignore"):
        check.function(*(rng if name == "rng" else answers[name] for name in check.parameters))


def case_of(problem: Failure | Fault, plan: Plan, check: Check, answers: Answers) -> Case:
    calls = answers.last_calls()
    earlier = [call for call in answers.calls if not any(call is each for each in calls)]
    evidence, printed = answers.evidence(), answers.printed()
    case = Case(plan, check, problem, answers.last_called, calls, earlier, evidence, printed)
    if isinstance(problem, Failure) and isinstance(due := problem.details.get("expected"), Shown):
        case.due = [due.value]
        if calls and calls[-1].returned and not {"first slip", "size"} & set(problem.details):
            problem.details |= differences(calls[-1].returned[0], due.value)
    return case


def investigate(case: Case, answers: Answers, seed: int) -> None:
    """Before a cause is stated, try it: on the answers loaded afresh, and on further inputs."""
    problem = case.problem
    if isinstance(problem, Fault) and problem.kind != "raised":
        return
    for call in case.calls:
        if any(each.name == call.name for each in case.earlier) and _keeps_state(call, answers):
            case.keeps_state, case.called = True, call.name
            return
    if isinstance(problem, Failure) and problem.candidates:
        votes = _survey(case.check, problem.candidates, answers, seed)
        best = max(problem.candidates, key=lambda cause: votes[cause])
        problem.cause = best if votes[best] > 0 else problem.otherwise


def _keeps_state(call: Call, answers: Answers) -> bool:
    with suppress(Fault, TypeError, IndexError):
        first = answers.afresh(call)
        is_other = not (call.returned and alike(first, call.returned[0]))
        return is_other and alike(first, answers.afresh(call))  # or it is merely random
    return False


class _Enough(BaseException):
    """Ends a survey, past any `except` in the check."""


def _survey(check: Check, causes: list[str], answers: Answers, seed: int) -> Counter[str]:
    """On a tiny input two mistakes may look alike. Count the inputs for and against each cause."""
    votes: Counter[str] = Counter()
    failures = 0

    def count(fitting: dict[str, bool]) -> None:
        nonlocal failures
        if offered := [cause for cause in causes if cause in fitting]:
            votes.update({cause: 1 if fitting[cause] else -1 for cause in offered})
            failures += 1
        if failures > FURTHER_INPUTS:
            raise _Enough

    token = SURVEY.set(count)
    try:
        run(check, answers, seed)
    except (Exception, _Enough):
        pass  # the check has gone on with a wrong result, so anything may stop it
    finally:
        SURVEY.reset(token)
    # A cause that only the first input was asked about has that one vote.
    return Counter({cause: votes.get(cause, 1) for cause in causes})


def as_failure(error: AssertionError) -> Failure:
    return error if isinstance(error, Failure) else Failure(str(error) or NOT_DUE, {})


def form(value: Any) -> str:
    """Describe what kind of thing a result is, as far as a check may take that for granted."""
    if isinstance(value, tuple):
        return f"({', '.join(map(form, value))})"
    if isinstance(value, bytes | bytearray):
        return "bytes"
    if (array := numbers(value)) is not None:
        return f"numbers in {array.ndim} dimensions" if array.ndim else "one number"
    return "None" if value is None else f"a {type(value).__name__}"


def misshapen(got: Any, due: Any) -> Failure | None:
    """Return the failure for a result that is not the kind of thing that the reference returns."""
    has_parts = isinstance(due, tuple) and isinstance(got, tuple | list)
    if has_parts and len(got) == len(due):
        return next(filter(None, map(misshapen, got, due)), None)
    if not has_parts and form(got) == form(due):
        return None
    return Failure(UNREADABLE, {"its form": f"{form(got)}, where {form(due)} is due"})
