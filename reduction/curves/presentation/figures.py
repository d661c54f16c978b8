"""The curve and its residuals as figures."""

import math
from collections.abc import Sequence

import numpy as np

from reduction.curves.bands import Bands
from reduction.curves.fit import CurveFit
from reduction.curves.point import Point
from reduction.quantities.uncertainty import Quantity
from reduction.quantities.units import Unit
from reduction.results.result import Figure, Mark, Series, scatter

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
    bands: Bands | None,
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
    if bands:
        t, spread = bands.temperature.value, (100 * bands.log_pressure.half_width).tolist()
        series.insert(
            0, Series(_BAND, "band", temperature.from_si(t).tolist(), [0.0] * len(t), spread)
        )
    return Figure(
        "residuals", "Residuals", f"T/{temperature.symbol}", "(p − p_fit)/p_fit, %", series
    )


def band_figures(bands: Bands, model: str, temperature: Unit, pressure: Unit) -> list[Figure]:
    """ΔH(T), and how well T(p) is known. The band of p(T) is drawn with the residuals."""
    x = temperature.from_si(bands.temperature.value).tolist()
    heat, heat_spread = ((joules / 1000).tolist() for joules in bands.enthalpy)
    log_p = (bands.log_pressure.value - math.log(pressure.scale)).tolist()
    zero, t_spread = [0.0] * len(x), (1000 * bands.temperature.half_width).tolist()
    return [
        Figure(
            "enthalpy",
            "Enthalpy, for an ideal vapor",
            f"T/{temperature.symbol}",
            "ΔH/(kJ/mol)",
            [
                Series(_BAND, "band", x, heat, heat_spread),
                Series(model, "line", x, heat),
            ],
        ),
        Figure(
            "temperature",
            "Uncertainty of T at a given p",
            f"ln(p/{pressure.symbol})",
            "(T − T_fit)/mK",
            [
                Series(_BAND, "band", log_p, zero, t_spread),
                Series("fit", "line", log_p, zero),
            ],
        ),
    ]
