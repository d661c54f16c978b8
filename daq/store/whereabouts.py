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

from daq.store import rescue
from daq.store.locks import FileLock, side_folder
from daq.store.opening import open_for_reading
from daq.store.placement import Identity, identity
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
    file: Identity = None
    """Tells the database itself from its copies, whatever it is called."""

    def is_about(self, database: Path) -> bool:
        """Whether that is the name that it records under, or the very file."""
        is_the_file = self.file is not None and identity(database) == self.file
        return is_the_file or str(database.resolve()) == self.database

    @property
    def has_recorder(self) -> bool:
        database = Path(self.database)
        return self.is_stranded or (
            start_of(database, self.run_id) == self.started and has_recorder(database, self.run_id)
        )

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
        note = Note(**json.loads(path.read_bytes()))
        return note._replace(file=note.file and (note.file[0], note.file[1]))
    except (OSError, ValueError, TypeError):
        return None


def rescue_files(database: Path, run_id: int, started: float) -> list[Path]:
    """Of that run, the one beside the database first."""
    note, name = note_on(run_id, started), f"{rescue_name(run_id, started)}.jsonl"
    places = [database.resolve().with_name(name)]
    if note and note.rows:
        places.append(Path(note.rows))
    with suppress(OSError):
        path = temporary_folder() / name
        owner = path.lstat().st_uid  # Anyone can put a file there.
        if owner in (_user(), database.stat().st_uid):
            places.append(path)
    return [path for path in dict.fromkeys(places) if path.is_file()]


def rescue_file(database: Path, run_id: int, started: float) -> Path | None:
    """The file of that run's rows that this database has not taken yet."""
    files = rescue_files(database, run_id, started)
    return next((file for file in files if not has_taken(database, started, file)), None)


def has_taken(database: Path, started: float, file: Path) -> bool:
    """Rows go back all or none, so the file's last reading and last event speak for the rest."""
    query = """SELECT 1 FROM {} WHERE run_id IN (SELECT id FROM runs WHERE started = ?)
        AND seq = ? AND time = ? AND elapsed = ?"""
    with suppress(InputError, sqlite3.Error), closing(open_for_reading(database)) as connection:
        reading, event = rescue.last_places(file)
        return bool(reading or event) and all(
            connection.execute(query.format(table), (started, *place)).fetchall()
            for table, place in (("raw_readings", reading), ("events", event))
            if place
        )
    return False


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
    """Where that run's recorder takes commands, by its database's old name or its new one.

    The recorder's own whole copy leads there too, but no other copy does.
    """
    for note in notes():
        if note.run_id == run_id and note.is_stranded:
            is_its_own = note.is_about(database) or note.log == str(database.resolve())
            if is_its_own and note.started == (
                start_of(database, run_id) if started is None else started
            ):
                database = Path(note.database)
                break
            if started is not None and note.database == str(database.resolve()):
                return None  # This file has only taken the name.
    folders = mail_folders(database, run_id)
    return next((each for each in folders if FileLock(each.with_suffix(".lock")).is_taken()), None)


def has_recorder(database: Path, run_id: int, started: float | None = None) -> bool:
    return recorder_folder(database, run_id, started) is not None
