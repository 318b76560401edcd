"""The codec that a command line names. A `Choice` is plain data, so a worker can open it too."""

import json
from contextlib import AbstractContextManager, nullcontext
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from codeclab.errors import CodeclabError
from codeclab.studio import codecs
from codeclab.studio.codecs import CheckedCodec
from codeclab.studio.comparison.contenders import Whose, fingerprint_of_files, fingerprint_of_ours

if TYPE_CHECKING:
    from codeclab.student.mine import Mine


@dataclass(frozen=True)
class Opened:
    coder: CheckedCodec
    mine: "Mine | None" = None

    def running(self) -> AbstractContextManager[None]:
        return self.mine.running() if self.mine else nullcontext()

    def remarks(self) -> list[str]:
        """Return what has come to light so far, as texts for `Choice.explain`."""
        notes = [self.coder.traits.note, *(self.mine.unchecked if self.mine else [])]
        runs = [astuple(run) for run in self.mine.runs] if self.mine else []
        return [json.dumps(each) for each in (*runs, *notes) if each]


@dataclass(frozen=True)
class Choice:
    name: str  # of a codec, or the path of a script, a notebook or a lab's folder
    mine: bool = False
    earlier: bool = False  # whether the answers to earlier labs run too

    def __post_init__(self) -> None:
        if self.mine and codecs.is_script(self.name):
            raise CodeclabError(f"All of {self.name} is yours already: leave out --mine.")

    @property
    def is_own(self) -> bool:
        return self.mine or codecs.is_script(self.name)

    @property
    def whose(self) -> Whose:
        return "yours" if self.is_own else "course"

    @property
    def label(self) -> str:
        if codecs.is_script(self.name):
            return self.name
        name = codecs.entry(self.name).name
        if self.earlier:
            return f"your {name}, all labs"
        return f"your {name}" if self.mine else name

    @property
    def summary(self) -> str:
        return "" if self.is_own else codecs.entry(self.name).summary

    def fingerprint(self) -> str:
        if codecs.is_script(self.name):
            return fingerprint_of_ours() + fingerprint_of_files([Path(self.name)])
        lab = codecs.entry(self.name).lab
        paths = [lab.folder / "codec.py", lab.folder / "reference.py"]
        if self.mine:
            from codeclab.student.workspace import Workspace

            root = Workspace.current().root
            labs = [*lab.needed, lab] if self.earlier else [lab]
            paths += filter(None, (each.answers_in(root / each.id) for each in labs))
        return fingerprint_of_ours() + fingerprint_of_files(list(filter(Path.is_file, paths)))

    def open(self) -> Opened:
        if not self.mine:
            return Opened(codecs.codec(self.name))
        from codeclab.student.mine import Mine
        from codeclab.student.workspace import Workspace

        entry, workspace = codecs.entry(self.name), Workspace.current()
        mine = Mine(entry.lab, workspace.answers(entry.lab), workspace, earlier=self.earlier)
        return Opened(entry.on(mine.functions, mine.importer), mine)

    def explain(self, remarks: list[str]) -> tuple[list[str], list[str]]:
        """Return the lines on what ran, and the warnings."""
        from codeclab.student.mine import Run, summary, warnings

        found = [json.loads(remark) for remark in dict.fromkeys(remarks)]
        runs = [Run(*each) for each in found if isinstance(each, list)]
        return summary(runs) + [each for each in found if isinstance(each, str)], warnings(runs)
