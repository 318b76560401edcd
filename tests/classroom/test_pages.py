"""The report and the feedback pages, in a real browser."""

import pytest
from playwright.sync_api import expect

from answers import skeleton, solved
from codeclab import catalogue, documents, files
from codeclab.checking.loading import statements
from codeclab.classroom.export import similarity
from course_folder import HALF, RIGHT, SQUARES, Folder, with_prose
from support import SECOND_SOLUTIONS

MARKUP = "<img src=x onerror=document.title='ran'>"
LONG = """def double({x}):
    {s} = sum([{x} for {i} in range(2) if {i} >= 0 and {x} is not None]) + 0 * len(str({x}))
    return max([{s}, {s} - 1], key=lambda {i}: ({i} == {s}, -abs({i} - {s})))
"""


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    handins = {
        f"{MARKUP}.py": with_prose(f'def double(x): raise ValueError("{MARKUP}")\n', MARKUP),
        "right.py": RIGHT,
        "half.py": HALF,
        "squares-1.py": SQUARES,
        "squares-2.py": "def double(n): return n ** 2",
        "original.py": LONG.format(x="x", s="total", i="i"),
        "renamed.py": "# My own work\n" + LONG.format(x="value", s="t", i="k"),
        "empty.py": "",
    }
    folder = Folder.new(tmp_path_factory.mktemp("pages"), handins)
    folder.grade("--jobs", "1")
    folder.type_marking(MARKUP, "why", mark="0.5", comment=f"Not {MARKUP}")
    folder.grade()
    return folder


def test_from_the_report_to_a_students_page(graded, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((graded.out / "report.html").as_uri())
    expect(page.locator("#mistakes tr").nth(1)).to_contain_text("2double That is the square.")
    expect(page.locator("#items tr").nth(1).locator("td")).to_have_text(
        ["double", "1", "7", "4", "0", "0.57", ""]
    )
    expect(page.locator("#doubts")).to_contain_text("empty.py is empty")
    expect(page.locator("#similar summary")).to_have_text(["100% alike: original, renamed"])
    expect(page.locator("body")).to_contain_text("confined")
    assert graded.line("renamed") == graded.line("half")  # a lead costs nothing
    assert not page.locator("img").count()

    page.get_by_role("link", name=MARKUP).first.click()
    expect(page.locator("h1")).to_have_text(f"Feedback for {MARKUP}")
    expect(page.locator("h2")).to_have_text("0.5 of 4 points")
    expect(page.locator("section.failed")).to_contain_text(f'raise ValueError("{MARKUP}")')
    expect(page.locator(".answer")).to_have_text(MARKUP)
    expect(page.locator(".comment")).to_have_text(f"Marker: Not {MARKUP}")
    assert "Each doubling multiplies" not in page.content()  # the model answer
    assert not page.locator("img").count() and len(requests) == 2
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("lab", ["dct", "zonal"])
def test_a_partial_copy_is_a_lead_and_the_skeleton_and_other_solutions_are_not(lab):
    start = [s.source for s in statements.of_document(documents.read(skeleton(lab, ".py")))]
    reference = solved(lab)
    second = statements.of_source(files.read_text(SECOND_SOLUTIONS / f"{lab}.py"))
    first = catalogue.find(lab).names[0]
    second = {s.defines: s.source for s in second if s.defines in reference}
    code = {
        "untouched": [],
        "untouched too": [],
        "reference": reference.values(),
        "second": second.values(),
        "copy": (second | {first: reference[first]}).values(),
    }
    prints = [(who, similarity.fingerprints([*start, *own])) for who, own in code.items()]
    leads = similarity.leads(prints, similarity.given(start))
    assert [lead.students for lead in leads] == [["second", "copy"]]
