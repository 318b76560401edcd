"""The files that go back to Moodle and Canvas."""

import zipfile

from codeclab import files
from course_folder import HALF, RIGHT, Folder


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
        "Participant 32,Synthetic Two,8,,,4,",
        ",'=Three,9,,,4,",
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
    folder.grade("--roster", "list.csv", "--partial")
    assert folder.text("canvas.csv").splitlines() == [
        header,
        "Points Possible,,,,,4",
        '"One, Synthetic",41,007,s1,A,3',
        "Two,42,008,s2,B,",
    ]
    assert "Canvas calls it late" in folder.text("report.html")
