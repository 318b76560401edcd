"""Every word under a question reaches its answer, and no other."""

import json
import random
import re
from dataclasses import replace

import pytest

from answers import skeleton
from codeclab import catalogue, documents, files
from codeclab.authoring import notebooks
from codeclab.catalogue import UNANSWERED, Question
from codeclab.student import edits, handin
from codeclab.written import answers
from support import stored
from writing import (
    FORMATS,
    add_below,
    code,
    edit,
    index_of,
    png,
    saved_as,
    shown,
    text,
    without_markers,
)

DCT = catalogue.find("dct")
FIRST, SECOND = (question.name for question in DCT.questions)
ALIKE = "Look at the last plot, and at the table that stands under it.\n"
each_format = pytest.mark.parametrize("form", FORMATS)
each_version = pytest.mark.parametrize(
    "version", [lambda n: n, without_markers], ids=["new", "old"]
)


def fresh(lab=DCT):
    return documents.read(lab.assignment / f"{lab.id}.ipynb")


def reworded(lab, *prompts):
    questions = [replace(q, prompt=p) for q, p in zip(lab.questions, prompts, strict=True)]
    return replace(lab, questions=questions)


def texts(lab, document):
    return [answer.text for answer in lab.written(document).answers.values()]


def built(lab):
    lab = catalogue.load(lab.folder)
    for name, content in notebooks.assignment(lab).items():
        files.write(lab.assignment / name, content)
    return lab


def with_questions(toy, lesson, **prompts):
    """Return the toy lab with these questions; in `lesson`, a name alone is a question's slot."""
    table = re.sub(r"(?s)\[\[question.*?(?=\[\[quiz)", "", files.read_text(toy.folder / "lab.toml"))
    asked = "".join(
        f'[[question]]\nname = "{name}"\npoints = 1\nprompt = {json.dumps(prompt)}\n\n'
        for name, prompt in prompts.items()
    )
    files.write(toy.folder / "lab.toml", table.replace("[[quiz]]", asked + "[[quiz]]"))
    slots = [f"```{{question}} {part}\n```" if part in prompts else part for part in lesson]
    exercises = [f"```{{exercise}} {name}\n```" for name in toy.names]
    parts = ["# A toy lab", *exercises, *slots, "```{quiz}\n```"]
    files.write(toy.folder / "lesson.md", "\n\n".join(parts) + "\n")
    return built(toy)


def scribble(notebook, name, rng):
    """Answer a question in several of the ways that people do. Return the words, in order."""
    words = []

    def word():
        words.append(f"{name}{len(words)}x")
        return words[-1]

    if rng.random() < 0.3:
        edit(notebook, f"question-{name}", lambda s: s + rng.choice([" ", "\n", "\n\n"]) + word())
    if rng.random() < 0.6:
        edit(notebook, f"written-{name}", lambda s: rng.choice(["", f"{s}\n"]) + word())
    kinds = [
        lambda: text(word()),
        lambda: text(f"## Quantisation {word()}\n\n{word()}"),
        lambda: text(f"### Part 2 (1 point)\n{word()}"),
        lambda: text(f"### Question of mine\n{word()}"),
        lambda: code(f"# {word()}\nplot({word()})", shown({"image/png": png(len(words))})),
        lambda: code(f'note = """\n{word()}\n"""'),
    ]
    add_below(notebook, f"written-{name}", *(rng.choice(kinds)() for _ in range(rng.randrange(4))))
    if (
        rng.random() < 0.2
        and notebook.cells[index_of(notebook, f"written-{name}")].source == UNANSWERED
    ):
        del notebook.cells[index_of(notebook, f"written-{name}")]
    return words


def words_in(answer):
    return re.findall(r"\w+\dx\b", answer)


@each_format
@each_version
def test_every_word_reaches_its_own_question_however_the_lab_is_reworded(form, version):
    labs = [
        DCT,
        reworded(DCT, "¿Por qué cosenos?", "¿Dónde?"),
        reworded(DCT, ALIKE, ALIKE + "Why?"),
    ]
    for seed in range(12):
        notebook, rng = version(fresh()), random.Random(seed)
        due = [scribble(notebook, name, rng) for name in (FIRST, SECOND)]
        for lab in labs:
            found = texts(lab, saved_as(notebook, form))
            assert list(map(words_in, found)) == due, seed
            assert list(map(bool, found)) == list(map(bool, due)), seed
            assert not re.search("Rank the|64 numbers|Quiz|<!--|YOUR", "".join(found)), seed


