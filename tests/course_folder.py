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

    def save(self, name, rows):
        with (self.out / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)

    def type_grades(self, student, **cells):
        rows = self.rows("grades.csv")
        self.save("grades.csv", [r | cells if r["student"] == student else r for r in rows])

    def type_marking(self, student, item, **cells):
        rows = [r for r in self.rows("marking.csv") if (r["student"], r["item"]) != (student, item)]
        self.save("marking.csv", [*rows, {"student": student, "item": item, **cells}])

    def text(self, name):
        return files.read_text(self.out / name)
