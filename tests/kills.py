"""Killing `codeclab grade` at random moments, for a test and a benchmark."""

import os
import subprocess
import sys
import time

from nbgrader.api import Gradebook

from codeclab import files
from course_folder import RIGHT


def _change(folder, turn):
    """Do what an instructor does between two runs: mark in all three places, and get new work."""
    students = [path.stem for path in sorted((folder.root / "in").iterdir())]
    first, second, third = (students[(3 * turn + n) % len(students)] for n in range(3))
    mark = (turn + 1) / 100
    folder.type_marking(first, "why", mark=mark, comment=f"Turn {turn}.")
    folder.type_grades(second, double=mark)
    with Gradebook(f"sqlite:///{folder.root / 'gradebook.db'}", "codeclab") as book:
        book.find_grade("quadruple", "toy", "toy", third).manual_score = mark
        book.db.commit()
    for student in students[turn % 2 :: 2]:
        files.write(folder.root / "in" / f"{student}.py", f"{RIGHT}# {student}, turn {turn}")
    return {(first, "why"): mark, (second, "double"): mark, (third, "quadruple"): mark}


def _start(folder):
    command = [sys.executable, "-P", "-m", "codeclab", *folder.GRADE]
    env = os.environ | folder.env
    return subprocess.Popen(command, cwd=folder.root, env=env, stdout=subprocess.DEVNULL)


def kill_and_resume(graded, scratch, kills, rng):
    """Each kill has new marks and hand-ins to lose. Return how far into a run each one came."""
    broken, unbroken = (graded.copy(scratch / name) for name in ("broken", "unbroken"))
    for turn in range(kills):
        _change(unbroken, turn)
    began = time.monotonic()
    assert _start(unbroken).wait() == 0
    length, typed, moments = time.monotonic() - began, {}, []
    for turn in range(kills):
        while True:
            attempt = broken.copy(scratch / f"try-{rng.getrandbits(32)}")
            typed |= _change(attempt, turn)
            moment, process = rng.random(), _start(attempt)
            try:
                assert process.wait(moment * length) == 0
                length *= moment  # it finished first, so that was no kill
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
                break
        broken = attempt
        moments.append(moment)
        broken.grade()
        rows = {row["student"]: row for row in broken.rows("grades.csv")}
        assert {(who, item): float(rows[who][item]) for who, item in typed} == typed
    assert broken.sheets() == unbroken.sheets()
    return moments
