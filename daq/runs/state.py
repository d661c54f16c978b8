"""A run's state, folded from its events. Recorder, live view, replay and reduction all use it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from daq.store.rows import Event


@dataclass(frozen=True)
class Step:
    id: int
    values: dict[str, float]
    """The planned conditions, in SI."""


@dataclass(frozen=True)
class Prompt:
    """Something that the operator is asked to do or to read."""

    number: int
    step: int
    task: str
    text: str
    instrument: str | None = None
    values: dict[str, float] = field(default_factory=dict)
    fields: list[dict[str, Any]] = field(default_factory=list)
    can_wait: bool = False
    """The answer may come later, even after the run has ended."""
    given: dict[str, str] = field(default_factory=dict)
    """Fields that an instrument has filled in already."""
    hint: dict[str, str] = field(default_factory=dict)
    """What a simulated instrument shows."""


@dataclass(frozen=True)
class Entry:
    prompt: int
    typed: dict[str, str]
    values: dict[str, float]
    doubts: list[str] = field(default_factory=list)
    """Questions that the operator overruled."""
    outcome: float | None = None
    """What it came to when it was typed, in SI. For display: a reduction starts from `values`."""
    reason: str | None = None
    """Why it replaces an earlier entry."""


@dataclass
class LoggedPoint:
    number: int
    step: int
    span: tuple[int, int]
    """The first and last seq of the readings that it averages."""
    elapsed: float
    entries: dict[str, int] = field(default_factory=dict)
    """The prompt whose entry belongs to it, by instrument or task."""
    details: dict[str, Any] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)
    excluded: str | None = None
    """The reason, if it is excluded."""


class History:
    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.plan: list[Step] = []
        self.done: set[int] = set()
        self.step: Step | None = None
        self.step_started = 0.0
        self.step_durations: list[float] = []
        self.paused = False
        self.alarm: str | None = None
        """What holds the run in its safe state."""
        self.unsafe: str | None = None
        """Controllers that did not take the safe state when the run ended."""
        self.warnings: list[str] = []
        self.outcome: str | None = None
        self.reason = ""
        self.prompts: dict[int, Prompt] = {}
        self.asking: Prompt | None = None
        self.entries: dict[int, Entry] = {}
        self.points: dict[int, LoggedPoint] = {}
        self.instruments: dict[str, dict[str, Any]] = {}
        """Each one's identity and settings, as last read back."""
        self.checked: dict[str, int] = {}
        """The seq of each one's last good check."""
        self.faults: dict[str, str] = {}
        self.setpoints: dict[str, float | None] = {}
        self.refusals: dict[str, str] = {}
        self.charge: dict[str, Any] | None = None
        """What a closed cell was last known to hold."""
        self.revision = 0
        """Rises whenever a reduction could come out differently."""
        for event in events:
            self.apply(event)

    @property
    def remaining(self) -> list[Step]:
        return [step for step in self.plan if step.id not in self.done]

    def state(self, has_recorder: bool) -> str:
        if self.outcome:
            return self.outcome
        if not has_recorder:
            return "interrupted"
        return "alarm" if self.alarm else "paused" if self.paused else "recording"

    def apply(self, event: Event) -> None:
        data = event.data
        match event.kind:
            case "plan":
                self.plan = [Step(**step) for step in data["steps"]]
            case "step_started":
                self.step = next(step for step in self.plan if step.id == data["step"])
                self.step_started, self.asking = event.elapsed, None
            case "step_skipped" | "step_changed":
                if event.kind == "step_skipped":
                    self.done.add(data["step"])
                self.step = self.asking = None
            case "paused" | "continued":
                self.paused, self.alarm = event.kind == "paused", None
            case "alarm":
                self.alarm, self.paused = data["message"], False
                self.step = self.asking = None
            case "unsafe":
                self.unsafe = data["instruments"]
            case "warning":
                self.warnings = [data["message"]]
            case "resumed":
                self.outcome, self.reason, self.paused = None, "", False
                self.step = self.asking = self.alarm = self.unsafe = None
                self.refusals.clear()
            case "ended":
                self.outcome, self.reason = data["outcome"], data["reason"]
                self.step = self.asking = None
            case "prompt":
                self.asking = self.prompts[data["number"]] = Prompt(**data)
            case "deferred":
                self.asking = None
            case "connected":
                self.instruments[data["instrument"]] = data
                self.checked[data["instrument"]] = event.seq
                self.faults.pop(data["instrument"], None)
            case "checked":
                self.checked[data["instrument"]] = event.seq
            case "refused":
                self.refusals[data["instrument"]] = data["message"]
            case "setpoint":
                self.setpoints[data["instrument"]] = data["value"]
                self.refusals.pop(data["instrument"], None)
            case "charge":
                self.charge = data
            case "fault":
                self.faults[data["instrument"]] = data["message"]
            case "entry" | "point" | "excluded" | "restored" | "window_moved" | "suspect":
                self._revise(event)

    def _revise(self, event: Event) -> None:
        self.revision += 1
        data = event.data
        match event.kind:
            case "entry":
                self.entries[data["prompt"]] = Entry(**data)
                if self.asking and self.asking.number == data["prompt"]:
                    self.asking = None
            case "point":
                self.points[data["number"]] = LoggedPoint(**data, elapsed=event.elapsed)
                self.done.add(data["step"])
                self.step_durations.append(event.elapsed - self.step_started)
            case "excluded":
                self.points[data["point"]].excluded = data["reason"]
            case "restored":
                self.points[data["point"]].excluded = None
            case "window_moved":
                self.points[data["point"]].span = data["span"]
                self.points[data["point"]].flags = [*self.points[data["point"]].flags, "moved"]
