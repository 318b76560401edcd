import json

import nbformat
import pytest

from answers import solved, type_into
from codeclab import catalogue, documents, files
from codeclab.authoring import notebooks
from codeclab.student import edits, progress

DCT = catalogue.find("dct")


def rewrite(path, old, new):
    text = files.read_text(path)
    assert old in text
    files.write(path, text.replace(old, new, 1))


@pytest.mark.parametrize(
    "answer", ["def haar(N):\n    return 1", "def haar(N:\n    return (", "def other(N):\n    pass"]
)
def test_reset_changes_one_exercise_and_keeps_a_backup(workspace, answer):
    path = workspace.answers(DCT)
    type_into(path, solved("dct") | {"haar": "MINE = 7\n" + answer})
    before = path.read_bytes()
    assert edits.reset(workspace, DCT, "haar").read_bytes() == before
    report = progress.check(workspace, DCT)
    assert [(v.name, v.status) for v in report.verdicts if not v.passed] == [("haar", "todo")]
    assert "MINE = 7" in files.read_text(path)
    assert edits.reset(workspace, DCT, "haar") is None
    if path.suffix == ".ipynb":
        nbformat.validate(json.loads(path.read_bytes()))


def build(lab):
    for name, text in notebooks.assignment(catalogue.load(lab.folder)).items():
        files.write(lab.assignment / name, text)


@pytest.fixture
def begun(workspace, toy):
    """The toy lab, with an answer, a helper, a changed experiment and a written answer."""
    build(toy)
    workspace.start()
    path = workspace.answers(toy)
    type_into(path, {"double": "def double(x):\n    return TWO * x"})
    rewrite(path, catalogue.UNANSWERED, "My own words.")
    rewrite(path, "quadruple(10)", "quadruple(77)")
    document = documents.read(path)
    rest = {"metadata": {}, **documents.NOT_RUN}
    document.cells.insert(3, documents.Cell("code", "# %%\nTWO = 2\n", rest))
    for cell in document.cells:
        cell.rest["metadata"] = {}  # as Colab may leave them
    files.write(path, document.text())
    return path


def test_update_without_news_changes_nothing(workspace, toy, begun):
    before = begun.read_bytes()
    assert edits.update(workspace, toy).backup is None
    assert begun.read_bytes() == before


def test_update_corrects_the_lesson_around_the_students_work(workspace, toy, begun):
    rewrite(toy.folder / "lesson.md", "# A toy lab", "# A better lab")
    rewrite(
        toy.folder / "lesson.md", "```{exercise} quadruple", "New words.\n\n```{exercise} quadruple"
    )
    rewrite(toy.folder / "reference.py", "Return twice x", "Return 2x")
    rewrite(toy.folder / "reference.py", "Return four times x", "Return 4x")
    rewrite(toy.folder / "lab.toml", 'title = "Twice"', 'title = "Doubling"')
    build(toy)
    before = begun.read_bytes()
    result = edits.update(workspace, toy)
    assert result.backup.read_bytes() == before and result.new_contracts == ["double"]
    text = files.read_text(begun)
    in_order = ["A better lab", "TWO = 2", "Doubling", "TWO * x", "New words.", "Return 4x"]
    in_order += ["quadruple(77)", "Why does", "My own words.", "Quiz"]
    assert [text.count(words) for words in in_order] == [1] * len(in_order)
    assert sorted(in_order, key=text.index) == in_order
    for gone in ("A toy lab", "four times x", "quadruple(10)", catalogue.UNANSWERED):
        assert gone not in text
    assert progress.check(workspace, toy).score == 1
    assert edits.update(workspace, toy).backup is None


def test_update_brings_back_a_deleted_cell(workspace):
    path = workspace.answers(DCT)
    before, document = path.read_bytes(), documents.read(path)
    document.cells = [cell for cell in document.cells if 'check("dct", "haar")' not in cell.source]
    files.write(path, document.text())
    edits.update(workspace, DCT)
    assert path.read_bytes() == before
