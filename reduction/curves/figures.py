"""The curve and its residuals as figures."""

import math
from collections.abc import Sequence

import numpy as np

from reduction.curves.fit import CurveFit
from reduction.curves.point import Point
from reduction.quantities.arrays import Array
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.results.result import Figure, Mark, Series, scatter
from reduction.statistics.budget import budget

_BAND = "95 % band of the curve"


def fit_figure(points: Sequence[Point], fit: CurveFit | None, pressure: Unit) -> Figure:
    series = scatter(
        [
            Mark(p.used, 1000 / p.temperature.value, math.log(pressure.from_si(p.pressure.value)))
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
    points: Sequence[Point],
    percents: Sequence[Quantity | None],
    temperature: Unit,
    fit: CurveFit | None = None,
) -> Figure:
    marks = [
        Mark(point.used, temperature.from_si(point.temperature.value), percent.value, percent.u)
        for point, percent in zip(points, percents, strict=True)
        if percent
    ]
    series = scatter(marks)
    if marks:
        ends = [min(mark.x for mark in marks), max(mark.x for mark in marks)]
        series.insert(0, Series("fit", "line", ends, [0.0, 0.0]))
    if fit and fit.dof:
        t = _across(fit)
        spread = (100 * _half_width(fit, fit.model.gradient(t, fit.constants))).tolist()
        series.insert(
            0, Series(_BAND, "band", temperature.from_si(t).tolist(), [0.0] * len(t), spread)
        )
    return Figure(
        "residuals", "Residuals", f"T/{temperature.symbol}", "(p − p_fit)/p_fit, %", series
    )


def band_figures(fit: CurveFit, temperature: Unit, pressure: Unit) -> list[Figure]:
    """ΔH(T), and how well T(p) is known. The band of p(T) is drawn with the residuals."""
    if not fit.dof:
        return []
    model, constants, t = fit.model, fit.constants, _across(fit)
    slope, to_kilojoules = model.slope(t, constants), GAS_CONSTANT * t**2 / 1000
    above, here, below = (model.gradient(t + step, constants) for step in (0.01, 0.0, -0.01))
    heat, x = (to_kilojoules * slope).tolist(), temperature.from_si(t).tolist()
    heat_spread = to_kilojoules * _half_width(fit, (above - below) / 0.02)
    log_p = (model.log_pressure(t, constants) - math.log(pressure.scale)).tolist()
    zero, t_spread = [0.0] * len(t), 1000 * _half_width(fit, here) / slope
    return [
        Figure(
            "enthalpy",
            "Enthalpy, for an ideal vapor",
            f"T/{temperature.symbol}",
            "ΔH/(kJ/mol)",
            [
                Series(_BAND, "band", x, heat, heat_spread.tolist()),
                Series(model.name, "line", x, heat),
            ],
        ),
        Figure(
            "temperature",
            "Uncertainty of T at a given p",
            f"ln(p/{pressure.symbol})",
            "(T − T_fit)/mK",
            [
                Series(_BAND, "band", log_p, zero, t_spread.tolist()),
                Series("fit", "line", log_p, zero),
            ],
        ),
    ]


def _across(fit: CurveFit) -> Array:
    return np.linspace(*fit.range, 60)


def _half_width(fit: CurveFit, gradient: Array) -> Array:
    """Of the 95 % band, from the full covariance: the constants' errors nearly cancel."""
    constants = fit.parameters.values()
    sources = dict.fromkeys(source for q in constants for source in q.components)
    components = np.array(
        [[q.components.get(source, 0.0) for q in constants] for source in sources]
    )
    middle = budget(fit.pressure(sum(fit.range) / 2))
    if middle is None:
        return np.zeros(len(gradient))
    root = np.asarray(np.linalg.qr(components, mode="r"))
    return np.asarray(middle.coverage_factor * np.linalg.norm(gradient @ root.T, axis=1))
