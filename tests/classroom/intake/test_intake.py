"""Synthetic downloads, named as Moodle, Canvas and nbgrader name theirs."""

import html
import struct
import zipfile
from datetime import UTC, datetime

import pytest

from answers import notebook
from codeclab import files
from codeclab.classroom.intake import archives
from codeclab.errors import CodeclabError
from downloads import taker, work, zipped

SKELETON = 'def double(x):\n    """Twice."""\n    raise NotImplementedError()'


@pytest.fixture
def take(toy, tmp_path):
    return taker(toy, tmp_path)


MOODLE = {
    "Begoña Ruiz_11_assignsubmission_file/toy (1).ipynb": work(1),
    "Begoña Ruiz_11_assignsubmission_onlinetext/onlinetext.html": "<p>Here it is.</p>",
    "王伟_12_assignsubmission_file_/toy.ipynb": work(2),
    "王伟_13_assignsubmission_file_toy.ipynb": work(3),
    "Zoe ONeil_14_assignsubmission_file/all.zip": zipped(
        {
            "a/inner.zip": zipped({"toy.ipynb": work(4)}),
            "a/.ipynb_checkpoints/toy-checkpoint.ipynb": work(0),
            "__MACOSX/a/._toy.ipynb": "junk",
        }
    ),
}
CANVAS = {
    "ruizbegoña_41_9001_toy-1.ipynb": work(1),
    "محمدعلي_LATE_42_9002_toy_2026_301_final.ipynb": work(2),
    "nocode_43_text.html": "<p>Sorry.</p>",
}


@pytest.mark.parametrize(
    "packing", ["folder", "zip", "zipped folder", "zip in a folder", "zip in a zip"]
)
def test_moodles_download_however_it_is_packed(take, packing):
    found = take(MOODLE, packing=packing)
    assert found.work == {"Begoña Ruiz": 1, "王伟_12": 2, "王伟_13": 3, "Zoe ONeil": 4}
    assert not found.unmatched
    assert all(handin.latest.time is None for handin in found.by_id.values())


def test_moodles_worksheet_tells_namesakes_apart_and_gives_the_times(take):
    found = take(
        MOODLE,
        "Identifier,Full name,ID number,Last modified (submission)\n"
        'Participant 12,王伟,a,"Monday, 2 March 2026, 11:58 PM"\nParticipant 13,王伟,b,-\n'
        'Participant 77,Begoña Ruiz,c,"Monday, 2 March 2026, 1:00 PM"\nParticipant 15,Absent,d,-',
    )
    assert found.work == {"a": 2, "b": 3, "c": 1, "d": "missing"}
    assert found.by_id["a"].latest.time == datetime(2026, 3, 2, 22, 58, tzinfo=UTC)
    assert found.by_id["c"].latest.time is None  # that row is of another assignment
    assert found.by_id["c"].student.moodle == "11"
    assert list(found.unmatched) == ["Zoe ONeil_14_assignsubmission_file"]


@pytest.mark.parametrize("rows", ["1,王伟\n", "1,王伟\n2,王伟\n"])
def test_namesakes_are_never_guessed(take, rows):
    found = take(MOODLE, f'id,name\n{rows}3,"Ruiz, Begoña"\n4,Zoe O\'Neil')
    assert (found.work["1"], found.work["3"], found.work["4"]) == ("missing", 1, 4)
    assert [name[:2] for name in found.unmatched] == ["王伟", "王伟"]


def test_canvas_names_its_files_by_user_and_marks_the_late_ones(take):
    found = take(CANVAS)
    assert found.work == {"41": 1, "42": 2, "43": "unreadable"}
    assert [handin.latest.late for handin in found.by_id.values()] == [False, True, False]


def test_canvas_names_in_any_script_but_not_dates(take):
    tree = {"शर्माप्रिया_7_8_toy.ipynb": work(1), "ana_2026_03_02.ipynb": work(2)}
    assert take(tree).work == {"7": 1, "ana_2026_03_02": 2}


def test_a_canvas_number_is_not_taken_for_another_students_id(take):
    found = take(CANVAS, "id,first name,last name\n007,Begoña,Ruiz\n42,Somebody,Else")
    assert found.work == {"007": 1, "42": "missing"}
    assert len(found.unmatched) == 2


