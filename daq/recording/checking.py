"""Talking to a rig's instruments outside a run: to try them, or to make them safe."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

from daq.clock import RealClock
from daq.recording.connections import Connection, close_all, connections_of
from daq.recording.plausibility import Screen
from daq.rig.conversions import reference_conditions
from daq.rig.schema import Rig
from daq.runs.times import show
from drivers import Controller, Instrument, InstrumentError, Kind, Quality, locate
from reduction.errors import InputError

# A bridge needs a few readings to find its balance.
READINGS = 5


@dataclass
class Finding:
    instrument: str
    ok: bool = False
    message: str = ""
    identity: str | None = None
    settings: dict[str, str] = field(default_factory=dict)


def check(rig: Rig) -> list[Finding]:
    """Connect to each instrument and take a reading. No setpoint is touched."""
    by_eye = [
        Finding(name, True, "read by eye") for name in rig.instruments if name not in rig.wired
    ]
    return _visit(rig, rig.wired, _read) + by_eye


def make_safe(rig: Rig) -> list[Finding]:
    return _visit(rig, rig.controllers, _secure)


_Errand = Callable[[Rig, Instrument, Finding], str]


def _visit(rig: Rig, names: Iterable[str], errand: _Errand) -> list[Finding]:
    connections = connections_of(rig, RealClock(), locate)
    try:
        visits = [
            connections[n].submit(partial(_call_on, rig, connections[n], errand)) for n in names
        ]
        return [visit.result() for visit in visits]
    finally:
        close_all(connections)


def _call_on(rig: Rig, connection: Connection, errand: _Errand) -> Finding:
    finding = Finding(connection.name)
    try:
        description = connection.connect()
        finding.identity, finding.settings = description.identity, dict(description.settings)
        assert connection.instrument is not None
        finding.message, finding.ok = errand(rig, connection.instrument, finding), True
    except (InstrumentError, InputError) as error:
        finding.message = str(error)
    return finding


def _read(rig: Rig, instrument: Instrument, finding: Finding) -> str:
    spec = rig.instruments[finding.instrument]
    if spec.kind is Kind.FLOW:
        reference_conditions(spec, finding.settings)
    for _ in range(READINGS):
        reading = instrument.read()
        if reading.quality is Quality.GOOD and reading.value is not None:
            value = Screen(spec).admit(reading.value, reading.unit)
            return f"reads {show(rig, value, spec.dimension)}"
        instrument.link.pause(min(spec.interval, 2.0))
    raise InputError(
        f"it answers {reading.raw!r}, which is {reading.quality}. Check its sensor, leads and range"
    )


def _secure(rig: Rig, instrument: Instrument, finding: Finding) -> str:
    assert isinstance(instrument, Controller)
    spec = rig.instruments[finding.instrument]
    if spec.safe_setpoint is None:
        instrument.halt()
        return "switched off"
    instrument.set(spec.safe_setpoint)
    return f"set to {show(rig, spec.safe_setpoint, spec.dimension)}"
