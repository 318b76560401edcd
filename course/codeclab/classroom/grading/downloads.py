"""What all the downloads so far have held: a later one adds to them, and takes nothing away.

The files are copied, so that corrected checks reach work whose download is long gone.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NoReturn

from codeclab import files
from codeclab.classroom.intake import archives, contents
from codeclab.classroom.intake.archives import File
from codeclab.classroom.intake.attempts import Attempt
from codeclab.classroom.intake.handins import Flag, HandIn
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.marks.moves import aliases
from codeclab.classroom.marks.store import Store
from codeclab.classroom.settings import PRIVATE
from codeclab.errors import CodeclabError, some, unknown

EVERYONE = "all"


@dataclass(frozen=True)
class Copy:
    """A file of a hand-in, as it is kept."""

    name: str
    size: int
    fingerprint: str = ""
    problem: str = ""  # why it could not be read


@dataclass(frozen=True)
class Work:
    """An attempt, as it is kept."""

    fingerprint: str  # of its names and bytes
    copies: list[Copy]
    time: datetime | None = None
    late: bool = False
    borrowed: bool = False  # the time is that of the attempt before
    formerly: list[str] = field(default_factory=list)  # those who had these very files first
    graded_file: str = ""  # of work from before copies were kept, all that is known


@dataclass(frozen=True)
class Record:
    student: Student
    works: list[Work] = field(default_factory=list)  # the oldest first
    group: str = ""
    due: datetime | None = None  # their own, in the LMS
    flags: tuple[Flag, ...] = ()
    replaced: list[str] = field(default_factory=list)  # fingerprints of works that gave way
    latest_in: dict[str, str] = field(default_factory=dict)  # their last work in each download
    set_aside: list[Work] = field(default_factory=list)  # those that gave way, for their files


@dataclass(frozen=True)
class Download:
    name: str  # its path from the folder of marks
    handins: list[HandIn]
    has_roster: bool
    roster_is_old: bool  # it was given with an earlier download
    forget: tuple[str, ...] = ()  # students whose earlier hand-ins are to go, or EVERYONE


class Downloads:
    def __init__(
        self, out: Path, store: Store, exercises: Collection[str] = (), *, dry: bool = False
    ) -> None:
        self._exercises = exercises
        self._has_answers: dict[str, bool] = {}  # by fingerprint
        self._folder, self._store, self._dry = out / PRIVATE / "handins", store, dry
        self.records = {r.student.id: r for r in map(_record, store.get("class", default=[]))}
        self._unsaved: dict[str, File] = {}  # by fingerprint, where no copy may be made

    def save(self) -> None:
        self.records = dict(sorted(self.records.items()))
        plain = [asdict(record, dict_factory=_plain) for record in self.records.values()]
        self._store.put("class", "", plain)

    def attempt(self, work: Work | None) -> Attempt | None:
        """Return the attempt to read, or None if its files are not kept."""
        if work is None:
            return Attempt([])
        if not work.copies or not all(map(self._is_readable, work.copies)):
            return None
        found = [File(PurePosixPath(c.name), c.size, partial(self._read, c)) for c in work.copies]
        return Attempt(found, work.time, work.late)

    def gradable(self, works: list[Work]) -> list[Work]:
        """Leave out those that hold no answers, such as a PDF alone, unless that is all of them."""
        if len(works) < 2:
            return works
        return list(filter(self._holds_answers, works)) or works

    def _holds_answers(self, work: Work) -> bool:
        if not (attempt := self.attempt(work)):
            return bool(work.copies or work.graded_file)
        if work.fingerprint not in self._has_answers:
            found = contents.may_answer(attempt.read(), self._exercises)
            self._has_answers[work.fingerprint] = found
        return self._has_answers[work.fingerprint]

    def _is_readable(self, copy: Copy) -> bool:
        path = self._folder / copy.fingerprint
        if copy.problem or copy.fingerprint in self._unsaved:
            return True
        return path.is_file() and path.stat().st_size == copy.size

    def _read(self, copy: Copy) -> bytes:
        if copy.problem:
            raise CodeclabError(copy.problem)
        if copy.fingerprint in self._unsaved:
            return self._unsaved[copy.fingerprint].read()
        return files.read_bytes(self._folder / copy.fingerprint)

    def _copied(self, attempt: Attempt) -> Work:
        copies, room = {}, 2 * archives.LARGEST_HAND_IN
        for file in sorted(attempt.files, key=lambda file: file.size):
            room -= file.size
            try:
                if room < 0 or file.size > archives.LARGEST_HAND_IN:
                    _too_large(file)
                raw = file.read()
            except CodeclabError as error:
                copies[id(file)] = Copy(str(file.name), file.size, problem=str(error))
                continue
            copy = copies[id(file)] = Copy(str(file.name), len(raw), files.fingerprint(raw))
            if self._dry:
                self._unsaved[copy.fingerprint] = file
            elif not self._is_readable(copy):
                files.write(self._folder / copy.fingerprint, raw)
        in_order = [copies[id(file)] for file in attempt.files]
        fingerprint = files.fingerprint(ascii([(c.name, c.size, c.fingerprint) for c in in_order]))
        return Work(fingerprint, in_order, attempt.time, attempt.late)

    def add(self, download: Download) -> list[str]:
        """Take in a download, and return what there is to say about it."""
        times = self._remember_times(afresh=EVERYONE in download.forget)
        for student in {*(self.records if EVERYONE in download.forget else download.forget)}:
            if not self.records.pop(student, None):
                raise unknown("student", student, self.records)
        handins = download.handins
        if not download.has_roster:
            handins = self._with_ids_as_before(handins)
        given = {h.student.id: [self._copied(a) for a in h.attempts if a.files] for h in handins}
        formerly = self._reassign(given)
        self._rename([handin.student for handin in handins])
        older = []
        for handin in handins:
            student = handin.student.id
            works = [replace(w, formerly=formerly[w.fingerprint]) for w in given[student]]
            is_old = bool(handin.student.handed_in) and download.roster_is_old
            works = [_at_own_time(work, times.get(student, {}), is_old) for work in works]
            known = self.records.get(student) or Record(handin.student)
            outcome = self._store.get("outcome", student, {}).get("outcome", {})
            was_graded = outcome.get("status") == "graded"
            record = _updated(known, handin, works, download, was_graded, self._holds_answers)
            if works and works[-1].fingerprint != record.works[-1].fingerprint:
                newest = self.gradable(record.works)[-1].fingerprint
                if all(work.fingerprint != newest for work in works):
                    older.append(student)
            self.records[student] = record
        for student, record in list(self.records.items()):
            if download.has_roster and student not in given and not record.works:
                del self.records[student]
        self.save()
        notes = []
        if absent := [s for s, r in self.records.items() if r.works and not given.get(s)]:
            notes.append(
                f"Not among these hand-ins, so kept from an earlier download: {some(absent)}. "
                "To drop one, add --forget ID."
            )
        if older:
            notes.append(
                f"An earlier download had newer work, which still counts, for {some(older)}. "
                f"To go back, add --forget ID, or --forget {EVERYONE}."
            )
        return notes

    def _remember_times(self, afresh: bool) -> dict[str, dict[str, str]]:
        """Return the time of each work that a student ever had, also if it was forgotten."""
        times: dict[str, dict[str, str]] = self._store.get("times", default={})
        for student, record in self.records.items():
            for work in record.works:
                if work.time and work.copies and not work.borrowed:
                    times.setdefault(student, {})[work.fingerprint] = work.time.isoformat()
        if afresh:
            times = {}
        self._store.put("times", "", times)
        return times

    def _with_ids_as_before(self, handins: list[HandIn]) -> list[HandIn]:
        """Without a roster, only Moodle's numbers tell namesakes in different downloads apart."""
        known = {(r.student.name, r.student.moodle): s for s, r in self.records.items()}
        renamed = []
        for handin in handins:
            student = handin.student
            if student.moodle and (before := known.get((student.name, student.moodle))):
                student = replace(student, id=before)
            elif (
                student.moodle and (other := self.records.get(student.id)) and other.student.moodle
            ):
                student = replace(student, id=f"{student.id}_{student.moodle}")
            renamed.append(replace(handin, student=student))
        return renamed

    def _rename(self, students: list[Student]) -> None:
        """Whoever was known by a login or an address keeps their work under the roster's id."""
        for old, student in aliases(students).items():
            known = self.records.get(student)
            if old in self.records and not (known and known.works):
                self.records[student] = self.records.pop(old)
                self._store.put("outcome", student, self._store.get("outcome", old, {}))

    def _reassign(self, given: dict[str, list[Work]]) -> dict[str, list[str]]:
        """Files belong to whoever the last download that has them says, since rosters get mended.

        Return, for each work of this download, those whose last work it was.
        """
        owners = defaultdict(set)
        by_name: dict[str, str] = {}
        for student, works in given.items():
            for work in works:
                owners[work.fingerprint].add(student)
                by_name |= {copy.name: work.fingerprint for copy in work.copies}
        formerly = defaultdict(list)
        for student, record in list(self.records.items()):
            kept = []
            for work in record.works:
                old = PurePosixPath(work.graded_file)  # which may be inside a zip
                found = (by_name[str(p)] for p in (old, *old.parents) if str(p) in by_name)
                fingerprint = next(found, work.fingerprint)
                if fingerprint in owners and work is self.gradable(record.works)[-1]:
                    formerly[fingerprint].append(student)
                if student in owners.get(fingerprint, [student]):
                    kept.append(work)
            aside = [w for w in record.set_aside if student in owners.get(w.fingerprint, [student])]
            self.records[student] = replace(record, works=kept, set_aside=aside)
            if record.works and not kept:
                del self.records[student]
        return formerly


