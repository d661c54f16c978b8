"""Method 3: a small solubility is Δp/p° of the saturated solution."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from reduction.errors import InputError
from reduction.lowering.points import LoweringOptions, LoweringPoint
from reduction.lowering.solubility import (
    BelowDetection,
    Curve,
    Departure,
    NotSaturated,
    RaoultsLaw,
    SaturatedDisagree,
    Solubility,
)
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity, Source, linear, propagate
from reduction.statistics.isotherms import mean_temperature
from reduction.statistics.regression import fit_linear
from reduction.substances.virial import LARGEST_DEPARTURE

# These are our own choices.
_EXCESS = 1.25  # a mixture with this much more solute than Δp accounts for is saturated
_TOLERATED = 0.03  # the relative departure from the law that counts as a failure
_SPREAD, _SMALL = 0.25, 1e-3  # saturated mixtures disagree beyond both: relatively, and in x
_DETECTED = 3.0  # standard uncertainties


def by_raoult(points: Sequence[LoweringPoint], options: LoweringOptions) -> Solubility:
    found = Solubility(mean_temperature([point.temperature for point in points]))
    where = f"at {found.temperature.value:.5g} K"
    pressures = [point.solvent_pressure.value for point in points if point.solvent_pressure]
    if len(pressures) < len(points):
        raise InputError("Raoult's law needs the pure solvent's pressure; give --solvent-pressure")
    b, rt = options.second_virial, GAS_CONSTANT * found.temperature.value
    if b and abs(b.value) * max(pressures) > LARGEST_DEPARTURE * rt:
        raise InputError(
            f"|Bp/RT| is over {LARGEST_DEPARTURE}; check the second virial coefficient's unit"
        )
    dissolved = {point.row: _dissolved(point, options) for point in points}
    most = max(q.value for q in dissolved.values())
    sides = {
        p.row: p.fraction > _EXCESS * max(most, 0.0) if p.saturated is None else p.saturated
        for p in points
    }
    saturated = [dissolved[point.row] for point in points if sides[point.row]]
    if not saturated:
        lower = max(point.fraction for point in points)
        return replace(found, lower_bound=lower, saturated=sides, obstacle=NotSaturated())
    x, pressure = _mean(saturated, options.weights), fmean(pressures)
    level = x.value * pressure
    end = max([point.fraction for point in points if point.x] + [2 * x.value])
    curve = Curve([0, max(x.value, 0), end], [0, level, level])
    found = replace(
        found,
        saturated=sides,
        residuals={
            p.row: pressure * (dissolved[p.row].value - (x.value if sides[p.row] else p.fraction))
            for p in points
        },
        basis=RaoultsLaw(curve),
    )
    limit = max(_DETECTED * (x.u or 0.0), (options.detection_limit or 0.0) / pressure)
    if not limit and x.value <= 0:
        raise InputError(f"{where} there is no lowering; give --detection-limit for an upper bound")
    values = [q.value for q in saturated]
    stated = max([q.u or 0.0 for q in saturated] + [(options.detection_limit or 0.0) / pressure])
    if x.value < -max(limit, _DETECTED * stated):
        raise InputError(
            f"{where} Δp is negative; it is the solvent's pressure less the solution's"
        )
    if min(values) > 0 and max(values) - min(values) > max(
        _SPREAD * max(values), 6 * stated, _SMALL
    ):
        return replace(found, obstacle=SaturatedDisagree())
    if x.value < limit:
        upper = max(x.value, 0) + limit
        return replace(found, upper_bound=upper, obstacle=BelowDetection(limit * pressure))
    if any(sides[p.row] and p.fraction < x.value - limit for p in points):
        raise InputError(f"{where}, a mixture marked saturated holds less solute than Δp implies")
    checks = [(p.x, dissolved[p.row]) for p in points if p.x and p.x.value and not sides[p.row]]
    if not checks:
        return replace(found, mole_fraction=x)
    departure = _departure(x, checks, options.weights)
    doubt = x.value * math.hypot(departure.relative.value, departure.relative.u or 0.0)
    x = x.with_error(Source("departure from Raoult's law"), doubt)
    return replace(found, mole_fraction=x, basis=RaoultsLaw(curve, departure))


def _dissolved(point: LoweringPoint, options: LoweringOptions) -> Quantity:
    """One less the solvent's activity."""

    def fraction(relative: float, dp: float, b: float) -> float:
        return 1 - (1 - relative) * math.exp(-b * dp / (GAS_CONSTANT * point.temperature.value))

    return propagate(
        fraction, point.relative, point.lowering, options.second_virial or 0.0, unit="1"
    )


def _mean(values: Sequence[Quantity], weights: str) -> Quantity:
    """One value alone has only its own uncertainty to go by."""
    return (
        values[0]
        if len(values) == 1
        else fit_linear(np.ones((len(values), 1)), values, weights).constants[0]
    )


def _departure(x: Quantity, checks: Sequence[tuple[Quantity, Quantity]], weights: str) -> Departure:
    """Unsaturated solutions show how far the law is off. That grows as x², up to saturation."""
    offsets = [
        linear(seen.value - known.value, "1", [(1.0, seen), (-1.0, known)])
        for known, seen in checks
    ]
    design = np.array([[known.value**2 / x.value] for known, _ in checks])
    if len(checks) == 1:
        relative = linear(offsets[0].value / design[0, 0], "1", [(1 / design[0, 0], offsets[0])])
    else:
        relative = fit_linear(design, offsets, weights).constants[0]
    is_tolerable = abs(relative.value) < max(_TOLERATED, 2 * (relative.u or 0.0))
    return Departure(relative, len(checks), is_tolerable)
