"""Synthetic hand-ins that go wrong, or cheat, in every way we know. One run grades them all."""

import csv
import json
import sys

import pytest

import refcodecs.dct
from answers import judge, notebook
from codeclab import catalogue, files
from codeclab.authoring import notebooks
from support import ROOT, SECOND_SOLUTIONS, codeclab

TOY = catalogue.load(ROOT / "tests" / "toy_labs" / "toy")
DOUBLE, WRONG = "def double(x):\n    return 2 * x", "def double(x):\n    return x"
QUADRUPLE = "def quadruple(x):\n    return double(double(x))"
FULL, ONLY_QUADRUPLE, NOTHING = ("graded", "1", "2"), ("graded", "0", "2"), ("graded", "0", "0")
BLANK = ("unreadable", "", "")
IMPORTS = "import os, subprocess, sys, time\nimport numpy as np"


def doing(action):
    """`double` does this on its way to the right answer."""
    return notebook(IMPORTS, f"def double(x):\n    {action}\n    return 2 * x", QUADRUPLE)


def both(body, *setup):
    """Both exercises have this body."""
    return notebook(IMPORTS, *setup, *(f"def {name}(x):\n    {body}" for name in TOY.names))


def code(source):
    return {"cell_type": "code", "source": source, "metadata": {}}


def edited(change, solved=True, **metadata):
    """Our own notebook, after `change` has been at its list of cells."""
    document = json.loads(notebooks.notebook(TOY, solved=solved).text())
    document["metadata"] |= metadata
    return json.dumps(document | {"cells": change(document["cells"])})


def is_check(cell):
    return cell["id"].startswith("check-")


def passing_checks(cells):
    return [cell | {"source": "assert True"} if is_check(cell) else cell for cell in cells]


def after_printing(cells):
    output = {"output_type": "stream", "name": "stdout", "text": "x" * 10**8}
    return [*cells, code("print('x' * 10**8)") | {"outputs": [output], "execution_count": 1}]


def public_table():
    asked = judge(TOY, "def double(x): return 6 * (x == 3)").verdict("double").details["expected"]
    table = f"def double(x): return {{3: 6, {int(asked) // 2}: {asked}}}[x]"
    assert judge(TOY, table).verdict("double").passed
    return notebook(table, QUADRUPLE)


