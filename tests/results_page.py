"""Rewrites one part of the results page, or one headline of the README, and leaves the rest."""

import re
from itertools import groupby

from codeclab import files

HEADLINES = "| Measured by `make bench` | |\n|---|---|\n"
MISSED = "**This run missed a target that the benchmark sets.**"


def _split(text, marks):
    """Return what stands before the first heading of this level, and each heading's text."""
    opening, *rest = re.split(rf"^{marks} (.*)\n", text, flags=re.MULTILINE)
    return opening, dict(zip(rest[::2], rest[1::2], strict=True))


def _joined(opening, parts, marks):
    pieces = [opening, *(f"{marks} {title}\n\n{text.strip()}" for title, text in parts.items())]
    return "\n\n".join(piece.strip() for piece in pieces if piece.strip()) + "\n"


def _markdown(printed):
    lines = filter(None, map(str.strip, printed.splitlines()))
    return [
        "\n".join(run if is_table else (f"- {line}" for line in run))
        for is_table, run in groupby(lines, lambda line: line.startswith("|"))
    ]


def record(page, about, test, method, printed, met):
    title, _, shared_method = about.partition("\n")
    heading = test.removeprefix("test_").replace("_", " ").capitalize()
    if method:
        heading, _, method = method.partition("\n")
    opening, sections = _split(files.read_text(page), "##")
    _, parts = _split(sections.get(title.rstrip("."), ""), "###")
    paragraphs = [method.strip(), *_markdown(printed), "" if met else MISSED]
    parts[heading.rstrip(".")] = "\n\n".join(filter(None, paragraphs))
    sections[title.rstrip(".")] = _joined(shared_method, parts, "###")
    files.write(page, _joined(opening, sections, "##"))


def record_headline(readme, what, figure):
    before, _, rest = files.read_text(readme).partition(HEADLINES)
    table, after = re.fullmatch(r"((?:\|.*\n)*)((?s:.*))", rest).groups()
    rows = dict(re.findall(r"\| (.*) \| (.*) \|", table)) | {what: figure}
    table = "".join(f"| {what} | {figure} |\n" for what, figure in rows.items())
    files.write(readme, before + HEADLINES + table + after)
