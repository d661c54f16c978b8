"""What a recorder leaves outside a database that it cannot write: rows, a copy, and a note."""

import json
import os
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from daq.store import rescue
from daq.store.locks import FileLock
from daq.store.placement import Identity, identity
from daq.store.rescue import Rows
from daq.store.rows import Run
from daq.store.whereabouts import Note, note_path, rescue_name, temporary_folder
from reduction.errors import InputError
from reduction.files import replacing

RETRY = 5.0  # real seconds between tries, while no disk has room


class Safekeeping:
    def __init__(self, database: Path, run: Run, file: Callable[[], Identity]) -> None:
        self.rows: Path | None = None
        """The rescue file."""
        self.is_complete = False
        """Whether it holds all that waits."""
        self.copy: Path | None = None
        self.lacks_room = False
        """Whether the last try at a copy failed."""
        self._database, self._run, self._file = database, run, file
        self._begun: set[Path] = set()
        self._name = rescue_name(run.id, run.started)
        self._descriptor: int | None = None
        self._spill_at = self._copy_at = 0.0
        self._log: Path | None = None
        self._noted: Note | None = None
        self._stranded: FileLock | None = None

    def spill(self, new: Rows, everything: Callable[[], Rows], insist: bool = False) -> None:
        """Add to the rescue file. If that has gone or is full, begin another."""
        if self.is_complete and self.rows and self._descriptor is not None:
            with suppress(OSError):
                if identity(self.rows) == identity(self._descriptor):
                    rescue.append(self._descriptor, self._run.started, new)
                    self._write_note()
                    return
        self.is_complete = False
        if insist or time.monotonic() >= self._spill_at:
            self.is_complete = any(self._begin(path, everything) for path in self._places("jsonl"))
            self._spill_at = 0.0 if self.is_complete else time.monotonic() + RETRY
        self._write_note()

    def _begin(self, path: Path, everything: Callable[[], Rows]) -> bool:
        try:
            if path not in self._begun and path.exists():
                return False  # Another copy of the database waits for those rows.
            self._begun.add(path)
            with replacing(path) as draft:
                descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644)
                try:
                    rescue.append(descriptor, self._run.started, everything())
                finally:
                    os.close(descriptor)
                self._close()
            self._descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
        except (OSError, InputError):
            return False
        if self.rows and self.rows != path:
            _remove(self.rows)
        self.rows = path
        return True

    def keep_a_copy(self, connection: sqlite3.Connection, insist: bool) -> None:
        """Of the whole database, through a connection that still has it open."""
        if (self.copy and self.copy.exists()) or not (insist or time.monotonic() >= self._copy_at):
            return
        self.copy = None
        for path in self._places("db"):
            with suppress(OSError, InputError, sqlite3.Error):
                with replacing(path) as draft:
                    draft.touch(exist_ok=False)
                    with closing(sqlite3.connect(draft)) as target:
                        connection.backup(target)
                self.copy, self.lacks_room = path, False
                return
        self.lacks_room = True
        self._copy_at = time.monotonic() + RETRY

    def strand(self, log: Path | None) -> None:
        """Say that the recorder lives and waits for its database, whose rows are in `log`."""
        self._log = log
        path = note_path(self._run.id, self._run.started, create=True)
        if path and not self._stranded:
            with suppress(OSError, sqlite3.Error):
                (lock := FileLock(path.with_suffix(".lock"))).acquire(0.5)
                self._stranded = lock
        self._write_note()

    def clear(self) -> None:
        """The database has taken every row."""
        self.close()
        for path in (self.rows, self._noted and note_path(self._run.id, self._run.started)):
            _remove(path)
        self.rows = self._log = self._noted = None
        self.is_complete, self._spill_at = False, 0.0

    def drop_the_copy(self) -> None:
        _remove(self.copy)
        self.copy = None

    def set_the_copy_aside(self) -> Path | None:
        """Under a name that no later copy takes."""
        copy, self.copy = self.copy, None
        with suppress(OSError):
            copy = copy and copy.rename(copy.with_stem(f"{copy.stem}-{time.time_ns()}"))
        return copy

    def close(self) -> None:
        self._close()
        if self._stranded:
            self._stranded.release()
            self._stranded = None
            path = note_path(self._run.id, self._run.started)
            _remove(path and path.with_suffix(".lock"))

    def _close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None

    def _places(self, extension: str) -> list[Path]:
        """Beside the database first, since a restart may empty the temporary folder."""
        folders = (self._database.parent, temporary_folder())
        return [folder / f"{self._name}.{extension}" for folder in dict.fromkeys(folders)]

    def _write_note(self) -> None:
        log, rows = (str(path) if path else None for path in (self._log, self.rows))
        note = Note(str(self._database), self._run.id, self._run.started, log, rows, self._file())
        path = note_path(note.run_id, note.started, create=True)
        if path and not (note == self._noted and path.exists()):
            with suppress(OSError, InputError):
                with replacing(path) as draft:
                    draft.write_text(json.dumps(note._asdict()), encoding="utf-8")
                self._noted = note


def _remove(path: Path | None) -> None:
    with suppress(OSError):
        if path:
            path.unlink()
