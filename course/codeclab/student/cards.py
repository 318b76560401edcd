"""What a notebook shows of a verdict and of a hand-in: HTML, with plain text to fall back on."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from codeclab import pages
from codeclab.catalogue import Lab
from codeclab.checking.judging.verdicts import Verdict
from codeclab.student import handin, kernel


@dataclass(frozen=True)
class Card:
    text: str
    html: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


def _show(template: str, text: str, **values: Any) -> None:
    from IPython.display import display

    display(Card(text, pages.render(template, **values)))


def after_the_error(show: Callable[[], None]) -> None:
    """Jupyter draws an error as its cell ends, and the evidence belongs under the verdict."""
    events = kernel.shell().events

    def once(_: object) -> None:
        events.unregister("post_run_cell", once)
        with suppress(KeyboardInterrupt):
            show()

    events.register("post_run_cell", once)


def evidence(verdict: Verdict, offer: str) -> None:
    if verdict.details or offer:
        text = "\n".join([*verdict.evidence, offer]).rstrip()
        _show("verdict_card.html", text, verdict=verdict, offer=offer)


def hand_in(lab: Lab, made: handin.HandIn, warnings: list[str]) -> None:
    from markupsafe import Markup

    from codeclab.written import rendering

    locate = rendering.embedded(made.written.pictures)
    answers = [made.written.answers[question.name] for question in lab.questions]
    definitions = {name: made.program.definition(name) for name in lab.names}
    _show(
        "handin_card.html",
        "\n".join([*warnings, *map(str, made.report.verdicts), *handin.summary(made)]),
        path=made.path.name,
        warnings=[*warnings, *(note.text for note in made.report.notes)],
        report=made.report,
        code={name: found.source if found else "" for name, found in definitions.items()},
        written=[
            (Markup(rendering.markdown(question.prompt)), Markup(rendering.answer(answer, locate)))
            for question, answer in zip(lab.questions, answers, strict=True)
        ],
        elsewhere=Markup(rendering.elsewhere(made.written.elsewhere.beside(*answers), locate)),
        closing=handin.closing(made),
    )
