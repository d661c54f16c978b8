"""Where the run stands in its plan, and what it is waiting for."""

from textual.content import Content
from textual.widgets import Static

from daq.ui.text import lines, literal
from daq.watch import Snapshot
from daq.wording import duration


class PlanPanel(Static):
    def show(self, now: Snapshot) -> None:
        step = f"Step {now.steps_done + 1}/{now.steps_planned}: {now.step}"
        self.border_title = literal(step if now.step else "Plan")
        left = "" if now.time_left is None else f"about {duration(now.time_left)} left"
        self.border_subtitle = literal(left)
        count = f" {now.steps_done}/{now.steps_planned}"
        width = max(self.content_size.width - len(count), 5)
        filled = round(width * now.steps_done / max(now.steps_planned, 1))
        bar = Content.assemble(
            ("━" * filled, "$text-success"), ("┄" * (width - filled), "$text-muted"), count
        )
        if now.state == "paused":
            doing = "Paused. Readings are still logged."
        elif now.progress:
            doing = now.progress.text
        else:
            doing = f"{now.state.capitalize()} {now.reason}".strip()
        self.update(lines(bar, literal(doing)))
