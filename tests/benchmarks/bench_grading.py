"""Grading.

Whole classes of synthetic hand-ins, no two of them alike, are graded in a course folder, so with
the gradebook, the feedback pages and the search for likeness. Times are by the clock. Memory is the
greatest sum over all processes. `CODECLAB_BENCH_SCALE=0.01` tries a hundredth of each class.
"""

import csv
import os
import random
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass

import nbformat
import psutil

import synthetic
from codeclab import catalogue, files
from course_folder import HALF, Folder
from kills import kill_and_resume
from results_page import record
from support import codeclab

SCALE = float(os.environ.get("CODECLAB_BENCH_SCALE", 1))


@dataclass
class Cost:
    count: int
    wall: float
    cpu: float
    memory: float
    load: float

    def record(self, run):
        record(
            "grading/runs",
            {
                "Run": run,
                "Hand-ins": self.count,
                "Clock, s": f"{self.wall:.1f}",
                "Processor, s": f"{self.cpu:.1f}",
                "Clock for each, s": f"{self.wall / self.count:.3f}",
                "MB": f"{self.memory:.0f}",
                "Load average": f"{self.load:.1f}",
            },
        )


def measure(count, folder, *command):
    """Run a module, and watch it and all its descendants twice a second.

    Memory is the greatest sum of their proportional set sizes. CPU time is the system's count for
    the processes that were waited for, plus the last reading of the fork servers, which are not.
    """
    servers, memory, loads = {}, 0, []
    env = os.environ | {"CODECLAB_SEED": "123456789"}
    with (folder / "log").open("wb") as log:
        before, began = os.times(), time.perf_counter()
        process = psutil.Popen(
            [sys.executable, "-P", "-m", *command], cwd=folder, env=env, stdout=log, stderr=log
        )
        while True:
            total = 0
            for each in [process, *process.children(recursive=True)]:
                with suppress(psutil.Error):
                    total += each.memory_full_info().pss
                    if _is_server(each) and (parent := each.parent()) and not _is_server(parent):
                        servers[each.pid] = sum(each.cpu_times()[:4])
            memory = max(memory, total)
            loads.append(os.getloadavg()[0])
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                assert process.wait(0.5) == 0, files.read_text(folder / "log")
                break
    wall, waited = time.perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4])
    cpu = waited + sum(servers.values()) * (command[0] == "codeclab")
    return Cost(count, wall, cpu, memory / 1e6, sum(loads) / len(loads))


def _is_server(process):
    return "codeclab.checking.running.forkserver" in process.cmdline()


def scores(path, column):
    with path.open(encoding="utf-8", newline="") as file:
        return {row[column]: float(row["score"]) for row in csv.DictReader(file)}


def zonal_class(run, folder, count):
    """Grade in a course folder, so with the gradebook, the pages and the search for likeness."""
    count = max(2, round(count * SCALE))
    assert codeclab("class", "init", folder, "--lab", "zonal").returncode == 0
    synthetic.write_class(folder / "submitted", "zonal", count)
    cost = measure(count, folder, "codeclab", "grade", "zonal", "submitted")
    marks = list(scores(folder / "marks/zonal/grades.csv", "student").values())
    assert len(marks) == count
    full = marks.count(catalogue.find("zonal").points)  # a failure ends an exercise's checks early
    cost.record(run)
    record("grading/classes", {"Run": run, "Hand-ins": count, "With full marks": full})
    return cost


def nbgrader(folder, *args):
    command = [sys.executable, "-m", "nbgrader", *args]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def test_against_nbgrader(tmp_path):
    """The same hand-ins, by stock nbgrader."""
    ours, stock = zonal_class("beside nbgrader", tmp_path / "ours", 20), tmp_path / "stock"
    assert codeclab("class", "init", stock, "--lab", "zonal").returncode == 0
    shutil.copytree(tmp_path / "ours" / "submitted", stock / "submitted")
    nbgrader(stock, "generate_assignment", "zonal")
    theirs = measure(ours.count, stock, "nbgrader", "autograde", "zonal")
    theirs.record("`nbgrader autograde`, the same hand-ins")
    record(
        "grading/nbgrader",
        {
            "Times as fast as": "nbgrader",
            "By the clock": f"{theirs.wall / ours.wall:.1f}",
            "By processor time": f"{theirs.cpu / ours.cpu:.1f}",
        },
    )
    nbgrader(stock, "export")
    marks = scores(tmp_path / "ours/marks/zonal/grades.csv", "student")
    assert scores(stock / "grades.csv", "student_id") == marks
    assert theirs.wall >= 10 * ours.wall


def test_nbgraders_baseline(tmp_path):
    """nbgrader's baseline.

    Three exercises with plain asserts: about the least that nbgrader spends on a hand-in.
    """

    def cell(source, name, **role):
        usual = {"grade": False, "solution": False, "locked": False, "task": False}
        metadata = {"nbgrader": {"grade_id": name, "schema_version": 3} | usual | role}
        return nbformat.v4.new_code_cell(source, metadata=metadata)

    def notebook(body):
        cells = []
        for n in (2, 3, 4):
            cells.append(cell(f"def times{n}(x):\n{body.format(n)}", f"a{n}", solution=True))
            test = f"assert times{n}(5) == {5 * n}"
            cells.append(cell(test, f"t{n}", grade=True, locked=True, points=1))
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        return nbformat.writes(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        )

    count = max(2, round(10 * SCALE))
    files.write(tmp_path / "nbgrader_config.py", "c.CourseDirectory.course_id = 'course'")
    solution = "    ### BEGIN SOLUTION\n    return {} * x\n    ### END SOLUTION"
    files.write(tmp_path / "source/plain/plain.ipynb", notebook(solution))
    nbgrader(tmp_path, "generate_assignment", "plain")
    for n in range(count):
        text = notebook(f"    return {{}} * x + {n} - {n}")
        files.write(tmp_path / f"submitted/synthetic-{n}/plain/plain.ipynb", text)
    cost = measure(count, tmp_path, "nbgrader", "autograde", "plain")
    cost.record("`nbgrader autograde`, three plain asserts")
    nbgrader(tmp_path, "export")
    assert list(scores(tmp_path / "grades.csv", "student_id").values()) == [3] * count


def test_three_hundred(tmp_path):
    """A class of 300."""
    cost = zonal_class("a class", tmp_path, 300)
    again = measure(cost.count, tmp_path, "codeclab", "grade", "zonal", "submitted")
    again.record("the class again, with nothing changed")
    assert cost.wall <= 180


def test_three_thousand(tmp_path):
    """Ten times the class."""
    small = zonal_class("a class, just before ten times it", tmp_path / "small", 300)
    large = zonal_class("ten times the class", tmp_path / "large", 3000)
    assert large.memory < 1000
    assert large.wall / large.count <= 1.15 * small.wall / small.count


def test_twenty_kills(tmp_path):
    """Killed at 20 random moments.

    Each resumed run must give the `grades.csv` of an unbroken one, with every manual mark.
    """
    handins = {f"synthetic-{n:03}.py": f"{HALF}# {n}" for n in range(max(3, round(150 * SCALE)))}
    folder = Folder.new(tmp_path / "course", handins, "[labs.toy]\n")
    folder.grade()
    moments = kill_and_resume(folder, tmp_path, 20, random.Random())
    shares = " ".join(f"{moment:.2f}" for moment in sorted(moments))
    record(
        "grading/kills",
        {"Test": "resuming", "Kills": len(moments), "At these shares of a run": shares},
    )
    assert len(moments) == 20
