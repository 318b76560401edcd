"""The codec of the lab `multi_klt`."""

from codeclab.studio.rows import Option, Row

_KLTS = 3  # of a student's codec, as of the reference's by default

ROWS = {
    "multi-klt": Row(
        "as JPEG, but each block chooses the DCT or a KLT of its class, matrices included",
        lambda lab, image, quality, **options: lab.encode(image, quality, **options),
        lambda lab, code, shape, lossless: lab.decode(code, shape),
        lab="multi_klt",
        qualities=(10, 30, 50, 70, 90),
        options={
            "klts": Option("how many KLTs; 3 by default", range(1, 8)),
            "features": Option("what sorts the blocks", ("weights", "energy", "slant", "random")),
            "distance": Option("of the clustering", ("city-block", "euclidean")),
            "percent": Option("of the blocks that train the KLTs", range(1, 101)),
            "outliers": Option("whether they train the KLTs too", (True, False)),
            "refits": Option(
                "how often each KLT is fitted to the blocks that choose it", range(21)
            ),
            "toward_zero": Option("cut the indices, as the thesis says it does", (False, True)),
            "choice": Option("of a transform: by error, or with the bits", ("error", "cost")),
            "matrices": Option("how a KLT is stored", ("full", "precise", "separable", "shared")),
            "steps": Option("the quantiser's steps", ("jpeg", "same-dc", "flat-klt", "flat")),
            "huffman": Option("the Huffman tables", ("standard", "fitted", "split")),
            "signalling": Option("the code for the labels", ("fixed", "runs", "arithmetic")),
        },
        my_encode=lambda lab, image, quality: lab.multi_klt_encode(image, quality, _KLTS),
        my_decode=lambda lab, code, shape, lossless: lab.multi_klt_decode(code, shape),
    ),
}
