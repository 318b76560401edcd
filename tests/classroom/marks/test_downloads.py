"""What `grade` remembers from one download to the next, and what it says has moved."""

import shutil

import pytest

from codeclab import files
from codeclab.classroom.grading import executors, judging
from codeclab.errors import CodeclabError
from course_folder import HALF, RIGHT, Folder, with_prose
from downloads import zipped
from support import refusal, snapshot

pytestmark = pytest.mark.usefixtures("judged_here")

IN_NEW_PROCESSES = executors.locally
SETTINGS = "[late]\npercent_per_day = 50\n[labs.toy]\ndue = 2030-03-01\n"
ROSTER = "id,name,email\n007,Ana One,a@example.org\n008,Bo Two,b@example.org\n009,Cy Three,\n"
ANA, BO, CY = (
    f"{who}_assignsubmission_file/toy.py" for who in ("Ana One_1", "Bo Two_2", "Cy Three_3")
)
ON_TIME, LATE = "Friday, 1 March 2030, 4:00 PM", "Saturday, 2 March 2030, 4:00 PM"


def worksheet(ana, bo, cy="-"):
    rows = zip(
        ("Ana One,a@example.org", "Bo Two,b@example.org", "Cy Three,"), (ana, bo, cy), strict=True
    )
    return (
        "Identifier,Full name,Email address,Status,Grade,Maximum Grade,Grade can be changed,"
        "Last modified (submission),Last modified (grade)\n"
    ) + "".join(
        f'Participant {n},{who},Submitted for grading,,4.00,Yes,"{time}",-\n'
        for n, (who, time) in enumerate(rows, 1)
    )


def give(folder, name, handins, *options):
    files.write(folder.root / name, zipped(handins))
    return folder.ok("grade", "toy", name, *options)


@pytest.fixture(scope="module")
def graded(tmp_path_factory, judged_here):
    folder = Folder.new(tmp_path_factory.mktemp("downloads"), {}, SETTINGS, ROSTER)
    files.write(folder.root / "sheet.csv", worksheet(LATE, ON_TIME))
    said = give(folder, "first.zip", {ANA: RIGHT, BO: HALF}, "--roster", "sheet.csv")
    assert "moved" not in said and folder.line("007") == "graded,1.5,3,1,2,"
    return folder


@pytest.fixture
def folder(graded, tmp_path):
    return graded.copy(tmp_path / "copy")


def test_leaving_out_the_roster_or_the_hand_ins_changes_nothing(folder):
    (folder.root / "sheet.csv").unlink()
    before = folder.text("grades.csv")
    for given in (["first.zip"], ["first.zip", "--roster", "roster.csv"], []):
        assert "moved" not in folder.ok("grade", "toy", *given)
        assert folder.text("grades.csv") == before


def test_a_later_download_adds_to_the_first_which_is_still_judged_when_checks_change(
    folder, monkeypatch
):
    (folder.root / "first.zip").unlink()
    said = give(folder, "later.zip", {CY: RIGHT})
    assert "009 (Cy Three): score set to 3 (a new hand-in)." in said
    assert "kept from an earlier download: 007, 008." in said
    checks = folder.root / "labs" / "toy" / "checks.py"
    files.write(checks, files.read_text(checks).replace("== 20", "== 21"))
    monkeypatch.setattr(executors, "locally", IN_NEW_PROCESSES)  # this one has the old checks
    said = folder.ok("grade", "toy")
    assert "007 (Ana One): score 1.5 to 0.5; quadruple 2 to 0 (judged again)." in said
    assert "008" not in said


def test_an_old_download_does_not_undo_a_newer_one(folder):
    said = give(folder, "later.zip", {BO: RIGHT})
    assert "quadruple 0 to 2 (a new hand-in)" in said and "no new time came with it" in said
    assert "newer work, which still counts, for 008" in folder.ok("grade", "toy", "first.zip")
    assert folder.line("008") == "graded,3,3,1,2,"
    assert "quadruple 2 to 0" in folder.ok("grade", "toy", "first.zip", "--forget", "008")


