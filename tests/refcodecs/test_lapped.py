"""The lapped transform, intra prediction, and the context coder behind both."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.fft

from codeclab.studio import codec, photo
from refcodecs import lapped
from refcodecs.common import binary, levels
from refcodecs.common.container import Container, FormatError
from refcodecs.measures import entropy
from scalib import psnr

CROP = photo(crop=96)
P = lapped.prefilter(np.array([[1.25, 0.5], [-0.25, 1.125]]))


def test_the_transform_reconstructs_perfectly():
    image = np.random.default_rng(0).integers(0, 256, (32, 48), dtype=np.uint8)
    back = lapped.lapped_decode(lapped.lapped_encode(image, P, 1e-4), P, 1e-4)
    assert np.abs(back - image).max() < 1e-3


def test_without_overlap_it_is_scipys_dct_twice():
    x = CROP[:16, :16]
    first = scipy.fft.dctn((x - 128.0).reshape(4, 4, 4, 4), axes=(1, 3), norm="ortho")
    first[:, 0, :, 0] = scipy.fft.dctn(first[:, 0, :, 0], norm="ortho")
    assert (
        np.abs(lapped.lapped_encode(x, np.eye(4), 1e-4) / 1e4 - first.reshape(16, 16)).max() < 1e-3
    )


def test_the_lessons_ramp_becomes_flat_blocks():
    ramp = np.tile(np.arange(16), (4, 1))
    flat = lapped.lap(ramp, lapped.prefilter(np.array([[1, 1], [1, 1]])))
    assert flat[0, 4:12].tolist() == [5.5] * 4 + [9.5] * 4


def h264(mode, p, x, y):
    """Intra_4x4 prediction, case by case as in H.264, 8.3.1.2. p(x, y) is a neighbouring sample."""

    def mean(*places):
        a, *middle, c = (p(*place) for place in places)
        return (a + 2 * middle[0] + c + 2) >> 2 if middle else (a + c + 1) >> 1

    def top(*xs):
        return mean(*((k, -1) for k in xs))

    def left(*ys):
        return mean(*((-1, k) for k in ys))

    corner = mean((0, -1), (-1, -1), (-1, 0))
    match mode:
        case 0 | 1:
            return p(-1, y) if mode else p(x, -1)
        case 2:
            return (sum(p(k, -1) + p(-1, k) for k in range(4)) + 4) >> 3
        case 3:
            return top(6, 7, 7) if x == y == 3 else top(x + y, x + y + 1, x + y + 2)
        case 4:
            k = abs(x - y)
            return corner if x == y else (top if x > y else left)(k - 2, k - 1, k)
        case 5 | 6:
            a, b, near, far = (x, y, top, left) if mode == 5 else (y, x, left, top)
            z, k = 2 * a - b, a - (b >> 1)
            if z >= 0:
                return near(k - 2, k - 1, k) if z % 2 else near(k - 1, k)
            return corner if z == -1 else far(b - 1, b - 2, b - 3)
        case 7:
            k = x + (y >> 1)
            return top(k, k + 1, k + 2) if y % 2 else top(k, k + 1)
    z, k = x + 2 * y, y + (x >> 1)
    if z >= 5:
        return left(2, 3, 3) if z == 5 else p(-1, 3)
    return left(k, k + 1, k + 2) if z % 2 else left(k, k + 1)


@pytest.mark.parametrize("mode", range(9))
def test_the_modes_are_those_of_h264(mode):
    for edge in np.random.default_rng(mode).integers(0, 256, (20, 13)):
        sample = lambda x, y, edge=edge: edge[4 + x - y]  # noqa: E731
        due = [[h264(mode, sample, x, y) for x in range(4)] for y in range(4)]
        assert lapped.predict(edge, mode).tolist() == due


def test_the_inverse_transform_is_exact_in_floats():
    coef = np.random.default_rng(0).integers(-2040 * 16, 2040 * 16, (8, 8)) / 16
    T, exact = lapped.EXACT_DCT, np.vectorize(Fraction, otypes=[object])
    assert np.array_equal(exact(T.T @ coef @ T), exact(T).T @ exact(coef) @ exact(T))


def test_intra_errors_do_not_pile_up():
    for step in (2.0, 40.0):
        decoded = lapped.intra_decode(*lapped.intra_encode(CROP.copy(), step, step**2 / 10), step)
        errors = ((decoded - CROP.astype(float)) ** 2).reshape(12, 8, 12, 8).mean(axis=(1, 3))
        assert np.sqrt(errors.max()) <= 2 / 3 * step + 0.5


def test_the_compiled_encoder_chooses_as_the_plain_one_does():
    plain = getattr(lapped.intra_encode, "py_func", lapped.intra_encode)
    for image in (np.full((8, 16), 138, np.uint8), CROP[:24, :32].copy()):
        for ours, due in zip(
            lapped.intra_encode(image, 8.0, 6.0), plain(image, 8.0, 6.0), strict=True
        ):
            assert np.array_equal(ours, due)


def test_overlap_hides_the_grid():
    coder = codec("lapped")
    plain, overlapped = (coder.decode(coder.encode(CROP, 15, overlap=n)) for n in (0, 100))
    assert lapped.blockiness(overlapped, 4) < 0.6 * lapped.blockiness(plain, 4)


@pytest.mark.parametrize("name", ["lapped", "intra"])
def test_every_small_size_and_the_extremes_of_the_samples(name):
    coder, rng = codec(name), np.random.default_rng(0)
    for shape in [(1, 1), (1, 9), (9, 1), (3, 5), (15, 17), (16, 16), (33, 7)]:
        image = rng.choice(np.uint8([0, 255]), shape)
        assert psnr(image, coder.decode(coder.encode(image, 100))) > 45


@pytest.mark.parametrize("name", ["lapped", "intra"])
def test_a_code_with_bytes_to_spare_is_refused(name):
    box = Container.from_bytes(codec(name).encode(CROP[:16, :16]))
    with pytest.raises(FormatError, match="goes on"):
        codec(name).decode(Container(name, box.shape, [box.parts[0] + bytes(9)], False).to_bytes())


def test_levels_of_every_size_come_back():
    rng = np.random.default_rng(0)
    for shape in [(1, 1, 1, 1), (3, 2, 1, 2), (2, 5, 4, 4), (4, 3, 8, 8)]:
        for most in (0, 1, 300, 2**16 - 1):
            values = rng.integers(-most, most + 1, shape) * (rng.random(shape) < 0.6)
            values.flat[-1] = -most
            assert np.array_equal(levels.decode_levels(levels.encode_levels(values), shape), values)
    with pytest.raises(ValueError, match="16 bits"):
        levels.encode_levels(np.full((1, 1, 1, 1), 2**16))


def test_labels_come_back_and_none_is_out_of_range():
    labels = np.random.default_rng(0).integers(0, 9, (7, 11))
    code = levels.encode_labels(labels, 9)
    assert np.array_equal(levels.decode_labels(code, labels.shape, 9), labels)
    with pytest.raises(ValueError, match="out of range"):
        levels.decode_labels(levels.encode_labels(np.array([[8]]), 9), (1, 1), 2)


def test_decisions_cost_their_entropy():
    bits = (np.random.default_rng(0).random(8000) < 0.1).astype(int).tolist()
    writer, counts = binary.new_writer(len(bits)), binary.new_counts(1)
    for bit in bits:
        binary.code_bit(writer, counts, 0, bit)
    code = binary.written(writer)
    assert 8 * len(code) == pytest.approx(len(bits) * entropy(np.array(bits)), rel=0.02)
    reader, counts = binary.new_reader(code), binary.new_counts(1)
    assert [binary.code_bit(reader, counts, 0, 0) for _ in bits] == bits
    binary.check_all_read(reader)
