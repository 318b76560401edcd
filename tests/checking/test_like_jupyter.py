"""An answer that is right after Restart and Run All passes. Real IPython is the oracle."""

import contextlib
import gc
import io
import random
import sys

import pytest
from traitlets.config import Config

from answers import notebook
from codeclab.checking.judging.judge import Judge
from codeclab.checking.loading.program import Program
from codeclab.checking.running.in_process import InProcess

BY_K = "def double(x):\n    return K * x"
BY_T = "def double(x):\n    return int(T[0]) * x"
RIGHT = "def double(x):\n    return 2 * x"
NP = "import numpy as np"

# Each is right in Jupyter, which `test_the_ways_are_right_in_ipython` proves.
WAYS = {
    "a view": [NP, "T = np.ones(2)\nflat = T.reshape(-1)\nflat[:] = 2", BY_T],
    "a loop over rows": [NP, "G = np.ones((1, 1))\nfor row in G:\n    row *= 2", "T = G[0]", BY_T],
    "a call that returns": [
        "T = []\ndef fill(t):\n    t.append(2)\n    return 1\nn = fill(T)",
        BY_T,
    ],
    "a comprehension's effect": ["T = []\n[T.append(2) for _ in range(2)]", BY_T],
    "a comprehension's variable": ["K = 2", BY_K, "w = [b for K, b in [(8, 8)]]"],
    "an out argument": [NP, "T = np.ones(1)\nsame = np.add(T, T, out=T)", BY_T],
    "setattr": ["class A: pass\nsetattr(A, 'k', 2)", "def double(x): return A.k * x"],
    "an attribute of a function": [
        "def double(x): return double.k * x",
        "_ = vars(double).update(k=2)",
    ],
    "exec": ["exec('K = 2')", BY_K],
    "globals": ["globals()['double'] = lambda x: 2 * x"],
    "a timed assignment": ["%time K = 2", BY_K],
    "a timed value": ["K = %time 1 + 1", BY_K],
    "a timed loop body": ["for i in [1]:\n    %time K = 2", BY_K],
    "a captured cell": ["%%capture\nK = 2", BY_K],
    "a timed copy": [RIGHT, "%%timeit -n1 -r1\ndouble = None"],
    "display": ["def double(x):\n    display(x)\n    return 2 * x"],
    "a main guard": ["if __name__ == '__main__':\n    def double(x): return 2 * x"],
    "an import under a guard": [
        "if __name__ == '__main__':\n    import math",
        "K = math.ceil(1.5)",
        BY_K,
    ],
    "a later import that fails": ["K = 2", BY_K, "from nothing import K"],
    "a cell that fails halfway": [RIGHT, "1 / 0\ndef double(x): return 0"],
    "a later cell that does not parse": [RIGHT, "double = None\nprint('a"],
    "prose in a code cell": [RIGHT, "Here I def double again"],
    "an indented comment": ["    # YOUR CODE HERE\n" + RIGHT],
    "pasted prompts": [">>> K = 2\n>>> def double(x):\n...     return K * x"],
    "a deep recursion": [
        "import sys\nsys.setrecursionlimit(9000)",
        "def count(n): return n and 1 + count(n - 1)",
        "def double(x): return count(4000) // 2000 * x",
    ],
    "a written module": ["%%writefile mine.py\nK = 2", "from mine import K", BY_K],
    "a script that is run": ["%%writefile consts.py\nK = 2", "%run consts.py", BY_K],
    "a module written in two cells": [
        "%%writefile mine.py\nJ = 1\n",
        "%%writefile -a mine.py\nK = J + 1",
        "from mine import K",
        BY_K,
    ],
    "a script run among their names": ["%%writefile s.py\nK = J", "J = 2", "%run -i s.py", BY_K],
    "a script that is read": ["%%writefile r.py\nK = J", "J = 2\nexec(open('r.py').read())", BY_K],
    "a variable of the system": ["%env TWO=2", "import os\nK = int(os.environ['TWO'])", BY_K],
    "await": ["async def two(): return 2\nK = await two()", BY_K],
    "a banned call beside the answer": [NP, "T = []\nnp.multiply(1, 2)\n_ = [T.append(2)]", BY_T],
}
NOISE = [
    "print(double(3))",
    "x = (1,",
    "def double(x:\n    pass",
    "K = K +",
    "T = [0",
    "undefined\nK = 7",
    "import nothing\nT = [7]",
    "assert False\ndouble = 7",
    "raise SystemExit",
    "K = 7",
    "T = [7]",
    "def double(x): return x",
    "%matplotlib nonsense",
    "%%timeit -n1 -r1\nK = 7",
    "%time J = 7",
    "%%html\n<b>K = 7</b>",
    "len?",
    "squares = [K * K for K in range(3)]",
    "for J in range(3): pass",
    "def other():\n    K = 7",
    "if __name__ == '__main__':\n    J = 1",
    "try:\n    import nothing as K\nexcept ImportError:\n    pass",
    "del J",
    "",
]


