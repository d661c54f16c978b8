"""What the simulated operator does unasked: a run with no plan, and masses that come later."""

import shlex
import time
from collections.abc import Iterator, Mapping
from typing import Any

from daq.actions.amendments import amend
from daq.cli.output import say
from daq.errors import OperationError
from daq.rig.schema import Rig
from daq.runs.events import Prompt
from daq.runs.mailbox import send
from daq.runs.state import RunState
from daq.runs.viewer import Viewer
from daq.simulation.simulated import Standalone
from daq.simulation.tour import Tour
from reduction.errors import InputError


class Rehearsal:
    """Of one run, for as long as it has one recorder."""

    def __init__(self, viewer: Viewer, bench: Standalone) -> None:
        self._viewer, self._bench = viewer, bench
        asking = self.state.asking
        # Catches from before the simulation began are not on its shelf.
        self._seen = asking.number - 1 if asking else len(self.state.prompts)
        self._owed: dict[int, dict[str, str]] = {}
        self._steps = self._tour() if not self.state.plan and bench.rig.states else iter(())

    @property
    def state(self) -> RunState:
        return self._viewer.state

    def now(self) -> float:
        return time.monotonic()

    def send(self, name: str, **arguments: Any) -> Mapping[str, Any]:
        return send(self._viewer.log.path, self._viewer.run.id, name, **arguments)

    def say(self, text: str) -> None:
        say(text)

    def offer(self, text: str, command: str, *words: str) -> None:
        say(f"{text}:\n  {self._command(command, *words)}")

    def takes(self, prompt: Prompt) -> bool:
        return prompt.can_wait and "past" not in prompt.values and _comes_later(self._viewer.rig)

    def attend(self) -> None:
        self._analyze()
        next(self._steps, None)

    def finish(self) -> None:
        """Enter the masses that are still owed, or show how to."""
        self._analyze()
        viewer, owed, self._owed = self._viewer, self._owed, {}
        for point in self.state.points.values():
            number = point.entries.get("mass", 0)
            if number not in owed or number in self.state.entries:
                continue
            prompt = self.state.prompts[number]
            if self._bench.operator.types(prompt) and self._enter(prompt, owed[number]):
                say(f"{prompt.text}: done.")
            else:
                where = "--run", str(viewer.run.id), "--point", str(point.number)
                words = (f"{name}={text}" for name, text in owed[number].items())
                self.offer(prompt.text, "enter", *where, *words)

    def _enter(self, prompt: Prompt, typed: dict[str, str]) -> bool:
        try:
            amend(self._viewer, prompt, typed, "", confirmed=True)
        except (InputError, OperationError) as error:
            say(str(error))
            return False
        return True

    def _analyze(self) -> None:
        prompts = self.state.prompts
        while prompt := prompts.get(self._seen + 1):
            self._seen += 1
            if self.takes(prompt):
                self._owed[prompt.number] = self._bench.operator.carry_out(prompt)

    def _tour(self) -> Iterator[None]:
        bench, clock = self._bench, self._bench.clock
        yield from Tour(
            self._viewer.rig,
            bench.rig,
            self,
            manual=bench.manual,
            speed=clock.speed,
            skip=clock.skip,
        ).steps()
        self.finish()
        if bench.rig.gc_calibration and not self.state.gc_calibration:
            self.offer("The calibration above is still owed", "enter", "--gc-calibration", "gc.csv")
        say(
            f"The operator is done, and the run stays open. End it with `{self._command('stop')}`; "
            f"`{self._command('reduce')}` gives the result."
        )

    def _command(self, name: str, *words: str) -> str:
        return shlex.join(["vaporlab", name, str(self._viewer.log.path), *words])


def _comes_later(rig: Rig) -> bool:
    return bool(getattr(getattr(rig, "mass", None), "later", False))
