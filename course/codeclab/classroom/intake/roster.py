"""Who is in the class: a list as a spreadsheet saves it, or as Moodle or Canvas exports it."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from codeclab import files
from codeclab.errors import CodeclabError

# What a column may be headed, without case, accents, spaces or signs. The first heading wins.
_HEADINGS = {
    "id": "id studentid idnumber studentnumber studentno sid userid numerodeid niu nia dni",
    "sis": "sisuserid",
    "login": "username login loginid sisloginid netid nombredeusuario usuario",
    "email": "email emailaddress mail studentemail correo correoelectronico direcciondecorreo "
    "direcciondecorreoelectronico",
    "participant": "identifier identificador",
    "name": "fullname name studentname student nombrecompleto apellidosynombre nombreyapellidos "
    "alumno estudiante",
    "first": "firstname givenname forename nombre",
    "last": "lastname surname familyname apellidos apellido",
    "time": "lastmodifiedsubmission ultimamodificacionentrega",
}
_TEST_STUDENT = {"studenttest", "teststudent"}  # Canvas adds one to each course

Row = tuple[int, list[str]]  # its line in the file, and its cells


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    email: str = ""
    moodle: str = ""  # the number in "Participant 123", which Moodle gives anew in each assignment
    canvas: str = ""  # Canvas's own number for the user
    other_ids: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()  # the name with the surname first
    handed_in: str = ""  # as Moodle's grading worksheet words it
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # the row, by heading


def folded(text: str) -> str:
    """Return `text` without the differences that nobody sees or means: case, Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def letters(text: str) -> str:
    """Return the bare letters and digits of `text`."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def read_roster(path: Path) -> list[Student]:
    headings, rows = _table(path)
    places = _places(headings)
    # Canvas shows its SIS columns only to some teachers.
    from_canvas = {"student", "id", "section"} <= set(map(letters, headings)) or "sis" in places
    students: dict[str, tuple[int, Student]] = {}
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise CodeclabError(
                f"{path}, line {line}: there are more cells than headings. "
                "Does a name with a comma lack its quotation marks?"
            )
        cells += [""] * (len(headings) - len(cells))
        values = dict.fromkeys(_HEADINGS, "")
        values |= {role: " ".join(cells[at].split()) for role, at in places.items()}
        if cells[: len(headings)] == headings:
            continue
        if from_canvas and (not values["id"] or letters(values["name"]) in _TEST_STUDENT):
            continue  # such as "Points Possible"
        if letters("".join(values.values())) in ("", "total"):
            continue
        student = _student(values, dict(zip(headings, cells, strict=False)), from_canvas)
        if not student.id or ("id" in places and student.id == student.name != values["id"]):
            raise CodeclabError(f"{path}, line {line}: {student.name or 'this row'} has no id.")
        if re.fullmatch(r"\d[.,]\d+E\+\d+", student.id, re.IGNORECASE):
            raise CodeclabError(
                f"{path}, line {line}: a spreadsheet has rounded the id {student.id}. "
                "Export the list again, with that column as text."
            )
        earlier, same = students.setdefault(folded(student.id), (line, student))
        if same != student or (earlier != line and student.id == student.name):
            raise CodeclabError(
                f"{path}: lines {earlier} and {line} both have the id {student.id!r}. "
                "Give each student their own, in a column headed `id`."
            )
    if not students:
        raise CodeclabError(f"{path} lists no students.")
    return [student for _, student in students.values()]


def _student(values: dict[str, str], columns: dict[str, str], from_canvas: bool) -> Student:
    for role in ("id", "sis"):  # a data frame writes 41 as 41.0
        values[role] = re.sub(r"^(\d+)\.0$", r"\1", values[role])
    first, last = values["first"], values["last"]
    name = values["name"] or f"{first} {last}".strip()
    if "," in name and not (first and last):
        last, first = (part.strip() for part in name.split(",", 1))
    participant = re.fullmatch(r"[^\W\d]+ ?(\d+)", values["participant"])
    own = "" if participant else values["participant"]
    ids = [values["id"], own, values["sis"], values["login"], values["email"]]
    ids = [each for each in ids if each] or [name or values["participant"]]
    return Student(
        id=ids[0],
        name=name,
        email=values["email"] or values["login"] * ("@" in values["login"]),
        moodle=participant[1] if participant else "",
        canvas=values["id"] if from_canvas else "",
        other_ids=tuple(ids[1:]),
        other_names=(f"{last} {first}", f"{first} {last}") if first and last else (),
        handed_in=values["time"],
        columns=columns,
    )


def _places(headings: list[str]) -> dict[str, int]:
    """Return the index of each column that we understand."""
    bare = [letters(heading) for heading in headings]
    places = {}
    for role, known in _HEADINGS.items():
        if found := [bare.index(heading) for heading in known.split() if heading in bare]:
            places[role] = found[0]
    if "last" in places and "first" not in places and "name" in places:  # "Name, Surname"
        places["first"] = places.pop("name")
    return places


def _table(path: Path) -> tuple[list[str], list[Row]]:
    """Find the separator and the row of headings: those that give the most known columns."""
    raw = files.read_bytes(path)
    if raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise CodeclabError(f"{path} is a workbook: save it as CSV.")
    if b"\0" in raw[:2]:  # UTF-16 without its mark
        raw = (b"\xfe\xff" if raw[0] == 0 else b"\xff\xfe") + raw
    text = files.decode_text(raw)
    best: tuple[int, str, int] = (0, "", 0)
    for separator in ",;\t|":
        for index, (_, cells) in enumerate(_rows(path, text[:20_000], separator)[:20]):
            if (known := len(_places(cells))) > best[0]:
                best = known, separator, index
    known, separator, index = best
    if not known:
        raise CodeclabError(
            f"{path} has no row of headings: put `id`, `name` or `email` above its columns."
        )
    (_, headings), *rows = _rows(path, text, separator)[index:]
    places = _places(headings).values()
    for line, cells in rows:
        overflow = "".join(c.partition("\n")[2] for at, c in enumerate(cells) if at in places)
        if separator in overflow or (overflow and text.count('"') % 2):  # it swallowed other rows
            raise CodeclabError(f"{path}, line {line}: a quotation mark is never closed.")
    return headings, rows


def _rows(path: Path, text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(tidy := [_tidy(cell) for cell in cells]):
                rows.append((line, tidy))
            line = reader.line_num + 1
    except csv.Error:
        raise CodeclabError(f"{path}, line {line}: a quotation mark is never closed.") from None
    return rows


def _tidy(cell: str) -> str:
    """Drop what is invisible, and the guards that keep a spreadsheet off leading zeros."""
    cell = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\x1a]", "", cell))
    cell = re.sub(r"[^\S\n]+", " ", cell).strip()
    return re.sub(r"""^="(.*)"$|^'(\d+)$""", r"\1\2", cell)
