"""The true value as a polynomial of the reading."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from reduction.calibration.fitting import Calibration, Curve, Fit, across, fit_points
from reduction.calibration.points import Point
from reduction.corrections.numerics import polynomial
from reduction.errors import InputError
from reduction.quantities.uncertainty import linear
from reduction.quantities.units import Unit

HIGHEST_DEGREE = 10
_ROUNDING = 1e-7  # of the range: what the coefficients may lose to floating point
_FALSE_ALARM = 0.01  # the chance of advising a needless term; our own choice


@dataclass(frozen=True)
class PolynomialCalibration(Calibration):
    """Its constants give the true value in `gives` from the reading in `reads`."""

    reads: Unit
    gives: Unit
    readings: tuple[float, float]
    """The lowest and the highest, in SI."""
    is_monotonic: bool
    wants_more: bool
    """One more term would be significant."""


def fit_polynomial(
    points: Sequence[Point], degree: int, reads: Unit, gives: Unit, weights: str | None = None
) -> PolynomialCalibration:
    if not 1 <= degree <= HIGHEST_DEGREE:
        raise InputError(f"--degree is {degree}; give 1 to {HIGHEST_DEGREE}")
    used = [point for point in points if point.used]
    readings = sorted({point.indication.value for point in used})
    if len(readings) <= degree:
        raise InputError(
            f"degree {degree} takes {degree + 1} different readings, and the table has "
            f"{len(readings)}; add points" + (", or lower --degree" if degree > 1 else "")
        )
    span = np.ptp([point.reference.value for point in used])
    if not span:
        raise InputError("every row has the same reference; add points at other values")
    ends = readings[0], readings[-1]
    fit, curve = _fit(used, degree, ends, weights)

    # Each power of the scaled reading, written out in powers of the reading as it is printed.
    domain = [reads.from_si(end) for end in ends]
    matrix = np.zeros((degree + 1, degree + 1))
    for power in range(degree + 1):
        expanded = Polynomial.basis(power, domain).convert().coef
        matrix[: len(expanded), power] = expanded.astype(float) / gives.scale
    values = matrix @ fit.regression.values
    values[0] -= gives.offset / gives.scale
    constants = {
        f"c{power}": linear(value, "1", zip(row, fit.regression.constants, strict=True))
        for power, (value, row) in enumerate(zip(values, matrix, strict=True))
    }

    def calibrated(reading: float) -> float:
        return gives.to_si(polynomial(values.tolist(), reads.from_si(reading)))

    grid = across(*ends)
    if not all(abs(calibrated(x) - curve(x)) <= _ROUNDING * span for x in grid):
        raise InputError(
            f"degree {degree} loses its digits to rounding over so narrow a range; lower --degree"
        )
    powers = np.vander(np.linspace(-1, 1, len(grid)), degree + 1, increasing=True)
    trues = [calibrated(x) for x in grid]
    profile = sorted(zip(trues, map(fit.uncertainty, powers), strict=True), key=lambda p: p[0])
    steps = np.diff(trues)
    wants_more = False
    if len(readings) > degree + 2 and (fit.scatter or 0.0) > _ROUNDING * span:
        with suppress(InputError):
            higher = _fit(used, degree + 1, ends, weights)[0].regression
            wants_more = higher.is_significant(degree + 1, 1 - _FALSE_ALARM)
    return PolynomialCalibration(
        [Curve(f"polynomial of degree {degree}", constants, fit, profile)],
        {p.row: p.reference.value - calibrated(p.indication.value) for p in points},
        reads,
        gives,
        ends,
        bool((steps > 0).all() or (steps < 0).all()),
        wants_more,
    )


def _fit(
    points: Sequence[Point], degree: int, ends: tuple[float, float], weights: str | None
) -> tuple[Fit, Polynomial]:
    """In the reading scaled to run from −1 to 1, whose powers are far from collinear."""
    x = np.array([point.indication.value for point in points])
    target = np.array([point.reference.value for point in points])
    design = np.vander(2 * (x - ends[0]) / (ends[1] - ends[0]) - 1, degree + 1, increasing=True)
    curve = Polynomial(np.linalg.lstsq(design, target)[0], ends)
    for _ in range(2):  # the slopes, which carry a reading's error over, come from the round before
        readings = list(zip(curve.deriv()(x), (p.indication for p in points), strict=True))
        fit = fit_points(points, design, target, readings, weights)
        curve = Polynomial(fit.regression.values, ends)
    return fit, curve
