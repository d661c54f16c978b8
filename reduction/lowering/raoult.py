"""Method 3: a small solubility is Δp/p° of the saturated solution."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from reduction.errors import InputError
from reduction.lowering.points import LoweringOptions, LoweringPoint, Solubility
from reduction.quantities.constants import GAS_CONSTANT
from reduction.quantities.uncertainty import Quantity, Source, linear, propagate
from reduction.results.formatting import format_quantity
from reduction.results.result import Facts, Notice, Series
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
        message = (
            f"No mixture {where} has more solute than dissolves. Add more, or mark it saturated."
        )
        lower = max(point.fraction for point in points)
        return replace(
            found, lower_bound=lower, saturated=sides, warnings=[Notice("not_saturated", message)]
        )
    x, pressure = _mean(saturated, options.weights), fmean(pressures)
    level = x.value * pressure / options.pressure_unit.scale
    end = max([point.fraction for point in points if point.x] + [2 * x.value])
    found = replace(
        found,
        saturated=sides,
        residuals={
            p.row: pressure * (dissolved[p.row].value - (x.value if sides[p.row] else p.fraction))
            for p in points
        },
        curves=[
            Series(f"Raoult's law {where}", "line", [0, max(x.value, 0), end], [0, level, level])
        ],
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
        message = f"The saturated mixtures {where} differ widely in Δp. Check them, and their x."
        return replace(found, warnings=[Notice("saturated_disagree", message)])
    if x.value < limit:
        shown = (
            f"{limit * pressure / options.pressure_unit.scale:.2g} {options.pressure_unit.symbol}"
        )
        message = f"Δp {where} is below the detection limit of {shown}, so only a bound is given."
        return replace(
            found,
            upper_bound=max(x.value, 0) + limit,
            warnings=[Notice("below_detection", message)],
        )
    if any(sides[p.row] and p.fraction < x.value - limit for p in points):
        raise InputError(f"{where}, a mixture marked saturated holds less solute than Δp implies")
    checks = [(p.x, dissolved[p.row]) for p in points if p.x and p.x.value and not sides[p.row]]
    return _checked(found, x, checks, options)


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


def _checked(
    found: Solubility,
    x: Quantity,
    checks: Sequence[tuple[Quantity, Quantity]],
    options: LoweringOptions,
) -> Solubility:
    """Unsaturated solutions show how far the law is off. That grows as x², up to saturation."""
    where = f"at {found.temperature.value:.5g} K"
    vapor = "real, by its second virial coefficient" if options.second_virial else "assumed ideal"
    items = [("Weights", options.weights), ("Vapor", vapor)]
    if not checks:
        message = (
            f"Raoult's law is not checked {where}, and its error is not in the uncertainty. "
            "It holds for small solubilities only. Add unsaturated solutions near saturation."
        )
        extra = {"raoult_departure": None, "raoult_applies": None}
        sections = [Facts(f"Raoult's law {where}", items)]
        return replace(
            found,
            mole_fraction=x,
            sections=sections,
            warnings=[Notice("raoult_unchecked", message)],
            extra=extra,
        )
    offsets = [
        linear(seen.value - known.value, "1", [(1.0, seen), (-1.0, known)])
        for known, seen in checks
    ]
    design = np.array([[known.value**2 / x.value] for known, _ in checks])
    if len(checks) == 1:
        departure = linear(offsets[0].value / design[0, 0], "1", [(1 / design[0, 0], offsets[0])])
    else:
        departure = fit_linear(design, offsets, options.weights).constants[0]
    applies = abs(departure.value) < max(_TOLERATED, 2 * (departure.u or 0.0))
    doubt = x.value * math.hypot(departure.value, departure.u or 0.0)
    percent = format_quantity(linear(100 * departure.value, "%", [(100.0, departure)]))
    items += [
        ("Departure at saturation", f"{percent}, from {len(checks)} unsaturated solutions"),
        ("Verdict", "it applies" if applies else "it does not apply"),
    ]
    message = f"Raoult's law is off by {percent} {where}. Use the break or the crossing."
    return replace(
        found,
        mole_fraction=x.with_error(Source("departure from Raoult's law"), doubt),
        sections=[Facts(f"Raoult's law {where}", items)],
        warnings=[] if applies else [Notice("raoult_fails", message)],
        extra={"raoult_departure": departure.to_json(), "raoult_applies": applies},
    )
