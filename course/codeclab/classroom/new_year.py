"""Starting a course folder from last year's: its settings and own labs, but no student's data."""

from collections.abc import MutableMapping
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import tomlkit

from codeclab import catalogue, files
from codeclab.classroom.new_course import ROSTER
from codeclab.classroom.settings import SETTINGS, Course
from codeclab.errors import CodeclabError

A_YEAR = timedelta(weeks=52)  # so that each date keeps its day of the week


def carry_over(
    old: Path, new: Path, first_due: date | None, zone: str | None, has_roster: bool
) -> None:
    """Write the new settings, and copy the class's own labs."""
    if not (old / SETTINGS).is_file():
        raise CodeclabError(f"{old} is not a course folder: it has no {SETTINGS}.")
    if (new / SETTINGS).exists():
        raise CodeclabError(f"{new / SETTINGS} is already there: a new year needs a new folder.")
    course = Course.read(old.resolve())
    dues = [a.due.astimezone(course.zone).date() for a in course.assignments.values() if a.due]
    if first_due and not dues:
        raise CodeclabError(f"{old / SETTINGS} has no due dates to shift.")
    shift = first_due - min(dues) if first_due else A_YEAR
    settings: Any = tomlkit.parse(files.read_text(old / SETTINGS))
    if zone:
        settings["time_zone"] = zone
    if has_roster:
        settings["roster"] = ROSTER
    elif "roster" in settings:
        del settings["roster"]
    own = catalogue.class_labs(course.folder)
    for name, folder in own.items():
        _copy(folder, new / "labs" / name)
    for name, table in settings.get("labs", {}).items():
        _renew(table, shift)
        if name in own:
            table["folder"] = f"labs/{name}"
    files.write(new / SETTINGS, tomlkit.dumps(settings))  # last, so that a stopped run can repeat


def _renew(table: MutableMapping[str, Any], shift: timedelta) -> None:
    """The time on the clock stays, also where summer time begins on another day."""
    table.pop("extensions", None)
    if isinstance(due := table.get("due"), str):
        table["due"] = str((datetime if ":" in due else date).fromisoformat(due.strip()) + shift)
    elif due:
        table["due"] = due.unwrap() + shift


def _copy(lab: Path, to: Path) -> None:
    for path in sorted(lab.rglob("*")):
        inside = path.relative_to(lab)
        if path.is_file() and not {"__pycache__", ".git"} & set(inside.parts):
            content = files.read_bytes(path)
            if (to / inside).exists() and files.read_bytes(to / inside) != content:
                raise CodeclabError(f"{to / inside} is already there, and differs: move it away.")
            files.write(to / inside, content)
