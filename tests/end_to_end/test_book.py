import subprocess
import sys

from codeclab import catalogue, files
from support import ROOT


def test_the_book_builds_with_a_chapter_for_each_lab(tmp_path):
    command = [sys.executable, "-m", "sphinx", "-W", "-q", ROOT / "docs", tmp_path / "html"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    for lab in catalogue.all_labs():
        chapter = files.read_text(tmp_path / "html" / "labs" / f"{lab.id}.html")
        assert chapter.count("<summary>Reference solution") == len(lab.exercises)
        assert chapter.count("_images/") >= 3
