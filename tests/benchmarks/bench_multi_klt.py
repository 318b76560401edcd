"""The multi-KLT thesis

The study `codeclab reproduce multi-klt`, run once on the 24 Kodak photos, in grey. A cell reads:
ours (published, ours minus published).
"""

import time

import numpy as np
import pytest

from codeclab.studio import codec, studies
from codeclab.studio.studies.images import bench_for
from codeclab.studio.studies.multi_klt.pooling import psnr
from codeclab.studio.studies.report import Report
from refcodecs.multi_klt import Design, Variant, decode, gain_at_equal_rate
from refcodecs.multi_klt.coder import write
from refcodecs.multi_klt.exercises import block_vectors
from results_page import record, record_study
from scalib import mse
from support import best_time, data, kodak, kodak_photo


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The report, and the seconds of processor time that it and its page took."""
    began, study = time.process_time(), studies.find("multi-klt")
    report = Report.of("multi-klt", study, bench_for(study, [data("kodak/*.png")[0].parent]))
    (tmp_path_factory.mktemp("study") / "multi-klt.html").write_text(report.page(), "utf-8")
    assert len(report.bench.images) == 24
    return report, time.process_time() - began


def table(run, title):
    (found,) = [table for name, table in run[0].tables.items() if name.startswith(title)]
    return found


def differences(found, row):
    return [abs(cell.difference) for cell in found.cells(row).values()]


def test_one_klt(run):
    """One KLT, on each photo

    PSNR from 28 coefficients of each block. The target is 0.15 dB from the thesis's Tables 3.1,
    A.2 and B.2.
    """
    found = table(run, "The DCT and one KLT")
    worst = [
        max(column) for column in zip(*(differences(found, r) for r in found.rows), strict=True)
    ]
    record(
        "multi_klt/photos",
        {
            "Difference, dB": "largest",
            "The DCT": f"{worst[0]:.3f}",
            "One KLT": f"{worst[1]:.3f}",
            "The better in each block": f"{worst[2]:.3f}",
        },
    )
    assert max(worst) <= 0.15


def test_one_to_seven_klts(run):
    """One to seven KLTs

    PSNR of the mean MSE, from 28 coefficients. The target is 0.2 dB from the thesis's annex, pooled
    over the same photos. Where all blocks are clustered, we make 3 starts for the thesis's 20.
    """
    found = table(run, "One to seven KLTs")
    record_study("multi_klt/counts", found)
    assert max(max(differences(found, row)) for row in found.rows) <= 0.2


def test_the_design_choices(run):
    """Preselection, outliers and the distance

    The thesis's figures are for the Kodak photos and three more. It finds that preselection gains,
    and that leaving out outliers loses.
    """
    found = table(run, "Preselection, outliers")
    record_study("multi_klt/design", found)
    assert all(cell.ours > 0 for cell in found.rows["preselected, over all blocks"])
    assert sum(cell.ours for cell in found.rows["outliers left out, over kept"]) < 0


def test_the_gain_over_jpeg(run):
    """The gain over JPEG, with and without the matrices

    At equal rate, pooled over the photos. The thesis counts the indices and the labels; the file
    also holds 4096 bytes for each KLT. The targets, at the peak and as the thesis counts, are
    +0.12 dB with 1 KLT and +0.44 dB with 7.
    """
    found = table(run, "The gain over JPEG")
    record_study("multi_klt/gain", found)
    free, paid = (
        found.rows["as counted, at the peak"],
        found.rows["the same files, matrices paid for"],
    )
    record(
        "multi_klt/seven",
        {
            "Gain, dB": "7 KLTs",
            "As counted": f"{free[6].ours:+.2f}",
            "Published": f"{free[6].published:+.2f}",
            "Matrices paid for": f"{paid[6].ours:+.2f}",
        },
    )
    assert free[0].ours >= 0.12 and free[6].ours >= 0.44


def test_the_proposed_improvements(run):
    """The four proposed improvements

    Gains over JPEG in dB, with 7 KLTs at quality 75. Rows 1 to 4 are the thesis's proposals, and 5
    mends a flaw that it notes. For a fair gain, JPEG gets the same equal steps, fitted tables or
    cut indices. Each proposal should give a better file than the thesis's coder, in some form.
    """
    found = table(run, "The four proposed improvements")
    record_study("multi_klt/proposals", found)
    gain = {row: found.cells(row)["gain, file"].ours for row in found.rows}
    for number in "1234":
        best = max(value for row, value in gain.items() if row.startswith(f"{number}:"))
        assert best > gain["the thesis's coder"]


def test_why_we_gain_more_at_low_rates():
    """Why we gain more than the thesis at low rates

    The gain of 7 KLTs in dB, as the thesis counts it, pooled over every fourth photo. The thesis
    says that it cuts indices toward zero, which is tried here in both coders. It says nothing of
    signs, so here four KLTs have their first row negated. It gains 0.09 dB at 0.72 bpp.
    """
    images = kodak("L")[::4]
    klts = [Design(7, starts=3).klts(block_vectors(image)) for image in images]

    def curve(banks, qualities, cut):
        def point(image, bank, quality):
            tables = np.round(127 * bank).astype(np.int8).tobytes()
            parts = write(block_vectors(image), quality, tables, Variant(), cut)
            error = mse(image, decode(b"".join(parts), image.shape))
            return 8 * len(parts.labels + parts.indices) / image.size, error

        pairs = list(zip(images, banks, strict=True))
        rates, errors = np.mean([[point(*pair, q) for q in qualities] for pair in pairs], axis=0).T
        return np.column_stack([rates, psnr(errors)])

    signs = np.ones((7, 64, 1))
    signs[::2, 0] = -1
    rates, gains = (0.72, 1.1, 1.6), {}
    for indices, cut in {"rounded": False, "cut": True}.items():
        anchor = curve([np.empty(0)] * len(images), (*range(10, 81, 10), 85, 90, 95), cut)
        for name, sign in {"fixed": 1, "mixed": signs}.items():
            ours = curve([sign * bank for bank in klts], (20, 30, 50, 70, 85), cut)
            gains[indices, name] = line = np.interp(
                rates, ours[:, 0], gain_at_equal_rate(ours, anchor)
            )
            cells = {f"{rate} bpp": f"{gain:+.2f}" for rate, gain in zip(rates, line, strict=True)}
            record("multi_klt/low_rates", {"Indices and signs": f"{indices}, {name}", **cells})
    assert gains["cut", "mixed"][0] < gains["cut", "fixed"][0] < gains["rounded", "fixed"][0]


def test_speed(run):
    """Speed

    Processor time, warm. The targets are 3 s to encode kodim23 with 7 KLTs, and 10 minutes for the
    whole study.
    """
    image, coder = kodak_photo("kodim23", "L"), codec("multi-klt")
    file = coder.encode(image, 75, klts=7)
    encoding = best_time(lambda: coder.encode(image, 75, klts=7), 2)
    decoding = best_time(lambda: coder.decode(file))
    record(
        "multi_klt/speed",
        {
            "Coder": "7 KLTs",
            "Encoding, s": f"{encoding:.2f}",
            "Decoding, ms": f"{1000 * decoding:.0f}",
            "The study, minutes": f"{run[1] / 60:.1f}",
        },
    )
    assert encoding <= 3 and run[1] <= 600
