"""Setting a recorder up, and taking it down again whatever happens."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from daq.clock import Clock, RealClock
from daq.errors import OperationError
from daq.recording.connections import Connection, close_all, connections_of
from daq.recording.live_run import Logbook
from daq.recording.prompts import Attendant
from daq.recording.recorder import Recorder
from daq.recording.station import Station
from daq.rig.conversions import reference_conditions
from daq.rig.schema import Rig
from daq.runs.mailbox import Mailbox
from daq.runs.state import History
from daq.store.database import Writer, insert_run
from daq.store.location import hazard
from daq.store.locks import recorder_lock
from daq.store.log_reader import RunLog
from daq.store.log_writer import Journal
from daq.store.opening import is_blank
from drivers import Description, InstrumentError, Kind, locate
from reduction.errors import InputError


@dataclass(frozen=True)
class Surroundings:
    """The world that a recorder runs in. The defaults are a real laboratory."""

    clock: Clock = field(default_factory=RealClock)
    locate: Callable[[str], str] = locate
    """Where a port that the rig names is to be found now."""
    attendant: Attendant | None = None
    simulation: dict[str, Any] | None = None
    """Logged with the run, so that it is never taken for a measurement."""


@contextmanager
def new_run(database: Path, rig: Rig, rig_text: str, world: Surroundings) -> Iterator[Recorder]:
    """No run is created unless every instrument answers."""
    is_blank(database)
    with ExitStack() as stack:
        connections = connections_of(rig, world.clock, world.locate)
        stack.callback(close_all, connections)
        descriptions = _connect(connections, History())
        writer = Writer(database)
        try:
            with writer.explained(), writer.transaction() as db:
                about = (rig.method, rig.sample.name, rig_text, world.simulation)
                run_id = insert_run(db, world.clock.wall(), *about)
                # Before the commit, so that nobody sees the run without its recorder.
                mailbox = stack.enter_context(_claim(database, run_id))
        except BaseException:
            writer.close()
            raise
        book = stack.enter_context(_logbook(writer, run_id, world.clock, History()))
        stack.callback(close_all, connections)
        yield _recorder(rig, world, book, mailbox, connections, descriptions)


@contextmanager
def resumed_run(database: Path, run_id: int, rig: Rig, world: Surroundings) -> Iterator[Recorder]:
    with ExitStack() as stack:
        mailbox = stack.enter_context(_claim(database, run_id))
        with RunLog(database, run_id) as log:
            history, end = History(log.events()), log.end()
        if history.outcome == "finished":
            raise InputError(f"Run {run_id} has finished its plan; there is nothing to resume.")
        connections = connections_of(rig, world.clock, world.locate)
        stack.callback(close_all, connections)
        descriptions = _connect(connections, history)
        book = stack.enter_context(_logbook(Writer(database), run_id, world.clock, history))
        stack.callback(close_all, connections)
        book.event("resumed", gap=book.journal.elapsed() - end.elapsed)
        yield _recorder(rig, world, book, mailbox, connections, descriptions)


@contextmanager
def _claim(database: Path, run_id: int) -> Iterator[Mailbox]:
    lock = recorder_lock(database, run_id)
    try:
        lock.acquire(timeout=1)
    except sqlite3.OperationalError:
        raise OperationError(
            f"Run {run_id} already has a recorder. `vaporlab attach {database}` shows it."
        ) from None
    try:
        mailbox = Mailbox(database, run_id)
        try:
            yield mailbox
        finally:
            mailbox.close()
    finally:
        lock.release()


@contextmanager
def _logbook(writer: Writer, run_id: int, clock: Clock, history: History) -> Iterator[Logbook]:
    with ExitStack() as stack:
        stack.callback(writer.close)
        book = Logbook(Journal(writer, run_id, clock), history)
        stack.callback(book.journal.close)
        if warning := hazard(writer.path):
            book.event("warning", message=warning)
        yield book


def _recorder(
    rig: Rig,
    world: Surroundings,
    book: Logbook,
    mailbox: Mailbox,
    connections: Mapping[str, Connection],
    descriptions: Mapping[str, Description],
) -> Recorder:
    stations = {}
    for name, connection in connections.items():
        stations[name] = Station(connection, book, rig.equilibrium.window)
        if name in descriptions:
            stations[name].adopt(descriptions[name])
        else:
            connection.forget()
    recorder = Recorder(rig, world.clock, book, mailbox, stations, world.attendant)
    book.journal.commit()
    return recorder


def _connect(connections: Mapping[str, Connection], history: History) -> dict[str, Description]:
    attempts = {name: each.submit(each.connect) for name, each in connections.items()}
    descriptions, failures = {}, []
    for name, attempt in attempts.items():
        try:
            found = attempt.result()
            if connections[name].spec.kind is Kind.FLOW:
                reference_conditions(connections[name].spec, found.settings)
        except InstrumentError as error:
            failures.append(f"{name}: {error}")
        except InputError as error:
            raise InputError(f"instruments.{name}: {error}.") from None
        else:
            if (known := history.instruments.get(name)) and known["identity"] != found.identity:
                failures.append(f"{name}: it is {found.identity!r}, not {known['identity']!r}")
            else:
                descriptions[name] = found
    # A resumed run waits for a straggler, as it would have if it had never stopped.
    if failures and not (history.plan and descriptions):
        lines = ["Nothing was recorded, since not every instrument is ready:", *failures]
        raise OperationError("\n  ".join(lines))
    return descriptions
