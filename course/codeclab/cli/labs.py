import json
from pathlib import Path
from typing import Any

import typer

from codeclab.cli.arguments import AsJson
from codeclab.errors import CodeclabError


def labs(as_json: AsJson = False) -> None:
    """List the labs, your progress, and what comes next."""
    from codeclab import catalogue
    from codeclab.student import progress
    from codeclab.student.workspace import Workspace

    workspace = Workspace.around(Path.cwd())
    rows: list[dict[str, Any]] = []
    for lab in catalogue.all_labs():
        rows.append({"id": lab.id, "title": lab.title, "exercises": lab.names})
        if lab.has_class_points:
            rows[-1]["points"] = lab.all_points
        if workspace:
            try:
                rows[-1]["passed"] = progress.passed(workspace, lab)
            except CodeclabError as error:
                rows[-1] |= {"passed": [], "problem": str(error)}
    if as_json:
        typer.echo(json.dumps(rows, indent=2))
        return
    width = max(len(row["id"]) for row in rows)
    for row in rows:
        marked = _marked(row)
        passed = [name for name in marked if name in row.get("passed", [])]
        count = f"{len(passed)}/{len(marked)} passed" if workspace else f"{len(marked)} exercises"
        typer.echo(
            f"{row['id']:<{width}}  {count}  {row.get('problem', row['title'])}{_terms(row)}"
        )
    if not workspace:
        typer.echo("Next: codeclab start DIR")
        return
    for row in rows:
        if left := [name for name in _marked(row) if name not in row["passed"]]:
            typer.echo(f"Next: {left[0]}, in the lab {row['id']} (codeclab open {row['id']})")
            return
    typer.echo("Every exercise of every lab passes.")


def _marked(row: dict[str, Any]) -> list[str]:
    return [name for name in row["exercises"] if row.get("points", {}).get(name) != 0]


def _terms(row: dict[str, Any]) -> str:
    """What a release says of the lab in this class."""
    if "points" not in row:
        return ""
    left_out = [name for name, points in row["points"].items() if points == 0]
    omissions = f"; not marked: {', '.join(left_out)}" if left_out else ""
    return f" ({sum(row['points'].values()):g} points{omissions})"
