"""What a row of the table of codecs is. Each module here holds one lab's `ROWS`.

A row is given its lab's functions as `lab`: the reference's, or a student's. With a student's it
calls only exercises, so that it also works where that lab's reference is not installed. For the
same reason, a module here imports a reference only inside a function.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from codeclab.studio.media.images import Array

Shape = tuple[int, ...]
Encode = Callable[..., bytes]  # (lab, pixels, quality or None for lossless, **options)
Decode = Callable[[Any, bytes, Shape, bool], Array]  # (lab, code, the pixels' shape, lossless)


@dataclass(frozen=True)
class Option:
    """A setting for `encode --option NAME=VALUE`. It reaches the row's encoder as a keyword."""

    help: str
    allowed: Sequence[Any] | Callable[[str], Any]  # the values; or a parser that raises ValueError

    def parse(self, text: str) -> Any:
        if callable(self.allowed):
            return self.allowed(text)
        if isinstance(self.allowed, range):
            if text.removeprefix("-").isdecimal() and int(text) in self.allowed:
                return int(text)
            raise ValueError(f"it runs from {self.allowed[0]} to {self.allowed[-1]}")
        words = {("no", "yes")[v] if isinstance(v, bool) else str(v): v for v in self.allowed}
        if text not in words:
            raise ValueError(f"it is one of {', '.join(words)}")
        return words[text]


@dataclass(frozen=True)
class Standard:
    """A format that other programs read. The encoder's bytes are the file: it has no container."""

    suffix: str
    recognises: Callable[[bytes], bool]  # by the content; no two rows claim one file
    read: Callable[[bytes, int], Array]  # (file, the most pixels); raises FormatError
    describe: Callable[[bytes, int], dict[str, str]]  # the lines of `codeclab info`
    channels: tuple[int, ...] = (1, 3)  # how many the encoder takes
    deep: bool = False  # whether it also takes uint16
    # The options that the name of the file to write implies, unless they are given.
    options_by_suffix: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Row:
    """How to code a uint8 array: one channel, or with `colour` also the three of RGB at once."""

    summary: str
    encode: Encode
    decode: Decode | Standard
    lab: str = ""  # by default, the codec's own name
    lossless: bool = False  # whether it can be
    any_file: bool = False  # whether `compress` and `decompress` take any bytes
    free_format: bool = False  # whether a student's code may differ from the reference's, unchecked
    qualities: tuple[int, ...] = (10, 25, 40, 55, 70, 85)  # its curve; none if it is never lossy
    colour: bool = False
    options: Mapping[str, Option] = field(default_factory=dict)
    my_encode: Encode | None = None  # for `--mine`, where `encode` needs more than the exercises
    my_decode: Decode | None = None

    @property
    def standard(self) -> Standard | None:
        return self.decode if isinstance(self.decode, Standard) else None


def step_for(quality: int) -> float:
    """The quantiser's step: 1 at quality 100, and twice as large for every 14 less."""
    return float(2 ** ((100 - quality) / 14))


def choice(options: Sequence[Any], quality: int | None) -> Any:
    """Share the qualities from 1 to 100 out evenly among settings that rise in size."""
    return options[((quality or 100) - 1) * len(options) // 100]