@pytest.mark.parametrize("top", ["", "submitted/"])
def test_nbgraders_submitted_folder(take, top):
    tree = {
        "ana/toy/toy.ipynb": work(1),
        "ana/toy/timestamp.txt": "2026-03-02 17:00:00.123456 UTC",
        "ana/dct/timestamp.txt": "2026-04-02 17:00:00.000000 UTC",
        "ana/dct/dct.ipynb": work(0),
        "bo/dct/dct.ipynb": work(0),
    }
    found = take({top + name: text for name, text in tree.items()}, packing="folder")
    assert found.work == {"ana": 1, "bo": "missing"}
    assert found.by_id["ana"].latest.time == datetime(2026, 3, 2, 17, 0, 0, 123456, UTC)


def test_a_student_cannot_date_their_own_hand_in(take):
    stamped = {"toy.ipynb": work(1), "timestamp.txt": "2020-01-01 00:00:00 UTC"}
    tree = {f"Ana_1_assignsubmission_file/{name}": text for name, text in stamped.items()}
    found = take(tree | {"bo.zip": zipped(stamped)})
    assert found.work == {"Ana": 1, "bo": 1}
    assert [handin.latest.time for handin in found.by_id.values()] == [None, None]


def test_the_last_attempt_counts_only_where_the_order_is_known(take):
    found = take(
        {
            "ana+toy+2026-03-02 17:00:00.000000 UTC+x1/toy.ipynb": work(2),
            "ana+toy+2026-03-01 17:00:00.000000 UTC+x2/toy.ipynb": work(1),
            "ana+dct+2026-03-09 17:00:00.000000 UTC+x3/dct.ipynb": work(0),
            "bo/attempt 10/toy.ipynb": work(10),
            "bo/attempt 9/toy.ipynb": work(9),
            "toy_cy_attempt_2026-03-02-17-00-00_toy.ipynb": work(2),
            "toy_cy_attempt_2026-03-01-17-00-00_toy.ipynb": work(1),
            "di.ipynb": work(1),
            "di (1).ipynb": work(2),
            "ed/toy.ipynb": notebook(SKELETON),
            "ed/toy (1).ipynb": work(1),
            "flo/toy.py": SKELETON,
            "flo/toy.ipynb": work(1)[:30],
        }
    )
    assert found.work == {
        "ana": 2,
        "bo": 10,
        "cy": 2,
        "di": "ambiguous",
        "ed": 1,
        "flo": "unreadable",
    }
    assert [len(found.by_id[id].attempts) for id in ("ana", "bo", "cy", "di")] == [2, 2, 2, 1]
    assert "for the lab dct" in next(iter(found.unmatched.values()))


def test_what_matches_nobody_is_listed(take):
    tree = {"7.ipynb": work(1), "toy (1).ipynb": work(2), "marks.csv": "", "Z.OE.ipynb": work(3)}
    tree["BEGON\u0303A_RUIZ/toy.ipynb"] = work(4)
    found = take(tree, "id,name,email\n007,Bo,\n1,Zoe,z.oe@example.org\n2,Begoña Ruiz,", "folder")
    assert found.work == {"007": "missing", "1": 3, "2": 4}
    assert list(found.unmatched) == ["7.ipynb", "marks.csv", "toy (1).ipynb"]
    assert "rename it 007" in found.unmatched["7.ipynb"]


def test_a_class_of_one_is_not_taken_for_a_wrapper(take):
    assert take({"ana/toy (1).ipynb": work(1)}).work == {"ana": 1}
    assert take({"ana/final.ipynb": work(1)}, "id\nana").work == {"ana": 1}


@pytest.mark.parametrize("encoding", ["utf-8", "cp850"])
def test_a_zip_that_does_not_say_how_its_names_are_encoded(take, encoding):
    name = "Ángel.ipynb".encode(encoding)
    placeholder = "x" * len(name)
    assert take(zipped({placeholder: work(1)}).replace(placeholder.encode(), name)).work == {
        "Ángel": 1
    }


