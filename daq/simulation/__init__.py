"""Simulated and recorded rigs, served. The only module that knows the simulators."""

import json
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from daq.clock import SteppedClock
from daq.recording.starting import Surroundings
from daq.recording.transcripts import Layouts, decode
from daq.rig.conversions import HIGH_CURRENT
from daq.rig.schema import Rig
from daq.runs.state import History, Prompt
from daq.store.log_reader import RunLog
from daq.store.rows import Event
from reduction.errors import InputError
from simulators import Dialog, Endpoint, Playback, Sent, SimulatedRig, SimulationError, Tape, serve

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

    def is_ready(self, prompt: Prompt) -> bool:
        return True


class RecordedOperator:
    """Types a run's entries again, as last amended, each where the recording has it."""

    def __init__(self, events: list[Event], playbacks: Sequence[Playback], manual: bool) -> None:
        self._playbacks, self._manual = playbacks, manual
        history = History(events)
        answered: dict[int, int] = {}
        for event in events:
            if event.kind in ("entry", "deferred"):
                answered.setdefault(event.data["prompt"], event.seq)
        self._entries: dict[object, deque[tuple[int, dict[str, str]]]] = defaultdict(deque)
        for number, entry in sorted(history.entries.items()):
            self._like(history.prompts[number]).append((answered[number], entry.typed))

    def attend(self, prompt: Prompt) -> dict[str, str]:
        if entries := self._like(prompt):
            return entries.popleft()[1]
        if prompt.fields:
            raise InputError("the recording has no entry left for this. Type one, or stop the run.")
        return {}

    def types(self, prompt: Prompt) -> bool:
        return not (self._manual and prompt.fields)

    def is_ready(self, prompt: Prompt) -> bool:
        """The first operator took time, and the readings of that time come first."""
        served = min((playback.position for playback in self._playbacks), default=math.inf)
        return not (entries := self._like(prompt)) or served > entries[0][0]

    def _like(self, prompt: Prompt) -> deque[tuple[int, dict[str, str]]]:
        return self._entries[prompt.step, prompt.task, prompt.instrument]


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
    ports = {name: _local_port(spec.port or "", pty) for name, spec in rig.wired.items()}
    with ExitStack() as stack:
        with _explained():
            simulated = SimulatedRig(rig.in_si(), seed, now)
        endpoints = _serve(stack, rig, simulated, ports)
        addresses = {name: endpoints[spec.port or ""].port for name, spec in rig.wired.items()}
        yield SimulatedOperator(simulated, manual), addresses


@contextmanager
def recorded_rig(
    rig: Rig, log: RunLog, manual: bool, pty: bool, on_end: Callable[[str], None]
) -> Iterator[tuple[RecordedOperator, dict[str, str]]]:
    """As `standalone_rig`, but the instruments say what they said in a logged run."""
    events, playbacks = log.events(), []
    addresses: dict[str, str] = {}
    dialogs = list(_dialogs(events))
    if unheard := rig.wired.keys() - {dialog.instrument for dialog in dialogs}:
        raise InputError(
            f"Run {log.run.id} does not hold what the {min(unheard)} said when it was connected, "
            "so it cannot be served. `vaporlab replay` can still show it."
        )
    channels = {name for name, _ in log.channels().values()}
    with ExitStack() as stack:
        for port in dict.fromkeys(spec.port or "" for spec in rig.wired.values()):
            names = [name for name, spec in rig.wired.items() if spec.port == port]
            own = stack.enter_context(RunLog(log.path, log.run.id))  # for this port's thread
            tapes = [
                Tape(channel, _readings(own, events, rig, name, channel))
                for name in names
                for channel in (name, f"{name}.{HIGH_CURRENT}")
                if channel in channels
            ]
            playbacks.append(Playback(tapes, [d for d in dialogs if d.instrument in names], on_end))
            with _explained():
                endpoint = stack.enter_context(serve(playbacks[-1], _local_port(port, pty)))
            addresses |= dict.fromkeys(names, endpoint.port)
        yield RecordedOperator(events, playbacks, manual), addresses


def _dialogs(events: list[Event]) -> Iterator[Dialog]:
    for order, event in enumerate(events):
        if event.kind in ("connected", "dialog") and "exchanges" in (data := event.data):
            name, position = data["instrument"], event.seq + order / len(events)
            selects = name if event.kind == "connected" else data.get("selects")
            yield Dialog(name, position, decode(data["exchanges"]), selects, "failed" in data)


def _readings(
    log: RunLog, events: list[Event], rig: Rig, name: str, channel: str
) -> Iterator[Dialog]:
    layouts = Layouts(rig.instruments[name].wire().reply_terminator)
    changes = deque(e for e in events if e.kind == "read_layout" and e.data["channel"] == channel)
    # These are served by the dialog that failed.
    evidence = {event.data.get("evidence") for event in events if event.kind == "dialog"}
    for reading in log.readings(channel=channel):
        while changes and changes[0].seq < reading.seq:
            layouts.learn(changes.popleft().data["requests"])
        if reading.seq not in evidence and (exchanges := layouts.exchanges(reading.raw)):
            yield Dialog(name, reading.seq, exchanges)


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


def _local_port(port: str, pty: bool) -> str:
    return "pty" if pty else port if port.lower().startswith(_LOOPBACK) else _free_port(port)


def _free_port(like: str) -> str:
    """Any free loopback port, reached through the same transport."""
    return "TCPIP::127.0.0.1::0::SOCKET" if "::" in like else "socket://127.0.0.1:0"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except SimulationError as error:
        raise InputError(str(error)) from None
