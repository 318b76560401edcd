"""What the judge decides, as data and as text."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from codeclab.checking.loading.program import Note

Status = Literal["passed", "failed", "todo", "blocked"]


@dataclass(frozen=True)
class Verdict:
    name: str
    status: Status
    max_score: float  # 0 if the class leaves it out
    cause: str = ""  # one line
    details: dict[str, str] = field(default_factory=dict)  # label -> text: the call, its result
    kind: str = ""  # of fault, which no rewording changes: "wrong", "blocked" or a `Fault`'s

    @property
    def passed(self) -> bool:
        return self.status == "passed"

    @property
    def label(self) -> str:
        return "to do" if self.status == "todo" else self.status

    @property
    def score(self) -> float:
        return self.max_score if self.passed else 0

    @property
    def mark(self) -> str:
        return f"{self.score:g}/{self.max_score:g}" if self.max_score else "not marked"

    @property
    def evidence(self) -> list[str]:
        """The details as lines, with their labels in a column."""
        width = max(map(len, self.details), default=0)
        lines = []
        for label, text in self.details.items():
            for n, line in enumerate(text.rstrip().splitlines()):
                printable = "".join(c if c.isprintable() else " " for c in line)
                lines.append(f"{'' if n else label:>{width}}  {printable}")
        return lines

    @property
    def message(self) -> str:
        return "\n".join([self.cause, *self.evidence])

    @property
    def headline(self) -> str:
        return f"{self.name}: {self.label} ({self.mark})."

    def __str__(self) -> str:
        first = f"{self.headline} {self.cause}".strip()
        return "\n".join([first, *(f"  {line}" for line in self.evidence)])


@dataclass(frozen=True)
class Report:
    lab: str
    verdicts: list[Verdict]
    notes: list[Note] = field(default_factory=list)

    @property
    def score(self) -> float:
        return sum(verdict.score for verdict in self.verdicts)

    @property
    def max_score(self) -> float:
        return sum(verdict.max_score for verdict in self.verdicts)

    @property
    def next(self) -> Verdict | None:
        """The exercise to work on: the first that has neither passed nor waits for another."""
        unpassed = [
            verdict for verdict in self.verdicts if verdict.max_score and not verdict.passed
        ]
        return min(unpassed, key=lambda verdict: verdict.status == "blocked", default=None)

    def as_json(self) -> dict[str, Any]:
        keys = ("name", "status", "score", "max_score", "message")
        exercises = [{key: getattr(verdict, key) for key in keys} for verdict in self.verdicts]
        totals = {"score": self.score, "max_score": self.max_score}
        notes = [asdict(note) for note in self.notes]
        return {"lab": self.lab, **totals, "exercises": exercises, "notes": notes}
