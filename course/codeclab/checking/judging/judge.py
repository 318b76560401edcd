"""The one judge behind `codeclab check`, notebooks, pytest, nbgrader and `codeclab grade`."""

from dataclasses import replace

import numpy as np

from codeclab.catalogue import Exercise, Lab
from codeclab.checking.judging.answers import PATIENCE, Answers
from codeclab.checking.judging.suite import PUBLIC_SEED, Check, checks_of, pair_of, random_numbers
from codeclab.checking.judging.verdicts import Report, Status, Verdict
from codeclab.checking.kit import Failure
from codeclab.checking.loading.program import Program
from codeclab.checking.running.confinement import Confinement
from codeclab.checking.running.sandbox import Fault
from codeclab.errors import CodeclabError, listed

UNREADABLE = "The result does not have the form that the docstring describes."


class Judge:
    def __init__(
        self,
        lab: Lab,
        program: Program,
        seed: int = PUBLIC_SEED,
        patience: float = PATIENCE,
        confinement: Confinement | None = None,
    ) -> None:
        self._lab = lab
        self._program = program
        self._seed = seed
        self._patience = patience
        self._orders = confinement.orders(lab) if confinement else ""
        self._checks = checks_of(lab)
        self._verdicts: dict[str, Verdict] = {}
        self._passed: set[tuple[object, ...]] = set()  # so that a pair's checks run only once

    def report(self) -> Report:
        return Report(self._lab.id, [self.verdict(name) for name in self._lab.names])

    def verdict(self, name: str) -> Verdict:
        if name not in self._verdicts:
            self._verdicts[name] = self._decide(self._lab.exercise(name))
        return self._verdicts[name]

    def _decide(self, exercise: Exercise) -> Verdict:
        """One slip costs only its own points: try again with the reference for a failed helper."""
        verdict = self._attempt(exercise, [])
        if verdict.status in ("passed", "todo"):
            return verdict
        failed = [name for name in self._helpers(exercise) if not self.verdict(name).passed]
        if not failed:
            return verdict
        names = listed(failed)
        if self._lab.reference() is None:
            cause = f"Fix {names} first, for this exercise to build on."
            return Verdict(exercise.name, "blocked", exercise.points, cause)
        verdict = self._attempt(exercise, failed)
        note = f"Checked with the reference's {names} in place of yours."
        if verdict.passed:
            return replace(verdict, cause=note)
        if verdict.status == "failed":
            return replace(verdict, details=verdict.details | {"note": note})
        return verdict

    def _helpers(self, exercise: Exercise) -> list[str]:
        """Return the earlier exercises that this answer really uses. Its partner is never one."""
        pair = pair_of(self._lab, exercise.name)
        used = self._program.needs(*pair)[1]
        earlier = self._lab.names[: self._lab.names.index(pair[0])]
        return [name for name in earlier if name in used]

    def _attempt(self, exercise: Exercise, stand_ins: list[str]) -> Verdict:
        status: Status = "failed"
        with Answers(self._lab, self._program, stand_ins, self._patience, self._orders) as answers:
            try:
                for check in self._checks:
                    if exercise.name in check.exercises and (check, *stand_ins) not in self._passed:
                        self._run(check, answers)
                        self._passed.add((check, *stand_ins))
                return Verdict(exercise.name, "passed", exercise.points)
            except Fault as fault:
                status, cause, details = self._explain(fault, exercise, answers.last_called)
            except Failure as failure:
                cause, details = failure.cause, failure.details
            except AssertionError as error:
                cause, details = str(error) or "The result is not the one that is due.", {}
            except CodeclabError:
                raise
            except Exception:  # the check tripped over a result of a kind that nobody foresaw
                cause, details = UNREADABLE, {}
            if status == "failed":
                details = answers.evidence() | details | answers.printed()
            return Verdict(exercise.name, status, exercise.points, cause, details)

    def _run(self, check: Check, answers: Answers) -> None:
        rng = random_numbers(self._seed, check.function.__name__)
        with np.errstate(all="ignore"):
            check.function(*(rng if name == "rng" else answers[name] for name in check.parameters))

    def _explain(
        self, fault: Fault, exercise: Exercise, called: str
    ) -> tuple[Status, str, dict[str, str]]:
        if fault.kind == "todo":
            unwritten = fault.function if fault.function in self._lab.names else called
            if unwritten == exercise.name:
                return "todo", fault.text, {}
            if self._is_skeleton(exercise.name):
                return "todo", "Not written yet.", {}
            return "blocked", f"Write `{unwritten}` too: this exercise is judged with it.", {}
        if not fault.where:
            return "failed", fault.text, {}
        if fault.kind == "raised":
            return "failed", f"{fault.text} ({fault.where})", {"your line": fault.line}
        return "failed", fault.text, {fault.where: fault.line}

    def _is_skeleton(self, name: str) -> bool:
        definition = self._program.definition(name)
        return not definition or "raise NotImplementedError" in definition.source.split("\n")[-1]