def _too_large(file: File) -> NoReturn:
    most = archives.LARGEST_HAND_IN >> 20
    raise CodeclabError(f"{file.name} is refused: a hand-in may hold {most} MB.")


def _at_own_time(work: Work, times: dict[str, str], worksheet_is_old: bool) -> Work:
    """A worksheet has one time for a student, which may be that of another of their hand-ins."""
    known = {fingerprint: datetime.fromisoformat(time) for fingerprint, time in times.items()}
    if worksheet_is_old or work.time is None or work.time in known.values():
        return replace(work, time=known.get(work.fingerprint, work.time))
    return work


def _updated(
    known: Record,
    handin: HandIn,
    given: list[Work],
    download: Download,
    was_graded: bool,
    holds_answers: Callable[[Work], bool],
) -> Record:
    student = handin.student
    in_worksheet = bool(student.handed_in)
    due = handin.due if in_worksheet else handin.due or known.due
    if (known.student.moodle or known.student.canvas) and not (student.moodle or student.canvas):
        name = student.name or known.student.name  # the rest is what the LMS knows them by
        student = replace(known.student, id=student.id, name=name, other_ids=student.other_ids)
    record = replace(known, student=student, due=due)
    if not given:
        return record if known.works else replace(record, flags=handin.flags)
    # What gave way to newer work stays away, unless it is put back in the very place of that work.
    last = given[-1].fingerprint
    is_put_back = known.latest_in.get(download.name, last) != last or not was_graded
    wanted = [work for work in given if is_put_back or work.fingerprint not in known.replaced]
    works = _merged(known.works, wanted, in_worksheet and download.roster_is_old, holds_answers)
    works = works or given
    prints = {work.fingerprint for work in works}
    replaced = {*known.replaced, *(work.fingerprint for work in known.works)} - prints
    aside = [work for work in known.set_aside + known.works if work.fingerprint not in prints]
    record = replace(record, works=works, replaced=sorted(replaced), set_aside=aside)
    if works[-1].fingerprint == last:
        group = handin.group.name if handin.group else ""
        record = replace(record, group=group, flags=handin.flags)
    return replace(record, latest_in=known.latest_in | {download.name: last})


