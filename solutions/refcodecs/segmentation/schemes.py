"""Every coder of the thesis is one chain, with some links left out:

colour transform -> MED before -> growing -> MED after -> JBIG, or arithmetic code with contexts
"""

from dataclasses import astuple, dataclass
from typing import Any

# What each setting may be. A file holds the place of its value in this list.
CHOICES: dict[str, tuple[Any, ...]] = {
    "colour": ("halved", "sign", "signed", "none"),
    "neighbours": (0, 4, 8),
    "variable": (False, True),
    "med": ("none", "before", "after"),
    "coder": ("jbig", "arithmetic"),
    "context": ("none", "average", "gradient", "magnitude"),  # as `core` numbers the rules
}


@dataclass(frozen=True)
class Scheme:
    """By default, SLCIC. On one channel that is SLIC."""

    colour: str = "halved"
    neighbours: int = 4  # 0: no growing
    variable: bool = False  # whether the error bits vary from pixel to pixel
    med: str = "none"
    coder: str = "jbig"
    context: str = "none"

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                raise ValueError(f"{name} is one of {', '.join(map(str, allowed))}")
        if self.coder == "jbig" and self.context != "none":
            raise ValueError("JBIG has contexts of its own, so a context needs coder=arithmetic")

    @property
    def rule(self) -> int:
        return CHOICES["context"].index(self.context)

    def to_bytes(self) -> bytes:
        return bytes(map(tuple.index, CHOICES.values(), astuple(self)))

    @classmethod
    def from_bytes(cls, code: bytes) -> "Scheme":
        lists = CHOICES.values()
        if len(code) != len(lists) or any(i >= len(c) for i, c in zip(code, lists, strict=True)):
            raise ValueError("the settings are unknown")
        return cls(*(allowed[i] for i, allowed in zip(code, lists, strict=True)))


def predictive(context: str = "gradient", colour: str = "halved") -> Scheme:
    """MED and an arithmetic coder, with no growing. By default, the thesis's final coder."""
    return Scheme(colour, neighbours=0, med="before", coder="arithmetic", context=context)
