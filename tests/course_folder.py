"""An instructor's folder for the lab `toy`, driven through the command in this process."""

import contextlib
import csv
import io
import os
import shutil
import subprocess
import sys
from unittest import mock

import pytest

from codeclab import cli, files
from support import ROOT

RIGHT = "def double(x): return 2 * x\ndef quadruple(x): return 4 * x\n"
HALF = "def double(x): return 2 * x\n"
SQUARES = "def double(x): return x * x\ndef quadruple(x): return 4 * x\n"


def with_prose(code, answer):
    """Return a script that also answers the written question."""
    cells = ["Why does doubling twice multiply by four?", answer]
    return code + "".join(f"# %% [markdown]\n# {cell}\n" for cell in cells)


class Folder:
    def __init__(self, root):
        self.root, self.out = root, root / "marks" / "toy"
        self.env = {"CODECLAB_LABS": str(root / "labs")}

    @classmethod
    def new(cls, root, handins, settings=None, roster=None):
        """With `settings` it is a course folder."""
        made = cls(root)
        shutil.copytree(ROOT / "tests" / "toy_labs", root / "labs")
        made.ok("lab", "build", "toy")
        if settings is not None:
            made.ok("class", "init", "--lab", "toy")
            files.write(root / "class.toml", 'roster = "roster.csv"\n' * bool(roster) + settings)
        if roster:
            files.write(root / "roster.csv", roster)
        for name, text in handins.items():
            files.write(root / "in" / name, text)
        return made

    def copy(self, to):
        return Folder(shutil.copytree(self.root, to))

    def run(self, *args):
        argv, out, err = ["codeclab", *map(str, args)], io.StringIO(), io.StringIO()
        with (
            contextlib.chdir(self.root),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            mock.patch.dict(os.environ, self.env),
            mock.patch.object(sys, "argv", argv),
            pytest.raises(SystemExit) as end,
        ):
            cli.main()
        return subprocess.CompletedProcess(
            argv, end.value.code or 0, out.getvalue(), err.getvalue()
        )

    def ok(self, *args):
        result = self.run(*args)
        assert result.returncode == 0, result.stderr
        return result.stdout

    GRADE = ("grade", "toy", "in", "--out", "marks/toy")

    def grade(self, *options):
        return self.ok(*self.GRADE, *options)

    def rows(self, name):
        with (self.out / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def line(self, student):
        """Return a student's row of grades.csv, from the status to the last mark."""
        (row,) = (row for row in self.rows("grades.csv") if row["student"] == student)
        return ",".join(list(row.values())[2:-1])

    def sheets(self):
        """Return all that both sheets hold but their revision, which depends on the road taken."""
        names = ("grades.csv", "marking.csv")
        return [row | {"revision": ""} for name in names for row in self.rows(name)]

    def save(self, name, rows):
        with (self.out / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list({key: 0 for row in rows for key in row}))
            writer.writeheader()
            writer.writerows(rows)

    def type_grades(self, student, **cells):
        rows = self.rows("grades.csv")
        self.save("grades.csv", [r | cells if r["student"] == student else r for r in rows])

    def type_marking(self, student, item, **cells):
        """Type in the row that is there, or add one."""
        rows = self.rows("marking.csv")
        row = next((r for r in rows if (r["student"], r["item"]) == (student, item)), None)
        if row is None:
            rows.append(row := {"student": student, "item": item})
        row.update(cells)
        self.save("marking.csv", rows)

    def text(self, name):
        return files.read_text(self.out / name)


_VERDICTS = {}


@contextlib.contextmanager
def judging_here():
    """Judge in this process, and each hand-in only once in all the tests, which saves seconds."""

    def locally(work, tasks, jobs):
        for task in tasks:
            if (key := (task.edition, task.contents)) not in _VERDICTS:
                _VERDICTS[key] = work(task)
            yield task, _VERDICTS[key]

    with mock.patch("codeclab.classroom.grading.executors.locally", locally):
        yield