def _merged(
    known: list[Work], given: list[Work], times_are_old: bool, holds_answers: Callable[[Work], bool]
) -> list[Work]:
    """Return all the attempts, the oldest first. No time that was known is lost."""
    by_print = {work.fingerprint: work for work in known}
    before = known[-1] if known else None
    new = []
    for work in given:
        if old := by_print.get(work.fingerprint):
            if work.time and not (times_are_old and old.time):
                by_print[work.fingerprint] = replace(old, time=work.time, borrowed=False)
        elif (
            before
            and before.time
            and (not work.time or (times_are_old and work.time <= before.time))
        ):
            new.append(replace(work, time=before.time, borrowed=bool(before.copies)))
        else:
            new.append(work)

    def gives_way(old: Work) -> bool:
        if not new or any(work.fingerprint == old.fingerprint for work in given):
            return False
        if holds_answers(old) and not any(map(holds_answers, new)):
            return False
        return not old.copies or old.time is None or any(work.time == old.time for work in new)

    works = [work for work in by_print.values() if not gives_way(work)] + new
    if all(work.time for work in works):
        return sorted(works, key=lambda work: work.time or datetime.min)
    order = {work.fingerprint: n for n, work in enumerate(given)}
    return sorted(works, key=lambda work: order.get(work.fingerprint, -1)) if new else works


def _plain(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: v.isoformat() if isinstance(v, datetime) else v for name, v in items}


def _record(plain: dict[str, Any]) -> Record:
    def moment(text: str | None) -> datetime | None:
        return datetime.fromisoformat(text) if text else None

    def work(of: dict[str, Any]) -> Work:
        copies = [Copy(**copy) for copy in of["copies"]]
        return replace(Work(**of), copies=copies, time=moment(of["time"]))

    names = {each.name for each in fields(Student)}
    person: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in plain["student"].items()
        if name in names
    }
    restored: dict[str, Any] = {
        "student": Student(**person),
        "works": [work(each) for each in plain["works"]],
        "set_aside": [work(each) for each in plain.get("set_aside", [])],
        "due": moment(plain["due"]),
        "flags": tuple(Flag(**flag) for flag in plain["flags"]),
    }
    return Record(**plain | restored)
