"""Students' text is rendered, and stays text."""

import random
import re
from html.parser import HTMLParser

import pytest

from codeclab.written import rendering
from codeclab.written.answers import Answer
from codeclab.written.pieces import Piece

ENVIRONMENTS = """aligned align align* alignat alignedat flalign eqnarray split cases pmatrix
    bmatrix array gather gather* gathered multline"""
HANDLER = "<img src=x onerror=alert(1)>"
MARKUP = [
    HANDLER,
    "<script>alert(1)</script>",
    "</div></pre></math><style>*{}</style>",
    rf"$\text{{{HANDLER}}}$",
    r"$\text{&lt;script&gt;}$",
    r"$\href{javascript:alert(1)}{x}$",
    r"$\style{position:fixed}{x} \class{a}{x}$",
    '$\\color{red" onclick="alert(1)}{x}$',
    "[x](javascript:alert(1))",
    "[x](../../private/seed)",
    '![a" onerror="alert(1)](attachment:a)',
    "![x](https://example.invalid/pixel.png)",
    '```x" onclick="alert(1)\n',
    "$$",
    "\\begin{align}",
    "\\end{align}",
    "\n\n",
    "`",
]


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.found, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_no_mixture_of_markup_runs_or_fetches_anything():
    for seed in range(150):
        rng = random.Random(seed)
        text = MARKUP[seed] if seed < len(MARKUP) else " ".join(rng.choices(MARKUP, k=4))
        kinds = ("markdown", "code", "printed", "html")
        answer = Answer([Piece(kind, text, html=text) for kind in kinds])
        for tag, attributes in Tags(rendering.answer(answer, lambda _: None)).found:
            assert tag not in ("script", "style", "img", "iframe"), text
            assert not any(re.match("on|style|src|href", name) for name in attributes), text


@pytest.mark.parametrize(
    "tex, tag, text",
    [
        (r"$\frac{a}{2} < b$", "mfrac", "a2<b"),
        ("$$\n\\sqrt{\\alpha}\n$$", "msqrt", "α"),
        (r"so $$N^2$$ here", "msup", "so N2 here"),
        ("\\begin{equation}\nx_1\n\\end{equation}", "msub", "x1"),
        (r"$\text{a<b}$", "mtext", "a<b"),
        (r"$x^$", "code", "x^"),
        (r"$\def\a{\a\a}\a$", "code", r"\def\a{\a\a}\a"),
        ("|a|b|\n|-|-|\n|1|2|", "td", "ab12"),
        ("[1]: notes.pdf", "p", "[1]: notes.pdf"),
        (HANDLER, "p", HANDLER),
        ("$x = 50% of it$", "code", "x = 50% of it"),
        (r"$x = 50\%$", "math", "x=50%"),
        (r"$a & b \\ c$", "code", r"a & b \\ c"),
        (r"$\phantom{word}$", "code", r"\phantom{word}"),
        (r"$\mathbf{x} \in \mathbb{R}$", "math", "𝐱∈ℝ"),
        ("*x*\n\n|a|b|\n|-|-|\n|1|2|?|", "em", "x|a|b||-|-||1|2|?|"),
        ("```py my words\nx\n```", "pre", "```py my wordsx```"),
        ("```py\nx\n```\n\n1. a\n2. b", "ol", "xab"),
        ("[a](b 'my words')", "p", "a (b) (my words)"),
    ],
)
def test_what_is_rendered(tex, tag, text):
    page = Tags(rendering.markdown(tex))
    assert tag in dict(page.found) and page.text.replace("\n", "") == text


@pytest.mark.parametrize("name", ENVIRONMENTS.split())
def test_an_environment_keeps_its_rows_and_columns(name):
    argument = {"alignat": "{1}", "alignedat": "{1}", "array": "{cc}"}.get(name, "")
    gap = "" if name.startswith(("gather", "multline")) else "&"
    tex = rf"\begin{{{name}}}{argument} a {gap} b \\ c {gap} d \end{{{name}}}"
    rows = re.findall("<mtr>(.*?)</mtr>", rendering.markdown(f"$${tex}$$"))
    cells = [[Tags(cell).text for cell in row.split("</mtd>")] for row in rows]
    found = [[cell for cell in row if cell.isalpha()] for row in cells]
    assert found == ([["a", "b"], ["c", "d"]] if gap else [["ab"], ["cd"]])


def test_an_output_keeps_its_table_or_else_its_plain_form():
    table = Piece(
        "html", "plain", html="<style>a{}</style><table><tr><td colspan=2 id=why>7</table>"
    )
    page = Tags(rendering.piece(table, lambda _: None))
    assert page.text == "7" and ("td", {"colspan": "2"}) in page.found
    widget = Piece("html", "plain", html="<div></div><script>draw()</script>")
    assert Tags(rendering.piece(widget, lambda _: None)).text == "plain"


def test_each_picture_is_shown_once_however_it_is_named():
    text = '![](attachment:my%20plot.png) <img src="attachment:b.png">'
    shown = Piece("markdown", text, {"my plot.png": "1.png", "b.png": "2.svg"})
    page = Tags(rendering.piece(shown, rendering.embedded({"1.png": b"one", "2.svg": b"two"})))
    assert [attributes["src"] for tag, attributes in page.found if tag == "img"] == [
        "data:image/png;base64,b25l",
        "data:image/svg+xml;base64,dHdv",
    ]
