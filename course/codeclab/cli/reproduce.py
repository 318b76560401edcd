import json
from pathlib import Path
from typing import Annotated

import typer

from codeclab.cli.arguments import AsJson


def reproduce(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="lossless, multi-klt or vector-dct.")
    ],
    images: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Test images; by default the bundled photos. Repeatable."),
    ] = None,
    training: Annotated[
        list[Path] | None,
        typer.Option(metavar="DIR", help="Other images, for a study that trains. Repeatable."),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where STUDY.html and STUDY.json go.")
    ] = Path("codeclab-reproduce"),
    as_json: AsJson = False,
) -> None:
    """Run a thesis's experiments, and set our figures beside the published ones."""
    import matplotlib

    matplotlib.use("agg")

    from codeclab import files
    from codeclab.cli.output import progress_bar
    from codeclab.studio import studies
    from codeclab.studio.studies.images import bench_for
    from codeclab.studio.studies.report import Report

    chosen = studies.find(study)
    bench = bench_for(chosen, images or [], training or [])
    out.mkdir(parents=True, exist_ok=True)  # so that a bad folder is refused before the work
    with progress_bar(chosen.title) as bench.on_progress:
        report = Report.of(study, chosen, bench)
    page, figures = out / f"{study}.html", json.dumps(report.json(), indent=1)
    files.write(page, report.page())
    files.write(page.with_suffix(".json"), figures)
    typer.echo(figures if as_json else f"{report.text()}\n\nOpen {page} for curves and pictures.")
