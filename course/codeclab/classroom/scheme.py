"""How a term's labs, exams and orals add up to one mark."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal


@dataclass(frozen=True)
class Column:
    """A mark that is typed, such as an exam's."""

    percent: float  # of the final mark
    out_of: float


@dataclass(frozen=True)
class Scheme:
    lowest: float = 0  # the ends of the scale
    highest: float = 10
    decimals: int = 2
    drop_lowest: int = 0  # labs
    columns: dict[str, Column] = field(default_factory=dict)
    title: str = "Final mark"

    @property
    def labs_percent(self) -> float:
        return round(100 - sum(column.percent for column in self.columns.values()), 6)

    def on_scale(self, share: float, decimals: int | None = None) -> float:
        """A half goes up, as on paper: 4.95 is 5.0, which `round` would make 4.9."""
        mark = Decimal(f"{self.lowest + share * (self.highest - self.lowest):.9f}")
        step = Decimal(10) ** -(self.decimals if decimals is None else decimals)
        return float(mark.quantize(step, ROUND_HALF_UP))

    def dropped(self, shares: Mapping[str, float], weights: Mapping[str, float]) -> list[str]:
        """Of equally low labs the heaviest goes. One always stays."""
        counted = [lab for lab in shares if weights[lab]]
        counted.sort(key=lambda lab: (shares[lab], -weights[lab]))
        return counted[:-1][: self.drop_lowest]


def mean(shares: Mapping[str, float], weights: Mapping[str, float]) -> float | None:
    """What has no share is left out, and the others weigh more. None if nothing counts."""
    whole = sum(weights[name] for name in shares)
    return sum(share * weights[name] for name, share in shares.items()) / whole if whole else None
