"""A calibration's residuals, within the band of its uncertainty."""

from collections.abc import Sequence

from reduction.calibration.fitting import Calibration
from reduction.calibration.points import Point
from reduction.calibration.presentation.scales import Scales
from reduction.results.result import Figure, Mark, Series, scatter


def residual_figure(calibration: Calibration, points: Sequence[Point], scales: Scales) -> Figure:
    shown, scale = scales.reference, scales.difference.scale
    series = []
    for curve in calibration.curves:
        x = [shown.from_si(value) for value, _ in curve.profile]
        zeros = [0.0] * len(x)
        if curve.uncertainty:
            spread = [(u or 0.0) / scale for _, u in curve.profile]
            series.append(Series(f"± u, {curve.name}", "band", x, zeros, spread))
        series.append(Series(curve.name, "line", x, zeros))
    series += scatter(
        Mark(p.used, shown.from_si(p.reference.value), found / scale, (p.reference.u or 0) / scale)
        for p in points
        if (found := calibration.residuals.get(p.row)) is not None
    )
    labels = f"reference/{shown.symbol}", f"residual/{scales.difference.symbol}"
    return Figure("residuals", "Reference less calibrated reading", *labels, series)
