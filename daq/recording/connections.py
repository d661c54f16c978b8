"""Instruments on their ports. Those that share a bus take turns on its one thread."""

import re
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from daq.clock import Clock
from daq.rig.instruments import InstrumentSpec
from daq.rig.schema import Rig
from drivers import (
    Description,
    Instrument,
    InstrumentError,
    Link,
    Transport,
    open_transport,
)

T = TypeVar("T")


class Port:
    """Opened on first use, and again after `close`."""

    def __init__(self, name: str, worker: ThreadPoolExecutor) -> None:
        self.name = name
        self.worker = worker
        self.transport: Transport | None = None

    def close(self) -> None:
        if self.transport:
            with suppress(InstrumentError, OSError):
                self.transport.close()
        self.transport = None


class Connection:
    """All but `submit` and `close` run on the bus's thread."""

    def __init__(self, name: str, spec: InstrumentSpec, port: Port, clock: Clock) -> None:
        self.name = name
        self.spec = spec
        self.port = port
        self._clock = clock
        self._instrument: Instrument | None = None
        self._transport: Transport | None = None

    @property
    def instrument(self) -> Instrument | None:
        """None unless it has been identified since its port was last opened."""
        return self._instrument if self._transport is self.port.transport else None

    def submit(self, work: Callable[[], T]) -> Future[T]:
        return self.port.worker.submit(work)

    def connect(self) -> Description:
        self._instrument = None
        wire, driver = self.spec.wire(), self.spec.driver_class
        assert issubclass(driver, Instrument)
        try:
            if self.port.transport is None:
                self.port.transport = open_transport(self.port.name, wire)
            self._transport = self.port.transport
            instrument = driver(Link(self._transport, wire, self._clock.pause), self.spec.options)
            description = instrument.connect()
        except InstrumentError:
            self.port.close()
            raise
        self._instrument = instrument
        return description

    def forget(self) -> None:
        self._instrument = None

    def release(self) -> None:
        if self.instrument:
            with suppress(InstrumentError):
                self.instrument.release()
        self.forget()


def connections_of(rig: Rig, clock: Clock, addresses: Mapping[str, str]) -> dict[str, Connection]:
    """`addresses` replaces the ports that the rig file names. Nothing is opened yet."""
    workers: dict[str, ThreadPoolExecutor] = {}
    ports: dict[str, Port] = {}
    connections = {}
    for name, spec in rig.wired.items():
        address = addresses.get(name, spec.port or "")
        if address not in ports:
            board = re.match(r"GPIB(\d*)::", address, re.IGNORECASE)
            bus = f"GPIB{board[1] or 0}" if board else address
            if bus not in workers:
                workers[bus] = ThreadPoolExecutor(1, thread_name_prefix=bus)
            ports[address] = Port(address, workers[bus])
        connections[name] = Connection(name, spec, ports[address], clock)
    return connections


def close_all(connections: Mapping[str, Connection]) -> None:
    for connection in connections.values():
        connection.submit(connection.release)
    for connection in connections.values():
        connection.submit(connection.port.close)
    for connection in connections.values():
        connection.port.worker.shutdown()
