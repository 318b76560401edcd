"""What `grade` remembers between runs. Each write is whole or absent, whenever it is killed."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from codeclab.classroom.settings import PRIVATE
from codeclab.errors import CodeclabError

VERSION = 2


class Store:
    """Values that JSON can hold, each under a kind and a name."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def get(self, kind: str, name: str = "", default: Any = None) -> Any:
        query = "select value from entry where kind = ? and name = ?"
        row = self._database.execute(query, (kind, ascii(name))).fetchone()
        return json.loads(row[0]) if row else default

    def put(self, kind: str, name: str, value: Any) -> None:
        query = """insert into entry values (?, ?, ?) on conflict (kind, name)
            do update set value = excluded.value where value != excluded.value"""
        self._database.execute(query, (kind, ascii(name), json.dumps(value)))

    @contextmanager
    def together(self) -> Iterator[None]:
        """Make all the writes of this block, or none."""
        self._database.execute("savepoint together")
        try:
            yield
        except BaseException:
            self._database.execute("rollback to together")
            raise
        finally:
            self._database.execute("release together")


def path_in(out: Path) -> Path:
    return out / PRIVATE / "marks.db"


@contextmanager
def opened(out: Path, lab_id: str, *, dry: bool = False) -> Iterator[Store]:
    """Open the store of a folder of marks, and keep every other run out of that folder.

    With `dry`, whatever is put there is forgotten at the end.
    """
    path = path_in(out)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with closing(sqlite3.connect(path, timeout=2, isolation_level=None)) as database:
            database.executescript("""
                pragma locking_mode = exclusive;
                pragma journal_mode = wal;
                pragma synchronous = normal;
                create table if not exists entry (kind, name, value, primary key (kind, name));
            """)
            if dry:
                database.execute("begin")
            store = Store(database)
            if not (about := store.get("about")):
                store.put("about", "", about := {"version": VERSION, "lab": lab_id})
            if about["version"] > VERSION:
                raise CodeclabError(f"A later version of codeclab wrote {path}: use that one.")
            if about["lab"] != lab_id:
                raise CodeclabError(
                    f"{out} holds the marks of the lab {about['lab']}: use another folder."
                )
            yield store
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise CodeclabError(f"Another run is grading into {out}: wait for it.") from None
        raise CodeclabError(f"Cannot use {path}: {error}.") from None
