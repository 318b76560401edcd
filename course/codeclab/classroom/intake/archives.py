"""The files in a folder or a zip. Nothing is unpacked to disk, or read before it is asked for."""

import io
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from codeclab import files
from codeclab.errors import CodeclabError

LARGEST_HAND_IN = 128 * 2**20  # unpacked; room for a notebook that was saved after much printing
MOST_FILES = 5000  # in one hand-in's zips
DEEPEST = 3  # zips inside zips
# A class's zip may unpack to 1 GB, or to 100 times its own size if that is more.
LARGEST_CLASS, LARGEST_RATIO = 2**30, 100
LARGEST_INNER_DOWNLOAD = 256 * 2**20  # a class's zip inside the hand-ins is held in memory

_CLUTTER = {"__MACOSX", "__pycache__", "backups", "site-packages", "Thumbs.db", "desktop.ini"}
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class File:
    name: PurePosixPath  # within the folder or the zip
    size: int
    read: Callable[[], bytes]  # raises CodeclabError
    is_folder: bool = False

    @property
    def is_zip(self) -> bool:
        return self.name.suffix.lower() == ".zip" and not self.is_folder


def is_clutter(name: str) -> bool:
    return name.startswith(".") or name in _CLUTTER


def in_folder(root: Path, skip: Collection[Path] = ()) -> list[File]:
    """List a folder, but for the paths in `skip`. A link is listed, and never followed."""
    skipped = {path.resolve() for path in skip}

    def walk(folder: Path, within: PurePosixPath) -> list[File]:
        found = []
        for path in folder.iterdir():
            if is_clutter(path.name) or path in skipped:
                continue
            name = within / _composed(files.decode_text(os.fsencode(path.name)))
            if path.is_symlink() or not (path.is_file() or path.is_dir()):
                found.append(_unreadable(name, "is a link, not a file"))
            elif path.is_file():
                found.append(File(name, path.stat().st_size, partial(files.read_bytes, path)))
            elif os.access(path, os.R_OK | os.X_OK):
                found += [File(name, 0, bytes, is_folder=True), *walk(path, name)]
            else:
                found.append(_unreadable(name, "is a folder that you may not read"))
        return found

    return walk(root.resolve(), PurePosixPath())


def in_zip(stream: IO[bytes], title: str) -> list[File]:
    """List a zip from its index alone. `stream` must stay open while its files are read."""
    try:
        archive = zipfile.ZipFile(stream)
    except _DAMAGE:
        raise CodeclabError(f"{title} is cut short, or is not a zip.") from None
    found = []
    for member in archive.infolist():
        text = _member_name(member)
        name = PurePosixPath(text)
        if ".." in name.parts or re.match(r"/.|[A-Za-z]:/", text):
            raise CodeclabError(f"{title} is refused: {text[:80]!r} points outside its folder.")
        if text.strip("./") and not any(map(is_clutter, name.parts)):
            read = partial(_read, archive, member, name)
            found.append(File(name, member.file_size, read, text.endswith("/")))
    return found


def in_class_zip(stream: IO[bytes], title: str) -> list[File]:
    most = max(LARGEST_CLASS, LARGEST_RATIO * stream.seek(0, io.SEEK_END))
    found = in_zip(stream, title)
    if sum(file.size for file in found) > most:
        raise CodeclabError(f"{title} is refused: it unpacks to more than {most >> 20} MB.")
    return found


def unzipped(found: list[File]) -> list[File]:
    """Replace one hand-in's zips by what they hold. The limits are for all of them together."""
    plain, room, count = [], LARGEST_HAND_IN, 0
    pending = [(file, 0) for file in found]
    while pending:
        file, depth = pending.pop()
        if not file.is_zip:
            plain.append(file)
            continue
        if depth == DEEPEST:
            raise CodeclabError(f"{file.name} is refused: zips may nest only {DEEPEST} deep.")
        members = in_zip(io.BytesIO(file.read()), str(file.name))
        room -= sum(member.size for member in members)
        count += len(members)
        if room < 0 or count > MOST_FILES:
            excess = f"{LARGEST_HAND_IN >> 20} MB" if room < 0 else f"{MOST_FILES} files"
            raise CodeclabError(f"{file.name} is refused: it unpacks to more than {excess}.")
        pending += [
            (File(file.name / m.name, m.size, m.read), depth + 1)
            for m in members
            if not m.is_folder
        ]
    return sorted(plain, key=lambda file: file.name)


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)  # macOS stores "ñ" as "n" and a tilde


def _member_name(member: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without saying so; Windows in western Europe writes code page 850."""
    text = member.filename
    if not member.flag_bits & 0x800:
        with suppress(UnicodeError):
            raw = text.encode("cp437")
            text = raw.decode("cp850")
            text = raw.decode("utf-8")
    return _composed(text).replace("\\", "/")


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: PurePosixPath) -> bytes:
    # Only these two methods stop at the size that the index gives, should that be a lie.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise CodeclabError(f"{name} is compressed in an unusual way: make an ordinary zip.")
    if member.flag_bits & 1:
        raise CodeclabError(f"{name} is locked with a password.")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size)
    except _DAMAGE:
        raise CodeclabError(f"{name} is damaged in its zip.") from None


def _unreadable(name: PurePosixPath, why: str) -> File:
    def refuse() -> bytes:
        raise CodeclabError(f"{name} {why}.")

    return File(name, 0, refuse)
