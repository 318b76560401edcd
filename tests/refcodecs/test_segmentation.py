"""The lossless thesis's coders: its worked examples, exact round trips, and damaged codes."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.stats import binomtest

from codeclab.studio import codec, read_image
from codeclab.studio.media.samples import photo_path
from codeclab.studio.studies.lossless.coders import VARIANTS
from refcodecs import segmentation
from refcodecs.common.container import Container, FormatError
from refcodecs.common.parts import join_parts, split_parts
from refcodecs.segmentation import EIGHT, FOUR, Scheme, exercises, predictive
from refcodecs.segmentation.colours import DEPTHS, combine, separate
from refcodecs.segmentation.schemes import CHOICES
from refcodecs.segmentation.variable import grow_variably
from support import in_process, refusal

RNG = np.random.default_rng(0)
WHOLE = read_image(photo_path("astronaut"))
PHOTO = WHOLE[90:125, 190:233]
CORNERS = np.uint8(list(itertools.product((0, 255), repeat=3)))
IMAGES = {
    "photo": PHOTO,
    "grey": PHOTO[..., 1],
    "noise": RNG.integers(0, 256, (19, 23, 3), dtype=np.uint8),
    "flat": np.full((9, 11, 3), 255, np.uint8),
    "one row": PHOTO[:1],
    "one column": PHOTO[:, :1],
    "one pixel": PHOTO[:1, :1],
    "saturated": RNG.choice(CORNERS, (13, 10)),
}
# The thesis's Figure 6-9.
EXAMPLE = np.array(
    [
        [(46, 114, 151), (45, 115, 151), (55, 110, 151), (84, 176, 184), (55, 111, 153)],
        [(45, 115, 151), (45, 115, 151), (55, 110, 151), (52, 112, 152), (55, 111, 153)],
        [(45, 115, 154), (45, 115, 154), (51, 110, 151), (48, 110, 154), (55, 110, 151)],
        [(48, 114, 152), (48, 114, 152), (50, 110, 151), (52, 115, 153), (54, 113, 152)],
        [(55, 114, 151), (55, 114, 151), (49, 116, 152), (48, 111, 152), (55, 112, 152)],
    ],
    np.int32,
)
BITS = np.array([3, 3, 3])


def spelt(array):
    return [" ".join("".join(map(str, np.ravel(cell))) for cell in row) for row in array]


def test_the_example_with_4_neighbours():
    """Figure 6-10. Its list of seeds is misprinted: 151 >> 3 is 18, and not 17."""
    errors, index, high = segmentation.grow(EXAMPLE, BITS, FOUR)
    assert spelt(errors) == [
        "627 354 767 400 444",
        "354 444 444 165 735",
        "447 447 367 147 432",
        "732 732 344 265 375",
        "727 444 140 070 534",
    ]
    assert spelt(index) == ["0 0 1 3 0", "0 0 1 0 0", "0 0 2 3 0", "0 0 2 0 0", "1 1 2 3 0"]
    seeds = EXAMPLE[[0, 0, 0, 2, 4, 4, 4], [0, 2, 3, 2, 0, 2, 3]]
    assert np.array_equal(high, seeds >> 3)
    assert np.array_equal(segmentation.regrow(errors, index, high, BITS, FOUR), EXAMPLE)


def test_the_example_with_8_neighbours():
    """Figure 6-17 shows 4 regions. By its own rule 55 110 151 is no seed, and there are 3."""
    errors, index, high = segmentation.grow(EXAMPLE, BITS, EIGHT)
    assert np.array_equal(high, EXAMPLE[[0, 0, 4], [0, 3, 0]] >> 3)
    assert spelt(errors[:, :2]) == ["627 354", "354 354", "447 447", "732 732", "727 444"]
    assert np.array_equal(segmentation.regrow(errors, index, high, BITS, EIGHT), EXAMPLE)


@pytest.mark.parametrize("neighbours", [4, 8])
def test_regions_are_the_connected_components_of_close_pixels(neighbours):
    image = RNG.choice(np.uint8([0, 1, 2, 9, 200]), (20, 17), p=[0.3, 0.1, 0.1, 0.25, 0.25])
    half = 2 ** (segmentation.error_bits(image[..., None])[0] - 1)
    places, values = np.argwhere(image >= 0), image.ravel().astype(int)
    near = np.linalg.norm(places - places[:, None], axis=2) <= (1 if neighbours == 4 else 1.5)
    _, due = connected_components(coo_array(near & (np.abs(values - values[:, None]) < half)))
    assert due.max() > 10
    assert np.array_equal(segmentation.regions(image, Scheme(neighbours=neighbours)).ravel(), due)


def test_variable_bits_fall_to_two_along_a_calm_row():
    errors, index, high = grow_variably(np.int32([[[9]] * 5 + [[11]]]), np.array([4]), FOUR)
    assert errors.ravel().tolist() == [9, 8, 4, 2, 2, 11]
    assert (index.ravel().tolist(), len(high)) == ([0, 0, 0, 0, 0, 1], 2)


@pytest.mark.parametrize("colour", DEPTHS)
def test_colours_come_back(colour):
    levels = np.uint8([*range(0, 256, 7), 1, 127, 128, 254, 255])
    image = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(len(levels), -1, 3)
    planes, extra = separate(image, colour)
    assert 0 <= planes.min() <= planes.max() < 2 ** DEPTHS[colour]
    assert np.array_equal(combine(planes, extra, colour), image)


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_variant_of_the_study_is_exact(variant):
    name, options = VARIANTS[variant]
    for image in IMAGES.values():
        assert np.array_equal(codec(name).decode(codec(name).encode(image, **options)), image)


def test_any_scheme_is_exact():
    rng = np.random.default_rng(1)
    for _ in range(150):
        settings = {name: values[rng.integers(len(values))] for name, values in CHOICES.items()}
        scheme = Scheme(**settings | ({"context": "none"} if settings["coder"] == "jbig" else {}))
        image = list(IMAGES.values())[rng.integers(len(IMAGES))][:12, :14]
        code = segmentation.encode(image, scheme, [None, 2, 3, 5, 8][rng.integers(5)])
        assert np.array_equal(segmentation.decode(code, image.shape), image), scheme


def test_the_model_forgets_and_keeps_every_symbol():
    errors = np.zeros((200, 200), np.int16)
    errors[100:], errors[-1, -2:] = 5, (-128, 127)
    code = segmentation.encode_errors(errors, 8, exercises.NONE)
    assert np.array_equal(segmentation.decode_errors(code, errors.shape, 8, exercises.NONE), errors)
    assert 8 * len(code) < 0.7 * errors.size  # with no forgetting it would be 1 bit for each


def test_the_sign_test_is_scipys():
    for wins, losses in [(9, 2), (8, 4), (0, 6), (5, 5), (600, 520)]:
        first = np.repeat([-1.0, 1.0, 0.0], [wins, losses, 3])
        due = (wins, losses, pytest.approx(binomtest(wins, wins + losses).pvalue))
        assert segmentation.sign_test(first, 0 * first) == due


def test_the_encoder_refuses_what_it_cannot_hold():
    for call in [
        lambda: segmentation.encode(PHOTO.astype(np.uint16), Scheme()),
        lambda: segmentation.encode(PHOTO[..., :2], Scheme()),
        lambda: segmentation.encode(PHOTO[:0], Scheme()),
        lambda: segmentation.encode(PHOTO, Scheme(), bits=9),
        lambda: segmentation.encode_errors(np.int16([[4]]), 3, exercises.NONE),
        lambda: Scheme(neighbours=6),
        lambda: Scheme(context="average"),
    ]:
        with pytest.raises(ValueError):
            call()


@pytest.mark.parametrize(
    "scheme",
    [Scheme(), Scheme("signed", 8, True, "after", "arithmetic", "average"), predictive()],
)
def test_damage_is_refused_or_gives_an_image(scheme):
    rng, image, outcomes = np.random.default_rng(2), PHOTO[:10, :12], set()
    code = segmentation.encode(image, scheme, bits=4)
    box = Container("slcic", image.shape, [code, b"", b""], True)
    for _ in range(300):
        parts = [bytearray(part) for part in split_parts(code)]
        part = parts[rng.integers(len(parts))]
        if rng.random() < 0.2:
            del part[rng.integers(len(part)) :]
        else:
            part[rng.integers(len(part))] = rng.integers(rng.choice([4, 256]))
        file = replace(box, parts=[join_parts(map(bytes, parts)), b"", b""]).to_bytes()
        try:
            outcomes.add(codec("slcic").decode(file).shape)
        except FormatError:
            outcomes.add("refused")
    assert "refused" in outcomes and outcomes <= {"refused", image.shape}


def test_the_commands(tmp_path):
    Image.fromarray(PHOTO).save(tmp_path / "kodim08.png")
    Image.fromarray(PHOTO[..., 0]).save(tmp_path / "grey.png")
    encode = ("encode", "--codec", "slcic", "kodim08.png", "out", "--option", "context=average")
    assert "needs coder=arithmetic" in refusal(in_process(*encode, cwd=tmp_path))

    result = in_process("reproduce", "lossless", "--images", ".", "--json", cwd=tmp_path)
    report = json.loads(result.stdout)
    assert report["absent"] == ["Lena", "Loros", "Pimientos"]
    (table,) = (table for table in report["tables"] if "7-20" in table["title"])
    cell = table["cells"][0]
    assert (cell["row"], cell["column"], cell["published"]) == ("Alemania", "final", 11.83)
    assert cell["ours"] == pytest.approx(24 * len(codec("med-context").encode(PHOTO)) / PHOTO.size)
