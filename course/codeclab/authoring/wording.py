"""The Markdown that notebooks and chapters share: headings, the quiz, the marking scheme."""

from string import ascii_uppercase

from codeclab.catalogue import Lab, read_toml
from codeclab.errors import CodeclabError, listed


def folded(summary: str, body: str) -> str:
    return f"<details><summary>{summary}</summary>\n\n{body}\n\n</details>"


def task(lab: Lab, name: str) -> str:
    exercise = lab.exercise(name)
    text = f"### Exercise {lab.names.index(name) + 1}. {exercise.title}\n\n"
    text += lab.say("task", name=name, points=lab.worth(name))
    if exercise.uses:
        text += f" It can build on your {listed(exercise.uses)}."
    return text


def question(lab: Lab, name: str) -> str:
    number, asked = next((n, q) for n, q in enumerate(lab.questions, 1) if q.name == name)
    heading = "## Written questions\n\n" * (number == 1)
    title = lab.say("question_heading", number=number, points=lab.worth(name))
    return f"{heading}### {title}\n\n{asked.prompt.strip()}"


def model_answer(lab: Lab, name: str) -> str:
    path = lab.folder / "marking.toml"
    scheme = read_toml(path).get(name, {})
    if not (scheme.get("answer") and scheme.get("rubric")):
        raise CodeclabError(f"{path} needs an answer and a rubric for the question {name}.")
    rubric = "\n".join(f"- {line}" for line in scheme["rubric"])
    return f"{scheme['answer'].strip()}\n\nMarking:\n\n{rubric}"


def quiz(lab: Lab) -> str:
    blocks = ["## Quiz", "Not marked. Choose before you unfold the answer."]
    for number, item in enumerate(lab.quiz, 1):
        lettered = list(zip(ascii_uppercase, item.choices, strict=False))
        choices = [f"- **{letter}.** {choice.text}" for letter, choice in lettered]
        reasons = [
            f"- **{letter}: {'right' if choice.right else 'no'}.** {choice.why}"
            for letter, choice in lettered
        ]
        blocks += [f"**{number}.** {item.prompt}", "\n".join(choices)]
        blocks.append(folded("Answer", "\n".join(reasons)))
    return "\n\n".join(blocks)
