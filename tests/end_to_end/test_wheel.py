import os
import subprocess
import sys

from codeclab import files
from support import ROOT, SECOND_SOLUTIONS, codeclab, refusal


def test_the_wheel_works_outside_the_checkout(tmp_path):
    site = tmp_path / "site"
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site]
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)  # a wheel, made from the sdist
    subprocess.run([*pip, *tmp_path.glob("*.whl")], check=True)
    here = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site)}}
    where = [sys.executable, "-c", "from codeclab.catalogue import LABS; print(LABS)"]
    assert subprocess.check_output(where, env=os.environ | here["env"]).startswith(bytes(site))

    assert codeclab("start", "work", **here).returncode == 0
    assert (tmp_path / "work" / "zonal" / "zonal.ipynb").is_file()
    assert codeclab("check", "--answers", SECOND_SOLUTIONS / "zonal.py", **here).returncode == 0

    demo = codeclab("demo", **here)
    for words in ("dct: failed", "dct: passed", "14/15", "codeclab start", "codeclab grade"):
        assert words in demo.stdout
    page = files.read_text(tmp_path / "codeclab-demo" / "index.html")
    assert page.count("data:image/png") == 2 and "synthetic-half-done" in page
    assert "already in use" in refusal(codeclab("demo", "--out", "work", **here))
