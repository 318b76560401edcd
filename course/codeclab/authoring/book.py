"""Building the book, from a checkout or from the sources inside a wheel."""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from codeclab import catalogue, files
from codeclab.errors import CodeclabError, needs_extra

_GENERATED = ("_build", "labs", "__pycache__")  # within the book's sources


def _edition() -> str:
    """Return a fingerprint of all that the book is made from."""
    docs = catalogue.DOCS
    sources = [p for p in docs.rglob("*") if not set(p.relative_to(docs).parts) & set(_GENERATED)]
    sources += [path for lab in catalogue.all_labs() for path in lab.folder.glob("*.*")]
    references = "".join(lab.reference() or "" for lab in catalogue.all_labs()).encode()
    return files.fingerprint(
        references + b"".join(path.read_bytes() for path in sorted(sources) if path.is_file())
    )


def is_current(site: Path) -> bool:
    stamp = site / ".edition"
    return stamp.is_file() and files.read_text(stamp) == _edition()


def build(site: Path) -> None:
    """Run every lesson on the reference, and write the site. Any warning is an error."""
    for package in ("sphinx", "myst_nb", "sphinx_book_theme", "sphinx-mathjax-offline"):
        if not find_spec(package):
            raise needs_extra("docs", package)
    if not catalogue.DOCS.is_dir() or any(lab.reference() is None for lab in catalogue.all_labs()):
        raise CodeclabError(
            "The book is made from every lab's reference, and this copy lacks some."
        )
    if site.exists() and not (site / ".edition").exists() and any(site.iterdir()):
        raise CodeclabError(f"{site} holds something other than the book: name another folder.")
    edition = _edition()
    environment = {k: v for k, v in os.environ.items() if k not in ("MPLBACKEND", "CODECLAB_LABS")}
    with tempfile.TemporaryDirectory() as folder:
        sources, made = Path(folder, "docs"), Path(folder, "html")
        shutil.copytree(catalogue.DOCS, sources, ignore=shutil.ignore_patterns(*_GENERATED))
        command = [sys.executable, "-m", "sphinx", "-W", "-q", "-d", "doctrees", "docs", "html"]
        result = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, errors="replace"
        )
        if result.returncode:
            raise CodeclabError(f"Sphinx could not build the book:\n{result.stderr.strip()}")
        files.write(site / ".edition", "")  # ours, but not current until the copy is whole
        shutil.copytree(made, site, dirs_exist_ok=True)
    files.write(site / ".edition", edition)
