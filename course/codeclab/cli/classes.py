import typer

from codeclab.cli import class_init, class_marks, release

app = typer.Typer(help="For instructors: set up and run a class.", rich_markup_mode=None)
app.command()(class_init.init)
app.command()(release.release)
app.command()(class_marks.marks)
app.command()(release.gradescope)
