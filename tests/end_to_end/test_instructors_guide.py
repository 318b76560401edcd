"""The guide's commands and settings, as they stand on its page."""

import re
import shlex
import shutil
import zipfile

from answers import skeleton, solved, type_into
from codeclab import files
from course_folder import Folder
from support import ROOT


def test_from_nothing_to_returned_marks(tmp_path):
    roster = "id,name,email\n007,Synthetic One,1@example.org\n008,Synthetic Two,2@example.org\n"
    files.write(tmp_path / "roster.csv", roster)
    handin = tmp_path / "lms" / "Synthetic One_31_assignsubmission_file" / "dct.ipynb"
    type_into(skeleton("dct"), solved("dct", "not_orthonormal"), handin)
    folder, said = Folder(tmp_path), ""
    guide = files.read_text(ROOT / "docs" / "instructors.md")
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", guide):
        if language == "toml":
            files.write(folder.root / "class.toml", block)
            continue
        for program, *args in map(shlex.split, block.splitlines()):
            if program == "cd":
                folder = Folder(folder.root / args[0])
                folder.out = folder.root / "marks" / "dct"
                shutil.make_archive(folder.root / "downloads", "zip", tmp_path / "lms")
                continue
            assert program == "codeclab"
            said = folder.ok(*args, *(["--no-book"] if "release" in args else []))
            if "have unmarked items" in said:
                rows = folder.rows("marking.csv")
                folder.save("marking.csv", [r | {"mark": 1, "comment": "Half."} for r in rows])

    assert zipfile.is_zipfile(folder.root / "releases" / "dct.zip")
    assert [row["Grade"] for row in folder.rows("moodle.csv")] == ["15"]
    assert [row["dct"] for row in folder.rows("canvas.csv")] == ["19", "15"]
    assert folder.line("008").startswith("missing,,")
    with zipfile.ZipFile(folder.out / "moodle-feedback.zip") as archive:
        (page,) = (archive.read(name).decode() for name in archive.namelist())
    assert "sqrt(a/N)" in page and "Half." in page
    assert said.endswith("Judged now: 15 of 19.\nJudged before: 15 of 19.\n")