@pytest.mark.parametrize("lab", catalogue.all_labs(), ids=lambda lab: lab.id)
def test_a_skeleton_has_no_answer_and_no_note(lab):
    blank = [""] * len(lab.questions)
    for form in FORMATS:
        for notebook in (fresh(lab), without_markers(fresh(lab))):
            found = lab.written(saved_as(notebook, form))
            assert [answer.plain for answer in found.answers.values()] == blank, form
            assert not found.saved
            assert found.elsewhere == answers.Elsewhere(), form


def test_what_jupyter_and_jupytext_really_export():
    import jupytext
    import nbformat
    from nbconvert import PythonExporter

    notebook = fresh()
    add_below(notebook, f"written-{FIRST}", text("# Mine\n\nOne."), code("x = 1"), text("Two."))
    node = nbformat.reads(notebook.text(), 4)
    for script in (
        PythonExporter().from_notebook_node(node)[0],
        jupytext.writes(node, "py:percent"),
    ):
        assert DCT.written(documents.parse(script, "dct.py")).elsewhere == answers.Elsewhere()
        found = texts(DCT, documents.parse(script, "dct.py"))
        assert found == ["# Mine\n\nOne.\n\nx = 1\n\nTwo.", ""]


@each_format
def test_the_notebooks_of_the_first_release_outlast_a_translation(form, tmp_path):
    notebook = documents.read(next(stored("workspace", tmp_path).rglob("dct/dct.ipynb")))
    edit(notebook, f"written-{FIRST}", lambda _: "One.")
    edit(notebook, f"question-{SECOND}", lambda source: f"{source} Two.")
    edit(notebook, f"written-{SECOND}", lambda _: UNANSWERED)
    lab = reworded(DCT, "¿Por qué?", "¿Dónde?")
    lab = replace(lab, questions=lab.questions[::-1])
    found = lab.written(saved_as(notebook, form)).answers
    assert (found[FIRST].plain, found[SECOND].plain) == ("One.", "Two.")


@each_format
@each_version
def test_an_outside_lab_with_like_prompts_amid_its_lesson(toy, form, version):
    lesson = ["a", "```{code-cell}\nprint(1)\n```", "b", "Words of the lesson.", "c"]
    lab = with_questions(toy, lesson, a=ALIKE, b=ALIKE + "Why?", c=ALIKE + "How?")
    notebook = version(fresh(lab))
    for name in "abc":
        add_below(notebook, f"written-{name}", text(name.upper()))
    document = saved_as(notebook, form)
    assert [q.answer_in(document) for q in lab.questions] == ["A", "B", "C"]
    assert texts(reworded(lab, ALIKE, "¿Por qué?", "¿Cómo?"), document) == ["A", "B", "C"]
    assert texts(replace(lab, questions=lab.questions[::-1]), document) == ["C", "B", "A"]


@each_format
@each_version
def test_text_within_a_question_is_shown_with_it(form, version):
    notebook = version(fresh())
    edit(notebook, f"question-{FIRST}", lambda s: s.replace("\nalthough", "\nNo jump.\nalthough"))
    edit(notebook, f"question-{SECOND}", lambda s: s.replace("from?", "from? Rounding."))
    first, second = DCT.written(saved_as(notebook, form)).answers.values()
    assert "No jump.\nalthough" in first.text and first.notes == ["within"]
    assert "Rounding." in second.text


@pytest.mark.parametrize("form", ["notebook", "stripped", "script", "jupyter"])
@each_version
def test_text_at_the_top_of_the_lessons_cells(form, version):
    notebook = version(fresh())
    edit(notebook, f"question-{FIRST}", lambda source: f"One.\n\n{source}")
    edit(notebook, "quiz", lambda source: f"Two.\n\n{source}")
    assert texts(DCT, saved_as(notebook, form)) == ["One.", "Two."]


@each_format
@each_version
def test_cells_that_were_merged(form, version):
    notebook = version(fresh())
    edit(notebook, f"written-{FIRST}", lambda _: "One.")
    edit(notebook, f"written-{SECOND}", lambda _: "Two.")
    at = index_of(notebook, f"question-{FIRST}")
    whole = "\n\n".join(cell.source for cell in notebook.cells[at:])
    notebook.cells[at:] = [replace(notebook.cells[at + 2], source=whole)]
    assert texts(DCT, saved_as(notebook, form)) == ["One.", "Two."]


