"""`codeclab lab verify`, one step at a time so that the steps can share the cores."""

import pytest

from codeclab import catalogue
from codeclab.authoring.verify import STEPS


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.__name__)
@pytest.mark.parametrize("lab", catalogue.all_labs(), ids=lambda lab: lab.id)
def test_the_lab_is_sound(lab, step):
    assert list(step(lab, 3)) == []
