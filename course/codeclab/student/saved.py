"""The kernel holds what was run, and the marker gets what was saved. This says how they part."""

import ast

from codeclab.checking.judging.judge import Judge
from codeclab.checking.judging.suite import pair_of
from codeclab.checking.loading.program import Program
from codeclab.checking.loading.statements import Statement
from codeclab.checking.running.runner import Fault

SAVE = "Save the notebook (Ctrl+S, or Cmd+S), and check again."


def objection(live: Judge, saved: Program, name: str) -> str:
    """For an exercise that passes in the kernel: why the saved file would not; "" if it would."""
    pair = pair_of(live.lab, name)
    ran, kept = live.program.needs(*pair)[0], saved.needs(*pair)[0]
    if [s.words for s in ran] == [s.words for s in kept] and not live.needed_whole(name):
        return ""
    verdict = Judge(live.lab, saved, runner=live.runner).verdict(name)
    if verdict.passed:
        return ""
    reasons = (_definition(live.program, saved, each) for each in pair)
    reason = next(filter(None, reasons), "") or _support(ran, kept, saved)
    if verdict.status != "failed":
        return reason or verdict.cause
    return f"{reason}\nThe saved notebook gets: {verdict.cause}".strip()


def _definition(live: Program, saved: Program, name: str) -> str:
    ran, kept = live.definition(name), saved.definition(name)
    if ran is None or (kept and kept.words == ran.words):
        return ""
    if kept and any(statement.words == ran.words for statement in saved.bindings(name)):
        if kept.defines:
            return f"Further down, {kept.quoted} defines `{name}` again. The last one counts."
        return f"Further down, {kept.quoted} gives the name `{name}` to something else."
    if twin := next((s for s in saved.statements if s.defines != name and _is_twin(s, ran)), None):
        return f"At {twin.quoted} it is called `{twin.defines}`: it must be called `{name}`."
    if kept is None:
        return f"No cell of it defines `{name}`: the cell was deleted or renamed, or is not saved."
    if kept.is_stub:
        return f"It is not saved yet: {kept.place} {kept.line} still has the empty `{name}`. {SAVE}"
    if any(statement.words == kept.words for statement in live.bindings(name)):
        return f"It has an earlier version, at {kept.quoted}. {SAVE}"
    return _not_run(kept)


def _not_run(statement: Statement) -> str:
    return (
        f"What is saved at {statement.quoted} is not what you last ran. If you have edited that "
        f"cell, run it. {SAVE}"
    )


def _is_twin(one: Statement, other: Statement) -> bool:
    if not (isinstance(one.node, ast.FunctionDef) and isinstance(other.node, ast.FunctionDef)):
        return False
    return list(map(ast.dump, one.node.body)) == list(map(ast.dump, other.node.body))


def _support(ran: list[Statement], kept: list[Statement], saved: Program) -> str:
    """The definition is the same, so the difference is in what it builds on."""
    for statement in ran:
        if lost := sorted(n for n in saved.bound_by(statement) if not saved.bindings(n)):
            return (
                f"You ran {statement.opening} in {statement.cell_name}, but no saved cell has it: "
                f"`{lost[0]}` will be gone after a restart. Put it back in a cell. {SAVE}"
            )
    words = {statement.words for statement in ran}
    return next((_not_run(statement) for statement in kept if statement.words not in words), "")


def not_run_yet(live: Judge, saved: Program | None, name: str) -> str:
    """For an exercise that fails in the kernel: the cell that it lacks, as after a restart."""
    case = live.case(name)
    if not (case and isinstance(case.problem, Fault)):
        return ""
    lacking = case.called if case.problem.kind == "missing" else case.problem.name
    if not lacking or live.program.bindings(lacking):
        return ""
    found = saved.definition(lacking) if saved else None
    if found is None and (saved or lacking not in live.lab.names):
        return ""
    cell = f"the cell above that has {found.opening}" if found else "the cell above"
    return f"`{lacking}` has not been run since the kernel started: run {cell}, then check again."


def unsaved(live: Program, saved: Program, names: list[str]) -> list[str]:
    """Return the exercises whose last run in the kernel is not in the saved file."""
    ran = {name: live.definition(name) for name in names}
    return [
        name
        for name, last in ran.items()
        if last and last.defines and not last.is_stub
        if last.words not in {statement.words for statement in saved.bindings(name)}
    ]
