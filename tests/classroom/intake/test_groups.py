"""Pairs and groups: from the roster, an LMS's download, or the hand-in's own word."""

import random

import pytest

from codeclab import documents, members
from downloads import taker, work

PEOPLE = {"a": "Ana Vela", "b": "Bo Lind", "c": "Cy Orr", "d": "Di Poe"}
PAIR = {"a": ("a", "b"), "b": ("a", "b")}


@pytest.fixture
def take(toy, tmp_path):
    return taker(toy, tmp_path)


def roster(*teams, heading="team"):
    teams = [*teams, "", "", "", ""]
    rows = [f"{id},{name},{team}\n" for (id, name), team in zip(PEOPLE.items(), teams)]  # noqa: B905
    return f"id,name,{heading}\n" + "".join(rows)


def signed(number, *ids):
    return members.stamped(documents.parse(work(number), "toy.ipynb"), ids).text()


def got(found):
    return {id: number for id, number in found.work.items() if number != "missing"}


@pytest.mark.parametrize("name", ["a.ipynb", "Bo Lind/toy.ipynb", "red.ipynb", "a+b.ipynb"])
def test_one_hand_in_serves_a_team_of_the_roster(take, name):
    found = take({name: work(1), "c.ipynb": work(3)}, roster("Red", "red", "-", "-"))
    assert (got(found), found.groups, found.flags) == ({"a": 1, "b": 1, "c": 3}, PAIR, {})


def test_a_team_that_hands_in_twice_is_on_time_if_either_is_and_loses_no_file(take):
    tree = {
        "velaana_LATE_41_1_toy.ipynb": work(1),
        "velaana_LATE_41_2_report.pdf": "pdf",
        "lindbo_42_3_final.ipynb": signed(1, "a", "b"),
    }
    found = take(tree, roster("1", "1"))
    assert (got(found), found.groups, found.flags) == ({"a": 1, "b": 1}, PAIR, {})
    attempt = found.by_id["a"].latest
    assert not attempt.late and attempt == found.by_id["b"].latest
    assert [file.name.name for file in attempt.others()] == ["velaana_LATE_41_2_report.pdf"]


def test_a_team_that_hands_in_different_work_is_flagged(take):
    found = take({"a.ipynb": work(1), "b.ipynb": work(2)}, roster("1", "1", "1"))
    assert (got(found), found.groups) == ({"a": 1, "b": 2}, {})
    assert found.flags == {id: ["conflict"] for id in "abc"}


def test_a_section_of_the_class_is_no_team(take):
    rows = "".join(f"s{n},{'A' if n < 20 else 'B'}\n" for n in range(23))
    found = take({"s0.ipynb": work(1), "s22.ipynb": work(2)}, "id,grupo\n" + rows)
    assert (got(found), found.groups) == ({"s0": 1, "s22": 2}, {})


def test_teams_with_like_names_are_not_mixed(take):
    found = take(
        {"T1.1/toy.ipynb": work(1), "T1-1/toy.ipynb": work(2)}, roster("T1.1", "T1.1", "T11")
    )
    assert (got(found), list(found.unmatched)) == ({"a": 1, "b": 1}, ["T1-1"])


def test_a_lab_may_have_teams_of_its_own(take):
    found = take({"a.ipynb": work(1)}, "id,team,team toy\na,1,x\nb,2,x\nc,1,\n")
    assert found.groups == PAIR


WORKSHEET = (
    "Identifier,Full name,ID number,Status,Group,Grade,Maximum Grade,Grade can be changed,"
    "Last modified (submission),Last modified (grade)\n"
    'Participant 5,Ana Vela,a,Submitted,Team_Red?,,100,Yes,"Friday, 1 March 2030, 4:00 PM",-\n'
    'Participant 6,Bo Lind,b,Submitted,Team_Red?,,100,Yes,"Friday, 1 March 2030, 4:00 PM",-\n'
    "Participant 7,Cy Orr,c,No submission,Blue,,100,Yes,-,-\n"
)


@pytest.mark.parametrize("folders", [["Team Red_7"], ["Team Red-Ana Vela_5", "Team Red-Bo Lind_6"]])
def test_moodles_groups(take, folders):
    tree = {f"{folder}_assignsubmission_file/toy.ipynb": work(1) for folder in folders}
    found = take(tree, WORKSHEET)
    assert (got(found), found.groups, found.flags) == ({"a": 1, "b": 1}, PAIR, {})
    assert [handin.student.moodle for handin in found.by_id.values()] == ["5", "6", "7"]
    assert found.by_id["b"].latest.time.hour == 16


def test_a_worksheets_group_does_not_share_a_participants_own_folder(take):
    found = take({"Ana Vela_5_assignsubmission_file/toy.ipynb": work(1)}, WORKSHEET)
    assert got(found) == {"a": 1}


