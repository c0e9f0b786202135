"""The store, runs.sqlite, which is the record of an experiment.

Everything in it is JSON text, and nothing is code. Its format is released, so a change to its
tables needs a new `FORMAT` and a migration.
"""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from wasteopt.core.errors import InputError

FORMAT = 1
APPLICATION = 0x57415354
FILE = "runs.sqlite"
BULKY = ("solution", "duals", "reduced_costs", "conflict", "indices", "ranges", "fixed_duals")
"""The fields of a result that a report of many runs need not read."""
WAIT_SECONDS = 30
WAL_VERSION = b"\x02"
"""The byte at offset 18 of a database that uses a write-ahead log."""
SCHEMA = f"""
BEGIN;
CREATE TABLE runs (
    run TEXT PRIMARY KEY, status TEXT NOT NULL, result TEXT NOT NULL, decisions TEXT NOT NULL
);
CREATE TABLE documents (name TEXT PRIMARY KEY, content TEXT NOT NULL);
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Store:
    """The runs of an experiment, and named documents such as its grid and its pictures.

    A run's column `result` holds its JSON without the bulky fields, which `decisions` holds.
    """

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection, self._sql = connection, connection.execute

    def finished(self) -> dict[str, dict[str, str]]:
        """Return the key of each run that did not fail, with the files that its solver read."""
        query = "SELECT run, json_extract(result, '$.reads') FROM runs WHERE status != 'error'"
        return {key: json.loads(reads or "{}") for key, reads in self._sql(query)}

    def add(self, key: str, result: dict[str, Any]) -> None:
        """Store a run and commit at once, so that a kill loses no finished run."""
        summary, front = dict(result), result.get("front") or []
        decisions = {name: summary.pop(name) for name in BULKY if name in summary}
        decisions["front"] = [point["solution"] for point in front]
        if front:
            summary["front"] = [point["objectives"] for point in front]
        row = key, result["status"], json.dumps(summary), json.dumps(decisions)
        with self._connection:
            self._sql("BEGIN")
            self._sql("DELETE FROM documents WHERE name = ?", (f"pictures {key}",))  # if redone
            self._sql("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?)", row)

    def whole(self, key: str) -> dict[str, Any]:
        """Return one run's result as it was added."""
        query = "SELECT result, decisions FROM runs WHERE run = ?"
        summary, decisions = map(json.loads, self._sql(query, (key,)).fetchone())
        points = zip(summary.get("front") or [], decisions["front"])
        front = [
            {"objectives": objectives, "solution": solution} for objectives, solution in points
        ]
        return {**summary, **decisions, "front": front or None}

    def results(self) -> dict[str, dict[str, Any]]:
        """Return every run's result without its bulky fields, by key."""
        return {key: json.loads(text) for key, text in self._sql("SELECT run, result FROM runs")}

    def put(self, name: str, content: Any) -> None:
        """Store a document under a name."""
        self._sql("INSERT OR REPLACE INTO documents VALUES (?, ?)", (name, json.dumps(content)))

    def get(self, name: str) -> Any:
        """Return a document, or None if there is none of that name."""
        row = self._sql("SELECT content FROM documents WHERE name = ?", (name,)).fetchone()
        return row and json.loads(row[0])


@contextmanager
def open_store(folder: Path, write: bool = False, create: bool = False) -> Iterator[Store]:
    """Open the folder's store, by default only to read it.

    With `create`, it is made if it does not exist. Whatever SQLite finds wrong is an `InputError`.
    """
    path = folder / FILE
    if not create and not path.is_file():
        raise InputError(f"{folder} holds no {FILE}; give the folder that `wasteopt run` wrote")
    try:
        with _for_writing(path) if write or create else _for_reading(path) as connection:
            yield Store(connection)
    except sqlite3.OperationalError as error:
        raise InputError(
            f"cannot use {path}: {error}. The runs stored so far are kept; "
            "check the folder's free space and permissions, and run again"
        ) from None
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise InputError(
            f"{path} is damaged ({error}), and was left as it is; "
            "move it aside, or use another --out"
        ) from None


@contextmanager
def _for_writing(path: Path, shown: Path | None = None) -> Iterator[sqlite3.Connection]:
    """Connect with a rollback journal. A write-ahead log does not work on a network's disk."""
    with closing(sqlite3.connect(path, isolation_level=None, timeout=WAIT_SECONDS)) as connection:
        if _is_empty(connection, shown or path):
            connection.executescript(SCHEMA)
        connection.execute("PRAGMA journal_mode = DELETE")
        connection.execute("PRAGMA synchronous = NORMAL")
        yield connection


@contextmanager
def _for_reading(path: Path) -> Iterator[sqlite3.Connection]:
    """Connect without changing the folder, which the user may have no right to.

    SQLite must write in order to open a store that has a write-ahead log, as those of early
    releases have, or whose writer was killed. Such a store is read from a temporary copy.
    """
    with path.open("rb") as file:
        has_log = file.read(19)[18:] == WAL_VERSION
    if not has_log:
        address = f"{path.resolve().as_uri()}?mode=ro"
        with closing(sqlite3.connect(address, WAIT_SECONDS, uri=True)) as connection:
            try:
                is_readable = not _is_empty(connection, path)
            except sqlite3.OperationalError:
                is_readable = False
            if is_readable:
                yield connection
                return
    with TemporaryDirectory() as folder:
        for name in (FILE, f"{FILE}-wal", f"{FILE}-journal"):
            with suppress(FileNotFoundError):
                shutil.copyfile(path.parent / name, Path(folder) / name)
        with _for_writing(Path(folder) / FILE, shown=path) as connection:
            yield connection


def _is_empty(connection: sqlite3.Connection, path: Path) -> bool:
    """Say whether the database has no tables yet. Refuse a damaged, foreign or newer one."""
    application, version, verdict = (
        connection.execute(f"PRAGMA {name}").fetchone()[0]
        for name in ("application_id", "user_version", "quick_check")
    )
    if verdict != "ok":
        raise sqlite3.DatabaseError(verdict.splitlines()[-1])
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, from a newer wasteopt; this one reads {FORMAT}"
        )
    if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        return True
    if application != APPLICATION:
        raise InputError(f"{path} is not a wasteopt store, and was left as it is")
    return False
