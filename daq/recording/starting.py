"""Setting a recorder up, and taking it down again whatever happens."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from daq.clock import Clock, RealClock
from daq.control import Mailbox
from daq.errors import OperationError
from daq.history import History
from daq.recording.connections import Connection, close_all, connections_of
from daq.recording.desk import Attendant
from daq.recording.logbook import Logbook
from daq.recording.recorder import Recorder
from daq.recording.station import Station
from daq.rig.schema import Rig
from daq.sensors import reference_conditions
from daq.store.journal import Journal
from daq.store.locks import recorder_lock
from daq.store.opening import is_blank
from daq.store.writing import Writer, insert_run
from drivers import Description, InstrumentError, Kind
from reduction.errors import InputError


@dataclass(frozen=True)
class Surroundings:
    """The world that a recorder runs in. The defaults are a real laboratory."""

    clock: Clock = field(default_factory=RealClock)
    addresses: Mapping[str, str] = field(default_factory=dict)
    attendant: Attendant | None = None
    simulation: dict[str, Any] | None = None
    """Logged with the run, so that it is never taken for a measurement."""


@contextmanager
def new_run(database: Path, rig: Rig, rig_text: str, world: Surroundings) -> Iterator[Recorder]:
    """No run is created unless every instrument answers."""
    is_blank(database)
    with ExitStack() as closing_last, ExitStack() as closing_first:
        connections = connections_of(rig, world.clock, world.addresses)
        closing_first.callback(close_all, connections)
        descriptions = _connect(connections)

        writer = Writer(database)
        with writer.explained(), writer.transaction() as db:
            started = world.clock.wall()
            run_id = insert_run(
                db, started, rig.method, rig.sample.name, rig_text, world.simulation
            )
            # Before the commit, so that nobody sees the run without its recorder.
            mailbox = Mailbox(database, run_id)
            lock = recorder_lock(database, run_id)
            lock.acquire(timeout=2)
        closing_last.callback(lock.release)
        closing_last.callback(mailbox.close)
        closing_last.callback(writer.close)
        journal = Journal(writer, run_id, world.clock)
        closing_last.callback(journal.close)

        book = Logbook(journal, History())
        stations = {}
        for name, connection in connections.items():
            stations[name] = Station(connection, book, rig.equilibrium.window)
            stations[name].adopt(descriptions[name])
        recorder = Recorder(rig, world.clock, book, mailbox, stations, world.attendant)
        journal.commit()
        yield recorder


def _connect(connections: Mapping[str, Connection]) -> dict[str, Description]:
    attempts = {name: each.submit(each.connect) for name, each in connections.items()}
    descriptions, failures = {}, []
    for name, attempt in attempts.items():
        try:
            descriptions[name] = attempt.result()
        except InstrumentError as error:
            failures.append(f"\n  {name}: {error}")
            continue
        try:
            if connections[name].spec.kind is Kind.FLOW:
                reference_conditions(connections[name].spec, descriptions[name].settings)
        except InputError as error:
            raise InputError(f"instruments.{name}: {error}.") from None
    if failures:
        raise OperationError(
            f"Nothing was recorded, since not all instruments answer:{''.join(failures)}"
        )
    return descriptions
