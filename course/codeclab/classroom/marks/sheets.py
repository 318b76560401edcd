"""`grades.csv` and `marking.csv`: their rows, and the cells in them that can be typed."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from codeclab.classroom import spreadsheets
from codeclab.classroom.marks.edits import Cell, Findings, View
from codeclab.classroom.marks.ledger import CLEAR, DAYS_LATE, JUDGED, TOTAL, Key, Ledger
from codeclab.classroom.marks.moves import PENALTY
from codeclab.classroom.marks.sheet_file import REVISION, SheetFile
from codeclab.classroom.marks.totals import Result, max_score
from codeclab.classroom.settings import Assignment
from codeclab.errors import CodeclabError, unknown

GRADES = "grades.csv"
MARKING = "marking.csv"
_FIRST = ("student", "name", "status", "score", "max_score")


def _heading(item: str) -> str:
    """An instructor may well call an exercise `score`."""
    return f"{item} (item)" if item.casefold() in (*_FIRST, REVISION) else item


def write_grades(sheet: SheetFile, assignment: Assignment, results: list[Result]) -> list[str]:
    rows = [
        [r.student, r.entry.person.name, r.status, r.score, max_score(r, assignment)]
        + [item.score for item in r.items.values()]
        for r in results
    ]
    return sheet.write([*_FIRST, *map(_heading, assignment.points)], rows)


def read_grades(sheet: SheetFile, items: Iterable[str]) -> View:
    columns = {_heading(item).casefold(): item for item in [*items, DAYS_LATE]} | {"score": TOTAL}
    cells = [
        sheet.cell(row, column, columns[column])
        for row in sheet.rows("student", "score")
        for column in row.texts
        if column in columns
    ]
    return View(GRADES, [cell for cell in cells if cell], sheet.written, shows_judged=True)


def drop_mere_sums(found: Findings, ledger: Ledger) -> list[str]:
    """Whoever types marks and adds them up in `score` does not mean to fix that score for ever.

    Return the students whose `score` was read so.
    """
    rows = defaultdict(list)
    for cell in found.view.cells:
        if cell.key.item not in (TOTAL, DAYS_LATE):
            rows[cell.where].append(cell)
    marked = {cell.where for cell in found.touched if cell.key.item != TOTAL}
    scores = [edit.cell for edit in found.edits + found.declined if edit.cell.key.item == TOTAL]
    sums = [c for c in scores if c.where in marked and _is_sum(c, rows[c.where], ledger)]
    found.edits = [edit for edit in found.edits if edit.cell not in sums]
    found.declined = [edit for edit in found.declined if edit.cell not in sums]
    return [cell.key.student for cell in sums]


def _is_sum(score: Cell, row: list[Cell], ledger: Ledger) -> bool:
    """The row is added up, or its changes are added to the score: with or without the penalty."""
    revision = ledger.revision_of(score.stamp)
    if not isinstance(score.value, float) or ledger.at(score.key, revision) is not None:
        return False  # a score that was fixed before is being changed

    def shown(key: Key) -> float:
        typed = ledger.at(key, revision)
        return float((ledger.at(key.its(JUDGED), revision) if typed is None else typed) or 0)

    def meant(cell: Cell) -> float:
        if cell.value == CLEAR:
            return float(ledger.at(cell.key.its(JUDGED), revision) or 0)
        return shown(cell.key) if cell.value is None else float(cell.value)

    whole = sum(map(meant, row))
    added = whole - sum(shown(cell.key) for cell in row)
    kept = 1 - shown(Key(score.key.student, DAYS_LATE, PENALTY)) / 100
    sums = [whole, whole * kept, shown(score.key) + added, shown(score.key) + added * kept]
    return any(abs(score.value - each) < 0.006 for each in sums)  # a score has two decimals


def write_marking(
    sheet: SheetFile,
    assignment: Assignment,
    results: list[Result],
    ledger: Ledger,
    answer: Callable[[str, str], str],
) -> list[str]:
    """A row for each written answer, and for whatever else was typed. A group has one row."""
    by_id = {result.student: result for result in results}
    wanted = {(r.student, name) for name in assignment.questions for r in results if r.report}
    wanted |= {(key.student, key.item) for key in ledger.typed if key.field != "extra"}
    most = assignment.points | {TOTAL: sum(assignment.points.values())}
    order = {name: n for n, name in enumerate([*assignment.questions, *assignment.exercises])}
    rows: list[list[object]] = []
    for student, item in sorted(wanted, key=lambda w: (order.get(w[1], len(order)), w[1], w[0])):
        entry = by_id[student].entry if student in by_id else None
        name = entry.person.name if entry else ""
        if entry and entry.group and item not in (TOTAL, DAYS_LATE):
            members = entry.group.members
            # Those who were marked before they were known for a group may differ.
            if len({(ledger.number(m, item), ledger.comment(m, item)) for m in members}) == 1:
                if student != members[0]:
                    continue
                names = (by_id[member].entry.person.name or member for member in members)
                name = f"{entry.group.name}: {', '.join(names)}"
        mark, comment = ledger.number(student, item), ledger.comment(student, item)
        text = answer(student, item) if entry and item in assignment.questions else ""
        prose = spreadsheets.as_prose(comment), text[: spreadsheets.LONGEST_CELL]
        rows.append([student, name, item, mark, most.get(item), *prose])
    return sheet.write(["student", "name", "item", "mark", "out_of", "comment", "answer"], rows)


def read_marking(sheet: SheetFile, items: Iterable[str]) -> View:
    known = {item.casefold(): item for item in [*items, TOTAL, DAYS_LATE]}
    cells = []
    for row in sheet.rows("student", "item", "mark"):
        fields = [field for field in ("mark", "comment") if field in row.texts]
        if item := known.get(row.texts["item"].casefold()):
            cells += [sheet.cell(row, field, item, field) for field in fields]
        elif any(row.texts[field] for field in fields):
            raise CodeclabError(f"{row.where}: {unknown('item', row.texts['item'], known)}")
    found = [cell for cell in cells if cell]
    return View(MARKING, found, sheet.written, survived=spreadsheets.survived)