@pytest.mark.parametrize("who", ["Team Green", "Cy", "Di Poe", "Lucy Orrell"])
def test_a_number_whose_name_disagrees_is_never_a_match(take, who):
    found = take({f"{who}_7_assignsubmission_file/toy.ipynb": work(1)}, WORKSHEET)
    assert not got(found) and "not the name of Cy Orr" in found.unmatched.popitem()[1]


@pytest.mark.parametrize("who", ["Orr Cy", "Cy J. Órr", "corr Cy Orr", "Participant"])
def test_a_name_agrees_however_moodle_writes_it(take, who):
    assert got(take({f"{who}_7_assignsubmission_file/toy.ipynb": work(1)}, WORKSHEET)) == {"c": 1}


def test_without_a_roster_a_groups_number_is_given_to_no_participant(take):
    found = take({"Team Red_7_assignsubmission_file/toy.ipynb": work(1)})
    assert found.by_id["Team Red"].student.moodle == ""


def test_canvass_groups(take):
    listed = (
        "name,canvas_user_id,user_id,login_id,sections,group_name\n"
        "Ana Vela,41,a,av,A,Team Red\nBo Lind,42,b,bl,A,Team Red\n"
        "Cy Orr,43,c,co,A,Blue\nDi Poe,44,d,dp,A,\n"
    )
    tree = {"teamred_LATE_42_1_toy.ipynb": work(1), "blue_44_2_toy.ipynb": work(2)}
    found = take(tree | {"LATE_anon_qW3rT_3_toy.ipynb": work(3)}, listed)
    assert (got(found), found.groups) == ({"a": 1, "b": 1}, PAIR)
    assert found.by_id["a"].latest.late and found.by_id["a"].student.canvas == "41"
    assert "not the name of Di Poe" in found.unmatched["blue_44_2_toy.ipynb"]
    assert "anonymous" in found.unmatched["LATE_anon_qW3rT_3_toy.ipynb"]


@pytest.mark.parametrize(
    ("name", "listed"),
    [
        ("a+b.ipynb", None),
        ("a/a+b.ipynb", None),
        ("a+b.ipynb", roster()),
        ("Bo Lind_9_assignsubmission_file/a+b.ipynb", roster()),
    ],
)
def test_a_hand_in_names_its_members(take, name, listed):
    found = take({name: signed(1, "a", "b"), "c.ipynb": work(3)}, listed)
    assert (got(found), found.groups, found.flags) == ({"a": 1, "b": 1, "c": 3}, PAIR, {})


CONFLICTS = {
    "with the roster": ({"a.ipynb": signed(1, "a", "c")}, ("1", "1"), {"a": 1}, "abc"),
    "by its name alone": ({"a+c.ipynb": signed(1, "a", "c")}, ("1", "1"), {}, "ac"),
    "with another claim": (
        {"a.ipynb": signed(1, "a", "b"), "c.ipynb": signed(3, "b", "c")},
        (),
        {"a": 1, "c": 3},
        "abc",
    ),
    "with another name": (
        {"a+b.ipynb": work(1), "b+c.ipynb": work(3)},
        (),
        {"a": 1, "c": 3},
        "abc",
    ),
    "with work of one's own": (
        {"a+b.ipynb": signed(1, "a", "b"), "b.ipynb": work(2)},
        (),
        {"a": 1, "b": 2},
        "ab",
    ),
    "a copy of others' file": ({"c.ipynb": signed(1, "a", "b")}, (), {"c": 1}, "abc"),
    "a stranger": ({"a.ipynb": signed(1, "a", "z")}, (), {"a": 1}, "a"),
}


@pytest.mark.parametrize("case", CONFLICTS)
def test_a_claim_in_conflict_is_flagged_and_not_guessed(take, case):
    tree, teams, expected, flagged = CONFLICTS[case]
    found = take(tree, roster(*teams))
    assert (got(found), found.groups) == (expected, {})
    assert {id: set(kinds) for id, kinds in found.flags.items()} == {
        id: {"conflict"} for id in flagged
    }


def test_whatever_is_claimed_nobody_loses_their_work_or_gets_a_strangers(take):
    draw = random.Random(1)
    for _ in range(60):
        teams = dict(zip(PEOPLE, draw.choices(["", "", "x", "y"], k=4), strict=True))
        own = {id: draw.randrange(2) for id in draw.sample(list(PEOPLE), draw.randint(1, 4))}
        named = {id: draw.sample(list(PEOPLE), draw.choice([0, 0, 2, 3])) for id in own}
        tree = {f"{id}.ipynb": signed(own[id], *named[id]) for id in own}
        found = take(tree, roster(*teams.values()))
        assert got(found).items() >= own.items()
        for id in got(found).keys() - own.keys():
            givers = own.keys() & found.groups[id]
            assert any(id in named[g] or "" != teams[id] == teams[g] for g in givers)
        for id, group in found.groups.items():
            assert {(found.groups[each], found.work[each]) for each in group} == {
                (group, found.work[id])
            }
