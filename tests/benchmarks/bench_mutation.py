"""What the checks catch.

Each mutant is one of the reference's solutions with one operator, constant, call or statement
changed, judged as a student's answer is. A mutant that is still a right answer is listed with the
reason in its lab's `mistakes.py`, and is counted apart.
"""

from collections import Counter

from codeclab import catalogue
from codeclab.authoring.mutants import try_mutants
from results_page import record


def tally(lab):
    outcome = try_mutants(catalogue.find(lab))
    for mutant in outcome.survivors:
        print(f"Not caught in {lab}: {mutant}")
    exempted = len(outcome.equivalent)
    wrong = outcome.total - exempted
    counts = {
        "Wrong mutants": wrong,
        "Caught": wrong - len(outcome.survivors),
        "Exempted": exempted,
    }
    record("mutants/labs", {"Lab": lab, **counts})
    return counts


def test_the_share_caught_in_each_part():
    whole, shares = Counter(), []
    for part, labs in catalogue.parts().items():
        counts = Counter()
        for lab in labs:
            counts.update(tally(lab))
        record("mutants/parts", {"Part": part, **counts})
        shares.append(counts["Caught"] / counts["Wrong mutants"])
        whole.update(counts)
    record("mutants/parts", {"Part": "All", **whole})
    assert min(shares) >= 0.95
