"""Each step of `lab verify` can fail."""

from functools import partial

import pytest

from codeclab import catalogue, files
from codeclab.authoring import mutants, verify
from support import in_process, refusal

in_a_kernel = partial(pytest.param, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("step", "file", "old", "new", "words"),
    [
        (verify.is_complete, "reference.py", "    16", "    17", "doctest"),
        (verify.is_complete, "lab.toml", '"Twice twice.", ', "", "three hints"),
        (verify.is_complete, "reference.py", "scipy.fft, ", "", "ban on scipy.fft"),
        (verify.reference_passes, "reference.py", "2 * x", "x * x", "the square"),
        (verify.second_solution_passes, "second_solution.py", "<< 2", "<< 3", "twenty"),
        (verify.skeleton_fails, "checks.py", "quadruple(5)", "20", "passed"),
        (verify.mistakes_are_diagnosed, "mistakes.py", "the square", "a cube", "'a cube'"),
        (verify.assignments_are_fresh, "lesson.md", "A toy", "The toy", "out of date"),
        in_a_kernel(
            verify.lesson_runs_solved, "lesson.md", "quadruple(10)", "1 / 0", "ZeroDivision"
        ),
        in_a_kernel(
            verify.lesson_runs_unsolved, "lesson.md", ":tags: [experiment]\n", "", "NotImplemented"
        ),
    ],
)
def test_a_fault_is_found(toy, step, file, old, new, words):
    if step is verify.assignments_are_fresh:  # a build loads the checks, for good
        in_process("lab", "build", toy.folder)
    text = files.read_text(toy.folder / file)
    assert old in text
    files.write(toy.folder / file, text.replace(old, new))
    assert words in "\n".join(step(catalogue.load(toy.folder), 1))


@pytest.mark.slow
def test_a_lesson_that_needs_its_own_reference_is_found(monkeypatch):
    made = verify.notebooks.notebook

    def peeking(lab):
        notebook = made(lab)
        notebook.cells[:] = [
            c for c in notebook.cells if c.rest["id"].startswith(("setup", "answer"))
        ]
        notebook.cells[0].source += "\nfrom refcodecs.pcm import to_bits"
        return notebook

    monkeypatch.setattr(verify.notebooks, "notebook", peeking)
    (problem,) = verify.works_without_reference(catalogue.find("pcm"), 1)
    assert "cannot import name 'to_bits' from 'refcodecs.pcm'" in problem


@pytest.mark.slow
def test_the_command_reports_each_step(toy):
    in_process("lab", "build", "toy")
    result = in_process("lab", "verify", "toy", "--mutate")
    assert result.returncode == 1 and result.stdout.count("FAILED") == 1
    assert "this lab needs 2" in result.stdout and "(100.0%)" in result.stdout


def test_weak_checks_let_mutants_survive(toy):
    checks = toy.folder / "checks.py"
    files.write(checks, files.read_text(checks).replace("== 20", "> 0"))
    survivors = mutants.try_mutants(toy).survivors
    assert "quadruple: return double(x)" in map(str, survivors)


def test_a_misspelt_setting_is_named(toy):
    files.write(
        toy.folder / "lab.toml", files.read_text(toy.folder / "lab.toml") + "[[exercise]]\nnam=1"
    )
    assert "'nam'" in refusal(in_process("lab", "build", "toy"))
