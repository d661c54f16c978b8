"""Finding a run's recorder and its rescued rows, wherever its database has gone.

What must outlast the database's folder is kept in the user's own folder among the temporary files.
"""

import hashlib
import json
import os
import sqlite3
import stat
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from daq.store.locks import FileLock, side_folder
from daq.store.opening import open_for_reading
from reduction.errors import InputError


class Note(NamedTuple):
    """What a recorder that cannot write its database leaves for others to find."""

    database: str
    """The name that it records under."""
    run_id: int
    started: float
    log: str | None
    """Where the committed rows are, if not under that name: the file itself, or a whole copy."""
    rows: str | None
    """The rescue file."""

    @property
    def is_stranded(self) -> bool:
        """Whether the recorder is alive and waits for its database to be put back."""
        path = note_path(self.run_id, self.started)
        return path is not None and FileLock(path.with_suffix(".lock")).is_taken()


def temporary_folder() -> Path:
    try:
        return Path(tempfile.gettempdir()).resolve()
    except OSError:  # Every one is full, but what lies there can still be read.
        return Path(os.environ.get("TMPDIR") or os.environ.get("TEMP") or "/tmp").resolve()


def _user() -> int:
    """Windows gives each user a temporary folder, and every file the owner 0."""
    if sys.platform == "win32":
        return 0
    return os.getuid()


def private_folder(create: bool = False) -> Path | None:
    """None if there is none that only this user can write to."""
    folder = temporary_folder() / f"vaporlab-{_user()}"
    try:
        if create:
            folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return None
    is_own = sys.platform == "win32" or (found.st_uid == _user() and not found.st_mode & 0o022)
    return folder if is_own and stat.S_ISDIR(found.st_mode) else None


def rescue_name(run_id: int, started: float) -> str:
    """A run's start tells it from every other, whatever its database is called."""
    return f"vaporlab-rescue-{round(started * 1e6)}-run{run_id}"


def note_path(run_id: int, started: float, create: bool = False) -> Path | None:
    folder = private_folder(create)
    return folder and folder / f"{rescue_name(run_id, started)}.note"


def notes() -> list[Note]:
    """The newest run's first."""
    folder = private_folder()
    found = map(_read, folder.glob("vaporlab-*.note") if folder else ())
    return sorted(filter(None, found), key=lambda note: -note.started)


def note_on(run_id: int, started: float) -> Note | None:
    path = note_path(run_id, started)
    return _read(path) if path else None


def _read(path: Path) -> Note | None:
    try:
        return Note(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def rescue_file(database: Path, run_id: int, started: float) -> Path | None:
    """The file of that run's rows that no database has taken yet."""
    note, name = note_on(run_id, started), f"{rescue_name(run_id, started)}.jsonl"
    for path in (note and note.rows and Path(note.rows), database.resolve().with_name(name)):
        if path and path.is_file():
            return path
    with suppress(OSError):
        path = temporary_folder() / name
        owner = path.lstat().st_uid  # Anyone can put a file there.
        if owner in (_user(), database.stat().st_uid):
            return path
    return None


def start_of(database: Path, run_id: int) -> float | None:
    """None unless that file is a database with such a run."""
    with suppress(InputError, sqlite3.Error), closing(open_for_reading(database)) as connection:
        for (started,) in connection.execute("SELECT started FROM runs WHERE id = ?", (run_id,)):
            return float(started)
    return None


def left_behind(database: Path) -> list[Note]:
    """Of the runs that were recorded under this name, and that it no longer leads to."""
    return [
        note
        for note in notes()
        if note.database == str(database.resolve())
        and (note.is_stranded or (note.rows and Path(note.rows).is_file()))
        and start_of(database, note.run_id) != note.started
    ]


def mail_folders(database: Path, run_id: int, create: bool = False) -> list[Path]:
    """A recorder has one beside its database, and a spare. Each has its lock beside it."""
    folders = [side_folder(database) / f"run-{run_id}"]
    if private := private_folder(create):
        key = hashlib.sha256(os.fsencode(database.resolve())).hexdigest()[:16]
        folders.append(private / f"{key}-run-{run_id}")
    return folders


def recorder_folder(database: Path, run_id: int, started: float | None = None) -> Path | None:
    """Where that run's recorder takes commands, by its database's old name or its new one."""
    for note in notes():
        if note.run_id == run_id and note.is_stranded:
            if note.started == (start_of(database, run_id) if started is None else started):
                database = Path(note.database)
                break
            if started is not None and note.database == str(database.resolve()):
                return None  # This file has only taken the name.
    folders = mail_folders(database, run_id)
    return next((each for each in folders if FileLock(each.with_suffix(".lock")).is_taken()), None)


def has_recorder(database: Path, run_id: int, started: float | None = None) -> bool:
    return recorder_folder(database, run_id, started) is not None
