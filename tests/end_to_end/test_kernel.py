"""The student's loop in a real kernel, beside the notebook as it was last saved."""

import json
import time

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

from answers import skeleton, solved, type_into
from codeclab import files

SETUP = "import numpy as np\nfrom codeclab.notebook import check, debug, hint, submit"
RIGHT = (
    "def dct(N):\n    n, k = np.indices((N, N))\n"
    "    return np.sqrt(np.where(n, 2, 1) / N) * np.cos((2 * k + 1) * n * np.pi / (2 * N))"
)
WRONG = RIGHT.replace("k + 1", "k - 1")
CHECK = 'check("dct", "dct")'


def valid_notebook(cells):
    return nbformat.writes(nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)]))


class Notebook:
    def __init__(self, folder):
        self.path = folder / "dct.ipynb"
        self.manager, self.client = start_new_kernel(cwd=str(folder))

    def save(self, *cells):
        cells = [{"cell_type": "code", "source": cell} for cell in cells]
        files.write(self.path, json.dumps({"cells": cells}))

    def run(self, *cells):
        """Return the last cell's outputs, by their kind."""
        for cell in cells:
            messages = []
            self.client.execute_interactive(cell, output_hook=messages.append, timeout=300)
        shown = {"stream": "", "error": "", "text/html": "", "image/png": ""}
        for message in messages:
            content = message["content"]
            shown["stream"] += content.get("text", "")
            shown["error"] += "\n".join(content.get("traceback", []))
            for kind in ("text/html", "image/png"):
                shown[kind] += content.get("data", {}).get(kind, "")
        return shown


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    opened = Notebook(tmp_path_factory.mktemp("kernel"))
    yield opened
    opened.client.stop_channels()
    opened.manager.shutdown_kernel(now=True)


@pytest.fixture
def restarted(kernel):
    """With no names and no history, as after a restart, but with the libraries still loaded."""
    kernel.run("get_ipython().reset()", SETUP)
    return kernel


BY_MATH, BY_HELPER = RIGHT.replace("np.pi", "math.pi"), RIGHT.replace("np.pi", "half_turn()")
BY_PI = RIGHT.replace("(N):", "(N, pi=PI):").replace("np.pi", "pi")
RENAMED = RIGHT.replace("def dct", "def matrix")
STUB = "def dct(N):\n    raise NotImplementedError()"
# What was run, what was saved, and what the warning must say.
TRAPS = {
    "a deleted import": (["import math", BY_MATH], [BY_MATH], "`import math` in cell ["),
    "a deleted helper": (
        ["def half_turn(): return np.pi", BY_HELPER],
        [BY_HELPER],
        "`half_turn` will",
    ),
    "an old draft further down": (
        [RIGHT],
        [RIGHT, WRONG],
        "cell 3, line 1 (`def dct(N):`) defines",
    ),
    "a constant below its use": (["PI = np.pi", BY_PI], [BY_PI, "PI = np.pi"], "only further down"),
    "a renamed function": ([RIGHT, RENAMED], [RENAMED], "it is called `matrix`"),
    "an edit not yet run": (
        [RIGHT],
        [WRONG],
        "cell 2, line 1 (`def dct(N):`) is not what you last",
    ),
    "the name used for a value": (
        [RIGHT],
        [RIGHT, "dct = dct(8)"],
        "(`dct = dct(8)`) gives the name",
    ),
    "not saved yet": ([RIGHT], [STUB], "not saved yet"),
}


@pytest.mark.parametrize(("ran", "saved", "words"), TRAPS.values(), ids=TRAPS)
def test_no_bare_pass_for_what_the_grader_would_fail(restarted, ran, saved, words):
    restarted.save(SETUP, *saved)
    said = restarted.run(*ran, CHECK)["stream"]
    assert "but the saved notebook would score 0" in said and words in said


