"""The pages show the recorded figures, and recording some changes nothing else."""

import re

import pytest

import results_page
from codeclab import files
from results_page import PAGES, filled, record
from support import ROOT

PAGE = """Prose, with <!--a/b; two; Time, s-->?<!----> s in it.

<!-- table a/b -->
<!-- end -->

<!-- misses -->
<!-- end -->
"""


@pytest.mark.parametrize("page", PAGES)
def test_the_page_shows_what_is_recorded(page):
    text = files.read_text(ROOT / page)
    assert filled(text) == text, "run: python tests/results_page.py"
    assert not re.findall(r"(?m)^\s*(?:- )?<!--\S.*", text), "Markdown would take the line for HTML"


def test_every_data_file_is_written_by_a_benchmark_and_shown_or_linked():
    page = files.read_text(ROOT / "docs" / "results.md")
    code = "".join(map(files.read_text, (ROOT / "tests" / "benchmarks").glob("bench_*.py")))
    names = {f"{p.parent.name}/{p.stem}" for p in (ROOT / "docs" / "results").glob("*/*.csv")}
    assert {name for name in names if name not in page} == set()
    by_image = {"vector_dct/lena", "vector_dct/peppers"}
    assert {name for name in names if f'"{name}"' not in code} == by_image


def test_a_partial_run_keeps_the_other_rows_and_the_prose(tmp_path, monkeypatch):
    monkeypatch.setattr(results_page, "HOME", tmp_path)
    for case, seconds in [("one", 1), ("two", 2), ("one", 3)]:
        record("a/b", {"Case": case, "Time, s": seconds})
    record("outcomes", {"Benchmark": "slow", "Outcome": "missed"})
    record("outcomes", {"Benchmark": "fast", "Outcome": "met"})
    page = filled(PAGE)
    assert filled(page) == page
    assert [line for line in re.sub(r"<!--.*?-->", "", page).splitlines() if line] == [
        "Prose, with 2 s in it.",
        "| Case | Time, s |",
        "| --- | --: |",
        "| one | 3 |",
        "| two | 2 |",
        "- slow",
    ]
    record("a/b", {"Case": "two", "Time, ms": 2000})
    with pytest.raises(KeyError, match="Time, s"):
        filled(page)
