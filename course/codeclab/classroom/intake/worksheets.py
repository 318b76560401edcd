"""Moodle's grading worksheet, known by its shape, because its headings are in any language.

Its columns come in this order, with those in brackets only where the assignment has them:

    participant, [name, [login], [id], [email], [others]], status, [opens, due, closes], [group],
    [marker], grade, maximum or scale, [workflow], changeable, time, [online text], graded, ...

The source is Moodle's mod/assign/gradingtable.php.
"""

import re
from collections.abc import Sequence

from codeclab.classroom.intake.spelling import letters
from codeclab.classroom.intake.tables import Places, amount
from codeclab.classroom.intake.times import looks_like_time

# What holds for one assignment only.
ROLES = ("participant", "status", "due", "group", "grade", "maximum", "scale", "time", "graded")

_PARTICIPANT = re.compile(r"[^\W\d]\D*?(\d+)")  # "Participant 12", "Teilnehmer/in12"
_STATUS = re.compile("e?sta[tdv]|стат|состоян|[状狀][态態]|ステータス")  # its heading, most often
_PIECES = " - "  # between the state of a hand-in, its lateness and an extension

Column = Sequence[str]


def participant_number(cell: str) -> str:
    return match[1] if (match := _PARTICIPANT.fullmatch(cell)) else ""


def is_draft(status: str) -> bool:
    """Of all the states, only "Draft (not submitted)" has brackets, and its translations too."""
    return bool(re.search(r"[(\uff08].+[)\uff09]$", status.split(_PIECES)[0].strip(" -")))


def extension_in(status: str) -> str:
    """Return "Extension granted until: ...", which is the only piece with a date, or nothing."""
    pieces = [piece.strip(" -") for piece in status.split(_PIECES)]
    dated = [index for index, piece in enumerate(pieces) if re.search(r"\d{4}", piece)]
    return " ".join(pieces[dated[0] :]).strip() if dated else ""


def places(headings: list[str], rows: list[list[str]]) -> Places:
    """Return the columns of a worksheet, or none if this is not one."""
    first = next(at for at, heading in enumerate([*headings, "end"]) if heading)
    body = [row for row in rows if len(row) > first and participant_number(row[first])]
    if len(headings) < first + 5 or not body or body[0] is not rows[0]:
        return {}
    if participant_number(headings[first]):
        return {}
    columns = [[row[at] for row in body] for at in range(len(headings))]
    stamps = [at for at, column in enumerate(columns) if _is_stamps(column)]
    if len(stamps) < 2:
        return {}
    time, graded = stamps[-2:]
    limits = [at for at in range(first + 3, time) if _is_limit(columns[at])]
    if not limits:
        return {}
    limit = "scale" if amount(columns[limits[-1]][0]) is None else "maximum"
    grade = limits[-1] - 1
    found = {"participant": first, "grade": grade, limit: grade + 1, "time": time, "graded": graded}
    return found | _before_grade(headings, columns, range(first + 1, grade), columns[time])


def is_misshapen(ids: Column, columns: Sequence[Column]) -> bool:
    """Whether the ids of what was read as a plain roster are a worksheet's participants."""
    stamps = [column for column in columns if _is_stamps(column)]
    are_participants = all(participant_number(id) and re.match(r"\D{6}", id) for id in ids)
    return are_participants and len(stamps) > 1 and any("-" in column for column in stamps)


def _before_grade(
    headings: list[str], columns: list[list[str]], span: range, times: Column
) -> Places:
    def likeness_to_status(at: int) -> tuple[bool, ...]:
        with_time = {cell for cell, time in zip(columns[at], times, strict=True) if time != "-"}
        without = {cell for cell, time in zip(columns[at], times, strict=True) if time == "-"}
        return (
            any(_PIECES in cell and looks_like_time(cell) for cell in columns[at]),
            bool(_STATUS.match(letters(headings[at]))) or bool(_STATUS.match(headings[at])),
            at > max([span.start, *emails]),
            not with_time & without,
        )

    emails = [at for at in span if _is_emails(columns[at])]
    dates = [at for at in span if _is_dates(columns[at])]
    worded = [at for at in span if at < min(dates, default=span.stop) and at not in emails]
    worded = [at for at in worded if all(re.search(r"[^\W\d]{2}", cell) for cell in columns[at])]
    if not worded:
        return {}
    status = worded[-1] if dates else max(worded, key=likeness_to_status)
    found = {"status": status}
    has_overrides = bool(dates) or span.stop - status > 3
    if has_overrides:
        found["due"] = status + 2
    if (group := status + (4 if has_overrides else 1)) in span:
        found["group"] = group
    if status > span.start and span.start not in emails:  # or else the marking is anonymous
        found["name"] = span.start
    if emails:
        found["email"] = emails[-1]
    for at in range(span.start + 1, min([status, *emails[-1:]])):
        cells = list(filter(None, columns[at]))
        if len(set(cells)) == len(cells):
            is_number = at not in emails and all(re.search(r"\d", cell) for cell in cells)
            found["id" if is_number else "login"] = at
    return found


def _is_stamps(column: Column) -> bool:
    return all(cell == "-" or _is_time(cell) for cell in column)


def _is_dates(column: Column) -> bool:
    return any(column) and all(_is_time(cell) for cell in column if cell)


def _is_time(cell: str) -> bool:
    return looks_like_time(cell) and not re.search(r"\D: |：", cell) and len(cell) < 80


def _is_emails(column: Column) -> bool:
    return any(column) and all("@" in cell for cell in column if cell)


def _is_limit(column: Column) -> bool:
    """The maximum is the same in every row. So is a scale, which has a line for each grade."""
    if len(amounts := set(map(amount, column))) == 1 and None not in amounts:
        return True
    return len(set(column)) == 1 and "\n" in column[0]
