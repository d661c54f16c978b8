"""A run's state, folded from its events. Recorder, live view, replay and reduction all use it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, assert_never

from daq.runs import events
from daq.runs.events import Entry, LoggedEvent, Outcome, Prompt, Span, Step

Status = Literal["recording", "paused", "alarm", "interrupted"] | Outcome


@dataclass
class LoggedPoint:
    number: int
    step: int
    span: Span
    """Of the readings that it averages."""
    elapsed: float
    entries: dict[str, int] = field(default_factory=dict)
    """The prompt whose entry belongs to it, by instrument or task."""
    details: dict[str, Any] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)
    excluded: str | None = None
    """The reason, if it is excluded."""


class RunState:
    def __init__(self, logged: Iterable[LoggedEvent] = ()) -> None:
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
        self.outcome: Outcome | None = None
        self.reason = ""
        self.prompts: dict[int, Prompt] = {}
        self.asking: Prompt | None = None
        self.entries: dict[int, Entry] = {}
        self.points: dict[int, LoggedPoint] = {}
        self.instruments: dict[str, events.Connected] = {}
        """Each one's identity and settings, as last read back."""
        self.checked: dict[str, int] = {}
        """The seq of each one's last good check."""
        self.faults: dict[str, str] = {}
        self.setpoints: dict[str, float | None] = {}
        self.refusals: dict[str, str] = {}
        self.charge: events.Charged | None = None
        self.revision = 0
        """Rises whenever a reduction could come out differently."""
        for each in logged:
            self.apply(each)

    @property
    def remaining(self) -> list[Step]:
        return [step for step in self.plan if step.id not in self.done]

    def status(self, has_recorder: bool) -> Status:
        if self.outcome:
            return self.outcome
        if not has_recorder:
            return "interrupted"
        return "alarm" if self.alarm else "paused" if self.paused else "recording"

    def apply(self, logged: LoggedEvent) -> None:
        event = logged.event
        if isinstance(event, events.Revision):
            self._revise(event, logged.elapsed)
            return
        match event:
            case events.Planned():
                self.plan = event.steps
            case events.StepStarted():
                self.step = next(step for step in self.plan if step.id == event.step)
                self.step_started, self.asking = logged.elapsed, None
            case events.StepSkipped():
                self.done.add(event.step)
                self.step = self.asking = None
            case events.StepChanged():
                self.step = self.asking = None
            case events.Paused() | events.Continued():
                self.paused, self.alarm = isinstance(event, events.Paused), None
            case events.AlarmRaised():
                self.alarm, self.paused = event.message, False
                self.step = self.asking = None
            case events.Unsafe():
                self.unsafe = event.instruments
            case events.Warned():
                self.warnings = [event.message]
            case events.Resumed():
                self.outcome, self.reason, self.paused = None, "", False
                self.step = self.asking = self.alarm = self.unsafe = None
                self.refusals.clear()
            case events.Ended():
                self.outcome, self.reason = event.outcome, event.reason
                self.step = self.asking = None
            case Prompt():
                self.asking = self.prompts[event.number] = event
            case events.Deferred():
                self.asking = None
            case events.Connected():
                self.instruments[event.instrument] = event
                self.checked[event.instrument] = logged.seq
                self.faults.pop(event.instrument, None)
            case events.Checked():
                self.checked[event.instrument] = logged.seq
            case events.SetpointRefused():
                self.refusals[event.instrument] = event.message
            case events.SetpointTaken():
                self.setpoints[event.instrument] = event.value
                self.refusals.pop(event.instrument, None)
            case events.Charged():
                self.charge = event
            case events.Fault():
                self.faults[event.instrument] = event.message
            case events.Imported() | events.Questioned() | events.Note() | events.ReductionSaved():
                pass
            case events.Dialog() | events.ReadLayout() | events.SafeStateOrdered():
                pass
            case events.CommandFailed() | events.StoreFailed() | events.StoreRecovered():
                pass
            case events.Unknown():
                pass
            case _:
                assert_never(event)

    def _revise(self, event: events.Revision, elapsed: float) -> None:
        self.revision += 1
        match event:
            case Entry():
                self.entries[event.prompt] = event
                if self.asking and self.asking.number == event.prompt:
                    self.asking = None
            case events.PointTaken():
                self.points[event.number] = LoggedPoint(**dict(event), elapsed=elapsed)
                self.done.add(event.step)
                self.step_durations.append(elapsed - self.step_started)
            case events.Excluded():
                self.points[event.point].excluded = event.reason
            case events.Restored():
                self.points[event.point].excluded = None
            case events.WindowMoved():
                point = self.points[event.point]
                point.span, point.flags = event.span, [*point.flags, "moved"]
            case events.Suspect():
                pass  # The store itself marks those readings.
            case _:
                assert_never(event)
