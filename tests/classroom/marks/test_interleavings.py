"""Whatever an instructor does, in whatever order, no mark is lost or undone without its line.

The model knows nothing of stamps or revisions. It only follows each file: what it showed, when it
was written, and what has been typed in it since.
"""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import count

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

from codeclab import files
from course_folder import HALF, RIGHT, Folder, judging_here, with_prose

ROSTER = "id,name,team\nana,Ana One,\nbo,Bo Two,red\ncy,Cy Three,red\n"
TEAM_OF = {"ana": "ana", "bo": "bo", "cy": "bo"}
POINTS = {"double": 1, "quadruple": 2, "why": 1}
PATHS = {
    "grades": "marks/toy/grades.csv",
    "marking": "marks/toy/marking.csv",
    "formgrader": "gradebook.db",
}
GRADE_ROWS = """from grade join base_cell cell on cell.id = cell_id
    join submitted_notebook notebook on notebook.id = grade.notebook_id
    join submitted_assignment submission on submission.id = notebook.assignment_id"""
places = st.sampled_from(sorted(PATHS))


@dataclass(frozen=True)
class Copy:
    written: int  # at which run
    shown: dict  # by team and item
    typed: dict  # by student and item; None clears


class Instructor(RuleBasedStateMachine):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.run = folder, 0
        self.marks, self.typed_at, self.ever = {}, {}, set()
        self.is_right = {"ana": False, "bo": False}
        self.download, self.saved = (), []
        self._rewritten()

    def _mark(self, team, item):
        judged = {"double": 1, "quadruple": 2 if self.is_right[team] else 0, "why": None}
        return self.marks.get((team, item), judged[item])

    def _rewritten(self):
        self.shown = {
            (team, item): self._mark(team, item) for team in self.is_right for item in POINTS
        }
        self.copies = {place: Copy(self.run, dict(self.marks), {}) for place in PATHS}
        self.copies["grades"] = Copy(self.run, self.shown, {})
        self.fresh = {place: self._path(place).read_bytes() for place in PATHS}, dict(self.copies)

    def _path(self, place):
        return self.folder.root / PATHS[place]

    @rule(
        place=places,
        student=st.sampled_from(sorted(TEAM_OF)),
        item=st.sampled_from(["why", "quadruple"]),
        mark=st.sampled_from([0, 0.5, 1, None]),
        then_grade=st.booleans(),
    )
    def type_a_mark(self, place, student, item, mark, then_grade):
        if not self._path(place).exists():
            return
        text = "clear" if mark is None else mark
        if place == "grades":
            self.folder.type_grades(student, **{item: text})
        elif place == "marking":
            student = TEAM_OF[student]  # a group has one row
            self.folder.type_marking(student, item, mark=text)
        else:
            with closing(sqlite3.connect(self._path(place))) as book, book:
                which = f"select grade.id {GRADE_ROWS} where student_id = ? and cell.name = ?"
                query = f"update grade set manual_score = ? where id = ({which})"
                assert book.execute(query, (mark, student, item)).rowcount == 1
        copy = self.copies[place]
        self.copies[place] = replace(copy, typed=copy.typed | {(student, item): mark})
        self.save_a_copy(place)
        if then_grade:
            self.grade(afresh=False)

    @initialize(
        first=places,
        second=places,
        student=st.sampled_from(sorted(TEAM_OF)),
        which=st.integers(0, 3),
    )
    def begin_with_an_appeal(self, first, second, student, which):
        """So that every copy saved here is an old one, with something to undo."""
        self.type_a_mark(first, student, "why", 0.5, then_grade=True)
        for place in PATHS:
            self.save_a_copy(place)
        self.type_a_mark(second, student, "why", 1, then_grade=True)
        self.restore_a_copy(which, then_grade=True)

    @rule(place=places)
    def save_a_copy(self, place):
        if self._path(place).exists():
            self.saved.append((place, self._path(place).read_bytes(), self.copies[place]))

    @rule(which=st.integers(0, 50), then_grade=st.booleans())
    def restore_a_copy(self, which, then_grade):
        place, content, self.copies[place] = self.saved[which % len(self.saved)]
        self._path(place).write_bytes(content)
        if then_grade:
            self.grade(afresh=False)

    @rule(place=places)
    def lose_a_file(self, place):
        self._path(place).unlink(missing_ok=True)
        self.copies[place] = Copy(self.run, {}, {})

    @rule(team=st.sampled_from(["ana", "bo"]))
    def resubmit(self, team):
        """The later download holds that one hand-in alone."""
        shutil.rmtree(self.folder.root / "later", ignore_errors=True)
        self.is_right[team] = not self.is_right[team]
        code = RIGHT if self.is_right[team] else HALF
        files.write(self.folder.root / "later" / f"{team}.py", with_prose(code, "Again."))
        self.download = ("later",)
        self.grade(afresh=False)

    def _edits(self):
        """Return the values that are due to be taken, and the students of those that are not."""
        taken, declined = {}, set()
        for copy in self.copies.values():
            for (student, item), mark in copy.typed.items():
                key = TEAM_OF[student], item
                if mark in (copy.shown.get(key), self.marks.get(key)):
                    continue
                if self.typed_at.get(key, 0) <= copy.written:
                    taken.setdefault(key, set()).add(mark)
                elif (key, mark) not in self.ever and mark != self._mark(*key):
                    declined.add(student)
        return taken, declined

    @rule(afresh=st.booleans())
    def grade(self, afresh):
        taken, declined = self._edits()
        result = self.folder.run("grade", "toy", *self.download, *["--afresh"][:afresh])
        if any(len(marks) > 1 for marks in taken.values()):
            assert result.returncode == 2 and "make them agree" in result.stderr
            contents, copies = self.fresh  # the instructor thinks better of both
            for place, content in contents.items():
                self._path(place).write_bytes(content)
            self.copies = dict(copies)
            return self.grade(afresh)
        assert result.returncode == 0, result.stderr
        self.run, self.download, before = self.run + 1, (), self.shown
        for key, (mark,) in taken.items():
            self.marks[key], self.typed_at[key] = mark, self.run
            self.ever.add((key, mark))
        self.marks = {key: mark for key, mark in self.marks.items() if mark is not None}
        self._rewritten()
        self._require_everywhere()
        lines = result.stdout.splitlines()
        for student, team in TEAM_OF.items():
            for item in POINTS:
                if before[team, item] != self.shown[team, item]:
                    assert any(x.startswith(f"  {student} (") and item in x for x in lines), lines
        for student in declined:
            assert any(x.startswith("Not taken") and f"{student}'s" in x for x in lines), lines
        return None

    def _require_everywhere(self):
        def number(text):
            return float(text) if text else None

        for row in self.folder.rows("grades.csv"):
            marks = {item: self.shown[TEAM_OF[row["student"]], item] for item in POINTS}
            assert {item: number(row[item]) for item in POINTS} == marks
            assert float(row["score"]) == sum(filter(None, marks.values()))
        rows = [row for row in self.folder.rows("marking.csv") if row["mark"]]
        assert {(row["student"], row["item"]): float(row["mark"]) for row in rows} == self.marks
        with closing(sqlite3.connect(self._path("formgrader"))) as book:
            found = book.execute(f"select student_id, cell.name, manual_score {GRADE_ROWS}")
            assert {(student, item): mark for student, item, mark in found} == {
                (student, item): self.marks.get((team, item))
                for student, team in TEAM_OF.items()
                for item in POINTS
            }

    def teardown(self):
        shutil.rmtree(self.folder.root)


@pytest.mark.parametrize("examples", [2, pytest.param(25, marks=pytest.mark.slow)])
def test_no_mark_is_lost_or_undone_without_a_line_that_names_it(examples, tmp_path):
    handins = {f"{team}.py": with_prose(HALF, "Two twos.") for team in ("ana", "bo")}
    numbers = count()
    with judging_here():
        graded = Folder.new(tmp_path / "graded", handins, "[labs.toy]\n", ROSTER)
        graded.grade()
        run_state_machine_as_test(
            lambda: Instructor(graded.copy(tmp_path / str(next(numbers)))),
            settings=settings(
                max_examples=examples,
                stateful_step_count=25,
                derandomize=True,
                deadline=None,
                database=None,
                suppress_health_check=list(HealthCheck),
            ),
        )
