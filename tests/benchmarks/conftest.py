"""Each benchmark's outcome is recorded beside its figures, and the pages are then filled in."""

import pytest

from results_page import record, refresh

MET = {}  # for each benchmark: whether all its cases have passed


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    has_outcome = report.failed or (call.when == "call" and report.passed)
    if has_outcome and item.path.name.startswith("bench_"):
        part, test = item.path.stem.removeprefix("bench_"), item.originalname.removeprefix("test_")
        name = f"{part}: {test.replace('_', ' ')}"
        MET[name] = MET.get(name, True) and report.passed
    return report


def pytest_sessionfinish():
    for name, met in MET.items():
        record("outcomes", {"Benchmark": name, "Outcome": "met" if met else "missed"})
    if MET:
        refresh()
