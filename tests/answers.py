"""Synthetic answers, typed into notebooks and scripts."""

import json

from codeclab import catalogue, documents, files
from codeclab.authoring.mistakes import answers_with, mistakes_of
from codeclab.checking.judging.judge import Judge
from codeclab.checking.loading.program import Program
from codeclab.student.edits import with_function


def solved(lab_id, *mistakes):
    """Return each exercise's right answer, but for the named mistakes."""
    lab = catalogue.find(lab_id)
    slips = [mistake for mistake in mistakes_of(lab) if mistake.name in mistakes]
    assert len(slips) == len(mistakes)
    program = Program.from_source(answers_with(lab, *slips), lab.names)
    return {name: program.definition(name).source for name in lab.names}


def type_into(path, functions, to=None):
    document = documents.read(path)
    for name, source in functions.items():
        document = with_function(document, name, source)
    files.write(to or path, document.text())


def skeleton(lab_id, suffix=".ipynb"):
    return catalogue.find(lab_id).assignment / f"{lab_id}{suffix}"


def notebook(*cells):
    """Return a bare notebook, as Colab might save it: no metadata, no ids."""
    return json.dumps({"cells": [{"cell_type": "code", "source": cell} for cell in cells]})


def judge(lab, source, **options):
    lab = catalogue.find(lab) if isinstance(lab, str) else lab
    return Judge(lab, Program.from_source(source, lab.names), **options)
