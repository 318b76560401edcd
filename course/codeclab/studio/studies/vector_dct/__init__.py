"""The vector DCT thesis: its transforms, its quantisers, and its image coder."""

from collections.abc import Iterator

from codeclab.studio.studies.study import Bench, Figure, Study, Table
from codeclab.studio.studies.vector_dct import coders, quantisers, signals
from refcodecs.vector_dct import training_blocks


def run(bench: Bench) -> Iterator[Table | Figure]:
    bench.plan(signals.STEPS + quantisers.STEPS + coders.STEPS)
    design, test = training_blocks(bench.training.values()), training_blocks(bench.images.values())
    yield from signals.run(bench, design)
    yield from quantisers.run(bench, design, test)
    yield from coders.run(bench, design)


STUDY = Study(
    title="Classified VQ of the vector DCT",
    source="Eduardo Ernesto Ordóñez López, Codificación de imágenes digitales utilizando "
    "cuantificación vectorial clasificada en el dominio de la DCT-vectorial, UNAM, 1996.",
    run=run,
    images={
        "Girl": ["girl"],
        "Lady": ["lady"],
        "Lena": ["lena_grey", "lena"],
        "Peppers": ["peppers"],
    },
    bundled=["camera", "astronaut"],
    trains=True,
    smallest=64,
)
