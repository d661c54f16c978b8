"""How far the points lie from their curve, relative to it."""

from collections.abc import Sequence

from reduction.curves.fit import CurveFit
from reduction.curves.point import Point
from reduction.quantities.uncertainty import Quantity, linear
from reduction.statistics.averaging import root_mean_square


def percent_residual(point: Point, residual: Quantity | None) -> Quantity | None:
    """The residual as a percentage of the calculated pressure."""
    if not residual or not (calculated := point.pressure.value - residual.value):
        return None
    return linear(100 * residual.value / calculated, "%", [(100 / calculated, residual)])


def rms_residual(points: Sequence[Point], fit: CurveFit) -> float:
    """Of the used points, as a fraction."""
    pairs = zip(points, fit.residuals, strict=True)
    relative = [q.value / 100 for p, r in pairs if p.used and (q := percent_residual(p, r))]
    return root_mean_square(relative) if relative else 0.0
