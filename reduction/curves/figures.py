"""The curve and its residuals as figures."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reduction.curves.fit import CurveFit
from reduction.curves.point import Point
from reduction.result import Figure, Series
from reduction.uncertainty import Quantity
from reduction.units import Unit


class _Mark(NamedTuple):
    used: bool
    x: float
    y: float
    spread: float | None = None


def fit_figure(points: Sequence[Point], fit: CurveFit | None, pressure: Unit) -> Figure:
    series = _scatter(
        [
            _Mark(p.used, 1000 / p.temperature.value, math.log(pressure.from_si(p.pressure.value)))
            for p in points
            if 0 < p.temperature.value < math.inf
            and 0 < pressure.from_si(p.pressure.value) < math.inf
        ]
    )
    if fit:
        t = np.linspace(*fit.range, 100)
        log_p = fit.model.log_pressure(t, fit.constants) - math.log(pressure.scale)
        series.insert(0, Series(fit.model.name, "line", (1000 / t).tolist(), log_p.tolist()))
    return Figure("fit", "Vapor pressure", "1000 K/T", f"ln(p/{pressure.symbol})", series)


def residual_figure(
    points: Sequence[Point], percents: Sequence[Quantity | None], temperature: Unit
) -> Figure:
    marks = [
        _Mark(point.used, temperature.from_si(point.temperature.value), percent.value, percent.u)
        for point, percent in zip(points, percents, strict=True)
        if percent
    ]
    series = _scatter(marks)
    if marks:
        ends = [min(mark.x for mark in marks), max(mark.x for mark in marks)]
        series.insert(0, Series("fit", "line", ends, [0.0, 0.0]))
    return Figure(
        "residuals", "Residuals", f"T/{temperature.symbol}", "(p − p_fit)/p_fit, %", series
    )


def _scatter(marks: Sequence[_Mark]) -> list[Series]:
    series = []
    for used in (True, False):
        if chosen := [mark for mark in marks if mark.used == used]:
            spread = [mark.spread or 0.0 for mark in chosen]
            series.append(
                Series(
                    "measured" if used else "excluded",
                    "points" if used else "excluded",
                    [mark.x for mark in chosen],
                    [mark.y for mark in chosen],
                    spread if any(spread) else None,
                )
            )
    return series
