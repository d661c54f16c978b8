"""A run as a viewer sees it: committed rows only, now or at an earlier moment."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from statistics import fmean
from typing import Self

from daq.rig.conversions import HIGH_CURRENT, to_si
from daq.rig.schema import Rig
from daq.runs.alerts import alerts
from daq.runs.event_text import event_lines
from daq.runs.events import LoggedEvent, Prompt, read_events
from daq.runs.mailbox import read_health
from daq.runs.state import RunState, Status
from daq.runs.times import duration
from daq.store.log_reader import LogReader
from daq.store.rows import LoggedReading, Progress

_LIVE = ("recording", "paused", "alarm")
# Real seconds without a sign of life, after which a recorder counts as hung.
_SILENCE = 30


@dataclass(frozen=True)
class Channel:
    name: str
    value: float | None
    """In SI, if the last reading was good."""
    shown: str
    quality: str
    age: float | None
    fault: str | None


@dataclass(frozen=True)
class Snapshot:
    status: Status
    reason: str
    elapsed: float
    seq: int
    channels: list[Channel]
    step: str
    steps_done: int
    steps_planned: int
    time_left: float | None
    progress: Progress | None
    prompt: Prompt | None
    last_event: int
    revision: int
    store_trouble: str | None
    alerts: list[str]
    """What needs attention now."""

    @property
    def is_live(self) -> bool:
        return self.status in _LIVE

    @property
    def present(self) -> dict[str, float]:
        return {c.name: c.value for c in self.channels if c.value is not None}


class Viewer:
    def __init__(self, log: LogReader, rig: Rig) -> None:
        self.log, self.run, self.rig = log, log.run, rig
        self.events: list[LoggedEvent] = []
        self.state = RunState()
        self._applied = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.log.close()

    @contextmanager
    def reopened(self) -> Iterator["Viewer"]:
        """The same run, up to date, for another thread."""
        with Viewer(LogReader(self.log.path, self.run.id), self.rig) as own:
            own.snapshot()
            yield own

    def recent_lines(self, count: int) -> list[str]:
        """The last of what was known at the last snapshot, oldest first."""
        known = reversed(self.events[: self._applied])
        return list(islice(event_lines(self.rig, known), count))[::-1]

    def snapshot(self, at: float | None = None) -> Snapshot:
        """As the run is now, or as it was known at that age."""
        # In this order, a recorder that ends in between is not taken for a dead one.
        alive = self.log.has_recorder()
        self.events += read_events(self.log, self.events[-1].id if self.events else 0)
        seq, _, elapsed = self.log.end()
        is_past = at is not None and at < elapsed
        if at is not None and is_past:
            seq, elapsed = self.log.seq_at(at), at
        self._fold(elapsed if is_past else math.inf)
        state = self.state
        status = state.status(alive or is_past)
        live = status in _LIVE
        done = len(state.plan) - len(state.remaining)
        health = read_health(self.log.path, self.run.id) if live and not is_past else {}
        trouble = None
        if health.get("trouble"):
            trouble = f"{health['waiting']} readings wait in memory. {health['trouble']}"
        elif (silent := time.time() - health.get("time", math.inf)) > _SILENCE:
            trouble = f"The recorder has given no sign of life for {duration(silent)}."
        # While the recorder cannot save, the log is out of date, and its health file speaks for it.
        told = health.get("alerts") or alerts(self.rig, state, status, elapsed)
        return Snapshot(
            status=status,
            reason=state.reason,
            elapsed=elapsed,
            seq=seq,
            channels=self._channels(seq, elapsed),
            step=self.rig.describe_step(state.step.values) if state.step else "",
            steps_done=done,
            steps_planned=len(state.plan),
            time_left=self._time_left(elapsed) if live else None,
            progress=self.log.progress(elapsed)
            if live and not (trouble or state.not_safe)
            else None,
            prompt=state.asking if live else None,
            last_event=self.events[self._applied - 1].id if self._applied else 0,
            revision=state.revision,
            store_trouble=trouble,
            alerts=list(dict.fromkeys([*([trouble] if trouble else []), *told])),
        )

    def _fold(self, elapsed: float) -> None:
        if self._applied and self.events[self._applied - 1].elapsed > elapsed:
            self.state, self._applied = RunState(), 0
        while self._applied < len(self.events) and self.events[self._applied].elapsed <= elapsed:
            self.state.apply(self.events[self._applied])
            self._applied += 1

    def present_at(self, prompt: Prompt) -> dict[str, float]:
        """The instruments' values when that prompt was put."""
        asked = next(
            e
            for e in self.events
            if isinstance(e.event, Prompt) and e.event.number == prompt.number
        )
        typed = {
            earlier.instrument: entry.outcome
            for earlier in self.state.prompts.values()
            if earlier.number < prompt.number and (entry := self.state.entries.get(earlier.number))
        }
        latest = self.log.latest(asked.seq)
        polled = {name: self._polled(name, latest, asked.elapsed).value for name in self.rig.wired}
        return {name: x for name, x in (typed | polled).items() if name and x is not None}

    def _time_left(self, elapsed: float) -> float | None:
        state = self.state
        if not state.step_durations:
            return None
        each = fmean(state.step_durations)
        spent = min(elapsed - state.step_started, each) if state.step else 0.0
        return each * len(state.remaining) - spent

    def _channels(self, seq: int, elapsed: float) -> list[Channel]:
        latest = self.log.latest(seq)
        return [
            self._typed(name, latest, elapsed)
            if spec.is_manual
            else self._polled(name, latest, elapsed)
            for name, spec in self.rig.instruments.items()
        ]

    def _polled(self, name: str, latest: dict[str, LoggedReading], elapsed: float) -> Channel:
        known, spec = self.state.instruments[name], self.rig.instruments[name]
        fault = known.fault.message if known.fault else None
        own = [latest[key] for key in (name, f"{name}.{HIGH_CURRENT}") if key in latest]
        if not own:
            return Channel(name, None, "", "no reading", None, fault)
        reading = max(own, key=lambda each: each.seq)
        value, shown = None, "" if reading.value is None else f"{reading.value:.8g} {reading.unit}"
        if reading.quality == "good" and reading.value is not None:
            value = to_si(spec, reading.value, reading.unit)
            shown = self.rig.show(value, spec.dimension, digits=7, steady=True)
        shown = shown.removesuffix(" 1")
        quality = "frozen" if known.frozen and reading.quality == "good" else reading.quality
        return Channel(name, value, shown, quality, elapsed - reading.elapsed, fault)

    def _typed(self, name: str, latest: dict[str, LoggedReading], elapsed: float) -> Channel:
        prompts, entries = self.state.prompts, self.state.entries
        numbers = [n for n in entries if prompts[n].instrument == name and prompts[n].fields]
        typed = [r for key, r in latest.items() if key.startswith(f"{name}.")]
        if not numbers or not typed:
            return Channel(name, None, "", "by eye", None, None)
        number, age = max(numbers), elapsed - max(reading.elapsed for reading in typed)
        value = entries[number].outcome
        shown = "" if value is None else self.rig.show(value, self.rig.instruments[name].dimension)
        return Channel(name, value, shown, "typed", age, None)
