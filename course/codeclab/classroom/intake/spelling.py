"""Comparing what people and programs write for one name."""

import re
import unicodedata


def folded(text: str) -> str:
    """Return `text` without the differences that nobody sees or means: case, Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def letters(text: str) -> str:
    """Return the bare letters and digits of `text`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def words(text: str) -> list[str]:
    """Return the bare letters and digits of each word."""
    return list(filter(None, map(letters, re.split(r"[-\s_,.،()]", text))))


def is_same_person(written: str, name: str) -> bool:
    """Whether `written` can be `name`: in any order, run together, or with a word more or less.

    This checks a match that a number has made. It is too lenient to make one.
    """
    parts = words(name)
    if len(parts) > 1 and set(parts) <= set(words(written)):
        return True
    rest, used = letters(written), 0
    for part in sorted(parts, key=len, reverse=True):
        if part in rest:
            rest, used = rest.replace(part, "", 1), used + 1
    is_made_of_parts = not rest and used >= min(2, len(parts))
    return is_made_of_parts or sorted(letters(written)) == sorted(letters(name))
