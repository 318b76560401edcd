"""What a benchmark prints becomes its part of docs/results.md, and `headline` feeds the README.

The docstrings of a module and of a test each give a heading, then the method. Printed lines that
start with `|` stay a table, and each other line becomes a list item.
"""

import inspect
import os
from pathlib import Path

import pytest

from results_page import record, record_headline
from support import ROOT

PAGES = Path(os.environ.get("CODECLAB_PAGES", ROOT))  # another folder, for a trial run
OUTCOMES = {}  # for each test function: the reports of its cases


@pytest.fixture
def headline():
    """`headline(what, figure)` sets one row of the README's table."""
    return lambda what, figure: record_headline(PAGES / "README.md", what, figure)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.when == "call" and not report.skipped and item.path.name.startswith("bench_"):
        cases = OUTCOMES.setdefault(item.function, [])
        cases.append(report)
        record(
            PAGES / "docs" / "results.md",
            inspect.getdoc(item.module),
            item.originalname,
            inspect.getdoc(item.function) or "",
            printed="\n".join(case.capstdout for case in cases),
            met=all(case.passed for case in cases),
        )
    return report
