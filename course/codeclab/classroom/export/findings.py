"""What the class's results say as a whole: how each item went, what went wrong, what to look at."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.marks.totals import Result
from codeclab.classroom.settings import Assignment
from codeclab.pages import number
from codeclab.written.answers import NOTES, OWN_TEXT

# The verdicts that say more about how the code ran than about what it computed.
_STOPPED = ("time", "memory", "died")


@dataclass(frozen=True)
class Summary:
    name: str
    points: float
    marked: int
    mean: float | None
    full: int
    not_written: int


@dataclass(frozen=True)
class Mistake:
    exercises: list[str]  # an encoder and its decoder fail as one
    cause: str
    results: list[Result]


@dataclass(frozen=True)
class Remark:
    text: str
    results: list[Result]


def notes(
    assignment: Assignment, results: list[Result], outcome_of: Callable[[str], Outcome]
) -> list[Remark]:
    """Return the notes on reading the code and the written answers, each with whom it concerns."""
    concerned = defaultdict(list)
    for result in results:
        outcome = outcome_of(result.student)
        texts = [note.text for note in outcome.notes]
        for name in assignment.questions:
            if said := [NOTES[note] for note in outcome.answer(name).notes]:
                texts.append(f"{name}: {' '.join(said)}")
        if outcome.elsewhere.own:
            texts.append(f"{OWN_TEXT}: see the questions' pages, or formgrader.")
        for text in texts:
            concerned[text].append(result)
    return [Remark(text, who) for text, who in concerned.items()]


def groups(results: list[Result]) -> list[list[Result]]:
    members = defaultdict(list)
    for result in results:
        if result.entry.group:
            members[result.entry.group].append(result)
    return list(members.values())


def by_item(assignment: Assignment, results: list[Result]) -> Iterator[Summary]:
    for name, points in assignment.points.items():
        items = [result.items[name] for result in results]
        scores = [item.score for item in items if item.score is not None]
        mean = round(sum(scores) / len(scores), 2) if scores else None
        todo = sum(item.verdict.status == "todo" for item in items if item.verdict)
        yield Summary(name, points, len(scores), mean, sum(s >= points for s in scores), todo)


def mistakes(results: list[Result]) -> list[Mistake]:
    """Return the commonest first. Diagnoses that differ only in numbers or lines are one."""
    groups: dict[tuple[str, str], list[tuple[str, Result]]] = defaultdict(list)
    for result in results:
        for name, item in result.items.items():
            if item.verdict and item.verdict.status == "failed":
                cause = re.sub(r" \((cell \d+, )?line \d+\)$", "", item.verdict.cause)
                shape = re.sub(r"-?\d+(\.\d+)?(e[-+]?\d+)?", "#", cause)
                groups[name, shape].append((cause, result))
    found: dict[tuple[str, ...], Mistake] = {}
    for (name, shape), group in groups.items():
        cause, made_by = Counter(c for c, _ in group).most_common(1)[0][0], [r for _, r in group]
        key = (shape, *(result.student for result in made_by))
        found.setdefault(key, Mistake([], cause, made_by)).exercises.append(name)
    return sorted(found.values(), key=lambda mistake: -len(mistake.results))


def doubts(result: Result) -> Iterator[str]:
    """Yield each reason for an instructor to look at this hand-in."""
    if result.reason and result.status != "missing":
        yield f"{result.status.capitalize()}: {result.reason}"
    if result.report and all(verdict.status == "todo" for verdict in result.report.verdicts):
        yield "No exercise is begun: is it the wrong file?"
    yield from (flag.text for flag in result.entry.flags)
    if result.entry.attempt:
        yield f"Graded {result.entry.attempt}."
    if result.days_late:
        yield f"{result.days_late} day(s) late, which costs {number(result.percent_lost)}%."
    elif result.entry.called_late and result.days_late is None:
        yield "Canvas calls it late, but not by how much: no penalty was applied."
    for name, item in result.items.items():
        if item.verdict and item.verdict.kind in _STOPPED:
            yield f"{name}: {item.verdict.cause}"
        if item.changed:
            yield f"{name}: the answer has changed since you marked it. Your mark stands."
        if item.typed is not None and item.typed > item.points:
            yield f"{name}: your {number(item.typed)} is more than it is now worth."
        elif item.typed is not None and item.judged not in (None, item.typed):
            yield f"{name}: your {number(item.typed)} overrides the judge's {number(item.judged)}."
    if result.total is not None:
        yield f"Your total of {number(result.total)} overrides the sum."
