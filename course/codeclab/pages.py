"""Self-contained HTML pages. Everything that a template is given is escaped."""

from base64 import b64encode
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from codeclab import files
from codeclab.written import rendering


def number(value: float | None) -> str:
    """Return a mark as people write it: 2, 1.5, or nothing."""
    return "" if value is None else f"{round(value, 4) + 0:.10g}"


_TEMPLATES = Environment(
    loader=PackageLoader("codeclab"),
    autoescape=True,
    auto_reload=False,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["png"] = lambda file: (
    f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
)
_TEMPLATES.filters["number"] = number
_TEMPLATES.filters["markdown"] = lambda text: Markup(rendering.markdown(str(text)))
_TEMPLATES.filters["answer"] = lambda *arguments: Markup(rendering.answer(*arguments))
_TEMPLATES.filters["elsewhere"] = lambda *arguments: Markup(rendering.elsewhere(*arguments))
_TEMPLATES.filters["piece"] = lambda shown, locate: Markup(rendering.piece(shown, locate))


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)


def write(path: Path, template: str, **values: Any) -> None:
    """Write a page as it is made, so that it is never in memory as a whole."""
    with files.writing(path) as file:
        for text in _TEMPLATES.get_template(template).generate(**values):
            file.write(text.encode("utf-8", "backslashreplace"))


def part(template: str, macro: str, *arguments: Any) -> str:
    return str(getattr(_TEMPLATES.get_template(template).module, macro)(*arguments))