@each_format
@each_version
@pytest.mark.parametrize("name", [FIRST, SECOND])
def test_an_answer_outlasts_its_deleted_question(form, version, name):
    notebook = version(fresh())
    for each in (FIRST, SECOND):
        edit(notebook, f"written-{each}", lambda _, each=each: f"About {each}.")
    del notebook.cells[index_of(notebook, f"question-{name}")]
    found = DCT.written(saved_as(notebook, form)).answers
    assert all(f"About {each}." in found[each].plain for each in found)
    assert ("not_found" in found[name].notes) == (form != "notebook")


def test_a_copy_of_one_answers_cell_belongs_where_it_stands():
    notebook = fresh()
    slot = notebook.cells[index_of(notebook, f"written-{FIRST}")]
    add_below(notebook, f"question-{SECOND}", replace(slot, source="Two."))
    assert texts(DCT, saved_as(notebook, "notebook")) == ["", "Two."]


def test_text_at_the_foot_of_a_notebook_is_set_apart_under_a_blank_answer():
    notebook = fresh()
    edit(notebook, f"written-{FIRST}", lambda _: "One.")
    notebook.cells.append(text("Second: rounding."))
    first, second = DCT.written(notebook).answers.values()
    assert (first.plain, second.text, second.notes) == ("One.", "", ["doubtful"])
    assert "Second: rounding." in second.plain


def plain(shown):
    return [line for piece in shown for line in piece.plain.split("\n") if line]


@each_format
@pytest.mark.parametrize("is_old", [False, True])
def test_prose_under_no_question_is_kept_and_changes_no_answer(form, is_old, tmp_path):
    notebook = fresh()
    if is_old:
        notebook = documents.read(next(stored("workspace", tmp_path).rglob("dct/dct.ipynb")))
    edit(notebook, f"written-{FIRST}", lambda _: "See the end")
    edit(notebook, f"written-{SECOND}", lambda _: UNANSWERED)
    before = DCT.written(saved_as(notebook, form))
    assert before.elsewhere == answers.Elsewhere()
    add_below(notebook, "start-1", text("I worked with Eva."))
    edit(notebook, "setup-2", lambda source: source.replace("\n", "\nIs it?\n", 1))
    add_below(notebook, "check-haar", code("# This was hard.\nx = 1"))
    edit(notebook, "quiz", lambda source: f"{source}\n\nRounding.")
    found = DCT.written(saved_as(notebook, form))
    due = ["I worked with Eva.", "Is it?", "# This was hard.", "Rounding."]
    assert (plain(found.elsewhere.own), found.elsewhere.reworded) == (due, [])
    assert found.answers == before.answers
    notebook.cells.append(text("## My answers\n$$\nx\n$$"))
    assert "x" in plain(DCT.written(saved_as(notebook, form)).elsewhere.own)[-2:]


@each_format
def test_an_earlier_wording_is_not_taken_for_the_students(toy, form):
    lab = with_questions(toy, ["Old words.", "a"], a="Why?")
    notebook = fresh(lab)
    notebook.cells.append(text("Mine."))
    lab = with_questions(toy, ["New words.", "a"], a="How?")
    found = lab.written(saved_as(notebook, form)).elsewhere
    assert (plain(found.own), plain(found.reworded)) == (["Mine."], ["Old words."])


@each_format
def test_a_class_with_points_of_its_own_adds_no_text(form):
    notebook = fresh()
    edit(notebook, "task-haar", lambda source: source.replace("(2 points)", "(not marked)"))
    assert DCT.written(saved_as(notebook, form)).elsewhere == answers.Elsewhere()


def test_submit_shows_a_postscript_once(workspace, toy):
    toy = built(toy)
    workspace.start()
    path = workspace.answers(toy)
    for answer in (UNANSWERED, "See the end."):
        notebook = fresh(toy)
        edit(notebook, "written-why", lambda _, answer=answer: answer)
        notebook.cells.append(text("A postscript."))
        files.write(path, FORMATS["notebook" if path.suffix == ".ipynb" else "script"](notebook))
        made = handin.submit(workspace, toy, ["1", "2"])
        assert plain(made.written.elsewhere.own) == ["A postscript."]
        assert "\n".join(handin.summary(made)).count("A postscript.") == 1


def test_a_renamed_question_keeps_its_answer_with_a_note():
    notebook = fresh()
    edit(notebook, f"written-{SECOND}", lambda _: "Two.")
    lab = replace(DCT, questions=[DCT.questions[0], Question("new_name", 2, "And now?")])
    answer = lab.written(notebook).answers["new_name"]
    assert (answer.text, answer.notes) == ("Two.", ["by_place"])


