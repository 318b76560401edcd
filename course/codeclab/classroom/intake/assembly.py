"""Each student's hand-in: their files, their group's, and what Moodle's worksheet says of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo

from codeclab import members
from codeclab.classroom.intake import groups, worksheets
from codeclab.classroom.intake.archives import File
from codeclab.classroom.intake.attempts import Attempt, attempts_of
from codeclab.classroom.intake.groups import Claim, Group, Work
from codeclab.classroom.intake.matching import Index
from codeclab.classroom.intake.naming import Label
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.intake.spelling import letters
from codeclab.classroom.intake.times import moodle_time


@dataclass(frozen=True)
class Flag:
    """Something about a student's hand-in that the instructor should look at."""

    kind: str  # "draft", "conflict", "time" or "no answers"
    text: str


@dataclass(frozen=True)
class HandIn:
    student: Student
    attempts: list[Attempt]  # the oldest first; none if nothing was handed in
    group: Group | None = None
    due: datetime | None = None  # the student's own due date in the LMS: an extension or override
    flags: tuple[Flag, ...] = ()

    @property
    def latest(self) -> Attempt:
        """The last attempt; without one, an empty attempt, which is graded as "missing"."""
        return self.attempts[-1] if self.attempts else Attempt([])


class Assembly:
    """`add` the files under each name among the hand-ins, then ask for the `handins`."""

    def __init__(
        self,
        lab: str,
        other_labs: set[str],
        roster: list[Student] | None,
        index: Index,
        zone: tzinfo,
    ) -> None:
        self._lab, self._other_labs, self._index, self._zone = lab, other_labs, index, zone
        self._has_roster = roster is not None
        self._students = {student.id: student for student in roster or []}
        self._teams = groups.in_roster(roster or [], lambda student: student.team(lab))
        self._claims = list(self._teams)
        self._files: dict[frozenset[str], dict[Label, list[File]]] = defaultdict(dict)
        self._flags: dict[str, list[Flag]] = defaultdict(list)
        self._worksheet_fits: set[bool] = set()  # for each participant's folder

    def add(self, label: Label, owners: list[Student], found: list[File]) -> str:
        """Return why the files are nobody's, if they are."""
        ids = frozenset(student.id for student in owners)
        is_teams = bool(self._index.team(label))
        if len(ids) > 1 and not is_teams:  # `007+008` is the students' own word
            for team in self._teams:
                if team.members & ids and team.members != ids:
                    problem = f"{label.who!r} was not graded, because {team}."
                    for each in ids:
                        self._flags[each].append(Flag("conflict", problem))
                    return f"Its name conflicts with the roster: {team}. Correct one of them."
        for student in owners:
            self._students.setdefault(student.id, student)
        if label.lms and self._has_roster and not is_teams:
            self._take_number(label, self._students[owners[0].id])
        if label.lms == "moodle":
            times = [self._time(self._students[each].handed_in) for each in ids]
            label = replace(label, time=max(filter(None, times), default=None))
        self._files[ids][label] = found
        return ""

    def handins(self) -> list[HandIn]:
        if self._worksheet_fits == {False}:
            for each, student in self._students.items():
                if "participant" in student.headings:
                    self._students[each] = student.without_worksheet()
        works = [self._work(ids, found) for ids, found in self._files.items()]
        sharing = groups.Sharing(works, self._claims)
        handins = []
        for each, student in sorted(self._students.items()):
            attempts = sharing.attempts[each]
            flags = [*self._flags[each], *(self._doubts(student) if attempts else ())]
            if each in sharing.conflicts:
                flags.append(Flag("conflict", sharing.conflicts[each]))
            due, group = self._time(_own_due(student)), sharing.groups.get(each)
            handins.append(HandIn(student, attempts, group, due, tuple(dict.fromkeys(flags))))
        return handins

    def _take_number(self, label: Label, student: Student) -> None:
        """Exports need this assignment's numbers. A worksheet with others is of another one."""
        if label.lms == "canvas":
            self._students[student.id] = replace(student, canvas=label.number)
            return
        if "participant" in student.headings and student.moodle:
            self._worksheet_fits.add(student.moodle == label.number)
        if student.moodle not in ("", label.number):
            student = student.without_worksheet()
            problem = "The worksheet is of another assignment, so the time handed in is not known."
            self._flags[student.id].append(Flag("time", problem))
        self._students[student.id] = replace(student, moodle=label.number)
        # Older Moodles give each member a copy, in a folder such as "Team Red-Ana Ruiz_12_...".
        group = student.cell("group")
        if group and letters(label.who) == letters(group + student.cell("name")):
            ids = frozenset(s.id for s in self._index.team(Label(group, "moodle")))
            self._claims.append(Claim(ids, f"Moodle's group {group}", group))

    def _work(self, owners: frozenset[str], found: dict[Label, list[File]]) -> Work:
        attempts = attempts_of(found, self._lab, self._other_labs)
        name = next(iter(found)).who
        for typed in sorted(groups.named_in(attempts)):
            if not self._has_roster and _is_named_after(name, typed):
                self._students.pop(name, None)
                self._students |= {each: Student(each) for each in typed}
                return Work(frozenset(typed), name, attempts)
            self._take_claim(owners, typed)
        return Work(owners, name, attempts)

    def _take_claim(self, owners: frozenset[str], typed: tuple[str, ...]) -> None:
        """Note whom a hand-in names as its members."""
        fitting = {each: self._fitting(each) for each in typed}
        ids = frozenset(found[0].id for found in fitting.values() if len(found) == 1)
        strangers = [each for each, found in fitting.items() if len(found) != 1]
        if strangers:
            problem = (
                f"The hand-in names {', '.join(strangers)[:200]}: the roster does not say who."
            )
        elif owners <= ids:
            self._students |= {s.id: s for (s,) in fitting.values() if s.id not in self._students}
            self._claims.append(Claim(ids, f"the hand-in of {', '.join(sorted(owners))}"))
            return
        else:
            problem = f"The hand-in of {', '.join(sorted(owners))} names {', '.join(typed)[:200]}."
        for student in sorted((owners | ids) & set(self._students)):
            self._flags[student].append(Flag("conflict", f"{problem} Its list was not used."))

    def _fitting(self, typed: str) -> list[Student]:
        return self._index.find(Label(typed)) if self._has_roster else [Student(typed)]

    def _time(self, text: str) -> datetime | None:
        return moodle_time(text, self._zone)

    def _doubts(self, student: Student) -> Iterator[Flag]:
        if worksheets.is_draft(status := student.cell("status")):
            yield Flag("draft", f"In Moodle it is a draft: {status!r}. It was graded all the same.")
        for what, text in ("time handed in", student.handed_in), ("due date", _own_due(student)):
            if text.strip("-") and not self._time(text):
                yield Flag("time", f"Moodle's {what}, {text!r}, cannot be read, and was not used.")


def _own_due(student: Student) -> str:
    """As in Moodle, an extension comes before an override."""
    return worksheets.extension_in(student.cell("status")) or student.cell("due")


def _is_named_after(name: str, ids: tuple[str, ...]) -> bool:
    return len(ids) > 1 and name == members.JOINER.join(ids)
