"""Video.

The first 8 frames of Foreman, 352 x 288 in 4:2:0. Sizes are those of whole files, with all three
planes and the first I frame. PSNR is that of the mean squared error over all samples.
"""

import numpy as np
import pytest

from codeclab.studio import codec, transcoding
from codeclab.studio.comparing import bd_rate
from codeclab.studio.media import y4m
from refcodecs import video
from refcodecs.common.codec import step_for
from refcodecs.common.container import LIMIT
from refcodecs.video.codec import Decoder, Encoder
from results_page import record
from scalib import psnr
from support import best_time, data, peak_memory


@pytest.fixture
def source():
    return data("video/foreman_cif8.y4m")[0]


def frames_of(path):
    with path.open("rb") as file:
        return list(y4m.read(file, LIMIT)[1])


def samples(frames):
    return np.concatenate([plane.ravel() for frame in frames for plane in frame])


def encode(source, target, quality=50, **options):
    transcoding.encode(codec("video"), source, target, quality, False, LIMIT, options)


def decode(source, target):
    transcoding.decode(codec("video"), source, target, LIMIT)


def test_against_each_frame_alone(source, tmp_path):
    """Against coding each frame alone.

    The anchor is the same codec with `gop=1`, interpolated to equal PSNR. The target is at most
    half its bytes, at the default quality of 50 and as a mean over the curve. `encode` has checked
    every decoded frame against the encoder's own.
    """

    def point(quality, **options):
        encode(source, tmp_path / "clv", quality, **options)
        decode(tmp_path / "clv", tmp_path / "back.y4m")
        both = (samples(frames_of(path)) for path in (source, tmp_path / "back.y4m"))
        return (tmp_path / "clv").stat().st_size, psnr(*both)

    alone = [point(quality, gop=1) for quality in range(5, 70, 10)]
    sizes, psnrs = np.transpose(alone)
    ours, shares = {quality: point(quality) for quality in (20, 35, 50, 60, 70)}, {}
    for quality, (size, dB) in ours.items():
        assert psnrs[0] < dB < psnrs[-1]
        anchor = np.exp(np.interp(dB, psnrs, np.log(sizes)))
        shares[quality] = size / anchor
        record(
            "video/qualities",
            {
                "Quality": quality,
                "PSNR, dB": f"{dB:.2f}",
                "Bytes": f"{size:,}",
                "Each frame alone": f"{anchor:,.0f}",
                "Share": f"{size / anchor:.0%}",
            },
        )
    mean = 1 + bd_rate(ours.values(), alone) / 100
    still = 1 + bd_rate([point(quality, search="none") for quality in ours], alone) / 100
    record(
        "video/curve",
        {"Share": "mean", "With motion": f"{mean:.0%}", "With differences alone": f"{still:.0%}"},
    )
    assert max(mean, shares[50]) <= 0.5


def test_frames_a_second(source, tmp_path):
    """Speed.

    Warm, on one thread, at quality 50. The target is 30 frames a second each way.
    """
    frames = frames_of(source)
    shapes = [plane.shape for plane in frames[0]]
    codes = list(map(Encoder(video, shapes, step_for(50)).encode, frames))
    jobs = {
        "The encoder": lambda: list(map(Encoder(video, shapes, step_for(50)).encode, frames)),
        "The decoder": lambda: list(map(Decoder(video, shapes).decode, codes)),
        "From Y4M to a file, with each frame read back": lambda: encode(source, tmp_path / "clv"),
        "From that file to Y4M": lambda: decode(tmp_path / "clv", tmp_path / "back.y4m"),
    }
    speeds = {name: len(frames) / best_time(job) for name, job in jobs.items()}
    for name, speed in speeds.items():
        record("video/speed", {"Job": name, "Frames a second": f"{speed:.0f}"})
    assert min(speeds.values()) >= 30


def test_memory(source, tmp_path):
    """Memory.

    The most that Python and NumPy hold while the clip, repeated, is encoded and then decoded.
    """

    def there_and_back():
        encode(tmp_path / "long.y4m", tmp_path / "clv")
        decode(tmp_path / "clv", tmp_path / "back.y4m")

    (header, body), peaks = source.read_bytes().split(b"\n", 1), {}
    for times in (1, 2, 10):  # the first warms up
        (tmp_path / "long.y4m").write_bytes(header + b"\n" + times * body)
        peaks[8 * times] = peak_memory(there_and_back) / 1e6
    record(
        "video/memory",
        {"Memory": "MB", "16 frames": f"{peaks[16]:.1f}", "80 frames": f"{peaks[80]:.1f}"},
    )
    assert peaks[80] < 1.2 * peaks[16]
