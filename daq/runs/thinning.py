"""A run's events without the repeats that change nothing, which a failing instrument piles up."""

from daq.runs import events
from daq.runs.events import LoggedEvent, decode
from daq.store.log_reader import LogReader
from daq.store.rows import EventRow

# Whatever one of these does to the state, the same instrument's next of its kind does over.
REPEATED = frozenset(
    each.kind
    for each in (
        *(events.Connected, events.Checked, events.Dialog),
        *(events.Fault, events.Recovered, events.Flapping, events.Calmed),
        *(events.SetpointTaken, events.SetpointRefused, events.SetpointLost),
    )
)


def thinned_rows(
    log: LogReader, after_id: int = 0, last_id: int | None = None, whole_tail: int = 0
) -> list[EventRow]:
    last_id = log.last_event() if last_id is None else min(last_id, log.last_event())
    return log.thinned_event_rows(after_id, last_id, REPEATED, whole_tail)


def thinned_events(
    log: LogReader, after_id: int = 0, last_id: int | None = None, whole_tail: int = 0
) -> list[LoggedEvent]:
    """They fold into the same state as all would. The last `whole_tail` are all there."""
    return list(map(decode, thinned_rows(log, after_id, last_id, whole_tail)))
