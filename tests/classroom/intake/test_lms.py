"""The files that go back to Moodle and Canvas."""

import zipfile

import pytest

from codeclab import files
from codeclab.classroom.export import lms
from codeclab.classroom.intake.roster import read_roster
from course_folder import HALF, RIGHT, Folder
from support import codeclab


def test_moodle_gets_a_worksheet_and_a_zip_of_feedback(tmp_path):
    handins = {
        "Sintética Uno_31_assignsubmission_file/toy.py": RIGHT,
        "Synthetic Two_32_assignsubmission_file/toy.py": HALF,
    }
    folder = Folder.new(tmp_path, handins)
    roster = "id,name,email\n007,Sintética Uno,1@example.org\n8,Synthetic Two,\n9,=Three,\n"
    files.write(tmp_path / "list.csv", roster)
    folder.grade("--roster", "list.csv")
    folder.type_marking("007", "why", mark="0.5")
    assert "1 have unmarked items" in folder.grade("--roster", "list.csv")
    assert (folder.out / "moodle.csv").read_bytes().decode().splitlines() == [
        "Identifier,Full name,ID number,Email address,Grade,Maximum Grade,Last modified (grade)",
        "Participant 31,Sintética Uno,007,1@example.org,3.5,4,",
    ]
    with zipfile.ZipFile(folder.out / "moodle-feedback.zip") as archive:
        page = archive.read("Sintética Uno_31_assignsubmission_file_feedback.html")
        assert len(archive.namelist()) == 2
    assert page == (folder.out / "feedback" / "007.html").read_bytes()


def test_canvas_gets_its_own_columns_back(tmp_path):
    folder = Folder.new(tmp_path, {"onesynthetic_LATE_41_9001_toy.py": RIGHT})
    header = "Student,ID,SIS User ID,SIS Login ID,Section,A toy lab (77)"
    roster = f'{header}\n  Points Possible,,,,,4\n"One, Synthetic",41,007,s1,A,\nTwo,42,008,s2,B,\n'
    files.write(tmp_path / "list.csv", roster)
    assert "Canvas calls 41 late" in folder.grade("--roster", "list.csv", "--partial")
    assert folder.text("canvas.csv").splitlines() == [
        header,
        "Points Possible,,,,,4",
        '"One, Synthetic",41,007,s1,A,3',
    ]
    assert "Canvas calls it late" in folder.text("report.html")


def exported(tmp_path, roster, scores, column=None):
    files.write(tmp_path / "list.csv", roster)
    scores = list(zip(read_roster(tmp_path / "list.csv"), scores, strict=True))
    notes = lms.export(tmp_path, column or lms.Column("dct", 19), scores)
    moodle, canvas = (files.read_text(tmp_path / n).splitlines() for n in (lms.MOODLE, lms.CANVAS))
    return moodle, canvas, " ".join(notes)


GERMAN = (
    "ID;Name;ID-Nummer;E-Mail;Status;Bewertung;Bestwertung;Änderbar;Abgabe;Bewertet\n"
    "Teilnehmer/in1;Ana;007;a@example.org;Abgegeben;;100,00;Ja;-;-\n"
    "Teilnehmer/in2;Bo;;b@example.org;Abgegeben;40,00;100,00;Ja;-;2. März 2026, 17:00\n"
    "Teilnehmer/in3;Cy;009;c@example.org;Abgegeben;80,00;100,00;Ja;-;-\n"
)


def test_a_worksheet_goes_back_in_its_own_language_and_scale(tmp_path):
    moodle, _, notes = exported(tmp_path, GERMAN, [20, 9.5, None])
    assert moodle == [
        "ID,Full name,ID number,Email address,Bewertung,Bestwertung,Bewertet",
        "Teilnehmer/in1,Ana,007,a@example.org,100,100,",
        'Teilnehmer/in2,Bo,,b@example.org,50,100,"2. März 2026, 17:00"',
    ]
    for words in "Above the maximum of 19: 007", "from 19 to Moodle's 100", "(40,00 to 50)":
        assert words in notes


def test_a_terms_mark_is_not_scaled_to_one_assignment(tmp_path):
    column = lms.Column("Final mark", 10, in_assignment=False)
    moodle, _, _ = exported(tmp_path, GERMAN, [7.5, None, 0], column)
    assert moodle[1:] == ["Ana,007,a@example.org,7.5", "Cy,009,c@example.org,0"]


def test_points_for_a_scale_are_not_sent_in_silence(tmp_path):
    _, _, notes = exported(tmp_path, GERMAN.replace("100,00", '"Nein\nJa"'), [1, 1, 1])
    assert "graded by a scale" in notes


def gradebook(title):
    return (
        f"Student,ID,SIS User ID,SIS Login ID,Section,{title} (501),Current Score\n"
        ",,,,,Manual Posting,\n    Points Possible,,,,,100.00,(read only)\n"
        "Ana,41,s1,a,A,,\nBo,42,s2,b,A,EX,\nCy,43,,c,A,80.00,\nDi,44,,d,A,,\n"
    )


@pytest.mark.parametrize("title", ["dct", "Lab 3: DCT"])
def test_canvas_loses_no_score_no_excuse_and_not_its_maximum(tmp_path, title):
    _, canvas, notes = exported(tmp_path, gradebook(title), [19, 19, None, 0])
    assert canvas[0].endswith(f"{title} (501)")
    assert canvas[1:] == ["Points Possible,,,,,100", "Ana,41,s1,a,A,100", "Di,44,,d,A,0"]
    assert "left out of canvas.csv: 42" in notes


@pytest.mark.parametrize("title", ["Quiz 3: DCT", "Vector DCT"])
def test_another_assignment_of_canvas_is_left_alone(tmp_path, title):
    _, canvas, notes = exported(tmp_path, gradebook(title), [19, None, None, None])
    assert canvas[0].endswith(",dct") and "canvas.csv is out of 19" in notes


def test_any_name_is_graded_in_a_locale_that_is_not_utf8(tmp_path):
    folder = Folder.new(tmp_path, {"王伟.py": RIGHT, "con.py": HALF})
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    result = codeclab(*folder.GRADE, "--partial", cwd=tmp_path, env=folder.env | ascii_only)
    assert result.returncode == 0, result.stderr
    assert {page.stem for page in (folder.out / "feedback").glob("*.html")} == {"王伟", "con_"}
    assert "王伟" in folder.text("moodle.csv")
