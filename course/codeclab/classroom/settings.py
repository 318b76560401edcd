"""A course folder: its one settings file, `class.toml`, and its secret seed."""

import json
import math
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo, available_timezones

from codeclab import catalogue, files
from codeclab.catalogue import Lab
from codeclab.classroom import own_labs
from codeclab.classroom.late import LatePolicy
from codeclab.classroom.scheme import Column, Scheme
from codeclab.errors import CodeclabError, nearest, unknown

SETTINGS = catalogue.CLASS_SETTINGS
PRIVATE = "private"
COURSE_ID = "codeclab"  # in nbgrader
VERSION = 1


@dataclass(frozen=True)
class Assignment:
    """A lab as this class does it."""

    lab: Lab
    leave_out: list[str] = field(default_factory=list)  # exercises and written questions
    reweighted: dict[str, float] = field(default_factory=dict)
    due: datetime | None = None
    extensions: dict[str, datetime] = field(default_factory=dict)  # a student's own due date
    late: LatePolicy = field(default_factory=LatePolicy)
    weight: float = 1  # among the labs, in the final mark

    @property
    def exercises(self) -> dict[str, float]:
        """The points of each exercise that counts."""
        return self._counted((e.name, e.points) for e in self.lab.exercises)

    @property
    def questions(self) -> dict[str, float]:
        """The points of each written question that counts."""
        return self._counted((q.name, q.points) for q in self.lab.questions)

    @property
    def points(self) -> dict[str, float]:
        return self.exercises | self.questions

    def _counted(self, items: Iterable[tuple[str, float]]) -> dict[str, float]:
        return {n: self.reweighted.get(n, p) for n, p in items if n not in self.leave_out}

    def due_for(self, student: str, in_lms: datetime | None = None) -> datetime | None:
        """An extension in the settings comes before a later due date that the LMS gives."""
        return self.due and self.extensions.get(student, max(self.due, in_lms or self.due))

    def is_open(self, now: datetime | None = None) -> bool:
        """Whether anyone can still earn marks. A lab without a due date never closes."""
        if self.due is None or self.late.window is None:
            return True
        last = max([self.due, *self.extensions.values()]).astimezone(UTC)
        return (now or datetime.now(UTC)) <= last + self.late.window


@dataclass(frozen=True)
class Course:
    folder: Path
    zone: tzinfo
    assignments: dict[str, Assignment]  # by the lab's id, in the order of the settings
    roster: Path | None = None
    scheme: Scheme = field(default_factory=Scheme)

    @classmethod
    def around(cls, path: Path) -> Self | None:
        """Return the course whose folder is `path` or holds it, if there is one."""
        folder = catalogue.course_around(path)
        return cls.read(folder) if folder else None

    @classmethod
    def here(cls) -> Self:
        if course := cls.around(Path.cwd()):
            return course
        raise CodeclabError("This is not a course folder: make one with `codeclab class init DIR`.")

    @classmethod
    def read(cls, folder: Path) -> Self:
        table = catalogue.read_toml(folder / SETTINGS)
        own_labs.adopt(folder)
        try:
            _only(table, "the file", "version", "time_zone", "roster", "late", "labs", "term")
            if table.get("version", VERSION) != VERSION:
                raise CodeclabError(f"This codeclab reads version {VERSION} only.")
            zone = time_zone(_typed(table, "time_zone", str, "UTC"))
            late = _late(_typed(table, "late", dict, {}))
            labs = _typed(table, "labs", dict, {})
            assignments = {
                n: _assignment(_lab(n, folder), _typed(labs, n, dict, {}), zone, late) for n in labs
            }
            roster = _typed(table, "roster", str, "")
            scheme = _scheme(_typed(table, "term", dict, {}), labs)
        except CodeclabError as error:
            raise CodeclabError(f"{folder / SETTINGS}: {error}") from None
        return cls(folder, zone, assignments, folder / roster if roster else None, scheme)

    @property
    def private(self) -> Path:
        """The folder that no student, and no student's code, may read."""
        return self.folder / PRIVATE

    @property
    def seed(self) -> int:
        return read_seed(self.private)

    def assignment(self, lab: Lab) -> Assignment:
        if lab.id not in self.assignments:
            raise CodeclabError(
                f"{self.folder / SETTINGS} does not set {lab.id}: add [labs.{lab.id}]."
            )
        return replace(self.assignments[lab.id], lab=lab)

    def is_open(self, lab_id: str, now: datetime | None = None) -> bool:
        """Whether anyone can still earn marks for a lab. One that the class does not do is not."""
        return lab_id in self.assignments and self.assignments[lab_id].is_open(now)


def make_seed(private: Path) -> None:
    """Draw a seed, unless there is one: every mark depends on it."""
    private.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (path := private / "seed.json").exists():
        files.write(path, json.dumps({"version": VERSION, "seed": secrets.randbits(63)}))


def read_seed(private: Path) -> int:
    path = private / "seed.json"
    try:
        return abs(int(json.loads(files.read_text(path))["seed"]))
    except (ValueError, KeyError, TypeError):
        raise CodeclabError(f"{path} is damaged: restore it from a backup.") from None


def time_zone(name: str) -> tzinfo:
    try:
        return UTC if name == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        cities = {zone.rpartition("/")[2]: zone for zone in sorted(available_timezones())}
        guess = cities.get(nearest(name.rpartition("/")[2], cities) or "", "Europe/Madrid")
        raise CodeclabError(f"{name!r} is not a time zone: write one such as {guess!r}.") from None