@each_format
@each_version
def test_a_question_without_its_lab(form, version):
    notebook = version(fresh())
    edit(notebook, f"written-{FIRST}", lambda _: "One.")
    edit(notebook, f"written-{SECOND}", lambda _: "Two.")
    alone = [Question(q.name, q.points, q.prompt) for q in DCT.questions]
    assert [q.answer_in(saved_as(notebook, form)) for q in alone] == ["One.", "Two."]


def test_pictures_belong_to_an_answer_or_to_the_notebook():
    notebook = fresh()
    printed = {"output_type": "stream", "name": "stdout", "text": ["\x1b[1m31 dB\n"]}
    pasted = text(f"![a](attachment:a.png) ![b](data:image/png;base64,{png(2)})", a=png(1))
    add_below(
        notebook, f"written-{FIRST}", pasted, code("f()", printed, shown({"image/png": png(3)}))
    )
    add_below(notebook, "setup", code("g()", shown({"image/png": png(4)})))
    found = DCT.written(notebook)
    answer = found.answers[FIRST]
    assert [(p.kind, len(p.pictures)) for p in answer.pieces] == [
        ("markdown", 2), ("code", 0), ("printed", 0), ("picture", 1),
    ]  # fmt: skip
    assert answer.text.endswith("f()\n\n31 dB\n\n[picture]") and "base64" not in answer.text
    assert len(found.saved) == 1 and len(found.pictures) == 4
    pasted.rest["attachments"]["a.png"]["image/png"] = png(9)
    assert DCT.written(notebook).answers[FIRST].fingerprint != answer.fingerprint


@pytest.mark.parametrize(
    "junk", [None, 7, "x", [None, 7], {"data": 7}, [{"data": {"image/png": 7}}]]
)
def test_odd_json_costs_no_words(junk):
    notebook = fresh()
    cell = text("One.")
    cell.rest = dict.fromkeys(["id", "metadata", "outputs", "attachments"], junk)
    add_below(notebook, f"written-{FIRST}", cell)
    assert texts(DCT, notebook)[0].startswith("One.")


def test_an_answer_that_is_cut_says_so():
    notebook = fresh()
    edit(notebook, f"written-{FIRST}", lambda _: "word " * answers.LONGEST_ANSWER)
    answer = DCT.written(notebook).answers[FIRST]
    assert len(answer.text) <= answers.LONGEST_ANSWER and answer.notes == ["cut"]


@each_version
def test_update_keeps_answers_whole_under_new_wordings_in_a_new_order(workspace, toy, version):
    lab = with_questions(toy, ["a", "b"], a=ALIKE + "Why?", b=ALIKE + "How?")
    workspace.start()
    path, start = workspace.answers(lab), version(fresh(lab))
    form = "stripped" if path.suffix == ".ipynb" else "script"
    prints = map(edits.cell_print, saved_as(start, form).cells)
    issued = [[cell.rest["id"], p] for cell, p in zip(start.cells, prints, strict=True)]
    lab = with_questions(toy, ["b", "New words.", "a"], b="¿Cómo?", a=ALIKE + "But why?")
    for seed in range(12):
        notebook, rng = documents.parse(start.text(), "toy"), random.Random(seed)
        due = {name: scribble(notebook, name, rng) for name in "ab"}
        files.write(path, FORMATS[form](notebook))
        workspace.note(lab.id, issued=issued)
        pictures = lab.written(documents.read(path)).pictures
        edits.update(workspace, lab)
        found = lab.written(documents.read(path))
        assert {n: sorted(words_in(a.plain)) for n, a in found.answers.items()} == due, seed
        assert found.pictures == pictures
        content = files.read_text(path)
        assert [content.count(words) for words in ("But why?", "New words", "## Quiz")] == [1] * 3
        assert edits.update(workspace, lab).backup is None, seed


def test_update_keeps_the_answer_to_a_question_that_has_gone(workspace, toy):
    lab = with_questions(toy, ["a", "b", "c"], a="Why?", b="How?", c="When?")
    workspace.start()
    path = workspace.answers(lab)
    files.write(path, files.read_text(path).replace(UNANSWERED, "Mine.", 2))
    lab = with_questions(toy, ["a"], a="Why?")
    edits.update(workspace, lab)
    content = files.read_text(path)
    assert content.count("Mine.") == 2 and "How?" in content and "When?" not in content
    assert texts(lab, documents.read(path)) == ["Mine."]


def test_the_skeletons_are_built_with_markers():
    assert f"<!-- question {FIRST} " in files.read_text(skeleton("dct", ".py"))
