"""The simulated operator's way through a run that has no plan.

It does no I/O: each method that waits is a generator, which yields until its caller has news.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol

from daq.rig.schema import Rig
from daq.runs.equilibrium import LEAST_IN_A_WINDOW
from daq.runs.marks import mark_prompts, word_for
from daq.runs.state import RunState
from daq.runs.times import duration
from daq.simulation.serving import explained
from reduction.errors import InputError
from simulators import SimulatedRig

SETTLING = 14  # lags, after which even a reference boiler is within a millikelvin
# Seconds of a collection: at least, if the rehearsal is not sped up, and at most.
SHORTEST, USUAL, LONGEST = 15.0, 300.0, 1800.0
AUTO_MARK_PATIENCE = 10  # windows
RETRY = 1.0  # s

Waiting = Iterator[None]


class Run(Protocol):
    @property
    def state(self) -> RunState: ...

    def now(self) -> float:
        """Seconds, at the pace of the recorder's clock."""

    def send(self, name: str, **arguments: Any) -> Mapping[str, Any]: ...

    def say(self, text: str) -> None: ...

    def offer(self, text: str, command: str, *words: str) -> None:
        """Show a command, which the user is to give."""


class Tour:
    """`skip` lets the apparatus's seconds pass at once, where no wire would see the jump."""

    def __init__(
        self,
        rig: Rig,
        simulated: SimulatedRig,
        run: Run,
        *,
        manual: bool = False,
        speed: float = 1.0,
        skip: Callable[[float], None] | None = None,
    ) -> None:
        self._rig, self._simulated, self._run = rig, simulated, run
        self._manual, self._speed, self._skip = manual, speed, None if rig.wired else skip
        paces = [LEAST_IN_A_WINDOW * spec.interval for spec in rig.wired.values()]
        # A little more than a window, so that it is surely full.
        self._window = max(rig.equilibrium.window, *paces) + max(paces) / 2 if paces else 0.0

    def steps(self) -> Waiting:
        """A run that has points already goes on from there."""
        states, state = self._simulated.states, self._run.state
        zeroed = [name for name, spec in self._rig.instruments.items() if spec.zero]
        for number, values in list(enumerate(states, start=1))[len(state.points) :]:
            yield from self._idle_for(0.0)
            points = len(state.points)
            self._run.say(f"State {number} of {len(states)}: {self._rig.describe_step(values)}.")
            yield from self._bring(values)
            if self._rig.collects:
                yield from self._collect()
            elif self._rig.equilibrium.auto_mark:
                yield from self._await_its_own_mark(points)
            else:
                yield from self._mark()
        if zeroed:
            yield from self._idle_for(RETRY)  # one may be due anyway
            checks = [state.zeros.get(name) for name in zeroed]
            if not all(each and each[-1].step == len(state.points) for each in checks):
                yield from self._insist("zero")
                yield from self._idle_for(RETRY)

    def _bring(self, values: Mapping[str, float]) -> Waiting:
        for dimension, value in values.items():
            if name := self._rig.controller_of(dimension):
                yield from self._insist("set", instrument=name, value=value)
                while not self._run.state.instruments[name].holds(value):
                    yield
            else:
                with explained():
                    self._simulated.operate({"task": f"set_{dimension}", "values": values})
        settling = SETTLING * self._simulated.truth["lag"]
        if self._skip:
            self._skip(settling)
        else:
            yield from self._pause(settling / self._speed)

    def _mark(self) -> Waiting:
        run, prompts = self._run, mark_prompts(self._rig)
        while True:
            yield from self._idle_for(self._window)
            with explained():
                typed = {
                    str(each.instrument): self._simulated.operate(each.data() | {"task": "read"})
                    for each in prompts
                }
            points = len(run.state.points)
            if self._manual:
                words = [
                    f"{word_for(prompt, field)}={text}"
                    for prompt in prompts
                    for field, text in typed[str(prompt.instrument)].items()
                ]
                run.offer("Mark the point", "mark", *words)
                break
            try:
                reply = run.send("mark", typed=typed, confirmed=True)
            except InputError as error:  # the values are read afresh
                run.say(str(error))
                yield from self._pause(RETRY)
            else:
                flags = "".join(f", {flag}" for flag in reply["flags"])
                run.say(f"Point {reply['point']} is marked{flags}.")
                break
        while len(run.state.points) == points:
            yield

    def _await_its_own_mark(self, points: int) -> Waiting:
        for _ in self._idle_for(AUTO_MARK_PATIENCE * self._window):
            if len(self._run.state.points) > points:
                return
            yield
        self._run.say("The recorder took no point here: see equilibrium.auto_mark.")

    def _collect(self) -> Waiting:
        state = self._run.state
        yield from self._idle_for(0.0)
        points, prompts = len(state.points), len(state.prompts)
        usual = 0.0 if self._skip else USUAL / self._speed
        seconds = min(max(self._simulated.collection_time(), usual, SHORTEST), LONGEST)
        yield from self._switch(f"Begin a collection of {duration(seconds)}")
        while not any(n > prompts and state.prompts[n].task == "fit_trap" for n in state.entries):
            yield
        for _ in self._pause(seconds):
            if not state.step:  # the user has ended it
                break
            yield
        if state.step:
            yield from self._switch("End the collection")
        while len(state.points) == points and state.step:
            yield

    def _switch(self, text: str) -> Waiting:
        if self._manual:
            self._run.offer(text, "mark")
        else:
            yield from self._insist("mark")
            self._run.say(f"{text}: done.")

    def _insist(self, name: str, **arguments: Any) -> Waiting:
        """The recorder refuses while it is held or busy."""
        said = ""
        while True:
            try:
                self._run.send(name, **arguments)
            except InputError as error:
                if str(error) != said:
                    self._run.say(said := str(error))
                yield from self._pause(RETRY)
            else:
                return

    def _pause(self, seconds: float) -> Waiting:
        end = self._run.now() + seconds
        while self._run.now() < end:
            yield

    def _idle_for(self, seconds: float) -> Waiting:
        """Until the recorder has had nothing under way for that long."""
        since, state = self._run.now(), self._run.state
        yield
        while True:
            if state.step or state.remaining or state.isolated or state.paused or state.alarm:
                since = self._run.now()
            elif self._run.now() - since >= seconds:
                return
            yield
