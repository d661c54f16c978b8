"""The deviation functions of ITS-90, through their fixed points or by least squares."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from reduction.calibration.fitting import Calibration, Curve, across, fit_points, slope_of
from reduction.calibration.fixed_points import (
    DEFINING,
    NEAR,
    covering_ranges,
    defined_ranges,
    fixed_point_at,
    is_defined,
    is_within,
)
from reduction.calibration.points import Point
from reduction.calibration.triple_point import TriplePoint, triple_point
from reduction.corrections.its90 import (
    ALUMINUM,
    END_MARGIN,
    GALLIUM,
    HYDROGEN,
    MERCURY,
    SILVER,
    SUBRANGES,
    WATER,
    Deviation,
    reference_ratio,
)
from reduction.corrections.limits import require_within
from reduction.errors import InputError, located
from reduction.quantities.arrays import Array
from reduction.quantities.constants import ICE_POINT
from reduction.quantities.uncertainty import Quantity

# The least and the most W of an acceptable thermometer: ITS-90, section 3.3, from memory.
PURE_GALLIUM, PURE_MERCURY, PURE_SILVER = 1.11807, 0.844235, 4.2844
_ENDS = HYDROGEN - END_MARGIN, SILVER + END_MARGIN
_ROUNDS = 4  # W(Al) and the slopes depend on the coefficients, but weakly


@dataclass(frozen=True)
class Its90Calibration(Calibration):
    deviations: Sequence[Deviation]
    triple_point: TriplePoint
    ratios: Mapping[int, Quantity]
    """W by row."""
    compared: Sequence[str]
    """The sub-ranges that were not found from their own fixed points."""

    def ratio_at(self, temperature: float) -> float | None:
        covering = (d for d in self.deviations if is_within(d.range, temperature))
        return next((deviation.ratio(temperature) for deviation in covering), None)

    @property
    def is_pure(self) -> bool:
        """Either of the first two criteria will do. Use up to silver takes the third as well."""
        gallium, mercury, silver = map(self.ratio_at, (GALLIUM, MERCURY, SILVER))
        either = (gallium or 0.0) >= PURE_GALLIUM or (mercury or 1.0) <= PURE_MERCURY
        return either and (silver or PURE_SILVER) >= PURE_SILVER


def fit_its90(
    points: Sequence[Point],
    ranges: Sequence[str] = (),
    triple_point_resistance: Quantity | None = None,
    weights: str | None = None,
) -> Its90Calibration:
    """With no `ranges`, the points choose them. Where two overlap, the first is used."""
    used = [point for point in points if point.used]
    for name in ranges:
        if name not in SUBRANGES:
            raise InputError(
                f"--range: {name!r} is not an ITS-90 sub-range; use one of {', '.join(SUBRANGES)}"
            )
    for point in used:
        with located(f"row {point.row}"):
            require_within("temperature", point.reference.value, *_ENDS, "K")
    temperatures = [point.reference.value for point in used]
    names = list(dict.fromkeys(ranges)) or defined_ranges(temperatures)
    names = names or covering_ranges(temperatures)
    compared = [name for name in names if not is_defined(name, temperatures)]
    at_water = [point for point in used if _is_water(point)]

    a = 0.0
    for _ in range(2):  # an ice point is carried to 0.01 °C along the slope that the fit finds
        water = triple_point(at_water, triple_point_resistance, a)
        ratios = {point.row: water.ratio(point) for point in points}
        for point in used:
            _require_platinum(point, ratios[point.row].value)
        try:
            found = [_subrange(n, n in compared, used, ratios, water, weights) for n in names]
        except ArithmeticError:  # coefficients so wild that W cannot be found from them
            raise _not_platinum(" or ".join(names)) from None
        a = found[0][0].coefficients["a"]

    deviations = [deviation for deviation, _ in found]
    curves = [curve for _, curve in found]
    residuals = {}
    for point in points:
        t = point.reference.value
        covering = [d for d in deviations if is_within(d.range, t)]
        # The hydrogen point calibrates neon-water from outside it.
        covering = covering or [d for d, curve in found if point in curve.fit.points]
        with suppress(ArithmeticError, ValueError):  # an unused row may be anything
            if covering and _is_platinum(t, ratios[point.row].value):
                residuals[point.row] = t - covering[0].temperature(ratios[point.row].value)
    return Its90Calibration(curves, residuals, deviations, water, ratios, compared)


def _is_water(point: Point) -> bool:
    return fixed_point_at(point.reference.value) == "H2O"


def _is_platinum(temperature: float, w: float) -> bool:
    """The bound that `Deviation` sets, with room for a kelvin's error at the water point."""
    wr = reference_ratio(temperature)
    return w > 0 and abs(w - wr) <= 0.1 * abs(wr - 1) + 0.004


