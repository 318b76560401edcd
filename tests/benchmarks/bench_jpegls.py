"""JPEG-LS

Our codec beside CharLS, which is called through imagecodecs.
"""

from functools import partial

import imagecodecs
import numpy as np
from PIL import Image

from refcodecs import jpegls
from results_page import record
from support import best_time, codeclab, command_costs, data, kodak, kodak_photo


def test_bytes_and_speed():
    """Bytes and speed on Kodak

    The 24 photos, with colour interleaved by sample, as imagecodecs has CharLS write it. Files are
    compared from the frame's header to the end. A time is the processor's, warm, on one thread: the
    best of three for each photo, summed. The target is at most 2 times CharLS's.
    """
    photos = {"RGB": kodak(), "grey": kodak("L")}
    worst = []
    for kind, near in [("RGB", 0), ("grey", 0), ("RGB", 2)]:
        equal, rates, times = 0, [], []
        for image in photos[kind]:
            ours = partial(jpegls.encode, image, near, interleave="sample")
            theirs = partial(imagecodecs.jpegls_encode, image, level=near)
            file = ours()
            equal += theirs().endswith(file[2:])
            rates.append(8 * len(file) / image.shape[0] / image.shape[1])
            readers = partial(jpegls.decode, file), partial(imagecodecs.jpegls_decode, file)
            assert np.array_equal(readers[0](), readers[1]())
            times.append([best_time(call, repeats=3) for call in (ours, theirs, *readers)])
        seconds, samples = np.sum(times, axis=0), sum(image.size for image in photos[kind])
        ratios, speeds = seconds[::2] / seconds[1::2], samples / seconds[::2] / 1e6
        record(
            "jpegls/kodak",
            {
                "Photos": f"{kind}, near {near}",
                "Equal files": equal,
                "Bits a pixel": f"{np.mean(rates):.3f}",
                "Encoding, MB/s": f"{speeds[0]:.0f}",
                "Encoding ratio": f"{ratios[0]:.2f}",
                "Decoding, MB/s": f"{speeds[1]:.0f}",
                "Decoding ratio": f"{ratios[1]:.2f}",
            },
        )
        assert equal == 24
        worst.append(ratios.max())
    assert max(worst) <= 2


def test_conformance_files():
    """The conformance files of T.87

    Each stream of Annex E is decoded and compared with its source, and the source is encoded with
    the stream's settings and compared with the stream.
    """
    colours = ["test8r", "test8g", "test8b"]
    sources = {"t8c": colours, "t8s": ["test8r", "test8gr4", "test8bs2"]}
    sources |= {"t8n": ["test8bs2"], "t16": ["test16"]}
    paths, decoded, encoded = data("jpegls/*.jls"), 0, 0
    for path in paths:
        file = path.read_bytes()
        contents, planes = jpegls.parse(file), jpegls.decode_components(file)
        frame, scan = contents.frame, contents.scans[0]
        originals = []
        for name, plane in zip(sources[path.stem[:3]], planes, strict=True):
            samples = path.with_name(f"{name}.pgm").read_bytes()[-plane.nbytes :]
            original = np.frombuffer(samples, plane.dtype.newbyteorder(">")).astype(plane.dtype)
            originals.append(original.reshape(plane.shape))
        errors = [np.abs(p.astype(int) - o).max() for p, o in zip(planes, originals, strict=True)]
        near, settings = scan.header.near, {"interleave": scan.header.interleave}
        decoded += max(errors) <= near
        if path.stem.startswith("t8n"):
            again = jpegls.encode(originals[0], near, presets=jpegls.Presets(255, 9, 9, 9, 31))
        else:
            again = jpegls.encode_components(
                originals, frame.sampling, near, bits=frame.bits, **settings
            )
        encoded += again == file
    record(
        "jpegls/conformance",
        {"Files": "T.87", "Streams": len(paths), "Decoded": decoded, "Written again": encoded},
    )
    assert decoded == encoded == len(paths) == 12


def test_a_colour_transform():
    """What a colour transform saves

    The mean lossless rate of the 24 Kodak photos, interleaved by line.
    """
    photos, rates = kodak(), {}
    for transform in ("none", "hp1", "hp2", "hp3"):
        sizes = [len(jpegls.encode(image, transform=transform)) for image in photos]
        rates[transform] = 8 * np.mean(sizes) / (768 * 512)
        record(
            "jpegls/transforms", {"Transform": transform, "Bits a pixel": f"{rates[transform]:.2f}"}
        )
    assert max(rates, key=rates.get) == "none"


def test_24_megapixels(tmp_path):
    """A photo of 24 megapixels

    The peak resident memory of each whole command, for 6000 x 4000 RGB pixels tiled from a Kodak
    photo, coded losslessly. `encode` also decodes its result. The target is under 1 GB.
    """
    image = np.tile(kodak_photo("kodim13"), (8, 8, 1))[:4000, :6000]
    Image.fromarray(image).save(tmp_path / "in.ppm")
    jpegls.decode(jpegls.encode(image[:8, :8]))  # so that the commands find the loops compiled
    encoding, _ = command_costs("encode", "--codec", "jpegls", "in.ppm", "out.jls", cwd=tmp_path)
    decoding, _ = command_costs("decode", "out.jls", "out.ppm", cwd=tmp_path)
    record(
        "jpegls/memory",
        {"Codec": "jpegls", "encode, MB": f"{encoding:.0f}", "decode, MB": f"{decoding:.0f}"},
    )
    assert np.array_equal(Image.open(tmp_path / "out.ppm"), image)
    assert max(encoding, decoding) < 1000


def test_a_second_encode_compiles_nothing(tmp_path):
    """Compiling once

    From an empty cache, `codeclab encode` codes an 8-bit grey image. It then codes a 16-bit one and
    a colour one with other options, and each function that is compiled leaves a file.
    """
    image = kodak_photo("kodim13")[:32, :32]
    runs = [
        (image[..., 0], []),
        (image[..., 0].astype(np.uint16) * 200, ["--option", "restart=4"]),
        (image, ["--option", "interleave=sample", "--quality", "60"]),
    ]
    env, counts = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}, []
    for pixels, options in runs:
        Image.fromarray(pixels).save(tmp_path / "in.png")
        line = "encode", "--codec", "jpegls", *options, "in.png", "out.jls"
        result = codeclab(*line, cwd=tmp_path, env=env)
        assert result.returncode == 0, result.stderr
        counts.append(len(list(tmp_path.glob("cache/*/*"))) - sum(counts))
    record(
        "jpegls/second_run",
        {
            "Codec": "jpegls",
            "Compiled in the first run": counts[0],
            "In later runs": f"{sum(counts[1:])}",
        },
    )
    assert counts[0] > 0 == sum(counts[1:])
