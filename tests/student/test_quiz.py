import subprocess
import sys

from codeclab import catalogue

QUIZ = catalogue.find("pcm").quiz


def take(*typed):
    command = [sys.executable, "-m", "codeclab", "quiz", "pcm"]
    return subprocess.run(command, input="\n".join(typed), capture_output=True, encoding="utf-8")


def test_a_wrong_choice_is_explained_and_chosen_again():
    right = ["abc"[[choice.right for choice in item.choices].index(True)] for item in QUIZ]
    wrong = next(i for i, choice in enumerate(QUIZ[0].choices) if not choice.right)
    result = take("what?", "ABC"[wrong], *right)
    assert f"No. {QUIZ[0].choices[wrong].why}" in result.stdout
    assert f"{len(QUIZ) - 1} of {len(QUIZ)} right at the first try" in result.stdout


def test_the_input_may_end_early():
    assert (take().returncode, take().stderr.count("\n")) == (2, 1)
