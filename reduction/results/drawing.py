"""Figures drawn by matplotlib, without pyplot and its windows."""

import io
import textwrap
import threading
import warnings
from collections import Counter
from typing import Any

import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import findfont, get_font

from reduction.results.figure import Figure, Series
from reduction.results.formatting import plain
from reduction.results.triangle import draw_triangle

# Without dates, the same figure has the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": {"CreationDate": None},
    "png": {},
}
FORMATS = tuple(_METADATA)
_FONT = "DejaVu Sans"  # ships with matplotlib
_STYLE = {
    "font.size": 9,
    "font.sans-serif": [_FONT, "Helvetica", "Arial"],
    "text.parse_math": False,
    "axes.formatter.useoffset": False,
    "axes.linewidth": 0.7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "svg.fonttype": "none",
    "svg.hashsalt": "vaporlab",
    "pdf.fonttype": 42,
}
# Markers and dashes change with the color, so that a gray print can still be read.
_COLORS = ("#0b5394", "#c45100", "#00795a", "#8e3b8e", "#555555")
_MARKERS = "os^DvP"
_DASHES = ("-", "--", "-.", ":")
_DRAWING = threading.Lock()  # matplotlib's settings are global


def render_figure(figure: Figure, kind: str) -> bytes:
    """The bytes of a file in one of the `FORMATS`."""
    with _DRAWING, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Only in SVG, where the viewer's own fonts draw it.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawn = [series for series in figure.series if series.style != "contour"]
        labels = [_label(series.label, kind, 36) for series in drawn]
        across = 4 if max(map(len, labels), default=0) <= 18 else 2
        legend_lines = -(-len(labels) // across) * max(
            (t.count("\n") + 1 for t in labels), default=0
        )
        height = (4.6 if figure.corners else 3.1) + 0.2 * legend_lines
        sheet = matplotlib.figure.Figure((6.4, height), layout="constrained")
        axes = sheet.add_subplot()
        axes.set_xlabel(_label(figure.x_label, kind, 70))
        axes.set_ylabel(_label(figure.y_label, kind, 36))
        if figure.corners:
            draw_triangle(axes, figure, lambda text: _label(text, kind, 24))
        seen: Counter[str] = Counter()
        handles = []
        for series in drawn:
            # The nth points, line and band belong together, and excluded points to the last points.
            turn = max(seen["points"] - 1, 0) if series.style == "excluded" else seen[series.style]
            seen[series.style] += 1
            handles.append(_draw(axes, series, turn))
        if handles:
            # Labels are set afterward: the legend would skip one that begins with an underscore.
            legend = sheet.legend(
                handles,
                ["-"] * len(handles),
                loc="outside upper right",
                ncols=across,
                frameon=False,
            )
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set_text(label)
        buffer = io.BytesIO()
        sheet.savefig(buffer, format=kind, dpi=300, metadata=_METADATA[kind])
    return buffer.getvalue()


def _draw(axes: Axes, series: Series, turn: int) -> Any:
    x, y, spread = (
        np.where(np.isfinite(values), values, np.nan)
        for values in (series.x, series.y, series.spread or [0.0] * len(series.x))
    )
    color = _COLORS[turn % len(_COLORS)]
    if series.style == "line":
        return axes.plot(x, y, _DASHES[turn % len(_DASHES)], color=color, linewidth=1)[0]
    if series.style == "band":
        return axes.fill_between(x, y - spread, y + spread, color=color, alpha=0.18, linewidth=0)
    excluded = series.style == "excluded"
    return axes.errorbar(
        x,
        y,
        abs(spread) if series.spread else None,
        fmt="x" if excluded else _MARKERS[turn % len(_MARKERS)],
        color=color,
        markersize=6.5 if excluded else 4,
        elinewidth=0.7,
        capsize=2,
        zorder=3,
    )


def _label(text: str, kind: str, width: int) -> str:
    """Wrapped to leave room for the axes. A character that cannot be drawn is spelled out."""
    font = get_font(findfont(_FONT))
    shown = "".join(
        c if font.get_char_index(ord(c)) or (kind == "svg" and c.isprintable()) else ascii(c)[1:-1]
        for c in plain(text)
    )
    return textwrap.fill(shown, width, max_lines=4, placeholder="…")
