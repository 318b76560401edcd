"""One student's final mark, and each step that leads to it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from codeclab.classroom.export import lms
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.marks.ledger import TOTAL, Key, Ledger
from codeclab.classroom.marks.totals import Result
from codeclab.classroom.scheme import Column, mean
from codeclab.classroom.settings import Assignment, Course

EXCUSED = "excused"  # typed for a lab or a column, leaves it out
LABS = ""  # the labs together, beside the columns, none of which has this name


@dataclass(frozen=True)
class Part:
    """A lab or a typed column."""

    name: str
    title: str
    weight: float
    out_of: float
    score: float | None
    state: str = "counted"  # or "missing", "waiting", "dropped" or EXCUSED
    percent_lost: float = 0
    is_unjudged: bool = False  # something was handed in, but the judge has no verdict on it
    excused_in_canvas: bool = False

    @property
    def share(self) -> float:
        return (self.score or 0) / self.out_of if self.out_of else 0


@dataclass(frozen=True)
class Final:
    person: Student
    labs: list[Part]
    columns: list[Part]
    labs_share: float | None
    computed: float | None  # on the scale; None while a part is awaited
    typed: float | None  # the instructor's, in place of that
    comment: str

    @property
    def mark(self) -> float | None:
        return self.computed if self.typed is None else self.typed

    @property
    def awaited(self) -> list[str]:
        return [part.name for part in self.labs + self.columns if part.state == "waiting"]


def _lab(assignment: Assignment, result: Result | None) -> Part:
    """Nothing handed in is a 0. Work that is unreadable or not fully marked has to be seen to."""
    lab, most = assignment.lab, sum(assignment.points.values())
    part = Part(lab.id, lab.title, assignment.weight if most else 0, most, None, "missing")
    if result and lms.is_excused(result.entry.person, assignment):
        return replace(part, score=result.score, state=EXCUSED, excused_in_canvas=True)
    if result is None or (result.status == "missing" and result.score is None):
        return part
    is_awaited = part.weight and (result.score is None or result.unmarked)
    lost = result.percent_lost if result.total is None else 0
    state = "waiting" if is_awaited else "counted"
    is_unjudged = result.report is None and result.status != "missing"
    return replace(
        part, score=result.score, state=state, percent_lost=lost, is_unjudged=is_unjudged
    )


def _column(name: str, column: Column, typed: float | str | None) -> Part:
    score = None if typed is None or isinstance(typed, str) else typed
    state = "waiting" if score is None and column.percent else "counted"
    return Part(name, name, column.percent, column.out_of, score, state)


def final_of(
    person: Student,
    results: Mapping[str, Result | None],  # for each lab that has been graded
    course: Course,
    ledger: Ledger,
    partial: bool,  # whether what is awaited counts as 0
) -> Final:
    scheme, student = course.scheme, person.id

    def excused(part: Part) -> Part:
        is_excused = ledger.at(Key(student, part.name)) == EXCUSED
        return replace(part, state=EXCUSED) if is_excused else part

    def shares(parts: list[Part]) -> dict[str, float]:
        return {part.name: part.share for part in parts if part.state not in (EXCUSED, "dropped")}

    labs = [excused(_lab(course.assignments[lab], result)) for lab, result in results.items()]
    columns = [
        excused(_column(name, column, ledger.at(Key(student, name))))
        for name, column in scheme.columns.items()
    ]
    weights = {part.name: part.weight for part in labs + columns} | {LABS: scheme.labs_percent}
    labs_share = computed = None
    if partial or not any(part.state == "waiting" for part in labs):
        dropped = scheme.dropped(shares(labs), weights)
        labs = [replace(part, state="dropped") if part.name in dropped else part for part in labs]
        labs_share = mean(shares(labs), weights)
    if partial or not any(part.state == "waiting" for part in labs + columns):
        whole = mean(shares(columns) | ({} if labs_share is None else {LABS: labs_share}), weights)
        computed = None if whole is None else scheme.on_scale(min(max(whole, 0), 1))
    typed, comment = ledger.number(student, TOTAL), ledger.comment(student, TOTAL)
    return Final(person, labs, columns, labs_share, computed, typed, comment)
