"""The experiments of the multi-KLT thesis, and its proposals put to the test."""

from collections.abc import Iterator
from functools import cache, partial

from codeclab.studio.studies.multi_klt import coding, pictures, truncation
from codeclab.studio.studies.multi_klt.pooling import PUBLISHED
from codeclab.studio.studies.study import Bench, Figure, Study, Table
from refcodecs.multi_klt import Design
from refcodecs.multi_klt.exercises import block_vectors


def run(bench: Bench) -> Iterator[Table | Figure]:
    bench.plan(2 * len(bench.images))
    truncated, coded = {}, {}
    for name, image in bench.each(bench.images.items()):
        vectors = block_vectors(image)
        classes = cache(partial(Design.classes, vectors=vectors))  # clustering is the slow part
        truncated[name] = truncation.measure(vectors, classes)
        bench.step()
        coded[name] = coding.measure(image, classes)
    yield from truncation.findings(truncated)
    yield from coding.findings(coded)
    yield from pictures.findings(bench.images)


STUDY = Study(
    "A coder with several KLTs",
    "Valentín Cruz Rodríguez, Diseño de un codificador de imágenes adaptativo multitransformada "
    "mediante el uso de la transformada Karhunen-Loève, Universidad Carlos III de Madrid, 2012.",
    run,
    images={name: [name] for name in PUBLISHED["dct"]}
    | {"lena": ["lena_grey", "lena", "lenna"], "baboon": ["baboon_grey", "baboon", "mandrill"]},
)
