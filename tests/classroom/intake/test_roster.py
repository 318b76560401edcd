import pytest

from codeclab.classroom.intake.roster import combined, read_roster
from codeclab.classroom.intake.tables import amount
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
    "Mac Roman": PLAIN.encode("mac_roman"),
    "MS-DOS": PLAIN.encode("cp850"),
    "Latin-1 with a typeset title": ("The teacher\u2019s list\n" + PLAIN).encode("cp1252"),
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
        ('id,name,notes\n1,Ana,"a\n2,Bo,b\n', "line 2: a quotation mark"),
        ("Identifier,Maximum Grade\nParticipant 1,10\nParticipant 2,#N/A\n", "line 3: Maximum"),
        ("Abgabe,ID,Bewertet\n-,Teilnehmer/in1,-\n", "columns were moved"),
        ("id,team\n1,Red\n1,Blue\n", "lines 2 and 3"),
        ("id,name\n2.02E+11,Ana\n", "has rounded the id"),
        (b"PK\3\4", "save it as CSV"),
    ],
)
def test_a_doubtful_roster_is_refused_with_the_cause(tmp_path, content, words):
    with pytest.raises(CodeclabError, match=words):
        roster(tmp_path, content)


@pytest.mark.parametrize("sis", [("", "", ""), ("SIS User ID,SIS Login ID,", ",,", "007,ar,")])
def test_canvas_may_split_the_names(tmp_path, sis):
    (student,) = roster(
        tmp_path,
        f"LastName,FirstName,ID,{sis[0]}Section,Lab 1 (900)\n    Points Possible,,,{sis[1]},16\n"
        f"Ruiz,Ana,41,{sis[2]}A,\nStudent,Test,99,{sis[1]}A,\n",
    )
    assert (student.id, student.canvas, student.name) == ("41", "41", "Ana Ruiz")
    assert student.possible["Lab 1 (900)"] == "16"


COURSE = "id,name,email\n007,Ana Ruiz,a@example.org\n41,Bo Lind,\n8,Li Wei,\n9,Li Wei,\n"


def test_the_courses_ids_stay_when_a_worksheet_lacks_them(tmp_path):
    worksheet = (
        "Identifier,Full name,Email address\nParticipant 1,Ana Vela,A@example.org\n"
        "Participant 2,Bo Lind,b@example.org\nParticipant 3,Li Wei,l@example.org\n"
        "Participant 4,Ana Ruiz,other@example.org\n"
    )
    students = combined(roster(tmp_path, COURSE), roster(tmp_path, worksheet))
    assert [(s.id, s.official_id, s.moodle) for s in students] == [
        ("007", "007", "1"),
        ("41", "41", "2"),
        ("8", "8", ""),
        ("9", "9", ""),
        ("l@example.org", "", "3"),
        ("other@example.org", "", "4"),
    ]


def test_canvass_number_is_not_taken_for_the_same_id_in_the_course(tmp_path):
    export = 'Student,ID,SIS User ID,Section\n"Ruiz, Ana",40,007,A\n"Orr, Cy",41,9,A\n'
    students = combined(roster(tmp_path, COURSE), roster(tmp_path, export))
    assert {s.name: s.canvas for s in students if s.canvas} == {"Ana Ruiz": "40", "Orr, Cy": "41"}
    assert len({student.id for student in students}) == 5


@pytest.mark.parametrize("cell", ["1000", "1000,00", "1.000,00", "1,000.00", "1,00E+03"])
def test_a_maximum_however_it_is_written(cell):
    assert amount(cell) == 1000
