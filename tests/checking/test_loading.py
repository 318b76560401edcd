"""The same cells must get the same mark as a notebook and as a module."""

import pytest

from answers import notebook
from codeclab.checking.judging.judge import Judge
from codeclab.checking.loading.program import Program

RIGHT = "def double(x):\n    return 2 * x"
BY_K = "def double(x):\n    return K * x"
BY_T = "def double(x):\n    return T[0] * x"

PASSING = {
    "a constant defined later": [BY_K, "K = 2"],
    "the last definition wins": ["def double(x): return 0", RIGHT],
    "a constant rebound": ["K = 1", "K = K + 2\nK -= 1", BY_K],
    "a value captured before a rebinding": ["J = 2\nK = J\nJ = 5", BY_K],
    "a table filled by a loop": ["T = [0]\nfor i in range(2):\n    T[0] += 1", BY_T],
    "a table filled by a method": ["T = []", "T.append(2)", BY_T],
    "a table filled by a helper": ["T = []\ndef fill(t): t.append(2)\nfill(T)", BY_T],
    "a table filled through a view": ["G = [[0]]\nT = G[0]\nrow = G[0]\nrow[0] = 2", BY_T],
    "a global set by a helper": ["def setup():\n    global K\n    K = 2\nsetup()", BY_K],
    "a comprehension": ["J = 2\nT = [J for _ in range(3)]", BY_T],
    "a class": ["import dataclasses as d\n@d.dataclass\nclass A:\n k: int = 2\nK = A().k", BY_K],
    "a decorator": ["from functools import cache\n@cache\n" + RIGHT],
    "a lambda": ["double = lambda x: x + x"],
    "an import that may fail": ["try:\n import nothing as K\nexcept ImportError:\n K = 2", BY_K],
    "a star import": ["from math import *", "def double(x): return floor(2 * x)"],
    "two on one line": ["é = 'é'; K = 2; print(1 / 0)", BY_K],
    "magics": ["%matplotlib inline\n!pip install x\nfiles = !ls\nlen?\nK = (5\n  % 3)", BY_K],
    "a timed cell": ["%%time\n" + RIGHT],
    "unknown annotations": ["def double(x: Array) -> Bits:\n    return 2 * x"],
    "scratch work that hangs": [RIGHT, "while True:\n    print(double(1))", "x = input()"],
    "scratch work that fails": ["import nothing", RIGHT, "assert double(1) == 3"],
    "a syntax error elsewhere": ["x = (1,", RIGHT, "def other(:\n    pass", "print('a"],
    "a syntax error, then a mended copy": ["def double(x)\n    return 0", RIGHT],
    "a later draft that does not parse": [RIGHT, "def double(x):\n    return 2 * (x"],
    "a main guard": [RIGHT, "if __name__ == '__main__':\n    double = None"],
    "an experiment's variables": ["K = 2", BY_K, "with experiment():\n    K = 9"],
}


def verdicts(lab, cells, folder):
    texts = {"a.ipynb": notebook(*cells), "a.py": "\n".join(cells)}
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
        yield Judge(lab, Program.from_file(folder / name, lab.names)).verdict("double")


@pytest.mark.parametrize("cells", PASSING.values(), ids=PASSING)
def test_right_answers_pass(toy, tmp_path, cells):
    for verdict in verdicts(toy, cells, tmp_path):
        assert verdict.passed, verdict


@pytest.mark.parametrize(
    ("cells", "in_notebook", "in_script"),
    [
        (["K = 2", "def double(x):\n    return 2 * (x"], "cell 2, line 2", "at line 3"),
        (["K = 2", "def double(x):\n    y = x\nreturn y"], "cell 2, line 3", "at line 4"),
        (["K = 2", "def double(x):\n    y = x\n  return y"], "cell 2, line 3", "at line 4"),
        (["K = 1 / 0", BY_K], "ZeroDivisionError", "by zero (line 1)"),
        (["K = 2 +", BY_K], "Syntax error at cell 1, line 1", "Syntax error at line 1"),
        (["def Double(x): return 2 * x"], "rename it `Double`", "rename it `Double`"),
        (["double = 2"], "not a function", "not a function"),
    ],
)
def test_the_cause_and_its_line_are_named(toy, tmp_path, cells, in_notebook, in_script):
    for verdict, words in zip(
        verdicts(toy, cells, tmp_path), (in_notebook, in_script), strict=True
    ):
        assert verdict.status == "failed" and words in verdict.cause


def test_cells_in_other_languages_and_indented_cells(toy, tmp_path):
    cells = ["  def double(x):\n      return 2 * x", "%%writefile b.py\ndef double(x): return 0"]
    assert next(verdicts(toy, cells, tmp_path)).passed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(toy, tmp_path, encoding):
    path = tmp_path / "a.py"
    path.write_text(f"# año\n{RIGHT}\n", encoding=encoding, newline="\r\n")
    assert Judge(toy, Program.from_file(path, toy.names)).verdict("double").passed
