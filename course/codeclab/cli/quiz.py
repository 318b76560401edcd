from string import ascii_lowercase

import typer

from codeclab.cli.arguments import LabName
from codeclab.errors import CodeclabError


def quiz(lab: LabName = None) -> None:
    """Take a lab's quiz. Each wrong choice is explained, and you choose again."""
    from codeclab import catalogue
    from codeclab.student import progress
    from codeclab.student.workspace import Workspace

    items = (catalogue.find(lab) if lab else progress.lab_in_hand(Workspace.current(), None)).quiz
    at_once = 0
    for number, item in enumerate(items, 1):
        typer.secho(f"\n{number}. {item.prompt}", bold=True)
        choices = dict(zip(ascii_lowercase, item.choices, strict=False))
        for letter, choice in choices.items():
            typer.echo(f"   {letter}) {choice.text}")
        wrong = 0
        while not (choice := choices[_ask(list(choices))]).right:
            typer.echo(f"No. {choice.why}")
            wrong += 1
        typer.echo(f"Right. {choice.why}")
        at_once += not wrong
    typer.echo(f"\n{at_once} of {len(items)} right at the first try.")


def _ask(letters: list[str]) -> str:
    while True:
        try:
            letter = input(f"Your choice ({', '.join(letters)}): ").strip(" )").lower()
        except EOFError:
            raise CodeclabError("The input ended before the quiz did.") from None
        if letter in letters:
            return letter
