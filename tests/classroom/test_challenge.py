import csv
import io
import re
from textwrap import dedent

import numpy as np
import pytest
from PIL import Image

from codeclab import files
from codeclab.checking.running import confinement
from codeclab.classroom.challenge.entries import Rules, run_entry
from codeclab.classroom.intake.contents import Contents
from codeclab.studio import photo
from support import ROOT, codeclab, refusal

IMAGE = photo(crop=48)[:40]
EXAMPLE = re.search(r"```python\n(.*?)```", files.read_text(ROOT / "docs/challenge.md"), re.S)[1]
RAW = """
import numpy as np
def encode(image): return image.tobytes()
def decode(code): return np.frombuffer(code, np.uint8).reshape(40, 48)
"""


def run(source, **rules):
    contents = Contents((("entry.py", dedent(source).encode()),))
    return run_entry("entry", contents, Rules({"a.png": IMAGE}, **{"seconds": 5} | rules))


@pytest.mark.slow
def test_the_leaderboard(tmp_path):
    (tmp_path / "photos").mkdir()
    Image.fromarray(IMAGE).save(tmp_path / "photos" / "a.png")
    entries = {"example": EXAMPLE, "=<b>raw": RAW, "twin": RAW, "empty": ""}
    for name, source in entries.items():
        files.write(tmp_path / "in" / f"{name}.py", source)
    result = codeclab("challenge", "in", "--images", "photos", "--out", "out", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    sheet = files.read_text(tmp_path / "out/leaderboard.csv")
    rows = {row["entry"]: row for row in csv.DictReader(io.StringIO(sheet))}
    assert [rows[name]["bpp"] for name in ("'=<b>raw", "twin", "empty")] == ["8", "8", ""]
    assert [row["rank"] for row in rows.values()] == [*"1234566", ""]
    assert {"example", "PNG", "JPEG", "WebP", "JPEG XL"} == set(list(rows)[:5])
    Image.fromarray(IMAGE).save(png := io.BytesIO(), "PNG", optimize=True)
    assert float(rows["PNG"]["a.png"]) == pytest.approx(8 * png.tell() / IMAGE.size, abs=1e-4)
    assert "=&lt;b&gt;raw" in files.read_text(tmp_path / "out/leaderboard.html")
    assert "no images" in refusal(codeclab("challenge", "in", "--images", "in", cwd=tmp_path))


@pytest.mark.slow
def test_the_lossy_challenge_on_one_entry(tmp_path):
    files.write(
        tmp_path / "mine.py",
        "import zlib\n"
        + RAW.replace(
            "(image): return image.tobytes()", "(image, psnr): return pack(image | 4)"
        ).replace("frombuffer(code", "frombuffer(zlib.decompress(code)")
        + "pack = zlib.compress",
    )
    Image.fromarray(IMAGE).save(tmp_path / "a.png")
    said = {
        psnr: codeclab("challenge", "mine.py", "--images", ".", "--psnr", psnr, cwd=tmp_path).stdout
        for psnr in (30, 45)
    }
    assert re.search(r"\d  yours +[\d.]+ bits", said[30])
    assert re.search(r"-  yours +a.png: It came back at 3\d\.\d\d dB, not 45 dB", said[45])
    for name in ("JPEG", "WebP", "JPEG XL"):
        coarse, fine = (float(re.search(rf"{name} +([\d.]+)", text)[1]) for text in said.values())
        assert coarse < fine


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("def encode(image): return image", "returned ndarray, not bytes"),
        ("def decode(code): return np.zeros((40, 48))", "array of uint8"),
        ("def decode(code): return np.zeros((48, 40), np.uint8)", "the shape (48, 40)"),
        ("def encode(image): return (image & 254).tobytes()", "not exactly"),
        ("def decode(code):\n    while True: pass", "Still running after 1 s"),
        (f"def decode(code): return {'x' * 2**20!r}", "characters long"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_broken_rule_is_named(change, words):
    standing = run(RAW + change, seconds=1)
    assert words in standing.problem and not standing.trials


def test_an_entry_may_compile_its_loops():
    compiled = """
import numba
def encode(image):
    assert not numba.config.DISABLE_JIT
    return numba.njit(lambda n: n)(1) * image.tobytes()
"""
    assert run(RAW + compiled, seconds=60).mean("bpp") == 8


# How to keep `data`, and how to fetch it. PLACE is a folder that the test makes.
HIDING_PLACES = {
    "a global": ("KEPT.append(data)", "KEPT[0]"),
    "a module": ("np.kept = data", "np.kept"),
    "the environment": ("os.environ['KEPT'] = data.hex()", "bytes.fromhex(os.environ['KEPT'])"),
    "its own folder": ("Path('kept').write_bytes(data)", "Path('kept').read_bytes()"),
    "another folder": ("Path(PLACE, 'x').write_bytes(data)", "Path(PLACE, 'x').read_bytes()"),
    "the instructor's file": ("pass", "Path(PLACE, 'image').read_bytes()"),
    "an attribute": ("os.setxattr(PLACE, 'user.x', data)", "os.getxattr(PLACE, 'user.x')"),
    "shared memory": (
        "id = shmget(); ctypes.memmove(libc.shmat(id, None, 0), data, 1920)",
        "(ctypes.string_at(libc.shmat(i := shmget(), None, 0), 1920), libc.shmctl(i, 0, None))[0]",
    ),
}


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_an_entry_that_keeps_the_image_elsewhere_fails(place, tmp_path):
    if place in ("an attribute", "shared memory") and not confinement.has_landlock():
        pytest.skip("this system has no Landlock")
    keep, fetch = HIDING_PLACES[place]
    (tmp_path / "image").write_bytes(IMAGE.tobytes())
    entry = f"""
        import ctypes, os
        from pathlib import Path
        import numpy as np
        KEPT, PLACE = [], {str(tmp_path)!r}
        libc = ctypes.CDLL(None)
        def shmget():
            libc.shmat.restype = ctypes.c_void_p
            id = libc.shmget({np.random.default_rng().integers(1, 2**31)}, 1920, 0o1600)
            assert id >= 0
            return id
        def encode(image):
            data = image.tobytes()
            {keep}
            return b""
        def decode(code):
            return np.frombuffer({fetch}, np.uint8).reshape(40, 48)
    """
    standing = run(entry, hidden=(tmp_path,))
    assert "failed" in standing.problem and not standing.trials
    causes = "Permission|IndexError|AttributeError|KeyError|FileNotFound|AssertionError"
    assert re.search(causes, standing.problem)
