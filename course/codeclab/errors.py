"""The error that users meet."""

from collections.abc import Iterable
from difflib import get_close_matches


class CodeclabError(Exception):
    """Something that the user can put right. The message is one line that names the cause."""

    def _render_traceback_(self) -> list[str]:
        """Have Jupyter show the message alone, without a traceback through our code."""
        return str(self).splitlines()


def nearest(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that `name` is most likely a slip for."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name.casefold(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def some(names: Iterable[object], most: int = 3) -> str:
    """Return the first few of a list that may be long, for a message of one line."""
    texts = [str(name) for name in names]
    return ", ".join(texts[:most]) + f" and {len(texts) - most} more" * (len(texts) > most)


def unknown(kind: str, name: str, known: Iterable[str]) -> CodeclabError:
    """Return the error for a name that is not among the `known` ones."""
    known = list(known)
    guess = nearest(name, known)
    advice = f"Did you mean {guess!r}?" if guess else f"Choose from: {', '.join(known)}."
    return CodeclabError(f"There is no {kind} called {name!r}. {advice}")


def needs_extra(extra: str, package: str) -> CodeclabError:
    """Return the error for an optional package that is not installed."""
    return CodeclabError(
        f'This needs {package}. In the codeclab folder, run: pip install ".[{extra}]"'
    )


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    """Return names of functions as a sentence has them: `a`, `b` and `c`."""
    *others, last = (f"`{name}`" for name in names)
    return f"{', '.join(others)} {conjunction} {last}" if others else last
