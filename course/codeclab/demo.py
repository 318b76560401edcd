"""The whole course in a few seconds: a student's check, a graded class, and two codecs."""

import io
from base64 import b64encode
from collections.abc import Callable
from pathlib import Path

import numpy as np

from codeclab import catalogue, documents, files, pages, studio
from codeclab.authoring.mistakes import Mistake, answers_with, mistakes_of
from codeclab.catalogue import Lab
from codeclab.checking.judging.verdicts import Verdict
from codeclab.checking.loading.program import Program
from codeclab.classroom.grading.grader import Grader
from codeclab.classroom.marks.totals import max_score
from codeclab.classroom.settings import Assignment
from codeclab.documents import Document
from codeclab.student import progress
from codeclab.student.edits import with_function
from codeclab.student.workspace import Workspace, issue
from refcodecs.measures import snr
from refcodecs.pcm import decoderPCM, encoderPCM
from refcodecs.zonal import decoderDCT, encoderDCT

NEXT_STEPS = """\
A student types:      codeclab start my-course
                      cd my-course
                      codeclab open
An instructor types:  codeclab grade dct HANDINS --out marks"""

ZONES = [(2, 8), (3, 7), (4, 8), (5, 8), (6, 8)]  # (Nsel, b): from 0.5 to 4.5 bits a pixel


def run(folder: Path, say: Callable[[str], None]) -> Path:
    """Fill a new folder, and return the page that shows it all."""
    lab = catalogue.find("dct")
    slips = {mistake.name: mistake for mistake in mistakes_of(lab)}

    workspace = Workspace((folder / "workspace").resolve())
    say(f"1. A workspace with {len(workspace.start())} labs. A wrong answer, then a right one:")
    attempts = [_attempt(workspace, lab, slips["not_orthonormal"]), _attempt(workspace, lab)]
    for _, verdict in attempts:
        say("   " + str(verdict).replace("\n", "\n   "))

    say("2. A synthetic class:")
    for name, text in _synthetic_class(lab, slips).items():
        files.write(folder / "handins" / f"synthetic-{name}.ipynb", text)
    results = Grader(lab, folder / "handins", folder / "grades").grade()
    for result in results:
        mark = f"{result.report.score}/{lab.points}" if result.report else result.status
        say(f"   {result.student:<24}{mark}")

    say("3. A photo through PCM and the DCT, at equal size:")
    pictures, curves = io.BytesIO(), io.BytesIO()
    for title in compare_codecs(pictures, curves):
        say("   " + title.replace("\n", ": "))

    page = pages.render(
        "demo.html",
        lab=lab,
        assignment=Assignment(lab),
        max_score=max_score,
        attempts=attempts,
        results=results,
        pictures=b64encode(pictures.getvalue()).decode(),
        curves=b64encode(curves.getvalue()).decode(),
        next_steps=NEXT_STEPS,
    )
    files.write(folder / "index.html", page)
    return folder / "index.html"


def _typed(lab: Lab, names: list[str], *slips: Mistake) -> Document:
    """Return the lab's notebook with these exercises answered."""
    answers = Program.from_source(answers_with(lab, *slips), lab.names)
    document = issue(lab, documents.SUFFIXES["notebook"])[0]
    for name in names:
        definition = answers.definition(name)
        assert definition
        document = with_function(document, name, definition.source)
    return document


def _attempt(workspace: Workspace, lab: Lab, *slips: Mistake) -> tuple[str, Verdict]:
    first, path = lab.names[0], workspace.answers(lab)
    files.write(path, _typed(lab, [first], *slips).text())
    definition = Program.from_file(path, lab.names).definition(first)
    assert definition
    return definition.source, progress.check(workspace, lab).verdicts[0]


def _synthetic_class(lab: Lab, slips: dict[str, Mistake]) -> dict[str, str]:
    perfect = _typed(lab, lab.names).text()
    two_slips = slips["rounds_toward_zero"], slips["not_clipped"]
    return {
        "all-right": perfect,
        "one-slip": _typed(lab, lab.names, slips["elementwise"]).text(),
        "two-slips": _typed(lab, lab.names, *two_slips).text(),
        "half-done": _typed(lab, lab.names[:4]).text(),
        "not-begun": _typed(lab, []).text(),
        "cut-short": perfect[: len(perfect) // 2],
    }


def compare_codecs(pictures: io.BytesIO | Path, curves: io.BytesIO | Path) -> list[str]:
    """Draw a photo at 2 bits a pixel by each codec, and their curves. Return the two captions."""
    image, full = studio.photo("astronaut"), (0, 256)
    codes = {b: encoderPCM(image, full, b) for b in (1, 2, 3, 4)}
    pcm = [(len(c), decoderPCM(c, full, b).reshape(image.shape)) for b, c in codes.items()]
    zonal = []
    for Nsel, b in ZONES:
        code = encoderDCT(image, full, 8, Nsel, b)
        zonal.append((len(code), decoderDCT(code, full, 8, Nsel, image.shape, b)))
    lines, panels = {}, {f"original\n{image.size / 1000:.0f} kB": image}
    for name, points in {"PCM": pcm, "DCT": zonal}.items():
        lines[name] = [bits / 8000 for bits, _ in points], [snr(image, y) for _, y in points]
        bits, y = next(point for point in points if point[0] == 2 * image.size)
        panels[f"{name}\n{bits / 8000:.0f} kB, SNR {snr(image, y):.1f} dB"] = y
    face = np.s_[16:272, 96:352]
    studio.show({title: panel[face] for title, panel in panels.items()}, to=pictures)
    studio.curves(lines, "size (kB)", "SNR (dB)", to=curves)
    return list(panels)[1:]
