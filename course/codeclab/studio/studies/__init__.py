"""The studies that `codeclab reproduce` runs. Each module or package here holds one `STUDY`.

A study is named as its module, with hyphens. It is imported only when it is asked for, and its
published figures are data that only `Cell.published` may receive: no coder sees them.
"""

from importlib import import_module
from pkgutil import iter_modules

from codeclab.errors import CodeclabError, unknown
from codeclab.studio.studies.study import Study


def names() -> list[str]:
    return sorted(module.name.replace("_", "-") for module in iter_modules(__path__))


def find(name: str) -> Study:
    if name not in names():
        raise unknown("study", name, names())
    try:
        study: Study = import_module(f"{__name__}.{name.replace('-', '_')}").STUDY
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("refcodecs."):
            raise
        lab = str(error.name).split(".")[1]
        raise CodeclabError(
            f"The study {name} needs the reference of the lab {lab}, which your release lacks."
        ) from None
    return study
