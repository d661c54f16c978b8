"""The top of every screen of a run: what it is, its state, and any alarm."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Static

from daq.runs.times import stopwatch
from daq.ui.feed import Feed
from daq.ui.text import lines, literal, update

_STATES = {
    "recording": ("● recording", "$text-success"),
    "paused": ("‖ paused", "$text-warning"),
    "alarm": ("⚠ ALARM", "$text-error"),
    "interrupted": ("✗ recorder dead", "$text-error"),
    "failed": ("✗ failed", "$text-error"),
    "stopped": ("■ stopped", "$text-muted"),
    "finished": ("✓ finished", "$text-primary"),
}


class RunHeader(Vertical):
    def __init__(self, feed: Feed, view: str) -> None:
        super().__init__()
        self._feed, self._view = feed, view

    def compose(self) -> ComposeResult:
        run = self._feed.run
        about = f"{' · simulated' if run.simulation else ''} · run {run.id} · {run.method}"
        with Horizontal(classes="title"):
            yield Static(literal(f" {self._view} "), classes="view")
            name = Content.assemble(
                literal(f" {run.sample}", "bold"), literal(about, "$text-muted")
            )
            yield Static(name, classes="name")
            yield Static(id="state")
        yield Static(id="alerts")

    def on_mount(self) -> None:
        self._feed.changed.subscribe(self, lambda _: self._show())
        self._show()

    def _show(self) -> None:
        feed, now = self._feed, self._feed.now
        label, color = _STATES[now.status]
        clock = stopwatch(now.elapsed)
        if cursor := feed.cursor:
            label, color = f"▶ {cursor.speed}×" if cursor.playing else "‖ held", "$text-accent"
            clock += f"/{stopwatch(cursor.end)}"
        state = Content.assemble(literal(f" {label} ", f"bold {color}"), f"{clock} ")
        update(self.query_one("#state", Static), state)
        alerts = self.query_one("#alerts", Static)
        alerts.display = bool(feed.alerts)
        update(alerts, lines(*(literal(f"⚠ {alert}") for alert in feed.alerts)), layout=True)
