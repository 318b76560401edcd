"""A program written against 4e94994 still finds its names, parameters and options."""

import inspect
from importlib import import_module
from pkgutil import resolve_name

import pytest
from typer.main import get_command

from codeclab import files
from codeclab.cli import app
from refcodecs._moved import MOVED
from support import RELEASED


def lines(name):
    return [line.split() for line in files.read_text(RELEASED / name).splitlines()]


def imported(module, name):
    """What `from module import name` gives, or None."""
    return getattr(__import__(module, fromlist=[name]), name, None)


def test_every_name_is_there_and_takes_the_parameters_that_it_took():
    broken = []
    for module, name, *took in lines("names.txt"):
        if not hasattr(__import__(module, fromlist=[name]), name):
            broken.append(f"{module}.{name} is gone")
        elif took:
            takes = list(inspect.signature(imported(module, name)).parameters.values())
            added = takes[len(took) :]
            needed = [p for p in added if p.default is p.empty and "VAR" not in p.kind.name]
            if [p.name for p in takes[: len(took)]] != took or needed:
                broken.append(f"{module}.{name} took {took}, and takes {[*map(str, takes)]}")
    assert broken == []


def test_every_command_has_the_options_that_it_had():
    for _, *words in lines("commands.txt"):
        command = get_command(app)
        for word in words:
            if word.startswith("-"):
                assert any(word in (*p.opts, *p.secondary_opts) for p in command.params), words
            else:
                command = command.commands[word]


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_very_thing_that_the_new_one_does(old, new):
    thing = resolve_name(new)
    parent, _, name = old.rpartition(".")
    if name == "*":
        own = [n for n, v in vars(thing).items() if getattr(v, "__module__", "") == new]
        public = [n for n in own if not n.startswith("_")]
        assert public and all(imported(parent, n) is getattr(thing, n) for n in public)
        return
    assert imported(parent, name) is thing
    if inspect.ismodule(thing):
        assert import_module(old) is thing and thing.__spec__.name == new


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("refcodecs.multi_klt.codec", "encode"),
        ("refcodecs.frontier.lossless", "AROUND"),
        ("codeclab.studio.plots", "show"),
        ("refcodecs.jpeg.core", "zigzag_order"),
    ],
)
def test_a_star_import_still_gives_what_has_moved(module, name):
    names = {}
    exec(f"from {module} import *", names)
    assert name in names
