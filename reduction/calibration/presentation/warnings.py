"""What may be wrong with a calibration."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.special import chdtrc

from reduction.calibration.callendar import CvdCalibration
from reduction.calibration.deviation import (
    PURE_GALLIUM,
    PURE_MERCURY,
    PURE_SILVER,
    Its90Calibration,
)
from reduction.calibration.fitting import Calibration, Curve
from reduction.calibration.fixed_points import DEFINING, fixed_point_at
from reduction.calibration.points import Point
from reduction.calibration.polynomial import PolynomialCalibration
from reduction.calibration.presentation.scales import Scales
from reduction.calibration.triple_point import SLOPE
from reduction.corrections.its90 import GALLIUM, MERCURY, SILVER
from reduction.results.flags import OUTLIER
from reduction.results.result import Notice
from reduction.statistics.regression import own_part

# Our own choices.
_FALSE_ALARM = 0.01
_CHECK_LIMIT = 3  # standard uncertainties
_BLIND_CHECK_LIMIT = 0.01  # K, where no uncertainty is known
_DRIFT_LIMIT = 1e-3  # K
_MISMATCH_LIMIT = 4e-5  # of W, which is 10 mK at the water point


def calibration_warnings(
    calibration: Calibration, points: Sequence[Point], scales: Scales
) -> Iterator[Notice]:
    for curve in calibration.curves:
        yield from _of_fit(curve, f"{curve.name}: " * (len(calibration.curves) > 1))
    fitted = [point for curve in calibration.curves for point in curve.fit.points]
    unstated = [point.row for point in fitted if not point.reference.u]
    if calibration.uncertainty is not None and len(unstated) == len(fitted):
        yield Notice(
            "no_reference_uncertainty",
            "The uncertainty leaves out the reference's own, which is often the largest part. "
            "Give it with --reference-error.",
        )
    if isinstance(calibration, Its90Calibration):
        yield from _of_ranges(calibration, points, scales)
        yield from _of_thermometer(calibration, points)
    if isinstance(calibration, CvdCalibration) and calibration.is_c_held:
        yield Notice(
            "c_assumed",
            "The points below 0 °C cannot fix C, so it is that of IEC 60751, with no uncertainty. "
            "To fit it, measure at four temperatures or more, one of them well below 0 °C.",
        )
    if isinstance(calibration, PolynomialCalibration):
        if not calibration.is_monotonic:
            message = "The polynomial turns back within its range. Check the rows and --degree."
            yield Notice("not_monotonic", message)
        if calibration.wants_more:
            degree = len(calibration.curves[0].constants)
            yield Notice("degree_too_low", f"The residuals are curved. Try --degree {degree}.")


def _rows(rows: Iterable[int]) -> str:
    listed = [str(row) for row in sorted(set(rows))]
    more = f" and {len(listed) - 20} more" if len(listed) > 20 else ""
    return f"row{'s' * (len(listed) > 1)} {', '.join(listed[:20])}{more}"


def _of_fit(curve: Curve, which: str) -> Iterator[Notice]:
    fit, regression = curve.fit, curve.fit.regression
    if not regression.dof:
        yield Notice(
            "no_degrees_of_freedom",
            f"{which}There are as many points as coefficients, so the curve passes through each, "
            "and a wrong one would not show. Another point in the range would check it.",
        )
    if curve.uncertainty is None:
        yield Notice(
            "no_uncertainty",
            f"{which}The uncertainty is unknown, since none is stated for {_rows(fit.unstated)}. "
            "Add a column such as u(T)/mK or u(reference), or give --reference-error.",
        )
    if regression.outliers:
        yield Notice(
            "outlier",
            f"{which}{OUTLIER}: {_rows(fit.points[i].row for i in regression.outliers)}.",
        )
    bare = [p.row for p in fit.points if not (own_part(p.reference).u or p.indication.u)]
    if regression.dof and regression.weights == "none" and len(bare) < len(fit.points):
        why = f"none is stated for {_rows(bare)}" if bare else "of --weights none"
        yield Notice(
            "uncertainties_not_used",
            f"{which}The scatter stands in for the rows' own uncertainties, because {why}.",
        )
    ratio = regression.reduced_chi_square or 0.0
    is_weighted = regression.dof and regression.weights == "stated"
    if is_weighted and chdtrc(regression.dof, ratio * regression.dof) < _FALSE_ALARM:
        yield Notice(
            "excess_scatter",
            f"{which}The residuals are {math.sqrt(ratio):.1f} times the stated uncertainties. The "
            "result's uncertainty allows for that; check the rows and the choice of equation.",
        )


def _of_ranges(
    calibration: Its90Calibration, points: Sequence[Point], scales: Scales
) -> Iterator[Notice]:
    for curve in calibration.curves:
        if curve.name in calibration.compared:
            yield Notice(
                "not_fixed_points",
                f"ITS-90 defines {curve.name} by {', '.join(DEFINING[curve.name])} and water. "
                f"These other points approximate it, from {scales.span(curve.limits)} only, though "
                "a rig converts over the whole sub-range.",
            )
    used = [point for point in points if point.used]
    if outside := [point.row for point in used if point.row not in calibration.residuals]:
        yield Notice(
            "outside_range",
            f"Outside the sub-ranges, and not used: {_rows(outside)}. Add the fixed points that a "
            "wider one takes, or name it with --range.",
        )
    fitted = {point.row for curve in calibration.curves for point in curve.fit.points}
    checks = [p for p in used if p.row not in fitted and p.row in calibration.residuals]
    if failed := [point.row for point in checks if _fails(point, calibration)]:
        yield Notice(
            "check_failed",
            f"Far from the curve through the defining points: {_rows(failed)}. Check these rows "
            "and those of the defining points.",
        )


def _fails(point: Point, calibration: Its90Calibration) -> bool:
    t, residual = point.reference.value, abs(calibration.residuals[point.row])
    if fixed_point_at(t) == "H2O":
        return False
    curve = min(calibration.curves, key=lambda c: max(c.limits[0] - t, t - c.limits[1], 0))
    if curve.uncertainty is None:
        return residual > _BLIND_CHECK_LIMIT
    here = np.interp(t, *np.array(curve.profile, dtype=float).T)
    read = (point.indication.u or 0.0) / point.indication.value
    read *= calibration.ratios[point.row].value / SLOPE  # near enough for a warning
    return residual > _CHECK_LIMIT * math.hypot(here, point.reference.u or 0.0, read)


def _of_thermometer(calibration: Its90Calibration, points: Sequence[Point]) -> Iterator[Notice]:
    if not calibration.is_pure:
        found = ", ".join(
            f"W({name}) = {w:.6f}"
            for name, t in (("Hg", MERCURY), ("Ga", GALLIUM), ("Ag", SILVER))
            if (w := calibration.ratio_at(t))
        )
        yield Notice(
            "impure_platinum",
            f"ITS-90 asks for W(Ga) ≥ {PURE_GALLIUM} or W(Hg) ≤ {PURE_MERCURY}, and for "
            f"W(Ag) ≥ {PURE_SILVER} up to silver. This thermometer has {found}, so between its "
            "points it only approximates the scale.",
        )
    water = calibration.triple_point
    if not water.resistance:
        yield Notice(
            "no_triple_point",
            "The table has ratios alone, and a rig needs the resistance at the water triple point "
            "too. Give it with --triple-point-resistance.",
        )
        return
    r0 = water.resistance.value
    if (drift := water.spread / r0 / SLOPE) > _DRIFT_LIMIT:
        yield Notice(
            "triple_point_drift",
            f"The readings at the water point differ by {drift * 1e3:.1f} mK. "
            "Their mean is used. If each point has a reading of its own, give its W instead.",
        )
    if differing := [
        p.row
        for p in points
        if p.used
        and p.ratio
        and p.reading
        and abs(p.reading.value / r0 / p.ratio.value - 1) > _MISMATCH_LIMIT
    ]:
        message = f"W is not R/R(273.16 K) in {_rows(differing)}. W is used; check both."
        yield Notice("ratio_mismatch", message)
