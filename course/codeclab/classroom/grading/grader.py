"""Grading a class into a folder. Run again, it judges only what has changed."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass
from datetime import UTC
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from codeclab import files
from codeclab.catalogue import Lab
from codeclab.classroom import settings
from codeclab.classroom.export import lms, reports
from codeclab.classroom.grading import executors, judging
from codeclab.classroom.intake import handins
from codeclab.classroom.intake.attempts import Attempt
from codeclab.classroom.intake.handins import HandIn, Intake
from codeclab.classroom.intake.roster import read_roster
from codeclab.classroom.marks import store
from codeclab.classroom.marks.ledger import Ledger
from codeclab.classroom.marks.outcomes import Outcome
from codeclab.classroom.marks.reconciling import Marking
from codeclab.classroom.marks.store import Store
from codeclab.classroom.marks.totals import Entry, Result, result_of
from codeclab.classroom.settings import Assignment, Course
from codeclab.errors import CodeclabError, unknown

if TYPE_CHECKING:
    from codeclab.classroom.marks.gradebook import Gradebook

WORTH_A_PROCESS = 4  # hand-ins: starting one costs about as much as judging these
BROKE_THE_JUDGE = "Reading it stopped the grader's own process: look at the file."


@dataclass(frozen=True)
class Options:
    course: Course | None = None
    roster: Path | None = None  # in place of the course's
    jobs: int | None = None
    scheduler: str | None = None
    afresh: bool = False  # judge again even what has not changed
    partial: bool = False  # give the LMS a score before all of its items are marked


class Grader:
    def __init__(self, lab: Lab, source: Path, out: Path, options: Options | None = None) -> None:
        if out.resolve() == source.resolve():
            raise CodeclabError("The results need a folder of their own, not that of the hand-ins.")
        self._source, self._out, self._options = source, out, options or Options()
        course = self._course = self._options.course
        self._private = course.private if course else out / settings.PRIVATE
        self.assignment = course.assignment(lab) if course else Assignment(lab)
        self.notes: list[str] = []  # for the instructor, about the last run

    def grade(self, on_progress: Callable[[int, int], None] = lambda *_: None) -> list[Result]:
        with self._collected() as intake:
            if not (intake.unmatched or any(handin.attempts for handin in intake.handins)):
                raise CodeclabError(f"There are no hand-ins in {self._source}.")
            with store.opened(self._out, self.assignment.lab.id) as kept:
                if not self._course:
                    settings.make_seed(self._private)
                stems = _stems(kept, [handin.student.id for handin in intake.handins])
                marking = Marking(self.assignment, self._out, kept)
                marking.check_sheets(stems)  # so that a slip in one is reported at once
                with ThreadPoolExecutor(1) as meanwhile:
                    meanwhile.submit(self._import_ahead)
                    self._judge(intake.handins, kept, on_progress)
                marking.take_edits(stems, self._gradebook())
                return self._publish(intake, stems, kept, marking)

    def repeat(self, student: str) -> tuple[Result, Result | None]:
        """For an appeal: return a mark as judged now and as on record, and write nothing."""
        with self._collected() as intake:
            by_id = {handin.student.id: handin for handin in intake.handins}
            if student not in by_id:
                raise unknown("student", student, by_id)
            if not store.path_in(self._out).exists():
                raise CodeclabError(f"{self._out} holds no marks to repeat: grade the class first.")
            with store.opened(self._out, self.assignment.lab.id) as kept:
                ledger, entry = Ledger(kept), self._entry(by_id[student], student)
                before = _outcome(kept, student) if kept.get("outcome", student) else None
            outcome = judging.judge(next(self._tasks([by_id[student]])))
        now = result_of(entry, outcome, self.assignment, ledger)
        return now, result_of(entry, before, self.assignment, ledger) if before else None

    def _collected(self) -> AbstractContextManager[Intake]:
        course = self._course
        path = self._options.roster or (course.roster if course else None)
        roster = read_roster(path) if path else None
        skip = [self._out, self._private, *filter(None, [path])]
        zone = course.zone if course else UTC
        return handins.collect(self._source, self.assignment.lab, roster, skip, zone)

    def _import_ahead(self) -> None:
        """These take seconds to import, for which the other cores would stand idle."""
        if self._course and find_spec("nbgrader"):
            import_module("codeclab.classroom.marks.gradebook")
        if find_spec("copydetect"):
            import_module("codeclab.classroom.export.similarity")

    def _gradebook(self) -> "Gradebook | None":
        if not self._course:
            return None
        if not find_spec("nbgrader"):
            self.notes.append('The gradebook was left as it is: it needs pip install ".[teach]".')
            return None
        from codeclab.classroom.marks.gradebook import Gradebook

        return Gradebook(self._course.folder, self.assignment)

    def _attempt(self, handin: HandIn) -> Attempt:
        """The last attempt counts, unless it is too late to earn anything and an earlier is not."""
        late, due = self.assignment.late, self.assignment.due_for(handin.student.id)
        in_time = [
            a for a in handin.attempts if late.percent_lost(late.days_late(a.time, due) or 0) < 100
        ]
        return in_time[-1] if in_time else handin.latest

    def _entry(self, handin: HandIn, stem: str) -> Entry:
        attempt, count = self._attempt(handin), len(handin.attempts)
        which = f"attempt {handin.attempts.index(attempt) + 1} of {count}" if count > 1 else ""
        time = attempt.time and attempt.time.astimezone(self._course.zone if self._course else UTC)
        return Entry(handin.student, stem, time, attempt.late, which)

    def _tasks(self, of: list[HandIn]) -> Iterator[judging.Task]:
        lab, seed = self.assignment.lab, settings.read_seed(self._private)
        name, edition = judging.address_of(lab), judging.edition_of(lab)
        secret = [self._source, self._out, *([self._course.folder] if self._course else [])]
        hidden = tuple(path.resolve() for path in secret)
        for handin in of:
            contents = self._attempt(handin).read()
            yield judging.Task(handin.student.id, contents, name, edition, hidden, seed)

    def _judge(self, everyone: list[HandIn], kept: Store, tell: Callable[[int, int], None]) -> None:
        options, judged = self._options, 0
        # Files are read twice, so that no more than a few are ever in memory.
        pending = [
            handin
            for handin, task in zip(everyone, self._tasks(everyone), strict=True)
            if options.afresh or kept.get("outcome", task.student, {}).get("key") != task.key
        ]
        tell(0, len(pending))
        if pending:
            jobs = options.jobs or min(executors.cores(), math.ceil(len(pending) / WORTH_A_PROCESS))
            with closing(
                executors.on_cluster(judging.judge, self._tasks(pending), options.scheduler)
                if options.scheduler
                else executors.locally(judging.judge, self._tasks(pending), jobs)
            ) as finished:
                for judged, (task, outcome) in enumerate(finished, 1):
                    key = task.key if outcome else ""  # it is tried again next time
                    entries = (outcome or Outcome("unreadable", BROKE_THE_JUDGE)).as_json()
                    kept.put("outcome", task.student, {"key": key, "outcome": entries})
                    tell(judged, len(pending))
        if unchanged := len(everyone) - judged:
            self.notes.append(f"Judged {judged}; {unchanged} had not changed.")

    def _publish(
        self, intake: Intake, stems: dict[str, str], kept: Store, marking: Marking
    ) -> list[Result]:
        def outcome_of(student: str) -> Outcome:
            return _outcome(kept, student)

        assignment, out, ledger = self.assignment, self._out, marking.ledger
        entries = [self._entry(handin, stems[handin.student.id]) for handin in intake.handins]
        results = [result_of(e, outcome_of(e.person.id), assignment, ledger) for e in entries]
        warnings = list(reports.warnings(assignment, results, ledger, kept.get("graded", "", [])))
        marking.show(results, outcome_of)
        present = {result.student for result in results}
        for student in stems.keys() - present:
            (out / "feedback" / f"{stems[student]}.html").unlink(missing_ok=True)
        reports.write_feedback(out, assignment, results, outcome_of)
        lms.write(out, assignment, results, self._options.partial)
        reports.write_report(out, assignment, results, intake.unmatched, warnings, kept, outcome_of)
        kept.put("graded", "", [result.student for result in results if result.report])
        self.notes += marking.notes + warnings
        self.notes += [f"{file.name}: not matched. {file.reason}" for file in intake.unmatched]
        return results


def _outcome(kept: Store, student: str) -> Outcome:
    return Outcome.from_json(kept.get("outcome", student)["outcome"])


def _stems(kept: Store, students: list[str]) -> dict[str, str]:
    """Give each student a file name for good, also where "Ana" and "ana" would be one file."""
    stems: dict[str, str] = kept.get("stems", default={})
    known, taken = len(stems), {stem.casefold() for stem in stems.values()}
    for student in students:
        if student not in stems:
            stem = base = files.safe_name(student[:60])
            count = 1
            while stem.casefold() in taken:
                stem = f"{base}~{(count := count + 1)}"
            stems[student] = stem
            taken.add(stem.casefold())
    if len(stems) > known:
        kept.put("stems", "", stems)
    return stems
