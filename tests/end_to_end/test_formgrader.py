"""Marking in stock formgrader, in a real browser."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import expect

from codeclab import files
from course_folder import SQUARES, Folder, with_prose
from writing import MARKUP, illustrated, pictures_load

ANSWER = "Because 2 < 4 </pre><img src=x onerror=document.title='ran'> and $2$ x `2`"


@contextmanager
def formgrader(folder, scratch):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    homes = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    env = os.environ | {name: str(scratch / name) for name in homes}
    command = [sys.executable, "-m", "jupyter_server", f"--port={port}", "--allow-root"]
    command += ["--ip=127.0.0.1", "--IdentityProvider.token=test"]
    with (
        (scratch / "log").open("wb") as log,
        subprocess.Popen(command, cwd=folder.root, env=env, stdout=log, stderr=log) as server,
    ):
        try:
            for _ in range(600):
                if server.poll() is not None or "is running at" in files.read_text(scratch / "log"):
                    break
                time.sleep(0.2)
            assert "is running at" in files.read_text(scratch / "log")
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def open_first_submission(page, address):
    # nbconvert's template asks a CDN for its libraries of formulas and diagrams.
    page.route(lambda url: not url.startswith(address), lambda route: route.abort())
    page.goto(f"{address}/formgrader/gradebook?token=test")
    page.get_by_role("link", name="toy").click()
    page.wait_for_url("**/gradebook/toy")
    page.locator("td").get_by_role("link", name="toy").click()
    page.get_by_role("link", name="Submission #1").click()


def test_marks_and_a_comment_typed_in_formgrader_survive_a_regrade(page, tmp_path):
    handins = {"o'one.py": with_prose(SQUARES, ANSWER)}
    roster = "id,name\no'one,Synthetic <img src=x> One\n"
    folder = Folder.new(tmp_path / "course", handins, "[labs.toy]\n", roster)
    folder.grade()
    page.set_default_timeout(60_000)
    expect.set_options(timeout=60_000)
    with formgrader(folder, tmp_path) as address:
        open_first_submission(page, address)
        expect(page.locator("body")).to_contain_text("That is the square.")
        expect(page.locator("body")).to_contain_text(ANSWER.partition(" and ")[0])
        assert not page.locator("img[src=x]").count()
        expect(page.locator("#quadruple")).to_have_attribute("placeholder", "2")
        for field, text in {"why": "1", "why-comment": "Well put.", "double": "0.5"}.items():
            with page.expect_response(lambda response: response.request.method == "PUT"):
                page.locator(f"#{field}").fill(text)
                page.locator(f"#{field}").blur()
        page.screenshot(path=tmp_path / "formgrader.png", full_page=True)
    folder.grade("--afresh")
    assert folder.line("o'one") == "graded,3.5,4,0.5,2,1"
    assert "Well put." in folder.text("feedback/o'one.html")


def test_marking_with_figures_and_a_regrade_meanwhile(page, tmp_path):
    folder = Folder.new(tmp_path / "course", {"one/report.pdf": b"%PDF-1.4"}, "[labs.toy]\n")
    path = folder.root / "in/one/toy.ipynb"
    files.write(path, illustrated(folder.root / "labs/toy/assignment/toy.ipynb"))
    folder.grade()
    page.set_default_timeout(60_000)
    expect.set_options(timeout=60_000)
    with formgrader(folder, tmp_path) as address:
        open_first_submission(page, address)
        answer, rubric = page.locator(".answer"), page.locator(".beside aside")
        expect(answer).to_contain_text(f"for $5. {MARKUP}")
        expect(answer).to_contain_text("plot(`$x$`)")
        expect(answer.locator("math mfrac")).to_be_visible()
        expect(rubric).to_contain_text("1 point: 2 x 2 = 4.")
        assert rubric.bounding_box()["x"] > answer.bounding_box()["x"] + 300
        pictures_load(page, ".answer img", 3)
        pictures_load(page, ".shown img", 1)
        expect(page.get_by_role("cell", name="31.5")).to_be_visible()
        assert page.title() == "toy" and not page.locator("img[src=x]").count()
        link = page.get_by_role("link", name="report.pdf").evaluate("link => link.href")
        assert page.request.get(link).body() == b"%PDF-1.4"
        expect(page.locator("#quadruple")).to_have_attribute("placeholder", "0")
        page.screenshot(path=tmp_path / "formgrader.png", full_page=True)

        stub = "raise NotImplementedError"
        files.write(path, files.read_text(path).replace(stub, "return 4 * x  #"))
        folder.type_marking("one", "why", mark="0.5", comment="From the sheet.")
        folder.grade()
        page.reload()
        expect(page.locator("#quadruple")).to_have_attribute("placeholder", "2", timeout=15_000)
        expect(page.locator("#why")).to_have_value("0.5")
        expect(page.locator("#why-comment")).to_have_value("From the sheet.")
