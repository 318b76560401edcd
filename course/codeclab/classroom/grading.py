"""Grading a class into a folder: `grades.csv`, a feedback page each, and a report."""

import csv
import io
import json
import secrets
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from os import cpu_count
from pathlib import Path
from typing import Any

from codeclab import files, pages
from codeclab.catalogue import Lab
from codeclab.checking.judge import Judge
from codeclab.checking.verdicts import Report
from codeclab.classroom import handins as intake
from codeclab.errors import CodeclabError, unknown

PATIENCE = 12  # the limit on processor time decides; a busy machine must not cost marks
VERSION = 1


@dataclass(frozen=True)
class Result:
    student: str
    page: str  # the name of the feedback page
    status: str  # "graded", "missing", "unreadable" or "ambiguous"
    report: Report | None = None
    reason: str = ""  # why there is no report


class Record:
    """What `grade` keeps to itself: the secret seed, and which `grades.csv` it wrote."""

    def __init__(self, out: Path, lab: Lab) -> None:
        self._path = out / "private" / "record.json"
        self._sheet = out / "grades.csv"
        fresh: dict[str, Any] = {
            "version": VERSION,
            "lab": lab.id,
            "seed": secrets.randbits(63),
            "written": [],
        }
        try:
            self._entries = (
                json.loads(files.read_text(self._path)) if self._path.exists() else fresh
            )
            self.seed, graded = int(self._entries["seed"]), self._entries["lab"]
        except (ValueError, KeyError, TypeError):
            raise CodeclabError(f"{self._path} is damaged: grade into another folder.") from None
        if graded != lab.id:
            raise CodeclabError(f"{out} holds the marks of the lab {graded}: use another folder.")

    def require_unedited_sheet(self) -> None:
        sheet = self._sheet
        if sheet.exists() and files.fingerprint(sheet.read_bytes()) not in self._entries["written"]:
            raise CodeclabError(
                f"{sheet} has been edited, and grading would overwrite it: move or rename it first."
            )

    def save(self) -> None:
        files.write(self._path, json.dumps(self._entries))
        self._path.parent.chmod(0o700)

    def write_sheet(self, text: str) -> None:
        self.require_unedited_sheet()
        self._entries["written"].append(files.fingerprint(text))
        self.save()  # first, so that a kill between the two leaves a sheet that we recognise
        files.write(self._sheet, text)


def grade(
    lab: Lab,
    handins: Path,
    out: Path,
    only: str | None = None,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[Result]:
    """Grade every hand-in; or, for an appeal, repeat `only` one's mark and write nothing."""
    if out.resolve() == handins.resolve():
        raise CodeclabError("The results need a folder of their own, not that of the hand-ins.")
    record = Record(out, lab)
    with intake.by_student(handins, lab, out) as students:
        if not students:
            raise CodeclabError(f"There are no hand-ins in {handins}.")
        if only is not None:
            if only not in students:
                raise unknown("student", only, students)
            if not (out / "private").is_dir():
                raise CodeclabError(f"{out} holds no marks to repeat: grade the class first.")
            return [_grade_one(lab, only, "", students[only], record.seed)[0]]
        record.require_unedited_sheet()
        record.save()
        names = _page_names(sorted(students))

        def grade_and_write(student: str) -> Result:
            result, answers = _grade_one(
                lab, student, names[student], students[student], record.seed
            )
            page = pages.render("feedback.html", lab=lab, result=result, answers=answers)
            files.write(out / "feedback" / result.page, page)
            return result

        results: list[Result] = []
        with ThreadPoolExecutor(cpu_count()) as pool:
            for result in pool.map(grade_and_write, names):
                results.append(result)
                on_progress(len(results), len(names))
    record.write_sheet(_sheet(lab, results))
    files.write(out / "report.html", pages.render("report.html", lab=lab, results=results))
    return results


def _grade_one(
    lab: Lab, student: str, page: str, candidates: list[intake.File], seed: int
) -> tuple[Result, intake.Answers | None]:
    try:
        answers = intake.answers_among(candidates, lab)
    except intake.Ungradable as problem:
        return Result(student, page, problem.status, reason=str(problem)), None
    report = Judge(lab, answers.program, seed, PATIENCE).report()
    return Result(student, page, "graded", report), answers


def _page_names(students: list[str]) -> dict[str, str]:
    """Give each student a file of their own, also where "Ana" and "ana" would be one file."""
    seen: Counter[str] = Counter()
    names = {}
    for student in students:
        stem = files.safe_name(student)
        seen[stem.casefold()] += 1
        count = seen[stem.casefold()]
        names[student] = f"{stem}.html" if count == 1 else f"{stem}~{count}.html"
    return names


def _sheet(lab: Lab, results: list[Result]) -> str:
    text = io.StringIO()
    columns = ["student", "status", "score", "max_score", *lab.names]
    writer = csv.DictWriter(text, columns + [question.name for question in lab.questions])
    writer.writeheader()
    for result in results:
        # A spreadsheet would run a name such as "=1+1" as a formula.
        name = "'" * result.student.lstrip().startswith(("=", "+", "-", "@")) + result.student
        row: dict[str, object] = {"student": name, "status": result.status, "max_score": lab.points}
        if report := result.report:
            row |= {"score": report.score} | {v.name: v.score for v in report.verdicts}
        writer.writerow(row)
    # Without a byte-order mark Excel garbles accents; with one, other readers garble "student".
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()
