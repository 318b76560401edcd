"""`codeclab lab verify`, one step at a time so that the steps can share the cores.

Two things keep this quick. The book's test runs every lesson on the reference, so only one lab
takes that step here. And each mistake meets one seed; right answers meet three.
"""

import pytest

from codeclab import catalogue
from codeclab.authoring.verify import STEPS, lesson_runs_solved, mistakes_are_diagnosed

CASES = [
    pytest.param(lab, step, id=f"{lab.id}-{step.__name__}")
    for lab in catalogue.all_labs()
    for step in STEPS
    if step is not lesson_runs_solved or lab.id == "measures"
]


@pytest.mark.parametrize(("lab", "step"), CASES)
def test_the_lab_is_sound(lab, step):
    assert list(step(lab, 1 if step is mistakes_are_diagnosed else 3)) == []
