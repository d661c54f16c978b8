"""Starting or resuming a simulated rig. The only module that knows the simulators."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from daq.clock import SteppedClock
from daq.history import Prompt
from daq.recording.starting import Surroundings
from daq.rig.schema import Rig
from daq.store.log import RunLog
from reduction.errors import InputError
from simulators import Endpoint, Sent, SimulatedRig, SimulationError

_LOOPBACK = ("socket://127.0.0.1:", "socket://localhost:", "tcpip::127.0.0.1::")
# Simulated seconds that pass between the death of a demo's recorder and its resumption.
DOWNTIME = 60.0


class SimulatedOperator:
    def __init__(self, rig: SimulatedRig, manual: bool) -> None:
        self._rig = rig
        self._manual = manual

    def attend(self, prompt: Prompt) -> dict[str, str]:
        with _explained():
            return self._rig.operate(asdict(prompt))

    def types(self, prompt: Prompt) -> bool:
        return not (self._manual and prompt.fields)


@contextmanager
def demo_surroundings(
    rig: Rig, simulation: dict[str, Any], past: RunLog | None, wire_record: str | None
) -> Iterator[Surroundings]:
    """Emulators on free loopback ports, on the recorder's own clock."""
    clock = SteppedClock(simulation["speed"], past.run.started if past else None)
    with ExitStack() as stack:
        record = stack.enter_context(_recording(Path(wire_record))) if wire_record else None
        with _explained():
            simulated = SimulatedRig(rig.in_si(), simulation["seed"], clock.monotonic, record)
        if past:
            _relive(simulated, clock, past)
        ports = {name: _free_port(spec.port or "") for name, spec in rig.wired.items()}
        endpoints = _serve(stack, rig, simulated, ports)
        operator = SimulatedOperator(simulated, simulation["manual"])
        yield Surroundings(clock, lambda port: endpoints[port].port, operator, simulation)


@contextmanager
def standalone_rig(
    rig: Rig, seed: int, now: Callable[[], float], manual: bool, pty: bool
) -> Iterator[tuple[SimulatedOperator, dict[str, str]]]:
    """Emulators for another process, at the rig's own ports where those are on loopback."""
    ports = {}
    for name, spec in rig.wired.items():
        port = spec.port or ""
        ports[name] = (
            "pty" if pty else port if port.lower().startswith(_LOOPBACK) else _free_port(port)
        )
    with ExitStack() as stack:
        with _explained():
            simulated = SimulatedRig(rig.in_si(), seed, now)
        endpoints = _serve(stack, rig, simulated, ports)
        addresses = {name: endpoints[spec.port or ""].port for name, spec in rig.wired.items()}
        yield SimulatedOperator(simulated, manual), addresses


def _serve(
    stack: ExitStack, rig: Rig, simulated: SimulatedRig, ports: dict[str, str]
) -> dict[str, Endpoint]:
    """By the port that the rig names."""
    endpoints = {}
    for name, spec in rig.wired.items():
        if (named := spec.port or "") in endpoints:
            raise InputError(f"instruments.{name}: a simulated instrument needs a port of its own.")
        with _explained():
            endpoints[named] = simulated.serve(name, ports[name])
        stack.callback(endpoints[named].close)
    return endpoints


def _relive(simulated: SimulatedRig, clock: SteppedClock, past: RunLog) -> None:
    """Have the operator do again what was done to the apparatus, at the times it was done."""
    for event in past.events():
        if event.kind == "prompt":
            clock.jump(event.elapsed)
            with suppress(SimulationError):
                simulated.operate(event.data)
    clock.jump(past.end().elapsed + DOWNTIME)


@contextmanager
def _recording(path: Path) -> Iterator[Callable[[Sent], None]]:
    """Unbuffered, so that it is whole after the process is killed."""
    with path.open("ab", buffering=0) as file:

        def record(sent: Sent) -> None:
            line = json.dumps({**sent._asdict(), "data": sent.data.decode("latin-1")})
            file.write(f"{line}\n".encode())

        yield record


def _free_port(like: str) -> str:
    """Any free loopback port, reached through the same transport."""
    return "TCPIP::127.0.0.1::0::SOCKET" if "::" in like else "socket://127.0.0.1:0"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except SimulationError as error:
        raise InputError(str(error)) from None
