"""Answers that match the published ones: a lead for the instructor, which never changes a mark.

The references, the second solutions and the model answers are all public. Code is compared by the
fingerprints of `similarity`, and text by its runs of words.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from codeclab import catalogue, files
from codeclab.catalogue import Lab
from codeclab.checking.loading.program import Program

SHORT = 20  # telling fingerprints, below which everyone may write an exercise alike
MOST_OF_THE_CODE = 0.85
WORDS = 5  # in a run
FEWEST_RUNS = 8  # in common: a sentence
MUCH_OF_THE_TEXT = 0.4  # of the shorter of the two

Kind = Literal["solution", "second solution", "model answer"]


@dataclass(frozen=True)
class Published:
    kind: Kind
    item: str  # an exercise or a written question
    text: str
    prints: frozenset[object]  # a solution's fingerprints, or a model answer's runs of words


def _versions(lab: Lab) -> list[Lab]:
    """A copy may be corrected or translated, and the course's own is as public as before."""
    original = catalogue.LABS / lab.id
    is_copy = not lab.built_in and (original / "lab.toml").is_file()
    return [lab, catalogue.load(original)] if is_copy else [lab]


def solutions(
    lab: Lab, fingerprints: Callable[[list[str]], list[int]], skeleton: set[int]
) -> Iterator[Published]:
    """Yield the solutions that are long enough to tell.

    What the reference and the second solution share does not tell: their authors wrote it apart.
    """
    for version in _versions(lab):
        second = version.second_solution
        programs: dict[Kind, Program] = {
            "solution": Program.from_source(version.reference() or "", lab.names),
            "second solution": Program.from_source(
                files.read_text(second) if second.is_file() else "", lab.names
            ),
        }
        for name in lab.names:
            found = {kind: program.definition(name) for kind, program in programs.items()}
            texts = {kind: each.source if each else "" for kind, each in found.items()}
            prints = {kind: set(fingerprints([text])) - skeleton for kind, text in texts.items()}
            idiom = prints["solution"] & prints["second solution"]
            for kind, text in texts.items():
                if len(prints[kind] - idiom) >= SHORT:
                    yield Published(kind, name, text, frozenset(prints[kind]))


def model_answers(lab: Lab) -> Iterator[Published]:
    """Anyone may repeat the words of the question, so those are not compared."""
    for version in _versions(lab):
        path = version.folder / "marking.toml"
        scheme = catalogue.read_toml(path) if path.is_file() else {}
        for question in version.questions:
            text = str(scheme.get(question.name, {}).get("answer", "")).strip()
            runs = _runs(text) - _runs(question.prompt)
            yield Published("model answer", question.name, text, runs)


def _runs(text: str) -> frozenset[object]:
    words = re.findall(r"\w+", text.casefold())
    return frozenset(tuple(words[i : i + WORDS]) for i in range(len(words) - WORDS + 1))


def matches(
    published: Iterable[Published], code: list[int], answers: dict[str, str]
) -> list[Published]:
    """Return what a hand-in matches, once for each item. `code` holds its fingerprints."""
    found: dict[str, Published] = {}
    for each in published:
        if each.kind == "model answer":
            runs = _runs(answers.get(each.item, ""))
            shorter = min(len(runs), len(each.prints))
            is_match = len(runs & each.prints) >= max(FEWEST_RUNS, MUCH_OF_THE_TEXT * shorter)
        else:
            is_match = len(each.prints.intersection(code)) >= MOST_OF_THE_CODE * len(each.prints)
        if is_match:
            found.setdefault(each.item, each)
    return list(found.values())
