"""A lab's own words in place of the fixed phrases."""

import html
import re
import tomllib

import pytest

from codeclab import catalogue, documents, files, phrases
from codeclab.authoring import notebooks
from codeclab.classroom.release import terms
from codeclab.errors import CodeclabError
from course_folder import HALF, judging_here
from support import in_process


def reworded(lab, table):
    path = lab.folder / "lab.toml"
    files.write(path, f"{files.read_text(path)}\n{table}")
    return catalogue.load(lab.folder)


@pytest.fixture
def translated(toy):
    """Every phrase is its own id, then the fields that it takes."""
    lines = ["[phrases]"]
    for name, text in phrases.ENGLISH.items():
        fields = [f"{{{field}}}" for field in sorted(phrases._fields(text))]
        lines.append(f'{name} = "{" ".join([f"¡{name.upper()}!", *fields])}"')
    lab = reworded(toy, "\n".join(lines))
    assert in_process("lab", "build", lab.folder).returncode == 0
    return lab


def test_the_printed_table_is_the_english_and_changes_nothing(toy):
    printed = in_process("lab", "phrases").stdout
    assert tomllib.loads(printed)["phrases"] == phrases.ENGLISH
    assert notebooks.assignment(reworded(toy, printed)) == notebooks.assignment(toy)


def test_no_fixed_english_is_left_in_a_notebook(translated):
    text = notebooks.assignment(translated)["toy.py"]
    english = ["How this", "Exercise", "Write", "point", "YOUR CODE", "Question", "Quiz", "Answer"]
    assert [words for words in english if words in text] == []
    assert "### ¡EXERCISE_HEADING! 2 Four times" in text


def test_no_fixed_english_is_left_in_feedback_and_no_mark_moves(translated, tmp_path):
    name = "<a & b>"
    files.write(tmp_path / "roster.csv", f"id,name\nana,{name}\nbo,\n")
    files.write(tmp_path / "in" / "ana.py", HALF)
    with judging_here():
        in_process("grade", "toy", "in", "--out", "out", "--roster", "roster.csv", cwd=tmp_path)
    ana, bo = (files.read_text(tmp_path / "out/feedback" / f"{who}.html") for who in ("ana", "bo"))
    assert "¡SCORE! 3 1" in ana and f"¡FEEDBACK_TITLE! ana ({html.escape(name)})" in ana
    assert "¡NOTE_NOT_FOUND!" in ana and "¡NO_MARK! ¡STATUS_MISSING!" in bo
    text = re.sub(r"(?s)<style>.*</style>|<[^>]*>", "", ana + bo)
    english = ["Feedback", "points", "From", "passed", "Your code", "Question", "marked", "answer"]
    assert [words for words in english if words in text] == []


@pytest.mark.parametrize("name", ["toy.ipynb", "toy.py"])
@pytest.mark.parametrize("points", [0, 2.5])
def test_an_answer_is_found_whatever_the_words_and_the_classs_points(translated, name, points):
    released = terms.skeletons(translated.with_points({"why": points}))[name].decode()
    assert ("¡POINTS! 2.5" if points else "1 ¡NOT_MARKED!") in released
    for typed, answer in [("¡YOUR_ANSWER!", ""), ("Dos por dos.", "Dos por dos.")]:
        document = documents.parse(released.replace("¡YOUR_ANSWER!", typed), name)
        assert translated.written(document).answers["why"].plain == answer


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('qiuz = "Test"', "Did you mean 'quiz'"),
        ('task = "Escribe {nombre}"', "may hold {name}, {points}"),
        ('task = "{name.__class__}"', "may hold"),
        ('quiz = "{"', "write a brace as {{"),
        ("quiz = 1", "text in quotes"),
        ('given = "a\\nb"', "one line"),
    ],
)
def test_a_slip_in_a_phrase_is_named(toy, line, words):
    with pytest.raises(CodeclabError) as error:
        reworded(toy, f"[phrases]\n{line}")
    assert words in str(error.value) and "lab.toml" in str(error.value)
