"""A run's state, folded from its events. Recorder, live view, replay and reduction all use it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, assert_never

from daq.runs import events
from daq.runs.events import Entry, LoggedEvent, Outcome, Prompt, Span, Step
from daq.runs.instrument_state import InstrumentEvent, InstrumentState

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
        self.alarms: dict[str, str] = {}
        """What holds the run in its safe state, by cause."""
        self.safe_setpoints: dict[str, float | None] = {}
        """What each controller is told to do, while the safe state is ordered."""
        self.unsafe: str | None = None
        """Controllers that did not take the safe state when the run ended."""
        self.warnings: list[str] = []
        self.outcome: Outcome | None = None
        self.reason = ""
        self.prompts: dict[int, Prompt] = {}
        self.asking: Prompt | None = None
        self.entries: dict[int, Entry] = {}
        self.points: dict[int, LoggedPoint] = {}
        self.prompts_before_last_point = 0
        self.entered_at: dict[int, int] = {}
        """By prompt: the seq at which its latest entry came."""
        self.last_typed: dict[str, Entry] = {}
        """Of each instrument that is read by eye."""
        self.instruments: defaultdict[str, InstrumentState] = defaultdict(InstrumentState)
        self.overdue: dict[str, str] = {}
        self.stall: tuple[float, float] | None = None
        """When the recorder last stood still, and for how long."""
        self.charge: events.Charged | None = None
        self.revision = 0
        """Rises whenever a reduction could come out differently."""
        for each in logged:
            self.apply(each)

    @property
    def remaining(self) -> list[Step]:
        return [step for step in self.plan if step.id not in self.done]

    @property
    def alarm(self) -> str:
        return "; ".join(self.alarms.values())

    @property
    def not_safe(self) -> list[str]:
        """The controllers that are ordered into the safe state, and not read back to be in it."""
        ordered = self.safe_setpoints.items()
        return [name for name, value in ordered if not self.instruments[name].holds(value)]

    def status(self, has_recorder: bool) -> Status:
        if self.outcome:
            return self.outcome
        if not has_recorder:
            return "interrupted"
        return "alarm" if self.alarm else "paused" if self.paused else "recording"

    def apply(self, logged: LoggedEvent) -> None:
        event = logged.event
        self.revision += isinstance(event, events.Revision)
        if isinstance(event, InstrumentEvent):
            self.instruments[event.instrument].apply(event, logged.seq, logged.elapsed)
            return
        match event:
            case events.Planned():
                self.plan = event.steps
            case events.StepStarted():
                self.step = next(step for step in self.plan if step.id == event.step)
                self.step_started, self.asking = logged.elapsed, None
                self.alarms, self.safe_setpoints = {}, {}
            case events.StepSkipped():
                self.done.add(event.step)
                self.step = self.asking = None
            case events.StepChanged():
                self.step = self.asking = None
            case events.Paused():
                self.paused = True
            case events.Continued():
                self.paused, self.alarms, self.safe_setpoints = False, {}, {}
            case events.AlarmRaised():
                self.alarms.pop("", None)  # An early log's, which this one may only repeat.
                self.alarms[event.cause], self.paused = event.message, False
                self.step = self.asking = None
            case events.SafeStateOrdered():
                self.safe_setpoints, self.paused = event.setpoints, False
                self.step = self.asking = None
                self._doubt_the_controllers()
            case events.Unsafe():
                self.unsafe = event.instruments
            case events.Warned():
                self.warnings = [event.message]
            case events.Overdue():
                self.overdue[event.activity] = event.message
            case events.WaitEnded():
                self.overdue.pop(event.activity, None)
            case events.Stalled():
                self.stall = logged.elapsed, event.seconds
            case events.Resumed():
                self.outcome, self.reason, self.paused = None, "", False
                self.step = self.asking = self.unsafe = None
                self.overdue, self.safe_setpoints = {}, self.safe_setpoints if self.alarms else {}
                self._doubt_the_controllers()
            case events.Ended():
                self.outcome, self.reason = event.outcome, event.reason
                self.step = self.asking = None
            case Prompt():
                self.asking = self.prompts[event.number] = event
            case events.Deferred():
                self.asking = None
            case Entry():
                self._enter(event, logged.seq)
            case events.PointTaken():
                self.points[event.number] = LoggedPoint(**dict(event), elapsed=logged.elapsed)
                self.done.add(event.step)
                self.step_durations.append(logged.elapsed - self.step_started)
                self.prompts_before_last_point = len(self.prompts)
            case events.Excluded():
                self.points[event.point].excluded = event.reason
            case events.Restored():
                self.points[event.point].excluded = None
            case events.WindowMoved():
                point = self.points[event.point]
                point.span, point.flags = event.span, [*point.flags, "moved"]
            case events.Charged():
                self.charge = event
            case events.Imported() | events.Questioned() | events.Note() | events.ReductionSaved():
                pass
            case events.Suspect() | events.Dialog() | events.ReadLayout() | events.Unknown():
                pass
            case events.CommandFailed() | events.StoreFailed() | events.StoreRecovered():
                pass
            case _:
                assert_never(event)

    def _enter(self, entry: Entry, seq: int) -> None:
        self.entries[entry.prompt], self.entered_at[entry.prompt] = entry, seq
        if self.asking and self.asking.number == entry.prompt:
            self.asking = None
        prompt = self.prompts[entry.prompt]
        if prompt.instrument and prompt.fields:
            last = self.last_typed.get(prompt.instrument)
            if last is None or last.prompt <= entry.prompt:
                self.last_typed[prompt.instrument] = entry

    def _doubt_the_controllers(self) -> None:
        for instrument in self.instruments.values():
            instrument.holding = instrument.refusal = None