def test_a_resubmission_keeps_its_penalty_until_a_new_time_comes(folder):
    give(folder, "later.zip", {ANA: HALF, BO: RIGHT}, "--roster", "roster.csv")
    assert (folder.line("007"), folder.line("008")) == ("graded,0.5,3,1,0,", "graded,3,3,1,2,")
    files.write(folder.root / "sheet.csv", worksheet(LATE, LATE))
    said = folder.ok("grade", "toy", "later.zip", "--roster", "sheet.csv")
    assert "score 3 to 1.5; late penalty in % 0 to 50 (the time of the hand-in changed)" in said
    assert "no new time" not in said


def test_work_that_is_too_late_leaves_that_of_an_earlier_download(folder):
    files.write(folder.root / "sheet.csv", worksheet(LATE, "Friday, 8 March 2030, 4:00 PM"))
    give(folder, "later.zip", {BO: RIGHT}, "--roster", "sheet.csv")
    assert folder.line("008") == "graded,1,3,1,0,"
    settings = files.read_text(folder.root / "class.toml")
    files.write(folder.root / "class.toml", settings + 'extensions = { "008" = 2030-03-08 }')
    assert "008 (Bo Two): score 1 to 3" in folder.ok("grade", "toy")


def test_a_file_that_is_put_back_in_its_place_counts_again(folder):
    for code, line in (RIGHT, "graded,3,3,1,2,"), (HALF, "graded,1,3,1,0,"):
        give(folder, "first.zip", {BO: code})
        assert folder.line("008") == line


def test_an_appeal_agrees_with_the_record_and_shows_its_history(folder):
    folder.type_marking("007", "why", mark="1")
    folder.ok("grade", "toy")
    folder.type_marking("007", "why", mark="0")
    before = snapshot(folder.out)
    for given in (["first.zip"], []):
        said = folder.ok("grade", "toy", *given, "--student", "007")
        assert said.endswith("Judged now: 2 of 4.\nJudged before: 2 of 4.\n")
        assert (
            "why set to 1 (typed in marking.csv)" in said and "more typed for this student" in said
        )
    assert snapshot(folder.out) == before
    assert [(row["what"], row["from"], row["to"]) for row in folder.rows("history.csv")][-2:] == [
        ("why", "", "1"),
        ("score", "1.5", "2"),
    ]


def test_a_fault_of_ours_is_no_mark_and_keeps_nobody_else_waiting(folder, monkeypatch):
    judge = judging.judge

    def faulty(task):
        if task.student in ("007", "009"):
            raise CodeclabError("The disk is full.")
        return judge(task)

    folder.type_grades("009", why="1")
    files.write(folder.root / "later.zip", zipped({BO: RIGHT, CY: RIGHT}))
    with monkeypatch.context() as patch:
        patch.setattr(judging, "judge", faulty)
        patch.setattr(executors, "locally", lambda work, tasks, _: ((t, work(t)) for t in tasks))
        result = folder.run("grade", "toy", "later.zip", "--afresh", "--partial")
    assert refusal(result).endswith("No new verdict for 007, 009. The disk is full.")
    lines = [folder.line(student) for student in ("007", "008", "009")]
    assert lines == ["graded,1.5,3,1,2,", "graded,3,3,1,2,", "unjudged,,4,,,1"]
    assert [row["ID number"] for row in folder.rows("moodle.csv")] == ["007", "008"]
    folder.ok("grade", "toy")
    assert folder.line("009") == "graded,4,4,1,2,1"


def test_marks_follow_a_hand_in_when_a_roster_changes_its_id(tmp_path):
    folder = Folder.new(tmp_path, {ANA: with_prose(RIGHT, "Two twos.")})
    folder.grade()
    folder.type_marking("Ana One", "why", mark="1", comment="Good.")
    files.write(tmp_path / "list.csv", ROSTER)
    assert "it goes with the hand-in" in folder.grade("--roster", "list.csv")
    assert [row["student"] for row in folder.rows("grades.csv")] == ["007", "008", "009"]
    (row,) = folder.rows("marking.csv")
    assert (row["student"], row["mark"], row["comment"]) == ("007", "1", "Good.")