def test_a_pass_that_is_saved_is_bare(restarted):
    restarted.save(SETUP, RIGHT, CHECK)
    assert restarted.run(WRONG, RIGHT, CHECK)["stream"] == "dct: passed (2/2).\n"


def test_a_name_that_was_used_for_a_value_fails_at_its_cell(restarted):
    error = restarted.run(RIGHT, "dct = dct(8)", CHECK)["error"]
    assert "not a function after cell [" in error and "(`dct = dct(8)`)" in error


def test_after_a_restart_it_says_to_run_the_cell_above(restarted):
    restarted.save(SETUP, "import math", BY_MATH, CHECK)
    assert "run the cell above that has `def dct(N):`" in restarted.run(CHECK)["error"]
    assert "run the cell above that has `import math`" in restarted.run(BY_MATH, CHECK)["error"]


def test_the_whole_loop(restarted):
    restarted.save(SETUP, WRONG)
    failed = restarted.run(WRONG.replace("    return", "    print('<b>')\n    return"), CHECK)
    assert failed["error"].startswith("dct: failed (0/2).") and "\n" not in failed["error"]
    assert "dct(3)" in failed["text/html"] and "&lt;b&gt;" in failed["text/html"]
    assert "debug(&#34;dct&#34;, &#34;dct&#34;)" in failed["text/html"] and failed["image/png"]

    assert restarted.run("hint()", "hint('dct', 'dct')")["stream"].count("dct, hint") == 2
    debugged = restarted.run("case = debug()")
    assert "Running dct(3)\n<b>\n" in debugged["stream"] and debugged["image/png"]
    assert restarted.run("print(case.arguments, case.due.shape)")["stream"] == "{'N': 3} (3, 3)\n"

    type_into(skeleton("dct"), solved("dct"), restarted.path)
    text = files.read_text(restarted.path).replace("YOUR ANSWER HERE", "It *mirrors*.", 1)
    files.write(restarted.path, text)
    card = restarted.run("submit('dct', student='007')")["text/html"]
    assert "15 of 15 points" in card and "It <em>mirrors</em>." in card and "No answer yet" in card
    assert "What you last ran of `dct` is not in the saved notebook" in card
    assert files.read_text(restarted.path.parent / "handins" / "dct" / "007.ipynb") == text


def test_an_earlier_notebook_can_be_run_without_its_checks(restarted):
    cells = [SETUP, "def half_turn(): return np.pi", 'check("pcm", "to_bits")', "done = 1"]
    files.write(restarted.path.with_name("earlier.ipynb"), valid_notebook(cells))
    restarted.save(SETUP, "%run earlier.ipynb", BY_HELPER)
    assert not any(restarted.run("%run earlier.ipynb").values())
    assert restarted.run(BY_HELPER, f"{CHECK}\nprint(done)")["stream"] == "dct: passed (2/2).\n1\n"


def test_a_breakpoint_stops_under_debug(restarted):
    restarted.run("def dct(N):\n    breakpoint()\n    return None")
    typed, messages = iter(["p 'N is ' + str(N)", "continue"]), []
    restarted.client.execute_interactive(
        "debug('dct', 'dct')",
        stdin_hook=lambda _: restarted.client.input(next(typed)),
        output_hook=messages.append,
        timeout=300,
    )
    assert "N is 3" in "".join(message["content"].get("text", "") for message in messages)


def test_an_interrupt_gets_one_line(restarted):
    started = restarted.path.with_name("started")
    restarted.run(f"import time\ndef dct(N):\n    open({str(started)!r}, 'w')\n    time.sleep(99)")
    restarted.client.execute(CHECK)
    for _ in range(600):
        if started.exists():
            break
        time.sleep(0.1)
    restarted.manager.interrupt_kernel()
    reply = restarted.client.get_shell_msg(timeout=120)["content"]
    assert reply["traceback"] == ["Interrupted. Run this cell again when you are ready."]
    restarted.save(SETUP, RIGHT)
    assert restarted.run(RIGHT, CHECK)["stream"] == "dct: passed (2/2).\n"
