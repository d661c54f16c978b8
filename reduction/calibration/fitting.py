"""What the equations share: least squares in the true quantity, and the curve's uncertainty."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduction.calibration.points import Point
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, linear
from reduction.statistics.regression import Regression, fit_linear, own_part, with_fit_errors

STEPS = 100  # into which a range is cut, to find its largest uncertainty


@dataclass(frozen=True)
class Fit:
    points: Sequence[Point]
    regression: Regression
    scatter: float | None
    """The standard deviation of the residuals, in the true quantity."""

    @property
    def unstated(self) -> list[int]:
        """The rows that have no uncertainty at all."""
        return [p.row for p in self.points if not (p.reference.u or p.indication.u)]

    def uncertainty(self, gradient: Array, *others: tuple[float, Quantity]) -> float | None:
        """Of a calibrated value with these slopes toward the constants and toward `others`.

        The scatter counts in full: it may be hysteresis or the equation's misfit, which more
        points would not average away.
        """
        if self.scatter is None and self.unstated:
            return None
        curve = linear(0.0, "1", [*zip(gradient, self.regression.constants, strict=True), *others])
        return math.hypot(curve.u or 0.0, self.scatter or 0.0)


@dataclass(frozen=True)
class Curve:
    """One equation, over the true values for which it holds."""

    name: str
    constants: Mapping[str, Quantity]
    fit: Fit
    profile: Sequence[tuple[float, float | None]]
    """Rising true values, from one end to the other, each with its standard uncertainty."""

    @property
    def limits(self) -> tuple[float, float]:
        return self.profile[0][0], self.profile[-1][0]

    @property
    def uncertainty(self) -> float | None:
        return _largest([u for _, u in self.profile])


@dataclass(frozen=True)
class Calibration:
    curves: Sequence[Curve]
    residuals: Mapping[int, float]
    """By row: the reference less the calibrated reading. A row beyond the equation has none."""

    @property
    def uncertainty(self) -> float | None:
        return _largest([curve.uncertainty for curve in self.curves])


def fit_points(
    points: Sequence[Point],
    design: Array,
    target: Array,
    readings: Sequence[tuple[float, Quantity]],
    weights: str | None,
) -> Fit:
    """`target − design @ constants` is each reference less its calibrated reading.

    Each reading comes with the true quantity's slope toward it. With no `weights`, the stated
    uncertainties are used if every point has one.
    """
    observed = [
        linear(value, "1", [(1.0, point.reference), (-slope, reading)])
        for value, point, (slope, reading) in zip(target, points, readings, strict=True)
    ]
    weights = weights or ("stated" if all(own_part(q).u for q in observed) else "none")
    found = fit_linear(design, observed, weights)
    if found.dof:
        residuals = target - design @ found.values
        return Fit(points, found, math.sqrt(residuals @ residuals / found.dof))
    # An exact solution has no weights, and every error passes into it.
    exact = [Quantity(q.value, "1") for q in found.constants]
    constants = with_fit_errors(exact, design, np.ones(len(points)), observed, "none", None)
    return Fit(points, replace(found, constants=constants), None)


def slope_of(function: Callable[[float], float], x: float, low: float, high: float) -> float:
    """By a difference that stays within the limits."""
    step = 1e-5 * (high - low)
    below, above = max(x - step, low), min(x + step, high)
    return (function(above) - function(below)) / (above - below)


def across(low: float, high: float) -> list[float]:
    return [float(x) for x in np.linspace(low, high, STEPS + 1)]


def _largest(uncertainties: Sequence[float | None]) -> float | None:
    return None if None in uncertainties else max(u or 0.0 for u in uncertainties)
