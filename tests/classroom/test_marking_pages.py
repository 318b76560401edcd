"""The marker's page for each question, the feedback, and the files beside them."""

import shutil
from base64 import b64decode

import pytest
from playwright.sync_api import expect

from codeclab import files
from course_folder import RIGHT, Folder, with_prose
from writing import MARKUP, RUNS, illustrated, pictures_load, png

ROSTER = "id,name,team\n1,Synthetic One,\n2,Synthetic Two,Red\n3,Synthetic Three,Red\n4,Four,\n"


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    handins = {
        "1/report.pdf": b"%PDF-1.4 synthetic",
        "1/report.html": f"<p>My report</p><script>{RUNS};document.write('ran')</script>{MARKUP}",
        "1/odd.xml": "<a/>",
        "1/figures/mine.png": b64decode(png(200)),
        "2/toy.py": with_prose(RIGHT + "def broken(:\n", "Together."),
        "4/scan.pdf": b"%PDF-1.4 a scan",
    }
    folder = Folder.new(tmp_path_factory.mktemp("marking"), handins, roster=ROSTER)
    files.write(
        folder.root / "in/1/toy.ipynb", illustrated(folder.root / "labs/toy/assignment/toy.ipynb")
    )
    folder.grade("--roster", "roster.csv", "--jobs", "1")
    return folder


def tree(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_the_sheet_has_the_whole_answer(graded):
    answer = next(row["answer"] for row in graded.rows("marking.csv") if row["student"] == "1")
    assert all(words in answer for words in ("**twice**", "## My sketch", "plot(", "[picture]"))


def test_a_postscript_reaches_the_marker(graded):
    assert graded.text("marking/why.html").count("A postscript. &lt;img") == 1
    assert "Written outside the answers" in graded.text("report.html")


def test_a_group_is_shown_once_and_each_member_is_named(graded):
    assert graded.text("marking/why.html").count("Together.") == 1
    for page in ("marking/why.html", "feedback/2.html", "feedback/3.html", "report.html"):
        assert all(who in graded.text(page) for who in ("2 (Synthetic Two)", "3 (Synthetic Three)"))


def test_the_judges_notes_reach_the_student_and_the_report(graded):
    assert 'class="note">' in graded.text("feedback/3.html")
    assert (
        "feedback/2.html" in graded.text("report.html").split('id="notes"')[1].split("</table")[0]
    )


def test_files_are_linked_even_where_nothing_was_graded(graded):
    copies = {path.name: raw for path, raw in tree(graded.out / "marking" / "handed-in").items()}
    assert copies["scan.pdf"] == b"%PDF-1.4 a scan" and copies["odd.xml.txt"] == b"<a/>"
    for page in ("marking/why.html", "report.html"):
        assert '/scan.pdf"' in graded.text(page) and '/report.pdf"' in graded.text(page)


def test_what_is_deleted_comes_back_without_judging(graded, tmp_path):
    folder = graded.copy(tmp_path / "copy")
    before = tree(folder.out / "marking")
    shutil.rmtree(folder.out / "marking")
    assert "Judged 0" in folder.grade()
    assert tree(folder.out / "marking") == before


def test_a_new_picture_under_the_same_words_needs_a_new_look(graded, tmp_path):
    folder = graded.copy(tmp_path / "copy")
    folder.type_marking("1", "why", mark="1")
    folder.grade()
    path = folder.root / "in/1/toy.ipynb"
    files.write(path, files.read_text(path).replace(png(10), png(11)))
    folder.grade()
    assert "has changed since you marked it" in folder.text("marking/why.html")


def test_marking_with_figures_in_a_browser(graded, page, tmp_path):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((graded.out / "report.html").as_uri())
    page.locator("#questions a").click()
    expect(page.locator("aside")).to_contain_text("1 point: 2 x 2 = 4.")
    first = page.locator("section").first
    expect(first.locator("strong")).to_have_text("twice")
    expect(first.locator("math mfrac")).to_be_visible()
    expect(first).to_contain_text(MARKUP)
    pictures_load(page, ".answer img", 4)
    pictures_load(page, ".thumbnails img", 2)
    first.get_by_text("tables and printed results").click()
    expect(first.get_by_role("cell", name="31.5")).to_be_visible()
    assert page.title() != "ran" and all(url.startswith(("file:", "data:")) for url in requests)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    with page.expect_popup() as popup:
        first.get_by_role("link", name="report.html").click()
    expect(popup.value.frame_locator("iframe").locator("body")).to_have_text(
        "My report", use_inner_text=True
    )

    alone = shutil.copy(graded.out / "feedback" / "1.html", tmp_path / "sent.html")
    page.goto(alone.as_uri())
    pictures_load(page, ".answer img", 4)
    expect(page.locator("math mfrac")).to_be_visible()
    assert page.title() == "Feedback for 1 (Synthetic One)" and "2 x 2" not in page.content()
