"""Method 2: a solution that is cooled leaves its own p(T) curve for that of the saturated one.

The curves are those of ln(p/p°) against 1/T. They cross where those of p do, and are straighter.
"""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from reduction.errors import InputError
from reduction.lowering.branches import Split, beats, best_split, fit_branches
from reduction.lowering.points import LoweringOptions, LoweringPoint, grouped
from reduction.lowering.solubility import Crossing, Curve, NoCrossing, Solubility
from reduction.quantities.arrays import Array
from reduction.quantities.uncertainty import Quantity, linear, propagate
from reduction.statistics.isotherms import mean_temperature

SAME_CHARGE = 0.03  # in ln x: a charge's x moves a little with the solvent that evaporates
_LEAST_HEAT = 0.3  # d ln x/d ln T below which a kink is not taken for saturation; our own limit


def charges(points: Sequence[LoweringPoint]) -> list[list[LoweringPoint]]:
    known = [point for point in points if 0 < point.fraction < 1]
    return grouped(known, lambda point: math.log(point.fraction), SAME_CHARGE)


def by_crossing(points: Sequence[LoweringPoint], options: LoweringOptions) -> list[Solubility]:
    """A charge with no saturated points of its own is held against those of the others."""
    if not all(point.solvent_pressure for point in points):
        raise InputError("the crossing needs the pure solvent's pressure; add a column p0")
    groups = [group for group in charges(points) if not all(p.saturated for p in group)]
    found = [_crossing(group, [], options) for group in groups]
    seen = {row for each in found if each for row, is_so in each.saturated.items() if is_so}
    curve = [point for point in points if point.saturated or point.row in seen]
    if not curve and len(groups) > 1 and not found[-1]:
        curve, groups, found = groups[-1], groups[:-1], found[:-1]  # the richest charge
    return [
        own or _crossing(group, [p for p in curve if p not in group], options) or _none(group)
        for group, own in zip(groups, found, strict=True)
    ]


def _none(group: Sequence[LoweringPoint]) -> Solubility:
    temperature = mean_temperature([point.temperature for point in group])
    return Solubility(temperature, obstacle=NoCrossing(group[0].fraction))


def _splits(points: Sequence[LoweringPoint], own: int) -> Iterator[Split]:
    """The first `own` points are the charge's, from cold to warm. The rest are saturated."""
    for count in range(own - 1):
        sides = [n < count or n >= own for n in range(len(points))]
        if all(p.saturated in (None, side) for p, side in zip(points, sides, strict=True)):
            spread = [
                len(
                    {
                        round(p.temperature.value, 1)
                        for p, s in zip(points, sides, strict=True)
                        if s == side
                    }
                )
                for side in (False, True)
            ]
            if min(spread) >= 2:
                yield Split(sides, (0, 1), (0, 1, 2) if spread[1] >= 4 else (0, 1))


def _log_activity(point: LoweringPoint) -> Quantity:
    return propagate(lambda r: math.log1p(-r), point.relative, unit="1")


def _steepness(group: Sequence[LoweringPoint]) -> float:
    """d ln(p/p°)/dx, by the one-term Margules equation through the warmest point."""
    x, y = group[-1].fraction, _log_activity(group[-1]).value
    return min(-1 / (1 - x) + 2 * (y - math.log1p(-x)) / x, -0.1)


def _crossing(
    group: Sequence[LoweringPoint], others: Sequence[LoweringPoint], options: LoweringOptions
) -> Solubility | None:
    group = sorted(group, key=lambda point: point.temperature.value)
    points, middle = [*group, *others], fmean(point.temperature.value for point in group)
    axis = [propagate(lambda t: middle / t - 1, point.temperature, unit="1") for point in points]
    y = [_log_activity(point) for point in points]
    at, values = (np.array([q.value for q in column]) for column in (axis, y))
    # A manometer's error is in Δp, and so counts for more where the pressure is low.
    pressures = [point.solvent_pressure.value for point in points if point.solvent_pressure]
    precision = np.array(pressures) / max(pressures)
    splits = (each._replace(precision=precision) for each in _splits(points, len(group)))
    split, single = (
        best_split(splits, at, values),
        Split([False] * len(points), (0, 1, 2), (), precision),
    )
    if not split or not beats(split, single, at, values):
        return None
    # Every unsaturated point is brought to the composition of the coldest of them.
    first, steepness = list(split.is_saturated).index(False), _steepness(group)
    x = group[first].x
    assert x
    for n, point in enumerate(group[first:], start=first):
        assert point.x
        shift = steepness * (x.value - point.x.value)
        y[n] = linear(y[n].value + shift, "1", [(1.0, y[n]), (steepness, x), (-steepness, point.x)])
    branches = fit_branches(split, axis, y, options.weights)
    meeting = branches.meeting(at[first])
    reach = float(np.ptp(at)) / 2
    if not meeting or not at.min() - reach < meeting[0].value < at.max() + reach:
        return None
    place, gap_slope = meeting
    if gap_slope / steepness / x.value < _LEAST_HEAT:
        return None
    temperature = propagate(lambda u: middle / (1 + u), place, unit="K")
    # As a solubility at that very temperature, whose error counts along the saturated curve.
    solubility = linear(x.value, "1", [(1.0, x), (gap_slope / steepness, place)])
    sides = np.array(split.is_saturated)
    is_extrapolated = not at[~sides].min() <= place.value <= at[sides].max()
    residuals = {
        point.row: -pressure
        * math.exp(value.value)
        * (value.value - float(branches.curve(side)(u)))
        for point, pressure, value, side, u in zip(
            points, pressures, y, split.is_saturated, at, strict=True
        )
    }

    def curve(side: bool) -> Curve:
        span: Array = np.linspace(
            min(*at[sides == side], place.value), max(*at[sides == side], place.value), 30
        )
        return Curve((middle / (1 + span)).tolist(), np.exp(branches.curve(side)(span)).tolist())

    return Solubility(
        Quantity(temperature.value, "K"),
        solubility,
        saturated={p.row: side for p, side in zip(points, split.is_saturated, strict=True)},
        residuals=residuals,
        basis=Crossing(branches.fit, x, temperature, is_extrapolated, curve(False), curve(True)),
    )
