"""A helper module, or an earlier lab of their own, works in `check` and is carried by `submit`."""

import shutil

import pytest
from PIL import Image

from answers import solved, type_into
from codeclab import catalogue, documents, files
from codeclab.checking.judging.judge import Judge
from codeclab.checking.loading.program import Program
from codeclab.checking.running.confinement import Confinement
from codeclab.student import handin, progress

DCT, MEASURES = catalogue.find("dct"), catalogue.find("measures")
HELPER = "from tools.shapes import flip\n\n# %% mine\n\ndef both(A, X): return A @ X @ flip(A)\n"
ANSWERS = {
    "dDCT": "import helpers\n\ndef dDCT(data, C):\n    return helpers.both(C, data)",
    "iDCT": "import sys\nsys.path.append('../measures')\nfrom measures import mse\n\n"
    "def iDCT(coef, C):\n    return C.T @ coef @ C + mse(coef, coef)",
}


@pytest.fixture
def folder(workspace):
    type_into(workspace.answers(MEASURES), {"mse": solved("measures")["mse"]})
    type_into(workspace.answers(DCT), ANSWERS)
    files.write(workspace.root / "dct" / "helpers.py", HELPER)
    files.write(workspace.root / "dct" / "tools" / "shapes.py", "def flip(A): return A.T")
    files.write(workspace.root / "dct" / "numpy.py", "raise SystemExit")
    return workspace.root / "dct"


def test_they_work_and_are_carried(workspace, folder, tmp_path):
    before = workspace.answers(DCT).read_bytes()
    assert progress.passed(workspace, DCT) == ["dDCT", "iDCT"]
    made = handin.submit(workspace, DCT, "007")
    assert "helpers, measures, tools.shapes" in " ".join(handin.closing(made))
    assert workspace.answers(DCT).read_bytes() == before

    alone = shutil.copy(made.path, tmp_path)
    shutil.rmtree(workspace.root)
    program = Program.from_file(tmp_path / made.path.name, DCT.names)
    report = Judge(DCT, program, confinement=Confinement()).report()
    assert [verdict.name for verdict in report.verdicts if verdict.passed] == ["dDCT", "iDCT"]
    written = DCT.written(documents.read(tmp_path / alone))
    assert [answer.plain for answer in written.answers.values()] == ["", ""]


@pytest.mark.parametrize("workspace", ["notebook"], indirect=True)
@pytest.mark.parametrize(
    ("helper", "words"),
    [
        ("from scalib import dDCT\ndef both(A, X): return dDCT(X, A)", "is not allowed"),
        ("from refcodecs.dct import dDCT\ndef both(A, X): return dDCT(X, A)", "may not import"),
        ("def both(A, X):\n    return 1 / 0", "(helpers.py, line 2)"),
        ("def both(A, X:\n    return A", "Syntax error at helpers.py, line 1"),
    ],
)
def test_bans_hold_in_them_and_their_lines_are_named(workspace, folder, helper, words):
    files.write(folder / "helpers.py", helper)
    program = Program.from_file(workspace.answers(DCT), DCT.names)
    assert words in Judge(DCT, program).verdict("dDCT").cause


@pytest.mark.parametrize("workspace", ["script"], indirect=True)
def test_a_change_of_a_helper_alone_is_judged_again(workspace, folder):
    assert "dDCT" in progress.passed(workspace, DCT)
    files.write(folder / "helpers.py", "def both(A, X): return X")
    assert "dDCT" not in progress.passed(workspace, DCT)


def test_a_picture_beside_the_file_goes_with_it_or_is_named(workspace):
    path = workspace.answers(DCT)
    Image.new("L", (4, 4)).save(path.with_name("my plot.png"))
    text = files.read_text(path).replace(catalogue.UNANSWERED, "See ![mine](my%20plot.png).", 1)
    files.write(path, text)
    made = handin.submit(workspace, DCT, None)
    assert len(made.written.pictures) == (path.suffix == ".ipynb")
    assert made.left_behind == ([] if path.suffix == ".ipynb" else ["my plot.png"])
    assert files.read_text(path) == text
