"""Purity from the constancy of the triple-point pressure during melting.

An impurity that stays in the liquid is diluted as the melted share F grows, so its effect on the
pressure goes as 1/F. A pure substance shows none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reduction.curves.point import Point
from reduction.quantities.uncertainty import Quantity
from reduction.statistics.regression import fit_linear

FEWEST_SHARES = 3
_LEVEL = 0.99  # at which a trend counts; our own choice


class Melting(NamedTuple):
    temperature: Quantity
    pressure: Quantity
    is_constant: bool
    intercept: float
    """With `slope`, the line of p in Pa against 1/F."""
    slope: Quantity
    spread: float
    """Of the pressures, from the lowest to the highest."""


def fit_melting(points: Sequence[Point], melted: Sequence[float], weights: str) -> Melting | None:
    """The triple point from the used points. None if they have too few different F."""
    x = [1 / share for point, share in zip(points, melted, strict=True) if point.used]
    if len(set(x)) < FEWEST_SHARES:
        return None
    used = [point for point in points if point.used]
    design = np.column_stack([np.ones(len(x)), x])
    temperatures, pressures = [p.temperature for p in used], [p.pressure for p in used]
    trend = fit_linear(design, pressures, weights)
    is_constant = not trend.is_significant(1, _LEVEL)
    # With no trend it is the mean, and with one the limit at 1/F = 0.
    terms = design[:, : 1 if is_constant else 2]
    t, p = (
        Quantity(q.value, values[0].unit, q.components)
        for values in (temperatures, pressures)
        if (q := fit_linear(terms, values, weights).constants[0])
    )
    slope = Quantity(trend.constants[1].value, "Pa", trend.constants[1].components)
    spread = float(np.ptp([q.value for q in pressures]))
    return Melting(t, p, is_constant, trend.constants[0].value, slope, spread)