@pytest.fixture
def right_in_ipython(tmp_path, monkeypatch):
    from IPython.core.interactiveshell import InteractiveShell

    folder = tmp_path / "ipython"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    config = Config(
        {"HistoryManager": {"enabled": False}, "InteractiveShell": {"xmode": "Minimal"}}
    )
    shell, depth = InteractiveShell.instance(config=config), sys.getrecursionlimit()

    def run_all(cells):
        shell.reset()
        sys.modules.pop("mine", None)
        sys.path_importer_cache.pop(str(folder), None)
        for path in folder.glob("*.py"):
            path.unlink()
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            for cell in cells:
                shell.run_cell(cell)
            try:
                return [shell.user_ns["double"](x) for x in (3, 1001)] == [6, 2002]
            except Exception:
                return False
            finally:
                sys.setrecursionlimit(depth)

    gc.freeze()  # or each reset would search all that earlier tests have left
    yield run_all
    gc.unfreeze()
    sys.modules.pop("mine", None)
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()
    for name in ("display", "__IPYTHON__", "get_ipython"):
        vars(sys.modules["builtins"]).pop(name, None)


def verdict_on(lab, cells, folder, **options):
    (folder / "a.ipynb").write_text(notebook(*cells), encoding="utf-8")
    return Judge(lab, Program.from_file(folder / "a.ipynb", lab.names), **options).verdict("double")


@pytest.mark.filterwarnings("ignore:To exit")
def test_the_ways_are_right_in_ipython(right_in_ipython):
    assert [name for name, cells in WAYS.items() if not right_in_ipython(cells)] == []


@pytest.mark.parametrize("cells", WAYS.values(), ids=WAYS)
def test_what_works_in_jupyter_passes(toy, tmp_path, cells):
    assert verdict_on(toy, cells, tmp_path).passed


@pytest.mark.filterwarnings("ignore:To exit")
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_notebook_of_these_pieces_is_right_in_ipython_and_fails(
    toy, tmp_path, right_in_ipython, seed
):
    rng, right = random.Random(seed), 0
    for _ in range(50):
        cells = [
            cell for way in rng.sample(list(WAYS.values()), rng.choice([1, 1, 2])) for cell in way
        ]
        for noise in rng.choices(NOISE, k=rng.randint(1, 4)):
            at = rng.randrange(len(cells) + 1)
            if at and rng.random() < 0.25 and not cells[at - 1].startswith(("%%", ">>>")):
                cells[at - 1] += "\n" + noise
            else:
                cells.insert(at, noise)
        if right_in_ipython(cells):
            right += 1
            verdict = verdict_on(toy, cells, tmp_path)
            assert verdict.passed, (cells, verdict)
    assert right > 15


