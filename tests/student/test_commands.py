import json
import os
import subprocess
import sys
import threading

import pytest

from answers import solved, type_into
from codeclab import catalogue, documents
from codeclab.student.workspace import Workspace
from support import codeclab, in_process, refusal, snapshot, statuses

DCT = catalogue.find("dct")


def test_start_again_adds_what_is_missing_and_touches_no_answer(workspace):
    type_into(workspace.answers(DCT), solved("dct"))
    before = snapshot(workspace.root)
    workspace.answers(catalogue.find("pcm")).unlink()
    assert in_process("start", workspace.root).stdout.count("added") == 1
    assert snapshot(workspace.root) == before


def test_the_loop(workspace):
    def run(*args, cwd=workspace.root):
        return in_process(*args, cwd=cwd)

    assert set(statuses(run("check", "dct", "--json")).values()) == {"todo"}
    type_into(workspace.answers(DCT), solved("dct", "elementwise"))
    result = run("check", "--json")  # the lab edited last
    report = json.loads(result.stdout)
    assert (result.returncode, report["lab"], report["score"]) == (1, "dct", DCT.points - 1)
    assert list(report["exercises"][1]) == ["name", "status", "score", "max_score", "message"]
    assert "element by element" in report["exercises"][1]["message"]

    hints = [run("hint", cwd=workspace.root / "dct").stdout.splitlines() for _ in range(4)]
    assert [len(lines) for lines in hints] == [1, 2, 3, 3]
    assert run("hint", "dct", "2").stdout.splitlines() == hints[-1]
    assert hints[0][0].startswith("dDCT, hint 1 of 3")

    type_into(workspace.answers(DCT), solved("dct"))
    listed = {lab["id"]: lab for lab in json.loads(run("labs", "--json").stdout)}
    assert listed["dct"]["passed"] == listed["dct"]["exercises"] == DCT.names
    assert "Next: compression" in run("labs").stdout
    assert run("check", "dct").returncode == 0

    assert "Written question 2 has no answer" in run("submit", "dct", "--student", "ana").stdout
    (handin,) = (workspace.root / "handins" / "dct").iterdir()
    assert handin.stem == "ana" and handin.read_bytes() == workspace.answers(DCT).read_bytes()
    assert in_process("check", "--answers", handin).returncode == 0


@pytest.mark.slow
def test_pytest_gives_the_same_verdicts(workspace):
    type_into(workspace.answers(DCT), solved("dct", "elementwise"))
    for folder, select in [(workspace.root, ["-k", "test_dct.py"]), (workspace.root / "dct", [])]:
        command = [sys.executable, "-m", "pytest", *select]
        output = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8").stdout
        assert "1 failed, 8 passed" in output and "element by element" in output


def test_watch_checks_again_at_a_save(workspace):
    command = [sys.executable, "-m", "codeclab", "check", "dct", "--watch", "--json"]
    with subprocess.Popen(command, cwd=workspace.root, stdout=subprocess.PIPE) as watcher:
        deadline = threading.Timer(120, watcher.kill)
        deadline.start()
        try:
            assert json.loads(watcher.stdout.readline())["score"] == 0
            type_into(workspace.answers(DCT), solved("dct"))
            assert json.loads(watcher.stdout.readline())["score"] == DCT.points
        finally:
            deadline.cancel()
            watcher.kill()


def test_bad_input_gets_one_line_and_changes_nothing(tmp_path):
    in_process("start", tmp_path)
    path = tmp_path / "pcm" / "pcm.ipynb"
    path.write_bytes(path.read_bytes()[:5000])
    before = snapshot(tmp_path)
    for args, words in [
        ("check zonl", "Did you mean 'zonal'?"),
        ("hint dct ddct", "Did you mean 'dDCT'?"),
        ("reset dct", "Name the exercise"),
        ("check dct --answers nowhere.py", "Cannot read nowhere.py"),
        ("check --fast", "No such option"),
        ("start . --format word", "word"),
        ("start pytest.ini", "is a file"),
        ("submit dct --student ../x", "cannot be a file's name"),
        *[(f"{command} pcm", "cut short") for command in ("check", "submit", "open", "hint")],
        ("reset pcm to_bits", "cut short"),
        ("update", "cut short"),
    ]:
        assert words in refusal(in_process(*args.split(), cwd=tmp_path))
    assert snapshot(tmp_path) == before
    assert "cut short" in in_process("labs", cwd=tmp_path).stdout
    assert "codeclab start" in refusal(in_process("check", cwd=tmp_path.parent))


CHECK_EVERY_LAB = """
import sys
from codeclab import catalogue, cli
for lab in catalogue.built_in_ids():
    assert not cli.app(["check", lab], standalone_mode=False), lab
print(*sys.modules)
"""


@pytest.mark.slow
def test_check_starts_light(tmp_path):
    Workspace(tmp_path).start()
    heavy = {"numba", "nbformat", "jupytext", "nbgrader", "matplotlib", "skimage", "scipy.stats"}
    for lab in catalogue.all_labs():
        type_into(tmp_path / lab.id / f"{lab.id}.ipynb", solved(lab.id))
    command = [sys.executable, "-P", "-c", CHECK_EVERY_LAB]
    imported = set(subprocess.check_output(command, cwd=tmp_path, encoding="utf-8").split())
    assert "numpy" in imported and not imported & heavy


def test_the_loop_without_fork_and_resource_and_utf8(toy, tmp_path):
    """As on Windows, in the judge and in its workers."""
    like_windows = "import os, sys\ndel os.fork\nsys.modules['resource'] = None\n"
    (tmp_path / "sitecustomize.py").write_text(like_windows, encoding="utf-8")
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    env = {"PYTHONPATH": path, "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    codeclab("lab", "build", "toy")
    codeclab("start", tmp_path / "w", env=env)
    type_into(tmp_path / "w/dct/dct.ipynb", solved("dct"))
    assert codeclab("submit", "dct", cwd=tmp_path / "w", env=env).stdout.count("passed") == 9
    answers = {
        "double": "def double(x):\n    while True: pass",
        "quadruple": "def quadruple(x): import os; print('é'); return hasattr(os, 'fork')",
    }
    type_into(tmp_path / "w/toy/toy.ipynb", answers)
    output = codeclab("check", "toy", cwd=tmp_path / "w", env=env).stdout
    assert "No answer came in time" in output and "returned  False" in output and "é" in output


@pytest.mark.parametrize("workspace", ["script"], indirect=True)
def test_a_script_runs_and_shows_its_verdicts(workspace):
    path = workspace.answers(DCT)
    type_into(path, {"dct": solved("dct")["dct"]})
    env = os.environ | {"MPLBACKEND": "agg"}
    result = subprocess.run(
        [sys.executable, path], cwd=path.parent, env=env, capture_output=True, encoding="utf-8"
    )
    assert (result.returncode, result.stderr) == (0, "")
    for words in ("dct: passed", "dDCT: to do", "energy: 15", "needs your `basis_image`"):
        assert words in result.stdout
    assert (path.parent / "figures" / "dct-2.png").read_bytes().startswith(b"\x89PNG")


def test_written_answers_are_found(workspace):
    document = documents.read(workspace.answers(DCT))
    text = document.text().replace(catalogue.UNANSWERED, "Because of the mirror.", 1)
    answers = [question.answer_in(documents.parse(text, "dct")) for question in DCT.questions]
    assert answers == ["Because of the mirror.", ""]
