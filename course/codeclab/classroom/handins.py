"""Finding each student's answers in a folder or a zip."""

import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from codeclab import documents, files
from codeclab.catalogue import Lab
from codeclab.checking import statements
from codeclab.checking.program import Program
from codeclab.documents import Document
from codeclab.errors import CodeclabError

LARGEST_FILE = 50 * 2**20
_CLUTTER = {"__MACOSX", "__pycache__", "backups", "Thumbs.db", "desktop.ini"}


@dataclass(frozen=True)
class File:
    name: PurePosixPath  # within the folder or the zip
    size: int
    read: Callable[[], bytes]


@dataclass(frozen=True)
class Answers:
    name: PurePosixPath
    document: Document
    program: Program


class Ungradable(CodeclabError):
    """A hand-in that gets no mark, which is not a mark of 0."""

    def __init__(self, status: str, reason: str) -> None:
        super().__init__(reason)
        self.status = status


@contextmanager
def by_student(handins: Path, lab: Lab, out: Path) -> Iterator[dict[str, list[File]]]:
    """Yield the files of each student: `<student>/<any file>`, or `<student>.<suffix>`."""
    if handins.is_dir():
        paths = [p for p in handins.resolve().rglob("*") if not p.is_relative_to(out.resolve())]
        names = {p: PurePosixPath(p.relative_to(handins.resolve()).as_posix()) for p in paths}
        real = [p for p in paths if p.is_file() and not p.is_symlink()]
        students = _group([File(names[p], p.stat().st_size, p.read_bytes) for p in real])
        folders = [names[p] for p in paths if p.is_dir() and len(names[p].parts) == 1]
        yield {name.name: [] for name in folders if not _is_clutter(name)} | students
    elif zipfile.is_zipfile(handins):
        with zipfile.ZipFile(handins) as archive:
            entries = [
                (PurePosixPath(member.filename.replace("\\", "/").lstrip("/")), member)
                for member in archive.infolist()
                if not member.is_dir()
            ]
            entries = [(name, member) for name, member in entries if not _is_clutter(name)]
            # Zipping a folder puts everything under that folder's name.
            tops = {name.parts[0] if len(name.parts) > 1 else "" for name, _ in entries}
            own_files = any(name.stem == lab.id and len(name.parts) == 2 for name, _ in entries)
            skip = len(tops) == 1 and "" not in tops and not own_files
            yield _group(
                [
                    File(PurePosixPath(*name.parts[skip:]), m.file_size, partial(archive.read, m))
                    for name, m in entries
                ]
            )
    else:
        problem = "is neither a folder nor a zip" if handins.exists() else "does not exist"
        raise CodeclabError(f"{handins} {problem}.")


def _is_clutter(name: PurePosixPath) -> bool:
    return any(part.startswith(".") or part in _CLUTTER for part in name.parts)


def _group(found: list[File]) -> dict[str, list[File]]:
    students = defaultdict(list)
    for file in sorted(found, key=lambda file: file.name):
        if not _is_clutter(file.name):
            students[file.name.parts[0] if len(file.name.parts) > 1 else file.name.stem].append(
                file
            )
    return dict(students)


def _load(file: File, lab: Lab) -> Answers:
    if file.size > LARGEST_FILE:
        raise CodeclabError(f"{file.name} is larger than {LARGEST_FILE >> 20} MB.")
    try:
        text = files.decode_text(file.read())
    except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise CodeclabError(f"Cannot read {file.name}: {error}.") from None
    document = documents.parse(text, str(file.name))
    program = Program(statements.of_document(document), lab.names)
    if program.functions().isdisjoint(lab.names):
        raise CodeclabError(f"{file.name} defines no exercise of the lab {lab.id}.")
    return Answers(file.name, document, program)


def answers_among(candidates: list[File], lab: Lab) -> Answers:
    """Return the one file that answers the lab. Between two that differ, never guess."""
    if not candidates:
        raise Ungradable("missing", "No file was handed in.")
    likely = [file for file in candidates if file.name.suffix.lower() in (".ipynb", ".py")]
    found, problems = [], []
    for file in likely or candidates:
        try:
            found.append(_load(file, lab))
        except CodeclabError as error:
            problems.append((file.name.stem != lab.id, str(error)))
    if not found:
        raise Ungradable("unreadable", min(problems)[1])
    versions = {tuple(s.source for s in a.program.needs(*lab.names)[0]) for a in found}
    if len(versions) > 1:
        names = ", ".join(str(answers.name) for answers in found)
        raise Ungradable("ambiguous", f"Several files hold different answers: {names}. Keep one.")
    return found[0]
