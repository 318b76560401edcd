"""Gradescope's autograder: making its zip, and what `run_autograder` runs there."""

import hashlib
import json
import sys
from pathlib import Path
from typing import Any

from codeclab import catalogue, files
from codeclab.catalogue import Lab
from codeclab.checking.judging.judge import Judge
from codeclab.checking.running import confinement
from codeclab.classroom.intake import archives, contents
from codeclab.classroom.release import bundle, wheels
from codeclab.classroom.settings import Course

VERSION = 1
SETTINGS = "autograder.json"
PATIENCE = 6  # Gradescope ends the whole run after ten minutes, unless it is told otherwise


def make_zip(course: Course, lab: Lab, path: Path) -> None:
    """This lab's reference goes too, to stand in for a student's failed helper."""
    settings = {
        "version": VERSION,
        "lab": lab.id,
        "points": course.assignment(lab).exercises,
        "key": _mixed(course.seed, lab.id),  # the course's own seed stays at home
    }
    name, wheel = wheels.wheel(lab, [], solved=True)
    tree = {name: wheel, SETTINGS: json.dumps(settings).encode()}
    tree |= {name: wheels.script(name) for name in ("setup.sh", "run_autograder")}
    bundle.save(path, tree, SETTINGS)


def results(root: Path) -> dict[str, Any]:
    """Grade `root/submission`, and return what `results.json` is to hold."""
    settings = json.loads(files.read_text(root / "source" / SETTINGS))
    lab = catalogue.find(settings["lab"])
    found = [file for file in archives.in_folder(root / "submission") if not file.is_folder]
    plain = {"output_format": "text", "test_output_format": "text", "test_name_format": "text"}
    try:
        answers = contents.answers_among(contents.read(found), lab)
    except contents.Ungradable as problem:  # Gradescope takes no result without a score
        return plain | {"score": 0, "output": f"Not graded. {problem} Please hand in again."}
    # Students see a failing input and hand in again, so other code must meet other inputs.
    seed = _mixed(settings["key"], answers.code(lab))
    judge = Judge(lab, answers.program, seed, PATIENCE, confinement.Confinement((root,)))
    tests = []
    for name, points in settings["points"].items():
        verdict = judge.verdict(name)
        tests.append(
            {
                "name": name,
                "number": str(lab.names.index(name) + 1),
                "score": points * verdict.passed,
                "max_score": points,
                "status": "passed" if verdict.passed else "failed",
                "output": verdict.message,
            }
        )
    output = f"Graded {answers.name}. Written answers are marked by hand."
    return plain | {"output": output, "tests": tests}


def _mixed(secret: int, other: object) -> int:
    return int.from_bytes(hashlib.sha256(ascii((secret, other)).encode()).digest()[:8])


if __name__ == "__main__":
    print(confinement.describe())  # Gradescope shows this to instructors only
    folder = Path(sys.argv[1])
    files.write(folder / "results" / "results.json", json.dumps(results(folder), indent=1))
