"""The vector DCT thesis

`codeclab reproduce vector-dct`, on Lena and Peppers, trained on 25 photos from CLIC 2025. The
thesis trained on 87 other images, and its Girl and Lady were not at hand. A cell reads: ours
(published, ours minus published).
"""

import time

import imagecodecs
import numpy as np
import pytest

import scalib
from codeclab.studio import codec, studies
from codeclab.studio.studies.images import bench_for
from codeclab.studio.studies.report import Report
from codeclab.studio.studies.vector_dct import coders
from results_page import record, record_study
from support import DATA, best_time, data, kodak_photo

NAMES = ("Lena", "Peppers")
SOURCE_TABLES = {  # how a title starts, and the table's data file
    "Coupling": "vector_dct/coupling",
    "The gain of classified": "vector_dct/classified_gain",
    "The bits a vector": "vector_dct/crossings",
    "Training length": "vector_dct/training_length",
}


@pytest.fixture(scope="module")
def timed():
    data("classic/lena_grey.png"), data("classic/peppers.png"), data("training/*.png")
    began, study = time.process_time(), studies.find("vector-dct")
    report = Report.of("vector-dct", study, bench_for(study, [DATA], [DATA / "training"]))
    return report, time.process_time() - began


def figures(timed, name, row):
    """The cells of PSNR, of the rate as the thesis counts it, of the file, and with codebooks."""
    return list(timed[0].tables[f"The image coder: {name}"].cells(row).values())


def test_plain_vq(timed):
    """Vector DCT and VQ, trained on other images

    The target is 28.65 dB on Lena, with 0.375 bits a pixel of indices.
    """
    dB, counted, file, whole = figures(timed, "Lena", coders.VQ)
    record(
        "vector_dct/plain",
        {
            "Image": "Lena",
            "PSNR, dB": f"{dB.ours:.2f}",
            "Published": f"{dB.published:.2f}",
            "bpp as counted": f"{counted.ours:.3f}",
            "bpp of the file": f"{file.ours:.4f}",
            "bpp with codebooks": f"{whole.ours:.3f}",
        },
    )
    assert dB.ours >= 28.65 and counted.ours <= 0.375


@pytest.mark.parametrize("name", NAMES)
def test_every_coder(timed, name):
    """Every coder, and three choices of training images

    The thesis counts masks and indices. A file also has a header, and any classes that are sent.
    Codebooks come from other images and lie apart, unless the row says otherwise; those trained on
    one image alone are in its file. The test is that the thesis's classified figures lie between
    ours with other images and ours with the test image alone.
    """
    table = timed[0].tables[f"The image coder: {name}"]
    record_study(f"vector_dct/{name.lower()}", table)
    for row in (coders.SENT, coders.FINE):
        held_out, alone = (figures(timed, name, row + how)[0] for how in ("", coders.ALONE))
        assert held_out.ours < held_out.published < alone.ours


def test_the_finest_figure(timed):
    """What the finest classified figure would take

    The ceiling makes every training vector a codeword, and drops nothing. JPEG 2000 is OpenJPEG's
    9/7 transform, asked for the thesis's own rate.
    """
    report = timed[0]
    for name in NAMES:
        held_out, rate, *_ = figures(timed, name, coders.FINE)
        pooled = figures(timed, name, coders.FINE + coders.POOLED)[0]
        (ceiling,) = report.tables["The ceiling for codebooks from other images"].rows[name]
        image, points = report.bench.images[name], []
        for level in range(33, 41):
            file = imagecodecs.jpeg2k_encode(image, level, codecformat="j2k", reversible=False)
            dB = scalib.psnr(image, imagecodecs.jpeg2k_decode(file))
            points.append((8 * len(file) / image.size, dB))
        peer = np.interp(rate.published, *np.transpose(points), left=np.nan, right=np.nan)
        record(
            "vector_dct/finest",
            {
                "PSNR, dB": name,
                "The thesis": f"{held_out.published:.2f}",
                "JPEG 2000": f"{peer:.2f}",
                "Ours, other images": f"{held_out.ours:.2f}",
                "Their ceiling": f"{ceiling.ours:.2f}",
                "Ours, test images too": f"{pooled.ours:.2f}",
            },
        )
        assert max(ceiling.ours, peer) < held_out.published
        assert abs(pooled.difference) < abs(held_out.difference) / 2


@pytest.mark.parametrize("start", SOURCE_TABLES)
def test_the_sources(timed, start):
    """Transforms and quantisers, one source at a time

    All are measured on the training images. A dash in the place of a rate means that classified VQ
    is behind at the highest rate measured. The test is of the thesis's claims that hold: the vector
    DCT keeps more coupling than the block DCT, and classes help on C63 but not on the test sources.
    """
    (table,) = (table for title, table in timed[0].tables.items() if title.startswith(start))
    record_study(SOURCE_TABLES[start], table)
    first = {row: next(iter(table.cells(row).values())).ours for row in table.rows}
    if start == "Coupling":
        assert all(first[f"vector DCT, {k}"] > first[f"block DCT, {k}"] for k in ("C0", "C63"))
    elif start == "The gain of classified":
        assert first["C63"] > 0 > max(first[n] for n in ("Gaussian", "Laplacian", "Gauss-Markov"))
    elif start == "The bits a vector":
        assert first["C63"] is not None and first["Gaussian"] is None
    else:
        assert table.cells("VQ, 8 bits")["gap, dB"].ours > 0


def test_speed(timed):
    """Speed

    Processor time, warm. The codec trains on kodim23 itself, in grey, and puts the codebooks in the
    file. The targets are 10 s to encode with training, and 10 minutes for the study.
    """
    image, coder, slowest = kodak_photo("kodim23", "L"), codec("vector-dct"), 0
    coder.decode(coder.encode(image[:64, :64], 50))
    for name, quality in [("vq", 30), ("vq", 75), ("sent", 60), ("sent", 100)]:
        began = time.process_time()
        file = coder.encode(image, quality, coder=name)
        seconds = time.process_time() - began
        back = best_time(lambda file=file: coder.decode(file), 1)
        rate, dB = 8 * len(file) / image.size, scalib.psnr(image, coder.decode(file))
        record(
            "vector_dct/speed",
            {
                "Coder and quality": f"{name}, {quality}",
                "Encoding with training, s": f"{seconds:.1f}",
                "Decoding, s": f"{back:.2f}",
                "bpp": f"{rate:.2f}",
                "PSNR, dB": f"{dB:.2f}",
            },
        )
        slowest = max(slowest, seconds)
    record("vector_dct/study", {"Study": "vector-dct", "Seconds": f"{timed[1]:.0f}"})
    assert slowest <= 10 and timed[1] <= 600
