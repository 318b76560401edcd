"""The Markdown that notebooks and chapters share: headings, the quiz, the marking scheme."""

from string import ascii_uppercase

from codeclab.catalogue import Lab, read_toml
from codeclab.errors import CodeclabError, listed


def folded(summary: str, body: str) -> str:
    return f"<details><summary>{summary}</summary>\n\n{body}\n\n</details>"


def task(lab: Lab, name: str) -> str:
    exercise = lab.exercise(name)
    heading = lab.say("exercise_heading", number=lab.names.index(name) + 1, title=exercise.title)
    text = f"### {heading}\n\n" + lab.say("task", name=name, points=lab.worth(name))
    if exercise.uses:
        text += " " + lab.say("builds_on", names=listed(exercise.uses, lab.say("and")))
    return text


def question(lab: Lab, name: str) -> str:
    number, asked = next((n, q) for n, q in enumerate(lab.questions, 1) if q.name == name)
    heading = f"## {lab.say('questions')}\n\n" if number == 1 else ""
    title = lab.say("question_heading", number=number, points=lab.worth(name))
    return f"{heading}### {title}\n\n{asked.prompt.strip()}"


def model_answer(lab: Lab, name: str) -> str:
    path = lab.folder / "marking.toml"
    scheme = read_toml(path).get(name, {})
    if not (scheme.get("answer") and scheme.get("rubric")):
        raise CodeclabError(f"{path} needs an answer and a rubric for the question {name}.")
    rubric = "\n".join(f"- {line}" for line in scheme["rubric"])
    return f"{scheme['answer'].strip()}\n\n{lab.say('rubric')}\n\n{rubric}"


def quiz(lab: Lab) -> str:
    blocks = [f"## {lab.say('quiz')}", lab.say("quiz_how_to")]
    for number, item in enumerate(lab.quiz, 1):
        lettered = list(zip(ascii_uppercase, item.choices, strict=False))
        choices = [f"- **{letter}.** {choice.text}" for letter, choice in lettered]
        verdicts = {True: lab.say("quiz_right"), False: lab.say("quiz_wrong")}
        reasons = [
            f"- **{letter}: {verdicts[choice.right]}.** {choice.why}" for letter, choice in lettered
        ]
        blocks += [f"**{number}.** {item.prompt}", "\n".join(choices)]
        blocks.append(folded(lab.say("quiz_answer"), "\n".join(reasons)))
    return "\n\n".join(blocks)
