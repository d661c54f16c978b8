"""One opened run, looked at again and again, for every screen that shows it."""

from pathlib import Path

from textual.dom import DOMNode
from textual.signal import Signal

from daq.actions.viewing import open_viewer
from daq.runs.cursor import Cursor
from daq.runs.viewer import Snapshot


class Feed:
    def __init__(self, owner: DOMNode, database: Path, run_id: int | None, replay: bool) -> None:
        self.viewer = open_viewer(database, run_id)
        self.database, self.run = database, self.viewer.run
        self.cursor = Cursor(self.viewer.log.end().elapsed) if replay else None
        """None follows the run as it is now."""
        self.now = self._snapshot()
        self.display_error: str | None = None
        self.changed: Signal[Snapshot] = Signal(owner, "feed")

    @property
    def alerts(self) -> list[str]:
        return self.now.alerts + ([self.display_error] if self.display_error else [])

    def look(self) -> bool:
        """Whether anything has changed."""
        before, self.now = self.now, self._snapshot()
        return self.now != before

    def _snapshot(self) -> Snapshot:
        return self.viewer.snapshot(self.cursor.elapsed if self.cursor else None)
