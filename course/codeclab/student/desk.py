"""The student's loop from inside a lesson: a notebook's kernel, or a script that is being run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from codeclab import catalogue
from codeclab.checking.judging.judge import Judge
from codeclab.checking.judging.suite import PUBLIC_SEED
from codeclab.checking.judging.verdicts import Verdict
from codeclab.checking.loading.program import Program
from codeclab.errors import CodeclabError, listed
from codeclab.student import cards, handin, kernel, progress, saved
from codeclab.student.debugging import calls, story
from codeclab.student.workspace import Workspace


class Desk:
    def __init__(self, lab: str, script: Path | None) -> None:
        self._folder = script.parent if script else Path.cwd()
        self._in_notebook = script is None
        self.lab = catalogue.find(lab, self._folder)
        self._file = script or kernel.saved_file(self.lab)

    def _judge(self, seed: int = PUBLIC_SEED) -> Judge:
        program = kernel.history(self.lab) if self._in_notebook else self._saved()
        assert program
        return Judge(self.lab, program, seed)

    def _saved(self) -> Program | None:
        return Program.from_file(self._file, self.lab.names) if self._file else None

    def check(self, name: str, grading_seed: int | None) -> Verdict | None:
        """Show a verdict. Return it instead if it is a notebook's, and is to be raised."""
        judge = self._judge(PUBLIC_SEED if grading_seed is None else grading_seed)
        verdict = judge.verdict(name)
        if not self._in_notebook:
            print(verdict)
        elif grading_seed is not None:
            if not verdict.passed:
                cards.after_the_error(lambda: cards.evidence(verdict, offer=""))
                return verdict
            print(verdict)
        elif verdict.passed:
            print(self._passed(judge, verdict))
        else:
            return self._not_passed(judge, verdict)
        return None

    def _passed(self, judge: Judge, verdict: Verdict) -> str:
        headline = verdict.headline.removesuffix(".")
        try:
            program = self._saved()
        except CodeclabError as error:
            return f"{headline} here, but the saved notebook cannot be read: {error}"
        if program is None:
            return (
                f"{verdict} That is for the cells as you ran them: no saved notebook was found. "
                "Before you hand it in, restart and run all."
            )
        if objection := saved.objection(judge, program, verdict.name):
            return f"{headline} here, but the saved notebook would score 0.\n{objection}"
        if verdict.name != self.lab.names[-1]:
            return str(verdict)
        offer = kernel.offer({"submit": "the file to hand in"}, f'"{self.lab.id}"')
        return f"{verdict}\nOnce the written questions are answered and saved too:\n{offer}"

    def _not_passed(self, judge: Judge, verdict: Verdict) -> Verdict:
        program = None
        with suppress(CodeclabError):
            program = self._saved()
        if cause := saved.not_run_yet(judge, program, verdict.name):
            return replace(verdict, cause=cause, details={})
        case = judge.case(verdict.name)
        kept = program.definition(verdict.name) if program else None
        if verdict.status == "todo" and kept and not (kept.is_stub or judge.program.has(kept)):
            return replace(verdict, cause=f"Run the cell with {kept.quoted}, then check again.")
        if verdict.status != "failed" or case is None:
            return verdict
        helps = {"hint": "the next of three hints"}
        if case.calls:
            helps["debug"] = "repeats the call here, and looks for the line"
        offer = kernel.offer(helps, f'"{self.lab.id}", "{verdict.name}"')

        def lay_out() -> None:
            cards.evidence(verdict, offer)
            if case.due and case.calls and case.calls[-1].returned:
                calls.draw(case.calls[-1].returned[0], case.due[0])

        cards.after_the_error(lay_out)
        return verdict

    def _exercise(self, name: str, judge: Judge | None = None) -> str:
        """With no name, take the first exercise that does not pass."""
        if name:
            return self.lab.exercise(name).name
        if verdict := (judge or self._judge()).report().next:
            return verdict.name
        raise CodeclabError(f"Every exercise of {self.lab.id} passes: name the one that you mean.")

    def hint(self, name: str) -> None:
        name = self._exercise(name)
        print(*progress.hint_lines(Workspace.around(self._folder), self.lab, name), sep="\n")

    def debug(self, name: str) -> calls.Failing | None:
        judge = self._judge()
        return story.debug(judge, self._exercise(name, judge))

    def submit(self, student: str | Sequence[str] | None) -> None:
        if self._file is None:
            raise CodeclabError(
                f"No saved notebook was found. Save it here as {self.lab.id}.ipynb; "
                "on Colab, download it and hand in that file."
            )
        workspace = Workspace.around(self._folder) or Workspace(self._folder)
        made = handin.submit(workspace, self.lab, student, self._file)
        if not self._in_notebook:
            print(*handin.summary(made), sep="\n")
            return
        warnings = []
        if names := saved.unsaved(kernel.history(self.lab), made.program, self.lab.names):
            warnings.append(
                f"What you last ran of {listed(names)} is not in the saved notebook. "
                "If that is the version you want, save, and submit again."
            )
        cards.hand_in(self.lab, made, warnings)
