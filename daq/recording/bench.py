"""What a procedure works with. Whenever it waits here, polling and commands carry on."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from dataclasses import asdict, dataclass, field
from typing import Any

from daq.clock import Clock
from daq.recording.live_run import LiveRun
from daq.recording.prompts import Prompter
from daq.recording.station import Station
from daq.rig.schema import Rig
from daq.runs import events
from daq.runs.events import Prompt
from drivers import Field, Instrument


@dataclass
class Observation:
    """The evidence for a point."""

    span: tuple[int, int]
    entries: dict[str, int] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)


class Bench:
    def __init__(
        self,
        rig: Rig,
        clock: Clock,
        run: LiveRun,
        prompter: Prompter,
        stations: dict[str, Station],
        interlude: Callable[[], None],
    ) -> None:
        """`interlude` runs at every tick, and may raise to break the procedure off."""
        self.rig = rig
        self.run = run
        self.stations = stations
        self.hurried = False
        """The operator wants the point now."""
        self.typed: dict[str, float] = {}
        """What each manual instrument last came to."""
        self._clock = clock
        self._prompter = prompter
        self._interlude = interlude

    @property
    def now(self) -> float:
        return self.run.log.elapsed()

    @property
    def seq(self) -> int:
        return self.run.log.seq

    def present(self) -> dict[str, float]:
        """Each instrument's last good value, in SI."""
        polled = {name: s.last.value for name, s in self.stations.items() if s.last}
        return {**self.typed, **polled}

    def tick(self) -> None:
        """Let time pass until something may have changed."""
        self._beat()
        while self.run.state.paused:
            self._beat()

    def _beat(self) -> None:
        now = self.now
        due = min((station.due for station in self.stations.values()), default=now + 1)
        until = self._clock.monotonic() + due - now
        state = self.run.state
        waits_for_the_user = self._prompter.needs_the_user or state.paused or state.alarm
        self._clock.advance(until, hurry=not waits_for_the_user)
        for station in self.stations.values():
            station.poll(self.now)
        self._clock.settle([s.polling for s in self.stations.values() if s.polling])
        self._interlude()

    def sleep(self, seconds: float, activity: str) -> None:
        start = self.now
        while (waited := self.now - start) < seconds and not self.hurried:
            self.run.progress(activity, f"{seconds - waited:.0f} s left", waited / seconds)
            self.tick()

    def command(self, name: str, action: Callable[[Instrument], object]) -> None:
        """Do something with an instrument, waiting out any fault."""
        station = self.stations[name]
        while not (station.is_connected and self._outcome(station.call(action))):
            self.run.progress(f"Waiting for the {name}", station.problem or "")
            self.tick()

    def set(self, name: str, setpoint: float | None) -> None:
        """Give a controller its setpoint, in SI, and wait until it has it. None stops it."""
        station = self.stations[name]
        if setpoint is not None:
            self.rig.check_setpoint(name, setpoint)
        station.order(setpoint)
        self._outcome(station.call())
        while not station.has_obeyed:
            self.run.progress(f"Waiting for the {name}", station.refusal or station.problem or "")
            self.tick()

    def bring(self, dimension: str, value: float) -> None:
        """Have a controller, or failing that the operator, bring the apparatus to a value."""
        if controller := self.rig.controller_of(dimension):
            self.set(controller, value)
        else:
            text = f"Set the {dimension} to about {self.rig.show(value, dimension)}"
            self.ask(f"set_{dimension}", text, values={dimension: value})

    def _outcome(self, exchange: Future[bool]) -> bool:
        self._clock.settle([exchange])
        while not exchange.done():
            self._beat()
        return exchange.result()

    def verify(self, names: Iterable[str], since: int) -> bool:
        """Recheck identities and settings. True if all said after that seq can be trusted."""
        stations = [self.stations[name] for name in names if name in self.stations]
        for station in stations:
            self.command(station.name, station.verify)
        return all(station.doubted_up_to <= since for station in stations)

    def ask(self, task: str, text: str, **details: Any) -> int:
        """Post a prompt and wait for its answer."""
        number = self.post(task, text, **details)
        self.await_answer()
        return number

    def await_answer(self) -> None:
        while prompt := self.run.state.asking:
            self.run.progress("Waiting for the operator", prompt.text)
            # A pause must not come between an answer and the moment that it stands for.
            self._beat()

    def post(
        self,
        task: str,
        text: str,
        *,
        instrument: str | None = None,
        values: Mapping[str, float] | None = None,
        fields: Iterable[Field] = (),
        can_wait: bool = False,
        given: Mapping[str, str] | None = None,
    ) -> int:
        """Ask the operator, and return the prompt's number."""
        state = self.run.state
        assert state.step is not None
        prompt = Prompt(
            number=len(state.prompts) + 1,
            step=state.step.id,
            task=task,
            text=text,
            instrument=instrument,
            values=dict(values or {}),
            fields=list(fields),
            can_wait=can_wait,
            given=dict(given or {}),
        )
        self._prompter.post(prompt, self.present())
        return prompt.number

    def record(self, observation: Observation) -> None:
        state = self.run.state
        assert state.step is not None
        number = len(state.points) + 1
        self.run.add(events.PointTaken(number=number, step=state.step.id, **asdict(observation)))
