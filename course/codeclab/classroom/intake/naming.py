"""What the name of a file or folder says: whose it is, and when it was handed in."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

# Ana Ruiz_123_assignsubmission_file[_[dct.ipynb]]
_MOODLE = re.compile(r"(?P<who>.*?)_(?P<number>\d+)_assignsubmission_.*", re.S)
# ruizana[_LATE]_<user>_<file>_dct.ipynb, or ..._<user>_text.html
_CANVAS = re.compile(
    r"(?P<who>(?!\d+_)\S*?)_(?P<late>(?:LATE|late)_)?"
    r"(?!20\d\d_\d\d?_\d\d?(?!\d))"  # `ana_2026_03_02.py` is a date
    r"(?P<number>\d+)_(?:\d+_.+|(?:text|link)\.html)",
    re.S,
)
# [LATE_]anon_qW3rT_<file>_dct.ipynb, while Canvas hides who is who
_ANONYMOUS = re.compile(r"(LATE_)?anon_[A-Za-z0-9]{5}_(\d+_.+|(text|link)\.html)", re.S)
# What an LMS puts before a file's own name, where it makes no folders.
_PREFIX = re.compile(r".*?_\d+_assignsubmission_file_|\S*?_\d+_\d+_")
# ana+dct+2026-03-02 17:00:00.000000 UTC[+random], in nbgrader's exchange
_EXCHANGE = re.compile(r"(?P<who>[^+]+)\+(?P<lab>[^+]+)\+(?P<time>\d{4}-\d\d-\d\d [^+]+)(\+.*)?")
# dct_ana_attempt_2026-03-02-17-00-00_dct.ipynb, as `nbgrader zip_collect` documents it
_DATED = re.compile(r"[^_]+_(?P<who>.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5}).*", re.S)
_ATTEMPT = re.compile(r"(?:attempt|intento)[ _-]?(\d{1,4})", re.I)


@dataclass(frozen=True)
class Label:
    who: str
    lms: str = ""  # "moodle" or "canvas", whose number for the student is `number`
    number: str = ""
    lab: str = ""
    time: datetime | None = None
    late: bool = False

    @property
    def is_plain(self) -> bool:
        """Whether a person chose the name, not a program."""
        return not (self.lms or self.time)


def label_of(name: str, is_folder: bool, zone: tzinfo) -> Label:
    """Read a name at the top of the hand-ins. A time that gives no zone is in `zone`."""
    if match := _MOODLE.fullmatch(name):
        return Label(match["who"], "moodle", match["number"])
    if match := _DATED.fullmatch(name):
        with suppress(ValueError):
            time = datetime.strptime(match["time"], "%Y-%m-%d-%H-%M-%S")
            return Label(match["who"], time=time.replace(tzinfo=zone))
    if match := _CANVAS.fullmatch(name):
        return Label(match["who"], "canvas", match["number"], late=bool(match["late"]))
    if match := _EXCHANGE.fullmatch(name):
        return Label(match["who"], lab=match["lab"], time=nbgrader_time(match["time"]))
    stem = name if is_folder else re.sub(r"(\.py|\.ipynb|\.tar)?\.\w+$", "", name)
    return Label(re.sub(r"(?<=\S) ?\(\d{1,2}\)$", "", stem))  # a browser's second "ana (1).py"


def is_anonymous(name: str) -> bool:
    return bool(_ANONYMOUS.fullmatch(name))


def own_name(name: str) -> str:
    """Return the name that the student gave a file: "helpers.py" for "ruiz_41_9_helpers-1.py"."""
    if prefix := _PREFIX.match(name):
        name = name[prefix.end() :]
    return re.sub(r"( ?\(\d+\)|-\d+)(?=\.|$)", "", name)


def attempt_number(folder: str) -> int | None:
    return int(match[1]) if (match := _ATTEMPT.fullmatch(folder)) else None


def nbgrader_time(text: str) -> datetime | None:
    """Read "2026-03-02 17:00:00.000000 UTC". As in nbgrader, a time with no zone is in UTC."""
    try:
        time = datetime.fromisoformat(re.sub(r" ?(UTC|GMT)$", "", text.strip()))
    except ValueError:
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)
