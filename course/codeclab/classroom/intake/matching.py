"""Deciding whose a hand-in is. What is not certain is left for the instructor, with the reason."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

from codeclab.classroom.intake.naming import Label
from codeclab.classroom.intake.roster import Student, folded, letters
from codeclab.errors import nearest

Owners = dict[Label, Student | str]  # a student, or why there is none
_MOST_COMPARISONS = 50_000  # in looking for near misses, each of which goes through the roster


def without_roster(labels: Collection[Label]) -> Owners:
    """Take the names at their word. Moodle's namesakes are told apart by their numbers."""
    people = Counter(who for who, _ in {(label.who, label.number) for label in labels})
    canvas_names = {label.number: label.who for label in labels if label.lms == "canvas"}
    owners: Owners = {}
    for label in labels:
        who, number = label.who, label.number
        if label.lms == "canvas":
            owners[label] = Student(number, canvas_names[number], canvas=number)
        elif label.lms == "moodle":
            unique = who if people[who] == 1 else f"{who}_{number}"
            owners[label] = Student(unique, who, moodle=number)
        else:
            owners[label] = Student(who)
    return owners


def with_roster(labels: Collection[Label], roster: list[Student]) -> Owners:
    index = Index(roster)
    owners: Owners = {}
    numbers = defaultdict(set)
    hints = _MOST_COMPARISONS // max(1, len(roster))
    for label in labels:
        found = index.find(label)
        if len(found) == 1:
            owners[label] = found[0]
            numbers[found[0].id, label.lms].add(label.number)
        elif found:
            ids = ", ".join(student.id for student in found)
            owners[label] = f"{label.who!r} fits several students: {ids}. Rename it to one id."
        else:
            hints -= 1
            guess = index.resembling(label.who) if hints >= 0 else None
            advice = f" If it is {guess.name or guess.id}'s, rename it {guess.id}." if guess else ""
            owners[label] = f"{label.who!r} is not on the roster.{advice}"
    for label, owner in owners.items():  # a namesake who is not on the roster
        shared = isinstance(owner, Student) and len(numbers[owner.id, label.lms]) > 1
        if shared and label.number != getattr(owner, label.lms):
            owners[label] = f"Several people called {label.who!r} handed in. Rename it to an id."
    return owners


class Index:
    """A roster, by everything that a file may be named after."""

    def __init__(self, roster: list[Student]) -> None:
        self._by: dict[tuple[str, str], dict[str, Student]] = defaultdict(dict)
        self._loosely: dict[str, Student] = {}
        for student in roster:
            ids = [student.id, *student.other_ids]
            names = [student.name, *student.other_names]
            keys = [("id", folded(each)) for each in ids]
            keys += [("mailbox", folded(student.email.partition("@")[0]))]
            keys += [("name", _words(name)) for name in names]
            keys += [("run together", _run_together(name)) for name in names]
            keys += [("moodle", student.moodle), ("canvas", student.canvas)]
            for key in keys:
                if key[1]:
                    self._by[key][student.id] = student
            self._loosely |= {letters(text).lstrip("0"): student for text in ids + names if text}

    def find(self, label: Label) -> list[Student]:
        """Return the students that fit, by the surest kind of evidence that fits any."""
        who = label.who
        if by_number := self._get(label.lms, label.number):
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
