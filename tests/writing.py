"""Synthetic written answers, and the ways in which notebooks are saved and exported."""

import io
import json
import re
from base64 import b64encode
from dataclasses import replace

from PIL import Image
from playwright.sync_api import expect

from codeclab import documents
from codeclab.documents import Cell


def png(shade, size=(40, 30)):
    stream = io.BytesIO()
    Image.new("L", size, shade).save(stream, "png")
    return b64encode(stream.getvalue()).decode()


def text(source, **attachments):
    pasted = {f"{name}.png": {"image/png": data} for name, data in attachments.items()}
    return Cell("markdown", source, {"metadata": {}} | ({"attachments": pasted} if pasted else {}))


def shown(data):
    return {"output_type": "display_data", "metadata": {}, "data": data}


def code(source, *outputs):
    return Cell("code", source, {"metadata": {}, "execution_count": 1, "outputs": list(outputs)})


def index_of(notebook, cell_id):
    return [cell.rest.get("id") for cell in notebook.cells].index(cell_id)


def edit(notebook, cell_id, change):
    cell = notebook.cells[index_of(notebook, cell_id)]
    cell.source = change(cell.source)


def add_below(notebook, cell_id, *cells):
    at = index_of(notebook, cell_id) + 1
    notebook.cells[at:at] = cells


def without_markers(notebook):
    """As version 0.1.0 handed it out."""
    cells = [replace(c, source=re.sub(r"<!-- .* -->\n\n", "", c.source)) for c in notebook.cells]
    return replace(notebook, cells=cells)


def stripped(notebook):
    saved = json.loads(notebook.text())
    for cell in saved["cells"]:
        cell.pop("id", None)
        cell["metadata"] = {}
    return json.dumps(saved | {"nbformat_minor": 0})


def jupyter_export(notebook):
    parts = ["#!/usr/bin/env python\n# coding: utf-8\n"]
    for cell in notebook.cells:
        if cell.kind == "code":
            parts.append(f"\n# In[ ]:\n\n\n{cell.source}\n\n")
        else:
            parts.append("\n# " + cell.source.replace("\n", "\n# ") + "\n")
    return "".join(parts)


def colab_export(notebook):
    """Neighbouring text cells become one string."""
    parts, prose = ['# -*- coding: utf-8 -*-\n"""lab.ipynb\n\nAutomatically generated.\n"""'], []
    for cell in [*notebook.cells, code("")]:
        if cell.kind != "code":
            prose.append(cell.source)
            continue
        if whole := "\n\n".join(prose):
            parts.append(f'"""{whole}\n"""' if "\n" in whole else f'"""{whole}"""')
        parts.append(cell.source)
        prose = []
    return "\n\n".join(parts)


FORMATS = {
    "notebook": lambda notebook: notebook.text(),
    "stripped": stripped,
    "script": lambda notebook: documents.as_script(notebook).text(),
    "jupyter": jupyter_export,
    "colab": colab_export,
}


def saved_as(notebook, form):
    return documents.parse(FORMATS[form](notebook), "hand-in")


RUNS = "document.title='ran'"
MARKUP = f'<img src=x onerror="{RUNS}">'
SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="50" height="50">'
    f'<script>{RUNS}</script><circle cx="25" cy="25" r="20"/></svg>'
)


def illustrated(skeleton):
    """Return a notebook for the toy lab, whose answer has a bit of everything."""
    notebook = documents.read(skeleton)
    edit(notebook, "answer-double", lambda _: "def double(x):\n    return x + x")
    edit(
        notebook, "written-why", lambda _: rf"It is **twice** $\frac{{4}}{{2}}$, for \$5. {MARKUP}"
    )
    table = f"<table><tr><th>step</th></tr><tr><td>31.5</td></tr></table><script>{RUNS}</script>"
    add_below(
        notebook,
        "written-why",
        text("## My sketch\n\n![sketch](attachment:a.png) ![mine](figures/mine.png)", a=png(10)),
        code("plot(`$x$`)", shown({"image/png": png(60)}), shown({"image/svg+xml": SVG})),
    )
    outputs = [
        {"image/png": png(120)},
        {"text/html": table + MARKUP},
        {"application/javascript": RUNS},
    ]
    add_below(notebook, "check-quadruple", code("results", *map(shown, outputs)))
    notebook.cells.append(text(f"A postscript. {MARKUP}"))
    return notebook.text()


def pictures_load(page, selector, count):
    expect(page.locator(selector)).to_have_count(count)
    for picture in page.locator(selector).all():
        picture.scroll_into_view_if_needed()
        expect(picture).not_to_have_js_property("naturalWidth", 0)
