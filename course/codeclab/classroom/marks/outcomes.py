"""What came of judging one hand-in: all that marks and pages need, so that it is read only once."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from codeclab import files
from codeclab.checking.judging.verdicts import Verdict


@dataclass(frozen=True)
class Outcome:
    status: str  # "graded", "missing", "unreadable" or "ambiguous"
    reason: str = ""  # why it was not graded
    file: str = ""
    verdicts: list[Verdict] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)  # an exercise's code, a question's text
    helpers: str = ""  # the other statements that the exercises need
    confined: str = ""  # what its code was kept from

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, entries: dict[str, Any]) -> Self:
        return replace(cls(**entries), verdicts=[Verdict(**v) for v in entries["verdicts"]])

    def fingerprints(self) -> dict[str, str]:
        return {item: files.fingerprint(answer) for item, answer in self.answers.items()}
