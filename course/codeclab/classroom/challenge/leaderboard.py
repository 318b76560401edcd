"""`codeclab challenge`: from hand-ins and a folder of images to a leaderboard."""

import os
from bisect import bisect_left
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from PIL import Image

from codeclab import files, pages
from codeclab.checking.running import confinement, seccomp
from codeclab.classroom import spreadsheets
from codeclab.classroom.challenge.entries import Rules, Standing, run_entry
from codeclab.classroom.challenge.rivals import rivals, run_rival
from codeclab.classroom.intake import handins
from codeclab.classroom.intake.handins import HandIn
from codeclab.classroom.intake.roster import read_roster
from codeclab.errors import CodeclabError
from codeclab.studio.media.images import Array, read_image


def images_in(folder: Path, grey: bool) -> dict[str, Array]:
    if not folder.is_dir():
        raise CodeclabError(f"{folder} is not a folder of images.")
    known = {suffix for suffix, kind in Image.registered_extensions().items() if kind in Image.OPEN}
    paths = [p for p in sorted(folder.iterdir()) if p.suffix.lower() in known and p.name[0] != "."]
    if not paths:
        raise CodeclabError(f"There are no images in {folder}.")
    return {path.name: read_image(path, grey=grey) for path in paths}


def hold(
    entries: Path,
    rules: Rules,
    out: Path,
    roster: Path | None = None,
    on_progress: Callable[[int, int], None] = lambda *_: None,
) -> list[Standing]:
    """Run every entry and rival, write the leaderboard, and return it from the best down."""

    def run(handin: HandIn) -> Standing:
        return run_entry(handin.student.id, handin.latest.read(), rules)

    people = read_roster(roster) if roster else None
    with handins.collect(entries, rules.lab, people, skip=[out]) as intake:
        entered = [handin for handin in intake.handins if handin.attempts]
        if not (entered or intake.unmatched):
            raise CodeclabError(f"There are no entries in {entries}.")
        out.mkdir(parents=True, exist_ok=True)  # fail now, not after an hour
        standings = [Standing(file.name, problem=file.reason) for file in intake.unmatched]
        others = rivals(lossless=rules.psnr is None)
        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            runs = [pool.submit(run, handin) for handin in entered]
            runs += [pool.submit(run_rival, *rival, rules) for rival in others.items()]
            for done, each in enumerate(runs):
                on_progress(done, len(runs))
                standings.append(each.result())
        finally:
            pool.shutdown(cancel_futures=True)
    standings.sort(key=lambda s: (not s.trials, s.mean("bpp") or 0, s.name))
    _write(standings, rules, out)
    return standings


def ranks(standings: list[Standing]) -> list[int | None]:
    """Equal sizes share a rank, and an entry that failed has none."""
    rates = [standing.mean("bpp") for standing in standings]
    order = sorted(bpp for bpp in rates if bpp is not None)
    return [None if bpp is None else 1 + bisect_left(order, bpp) for bpp in rates]


def isolation() -> str:
    sealed = confinement.has_landlock() and seccomp.is_available()
    return confinement.describe() + (
        " Sockets, shared memory, key rings and files' attributes were closed too."
        if sealed
        else " On this system an encoder could leave a note for its decoder: read the best entries."
    )


def _write(standings: list[Standing], rules: Rules, out: Path) -> None:
    header = ["rank", "entry", "kind", "bpp", "encoding seconds", "decoding seconds", "problem"]
    rows = [
        [
            rank,
            s.name,
            "standard" if s.is_peer else "student",
            *map(s.mean, ("bpp", "encoding", "decoding")),
            s.problem,
        ]
        for rank, s in zip(ranks(standings), standings, strict=True)
    ]
    sheet: list[list[object]] = [[*header, *rules.images]]
    for row, standing in zip(rows, standings, strict=True):
        blanks = [""] * (len(rules.images) - len(standing.trials))
        sheet.append([*row, *(trial.bpp for trial in standing.trials), *blanks])
    files.write(out / "leaderboard.csv", spreadsheets.text_of(sheet))
    page = pages.render("leaderboard.html", rows=rows, rules=rules, isolation=isolation())
    files.write(out / "leaderboard.html", page)
