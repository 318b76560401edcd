"""What is known of a lesson, by which its lines are told from a student's.

A question's cell begins with a marker, and so does the piece of the lesson after its answer. They
are comments within the text, so they outlast any export and the loss of ids and metadata:

    <!-- question why_cosines 5d1c09aa 0b77e3f2 -->
    <!-- lesson -->

The numbers are the fingerprints of the question's lines as they were handed out. So a hand-in
itself says which lines are not the student's, however the lab is worded by then.
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from codeclab import documents, files
from codeclab.written.lines import blocks_of, prints_of

UNANSWERED = "YOUR ANSWER HERE"  # what stands in a written answer's cell, as in nbgrader
LESSON = "<!-- lesson -->"
QUESTION = re.compile(r"<!-- question (?P<name>\w+)(?P<prints>( [0-9a-f]{8}){0,500}) -->")


def marked(name: str, text: str) -> str:
    """Return the text of a question's cell, under its marker."""
    return f"<!-- question {' '.join([name, *prints_of(text)])} -->\n\n{text}"


def unmarked(text: str) -> str:
    return QUESTION.sub("", text).replace(LESSON, "")


class Sequel(NamedTuple):
    """A cell of the lesson that comes after a question."""

    id: str
    opening: list[str]  # the fingerprints of its first two lines
    is_code: bool


class Lesson(NamedTuple):
    prints: frozenset[str]  # of all its lines
    placeholders: frozenset[str]  # of the lines that stand where an answer goes
    sequels: list[Sequel]


class Unmarked(NamedTuple):
    """Fingerprints from the notebooks of version 0.1.0, which have no markers."""

    heading: str
    quiz: list[str]
    prompts: dict[str, list[str]]


@cache
def first_release() -> Unmarked:
    return Unmarked(**tomllib.loads(files.read_text(Path(__file__).with_name("unmarked.toml"))))


@dataclass(frozen=True)
class Outline:
    prompts: dict[str, str]  # by the question's name, in order
    skeleton: Path | None = None  # the notebook that is handed out
    original: Path | None = None  # of a lab that was copied, the course's own notebook

    def wordings(self, name: str) -> list[list[str]]:
        """Return the fingerprints of each known wording of a question's prompt."""
        known = [prints_of(self.prompts.get(name, "")), first_release().prompts.get(name, [])]
        return [wording for wording in known if wording]

    def lesson(self) -> Lesson:
        if self.skeleton and self.skeleton.is_file():
            return _lesson(files.read_text(self.skeleton), self.skeleton.name)
        return Lesson(frozenset(), frozenset(), [])


@lru_cache(4)
def _lesson(text: str, name: str) -> Lesson:
    prints: set[str] = set()
    placeholders: set[str] = set()
    sequels, is_past_a_question = [], False
    for block in blocks_of(documents.parse(text, name)):
        own = prints_of(unmarked(block.text))
        prints.update(own)
        if block.slot:
            is_past_a_question = True
            placeholders.update(own if len(own) == 1 else [])
        elif is_past_a_question and own and not block.id.startswith("question-"):
            sequels.append(Sequel(block.id, own[:2], block.kind == "code"))
    return Lesson(frozenset(prints), frozenset(placeholders), sequels)
