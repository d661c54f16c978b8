"""A figure as data, for the UI or matplotlib to draw."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

TRIANGLE = ((0.5, 0.75**0.5), (0.0, 0.0), (1.0, 0.0))


@dataclass(frozen=True)
class Series:
    label: str
    style: Literal["points", "excluded", "line", "band", "contour"]
    x: Sequence[float]
    y: Sequence[float]
    spread: Sequence[float] | None = None
    """Half-width of the error bars or of the band, in the unit of y."""
    overlaid: str = field(default="", kw_only=True)
    """The result that it belongs to, among several."""


class Mark(NamedTuple):
    used: bool
    x: float
    y: float
    spread: float | None = None


def scatter(marks: Iterable[Mark], label: str = "measured") -> list[Series]:
    """A series of the points that are used, and one of the others."""
    marks, series = list(marks), []
    for used in (True, False):
        if chosen := [mark for mark in marks if mark.used == used]:
            x, y = [mark.x for mark in chosen], [mark.y for mark in chosen]
            spread = [mark.spread or 0.0 for mark in chosen]
            name, bars = label if used else "excluded", spread if any(spread) else None
            series.append(Series(name, "points" if used else "excluded", x, y, bars))
    return series


@dataclass(frozen=True)
class Figure:
    name: str
    """A stable file stem, such as `fit` or `residuals`."""
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    corners: tuple[str, ...] = ()
    """Makes it a ternary diagram, with these names at the corners of `TRIANGLE`."""
