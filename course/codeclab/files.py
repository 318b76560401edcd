"""Reading what people saved, and writing without ever losing it."""

import codecs
import hashlib
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import BinaryIO

from codeclab.errors import CodeclabError

_FORMULA = r"'*\s*[=+\-@]"


def decode_text(raw: bytes) -> str:
    """Decode UTF-8, UTF-16 with a byte-order mark, or else Windows' Latin-1. Lines end in \\n."""
    try:
        utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def _saying(verb: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CodeclabError(f"Cannot {verb} {path}: {error.strerror}.") from None


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    if path.is_dir():
        raise CodeclabError(f"{path} is a folder, not a file.")
    with _saying("read", path), path.open("rb") as file:
        yield file


def read_bytes(path: Path) -> bytes:
    with reading(path) as file:
        return file.read()


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path))


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    """Yield a draft, which takes the place of `path` only if all goes well."""
    draft = path.parent / f".{uuid.uuid4().hex}.tmp"
    with _saying("write", path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                yield file
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def write(path: Path, content: str | bytes) -> None:
    """Write the whole of `content`, or leave `path` as it was. Text is UTF-8."""
    raw = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with writing(path) as file:
        file.write(raw)


def back_up(path: Path, within: Path | None = None) -> Path:
    """Copy a file to a new, dated name in a folder `backups`, by default beside it."""
    folder = (within or path.parent) / "backups"
    stem = f"{path.stem}-{datetime.now():%Y%m%d-%H%M%S}"
    copies = (folder / f"{stem}-{n}{path.suffix}" for n in count(1))
    copy = next(copy for copy in copies if not copy.exists())
    write(copy, read_bytes(path))
    return copy


def fingerprint(content: str | bytes) -> str:
    raw = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(raw).hexdigest()[:16]


def safe_name(text: str) -> str:
    """Return `text` with whatever some system forbids in a file's name replaced."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$|^$', "_", text)


def as_text_cell(text: str) -> str:
    """Return a CSV cell that a spreadsheet will not run as a formula, as it would "=1+1"."""
    return "'" * bool(re.match(_FORMULA, text)) + text.replace("\0", " ")


def from_text_cell(cell: str) -> str:
    return re.sub(f"^'(?={_FORMULA})", "", cell)
