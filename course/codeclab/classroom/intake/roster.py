"""Who is in the class: a list as a spreadsheet saves it, or as Moodle or Canvas exports it."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from codeclab.classroom.intake import tables, worksheets
from codeclab.classroom.intake.spelling import folded, is_same_person, letters, words
from codeclab.classroom.intake.tables import Places
from codeclab.errors import CodeclabError

# What a column may be headed, without case, accents, spaces or signs. The first heading wins.
TEAM_HEADINGS = (
    "team teamname pair equipo pareja groupname group grupo gruppe groupe labgroup teamid groupid"
)
_HEADINGS = {
    "id": "id studentid idnumber studentnumber studentno sid userid numerodeid niu nia dni",
    "sis": "sisuserid",
    "canvas": "canvasuserid",
    "login": "username login loginid sisloginid netid nombredeusuario usuario",
    "email": "email emailaddress mail studentemail correo correoelectronico direcciondecorreo "
    "direcciondecorreoelectronico",
    "participant": "identifier identificador",
    "name": "fullname name studentname student nombrecompleto apellidosynombre nombreyapellidos "
    "alumno estudiante",
    "first": "firstname givenname forename nombre",
    "last": "lastname surname familyname apellidos apellido",
    "team": TEAM_HEADINGS,
    "section": "section sections",
}
_WHO = set(_HEADINGS) - {"team", "section"}  # the roles that say who a student is
# For a worksheet that has lost its shape, because columns were moved or removed.
_WORKSHEET_HEADINGS = {
    "status": "status estado",
    "due": "duedate fechadeentrega",
    "grade": "grade calificacion",
    "maximum": "maximumgrade calificacionmaxima",
    "time": "lastmodifiedsubmission ultimamodificacionentrega",
    "graded": "lastmodifiedgrade ultimamodificacioncalificacion",
}
_TEST_STUDENT = {"studenttest", "teststudent"}  # Canvas adds one to each course
_NO_TEAM = {"", "0", "na", "no", "none", "nogroup", "solo", "alone", "individual"}


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    email: str = ""
    moodle: str = ""  # the number in "Participant 123", which Moodle gives anew in each assignment
    canvas: str = ""  # Canvas's own number for the user
    other_ids: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()  # the name with the surname first, or as the LMS has it
    handed_in: str = ""  # as Moodle's grading worksheet words it
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # the row, by heading
    headings: dict[str, str] = field(default_factory=dict, compare=False)  # by the column's role
    possible: dict[str, str] = field(default_factory=dict, compare=False)  # Canvas's, by heading
    id_number: str | None = None  # the institution's, as the LMS knows it; None if that is `id`

    def cell(self, role: str) -> str:
        """Return what the student's row has in the column with this role, such as "status"."""
        return self.columns.get(self.headings[role], "") if role in self.headings else ""

    @property
    def names(self) -> list[str]:
        return list(filter(None, [self.name, *self.other_names]))

    @property
    def official_id(self) -> str:
        return self.id if self.id_number is None else self.id_number

    def team(self, lab: str) -> str:
        """A column headed `team dct` holds for that lab, in place of the one headed `team`."""
        own = {heading + letters(lab) for heading in TEAM_HEADINGS.split()}
        cells = [cell for heading, cell in self.columns.items() if letters(heading) in own]
        name = cells[0] if cells else self.cell("team")
        return "" if letters(name) in _NO_TEAM else re.sub(r"^(\d+)\.0$", r"\1", name)

    def without_worksheet(self) -> Self:
        """Forget all that holds for one of Moodle's assignments only."""
        kept = {role: h for role, h in self.headings.items() if role not in worksheets.ROLES}
        return replace(self, moodle="", handed_in="", headings=kept)