@pytest.mark.parametrize("name", ["a view", "a main guard", "a written module", "display"])
def test_the_same_in_this_process(toy, tmp_path, name):
    assert verdict_on(toy, WAYS[name], tmp_path, runner=InProcess()).passed
    assert "mine" not in sys.modules


EXPORTED = {
    "by Jupyter": "# In[1]:\n\nget_ipython().run_line_magic('matplotlib', 'inline')\n"
    "get_ipython().run_line_magic('time', 'K = 2')\n\n# In[2]:\n\n"
    f"get_ipython().run_cell_magic('time', '', {BY_K!r})\n",
    "by Colab": "# Commented out IPython magic to ensure Python compatibility.\n# %time K = 2\n\n"
    "# %%time\n# def double(x):\n#     return K * x\n\n!ls\n",
}


@pytest.mark.parametrize("script", EXPORTED.values(), ids=EXPORTED)
def test_an_exported_script_passes(toy, script):
    program = Program.from_source(script, toy.names)
    assert "double" in program.functions() and Judge(toy, program).verdict("double").passed


def test_a_debugger_that_is_left_in_costs_nothing(toy, tmp_path):
    cells = ["def double(x):\n    breakpoint()\n    import pdb; pdb.set_trace()\n    return 2 * x"]
    assert verdict_on(toy, cells, tmp_path).passed


def test_a_script_in_a_subfolder_can_be_run(toy, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "u.py").write_text("K = 2", encoding="utf-8")
    assert verdict_on(toy, ["%run lib/u", BY_K], tmp_path).passed


def test_an_import_in_an_experiment_counts(toy, tmp_path):
    cells = ["from codeclab.notebook import *", "with experiment():\n    import math"]
    answer = "def double(x): return math.floor(2 * x)\ncheck('toy', 'double')"
    assert verdict_on(toy, [*cells, answer], tmp_path).passed


def test_scratch_work_that_hangs_or_writes_does_no_harm(toy, tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("mine", encoding="utf-8")
    harm = f"import os\nopen({str(notes)!r}, 'w')\nos.remove({str(notes)!r})"
    cells = [harm, "while True: pass", "import time\ntime.sleep(99)", "input()", *WAYS["a view"]]
    assert verdict_on(toy, cells, tmp_path).passed
    assert notes.read_text(encoding="utf-8") == "mine"


def test_a_wrong_answer_is_diagnosed_on_what_jupyter_would_run(toy, tmp_path):
    cells = ["%time P = 2", "def double(x): return x ** P"]
    assert verdict_on(toy, cells, tmp_path).cause == "That is the square."


def test_notes_name_the_cell_as_jupyter_shows_it(toy, tmp_path):
    stub = "def double(x):\n    raise NotImplementedError()"
    text = notebook(RIGHT, stub, "x = (1,").replace('"x = (1,"', '"x = (1,", "execution_count": 12')
    (tmp_path / "a.ipynb").write_text(text, encoding="utf-8")
    report = Judge(toy, Program.from_file(tmp_path / "a.ipynb", toy.names)).report()
    assert report.verdicts[0].passed
    broken, below = report.notes
    assert broken.kind == "broken_cell" and "cell [12], line 1" in broken.text
    assert below.kind == "stub_below" and "cell 2, line 1" in below.text


def test_the_syntax_of_a_newer_python_passes_or_is_named(toy):
    nested = 'def double(x):\n    d = {"k": 2}\n    print(f"{d["k"]}")\n    return d["k"] * x'
    assert Judge(toy, Program.from_source(nested, toy.names)).verdict("double").passed
    report = Judge(
        toy, Program.from_source("def double[T](x: T): return 2 * x", toy.names)
    ).report()
    if sys.version_info < (3, 12):
        assert "older than that syntax" in report.verdicts[0].cause
        assert [note.kind for note in report.notes] == ["newer_syntax"]
    else:
        assert report.verdicts[0].passed
