"""The open challenge: any `encode` and `decode`, in workers that share nothing but the bytes."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.resources import files as package_files
from pathlib import Path
from typing import Any

import numpy as np

import scalib
from codeclab import catalogue
from codeclab.catalogue import Exercise, Lab
from codeclab.checking.judging.answers import Answers
from codeclab.checking.loading.program import Program
from codeclab.checking.running.confinement import Confinement
from codeclab.checking.running.runner import Fault
from codeclab.classroom.grading.judging import PATIENCE
from codeclab.classroom.intake.contents import Contents, Ungradable, answers_among
from codeclab.errors import CodeclabError
from codeclab.studio.media.images import Array

LONGEST_ENTRY = 2**20  # characters of code: room for a trained table, but not for the photos


@dataclass(frozen=True)
class Rules:
    images: Mapping[str, Array]
    seconds: int  # of processor time, for each image each way
    psnr: float | None = None  # that every image must reach; None for lossless
    hidden: tuple[Path, ...] = ()  # the images, the entries, the results

    @property
    def lab(self) -> Lab:
        """An entry is loaded and run as a lab of two exercises would be."""
        pair = [
            Exercise(name, name, 0, [], in_place=True, seconds=self.seconds)
            for name in ("encode", "decode")
        ]
        return Lab(catalogue.LABS / "challenge", "The open challenge", pair, [], [])

    def is_met(self, image: Array, decoded: Array) -> bool:
        return bool(scalib.psnr(image, decoded) >= (self.psnr or float("inf")))


@dataclass(frozen=True)
class Trial:
    bpp: float
    encoding: float  # seconds, by the clock
    decoding: float


@dataclass(frozen=True)
class Standing:
    name: str
    trials: list[Trial] = field(default_factory=list)  # one an image; none if it failed
    problem: str = ""
    is_peer: bool = False

    def mean(self, what: str) -> float | None:
        return float(np.mean([getattr(t, what) for t in self.trials])) if self.trials else None


def trial(
    image: Array, encode: Callable[[Array], Any], decode: Callable[[bytes], Any], rules: Rules
) -> Trial:
    """Send an image there and back. Raise CodeclabError with the rule that was broken."""
    began = time.perf_counter()
    code = encode(image)
    if not isinstance(code, bytes | bytearray):
        raise CodeclabError(f"`encode` returned {type(code).__name__}, not bytes.")
    between = time.perf_counter()
    decoded = decode(bytes(code))
    ended = time.perf_counter()
    if not (isinstance(decoded, np.ndarray) and decoded.dtype == np.uint8):
        raise CodeclabError("`decode` must return an array of uint8.")
    if decoded.shape != image.shape:
        raise CodeclabError(f"`decode` returned the shape {decoded.shape}, not {image.shape}.")
    if not rules.is_met(image, decoded):
        due = f"{rules.psnr:g} dB" if rules.psnr else "exactly"
        raise CodeclabError(f"It came back at {scalib.psnr(image, decoded):.2f} dB, not {due}.")
    bpp = 8 * len(code) / (image.shape[0] * image.shape[1])
    return Trial(bpp, between - began, ended - between)


def standing(name: str, rules: Rules, code: Callable[[Array], Trial]) -> Standing:
    trials = []
    for title, image in rules.images.items():
        try:
            trials.append(code(image))
        except CodeclabError as error:
            return Standing(name, problem=f"{title}: {error}")
    return Standing(name, trials)


def run_entry(name: str, contents: Contents, rules: Rules) -> Standing:
    try:
        program = answers_among(contents, rules.lab).program
    except Ungradable as problem:
        return Standing(name, problem=str(problem).replace("exercise of the lab", "codec for the"))
    if sum(len(s.source) for s in program.needs(*rules.lab.names)[0]) > LONGEST_ENTRY:
        return Standing(name, problem=f"Its code is over {LONGEST_ENTRY:,} characters long.")
    bundled_photos = Path(str(package_files("skimage")), "data")
    orders = Confinement((*rules.hidden, bundled_photos), for_challenge=True).orders(rules.lab)
    target = [rules.psnr] if rules.psnr else []

    def encode(image: Array) -> Any:
        return _call(program, rules, orders, "encode", image, *target)

    def decode(code: bytes) -> Any:
        return _call(program, rules, orders, "decode", code)

    return standing(name, rules, lambda image: trial(image, encode, decode, rules))


def _call(program: Program, rules: Rules, orders: str, name: str, *args: Any) -> Any:
    """Each call has its own worker, which ends with its folder and children before the next."""
    with Answers(rules.lab, program, (), PATIENCE, orders) as answers:
        try:
            return answers[name](*args)
        except Fault as fault:
            where = f" ({fault.where})" * bool(fault.where)
            raise CodeclabError(f"`{name}` failed. {fault.text}{where}") from None
