"""Self-contained HTML pages. Everything that a template is given is escaped."""

from base64 import b64encode
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined


def number(value: float | None) -> str:
    """Return a mark as people write it: 2, 1.5, or nothing."""
    return "" if value is None else f"{round(value, 4) + 0:.10g}"


_TEMPLATES = Environment(
    loader=PackageLoader("codeclab"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["png"] = lambda file: (
    f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
)
_TEMPLATES.filters["number"] = number


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)
