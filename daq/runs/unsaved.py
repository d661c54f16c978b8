"""What a run's database file lacks: rows in a rescue file, or only in the -wal."""

import copy
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from daq.runs import events
from daq.runs.events import LoggedEvent, decode
from daq.runs.instrument_state import InstrumentEvent
from daq.runs.state import RunState
from daq.store import rescue
from daq.store.checkpoints import LARGE_WAL, describe_lag, make_whole
from daq.store.log_reader import LogReader
from daq.store.opening import is_vacant
from daq.store.placement import wal_of, wal_size
from daq.store.whereabouts import note_on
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
        held = f"{found.readings} readings and {len(found.rows.events)} events"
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
