"""Adding to a run the rows that it lacks, each exactly once."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from daq.store import columns, extremes
from daq.store.rescue import Rows
from daq.store.rows import EventRow, LoggedReading


class Gap(Exception):
    """The log ends before the rows begin. The text says what is missing."""


class MovedOn(Exception):
    """The log has gone on in another way than the rows."""


def last_seq(connection: sqlite3.Connection, run_id: int) -> int:
    query = "SELECT ifnull(max(seq), 0) FROM raw_readings WHERE run_id = ?"
    return int(connection.execute(query, (run_id,)).fetchone()[0])


def rows_from(connection: sqlite3.Connection, run_id: int, seq: int) -> Rows:
    """A run's rows from that reading on, as they were logged."""
    query = """SELECT r.run_id, seq, time, elapsed, name, value, unit, quality, raw
        FROM raw_readings AS r CROSS JOIN channels AS c ON c.run_id = r.run_id AND id = channel_id
        WHERE r.run_id = ? AND seq >= ? ORDER BY seq"""
    progress = "SELECT elapsed, text, fraction FROM progress WHERE run_id = ? ORDER BY rowid"
    return Rows(
        map(LoggedReading._make, connection.execute(query, (run_id, seq))),
        [
            EventRow(*row[:4], json.loads(row[4]))  # type: ignore[call-arg]
            for row in _events_from(connection, run_id, seq)
        ],
        _spans(connection, run_id),
        connection.execute(progress, (run_id,)).fetchall(),
    )


def restore(connection: sqlite3.Connection, run_id: int, rows: Rows) -> tuple[int, int]:
    """Within a transaction. Returns how many readings and events were lacking."""
    before = last_seq(connection, run_id)
    connection.executemany(
        "INSERT INTO raw_readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        _lacking_readings(connection, run_id, before, rows.readings),
    )
    after = last_seq(connection, run_id)
    if (needed := max((event.seq for event in rows.events), default=0)) > after:
        raise Gap(f"readings {after + 1} to {needed}")
    for cache in (extremes, columns):
        cache.extend(connection, run_id, before, after)
    spans = set(rows.spans) - set(_spans(connection, run_id))
    _insert(connection, "suspect_spans", run_id, sorted(spans))
    query = "SELECT ifnull(max(elapsed), -1) FROM progress WHERE run_id = ?"
    [(told,)] = connection.execute(query, (run_id,))
    _insert(connection, "progress", run_id, [row for row in rows.progress if row[0] > told])
    events = lacking_events(connection, run_id, rows.events)
    connection.executemany(
        "INSERT INTO events (run_id, seq, time, elapsed, kind, data) VALUES (?, ?, ?, ?, ?, ?)",
        [(run_id, *event) for event in events],
    )
    return after - before, len(events)


def branch(connection: sqlite3.Connection, run_id: int, rows: Rows) -> int:
    """A new run, which is a copy of that one up to where these rows begin."""
    first = next(iter(rows.readings), None)
    seq = first.seq - 1 if first else rows.events[0].seq
    elapsed = min(each.elapsed for each in (first, *rows.events[:1]) if each)
    new = connection.execute(
        """INSERT INTO runs (started, method, sample, rig, software, simulation)
        SELECT started, method, sample, rig, software, simulation FROM runs WHERE id = ?""",
        (run_id,),
    ).lastrowid
    assert new is not None
    old = rows_from(connection, run_id, 0)
    events = [each for each in old.events if each.seq <= seq and each.elapsed <= elapsed]
    # What was added afterward stands at the run's last age, but has a later time.
    time = min(each.time for each in (first, *rows.events[:1]) if each)
    late = (n for n, each in enumerate(events) if each.seq == seq and each.time > time)
    kept = Rows(
        (each for each in old.readings if each.seq <= seq),
        events[: next(late, None)],
        [span for span in old.spans if span[2] <= seq],
        [row for row in old.progress if row[0] <= elapsed],
    )
    restore(connection, new, kept)
    return new


def _lacking_readings(
    connection: sqlite3.Connection, run_id: int, end: int, readings: Iterable[LoggedReading]
) -> Iterator[tuple[Any, ...]]:
    known = connection.execute("SELECT name, unit, id FROM channels WHERE run_id = ?", (run_id,))
    channels = {(name, unit): number for name, unit, number in known}
    query = "SELECT time, elapsed, raw FROM raw_readings WHERE run_id = ? AND seq = ?"
    for _, seq, time, elapsed, name, value, unit, quality, raw in readings:
        if seq <= end:
            if connection.execute(query, (run_id, seq)).fetchone() != (time, elapsed, raw):
                raise MovedOn
            continue
        if seq > (end := end + 1):
            raise Gap(f"readings {end} to {seq - 1}")
        if (name, unit) not in channels:
            channels[name, unit] = len(channels) + 1
            _insert(connection, "channels", run_id, [(len(channels), name, unit)])
        yield run_id, seq, time, elapsed, channels[name, unit], value, quality, raw


def lacking_events(
    connection: sqlite3.Connection, run_id: int, events: list[EventRow]
) -> list[tuple[Any, ...]]:
    if not events:
        return []
    logged = Counter(_events_from(connection, run_id, min(event.seq for event in events)))
    lacking = []
    for row in ((*event[:4], json.dumps(event.data)) for event in events):
        if logged[row]:
            logged[row] -= 1
        else:
            lacking.append(row)
    # A later note does no harm, but older rows after these would undo them.
    if lacking and any(
        kind in ("resumed", "entry") and seq >= lacking[0][0] and time > lacking[0][1]
        for seq, time, _, kind, _ in +logged
    ):
        raise MovedOn
    return lacking


def _events_from(connection: sqlite3.Connection, run_id: int, seq: int) -> list[Any]:
    return connection.execute(
        "SELECT seq, time, elapsed, kind, data FROM events "
        "WHERE run_id = ? AND seq >= ? ORDER BY id",
        (run_id, seq),
    ).fetchall()


def _spans(connection: sqlite3.Connection, run_id: int) -> list[Any]:
    query = "SELECT channel, first_seq, last_seq FROM suspect_spans WHERE run_id = ?"
    return connection.execute(query, (run_id,)).fetchall()


def _insert(connection: sqlite3.Connection, table: str, run_id: int, rows: list[Any]) -> None:
    for row in rows:
        connection.execute(f"INSERT INTO {table} VALUES (?{', ?' * len(row)})", (run_id, *row))