def _require_platinum(point: Point, w: float) -> None:
    t = point.reference.value
    if not _is_platinum(t, w):
        raise InputError(
            f"row {point.row}: W is {w:.6g}, but platinum has about {reference_ratio(t):.4g} at "
            f"{t:.7g} K; check this row, the water point and the units"
        )


def _not_platinum(name: str) -> InputError:
    return InputError(
        f"the {name} coefficients through these points do not describe a platinum thermometer; "
        "check the rows, or choose a narrower sub-range with --range"
    )


def _serves(name: str, temperature: float) -> bool:
    return is_within(name, temperature) or fixed_point_at(temperature) in DEFINING[name]


def _own_points(name: str, is_compared: bool, points: Sequence[Point]) -> list[Point]:
    if not is_compared:
        return [p for p in points if fixed_point_at(p.reference.value) in DEFINING[name]]
    own = [p for p in points if _serves(name, p.reference.value) and not _is_water(p)]
    count = len(SUBRANGES[name].coefficients)
    distinct = len({round(point.reference.value) for point in own})
    if distinct < count:
        raise InputError(
            f"{name} takes {', '.join(DEFINING[name])}, or {count} other temperature"
            f"{'s' * (count > 1)} within it besides the water point, and the table has "
            f"{distinct}; add points, or choose sub-ranges with --range"
        )
    if name == "water-silver" and max(p.reference.value for p in own) <= ALUMINUM + NEAR:
        raise InputError("water-silver takes a point above aluminum; use --range water-aluminum")
    return own


def _subrange(
    name: str,
    is_compared: bool,
    points: Sequence[Point],
    ratios: Mapping[int, Quantity],
    water: TriplePoint,
    weights: str | None,
) -> tuple[Deviation, Curve]:
    subrange, own = SUBRANGES[name], _own_points(name, is_compared, points)
    pairs = [(point.reference.value, ratios[point.row]) for point in own]
    deviation = Deviation(name, dict.fromkeys(subrange.coefficients, 0.0))
    for _ in range(_ROUNDS):
        design = np.array([_gradient(deviation, t, w.value) for t, w in pairs])
        target = np.array([(reference_ratio(t) - w.value) / _steepness(t) for t, w in pairs])
        readings = [(_sensitivity(deviation, t), w) for t, w in pairs]
        fit = fit_points(own, design, target, readings, weights)
        constants = dict(zip(subrange.coefficients, fit.regression.constants, strict=True))
        try:
            deviation = Deviation(name, {key: q.value for key, q in constants.items()})
        except InputError:
            raise _not_platinum(name) from None

    def uncertainty(t: float) -> float | None:
        w = deviation.ratio(t)
        # A rig divides by the same R(273.16 K), so its error cancels at the other points.
        divisor = (-w * _sensitivity(deviation, t), water.relative_error)
        return fit.uncertainty(_gradient(deviation, t, w), divisor)

    low, high = subrange.low, subrange.high
    if is_compared:
        span = [ICE_POINT, WATER, *(t for t, _ in pairs)]
        low, high = max(low, min(span)), min(high, max(span))
    return deviation, Curve(name, constants, fit, [(t, uncertainty(t)) for t in across(low, high)])


def _steepness(temperature: float) -> float:
    """dWr/dT."""
    return slope_of(reference_ratio, temperature, *_ENDS)


def _sensitivity(deviation: Deviation, temperature: float) -> float:
    """dT/dW."""
    return 1 / slope_of(deviation.ratio, temperature, *_ENDS)


def _gradient(deviation: Deviation, temperature: float, w: float) -> Array:
    """Of the temperature that W gives, toward each coefficient."""
    terms = [term(w) for term in deviation.subrange.terms.values()]
    if "d" in deviation.coefficients:
        is_above = temperature > ALUMINUM + NEAR
        terms.append((w - deviation.ratio(ALUMINUM)) ** 2 if is_above else 0.0)
    return -np.array(terms, dtype=np.float64) / _steepness(temperature)
