"""Each point against the curve through the others: externally studentized residuals."""

import math
from typing import NamedTuple

from reduction.curves.diagnostics.scatter import Scatter
from reduction.curves.point import Point
from reduction.result import Notice
from reduction.student import t_tail

# The chance that a clean table gets a flag: for its worst point, and for each one after it.
_FALSE_ALARM, _FURTHER_FALSE_ALARM = 0.048, 0.002
_WITHIN_STATED = 2.0  # a point this many of its own uncertainties off is as good as it claims
_MOST = 10  # keeps the time linear


class Outlier(NamedTuple):
    position: int
    """Among the caller's points."""
    offset: float
    """In ln p, from the curve through the others."""
    deviations: float


def find_outliers(scatter: Scatter) -> tuple[list[Outlier], Scatter]:
    """The outliers, and the other points with their own fit.

    It looks one point past an innocent one, since two bad points hide each other.
    """
    suspects: list[Outlier] = []
    count, rest = 0, scatter
    for step in range(min(_MOST, scatter.dof // 2)):
        if step > count + 1:
            break
        suspect, chance = _judge_worst(scatter)
        suspects.append(suspect)
        scatter = scatter.without_worst()
        if chance < (_FURTHER_FALSE_ALARM if step else _FALSE_ALARM):
            count, rest = step + 1, scatter
    return sorted(suspects[:count]), rest


def _judge_worst(scatter: Scatter) -> tuple[Outlier, float]:
    """The worst point, and Bonferroni's bound on the chance that a clean table has one as bad."""
    at, dof = scatter.worst, scatter.dof - 1
    residual, freedom, spread = scatter.residuals[at], scatter.freedom[at], scatter.spread[at]
    t = abs(residual) / math.sqrt(freedom * scatter.variance(scatter.squares_of_the_rest, dof))
    suspect = Outlier(int(scatter.index[at]), float(residual * spread / freedom), float(t))
    beyond_stated = abs(suspect.offset) * math.sqrt(freedom) > _WITHIN_STATED * scatter.stated[at]
    return suspect, len(scatter.index) * t_tail(t, dof) if beyond_stated else 1.0


def outlier_notice(outlier: Outlier, point: Point) -> Notice:
    percent = 100 * abs(math.expm1(outlier.offset))
    side = "above" if outlier.offset > 0 else "below"
    return Notice(
        "outlier",
        f"Point {point.row} lies {float(f'{percent:.2g}'):g} % {side} the curve through the other "
        f"points, {outlier.deviations:.1f} times what their scatter explains. It may be mistyped, "
        "or taken before equilibrium. It is still in the fit: check it, and measure it again or "
        "exclude it if you find a cause.",
    )
