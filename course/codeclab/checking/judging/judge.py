"""The one judge behind `codeclab check`, notebooks, pytest, nbgrader and `codeclab grade`."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from codeclab.catalogue import Exercise, Lab
from codeclab.checking.judging import attempts, errors, explaining, jobs
from codeclab.checking.judging.answers import Answers, processes_for
from codeclab.checking.judging.attempts import Case
from codeclab.checking.judging.jobs import Plan
from codeclab.checking.judging.suite import PUBLIC_SEED, Check, checks_of, fault_in, pair_of
from codeclab.checking.judging.verdicts import Report, Status, Verdict
from codeclab.checking.kit import Failure
from codeclab.checking.loading.program import Program
from codeclab.checking.loading.whole import may_differ, used_by
from codeclab.checking.running.limits import PATIENCE
from codeclab.checking.running.runner import NOT_WRITTEN, Fault, Runner
from codeclab.errors import CodeclabError, listed

if TYPE_CHECKING:
    from codeclab.checking.running.confinement import Confinement


class Judge:
    def __init__(
        self,
        lab: Lab,
        program: Program,
        seed: int = PUBLIC_SEED,
        patience: float = PATIENCE,
        confinement: "Confinement | None" = None,
        runner: Runner | None = None,
    ) -> None:
        """By default answers run in processes of their own, with this patience and confinement."""
        self.lab = lab
        self.program = program
        self._seed = seed
        self.runner = runner or processes_for(
            lab, patience, confinement.orders(lab) if confinement else ""
        )
        self._checks = checks_of(lab)
        self._verdicts: dict[str, Verdict] = {}
        self._plans: dict[str, Plan] = {}  # the one that each verdict came from
        self._cases: dict[str, Case | None] = {}
        self._ran: dict[tuple[Check, Plan], Case | None] = {}  # a pair's checks run only once
        self._slow: set[tuple[str, int]] = set()

    def report(self) -> Report:
        verdicts = [self.verdict(name) for name in self.lab.names]
        return Report(self.lab.id, verdicts, self.program.notes)

    def verdict(self, name: str) -> Verdict:
        exercise = self.lab.exercise(name)
        if exercise.name not in self._verdicts:
            self._verdicts[exercise.name] = self._decide(exercise)
        return self._verdicts[exercise.name]

    def case(self, name: str) -> Case | None:
        """Return what the verdict rests on; None if the exercise passed."""
        return self._cases[self.verdict(name).name]

    def plan(self, name: str) -> Plan:
        """Return how the answers were loaded for the verdict."""
        return self._plans[self.verdict(name).name]

    def needed_whole(self, *names: str) -> bool:
        """Whether any of these was judged on the whole notebook, as its slice was not enough."""
        return any(self.plan(name).whole for name in names)

    def failure_by(self, plan: Plan, name: str) -> Case | None:
        """Run an exercise's checks by one plan, and ask no further questions."""
        return self._attempt(name, plan, investigating=False)

    def _decide(self, exercise: Exercise) -> Verdict:
        """One slip costs only its own points: try again with the reference for a failed helper."""
        verdict = self._best(exercise, ())
        if verdict.status in ("passed", "todo"):
            return verdict
        failed = [name for name in self._helpers(exercise) if not self.verdict(name).passed]
        if not failed:
            return verdict
        names = listed(failed)
        if self.lab.reference() is None:
            cause = f"Fix {names} first, for this exercise to build on."
            return Verdict(exercise.name, "blocked", exercise.points, cause, kind="blocked")
        verdict = self._best(exercise, tuple(failed))
        note = f"Checked with the reference's {names} in place of yours."
        if verdict.passed:
            return replace(verdict, cause=note)
        if verdict.status == "failed":
            return replace(verdict, details=verdict.details | {"note": note})
        return verdict

    def _helpers(self, exercise: Exercise) -> list[str]:
        """Return the earlier exercises that this answer really uses. Its partner is never one."""
        pair = pair_of(self.lab, exercise.name)
        used = used_by(self.program, pair)
        earlier = self.lab.names[: self.lab.names.index(pair[0])]
        return [name for name in earlier if name in used]

    def _best(self, exercise: Exercise, stand_ins: tuple[str, ...]) -> Verdict:
        """Try the slice; and before that fails an answer, the whole, as Jupyter would run it."""
        name, plan = exercise.name, Plan(stand_ins)
        case = self._attempt(name, plan)
        pair = pair_of(self.lab, name)
        if case and may_differ(self.program, pair, lambda: jobs.lesson_of(self.lab)):
            whole = self._attempt(name, Plan(stand_ins, whole=True))
            if whole is None or _says_more(whole, case):
                case, plan = whole, Plan(stand_ins, whole=True)
        self._cases[name], self._plans[name] = case, plan
        return self._explain(case, exercise) if case else Verdict(name, "passed", exercise.points)

    def _attempt(self, name: str, plan: Plan, investigating: bool = True) -> Case | None:
        """Return the first check that fails."""
        with self._answers(self.program, plan) as answers:
            for check in self._checks:
                if name not in check.exercises:
                    continue
                if (check, plan) not in self._ran:
                    case = self._ran[check, plan] = self._run(check, plan, answers)
                    if case and investigating:
                        attempts.investigate(case, answers, self._seed)
                if case := self._ran[check, plan]:
                    return case
        return None

    def _answers(self, program: Program, plan: Plan) -> Answers:
        return Answers(
            self.lab, program, plan.stand_ins, whole=plan.whole, runner=self.runner, slow=self._slow
        )

    def _run(self, check: Check, plan: Plan, answers: Answers) -> Case | None:
        problem: Failure | Fault
        try:
            attempts.run(check, answers, self._seed)
            return None
        except Fault as fault:
            problem = fault
        except AssertionError as error:
            problem = attempts.as_failure(error)
        except CodeclabError:
            raise
        except Exception as error:
            problem = self._tripped_over(error, check, answers)
        return attempts.case_of(problem, plan, check, answers)

    def _tripped_over(self, error: Exception, check: Check, answers: Answers) -> Failure:
        """A check that raises has a bug, unless the result is unlike any that it could expect."""
        calls = [call for call in answers.last_calls() if call.returned]
        if calls and (source := self.lab.reference()):
            reference = jobs.reference_of(source, tuple(self.lab.names))
            with self._answers(reference, Plan()) as right, suppress(Fault, Failure):
                for call in calls:
                    due = right[call.name](*call.args, **call.kwargs)
                    if failure := attempts.misshapen(call.returned[0], due):
                        failure.blamed = call.name
                        return failure
        if calls and calls[-1].returned[0] is None:
            return Failure("Your function returned None: is its `return` missing?", {})
        after = f", on checking {listed(check.exercises)}"
        raise fault_in(self.lab.folder / "checks.py", error, after) from None

    def _explain(self, case: Case, exercise: Exercise) -> Verdict:
        def verdict(status: Status, kind: str, cause: str, details: dict[str, str]) -> Verdict:
            if status == "failed":
                details = case.evidence | details | case.printed
            plain = {label: "".join(text) for label, text in details.items()}
            return Verdict(exercise.name, status, exercise.points, cause, plain, kind)

        problem = case.problem
        if isinstance(problem, Fault) and problem.kind == "missing" and not case.calls:
            problem = explaining.of_missing(self.lab, self.program, case.called)
        if isinstance(problem, Fault) and problem.kind == "todo":
            return verdict(*self._unwritten(problem, exercise.name, case.called), {})
        if case.culprit not in ("", exercise.name):
            if self._is_stub(exercise.name):
                return verdict("todo", "todo", NOT_WRITTEN, {})
            cause = f"Mend `{case.culprit}` first: this exercise is judged with it."
            return verdict("blocked", "blocked", cause, {})
        if isinstance(problem, Failure):
            details = problem.details | explaining.of_wrong(self.program, case.called)
            if raised := details.get("raised"):
                details |= errors.meaning(raised, " ".join(details.values()))
            cause = attempts.KEEPS_STATE if case.keeps_state else problem.cause
            return verdict("failed", "wrong", cause, details)
        if problem.kind != "raised":
            details = {problem.where: problem.line} if problem.where else {}
            return verdict("failed", problem.kind, problem.text, details)
        cause = explaining.of_raised(self.program, problem)
        if len(case.check.exercises) > 1:
            cause = f"In `{case.called}`: {cause}"
        details = {"your line": problem.line} if problem.where else {}
        if case.keeps_state:
            return verdict("failed", "raised", attempts.KEEPS_STATE, {"raised": cause} | details)
        return verdict("failed", "raised", cause, details | errors.meaning(cause, problem.line))

    def _unwritten(self, fault: Fault, name: str, called: str) -> tuple[Status, str, str]:
        unwritten = fault.function if fault.function in self.lab.names else called
        if unwritten != name and not self._is_stub(name):
            return (
                "blocked",
                "blocked",
                f"Write `{unwritten}` too: this exercise is judged with it.",
            )
        if unwritten != name:
            return "todo", "todo", NOT_WRITTEN
        if fault.where and not self._is_stub(name):
            return "todo", "todo", f"Your code still reaches `{fault.line}` ({fault.where})."
        return "todo", "todo", fault.text

    def _is_stub(self, name: str) -> bool:
        definition = self.program.definition(name)
        return not definition or definition.is_stub


def _says_more(whole: Case, sliced: Case) -> bool:
    """Of two failures, that of the whole is the true one, if it got as far as the answer's code."""
    if whole.evidence == sliced.evidence and str(whole.problem) == str(sliced.problem):
        return False
    kinds = [
        each.problem.kind if isinstance(each.problem, Fault) else "" for each in (whole, sliced)
    ]
    if not whole.calls or kinds[0] in ("todo", "died") or kinds[1] == "syntax":
        return False
    return kinds[0] == "" or kinds[1] not in ("", "time")
