"""Making a course folder, which stock nbgrader also accepts."""

import json
import re
from importlib.util import find_spec
from pathlib import Path

from codeclab import files
from codeclab.catalogue import Lab
from codeclab.classroom import own_labs, settings
from codeclab.classroom.intake.roster import read_roster
from codeclab.classroom.settings import COURSE_ID, SETTINGS, VERSION, Assignment, Course
from codeclab.errors import CodeclabError

ROSTER = "roster.csv"

_SETTINGS = """\
# The settings of this class. After a change, run `codeclab grade` again.
version = {version}
time_zone = {zone}  # of every date below, such as "Europe/Madrid"
{roster}

[late]
grace_minutes = 0
percent_per_day = 0  # of the points earned, for each day begun
# most_days = 5      # any later earns nothing

[term]               # for `codeclab class marks`
scale = 10
drop_lowest = 0      # labs
# columns = {{ exam = {{ percent = 40, out_of = 10 }} }}  # typed in; the labs are the rest

# A table for each lab that the class does.
"""
_FIRST_LAB = """\
# leave_out = ["{last}"]
# weight = 2
# points = {{ {first} = 3 }}
# extensions = {{ "a student's id" = 2030-02-07 23:59:00 }}
"""
_NBGRADER = f"""\
c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "{COURSE_ID}"
"""
_IGNORED = (
    "private/\nsource/\nmarks/\nautograded/\nsubmitted/\nfeedback/\ngradebook.db\nroster.csv\n"
)


def check(folder: Path, zone: str, roster: Path | None) -> None:
    """Refuse a slip before anything is written."""
    settings.time_zone(zone)
    if roster:
        read_roster(roster)
        if (copy := folder / ROSTER).exists() and files.read_bytes(copy) != files.read_bytes(
            roster
        ):
            raise CodeclabError(f"{copy} is already there: replace it yourself, if you mean to.")


def create(folder: Path, labs: list[Lab], zone: str, roster: Path | None) -> Course:
    """Write what is missing, and change nothing that is there."""
    check(folder, zone, roster)
    made: dict[str, str | bytes] = {ROSTER: files.read_bytes(roster)} if roster else {}
    made |= {"nbgrader_config.py": _NBGRADER, ".gitignore": _IGNORED}
    made[SETTINGS] = _settings(labs, zone, roster is not None)
    settings.make_seed(folder / settings.PRIVATE)
    for name, content in made.items():
        if not (folder / name).exists():
            files.write(folder / name, content)
    course = Course.read(folder.resolve())
    own_labs.settle(folder)
    if find_spec("nbgrader"):
        from codeclab.classroom.marks.gradebook import Gradebook

        for assignment in course.assignments.values():
            Gradebook(course.folder, assignment)
    return course


def _settings(labs: list[Lab], zone: str, has_roster: bool) -> str:
    roster = "# " * (not has_roster) + f'roster = "{ROSTER}"'
    text = _SETTINGS.format(version=VERSION, zone=json.dumps(zone), roster=roster)
    for lab in labs:
        key = lab.id if re.fullmatch(r"[\w-]+", lab.id, re.ASCII) else json.dumps(lab.id)
        text += f"\n[labs.{key}]\n# due = 2030-01-31 23:59:00\n"
        if lab is labs[0]:
            text += _FIRST_LAB.format(first=lab.names[0], last=[*Assignment(lab).points][-1])
    return text
