"""Each instrument's present value."""

from dataclasses import replace

from textual.content import Content
from textual.widgets import Static

from daq.runs.times import duration
from daq.runs.viewer import Channel
from daq.ui.text import lines, literal, update


class ChannelsPanel(Static):
    def on_mount(self) -> None:
        self.border_title = "Channels"

    def show(self, channels: list[Channel], charted: str | None) -> None:
        width = max(len(channel.name) for channel in channels)
        rows = lines(*(row for c in channels for row in _rows(c, width, c.name == charted)))
        update(
            self,
            rows,
            layout=self.content_size
            != (max(map(len, rows.plain.split("\n"))), max(len(rows.plain.split("\n")), 3)),
        )


def _rows(channel: Channel, width: int, charted: bool) -> list[Content]:
    """A remark, such as a reference boiler's temperature, stands under the value."""
    shown, _, remark = channel.shown.removesuffix(")").partition(" (")
    number, _, unit = remark.partition(" ")
    under = [literal(f" {'':<{width}} {number:>10} {unit}", "$text-muted")] * bool(remark)
    return [_row(replace(channel, shown=shown), width, charted), *under]


def _row(channel: Channel, width: int, charted: bool) -> Content:
    if channel.fault:
        status = literal("✗ offline".ljust(12), "bold $text-error")
    elif channel.quality == "good":
        status = literal("● good".ljust(12), "$text-success")
    elif channel.quality in ("typed", "by eye", "no reading"):
        status = literal(f"○ {channel.quality}".ljust(12), "$text-muted")
    else:
        status = literal(f"! {channel.quality}".ljust(12), "$text-warning")
    number, _, unit = channel.shown.partition(" ")
    usable = channel.value is not None and not channel.fault
    return Content.assemble(
        literal(f"{'▸' if charted else ' '}{channel.name:<{width}} "),
        literal(f"{number:>10}", "bold" if usable else "dim"),
        literal(f" {unit:<6} ", "" if usable else "dim"),
        status,
        literal(f"{'' if channel.age is None else duration(channel.age):>6}", "$text-muted"),
    )
