"""`codeclab lab verify`, one step at a time so that the steps can share the cores.

The book's test runs every lesson on the reference, so only one lab takes that step here.
"""

import os

import pytest

from codeclab import catalogue
from codeclab.authoring import verify

SEEDS = int(os.environ.get("CODECLAB_TEST_SEEDS", 3))
IN_A_KERNEL = (
    verify.lesson_runs_solved,
    verify.lesson_runs_unsolved,
    verify.works_without_reference,
)
CASES = [
    pytest.param(
        lab,
        step,
        id=f"{lab.id}-{step.__name__}",
        marks=[pytest.mark.slow] if step in IN_A_KERNEL else [],
    )
    for lab in catalogue.all_labs()
    for step in verify.STEPS
    if step is not verify.lesson_runs_solved or lab.id == "measures"
]


@pytest.mark.parametrize(("lab", "step"), CASES)
def test_the_lab_is_sound(lab, step):
    assert list(step(lab, seeds=1 if step is verify.mistakes_are_diagnosed else SEEDS)) == []


@pytest.mark.slow
@pytest.mark.parametrize("lab", catalogue.all_labs(), ids=lambda lab: lab.id)
def test_its_mistakes_are_diagnosed_on_other_seeds_too(lab):
    assert list(verify.mistakes_are_diagnosed(lab, seeds=3)) == []
