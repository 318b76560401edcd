import typer

app = typer.Typer(help="For instructors: set up and run a class.", rich_markup_mode=None)
