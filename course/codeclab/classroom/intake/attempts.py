"""One student's files, parted into attempts where their order is really known."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from codeclab import files
from codeclab.classroom.intake import archives, contents, naming
from codeclab.classroom.intake.archives import File
from codeclab.classroom.intake.naming import Label
from codeclab.errors import CodeclabError

_STAMP = "timestamp.txt"  # nbgrader writes it when it collects


@dataclass(frozen=True)
class Attempt:
    files: list[File]
    time: datetime | None = None  # with its zone. Never a file's own date, which copying changes.
    late: bool = False  # Canvas says that it was late, but not by how much

    def read(self) -> contents.Contents:
        return contents.read(self.files)

    def others(self, graded: str | None = None) -> list[File]:
        """Return what else was handed in, such as a report, with zips opened.

        That is all but the file named `graded`; without one, all but notebooks and scripts.
        """
        try:
            found = archives.unzipped(self.files)
        except CodeclabError:  # the zip itself can still be looked at
            found = self.files
        if graded is None:
            return [file for file in found if not contents.is_code(file.name)]
        return [file for file in found if str(file.name) != graded]


def attempts_of(work: dict[Label, list[File]], lab: str, other_labs: set[str]) -> list[Attempt]:
    """Return the attempts, the oldest first. Files that cannot be put in order are one attempt."""
    groups: dict[tuple[datetime | None, int | None], list[File]] = defaultdict(list)
    for label, found in work.items():
        found = [file for file in found if not file.is_folder]
        if label.is_plain:  # nbgrader's `submitted/<student>/` has a folder for each assignment
            found = [file for file in found if _subfolder(file) not in other_labs]
        # A stamp that comes through an LMS is the student's own writing, and proves nothing.
        stamps = {_subfolder(f): _time_in(f) for f in found if _is_stamp(f) and label.is_plain}
        if lab in stamps:
            found = [f for f in found if _subfolder(f) == lab or _subfolder(f) not in stamps]
        for file in found:
            if not _is_stamp(file):
                time = label.time or stamps.get(_subfolder(file)) or stamps.get("")
                groups[time, naming.attempt_number(_subfolder(file))].append(file)
    late = any(label.late for label in work)
    times, numbers = {time for time, _ in groups}, {number for _, number in groups}
    if len(groups) == 1 or (None not in times and len(times) == len(groups)):
        order = sorted(groups, key=lambda key: key[0] or datetime.min)
    elif None not in numbers and len(numbers) == len(groups):
        order = sorted(groups, key=lambda key: key[1] or 0)
    else:
        together = [file for group in groups.values() for file in group]
        return [Attempt(together, times.pop() if len(times) == 1 else None, late)]
    return [Attempt(groups[key], key[0], late) for key in order]


def _subfolder(file: File) -> str:
    return file.name.parts[1] if len(file.name.parts) > 2 else ""


def _is_stamp(file: File) -> bool:
    return file.name.name == _STAMP and len(file.name.parts) in (2, 3)


def _time_in(stamp: File) -> datetime | None:
    with suppress(CodeclabError):
        if stamp.size < 200:
            return naming.nbgrader_time(files.decode_text(stamp.read()))
    return None
