"""Deciding who handed in together.

The roster, an LMS or a hand-in may each say that some students are a group. They are one if
nothing says otherwise of any of them, and they handed in one piece of work between them.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import PurePosixPath

from codeclab import files, members
from codeclab.classroom.intake import archives, contents
from codeclab.classroom.intake.archives import File
from codeclab.classroom.intake.attempts import Attempt
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.intake.spelling import folded
from codeclab.errors import CodeclabError

LARGEST_TEAM = 6  # a roster's larger "groups" are sections of the class


@dataclass(frozen=True)
class Group:
    """Students who handed in together. Each has a `HandIn`, with the very same attempts."""

    name: str  # the roster's or the LMS's, or else the members' ids: "007+008"
    members: tuple[str, ...]  # two ids or more, sorted


@dataclass(frozen=True)
class Claim:
    """That some students are a group."""

    members: frozenset[str]
    source: str  # who says so, in words
    name: str = ""

    def __str__(self) -> str:
        return f"{self.source} names {', '.join(sorted(self.members))}"


@dataclass(frozen=True, eq=False)
class Work:
    owners: frozenset[str]  # whom its folder or file is named after: one student, or a group
    name: str
    attempts: list[Attempt]


def in_roster(roster: list[Student], team_of: Callable[[Student], str]) -> list[Claim]:
    teams = defaultdict(set)
    for student in roster:
        if name := team_of(student):
            teams[folded(name)].add(student)
    small = [team for team in teams.values() if len(team) <= LARGEST_TEAM]
    if 2 * sum(map(len, small)) < sum(map(len, teams.values())):  # a small section is no team
        return []
    names = [min(map(team_of, team)) for team in small]
    return [
        Claim(frozenset(student.id for student in team), f"the roster's team {name}", name)
        for team, name in zip(small, names, strict=True)
    ]


def named_in(attempts: list[Attempt]) -> set[tuple[str, ...]]:
    """Return each list of ids that `codeclab submit` wrote into a file of the last attempt."""
    found = set()
    for name, raw in attempts[-1].read().files if attempts else ():
        if members.may_name_any(raw):
            with suppress(CodeclabError):
                found.add(tuple(members.named_in(contents.document(name, raw))))
    return found - {()}


class Sharing:
    """Each student's attempts and group, and what contradicts what."""

    def __init__(self, works: list[Work], claims: list[Claim]) -> None:
        self.attempts: dict[str, list[Attempt]] = defaultdict(list)
        self.groups: dict[str, Group] = {}
        self.conflicts: dict[str, str] = {}
        self._works: dict[str, list[Work]] = defaultdict(list)
        self._claims: dict[str, list[Claim]] = defaultdict(list)
        works = [work for work in works if work.attempts]
        joint = [
            Claim(w.owners, f"the name {w.name!r}", w.name) for w in works if len(w.owners) > 1
        ]
        claims = [*claims, *joint]
        for work in works:
            for student in work.owners:
                self._works[student].append(work)
        for claim in claims:
            for student in claim.members:
                self._claims[student].append(claim)
        self._give_as_named(works)
        for together in dict.fromkeys(claim.members for claim in claims):
            self._settle(together)

    def _give_as_named(self, works: list[Work]) -> None:
        """A student's own hand-in comes before a group's. Between two groups', neither does."""
        for work in works:
            if takers := [student for student in work.owners if self._chosen(student) is work]:
                self._give(takers, work.attempts, work.name)

    def _chosen(self, student: str) -> Work | None:
        works = self._works[student]
        works = [work for work in works if len(work.owners) == 1] or works
        return works[0] if len(works) == 1 else None

    def _give(self, students: list[str], attempts: list[Attempt], name: str) -> None:
        ids = tuple(sorted(students))
        for student in ids:
            self.attempts[student] = attempts
            if len(ids) > 1:
                self.groups[student] = Group(name or members.JOINER.join(ids), ids)

    def _settle(self, together: frozenset[str]) -> None:
        ids = sorted(together)
        claims = list(dict.fromkeys(claim for student in ids for claim in self._claims[student]))
        works = list(dict.fromkeys(work for student in ids for work in self._works[student]))
        if not works:
            return
        if any(claim.members != together for claim in claims):
            said = "; ".join(sorted(map(str, claims)))
            self._flag(ids, f"It is not clear who worked together: {said}.")
        elif len(works) > 1 and len({_essence(work) for work in works} - {frozenset()}) > 1:
            self._flag(ids, f"They handed in different work, though {claims[0]}.")
        else:
            self._give(ids, _as_one(works), claims[0].name)

    def _flag(self, students: list[str], problem: str) -> None:
        for student in students:
            self.conflicts.setdefault(student, f"{problem} Each has only what is in their name.")


def _essence(work: Work) -> frozenset[str]:
    """Return what was written, whatever the files are called and whatever their cells printed."""
    found = set()
    for name, raw in work.attempts[-1].read().files:
        try:
            document = members.stamped(contents.document(name, raw), [])
            text = ascii([(c.source.strip(), c.rest.get("attachments")) for c in document.cells])
        except CodeclabError:
            text = ascii(raw)
        if contents.is_code(PurePosixPath(name)) or "def " in text:
            found.add(files.fingerprint(text))
    return frozenset(found)


def _as_one(works: list[Work]) -> list[Attempt]:
    """Of copies of one piece of work the earliest counts, with what else the others handed in."""
    if len(works) == 1:
        return works[0].attempts

    def lateness(work: Work) -> tuple[bool, bool, datetime]:
        last = work.attempts[-1]
        return not _essence(work), last.late, last.time or datetime.max.replace(tzinfo=UTC)

    first, *rest = sorted(works, key=lateness)
    *earlier, last = first.attempts
    theirs = {_fingerprint(file): file for work in rest for file in work.attempts[-1].others()}
    known = set(map(_fingerprint, last.others()))
    extra = [file for fingerprint, file in theirs.items() if fingerprint not in known]
    return [*earlier, replace(last, files=last.files + extra)]


def _fingerprint(file: File) -> str:
    with suppress(CodeclabError):
        if file.size <= archives.LARGEST_HAND_IN:
            return files.fingerprint(file.read())
    return str(file.name)
