"""Huffman coding.

The texts are four of the Canterbury corpus. The photos are the differences of grey Kodak pixels.
"""

import zlib
from functools import partial

import numpy as np
import pytest

from refcodecs.huffman import compress, decompress
from refcodecs.measures import differences
from results_page import record
from support import best_time, data, kodak, peak_memory

TEXTS = ["alice29.txt", "asyoulik.txt", "lcet10.txt", "plrabn12.txt"]


def texts():
    return [data(f"text/**/{name}")[0].read_bytes() for name in TEXTS]


def photos():
    return [differences(image).astype(np.uint8).tobytes() for image in kodak("L")]


def deflate(content):
    """A raw stream, so that zlib spends no time on a checksum."""
    coder = zlib.compressobj(wbits=-15, memLevel=9, strategy=zlib.Z_HUFFMAN_ONLY)
    return coder.compress(content) + coder.flush()


@pytest.mark.parametrize("corpus", [texts, photos])
def test_each_file_within_three_times_zlib(corpus):
    """Beside zlib's Huffman-only mode."""
    times, sizes = [], []
    for content in corpus():
        ours, theirs = compress(content), deflate(content)
        assert decompress(ours, len(content)) == content
        calls = [
            partial(compress, content),
            partial(deflate, content),
            partial(decompress, ours, len(content)),
            partial(zlib.decompress, theirs, -15, len(content)),
        ]
        times.append([best_time(call, repeats=9) for call in calls])
        sizes.append([len(content), len(ours), len(theirs)])
    times, (whole, ours, theirs) = np.array(times), np.sum(sizes, axis=0)
    ratios = times[:, ::2] / times[:, 1::2]
    record(
        "huffman/size",
        {
            "Files": corpus.__name__,
            "Bits a byte": f"{8 * ours / whole:.3f}",
            "zlib's": f"{8 * theirs / whole:.3f}",
        },
    )
    for name, ratio, seconds in zip(
        ["compress", "decompress"], ratios.T, times.T[::2], strict=True
    ):
        speed = whole / seconds.sum() / 1e6
        record(
            "huffman/speed",
            {
                "Job": f"{corpus.__name__}, {name}",
                "MB/s": f"{speed:.0f}",
                "Least ratio": f"{ratio.min():.2f}",
                "Greatest ratio": f"{ratio.max():.2f}",
            },
        )
    assert ratios.max() <= 3


@pytest.mark.parametrize("direction", ["compress", "decompress"])
def test_cost_per_byte_is_flat(direction):
    """At ten times the input."""
    costs = []
    for copies in (1, 10):
        content = texts()[2] * copies
        call = partial(compress, content)
        if direction == "decompress":
            call = partial(decompress, call(), len(content))
        time, memory = np.array([1e9 * best_time(call), peak_memory(call)]) / len(content)
        record(
            "huffman/scaling",
            {
                "Job": f"{direction}, {copies}x",
                "ns a byte": f"{time:.1f}",
                "Memory a byte": f"{memory:.1f}",
            },
        )
        costs.append([time, memory])
    assert np.all(np.divide(costs[1], costs[0]) <= [1.5, 1.1])
