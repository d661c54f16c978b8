"""The one way in which a procedure waits: with a reason, a limit and a way out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from daq.recording.live_run import LiveRun
from daq.recording.station import Station
from daq.runs import events
from daq.runs.times import duration

TAKE_NOW = "`t` in the UI ends the wait and flags the point, and `s` skips the step"


@dataclass
class Haste:
    """What "take now" has done during one step."""

    asked_at: float | None = None
    is_unused: bool = False
    """No long wait has ended for it yet."""
    given_up: set[str] = field(default_factory=set)
    """The instruments that were stuck when it was asked."""
    has_cut: bool = False
    may_end: bool = False
    """What is under way lasts until the operator ends it, which is then no haste."""
    is_ended: bool = False


class Wait:
    """One that may be long, as for equilibrium. Each "take now" ends one of these."""

    def __init__(
        self,
        run: LiveRun,
        beat: Callable[[], None],
        haste: Haste,
        activity: str,
        patience: float,
        way_out: str = TAKE_NOW,
    ) -> None:
        """It is overdue after `patience` seconds."""
        self.patience = patience
        self._run, self._beat, self._haste = run, beat, haste
        self._activity, self._way_out = activity, way_out
        self._started = run.log.elapsed()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._activity in self._run.state.overdue:
            self._run.add(events.WaitEnded(activity=self._activity))

    @property
    def waited(self) -> float:
        return self._run.log.elapsed() - self._started

    def go_on(self, detail: str = "", fraction: float | None = None) -> bool:
        """Let time pass until something may have changed. False if the wait is cut short."""
        if self._is_cut_short():
            self._haste.has_cut = True
            return False
        self._show(detail, fraction)
        if self.waited > self.patience and self._activity not in self._run.state.overdue:
            why = f": {detail.rstrip('.')}" if detail else ""
            message = f"{self._activity} for {duration(self.waited)}{why}. {self._way_out}."
            self._run.add(events.Overdue(activity=self._activity, message=message))
        self._beat()
        self._sit_out_a_pause()
        return True

    def _show(self, detail: str, fraction: float | None) -> None:
        self._run.progress(self._activity, detail, fraction)

    def _sit_out_a_pause(self) -> None:
        paused_at = self._run.log.elapsed()
        while self._run.state.paused:
            self._beat()
        self.patience += self._run.log.elapsed() - paused_at

    def _is_cut_short(self) -> bool:
        is_cut, self._haste.is_unused = self._haste.is_unused, False
        return is_cut


class WaitForInstrument(Wait):
    """It outlasts an earlier "take now" for as long as the instrument is doing its part."""

    def __init__(
        self, run: LiveRun, beat: Callable[[], None], haste: Haste, station: Station, activity: str
    ) -> None:
        patience = 30 + 3 * max(station.pace, station.spec.wire().timeout)
        super().__init__(run, beat, haste, activity, patience)
        self._station = station

    def _show(self, detail: str, fraction: float | None) -> None:
        if detail or self.waited >= 1:  # Most are over before anyone could read it.
            super()._show(detail, fraction)

    def _is_cut_short(self) -> bool:
        station, asked_at = self._station, self._haste.asked_at
        if asked_at is None:
            return False
        if station.name in self._haste.given_up and station.is_stuck:
            return True
        if asked_at > self._started:
            return self._run.log.elapsed() - asked_at > 2 * station.reading_time + 2
        return self.waited > self.patience


class WaitForOperator(Wait):
    """Only the answer, or giving the step up, ends it."""

    def _is_cut_short(self) -> bool:
        return False

    def _sit_out_a_pause(self) -> None:
        """A pause must not come between an answer and the moment that it stands for."""
