"""JBIG

The codec `jbig` beside JBIG-KIT 2.1: warm, on one thread, in processor time.
"""

import io
import resource
import subprocess
from functools import partial

import numpy as np
import pytest
from PIL import Image

from refcodecs import bilevel
from results_page import record
from support import best_time, command_costs, data, grey, kodak_photo, program


def children_time():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def kit(name, path, *options):
    command = [program(name, "jbigkit-bin"), *options, path]
    return subprocess.run(command, capture_output=True, check=True).stdout


def times_of_both(image, folder):
    """Return the files' sizes and the times to encode and decode, each as (ours, JBIG-KIT's)."""
    source, coded = folder / "image.pnm", folder / "image.jbg"
    bilevel_image = np.isin(image, (0, 255)).all()
    Image.fromarray(image > 0 if bilevel_image else image).save(source)
    coded.write_bytes(ours := bilevel.encode(image))
    their_encode = partial(kit, "pbmtojbg", source, "-q", "-s", "128", "-p", "8")
    their_decode = partial(kit, "jbgtopbm", coded)
    theirs = their_encode()
    assert np.array_equal(bilevel.decode(theirs), image)
    assert np.array_equal(grey(io.BytesIO(their_decode())), image)
    repeats = 7 if bilevel_image else 1
    pairs = [
        (partial(bilevel.encode, image), their_encode),
        (partial(bilevel.decode, ours), their_decode),
    ]
    times = [[best_time(a, repeats), best_time(b, repeats, children_time)] for a, b in pairs]
    return np.array([[len(ours), len(theirs)], *times])


@pytest.mark.parametrize(
    ("title", "pattern"),
    [("8 CCITT fax pages", "bilevel/*.pbm"), ("24 grey Kodak photos", "kodak/*.png")],
)
def test_within_twice_jbigkit(title, pattern, tmp_path):
    """Speed, and files both ways

    Both use the template of three lines, typical prediction, stripes of 128 rows and an adaptive
    pixel with a reach of 8. Each decodes the other's file, exactly. JBIG-KIT is timed as a command,
    less the time that it takes on a single pixel.
    """
    idle = times_of_both(np.uint8([[0]]), tmp_path) * [[0, 0], [0, 1], [0, 1]]
    images = [grey(path) for path in data(pattern)]
    found = np.array([times_of_both(image, tmp_path) - idle for image in images])
    sizes, *times = found.sum(axis=0)
    pixels = sum(image.size for image in images)
    record(
        "bilevel/size",
        {"Images": title, "Bytes": f"{sizes[0]:,.0f}", "JBIG-KIT's": f"{sizes[1]:,.0f}"},
    )
    for n, (verb, (ours, theirs)) in enumerate(
        zip(["encoding", "decoding"], times, strict=True), 1
    ):
        worst = np.max(found[:, n, 0] / found[:, n, 1])
        record(
            "bilevel/speed",
            {
                "Job": f"{title}, {verb}",
                "Megapixels a second": f"{pixels / ours / 1e6:.0f}",
                "Ratio": f"{ours / theirs:.2f}",
                "Ratio on the worst image": f"{worst:.2f}",
            },
        )
    assert all(ours <= 2 * theirs for ours, theirs in times)


def test_24_megapixels_in_under_1_gb(tmp_path):
    """A large photo

    The most memory that the whole command holds, for 6000 x 4000 RGB pixels tiled from a Kodak
    photo. `encode` also decodes its result, and compares.
    """
    image = np.tile(kodak_photo("kodim23"), (8, 8, 1))[:4000, :6000]
    Image.fromarray(image).save(tmp_path / "in.ppm")
    for line in ("encode --codec jbig in.ppm out.jbg", "decode out.jbg back.ppm"):
        peak, seconds = command_costs(*line.split(), cwd=tmp_path)
        record(
            "bilevel/memory",
            {"Command": line.split()[0], "MB": f"{peak:.0f}", "Seconds": f"{seconds:.0f}"},
        )
        assert peak < 1000
    assert (tmp_path / "back.ppm").read_bytes() == (tmp_path / "in.ppm").read_bytes()
