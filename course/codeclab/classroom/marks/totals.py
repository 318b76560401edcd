"""A student's mark: the judge's verdicts, the instructor's marks and the late policy, summed."""

from dataclasses import dataclass
from datetime import datetime

from codeclab.checking.judging.verdicts import Report, Verdict
from codeclab.classroom.intake.handins import Flag, Group
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.marks.ledger import DAYS_LATE, MARKED, TOTAL, Key, Ledger
from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.settings import Assignment

UNJUDGED = "unjudged"  # a status: the fault was ours, a check's or the machine's


@dataclass(frozen=True)
class Entry:
    """A student in this run, and what intake knows of their hand-in."""

    person: Student
    stem: str  # their name among files, and in the gradebook
    handed_in: datetime | None = None
    called_late: bool = False  # by Canvas, which does not say by how much
    attempt: str = ""  # which one was graded, if there were several
    due: datetime | None = None  # with any extension
    group: Group | None = None
    flags: tuple[Flag, ...] = ()
    work: str = ""  # the fingerprint of the files that count
    formerly: tuple[str, ...] = ()  # those whose hand-in these files were before


@dataclass(frozen=True)
class Item:
    """An exercise or a written question."""

    name: str
    points: float
    verdict: Verdict | None
    typed: float | None
    extra: float
    comment: str
    changed: bool  # the answer is no longer the one that was marked
    answer: str | None = None  # its fingerprint

    @property
    def judged(self) -> float | None:
        return self.points * self.verdict.passed if self.verdict else None

    @property
    def score(self) -> float | None:
        return self.judged if self.typed is None else self.typed


@dataclass(frozen=True)
class Result:
    entry: Entry
    status: str
    reason: str
    report: Report | None  # the judge's own, at the lab's own points
    items: dict[str, Item]
    days_late: int | None  # None if that is not known
    percent_lost: float
    total: float | None  # the instructor's, in place of the sum
    comment: str

    @property
    def student(self) -> str:
        return self.entry.person.id

    @property
    def page(self) -> str:
        return f"{self.entry.stem}.html"

    @property
    def unmarked(self) -> list[str]:
        blank = [name for name, item in self.items.items() if item.score is None]
        return blank if self.total is None else []

    @property
    def earned(self) -> float | None:
        """The points before any penalty, or None if nothing has a mark."""
        scores = [item.score + item.extra for item in self.items.values() if item.score is not None]
        return sum(scores) if scores else None

    @property
    def score(self) -> float | None:
        if self.total is not None or self.earned is None or self.status == UNJUDGED:
            return self.total
        marked = [item for item in self.items.values() if item.score is not None]
        if self.report is None and all(item.changed for item in marked):
            return None  # those marks are for an earlier hand-in, and this one was not judged
        return round(self.earned * (1 - self.percent_lost / 100), 2)


def max_score(result: Result, assignment: Assignment) -> float:
    """A written question counts once it is marked: until then it is not a 0."""
    waiting = assignment.questions.keys() & result.unmarked
    return sum(points for name, points in assignment.points.items() if name not in waiting)


def result_of(entry: Entry, outcome: Outcome, assignment: Assignment, ledger: Ledger) -> Result:
    student = entry.person.id
    verdicts, answers = {v.name: v for v in outcome.verdicts}, outcome.fingerprints()
    items = {
        name: Item(
            name,
            points,
            verdicts.get(name),
            ledger.number(student, name),
            ledger.number(student, name, "extra") or 0,
            ledger.comment(student, name),
            ledger.at(Key(student, name, MARKED)) not in (None, answers.get(name)),
            answers.get(name),
        )
        for name, points in assignment.points.items()
    }
    days = assignment.late.days_late(entry.handed_in, entry.due)
    if (typed := ledger.number(student, DAYS_LATE)) is not None:
        days = int(typed)
    return Result(
        entry,
        outcome.status,
        outcome.reason,
        Report(assignment.lab.id, outcome.verdicts, outcome.notes) if outcome.verdicts else None,
        items,
        days,
        assignment.late.percent_lost(days or 0),
        ledger.number(student, TOTAL),
        "\n".join(filter(None, (ledger.comment(student, item) for item in (TOTAL, DAYS_LATE)))),
    )
