"""JPEG-LS against the standard's own files and example, and against CharLS."""

import os
import struct
import subprocess
import sys

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from codeclab.errors import CodeclabError
from codeclab.studio import codec, drawing, photo
from codeclab.studio.media.samples import photo_path
from refcodecs import jpegls
from refcodecs.common.container import FormatError
from refcodecs.jpeg.exercises import segment
from refcodecs.jpegls import Presets, decode, decode_components, encode, encode_components
from refcodecs.jpegls.markers import INTERLEAVES
from support import data, in_process, refusal

RGB = np.array(Image.open(photo_path("astronaut")))[340:371, 330:375]  # partly black, so with runs
GREY = RGB[..., 1]
H3 = np.uint8([[0, 0, 90, 74], [68, 50, 43, 205], [64, 145, 145, 145], [100, 145, 145, 145]])
H3_FILE = bytes.fromhex(
    "ffd8 fff7000b080004000401011100 ffda0008010100000000"
    "c000006c80208e01c00000574000006ee6000001bc18000005d800009160 ffd9"
)


def conformance(name):
    content = data(f"jpegls/{name}")[0].read_bytes()
    if name.endswith(".jls"):
        return content
    columns, rows, top = map(int, content.split(maxsplit=4)[1:4])
    shape = (rows, columns) + (3,) * name.endswith(".ppm")
    kind = np.dtype(">u2" if top > 255 else "u1")
    samples = np.frombuffer(content[-np.prod(shape) * kind.itemsize :], kind)
    return samples.reshape(shape).astype(kind.newbyteorder("="))


def worst(x, y):
    assert x.shape == y.shape and x.dtype == y.dtype
    return np.abs(x.astype(int) - y).max()


def by_charls(file):
    """CharLS gives the components of a file without interleaving one after another."""
    image, contents = imagecodecs.jpegls_decode(file), jpegls.parse(file)
    shape = contents.frame.rows, contents.frame.columns, len(contents.frame.ids)
    return image if image.ndim == 2 or image.shape == shape else np.moveaxis(image, 0, -1)


