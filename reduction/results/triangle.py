"""The frame and the contours of a ternary diagram."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes

from reduction.results.figure import TRIANGLE, Figure


def draw_triangle(axes: Axes, figure: Figure, label: Callable[[str], str]) -> None:
    corners = np.array(TRIANGLE)
    axes.set_axis_off()
    axes.set_aspect("equal")
    axes.fill(*corners.T, fill=False, linewidth=0.8)
    axes.text(0, corners[0, 1], label(f"Contours: {figure.y_label}"), va="top")
    for n, name in enumerate(figure.corners):
        own, following, last = np.roll(corners, -n, axis=0)
        outward = own - corners.mean(axis=0)
        x, y = own + 0.06 * outward
        axes.text(x, y, label(name), ha="center", va="top" if n else "bottom")
        for share in (0.2, 0.4, 0.6, 0.8):
            ends = share * own + (1 - share) * np.array([following, last])
            axes.plot(*ends.T, color="0.88", linewidth=0.5, zorder=0)
            x, y = ends[1] + 0.04 * (last - following)
            axes.text(x, y, f"{share:g}", size=7, color="0.4", ha="center", va="center")
    for series in figure.series:
        if series.style == "contour":
            axes.plot(series.x, series.y, color="#c45100", linewidth=0.8)
            middle = len(series.x) // 2
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.85}
            at = series.x[middle], series.y[middle]
            axes.text(*at, series.label, size=7, ha="center", va="center", bbox=backing, zorder=4)
