"""The fixed phrases of notebooks, chapters and feedback. `[phrases]` in `lab.toml` replaces them.

An id is for good: labs that instructors have translated depend on it.
"""

from string import Formatter

from codeclab.errors import CodeclabError, unknown

ENGLISH = {
    "point": "{count} point",
    "points": "{count} points",
    "not_marked": "not marked",
    "task": "Write `{name}` ({points}).",
    "question_heading": "Question {number} ({points})",
}


def checked(table: object) -> dict[str, str]:
    """Return a lab's phrases. One may leave a {field} of the English out, but add none."""
    if not isinstance(table, dict):
        raise CodeclabError("`phrases` must be a table.")
    for name, text in table.items():
        if name not in ENGLISH:
            raise unknown("phrase", name, ENGLISH)
        if not isinstance(text, str):
            raise CodeclabError(f"The phrase {name} must be text in quotes.")
        allowed = _fields(ENGLISH[name])
        try:
            is_sound = _fields(text) <= allowed
        except ValueError:
            is_sound = False
        if not is_sound:
            fields = ", ".join(f"{{{field}}}" for field in sorted(allowed)) or "no {field}"
            raise CodeclabError(f"The phrase {name} may hold {fields}; write a brace as {{{{.")
    return table


def _fields(text: str) -> set[str]:
    parts = (part[1:] for part in Formatter().parse(text) if part[1] is not None)
    return {f"{field}{spec}{conversion or ''}" for field, spec, conversion in parts}
