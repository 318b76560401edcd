"""A wheel of this very codeclab, cut off after one lab.

It is made from the installed files, so it needs no checkout, no build tools and no network.
"""

import hashlib
import io
import json
import zipfile
from base64 import urlsafe_b64encode
from collections.abc import Collection
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from codeclab import catalogue, files
from codeclab.catalogue import Lab
from codeclab.errors import CodeclabError

Tree = dict[str, bytes]  # by the path within a zip

_OF_A_REFERENCE = ("lab.toml", "reference.py", "codec.py")
# Whatever else is in a lab's folder, such as marking.toml or mistakes.py, may give answers away.
_PUBLIC = ("lab.toml", "checks.py")


def wheel(lab: Lab, others: list[Lab], *, solved: bool = False) -> tuple[str, bytes]:
    """Return the name and the bytes of a wheel for this lab, which also lists the `others`.

    It holds the references that the lab needs, and the lab's own only if `solved`.
    """
    labs, references = [*others, lab], [*lab.needed, lab] if solved else lab.needed
    sight = lab.sight._replace(needs=[each.id for each in references])
    ours = Path(catalogue.__file__).parent
    tree = _package("scalib")
    tree |= _package("codeclab", without=[ours / name for name in ("labs", "assignments", "docs")])
    tree |= _package("refcodecs", without=list(sight.withheld_in(catalogue.references())))
    for each in references:
        for path in filter(Path.is_file, [each.folder / name for name in _OF_A_REFERENCE]):
            tree[f"codeclab/labs/{each.id}/{path.name}"] = files.read_bytes(path)
    for each in labs:
        tree |= _lab(each)
    order = json.dumps([each.id for each in labs], ensure_ascii=False)
    tree["codeclab/labs/course.toml"] = f'[[part]]\ntitle = "Your class"\nlabs = {order}\n'.encode()

    # pip installs a wheel over an earlier one only if their versions differ.
    installed = metadata.metadata("codeclab")
    version = f"{installed['Version'].partition('+')[0]}+r{files.fingerprint(zipped(tree))[:8]}"
    fields = [("Metadata-Version", "2.1"), ("Name", "codeclab"), ("Version", version)]
    for key in ("Summary", "Requires-Python", "Provides-Extra", "Requires-Dist"):
        fields += [(key, value) for value in installed.get_all(key, [])]
    info = f"codeclab-{version}.dist-info"
    texts = {
        "METADATA": "".join(f"{key}: {value}\n" for key, value in fields),
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": "[console_scripts]\ncodeclab = codeclab.cli:main\n",
    }
    for file in metadata.files("codeclab") or []:
        if file.name == "LICENSE":
            texts["LICENSE"] = file.read_text(encoding="utf-8")
    tree |= {f"{info}/{name}": text.encode() for name, text in texts.items()}
    record = [f"{name},sha256={_digest(raw)},{len(raw)}\n" for name, raw in sorted(tree.items())]
    tree[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    return f"codeclab-{version}-py3-none-any.whl", zipped(tree)


def zipped(tree: Tree) -> bytes:
    """The same files always give the same bytes. A script that starts with #! is executable."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, raw in sorted(tree.items()):
            member = zipfile.ZipInfo(name)
            member.create_system = 3  # Unix, or the mode is ignored
            member.external_attr = (0o100755 if raw.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, raw, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def script(name: str) -> bytes:
    """Return one of the scripts that go beside a wheel, with the line ends that bash needs."""
    return files.read_text(Path(__file__).parent / "scripts" / name).encode()


def _package(name: str, without: Collection[Path] = ()) -> Tree:
    """Return a package's files. Bytecode and hidden files may be of a reference."""
    spec = find_spec(name)
    if not (spec and spec.origin):
        raise CodeclabError(f"The package {name} is not installed.")
    root, tree = Path(spec.origin).parent, {}
    for path in root.rglob("*"):
        parts = path.relative_to(root).parts
        is_stray = any(part == "__pycache__" or part.startswith(".") for part in parts)
        is_left_out = any(map(path.is_relative_to, without))
        if path.is_file() and not (is_stray or is_left_out):
            tree["/".join([name, *parts])] = path.read_bytes()
    return tree


def _lab(lab: Lab) -> Tree:
    if not lab.assignment.is_dir():
        raise CodeclabError(f"The lab {lab.id} is not built: run `codeclab lab build {lab.id}`.")
    paths = {f"labs/{lab.id}/{name}": lab.folder / name for name in _PUBLIC}
    if (lab.folder / "codec.py").is_file():
        paths[f"labs/{lab.id}/codec.py"] = lab.folder / "codec.py"
    for name in (f"{lab.id}.ipynb", f"{lab.id}.py"):
        paths[f"assignments/{lab.id}/{name}"] = lab.assignment / name
    return {f"codeclab/{name}": files.read_bytes(path) for name, path in paths.items()}


def _digest(raw: bytes) -> str:
    return urlsafe_b64encode(hashlib.sha256(raw).digest()).decode().rstrip("=")