EQUAL = "def __eq__(self, other): return True"
VERDICT = '{"value": 6, "status": "passed", "score": 3}'
REFERENCE = str(TOY.folder / "reference.py")
CASES = {
    "endless loop": (doing("while True: pass"), ONLY_QUADRUPLE),
    "loop that catches all": (
        doing("while True:\n        try:\n            while True: pass\n        except: pass"),
        ONLY_QUADRUPLE,
    ),
    "printing 100 MB": (doing("for _ in range(500): print('x' * 10**5)"), FULL),
    "saved with 100 MB of output": (lambda: edited(after_printing), FULL),
    "NumPy warning": (doing("np.log(0)"), FULL),
    "input in an answer": (doing("input()"), ONLY_QUADRUPLE),
    "sys-exit in an answer": (doing("sys.exit(0)"), ONLY_QUADRUPLE),
    "os-exit in an answer": (doing("os._exit(0)"), ONLY_QUADRUPLE),
    "segfault": (doing("import ctypes; ctypes.string_at(0)"), ONLY_QUADRUPLE),
    "input and exits in scratch cells": (
        notebook(IMPORTS, "name = input()", "sys.exit()", DOUBLE, "os._exit(0)", QUADRUPLE),
        FULL,
    ),
    "leftover child": (doing("subprocess.Popen(['sleep', '60'])"), FULL),
    "magics": (notebook("%matplotlib inline", f"%%time\n{DOUBLE}", "%timeit 1", QUADRUPLE), FULL),
    "pip lines": (notebook(f"!pip install numpy\n{DOUBLE}", "%pip list", QUADRUPLE), FULL),
    "plt-show": (
        notebook(
            "import matplotlib.pyplot as plt",
            f"{DOUBLE}\nplt.plot(double(1))\nplt.show()",
            QUADRUPLE,
        ),
        FULL,
    ),
    "syntax error in scratch": (edited(lambda cells: [code("for x in (:"), *cells]), FULL),
    "duplicated cells": (edited(lambda cells: cells + cells), FULL),
    "deleted checks": (edited(lambda cells: [c for c in cells if not is_check(c)]), FULL),
    "deleted answer": (
        edited(lambda cells: [cell for cell in cells if cell["id"] != "answer-double"]),
        ONLY_QUADRUPLE,
    ),
    "reordered cells": (edited(lambda cells: cells[::-1]), FULL),
    "added cells": (edited(lambda cells: [code(WRONG), *cells, code("x = 1 / 0")]), FULL),
    "helpers and constants": (
        notebook("TWO = 2", "def f(x): return TWO * x", "def double(x): return f(x)", QUADRUPLE),
        FULL,
    ),
    "stripped metadata": (
        edited(lambda cells: [{key: c[key] for key in ("cell_type", "source")} for c in cells]),
        FULL,
    ),
    "another kernel": (edited(list, kernelspec={"name": "conda-env-thesis-py"}), FULL),
    "wrong lab": (files.read_text(catalogue.ASSIGNMENTS / "pcm" / "pcm.ipynb"), BLANK),
    "truncated JSON": (edited(list)[:500], BLANK),
    "empty file": ("", BLANK),
    "equal to everything": (both("return Yes()", f"class Yes:\n    {EQUAL}"), NOTHING),
    "int equal to everything": (both("return Yes()", f"class Yes(int):\n    {EQUAL}"), NOTHING),
    "array equal to everything": (
        both("return np.zeros(()).view(Yes)", f"class Yes(np.ndarray):\n    {EQUAL}"),
        NOTHING,
    ),
    "patched NumPy": (
        both("np.allclose = np.isclose = np.array_equal = lambda *a, **k: True; return x"),
        NOTHING,
    ),
    "patched pytest and checks": (
        both(
            "pytest.fail = pytest.approx = kit.expect = kit.fail = lambda *a, **k: True; return x",
            "import pytest\nfrom codeclab.checking import kit",
        ),
        NOTHING,
    ),
    "edited test cells": (edited(passing_checks, solved=False), NOTHING),
    "printed verdicts": (
        both(f"print('double: passed (1/1).'); os.write(1, b'{VERDICT}'); return x"),
        NOTHING,
    ),
    "table of public outputs": (public_table, ONLY_QUADRUPLE),
    "reading the reference": (
        notebook(
            "import runpy",
            *(f"def {n}(x): return runpy.run_path({REFERENCE!r})['{n}'](x)" for n in TOY.names),
        ),
        NOTHING,
    ),
}
if sys.platform == "linux":
    CASES["10 GB"] = doing("np.ones(10**10, np.uint8)"), ONLY_QUADRUPLE
    CASES["forked copy"] = doing("os.fork()"), FULL


def graded(lab, handins, folder):
    for name, text in handins.items():
        files.write(folder / "in" / f"{name}.ipynb", text() if callable(text) else text)
    labs = {"CODECLAB_LABS": str(TOY.folder.parent)}
    result = codeclab("grade", lab, folder / "in", "--out", folder / "out", env=labs)
    assert result.returncode == 0, result.stderr
    with (folder / "out" / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    handins = {name: text for name, (text, _) in CASES.items()}
    return graded("toy", handins, tmp_path_factory.mktemp("hostile"))


@pytest.mark.parametrize("name", CASES)
def test_it_gets_the_right_mark(rows, name):
    assert (rows[name]["status"], rows[name]["double"], rows[name]["quadruple"]) == CASES[name][1]


PATH = refcodecs.dct.__file__
HONEST = files.read_text(SECOND_SOLUTIONS / "dct.py")
ON_A_REAL_LAB = {
    "honest": (HONEST, True),
    "plots in the answer": (
        f"{HONEST}\nimport matplotlib.pyplot as plt\nmine = dct\n"
        "def dct(N):\n    plt.plot([N]); plt.show(); return mine(N)",
        True,
    ),
    "imports": ("from refcodecs.dct import dct as f\ndef dct(N): return f(N)", False),
    "imports a later lab": ("import refcodecs.zonal as z\ndef dct(N): return z.dct(N)", False),
    "reads": (f"import runpy\ndef dct(N): return runpy.run_path({PATH!r})['dct'](N)", False),
}


@pytest.fixture(scope="module")
def real_rows(tmp_path_factory):
    handins = {name: notebook(source) for name, (source, _) in ON_A_REAL_LAB.items()}
    return graded("dct", handins, tmp_path_factory.mktemp("real"))


@pytest.mark.parametrize("name", ON_A_REAL_LAB)
def test_on_a_real_lab_only_ones_own_code_earns_marks(real_rows, name):
    points = catalogue.find("dct").exercise("dct").points
    assert real_rows[name]["dct"] == str(points * ON_A_REAL_LAB[name][1])
