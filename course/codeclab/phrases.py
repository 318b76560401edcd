"""The fixed phrases of notebooks, chapters and feedback. `[phrases]` in `lab.toml` replaces them.

An id is for good: labs that instructors have translated depend on it.
"""

from string import Formatter

from codeclab.errors import CodeclabError, unknown

_HOW_TO = """\
> **How this works.** Run the cells in order. In each exercise, replace the two lines from
> `# YOUR CODE HERE` with your code, run the cell, then run the `check` under it. The docstring is
> the whole contract; besides, a function leaves its arguments unchanged, and `Array` means a NumPy
> array. Loops are fine, and so are helpers in cells of your own. Stuck? In a terminal:
> `codeclab hint {lab}`. In a script, save and run `codeclab check {lab}`; run the whole file to see
> the experiments."""

ENGLISH = {
    # In notebooks and chapters
    "how_to": _HOW_TO,
    "exercise_heading": "Exercise {number}. {title}",
    "task": "Write `{name}` ({points}).",
    "builds_on": "It can build on your {names}.",
    "and": "and",
    "point": "{count} point",
    "points": "{count} points",
    "not_marked": "not marked",
    "given": "Given: run this cell as it is.",
    "your_code": "YOUR CODE HERE",
    "questions": "Written questions",
    "question_heading": "Question {number} ({points})",
    "your_answer": "YOUR ANSWER HERE",
    "rubric": "Marking:",
    "quiz": "Quiz",
    "quiz_how_to": "Not marked. Choose before you unfold the answer.",
    "quiz_answer": "Answer",
    "quiz_right": "right",
    "quiz_wrong": "no",
    # In chapters only
    "chapter_how_to": (
        "For the exercises, run `codeclab open {lab}` in [your workspace](../students.md). "
        "On this page, the reference solutions stand in for yours."
    ),
    "imports": "The imports and names that they use",
    "given_code": "Given code",
    "hint": "Hint {number}",
    "solution": "Reference solution",
    "model_answer": "Model answer",
}
_ONE_LINE = ("given", "your_code", "your_answer")  # a second line would be code, or an answer


def checked(table: object) -> dict[str, str]:
    """Return a lab's phrases. One may leave a {field} of the English out, but add none."""
    if not isinstance(table, dict):
        raise CodeclabError("`phrases` must be a table.")
    for name, text in table.items():
        if name not in ENGLISH:
            raise unknown("phrase", name, ENGLISH)
        if not isinstance(text, str):
            raise CodeclabError(f"The phrase {name} must be text in quotes.")
        if name in _ONE_LINE and len(text.strip("\n").splitlines()) != 1:
            raise CodeclabError(f"The phrase {name} must be one line.")
        allowed = _fields(ENGLISH[name])
        try:
            is_sound = _fields(text) <= allowed
        except ValueError:
            is_sound = False
        if not is_sound:
            fields = ", ".join(f"{{{field}}}" for field in sorted(allowed)) or "no {field}"
            raise CodeclabError(f"The phrase {name} may hold {fields}; write a brace as {{{{.")
    return {name: text.strip("\n") for name, text in table.items()}


def _fields(text: str) -> set[str]:
    """Return the names in braces. One with a format or a conversion counts as another name."""
    parts = (part[1:] for part in Formatter().parse(text))
    return {f"{name}:" if spec or how else name for name, spec, how in parts if name is not None}