def test_a_link_is_not_followed(take, tmp_path):
    files.write(tmp_path / "in" / "bo.ipynb", work(1))
    (tmp_path / "in" / "ana.ipynb").symlink_to("bo.ipynb")
    assert take({}, packing="folder").work == {"ana": "unreadable", "bo": 1}


def claiming(size, raw):
    """Return a zip of one file, whose index says that it unpacks to `size`."""
    at = raw.rindex(b"PK\1\2") + 24
    return raw[:at] + struct.pack("<I", size) + raw[at + 4 :]


def nested(depth):
    return zipped({"a.zip": nested(depth - 1)} if depth else {"toy.ipynb": work(1)})


ONE = zipped({"toy.ipynb": work(1)})
BAD_ZIPS = {
    "points outside": zipped({"../../bo/toy.ipynb": work(1)}),
    "more than 128 MB": claiming(2**31, ONE),
    "more than 5000 files": zipped(dict.fromkeys(map(str, range(archives.MOST_FILES + 1)), "")),
    "only 3 deep": nested(3),
    "damaged": claiming(10, zipped({"toy.ipynb": " " * 10**6})),
    "unusual way": zipped({"toy.ipynb": work(1)}, zipfile.ZIP_BZIP2),
    "cut short": ONE[:40],
}


@pytest.mark.parametrize("words", BAD_ZIPS)
def test_a_students_bad_zip_costs_nobody_else(take, words):
    found = take({"ana.zip": BAD_ZIPS[words], "bo.zip": nested(2)})
    assert found.work == {"ana": "unreadable", "bo": 1}
    assert words in found.reasons["ana"]


@pytest.mark.parametrize("name", ["../ana.py", "/ana.py", "C:\\ana.py", "a\\..\\..\\ana.py"])
def test_a_class_zip_that_escapes_is_refused(take, name):
    with pytest.raises(CodeclabError, match="points outside"):
        take({name: work(1)})


def test_a_class_zip_that_unpacks_too_far_is_refused(take):
    with pytest.raises(CodeclabError, match="more than 1024 MB"):
        take(claiming(2**31, ONE))


@pytest.mark.parametrize(
    "name",
    ["toy.py.html", "toy.py.txt", "toy.PY", "toy.py (1).htm", "toy", "toy.html", "toy.ipynb.json"],
)
@pytest.mark.parametrize("shown", ["{}", "<!DOCTYPE html><body><pre style='a'>{}</pre></body>"])
def test_a_file_as_a_browser_saved_it(take, name, shown):
    code = "def double(x):\n    assert 1 < 2\n    return 7\n"
    text = notebook(code) if "ipynb" in name else code
    text = shown.format(html.escape(text) if "pre" in shown else text)
    assert take({f"Ana_1_assignsubmission_file/{name}": text}).work == {"Ana": 7}


def test_a_renamed_file_counts_beside_a_helper_but_not_beside_the_real_one(take):
    found = take(
        {
            "ana/toy.ipynb.txt": work(1),
            "ana/helpers.py": "x = 1",
            "bo/toy.ipynb": work(2),
            "bo/toy.ipynb.txt": work(0),
            "cy/toy.html": "<html><pre>def double(x): return 3</pre><pre>Out: 6</pre></html>",
        }
    )
    assert found.work == {"ana": 1, "bo": 2, "cy": "unreadable"}
    assert "is a web page" in found.reasons["cy"]


def test_what_else_was_handed_in_is_kept(take):
    inner = zipped({"toy.ipynb": work(1), "plots/a.png": "png", "notes.ipynb": notebook("1")})
    attempt = take({"ana/all.zip": inner, "ana/report.pdf": "pdf"}, packing="folder")
    attempt = attempt.by_id["ana"].latest
    assert {f.name.name: f.read() for f in attempt.others()} == {
        "a.png": b"png",
        "report.pdf": b"pdf",
    }
    beside = attempt.others("ana/all.zip/toy.ipynb")
    assert [file.name.name for file in beside] == ["notes.ipynb", "a.png", "report.pdf"]


def test_an_id_that_windows_reserves_is_found_under_its_safe_name(take):
    assert take({"aux_.ipynb": work(1)}, "id\naux").work == {"aux": 1}
