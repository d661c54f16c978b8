"""Talking to a rig's instruments outside a run: to try them, or to make them safe."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from daq.clock import RealClock
from daq.recording.connections import Connection, close_all, connections_of
from daq.recording.plausibility import PlausibilityCheck
from daq.rig.conversions import reference_conditions
from daq.rig.schema import Rig
from drivers import Controller, Instrument, InstrumentError, Kind, Quality, locate
from reduction.errors import InputError

# A bridge needs a few readings to find its balance.
READINGS = 5


@dataclass
class InstrumentReport:
    instrument: str
    ok: bool = False
    message: str = ""
    identity: str | None = None
    settings: dict[str, str] = field(default_factory=dict)


def check(rig: Rig) -> list[InstrumentReport]:
    """Connect to each instrument and take a reading. No setpoint is touched."""
    by_eye = [
        InstrumentReport(name, True, "read by eye")
        for name in rig.instruments
        if name not in rig.wired
    ]
    return _visit(rig, rig.wired, _read) + by_eye


def make_safe(rig: Rig) -> list[InstrumentReport]:
    return _visit(rig, rig.controllers, _secure)


_Errand = Callable[[Rig, Instrument, InstrumentReport], str]


def _visit(rig: Rig, names: Iterable[str], errand: _Errand) -> list[InstrumentReport]:
    connections = connections_of(rig, RealClock(), locate)
    try:
        visits = [
            connections[n].submit(partial(_call_on, rig, connections[n], errand)) for n in names
        ]
        return [visit.result() for visit in visits]
    finally:
        close_all(connections)


def _call_on(rig: Rig, connection: Connection, errand: _Errand) -> InstrumentReport:
    report = InstrumentReport(connection.name)
    try:
        description = connection.connect()
        report.identity, report.settings = description.identity, dict(description.settings)
        assert connection.instrument is not None
        report.message, report.ok = errand(rig, connection.instrument, report), True
    except (InstrumentError, InputError) as error:
        report.message = str(error)
    return report


def _read(rig: Rig, instrument: Instrument, report: InstrumentReport) -> str:
    spec = rig.instruments[report.instrument]
    if spec.kind is Kind.FLOW:
        reference_conditions(spec, report.settings)
    for _ in range(READINGS):
        reading = instrument.read()
        if reading.quality is Quality.GOOD and reading.value is not None:
            value = PlausibilityCheck(spec).admit(reading.value, reading.unit)
            return f"reads {rig.show(value, spec.dimension)}"
        instrument.link.pause(min(spec.interval, 2.0))
    raise InputError(
        f"it answers {reading.raw!r}, which is {reading.quality}. Check its sensor, leads and range"
    )


def _secure(rig: Rig, instrument: Instrument, report: InstrumentReport) -> str:
    assert isinstance(instrument, Controller)
    spec = rig.instruments[report.instrument]
    if spec.safe_setpoint is None:
        instrument.halt()
        return "switched off"
    instrument.set(spec.safe_setpoint)
    return f"set to {rig.show(spec.safe_setpoint, spec.dimension)}"
