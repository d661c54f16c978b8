"""A run at one moment: channels, plan, chart, points and events. Live and replay both are this."""

import time
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Footer, Static

from daq.actions.reducing import reduce_run
from daq.runs.charts import strip_chart
from daq.runs.times import duration
from daq.runs.viewer import Snapshot
from daq.ui.base import WorkScreen
from daq.ui.channels_panel import ChannelsPanel
from daq.ui.feed import Feed
from daq.ui.grid_table import GridTable
from daq.ui.plan_panel import PlanPanel
from daq.ui.plot import Plot
from daq.ui.reader import Reader
from daq.ui.review import ReviewScreen
from daq.ui.run_header import RunHeader
from daq.ui.text import lines, literal, update
from reduction.results.result import Result

LOOK_INTERVAL = 0.25
# Real seconds between two drawings of a chart that merely moved on.
CHART_INTERVAL = 1.0
SPANS = (10, 30, 120, 600, 1800, 2 * 3600, 8 * 3600, 86400, 7 * 86400, None)
LOG_LINES = 2000


class Dashboard(WorkScreen):
    VIEW: ClassVar[str]
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "enter",
            "review",
            "Review",
            priority=True,
            key_display="⏎",
            tooltip="Review the points and the fit",
        ),
        Binding("plus,equals_sign", "zoom(-1)", "Zoom the chart in", show=False, key_display="+"),
        Binding(
            "minus",
            "zoom(1)",
            "Zoom the chart out, up to the whole run",
            show=False,
            key_display="-",
        ),
        Binding("c", "next_channel", "Chart the next channel", show=False),
        Binding("l", "log", "Show the event log", show=False),
    ]

    def __init__(self, database: Path, run_id: int | None, replay: bool = False) -> None:
        super().__init__()
        self.feed = Feed(self, database, run_id, replay)
        self._charted = list(self.feed.viewer.rig.wired)
        self._span = SPANS.index(1800)
        self._shown: Snapshot | None = None
        self._charted_at = (0.0, -1.0)
        self._reduced: int | None = None
        self._reducing = False

    def compose(self) -> ComposeResult:
        yield RunHeader(self.feed, self.VIEW)
        with Horizontal(id="status"):
            yield ChannelsPanel(classes="panel")
            yield PlanPanel(classes="panel")
        with Horizontal(classes="row"):
            yield Plot("chart")
            yield Plot("fit")
        with Horizontal(classes="row"):
            yield GridTable("points")
            yield Plot("residuals")
        yield Static(id="events", classes="panel")
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self.query_one("#events").border_title = "Events"
        self.set_interval(LOOK_INTERVAL, self.look)
        self.call_after_refresh(self.look, True)

    def on_unmount(self) -> None:
        self.feed.viewer.log.close()

    def on_screen_resume(self) -> None:
        self.call_after_refresh(self.look, True)

    def on_resize(self) -> None:
        self.call_after_refresh(self.look, True)

    def look(self, at_once: bool = False) -> None:
        """The display may fail; the run is another process, and goes on."""
        feed = self.feed
        try:
            if feed.look() or at_once or feed.display_error:
                feed.display_error = None
                self._show(feed.now)
                feed.changed.publish(feed.now)
            self._chart(feed.now, at_once)
            self._reduce(feed.now)
        except Exception as error:
            feed.display_error = f"Display error, which does not touch the run: {error!r}"
            feed.changed.publish(feed.now)

    def react(self, before: Snapshot | None, now: Snapshot) -> None:
        """What only a live view or a replay does when the run moves on."""

    def _show(self, now: Snapshot) -> None:
        before, self._shown = self._shown, now
        self.query_one(ChannelsPanel).show(now.channels, next(iter(self._charted), None))
        self.query_one(PlanPanel).show(now)
        events = self.query_one("#events", Static)
        told = self.feed.viewer.recent_lines(max(events.content_size.height, 1))
        update(events, lines(*map(literal, told)))
        self.react(before, now)

    def _chart(self, now: Snapshot, at_once: bool) -> None:
        real, elapsed = self._charted_at
        # A demo or a replay moves far in a second, and is drawn at every look.
        is_due = abs(now.elapsed - elapsed) > 5 or time.monotonic() - real >= CHART_INTERVAL
        if self._charted and (at_once or (is_due and now.elapsed != elapsed and self.is_current)):
            self._charted_at = time.monotonic(), now.elapsed
            chart, span = self.query_one("#chart", Plot), SPANS[self._span]
            drawn = strip_chart(
                self.feed.viewer, self._charted[0], now.elapsed, span, 2 * max(chart.size.width, 20)
            )
            chart.show(*drawn, note=f"{duration(span) if span else 'whole run'} · +/- · c")

    def _reduce(self, now: Snapshot) -> None:
        if self._reducing or self._reduced == now.revision:
            return
        self._reducing, self._reduced = True, now.revision

        def done(result: Result | None) -> None:
            self._reducing = False
            if result:
                self._show_result(result)

        database, run_id = self.feed.database, self.feed.run.id
        self.in_background(
            lambda: reduce_run(database, run_id, last_event=now.last_event),
            done,
            lambda: done(None),
        )

    def _show_result(self, result: Result) -> None:
        if self._reduced != self.feed.now.revision and self.feed.cursor:
            return  # The cursor has moved meanwhile, and may be before what this knows.
        table = self.query_one(GridTable)
        table.border_title = literal(result.headline)
        table.show(result.points, follow=True)
        for name, figure in zip(("#fit", "#residuals"), result.figures, strict=False):
            self.query_one(name, Plot).show(figure)

    def action_zoom(self, steps: int) -> None:
        self._span = min(max(self._span + steps, 0), len(SPANS) - 1)
        if (SPANS[self._span] or 0) > 4 * self.feed.now.elapsed > 0:
            longest = max(
                (i for i, s in enumerate(SPANS) if s and s <= self.feed.now.elapsed), default=0
            )
            self._span = len(SPANS) - 1 if steps > 0 else longest
        self.look(at_once=True)

    def action_next_channel(self) -> None:
        self._charted = self._charted[1:] + self._charted[:1]
        self.look(at_once=True)

    def action_log(self) -> None:
        told = self.feed.viewer.recent_lines(LOG_LINES)
        self.app.push_screen(Reader("Event log", "\n".join(told), at_end=True))

    def action_review(self) -> None:
        if self.feed.cursor:
            self.feed.cursor.playing = False
        self.app.push_screen(ReviewScreen(self.feed.database, [self.feed.run.id], self.feed))
