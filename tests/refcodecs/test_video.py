"""Motion search, the closed loop, and clips from Y4M to Y4M."""

import io
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import map_coordinates
from scipy.spatial.distance import cdist

from answers import solved, type_into
from codeclab import files
from codeclab.errors import CodeclabError
from codeclab.student.workspace import Workspace
from codeclab.studio import codec, transcoding
from codeclab.studio.media import y4m
from codeclab.studio.plots.motion import PAN, moving_photo
from refcodecs import video
from refcodecs.common import packets
from refcodecs.common.container import LIMIT
from refcodecs.video.codec import Decoder, Encoder, motion_field
from scalib import psnr
from support import ROOT, in_process, peak_memory, refusal, snapshot

CLIP = moving_photo(frames=6)


def raw(count=3, rows=33, columns=47, tags="F25:1 Ip C420jpeg XNOTE=kept"):
    """A Y4M file, whose Cb and Cr are other parts of the scene."""
    k = 1 if "C444" in tags else 2
    pieces = [f"YUV4MPEG2 W{columns} H{rows} {tags}\n".encode()]
    for t in range(count):
        scene = CLIP[t % len(CLIP)]
        planes = [scene[-rows:, :columns], scene[:rows:k, :columns:k], scene[:rows:k, -columns::k]]
        pieces += [b"FRAME\n", *(p.tobytes() for p in planes[: 1 if "Cmono" in tags else 3])]
    return b"".join(pieces)


def samples(file):
    header, frames = y4m.read(io.BytesIO(file), LIMIT)
    return header.line, np.array([np.concatenate([p.ravel() for p in frame]) for frame in frames])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def encode(content, quality=80, limit=LIMIT, **options):
    files.write(Path("in.y4m"), content)
    transcoding.encode(codec("video"), Path("in.y4m"), Path("clv"), quality, False, limit, options)
    return Path("clv").read_bytes()


def decode(content, limit=LIMIT):
    files.write(Path("clv"), content)
    transcoding.decode(codec("video"), Path("clv"), Path("out.y4m"), limit)
    return Path("out.y4m").read_bytes()


def test_interpolation_is_scipys():
    for y, x in np.random.default_rng(0).integers(-80, 560, (60, 2)).tolist():
        places = np.indices((8, 8)) + np.reshape([y, x], (2, 1, 1)) / 4
        due = map_coordinates(CLIP[0].astype(float), places, order=1, mode="nearest")
        assert np.array_equal(video.block_at(CLIP[0], y, x, 8), np.floor(due + 0.5))


def test_full_search_finds_the_nearest_of_all_windows():
    block = CLIP[1, 48:64, 32:48].copy()
    windows = np.lib.stride_tricks.sliding_window_view(CLIP[0, 41:71, 25:55], (16, 16))
    distances = cdist(block.reshape(1, -1), windows.reshape(-1, 256), "cityblock")
    due = tuple(4 * (n - 7) for n in divmod(distances.argmin(), 15))
    assert video.full_search(block, CLIP[0], 4 * 48, 4 * 32, 7) == due


def test_fast_search_finds_the_true_pan():
    vectors = motion_field(video, CLIP[1], CLIP[0], price=4.0).reshape(-1, 2)
    assert np.median(vectors, axis=0).tolist() == [-4 * d for d in PAN]


def test_no_drift_and_the_kinds_of_frame():
    frames = [*CLIP, *(255 - CLIP[:2, ::-1])]  # with a cut to a new scene
    encoder, decoder = Encoder(video, [CLIP[0].shape], 8, gop=4), Decoder(video, [CLIP[0].shape])
    kinds = b""
    for frame in frames:
        code = encoder.encode([frame])
        assert np.array_equal(decoder.decode(code), encoder.picture)
        assert psnr(frame, encoder.picture[0]) > 36
        kinds += code[:1]
    assert kinds == b"IPPPIPIP"


@pytest.mark.parametrize(
    "clip",
    [(1,), (3, 1, 1), (2, 1, 2), (3, 32, 48, "C444"), (3, 17, 15, "Cmono"), (2, 16, 16, "It"), ()],
    ids=str,
)
def test_clips_come_back_with_their_tags(clip, folder):
    (line, before), (kept, after) = samples(raw(*clip)), samples(decode(encode(raw(*clip))))
    assert kept == line and after.shape == before.shape
    assert psnr(before, after) > 42


def test_each_search_buys_bytes(folder):
    clip = raw(4, 96, 128, "Cmono")
    settings = [{"gop": 1}, {"search": "none"}, {"search": "full"}, {}]
    alone, still, full, fast = (len(encode(clip, 50, **options)) for options in settings)
    assert fast < full < min(still, alone)


