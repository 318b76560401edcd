"""Deciding whose a hand-in is. What is not certain is left for the instructor, with the reason."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

from codeclab import files
from codeclab.classroom.intake.naming import Label
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.intake.spelling import folded, is_same_person, letters
from codeclab.errors import nearest

Owners = dict[Label, list[Student] | str]  # a student or a group, or why there is none
_MOST_COMPARISONS = 50_000  # in looking for near misses, each of which goes through the roster
_LIKE_A_GROUP = re.compile(r"\d|\b(team|group|pair|grup|equip|parej)", re.I)


def without_roster(labels: Collection[Label]) -> Owners:
    """Take the names at their word. Moodle's namesakes are told apart by their numbers."""
    people = Counter(who for who, _ in {(label.who, label.number) for label in labels})
    canvas_names = {label.number: label.who for label in labels if label.lms == "canvas"}
    owners: Owners = {}
    for label in labels:
        who, number = label.who, label.number
        if label.lms == "canvas":
            owners[label] = [Student(number, canvas_names[number], canvas=number, id_number="")]
        elif label.lms == "moodle":
            unique = who if people[who] == 1 else f"{who}_{number}"
            # Moodle would give a group's mark to whichever participant has the group's number.
            participant = "" if _LIKE_A_GROUP.search(who) else number
            owners[label] = [Student(unique, who, moodle=participant, id_number="")]
        else:
            owners[label] = [Student(who)]
    return owners


def with_roster(labels: Collection[Label], index: "Index") -> Owners:
    owners: Owners = {}
    numbers = defaultdict(set)
    hints = _MOST_COMPARISONS // max(1, index.size)
    for label in labels:
        found = index.find(label)
        if team := index.team(label):
            owners[label] = team
        elif len(found) == 1:
            owners[label] = found
        elif found:
            ids = ", ".join(student.id for student in found)
            owners[label] = f"{label.who!r} fits several students: {ids}. Rename it to one id."
        else:
            hints -= 1
            owners[label] = index.several(label) or _why_not(label, index, hints >= 0)
        if not isinstance(owner := owners[label], str):
            numbers[owner[0].id, label.lms, bool(team)].add(label.number)
    for label, owner in owners.items():  # a namesake who is not on the roster
        if isinstance(owner, str) or not label.lms:
            continue
        is_team = bool(index.team(label))
        is_shared = len(numbers[owner[0].id, label.lms, is_team]) > 1
        if is_shared and is_team and label.lms == "moodle":
            owners[label] = f"Several groups called {label.who!r} handed in. Rename it ID+ID."
        elif is_shared and not is_team and label.number != getattr(owner[0], label.lms):
            owners[label] = f"Several people called {label.who!r} handed in. Rename it to an id."
    return owners


def _why_not(label: Label, index: "Index", with_guess: bool) -> str:
    if numbered := index.numbered(label):
        student = numbered[0]
        return (
            f"{label.who!r} is not the name of {student.name or student.id}, who has the number "
            f"{label.number}. If it is a group's, name its members in a column `team` of the "
            "roster, or rename it ID+ID."
        )
    guess = index.resembling(label.who) if with_guess else None
    advice = f" If it is {guess.name or guess.id}'s, rename it {guess.id}." if guess else ""
    return f"{label.who!r} is not on the roster.{advice}"


