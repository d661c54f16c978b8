"""Putting rescued rows back into their database."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from daq.errors import OperationError
from daq.runs import events
from daq.runs.events import decode
from daq.store import rescue
from daq.store.backup import back_up
from daq.store.database import WritableDatabase
from daq.store.locks import recorder_lock
from daq.store.log_reader import LogReader, list_runs
from daq.store.opening import is_vacant, open_for_reading
from daq.store.rescue import Rescued, Rows
from daq.store.restoring import Gap, MovedOn, branch, last_seq, restore, rows_from
from daq.store.rows import Run
from daq.store.whereabouts import (
    left_behind,
    note_on,
    note_path,
    rescue_file,
    rescue_name,
    start_of,
)
from reduction.errors import InputError

# Seconds by which a file without its run's start may put that start elsewhere than the log does.
_SAME_START = 2.0
_DONE = ".recovered"


def recover(database: Path, file: Path | None = None) -> list[str]:
    """From that file, or from all that are known of. Returns what was done."""
    said = _bring_the_database_back(database)
    if file:
        done = Path(f"{file}{_DONE}")
        return [*said, _put_back(database, done if done.exists() and not file.exists() else file)]
    files = (rescue_file(database, run.id, run.started) for run in list_runs(database))
    said += [_put_back(database, each) for each in files if each]
    said += [
        f"Run {note.run_id} of an earlier {database} has rows in {note.rows}. For those, run "
        f"`vaporlab recover {note.log or 'ITS-DATABASE'}`."
        for note in left_behind(database)
    ]
    return said or [
        f"No rescued rows of {database} were found. If there is a file of them, name it: "
        f"`vaporlab recover {database} FILE`."
    ]


def recover_before_resuming(database: Path, run_id: int | None) -> str | None:
    with LogReader(database, run_id) as log:
        file = None if log.has_recorder() else log.rescue_file()
    return _put_back(database, file) if file else None


def _bring_the_database_back(database: Path) -> list[str]:
    """From the whole copy that its recorder made when it was deleted."""
    for note in left_behind(database) if is_vacant(database) else []:
        if note.is_stranded:
            raise _is_recording(note.run_id, database)
        if not (note.log and Path(note.log).exists()):
            raise InputError(
                f"There is no database {database}, and the rows in {note.rows} need it. Put it or "
                "a copy of it back, or name that."
            )
        if Path(note.log).stem != rescue_name(note.run_id, note.started):
            raise InputError(f"{database} was moved. Run `vaporlab recover {note.log}`.")
        database.unlink(missing_ok=True)
        back_up(Path(note.log), database)
        return [f"Made {database} again from {note.log}."]
    return []


def _is_recording(run_id: int, database: Path) -> OperationError:
    return OperationError(
        f"Run {run_id} still has its recorder, which saves its rows as soon as it can. "
        f"`vaporlab status {database}` says what it needs; or stop it first."
    )


def _put_back(database: Path, file: Path) -> str:
    found = rescue.read(file)
    for row in found.rows.events:
        try:
            decode(row)
        except InputError:
            raise InputError(f"{file} has a damaged {row.kind} event. Nothing was added.") from None
    run, *branches = _runs_of(database, file, found)
    with LogReader(database, run.id) as log:
        if log.has_recorder():
            raise _is_recording(run.id, database)
        if found.started is None:
            found.rows.spans = _spans_of(found.rows, log)
    copy = _whole_copy(database, file, run)
    with (
        closing(WritableDatabase(database)) as writable,
        writable.explained(),
        recorder_lock(database, run.id).held(1),  # so that no recorder starts meanwhile
        writable.transaction() as db,
    ):
        if db.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
            raise InputError(f"{database} is damaged. Recover into {copy or 'a backup'}.")
        try:
            said = _restore(db.conn, [run, *branches], copy, found.rows)
        except Gap as gap:
            raise InputError(
                f"{database} is an older copy: it lacks {gap}, which come before those in "
                f"{file}. Nothing was added. Recover into the database that was being "
                "recorded, or move that file away to go on without its rows."
            ) from None
    if file == rescue_file(database, run.id, run.started):
        file = file.replace(f"{file}{_DONE}")
        with suppress(OSError):
            if note := note_path(run.id, run.started):
                note.unlink()
    return f"{said} {file} is no longer needed."


def _restore(connection: sqlite3.Connection, runs: list[Run], copy: Path | None, rows: Rows) -> str:
    for run in runs:
        connection.execute("SAVEPOINT attempt")
        try:
            earlier = 0, 0
            if copy and run is runs[0]:
                with closing(open_for_reading(copy)) as source:
                    common = min(last_seq(source, run.id), last_seq(connection, run.id))
                    earlier = restore(connection, run.id, rows_from(source, run.id, common))
            readings, logged = map(
                sum, zip(earlier, restore(connection, run.id, rows), strict=True)
            )
        except (MovedOn, Gap) as error:
            if isinstance(error, Gap) and run is runs[0]:
                raise
            connection.execute("ROLLBACK TO attempt")
            continue
        if readings or logged:
            return f"Put {readings} readings and {logged} events back into run {run.id}."
        return f"Run {run.id} has all of these rows already."
    old = runs[0].id
    new = branch(connection, old, rows)
    try:
        readings, logged = restore(connection, new, rows)
    except MovedOn:
        raise InputError(f"These rows do not fit run {old}. Nothing was added.") from None
    return (
        f"Run {old} has gone on without these {readings} readings and {logged} events, so they "
        f"are now in run {new}, after a copy of what came before them. The two runs share those "
        "earlier points: exclude them from one before you combine the runs."
    )


def _runs_of(database: Path, file: Path, found: Rescued) -> list[Run]:
    """The run that the rows belong to, and then the runs that earlier recoveries made of it."""
    runs = list_runs(database)
    for run in runs:
        if run.started == found.started or (
            found.started is None and _continues(database, run, found.rows)
        ):
            return [each for each in runs if each.started == run.started and each.id >= run.id]
    raise InputError(
        f"The rows in {file} belong to no run of {database}, so nothing was added. Name the "
        "database that was being recorded."
    )


def _continues(database: Path, run: Run, rows: Rows) -> bool:
    """For a file that does not name its run: a row's time less its age is the run's start."""
    reading = next(iter(rows.readings), None)
    if (first := reading or next(iter(rows.events), None)) is None:
        return False
    if reading and reading.run_id != run.id:
        return False
    with LogReader(database, run.id) as log:
        seq = min(first.seq - bool(reading), log.end().seq)
        # The reading before it has seen the same steps of the computer's clock.
        starts = [run.started, *(each.time - each.elapsed for each in log.readings(seq, seq))]
    return any(abs(first.time - first.elapsed - start) <= _SAME_START for start in starts)


def _spans_of(rows: Rows, log: LogReader) -> list[tuple[str, int, int]]:
    """For a file without them: each `suspect` event stands for a span of all its channels."""
    names = {name for name, _ in log.channels().values()} | {r.channel for r in rows.readings}
    return [
        (name, *each.event.span)
        for each in map(decode, rows.events)
        if isinstance(each.event, events.Suspect)
        for name in names
        if name.partition(".")[0] == each.event.instrument
    ]


def _whole_copy(database: Path, file: Path, run: Run) -> Path | None:
    """Another file with the rows that were committed, which an older copy may lack."""
    note = note_on(run.id, run.started)
    beside = file.with_name(f"{rescue_name(run.id, run.started)}.db")
    for path in (note and note.log and Path(note.log), beside):
        if path and start_of(path, run.id) == run.started and not path.samefile(database):
            return path
    return None
