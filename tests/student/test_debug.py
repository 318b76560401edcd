import subprocess
import sys

import pytest

from answers import judge, solved
from codeclab import catalogue, files
from codeclab.authoring.mistakes import answers_with
from codeclab.student.debugging import search, story
from support import in_process, refusal

WRONG = """import numpy as np

def dct(N):
    n, k = np.indices((N, N))
    print("the size is", N)
    scale = np.sqrt(np.where(n, 2, 1) / N)
    return scale * np.cos((2 * k - 1) * n * np.pi / (2 * N))
"""
ENDLESS = 600  # seconds for the search: a busy machine must not fail these tests


@pytest.mark.parametrize(
    ("line", "slip"),
    [
        ("total = 0", "total = 1"),
        ("for i in range(2):", "for i in range(1, 2):"),
        ("total += step(x)", "total = step(x)"),
        ("total += step(x)", "total += step(i)"),
        ("return y ** 1", "return y ^ 1"),
        ("return total", "    return total"),
    ],
)
def test_the_line_is_found(toy, line, slip):
    source = (
        "def step(y):\n    return y ** 1\n"
        "def double(x):\n    total = 0\n    for i in range(2):\n        total += step(x)\n"
        "    return total\n"
    )
    found = search.find_line(judge(toy, source.replace(line, slip)), "double", ENDLESS)
    assert found.text == slip.strip()


def test_no_line_is_named_where_no_small_edit_passes(toy):
    assert search.find_line(judge(toy, "def double(x): return 7"), "double", ENDLESS) is None


def test_debug_runs_the_call_here_and_writes_a_script(tmp_path, monkeypatch):
    monkeypatch.setattr(search.find_line, "__defaults__", (ENDLESS,))
    files.write(tmp_path / "my answers.py", WRONG)
    command = ["debug", "dct", "--answers", "my answers.py", "--script"]
    result = in_process(*command, "again.py", cwd=tmp_path)
    assert result.returncode == 1
    assert "Running dct(3)\nthe size is 3\n" in result.stdout
    assert "at line 7 makes every check pass" in result.stdout and "2 * k + 1" not in result.stdout
    assert list(tmp_path.glob("figures/*.png"))
    assert "choose another name" in refusal(in_process(*command, "my answers.py", cwd=tmp_path))

    def again():
        return subprocess.run(
            [sys.executable, tmp_path / "again.py"], capture_output=True, text=True
        )

    failing = again()
    assert (failing.returncode, failing.stderr) == (1, "") and "the size is 3" in failing.stdout
    files.write(tmp_path / "my answers.py", WRONG.replace("k - 1", "k + 1"))
    assert again().returncode == 0


def test_a_breakpoint_stops_in_debug_and_nowhere_else(toy, tmp_path):
    files.write(tmp_path / "a.py", "def double(x):\n    breakpoint()\n    return x * x\n")
    command = [sys.executable, "-m", "codeclab", "debug", "toy", "double", "--answers", "a.py"]
    typed = "p 'x is ' + str(x)\nlist\ncontinue\n"
    output = subprocess.run(
        command, cwd=tmp_path, input=typed, capture_output=True, text=True
    ).stdout
    assert "That is the square." in output and "'x is 3'" in output and "return x * x" in output


def test_an_error_is_shown_with_its_variables(toy, capsys, monkeypatch):
    monkeypatch.setattr(search, "find_line", lambda *_: None)
    failing = story.debug(judge(toy, "def double(x):\n    y = [x]\n    return y[2]"), "double")
    assert failing.arguments == {"x": 3}
    assert "line 3:  return y[2]\nIndexError: list index out of range\n  x = 3\n  y = [3]" in (
        capsys.readouterr().out
    )


def test_a_pair_shows_both_sides_and_where_they_part(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(search, "find_line", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    right = solved("arithmetic")
    sides = [
        right["compress"].replace("def compress", "def packed"),
        right["decompress"].replace("def decompress", "def unpacked"),
        "def compress(data):\n    print(*data, sep='\\n')\n    return packed(data)",
        "def decompress(code, size):\n    data = bytearray(unpacked(code, size))\n"
        "    data[2:3] = b'?' * (size > 2)\n    print(*data, sep='\\n')\n    return bytes(data)",
    ]
    source = "\n".join([answers_with(catalogue.find("arithmetic")), *sides])
    files.write(tmp_path / "a.py", source)
    failing = story.debug(
        judge("arithmetic", source), "compress", tmp_path / "again.py", tmp_path / "a.py"
    )
    output = capsys.readouterr().out
    assert "the two sides part: 63 at [2]" in output and "first differs at line 3" in output
    assert failing.before[0].args == (failing.due,)
    assert "code = returned\n" in files.read_text(tmp_path / "again.py")
    again = subprocess.run([sys.executable, "again.py"], capture_output=True, text=True)
    assert (again.returncode, again.stderr) == (1, "") and "decompress returned" in again.stdout