def _only(table: dict[str, Any], where: str, *known: str) -> None:
    """A misspelt setting must not pass for an absent one."""
    for key in table:
        if key not in known:
            raise unknown(f"setting of {where}", key, known)


def _typed(table: dict[str, Any], key: str, kind: type, default: Any) -> Any:
    if not isinstance(value := table.get(key, default), kind):
        form = {"str": "text in quotes", "dict": "a table", "list": "a list"}[kind.__name__]
        raise CodeclabError(f"`{key}` must be {form}, not {value!r}.")
    return value


def _number(key: str, value: Any, most: float = 10**6) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or math.isnan(value):
        raise CodeclabError(f"`{key}` must be a number, not {value!r}.")
    if not 0 <= value <= most:
        raise CodeclabError(f"`{key}` must be from 0 to {most}, not {value}.")
    return value


def _late(table: dict[str, Any]) -> LatePolicy:
    _only(table, "[late]", "grace_minutes", "percent_per_day", "most_days")
    return LatePolicy(
        timedelta(minutes=_number("grace_minutes", table.get("grace_minutes", 0))),
        _number("percent_per_day", table.get("percent_per_day", 0), 100),
        int(_number("most_days", table["most_days"], 1000)) if "most_days" in table else None,
    )


def _whole(key: str, value: Any, most: int) -> int:
    if _number(key, value, most) % 1:
        raise CodeclabError(f"`{key}` must be a whole number, not {value}.")
    return int(value)


def _scheme(table: dict[str, Any], labs: Iterable[str]) -> Scheme:
    _only(table, "[term]", "scale", "decimals", "drop_lowest", "columns", "title")
    scale = table.get("scale", Scheme.highest)
    ends = [_number("scale", end) for end in (scale if isinstance(scale, list) else [0, scale])]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise CodeclabError(f"`scale` must be like 10, or like [1, 7], not {scale!r}.")
    columns, taken = {}, {"", "total", *(lab.casefold() for lab in labs)}
    for name in (tables := _typed(table, "columns", dict, {})):
        _only(column := _typed(tables, name, dict, {}), f"the column {name}", "percent", "out_of")
        if name.casefold() in taken or name != name.strip():
            raise CodeclabError(f"A column of the term cannot be called {name!r}: rename it.")
        if "percent" not in column or column.get("out_of") == 0:
            raise CodeclabError(f"Write the column like {name} = {{ percent = 40, out_of = 10 }}.")
        taken.add(name.casefold())
        out_of = _number("out_of", column.get("out_of", ends[1]))
        columns[name] = Column(_number("percent", column["percent"], 100), out_of)
    decimals = _whole("decimals", table.get("decimals", Scheme.decimals), 4)
    dropped = _whole("drop_lowest", table.get("drop_lowest", 0), 1000)
    title = _typed(table, "title", str, Scheme.title)
    scheme = Scheme(ends[0], ends[1], decimals, dropped, columns, title)
    if scheme.labs_percent < 0:
        raise CodeclabError("The columns of [term] add up to more than 100 percent.")
    return scheme


def _moment(key: str, value: Any, zone: tzinfo) -> datetime:
    """A day alone means its end, and a time without an offset is in the course's zone."""
    try:
        if isinstance(value, str):
            value = (datetime if ":" in value else date).fromisoformat(value.strip())
        if not isinstance(value, datetime):
            value = datetime.combine(value, time(23, 59, 59))
    except (ValueError, TypeError):
        raise CodeclabError(f"`{key}` must be like 2030-01-31 23:59:00, not {value!r}.") from None
    moment: datetime = value if value.tzinfo else value.replace(tzinfo=zone)
    return moment


def _lab(name: str, course: Path) -> Lab:
    if name not in (known := catalogue.installed_or_added(course)):
        raise CodeclabError(
            f"{unknown('lab', name, known)} For a lab of your own, "
            f'add folder = "PATH" to [labs.{name}].'
        )
    return catalogue.load(known[name], course)


def _assignment(lab: Lab, table: dict[str, Any], zone: tzinfo, late: LatePolicy) -> Assignment:
    name = lab.id
    _only(table, f"[labs.{name}]", "folder", "due", "leave_out", "points", "extensions", "weight")
    leave_out, points = _typed(table, "leave_out", list, []), _typed(table, "points", dict, {})
    items = list(Assignment(lab).points)
    for item in [*leave_out, *points]:
        if item not in items:
            raise unknown(f"exercise or question of the lab {name}", str(item), items)
    for item in sorted(set(leave_out) & set(lab.names)):
        from codeclab.checking.judging.suite import pair_of  # which needs NumPy

        if kept := [other for other in pair_of(lab, item) if other not in leave_out]:
            raise CodeclabError(f"{item} is judged with {kept[0]}: leave out both, or neither.")
    extensions = _typed(table, "extensions", dict, {})
    if extensions and "due" not in table:
        raise CodeclabError(f"[labs.{name}] has extensions, but no `due`.")
    return Assignment(
        lab,
        leave_out,
        {item: _number(f"points.{item}", value) for item, value in points.items()},
        _moment("due", table["due"], zone) if "due" in table else None,
        {who: _moment(f'extensions."{who}"', when, zone) for who, when in extensions.items()},
        late,
        _number("weight", table.get("weight", 1)),
    )
