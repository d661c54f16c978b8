"""The recorder's journal, with the state that its events add up to."""

import threading
from typing import Any

from daq.runs.state import History
from daq.store.log_writer import Journal

# Progress is a row too, so a month of it must stay small beside the readings.
PROGRESS_INTERVAL = 5.0


class Logbook:
    def __init__(self, journal: Journal, history: History) -> None:
        self.journal = journal
        self.history = history
        self._lock = threading.Lock()
        self._progress = ("", "", 0.0)

    def event(self, kind: str, /, **data: Any) -> None:
        with self._lock:
            self.history.apply(self.journal.event(kind, **data))

    def progress(self, activity: str, detail: str = "", fraction: float | None = None) -> None:
        """Say what the procedure is doing. A new activity shows at once, a new detail soon."""
        last_activity, last_detail, at = self._progress
        now = self.journal.elapsed()
        if activity != last_activity or (detail != last_detail and now - at >= PROGRESS_INTERVAL):
            self._progress = (activity, detail, now)
            self.journal.progress(f"{activity}: {detail}" if detail else activity, fraction)
