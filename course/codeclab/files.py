"""Reading what people saved, and writing without ever losing it."""

import codecs
import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import BinaryIO

from codeclab.errors import CodeclabError

_FORMULA = r"'*\s*[=+\-@]"
_DEVICE = r"(?i)^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³])(?= *(\.|$))"  # on Windows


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
        problem = f"Cannot {verb} {path}: {error.strerror}."
        if isinstance(error, PermissionError) and os.access(path, os.F_OK):  # or locked, on Windows
            problem += " If it is open in Excel or another program, close it, and run this again."
        raise CodeclabError(problem) from None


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
    """Yield a draft, which takes the place of `path` only if all goes well.

    Links to the file stay links, and it keeps its permissions, and its owner where we may set it.
    """
    with _saying("write", path):
        if path.exists() and not path.is_file():  # a pipe or a device has nothing to lose
            with path.open("wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.parent / f".{uuid.uuid4().hex}.tmp"
        try:
            with draft.open("wb") as file:
                if target.exists():  # first, so that a private file's draft is private too
                    _copy_permissions(target, draft)
                yield file
            if target.exists() and target.stat().st_nlink > 1:
                _overwrite(target, draft)
            else:
                draft.replace(target)
        finally:
            with suppress(OSError):  # it must not hide why the writing failed
                draft.unlink()


def _copy_permissions(source: Path, draft: Path) -> None:
    if hasattr(os, "chown"):
        status = source.stat()
        for user, group in (-1, status.st_gid), (status.st_uid, -1):
            with suppress(OSError):  # only root gives a file away
                os.chown(draft, user, group)
    with suppress(OSError):  # a memory stick has no permissions
        shutil.copystat(source, draft)  # on Linux, access lists too
        os.utime(draft)


def _overwrite(target: Path, draft: Path) -> None:
    """Renaming would part a file from its hard links. It grows first, in case the disk is full."""
    size = target.stat().st_size
    with draft.open("rb") as new:
        try:
            with target.open("ab") as old:
                new.seek(size)
                shutil.copyfileobj(new, old)
        except OSError:
            os.truncate(target, size)
            raise
        with target.open("r+b") as old:
            new.seek(0)
            shutil.copyfileobj(new, old)
            old.truncate()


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
    with writing(copy) as file:
        _copy_permissions(path, Path(file.name))
        file.write(read_bytes(path))
    return copy


def short(path: Path) -> Path:
    """Return a path as the user would type it from here."""
    try:
        return min(Path(os.path.relpath(path)), path, key=lambda p: len(str(p)))
    except ValueError:  # on another Windows drive
        return path


def fingerprint(content: str | bytes) -> str:
    raw = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(raw).hexdigest()[:16]


def safe_name(text: str) -> str:
    """Return a file's name, as near to `text` as every system allows."""
    return re.sub(_DEVICE, r"\1_", without_forbidden(text))


def without_forbidden(text: str) -> str:
    """Return `text` with each character that some system forbids in a file's name replaced."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$|^$', "_", text)


def as_text_cell(text: str) -> str:
    """Return a CSV cell that a spreadsheet will not run as a formula, as it would "=1+1"."""
    return "'" * bool(re.match(_FORMULA, text)) + text.replace("\0", " ")


def from_text_cell(cell: str) -> str:
    return re.sub(f"^'(?={_FORMULA})", "", cell)