def test_namesakes_in_different_downloads_stay_apart(tmp_path):
    folder = Folder.new(tmp_path, {ANA: RIGHT})
    folder.grade()
    shutil.rmtree(tmp_path / "in")
    files.write(tmp_path / "in" / ANA.replace("_1_", "_9_"), HALF)
    for _ in range(2):
        folder.grade()
        scores = {row["student"]: row["score"] for row in folder.rows("grades.csv")}
        assert scores == {"Ana One": "3", "Ana One_9": "1"}


PDF = BO.replace("toy.py", "report.pdf")


def give_late(folder, name, handins):
    files.write(folder.root / "sheet.csv", worksheet(LATE, LATE))
    return give(folder, name, handins, "--roster", "sheet.csv")


@pytest.mark.parametrize("has_time", [True, False])
@pytest.mark.parametrize("name", ["report.pdf", "toy.ipynb", "notes.txt"])
def test_an_upload_without_answers_leaves_the_last_work_in_force(folder, name, has_time):
    upload = {BO.replace("toy.py", name): "{On double and quadruple"}
    said = (give_late if has_time else give)(folder, "later.zip", upload)
    assert f"The last upload ({name}) holds no answers" in said and "moved" not in said
    assert folder.line("008") == "graded,1,3,1,0,"
    assert f"{name}</a> (later upload)" in folder.text("marking/why.html")
    assert "newer work" not in folder.ok("grade", "toy", "first.zip")


@pytest.mark.parametrize("has_time", [True, False])
def test_the_other_files_of_an_earlier_attempt_stay_linked(folder, has_time):
    give(folder, "second.zip", {BO: HALF, PDF: "%PDF"})
    (give_late if has_time else give)(folder, "third.zip", {BO: RIGHT})
    for page in ("marking/why.html", "report.html"):
        assert folder.text(page).count("report.pdf</a> (earlier upload)") == 1
    assert "Files of an earlier attempt" in folder.text("feedback/008.html")
    give(folder, "fourth.zip", {BO: RIGHT, PDF: "%PDF"})
    assert "earlier upload" not in folder.text("report.html")


@pytest.mark.parametrize("options", [("--forget", "008"), ("--roster", "sheet.csv")])
def test_work_never_gets_the_time_of_a_later_upload(folder, options):
    give_late(folder, "later.zip", {PDF: "%PDF"})
    folder.ok("grade", "toy", "first.zip", *options)
    assert folder.line("008") == "graded,1,3,1,0,"


def test_marks_for_earlier_work_make_no_score_for_work_that_cannot_be_judged(folder):
    folder.type_grades("008", why="1")
    folder.ok("grade", "toy")
    give(folder, "later.zip", {BO: RIGHT, BO.replace("toy", "toy (1)"): HALF})
    assert folder.line("008") == "ambiguous,,4,,,1"
    assert "the hand-in of 008 could not be judged" in folder.ok("class", "marks")


def test_a_mark_that_holds_down_a_better_verdict_is_named(folder):
    folder.type_grades("008", quadruple="0.5", double="0.5")
    assert "now gives more" not in folder.ok("grade", "toy")
    for said in give(folder, "later.zip", {BO: RIGHT}), folder.ok("class", "marks"):
        assert "your mark stands: 008's mark for quadruple (0.5, not 2). To take" in said


@pytest.mark.parametrize(("score", "result"), [(0.5, 1.5), (1, 1.5), (2, 1.5), (1.75, 1.75)])
def test_a_late_score_that_follows_its_row_is_not_fixed(folder, score, result):
    folder.type_grades("007", quadruple="1", score=score)  # 3 less 50% was 1.5
    folder.type_marking("007", "why", mark="1")
    said = folder.ok("grade", "toy")
    assert folder.line("007") == f"graded,{result},4,1,1,1"
    assert ("still worked out" in said) == (result == 1.5)


def test_a_penalty_is_named_beside_the_score_that_it_lowers(folder):
    said = give(folder, "later.zip", {ANA: HALF})
    assert "(a new hand-in). The score is after a late penalty of 50%." in said
