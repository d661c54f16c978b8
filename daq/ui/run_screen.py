"""One run, as it is being recorded."""

from pathlib import Path
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Footer, Static

from daq.analysis.record import reduce_run
from daq.charts import strip_chart
from daq.ui.channels_panel import ChannelsPanel
from daq.ui.entry_form import entry_form
from daq.ui.form import Form
from daq.ui.grid_table import GridTable
from daq.ui.plan_panel import PlanPanel
from daq.ui.plot import Plot
from daq.ui.text import lines, literal
from daq.watch import Snapshot, Watch
from daq.wording import stopwatch
from reduction.result import Result


class RunScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "enter", "Enter readings"),
        Binding("c", "next_channel", "Channel"),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, database: Path, run_id: int | None) -> None:
        super().__init__()
        self._watch = Watch(database, run_id)
        self._now: Snapshot | None = None
        self._charted = list(self._watch.rig.wired)
        self._form: Form | None = None

    def compose(self) -> ComposeResult:
        yield Static(id="title")
        yield Static(id="alerts")
        with Horizontal(id="status"):
            yield ChannelsPanel(classes="panel")
            yield PlanPanel(classes="panel")
        with Horizontal(id="charts"):
            yield Plot("chart")
            yield Plot("fit")
        with Horizontal(id="results"):
            yield GridTable("points")
            yield Plot("residuals")
        yield Footer()

    def on_mount(self) -> None:
        self.set_interval(0.25, self._look)

    def _look(self) -> None:
        before, now = self._now, self._watch.snapshot()
        if now == before:
            return
        self._now = now
        run = self._watch.run
        title = f" {run.sample} · {run.method} · run {run.id} · {now.state} "
        self.query_one("#title", Static).update(
            Content.assemble(literal(title, "bold"), stopwatch(now.elapsed))
        )
        alerts = self.query_one("#alerts", Static)
        alerts.display = bool(now.alerts)
        alerts.update(lines(*(literal(f"⚠ {alert}") for alert in now.alerts)))
        channel = next(iter(self._charted), None)
        self.query_one(ChannelsPanel).show(now.channels, channel)
        self.query_one(PlanPanel).show(now)
        if channel:
            chart = self.query_one("#chart", Plot)
            chart.show(*strip_chart(self._watch, channel, now.elapsed, 1800, 2 * chart.size.width))
        if before is None or before.revision != now.revision:
            self._reduce(now.last_event)
        if now.prompt != (before and before.prompt):
            if self._form:
                self._form.close()
            self.action_enter()

    @work(thread=True, exclusive=True, exit_on_error=False)
    def _reduce(self, last_event: int) -> None:
        result = reduce_run(self._watch.log.path, self._watch.run.id, last_event=last_event)
        self.app.call_from_thread(self._show_result, result)

    def _show_result(self, result: Result) -> None:
        table = self.query_one(GridTable)
        table.border_title = literal(result.headline)
        table.show(result.points, follow=True)
        for name, figure in zip(("#fit", "#residuals"), result.figures, strict=False):
            self.query_one(name, Plot).show(figure)

    def action_enter(self) -> None:
        if self._now and self._now.prompt:
            self._form = entry_form(
                self._watch, self._now.prompt, lambda: self._now.present if self._now else {}
            )
            self.app.push_screen(self._form)

    def action_next_channel(self) -> None:
        self._charted = self._charted[1:] + self._charted[:1]
        self._now = None
