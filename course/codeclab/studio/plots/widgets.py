"""Tables and sound: rich in a notebook, plain in a terminal."""

import sys
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np
from numpy.typing import ArrayLike


def in_notebook() -> bool:
    return "ipykernel" in sys.modules and sys.modules["IPython"].get_ipython() is not None


def table(headings: Sequence[str], rows: Iterable[Iterable[object]], digits: int = 2) -> None:
    """Show rows under their headings, with floats to `digits` decimals."""
    texts = [list(headings)] + [
        [f"{x:.{digits}f}" if isinstance(x, float | np.floating) else str(x) for x in row]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    plain = "\n".join("  ".join(map(str.rjust, row, widths)) for row in texts)
    if not in_notebook():
        print(plain)
        return
    from IPython.display import display

    def line(row: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in row) + "</tr>"

    body = "".join(line(row, "td") for row in texts[1:])
    html = f"<table><thead>{line(texts[0], 'th')}</thead><tbody>{body}</tbody></table>"
    display({"text/html": html, "text/plain": plain}, raw=True)


def listen(sound: ArrayLike, rate: int) -> None:
    """In a notebook, show a player for samples from -1 to 1, with a column for each channel."""
    if in_notebook():
        from IPython.display import Audio, display

        display(Audio(np.clip(np.transpose(sound), -1, 1), rate=rate, normalize=False))
