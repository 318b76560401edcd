"""The checks under pytest.

For a student, `tests_for` turns a workspace's file into one test for each exercise.

For a lab's author, this is a plugin that runs a `checks.py` as the ordinary pytest module that it
is, with tracebacks, `-k` and `--pdb`:

    pytest -p codeclab.checking.pytest_plugin course/labs/dct/checks.py [--answers FILE]
"""

from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from codeclab import catalogue
from codeclab.checking.judging.answers import Answers
from codeclab.checking.judging.judge import Judge
from codeclab.checking.judging.suite import PUBLIC_SEED, random_numbers
from codeclab.checking.kit import Answer
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError


def tests_for(lab_id: str, folder: Path) -> Callable[[str], None]:
    lab = catalogue.find(lab_id, folder)

    @cache
    def judge() -> Judge:
        answers = lab.answers_in(folder) or folder / f"{lab.id}.ipynb"
        return Judge(lab, Program.from_file(answers, lab.names))

    @pytest.mark.parametrize("exercise", lab.names)
    def test(exercise: str) -> None:
        try:
            verdict = judge().verdict(exercise)
            problem = "" if verdict.passed else str(verdict)
        except CodeclabError as error:
            problem = str(error)
        if problem:
            pytest.fail(problem, pytrace=False)

    return test


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--answers", type=Path, help="a notebook or module (default: the reference)")


def pytest_pycollect_makemodule(module_path: Path, parent: pytest.Collector) -> None:
    """Make each exercise of the lab a fixture."""
    if module_path.name == "checks.py":
        lab = catalogue.load(module_path.parent)
        fixtures = {name: staticmethod(_fixture(name)) for name in lab.names}
        parent.config.pluginmanager.register(type(lab.id, (), fixtures))


def _fixture(name: str) -> Callable[..., Answer]:
    @pytest.fixture(name=name)
    def answer(codeclab_answers: Answers) -> Answer:
        return codeclab_answers[name]

    return answer


@pytest.fixture
def codeclab_answers(request: pytest.FixtureRequest) -> Iterator[Answers]:
    lab = catalogue.load(request.path.parent)
    if path := request.config.getoption("--answers"):
        program = Program.from_file(path, lab.names)
    else:
        program = Program.from_source(lab.reference() or "", lab.names)
    with Answers(lab, program) as answers, np.errstate(all="ignore"):
        yield answers


@pytest.fixture
def rng(request: pytest.FixtureRequest) -> np.random.Generator:
    return random_numbers(PUBLIC_SEED, request.node.name)
