"""A compact plot. Its axes are named in the border, which leaves the rows to the data."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

from textual_plot import HiResMode, NumericAxisFormatter, PlotWidget

from daq.ui.text import literal
from reduction.results.result import TRIANGLE, Figure, Series

_MARKERS = "●◆■▲▼★"


class _RoundTicks(NumericAxisFormatter):
    """No more ticks than there is room for."""

    most = 5

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        power = 10.0 ** math.floor(math.log10((max_ - min_) / self.most))
        step = next(
            s * power for s in (1, 2, 5, 10, 20) if (max_ - min_) / (s * power) <= self.most
        )
        return [n * step for n in range(math.ceil(min_ / step), math.floor(max_ / step) + 1)]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        for decimals in range(10):
            if all(math.isclose(round(tick, decimals), tick, rel_tol=1e-11) for tick in ticks):
                break
        return [f"{tick:z.{decimals}f}" if abs(tick) < 1e8 else f"{tick:.3g}" for tick in ticks]


class Plot(PlotWidget, can_focus=False, inherit_bindings=False):
    COMPONENT_CLASSES = PlotWidget.COMPONENT_CLASSES | {
        f"plot--{part}" for part in ("band", "line", "points")
    }

    def __init__(self, id: str) -> None:
        super().__init__(id=id, classes="panel", allow_pan_and_zoom=False)
        self._figure: Figure | None = None
        self._limits: tuple[float, float] | None = None
        self._note = ""
        self._x_ticker, self._y_ticker = _RoundTicks(), _RoundTicks()

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom = 0, 1
        self.set_xticks([])
        self.set_yticks([])
        self.set_x_formatter(self._x_ticker)
        self.set_y_formatter(self._y_ticker)
        self.app.theme_changed_signal.subscribe(self, lambda _: self.call_after_refresh(self._draw))

    def on_resize(self) -> None:
        self._draw()

    def show(
        self, figure: Figure, x_limits: tuple[float, float] | None = None, note: str = ""
    ) -> None:
        if (figure, x_limits, note) != (self._figure, self._limits, self._note):
            self._figure, self._limits, self._note = figure, x_limits, note
            self._draw()

    def _draw(self) -> None:
        figure = self._figure
        if figure is None or not self.size.width:
            return
        title = f"{figure.title}: {figure.y_label}"
        self.border_title = literal(title if len(title) <= self.size.width - 4 else figure.y_label)
        marked = [series for series in figure.series if series.style == "points"]
        # In an overlay, a result's name is enough where it has one such series.
        owners = [series.overlaid for series in marked]
        names = [
            s.overlaid if s.overlaid and owners.count(s.overlaid) == 1 else s.label for s in marked
        ]
        key = "  ".join(map(" ".join, zip(cycle(_MARKERS), names)))
        levels = [series.label for series in figure.series if series.style == "contour"]
        span = f"contours {levels[0]} to {levels[-1]}" if levels else ""
        notes = (self._note or span, key if len(marked) > 1 else "", figure.x_label)
        self.border_subtitle = literal(" · ".join(filter(None, notes)))
        self.clear()
        drawn = [each for series in figure.series for each in _as_drawn(series)]
        if figure.corners:
            drawn.append(Series("", "band", *zip(*TRIANGLE, TRIANGLE[0], strict=True)))
        xs, ys = (
            [v for series in drawn for v in getattr(series, axis) if math.isfinite(v)]
            for axis in "xy"
        )
        low, high = _padded(ys, 0.08)
        self.set_xlimits(*(self._limits or _padded(xs, 0.04)))
        self.set_ylimits(low, high)
        self._x_ticker.most = max(self.size.width // 11, 3)
        self._y_ticker.most = min(max((self.size.height - 3) // 2 + 1, 3), 7)
        labels = self._y_ticker.get_ticks_and_labels(low, high)[1]
        if self.margin_left != (margin := max(map(len, labels), default=3) + 1):
            self.margin_left = margin
            # The canvases learn their new sizes only at a layout that follows the grid's.
            self.call_after_refresh(self.refresh, layout=True)
        self.set_xticks(None if ys and not figure.corners else [])
        self.set_yticks(None if ys and not figure.corners else [])
        markers = cycle(_MARKERS)
        for series in sorted(drawn, key=lambda series: series.style not in ("band", "line")):
            if series.style in ("band", "line"):
                if len(series.x) > 1:
                    self.plot(series.x, series.y, self._color(series.style), HiResMode.BRAILLE)
            elif len(series.x):
                marker = next(markers) if series.style == "points" else "×"
                self.scatter(series.x, series.y, marker, self._color("points"))

    def _color(self, part: str) -> str:
        color = self.get_component_rich_style(f"plot--{part}").color
        return color.name if color else "default"


def _as_drawn(series: Series) -> list[Series]:
    """A band is its two edges."""
    if series.style == "contour":
        return [replace(series, style="line")]
    if series.style != "band" or series.spread is None:
        return [series]
    pairs = list(zip(series.y, series.spread, strict=True))
    return [replace(series, y=[y + side * half for y, half in pairs]) for side in (-1, 1)]


def _padded(values: Sequence[float], margin: float) -> tuple[float, float]:
    low, high = min(values, default=0.0), max(values, default=1.0)
    room = max(margin * (high - low), 1e-9 * max(abs(low), abs(high)))
    if low == high:
        room = 1e-4 * abs(low) or 1.0
    return low - room, high + room
