import os
import shutil
import sys

import matplotlib
import pytest

from codeclab import catalogue
from codeclab.student.workspace import Workspace
from support import ROOT, program

matplotlib.use("agg")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests themselves run in parallel
os.environ["CODECLAB_COMPILE_QUIETLY"] = "1"  # or what a command prints would hang on the cache


sys.modules.setdefault("rfc3987_syntax", None)  # as `codeclab.cli.main` does, to save 3 s

# The book takes longest. Each codec is compiled by its own tests, and then found in the cache.
TURNS = {"end_to_end": 0, "refcodecs": 1, "authoring": 3}


# Compiling every codec takes minutes, and so does grading class after class. The quick tests still
# judge every lab, decode every format's samples uncompiled, and grade the released course folder.
SLOW_FOLDERS = ("end_to_end", "refcodecs", "studio", "classroom", "marks")


def is_slow(item):
    """Besides what is marked so."""
    return item.path.parent.name in SLOW_FOLDERS or "page" in item.fixturenames


@pytest.hookimpl(tryfirst=True)  # before `-m` reads the marks
def pytest_collection_modifyitems(items):
    """Mark the slow tests, and share all of them out.

    A file's tests stay in one process, so that two do not compile the same codec or make the same
    fixture at once. The labs' steps share nothing, and fill the cores at the end.
    """
    for item in items:
        if is_slow(item):
            item.add_marker(pytest.mark.slow)
        if item.path.name != "test_labs.py":
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}.{item.path.stem}"))
    items.sort(key=lambda item: TURNS.get(item.path.parent.name, 2))


@pytest.fixture
def toy(tmp_path_factory, monkeypatch):
    """A copy of a small lab that lives outside the package."""
    folder = tmp_path_factory.mktemp("labs") / "toy"
    shutil.copytree(ROOT / "tests" / "toy_labs" / "toy", folder)
    monkeypatch.setenv("CODECLAB_LABS", str(folder.parent))
    return catalogue.find("toy")


@pytest.fixture(params=["notebook", "script"])
def workspace(request, tmp_path):
    made = Workspace(tmp_path / "my course é")
    made.start(request.param)
    return made


@pytest.fixture
def page():
    """A page in a real browser."""
    from playwright.sync_api import sync_playwright

    chromium = program("chromium", "chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_page(viewport={"width": 1280, "height": 900})
        browser.close()


@pytest.fixture(scope="module")
def judged_here():
    """For the tests of marks, which need verdicts but not the processes that give them."""
    from course_folder import judging_here

    with judging_here():
        yield
