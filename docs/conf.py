"""The book. Its chapters are the labs' lessons, run on the reference at each build."""

from pathlib import Path

from codeclab import catalogue, files
from codeclab.authoring.chapter import chapter

project = html_title = "codeclab"
author = "the codeclab developers"
copyright = "2026, the codeclab developers"

extensions = ["myst_nb", "sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "auto"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 120
autodoc_member_order = "bysource"
autodoc_typehints = "none"
default_role = "literal"

html_theme = "sphinx_book_theme"
html_theme_options = {"use_download_button": False}
html_static_path = ["_static"]
html_css_files = ["book.css"]

for lab in catalogue.all_labs():
    files.write(Path(__file__).parent / "labs" / f"{lab.id}.ipynb", chapter(lab).text())
contents = [
    "\n".join(
        [
            "```{toctree}",
            f":caption: {title}",
            ":maxdepth: 1",
            "",
            *(f"labs/{lab}" for lab in labs),
            "```",
        ]
    )
    for title, labs in catalogue.parts().items()
]
files.write(Path(__file__).parent / "labs" / "contents.txt", "\n\n".join(contents))
