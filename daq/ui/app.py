"""The application."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import App
from textual.screen import Screen


class Workbench(App[None]):
    CSS_PATH = "workbench.tcss"
    ENABLE_COMMAND_PALETTE = False
    TITLE = "vaporlab"
    HORIZONTAL_BREAKPOINTS: ClassVar = [(0, "-narrow"), (130, "-wide"), (200, "-ultra")]  # type: ignore[misc]
    VERTICAL_BREAKPOINTS: ClassVar = [(0, "-short"), (32, "-tall")]  # type: ignore[misc]

    def __init__(self, *screens: Screen[None]) -> None:
        """The last one is on top, and leaving the first one quits."""
        super().__init__()
        self._screens: Sequence[Screen[None]] = screens

    def on_mount(self) -> None:
        for screen in self._screens:
            self.push_screen(screen)