class Index:
    """A roster, by everything that a file may be named after."""

    def __init__(self, roster: list[Student], lab: str = "") -> None:
        self.size = len(roster)
        self._by: dict[tuple[str, str], dict[str, Student]] = defaultdict(dict)
        self._team_names: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._loosely: dict[str, Student] = {}
        for student in roster:
            ids, names = [student.id, *student.other_ids], student.names
            keys = [("id", folded(each)) for each in [*ids, files.safe_name(student.id)]]
            keys += [("mailbox", folded(student.email.partition("@")[0]))]
            keys += [("name", _words(name)) for name in names]
            keys += [("run together", form) for name in names for form in _surname_first(name)]
            keys += [("moodle", student.moodle), ("canvas", student.canvas)]
            for kind, team in ("team", student.team(lab)), ("group", student.cell("group")):
                keys += [(kind, folded(team))]
                self._team_names[kind, _bare(team)].add(folded(team))
            for key in keys:
                if key[1]:
                    self._by[key][student.id] = student
            self._loosely |= {letters(text).lstrip("0"): student for text in ids + names if text}

    def find(self, label: Label) -> list[Student]:
        """Return the students that fit, by the surest kind of evidence that fits any."""
        who = label.who
        if by_number := [s for s in self.numbered(label) if _is_called(s, who)]:
            return by_number
        if label.lms == "canvas":  # it writes "Ruiz, Ana" as "ruizana"
            named = [s for s in self._get("run together", _run_together(who)) if not s.canvas]
            numbered = [s for s in self._get("id", label.number) if s in named or not s.name]
            return numbered or named
        if label.lms == "moodle":
            return self._get("name", _words(who)) or self._get("id", folded(who))
        return self._get("id", folded(who)) or list(
            dict.fromkeys(self._get("mailbox", folded(who)) + self._get("name", _words(who)))
        )

    def numbered(self, label: Label) -> list[Student]:
        return self._get(label.lms, label.number)

    def team(self, label: Label) -> list[Student]:
        """Return the members of the group that `label` is named after."""
        members = self._members("group", label.who)
        if not (label.lms == "moodle" and members):  # there, a group comes before a namesake
            members = [] if self.find(label) else members or self._members("team", label.who)
        if label.lms == "canvas":  # its number is that of one member
            numbers = {student.canvas for student in members}
            return members if label.number in numbers or numbers == {""} else []
        # `7.ipynb` is more likely the id 007 that has lost its zeros than the work of team 7.
        return members if label.lms or not label.who.isdigit() else []

    def _members(self, kind: str, who: str) -> list[Student]:
        """Without their signs, "1.1" and "11" are alike: then the name must be exact."""
        alike = self._team_names.get((kind, _bare(who)), set())
        return self._get(kind, min(alike) if len(alike) == 1 else folded(who))

    def several(self, label: Label) -> list[Student]:
        """Return the students of a name such as `007+008`, if each part fits exactly one."""
        found = [self.find(Label(part.strip())) for part in re.split("[+&]", label.who)]
        if label.lms or any(len(fitting) != 1 for fitting in found):
            return []
        return list(dict.fromkeys(fitting[0] for fitting in found))

    def resembling(self, who: str) -> Student | None:
        guess = nearest(letters(who).lstrip("0"), self._loosely)
        return self._loosely[guess] if guess else None

    def _get(self, kind: str, key: str) -> list[Student]:
        return list(self._by.get((kind, key), {}).values())


def _words(name: str) -> str:
    """Moodle drops apostrophes from a file's name, and people write a space as `_`."""
    return " ".join(re.sub(r"[-_,.]", " ", re.sub("['’`\"]", "", folded(name))).split())


def _run_together(name: str) -> str:
    return _words(name).replace(" ", "")


def _surname_first(name: str) -> list[str]:
    """Return the name run together, from each of its words on: any may begin the surname."""
    parts = _words(name).split()
    return ["".join(parts[start:] + parts[:start]) for start in range(len(parts))]


def _bare(team: str) -> str:
    """An LMS drops signs from a group's name in a file's, and Canvas drops the spaces too."""
    return "".join(filter(str.isalnum, folded(team)))


def _is_called(student: Student, who: str) -> bool:
    """Where marking is anonymous, Moodle calls everyone "Participant"."""
    if letters(who) == letters(student.cell("participant")).removesuffix(student.moodle):
        return bool(letters(who))
    if not student.names:
        return not student.cell("group")
    return any(is_same_person(who, name) for name in student.names)
