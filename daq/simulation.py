"""Starting a simulated rig. The only module that knows the simulators."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from typing import Any

from daq.clock import SteppedClock
from daq.history import Prompt
from daq.recording.starting import Surroundings
from daq.rig.schema import Rig
from reduction.errors import InputError
from simulators import SimulatedRig, SimulationError, serve

_LOOPBACK = ("socket://127.0.0.1:", "socket://localhost:", "tcpip::127.0.0.1::")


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
def demo_surroundings(rig: Rig, simulation: dict[str, Any]) -> Iterator[Surroundings]:
    """Emulators on free loopback ports, on the recorder's own clock."""
    clock = SteppedClock(simulation["speed"])
    ports = {name: _free_port(spec.port or "") for name, spec in rig.wired.items()}
    with _served(rig, simulation["seed"], clock.monotonic, ports) as (simulated, addresses):
        operator = SimulatedOperator(simulated, simulation["manual"])
        yield Surroundings(clock, addresses, operator, simulation)


@contextmanager
def standalone_rig(
    rig: Rig, seed: int, now: Callable[[], float], manual: bool, pty: bool
) -> Iterator[tuple[SimulatedOperator, dict[str, str]]]:
    """Emulators for another process, at the rig's own ports where those are on loopback."""
    ports = {}
    for name, spec in rig.wired.items():
        port = spec.port or ""
        ports[name] = port if port.lower().startswith(_LOOPBACK) else _free_port(port)
    chosen = dict.fromkeys(ports, "pty") if pty else ports
    with _served(rig, seed, now, chosen) as (simulated, addresses):
        yield SimulatedOperator(simulated, manual), addresses


@contextmanager
def _served(
    rig: Rig, seed: int, now: Callable[[], float], ports: dict[str, str]
) -> Iterator[tuple[SimulatedRig, dict[str, str]]]:
    with ExitStack() as stack:
        addresses = {}
        with _explained():
            simulated = SimulatedRig(rig.in_si(), seed, now)
            for name, emulator in simulated.emulators.items():
                endpoint = serve(emulator, ports[name])
                stack.callback(endpoint.close)
                addresses[name] = endpoint.port
        yield simulated, addresses


def _free_port(like: str) -> str:
    """Any free loopback port, reached through the same transport."""
    return "TCPIP::127.0.0.1::0::SOCKET" if "::" in like else "socket://127.0.0.1:0"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except SimulationError as error:
        raise InputError(str(error)) from None
