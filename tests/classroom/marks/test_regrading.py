"""Running again: after a change, after a kill, and on a cluster."""

import json
import os
import random
from itertools import count

import pytest
from distributed import LocalCluster

from codeclab import files
from codeclab.classroom.grading import executors
from codeclab.classroom.marks import store
from course_folder import HALF, RIGHT, SQUARES, Folder
from kills import kill_and_resume
from support import refusal


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    kinds = [RIGHT, HALF, SQUARES]
    handins = {f"s{n}.py": f"{kinds[n % 3]}# {n}" for n in range(6)}
    folder = Folder.new(tmp_path_factory.mktemp("regrading"), handins, "[labs.toy]\n")
    folder.grade("--jobs", "2")
    folder.type_marking("s0", "why", mark="1", comment="Good.")
    folder.grade()
    return folder


@pytest.fixture
def folder(graded, tmp_path):
    return graded.copy(tmp_path / "copy")


def test_only_what_changed_is_judged_again(folder):
    # It waits, as on a busy machine, for longer than the 1 s of processor time that it may use.
    slow = "import time\ndef quadruple(x): return time.sleep(3.5) or 4 * x"
    files.write(folder.root / "in" / "s1.py", HALF + slow)
    os.utime(folder.root / "in" / "s2.py", (0, 0))
    assert "Judged 1; 5 had not changed." in folder.grade()
    assert folder.line("s1") == "graded,3,3,1,2,"


def test_corrected_checks_reach_everyone(folder):
    checks = folder.root / "labs" / "toy" / "checks.py"
    files.write(checks, files.read_text(checks).replace("== 20", "== 21"))
    folder.grade("--jobs", "1")
    assert {row["quadruple"] for row in folder.rows("grades.csv")} == {"0"}
    assert folder.line("s0") == "graded,2,4,1,0,1"


def test_a_new_seed_and_another_order_give_the_same_marks(folder, graded):
    files.write(folder.root / "private" / "seed.json", json.dumps({"version": 1, "seed": 5}))
    for n in range(6):
        (folder.root / "in" / f"s{n}.py").rename(folder.root / "in" / f"t{5 - n}.py")
    files.write(folder.root / "in" / "s0.py", files.read_text(graded.root / "in" / "s0.py"))
    folder.env["FORCE_COLOR"] = "1"  # as in a terminal
    result = folder.run(*folder.GRADE, "--jobs", "1")
    assert "had not changed" not in result.stdout and "100%" in result.stderr
    for n in range(1, 6):
        assert folder.line(f"t{5 - n}") == graded.line(f"s{n}")


def test_a_namesake_does_not_take_over_a_page_or_a_gradebook_entry(folder):
    files.write(folder.root / "in" / "S0" / "a.py", HALF)
    folder.grade()
    assert "Good." in folder.text("feedback/s0.html")
    assert "Good." not in folder.text("feedback/S0~2.html")


def test_a_second_run_into_one_folder_is_refused(folder):
    with store.opened(folder.out, "toy"):
        assert "Another run" in refusal(folder.run(*folder.GRADE))


@pytest.mark.slow
def test_a_cluster_gives_the_same_marks(folder, graded):
    with LocalCluster(n_workers=1, threads_per_worker=2, dashboard_address=None) as cluster:
        folder.grade("--afresh", "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 6
    assert folder.text("grades.csv") == graded.text("grades.csv")


def test_a_task_that_kills_its_process_takes_no_other_with_it():
    tasks = ["1", "__import__('os')._exit(1)", "2", "3"]
    assert dict(executors.locally(eval, tasks, 1)) == {"1": 1, tasks[1]: None, "2": 2, "3": 3}


@pytest.mark.slow
def test_three_kills(graded, tmp_path):
    kill_and_resume(graded, tmp_path, 3, random.Random(0))


@pytest.mark.slow
def test_a_stop_around_every_write_of_a_mark_loses_and_invents_none(folder, tmp_path, monkeypatch):
    """A kill at a random moment seldom falls between two writes, so this stops at each in turn."""
    folder.type_marking("s0", "why", mark="0.5")
    folder.type_grades("s1", quadruple="1")
    files.write(folder.root / "class.toml", "[labs.toy]\npoints = { double = 3 }")
    unbroken = folder.copy(tmp_path / "unbroken")
    unbroken.grade()
    put = store.Store.put

    class Stop(BaseException):
        pass

    for step in count():
        moments = count()

        def stopping(self, kind, *rest, step=step, moments=moments):
            if kind != "outcome" and next(moments) == step:
                raise Stop
            put(self, kind, *rest)
            if kind != "outcome" and next(moments) == step:
                raise Stop

        broken = folder.copy(tmp_path / str(step))
        with monkeypatch.context() as patch:
            patch.setattr(store.Store, "put", stopping)
            try:
                broken.grade()
                break
            except Stop:
                pass
        broken.grade()
        assert broken.sheets() == unbroken.sheets(), step
    assert step >= 12
