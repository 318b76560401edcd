"""What a cell holds, as plain data: text, code, what it printed, tables and pictures."""

import binascii
import re
from base64 import b64decode
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal
from urllib.parse import unquote

from codeclab import files
from codeclab.written.lines import Block, table

Kind = Literal["markdown", "code", "printed", "html", "picture"]
Pictures = dict[str, bytes]  # by a name that is made from the bytes

LONGEST_OUTPUT = 20_000  # characters
LONGEST_HTML = 100_000
_SIGNATURES = {
    "png": rb"\x89PNG",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8",
    "webp": rb"RIFF....WEBP",
    "bmp": rb"BM",
    "svg": rb"(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE svg|!--|svg)",
}
_PASTED = re.compile(r"data:image/[\w+.-]+;base64,([\w+/=]+)")  # as Colab keeps a picture
_UNPRINTABLE = re.compile(r"\x1b\[[\d;]*[A-Za-z]|[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True)
class Piece:
    kind: Kind
    text: str  # of HTML, its plain form; of a picture, nothing
    pictures: dict[str, str] = field(default_factory=dict)  # the name in the text -> in `Pictures`
    html: str = ""  # as the student's code made it, so not safe

    @property
    def plain(self) -> str:
        """The text, with a line for each picture that it does not mention."""
        text = unquote(self.text)
        unsaid = [label for label in self.pictures if f"attachment:{label}" not in text]
        return "\n".join(filter(None, [self.text, *("[picture]" for _ in unsaid)]))


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("", text)


def clipped(text: str, most: int) -> str:
    if len(text) <= most:
        return text
    return f"{text[:most]}\n[{len(text) - most} more characters are in the file that was handed in]"


def picture_name(raw: bytes) -> str | None:
    """Name a picture after its bytes; its type is what they show, not what they are said to be."""
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, raw, re.S):
            return f"{files.fingerprint(raw)}.{kind}"
    return None


def _text(value: Any) -> str:
    """A notebook keeps a text whole, or as a list of its lines."""
    return "".join(map(str, value)) if isinstance(value, list) else str(value)


def _keep(encoded: str, pictures: Pictures) -> str | None:
    try:
        raw = encoded.encode() if "<" in encoded else b64decode(encoded + "==")  # SVG is text
    except (binascii.Error, ValueError):
        return None
    if name := picture_name(raw):
        pictures[name] = raw
    return name


def _picture_in(bundle: Any, pictures: Pictures) -> str | None:
    found = (_text(value) for media, value in table(bundle).items() if media.startswith("image/"))
    return next(filter(None, (_keep(encoded, pictures) for encoded in found)), None)


def _without_pasted(text: str, pictures: Pictures) -> tuple[str, dict[str, str]]:
    named = {}

    def take(match: re.Match[str]) -> str:
        if name := _keep(match[1], pictures):
            named[name] = name
        return f"attachment:{name or 'damaged'}"

    return printable(_PASTED.sub(take, text)), named


def typed(block: Block, text: str, pictures: Pictures) -> Iterator[Piece]:
    """Yield the student's part of a cell, with the pictures that are pasted into it."""
    text, named = _without_pasted(text, pictures)
    whole, part = unquote(block.text), unquote(text)
    for label, bundle in table(block.rest.get("attachments")).items():
        is_elsewhere = f"attachment:{label}" in whole and f"attachment:{label}" not in part
        if not is_elsewhere and (name := _picture_in(bundle, pictures)):
            named[printable(label)] = name
    if text.strip() or named:
        kind: Kind = "markdown" if block.kind == "markdown" else "code"
        yield Piece(kind, re.sub(r"\A\s*\n", "", text.rstrip()), named)


def outputs(block: Block, pictures: Pictures) -> Iterator[Piece]:
    saved, printed = block.rest.get("outputs"), []
    for output in map(table, saved if isinstance(saved, list) else []):
        if "text" in output:
            printed.append(_text(output["text"]))
        elif "ename" in output:
            printed.append(f"{output['ename']}: {output.get('evalue', '')}\n")
        elif data := table(output.get("data")):
            yield from _printed("".join(printed))
            printed = []
            yield from _displayed(data, pictures)
    yield from _printed("".join(printed))


def _printed(text: str) -> Iterator[Piece]:
    if text.strip():
        yield Piece("printed", printable(clipped(text, LONGEST_OUTPUT)).strip("\n"))


def _displayed(data: dict[str, Any], pictures: Pictures) -> Iterator[Piece]:
    plain = _text(data.get("text/plain", f"[an output of the type {', '.join(data)}]"))
    if name := _picture_in(data, pictures):
        yield Piece("picture", "", {name: name})
    elif prose := data.get("text/markdown") or data.get("text/latex"):
        text, named = _without_pasted(_text(prose), pictures)
        yield Piece("markdown", clipped(text, LONGEST_OUTPUT), named)
    elif "text/html" in data:
        html, named = _without_pasted(_text(data["text/html"]), pictures)
        plain = printable(clipped(plain, LONGEST_OUTPUT))
        yield Piece("html", plain, named, html if len(html) <= LONGEST_HTML else "")
    else:
        yield from _printed(plain)
