"""An old import path is withheld and banned with the new one."""

import io
import json
import os
import pkgutil
import shutil
import subprocess
import sys
import zipfile

import pytest

from answers import judge
from codeclab import catalogue, files
from codeclab.authoring.reference import Reference
from refcodecs._moved import MOVED
from support import in_process

OLD_PATHS = {old: new for old, new in MOVED.items() if old.startswith("refcodecs.")}
GIVERS = [  # each costs seconds, so the quick ones are those whose given modules have old paths
    pytest.param(lab.id, marks=[] if lab.id in ("wavelets", "video") else [pytest.mark.slow])
    for lab in catalogue.all_labs()
    if lab.given
]

IMPORTER = """
import json, sys
def opens(name):
    parent, _, last = name.rpartition(".")
    for statement in (f"import {name}", f"from {parent} import {last}"):
        try:
            exec(statement)
            return True
        except ImportError:
            pass
    return False
import refcodecs
print(json.dumps([refcodecs.__file__, [name for name in sys.argv[1:] if opens(name)]]))
"""


def installed_release(lab_id, folder):
    """Release a lab, and return the folder that its wheel unpacks into."""
    files.write(folder / "class.toml", f"[labs.{lab_id}]\n")
    for line in (("class", "init"), ("class", "release", lab_id, "--no-book")):
        result = in_process(*line, cwd=folder)
        assert result.returncode == 0, result.stderr
    with zipfile.ZipFile(folder / "releases" / f"{lab_id}.zip") as release:
        (wheel,) = (name for name in release.namelist() if name.endswith(".whl"))
        zipfile.ZipFile(io.BytesIO(release.read(wheel))).extractall(folder / "site")
    return folder / "site"


def importable(site, names):
    command = [sys.executable, "-P", "-c", IMPORTER, *names]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(site)})
    home, found = json.loads(printed)
    assert home.startswith(str(site))
    return set(found)


def given_modules(lab):
    """Every module that the lab gives, and every one inside those."""
    for name in lab.given:
        yield (module := f"refcodecs.{lab.id}.{name}")
        inside = pkgutil.iter_modules([catalogue.references() / lab.id / name], f"{module}.")
        yield from (each.name for each in inside)


@pytest.mark.parametrize("lab_id", ["dct", *GIVERS])
def test_a_release_gives_what_is_given_and_no_answer_by_any_path(lab_id, tmp_path):
    lab, site = catalogue.find(lab_id), installed_release(lab_id, tmp_path)
    unseen = [each for each in catalogue.all_labs() if each not in lab.needed]
    answers = {f"refcodecs.{each.id}.exercises" for each in unseen}
    answers |= {f"refcodecs.{each.id}.{name}" for each in unseen for name in each.names}
    answers |= {
        old for old, new in OLD_PATHS.items() if new.endswith(".exercises") and new in answers
    }
    given = {"refcodecs.common.container", *given_modules(lab)}
    given |= {old for old, new in OLD_PATHS.items() if new in given}
    assert "refcodecs.frontier.core" in answers
    assert importable(site, answers | given) == given
    text = " ".join(" ".join(files.read_text(p) for p in site.rglob("*.py")).split())
    bodies = {name: Reference(lab).solution_lines(name) for name in lab.names}
    assert [name for name, body in bodies.items() if " ".join(" ".join(body).split()) in text] == []


@pytest.mark.parametrize("name", ["parts", "common"])
def test_an_instructors_lab_may_have_the_name_of_a_shared_module(name, toy, tmp_path):
    shutil.move(toy.folder, toy.folder.with_name(name))
    assert in_process("lab", "build", name).returncode == 0
    for lab_id in (name, "pcm"):
        site = installed_release(lab_id, tmp_path / lab_id)
        shared = {"refcodecs.parts", "refcodecs.common.container"}
        assert importable(site, shared) == shared
        assert not list(site.glob("codeclab/labs/*/reference.py"))
        assert (site / "codeclab" / "labs" / lab_id / "checks.py").is_file()


def verdict_on(toy, statement, needs, bans=()):
    text = files.read_text(toy.folder / "lab.toml")
    text = text.replace("bans = [", f"bans = {json.dumps(bans)[:-1]}{', ' if bans else ''}")
    files.write(toy.folder / "lab.toml", f"needs = {json.dumps(needs)}\n{text}")
    source = f"def double(x):\n    {statement}\n    return 2 * x\n"
    return judge(catalogue.load(toy.folder), source).verdict("double")


@pytest.mark.parametrize(
    "statement",
    [
        "import refcodecs.vq.core",
        "from refcodecs.vq.core import lbg",
        "from refcodecs import frames",
        "import refcodecs.jpeg2000.mq",
        "from refcodecs.entries import in_pixels",
    ],
)
def test_an_answer_is_refused_a_withheld_module_by_its_old_path(toy, statement):
    verdict = verdict_on(toy, statement, needs=["pcm"])
    assert not verdict.passed and "may not import" in verdict.cause


def test_an_answer_may_use_the_old_path_of_what_it_may_see(toy):
    assert verdict_on(toy, "import refcodecs.vq.core, refcodecs.parts", needs=["vq"]).passed


@pytest.mark.parametrize("lab_id", GIVERS)
def test_an_answer_may_import_what_is_given_but_not_the_answers_beside_it(lab_id):
    lab = catalogue.find(lab_id)
    name = lab.names[0]

    def verdict(statement):
        source = f"def {name}(*args, **kwargs):\n    {statement}\n    raise NotImplementedError"
        return judge(lab, source).verdict(name)

    assert verdict(f"import {', '.join(given_modules(lab))}").status == "todo"
    for module in (lab_id, f"{lab_id}.exercises", f"{lab_id}.core"):
        assert "may not import" in verdict(f"from refcodecs.{module} import {name}").cause


@pytest.mark.parametrize("ban", ["refcodecs.vq.core", "refcodecs.vq.core.split"])
@pytest.mark.parametrize("path", ["refcodecs.vq", "refcodecs.vq.core", "refcodecs.vq.exercises"])
def test_a_ban_on_an_old_path_holds_by_every_path(toy, ban, path):
    verdict = verdict_on(toy, f"from {path} import split; split()", ["vq"], [ban])
    assert not verdict.passed and "split is not allowed" in verdict.cause


def test_a_ban_on_a_module_that_became_a_package_holds(toy):
    verdict = verdict_on(toy, "from refcodecs.dct import dct; dct(2)", ["dct"], ["refcodecs.dct"])
    assert not verdict.passed and "dct is not allowed" in verdict.cause
