"""Markdown, formulas and answers as HTML that needs no script or network, and can run none."""

import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from html import escape, unescape
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import tostring

import nh3
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from codeclab.written.answers import NOTES, Answer
from codeclab.written.pieces import Pictures, Piece
from codeclab.written.pieces import printable as printable

# From a picture's name in `Pictures`, or the path of a file that a text names, to its address.
Locate = Callable[[str], str | None]

# Characters beyond which a text is shown as typed, as it might take minutes to parse.
LONGEST_MARKDOWN, LONGEST_FORMULA = 20_000, 4000
_MATHML = """math menclose mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot
    mrow mspace msqrt mstyle msub msubsup msup mtable mtd mtext mtr munder munderover"""
_MATHML_ATTRIBUTES = """accent columnalign display displaystyle fence form linethickness mathvariant
    movablelimits notation stretchy"""
_TABLES = (
    "b br caption code div em i li ol p pre strong sub sup table tbody td tfoot th thead tr ul"
)
_SPANS = {"colspan", "rowspan"}


def embedded(pictures: Pictures) -> Locate:
    """For a page that holds its pictures."""
    return lambda name: data_address(name, pictures[name]) if name in pictures else None


def data_address(name: str, raw: bytes) -> str:
    kind = name.rpartition(".")[2].replace("svg", "svg+xml").replace("jpg", "jpeg")
    return f"data:image/{kind};base64,{b64encode(raw).decode()}"


def answer(shown: Answer, locate: Locate, phrases: dict[str, str] | None = None) -> str:
    """Return all that the marker is shown of an answer. A lab's `phrases` reword the notes."""
    parts = [piece(each, locate) for each in shown.pieces]
    notes = [(phrases or {}).get(f"note_{note}", NOTES[note]) for note in shown.notes]
    parts += [f'<p class="note">{escape(note)}</p>' for note in notes]
    if shown.doubtful:
        doubtful = "".join(piece(each, locate) for each in shown.doubtful)
        parts.append(f'<div class="doubtful">{doubtful}</div>')
    return "".join(parts)


def piece(shown: Piece, locate: Locate) -> str:
    placed: set[str] = set()

    def place(source: str) -> str | None:
        if (label := source.removeprefix("attachment:")) in shown.pictures:
            placed.add(label)
        return locate(shown.pictures.get(label, source))

    if shown.kind == "markdown" and len(shown.text) <= LONGEST_MARKDOWN:
        body = _parser().render(shown.text, {"locate": place})
    elif shown.kind == "html" and (safe := _tables_only(shown.html)):
        body = f'<div class="scroll">{safe}</div>'
    else:
        body = f'<pre class="{shown.kind}">{escape(shown.text)}</pre>' if shown.text else ""
    others = (name for label, name in shown.pictures.items() if label not in placed)
    return str(body) + "".join(_picture(locate(name), name, "picture") for name in others)


@lru_cache(64)
def markdown(text: str) -> str:
    return piece(Piece("markdown", printable(text)), lambda _: None)


def _tables_only(html: str) -> str:
    """Return an output's text and tables, or "" if all that it showed needed a script."""
    safe = nh3.clean(html, tags=set(_TABLES.split()), attributes={"td": _SPANS, "th": _SPANS})
    return safe if re.sub("<[^>]*>", "", safe).strip() else ""


def _picture(address: str | None, source: str, words: str) -> str:
    if address is None:
        return f'<span class="note">[{escape(words)}: {escape(source)} is not at hand]</span>'
    return f'<img loading="lazy" alt="{escape(words)}" src="{escape(address)}">'


@lru_cache(2048)
def _formula(tex: str, is_displayed: bool) -> str:
    """What cannot be set is shown as typed. So are macros, which can expand without end."""
    from latex2mathml.converter import convert_to_element

    as_typed = f"<code>{escape(tex)}</code>"
    if len(tex) > LONGEST_FORMULA or re.search(r"\\(def|let|(re)?new[a-z]+|Declare\w+)\b", tex):
        return as_typed
    try:
        math = convert_to_element(tex, display="block" if is_displayed else "inline")
    except Exception:  # its errors have no common class
        return as_typed
    for element in math.iter():  # it leaves signs as entities, and the student's text unescaped
        element.text = element.text and printable(unescape(element.text))
    allowed = {"*": set(_MATHML_ATTRIBUTES.split()), "mspace": {"width"}}
    return nh3.clean(tostring(math, "unicode"), tags=set(_MATHML.split()), attributes=allowed)


def _math_rule(_: Any, tokens: Sequence[Token], at: int, *__: Any) -> str:
    return _formula(tokens[at].content, is_displayed=tokens[at].type != "math_inline")


def _image_rule(_: Any, tokens: Sequence[Token], at: int, __: Any, env: dict[str, Any]) -> str:
    source = unquote(str(tokens[at].attrs["src"]))
    return _picture(env["locate"](source), source, tokens[at].content or "picture")


def _link_rule(_: Any, tokens: Sequence[Token], at: int, *__: Any) -> str:
    """Only an address on the web is a link: any other would lead into the marker's own files."""
    address = str(tokens[at].attrs["href"])
    if re.match("https?://", address):
        return f'<a rel="noopener noreferrer" href="{escape(address)}">'
    return f'<a title="{escape(address)}">'


@cache
def _parser() -> MarkdownIt:
    # A line such as "[1]: my source" would vanish, as the definition of a link.
    parser = MarkdownIt("js-default", {"html": False}).disable("reference")
    parser.use(dollarmath_plugin, allow_labels=False, allow_blank_lines=False, double_inline=True)
    parser.use(amsmath_plugin)
    for kind in ("math_inline", "math_inline_double", "math_block", "amsmath"):
        parser.add_render_rule(kind, _math_rule)
    parser.add_render_rule("image", _image_rule)
    parser.add_render_rule("link_open", _link_rule)
    return parser
