"""The recorder's side of the log: takes rows from any thread and commits them in batches."""

import json
import sqlite3
import threading
from dataclasses import dataclass, field
from tempfile import NamedTemporaryFile
from typing import Any

from daq.clock import Clock
from daq.errors import OperationError
from daq.store import columns, extremes
from daq.store.database import WritableDatabase, describe_failure, insert_event
from daq.store.log_reader import LogReader
from daq.store.rows import EventRow, LoggedReading, Position
from drivers import Reading

# Leaves most of the promised 0.25 s to the disk.
BATCH_SECONDS = 0.08
# Readings that wait in memory while the database cannot be written: about 300 MB.
BUFFER_LIMIT = 1_000_000
# A thread that hands in this many within one batch commits them itself. Otherwise it would keep
# the interpreter from the committing thread, which would fall seconds behind.
LARGEST_BATCH = 2000


@dataclass
class _Batch:
    readings: list[tuple[Any, ...]] = field(default_factory=list)
    events: list[EventRow] = field(default_factory=list)
    others: list[tuple[str, tuple[Any, ...]]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.readings or self.events or self.others)

    def take_from(self, later: "_Batch") -> None:
        self.readings += later.readings
        self.events += later.events
        self.others += later.others


class LogWriter:
    def __init__(
        self, writable: WritableDatabase, run_id: int, clock: Clock, *, is_late: bool = False
    ) -> None:
        """Rows that come late, with no recorder, stand at the run's last age."""
        with LogReader(writable.path, run_id) as log:
            end = log.end()
            self._channels = {key: number for number, key in log.channels().items()}
        self.run_id = run_id
        self.seq = end.seq
        """The last reading handed in."""
        self.trouble: str | None = None
        """Why commits fail at present."""
        self._writable = writable
        self._clock = clock
        # Only the wall clock spans the time without a recorder.
        age = max(clock.wall() - log.run.started, end.elapsed) if end.seq or end.elapsed else 0.0
        self._origin = clock.monotonic() - (end.elapsed if is_late else age)
        self._committed_seq = end.seq
        self._overflow = 0
        self._incoming, self._outgoing = _Batch(), _Batch()
        self._intake, self._commits = threading.RLock(), threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_committing, name="log", daemon=True)
        self._thread.start()

    @property
    def waiting(self) -> int:
        """Readings handed in and not yet committed."""
        return self.seq - self._committed_seq

    def elapsed(self) -> float:
        return self._clock.monotonic() - self._origin

    def position(self) -> Position:
        with self._intake:
            return Position(self.seq, self._clock.wall(), self.elapsed())

    def reading(self, channel: str, reading: Reading) -> int | None:
        """Log a reading and return its seq, or None if the buffer is full."""
        with self._intake:
            if self.seq - self._committed_seq >= BUFFER_LIMIT:
                self._overflow += 1
                return None
            channel_id = self._channels.get((channel, reading.unit))
            if channel_id is None:
                channel_id = self._channels[channel, reading.unit] = len(self._channels) + 1
                self._insert("channels", channel_id, channel, reading.unit)
            self.seq += 1
            self._incoming.readings.append(
                (
                    self.run_id,
                    self.seq,
                    self._clock.wall(),
                    self._clock.monotonic() - self._origin,
                    channel_id,
                    reading.value,
                    str(reading.quality),
                    reading.raw,
                )
            )
            seq, is_flood = self.seq, len(self._incoming.readings) >= LARGEST_BATCH
        if is_flood and not self.trouble:
            self.commit()
        return seq

    def event(self, kind: str, data: dict[str, Any]) -> EventRow:
        with self._intake:
            event = EventRow(*self.position(), kind, data)
            self._incoming.events.append(event)
            return event

    def progress(self, text: str, fraction: float | None) -> None:
        if not self.trouble:
            self._insert("progress", self.elapsed(), text, fraction)

    def suspect(self, instrument: str, first: int, last: int) -> None:
        """Withdraw trust from everything that an instrument said between two readings."""
        with self._intake:
            for name in {name for name, _ in self._channels}:
                if name.partition(".")[0] == instrument:
                    self._insert("suspect_spans", name, first, last)

    def withdraw(self, channel: str, seq: int) -> None:
        """Mark a typed reading that a later one replaces."""
        self._insert("suspect_spans", channel, seq, seq)

    def commit(self, patience: float = 0.5) -> bool:
        """Commit what has been handed in. What fails to commit is kept for the next try."""
        with self._commits:
            with self._intake:
                self._outgoing.take_from(self._incoming)
                self._incoming = _Batch()
            if not self._outgoing:
                return True
            try:
                self._write(self._outgoing, patience)
            except (sqlite3.Error, OSError) as error:
                if not self.trouble:
                    self.event("store_failed", {"reason": str(error)})
                self.trouble = describe_failure(self._writable.path, error)
                return False
            with self._intake:
                self._committed_seq += len(self._outgoing.readings)
                self._outgoing = _Batch()
                if self.trouble or self._overflow:
                    self.event("store_recovered", {"dropped": self._overflow})
                self.trouble, self._overflow = None, 0
            return True

    def close(self, patience: float = 10) -> None:
        self._closing.set()
        self._thread.join()
        # The second commit takes the event that a recovery in the first one adds.
        if not (self.commit(patience) and self.commit(patience)):
            raise OperationError(f"{self.trouble} {self._rescue()}")

    def _rescue(self) -> str:
        """The last resort: what could not be committed, as JSON lines on another disk."""
        names = {number: key for key, number in self._channels.items()}
        rows = []
        for run, seq, time, elapsed, channel, value, quality, raw in self._outgoing.readings:
            name, unit = names[channel]
            rows.append(
                LoggedReading(run, seq, time, elapsed, name, value, unit, quality, raw).to_json()
            )
        rows += [event._asdict() for event in self._outgoing.events]
        try:
            with NamedTemporaryFile("w", prefix="vaporlab-", suffix=".jsonl", delete=False) as file:
                file.writelines(f"{json.dumps(row)}\n" for row in rows)
        except OSError:
            return f"{self.waiting} readings are lost."
        return f"The {self.waiting} readings that it lacks are in {file.name}."

    def _insert(self, table: str, *row: Any) -> None:
        with self._intake:
            self._incoming.others.append((table, (self.run_id, *row)))

    def _keep_committing(self) -> None:
        while not self._closing.wait(BATCH_SECONDS):
            self.commit()

    def _write(self, batch: _Batch, patience: float) -> None:
        with self._writable.transaction(patience) as db:
            for table, row in batch.others:
                db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
            db.conn.executemany(
                "INSERT INTO raw_readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)", batch.readings
            )
            before = self._committed_seq
            for cache in (extremes, columns):
                cache.extend(db.conn, self.run_id, before, before + len(batch.readings))
            for event in batch.events:
                insert_event(db, self.run_id, event)
