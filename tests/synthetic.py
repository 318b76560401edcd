"""A synthetic class for a real lab: no two hand-ins have the same code."""

import ast
import random

from answers import skeleton, solved
from codeclab import catalogue, documents, files
from codeclab.authoring.mistakes import answers_with, mistakes_of
from codeclab.checking.judging.suite import pair_of
from codeclab.checking.loading.program import Program
from codeclab.student.edits import with_function
from support import SECOND_SOLUTIONS


def _marked(source, number):
    """Give a function a first statement of its own."""
    function = ast.parse(source).body[0]
    at = ast.get_docstring(function) is not None
    function.body.insert(at, ast.parse(f"_student = {number}").body[0])
    return ast.unparse(function)


def notebooks(lab_id, count, seed=0):
    """Yield full notebooks. Half start from the reference, and half from the second solution.

    Half of each also make one of the lab's known mistakes.
    """
    lab, rng = catalogue.find(lab_id), random.Random(seed)
    second = Program.from_file(SECOND_SOLUTIONS / f"{lab_id}.py", lab.names)
    definitions = {name: second.definition(name) for name in lab.names}
    helpers = [s.source for s in second.statements if s not in definitions.values()]
    right, mistakes = solved(lab_id), mistakes_of(lab)
    wrong = {m.name: solved(lab_id, m.name) for m in mistakes}
    plain = {name: definition.source for name, definition in definitions.items()}
    start = documents.read(skeleton(lab_id))
    for number in range(count):
        answers, imports = dict(rng.choice([right, plain])), []
        if rng.random() < 0.5:
            slip = rng.choice(mistakes)
            answers |= {n: wrong[slip.name][n] for n in pair_of(lab, slip.exercise)}
            module = Program.from_source(answers_with(lab, slip), lab.names)
            imports = [s.source for s in module.statements if s.source.startswith(("im", "from"))]
        own = "\n\n".join(imports + helpers)
        cell = documents.Cell("code", own, {"id": "own", "metadata": {}, **documents.NOT_RUN})
        document = documents.Document([cell, *start.cells], start.header)
        for name, source in answers.items():
            document = with_function(document, name, _marked(source, number))
        yield document.text().replace(catalogue.UNANSWERED, f"Synthetic answer {number}.")


def write_class(folder, lab_id, count):
    """Write it as nbgrader's `submitted/`."""
    for number, text in enumerate(notebooks(lab_id, count)):
        files.write(folder / f"synthetic-{number:05}" / lab_id / f"{lab_id}.ipynb", text)
