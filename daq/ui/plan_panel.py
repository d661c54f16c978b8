"""Where the run stands in its plan, and what it is waiting for."""

from textual.content import Content
from textual.widgets import Static

from daq.runs.times import duration
from daq.runs.viewer import Snapshot
from daq.ui.text import lines, literal, update


class PlanPanel(Static):
    _titles = ("", "?")

    def show(self, now: Snapshot) -> None:
        left = "" if now.time_left is None else f"about {duration(now.time_left)} left"
        if (now.step, left) != self._titles:
            self._titles = now.step, left
            self.border_title, self.border_subtitle = (
                literal(now.step or ("Plan" if now.steps_planned else "Run")),
                literal(left),
            )
        count = f" {now.steps_done}/{now.steps_planned} steps"
        width = max(self.content_size.width - len(count), 5)
        filled = round(width * now.steps_done / max(now.steps_planned, 1))
        bar = Content.assemble(
            ("━" * filled, "$text-success"), ("┄" * (width - filled), "$text-muted"), count
        )
        if now.status == "paused":
            doing = "Paused. Readings are still logged."
        elif now.progress:
            doing = now.progress.text
        else:
            doing = f"{now.status.capitalize()} {now.reason}".strip()
        if now.steps_planned:
            update(self, lines(bar, literal(doing)))
        else:
            update(self, lines(*map(literal, doing.split(": ", 1))))
