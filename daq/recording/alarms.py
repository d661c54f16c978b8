"""Holding one alarm's channel against its limits."""

import math
from typing import NamedTuple

from daq.recording.bench import Bench
from daq.rig.safety import Alarm
from daq.runs.times import duration


class Danger(NamedTuple):
    cause: str
    """The same for as long as it is the same alarm."""
    message: str


class _AlarmCheck:
    def __init__(self, alarm: Alarm, bench: Bench) -> None:
        self.name = alarm.channel
        self._alarm, self._bench = alarm, bench

    def _beyond(self, value: float, remark: str = "") -> Danger | None:
        alarm, rig = self._alarm, self._bench.rig
        dimension = rig.instruments[self.name].dimension
        for side, sign, limit in (("above", 1, alarm.above), ("below", -1, alarm.below)):
            if limit is not None and not sign * (value - limit) <= 0:
                beyond = f"{side} {rig.show(limit, dimension)}"
                if math.isfinite(value):
                    reads = f"{rig.show(value, dimension)}{remark}, {beyond}"
                else:
                    reads = f"off its scale, which counts as {beyond}"
                return Danger(f"{self.name} {beyond}", f"{self.name} reads {reads}")
        return None


class WiredAlarm(_AlarmCheck):
    def __init__(self, alarm: Alarm, bench: Bench) -> None:
        super().__init__(alarm, bench)
        self._station = bench.stations[self.name]
        self._timeout = self._station.spec.wire().timeout
        self._standing: Danger | None = None
        self._doubtful: tuple[Danger, float] | None = None

    def see(self, value: float, is_good: bool) -> Danger | None:
        """A reading that is not good may be a spike, so it is taken again at once."""
        danger = self._beyond(value, "" if is_good else " (not a good reading)")
        if is_good or (danger and self._doubtful):
            self._standing, self._doubtful = danger, None
            return danger
        if danger and not self._standing:
            self._doubtful = danger, self._bench.now
            self._station.read_soon()
        return None

    def dangers(self) -> list[Danger]:
        station = self._station
        if self._doubtful and self._bench.now - self._doubtful[1] > 3 * station.reading_time + 2:
            self._standing, self._doubtful = self._doubtful[0], None  # Nothing has disproved it.
        found = [self._standing] if self._standing else []
        if station.silence > (
            self._alarm.lost_after or max(60.0, 5 * station.pace, 4 * self._timeout)
        ):
            how = "been frozen" if station.known.frozen else "had no good reading"
            message = (
                f"{self.name}, which guards the rig, has {how} for {duration(station.silence)}"
            )
            found.append(Danger(f"{self.name} lost", message))
        return found

    def objection(self) -> str | None:
        station = self._station
        if station.known.frozen:
            return f"{self.name} is frozen"
        if station.problem or station.channel.last is None:
            return f"{self.name}: {station.problem or 'it has given no good reading yet'}"
        return None


class TypedAlarm(_AlarmCheck):
    def __init__(self, alarm: Alarm, bench: Bench, needs_a_fresh_reading: bool) -> None:
        super().__init__(alarm, bench)
        self._state = bench.run.state
        self._stale_up_to = len(self._state.prompts) if needs_a_fresh_reading else -1

    @property
    def _is_stale(self) -> bool:
        entry = self._state.last_typed.get(self.name)
        return (entry.prompt if entry else 0) <= self._stale_up_to

    def dangers(self) -> list[Danger]:
        if self._is_stale or not (entry := self._state.last_typed.get(self.name)):
            return []
        danger = self._beyond(math.nan if entry.outcome is None else entry.outcome)
        return [danger] if danger else []

    def objection(self) -> str | None:
        return f"the {self.name} has not been read yet" if self._is_stale else None
