"""Each benchmark's outcome is recorded beside its figures, and the pages are then filled in."""

import pytest

from results_page import record, refresh

MET = {}  # for each benchmark: whether all its cases have passed
PARTLY_RUN = set()  # one of the cases that were left out may be the one that misses


def name_of(item):
    part, test = item.path.stem.removeprefix("bench_"), item.originalname.removeprefix("test_")
    return f"{part}: {test.replace('_', ' ')}"


def pytest_deselected(items):
    PARTLY_RUN.update(name_of(item) for item in items if item.path.name.startswith("bench_"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    has_outcome = report.failed or (call.when == "call" and report.passed)
    if has_outcome and item.path.name.startswith("bench_"):
        MET[name_of(item)] = MET.get(name_of(item), True) and report.passed
    return report


def pytest_sessionfinish():
    for name, met in MET.items():
        if not (met and name in PARTLY_RUN):
            record("outcomes", {"Benchmark": name, "Outcome": "met" if met else "missed"})
    if MET:
        refresh()
