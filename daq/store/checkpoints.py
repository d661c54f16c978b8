"""Moving rows from the -wal file into the database file, so that a copy of that alone has them."""

import os
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from daq.store.locks import write_lock
from daq.store.opening import open_alone, open_for_reading
from daq.store.placement import wal_of, wal_size

# Seconds of a run between checkpoints, and the kinds of event that get one at once.
INTERVAL = 10.0
AT_ONCE = frozenset({"point", "entry", "alarm", "safe_state", "ended"})
# Real seconds for which a reader may hold a checkpoint up before that is an alert.
GRACE = 2.0
# SQLite starts the -wal afresh at about 4 MB, unless a reader is always in the way.
USUAL_WAL = 8_000_000
LARGE_WAL = 2 * USUAL_WAL

_END = """SELECT (SELECT max(seq) FROM raw_readings WHERE run_id = :run),
    (SELECT max(id) FROM events WHERE run_id = :run)"""


def checkpoint(connection: sqlite3.Connection, mode: str, patience: float) -> bool:
    """Whether the database file now holds all that is committed."""
    connection.execute(f"PRAGMA busy_timeout = {round(patience * 1000)}")
    [(_, frames, moved)] = connection.execute(f"PRAGMA wal_checkpoint({mode})")
    return bool(0 <= frames == moved)


def make_whole(database: Path, run_id: int) -> bool:
    """Whether the file alone holds all of a run that has no recorder, after a try at that."""
    if not wal_size(database):
        return True
    with closing(open_for_reading(database)) as connection:
        end = connection.execute(_END, {"run": run_id}).fetchone()
        with suppress(sqlite3.Error), closing(open_alone(database)) as alone:
            if alone.execute(_END, {"run": run_id}).fetchone() == end:
                return True
        if os.access(database, os.W_OK):
            with suppress(sqlite3.Error, OSError), write_lock(database).held(0.2):
                return checkpoint(connection, "FULL", 0.1)
    return False


def describe_lag(database: Path) -> str:
    return (
        f"The newest rows are only in {wal_of(database).name} ({wal_size(database) / 1e6:.1f} MB), "
        f"so a copy of {database.name} alone is incomplete. Close any other program that is "
        "reading it, and check that it is writable and that the disk has room. Until then keep "
        "the two files together, or copy with `vaporlab backup`."
    )


class Schedule:
    """When a recorder's next checkpoint is due. Times are the run's age."""

    def __init__(self) -> None:
        self.is_owed = True
        """Until a checkpoint succeeds."""
        self._oldest: tuple[float, float] | None = None
        self._failing_since: float | None = None

    @property
    def is_failing(self) -> bool:
        return self._failing_since is not None

    @property
    def is_overdue(self) -> bool:
        since = self._failing_since
        return since is not None and time.monotonic() - since >= GRACE

    def committed(self, elapsed: float, kinds: set[str]) -> None:
        self._oldest = self._oldest or (elapsed, time.monotonic())
        self.is_owed |= not AT_ONCE.isdisjoint(kinds)

    def is_due(self, elapsed: float) -> bool:
        if oldest := self._oldest:
            self.is_owed |= max(elapsed - oldest[0], time.monotonic() - oldest[1]) >= INTERVAL
        return self.is_owed

    def tried(self, is_whole: bool) -> None:
        if is_whole:
            self.is_owed, self._oldest, self._failing_since = False, None, None
        elif self._failing_since is None:
            self._failing_since = time.monotonic()
