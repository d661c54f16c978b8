"""The run that is being recorded: its log, and the state that its events add up to."""

import threading
from collections.abc import Callable

from daq.runs.events import Event, LoggedEvent
from daq.runs.state import RunState
from daq.store.log_writer import LogWriter

# Progress is a row too, so a month of it must stay small beside the readings.
PROGRESS_INTERVAL = 5.0


class LiveRun:
    def __init__(self, log: LogWriter, state: RunState) -> None:
        self.log = log
        self.state = state
        self.listeners: list[Callable[[Event], None]] = []
        self._lock = threading.Lock()
        self._progress = ("", "", 0.0)

    def add(self, event: Event) -> None:
        with self._lock:
            row = self.log.event(event.kind, event.data())
            self.state.apply(LoggedEvent(row.seq, row.time, row.elapsed, event))
        for listener in self.listeners:
            listener(event)

    def progress(self, activity: str, detail: str = "", fraction: float | None = None) -> None:
        """Say what the procedure is doing. A new activity shows at once, a new detail soon."""
        last_activity, last_detail, at = self._progress
        now = self.log.elapsed()
        if activity != last_activity or (detail != last_detail and now - at >= PROGRESS_INTERVAL):
            self._progress = (activity, detail, now)
            self.log.progress(f"{activity}: {detail}" if detail else activity, fraction)
