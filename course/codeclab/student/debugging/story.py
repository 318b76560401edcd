"""All that `debug` does and says, in a terminal and in a notebook alike."""

from pathlib import Path

from codeclab.checking.judging.judge import Judge
from codeclab.student.debugging import calls, script, search
from codeclab.student.debugging.calls import Failing


def debug(
    judge: Judge, name: str, out: Path | None = None, answers: Path | None = None
) -> Failing | None:
    """Return the failing call, if there is one. With `out`, write it as a script on `answers`."""
    verdict, case = judge.verdict(name), judge.case(name)
    if case and case.culprit not in ("", verdict.name) and verdict.status == "blocked":
        print(verdict)
        verdict = judge.verdict(case.culprit)
        case = judge.case(case.culprit)
    print(verdict)
    if not case:
        print("There is nothing to debug.")
        return None
    if not case.calls or verdict.status != "failed":
        print("No call has failed yet, so there is none to repeat.")
        return None
    if out and answers:
        script.write(out, judge, verdict.name, case, answers)
    failing = calls.repeat(judge, case)
    print(f"\nTrying small changes to your code, for up to {search.SECONDS} s ...", flush=True)
    if line := search.find_line(judge, verdict.name):
        print(f"One small change at {line.where} makes every check pass. Look here first:")
        print(f"    {line.text}")
    else:
        print("None of them passes: a step may be missing, or more than one thing be wrong.")
        print("Add prints or `breakpoint()` to your function, and debug it again.")
    if out:
        print(f"Wrote {out}: run it with python to repeat the call.")
    return failing
