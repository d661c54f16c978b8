"""Putting rescued rows back into their database."""

import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from daq.errors import OperationError
from daq.runs import events
from daq.runs.events import decode
from daq.runs.unsaved import of_earlier_databases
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
    has_recorder,
    has_taken,
    left_behind,
    note_on,
    note_path,
    rescue_files,
    rescue_name,
    start_of,
)
from reduction.errors import InputError

# Seconds by which a file without its run's start may put that start elsewhere than the log does.
_SAME_START = 2.0
_DONE = ".recovered"
# Real seconds for a waiting recorder to take up a database that was made again.
_TAKING_UP = 10.0


def recover(database: Path, file: Path | None = None) -> list[str]:
    """From that file, or from all that are known of. Returns what was done."""
    said = _bring_the_database_back(database)
    files: list[Path] = []
    live: list[str] = []
    if file:
        done = Path(f"{file}{_DONE}")
        files = [done if done.exists() and not file.exists() else file]
    for run in [] if file else list_runs(database):
        found = rescue_files(database, run.id, run.started)
        if found and has_recorder(database, run.id, run.started):
            live.append(str(_is_recording(run.id, database)))
        else:
            files += found
    refusals: list[InputError | OperationError] = []
    for each in files:
        try:
            said.append(_put_back(database, each))
        except (InputError, OperationError) as error:
            refusals.append(error)
    if refusals or (live and not said):
        failure = InputError if refusals and isinstance(refusals[0], InputError) else OperationError
        raise failure("\n".join([*said, *map(str, refusals), *live]))
    return [*said, *live, *([] if file else of_earlier_databases(database))] or [
        f"No rescued rows of {database} were found. If there is a file of them, name it: "
        f"`vaporlab recover {database} FILE`."
    ]


def recover_before_resuming(database: Path, run_id: int | None) -> str | None:
    said = []
    with LogReader(database, run_id) as log:
        if log.has_recorder():
            return None
        run = log.run
    if (note := note_on(run.id, run.started)) and note.has_recorder:
        raise OperationError(
            f"Run {run.id} already has a recorder, and {database} is a copy. See "
            f"`vaporlab status {note.database}`."
        )
    for file in rescue_files(database, run.id, run.started):
        if not has_taken(database, run.started, file):
            said.append(_put_back(database, file))
    return " ".join(said) or None


def _bring_the_database_back(database: Path) -> list[str]:
    """From the whole copy that its recorder made when it was deleted."""
    left = left_behind(database) if is_vacant(database) else []
    for note in sorted(left, key=lambda each: each.is_stranded):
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
        with suppress(OSError):  # `back_up` says what is wrong.
            database.parent.mkdir(parents=True, exist_ok=True)
        back_up(Path(note.log), database)
        deadline = time.monotonic() + _TAKING_UP
        while any(each.is_stranded for each in left) and time.monotonic() < deadline:
            time.sleep(0.05)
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
    return f"{said} {_retire(database, file, run)}"


def _retire(database: Path, file: Path, run: Run) -> str:
    """Unless the rows went into a copy, and the original may still want them."""
    if file.resolve() in rescue_files(database, run.id, run.started):
        if original := _original_without(database, file, run):
            return f"{file} stays for the original, {original}. Delete it only if that is gone."
        note = note_on(run.id, run.started)
        if note and note.rows == str(file.resolve()) and (path := note_path(run.id, run.started)):
            with suppress(OSError):
                path.unlink()
        file = file.replace(f"{file}{_DONE}")
    return f"{file} is no longer needed."


def _original_without(database: Path, file: Path, run: Run) -> Path | None:
    """The database that these rows were meant for, if it is another and may lack them."""
    note = note_on(run.id, run.started)
    if note and note.rows == str(file.resolve()):
        is_moved = note.log and Path(note.log).stem != file.stem
        names = [Path(note.database), *([Path(note.log)] if note.log and is_moved else [])]
        if not note.is_about(database) and not any(has_taken(n, run.started, file) for n in names):
            return names[-1]
    else:  # A restart may take the note, but a recorder's lock stays beside its database.
        locks = file.parent.glob(f".*.vaporlab/run-{run.id}.lock")
        names = [file.with_name(lock.parent.stem[1:]) for lock in locks]
    holders = (name for name in names if start_of(name, run.id) == run.started)
    return next((name for name in holders if not has_taken(name, run.started, file)), None)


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
