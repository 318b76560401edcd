import pytest

from codeclab.classroom.intake.roster import read_roster
from codeclab.errors import CodeclabError

PLAIN = "id,name,email\n007,Begoña Ruiz,b@example.org\n0120,Zoë O'Neil,z@example.org\n"
EXPECTED = [("007", "Begoña Ruiz", "b@example.org"), ("0120", "Zoë O'Neil", "z@example.org")]


def roster(tmp_path, content):
    path = tmp_path / "roster.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_roster(path)


SAVED = {
    "plain": PLAIN,
    "semicolons": PLAIN.replace(",", ";"),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", " , "),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "Latin-1": PLAIN.encode("latin-1"),
    "UTF-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-le"),
    "decomposed accents": PLAIN.replace("ñ", "n\u0303"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "a title": "Image compression, group A;;\nName;;\n\n" + PLAIN.replace(",", ";"),
    "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "blank rows": PLAIN.replace("\n", "\n,,\n\n"),
    "guarded zeros": PLAIN.replace("007", '"=""007"""').replace("0120", "'0120"),
    "ids as decimals": PLAIN.replace("007", "007.0"),
    "a name on two lines": PLAIN.replace("Begoña Ruiz", '"Begoña\nRuiz"'),
    "a footer": PLAIN + "-----\nTotal,,\n",
    "pasted twice": PLAIN + PLAIN,
    "Spanish headings": "Nombre;Apellido(s);Número de ID;Dirección de correo\n"
    "Begoña;Ruiz;007;b@example.org\nZoë;O'Neil;0120;z@example.org",
}


@pytest.mark.parametrize("form", SAVED)
def test_a_roster_reads_the_same_however_it_was_saved(tmp_path, form):
    assert [(s.id, s.name, s.email) for s in roster(tmp_path, SAVED[form])] == EXPECTED


def test_canvas_adds_rows_that_are_no_students(tmp_path):
    (student,) = roster(
        tmp_path,
        "Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (900)\n,,,,,Manual Posting\n"
        '    Points Possible,,,,,16\n"Ruiz, Ana",41,007,aruiz,A,\n"Student, Test",99,,9f3a,A,\n',
    )
    assert (student.id, student.canvas, student.other_ids) == ("41", "41", ("007", "aruiz"))
    assert student.columns["Section"] == "A"


def test_moodles_number_is_no_id_because_it_changes_with_the_assignment(tmp_path):
    text = "Identifier,Full name,Email address\nParticipant 12,Ana Ruiz,a@example.org\n"
    (student,) = roster(tmp_path, text)
    assert (student.id, student.moodle) == ("a@example.org", "12")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no row of headings"),
        ("007,Ana\n", "no row of headings"),
        ("id,name\n", "no students"),
        ("id,name\n1,Ana\n1,Bo\n", "lines 2 and 3 both have the id '1'"),
        ("name\nAna\nAna\n", "lines 2 and 3"),
        ("id,name\n1,Ana\n,Bo\n", "line 3: Bo has no id"),
        ("id,name\n1,Ruiz, Ana\n", "line 2: there are more cells"),
        ('id,name\n1,"Ana\n2,Bo\n', "line 2: a quotation mark"),
        ("id,name\n2.02E+11,Ana\n", "has rounded the id"),
        (b"PK\3\4", "save it as CSV"),
    ],
)
def test_a_doubtful_roster_is_refused_with_the_cause(tmp_path, content, words):
    with pytest.raises(CodeclabError, match=words):
        roster(tmp_path, content)
