"""The hand-in of a pair names its members."""

import pytest

from answers import notebook
from codeclab import catalogue, documents, members
from codeclab.student import handin

SOURCES = {"toy.ipynb": notebook("x = 1"), "toy.py": "# %%\nx = 1\n# %% [markdown]\n# Because.\n"}


@pytest.mark.parametrize("name", SOURCES)
def test_members_are_named_and_nothing_else_changes(name):
    document = documents.parse(SOURCES[name], name)
    first = documents.parse(members.stamped(document, ["x", "y"]).text(), name)
    second = documents.parse(members.stamped(first, ["007", '王"伟']).text(), name)
    assert members.named_in(second) == ["007", '王"伟']
    alone = members.stamped(second, [])
    assert members.named_in(alone) == []
    assert [cell.source for cell in alone.cells] == [cell.source for cell in document.cells]


@pytest.mark.parametrize("value", ["", "[", "7", '{"a": 1}', "[7, null]"])
def test_a_damaged_line_names_nobody(value):
    assert members.named_in(documents.parse(f"# codeclab_members: {value}\nx = 1", "a.py")) == []


def test_submit_names_a_pair_and_leaves_their_own_file_alone(workspace):
    lab = catalogue.find("pcm")
    before = workspace.answers(lab).read_bytes()
    made = handin.submit(workspace, lab, ["008", "007, 008"])
    assert made.path.stem == "007+008"
    assert members.named_in(documents.read(made.path)) == ["007", "008"]
    assert workspace.answers(lab).read_bytes() == before
