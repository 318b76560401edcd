"""Why an answer could not be called, or what it raised, in words about the student's own cells."""

import ast
from contextlib import suppress
from difflib import SequenceMatcher
from functools import cache

from codeclab import catalogue
from codeclab.catalogue import Lab
from codeclab.checking.judging import jobs
from codeclab.checking.loading.program import Program
from codeclab.checking.loading.statements import Statement
from codeclab.checking.running.runner import Fault
from codeclab.errors import CodeclabError


def of_missing(lab: Lab, program: Program, name: str) -> Fault:
    """Explain a name that is not a function after loading."""
    if (last := program.definition(name)) and not last.defines:
        if any(statement.defines for statement in program.bindings(name)):
            advice = "Call that value something else."
            return Fault("missing", f"`{name}` is not a function after {last.quoted}. {advice}")
        return Fault("missing", f"`{name}` is not a function: see {last.quoted}.")
    for broken in program.statements:
        if broken.error and f"{name}(" in broken.source.partition("\n")[0]:
            return Fault("syntax", broken.error)
    if guess := _renaming(lab, program, name):
        return Fault("missing", f"There is no function `{name}`: did you rename it `{guess}`?")
    return Fault("todo", f"There is no function `{name}` yet.", function=name)


def _renaming(lab: Lab, program: Program, name: str) -> str | None:
    """Only a function of their own will do, with a like name and as many parameters."""
    skeleton = {s.defines: s for s in jobs.handed_out(lab) if s.defines}
    others = {
        s.defines
        for s in program.statements
        if s.defines
        and s.defines not in skeleton
        and (name not in skeleton or _parameters(s) in (_parameters(skeleton[name]), None))
    }
    others -= set(lab.names)
    return next(
        (o for o in sorted(others) if _is_like(name, o) and o not in _all_exercises()), None
    )


def _is_like(name: str, other: str) -> bool:
    name, other = name.casefold(), other.casefold()
    return name in other or SequenceMatcher(None, name, other).ratio() >= 0.8


def _parameters(statement: Statement) -> int | None:
    return len(statement.node.args.args) if isinstance(statement.node, ast.FunctionDef) else None


@cache
def _all_exercises() -> set[str]:
    names: set[str] = set()
    for folder in catalogue.folders().values():
        with suppress(CodeclabError):  # another lab's fault is not this one's concern
            names |= set(catalogue.load(folder).names)
    return names


def of_raised(program: Program, fault: Fault) -> str:
    cause = f"{fault.text} ({fault.where})" if fault.where else fault.text
    if fault.name and fault.function == "<module>" and (later := program.bindings(fault.name)):
        return f"{cause}. It is defined only further down, at {later[-1].quoted}: move that up."
    return cause


def of_wrong(program: Program, name: str) -> dict[str, str]:
    """Return what is worth knowing about the code of an answer that gave a wrong result."""
    lines = {}
    drafts = [s for s in program.bindings(name) if s.defines and not s.is_stub and not s.error]
    if len({draft.words for draft in drafts}) > 1 and not program.is_history:
        lines["judged"] = f"the last of {len(drafts)} definitions, at {drafts[-1].quoted}"
    for statement in program.needs(name)[0]:
        for node in ast.walk(statement.node or ast.Pass()) if "^" in statement.source else ():
            match node:
                case ast.BinOp(ast.Constant(2 | 10), ast.BitXor()) | ast.BinOp(
                    _, ast.BitXor(), ast.Constant(2)
                ):
                    where = f"{statement.place} {node.lineno}"
                    lines["mind"] = f"`^` at {where} is exclusive or. A power is written `**`."
    return lines
