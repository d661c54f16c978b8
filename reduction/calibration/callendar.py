"""The Callendar-Van Dusen equation from a comparison."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from reduction.calibration.fitting import Calibration, Curve, across, fit_points, slope_of
from reduction.calibration.fixed_points import NEAR
from reduction.calibration.points import Point
from reduction.corrections.limits import require_within
from reduction.corrections.thermometry import CallendarVanDusen
from reduction.errors import InputError, located
from reduction.quantities.arrays import Array
from reduction.quantities.constants import ICE_POINT
from reduction.quantities.uncertainty import propagate

_ENDS = ICE_POINT - 200.001, ICE_POINT + 850.001  # IEC 60751
_UNITS = {"a": "1/K", "b": "1/K²", "c": "1/K⁴"}


@dataclass(frozen=True)
class CvdCalibration(Calibration):
    is_c_held: bool
    """There are points below 0 °C, but they cannot fix C, which is then that of IEC 60751."""


def fit_cvd(points: Sequence[Point], weights: str | None = None) -> CvdCalibration:
    used = [point for point in points if point.used]
    for point in used:
        with located(f"row {point.row}"):
            require_within("temperature", point.reference.value, *_ENDS, "K")
    distinct = len({round(point.reference.value) for point in used})
    if distinct < 3:
        raise InputError(
            f"Callendar-Van Dusen takes three temperatures, and the table has {distinct}; add "
            "points, or fit a line with --degree 1"
        )
    is_cold = any(point.reference.value < ICE_POINT - NEAR for point in used)
    found = None
    if is_cold and distinct > 3:
        with suppress(InputError):  # near 0 °C, noise alone gives a C that no platinum has
            found = _curve(used, 4, weights)
    thermometer, curve = found or _curve(used, 3, weights)
    residuals = {}
    for point in points:
        with suppress(InputError):
            calibrated = thermometer.temperature(point.indication.value)
            residuals[point.row] = point.reference.value - calibrated
    return CvdCalibration([curve], residuals, is_cold and not found)


def _curve(
    points: Sequence[Point], count: int, weights: str | None
) -> tuple[CallendarVanDusen, Curve]:
    """R is linear in R0, R0 A, R0 B and R0 C, of which the first `count` are fitted."""

    def sensitivity(temperature: float) -> float:
        return 1 / slope_of(thermometer.resistance, temperature, *_ENDS)

    def gradient(temperature: float) -> Array:
        t = temperature - ICE_POINT
        cold = (t - 100) * t**3 if t < 0 else 0.0
        terms = [1, t, t**2, cold] if count == 4 else [1 + CallendarVanDusen.c * cold, t, t**2]
        return -np.array(terms, dtype=np.float64) * sensitivity(temperature)

    temperatures = [point.reference.value for point in points]
    nominal = CallendarVanDusen(1.0).resistance(temperatures[0])
    thermometer = CallendarVanDusen(points[0].indication.value / nominal)
    for _ in range(3):  # the slopes, which turn ohms into kelvins, come from the round before
        readings = [(sensitivity(p.reference.value), p.indication) for p in points]
        target = np.array([-slope * reading.value for slope, reading in readings])
        design = np.array([gradient(t) for t in temperatures])
        fit = fit_points(points, design, target, readings, weights)
        r0, *products = fit.regression.constants
        try:
            thermometer = CallendarVanDusen(r0.value, *(q.value / r0.value for q in products))
        except (InputError, ZeroDivisionError):
            raise InputError(
                "the Callendar-Van Dusen coefficients through these points are not those of "
                "platinum; check the rows and the units. For another sensor or a narrow range, "
                "fit a polynomial with --degree"
            ) from None
    constants = {"r0": propagate(float, r0, unit="Ω")} | {
        name: propagate(lambda product, r: product / r, each, r0, unit=unit)
        for (name, unit), each in zip(_UNITS.items(), products, strict=False)
    }
    span = across(min(temperatures), max(temperatures))
    profile = [(t, fit.uncertainty(gradient(t))) for t in span]
    return thermometer, Curve("Callendar-Van Dusen", constants, fit, profile)
