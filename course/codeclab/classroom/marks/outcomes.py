"""What came of judging one hand-in: all that marks and pages need, so that it is read only once."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from codeclab import files
from codeclab.checking.judging.verdicts import Verdict
from codeclab.checking.loading.program import Note
from codeclab.written.answers import Answer, Elsewhere
from codeclab.written.pieces import Piece


@dataclass(frozen=True)
class Outcome:
    status: str  # "graded", "missing", "unreadable" or "ambiguous"
    reason: str = ""  # why it was not graded
    file: str = ""
    verdicts: list[Verdict] = field(default_factory=list)
    answers: dict[str, str] = field(default_factory=dict)  # an exercise's code, a question's text
    helpers: str = ""  # the other statements that the exercises need
    confined: str = ""  # what its code was kept from
    written: dict[str, Answer] = field(default_factory=dict)  # each question's answer, in full
    saved: list[Piece] = field(default_factory=list)  # the notebook's other pictures and tables
    notes: list[Note] = field(default_factory=list)  # the judge's, on the file as a whole
    elsewhere: Elsewhere = field(default_factory=Elsewhere)  # prose under no question

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, entries: dict[str, Any]) -> Self:
        return replace(
            cls(**entries),
            verdicts=[Verdict(**verdict) for verdict in entries["verdicts"]],
            written={name: Answer.from_json(a) for name, a in entries.get("written", {}).items()},
            saved=[Piece(**piece) for piece in entries.get("saved", [])],
            notes=[Note(**note) for note in entries.get("notes", [])],
            elsewhere=Elsewhere.from_json(entries.get("elsewhere", {})),
        )

    def fingerprints(self) -> dict[str, str]:
        plain = {item: files.fingerprint(answer) for item, answer in self.answers.items()}
        return plain | {question: answer.fingerprint for question, answer in self.written.items()}

    def answer(self, question: str) -> Answer:
        """Of an outcome that version 0.1.0 stored, only the text is known."""
        text = self.answers.get(question)
        return self.written.get(question) or Answer([Piece("markdown", text)] if text else [])

    def picture_names(self) -> set[str]:
        shown = [piece for a in self.written.values() for piece in (*a.pieces, *a.doubtful)]
        shown += self.elsewhere.own + self.elsewhere.reworded
        return {name for piece in (*shown, *self.saved) for name in piece.pictures.values()}