def patchy(rng, shape, top):
    """Flat patches, gentle noise and wild pixels, so that both modes and the escape all occur."""
    wild = rng.integers(0, top + 1, shape)
    flat = wild[np.arange(shape[0]) // 4][:, np.arange(shape[1]) // 9]
    flat += rng.integers(-2, 3, shape) * (np.indices(shape)[0] % 8 > 4)
    image = np.where(rng.random(shape) < 0.04, wild, flat).clip(0, top)
    return image.astype(np.uint8 if top < 256 else np.uint16)


def test_the_standards_example():
    assert encode(H3) == jpegls.jpegls_encode(H3, 0)[0] == H3_FILE
    assert worst(decode(H3_FILE), H3) == 0


@pytest.mark.parametrize("near", [0, 3])
@pytest.mark.parametrize(
    ("name", "source", "settings"),
    [
        ("t8c0", "test8.ppm", {"interleave": "none"}),
        ("t8c1", "test8.ppm", {"interleave": "line"}),
        ("t8c2", "test8.ppm", {"interleave": "sample"}),
        ("t16", "test16.pgm", {"bits": 12}),
        ("t8nd", "test8bs2.pgm", {"presets": Presets(255, 9, 9, 9, 31)}),
    ],
)
def test_conformance_files_both_ways(name, source, settings, near):
    file, image = conformance(f"{name}e{near}.jls"), conformance(source)
    assert encode(image, near, **settings) == file
    assert worst(decode(file), image) == near
    assert worst(decode(file), by_charls(file)) == 0


def test_the_published_near_lossless_result():
    assert worst(decode(conformance("t16e3.jls")), conformance("t16e3.pgm")) == 0


@pytest.mark.parametrize("near", [0, 3])
def test_conformance_files_with_subsampling(near):
    file = conformance(f"t8sse{near}.jls")
    planes = [conformance(f"test8{name}.pgm") for name in ("r", "gr4", "bs2")]
    assert encode_components(planes, [(2, 4), (2, 1), (1, 2)], near) == file
    decoded = decode_components(file)
    assert [worst(*pair) for pair in zip(decoded, planes, strict=True)] == [near] * 3
    assert worst(decode(file)[..., 2], decoded[2].repeat(2, axis=0).repeat(2, axis=1)) == 0


@pytest.mark.parametrize("interleave", ["none", "line"])
def test_subsampled_planes_that_do_not_fill_the_last_turn(interleave):
    planes = [GREY, RGB[::2, ::2, 0], RGB[::2, ::2, 2]]
    file = encode_components(planes, [(2, 2), (1, 1), (1, 1)], interleave=interleave)
    assert [worst(*pair) for pair in zip(decode_components(file), planes, strict=True)] == [0] * 3


@pytest.mark.parametrize("top", [255, 65535])
@pytest.mark.parametrize(("channels", "interleave"), [(1, "none"), (3, "sample"), (4, "line")])
def test_we_write_what_charls_writes(channels, interleave, top):
    rng = np.random.default_rng(channels)
    for near in (0, 0, 0, 1, 2, 7, 100):
        image = patchy(rng, (*rng.integers(1, 50, 2), channels), top)
        image = image[..., 0] if channels == 1 else image
        theirs = imagecodecs.jpegls_encode(image, level=near, out=10**5)
        assert theirs.endswith(encode(image, near, interleave=interleave)[2:])  # after its SPIFF
        assert worst(decode(theirs), by_charls(theirs)) == 0


@pytest.mark.parametrize("interleave", INTERLEAVES)
@pytest.mark.parametrize("bits", range(2, 17))
def test_charls_reads_every_depth_and_mode(bits, interleave):
    rng = np.random.default_rng(bits)
    for near, restart in [(0, 0), (1, 0), (min(255, 2 ** (bits - 1) - 1), 0), (0, 2)]:
        image = patchy(rng, (*rng.integers(4, 40, 2), 3), 2**bits - 1)
        file = encode(image, near, bits=bits, interleave=interleave, restart=restart)
        assert worst(decode(file), image) <= near
        assert worst(decode(file), by_charls(file)) == 0


@pytest.mark.parametrize("presets", [Presets(RESET=3), Presets(T1=5, T3=90), Presets(0, 4, 4, 4)])
def test_charls_reads_our_presets(presets):
    assert encode(GREY, presets=presets)[-400:] != encode(GREY)[-400:]
    assert worst(by_charls(encode(GREY, presets=presets)), GREY) == 0


@pytest.mark.parametrize("MAXVAL", [1, 2, 100, 1000])
def test_a_range_that_is_no_power_of_two(MAXVAL):
    image = patchy(np.random.default_rng(0), (20, 30), MAXVAL)
    for near in {0, min(2, MAXVAL // 2)}:
        assert worst(decode(encode(image, near, presets=Presets(MAXVAL))), image) <= near


@pytest.mark.parametrize("transform", ["hp1", "hp2", "hp3"])
def test_charls_undoes_our_colour_transforms(transform):
    rng = np.random.default_rng(0)
    for image in (RGB, patchy(rng, (20, 20, 3), 255), patchy(rng, (20, 20, 3), 65535)):
        file = encode(image, transform=transform)
        assert worst(by_charls(file), image) == worst(decode(file), image) == 0


def test_the_longest_runs():
    image = np.zeros((3, 65535), np.uint8)
    image[2, 60000] = 1
    assert imagecodecs.jpegls_encode(image).endswith(encode(image)[2:])
    assert worst(decode(encode(image)), image) == 0


def test_a_scan_never_ends_in_ff():
    file = encode(np.zeros((1, 12), np.uint8))  # a run of just eight ones
    assert file.endswith(b"\xff\x00\xff\xd9") and not by_charls(file).any()


@pytest.mark.parametrize("near", [0, 2, 127])
def test_the_labs_encoder_is_the_codecs(near):
    for image in (photo(crop=40), drawing()[20:60, :70]):
        file, decoded = jpegls.jpegls_encode(image, near)
        assert file == encode(image, near) and np.array_equal(decoded, decode(file))


def test_a_students_colour_file_is_the_one_without_interleaving():
    assert codec("jpegls", vars(jpegls)).encode(RGB) == encode(RGB, interleave="none")
    with pytest.raises(CodeclabError, match="8-bit"):
        codec("jpegls", vars(jpegls)).encode(RGB.astype(np.uint16))


def test_uncompiled_it_writes_and_reads_the_same():
    script = (
        "import sys, numpy as np; from refcodecs.jpegls import *; file = sys.stdin.buffer.read()\n"
        "sys.stdout.buffer.write(encode(decode(file), 1, interleave='sample'))"
    )
    file = encode(patchy(np.random.default_rng(0), (16, 30, 3), 65535))
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-W", "error", "-c", script]
    written = subprocess.check_output(command, input=file, env=plain)
    assert written == encode(decode(file), 1, interleave="sample")


def test_comments_fill_bytes_and_trailing_bytes_are_passed_over():
    extras = segment(0xFE, b"\xff\xd9") + b"\xff\xff" + segment(0xE1, bytes(9))
    file = H3_FILE[:2] + extras + H3_FILE[2:-2] + b"\xff\xff\xff\xd9more"
    assert codec("jpegls").standard.recognises(file) and worst(decode(file), H3) == 0


def resized(rows, columns):
    oversize = segment(0xF8, struct.pack(">BBII", 4, 4, rows, columns))
    return H3_FILE[:7] + bytes(4) + H3_FILE[11:15] + oversize + H3_FILE[15:]


def test_a_size_in_a_segment_of_its_own():
    assert worst(decode(resized(4, 4)), H3) == 0


def changed(at, value):
    return H3_FILE[:at] + bytes([value]) + H3_FILE[at + 1 :]


REFUSED = {
    "is not JPEG-LS": b"",
    "part 2": changed(3, 0xF9),
    "marker FF C0": changed(3, 0xC0),
    "2 to 16 bits": changed(6, 17),
    "DNL": changed(8, 0),
    "width of 0": changed(10, 0),
    "sampling factors": changed(13, 0x10),
    "not those of the frame": changed(20, 2),
    "mapping table": changed(21, 1),
    "near runs from 0 to 127": changed(22, 128),
    "interleave mode": changed(23, 3),
    "point transform": changed(24, 1),
    "do not make an image": changed(8, 9),
    "each component once": H3_FILE[:15] + H3_FILE[-2:],
    "thresholds": H3_FILE[:15] + Presets(0, 9, 8).to_bytes() + H3_FILE[15:],
    "colour transform": H3_FILE[:2] + segment(0xE8, b"mrfx\1") + H3_FILE[2:],
    "pixels, past the limit": resized(2**32 - 1, 2**32 - 1),
    "columns, past the limit": resized(1, 10**8),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_by_name(words):
    with pytest.raises(FormatError, match=words):
        decode(REFUSED[words])


def test_restart_markers_must_count():
    with pytest.raises(FormatError, match="out of order"):
        decode(encode(H3, restart=1).replace(b"\xff\xd1", b"\xff\xd2"))


@pytest.mark.parametrize(
    ("image", "settings", "words"),
    [
        (H3.astype(float), {}, "uint8 or uint16"),
        (H3[:0], {}, "each side"),
        (np.zeros((1, 65536), np.uint8), {}, "each side"),
        (np.zeros((1, 1, 5), np.uint8), {}, "1 to 4"),
        (H3, {"bits": 7}, "a sample is 205"),
        (H3, {"bits": 1}, "2 to 16"),
        (H3, {"near": 128}, "near runs"),
        (H3, {"interleave": "plane"}, "interleave"),
        (H3, {"presets": Presets(RESET=2)}, "RESET"),
        (H3, {"presets": Presets(256)}, "MAXVAL"),
        (RGB, {"transform": "hp1", "near": 1}, "lossless"),
    ],
)
def test_what_it_cannot_hold_is_refused(image, settings, words):
    with pytest.raises(ValueError, match=words):
        encode(image, **settings)


def damage_run(count):
    """Return how many damaged files gave an image, and how many were refused."""
    rng, outcomes = np.random.default_rng(0), []
    deep = patchy(rng, (9, 20), 65535)
    files = [encode(RGB[:9, :20], 2 * i, interleave=mode) for i, mode in enumerate(INTERLEAVES)]
    files += [encode(deep), encode(deep >> 14, bits=2), encode(GREY[:9], restart=2)]
    files += [encode_components([GREY[:9, :9], GREY[:5, :5]], [(2, 2), (1, 1)])]
    for file in files:
        for _ in range(count):
            cut, body = rng.integers(len(file) - 2), bytearray(file)
            with pytest.raises(FormatError):
                decode(file[:cut])
            for _ in range(rng.integers(1, 4)):
                body[int(len(body) * rng.random() ** 2)] = rng.integers(256)  # headers most often
            for damaged in (bytes(body), file[:cut] + b"\xff\xd9"):
                try:
                    outcomes.append(decode(damaged, limit=10**5).size > 0)
                except FormatError:
                    outcomes.append(False)
    return outcomes.count(True), outcomes.count(False)


def test_damage_gives_an_image_or_a_refusal():
    assert min(damage_run(400)) > 100


def test_damage_reads_nothing_out_of_bounds():
    """Compiled code would not notice. Uncompiled, such a read is an IndexError."""
    script = f"import runpy; assert min(runpy.run_path({__file__!r})['damage_run'](25)) > 0"
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    subprocess.run([sys.executable, "-c", script], env=plain, check=True)


def test_the_commands(tmp_path):
    deep = GREY.astype(np.uint16) * 16
    Image.fromarray(deep).save(tmp_path / "in.png")
    run = lambda line: in_process(*line.split(), cwd=tmp_path)  # noqa: E731
    run("encode --codec jpegls --option bits=12 --option near=2 --option t3=300 in.png out")
    assert worst(by_charls((tmp_path / "out").read_bytes()), deep) == 2
    described = run("info out").stdout
    assert all(words in described for words in ("12 bits", "errors up to 2", "300)"))
    assert "a sample is" in refusal(run("encode --codec jpegls --option bits=9 in.png bad"))
