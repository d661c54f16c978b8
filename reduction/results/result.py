"""What a reduction hands back: one JSON document, and the same content laid out for people.

The terminal, the UI and the report all draw from this, so a method describes its result once.
Every string here is plain text; each renderer escapes it for its own medium.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

TRIANGLE = ((0.5, 0.75**0.5), (0.0, 0.0), (1.0, 0.0))


@dataclass(frozen=True)
class Notice:
    """A warning: a stable code for programs, and plain words for people."""

    code: str
    message: str


@dataclass(frozen=True)
class Facts:
    title: str
    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Grid:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Series:
    label: str
    style: Literal["points", "excluded", "line", "band", "contour"]
    x: Sequence[float]
    y: Sequence[float]
    spread: Sequence[float] | None = None
    """Half-width of the error bars or of the band, in the unit of y."""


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


@dataclass(frozen=True)
class Result:
    title: str
    headline: str
    """The main number in one short line, or why there is none yet."""
    data: Mapping[str, Any]
    """The JSON document in SI, less its warnings."""
    points: Grid
    """One row per input point, in input order."""
    sections: Sequence[Facts | Grid] = ()
    figures: Sequence[Figure] = ()
    warnings: Sequence[Notice] = ()
    trails: Mapping[int, Facts] = field(default_factory=dict)
    """By index into `points.rows`: the path from raw readings to that point."""
    brief: str = ""
    """The headline's number and unit alone, for a narrow place. Empty if it has none."""

    def to_json(self) -> dict[str, Any]:
        warnings = [{"code": w.code, "message": w.message} for w in self.warnings]
        return {**self.data, "warnings": warnings}


@dataclass(frozen=True)
class Part:
    """What one step of a reduction adds to its result."""

    data: Mapping[str, Any] = field(default_factory=dict)
    sections: Sequence[Facts | Grid] = ()
    warnings: Sequence[Notice] = ()


def assembled(
    title: str,
    headline: str,
    points: Grid,
    parts: Sequence[Part],
    figures: Sequence[Figure] = (),
    trails: Mapping[int, Facts] | None = None,
    brief: str = "",
) -> Result:
    data = {key: value for part in parts for key, value in part.data.items()}
    sections = [section for part in parts for section in part.sections]
    warnings = [warning for part in parts for warning in part.warnings]
    return Result(title, headline, data, points, sections, figures, warnings, trails or {}, brief)
