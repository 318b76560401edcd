"""What a student wrote under no question: a postscript, a note, lines added to the lesson.

It is the prose that no known wording of the lesson has. Where it stands in place of lines of the
lesson, it may as well be a wording that has changed since, so it is kept apart.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from codeclab import documents, files
from codeclab.written.lines import Line, after, lines_of, print_of
from codeclab.written.outline import QUESTION, UNANSWERED, Outline, first_release, unmarked

_REMARK = re.compile(r"(^|\s)#|\b[^\W\d]+( [^\W\d]+){4}")  # a comment, or five words in a row
_WORTH = re.compile(r"\([^\s()]+ [^\s()]+\)")  # as in "(2 points)", which a class may change
_LESSONS_ID = re.compile(r"(start|setup|how|quiz|given|task|answer|check|question|written)(-.*)?")
# What `submit`, editors and exports put into a file: whole blocks, and lines.
_ADDED_BLOCK = re.compile(r"(# )?%%writefile |(# )?---\n(# )?jupyter:")
_ADDED_LINE = re.compile(
    r"(# ?)?(!/.*|(-\*- )?coding[:=].*|codeclab\S*: \[.*\]|\S+\.ipynb"
    r"|Automatically generated( by Colab\w*)?\.|Original file is located at"
    r"|https://colab\.research\.google\.com/\S*|Commented out IPython magic.*)"
)


class Found(NamedTuple):
    own: list[Line]
    reworded: list[Line]  # by the student, or by the lab's author


class _Wording(NamedTuple):
    """One version of the notebook that is handed out."""

    prints: list[str]  # of its lines, in order
    places: dict[str, int]  # of those that it has just once
    prose: frozenset[str]  # of those that are prose, but for what stands where an answer goes
    known: frozenset[str]  # of all, in each form that a hand-in may have them


def prose_in(lines: list[Line]) -> Iterator[int]:
    """Yield the places of the lines of prose. A function's comments are shown with its code."""
    for block, run in groupby(enumerate(lines), lambda each: each[1].block):
        if _ADDED_BLOCK.match(block.text):
            continue
        in_function = in_string = False
        for at, line in run:
            is_prose = block.kind != "code"
            if not is_prose:
                quotes = line.text.count('"""') + line.text.count("'''")
                if not in_string and line.text[:1].strip() not in ("", ")"):
                    in_function = line.text.startswith(("def ", "class "))
                is_prose = not in_function and bool(
                    in_string or quotes or _REMARK.search(line.text)
                )
                in_string ^= quotes % 2 == 1
            if is_prose and line.print:
                yield at


def _forms(line: Line) -> set[str]:
    """A script makes text of a comment that stands alone, and comments of text."""
    text = unmarked(line.text)
    return {line.print, print_of(text), print_of(_WORTH.sub("()", text)), print_of(f"#{text}")}


@lru_cache(4)
def _wording(text: str, name: str) -> _Wording:
    lines = [line for line in lines_of(documents.parse(text, name)) if line.print]
    prints = [line.print for line in lines]
    counts = Counter(prints)
    places = {each: at for at, each in enumerate(prints) if counts[each] == 1}
    prose = (lines[at] for at in prose_in(lines))
    fixed = frozenset(line.print for line in prose if not line.block.slot)
    return _Wording(prints, places, fixed, frozenset().union(*map(_forms, lines)))


@cache
def _first_release_prints() -> frozenset[str]:
    lines = files.read_text(Path(__file__).with_name("first_release.txt")).splitlines()
    return frozenset(each for line in lines if not line.startswith("#") for each in line.split())


def find(lines: list[Line], answered: set[int], outline: Outline) -> Found:
    """`answered` are the places of the lines that are shown with some question."""
    paths = [path for path in (outline.skeleton, outline.original) if path and path.is_file()]
    wordings = [_wording(files.read_text(path), path.name) for path in paths]
    if not wordings:
        return Found([], [])
    held = {line.print for line in lines}
    wording = min(wordings, key=lambda each: len(each.prose - held))
    missing, known = wording.prose - held, [each.known for each in wordings]
    has_markers = any(QUESTION.search(line.text) for line in lines)
    if not has_markers and outline.prompts.keys() & first_release().prompts.keys():
        missing, known = frozenset(), [*known, _first_release_prints()]

    def is_new(line: Line) -> bool:
        text = unmarked(line.text).strip()
        if line.print in wording.known or text in ("", UNANSWERED) or _ADDED_LINE.fullmatch(text):
            return False
        return all(map(_forms(line).isdisjoint, known))

    prose = [at for at in prose_in(lines) if at not in answered]
    new = {at for at in prose if is_new(lines[at])}
    if not new:
        return Found([], [])
    lessons = {lines[at].block for at in prose if at not in new and _has_words(lines[at])}
    reworded = set(_in_place_of(missing, new, lines, wording))
    if any(_LESSONS_ID.fullmatch(line.block.id) for line in lines):  # so ids tell whose a cell is
        for at in new:
            block = lines[at].block
            if block not in lessons and not _LESSONS_ID.fullmatch(block.id):
                reworded.discard(at)

    def with_layout(chosen: set[int]) -> list[Line]:
        """Add their cells' blank lines, and in a student's own cell the likes of `$$` too."""
        blocks, signs = {lines[at].block for at in chosen}, set(prose) - new
        return [
            line
            for at, line in enumerate(lines)
            if line.block in blocks
            and (at in chosen or not line.print or (at in signs and line.block not in lessons))
        ]

    return Found(with_layout(new - reworded), with_layout(reworded))


def _has_words(line: Line) -> bool:
    return any(map(str.isalpha, line.text))


def _in_place_of(
    missing: frozenset[str], new: set[int], lines: list[Line], wording: _Wording
) -> Iterator[int]:
    """Yield the new lines that stand where the lesson has lines that the hand-in lacks."""
    anchors = [
        (at, wording.places[line.print])
        for at, line in enumerate(lines)
        if line.print in wording.places
    ]
    top, first = 0, 0
    for foot, last in [*anchors, (len(lines), len(wording.prints))]:
        if between := [at for at in range(top, foot) if at in new]:
            gone = [each for each in wording.prints[first:last] if each in missing]
            # A line that was typed straight on from the lesson's has taken nothing's place.
            if gone and not (
                len(gone) == 1 and any(after(gone[0], lines[at].text) for at in between)
            ):
                yield from between
        top, first = foot + 1, last + 1
