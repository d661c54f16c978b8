"""The one way into a database for writing: migrated, durable, and one process at a time."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import sqlite_utils

from daq.errors import OperationError
from daq.store.checkpoints import USUAL_WAL, checkpoint
from daq.store.format import APPLICATION_ID, SCRIPTS
from daq.store.locks import write_lock
from daq.store.opening import check_format, is_blank
from daq.store.placement import Files
from daq.store.rows import EventRow
from daq.store.whereabouts import notes, start_of
from reduction.errors import InputError

PATIENCE = 10.0  # seconds to wait for another writer


def _migrations() -> sqlite_utils.Migrations:
    migrations = sqlite_utils.Migrations("vaporlab")
    for number, script in enumerate(SCRIPTS, start=1):

        def migrate(db: sqlite_utils.Database, script: str = script, number: int = number) -> None:
            db.executescript(script)
            db.execute(f"PRAGMA user_version = {number}")

        migrations(name=f"format_{number}")(migrate)
    return migrations


class WritableDatabase:
    def __init__(self, path: Path) -> None:
        _refuse_a_stranded_run(path)
        if not path.resolve().parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it first.")
        is_blank(path)  # Refuses a foreign file before any lock appears beside it.
        self.path, self.resolved = path, path.resolve()
        self.lock = write_lock(path)
        with self.explained():
            self.take_over(self.connect())

    def connect(self) -> sqlite_utils.Database:
        """A new connection to whatever file has the name now."""
        path = self.resolved
        with self.lock.held(PATIENCE):
            blank = is_blank(path)
            connection = sqlite3.connect(path, timeout=PATIENCE, check_same_thread=False)
            db = sqlite_utils.Database(connection, execute_plugins=False)
            if blank:
                # In one transaction, so that no reader or crash finds half a schema.
                with db.atomic():
                    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                    _migrations().apply(db)
            check_format(connection, path)
            _migrations().apply(db)
            db.enable_wal()
            db.execute("PRAGMA synchronous = FULL")
            db.execute("PRAGMA foreign_keys = ON")
            db.execute(f"PRAGMA journal_size_limit = {USUAL_WAL}")
            db.execute("SELECT count(*) FROM runs").fetchall()  # opens the -wal
        return db

    def take_over(self, db: sqlite_utils.Database) -> None:
        self._db, self.files = db, Files.at(self.resolved)
        self.connection: sqlite3.Connection = db.conn

    @contextmanager
    def transaction(self, patience: float = PATIENCE) -> Iterator[sqlite_utils.Database]:
        self._db.execute(f"PRAGMA busy_timeout = {round(patience * 1000)}")
        with self.lock.held(patience), self._db.atomic():
            yield self._db

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise OperationError(describe_failure(self.path, error)) from error

    def checkpoint(self, mode: str, patience: float) -> bool:
        """Whether the database file now holds all that is committed. The -wal keeps the rest."""
        try:
            with self.lock.held(patience):
                return checkpoint(self.connection, mode, patience)
        except (sqlite3.Error, OSError):
            return False

    def close(self) -> None:
        """Fold the write-ahead log in, so that the one file is whole even with viewers open."""
        if Files.at(self.resolved) == self.files:
            self.checkpoint("TRUNCATE", 2)
        self._db.close()


def _refuse_a_stranded_run(path: Path) -> None:
    """A recorder that waits for its database needs the name free, and the file as it was."""
    for note in notes():
        if note.is_stranded and (
            note.database == str(path.resolve()) or start_of(path, note.run_id) == note.started
        ):
            raise OperationError(
                f"Nothing was written to {path}: the recorder of run {note.run_id} is alive, and "
                f"waits for its database to be put back as {note.database}. See `vaporlab status "
                f"{note.database}`."
            )


def describe_failure(path: Path, error: Exception) -> str:
    return (
        f"Cannot write to {path}: {error}. Check that the disk has room, that the file and "
        "its folder are writable, and that no other program holds it."
    )


def insert_run(
    db: sqlite_utils.Database,
    started: float,
    method: str,
    sample: str,
    rig: str,
    simulation: dict[str, Any] | None,
) -> int:
    row = {
        "started": started,
        "method": method,
        "sample": sample,
        "rig": rig,
        "software": version("vaporlab"),
        "simulation": json.dumps(simulation) if simulation else None,
    }
    return int(db.table("runs").insert(row).last_rowid or 0)


def insert_event(db: sqlite_utils.Database, run_id: int, event: EventRow) -> None:
    db.execute(
        "INSERT INTO events (run_id, seq, time, elapsed, kind, data) VALUES (?, ?, ?, ?, ?, ?)",
        (run_id, event.seq, event.time, event.elapsed, event.kind, json.dumps(event.data)),
    )