def read_roster(path: Path) -> list[Student]:
    headings, places, rows = tables.read(path, _places)
    by_role = {role: headings[at] for role, at in places.items()}
    from_canvas = _is_gradebook(headings, places)
    possible: dict[str, str] = {}
    maxima: set[float | None] = set()
    students: dict[str, tuple[int, Student]] = {}
    for line, cells in rows:
        if any(cells[len(headings) :]):
            raise CodeclabError(
                f"{path}, line {line}: there are more cells than headings. "
                "Does a name with a comma lack its quotation marks?"
            )
        columns = dict(zip(headings, cells, strict=False))
        values = dict.fromkeys([*_HEADINGS, *worksheets.ROLES], "")
        values |= {role: " ".join(cells[at].split()) for role, at in places.items()}
        who = letters("".join(values[role] for role in _WHO))
        if cells[: len(headings)] == headings or who in ("", "total"):
            continue
        if from_canvas and not values["id"]:  # "Points Possible", or "Manual Posting"
            if not students:
                possible |= {heading: cell for heading, cell in columns.items() if cell}
            continue
        student = replace(
            _student(values, from_canvas), columns=columns, headings=by_role, possible=possible
        )
        if from_canvas and letters(student.name) in _TEST_STUDENT:
            continue
        if not student.id or ("id" in places and student.id == student.name != values["id"]):
            raise CodeclabError(f"{path}, line {line}: {student.name or 'this row'} has no id.")
        if re.fullmatch(r"\d[.,]\d+E\+\d+", student.id, re.IGNORECASE):
            raise CodeclabError(
                f"{path}, line {line}: a spreadsheet has rounded the id {student.id}. "
                "Export the list again, with that column as text."
            )
        maxima.add(tables.amount(values["maximum"]))
        if "maximum" in places and (len(maxima) > 1 or (None in maxima and values["maximum"])):
            raise CodeclabError(
                f"{path}, line {line}: {by_role['maximum']} must be one number, the same for all."
            )
        earlier, same = students.setdefault(folded(student.id), (line, student))
        differs = same != student or same.cell("team") != student.cell("team")
        if differs or (earlier != line and student.id == student.name):
            raise CodeclabError(
                f"{path}: lines {earlier} and {line} both have the id {student.id!r}. "
                "Give each student one row and their own id, in a column headed `id`."
            )
    if not students:
        raise CodeclabError(f"{path} lists no students.")
    found = [student for _, student in students.values()]
    table = [[student.columns[heading] for student in found] for heading in headings]
    if not found[0].moodle and worksheets.is_misshapen([s.id for s in found], table):
        raise CodeclabError(
            f"{path} is a Moodle worksheet whose columns were moved or changed: download it again."
        )
    return found


def combined(course: list[Student], given: list[Student]) -> list[Student]:
    """Add what an LMS's list, or one of teams, says of each student. The course's ids stay.

    Any other list stands in place of the course's.
    """
    if not any(row.moodle or row.canvas or "team" in row.headings for row in given):
        return given
    known: dict[str, dict[str, Student]] = defaultdict(dict)
    for student in course:
        for key in (key for keys in _keys(student) for key in keys):
            known[key][student.id] = student
    found = [_same_student(row, known) for row in given]
    # Of namesakes, one who is known by more than the name comes first; the rest are not guessed.
    claims = Counter((student.id, rank) for student, rank in filter(None, found))
    students = {student.id: student for student in course}
    for row, match in zip(given, found, strict=True):
        if match and sum(claims[match[0].id, rank] for rank in range(match[1] + 1)) == 1:
            students[match[0].id] = _joined(match[0], row)
            continue
        ids = [row.id, *row.other_ids, f"{row.name}_{row.moodle or row.canvas or row.id}"]
        free = next(each for each in ids if each not in students)
        students[free] = replace(row, id=free, id_number=row.official_id)
    return list(students.values())


def _keys(student: Student) -> list[list[str]]:
    """Return what may tell that two rows are of one student, the surest kind first."""
    ids = {folded(each) for each in (student.id, *student.other_ids) if each != student.canvas}
    return [
        [f"address {each}" for each in ids if "@" in each],
        [f"canvas {student.canvas}"] if student.canvas else [],
        [f"id {each}" for each in ids],
        [f"name {sorted(words(student.name))}"] if student.name else [],
    ]


def _same_student(row: Student, known: dict[str, dict[str, Student]]) -> tuple[Student, int] | None:
    """Return the one student whom `row` fits, and the rank of the evidence."""
    for rank, keys in enumerate(_keys(row)):
        fitting = {
            student.id: student
            for key in keys
            for student in known.get(key, {}).values()
            if not (key.startswith("id ") and _names_disagree(row, student))
        }
        if len(fitting) == 1:
            return fitting.popitem()[1], rank
    return None


