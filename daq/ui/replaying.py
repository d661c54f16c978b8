"""A logged run played again. It writes nothing."""

import time
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from daq.runs.event_text import sentence
from daq.runs.events import PointTaken
from daq.runs.times import parse_stopwatch, stopwatch
from daq.ui.dashboard import Dashboard
from daq.ui.form import Blank, Form, Typed


class ReplayScreen(Dashboard):
    VIEW = "REPLAY"
    HELP_TEXT = "The run as it was known at the cursor, the fit included. Nothing is written."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "toggle_play", "Play", tooltip="Play or hold"),
        Binding("left", "seek(-0.02)", "Seek back", show=False, priority=True, key_display="←"),
        Binding(
            "right", "seek(0.02)", "Seek", priority=True, key_display="→", tooltip="Seek forward"
        ),
        Binding("less_than_sign,comma", "speed(-1)", "Slower", show=False, key_display="<"),
        Binding("greater_than_sign,full_stop", "speed(1)", "Faster", key_display=">"),
        Binding("n", "jump(True, True)", "Point", tooltip="Go to the next point"),
        Binding("N", "jump(True, False)", "Go to the previous point", show=False),
        Binding("e", "jump(False, True)", "Event", tooltip="Go to the next event"),
        Binding("E", "jump(False, False)", "Go to the previous event", show=False),
        Binding("g", "go", "Go to a time", show=False),
        Binding("home", "seek(-1)", "Go to the start", show=False, priority=True),
        Binding("end", "seek(1)", "Go to the end", show=False, priority=True),
    ]

    def __init__(self, database: Path, run_id: int | None) -> None:
        super().__init__(database, run_id, replay=True)
        assert self.feed.cursor is not None
        self._cursor, self._looked_at = self.feed.cursor, time.monotonic()

    def look(self, at_once: bool = False) -> None:
        before, self._looked_at = self._looked_at, time.monotonic()
        if not at_once:
            self._cursor.advance(min(self._looked_at - before, 1.0))
        super().look(at_once)

    def action_toggle_play(self) -> None:
        self._cursor.toggle()
        self.look(at_once=True)

    def action_seek(self, share: float) -> None:
        self._cursor.seek(self._cursor.elapsed + share * self._cursor.end)
        self.look(at_once=True)

    def action_speed(self, steps: int) -> None:
        self._cursor.change_speed(steps)
        self.look(at_once=True)

    def action_jump(self, points_only: bool, forward: bool) -> None:
        viewer = self.feed.viewer
        marks = [
            each.elapsed
            for each in (*viewer.events, *viewer.events_around(self._cursor.elapsed))
            if (
                isinstance(each.event, PointTaken)
                if points_only
                else sentence(viewer.rig, each.event)
            )
        ]
        self._cursor.jump(sorted(marks), forward)
        self.look(at_once=True)

    def action_go(self) -> None:
        def submit(typed: Typed, _: bool) -> None:
            self._cursor.seek(parse_stopwatch(typed["time"]))

        self._cursor.playing = False
        blank = Blank("time", "Time into the run", "h:m:s", stopwatch(self._cursor.elapsed))
        self.app.push_screen(Form("Go to", [blank], submit))
