"""Which folder of marks shares a course's gradebook, and so formgrader: one for each lab.

It is `marks/<lab>`. Until that holds marks it is the first `--out`, for a course that always names
its own. Any other folder, such as a trial's or a resit's, stands apart.
"""

import os
from contextlib import suppress
from pathlib import Path

from codeclab import files
from codeclab.classroom.marks import store
from codeclab.classroom.marks.store import Store
from codeclab.classroom.settings import Course


class Home:
    def __init__(self, course: Course, lab: str, out: Path, kept: Store) -> None:
        self._course, self._lab = course.folder.resolve(), lab
        self._out, self._record = out.resolve(), course.private / "homes" / f"{lab}.txt"
        self._last = None  # version 0.1.0 recorded none
        if self._record.exists():
            self._last = (self._course / files.read_text(self._record).strip()).resolve()
        places = kept.get("ledger", default={}).get("shown", {})  # as version 0.1.0 stored them
        self._was_shown = bool(kept.get("shown", "formgrader")) or any(
            place.startswith("formgrader") for place in places
        )

    @property
    def is_here(self) -> bool:
        for folder in ((self._course / "marks" / self._lab).resolve(), self._last):
            if folder and store.path_in(folder).exists():
                return folder == self._out
        return self._was_shown or not any(self._course.glob(f"autograded/*/{self._lab}"))

    @property
    def replaces_another(self) -> bool:
        """Whether the gradebook holds the marks of a folder that is not this one, moved."""
        return self._last not in (None, self._out) and not self._was_shown

    def record(self) -> None:
        name = str(self._out)
        with suppress(ValueError):  # on another Windows drive
            name = Path(os.path.relpath(self._out, self._course)).as_posix()
        if self._last != self._out:
            files.write(self._record, name)
