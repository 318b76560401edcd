"""A student's finished answers as a package: a module for each lab, and none of the lessons."""

import ast
import json
import keyword
import re
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from codeclab import catalogue, files
from codeclab.catalogue import Lab
from codeclab.checking.judging.jobs import steps_for
from codeclab.checking.loading.program import Program
from codeclab.checking.running.runner import Step
from codeclab.errors import CodeclabError
from codeclab.student import calling
from codeclab.student.standing import standing_of
from codeclab.student.workspace import Workspace
from codeclab.withholding import current

MANIFEST = ".exported.json"  # the fingerprint of each file, by which an edit is noticed
_TAKEN = {"codeclab", "refcodecs", "scalib", "numpy", "scipy", *sys.stdlib_module_names}


@dataclass
class Export:
    finished: dict[str, list[str]] = field(default_factory=dict)  # by lab
    left_out: dict[str, list[str]] = field(default_factory=dict)  # they fail, or build on that
    texts: dict[str, str] = field(default_factory=dict)  # by the path within the package


def export(workspace: Workspace, out: Path, on_progress: Callable[[int, int], None]) -> Export:
    if not out.name.isidentifier() or keyword.iskeyword(out.name) or out.name in _TAKEN:
        raise CodeclabError(f"Python could not import {out.name!r}: choose a name like mycodecs.")
    earlier = _earlier_export(out)
    result, labs = Export(), catalogue.all_labs(workspace.root)
    for done, lab in enumerate(labs):
        on_progress(done, len(labs))
        _add(result, workspace, lab)
    if not result.finished:
        raise CodeclabError("No answer passes its check yet, so there is nothing to export.")
    result.texts["__init__.py"] = '"""My answers to the labs of codeclab, a module for each."""\n'
    for name in earlier - set(result.texts):
        (out / name).unlink()
    for name, text in result.texts.items():
        files.write(out / name, text)
    prints = {name: files.fingerprint(text) for name, text in result.texts.items()}
    files.write(out / MANIFEST, json.dumps(prints))
    return result


def _earlier_export(out: Path) -> set[str]:
    """Return the files that may be replaced, and refuse a folder that holds anything else."""
    if out.is_file():
        raise CodeclabError(f"{out} is a file: name a folder for the package.")
    try:
        prints = dict(json.loads((out / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        prints = {}
    paths = {path.relative_to(out): path for path in out.rglob("*") if path.is_file()}
    found = {n.as_posix(): path for n, path in paths.items() if not catalogue.is_stray(n)}
    for name, path in found.items():
        if prints.get(name) != files.fingerprint(files.read_bytes(path)):
            raise CodeclabError(f"{path} may hold your work: move it, or name another folder.")
    return set(found)


def _add(result: Export, workspace: Workspace, lab: Lab) -> None:
    standing = standing_of(workspace, lab)
    if standing.problem:
        raise CodeclabError(standing.problem)
    if not (standing.passing or standing.failing):
        return
    program = Program.from_file(workspace.answers(lab), lab.names)
    unfinished = set(lab.names) - set(standing.passing)
    names = [name for name in standing.passing if not program.needs(name)[1] & unfinished]
    if left_out := [n for n in lab.names if n in {*standing.passing, *standing.failing} - {*names}]:
        result.left_out[lab.id] = left_out
    if not names:
        return
    steps, helpers = steps_for(lab, program, names, standing.needs_whole)
    own, title = _module_name(lab.id), f"My answers to the lab {lab.id}."
    # A lab's helper modules go into a package of their own, as two labs' may share a name.
    imports = _Imports(result.finished, helpers, f"_{own}")
    ending = ["", "", f"__all__ = {json.dumps(names, ensure_ascii=False)}"]
    if stacked := [name for name in names if lab.exercise(name).stacks]:
        result.texts["_calling.py"] = files.read_text(Path(calling.__file__))
        ending += ["", "from ._calling import on_stacks  # later labs pass many blocks at once", ""]
        ending += [f"{name} = on_stacks({name})" for name in stacked]
    result.texts[f"{own}.py"] = _module(title, steps, imports, 1) + "\n".join([*ending, ""])
    for name, each in helpers.items():
        path = "/".join([f"_{own}", *name.split("."), "__init__.py"])
        result.texts[path] = _module(f"My module {name}.", each, imports, path.count("/") + 1)
    result.finished[lab.id] = names


def _module_name(lab: str) -> str:
    name = re.sub(r"\W|^(?=\d)", "_", lab)
    return f"{name}_" if keyword.iskeyword(name) else name


@dataclass(frozen=True)
class _Imports:
    """Points imports at the package itself: of earlier finished answers, and of helper modules."""

    finished: Mapping[str, Collection[str]]
    helpers: Collection[str]
    home: str  # of the helpers

    def rewritten(self, source: str, dots: str) -> str:
        lines = source.encode().split(b"\n")  # columns count bytes
        nodes = [
            n for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Import | ast.ImportFrom)
        ]
        for node in sorted(nodes, key=lambda n: (n.lineno, n.col_offset), reverse=True):
            new = [self._of(node, alias, dots) for alias in node.names]
            if any(new):
                kept = (ast.unparse(_only(node, alias)) for alias in node.names)
                each = [text or old for text, old in zip(new, kept, strict=True)]
                before = lines[node.lineno - 1][: node.col_offset]
                after = lines[(node.end_lineno or 0) - 1][node.end_col_offset :]
                between = "; " if before.strip() else "\n" + before.decode()
                whole = before + between.join(each).encode() + after
                lines[node.lineno - 1 : node.end_lineno] = [whole]
        return b"\n".join(lines).decode()

    def _of(self, node: ast.Import | ast.ImportFrom, alias: ast.alias, dots: str) -> str:
        """Return the import of one name, or "" if it stays as it is."""
        if isinstance(node, ast.Import):
            if not self._is_helper(alias.name):
                return ""
            *parents, last = alias.name.split(".")
            origin = ".".join([dots + self.home, *parents])
            if alias.asname:
                return f"from {origin} import {last} as {alias.asname}"
            top = f"; from {dots}{self.home} import {parents[0]}" if parents else ""
            return f"from {origin} import {last}{top}"
        module, what = "" if node.level else node.module or "", ast.unparse(alias)
        if self._is_helper(module):
            return f"from {dots}{self.home}.{module} import {what}"
        lab = current(module).removeprefix("refcodecs.").removesuffix(".exercises")
        if module.startswith("refcodecs.") and alias.name in self.finished.get(lab, ()):
            return f"from {dots}{_module_name(lab)} import {what}"
        return ""

    def _is_helper(self, module: str) -> bool:
        return any(f"{name}.".startswith(f"{module}.") for name in self.helpers)


def _only(node: ast.Import | ast.ImportFrom, alias: ast.alias) -> ast.stmt:
    if isinstance(node, ast.Import):
        return ast.Import([alias])
    return ast.ImportFrom(node.module, [alias], node.level)


def _module(title: str, steps: list[Step], imports: _Imports, depth: int) -> str:
    """As where answers are judged, annotations are not evaluated and `display` prints."""
    sound = (step["source"] for step in steps if not step["error"])
    sources = [imports.rewritten(s, "." * depth) for s in sound if "from __future__" not in s]
    if any(re.search(r"(?<![.\w])display\(", source) for source in sources):
        sources.insert(0, "display = print")
    text, was_definition = f'"""{title}"""\n\nfrom __future__ import annotations\n', False
    for source in sources:
        is_definition = source.startswith(("def ", "class ", "@"))
        text += ("\n\n\n" if is_definition or was_definition else "\n") + source
        was_definition = is_definition
    return text + "\n"
