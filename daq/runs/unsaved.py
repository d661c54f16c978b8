"""What a run's database file lacks: rows in a rescue file, or only in the -wal."""

import copy
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from daq.runs import events
from daq.runs.events import LoggedEvent, decode
from daq.runs.instrument_state import InstrumentEvent
from daq.runs.mailbox import read_health
from daq.runs.state import RunState
from daq.store import rescue
from daq.store.checkpoints import LARGE_WAL, describe_lag, make_whole
from daq.store.log_reader import LogReader
from daq.store.opening import is_vacant, open_for_reading
from daq.store.placement import wal_of, wal_size
from daq.store.restoring import MovedOn, lacking_events
from daq.store.whereabouts import left_behind, note_on
from reduction.errors import InputError

# These say how a run ended and how it left its rig, and rest on no other row.
_ENDING = (
    InstrumentEvent
    | (events.AlarmRaised | events.Continued | events.Resumed)
    | (events.SafeStateOrdered | events.Unsafe | events.Ended)
)


class Rescue(NamedTuple):
    path: Path
    alert: str
    ending: list[LoggedEvent]

    def after(self, state: RunState) -> RunState:
        """How the run really ended."""
        state = copy.deepcopy(state)
        for each in self.ending:
            state.apply(each)
        return state


def read_rescue(log: LogReader, path: Path) -> Rescue:
    """Of a run that has no recorder."""
    held, ending = "rows", []
    with suppress(InputError):  # `recover` says what is wrong with it.
        found = rescue.read(path, with_readings=False)
        held = _lacking(log, path, found)
        ending = [
            each for each in map(decode, found.rows.events) if isinstance(each.event, _ENDING)
        ]
    note = note_on(log.run.id, log.run.started)
    database = note.database if note and note.log == str(log.resolved) else None
    if database and is_vacant(Path(database)) and log.resolved.stem == path.stem:
        target = f"{database} is gone, and this is its whole copy, {log.path}. "
    else:
        database, target = str(log.path), ""
    alert = (
        f"{target}The run's last {held} are in {path}; the database could not take them all. "
        f"`vaporlab recover {database}` puts them back."
    )
    return Rescue(path, alert, ending)


def wal_alerts(log: LogReader, has_recorder: bool) -> list[str]:
    """With no recorder, this also tries to put it right."""
    database = log.resolved
    if not has_recorder:
        with suppress(InputError):  # The file has gone.
            return [] if make_whole(database, log.run.id) else [describe_lag(database)]
    if (size := wal_size(database)) <= LARGE_WAL:
        return []
    return [
        f"{wal_of(database).name} has grown to {size / 1e6:.0f} MB, and may fill the disk. Close "
        "any other program that is reading the database."
    ]


def _lacking(log: LogReader, path: Path, found: rescue.Rescued) -> str:
    """The file may begin with rows that did reach the database."""
    readings, logged = found.readings, len(found.rows.events)
    with (
        suppress(InputError, MovedOn, sqlite3.Error),
        closing(open_for_reading(log.resolved)) as connection,
    ):
        logged = len(lacking_events(connection, log.run.id, found.rows.events))
        if (last := rescue.last_places(path)[0]) and last.seq >= log.end().seq:
            readings = min(readings, last.seq - log.end().seq)
    return f"{readings} readings and {logged} events"


def of_earlier_databases(database: Path, started: float | None = None) -> list[str]:
    """Rows that wait for another database that had this name, except those of the run `started`."""
    return [
        f"Run {note.run_id} of an earlier {database} has rows in {note.rows}. For those, run "
        f"`vaporlab recover {note.log or 'ITS-PRESENT-NAME'}`."
        for note in left_behind(database)
        if note.started != started
    ]


def about_the_recorder(log: LogReader) -> str | None:
    """Why a run that seems to have a dead recorder has not."""
    run = log.run
    if (note := note_on(run.id, run.started)) and note.has_recorder:
        return (
            f"This is a copy. Run {run.id} is still being recorded: see "
            f"`vaporlab status {note.database}`."
        )
    health = read_health(log.resolved, run.id, run.started)
    return health.get("last_words") if health.get("started") == run.started else None
