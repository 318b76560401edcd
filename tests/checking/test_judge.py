import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from answers import judge, solved
from codeclab import catalogue

QUADRUPLE = "\ndef quadruple(x):\n    return double(double(x))\n"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="the limit exists only on Linux")


def double(body):
    return f"import os, sys, time\nimport numpy as np\ndef double(x):\n    {body}\n"


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("2 * x", "returned None"),
        ("return [x, x]", "one number, not an array of shape (2,)"),
        ("return 'six'", "must hold numbers"),
        ("return (i for i in [x])", "a generator object"),
        ("return x / 0", "ZeroDivisionError: division by zero (line 4)"),
        ("return double(x)", "RecursionError"),
        ("return int(input())", "input()"),
        ("sys.exit(0)", "sys.exit()"),
        ("os._exit(0)", "ended Python"),
        ("import ctypes; ctypes.string_at(0)", "segmentation fault"),
        ("while True: pass", "endless loop"),
        ("time.sleep(100)", "in time"),
        pytest.param("return np.ones(10**10, np.uint8)", "1 GB of memory", marks=linux_only),
        ("return np.ones(10**7)", "Your function returned"),
        ("return np.multiply(2, x)", "numpy.multiply is not allowed"),
        ("from scipy.fft import dct as f; f([1]); return 2 * x", "scipy.fft.dct is not allowed"),
        ("import colorsys as c; c.rgb_to_hsv(1, 1, 1); return 2 * x", "is not allowed"),
    ],
)
def test_a_bad_answer_gets_one_line_and_costs_only_its_own_points(toy, body, words):
    first, second = judge(toy, double(body) + QUADRUPLE).report().verdicts
    assert first.status == "failed" and words in first.cause and "\n" not in first.cause
    assert "Traceback" not in first.message
    assert second.passed


@pytest.mark.parametrize(
    "body",
    [
        "print('x' * 10**8); return 2 * x",
        "os.write(1, b'noise'); os.write(2, b'noise'); return 2 * x",
        "np.log(0); return 2 * x",
        "import colorsys; colorsys.rgb_to_hls(1, 1, 1); return 2 * x",
    ],
)
def test_noise_costs_nothing(toy, body):
    assert judge(toy, double(body)).verdict("double").passed


def test_a_failure_shows_the_smallest_input_and_what_was_printed(toy):
    verdict = judge(toy, double("print('x is', x); return x * x")).verdict("double")
    assert verdict.cause == "That is the square."
    evidence = {"call": "double(3)", "returned": "9", "expected": "6", "printed": "x is 3"}
    assert verdict.details == evidence


def test_a_ban_holds_for_its_own_exercise_only(toy):
    source = "import numpy as np\ndef quadruple(x): return np.multiply(4, x)"
    assert judge(toy, source).verdict("quadruple").passed


def test_without_the_reference_an_exercise_is_blocked(toy):
    (toy.folder / "reference.py").unlink()
    verdict = judge(toy, double("return x") + QUADRUPLE).verdict("quadruple")
    assert verdict.status == "blocked" and "`double`" in verdict.cause


def test_an_exercise_is_judged_even_if_its_helper_is_still_to_do(toy):
    report = judge(toy, double("raise NotImplementedError()") + QUADRUPLE).report()
    assert [verdict.status for verdict in report.verdicts] == ["todo", "passed"]


def test_a_table_of_the_public_outputs_fails_on_another_seed(toy):
    asked = judge(toy, double("return 6 * (x == 3)")).verdict("double").details["expected"]
    table = double(f"return 6 if x == 3 else {asked}")
    assert judge(toy, table).verdict("double").passed
    assert not judge(toy, table, seed=1).verdict("double").passed


def test_the_labs_own_reference_cannot_be_imported():
    verdict = judge("dct", "from refcodecs.dct import dct").verdict("dct")
    assert "may not import refcodecs.dct" in verdict.cause


def zonal(**changes):
    answers = solved("zonal") | changes
    header = catalogue.find("zonal").reference().partition("def encoderDCT")[0]
    return judge("zonal", "\n".join([header, *answers.values()]))


def test_a_stand_in_takes_the_lists_that_the_students_helper_took():
    keep_zone = """def keep_zone(image, mask):
    C = dct(len(mask))
    blocks = [iDCT(dDCT(X, C) * mask, C) for X in to_blocks(image, len(mask))]
    return from_blocks(blocks, image.shape)"""
    judged = zonal(from_blocks="def from_blocks(blocks, imageShape): pass", keep_zone=keep_zone)
    assert judged.verdict("keep_zone").passed


def test_a_pair_is_never_mixed_with_the_references():
    half = zonal(decoderDCT="def decoderDCT(*_): raise NotImplementedError()")
    assert half.verdict("encoderDCT").status == "blocked"
    assert half.verdict("decoderDCT").status == "todo"


def test_a_pair_shares_nothing_but_the_code():
    smuggling = zonal(
        encoderDCT="S = {}\ndef encoderDCT(data, r, N, Nsel, b):\n"
        "    S['x'] = data\n    return np.zeros(len(to_blocks(data, N)) * Nsel**2 * b, int)",
        decoderDCT="def decoderDCT(*_): return S['x']",
    )
    assert "KeyError" in smuggling.verdict("decoderDCT").cause


@linux_only
def test_no_child_process_and_no_file_is_left(toy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    body = "open('junk', 'w'); import subprocess as s; return s.Popen(['sleep', '60']).pid"
    status = Path("/proc", judge(toy, double(body)).verdict("double").details["returned"], "stat")
    for _ in range(100):
        try:
            if ") Z" in status.read_text(encoding="utf-8"):
                break
        except OSError:
            break
        time.sleep(0.1)
    else:
        pytest.fail("the child is still running")
    assert not os.listdir(tmp_path)  # noqa: PTH208


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork server")
def test_a_dead_fork_server_is_replaced(toy):
    from codeclab.checking.running import processes

    server = processes.warm_up()._process
    server.kill()
    server.wait()
    assert judge(toy, double("return 2 * x")).verdict("double").passed


def test_checks_are_ordinary_pytest_tests(toy, tmp_path):
    (tmp_path / "wrong.py").write_text(double("return x * x"), encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-p", "codeclab.checking.pytest_plugin", "checks.py"]
    options = {"cwd": toy.folder, "capture_output": True, "text": True}
    assert "2 passed" in subprocess.run(command, **options).stdout
    wrong = subprocess.run([*command, f"--answers={tmp_path / 'wrong.py'}"], **options)
    assert "That is the square" in wrong.stdout
