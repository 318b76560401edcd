"""Leads on answers that match the published ones. All hand-ins here are synthetic."""

import re

import pytest

from answers import solved
from codeclab import catalogue, files
from codeclab.checking.loading.program import Program
from codeclab.classroom.export import published, similarity
from course_folder import judging_here
from support import in_process

DCT = catalogue.find("dct")
MODEL = catalogue.read_toml(DCT.folder / "marking.toml")["why_cosines"]["answer"]
BY_HAND = """
def dct(N):
    C = np.zeros((N, N))
    for n in range(N):
        for k in range(N):
            C[n, k] = np.sqrt((1 if n == 0 else 2) / N) * np.cos((2 * k + 1) * n * np.pi / (2 * N))
    return C
"""


def matched(lab, code):
    known = published.solutions(lab, similarity.fingerprints, set())
    return {m.item: m.kind for m in published.matches(known, similarity.fingerprints(code), {})}


@pytest.mark.parametrize("lab", ["measures", "dct", "arithmetic"])
def test_each_published_solution_is_found_and_not_taken_for_the_other(lab):
    lab = catalogue.find(lab)
    second = Program.from_file(lab.second_solution, lab.names)
    assert set(matched(lab, solved(lab.id).values()).values()) == {"solution"}
    assert set(matched(lab, [s.source for s in second.statements]).values()) == {"second solution"}


def test_renaming_hides_nothing_and_short_or_own_answers_are_no_lead():
    right = solved("dct")
    renamed = re.sub(r"\bH\b", "matrix", right["walsh"]).replace(
        "\n    while", "  # mine\n    while"
    )
    assert renamed != right["walsh"] and matched(DCT, [renamed]) == {"walsh": "solution"}
    short = [right[name] for name in ("dDCT", "iDCT", "basis_image", "encode_block")]
    assert matched(DCT, [BY_HAND, *short]) == {}


@pytest.mark.parametrize(
    ("answer", "is_lead"),
    [
        (MODEL.upper(), True),
        (MODEL.replace("many", "a lot of").replace("looks", "seems") + " I checked it." * 50, True),
        (re.search(r"The DFT treats[^.]*\.", MODEL)[0], True),
        ("The DCT mirrors the block, so no jump appears, and noise has no correlation.", False),
        (DCT.questions[0].prompt, False),
        ("", False),
    ],
    ids=["whole", "edited", "a sentence", "own words", "the question", "blank"],
)
def test_text_matches_the_model_answer_only_when_it_is_copied(answer, is_lead):
    found = published.matches(published.model_answers(DCT), [], {"why_cosines": answer})
    assert [match.item for match in found] == ["why_cosines"] * is_lead


def test_a_pair_is_no_lead_against_itself_but_is_one_against_a_stranger(tmp_path):
    files.write(tmp_path / "roster.csv", "id,team\nana,red\nbo,red\ncy,\n")

    def leads_after(student):
        files.write(tmp_path / "in" / f"{student}.py", f"import numpy as np\n{BY_HAND}")
        with judging_here():
            in_process("grade", "dct", "in", "--out", "out", "--roster", "roster.csv", cwd=tmp_path)
        found = re.findall(
            r"% alike: (.*?)</summary>", files.read_text(tmp_path / "out/report.html"), re.S
        )
        return [re.findall(r"feedback/(\w+)", lead) for lead in found]

    assert leads_after("ana") == leads_after("bo") == []
    assert leads_after("cy") == [["ana", "bo", "cy"]]


def test_the_report_gives_the_lead_and_takes_no_points(tmp_path):
    right = solved("dct")
    for name, code in {"copier": right["walsh"], "honest": BY_HAND}.items():
        files.write(tmp_path / "in" / f"{name}.py", f"import numpy as np\n{code}")
    with judging_here():
        assert in_process("grade", "dct", "in", "--out", "out", cwd=tmp_path).returncode == 0
    report = " ".join(files.read_text(tmp_path / "out" / "report.html").split())
    (lead,) = re.findall(r"feedback/(\w+)[^:]*: (matches the published [^<]*) <", report)
    assert lead == ("copier", "matches the published solution in walsh")
    feedback = files.read_text(tmp_path / "out" / "feedback" / "copier.html")
    assert "published" not in feedback and "walsh</code>: passed" in feedback
