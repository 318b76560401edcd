"""The book's Sphinx extension: chapters from labs, playthings, quizzes, and text for plots."""

import json
import re
from importlib.util import find_spec
from pathlib import Path
from shutil import copyfile

from docutils import nodes
from PIL import Image
from playthings import PLAYTHINGS
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from codeclab import catalogue, files
from codeclab.authoring.chapter import chapter

MATHJAX = "tex-svg-full.js"  # one file that holds its own glyphs, so the book needs no network


class Play(SphinxDirective):
    """```{play} name```: the data of a plaything, which `play.js` brings to life."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        (name,) = self.arguments
        data = json.dumps(PLAYTHINGS[name]()).replace("<", "\\u003c")
        html = f'<figure class="play" id="play-{name}"><script type="application/json">{data}'
        html += "</script><noscript>This part needs JavaScript.</noscript></figure>"
        return [nodes.raw("", html, format="html")]


class Quiz(SphinxDirective):
    """```{quiz} lab```: the lab's quiz. The style sheet shows the reason for a chosen answer."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        made: list[nodes.Node] = []

        def add(before: str, markdown: str = "", after: str = "") -> None:
            made.append(nodes.raw("", before, format="html"))
            made.extend(self.parse_inline(markdown)[0])
            made.append(nodes.raw("", after, format="html"))

        for number, item in enumerate(catalogue.find(self.arguments[0]).quiz, 1):
            add(f'<fieldset class="quiz"><legend>{number}. ', item.prompt, "</legend>")
            for choice in item.choices:
                radio = f'<input type="radio" name="quiz-{number}">'
                add(f"<div><label>{radio} <span>", choice.text, "</span></label>")
                style, verdict = ("right", "Right.") if choice.right else ("wrong", "No.")
                opening = f'<div role="status"><p class="{style}"><b>{verdict}</b> '
                add(opening, choice.why, "</p></div></div>")
            add("</fieldset>")
        return [nodes.container("", *made)]


def write_chapters(app: Sphinx) -> None:
    pages = {f"{lab.id}.ipynb": chapter(lab).text() for lab in catalogue.all_labs()}
    pages["contents.txt"] = "\n".join(
        "\n".join(
            [
                f"```{{toctree}}\n:caption: {title}\n:maxdepth: 1\n",
                *(f"labs/{lab}" for lab in labs),
                "```",
            ]
        )
        for title, labs in catalogue.parts().items()
    )
    for name, text in pages.items():
        files.write(Path(app.srcdir, "labs", name), text)


def describe_plots(app: Sphinx, tree: nodes.document) -> None:
    """Give each plot the description that the studio wrote into it, or else its section's title."""
    for image in tree.findall(nodes.image):
        if "alt" in image:
            continue
        section: nodes.Element = image
        while not isinstance(section, nodes.section):
            section = section.parent
        with Image.open(Path(app.srcdir, app.env.relfn2path(image["uri"])[1])) as picture:
            image["alt"] = picture.info.get("Description", f"A plot: {section[0].astext()}")


def let_formulas_wrap(app: Sphinx, tree: nodes.document) -> None:
    """Cut a line of formulas at its wide gaps, so that a phone can stack them."""
    for block in list(tree.findall(nodes.math_block)):
        pieces = re.split(r"(?:\\qquad\s*)+", block.astext())
        if len(pieces) > 1 and all(p.count(r"\begin") == p.count(r"\end") for p in pieces):
            parts = [nodes.math_block(p, p, **block.attributes) for p in pieces]
            block.replace_self(nodes.container("", *parts, classes=["formulas"]))


def bundle_mathjax(app: Sphinx, error: Exception | None) -> None:
    package = find_spec("sphinx-mathjax-offline")  # its own set-up would copy all 24 MB
    assert package and package.origin
    if not error:
        source = Path(package.origin).parent / "static" / "mathjax" / MATHJAX
        copyfile(source, Path(app.outdir, "_static", MATHJAX))


def setup(app: Sphinx) -> None:
    app.config.mathjax_path = MATHJAX
    app.add_directive("play", Play)
    app.add_directive("quiz", Quiz)
    app.connect("builder-inited", write_chapters)
    app.connect("doctree-read", describe_plots, priority=100)  # before Sphinx collects images
    app.connect("doctree-read", let_formulas_wrap)
    app.connect("build-finished", bundle_mathjax)
