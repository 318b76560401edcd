"""The lossless thesis

One run of the study `lossless` on the 24 Kodak photos, Lena and the peppers. Rates are those of
whole files, in bits per pixel. A cell reads: ours (published, ours minus published).
"""

import time
from functools import partial

import numpy as np
import pytest

from codeclab.studio import codec, read_image, studies
from codeclab.studio.studies.images import bench_for
from codeclab.studio.studies.lossless import published
from codeclab.studio.studies.lossless.coders import STANDARDS, TRANSFORMED, VARIANTS
from codeclab.studio.studies.report import Report
from codeclab.studio.studies.study import Bench, Cell, Table
from results_page import record, record_study
from support import best_time, data, kodak_photo


@pytest.fixture(scope="module")
def reports():
    """The study of Kodak, the seconds that it took, and the study of the thesis's other photos."""
    study, began = studies.find("lossless"), time.process_time()
    kodak = Report.of("lossless", study, bench_for(study, [data("kodak/*.png")[0].parent]))
    seconds = time.process_time() - began
    files = {"Lena": "lena", "Pimientos": "peppers"}
    images = {name: read_image(data(f"classic/{stem}.png")[0]) for name, stem in files.items()}
    return kodak, seconds, Report.of("lossless", study, Bench(images))


def table_in(report, words):
    (table,) = (table for title, table in report.tables.items() if words in title)
    return table


def test_the_published_rates(reports):
    """The thesis's four photos

    The target is the final coder within 2 % of the thesis and SLCIC within 5 %, or better.
    Alemania is kodim08, and Loros is kodim23. The thesis does not describe its adaptive model.
    """
    kodak, _, others = reports
    cells = {
        (coder, name): cell
        for report in (kodak, others)
        for title, table in report.tables.items()
        if "bits per pixel, of whole files" in table.note.lower()
        for name in published.IMAGES.keys() & table.rows.keys()
        for coder, cell in table.cells(name).items()
    }
    coders = [c for c in [*VARIANTS, *STANDARDS] if (c, "Lena") in published.RATES]
    rows = {coder: [cells[coder, name] for name in published.IMAGES] for coder in coders}
    regions = table_in(kodak, "Regions").rows | table_in(others, "Regions").rows
    counts = [regions[name][2] for name in published.IMAGES]
    rows["regions, with variable bits"] = [Cell(c.ours, c.published, 0) for c in counts]
    record_study("segmentation/published", Table("", "Coder", list(published.IMAGES), rows))
    for coder, slack in {"final": 1.02, "SLCIC": 1.05}.items():
        assert all(cell.ours <= slack * cell.published for cell in rows[coder])


def test_every_variant_on_kodak(reports):
    """Every variant on Kodak

    The mean over the 24 photos. The study decodes every variant's file, and stops unless it is
    exact. "+ colour" gives a standard the transform R - G, G, B - G, modulo 256.
    """
    kodak, seconds, _ = reports
    table = table_in(kodak, "Every variant")
    record_study("segmentation/variants", table)
    record("segmentation/study", {"Study": "lossless", "Seconds": f"{seconds:.0f}"})
    assert len(kodak.bench.images) == 24 and seconds <= 600
    assert {*VARIANTS, *STANDARDS, *(name + TRANSFORMED for name in STANDARDS)} == set(table.rows)


def test_the_claims(reports):
    """The thesis's claims

    The sign test over the 24 Kodak photos. Then other kinds of image, of 320 x 320 pixels, in place
    of the thesis's burns and fractals, which are not public.
    """
    claims = table_in(reports[0], "claims")
    record_study("segmentation/claims", claims)
    record_study("segmentation/kinds", table_in(reports[0], "medical"))
    assert claims.cells("final beats JPEG-LS")["p"].ours < 0.05


def test_a_photo_takes_under_a_second_each_way():
    """Speed

    kodim08, warm, in processor time.
    """
    image, times = kodak_photo("kodim08"), {}
    for variant, (name, options) in VARIANTS.items():
        encode = partial(codec(name).encode, image, **options)
        times[variant] = [best_time(encode, 1), best_time(partial(codec(name).decode, encode()), 1)]
    slowest = max(times, key=lambda variant: max(times[variant]))
    for variant, (encoding, decoding) in times.items():
        record(
            "segmentation/speed",
            {
                "Variant": variant,
                "Encoding, s": f"{encoding:.2f}",
                "Decoding, s": f"{decoding:.2f}",
            },
        )
    assert np.max(times[slowest]) <= 1
