import re
from datetime import UTC, datetime

import pytest

from codeclab import files
from codeclab.classroom.settings import Course
from codeclab.errors import CodeclabError
from course_folder import Folder
from support import refusal, snapshot


def course_with(folder, text):
    files.write(folder / "class.toml", text)
    return Course.read(folder)


def test_init_makes_a_course_and_changes_nothing_the_second_time(tmp_path):
    folder = Folder.new(tmp_path, {})
    files.write(tmp_path / "list.csv", "id;name\n007;Synthetic One\n")
    init = ("class", "init", "c", "--lab", "toy", "--lab", "dct", "--roster", "list.csv")
    assert "'Europe/Madrid'" in refusal(folder.run(*init, "--time-zone", "madrid"))
    assert not (tmp_path / "c").exists()
    folder.ok(*init, "--time-zone", "Europe/Madrid")
    before = snapshot(tmp_path / "c")
    made = {"class.toml", "seed.json", "nbgrader_config.py", "gradebook.db", "dct.ipynb"}
    assert made <= {path.name for path in before}
    assert "unchanged" in folder.ok(*init)
    assert snapshot(tmp_path / "c") == before


def test_every_example_in_a_new_settings_file_is_valid(tmp_path):
    Folder(tmp_path).ok("class", "init", "--lab", "dct")
    text = re.sub(r"(?m)^# (\w+ = )", r"\1", files.read_text(tmp_path / "class.toml"))
    assignment = course_with(tmp_path, text).assignments["dct"]
    assert assignment.points["dct"] == 3 and assignment.late.most_days == 5
    assert assignment.leave_out and assignment.extensions and assignment.due


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("timezone = 'UTC'", "Did you mean 'time_zone'?"),
        ("version = 2", "version 1"),
        ("[labs.dtc]", "Did you mean 'dct'?"),
        ("[labs.dct]\nleave_out = ['ddct']", "Did you mean 'dDCT'?"),
        ("[labs.zonal]\nleave_out = ['decoderDCT']", "judged with encoderDCT"),
        ("[labs.dct]\nleave_out = 'dct'", "must be a list"),
        ("[labs.dct]\npoints = { dct = -1 }", "from 0"),
        ("[labs.dct]\ndue = '01/02/2030'", "must be like 2030-01-31"),
        ("[labs.dct]\nextensions = { a = 2030-01-01 }", "no `due`"),
        ("[late]\npercent_per_day = '10%'", "must be a number"),
        ("[term]\nscale = [7, 1]", "like 10"),
        ("[term]\ncolumns = { exam = { out_of = 10 } }", "percent = 40"),
        ("[term.columns]\na = { percent = 60 }\nb = { percent = 50 }", "more than 100"),
        ("[labs.dct]\n[term.columns.DCT]\npercent = 5", "cannot be called"),
        ("[late", "class.toml"),
    ],
)
def test_a_slip_in_the_settings_is_named(tmp_path, text, words):
    with pytest.raises(CodeclabError, match=re.escape(words)):
        course_with(tmp_path, text)


def test_a_lab_is_open_until_the_last_extension_and_late_day_end(tmp_path):
    course = course_with(
        tmp_path,
        "time_zone = 'Europe/Madrid'\n[late]\npercent_per_day = 50\n[labs.pcm]\n"
        "[labs.dct]\ndue = 2030-01-10\nextensions = { a = 2030-01-20 12:00:00 }",
    )
    assert course.is_open("dct", datetime(2030, 1, 21, 11, 0, tzinfo=UTC))
    assert not course.is_open("dct", datetime(2030, 1, 21, 11, 1, tzinfo=UTC))
    assert course.is_open("pcm") and not course.is_open("zonal")
