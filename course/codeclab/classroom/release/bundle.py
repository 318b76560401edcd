"""What students get for a lab: a zip that installs and checks itself, without the answers."""

import io
import zipfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from codeclab import documents, files
from codeclab.catalogue import CARRIED, FOR_INSTRUCTORS, Lab, is_stray
from codeclab.checking.loading.program import Program
from codeclab.classroom.release import wheels
from codeclab.classroom.settings import Assignment, Course
from codeclab.errors import CodeclabError, some

_README = """\
{title}

{terms}

To install, you need Python 3.11 or later and the internet. Unzip this folder, open a terminal in
it, and run (on Windows, type py for python3):

    python3 install.py

That makes the folder "codeclab" in your home folder, checks that all works, and says what to do
next. To choose another folder, add its name; use the same one for every lab. Installing a later
lab, or this one again, touches none of your answers.

To use a Python of your own instead:

    pip install "{wheel}[notebook]"
    codeclab start codeclab

When you have finished, run "codeclab submit {lab}", and hand in the file that it names.
"""


@dataclass(frozen=True)
class Release:
    path: Path
    references: list[str]  # the labs whose reference it holds
    warnings: list[str]


def labs_of(course: Course, lab: Lab) -> list[Lab]:
    """Return the labs of its release, at the class's points: those that it needs, then itself."""
    needed = {each.id: each for each in lab.needed}
    labs = [*(needed[name] for name in course.assignments if name in needed), lab]
    return [each.with_points(course.assignment(each).points) for each in labs]


def release(
    course: Course, lab: Lab, path: Path, now: datetime | None = None, book: Path | None = None
) -> Release:
    """`book` is a built site, which must be without answers."""
    *others, lab = labs_of(course, lab)
    name, wheel = wheels.wheel(lab, others, book=book)
    for each in [*others, lab]:
        _require_skeletons(each)
    readme = _README.format(
        title=lab.title, terms=_terms(course.assignment(lab), course), wheel=name, lab=lab.id
    )
    if book:
        readme += 'To read the lessons as a book, run "codeclab book".\n'
    tree = {name: wheel, "install.py": wheels.script("install.py"), "README.txt": readme.encode()}
    save(path, {f"{lab.id}/{name}": raw for name, raw in tree.items()}, "install.py")
    warnings = [
        f"This release holds the reference of {each.id}, which is still open: "
        f"{_why_open(course.assignments[each.id], course)}."
        for each in lab.needed
        if course.is_open(each.id, now)
    ]
    if strangers := _left_behind(lab):
        warnings.append(
            f"Not in the release: {some(strangers)}. "
            f"What students need belongs in data/ or figures/ of {lab.folder}."
        )
    return Release(path, [each.id for each in lab.needed], warnings)


def _left_behind(lab: Lab) -> list[str]:
    """Return what stands in a lab's folder that is no part of a lab as we know it."""
    known = {*wheels.PUBLIC, *FOR_INSTRUCTORS, *CARRIED, "lesson.md", "assignment", "backups"}
    names = [path.name for path in sorted(lab.folder.iterdir()) if path.name not in known]
    return [] if lab.built_in else [name for name in names if not is_stray(Path(name))]


def save(path: Path, tree: wheels.Tree, sign: str) -> None:
    """Write a zip, over no file but an earlier one of its kind, which holds the file `sign`."""
    if path.exists():
        stream = io.BytesIO(files.read_bytes(path))
        names = zipfile.ZipFile(stream).namelist() if zipfile.is_zipfile(stream) else []
        if not any(name in names for name in tree if name.endswith(sign)):
            raise CodeclabError(f"{path} exists, and is something else: choose another name.")
    files.write(path, wheels.zipped(tree))


def _require_skeletons(lab: Lab) -> None:
    """An instructor who tries a lab out in `assignments/` would hand out their own answers."""
    for suffix in documents.SUFFIXES.values():
        path = lab.assignment / f"{lab.id}{suffix}"
        program = Program.from_file(path, lab.names)
        for name in lab.names:
            definition = program.definition(name)
            if not definition or "raise NotImplementedError" not in definition.source:
                raise CodeclabError(
                    f"{path} is no longer the skeleton of `{name}`: move it away, "
                    f"and run `codeclab lab build {lab.id}`."
                )


def _terms(assignment: Assignment, course: Course) -> str:
    """The due date and the points. Extensions are nobody else's business."""
    lines = [f"Due: {_when(assignment.due, course)}", ""] if assignment.due else []
    lines += ["Points in this class:"]
    lines += [f"    {name}: {points:g}" for name, points in assignment.points.items()]
    lines += [f"    {name}: not marked" for name in assignment.leave_out]
    return "\n".join(lines)


def _why_open(assignment: Assignment, course: Course) -> str:
    if assignment.due is None:
        return "it has no due date"
    if assignment.late.window is None:
        return "late work is accepted without end (set `most_days`)"
    last = max([assignment.due, *assignment.extensions.values()])
    extended = [who for who, due in assignment.extensions.items() if due == last > assignment.due]
    whose = f" for {', '.join(extended)}" if extended else ""
    return f"work is accepted{whose} until {_when(last + assignment.late.window, course)}"


def _when(moment: datetime, course: Course) -> str:
    return f"{moment.astimezone(course.zone):%Y-%m-%d %H:%M} ({course.zone})"
