"""Synthetic downloads for the lab `toy`, and what intake makes of them."""

import io
import pickle
import zipfile
from zoneinfo import ZoneInfo

from answers import notebook
from codeclab import files
from codeclab.classroom.intake.contents import Ungradable, answers_among
from codeclab.classroom.intake.handins import collect
from codeclab.classroom.intake.roster import read_roster

MADRID = ZoneInfo("Europe/Madrid")


def work(number):
    """A hand-in that can be told from the others."""
    return notebook(f"def double(x): return {number}")


def zipped(tree, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in tree.items():
            archive.writestr(name, content)
    return stream.getvalue()


class Collected:
    def __init__(self, intake, lab):
        self.by_id = {handin.student.id: handin for handin in intake.handins}
        self.unmatched = {each.name: each.reason for each in intake.unmatched}
        self.groups = {id: h.group.members for id, h in self.by_id.items() if h.group}
        self.flags = {id: [f.kind for f in h.flags] for id, h in self.by_id.items() if h.flags}
        self.work, self.reasons = {}, {}
        for id, handin in self.by_id.items():
            try:
                answers = answers_among(pickle.loads(pickle.dumps(handin.latest.read())), lab)
                self.work[id] = int(answers.program.definition("double").source.split()[-1])
            except Ungradable as problem:
                self.work[id], self.reasons[id] = problem.status, str(problem)


def taker(toy, tmp_path):
    def take(tree, roster=None, packing="zip"):
        if roster:
            files.write(tmp_path / "roster.csv", roster)
            roster = read_roster(tmp_path / "roster.csv")
        path = tmp_path / "in"
        if packing == "folder":
            for name, content in tree.items():
                files.write(path / name, content)
        elif packing == "zip in a folder":
            files.write(path / "download.zip", zipped(tree))
        elif packing == "zip in a zip":
            files.write(path, zipped({"week 1/download.zip": zipped(tree)}))
        elif packing == "zipped folder":
            files.write(path, zipped({f"week 1/{name}": raw for name, raw in tree.items()}))
        else:
            files.write(path, tree if isinstance(tree, bytes) else zipped(tree))
        with collect(path, toy, roster, zone=MADRID) as intake:
            return Collected(intake, toy)

    return take
