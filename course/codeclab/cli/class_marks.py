from pathlib import Path
from typing import Annotated

import typer


def marks(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where they go. By default, marks/term.")
    ] = None,
    partial: Annotated[
        bool, typer.Option("--partial", help="Count as 0 whatever is not marked yet.")
    ] = False,
) -> None:
    """Add up the term: a final mark and a page for each student, and the files for an LMS."""
    from codeclab.classroom.settings import Course
    from codeclab.classroom.term.closing import add_up
    from codeclab.classroom.term.sheet import TERM
    from codeclab.cli.output import say, say_moves, short
    from codeclab.errors import some

    course = Course.here()
    labs = short(course.folder / "marks")
    out = out or labs / "term"
    term = add_up(course, labs, out, partial)
    say_moves(term.moves)
    for note in term.notes:
        say(note)
    missing: dict[str, list[str]] = {}
    awaited: dict[str, list[str]] = {}
    for final in term.finals:
        for part in final.labs + final.columns:
            if part.state in ("missing", "waiting") and final.typed is None:
                found = missing if part.state == "missing" else awaited
                found.setdefault(part.name, []).append(final.person.id)
    for name, students in missing.items():
        say(f"{name}: nothing from {some(students, 10)}, which counts as 0.")
    for name, students in awaited.items():
        where = out / TERM if name in course.scheme.columns else labs / name / "marking.csv"
        say(f"{name}: {some(students, 10)} still to be marked, in {where}.")
    done = sum(final.mark is not None for final in term.finals)
    say(f"{done} of {len(term.finals)} students have a final mark.")
    say(f"See {out / TERM} and {out / 'feedback'}. For an LMS: moodle.csv and canvas.csv there.")
