"""Collecting a class's hand-ins from a folder, a zip or an LMS's download.

with collect(path, lab, roster, skip=[out], zone=zone) as intake:
    for handin in intake.handins:
        contents = handin.latest.read()  # plain data, for any process
        answers = answers_among(contents, lab)  # or Ungradable
"""

import io
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path, PurePosixPath

from codeclab import catalogue
from codeclab.catalogue import Lab
from codeclab.classroom.intake import archives, matching, naming
from codeclab.classroom.intake.archives import File
from codeclab.classroom.intake.assembly import Assembly, Flag, HandIn
from codeclab.classroom.intake.groups import Group
from codeclab.classroom.intake.naming import Label
from codeclab.classroom.intake.roster import Student
from codeclab.classroom.intake.spelling import folded
from codeclab.errors import CodeclabError

__all__ = ["Flag", "Group", "HandIn", "Intake", "Unmatched", "collect"]

_PAPERWORK = (".csv", ".tsv", ".xlsx", ".ods", ".md", ".toml")


@dataclass(frozen=True)
class Unmatched:
    name: str  # of a file or folder among the hand-ins
    reason: str


@dataclass(frozen=True)
class Intake:
    handins: list[HandIn]  # by id; one for everyone on the roster
    unmatched: list[Unmatched]


@contextmanager
def collect(
    handins: Path,
    lab: Lab,
    roster: list[Student] | None = None,
    skip: Collection[Path] = (),
    zone: tzinfo = UTC,
) -> Iterator[Intake]:
    """Yield everyone's attempts, whose files can be read until the block ends.

    The paths in `skip` are no hand-ins. A time that an LMS gives without a zone is in `zone`.
    """
    with ExitStack() as stack:
        if handins.is_dir():
            found = archives.in_folder(handins, skip)
        elif (handins.suffix.lower() == ".zip" and handins.exists()) or zipfile.is_zipfile(handins):
            found = archives.in_class_zip(stack.enter_context(handins.open("rb")), str(handins))
        else:
            problem = "is neither a folder nor a zip" if handins.exists() else "does not exist"
            raise CodeclabError(f"{handins} {problem}.")
        yield _Sorter(lab, roster, zone).sort(found, zipped=not handins.is_dir())


class _Sorter:
    def __init__(self, lab: Lab, roster: list[Student] | None, zone: tzinfo) -> None:
        self._lab, self._roster, self._zone = lab, roster, zone
        self._index = matching.Index(roster or [], lab.id)
        self._other_labs = set(catalogue.folders()) - {lab.id}

    def sort(self, found: list[File], zipped: bool) -> Intake:
        labelled: dict[Label, list[File]] = defaultdict(list)
        unmatched = set()
        for file in sorted(self._unwrapped(found, zipped), key=lambda file: file.name):
            label = self._label(file)
            if reason := self._why_nobodys(file, label):
                unmatched.add((file.name.parts[0], reason))
            else:
                labelled[label].append(file)
        if self._roster is None:
            owners = matching.without_roster(labelled)
        else:
            owners = matching.with_roster(labelled, self._index)
        assembly = Assembly(self._lab.id, self._other_labs, self._roster, self._index, self._zone)
        for label, owner in owners.items():
            reason = (
                owner if isinstance(owner, str) else assembly.add(label, owner, labelled[label])
            )
            if reason:
                unmatched |= {(file.name.parts[0], reason) for file in labelled[label]}
        return Intake(assembly.handins(), [Unmatched(*entry) for entry in sorted(unmatched)])

    def _label(self, file: File) -> Label:
        is_folder = file.is_folder or len(file.name.parts) > 1
        return naming.label_of(file.name.parts[0], is_folder, self._zone)

    def _names_someone(self, file: File) -> bool:
        label = self._label(file)
        index = self._index
        return not label.is_plain or bool(
            index.find(label) or index.team(label) or index.several(label)
        )

    def _why_nobodys(self, file: File, label: Label) -> str:
        if label.lab in self._other_labs:
            return f"It was handed in for the lab {label.lab}."
        if self._roster is not None and naming.is_anonymous(file.name.parts[0]):
            return "Canvas hides whose it is: turn off anonymous grading, and download again."
        if self._names_someone(file) or file.is_folder or len(file.name.parts) > 1:
            return ""
        if file.name.suffix.lower() in _PAPERWORK:
            return "It is not a hand-in."
        if folded(label.who) == self._lab.id:
            return "Its name does not say whose it is: rename it to the student's id."
        return ""

    def _unwrapped(self, found: list[File], zipped: bool) -> list[File]:
        """Go into whatever holds the class rather than one student: folders, and zips."""
        for _ in range(archives.DEEPEST):
            while inside := self._inside_wrapper(found, zipped):
                found, zipped = inside, False
            opened = [self._inside_download(file) for file in found]
            if not any(opened):
                break
            found = [f for file, held in zip(found, opened, strict=True) for f in held or [file]]
        return found

    def _inside_wrapper(self, found: list[File], zipped: bool) -> list[File]:
        tops = {file.name.parts[0] for file in found if file.name.suffix not in _PAPERWORK}
        is_nbgraders = "submitted" in tops and (len(tops) == 1 or "nbgrader_config.py" in tops)
        if len(tops) != 1 and not is_nbgraders:
            return []
        top = "submitted" if is_nbgraders else tops.pop()
        below = [f for f in found if f.name.parts[0] == top and len(f.name.parts) > 1]
        inside = [replace(file, name=PurePosixPath(*file.name.parts[1:])) for file in below]
        if not inside or is_nbgraders:
            return inside
        if self._names_someone(below[0]):
            return []
        # Zipping a folder puts everything under its name; but `ana/dct.ipynb` is a class of one.
        is_own = any(folded(self._label(file).who) == self._lab.id for file in inside)
        if (zipped and not is_own) or any(map(self._names_someone, inside)):
            return inside + [file for file in found if file.name.parts[0] != top]
        return []

    def _inside_download(self, file: File) -> list[File]:
        """Return the files of a zip that is nobody's own, and whose files are named for people."""
        if not file.is_zip or len(file.name.parts) > 1 or self._names_someone(file):
            return []
        if file.size <= archives.LARGEST_INNER_DOWNLOAD:
            with suppress(CodeclabError):  # it is reported when it is read as a hand-in
                held = archives.in_class_zip(io.BytesIO(file.read()), str(file.name))
                held = self._inside_wrapper(held, zipped=False) or held
                if any(map(self._names_someone, held)):
                    return held
        return []
