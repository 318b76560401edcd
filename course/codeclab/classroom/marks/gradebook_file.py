"""Opening a course's `gradebook.db`, and making it if need be."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from nbgrader import api, dbutil
from sqlalchemy import URL, create_engine
from sqlalchemy.exc import SQLAlchemyError

from codeclab.classroom.settings import COURSE_ID
from codeclab.errors import CodeclabError


@contextmanager
def opened(folder: Path) -> Iterator[Any]:
    path = folder / "gradebook.db"
    try:
        if not path.exists():
            _create(path)
        with api.Gradebook(URL.create("sqlite", database=str(path)), COURSE_ID) as book:
            yield book
    except SQLAlchemyError as error:
        problem = str(getattr(error, "orig", error)).partition("\n")[0]
        raise CodeclabError(f"Cannot use {path}: {problem}.") from None


def _create(path: Path) -> None:
    """nbgrader would run the program `alembic`, which only an activated environment can find."""
    draft = path.with_name(".gradebook.tmp")  # a kill must not leave half of the tables
    draft.unlink(missing_ok=True)
    engine = create_engine(URL.create("sqlite", database=str(draft)))
    with engine.begin() as connection:
        api.Base.metadata.create_all(connection)
        MigrationContext.configure(connection).stamp(ScriptDirectory(dbutil.ALEMBIC_DIR), "head")
    engine.dispose()
    draft.replace(path)
