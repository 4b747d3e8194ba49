"""results.sqlite: the study and every finished run."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coordlab.sim import InputError

from .outcome import Metrics, Outcome
from .record import Record

FILE_NAME = "results.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"cdlb")

_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {FORMAT_VERSION};
    CREATE TABLE study (id INTEGER PRIMARY KEY CHECK (id = 1), record TEXT NOT NULL);
    CREATE TABLE runs (
        cell TEXT, replication INTEGER, metrics TEXT NOT NULL, error TEXT, seconds REAL NOT NULL,
        PRIMARY KEY (cell, replication)
    );
    CREATE TABLE details (
        cell TEXT, kind TEXT, replication INTEGER, content TEXT NOT NULL,
        PRIMARY KEY (cell, kind, replication)
    );
    COMMIT;
"""


class Store:
    """A file, or memory if there is no path. Nothing is written until `save_record`."""

    def __init__(self, path: Path | None = None) -> None:
        try:
            self._db = sqlite3.connect(path or ":memory:", check_same_thread=False)
            self._check_format(path)
        except sqlite3.DatabaseError as error:
            raise InputError(f"{path}: cannot be read as a coordlab store ({error})") from None

    def __del__(self) -> None:
        if hasattr(self, "_db"):
            self._db.close()

    def close(self) -> None:
        self._db.close()

    def record(self) -> Record | None:
        row = None if self._is_blank() else self._db.execute("SELECT record FROM study").fetchone()
        return Record.from_json(row[0]) if row else None

    def save_record(self, record: Record) -> None:
        if self._is_blank():
            self._db.executescript(_SCHEMA)
        with self._db:
            self._db.execute("INSERT OR REPLACE INTO study VALUES (1, ?)", (record.to_json(),))

    def add(self, cell: str, outcomes: list[Outcome]) -> None:
        """Commit some runs. One that failed before is replaced."""
        runs = [(cell, o.replication, json.dumps(o.metrics), o.error, o.seconds) for o in outcomes]
        details = [
            (cell, kind, outcome.replication, content)
            for outcome in outcomes
            for kind, content in outcome.details.items()
        ]
        with self._db:
            self._db.executemany("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?)", runs)
            self._db.executemany("INSERT OR REPLACE INTO details VALUES (?, ?, ?, ?)", details)

    def is_empty(self) -> bool:
        return self._is_blank() or not self._db.execute("SELECT 1 FROM runs").fetchone()

    def missing(self, cell: str, reps: int) -> list[int]:
        """The replications that have not been run, or that failed."""
        query = "SELECT replication FROM runs WHERE cell = ? AND error IS NULL"
        done = set() if self._is_blank() else {row[0] for row in self._db.execute(query, (cell,))}
        return [replication for replication in range(reps) if replication not in done]

    def runs(self, cell: str, reps: int) -> Iterator[tuple[int, Metrics, str | None]]:
        """Each stored replication in order, with its metrics and its error."""
        for replication, metrics, error in self._db.execute(
            "SELECT replication, metrics, error FROM runs "
            "WHERE cell = ? AND replication < ? ORDER BY replication",
            (cell, reps),
        ):
            yield replication, json.loads(metrics), error

    def details(self, cell: str, kind: str, reps: int) -> Iterator[tuple[int, Any]]:
        for replication, content in self._db.execute(
            "SELECT replication, content FROM details "
            "WHERE cell = ? AND kind = ? AND replication < ? ORDER BY replication",
            (cell, kind, reps),
        ):
            yield replication, json.loads(content)

    def seconds(self, cell: str, reps: int) -> list[float]:
        query = "SELECT seconds FROM runs WHERE cell = ? AND replication < ? ORDER BY replication"
        return [row[0] for row in self._db.execute(query, (cell, reps))]

    def first(self, cell: str, kind: str) -> Any:
        """A detail of the first replication, or None."""
        return next((content for _, content in self.details(cell, kind, 1)), None)

    def _is_blank(self) -> bool:
        return not self._db.execute("SELECT 1 FROM sqlite_master").fetchone()

    def _check_format(self, path: Path | None) -> None:
        if self._is_blank():
            return
        if self._db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{path} was not written by coordlab; choose another folder")
        if (version := self._db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format {version}, and this coordlab reads up to {FORMAT_VERSION}; "
                "upgrade coordlab"
            )
