"""Where each question's section of a hand-in begins and ends.

A beginning is known by the surest sign that is left: the marker, the cell's id, the shape of its
heading, the whole of its prompt, and last the cell that was handed out for the answer.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate, islice, pairwise

from codeclab.written.lines import Block, Line, after, squeezed
from codeclab.written.outline import LESSON, QUESTION, Lesson, Outline, Sequel, first_release

# As in "### Question 1 (2 points)", in any language.
HEADING = re.compile(r"^\s*#{1,6} (?P<word>[^\s\d]+) (?P<number>\d{1,3}) \([\d.,]+ [^\s()]+\)")
MOST_SIGNS = 200  # of each kind; any more are taken for text, so that no file takes long to read


@dataclass
class Section:
    name: str  # "" if nothing says which question it is
    start: int
    stop: int = 0
    issued: list[str] = field(default_factory=list)  # the marker's fingerprints
    is_asked: bool = True  # False if the question's own cell is gone
    is_guess: bool = False  # the name comes from its place alone
    is_open: bool = False  # it runs to the end of the file


Starts = dict[int, Section]


def sections_of(lines: list[Line], outline: Outline, lesson: Lesson) -> list[Section]:
    """Return them in order. A question may have several, or none."""
    starts = _by_marker(lines)
    starts |= _by_id(lines, starts)
    if _unfound(outline, starts):
        starts |= _by_heading(lines, outline, starts)
    if _unfound(outline, starts):
        starts |= _by_prompt(lines, outline, starts)
    ends = _lesson_resumes(lines, lesson, min(starts, default=0))
    starts |= _by_slot(lines, outline, starts, ends)
    unfound = _unfound(outline, starts)
    strangers = [section for section in starts.values() if section.name not in outline.prompts]
    if len(unfound) == len(strangers) == 1 and len(starts) == len(outline.prompts):
        strangers[0].name, strangers[0].is_guess = unfound[0], True  # it has been renamed
    for start, stop in pairwise(sorted({*starts, *ends, len(lines)})):
        if start in starts:
            starts[start].stop, starts[start].is_open = stop, stop == len(lines)
    return [starts[start] for start in sorted(starts)]


def _unfound(outline: Outline, starts: Starts) -> list[str]:
    found = {section.name for section in starts.values()}
    return [name for name in outline.prompts if name not in found]


def _tops(lines: list[Line]) -> dict[Block, int]:
    """Return the first line of each block."""
    tops: dict[Block, int] = {}
    for at, line in enumerate(lines):
        tops.setdefault(line.block, at)
    return tops


def _matches(pattern: re.Pattern[str], lines: list[Line]) -> dict[int, re.Match[str]]:
    found = ((at, match) for at, line in enumerate(lines) if (match := pattern.search(line.text)))
    return dict(islice(found, MOST_SIGNS))


def _by_marker(lines: list[Line]) -> Starts:
    return {
        at: Section(marker["name"], at, issued=marker["prints"].split())
        for at, marker in _matches(QUESTION, lines).items()
    }


def _by_id(lines: list[Line], starts: Starts) -> Starts:
    """Cells that were merged keep one id of the several, so it must not outvote a heading."""
    found, marked = {}, {lines[at].block for at in starts}
    for block, top in _tops(lines).items():
        if (named := re.fullmatch(r"question-(\w+)", block.id)) and block not in marked:
            own = enumerate(block.text.split("\n"), top)
            headings = [at for at, text in own if HEADING.match(text)]
            if len(headings) <= 1:
                at = headings[0] if headings else top
                found[at] = Section(named[1], at)
    return found


def _by_heading(lines: list[Line], outline: Outline, starts: Starts) -> Starts:
    shaped = _matches(HEADING, lines)
    under = {a: lines[a:b] for a, b in pairwise([*shaped, len(lines)])}
    names = list(outline.prompts)
    worded = {at: _worded(under[at], outline) for at in shaped}
    settled = set()  # the headings of the questions that are already found
    for start in starts:
        first = next((at for at in shaped if at >= start), None)
        if first is not None and lines[first].block is lines[start].block:
            settled.add(first)
    # A student's own "Part 2 (1 point)" has the shape too, but not the word.
    model = next((at for at in shaped if at in settled or worded[at]), min(shaped, default=0))
    numbers = {
        at: int(m["number"]) for at, m in shaped.items() if m["word"] == shaped[model]["word"]
    }
    placed = {at: names[n - 1] for at, n in numbers.items() if 1 <= n <= len(names)}
    waiting = [at for at in numbers if at not in settled]

    found = {at: Section(placed[at], at) for at in waiting if placed.get(at) in worded[at]}
    for at in waiting:  # the questions have changed places
        free = [name for name in worded[at] if name in _unfound(outline, starts | found)]
        if at not in found and free:
            found[at] = Section(free[0], at)
    for at in waiting:  # they have been reworded
        if at in found or numbers[at] in {numbers.get(other) for other in (*settled, *found)}:
            continue
        name = placed.get(at, "")
        known = {each for wording in outline.wordings(name) for each in wording}
        fits = max(numbers.values()) == len(names) or any(l.print in known for l in under[at])
        is_free = name in _unfound(outline, starts | found)
        found[at] = Section(name if fits and is_free else "", at, is_guess=True)
    return found


def _worded(lines: list[Line], outline: Outline) -> list[str]:
    """Return the questions whose whole prompt opens these lines; if several do, the longest."""
    filled, lengths = [line for line in lines if line.print], {}
    for name in outline.prompts:
        for wording in outline.wordings(name):
            near = filled[: 2 * len(wording) + 2]  # with room for what was typed within it
            has_end = any(after(wording[-1], line.text) is not None for line in near)
            if has_end and {line.print for line in near}.issuperset(wording[:-1]):
                lengths[name] = len(wording)
    return [name for name, length in lengths.items() if length == max(lengths.values())]


def _by_prompt(lines: list[Line], outline: Outline, starts: Starts) -> Starts:
    texts = [squeezed(line.text) for line in lines]
    whole, ends = "".join(texts), list(accumulate(map(len, texts)))
    found: Starts = {}
    taken = {lines[at].block for at in starts if not lines[at].block.joined}
    # The longest goes first, since one prompt may be the beginning of another.
    for name in sorted(_unfound(outline, starts), key=lambda name: -len(outline.prompts[name])):
        for match in re.finditer(re.escape(squeezed(outline.prompts[name])), whole):
            at = bisect_right(ends, match.start())
            if match[0] and at not in found and lines[at].block not in taken:
                found[at] = Section(name, at)
                break
    return found


def _by_slot(lines: list[Line], outline: Outline, starts: Starts, ends: set[int]) -> Starts:
    """A copy of a cell keeps its metadata, so the question above it counts for more."""
    found: Starts = {}
    slots = ((block, top) for block, top in _tops(lines).items() if block.slot in outline.prompts)
    for block, top in islice(slots, MOST_SIGNS):
        if top not in starts:
            known = starts | found
            above = max((at for at in (*known, *ends) if at <= top), default=None)
            if above not in known or block.slot in _unfound(outline, known):
                found[top] = Section(block.slot, top, is_asked=False)
    return found


def _lesson_resumes(lines: list[Line], lesson: Lesson, first: int) -> set[int]:
    """Return the lines, below the first question, at which a piece of the lesson begins."""
    ends = {at for at, line in enumerate(lines) if LESSON in line.text}
    marked = {lines[at].block for at in ends}
    filled = [at for at in range(first, len(lines)) if lines[at].print]
    following = {a: lines[b].print for a, b in pairwise(filled)}
    places = defaultdict(list)
    for at in filled:
        places[lines[at].print].append(at)
    tops = {block.id: top for block, top in _tops(lines).items() if block not in marked}
    for sequel in [*lesson.sequels, Sequel("quiz", first_release().quiz, False)]:
        alike = places[sequel.opening[0]]
        same = [at for at in alike if sequel.opening[1:] in ([], [following.get(at)])]
        may_be_copied = sequel.is_code or len(sequel.opening) == 1  # into an answer, above it
        found = same[-1:] if may_be_copied else (same or alike[-1:])
        ends.update(found)
        if sequel.id in tops and not any(lines[at].block.id == sequel.id for at in found):
            ends.add(tops[sequel.id])
    return ends
