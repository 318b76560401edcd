import os
import re
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from codeclab import files


@pytest.fixture
def address(workspace, tmp_path):
    """Run `codeclab open`, and return the link that it prints."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = os.environ | {name: str(tmp_path / name) for name in homes}
    offline = "c.LabApp.news_url = None\nc.LabApp.extension_manager = 'readonly'\n"
    offline += "c.LabApp.check_for_updates_class = 'jupyterlab.NeverCheckForUpdate'\n"
    files.write(tmp_path / homes[0] / "jupyter_lab_config.py", offline)
    command = [sys.executable, "-m", "codeclab", "open", "dct", "--no-browser", f"--port={port}"]
    with (
        (tmp_path / "log").open("wb") as log,
        subprocess.Popen(command, cwd=workspace.root, env=env, stdout=log, stderr=log) as server,
    ):
        try:
            for _ in range(600):
                if link := re.search(r"http://127\S+token=\w+", files.read_text(tmp_path / "log")):
                    break
                time.sleep(0.2)
            assert link, files.read_text(tmp_path / "log")
            yield link[0]
        finally:
            server.terminate()


@pytest.mark.parametrize("workspace", ["notebook"], indirect=True)
def test_an_answer_is_typed_and_its_verdict_appears(page, address, tmp_path):
    page.set_default_timeout(120_000)
    expect.set_options(timeout=120_000)
    page.set_viewport_size({"width": 1280, "height": 3000})  # cells out of sight are not drawn
    page.goto(address)
    expect(page.get_by_text("| Idle")).to_be_visible()

    def cell(words):
        return page.locator(".jp-CodeCell").filter(has_text=words).first

    def run(target, typed=None):
        target.locator(".cm-content").click()
        if typed:
            page.keyboard.press("Control+A")
            page.keyboard.insert_text(typed)
        page.keyboard.press("Control+Enter")

    run(cell("from codeclab.notebook"))
    check = cell('check("dct", "dct")')
    cosines = (
        "def dct(N):\n    n, k = np.indices((N, N))\n    return np.cos((k + 0.5) * n * np.pi / N)"
    )
    run(cell("def dct("), cosines)
    run(check)
    expect(check).to_contain_text("is the factor sqrt(a/N) missing")
    expect(check).not_to_contain_text("Traceback")
    expect(check.get_by_role("row").filter(has_text="call")).to_contain_text("dct(3)")
    page.screenshot(path=tmp_path / "verdict.png")
    run(cell("def dct("), cosines + " * np.sqrt((1 + (n > 0)) / N)")
    run(check)
    expect(check).to_contain_text("dct: passed (2/2)")
    expect(check).to_contain_text("It is not saved yet")

    run(cell("def dDCT("), "def dct(N):\n    return np.eye(N)  # an old draft")
    run(cell("def dct("))
    page.keyboard.press("Control+s")
    expect(page.get_by_text("Saving completed")).to_be_visible()
    run(check)
    expect(check).to_contain_text(re.compile(r"would score 0\.\s+Further down, cell \[6\]"))
