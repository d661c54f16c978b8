"""What a recorder does when no step is left: it watches, and does what the operator asks."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from daq.recording.bench import Bench
from daq.recording.observing import observe
from daq.recording.windows import verdict_on, window_means, window_start
from daq.recording.zeroing import check_zeros, zeros_due
from daq.runs import events
from daq.runs.equilibrium import is_new_state
from daq.runs.marks import judged_channels

JUDGED_EVERY = 1.0  # s


class Task(NamedTuple):
    title: str
    carry_out: Callable[[], None]


class Unplanned:
    def __init__(self, bench: Bench) -> None:
        self.asked: Task | None = None
        self._bench, self._rig, self._state = bench, bench.rig, bench.run.state
        self._names = judged_channels(bench.rig)
        self._judged_at = -JUDGED_EVERY
        self._has_begun = False
        self._zeros_tried_at: int | None = None
        """The number of points when a check was last begun, so that a skipped one stays so."""
        self._last_state: tuple[int, dict[str, float]] = (0, {})

    @property
    def goes_on(self) -> bool:
        return self._rig.is_open or self._zero_check() is not None

    def zero_check_of(self, names: list[str]) -> Task:
        def check() -> None:
            self._zeros_tried_at = len(self._state.points)
            check_zeros(self._bench, names)

        return Task("Checking the zero", check)

    def next_task(self) -> Task | None:
        """Without one, the caller lets a beat pass."""
        state = self._state
        if not self._has_begun:
            # Those of an earlier recorder, now that the guards have read well.
            for name, value in state.by_hand.items():
                if self._bench.stations[name].control.order is None:
                    self._bench.stations[name].order(value)
        if state.step or not self._has_begun:
            self._bench.run.add(events.Idle())
        self._has_begun = True
        if state.paused:
            return None
        task, self.asked = self.asked or self._zero_check(), None
        return task or self._watch()

    def _zero_check(self) -> Task | None:
        is_closing = not self._rig.is_open or self._has_just_done_the_plan()
        due = zeros_due(self._bench, is_the_end=is_closing)
        if self._zeros_tried_at == len(self._state.points):
            due = []
        return self.zero_check_of(due) if due or self._state.isolated else None

    def _has_just_done_the_plan(self) -> bool:
        last = next(reversed(self._state.points.values()), None)
        return last is not None and last.step != events.UNPLANNED

    def _watch(self) -> Task | None:
        bench, rig = self._bench, self._rig
        if bench.now - self._judged_at < JUDGED_EVERY:
            return None
        self._judged_at, started = bench.now, self._state.undisturbed_from
        if rig.collects:
            bench.run.progress("Ready", "`t` or `vaporlab mark` begins a collection")
        elif not rig.roles or rig.why_no_marks():
            bench.run.progress("Logging, until it is stopped")
        elif not (verdict := verdict_on(bench, self._names, started, {})).steady:
            bench.run.progress("Not steady", verdict.detail, verdict.fraction)
        elif rig.equilibrium.auto_mark and self._is_new(means := self._means(started)):
            return Task("Settled at a new state", partial(self._take_a_point, started, means))
        else:
            is_judged = any(name in bench.stations for name in self._names)
            bench.run.progress(
                "Steady" if is_judged else "Ready", "`t` or `vaporlab mark` takes a point"
            )
        return None

    def _means(self, started: float) -> dict[str, float]:
        names = self._rig.observed
        return window_means(self._bench, names, window_start(self._bench, names, started))

    def _is_new(self, means: dict[str, float]) -> bool:
        taken = [point for point in self._state.points.values() if "added" not in point.flags]
        if taken and taken[-1].number != self._last_state[0]:
            # A planned point keeps no means, and the rig has stayed where that was taken.
            self._last_state = taken[-1].number, taken[-1].details.get("means", means)
        return is_new_state(self._rig, self._last_state[1], means)

    def _take_a_point(self, started: float, means: dict[str, float]) -> None:
        # Set first, so that a state whose point is skipped is not taken again.
        self._last_state = self._last_state[0], means
        observation = observe(self._bench, self._rig.observed, steady_since=started)
        observation.details["means"] = self._means(started) or means
        self._bench.record(observation)
