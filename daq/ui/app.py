"""The application: its screens and what they share."""

from pathlib import Path

from textual.app import App

from daq.ui.run_screen import RunScreen


class Workbench(App[None]):
    CSS_PATH = "workbench.tcss"
    ENABLE_COMMAND_PALETTE = False
    TITLE = "vaporlab"

    def __init__(self, database: Path, run_id: int | None = None) -> None:
        super().__init__()
        self._first = RunScreen(database, run_id)

    def on_mount(self) -> None:
        self.push_screen(self._first)
