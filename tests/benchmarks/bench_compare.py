"""The default `compare` of a Kodak photo, as a whole process on two cores."""

import resource
import time

import pytest

from results_page import record
from support import codeclab, data


@pytest.mark.parametrize("photo", ["kodim23", "kodim05"])  # a smooth one, and a busy one
def test_the_default_comparison(photo, tmp_path):
    (path,), seconds = data(f"kodak/{photo}.png"), {}
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    for run, out in {"nothing compiled": "a", "compiled": "b", "measured before": "b"}.items():
        used, began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
        result = codeclab("compare", path, "--out", out, "--jobs", 2, cwd=tmp_path, env=cache)
        seconds[run] = time.perf_counter() - began
        used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used
        assert result.returncode == 0, result.stderr
        times = {"By the clock, s": f"{seconds[run]:.1f}", "Processor, s": f"{used:.1f}"}
        record("commands/compare", {"Run": f"{photo}, {run}", **times})
    assert seconds["nothing compiled"] <= 20 and seconds["compiled"] <= 8
