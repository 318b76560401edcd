"""What the checks catch.

Each mutant is one of the reference's solutions with one operator, constant, call or statement
changed, judged as a student's answer is. A mutant that is still a right answer is listed with the
reason in its lab's `mistakes.py`, and is counted apart.
"""

from codeclab import catalogue
from codeclab.authoring.mutants import try_mutants


def share_caught(part):
    print("| Lab | Wrong mutants | Caught | Right answers |\n|---|--:|--:|--:|")
    wrong, survivors = 0, []
    for lab in catalogue.parts()[part]:
        outcome = try_mutants(catalogue.find(lab))
        count = outcome.total - len(outcome.equivalent)
        print(
            f"| `{lab}` | {count} | {count - len(outcome.survivors)} | {len(outcome.equivalent)} |"
        )
        wrong, survivors = wrong + count, survivors + outcome.survivors
    share = 1 - len(survivors) / wrong
    print(f"{share:.1%} of {wrong:,} wrong mutants are caught.")
    for mutant in survivors:
        print(f"Not caught: `{mutant}`")
    return share


def test_the_core():
    assert share_caught("The core") >= 0.95


def test_the_standards():
    assert share_caught("The standards") >= 0.95


def test_research():
    assert share_caught("Research") >= 0.95
