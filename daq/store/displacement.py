"""A database that is moved, deleted or replaced under its recorder, and the way back into it.

SQLite goes on with the file that it has open, but others find its -wal by name, and would apply
it to whatever file has that name. So the -wal is emptied and removed at once.
"""

import os
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from daq.errors import OperationError
from daq.store.checkpoints import checkpoint
from daq.store.database import WritableDatabase
from daq.store.locks import side_folder
from daq.store.opening import Reader, open_alone
from daq.store.placement import Files, identity, present_name
from daq.store.rescue import Rows
from daq.store.restoring import Gap, MovedOn, last_seq, restore, rows_from
from daq.store.rows import Run
from daq.store.safekeeping import Safekeeping
from reduction.errors import InputError

# Real seconds for which a file must lie unchanged before it is taken up: it may be half copied.
SETTLING = 1.0

_CONTENTS = """SELECT id, started,
    (SELECT ifnull(max(seq), 0) FROM raw_readings WHERE run_id = r.id),
    (SELECT count(*) FROM events WHERE run_id = r.id) FROM runs AS r"""


class Watch:
    def __init__(self, writable: WritableDatabase, run: Run, keeping: Safekeeping) -> None:
        self.in_the_file: int | None = None
        """The last reading that a checkpoint has put into the database file."""
        self.warning: str | None = None
        """Of what a file that was put back lacks."""
        self._writable, self._run, self._keeping = writable, run, keeping
        self._path = writable.resolved
        self._side = side_folder(self._path)
        self._begin()

    def _begin(self) -> None:
        self.is_displaced = self._is_overwritten = self._is_whole = False
        self._files, self._folder = self._writable.files, identity(self._side)
        self._stamp = self._stamp_now()
        self._name: Path | None = self._path
        self._candidate: tuple[object, float] = (None, 0.0)
        self._refusal = ""
        self._was = ""

    def _stamp_now(self) -> tuple[int, int]:
        with suppress(OSError):
            found = self._path.stat()
            return found.st_size, found.st_mtime_ns
        return 0, 0

    def check(self) -> bool:
        """Whether the database may be written. Once it may not, only `mend` changes that."""
        if not self.is_displaced:
            files = Files.at(self._path)
            self._is_overwritten = files.database == self._files.database and self._has_changed()
            if self._is_overwritten or files != self._files or identity(self._side) != self._folder:
                self.is_displaced = True
                self._look(files)
        return not self.is_displaced

    def _has_changed(self) -> bool:
        """Whether something else was copied over it, which keeps a file's identity."""
        before, self._stamp = self._stamp, self._stamp_now()
        has_shrunk = self._stamp[0] < before[0]
        if self._stamp == before:
            return False
        # Half a checkpoint can look like damage too, but it never shortens the file.
        try:
            with closing(open_alone(self._path)) as alone:
                is_ours = self._holds_the_run(alone)
                if self.in_the_file is None:
                    return has_shrunk
                return not is_ours or (
                    has_shrunk and last_seq(alone, self._run.id) < self.in_the_file
                )
        except sqlite3.Error as error:
            foreign = (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
            return has_shrunk or error.sqlite_errorcode in foreign

    def _holds_the_run(self, connection: sqlite3.Connection) -> bool:
        query = "SELECT 1 FROM runs WHERE id = ? AND started = ?"
        return bool(connection.execute(query, (self._run.id, self._run.started)).fetchall())

    def _look(self, files: Files) -> None:
        is_at_home = files.database == self._files.database
        self._name = self._path if is_at_home else present_name(self._files.database)
        if self._is_overwritten:
            self._was, self._name = "was overwritten", None
        elif not is_at_home:
            moved = f"was moved to {self._name}" if self._name else "was deleted or moved away"
            self._was = f"{moved}, and another file has its name" if files.database else moved
        elif not self._was:
            lost = (
                f"hidden folder {self._side.name}" if files == self._files else "-wal or -shm file"
            )
            self._was = f"lost its {lost}"

    @property
    def reason(self) -> str:
        return f"{self._path} {self._was}"

    @property
    def present_name(self) -> Path | None:
        """Of the file, if it is whole under another name."""
        return self._name if self._is_whole and self._name != self._path else None

    def describe(self) -> str:
        if self._name == self._path:
            return (
                f"{self.reason} during the run. Leave these alone while it records. Recording goes "
                f"on by itself, once no other program is reading the database.{self._refusal}"
            )
        fix = f"Put it back as {self._path}, and recording goes on in it."
        if copy := self._keeping.copy:
            fix += f" A whole copy of it is {copy}, which will do as well."
        elif self._keeping.lacks_room and not (self._name or self._is_overwritten):
            fix += " There is no room for a copy yet: do not stop the run before there is."
        return f"{self.reason} during the run. {fix}{self._refusal}"

    def mend(self, unsure: Rows, is_last_try: bool = False) -> None:
        """Save what can be saved, and go back if possible. `unsure` may be only in the -wal."""
        files = Files.at(self._path)
        self._look(files)
        is_intact = files == self._files and not self._is_overwritten
        if not is_intact:
            self._secure(files, is_last_try)
        log = self._name if self._is_whole or is_intact else None
        self._keeping.strand(log or self._keeping.copy)
        is_same = files.database == self._files.database and not self._is_overwritten
        candidate = files.database, None if is_same else self._stamp_now()
        if candidate != self._candidate[0]:
            self._candidate, self._refusal = (candidate, time.monotonic()), ""
        is_settled = time.monotonic() - self._candidate[1] >= SETTLING or (is_last_try and is_same)
        if files.database and is_settled and (not is_same or is_intact or self._is_whole):
            try:
                self._go_back(is_same, unsure)
            except (InputError, Gap, MovedOn) as error:
                self._refusal = f" The file that is there now {_fault_of(error)}."
                self._candidate = candidate, float("inf")
            except (sqlite3.Error, OSError, OperationError) as error:
                self._refusal = f" The file that is there now cannot be written: {error}."
                self._candidate = candidate, time.monotonic()

    def _secure(self, files: Files, insist: bool) -> None:
        connection = self._writable.connection
        if not (self._is_overwritten or self._is_whole):
            with suppress(sqlite3.Error):
                self._is_whole = checkpoint(connection, "TRUNCATE", 0.1)
        is_usurped = files.database not in (None, self._files.database)
        is_in_the_copy = self._keeping.copy and not self._name
        if self._is_whole or is_usurped or self._is_overwritten or is_in_the_copy:
            for suffix, now, own in zip(("-wal", "-shm"), files[1:], self._files[1:], strict=True):
                with suppress(OSError):
                    if now == own and self._is_overwritten and suffix == "-wal":
                        os.truncate(f"{self._path}-wal", 0)  # or closing would apply it
                    if now == own:
                        Path(f"{self._path}{suffix}").unlink()
        if not (self._is_overwritten or (self._is_whole and self._name)):
            self._keeping.keep_a_copy(connection, insist)
            if self._keeping.copy and not (self._name or is_in_the_copy):
                self._secure(files, insist)  # Now the -wal can go, though a reader holds it up.

    def _go_back(self, is_same: bool, unsure: Rows) -> None:
        if not is_same:
            self._examine()
        if is_same or self._is_overwritten:
            # Connections of one process share their -shm, even one that has been removed.
            with Reader.all_closed(self._path):
                self._writable.connection.close()
                self._writable.take_over(self._writable.connect())
            with self._writable.transaction(0.5) as db:
                restore(db.conn, self._run.id, unsure)
            self._keeping.drop_the_copy()
        else:
            self._move_into_the_other_file(unsure)
        self._begin()

    def _examine(self) -> None:
        try:
            with closing(open_alone(self._path)) as alone:
                if not self._holds_the_run(alone):
                    raise InputError("does not hold this run")
                is_sound = alone.execute("PRAGMA quick_check(1)").fetchall() == [("ok",)]
        except sqlite3.Error:
            is_sound = False
        if not is_sound:
            raise InputError("is damaged, or is no vaporlab database")

    def _move_into_the_other_file(self, unsure: Rows) -> None:
        """It is a copy, and gets what it lacks from the file that is still open."""
        old, run_id = self._writable.connection, self._run.id
        new = self._writable.connect()
        try:
            with self._writable.lock.held(0.5), new.atomic():
                common = min(last_seq(new.conn, run_id), last_seq(old, run_id))
                restore(new.conn, run_id, rows_from(old, run_id, common))
                restore(new.conn, run_id, unsure)
                if last_seq(new.conn, run_id) > last_seq(old, run_id):
                    raise MovedOn
            has = {row[:2]: row[2:] for row in new.conn.execute(_CONTENTS)}
            lacks_more = any(has.get(row[:2], ()) < row[2:] for row in old.execute(_CONTENTS))
        except BaseException:
            new.close()
            raise
        if lacks_more:
            kept = self._keeping.set_the_copy_aside() or self._name
            self.warning = f"The database that was put back lacks rows of other runs. See {kept}."
        self._keeping.drop_the_copy()
        self._writable.take_over(new)
        old.close()


def _fault_of(error: Exception) -> str:
    if isinstance(error, Gap):
        return f"lacks {error}"
    return "has gone on in another way" if isinstance(error, MovedOn) else str(error)
