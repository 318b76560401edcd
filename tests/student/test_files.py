"""Writing a file changes what it holds, and nothing else about it."""

import os
import shutil
import stat
from pathlib import Path, PureWindowsPath

import pytest

from codeclab import files
from codeclab.errors import CodeclabError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


@posix_only
@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("text", ["", "a longer text"])
def test_links_and_permissions_stay(tmp_path, link, text):
    shared, mine = tmp_path / "shared.csv", tmp_path / "mine.csv"
    files.write(shared, "before")
    shared.chmod(0o640)
    os.utime(shared, (0, 0))
    link(shared, mine)
    files.write(mine, text)
    assert shared.read_text() == text and mine.samefile(shared)
    assert stat.S_IMODE(shared.stat().st_mode) == 0o640 and shared.stat().st_mtime > 0
    assert sorted(tmp_path.iterdir()) == [mine, shared]
    assert stat.S_IMODE(files.back_up(mine).stat().st_mode) == 0o640


@posix_only
def test_a_full_disk_leaves_a_hard_linked_file_as_it_was(tmp_path, monkeypatch):
    def fill(source, target):
        target.write(source.read(2))
        raise OSError(28, "No space left on device")

    files.write(tmp_path / "a", "before")
    os.link(tmp_path / "a", tmp_path / "b")
    monkeypatch.setattr(shutil, "copyfileobj", fill)
    with pytest.raises(CodeclabError, match="No space"):
        files.write(tmp_path / "b", "a longer text")
    assert (tmp_path / "a").read_text() == "before"


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        files.write(pipe, "through")
        assert reader.read() == b"through" and pipe.is_fifo()


def test_a_locked_file_gets_advice_and_stays_whole(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    files.write(sheet := tmp_path / "grades.csv", "before")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(CodeclabError, match=r"grades\.csv.*open in Excel"):
        files.write(sheet, "after")
    assert sheet.read_text() == "before" and list(tmp_path.iterdir()) == [sheet]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", ["con", "Aux", "NUL.x", "prn .x", "com1", "LPT²", "conin$"])
def test_windows_reserves_no_safe_name(name):
    assert PureWindowsPath(f"{name}.html").is_reserved()
    assert not PureWindowsPath(f"{files.safe_name(name)}.html").is_reserved()
    assert files.safe_name(f"x{name}") == f"x{name}" and files.safe_name("conor") == "conor"