def test_bad_clips_are_refused_and_leave_no_file(folder):
    good = raw()
    for content, words in [
        (b"", "not a Y4M clip"),
        (good[:20], "header has no end"),
        (raw(0), "has no frames"),
        (good[:-1], "cut short: frame 3 has"),
        (good + b"FRA", "frame 4 does not start with FRAME"),
        (good.replace(b"W47", b"W46"), "frame 2 does not start with FRAME"),
        (good.replace(b"W47", b"W0"), "no proper width"),
        (good.replace(b"H33", b"H-3"), "no proper width"),
        (good.replace(b"W47", b"W99999999999"), "past the limit"),
        (raw(tags="C420p10"), "sampling '420p10'"),
        (raw(tags="C422"), "sampling '422'"),
    ]:
        with pytest.raises(CodeclabError, match=words):
            encode(content)
        assert [path.name for path in folder.iterdir()] == ["in.y4m"]


def test_damage_is_refused(folder):
    file, rng = encode(raw(3, 9, 18), 30), np.random.default_rng(0)
    pieces = list(packets.write_packets(packets.read_packets(io.BytesIO(file).read)))
    damaged = [file[:n] for n in range(4, len(file), 7)] + [file[:-8], file + b"\0"]
    damaged.append(b"".join(pieces[:3] + pieces[4:]))  # a frame is lost
    for bit in rng.integers(8 * len(file) - 32, size=40).tolist():
        damaged.append((int.from_bytes(file) ^ 1 << bit).to_bytes(len(file)))
    for content in damaged:
        with pytest.raises(CodeclabError, match="damaged"):
            decode(content)
    with pytest.raises(CodeclabError, match="past the limit"):
        decode(file, limit=9 * 18 - 1)
    assert {path.name for path in folder.iterdir()} == {"in.y4m", "clv"}


def test_damage_under_right_checksums_is_refused_or_gives_a_clip(folder):
    payloads = list(packets.read_packets(io.BytesIO(encode(raw(3, 20, 30), 30)).read))
    rng, refused = np.random.default_rng(0), 0
    for _ in range(120):
        changed = list(map(bytearray, payloads))
        victim = changed[rng.integers(len(changed))]
        victim[rng.integers(len(victim))] = rng.integers(256)
        try:
            assert len(samples(decode(b"".join(packets.write_packets(changed)), 10**4))[1]) == 3
        except CodeclabError:
            refused += 1
    assert refused > 30
    with pytest.raises(CodeclabError, match="nor a P frame after one"):
        decode(b"".join(packets.write_packets([payloads[0], payloads[2]])))


def test_memory_does_not_grow_with_the_clip(folder):
    def there_and_back():
        transcoding.encode(codec("video"), Path("in.y4m"), Path("clv"), 100, False, LIMIT)
        transcoding.decode(codec("video"), Path("clv"), Path("out.y4m"), LIMIT)

    peaks = []
    for count in (3, 18, 48):  # the first warms up, and the second fills JPEG's cache of tables
        files.write(Path("in.y4m"), raw(count, 96, 128, "Cmono"))
        peaks.append(peak_memory(there_and_back))
    assert peaks[2] - peaks[1] < 15 * 96 * 128  # half of the 30 frames more


def test_the_sample_clip_decodes_exactly(folder):
    sample = ROOT / "tests" / "formats" / "video-clip.clv"
    assert decode(sample.read_bytes()) == sample.with_suffix(".y4m").read_bytes()


def test_the_commands_with_a_students_answers(folder):
    def run(line):
        return in_process(*line.split(), cwd=folder)

    reference = encode(raw(), 50)
    Workspace(folder).start()
    type_into(folder / "video" / "video.ipynb", solved("video", "open_loop"))
    before = snapshot(folder)
    assert "would drift" in refusal(run("encode --codec video --mine in.y4m mine"))
    changed = {path for path, _ in snapshot(folder).items() ^ before.items()}
    assert changed == {folder / ".codeclab" / "video.json"}  # our note of the verdicts
    type_into(folder / "video" / "video.ipynb", solved("video"))
    said = run("encode --codec video --mine in.y4m mine").stdout
    assert "3 frames" in said and "fast_search, compensate" in said
    assert "a clip of 3 frames, 47 x 33, 4:2:0" in run("info mine").stdout
    assert decode((folder / "mine").read_bytes()) == decode(reference)


def test_a_clip_and_an_image_are_not_confused(folder):
    encode(raw())
    with pytest.raises(CodeclabError, match="try --codec video"):
        transcoding.encode(codec("pcm"), Path("in.y4m"), Path("out"), None, False, LIMIT)
    with pytest.raises(CodeclabError, match=r"ends in \.y4m"):
        transcoding.decode(codec("video"), Path("clv"), Path("out.png"), LIMIT)
