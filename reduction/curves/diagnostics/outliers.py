"""Each point against the curve through the others: externally studentized residuals."""

import math
from typing import NamedTuple

import numpy as np

from reduction.curves.diagnostics.scatter import Scatter
from reduction.statistics.student import t_tail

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


class OutlyingPoint(NamedTuple):
    row: int
    relative: float
    """How far its pressure is above the curve through the others, as a fraction."""
    deviations: float


def find_outliers(scatter: Scatter) -> tuple[list[Outlier], Scatter]:
    """The outliers, and the other points with their own fit.

    It looks one point past an innocent one, since two bad points hide each other.
    """
    outliers: list[Outlier] = []
    for _ in range(min(_MOST, scatter.dof // 2)):
        suspect, chance = _judge_worst(scatter)
        found = chance < (_FURTHER_FALSE_ALARM if outliers else _FALSE_ALARM)
        if not found and scatter.dof > 3:
            suspect, chance = _judge_worst(scatter.without(suspect.position))
            found = chance < _FURTHER_FALSE_ALARM
        if not found:
            break
        outliers.append(suspect)
        scatter = scatter.without(suspect.position).refitted()
    return sorted(outliers), scatter


def _judge_worst(scatter: Scatter) -> tuple[Outlier, float]:
    """The worst point, and Bonferroni's bound on the chance that a clean table has one as bad."""
    at = int(np.argmax(scatter.residuals**2 / scatter.freedom))
    position, freedom = int(scatter.index[at]), scatter.freedom[at]
    offset = float(scatter.residuals[at] * scatter.spread[at] / freedom)
    opinions = (scatter, scatter.second_opinion(scatter.without(position)))
    t = min(_studentized(opinion, at) for opinion in opinions)
    beyond_stated = abs(offset) * math.sqrt(freedom) > _WITHIN_STATED * scatter.stated[at]
    chance = len(scatter.index) * t_tail(t, scatter.dof - 1) if beyond_stated else 1.0
    return Outlier(position, offset, t), chance


def _studentized(scatter: Scatter, at: int) -> float:
    share = scatter.residuals[at] ** 2 / scatter.freedom[at]
    others = float(scatter.residuals @ scatter.residuals - share)
    return math.sqrt(share / scatter.variance(others, scatter.dof - 1))
