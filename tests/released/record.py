"""Record what a released version offers and stores, for the tests beside this file.

Run it with that version's Python: `python record.py ITS_CHECKOUT FOLDER`. It is written for
4e94994, whose own commands make every file. All people and answers are synthetic.
"""

import ast
import csv
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

CHECKOUT, TARGET = (Path(word).resolve() for word in sys.argv[1:])
sys.path.insert(0, str(CHECKOUT / "tests"))
WORK = Path(tempfile.mkdtemp())

SETTINGS = """time_zone = "Europe/Madrid"
roster = "roster.csv"

[late]
percent_per_day = 10
most_days = 5

[labs.dct]
due = 2030-03-01 23:59:00
points = { dct = 2.5 }
extensions = { "003" = 2030-03-08 }
"""


def run(line, where):
    command = [sys.executable, "-m", "codeclab", *line.split()]
    done = subprocess.run(command, cwd=WORK / where, capture_output=True, encoding="utf-8")
    assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stderr
    return done.stdout


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def pack(name):
    def anonymous(member):
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return None if "__pycache__" in member.name else member

    with tarfile.open(TARGET / f"{name}.tar.xz", "w:xz") as archive:
        archive.add(WORK / name, name, filter=anonymous)


def answer(path, functions, prose, to=None):
    from answers import type_into

    to = to or path
    type_into(path, functions, to)
    write(to, to.read_text(encoding="utf-8").replace("YOUR ANSWER HERE", prose))


def offered(module):
    """Yield a module's `__all__`, or else the public names that its own text defines."""
    if hasattr(module, "__all__"):
        yield from module.__all__
        return
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign):
            yield from (target.id for target in node.targets if isinstance(target, ast.Name))


def parameters(thing):
    thing = getattr(thing, "py_func", thing)
    is_ours = getattr(thing, "__module__", "").startswith(("codeclab", "refcodecs", "scalib"))
    if not (is_ours and (inspect.isfunction(thing) or inspect.isclass(thing))):
        return None
    return (
        None
        if BaseException in getattr(thing, "__mro__", ())
        else [*inspect.signature(thing).parameters]
    )


