"""Each guard is tried on a file, a server or a process of the test's own, and without the guard."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import refcodecs.dct
from answers import judge
from codeclab import catalogue, files
from codeclab.checking.running import confinement, landlock
from codeclab.checking.running.confinement import Confinement

VERSION = confinement._probe()[0]


def needs(version):
    return pytest.mark.skipif(version > VERSION, reason=f"needs Landlock version {version}")


def verdict(lab, action, confined):
    source = f"import os, socket\ndef double(x):\n    {action}\n    return 2 * x"
    return judge(lab, source, confinement=confined).verdict("double")


def is_stopped(lab, action, hidden=()):
    assert verdict(lab, action, None).passed
    return "PermissionError" in verdict(lab, action, Confinement(hidden)).cause


@pytest.fixture
def without_landlock(monkeypatch):
    path = confinement._probe()[1]
    monkeypatch.setattr(confinement, "_probe", lambda: (0, path))
    confinement._orders.cache_clear()
    yield
    confinement._orders.cache_clear()


@needs(1)
@pytest.mark.parametrize("action", ["open({!r}).read()", "open({!r}, 'a')"])
def test_the_instructors_files_are_closed(toy, tmp_path, action):
    files.write(tmp_path / "seed.json", "1")
    assert is_stopped(toy, action.format(str(tmp_path / "seed.json")))


@needs(1)
@pytest.mark.parametrize("name", ["reference.py", "checks.py", "marking.toml"])
def test_the_labs_folder_is_closed(toy, name):
    assert is_stopped(toy, f"open({str(toy.folder / name)!r})")


@needs(1)
@pytest.mark.parametrize(
    ("path", "readable"),
    [
        (catalogue.references() / "pcm" / "exercises.py", True),
        (Path(refcodecs.dct.__file__), False),
        (Path(refcodecs.dct.exercises.__file__), False),
        (Path(refcodecs.dct.exercises.__cached__), False),
        (catalogue.references() / "zonal" / "exercises.py", False),
        (catalogue.LABS / "dct" / "mistakes.py", False),
    ],
)
def test_only_earlier_references_can_be_read(path, readable):
    if not path.exists():
        pytest.skip("Python writes no bytecode here")
    source = f"def dct(N):\n    open({str(path)!r})"
    cause = judge("dct", source, confinement=Confinement()).verdict("dct").cause
    assert ("PermissionError" not in cause) == readable


@needs(landlock.TCP)
def test_tcp_is_closed(toy):
    with socket.create_server(("127.0.0.1", 0)) as server:
        assert is_stopped(toy, f"socket.socket().connect({server.getsockname()})")


@needs(landlock.UDP)
def test_udp_is_closed(toy):
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        address = server.getsockname()
        assert is_stopped(toy, f"socket.socket(type=socket.SOCK_DGRAM).sendto(b'x', {address})")


@needs(landlock.UNIX_SOCKETS)
def test_local_sockets_are_closed(toy, tmp_path_factory):
    path = str(tmp_path_factory.mktemp("s") / "s")
    with socket.create_server(path, family=socket.AF_UNIX):
        assert is_stopped(toy, f"socket.socket(socket.AF_UNIX).connect({path!r})")


@needs(landlock.SIGNALS)
def test_other_processes_cannot_be_signalled(toy):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as process:
        assert is_stopped(toy, f"os.kill({process.pid}, 0)")


@pytest.mark.parametrize(
    "action",
    [
        "import scipy.linalg, decimal, refcodecs.pcm",
        "open('notes.txt', 'w').write('x'); os.makedirs('a/b', exist_ok=True)",
        "import tempfile; tempfile.TemporaryFile().write(b'x')",
        "assert 'PYTEST_CURRENT_TEST' not in os.environ and 'PYTEST_VERSION' not in os.environ",
    ],
)
def test_honest_code_is_not_hindered(toy, action):
    toy.exercises[0].bans.clear()
    assert verdict(toy, action, Confinement()).passed


def test_without_landlock_grading_goes_on_and_says_so(toy, tmp_path, without_landlock):
    files.write(tmp_path / "seed.json", "1")
    assert json.loads(Confinement().orders(toy))["version"] == 0
    assert "not confined" in confinement.describe()
    assert verdict(toy, "import decimal; open('x', 'w')", Confinement((tmp_path,))).passed
    for path in (tmp_path / "seed.json", toy.folder / "reference.py"):
        assert is_stopped(toy, f"open({str(path)!r})", (tmp_path,))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans to the fork server")
def test_a_child_that_leaves_its_group_is_ended_too(toy):
    source = (
        "import subprocess\ndef double(x):\n"
        "    return -subprocess.Popen(['sleep', '60'], start_new_session=True).pid"
    )
    returned = judge(toy, source).verdict("double").details["returned"]
    assert not Path("/proc", str(-int(returned))).exists()
