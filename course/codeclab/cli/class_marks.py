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
    concerned: dict[tuple[str, str], list[str]] = {}  # by the words before and after their ids
    for final in term.finals:
        for part in final.labs + final.columns if final.typed is None else []:
            name = part.name
            if part.excused_in_canvas:
                words = f"{name}: Canvas excuses", " (EX), so it is left out of their average."
            elif part.state == "missing":
                words = f"{name}: nothing from", ", which counts as 0."
            elif part.state != "waiting":
                continue
            elif part.is_unjudged:
                report = labs / name / "report.html"
                words = f"{name}: the hand-in of", f" could not be judged: see {report}."
            else:
                where = out / TERM if name in course.scheme.columns else labs / name / "marking.csv"
                words = f"{name}:", f" still to be marked, in {where}."
            concerned.setdefault(words, []).append(final.person.id)
    for (before, after), students in sorted(concerned.items()):
        say(f"{before} {some(students, 10)}{after}")
    done = sum(final.mark is not None for final in term.finals)
    say(f"{done} of {len(term.finals)} students have a final mark.")
    say(f"See {out / TERM} and {out / 'feedback'}. For an LMS: moodle.csv and canvas.csv there.")