def names():
    """All that the API page documents, the labs' references, and what the labs import."""
    from typer.main import get_command

    from codeclab import catalogue
    from codeclab.cli import app

    page = (CHECKOUT / "docs" / "api.md").read_text(encoding="utf-8")
    whole = re.findall(r"automodule:: (\S+)", page)
    whole += [f"refcodecs.{lab}" for lab in catalogue.built_in_ids()]
    found = {name: set(offered(importlib.import_module(name))) for name in whole}
    for path in [*CHECKOUT.glob("assignments/*/*.py"), *CHECKOUT.glob("course/labs/*/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("refc", "codeclab")):
                found.setdefault(node.module, set()).update(each.name for each in node.names)
    lines = []
    for name, members in sorted(found.items()):
        for member in sorted(each for each in members if not each.startswith("_")):
            taken = parameters(getattr(__import__(name, fromlist=[member]), member))
            lines.append(" ".join([name, member, *(taken or [])]))
    write(TARGET / "names.txt", "\n".join([*lines, ""]))

    def commands(words, command):
        flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
        yield " ".join([*words, *(flag for flag in flags if flag.startswith("-"))])
        for word, inner in getattr(command, "commands", {}).items():
            yield from commands([*words, word], inner)

    write(TARGET / "commands.txt", "\n".join([*commands(["codeclab"], get_command(app)), ""]))


def outside_lab():
    """A lab as `lab new` starts it, whose reference and checks use the paths of that time."""
    (WORK / "labs").mkdir()
    run("lab new planes", "labs")
    imports = "from refcodecs.integers import *\nfrom refcodecs.jpeg.core import *\n"
    checks = WORK / "labs" / "planes" / "checks.py"
    write(checks, imports + checks.read_text(encoding="utf-8"))
    run("lab build planes", "labs")
    pack("labs")


def workspace():
    """Answers in a notebook and in a script, hints taken, a lab from outside, and hand-ins."""
    from answers import skeleton, solved

    run("start workspace --lab labs/planes", ".")
    root = WORK / "workspace"
    for folder in root.glob("[a-z]*/"):
        if folder.name not in ("pcm", "dct", "planes"):
            shutil.rmtree(folder)
            (root / ".codeclab" / f"{folder.name}.json").unlink()
    (root / "pcm" / "pcm.ipynb").unlink()
    answer(skeleton("pcm", ".py"), solved("pcm"), "Synthetic prose on pcm.", root / "pcm/pcm.py")
    begun = dict(list(solved("dct").items())[:3])
    answer(root / "dct" / "dct.ipynb", begun, "Synthetic prose on dct.")
    for lab in ("pcm", "dct", "planes"):
        write(TARGET / "verdicts" / f"{lab}.json", run(f"check {lab} --json", "workspace"))
        run(f"submit {lab} --student 001", "workspace")
    run(f"hint dct {list(solved('dct'))[3]}", "workspace")
    pack("workspace")


def type_in(sheet, student, item=None, **cells):
    path = WORK / "course" / "marks" / "dct" / sheet
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    mine = [row for row in rows if (row["student"], row.get("item")) == (student, item)]
    if not mine:
        rows += (mine := [{"student": student, "item": item}])
    mine[0].update(cells)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def type_in_formgrader(student, item, mark, comment=None, extra=None):
    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{WORK / 'course' / 'gradebook.db'}", "codeclab") as book:
        grade = book.find_grade(item, "dct", "dct", student)
        grade.manual_score, grade.extra_credit = mark, extra
        if comment:
            book.find_comment(item, "dct", "dct", student).manual_comment = comment
        book.db.commit()


def course():
    """Marks typed in all three places: first some that `grade` takes in, then some it has not."""
    from answers import skeleton, solved
    from codeclab import catalogue

    lab, root = catalogue.find("dct"), WORK / "course"
    asked, last = lab.questions[0].name, lab.names[-1]
    people = "".join(f"00{n},Synthetic {n},00{n}@example.org\n" for n in range(1, 8))
    write(WORK / "roster.csv", f"id,name,email\n{people}")
    run("class init course --roster roster.csv --time-zone Europe/Madrid --lab dct", ".")
    write(root / "class.toml", SETTINGS)
    for n in range(1, 7):  # 007 hands nothing in; 002 and 003 are late, 003 with an extension
        folder, suffix = root / "handins" / f"00{n}" / "dct", ".py" if n == 5 else ".ipynb"
        done = dict(list(solved("dct").items())[: 2 if n > 3 else None])
        answer(skeleton("dct", suffix), done, f"Synthetic answer {n}.", folder / f"dct{suffix}")
        write(folder / "timestamp.txt", f"2030-03-0{3 if n in (2, 3) else 1} 10:00:00 UTC")
    run("grade dct handins", "course")
    type_in("marking.csv", "001", asked, mark="1", comment="Taken in from marking.csv, é.")
    type_in("marking.csv", "006", "days_late", mark="1")
    type_in("grades.csv", "004", **{last: "0.5"})
    type_in_formgrader("002", asked, 0.5, "Taken in from formgrader.", extra=0.25)
    run("grade dct handins", "course")
    type_in("marking.csv", "003", asked, mark="1.5", comment="Waiting in marking.csv.")
    type_in("marking.csv", "005", "total", mark="7", comment="A waiting total.")
    type_in("grades.csv", "006", **{last: "1"})
    type_in_formgrader("004", asked, 2, "Waiting in formgrader.")
    pack("course")
    run("grade dct handins", "course")
    for sheet in ("grades.csv", "marking.csv"):
        write(TARGET / "regraded" / sheet, (root / "marks/dct" / sheet).read_text("utf-8-sig"))


def release():
    """The whole zip is large. This keeps the labs in its wheel, and the files beside the wheel."""
    run("class release dct", "course")
    shutil.unpack_archive(WORK / "course" / "releases" / "dct.zip", WORK / "release")
    (wheel,) = (WORK / "release" / "dct").glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        kept = [name for name in archive.namelist() if re.match("codeclab/(labs|assig)", name)]
        archive.extractall(WORK / "release", kept)
    wheel.unlink()
    pack("release")


def codebooks():
    from PIL import Image

    from codeclab.studio import photo

    (WORK / "codebooks").mkdir()
    Image.fromarray(photo("coffee")[:96, :128]).save(WORK / "training.png")
    Image.fromarray(photo(crop=64)).save(WORK / "codebooks" / "original.png")
    run("train ../training.png --out books.vdct --quality 30 --option huffman=yes", "codebooks")
    run("encode --codec vector-dct --option codebooks=books.vdct original.png a.clb", "codebooks")
    run("decode a.clb decoded.png", "codebooks")
    pack("codebooks")


os.environ["NUMBA_DISABLE_JIT"] = "1"
for step in (names, outside_lab, workspace, course, release, codebooks):
    step()
write(TARGET / "README.txt", f"Written by ../record.py with codeclab {TARGET.name}. Do not edit.\n")
shutil.rmtree(WORK)
