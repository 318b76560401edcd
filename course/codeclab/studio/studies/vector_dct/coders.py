"""Section 5.6: the image coder, with each reading of it and each choice of training images."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

import scalib
from codeclab.studio.media.images import Array
from codeclab.studio.plots.figures import show
from codeclab.studio.studies.study import Bench, Cell, Figure, Table, chart, picture
from codeclab.studio.studies.vector_dct import published
from refcodecs.common.container import Container
from refcodecs.common.grids import ceil_div
from refcodecs.vector_dct import Model, decode, encode, inverse_vector_dct, train, training_blocks
from refcodecs.vector_dct.coder import classes_of, encode_parts, transform
from refcodecs.vector_dct.training import with_huffman
from refcodecs.vector_dct.transforms import M, N
from refcodecs.vq import nearest

VQ_BITS, CVQ_BITS, FINE_BITS = 6, 0.3418 * M * M, 0.587 * M * M  # the thesis's nominal rates
MOST_IMAGES = 4  # as in the thesis: each further one would be trained on three more times
STEPS = 15

VQ, SENT, FINE = "VQ, 0.375", "classes sent, 0.3418", "classes sent, 0.587"
MASKED = "classes by mask, 0.3418"
POOLED, ALONE = "; trained on it too", "; trained on it alone"
Figures = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Result:
    psnr: float
    counted: float  # bits a pixel, as the thesis counts: masks and indices
    file: float  # of the whole file
    codebooks: float  # what they would add to it, if they are apart
    decoded: Array


def measure(image: Array, model: Model, within: bool = False) -> Result:
    """Code an image, and decode its bytes."""
    code = encode(image, model, within=within)
    decoded = decode(code, image.shape, lambda _: model)
    file = Container("vector-dct", image.shape, [code], False).to_bytes()
    sizes = len(encode_parts(image, model)[1]), len(file), 0 if within else len(model.code)
    counted, whole, apart = (8 * size / image.size for size in sizes)
    return Result(scalib.psnr(image, decoded), counted, whole, apart, decoded)


def ceiling(image: Array, design: Array) -> float:
    """Return the PSNR with every training vector as a codeword, whatever the rate."""
    Y = transform(image)
    best = [design[nearest(Y[:, k], design[:, k]), k] for k in range(N * N)]
    decoded = inverse_vector_dct(np.stack(best, axis=1), image.shape)
    return scalib.psnr(image, decoded.round().clip(0, 255))


def run(bench: Bench, design: Array) -> Iterator[Table | Figure]:
    images = dict(list(bench.images.items())[:MOST_IMAGES])
    results: dict[str, dict[str, Result]] = {}
    claims: dict[str, Figures] = {}

    def try_out(label: str, model: Model, claim: Figures | None = None) -> Model:
        results[label] = {name: measure(image, model) for name, image in images.items()}
        claims[label] = claim or {}
        bench.step()
        return model

    plain = try_out(VQ, train(design, VQ_BITS), published.VQ)
    try_out(f"{VQ} + Huffman", with_huffman(plain, design))
    try_out("VQ, 0.25", train(design, 4))
    blocks = training_blocks(bench.training.values(), baseline=True)
    try_out("block DCT, VQ, 0.375", train(blocks, VQ_BITS, baseline=True))
    try_out(MASKED, train(design, CVQ_BITS, "cvq"), published.CVQ)
    try_out("the same, refitted", train(design, CVQ_BITS, "refitted"), published.CVQ)
    try_out("bits per mask, 0.3418", train(design, CVQ_BITS, "per-mask"))
    sent = try_out(SENT, train(design, CVQ_BITS, "sent"), published.CVQ)
    try_out(f"{SENT} + Huffman", with_huffman(sent, design))
    try_out(f"{SENT}, AO", train(design, CVQ_BITS, "sent", classifier="ao"))
    try_out(FINE, train(design, FINE_BITS, "sent"), published.FINE_CVQ)

    pooled = training_blocks([*bench.training.values(), *images.values()])
    classified = [(SENT, CVQ_BITS, published.CVQ), (FINE, FINE_BITS, published.FINE_CVQ)]
    for label, bits, claim in classified:
        try_out(label + POOLED, train(pooled, bits, "sent"), claim)
    for label, bits, claim in bench.each(classified):
        claims[label + ALONE] = claim
        results[label + ALONE] = {
            name: measure(image, train(transform(image), bits, "sent"), within=True)
            for name, image in images.items()
        }

    ceilings = {name: ceiling(image, design) for name, image in images.items()}
    for name in images:
        yield _table(name, {label: found[name] for label, found in results.items()}, claims)
    yield Table(
        "The ceiling for codebooks from other images",
        "image",
        ["PSNR, dB"],
        {n: [Cell(dB, published.FINE_CVQ.get(n, [None])[0])] for n, dB in ceilings.items()},
        f"Every one of the {len(design)} training vectors is a codeword and nothing is dropped, "
        f"which takes {np.log2(len(design)) / M**2:.2f} bits a pixel. Beside it stands the "
        "thesis's figure for a nominal 0.587.",
    )
    yield from _masks(images, sent)
    name = next(iter(images))
    families = {"VQ": ["VQ, 0.25", VQ], "classes sent": [SENT, FINE]}
    families |= {"bits per mask": ["bits per mask, 0.3418"], "block DCT": ["block DCT, VQ, 0.375"]}
    lines = {
        family: ([results[x][name].file for x in labels], [results[x][name].psnr for x in labels])
        for family, labels in families.items()
    }
    yield chart(f"The coders on {name}", lines, "size of the file (bits a pixel)", "PSNR (dB)")
    if name := _to_show(images):
        crops = {label: results[label][name].decoded for label in (VQ, MASKED, SENT, FINE)}
        errors = {"4 x the error, classes sent": 128 + 4 * (crops[SENT] - images[name].astype(int))}
        yield picture(f"Artefacts: {name}", show, {name: images[name]} | crops | errors, crop=128)


def _to_show(images: Mapping[str, Array]) -> str:
    """Lena, and Lady which is her too, give numbers but no illustration."""
    return next((name for name in images if name not in ("Lena", "Lady")), "")


def _table(name: str, results: dict[str, Result], claims: dict[str, Figures]) -> Table:
    rows = {}
    for label, result in results.items():
        dB, rate = claims[label].get(name, (None, None))
        rows[label] = [
            Cell(result.psnr, dB, digits=2),
            Cell(result.counted, rate),
            Cell(result.file),
            Cell(result.file + result.codebooks),
        ]
    return Table(
        f"The image coder: {name}",
        "coder, nominal bpp",
        ["PSNR, dB", "bpp as the thesis counts", "bpp of the file", "bpp with codebooks"],
        rows,
        "Tables 5.6.2 and 5.6.3. The thesis counts masks and indices; the file also has a header, "
        "and any classes that are sent. Codebooks come from the training images and lie apart, "
        "except those trained on this image alone, which are in its file. As in the thesis, "
        f"at most {MOST_IMAGES} images are coded: the first.",
        digits=3,
    )


def _masks(images: Mapping[str, Array], model: Model) -> Iterator[Table | Figure]:
    sizes = np.sum(model.masks >= 0, axis=1)
    kept = {name: sizes[classes_of(transform(image), model)[0]] for name, image in images.items()}
    rows = {}
    for name, counts in kept.items():
        fewest, every = published.MASK_USE.get(name, (None, None))
        rows[name] = [
            Cell(100 * np.mean(counts == 4), fewest),
            Cell(100 * np.mean(counts == N * N), every),
        ]
    note = "Per cent of the blocks. The masks are ours, learnt from the training images."
    yield Table("The use of the masks", "image", ["keep 4", "keep all 64"], rows, note, digits=0)
    pictures = {
        f"{t + 1}: keeps {sizes[t]}": np.where(mask < 0, 0, 105 + 50 * mask).reshape(N, N)
        for t, mask in enumerate(model.masks)
    }
    note = "Black is dropped, and a lighter grey is a higher class. DC is at the top left."
    yield picture("The masks", show, pictures, columns=6, width=112, note=note)
    if name := _to_show(images):
        grid = 3 * kept[name].reshape(ceil_div(len(images[name]), N * M), -1)
        maps = {name: images[name], "coefficients kept (lightest: all)": grid}
        yield picture("The mask of each block", show, maps)
