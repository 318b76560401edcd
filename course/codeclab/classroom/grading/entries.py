"""From what the downloads held, to each student's due date, group and the attempt that counts."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, tzinfo
from pathlib import PurePosixPath
from typing import NamedTuple

from codeclab import files
from codeclab.classroom.grading.downloads import Downloads, Record, Work
from codeclab.classroom.intake.handins import Flag, Group
from codeclab.classroom.marks.store import Store
from codeclab.classroom.marks.totals import Entry
from codeclab.classroom.settings import Assignment
from codeclab.errors import some

_BORROWED = Flag(
    "time",
    "The hand-in has changed, but no new time came with it, so it keeps the last one's. "
    "From Moodle, download the worksheet again, and give it with --roster.",
)


class Works(NamedTuple):
    """The attempt that counts, and those around it, whose other files the marker may need."""

    counted: Work | None
    earlier: list[Work]
    later: list[Work]


def stems_of(kept: Store, students: Collection[str]) -> dict[str, str]:
    """Give each student a file name for good, also where "Ana" and "ana" would be one file."""
    stems: dict[str, str] = kept.get("stems", default={})
    taken = {stem.casefold() for stem in stems.values()}
    for student in students:
        if student not in stems:
            stem = base = files.safe_name(student[:60])
            count = 1
            while stem.casefold() in taken:
                stem = f"{base}~{(count := count + 1)}"
            stems[student] = stem
            taken.add(stem.casefold())
    kept.put("stems", "", stems)
    return stems


def entries_of(
    downloads: Downloads, assignment: Assignment, stems: dict[str, str], zone: tzinfo
) -> list[tuple[Entry, Works]]:
    records = downloads.records.values()
    teams = defaultdict(list)  # those who last handed in the very same files
    for record in records:
        works = downloads.gradable(record.works)
        teams[works[-1].fingerprint if works else (record.student.id,)].append(record)
    found = []
    for team in teams.values():
        due = _due(team, assignment)
        for record in team:
            gradable = downloads.gradable(record.works)
            entry, work = _entry(record, gradable, due, assignment, stems, zone)
            found.append((entry, _around(work, team)))
    members, names = defaultdict(list), {record.student.id: record.group for record in records}
    for entry, _ in sorted(found, key=lambda pair: pair[0].person.id):
        members[entry.work].append(entry.person.id)

    def grouped(entry: Entry) -> Entry:
        if not entry.work or len(ids := members[entry.work]) == 1:
            return entry
        return replace(entry, group=Group(names[ids[0]] or "+".join(ids), tuple(ids)))

    return sorted(((grouped(e), work) for e, work in found), key=lambda pair: pair[0].person.id)


def _due(team: list[Record], assignment: Assignment) -> datetime | None:
    """A group hands in once, so an extension for any member, or for its name, is everyone's."""
    dues = [assignment.due_for(record.student.id, record.due) for record in team]
    dues += [assignment.extensions.get(record.group) for record in team]
    return max(filter(None, dues), default=None)


def _around(counted: Work | None, team: list[Record]) -> Works:
    if counted is None:
        return Works(None, [], [])
    earlier: dict[str, Work] = {}
    later: dict[str, Work] = {}
    for record in team:
        prints = [work.fingerprint for work in record.works]
        if counted.fingerprint in prints:
            at = prints.index(counted.fingerprint)
            earlier |= {work.fingerprint: work for work in record.set_aside + record.works[:at]}
            later |= {work.fingerprint: work for work in record.works[at + 1 :]}
    return Works(counted, list(earlier.values()), list(later.values()))


def _without_answers(upload: Work) -> Flag:
    names = some(PurePosixPath(copy.name).name for copy in upload.copies)
    return Flag(
        "no answers",
        f"The last upload ({names}) holds no answers that can be graded, so an earlier hand-in "
        "counts, with its own time. The files of both are listed for the marker.",
    )


def _entry(
    record: Record,
    gradable: list[Work],
    due: datetime | None,
    assignment: Assignment,
    stems: dict[str, str],
    zone: tzinfo,
) -> tuple[Entry, Work | None]:
    """The last gradable attempt counts, unless only an earlier one is in time to earn anything."""
    entry = Entry(record.student, stems[record.student.id], due=due, flags=record.flags)
    if not (works := record.works):
        return entry, None
    late = assignment.late
    in_time = [w for w in gradable if late.percent_lost(late.days_late(w.time, due) or 0) < 100]
    work = (in_time or gradable)[-1]
    flags = [*entry.flags]
    if work.borrowed and due:
        flags.append(_BORROWED)
    if gradable[-1] is not works[-1]:
        flags.append(_without_answers(works[-1]))
    which = assignment.lab.say("attempt", number=works.index(work) + 1, count=len(works))
    entry = replace(
        entry,
        handed_in=work.time and work.time.astimezone(zone),
        called_late=work.late,
        attempt=which if len(works) > 1 else "",
        flags=tuple(flags),
        work=work.fingerprint,
        formerly=tuple(work.formerly),
    )
    return entry, work
