"""What a run's events say of one wired instrument."""

from dataclasses import dataclass, field
from typing import assert_never

from daq.runs import events
from daq.runs.events import Span

InstrumentEvent = (
    (events.Connected | events.Checked | events.Frozen | events.Thawed)
    | (events.Fault | events.Recovered | events.Flapping | events.Calmed)
    | (events.SetpointTaken | events.SetpointRefused | events.SetpointLost)
)


@dataclass
class InstrumentState:
    connected: events.Connected | None = None
    """Its identity and settings, as last read back."""
    checked: int = 0
    """The seq at its last good check."""
    fault: events.Fault | None = None
    flapping: events.Flapping | None = None
    frozen: events.Frozen | None = None
    frozen_spans: list[Span] = field(default_factory=list)
    """Those that have ended."""
    holding: events.SetpointTaken | None = None
    """What it was read back to do, unless that has come into doubt since."""
    refusal: str | None = None
    lost: tuple[float, str] | None = None
    """When it was last found doing something else than it was told, and what."""

    def holds(self, setpoint: float | None) -> bool:
        return self.holding is not None and self.holding.value == setpoint

    def was_frozen_in(self, span: Span) -> bool:
        spans = [*self.frozen_spans, *([(self.frozen.since, span[1])] if self.frozen else [])]
        return any(first <= span[1] and span[0] <= last for first, last in spans)

    def apply(self, event: InstrumentEvent, seq: int, elapsed: float) -> None:
        match event:
            case events.Connected():
                self.connected, self.checked = event, seq
                if self.fault and self.fault.count is None:
                    self.fault = None
            case events.Checked():
                self.checked = seq
            case events.Fault():
                self.fault, self.holding = event, None
            case events.Recovered():
                self.fault = None
            case events.Flapping():
                self.flapping = event
            case events.Calmed():
                self.flapping = None
            case events.Frozen():
                self.frozen = event
            case events.Thawed():
                if self.frozen:
                    self.frozen_spans.append((self.frozen.since, seq))
                self.frozen = None
            case events.SetpointTaken():
                self.holding = event
                # A controller that is switched off instead has still refused.
                self.refusal = self.refusal if event.instead else None
            case events.SetpointRefused():
                self.refusal, self.holding = event.message, None
            case events.SetpointLost():
                self.lost, self.holding = (elapsed, event.message), None
            case _:
                assert_never(event)
