"""Figures drawn by matplotlib, without pyplot and its windows."""

import io
import re
import textwrap
import threading
import warnings
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reduction.errors import InputError
from reduction.files import replacing
from reduction.report.triangle import draw_triangle
from reduction.results.formatting import plain
from reduction.results.result import Figure, Result, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Without dates, the same figure has the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": {"CreationDate": None},
    "png": {},
}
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


def figure_paths(result: Result, path: str | Path) -> list[Path]:
    """FILE-<name>.ext for each figure of the result."""
    path = Path(path)
    if path.suffix.lower()[1:] not in _METADATA:
        raise InputError(f"End the name {path} in .svg, .pdf or .png.")
    names: list[str] = []
    for figure in result.figures:
        name = re.sub(r"[^a-z0-9_]+", "-", figure.name.lower()).strip("-") or "figure"
        while name in names:
            name += f"-{len(names) + 1}"
        names.append(name)
    return [path.with_stem(f"{path.stem}-{name}") for name in names]


def write_figures(result: Result, path: str | Path) -> list[Path]:
    """One file for each figure, in the format of the suffix. Returns their paths."""
    paths = figure_paths(result, path)
    if not paths:
        raise InputError("This result has no figures. Write a report or a table instead.")
    with ExitStack() as drafts:
        for figure, target in zip(result.figures, paths, strict=True):
            draft = drafts.enter_context(replacing(target))
            draft.write_bytes(_render(figure, target.suffix.lower()[1:]))
    return paths


def inline_svg(figure: Figure, prefix: str) -> str:
    """An `<svg>` element whose ids begin with `prefix`, since a page holds several."""
    svg = _render(figure, "svg").decode()

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", tag[0])

    return re.sub(r"<[^>]*>", renamed, svg[svg.index("<svg") :])


def _render(figure: Figure, kind: str) -> bytes:
    import matplotlib.figure
    import matplotlib.style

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


def _draw(axes: "Axes", series: Series, turn: int) -> Any:
    import numpy as np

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
    from matplotlib.font_manager import findfont, get_font

    font = get_font(findfont(_FONT))
    shown = "".join(
        c if font.get_char_index(ord(c)) or (kind == "svg" and c.isprintable()) else ascii(c)[1:-1]
        for c in plain(text)
    )
    return textwrap.fill(shown, width, max_lines=4, placeholder="…")