def _names_disagree(one: Student, other: Student) -> bool:
    return bool(one.name and other.name) and not is_same_person(one.name, other.name)


def _joined(student: Student, row: Student) -> Student:
    if row.moodle:
        student = student.without_worksheet()
    ids = dict.fromkeys([*student.other_ids, row.id, *row.other_ids])
    names = dict.fromkeys([*student.other_names, row.name, *row.other_names])
    has_own_number = "sis" in row.headings or ("id" in row.headings and not row.canvas)
    if row.official_id == student.official_id.lstrip("0"):  # a spreadsheet has dropped the zeros
        has_own_number = False
    return Student(
        id=student.id,
        name=student.name or row.name,
        email=row.email or student.email,
        moodle=row.moodle or student.moodle,
        canvas=row.canvas or student.canvas,
        other_ids=tuple(each for each in ids if each not in (student.id, row.canvas)),
        other_names=tuple(name for name in names if name not in ("", student.name)),
        handed_in=row.handed_in or student.handed_in,
        columns=student.columns | row.columns,
        headings=student.headings | row.headings,
        possible=row.possible or student.possible,
        id_number=row.official_id if has_own_number else student.id_number,
    )


def _is_gradebook(headings: list[str], places: Places) -> bool:
    """Canvas shows its SIS columns only to some teachers, and may split the name in two."""
    bare = set(map(letters, headings))
    has_assignments = any(re.search(r"\(\d+\)$|Current Score", heading) for heading in headings)
    is_split = {"lastname", "firstname"} <= bare and has_assignments
    return "sis" in places or ({"id", "section"} <= bare and ("student" in bare or is_split))


def _student(values: dict[str, str], from_canvas: bool) -> Student:
    for role in ("id", "sis", "canvas"):  # a data frame writes 41 as 41.0
        values[role] = re.sub(r"^(\d+)\.0$", r"\1", values[role])
    first, last = values["first"], values["last"]
    name = values["name"] or f"{first} {last}".strip()
    if "," in name and not (first and last):
        last, first = (part.strip() for part in name.split(",", 1))
    participant = worksheets.participant_number(values["participant"])
    own = "" if participant else values["participant"]
    ids = [values["id"], own, values["sis"], values["login"], values["email"], values["canvas"]]
    ids = [each for each in ids if each] or [name or values["participant"]]
    id_number = values["sis"] if from_canvas else values["id"] or own
    return Student(
        id=ids[0],
        name=name,
        email=values["email"] or (values["login"] if "@" in values["login"] else ""),
        moodle=participant,
        canvas=values["id"] if from_canvas else values["canvas"],
        other_ids=tuple(ids[1:]),
        other_names=(f"{last} {first}", f"{first} {last}") if first and last else (),
        handed_in=values["time"],
        id_number=None if id_number == ids[0] else id_number,
    )


def _places(headings: list[str], rows: list[list[str]]) -> Places:
    """Return the index of each column that we understand, by its heading or else by its shape."""
    places, shaped = _headed(headings, _HEADINGS), worksheets.places(headings, rows)
    if shaped:  # in German, Moodle heads its participants "ID"
        places = {role: at for role, at in places.items() if at != shaped["participant"]}
    if shaped or "participant" in places:
        places |= _headed(headings, _WORKSHEET_HEADINGS)
        if "team" in places:
            places["group"] = places.pop("team")
        places = {role: at for role, at in shaped.items() if at not in places.values()} | places
    else:
        places |= _headed(headings, {"time": _WORKSHEET_HEADINGS["time"]})
    if "last" in places and "first" not in places and "name" in places:  # "Name, Surname"
        places["first"] = places.pop("name")
    return places if _WHO & set(places) else {}


def _headed(headings: list[str], known: dict[str, str]) -> Places:
    bare = [letters(heading) for heading in headings]
    places = {}
    for role, names in known.items():
        if found := [bare.index(name) for name in names.split() if name in bare]:
            places[role] = found[0]
    return places
