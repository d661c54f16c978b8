"""A simulated rig, for a demo in this process or for a recorder in another."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from daq.clock import SteppedClock
from daq.recording.starting import Surroundings
from daq.rig.schema import Rig
from daq.runs.events import Prompt
from daq.runs.thinning import thinned_events
from daq.simulation.serving import explained, free_port, local_port
from daq.store.log_reader import LogReader
from simulators import Endpoint, Sent, SimulatedRig, SimulationError

# Simulated seconds that pass between the death of a demo's recorder and its resumption.
DOWNTIME = 60.0


class SimulatedOperator:
    def __init__(self, rig: SimulatedRig, manual: bool) -> None:
        self.rig = rig
        self._manual = manual

    def carry_out(self, prompt: Prompt) -> dict[str, str]:
        with explained():
            return self.rig.operate(prompt.data())

    def types(self, prompt: Prompt) -> bool:
        return not (self._manual and prompt.fields)

    def is_ready(self, prompt: Prompt) -> bool:
        return True


class ApparatusClock:
    """Seconds since it was made, `speed` times as fast as real ones."""

    def __init__(self, speed: float) -> None:
        self.speed, self._start, self._skipped = speed, time.monotonic(), 0.0

    def __call__(self) -> float:
        return (time.monotonic() - self._start) * self.speed + self._skipped

    def skip(self, seconds: float) -> None:
        self._skipped += seconds


class Standalone(NamedTuple):
    rig: SimulatedRig
    operator: SimulatedOperator
    addresses: dict[str, str]
    clock: ApparatusClock
    manual: bool


@contextmanager
def demo_surroundings(
    rig: Rig, simulation: dict[str, Any], past: LogReader | None, wire_record: str | None
) -> Iterator[Surroundings]:
    """Emulators on free loopback ports, on the recorder's own clock."""
    clock = SteppedClock(simulation["speed"], past.run.started if past else None)
    with ExitStack() as stack:
        record = stack.enter_context(_recording(Path(wire_record))) if wire_record else None
        with explained():
            simulated = SimulatedRig(rig.in_si(), simulation["seed"], clock.monotonic, record)
        if past:
            _relive(simulated, clock, past)
        ports = {name: free_port(spec.port or "") for name, spec in rig.wired.items()}
        endpoints = _serve(stack, rig, simulated, ports)
        operator = SimulatedOperator(simulated, simulation["manual"])
        yield Surroundings(clock, lambda port: endpoints[port].port, operator, simulation)


@contextmanager
def standalone_rig(
    rig: Rig, seed: int, speed: float, manual: bool, pty: bool
) -> Iterator[Standalone]:
    """Emulators for another process, at the rig's own ports where those are on loopback."""
    ports = {name: local_port(spec.port or "", pty) for name, spec in rig.wired.items()}
    with ExitStack() as stack:
        with explained():
            clock = ApparatusClock(speed)
            simulated = SimulatedRig(rig.in_si(), seed, clock, speed=speed)
        endpoints = _serve(stack, rig, simulated, ports)
        addresses = {name: endpoints[spec.port or ""].port for name, spec in rig.wired.items()}
        yield Standalone(simulated, SimulatedOperator(simulated, manual), addresses, clock, manual)


def _serve(
    stack: ExitStack, rig: Rig, simulated: SimulatedRig, ports: dict[str, str]
) -> dict[str, Endpoint]:
    """By the port that the rig names."""
    endpoints = {}
    for name, spec in rig.wired.items():
        if (named := spec.port or "") in endpoints:
            continue
        with explained():
            endpoints[named] = simulated.serve(name, ports[name])
        stack.callback(endpoints[named].close)
    return endpoints


def _relive(simulated: SimulatedRig, clock: SteppedClock, past: LogReader) -> None:
    """Have the operator do again what was done to the apparatus, at the times it was done."""
    for each in thinned_events(past):
        if isinstance(each.event, Prompt):
            clock.jump(each.elapsed)
            with suppress(SimulationError):
                simulated.operate(each.event.data())
    clock.jump(past.end().elapsed + DOWNTIME)


@contextmanager
def _recording(path: Path) -> Iterator[Callable[[Sent], None]]:
    """Unbuffered, so that it is whole after the process is killed."""
    with path.open("ab", buffering=0) as file:

        def record(sent: Sent) -> None:
            line = json.dumps({**sent._asdict(), "data": sent.data.decode("latin-1")})
            file.write(f"{line}\n".encode())

        yield record
